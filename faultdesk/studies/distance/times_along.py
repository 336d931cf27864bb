"""The time that each relay on a path takes, as a bolted fault moves along it. Infeed and coupling count."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from faultdesk.model.cases import Case
from faultdesk.model.devices.kinds import Overcurrent
from faultdesk.model.equipment.branches import Line
from faultdesk.model.study import Study
from faultdesk.protection.devices.elements import DistanceElement, ProtectionElement, StageElement, elements_of
from faultdesk.protection.devices.measuring import Meter
from faultdesk.protection.devices.network_memo import for_network
from faultdesk.protection.devices.scheme import Readings
from faultdesk.protection.distance.lines import LineSpan
from faultdesk.solver.batch.faults import FaultKind, FaultSet, Watched
from faultdesk.solver.batch.solve import FaultBatch
from faultdesk.solver.phasors import Floats
from faultdesk.solver.solve import solver_for

_POINTS, _POINTS_PHASE_BY_PHASE = 1200, 120
_LEAST_A = 0.01

Function = Literal["zones", "teleprotection", "stages"]


class TimeCurve(NamedTuple):
    device: str
    function: Function
    looks_back: bool
    time_s: Floats


def times_along(
    study: Study, path: Sequence[LineSpan], earth: bool, case: Case | None
) -> tuple[Floats, list[TimeCurve]]:
    """The kilometres of each fault, and the times at its first currents. `case` gives the method and switching."""
    conditions = case.model_copy(update={"faults": ()}) if case else Case(id="–")
    ends = {(span.name, bus): bus == span.end for span in path for bus in (span.start, span.end)}
    devices = [item for item in study.devices if isinstance(item, Overcurrent) and item.branch_end in ends]
    devices.sort(key=lambda device: list(ends).index(device.branch_end))
    elements = {item.id: list(elements_of(study, item, conditions.switching)) for item in devices}
    meters = tuple(dict.fromkeys(meter for own in elements.values() for item in own for meter in item.meters))
    key = ("times along", tuple(path), earth, meters, conditions.model_dump_json())
    km, readings = for_network(study, key, lambda: _solved(study, path, earth, conditions, meters))
    curves = [
        TimeCurve(device.id, function, ends[device.branch_end], time_s)
        for device in devices
        for function, time_s in _times(elements[device.id], readings, len(km))
    ]
    return km, curves


def _times(elements: Sequence[ProtectionElement], readings: Readings, count: int) -> Iterator[tuple[Function, Floats]]:
    times: dict[Function, Floats] = {}
    for element in (item for item in elements if not item.blocked_by):
        function: Function = "stages"
        if isinstance(element, DistanceElement):
            function = "teleprotection" if element.part == "teleprotection" else "zones"
        elif not isinstance(element, StageElement):
            continue
        faults, seen = readings.seen_by(element.meters)
        time_s = times.setdefault(function, np.full(count, np.inf))
        time_s[faults] = np.minimum(time_s[faults], element.respond(seen).time_s)
    return ((name, times[name]) for name in get_args(Function) if name in times and np.isfinite(times[name]).any())


def _solved(
    study: Study, path: Sequence[LineSpan], earth: bool, conditions: Case, meters: Sequence[Meter]
) -> tuple[Floats, Readings]:
    solver, whole_km = solver_for(study), sum(span.length_km for span in path)
    points = _POINTS_PHASE_BY_PHASE if study.unbalanced or study.inverters else _POINTS
    parts, start_km = [np.zeros((3, 0))], 0.0
    for span in (span for span in path if span.length_km):
        shares = np.linspace(0, 1, max(round(points * span.length_km / whole_km), points // 20))
        from_start = shares if study.get(Line, span.name).from_bus == span.start else 1 - shares
        line = np.full(len(shares), solver.table[Line].positions[span.name])
        parts.append(np.array([start_km + shares * span.length_km, from_start, line]))
        start_km += span.length_km
    km, share, line = np.hstack(parts)
    kind, nowhere = FaultKind("slg", "a") if earth else FaultKind("3ph", ""), np.full(len(km), -1)
    faults = FaultSet((kind,), nowhere + 1, line.astype(np.intp), share, nowhere, nowhere)
    terminals = np.array([solver.table.terminal_rows[meter[:2]] for meter in meters], dtype=np.intp)
    watched = Watched(terminals, np.full(len(meters), _LEAST_A), np.ones(len(meters), dtype=bool))
    solved = FaultBatch(solver, conditions, watched).solve(faults)
    return km, Readings.sorted(meters, solved.rows, solved.watched, solved.amps, solved.kv, solved.kv_before)
