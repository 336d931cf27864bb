"""Sorts single-phase units into three-phase transformers, regulators and banks."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from faultdesk.files.opendss.reading.commands import blaming
from faultdesk.files.opendss.reading.conversion import DEAD_PHASES, NOT_HELD, Conversion
from faultdesk.files.opendss.reading.lines import LineConverter
from faultdesk.files.opendss.reading.objects import EARTH
from faultdesk.files.opendss.reading.three_phase_transformers import add_three_phase, is_balanced
from faultdesk.files.opendss.reading.transformer_objects import RegulatorControl
from faultdesk.files.opendss.reading.units import (
    NEUTRAL,
    PlacedCoil,
    PlacedUnit,
    impedance,
    name_of,
    no_load,
    placed_unit,
    rated_voltages,
)
from faultdesk.files.opendss.reading.wiring import Node
from faultdesk.i18n import msg
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.phases import spelled

_FIXED_TAPS = msg("Regulator controls. The taps stay where the script puts them, so set them as they are in service.")
_IDLE_RNEUT = msg("As in OpenDSS, Rneut does nothing while the neutral is on node 0. These are solidly earthed.")
_MADE_ALIKE = msg("Unlike units on one unearthed star were made alike. Results beyond them will differ.")
_LONE_STAR = msg("These neutrals are not earthed in the script, but are here. Earth-fault currents will differ.")
_SHARED_NEUTRAL = msg("These share one neutral impedance in the script, but each has its own here. Check earth faults.")
_STAR_EQUIVALENT = msg("Single-phase units with three windings became three banks that meet at an inner bus.")
_NEGATIVE_LEG = msg(
    "A negative part of these transformers' impedance was taken as zero. Results near them will differ."
)
_AUTO = msg("Autotransformers became two-winding or three-winding transformers of the same impedance.")
_JUMPER_OHM = 0.0015


class TransformerConverter:
    def __init__(self, conversion: Conversion, lines: LineConverter) -> None:
        self.conversion, self.builder, self.lines = conversion, conversion.builder, lines
        controls = [control for control in conversion.circuit.all("regcontrol", RegulatorControl) if control.enabled]
        self.controlled = {control.regulated() for control in controls}
        if controls:
            conversion.note("left-out", _FIXED_TAPS, *controls)
        self._neutral_users: dict[Node, PlacedUnit] = {}

    def add_all(self) -> None:
        for units in list(self._sets()):
            with blaming(f"{units[0].owner.where}: {units[0].owner.label}"):
                self._add(units)

    def _sets(self) -> Iterator[list[PlacedUnit]]:
        """Units that may become one element: those of one object, of one floating star, or alike and side by side."""
        sets: dict[object, list[list[PlacedUnit]]] = defaultdict(list)
        for unit in self._units():
            with blaming(f"{unit.owner.where}: {unit.owner.label}"):
                star = next((coil.neutral for coil in unit.coils if self._floats(coil)), None)
                key = unit.owner if unit.owner.phases > 1 else (star, _buses(unit)) if star else unit.likeness
            wiring = set(unit.coils[0].letters)
            free = (s for s in sets[key] if len(s) < 3 and all(set(u.coils[0].letters) != wiring for u in s))
            if units := next(free, None):
                units.append(unit)
            else:
                sets[key].append([unit])
        return (units for found in sets.values() for units in found)

    def _units(self) -> Iterator[PlacedUnit]:
        conversion = self.conversion
        for owner, units in conversion.wiring.units.items():
            if len(owner.windings) > 3:
                conversion.note("to-mend", NOT_HELD, owner)
                continue
            if owner.kind == "autotrans":
                conversion.note("guessed", _AUTO, owner)
            for winding, end in zip(owner.windings, conversion.wiring.ends[owner], strict=True):
                has_impedance = winding.rneut > 0 or winding.rneut == 0 < winding.xneut
                if has_impedance and end.nodes[-1] == EARTH and not winding.delta:
                    conversion.note("to-mend", _IDLE_RNEUT, owner)
            if any(min(z.real, z.imag) < 0 for z in units[0].percent):
                conversion.note("to-mend", _NEGATIVE_LEG, owner)
            for unit in units:
                if found := placed_unit(conversion, unit):
                    yield found
                elif any(
                    (coil.bus, node) in conversion.wiring.live or node > 3 for coil in unit.coils for node in coil.nodes
                ):
                    conversion.note("to-mend", NOT_HELD, owner)
                else:
                    conversion.note("left-out", DEAD_PHASES, owner)

    def _floats(self, coil: PlacedCoil) -> bool:
        return coil.neutral is not None and self.conversion.earthing_ohm(*coil.neutral, coil.bus.kv) is None

    def _add(self, units: list[PlacedUnit]) -> None:
        are_alike = len({unit.likeness for unit in units}) == 1
        is_three_phase = are_alike and len(units) == 3 and is_balanced(units)
        is_controlled = any(unit.owner in self.controlled for unit in units)
        if are_alike and (is_controlled or not is_three_phase) and self._add_regulator(units):
            return
        if is_three_phase:
            self._check_shared_neutral(units[0])
            add_three_phase(self.conversion, units)
        elif len(units) > 1 and any(map(self._floats, units[0].coils)) and all(map(_is_one_bank, units)):
            if not are_alike or len({tuple(coil.wired.tap for coil in unit.coils) for unit in units}) > 1:
                self.conversion.note("to-mend", _MADE_ALIKE, *(unit.owner for unit in units))
            units = sorted(units, key=lambda unit: -len(unit.coils))
            self._add_bank([replace(units[0], mva=sum(unit.mva for unit in units) / len(units)), *units[1:]])
        elif len(units[0].coils) == 2 and len({tuple(c.wired.tap for c in unit.coils) for unit in units}) == 1:
            self._add_bank(units)
        else:
            for unit in units:
                if _is_one_bank(unit):
                    self._add_bank([unit])
                else:
                    self._add_star_of_banks(unit)

    def _check_shared_neutral(self, unit: PlacedUnit) -> None:
        for coil in unit.coils:
            if not coil.neutral or self.conversion.earthing_ohm(*coil.neutral, coil.bus.kv) == 0:
                continue
            if (other := self._neutral_users.setdefault(coil.neutral, unit)) is not unit:
                self.conversion.doubt_earthing(_SHARED_NEUTRAL, other.owner, unit.owner)

    def _add_regulator(self, units: list[PlacedUnit]) -> bool:
        first = units[0]
        start, end = first.coils[:2]
        is_through = all(len(unit.coils) == 2 and unit.coils[0].letters == unit.coils[1].letters for unit in units)
        if not is_through or start.bus is end.bus or start.bus.kv != end.bus.kv or start.wired.kv != end.wired.kv:
            return False
        if len({unit.coils[0].wired.tap for unit in units}) > 1 or self._floats(start) or self._floats(end):
            return False
        common = NEUTRAL
        if start.neutral is None:
            shared = sorted(set.intersection(*(set(unit.coils[0].letters) for unit in units)))
            buses = {start.bus.id, end.bus.id}
            common = next((phase for phase in shared if self.lines.take_jumper(buses, phase, _JUMPER_OHM)), "")
            if not common:
                return False
        for coil in first.coils:
            if coil.neutral:
                self.conversion.is_earthed(*coil.neutral, coil.bus.kv, first.owner)
        step, taps = end.wired.tap_step or 0.00625, {}
        for unit in units:
            ratio = unit.coils[1].wired.tap / start.wired.tap
            taps[f"tap_{unit.coils[0].letters.replace(common, '')}"] = round((ratio - 1) / step, 9)
        nominal_kv = start.bus.kv / (math.sqrt(3) if common == NEUTRAL else 1)
        element = self.builder.add(
            Regulator, name_of(units), from_bus=start.bus.id, to_bus=end.bus.id, mva=first.mva,
            phases=spelled("".join(unit.coils[0].letters for unit in units)), tap_step_percent=100 * step,
            common_phase="none" if common == NEUTRAL else common, in_service=first.owner.enabled, **taps,
            **impedance(first.percent[0] * (start.wired.kv * start.wired.tap / nominal_kv) ** 2),
        )  # fmt: skip
        self.conversion.place((unit.owner for unit in units), element, (start.bus, end.bus))
        return True

    def _windings(self, coils: Sequence[PlacedCoil], unit: PlacedUnit) -> str:
        floating = sum(map(self._floats, coils))
        if floating == 1:
            self.conversion.doubt_earthing(_LONE_STAR, unit.owner)
        found = []
        for coil in coils:
            is_earthed = coil.neutral and self.conversion.is_earthed(*coil.neutral, coil.bus.kv, unit.owner)
            found.append(
                coil.letters.replace(NEUTRAL, "e").removesuffix("e") if is_earthed or floating == 1 else coil.letters
            )
        return " ".join(found)

    def _add_bank(self, units: Sequence[PlacedUnit], name: str = "") -> TransformerBank | None:
        first = units[0]
        if first.coils[0].bus is first.coils[1].bus:
            self.conversion.note("to-mend", NOT_HELD, first.owner)
            return None
        has_tap = len(first.coils) == 3
        highs, lows = [unit.coils[0] for unit in units], [_whole_winding(unit) for unit in units]
        if not has_tap and highs[0].wired.kv < lows[0].wired.kv:
            highs, lows = lows, highs
        values: dict[str, Any] = impedance(first.percent[0]) | no_load(first, 1)
        if has_tap:
            values |= _centre_tap_impedances(first)
            self._windings(first.coils[1:2], first)
        values |= rated_voltages({"hv": (highs[0].wired.kv, highs[0].wired), "lv": (lows[0].wired.kv, lows[0].wired)})
        element = self.builder.add(
            TransformerBank, name or name_of(units), hv_bus=highs[0].bus.id, lv_bus=lows[0].bus.id, mva=first.mva,
            hv_windings=self._windings(highs, first), lv_windings=self._windings(lows, first), centre_tap=has_tap,
            in_service=first.owner.enabled, **values,
        )  # fmt: skip
        if not name:
            self.conversion.place((unit.owner for unit in units), element, [coil.bus for coil in first.coils])
        return element

    def _add_star_of_banks(self, unit: PlacedUnit) -> None:
        first, (z12, z13, z23) = unit.coils[0], unit.percent
        name = unit.owner.name if unit.owner.phases == 1 else f"{unit.owner.name} {spelled(first.letters)}"
        star = self.builder.add_inner_bus(f"{name} n", first.bus)
        inner = PlacedCoil(star, "a" + NEUTRAL, ("", EARTH), replace(first.wired, kv=star.kv / math.sqrt(3), tap=1))
        legs = ((z12 + z13 - z23) / 2, (z12 + z23 - z13) / 2, (z13 + z23 - z12) / 2)
        self.conversion.note("guessed", _STAR_EQUIVALENT, unit.owner)
        for number, (coil, leg) in enumerate(zip(unit.coils, legs, strict=True), start=1):
            if leg.imag < -1e-9:
                self.conversion.note("to-mend", _NEGATIVE_LEG, unit.owner)
            part = replace(unit, coils=(coil, inner), percent=(complex(leg.real, max(leg.imag, 0)),))
            if bank := self._add_bank([part], f"{name} {number}"):
                if number != 2:
                    self.builder.elements[bank.id] = bank.changed(no_load_loss_kw=0.0, no_load_current_percent=0.0)
                self.conversion.placed.setdefault(unit.owner, {}).setdefault(number, (bank.id, coil.bus.id))


def _buses(unit: PlacedUnit) -> tuple[str, ...]:
    return tuple(coil.bus.id for coil in unit.coils[:2])


def _is_one_bank(unit: PlacedUnit) -> bool:
    """Whether it has two windings, or a second and third that are the halves about a centre tap."""
    if len(unit.coils) == 2:
        return True
    (_, first, second), (z12, z13, z23) = unit.coils, unit.percent
    letters = {first.letters.find(NEUTRAL), second.letters.find(NEUTRAL)}
    is_in_series = letters == {0, 1} and first.neutral == second.neutral and set(first.letters) != set(second.letters)
    are_equal = (first.bus, first.wired.kv, first.wired.tap) == (second.bus, second.wired.kv, second.wired.tap)
    whole = (z12 + z13) / 2 - z23 / 4
    return is_in_series and are_equal and z23 != 0 and min(whole.real, whole.imag) >= 0


def _centre_tap_impedances(unit: PlacedUnit) -> dict[str, float]:
    z12, z13, z23 = unit.percent
    first, second = (z12, z13) if unit.coils[1].letters.endswith(NEUTRAL) else (z13, z12)
    halves = {"half": first} | ({} if first == second else {"second_half": second})
    values = {f"{half}_{field}": value for half, z in halves.items() for field, value in impedance(z).items()}
    return values | impedance((z12 + z13) / 2 - z23 / 4)


def _whole_winding(unit: PlacedUnit) -> PlacedCoil:
    if len(unit.coils) == 2:
        return unit.coils[1]
    start, finish = sorted(unit.coils[1:], key=lambda coil: -coil.letters.index(NEUTRAL))
    wired = replace(start.wired, kv=2 * start.wired.kv)
    return PlacedCoil(start.bus, start.letters[0] + finish.letters[1], None, wired)
