"""Copying part of one study into another, or into itself, under fresh names."""

from collections.abc import Container, Iterable, Mapping
from typing import TypeVar

from faultdesk.model.devices.kinds import Fuse, Overcurrent
from faultdesk.model.editing.edits import follow_names, fresh_name, put
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.branches import Coupling, Line
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.study import Study

E = TypeVar("E", bound=Element)

_CURVE_LISTS = ("curves", "fuse_families")


def extract(study: Study, ids: Iterable[str]) -> tuple[Study, set[str]]:
    """A study of those elements and the devices on them, and the ids that it holds only to stand them on."""
    chosen = {name for name in ids if name in study.elements}
    mounted = (*study.switches, *study.devices, *study.couplings)
    chosen |= {item.id for item in mounted if _carriers(item) and chosen.issuperset(_carriers(item))}
    whole = chosen | {name for item in mounted if item.id in chosen for name in _carriers(item)}
    whole |= {bus for name in whole & study.elements.keys() for bus in study.elements[name].terminals}
    elements = [_without_outside_unit(element, whole) for element in study.all_elements() if element.id in whole]
    # A copy of a line does not run where its original does.
    elements = [each.model_copy(update={"route_lon_lat": ()}) if isinstance(each, Line) else each for each in elements]
    used = {name for element in elements for name in _curve_names(element)}
    held = {kind: tuple(curve for curve in getattr(study, kind) if curve.id in used) for kind in _CURVE_LISTS}
    built = {element.construction for element in elements if isinstance(element, Line)}
    constructions = tuple(each for each in study.line_constructions if each.id in built)
    part = put(Study().replace(line_constructions=constructions, **held), *elements)
    return part, part.elements.keys() - chosen


def merge(study: Study, part: Study, standing_on: Mapping[str, str]) -> tuple[Study, dict[str, str]]:
    """Add `part`, and give each new element's name by its old one.

    `standing_on` names the elements of `part` that are not added, and what takes the place of each in `study`.
    """
    arrivals = [element for element in part.all_elements() if element.id not in standing_on]
    names = fresh_names(study.elements.keys(), [element.id for element in arrivals])
    # The same curve is shared. Another curve of the same name must not change the copied devices' times.
    own_curves = {curve.id: curve for kind in _CURVE_LISTS for curve in getattr(study, kind)}
    new_curves = {kind: [c for c in getattr(part, kind) if own_curves.get(c.id) != c] for kind in _CURVE_LISTS}
    curve_names = fresh_names(own_curves.keys(), [curve.id for curves in new_curves.values() for curve in curves])
    unknown = {name: "" for element in arrivals for name in element.terminals if name not in part.elements}
    references = unknown | names | dict(standing_on)
    copies = [
        _with_curves(follow_names(element, references), curve_names).model_copy(update={"id": names[element.id]})
        for element in arrivals
    ]
    study, renamed = _with_constructions(study, part, copies)
    study = put(study, *renamed)
    for kind, curves in new_curves.items():
        if curves:
            study = study.replace(**{kind: (*getattr(study, kind), *(c.changed(id=curve_names[c.id]) for c in curves))})
    return study, names


def _with_constructions(study: Study, part: Study, copies: list[Element]) -> tuple[Study, list[Element]]:
    """Like a curve, an equal construction is shared, and another of the same name comes under a fresh one."""
    own = {each.id: each for each in study.line_constructions}
    used = {copy.construction for copy in copies if isinstance(copy, Line)}
    new = [each for each in part.line_constructions if each.id in used and own.get(each.id) != each]
    if not new:
        return study, copies
    names = fresh_names(own.keys(), [each.id for each in new])
    study = study.replace(line_constructions=(*own.values(), *(each.changed(id=names[each.id]) for each in new)))
    return study, [
        copy.model_copy(update={"construction": names.get(copy.construction, copy.construction)})
        if isinstance(copy, Line)
        else copy
        for copy in copies
    ]


def fresh_names(existing: Container[str], wanted: list[str]) -> dict[str, str]:
    """Names that are free stay; the others count on, clear of each other too."""
    given = {name for name in wanted if name not in existing}
    taken = _Either(existing, given)
    names, latest = {}, dict[str, str]()
    for name in wanted:
        if name in existing:
            # Counting on from the last name of this stem keeps a large paste linear.
            stem = name.rstrip("0123456789")
            names[name] = latest[stem] = fresh_name(taken, latest.get(stem, name))
            given.add(names[name])
        else:
            names[name] = name
    return names


class _Either:
    def __init__(self, first: Container[str], second: Container[str]) -> None:
        self._first, self._second = first, second

    def __contains__(self, name: object) -> bool:
        return name in self._first or name in self._second


def _carriers(element: Element) -> tuple[str, ...]:
    if isinstance(element, Coupling):
        return element.line_a, element.line_b
    return (element.branch,) if isinstance(element, Switch | Device) and element.branch else ()


def _without_outside_unit(element: E, whole: set[str]) -> E:
    if isinstance(element, Generator) and element.unit_transformer not in whole:
        return element.model_copy(update={"unit_transformer": ""})
    return element


def _curve_names(element: Element) -> list[str]:
    if isinstance(element, Overcurrent):
        return [stage.curve for stages in element.stage_lists.values() for stage in stages]
    return [element.curve] if isinstance(element, Fuse) else []


def _with_curves(element: Element, names: Mapping[str, str]) -> Element:
    if names.keys().isdisjoint(_curve_names(element)):
        return element
    if isinstance(element, Overcurrent):
        return element.model_copy(
            update={
                field: tuple(
                    stage.model_copy(update={"curve": names.get(stage.curve, stage.curve)}) for stage in stages
                )
                for field, stages in element.stage_lists.items()
            }
        )
    return element.model_copy(update={"curve": names[_curve_names(element)[0]]})
