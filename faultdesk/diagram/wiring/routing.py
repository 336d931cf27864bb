"""Finds an orthogonal path between two points that goes round what is in the way."""

import heapq
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from faultdesk.graphics.geometry import (
    GRID,
    Box,
    Direction,
    Point,
    distance,
    heading,
    opposite,
    snap,
    stepped,
    straightened,
)  # fmt: skip

SHORTEST_LEAD = 2 * GRID
_BEND_COST = 40.0
_SHORT_LEAD_COST = 6.0

Route = tuple[Point, ...]
Blockers = Callable[[Route], list[Box]]
"""The boxes that a path runs into."""


class Port(NamedTuple):
    point: Point
    ways: tuple[Direction, ...]
    """The directions in which a wire may leave it."""
    lead: float = 0.0
    """The straight run that it would like before the first bend."""


def find_route(start: Port, end: Port, blockers: Blockers, skip: int, tries: int) -> Route:
    """The cheapest clear path, or else the least blocked one. `skip` passes over that many clear paths."""
    if start.point == end.point and not start.lead:
        return start.point, end.point
    for path in _plain_paths(start, end):
        if not skip and not blockers(path):
            return path
    return _Search(start, end).run(blockers, skip, tries)


def _plain_paths(start: Port, end: Port) -> Iterator[Route]:
    """Straight, with one bend, or with a step half way."""
    a, b = start.point, end.point
    if a[0] == b[0] or a[1] == b[1]:
        if a != b and heading(a, b) in start.ways and heading(b, a) in end.ways:
            yield a, b
        return
    for corner in ((a[0], b[1]), (b[0], a[1])):
        allowed = heading(a, corner) in start.ways and heading(b, corner) in end.ways
        if allowed and distance(a, corner) >= start.lead and distance(b, corner) >= end.lead:
            yield a, corner, b
    x, y = snap((a[0] + b[0]) / 2), snap((a[1] + b[1]) / 2)
    for first, second in (((a[0], y), (b[0], y)), ((x, a[1]), (x, b[1]))):
        allowed = heading(a, first) in start.ways and heading(b, second) in end.ways
        if allowed and distance(a, first) >= max(start.lead, GRID) and distance(b, second) >= max(end.lead, GRID):
            yield a, first, second, b


class _Search:
    """Each path leaves both ports and crosses over in one lane. A blocked path suggests the lanes beside the block."""

    def __init__(self, start: Port, end: Port) -> None:
        self._start, self._end = start, end
        self._waiting: list[tuple[float, Route]] = []
        self._seen: set[Route] = set()
        self._lanes: set[tuple[int, float]] = set()
        a, b = start.point, end.point
        self._middle = snap((a[0] + b[0]) / 2), snap((a[1] + b[1]) / 2)
        leads = dict.fromkeys([(start.lead, end.lead), (min(start.lead, GRID), min(end.lead, GRID))])
        self._exits = dict.fromkeys(
            (stepped(a, out, first), stepped(b, back, last))
            for first, last in leads
            for out in start.ways
            for back in end.ways
        )
        for axis in (0, 1):
            for pair in self._exits:
                for lane in {self._middle[axis], pair[0][axis]}:
                    self._offer(*pair, axis, lane)

    def run(self, blockers: Blockers, skip: int, tries: int) -> Route:
        if not self._waiting:
            self._add_lanes_round((*self._start.point, *self._start.point))
        a, b = self._start.point, self._end.point
        best: tuple[float, Route] = math.inf, straightened((a, (a[0], b[1]), b))
        for _ in range(tries):
            if not self._waiting:
                break
            path = heapq.heappop(self._waiting)[1]
            hits = blockers(path)
            if len(hits) < best[0] or not hits:
                best = len(hits), path
            if hits:
                self._add_lanes_round(hits[0])
            elif skip:
                skip -= 1
                self._add_lanes_round((*path[len(path) // 2], *path[len(path) // 2]))
            else:
                break
        return best[1]

    def _add_lanes_round(self, box: Box) -> None:
        for axis in (0, 1):
            self._add_lane(axis, math.floor(box[axis] / GRID - 1.5) * GRID)
            self._add_lane(axis, math.ceil(box[axis + 2] / GRID + 1.5) * GRID)

    def _add_lane(self, axis: int, lane: float) -> None:
        if (axis, lane) not in self._lanes:
            self._lanes.add((axis, lane))
            for a, b in self._exits:
                self._offer(a, b, axis, lane)

    def _offer(self, a: Point, b: Point, axis: int, lane: float) -> None:
        """Queue the path by this lane, unless it doubles back or leaves a port the wrong way."""
        start, end = self._start, self._end
        crossing = ((a[0], lane), (b[0], lane)) if axis else ((lane, a[1]), (lane, b[1]))
        points, ways, runs = [start.point], [(0, 0)], [0.0]
        for point in (a, *crossing, b, end.point):
            dx, dy = point[0] - points[-1][0], point[1] - points[-1][1]
            way = (dx > 0) - (dx < 0), (dy > 0) - (dy < 0)
            if not dx and not dy:
                continue
            if way == ways[-1]:
                points[-1] = point
                runs[-1] += abs(dx + dy)
            elif way[0] == -ways[-1][0] and way[1] == -ways[-1][1]:
                return
            else:
                points.append(point)
                ways.append(way)
                runs.append(abs(dx + dy))
        path = tuple(points)
        if len(path) > 1 and path not in self._seen and ways[1] in start.ways and opposite(ways[-1]) in end.ways:
            self._seen.add(path)
            shortfall = max(0.0, start.lead - runs[1]) + max(0.0, end.lead - runs[-1])
            off_centre = abs(lane - self._middle[axis])
            cost = sum(runs) + _BEND_COST * len(path) + _SHORT_LEAD_COST * shortfall
            heapq.heappush(self._waiting, (cost + (1 + off_centre / 100 if off_centre else 0), path))
