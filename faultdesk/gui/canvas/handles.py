"""The grips on a selected bus, wire or plot."""

import math
from itertools import pairwise
from typing import Literal, NamedTuple

from faultdesk.diagram.editing.annotations import Annotation
from faultdesk.diagram.editing.places import along, point_by
from faultdesk.graphics.geometry import Point, snap
from faultdesk.graphics.primitives import Circle, Path, Primitive, rectangle
from faultdesk.gui.canvas.display import Display
from faultdesk.model.drawing import Place
from faultdesk.model.equipment.buses import Bus

HANDLE_PX = 4.5

_GRIP_OFFSET_PX = 14
_SHOWN_FROM_ZOOM = 0.3
_MOST_WIRES_AVOIDED = 40


class Handle(NamedTuple):
    kind: Literal["stretch", "pull", "end", "waypoint", "resize"]
    owner: str
    point: Point
    end: int = 0
    """A terminal, or -1 and 1 for the two sides of a bar."""
    slot: int = 0
    """Among the waypoints."""


def handles_of(display: Display, name: str, zoom: float) -> list[Handle]:
    element = display.scene.study.elements.get(name)
    if element is None or zoom < _SHOWN_FROM_ZOOM:
        return []
    place = display.scene.places.get(name)
    if isinstance(element, Bus) and place:
        # A dot's grips stand off, so that the dot itself can still be dragged.
        half = max(place.length / 2, 12 / zoom)
        stretches = [Handle("stretch", name, point_by(place, side * half), side) for side in (-1, 1)]
        return stretches + pull_grips(place, _widest_gap(display, place), zoom)
    wires = display.scene.shape_of(name).wires if element.terminals else ()
    handles = [Handle("end", name, wire[0], index) for index, wire in enumerate(wires)]
    for index, end in enumerate(place.ends if place else ()):
        handles += [Handle("waypoint", name, point, index, slot) for slot, point in enumerate(end.via)]
    return handles


def _widest_gap(display: Display, bus: Place) -> float:
    """The tap that is furthest from the wires already on a bar."""
    scene, taps = display.scene, [-bus.length / 2, bus.length / 2]
    for name in display.document.graph.attached(bus.id)[:_MOST_WIRES_AVOIDED]:
        taps.append(along(bus, scene.shape_of(name).wires[scene.study.elements[name].terminals.index(bus.id)][0]))
    start, end = max(pairwise(sorted(taps)), key=lambda gap: (gap[1] - gap[0], gap[0]))
    return snap((start + end) / 2)


def pull_grips(bus: Place, tap: float, zoom: float) -> list[Handle]:
    """On both sides of a bar. Dragging one draws a line from there."""
    if zoom < _SHOWN_FROM_ZOOM:
        return []
    return [Handle("pull", bus.id, point_by(bus, tap, side * _GRIP_OFFSET_PX / zoom), side) for side in (-1, 1)]


def plot_handles(display: Display, plot: Annotation) -> list[Handle]:
    box = display.annotations.boxes.get(plot)
    return [Handle("resize", plot.id, (box[2], box[3]))] if box and plot.kind == "plot" else []


def handle_at(handles: list[Handle], point: Point, zoom: float) -> Handle | None:
    nearest = min(handles, key=lambda handle: math.dist(handle.point, point), default=None)
    return nearest if nearest and math.dist(nearest.point, point) * zoom <= HANDLE_PX + 3.5 else None


def handle_shapes(handle: Handle, zoom: float) -> list[Primitive]:
    (x, y), size, width = handle.point, HANDLE_PX / zoom, 1.3 / zoom
    if handle.kind in ("stretch", "resize"):
        return [rectangle((x - size, y - size, x + size, y + size), "selection", width, "paper")]
    if handle.kind in ("end", "waypoint"):
        return [Circle(x, y, size, "selection", width, "paper" if handle.kind == "end" else "selection")]
    arm = 0.8 * size
    return [
        Circle(x, y, 1.4 * size, "", 0, "selection"),
        Path(((x - arm, y), (x + arm, y)), "paper", width),
        Path(((x, y - arm), (x, y + arm)), "paper", width),
    ]
