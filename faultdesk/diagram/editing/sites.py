"""Where the end of a wire lands: on a bus, part of the way along a line, or on empty paper."""

from collections.abc import Container
from typing import NamedTuple

from faultdesk.diagram.editing.picking import nearest_bus, nearest_wire, pick
from faultdesk.diagram.editing.places import nearest_on_bar
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import GRID, Point, length_to, point_along, snap
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus

_SIGHT = 500.0


class WireLanding(NamedTuple):
    point: Point
    bus: str = ""
    line: str = ""

    @property
    def is_paper(self) -> bool:
        return not self.bus and not self.line


def site_at(scene: Scene, point: Point, reach: float, on_grid: bool = True, skip: Container[str] = ()) -> WireLanding:
    gridded = (snap(point[0]), snap(point[1])) if on_grid else point
    if bus := nearest_bus(scene, point, reach, skip):
        return WireLanding(nearest_on_bar(scene.places[bus], point, on_grid), bus=bus)
    wire = nearest_wire(scene, point, reach, skip)
    if wire and isinstance(scene.study.elements[wire.id], Line):
        route = scene.shape_of(wire.id).wires[0]
        return WireLanding(point_along(route, length_to(route, gridded))[0], line=wire.id)
    return WireLanding(_in_line_with_buses(scene, gridded) if on_grid else gridded)


def site_behind_symbol(scene: Scene, point: Point, reach: float, skip: Container[str] = ()) -> WireLanding | None:
    """Where the symbol or wire under the point meets its bus. A new bus there would only look connected."""
    picked = pick(scene, point, reach)
    if picked is None or picked.id in skip:
        return None
    element, wires = scene.study.elements[picked.id], scene.shape_of(picked.id).wires
    if isinstance(element, Line) or picked.end >= min(len(wires), len(element.terminals)):
        return None
    bus = element.terminals[picked.end]
    return WireLanding(wires[picked.end][0], bus=bus) if isinstance(scene.study.elements.get(bus), Bus) else None


def _in_line_with_buses(scene: Scene, point: Point) -> Point:
    """A point one grid step off a nearby bus's row or column was meant to be on it."""
    x, y = point
    row, column = (x - _SIGHT, y - GRID, x + _SIGHT, y + GRID), (x - GRID, y - _SIGHT, x + GRID, y + _SIGHT)
    names = {*scene.ids_in(row), *scene.ids_in(column)}
    buses = [scene.places[name] for name in names if isinstance(scene.study.elements[name], Bus)]
    xs = [(abs(bus.x - x), bus.x) for bus in buses if abs(bus.x - x) <= GRID and not bus.x % GRID]
    ys = [(abs(bus.y - y), bus.y) for bus in buses if abs(bus.y - y) <= GRID and not bus.y % GRID]
    return min(xs, default=(0, x))[1], min(ys, default=(0, y))[1]
