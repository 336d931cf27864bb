"""The symbols and wires that a route must avoid."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from faultdesk.diagram.wiring.routing import Route
from faultdesk.graphics.geometry import Box, Point, overlap, segment_box
from faultdesk.graphics.spatial_index import SpatialIndex

_CLEARANCE = 6.0
_WIRE_GAP = 4.0


class Obstacles:
    """For one leg of a wire. `owners` are the bus or symbol at each of its `ends`, which it may touch there."""

    def __init__(
        self, bodies: SpatialIndex, ends: Sequence[Point], owners: Sequence[str], wires: list[Box], gear: list[Box]
    ) -> None:
        self._bodies, self._ends, self._owners, self._wires, self._gear = bodies, ends, owners, wires, gear
        self._met: dict[tuple[Point, Point], list[tuple[str | None, Box]]] = {}

    def hit_by(self, path: Route) -> list[Box]:
        hits, last = [], len(path) - 2
        for position, segment in enumerate(pairwise(path)):
            if (met := self._met.get(segment)) is None:
                met = self._met[segment] = self._meets(*segment)
            joined = (self._owners[0] if position == 0 else "", self._owners[1] if position == last else "")
            hits += [box for name, box in met if name not in joined]
        return hits

    def _meets(self, a: Point, b: Point) -> list[tuple[str | None, Box]]:
        run = [segment_box(a, b)]
        met: list[tuple[str | None, Box]] = [*sorted(self._bodies.touching(segment_box(a, b, _CLEARANCE)))]
        met += [(None, box) for box in crossed(run, self._gear)]
        along: list[tuple[str | None, Box]] = [(None, box) for box in shared(run, self._wires)]
        # No path avoids what lies on one of its ends, so searching for one would only waste time.
        return [(name, box) for name, box in met if name in self._owners or not self._covers_an_end(box)] + along

    def _covers_an_end(self, box: Box) -> bool:
        return any(overlap(box, segment_box(end, end, _CLEARANCE)) for end in self._ends)


def runs_of(routes: Iterable[Route]) -> list[Box]:
    return [segment_box(a, b) for route in routes for a, b in pairwise(route)]


def crossed(runs: list[Box], boxes: list[Box]) -> list[Box]:
    return [box for run in runs for box in boxes if overlap(run, box)]


def shared(runs: list[Box], others: list[Box]) -> list[Box]:
    """Those of `others` that lie along one of `runs`. Crossing is fine."""
    found = []
    for left, top, right, bottom in runs:
        if top == bottom:
            found += [
                o for o in others if o[1] == o[3] and abs(o[1] - top) < _WIRE_GAP and o[0] < right and left < o[2]
            ]
        else:
            found += [
                o for o in others if o[0] == o[2] and abs(o[0] - left) < _WIRE_GAP and o[1] < bottom and top < o[3]
            ]
    return found
