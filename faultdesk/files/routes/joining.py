"""Joins a map's lines into a network: end to end, and where an end meets the middle of another line.

Lines that only cross are not joined. Joins are made from the nearest to the furthest.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from networkx.utils import UnionFind

from faultdesk.files.routes.features import MapPoint
from faultdesk.model.route import LonLat, distances_m, point_at, to_xyz

if TYPE_CHECKING:
    from scipy.spatial import KDTree

TOUCHING_M = 0.1
_MOST_SAMPLES = 300_000
_NEIGHBOURS = 16
# Two places that the lines already link within this many joining distances need no second link.
_DETOUR = 3

_Spot = tuple[int, float]
"""A line, and metres along it."""


@dataclass(frozen=True)
class Piece:
    """The part of one line between two joints."""

    line: int
    start: int
    end: int
    route: tuple[LonLat, ...]
    km: float


@dataclass(frozen=True)
class JoinedLines:
    pieces: list[Piece]
    places: list[LonLat]
    """Of the joints, which are numbered in the order of the lines."""
    names: dict[int, str]
    """Of the joints that a named point is at."""
    gaps_m: dict[int, float]
    """Of the joints whose lines do not touch."""
    unused_points: list[str]


def join_lines(routes: Sequence[tuple[LonLat, ...]], points: Sequence[MapPoint], join_m: float) -> JoinedLines:
    network = _Network(routes, max(join_m, TOUCHING_M))
    network.join_touching_ends()
    network.join_the_rest()
    return network.result(*network.name_joints(points))


class _Network:
    def __init__(self, routes: Sequence[tuple[LonLat, ...]], join_m: float) -> None:
        self.routes, self.join_m = routes, join_m
        self.along = [distances_m(route) for route in routes]
        self.stops = [[0.0, along[-1]] for along in self.along]
        """For each line, the metres at which it has a joint."""
        self.ends = [(line, at) for line, stops in enumerate(self.stops) for at in stops]
        self.joints, self.islands = UnionFind(), UnionFind()
        self.members: dict[_Spot, list[_Spot]] = {end: [end] for end in self.ends}
        self.gaps: list[tuple[_Spot, float]] = []
        self.step_m = max(join_m, 10.0, sum(along[-1] for along in self.along) / _MOST_SAMPLES)
        self.samples = [
            (line, along[-1] * (k + 0.5) / count)
            for line, along in enumerate(self.along)
            for count in [math.ceil(along[-1] / self.step_m)]
            for k in range(count)
        ]
        self.sample_tree = self._tree(self.samples)

    def place(self, spot: _Spot) -> LonLat:
        return point_at(self.routes[spot[0]], self.along[spot[0]], spot[1])

    def _tree(self, spots: Sequence[_Spot]) -> "KDTree":
        from scipy.spatial import KDTree  # Slow to load, and only maps need it.

        return KDTree(np.array([to_xyz(self.place(spot)) for spot in spots]).reshape(-1, 3))

    def _near(self, tree: "KDTree", targets: np.ndarray, within_m: float) -> list[list[tuple[float, int]]]:
        gaps, found = tree.query(targets, k=_NEIGHBOURS, distance_upper_bound=within_m)
        rows = zip(gaps.tolist(), found.tolist(), strict=True)
        return [[(gap, k) for gap, k in zip(*row, strict=True) if k < tree.n] for row in rows]

    def _join(self, first: _Spot, second: _Spot, gap_m: float) -> None:
        roots = {self.joints[first], self.joints[second]}
        if len(roots) > 1:
            fewer, more = sorted((self.members.pop(root) for root in roots), key=len)
            self.joints.union(first, second)
            more += fewer
            self.members[self.joints[first]] = more
            self.islands.union(first[0], second[0])
            if gap_m > TOUCHING_M:
                self.gaps.append((first, gap_m))

    def _stop_at(self, spot: _Spot, within_m: float) -> _Spot:
        """The line's joint within that distance, or else a new one."""
        line, at = spot
        stops = self.stops[line]
        k = bisect_left(stops, at)
        nearest = min(stops[max(k - 1, 0) : k + 1], key=lambda stop: abs(stop - at))
        if abs(nearest - at) <= within_m:
            return line, nearest
        stops.insert(k, at)
        self.members[spot] = [spot]
        return spot

    def join_touching_ends(self) -> None:
        first_at: dict[LonLat, _Spot] = {}
        for end in self.ends:
            self._join(first_at.setdefault(self.routes[end[0]][-1 if end[1] else 0], end), end, 0)

    def join_the_rest(self) -> None:
        ends = [spots[0] for spots in self.members.values()]
        loose = {spots[0] for spots in self.members.values() if len(spots) == 1}
        tree = self._tree(ends)
        # Touching comes first. Among gaps, an end is preferred to the middle of a line.
        offers = [
            (0 if gap <= TOUCHING_M else 2, gap, end, ends[k])
            for end, near in zip(ends, self._near(tree, tree.data, self.join_m), strict=True)
            for gap, k in near
            if ends[k] != end
        ]
        for end, xyz, near in zip(ends, tree.data, self._near_samples(tree.data), strict=True):
            own = self.members[self.joints[end]][:_NEIGHBOURS]
            reach_m = self.join_m + self.step_m
            others = [s for s in near if not any(s[0] == line and abs(s[1] - at) <= reach_m for line, at in own)]
            offers += [(1 if gap <= TOUCHING_M else 3, gap, end, spot) for gap, spot in self._feet(xyz, others)]
        on_a_line: set[_Spot] = set()
        for rank, gap, end, other in sorted(offers):
            is_apart = self.islands[end[0]] != self.islands[other[0]]
            if rank == 3 and (self.joints[end] in on_a_line or not (is_apart or end in loose)):
                continue
            if rank == 2 and not (is_apart or end in loose):
                continue
            if rank and not is_apart and self._is_linked(end, other, _DETOUR * (gap if rank == 1 else self.join_m)):
                continue
            self._join(end, self._stop_at(other, max(gap, TOUCHING_M) if rank % 2 else 0), gap)
            if rank % 2:
                on_a_line.add(self.joints[end])

    def _near_samples(self, targets: np.ndarray) -> Iterator[list[_Spot]]:
        for near in self._near(self.sample_tree, targets, self.join_m + self.step_m / 2):
            yield [self.samples[k] for _, k in near]

    def _feet(self, xyz: Sequence[float], samples: Sequence[_Spot]) -> list[tuple[float, _Spot]]:
        """The nearest spot of each sampled line, if it is within the joining distance."""
        best: dict[int, tuple[float, _Spot]] = {}
        for line, middle in samples:
            along = self.along[line]
            low, high = max(middle - self.step_m / 2, 0), min(middle + self.step_m / 2, along[-1])
            marks = [low, *along[bisect_right(along, low) : bisect_left(along, high)], high]
            corners = [to_xyz(self.place((line, at))) for at in marks]
            for (start_m, end_m), (start, end) in zip(pairwise(marks), pairwise(corners), strict=True):
                span = [b - a for a, b in zip(start, end, strict=True)]
                dot = sum(d * (p - a) for d, p, a in zip(span, xyz, start, strict=True))
                share = min(max(dot / (sum(d * d for d in span) or 1), 0), 1)
                gap = math.dist(xyz, [a + share * d for a, d in zip(start, span, strict=True)])
                if gap <= self.join_m and (line not in best or gap < best[line][0]):
                    best[line] = float(gap), (line, float(start_m + share * (end_m - start_m)))
        return list(best.values())

    def _is_linked(self, start: _Spot, goal: _Spot, within_m: float) -> bool:
        """Whether the lines lead from a joint to a spot within that many metres."""
        left = {self.joints[start]: within_m}
        waiting = list(left)
        while waiting:
            joint = waiting.pop()
            for line, at in self.members[joint]:
                if line == goal[0] and abs(at - goal[1]) <= left[joint]:
                    return True
                k = bisect_left(self.stops[line], at)
                for stop in self.stops[line][max(k - 1, 0) : k + 2]:
                    rest, beyond = left[joint] - abs(stop - at), self.joints[line, stop]
                    if rest > left.get(beyond, 0):
                        left[beyond] = rest
                        waiting.append(beyond)
        return False

    def name_joints(self, points: Sequence[MapPoint]) -> tuple[dict[_Spot, str], list[str]]:
        """A point names the joint that it is near, or else cuts the line that it is on."""
        places = np.array([to_xyz(point.place) for point in points]).reshape(-1, 3)
        spots = [joined[0] for joined in self.members.values()]
        claims = [(*near[0], k) for k, near in enumerate(self._near(self._tree(spots), places, self.join_m)) if near]
        names: dict[_Spot, int] = {}
        for _, joint, k in sorted(claims):
            names.setdefault(self.joints[spots[joint]], k)
        at_joints = {k for _, _, k in claims}
        for k, near in enumerate(self._near_samples(places)):
            if k not in at_joints and (feet := self._feet(places[k].tolist(), near)):
                names.setdefault(self.joints[self._stop_at(min(feet)[1], 1.0)], k)
        used = set(names.values())
        return {j: points[k].name for j, k in names.items()}, [p.name for k, p in enumerate(points) if k not in used]

    def result(self, names: dict[_Spot, str], unused_points: list[str]) -> JoinedLines:
        numbers: dict[_Spot, int] = {}
        pieces: list[Piece] = []
        places: list[LonLat] = []

        def number(spot: _Spot) -> int:
            if self.joints[spot] not in numbers:
                numbers[self.joints[spot]] = len(places)
                places.append(self.place(spot))
            return numbers[self.joints[spot]]

        for line, (route, along) in enumerate(zip(self.routes, self.along, strict=True)):
            for low, high in pairwise(list(self.stops[line])):
                is_ring = self.joints[line, low] == self.joints[line, high]
                if is_ring and high - low <= _DETOUR * self.join_m:
                    continue
                # A line cannot start and end on one bus, so a ring gets another halfway round.
                for start, end in pairwise((low, (low + high) / 2, high) if is_ring else (low, high)):
                    inner = route[bisect_right(along, start) : bisect_left(along, end)]
                    course = (self.place((line, start)), *inner, self.place((line, end)))
                    pieces.append(Piece(line, number((line, start)), number((line, end)), course, (end - start) / 1000))
        gaps_m: dict[int, float] = defaultdict(float)
        for spot, gap in self.gaps:
            if (joint := numbers.get(self.joints[spot])) is not None:
                gaps_m[joint] = max(gaps_m[joint], gap)
        named = {numbers[joint]: name for joint, name in names.items() if joint in numbers}
        return JoinedLines(pieces, places, named, dict(gaps_m), unused_points)
