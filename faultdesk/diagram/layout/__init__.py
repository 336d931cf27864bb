"""Automatic placement: of a whole study, of a selection, from coordinates, or of whatever lacks a place."""

from collections.abc import Iterable, Mapping

from faultdesk.diagram.annotations import annotation_boxes, clear_of
from faultdesk.diagram.layout.coordinates import bus_places, page_positions
from faultdesk.diagram.layout.fill_in import fill_in
from faultdesk.diagram.layout.map_equipment import equipment_places
from faultdesk.diagram.layout.trees import tree_places
from faultdesk.diagram.placement import Connections, Placement
from faultdesk.graphics.geometry import Point
from faultdesk.model.drawing import NO_DRAWING, Place
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study
from faultdesk.model.switching import is_closed
from faultdesk.progress import Progress, no_progress

_FEWEST_EXTRA_BRANCHES, _LEAST_EXTRA_SHARE = 5, 0.15


def plan_of(study: Study, progress: Progress = no_progress) -> tuple[Placement, list[Place]]:
    """A placement in which everything has a place, and the places that had to be found."""
    drawing = study.drawing or NO_DRAWING
    placement = Placement(Connections(study.elements), drawing.place_of)
    placement.reserved = annotation_boxes(drawing)
    return placement, fill_in(placement, filter(placement.lacks_place, study.elements.values()), progress)


def complete(study: Study, progress: Progress = no_progress) -> Study:
    """With a place for each element that lacks one. Nothing else moves."""
    drawing = study.drawing or NO_DRAWING
    unplaced = [element for name, element in study.elements.items() if name not in drawing.place_of]
    if not unplaced or all(map(Connections(study.elements).is_mounted, unplaced)):
        return study
    return study.replace(drawing=drawing.with_places(plan_of(study, progress)[1]))


def lay_out(study: Study, ids: Iterable[str] | None = None, progress: Progress = no_progress) -> Study:
    """Lay out everything again, or only `ids` and what is wired to those that are buses."""
    chosen = None if ids is None else set(ids) & study.elements.keys()
    if chosen is None or (chosen and all(bus.id in chosen for bus in study.buses)):
        return _afresh(study, Connections(study.elements), [], progress)
    if not chosen:
        return study
    study = complete(study)
    drawing, connections = study.drawing or NO_DRAWING, Connections(study.elements)
    buses = {name for name in chosen if isinstance(study.elements[name], Bus)}
    chosen.update(name for bus in buses for name in connections.at_bus.get(bus, ()))
    placement = Placement(connections, {name: place for name, place in drawing.place_of.items() if name not in chosen})
    placement.reserved = annotation_boxes(drawing)
    found = fill_in(placement, filter(placement.lacks_place, study.elements.values()), progress, was=drawing.place_of)
    return study.replace(drawing=drawing.with_places(found))


def from_coordinates(study: Study, coordinates: Mapping[str, Point], progress: Progress = no_progress) -> Study:
    """Lay out by the buses' coordinates, in any unit, with y pointing up. Some buses may have none.

    A dense mesh drawn to scale is a tangle, so it goes into rows that only keep its buses' rough positions.
    """
    connections, positions = Connections(study.elements), page_positions(study.buses, coordinates)
    if _is_dense_mesh(study):
        names = [bus.id for bus in study.buses]
        given = tree_places(connections, names, study.elements.values(), lambda s: progress(0.5 * s), "", positions)
    else:
        buses = bus_places(connections, positions, lambda share: progress(0.5 * share))
        given = buses + equipment_places(connections, {place.id: place for place in buses})
    return _afresh(study, connections, given, lambda share: progress(0.5 + 0.5 * share))


def _is_dense_mesh(study: Study) -> bool:
    opened = {item.branch_end[0] for item in study.elements.values() if item.branch_end[0] and not is_closed(item)}
    branches = (item for item in study.elements.values() if len(item.terminals) > 1 and item.id not in opened)
    pairs = {frozenset(item.terminals) for item in branches if is_closed(item)}
    return len(pairs) - len(study.buses) >= max(_FEWEST_EXTRA_BRANCHES, _LEAST_EXTRA_SHARE * len(study.buses))


def _afresh(study: Study, connections: Connections, given: list[Place], progress: Progress) -> Study:
    placement = Placement(connections, {place.id: place for place in given})
    fill_in(placement, filter(placement.lacks_place, study.elements.values()), progress)
    places = tuple(placement.places[name] for name in study.elements if name in placement.places)
    drawing = (study.drawing or NO_DRAWING).model_copy(update={"places": places})
    return study.replace(
        drawing=clear_of(drawing, placement.bounds()) if drawing.notes or drawing.pinned_plots else drawing
    )
