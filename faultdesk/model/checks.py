"""Checks that span several elements. Single fields are checked when a record is made."""

import difflib
import math
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from itertools import islice
from typing import Any

from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault, OpenPole
from faultdesk.model.element import Device, Element, rating_field
from faultdesk.model.equipment.branches import Coupling, Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.phasing import impossible_fault, phase_problems
from faultdesk.model.problems import Problem
from faultdesk.model.study import ELEMENT_TYPES, EQUIPMENT_TYPES, Study

_MOST_PROBLEMS = 200
_MOST_NAMES_TO_SUGGEST_FROM = 2000
# A rating this far from its bus's voltage is on the wrong bus, not on a tap.
_WRONG_LEVEL_RATIO = 1.5


def repeated_ids(study: Study) -> list[Problem]:
    message = tr("This id is used more than once. Give each its own name.")
    problems = []
    if len(study.elements) != sum(len(study.of_type(kind)) for kind in ELEMENT_TYPES):
        problems += [Problem("repeated-id", message, name, "id") for name in _repeats(study.all_elements())]
    for records in (study.curves, study.line_constructions, study.plots, study.feeder_studies):
        problems += [Problem("repeated-id", message, name, "id") for name in _repeats(records)]
    return problems + [Problem("repeated-id", message, field="id", case=name) for name in _repeats(study.cases)]


def _repeats(records: Iterable[Any]) -> list[str]:
    names = [record.id for record in records]
    return [] if len(set(names)) == len(names) else [name for name, count in Counter(names).items() if count > 1]


def check_network(study: Study, soundly_wired: Container[type[Element]] = ()) -> list[Problem]:
    """The errors that stop every case. The wiring of the kinds in `soundly_wired` is not looked at again."""
    problems = repeated_ids(study) or list(islice(_wiring_problems(study, soundly_wired), _MOST_PROBLEMS))
    problems = problems or list(islice(_attachment_problems(study), _MOST_PROBLEMS))
    return problems or (list(islice(phase_problems(study), _MOST_PROBLEMS)) if study.unbalanced else [])


def _wiring_problems(study: Study, soundly_wired: Container[type[Element]]) -> Iterator[Problem]:
    for kind in EQUIPMENT_TYPES:
        for item in () if kind in soundly_wired else study.wired(kind):
            yield from _terminal_problems(study, item)


def is_soundly_wired(study: Study, item: Element) -> bool:
    return not any(_terminal_problems(study, item))


def _terminal_problems(study: Study, item: Element) -> Iterator[Problem]:
    buses = item.terminals
    bus_kv = {name: found.kv for name in buses if type(found := study.elements.get(name)) is Bus}
    if not all(bus in bus_kv for bus in buses):
        for field, bus in zip(item.bus_fields, buses, strict=True):
            if bus not in bus_kv:
                message = _unknown(study, bus, Bus) if bus else tr("This end is not connected. Wire it to a bus.")
                yield Problem("unknown-bus" if bus else "loose-end", message, item.id, field)
    elif len(set(buses)) < len(buses):
        message = tr("Two of its ends are on the same bus. Move one to another bus.")
        yield Problem("same-bus", message, item.id, item.bus_fields[-1])
    elif item.bus_fields[-1:] == ("to_bus",):
        start_kv, end_kv = (bus_kv[bus] for bus in buses)
        if not math.isclose(start_kv, end_kv, rel_tol=1e-9):
            message = tr(
                "It joins a {start} kV bus to a {end} kV bus. Use a transformer, or correct a bus's voltage.",
                start=start_kv,
                end=end_kv,
            )
            yield Problem("voltage-levels", message, item.id, "to_bus")
    else:
        for end, bus in enumerate(buses):
            rated_kv = item.rated_kv(end)
            if rated_kv and not 1 / _WRONG_LEVEL_RATIO <= rated_kv / bus_kv[bus] <= _WRONG_LEVEL_RATIO:
                message = tr(
                    "It is rated {rated} kV but is on the {nominal} kV bus “{bus}”. Correct the rating or the bus.",
                    rated=rated_kv,
                    nominal=bus_kv[bus],
                    bus=bus,
                )
                yield Problem("voltage-levels", message, item.id, rating_field(item.bus_fields[end]))


