"""PowerFactory's lines, switches and series impedances."""

import math
from itertools import combinations
from typing import Any, NamedTuple

from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.equipment import Span, add_end_shunts, add_line, add_reactor
from faultdesk.files.powerfactory.tables import DgsFile, DgsObject
from faultdesk.files.powerfactory.wiring import NOT_THREE_PHASE
from faultdesk.i18n import msg, tr
from faultdesk.model.element import Equipment
from faultdesk.model.equipment.branches import Coupling, Line
from faultdesk.model.equipment.buses import Switch

_MOST_CIRCUITS = 12
_SAME_DIRECTION = msg("Coupled lines with no bus in common start at the same end of their route.")


class _Stretch(NamedTuple):
    """One circuit of one type, in ohms and siemens for its whole length."""

    km: float
    z1: complex
    z0: complex
    y1: complex
    b0: float
    conductor: DgsObject | None = None
    rated_ka: float = 0.0


class LineReader:
    def __init__(self, file: DgsFile, builder: Builder) -> None:
        self._file, self._builder = file, builder
        self._towers = {
            line.key: (tower, circuit)
            for tower in file.of("elmtow")
            if not tower.flag("outserv")
            for circuit, line in self._circuits(tower)
        }
        self._made: dict[str, Line] = {}

    def _circuits(self, tower: DgsObject) -> list[tuple[int, DgsObject]]:
        fields = (field for field in tower.values if field.startswith("plines:") and field != "plines:SIZEROW")
        return [(k, line) for k, field in enumerate(fields) if (line := self._file.linked(tower, field))]

    def read(self, item: DgsObject, span: Span) -> Equipment | None:
        builder, count = self._builder, item.count("nlnum")
        parts = [self._stretch(part, span) for part in self._file.inside(item, "elmlnesec") or [item]]
        if count > 1:
            builder.note("guessed", msg("Parallel circuits in one row became one equivalent element."), span.name)
        if len(parts) > 1:
            reason = msg("A line's sections became one even line, so distances along it are approximate.")
            builder.note("guessed", reason, span.name)
        y1 = sum(part.y1 for part in parts) * count
        leak_mw = complex(y1.real * span.start.kv**2 / 2)
        add_end_shunts(builder, span, leak_mw, leak_mw)
        has_z0 = all(part.z0 or not part.z1 for part in parts) and any(part.z0 for part in parts)
        made = add_line(
            builder, span, sum(part.z1 for part in parts) / count, y1.imag,
            sum(part.z0 for part in parts) / count if has_z0 else None, sum(part.b0 for part in parts) * count,
            sum(part.km for part in parts), **_conductor_values(parts, count),
        )  # fmt: skip
        if isinstance(made, Line):
            self._made[item.key] = made
        return made

    def _stretch(self, item: DgsObject, span: Span) -> _Stretch:
        km, linked = item.number("dline"), self._file.linked(item, "typ_id")
        tower, circuit = self._towers.get(item.key, (None, 0))
        geometry = self._file.linked(tower, "pGeo:0") if tower else linked
        if geometry and geometry.maybe(f"X_c1:{circuit}:{circuit}"):
            r1, x1, r0, x0, b1, b0 = (
                km * geometry.number(f"{matrix}:{circuit}:{circuit}", 0)
                for matrix in ("R_c1", "X_c1", "R_c0", "X_c0", "B_c1", "B_c0")
            )
            return _Stretch(km, complex(r1, x1), complex(r0, x0), 1e-6j * b1, 1e-6 * b0)
        if (tower or not (linked and linked.kind == "typlne")) and item.pair("R1", "X1"):
            # These results already hold its parallel circuits.
            count = item.count("nlnum")
            y1, b0 = 1e-6 * item.pair("G1", "B1") / count, 1e-6 * item.number("B0", 0) / count
            return _Stretch(km, item.pair("R1", "X1") * count, item.pair("R0", "X0") * count, y1, b0)
        if tower or (linked and linked.kind != "typlne"):
            message = tr("“{name}” is given by its geometry. Export R1, X1, R0 and X0 with the lines.", name=item.name)
            raise item.refusal(message)
        conductor = self._file.type_of(item, "TypLne")
        if conductor.number("nlnph", 3) < 3:
            self._builder.note("to-mend", NOT_THREE_PHASE, span.name)
        if conductor.number("frnom", 0) not in (0, self._builder.frequency_hz):
            reason = msg("Line types for another frequency had their reactance and susceptance scaled to the grid's.")
            self._builder.note("guessed", reason, span.name)
        return _typed_stretch(item, conductor, self._builder.frequency_hz)

    def add_couplings(self) -> None:
        for tower in self._file.of("elmtow"):
            geometry = self._file.linked(tower, "pGeo:0")
            lines = [(k, self._made[line.key]) for k, line in self._circuits(tower) if line.key in self._made]
            for (j, first), (k, second) in combinations(lines[:_MOST_CIRCUITS] * (not tower.flag("outserv")), 2):
                name = f"{first.id} ‖ {second.id}"
                if not (geometry and geometry.maybe(f"X_c0:{j}:{k}")):
                    self._builder.note("left-out", msg("Couplings whose matrices are not in the file."), name)
                    continue
                ohm_km = geometry.pair(f"R_c0:{j}:{k}", f"X_c0:{j}:{k}")
                has_common_bus = not set(first.terminals).isdisjoint(second.terminals)
                assumed = {_SAME_DIRECTION: {} if has_common_bus else {"direction": "same"}}
                with self._builder.reading(tower.where):
                    self._builder.add(
                        Coupling, name, assumed, line_a=first.id, line_b=second.id, r0m_ohm_km=ohm_km.real,
                        x0m_ohm_km=ohm_km.imag,
                    )  # fmt: skip


