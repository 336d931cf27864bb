"""Candidate positions for a label's top left corner, best first."""

import math
from collections.abc import Iterator, Sequence

from faultdesk.graphics.geometry import Box, Point, centre_of, point_along

Size = tuple[float, float]

GAP = 4.0
_WIRE_GAP = 8.0
_SLIDE = 8.0
_MOST_SLIDES = 14
_RING_STEP = 12.0
_MOST_RINGS = 30


def beside(box: Box, size: Size, sides: str) -> Iterator[Point]:
    """`sides` lists compass points, such as "e w ne"."""
    (x, y), (width, height) = centre_of(box), size
    for side in sides.split():
        left = box[2] + GAP if "e" in side else box[0] - GAP - width if "w" in side else x - width / 2
        top = box[3] + GAP - 1 if "s" in side else box[1] - GAP + 1 - height if "n" in side else y - height / 2
        yield left, top


def round_symbol(body: Box, size: Size, sides: str = "e w s n") -> Iterator[Point]:
    yield from beside(body, size, sides)
    for slide in (_SLIDE, -_SLIDE, 2 * _SLIDE, -2 * _SLIDE, 3 * _SLIDE, -3 * _SLIDE):
        for side, (x, y) in zip(sides.split(), beside(body, size, sides), strict=True):
            yield (x, y + slide) if side in "ew" else (x + slide, y)
    yield from beside(body, size, "ne se nw sw")


def round_dot(body: Box, size: Size) -> Iterator[Point]:
    yield from beside((body[0] - 2, body[1], body[2] + 2, body[3]), size, "w nw sw e ne se n s")


def round_bar(body: Box, size: Size, at_start: bool) -> Iterator[Point]:
    """Beyond one end, or else along either side from that end, or else at the other end."""
    left, top, right, bottom = body
    width, height = size
    upright = bottom - top > right - left
    ends = ("n", "s") if upright else ("w", "e")
    yield from beside(body, size, ends[not at_start])
    room = (bottom - top - height) if upright else (right - left - width)
    slides = [step * 1.25 * _SLIDE for step in range(_MOST_SLIDES) if step * 1.25 * _SLIDE <= max(room, 0)]
    for from_start in (at_start, not at_start):
        for slide in (0.0, -15.0, -30.0, *slides[1:]):
            along = slide if from_start else room - slide
            if upright:
                yield from ((right + GAP + 2, top + along), (left - GAP - 2 - width, top + along))
            else:
                yield from ((left + along, top - GAP - height), (left + along, bottom + GAP))
        if from_start == at_start:
            yield from beside(body, size, ends[at_start])


def stacked(other: Box, size: Size, owner_x: float) -> Iterator[Point]:
    """Directly under or over another label, so that the two read as one."""
    x = aligned(other, size[0], owner_x)
    yield from ((x, other[3] + 1), (x, other[1] - 1 - size[1]))


def aligned(box: Box, width: float, owner_x: float) -> float:
    """The left edge of something lined up with a box: flush with the side nearest its owner, or centred on it."""
    if abs(box[0] + box[2] - 2 * owner_x) < 1:
        return owner_x - width / 2
    return box[2] - width if box[2] <= owner_x else box[0]


def along_wire(route: Sequence[Point], start: float, end: float, size: Size, first_side: int) -> Iterator[Point]:
    """Beside a wire, starting at one length along it and sliding towards another. Side 1 is right or above."""
    count = min(_MOST_SLIDES, max(0, int((end - start) / _SLIDE)))
    for lengths in ([0, 1, 2], range(3, count + 1)):
        for side in (first_side, -first_side):
            for step in lengths:
                if step <= count:
                    (x, y), way = point_along(route, start + step * _SLIDE)
                    yield _wire_spot(x, y, way, size, side, (1 - sum(way)) / 2)


def mid_wire(route: Sequence[Point], middle: float, reach: float, size: Size, first_side: int) -> Iterator[Point]:
    """Centred beside a wire at one length along it, or up to `reach` from there."""
    step = max(_SLIDE, reach / _MOST_SLIDES)
    slides = [0.0, *(sign * step * k for k in range(1, int(reach / step) + 1) for sign in (1, -1))]
    for group in (slides[:7], slides[7:]):
        for side in (first_side, -first_side):
            for slide in group:
                (x, y), way = point_along(route, middle + slide)
                yield _wire_spot(x, y, way, size, side if way[1] else -side, 0.5)


def _wire_spot(x: float, y: float, way: Point, size: Size, side: int, share_before: float) -> Point:
    width, height = size
    if way[1]:
        return (x + _WIRE_GAP if side > 0 else x - _WIRE_GAP - width), y - height * share_before
    return x - width * share_before, (y - _WIRE_GAP + 2 - height if side > 0 else y + _WIRE_GAP - 2)


def further_out(anchor: Point, size: Size) -> Iterator[Point]:
    """The last resort: rings round the anchor."""
    width, height = size
    for ring in range(1, _MOST_RINGS):
        count = min(8 + 4 * ring, 24)
        for step in range(count):
            angle = 2 * math.pi * step / count
            reach_x, reach_y = ring * _RING_STEP + width / 2, ring * _RING_STEP + height / 2
            dx, dy = (max(-1.0, min(1.0, 1.3 * part)) for part in (math.cos(angle), -math.sin(angle)))
            yield anchor[0] + reach_x * dx - width / 2, anchor[1] + reach_y * dy - height / 2
