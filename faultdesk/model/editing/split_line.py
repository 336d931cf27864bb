"""Puts a bus into a line without changing any result."""

from dataclasses import dataclass
from typing import Any

from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import fresh_name, put
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.branches import Coupling, Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.route import split_route
from faultdesk.model.study import Study


@dataclass(frozen=True)
class Cut:
    """`line` keeps its name and now ends at `bus`; `rest` runs on from there."""

    line: str
    percent: float
    bus: str
    rest: str


def split_line(study: Study, line_id: str, percent: float, bus_id: str = "") -> tuple[Study, list[Cut]]:
    """Split at `percent` from the line's start, at a new bus or at the existing bus `bus_id`.

    A coupling is spread along the whole of two lines, so coupled lines are cut at the same place too.
    The first cut is the one asked for.
    """
    if not 0 < percent < 100:
        raise StudyError(Problem("bad-split", tr("Split a line between its ends, not at one."), line_id))
    original = study
    cuts: dict[str, Cut] = {}
    for name, share in _places_to_cut(study, line_id, percent).items():
        study, cuts[name] = _cut(study, study.get(Line, name), share, bus_id if name == line_id else "")
    for coupling in original.couplings:
        if coupling.line_a in cuts and coupling.line_b in cuts:
            first, second = cuts[coupling.line_a], cuts[coupling.line_b]
            same = _run_the_same_way(original, coupling)
            beside_start, beside_rest = (second.line, second.rest) if same else (second.rest, second.line)
            near = coupling.changed(line_b=beside_start, direction="same" if same else "opposite")
            far = near.changed(id=fresh_name(study.elements, coupling.id), line_a=first.rest, line_b=beside_rest)
            study = _switched_alike(put(study, near, far), coupling.id, far.id)
    return study, list(cuts.values())


def _places_to_cut(study: Study, line_id: str, percent: float) -> dict[str, float]:
    places, waiting = {line_id: percent}, [line_id]
    while waiting:
        name = waiting.pop()
        for coupling in study.couplings:
            other = {coupling.line_a: coupling.line_b, coupling.line_b: coupling.line_a}.get(name, "")
            if not isinstance(study.elements.get(other), Line):
                continue
            share = places[name] if _run_the_same_way(study, coupling) else 100 - places[name]
            if other not in places:
                places[other] = share
                waiting.append(other)
            elif abs(places[other] - share) > 1e-9:
                message = tr("The couplings of these lines disagree on their direction. Correct them first.")
                raise StudyError(Problem("coupling", message, coupling.id, "direction"))
    return places


def _run_the_same_way(study: Study, coupling: Coupling) -> bool:
    if coupling.direction != "auto":
        return coupling.direction == "same"
    first, second = study.get(Line, coupling.line_a), study.get(Line, coupling.line_b)
    if set(first.terminals).isdisjoint(second.terminals):
        message = tr("The lines share no bus. Say whether they run the same or the opposite way.")
        raise StudyError(Problem("coupling", message, coupling.id, "direction"))
    return first.from_bus == second.from_bus or first.to_bus == second.to_bus


def _cut(study: Study, line: Line, percent: float, bus_id: str) -> tuple[Study, Cut]:
    levels = [bus.kv for bus in map(study.elements.get, line.terminals) if isinstance(bus, Bus)]
    bus = study.get(Bus, bus_id) if bus_id else new_element(study, Bus)
    if levels and bus.kv != levels[0]:
        bus = bus.changed(kv=levels[0])
    first_km = float(f"{line.length_km * percent / 100:.12g}")
    rest_km = float(f"{line.length_km - first_km:.12g}")
    rest_id = fresh_name(study.elements.keys() | {bus.id}, line.id)
    first_route, rest_route = split_route(line.route_lon_lat, percent)
    # A length that an import assumed is still assumed once it is shared out.
    first = line.changed(to_bus=bus.id, length_km=first_km, route_lon_lat=first_route, assumed=line.assumed)
    rest = line.changed(
        id=rest_id, from_bus=bus.id, length_km=max(rest_km, 0.0), route_lon_lat=rest_route, assumed=line.assumed
    )
    at_ends: list[Switch | Device] = [*study.switches, *study.devices]
    moved: list[Element] = [
        item.changed(branch=rest_id) for item in at_ends if (item.branch, item.bus) == (line.id, line.to_bus)
    ]
    cut = Cut(line.id, percent, bus.id, rest_id)
    study = put(study, bus, first, rest, *moved)
    study = study.replace(cases=tuple(_case_after(case, cut, line.to_bus) for case in study.cases))
    return _switched_alike(study, line.id, rest_id), cut


def _case_after(case: Case, cut: Cut, far_bus: str) -> Case:
    if not any(cut.line in fault.places for fault in case.faults):
        return case
    return case.changed(faults=tuple(_fault_after(fault, cut, far_bus) for fault in case.faults))


def _fault_after(fault: Fault, cut: Cut, far_bus: str) -> Fault:
    values: dict[str, Any] = {}
    if (fault.branch, fault.bus) == (cut.line, far_bus):
        values["branch"] = cut.rest
    for prefix, line, percent in (("", fault.line, fault.percent), ("to_", fault.to_line, fault.to_percent)):
        if line != cut.line or percent is None:
            continue
        if percent <= cut.percent:
            values[prefix + "percent"] = round(100 * percent / cut.percent, 10)
        else:
            values[prefix + "line"] = cut.rest
            values[prefix + "percent"] = round(100 * (percent - cut.percent) / (100 - cut.percent), 10)
    return fault.changed(**values) if values else fault


def _switched_alike(study: Study, old_id: str, new_id: str) -> Study:
    """A case that switches the whole in or out switches both parts."""
    cases = tuple(
        case.changed(switching=case.switching | {new_id: case.switching[old_id]}) if old_id in case.switching else case
        for case in study.cases
    )
    return study.replace(cases=cases)
