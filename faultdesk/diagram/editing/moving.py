"""Moving, turning, aligning and distributing. What hangs from a bus goes with it."""

from collections.abc import Callable, Collection, Mapping
from typing import Literal

from faultdesk.diagram.editing.places import (
    along,
    bar_ends,
    has_position,
    is_upright,
    place_of,
    with_places,
    with_tap,
)
from faultdesk.graphics.geometry import Box, Point, box_round, centre_of, snap, turned, union
from faultdesk.model.drawing import End, Place
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.study import Study

Edge = Literal["left", "centre", "right", "top", "middle", "bottom"]

# The axis, and where between a box's two sides each edge lies.
_EDGES: dict[Edge, tuple[int, float]] = {
    "left": (0, 0),
    "centre": (0, 0.5),
    "right": (0, 1),
    "top": (1, 0),
    "middle": (1, 0.5),
    "bottom": (1, 1),
}


def carried(study: Study, graph: NetworkGraph, ids: Collection[str]) -> list[str]:
    """The equipment all of whose buses are among `ids`."""
    buses = {name for name in ids if isinstance(study.elements.get(name), Bus)}
    around = dict.fromkeys(name for bus in sorted(buses) for name in graph.attached(bus) if name in study.elements)
    return [name for name in around if buses.issuperset(filter(None, study.elements[name].terminals))]


def move(study: Study, graph: NetworkGraph, ids: Collection[str], dx: float, dy: float) -> Study:
    if not dx and not dy:
        return study
    moving = dict.fromkeys([*ids, *carried(study, graph, ids)])
    return _shifted(study, {name: (dx, dy) for name in moving if name in study.elements})


def _shifted(study: Study, shifts: Mapping[str, Point]) -> Study:
    places = []
    for name, (dx, dy) in shifts.items():
        element, place = study.elements[name], place_of(study, name)
        is_line = isinstance(element, Line)
        if not (dx or dy) or not (has_position(element) or is_line):
            continue
        for index, bus_id in enumerate(element.terminals):
            # A wire that ran straight to its bus stays straight, rather than bend back to where it was.
            end = place.end(index)
            may_follow = not is_line and bus_id not in shifts and end.tap is not None and not end.via
            if may_follow and end.tap == along(place_of(study, bus_id), (place.x, place.y)):
                place = with_tap(place, index, None)
        if is_line and all(element.terminals) and not place.end(0).via:
            continue
        places.append(translated(place, dx, dy))
    return with_places(study, places) if places else study


def translated(place: Place, dx: float, dy: float) -> Place:
    return _mapped(place, lambda point: (point[0] + dx, point[1] + dy))


def _mapped(place: Place, transform: Callable[[Point], Point]) -> Place:
    x, y = transform((place.x, place.y))
    ends = tuple(
        End(tap=end.tap, via=tuple(map(transform, end.via)), loose=end.loose and transform(end.loose))
        if end.via or end.loose
        else end
        for end in place.ends
    )
    return place.model_copy(update={"x": x, "y": y, "ends": ends})


def rotate(study: Study, graph: NetworkGraph, ids: Collection[str], quarter_turns: int = 1) -> Study:
    """Clockwise about their common centre."""
    standing = [place_of(study, name) for name in ids if has_position(study.elements.get(name))]
    if not standing:
        return study
    pivot = centre_of(box_round([(place.x, place.y) for place in standing]))
    if len(standing) > 1:
        pivot = snap(pivot[0]), snap(pivot[1])
    degrees = 90 * quarter_turns % 360

    def about_pivot(point: Point) -> Point:
        x, y = turned((point[0] - pivot[0], point[1] - pivot[1]), degrees)
        return pivot[0] + x, pivot[1] + y

    places: dict[str, Place] = {}
    for name in dict.fromkeys([*(place.id for place in standing), *carried(study, graph, ids)]):
        place = _mapped(place_of(study, name), about_pivot)
        turn = (place.rotation_deg + degrees) % 360 if has_position(study.elements[name]) else 0
        places[name] = place.model_copy(update={"rotation_deg": turn, "labels": {}})
    for bus in standing:
        if isinstance(study.elements[bus.id], Bus) and sum(turned((0, 1) if is_upright(bus) else (1, 0), degrees)) < 0:
            for name in graph.attached(bus.id):
                place = places.get(name) or place_of(study, name)
                index = study.elements[name].terminals.index(bus.id)
                if tap := place.end(index).tap:
                    places[name] = with_tap(place, index, -tap)
    return with_places(study, places.values())


def align(study: Study, graph: NetworkGraph, ids: Collection[str], edge: Edge) -> Study:
    boxes = _leaders(study, graph, ids)
    axis, share = _EDGES[edge]

    def edge_of(box: Box) -> float:
        return box[axis] + share * (box[axis + 2] - box[axis])

    target = edge_of(union(boxes.values()))
    target = snap(target) if share == 0.5 else target
    return _with_followers(study, graph, axis, {name: target - edge_of(box) for name, box in boxes.items()})


def distribute(study: Study, graph: NetworkGraph, ids: Collection[str], axis: int) -> Study:
    """Even steps between centres, across the page (axis 0) or down it (axis 1). The outer two stay."""
    centres = sorted((centre_of(box)[axis], name) for name, box in _leaders(study, graph, ids).items())
    if len(centres) < 3:
        return study
    first, step = centres[0][0], (centres[-1][0] - centres[0][0]) / (len(centres) - 1)
    shifts = {name: snap(first + count * step) - at for count, (at, name) in enumerate(centres[1:-1], start=1)}
    return _with_followers(study, graph, axis, shifts | {centres[0][1]: 0, centres[-1][1]: 0})


def _leaders(study: Study, graph: NetworkGraph, ids: Collection[str]) -> dict[str, Box]:
    """A rubber band catches loads with their buses. Lining those up too would put them on the bars."""
    followers = set(carried(study, graph, ids))
    leaders = [name for name in ids if name not in followers and has_position(study.elements.get(name))]
    return {name: box_round(bar_ends(place_of(study, name))) for name in leaders}


def _with_followers(study: Study, graph: NetworkGraph, axis: int, shifts: dict[str, float]) -> Study:
    for name in carried(study, graph, shifts):
        buses = [shifts[bus] for bus in study.elements[name].terminals if bus]
        shifts[name] = buses[0] if len(set(buses)) == 1 else snap(sum(buses) / len(buses))
    return _shifted(study, {name: (0, shift) if axis else (shift, 0) for name, shift in shifts.items()})
