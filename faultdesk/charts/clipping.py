"""Cuts lines and areas to a box, since primitives have no clipping of their own."""

import math
from collections.abc import Sequence
from itertools import pairwise

from faultdesk.graphics.geometry import Box, Point


def _between(start: Point, end: Point, share: float) -> Point:
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def _inside_shares(start: Point, end: Point, box: Box) -> tuple[float, float] | None:
    """Where a segment enters and leaves the box (Liang and Barsky)."""
    enters, leaves = 0.0, 1.0
    for axis in (0, 1):
        step = end[axis] - start[axis]
        to_low, to_high = box[axis] - start[axis], box[axis + 2] - start[axis]
        if not step:
            if to_low > 0 or to_high < 0:
                return None
            continue
        first, last = sorted((to_low / step, to_high / step))
        enters, leaves = max(enters, first), min(leaves, last)
    return (enters, leaves) if enters <= leaves else None


def clipped_lines(points: Sequence[Point], box: Box) -> list[tuple[Point, ...]]:
    """The runs of a polyline that lie in the box. A NaN point breaks the line."""
    runs: list[list[Point]] = []
    continues = False
    for start, end in pairwise(points):
        shares = None if math.isnan(sum(start) + sum(end)) else _inside_shares(start, end, box)
        if shares is not None:
            if not continues:
                runs.append([_between(start, end, shares[0])])
            runs[-1].append(_between(start, end, shares[1]))
        continues = shares is not None and shares[1] == 1
    return [tuple(run) for run in runs]


def clipped_area(points: Sequence[Point], box: Box) -> tuple[Point, ...]:
    """The part of a polygon that lies in the box (Sutherland and Hodgman)."""
    outline = [point for point in points if not math.isnan(sum(point))]
    for side, edge in enumerate(box):
        axis, sign = side % 2, 1 if side < 2 else -1
        kept: list[Point] = []
        for start, end in pairwise([*outline, *outline[:1]]):
            start_depth, end_depth = sign * (start[axis] - edge), sign * (end[axis] - edge)
            if start_depth >= 0:
                kept.append(start)
            if (start_depth >= 0) != (end_depth >= 0):
                kept.append(_between(start, end, start_depth / (start_depth - end_depth)))
        outline = kept
    return tuple(outline)
