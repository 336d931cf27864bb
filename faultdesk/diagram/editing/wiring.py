"""Changing how things already drawn are wired."""

from collections.abc import Sequence

from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.diagram.editing.picking import gap_to_wire
from faultdesk.diagram.editing.places import along, bar_ends, nearest_on_bar, place_of, with_places, with_tap, with_via
from faultdesk.graphics.geometry import GRID, Point, box_round, length_to
from faultdesk.model.editing.rewiring import connect
from faultdesk.model.equipment.branches import Line
from faultdesk.model.study import Study

_PIN_REACH = 1.5 * GRID


def connect_at(study: Study, element_id: str, index: int, bus_id: str, point: Point) -> Study:
    """Slide one end along its bar, or move it to another bus."""
    bus = place_of(study, bus_id)
    place = with_tap(place_of(study, element_id), index, along(bus, nearest_on_bar(bus, point)))
    return with_places(connect(study, element_id, index, bus_id), [place])


def catch_loose_ends(draft: StudyDraft, bus_id: str) -> None:
    """Connect the loose ends that a bar has been put on."""
    bar = bar_ends(draft.place(bus_id))
    for name in draft.scene.ids_in(box_round(bar, _PIN_REACH)):
        element = draft.study.elements.get(name)
        if element is None or bus_id in element.terminals:
            continue
        for index, (bus, wire) in enumerate(zip(element.terminals, draft.scene.shape_of(name).wires, strict=False)):
            if not bus and gap_to_wire(bar, wire[0]) <= _PIN_REACH:
                draft.study = connect_at(draft.study, name, index, bus_id, wire[0])
                break


def waypoint_end(study: Study, element_id: str, index: int) -> int:
    """Which end holds the waypoints of the wire at terminal `index`."""
    return 0 if isinstance(study.elements[element_id], Line) else index


def waypoint_slot(via: Sequence[Point], wire: Sequence[Point], point: Point) -> int:
    """Where among the waypoints one added at `point` belongs."""
    reached = length_to(wire, point)
    return sum(length_to(wire, bend) < reached for bend in via)


def set_waypoints(study: Study, element_id: str, index: int, via: Sequence[Point]) -> Study:
    return with_places(study, [with_via(place_of(study, element_id), index, via)])


def tidy(study: Study, ids: Sequence[str]) -> Study:
    """Give back to automatic routing and placing the waypoints and labels that were dragged."""
    places = []
    for name in ids:
        old = place_of(study, name)
        place = old.model_copy(update={"labels": {}})
        for index in range(len(old.ends)):
            place = with_via(place, index, ())
        if place != old:
            places.append(place)
    return with_places(study, places) if places else study


def move_label(study: Study, owner: str, key: str, offset: Point | None) -> Study:
    place = place_of(study, owner)
    labels = {name: at for name, at in place.labels.items() if name != key} | ({key: offset} if offset else {})
    return with_places(study, [place.model_copy(update={"labels": labels})])
