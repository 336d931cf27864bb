"""What lies under a point. It reads the geometry, so it works at any zoom and without a window."""

import math
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from faultdesk.diagram.editing.places import bar_ends, has_position, is_mounted, nearest_on_bar
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import (
    Box,
    Direction,
    Point,
    box_round,
    length_to,
    nearest_in,
    path_length,
    segment_box,
    union,
)
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Coupling, Line
from faultdesk.model.equipment.buses import Bus

_MOST_TO_ROUTE = 600
_NEIGHBOUR_REACHES = (200.0, 600.0, 1800.0)


class Picked(NamedTuple):
    id: str
    end: int = 0
    """The nearest of its terminals."""
    on_wire: bool = False


def gap_to_box(box: Box, point: Point) -> float:
    return math.dist(nearest_in(box, point), point)


def gap_to_wire(wire: Sequence[Point], point: Point) -> float:
    return min((gap_to_box(segment_box(a, b), point) for a, b in pairwise(wire)), default=math.inf)


def pick(scene: Scene, point: Point, reach: float) -> Picked | None:
    """A device before the bus beside it, a bus before a symbol, and a symbol before a wire."""
    bodies = [
        (gap_to_box(body, point), element)
        for element in _near(scene, point, reach)
        if not isinstance(element, Bus) and (body := scene.shape_of(element.id).body)
    ]
    gap, element = min(bodies, key=lambda pair: (pair[0], not is_mounted(pair[1])), default=(math.inf, None))
    if gap > 0 and (bus := nearest_bus(scene, point, min(reach, gap))):
        return Picked(bus)
    if element and gap <= reach / 2:
        wires = scene.shape_of(element.id).wires
        return Picked(element.id, min(range(len(wires)), key=lambda k: math.dist(wires[k][-1], point), default=0))
    if wire := nearest_wire(scene, point, reach):
        return wire
    couplings = (element for element in _near(scene, point, reach) if isinstance(element, Coupling))
    return next((Picked(c.id) for c in couplings if gap_to_box(scene.shape_of(c.id).box, point) <= reach), None)


def nearest_bus(scene: Scene, point: Point, reach: float, skip: Container[str] = ()) -> str:
    gaps = [
        (math.dist(nearest_on_bar(scene.places[element.id], point), point), element.id)
        for element in _near(scene, point, reach)
        if isinstance(element, Bus) and element.id not in skip
    ]
    gap, bus = min(gaps, default=(math.inf, ""))
    return bus if gap <= reach else ""


def nearest_wire(scene: Scene, point: Point, reach: float, skip: Container[str] = ()) -> Picked | None:
    gaps = [
        (gap_to_wire(wire, point), element.id, index)
        for element in _near(scene, point, reach)
        if element.terminals and element.id not in skip
        for index, wire in enumerate(scene.shape_of(element.id).wires)
    ]
    gap, name, index = min(gaps, default=(math.inf, "", 0))
    if gap > reach:
        return None
    if isinstance(scene.study.elements[name], Line):
        route = scene.shape_of(name).wires[0]
        index = int(length_to(route, point) > path_length(route) / 2)
    return Picked(name, index, on_wire=True)


def enclosed(scene: Scene, box: Box) -> list[str]:
    """The buses and symbols that a rubber band touches, and the lines and devices between them.

    Nothing is routed for this, so a band round a whole large network is quick.
    """
    elements = [scene.study.elements[name] for name in scene.ids_in(box)]
    chosen = {e.id for e in elements if has_position(e) and _touch(box, box_round(bar_ends(scene.places[e.id])))}
    if len(elements) <= _MOST_TO_ROUTE:
        others = (element for element in elements if not has_position(element))
        chosen |= {e.id for e in others if _holds(box, scene.shape_of(e.id).body or scene.shape_of(e.id).box)}
    chosen |= {e.id for e in elements if isinstance(e, Line) and chosen.issuperset(e.terminals)}
    chosen |= {e.id for e in elements if is_mounted(e) and chosen.issuperset(e.branch_end)}
    return [element.id for element in elements if element.id in chosen]


def extent_of(scene: Scene, ids: Iterable[str]) -> Box | None:
    """The box round those that exist. For many it goes by their places, and routes nothing."""
    known = scene.study.elements
    names = [name for name in ids if name in known]
    if len(names) <= _MOST_TO_ROUTE:
        return union(scene.shape_of(name).box for name in names) if names else None
    standing = [other for name in names for other in (name, *known[name].terminals) if has_position(known.get(other))]
    return box_round([end for name in standing for end in bar_ends(scene.places[name])]) if standing else None


def neighbour(scene: Scene, start: Point, direction: Direction, skip: str) -> str:
    """The element that lies next in that direction, for moving the selection by keyboard."""
    for reach in _NEIGHBOUR_REACHES:
        costs = []
        for element in _near(scene, start, reach):
            x, y = scene.shape_of(element.id).centre
            ahead = (x - start[0]) * direction[0] + (y - start[1]) * direction[1]
            aside = abs((x - start[0]) * direction[1] + (y - start[1]) * direction[0])
            if element.id != skip and (ahead > 0 or not skip):
                costs.append((abs(ahead) + 2 * aside, element.id))
        if costs:
            return min(costs)[1]
    return ""


def _touch(a: Box, b: Box) -> bool:
    return a[0] <= b[2] and b[0] <= a[2] and a[1] <= b[3] and b[1] <= a[3]


def _holds(outer: Box, inner: Box) -> bool:
    return outer[0] <= inner[0] and outer[1] <= inner[1] and inner[2] <= outer[2] and inner[3] <= outer[3]


def _near(scene: Scene, point: Point, reach: float) -> Iterator[Element]:
    return (scene.study.elements[name] for name in scene.ids_in(box_round([point], reach)))