def _typed_stretch(item: DgsObject, conductor: DgsObject, frequency_hz: float) -> _Stretch:
    km, own_hz = item.number("dline"), conductor.number("frnom", 0) or frequency_hz
    z1 = complex(conductor.number("rline"), conductor.number("xline") * frequency_hz / own_hz)
    z0 = complex(conductor.number("rline0", 0), conductor.number("xline0", 0) * frequency_hz / own_hz)
    b1, b0 = (
        conductor.number(f"bline{zero}", 0) * frequency_hz / own_hz
        or 2 * math.pi * frequency_hz * conductor.number(f"cline{zero}", 0)
        for zero in ("", "0")
    )
    y1 = complex(conductor.number("gline", 0) or b1 * conductor.number("tline", 0), b1)
    in_air_ka = conductor.number("InomAir", 0) * item.flag("inAir")
    rated_ka = (in_air_ka or conductor.number("sline", 0)) * item.number("fline", 1)
    return _Stretch(km, z1 * km, z0 * km, 1e-6 * y1 * km, 1e-6 * b0 * km, conductor, rated_ka)


def _conductor_values(parts: list[_Stretch], count: int) -> dict[str, Any]:
    """Of the weakest stretch."""
    weakest = min(parts, key=lambda part: part.rated_ka)
    if not (conductor := weakest.conductor):
        return {}
    values = {
        "conductor": conductor.name,
        "ampacity_a": 1000 * weakest.rated_ka * count or None,
        "end_temperature_c": conductor.number("rtemp", 0) or 80.0,
    }
    area_mm2, one_second_ka = conductor.number("qurs", 0), conductor.number("Ithr", 0)
    if area_mm2 > 0 and len(parts) == 1:
        values |= {"area_mm2": area_mm2, "damage_k": 1000 * one_second_ka / area_mm2 or None}
    return values


def read_switch(builder: Builder, item: DgsObject, span: Span) -> None:
    if span.start is span.end:
        builder.note("left-out", msg("Branches with both ends on one bus."), span.name)
        return
    is_breaker = item.kind == "elmcoup" and item.text("aUsage", "cbk") == "cbk"
    builder.add(
        Switch, span.name, bus=span.start.id, to_bus=span.end.id, kind="breaker" if is_breaker else "disconnector",
        closed=item.flag("on_off", True) and span.in_service,
    )  # fmt: skip
    if item.kind == "relfuse":
        builder.note("guessed", msg("Fuses between two terminals became switches."), span.name)


def read_series_reactor(builder: Builder, item: DgsObject, span: Span) -> Equipment:
    if not (ohm := item.pair("rrea", "xrea")):
        base_ohm = item.number("ucn") ** 2 / item.number("Sn")
        size_pu, resistance_pu = item.number("uk") / 100, item.number("Pcu", 0) / 1000 / item.number("Sn")
        ohm = base_ohm * complex(resistance_pu, math.sqrt(max(size_pu**2 - resistance_pu**2, 0)))
    return add_reactor(builder, span, ohm, ohm)


def read_series_capacitor(builder: Builder, item: DgsObject, span: Span) -> Equipment:
    ohm = -1j * item.number("xcap")
    return add_reactor(builder, span, ohm, ohm)


def read_impedance(builder: Builder, item: DgsObject, span: Span) -> Equipment | None:
    mva = item.number("Sn")
    z1, z0 = complex(item.number("r_pu", 0), item.number("x_pu")), item.pair("r0_pu", "x0_pu")
    if item.pair("r_pu_ji", "x_pu_ji") not in (0, z1):
        builder.note("left-out", msg("The reverse value of impedances that differ by direction."), span.name)
    if item.maybe("ag") or item.maybe("nphshift") or item.number("uratio", 1) != 1:
        builder.note("left-out", msg("The ratio and phase shift of common impedances."), span.name)
    add_end_shunts(builder, span, *(item.pair(f"g{end}_pu", f"b{end}_pu").conjugate() * mva for end in "ij"))
    to_ohm = span.start.kv**2 / mva
    if span.start.kv == span.end.kv and span.start is not span.end:
        return add_reactor(builder, span, z1 * to_ohm, z0 * to_ohm or None)
    return add_line(builder, span, z1 * to_ohm, z0_ohm=z0 * to_ohm or None)