def _attachment_problems(study: Study) -> Iterator[Problem]:
    at_ends: list[Switch | Device] = [*(switch for switch in study.switches if switch.branch), *study.devices]
    for item in at_ends:
        if found := _end_problem(study, item.branch, item.bus):
            yield Problem("no-branch", found[1], item.id, found[0])
    pairs: set[frozenset[str]] = set()
    for coupling in study.couplings:
        yield from _coupling_problems(study, coupling, pairs)
    units: set[str] = set()
    for generator in study.generators:
        if name := generator.unit_transformer:
            transformer = study.elements.get(name)
            if not isinstance(transformer, Transformer) or transformer.lv_bus != generator.bus or name in units:
                message = tr("Name a transformer whose LV side is on this generator's bus and serves no other unit.")
                yield Problem("unit-transformer", message, generator.id, "unit_transformer")
            units.add(name)


def _coupling_problems(study: Study, coupling: Coupling, pairs: set[frozenset[str]]) -> Iterator[Problem]:
    names = {"line_a": coupling.line_a, "line_b": coupling.line_b}
    unknown = {field: name for field, name in names.items() if not isinstance(study.elements.get(name), Line)}
    for field, name in unknown.items():
        yield Problem("unknown-id", _unknown(study, name, Line), coupling.id, field)
    if unknown:
        return
    pair = frozenset(names.values())
    lines = [study.get(Line, name) for name in names.values()]
    if len(pair) == 1 or pair in pairs:
        yield Problem(
            "coupling",
            tr("Choose two different lines that have no other coupling between them."),
            coupling.id,
            "line_b",
        )
    elif not all(line.length_km and (line.r1_ohm_km or line.x1_ohm_km or line.construction) for line in lines):
        yield Problem(
            "coupling",
            tr("A line without impedance cannot be coupled. Give both lines a length."),
            coupling.id,
            "line_b",
        )
    elif coupling.direction == "auto" and set(lines[0].terminals).isdisjoint(lines[1].terminals):
        message = tr("The lines share no bus. Say whether they run the same or the opposite way.")
        yield Problem("coupling", message, coupling.id, "direction")
    pairs.add(pair)


def _end_problem(study: Study, branch_id: str, bus: str) -> tuple[str, str] | None:
    """The field at fault and the message, unless `bus` is an end of that branch."""
    branch = study.elements.get(branch_id)
    if branch is None or not branch.terminals:
        if not branch_id:
            return "branch", tr("It is on no branch. Place it on the end of one.")
        return "branch", tr("There is no branch “{name}”. Name a line, transformer or other equipment.", name=branch_id)
    if bus not in branch.terminals:
        ends = ", ".join(f"“{end}”" for end in branch.terminals)
        return "bus", tr(
            "“{bus}” is not an end of “{branch}”. Use one of {ends}.", bus=bus, branch=branch_id, ends=ends
        )
    return None


def _unknown(study: Study, name: str, kind: type[Element]) -> str:
    names = [element.id for element in study.of_type(kind)[:_MOST_NAMES_TO_SUGGEST_FROM]]
    noun = tr(kind.noun).lower()
    if near := difflib.get_close_matches(name, names, n=1):
        return tr("There is no {noun} “{name}”. Did you mean “{near}”?", noun=noun, name=name, near=near[0])
    return tr("There is no {noun} “{name}”. Add it, or name one that exists.", noun=noun, name=name)


def check_case(study: Study, case: Case) -> list[Problem]:
    """The errors that stop this case alone."""
    found = [
        (f"faults #{position} {field}", message)
        for position, fault in enumerate(case.faults, start=1)
        for field, message in list(_fault_problems(study, fault)) or impossible_fault(study, fault)
    ]
    for name in case.switching:
        if isinstance(study.elements.get(name), Bus | None):
            found.append(("switching", tr("There is no switch, device or equipment “{name}”. Remove it.", name=name)))
    for name in case.failed_breakers:
        if not isinstance(study.elements.get(name), Device):
            found.append(("failed_breakers", tr("There is no device “{name}”. Remove it.", name=name)))
    if case.method == "iec60909":
        faults = [fault for fault in case.faults if not isinstance(fault, OpenPole)]
        if len(faults) > 1 or any(fault.type in ("open", "broken", "contact") for fault in faults):
            found.append(("method", tr("IEC 60909 covers one short circuit at a time. Use the classical method.")))
        if case.load_flow:
            found.append(("load_flow", tr("IEC 60909 does not start from a load flow. Switch one of them off.")))
    return [Problem("bad-case", message, field=field, case=case.id) for field, message in found]


def _fault_problems(study: Study, fault: Fault) -> Iterator[tuple[str, str]]:
    if fault.branch:
        if found := _end_problem(study, fault.branch, fault.bus):
            yield found
        return
    for field, kind in (("bus", Bus), ("line", Line), ("to_bus", Bus), ("to_line", Line)):
        name = getattr(fault, field)
        if name and not isinstance(study.elements.get(name), kind):
            yield field, _unknown(study, name, kind)
