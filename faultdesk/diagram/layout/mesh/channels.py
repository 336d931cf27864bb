"""Lays the level runs of wire in the channels between a mesh's rows, and so gives each row its y."""

import heapq
import math
from itertools import accumulate, combinations

import numpy as np

from faultdesk.diagram.layout.mesh.frame import ABOVE, BELOW, Hop, MeshColumn, MeshFrame
from faultdesk.graphics.geometry import GRID

_LEAST_HEIGHT = 110.0
_NAME_ROOM, _CLEARANCE = 40.0, 20.0
_DEEPEST_STACK = 400.0


def span_of(hop: Hop) -> tuple[float, float]:
    start, end = hop.start.x + hop.offset, hop.end.x
    return (start, end) if start < end else (end, start)


def _ends(hop: Hop) -> tuple[list[float], list[float]]:
    """The x at which it meets the row over its channel, and the row under it."""
    ends: tuple[list[float], list[float]] = [], []
    ends[hop.start.row == hop.channel].append(hop.start.x + hop.offset)
    ends[hop.end.row == hop.channel].append(hop.end.x)
    return ends


def row_heights(frame: MeshFrame) -> list[float]:
    """The y of each row, and last that of the drawing's lower edge. Sets each hop's depth under the row above."""
    hanging: list[list[MeshColumn]] = [[] for _ in frame.channels]
    standing: list[list[MeshColumn]] = [[] for _ in frame.channels]
    for bar in frame.bars.values():
        hanging[bar.row + 1] += bar.sides[BELOW]
        standing[bar.row] += bar.sides[ABOVE]
    heights = []
    for channel, hops in enumerate(frame.channels):
        bent = [hop for hop in hops if hop.start.x + hop.offset != hop.end.x]
        height = _stacked(bent, hanging[channel], standing[channel]) or _packed(
            bent, hanging[channel], standing[channel]
        )
        _step_aside(bent)
        heights.append(max(height, _LEAST_HEIGHT * (0 < channel < len(frame.rows))))
    return list(accumulate(heights))


def _uncrossed_order(hop: Hop) -> tuple[int, float]:
    """From the top of the channel down."""
    (upper, lower), (left, right) = _ends(hop), span_of(hop)
    if not upper or not lower:
        return (0, right - left) if upper else (3, left - right)
    return (1, -upper[0]) if upper[0] < lower[0] else (2, upper[0])


def _cells(left: float, right: float) -> slice:
    return slice(max(0, int(left // GRID)), math.ceil(right / GRID) + 1)


def _footprint(column: MeshColumn) -> slice:
    return _cells(column.x - column.left, column.x + column.right) if column.drop else _cells(column.x, column.x)


def _stacked(hops: list[Hop], hanging: list[MeshColumn], standing: list[MeshColumn]) -> float | None:
    """Each run lies just under what is already there, with room for its name. None if that grows too deep."""
    edges = [column.x + column.right for column in (*hanging, *standing)] + [span_of(hop)[1] for hop in hops]
    taken = np.full(math.ceil(max(edges, default=0) / GRID) + 2, _CLEARANCE / 2)
    for column in hanging:
        taken[_footprint(column)] = np.maximum(taken[_footprint(column)], column.reach)
    for hop in sorted(hops, key=_uncrossed_order):
        left, right = span_of(hop)
        cells = _cells(left - GRID, right + GRID)
        hop.depth = float(taken[cells].max()) + (_NAME_ROOM if 0 < hop.name_width < right - left else _CLEARANCE)
        if hop.depth > _DEEPEST_STACK:
            return None
        taken[cells] = hop.depth
    under = [taken[_footprint(column)].max() + column.reach + _CLEARANCE for column in standing]
    return float(max([taken.max() + _CLEARANCE + GRID, *under]))


def _packed(hops: list[Hop], hanging: list[MeshColumn], standing: list[MeshColumn]) -> float:
    """On as few tracks as there can be, whatever crosses."""
    top = max((column.reach for column in hanging), default=0.0) + _NAME_ROOM
    busy: list[tuple[float, int]] = []
    free: list[int] = []
    for hop in sorted(hops, key=span_of):
        left, right = span_of(hop)
        while busy and busy[0][0] < left - _CLEARANCE:
            heapq.heappush(free, heapq.heappop(busy)[1])
        track = heapq.heappop(free) if free else len(busy)
        heapq.heappush(busy, (right, track))
        hop.depth = top + track * _CLEARANCE
    return max(hop.depth for hop in hops) + max((column.reach for column in standing), default=0.0) + _NAME_ROOM


def _step_aside(hops: list[Hop]) -> None:
    """Where a wire from above would run on into one from below, the lower one moves half a pitch."""
    from_above = {x: hop for hop in hops for x in _ends(hop)[0]}
    for hop in hops:
        for column in (hop.start, hop.end):
            other = from_above.get(column.x) if column.row == hop.channel else None
            if other and other.depth >= hop.depth:
                column.x += GRID


def crossings(frame: MeshFrame) -> int:
    count = 0
    for hops in frame.channels:
        wires = [(hop.depth, span_of(hop), _ends(hop)) for hop in hops]
        for pair in combinations(wires, 2):
            for (level, (left, right), _), (depth, span, (upper, lower)) in (pair, pair[::-1]):
                passing = upper if depth > level or span[0] == span[1] else lower
                count += sum(left < x < right for x in passing)
    return count
