"""Looks for empty paper in a drawing."""

from collections.abc import Iterator
from itertools import pairwise

from faultdesk.diagram.placement import Placement, bar_point, is_upright, tap_towards
from faultdesk.diagram.wiring.wires import Wiring
from faultdesk.graphics.geometry import GRID, Box, Point, overlap, segment_box
from faultdesk.model.drawing import Place
from faultdesk.model.equipment.branches import Line

_ROOMY_TAPS = 6 * GRID
_TAPS_TRIED_EACH_WAY = 40


def rings(count: int, first: int = 0) -> Iterator[tuple[int, int]]:
    """Whole steps from the origin, ring by ring, the nearest and those to the right and below first."""
    for ring in range(first, count):
        steps = {step for k in range(-ring, ring + 1) for step in ((k, ring), (k, -ring), (ring, k), (-ring, k))}
        yield from sorted(steps, key=lambda step: (abs(step[0]) + abs(step[1]), abs(step[1]), -step[1], -step[0]))


class FreeSpace:
    def __init__(self, placement: Placement) -> None:
        self._placement, self._wiring = placement, Wiring(placement)
        self._used_taps: dict[str, list[float]] = {}

    def take(self, place: Place) -> None:
        self._placement.put(place)
        self._wiring.forget(())
        for bus in self._placement.elements[place.id].terminals if self._used_taps else ():
            if bus in self._used_taps:
                self._used_taps[bus] += self._taps_of(place.id, bus)

    def is_free(self, box: Box, of_wires: bool = True) -> bool:
        placement = self._placement
        if placement.bodies.touching(box) or any(overlap(box, other) for other in placement.reserved):
            return False
        return not of_wires or not any(
            overlap(box, segment_box(a, b))
            for name in placement.reaches.names_in(box)
            for route in self._wiring.routes(placement.elements[name])
            for a, b in pairwise(route)
        )

    def taps(self, bar: Place, aim: Point) -> list[float]:
        """Taps on a bar, best first: with room beside them, then near `aim`."""
        if not bar.length:
            return [0.0]
        if bar.id not in self._used_taps:
            wired = self._placement.connections.at_bus.get(bar.id, ())
            self._used_taps[bar.id] = [tap for name in wired for tap in self._taps_of(name, bar.id)]
        wish = round(tap_towards(bar, aim) / GRID) * GRID
        nearby = [wish + step * GRID for step in range(-_TAPS_TRIED_EACH_WAY, _TAPS_TRIED_EACH_WAY + 1)]
        taps = [tap for tap in nearby if abs(tap) <= bar.length / 2 - GRID] or [0.0]
        used = [tap for tap in self._used_taps[bar.id] if taps[0] - _ROOMY_TAPS < tap < taps[-1] + _ROOMY_TAPS]
        return sorted(
            taps, key=lambda tap: (-min([_ROOMY_TAPS, *[abs(tap - other) for other in used]]), abs(tap - wish))
        )

    def best_point(self, bar: Place, aim: Point) -> Point:
        return bar_point(bar, self.taps(bar, aim)[0])

    def _taps_of(self, name: str, bus: str) -> list[float]:
        element, bar = self._placement.elements[name], self._placement.bus_place(bus)
        if bar is None or name not in self._placement.places:
            return []
        stops = self._placement.stops(element)
        points = (stops[0][0], stops[0][-1]) if isinstance(element, Line) else [wire[0] for wire in stops]
        centre, axis = (bar.x, bar.y), is_upright(bar)
        return [point[axis] - centre[axis] for point, at in zip(points, element.terminals, strict=True) if at == bus]
