"""Edits as pure functions from one study to the next, keeping every reference whole."""

import re
from collections.abc import Container, Iterable, Mapping
from functools import cache
from typing import Any, TypeVar

from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.branches import Coupling
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.fields import Record, field_specs, record_type_within
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import ELEMENT_TYPES, Study

R = TypeVar("R", bound=Record)


def put(study: Study, *elements: Element) -> Study:
    """Add elements, or replace in place those with the same id."""
    known = study.elements
    by_list: dict[str, dict[str, Element]] = {}
    for element in elements:
        if type(known.get(element.id, element)) is not type(element):
            raise _name_taken(element.id)
        by_list.setdefault(element.list_name, {})[element.id] = element
    lists = {}
    for name, arrivals in by_list.items():
        # By identity, which is quicker than reading every id of a long list.
        swaps = {id(known[key]): element for key, element in arrivals.items() if key in known}
        old = getattr(study, name)
        lists[name] = (*map(swaps.get, map(id, old), old), *(e for key, e in arrivals.items() if key not in known))
    edited = study.replace(**lists)
    if all(element.id in known for element in elements):
        edited.__dict__["elements"] = known | {element.id: element for element in elements}
    return edited


def put_case(study: Study, case: Case) -> Study:
    return study.replace(cases=tuple(({old.id: old for old in study.cases} | {case.id: case}).values()))


def remove_case(study: Study, case_id: str) -> Study:
    kept = study.replace(cases=tuple(case for case in study.cases if case.id != case_id))
    return follow_names(kept, {case_id: ""}, cases=True)


def rename_case(study: Study, old_id: str, new_id: str) -> Study:
    if new_id != old_id and any(case.id == new_id for case in study.cases):
        raise _name_taken(new_id)
    cases = tuple(case.changed(id=new_id) if case.id == old_id else case for case in study.cases)
    return follow_names(study.replace(cases=cases), {old_id: new_id}, cases=True)


def rename(study: Study, old_id: str, new_id: str) -> Study:
    """Rename an element, and everything that refers to it."""
    if new_id == old_id:
        return study
    if new_id in study.elements:
        raise _name_taken(new_id)
    element = study.get(Element, old_id)
    renamed = element.changed(id=new_id)
    siblings = tuple(renamed if other is element else other for other in study.of_type(type(element)))
    return follow_names(study.replace(**{element.list_name: siblings}), {old_id: new_id})


def with_dependants(study: Study, ids: Iterable[str]) -> set[str]:
    """The ids, with all that cannot stay without them: a bus's equipment, and that equipment's devices."""
    gone = set(ids)
    gone |= {element.id for element in study.all_elements() if not gone.isdisjoint(element.terminals)}
    for element in study.all_elements():
        if isinstance(element, Device | Switch) and (element.branch in gone or element.bus in gone):
            gone.add(element.id)
        if isinstance(element, Coupling) and (element.line_a in gone or element.line_b in gone):
            gone.add(element.id)
    return gone


def remove(study: Study, ids: Iterable[str]) -> Study:
    """Remove elements with their dependants, their faults and their geometry."""
    gone = with_dependants(study, ids)
    lists: dict[str, Any] = {}
    for element_type in ELEMENT_TYPES:
        kept = tuple(element for element in study.of_type(element_type) if element.id not in gone)
        if len(kept) != len(study.of_type(element_type)):
            lists[element_type.list_name] = kept
    if any(not gone.isdisjoint(fault.places) for case in study.cases for fault in case.faults):
        lists["cases"] = tuple(
            case.changed(faults=tuple(fault for fault in case.faults if gone.isdisjoint(fault.places)))
            for case in study.cases
        )
    if study.drawing:
        places = tuple(place for place in study.drawing.places if place.id not in gone)
        lists["drawing"] = study.drawing.model_copy(update={"places": places})
    return follow_names(study.replace(**lists), dict.fromkeys(gone, ""))


def fresh_name(taken: Container[str], like: str) -> str:
    """`like` if it is free, or else with the next free number: "Bus 3" gives "Bus 4"."""
    if like not in taken:
        return like
    match = re.fullmatch(r"(.*?)(\d{1,9})", like, re.DOTALL)
    stem, count = (match[1], int(match[2])) if match else (like + " ", 1)
    while f"{stem}{count + 1}" in taken:
        count += 1
    return f"{stem}{count + 1}"


def follow_names(record: R, names: Mapping[str, str], cases: bool = False) -> R:
    """Rewrite each reference within `record` from old to new id. A new id of "" drops the reference."""
    references, nested = _reference_fields(type(record), cases)
    updates: dict[str, Any] = {}
    for name in references:
        value = getattr(record, name)
        if isinstance(value, str):
            if value in names:
                updates[name] = names[value]
        elif value and not names.keys().isdisjoint(value):
            pairs = [(names.get(old, old), old) for old in value if names.get(old, old)]
            is_mapping = isinstance(value, dict)
            updates[name] = {new: value[old] for new, old in pairs} if is_mapping else tuple(new for new, _ in pairs)
    for name in nested:
        value = getattr(record, name)
        if isinstance(value, tuple):
            followed = tuple(follow_names(item, names, cases) for item in value)
            if any(new is not old for new, old in zip(followed, value, strict=True)):
                updates[name] = followed
        elif isinstance(value, Record) and (inner := follow_names(value, names, cases)) is not value:
            updates[name] = inner
    return record.model_copy(update=updates) if updates else record


@cache
def _reference_fields(record_type: type[Record], cases: bool) -> tuple[list[str], list[str]]:
    """The fields that hold ids, and those that hold records which may."""
    specs = field_specs(record_type).values()
    references = [spec.name for spec in specs if spec.about.ref and (spec.about.ref == "case") == cases]
    inner_types = {name: record_type_within(info.annotation) for name, info in record_type.model_fields.items()}
    return references, [name for name, inner in inner_types.items() if inner and any(_reference_fields(inner, cases))]


def _name_taken(name: str) -> StudyError:
    return StudyError(Problem("repeated-id", tr("This name is already in use. Choose another."), name, "id"))
