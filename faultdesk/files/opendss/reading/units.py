"""A transformer's single-phase units in the study's terms, and the fields that all kinds of transformer share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from faultdesk.files.opendss.reading.conversion import RIGHT_LEVEL, Conversion, shared_name
from faultdesk.files.opendss.reading.transformer_objects import DssTransformer, WiredCoil, WiredUnit
from faultdesk.files.opendss.reading.wiring import Node, phase_of
from faultdesk.i18n import msg
from faultdesk.model.equipment.buses import Bus

NEUTRAL = "n"
LEAST_PERCENT = 1e-6
_RERATED = msg("These windings' kV is far from their bus's. Their kV and kVA were scaled to it, for the same ohms.")


@dataclass(frozen=True)
class PlacedCoil:
    bus: Bus
    letters: str
    """Two of a, b, c and `NEUTRAL`."""
    neutral: Node | None
    wired: WiredCoil


@dataclass(frozen=True)
class PlacedUnit:
    owner: DssTransformer
    coils: tuple[PlacedCoil, ...]
    mva: float
    percent: tuple[complex, ...]

    @property
    def likeness(self) -> tuple[object, ...]:
        """Equal for units that differ only in their phases and taps."""
        coils = tuple((coil.bus.id, coil.wired.kv, coil.neutral) for coil in self.coils)
        return coils, self.mva, self.percent, self.owner.enabled, self.owner.opened, no_load(self, 1)["no_load_loss_kw"]


def placed_unit(conversion: Conversion, unit: WiredUnit) -> PlacedUnit | None:
    """None if a coil is on no phase. One on a dead phase is kept, so that the study's check names it."""
    coils = []
    for coil in unit.coils:
        phases = [node for node in coil.nodes if not conversion.wiring.is_neutral(coil.bus, node)]
        supplied = [node for node in phases if conversion.wiring.is_phase(coil.bus, node)]
        buses = {conversion.bus(coil.bus, node).id for node in supplied}
        if len(buses) != 1 or coil.nodes[0] == coil.nodes[1]:
            return None
        letters = "".join(phase_of(node) if node in phases else NEUTRAL for node in coil.nodes)
        neutral = next(((coil.bus, node) for node in coil.nodes if node not in phases), None)
        coils.append(PlacedCoil(conversion.bus(coil.bus, supplied[0]), letters, neutral, coil))
    return _rerated(conversion, PlacedUnit(unit.owner, tuple(coils), unit.mva, unit.percent))


def _rerated(conversion: Conversion, unit: PlacedUnit) -> PlacedUnit:
    """The study refuses a rating far from its bus's voltage. Other ratings give the same ratio and the same ohms."""
    first = unit.coils[0]
    scale = first.bus.kv / (math.sqrt(3) if first.neutral else 1) / first.wired.kv
    if 1 / RIGHT_LEVEL < scale < RIGHT_LEVEL:
        return unit
    conversion.note("to-mend", _RERATED, unit.owner)
    coils = tuple(replace(coil, wired=replace(coil.wired, kv=coil.wired.kv * scale)) for coil in unit.coils)
    return replace(unit, coils=coils, mva=unit.mva * scale**2)


def name_of(units: Sequence[PlacedUnit]) -> str:
    banks = {unit.owner.values.get("bank", "") for unit in units}
    is_a_bank = len({unit.owner for unit in units}) > 1 and len(banks) == 1 and "" not in banks
    return banks.pop() if is_a_bank else shared_name([unit.owner.name for unit in units])


def impedance(percent: complex, pair: str = "") -> dict[str, float]:
    infix = f"_{pair}" if pair else ""
    resistive = max(percent.real, 0.0)
    return {f"uk{infix}_percent": max(abs(percent), LEAST_PERCENT), f"ur{infix}_percent": resistive}


def no_load(unit: PlacedUnit, count: int) -> dict[str, float]:
    loss, magnetising = unit.owner.number("%noloadloss", 0), unit.owner.number("%imag", 0)
    return {"no_load_loss_kw": 10 * loss * unit.mva * count, "no_load_current_percent": math.hypot(loss, magnetising)}


def rated_voltages(sides: dict[str, tuple[float, WiredCoil]]) -> dict[str, Any]:
    """The study has taps on one winding. Any other winding's tap goes into its rated voltage."""
    values: dict[str, Any] = {}
    for side, (kv, coil) in sides.items():
        is_tapped = coil.tap != 1 and "tap_side" not in values
        values[f"{side}_kv"] = kv if is_tapped else kv * coil.tap
        if is_tapped:
            steps = (coil.tap - 1) / coil.tap_step if coil.tap_step else 0.5
            position = round(steps) if round(steps) and abs(steps - round(steps)) < 1e-6 else 1 if coil.tap > 1 else -1
            values |= {"tap_side": side, "tap_position": position, "tap_step_percent": 100 * (coil.tap - 1) / position}
    return values
