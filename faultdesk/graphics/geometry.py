"""Points, boxes and orthogonal polylines."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

GRID = 10.0

Point = tuple[float, float]
Box = tuple[float, float, float, float]
"""Left, top, right, bottom."""
Direction = tuple[int, int]

UP: Direction = (0, -1)
RIGHT: Direction = (1, 0)
DOWN: Direction = (0, 1)
LEFT: Direction = (-1, 0)
DIRECTIONS = (DOWN, RIGHT, LEFT, UP)


def snap(value: float) -> float:
    return round(value / GRID) * GRID


def turned(point: Point, rotation_deg: int) -> Point:
    """Clockwise about the origin, by a multiple of 90°."""
    x, y = point
    return ((x, y), (-y, x), (-x, -y), (y, -x))[rotation_deg // 90 % 4]


def heading(start: Point, end: Point) -> Direction:
    """The main direction from one point to another."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    if abs(dx) > abs(dy):
        return RIGHT if dx > 0 else LEFT
    return UP if dy < 0 else DOWN


def opposite(direction: Direction) -> Direction:
    return -direction[0], -direction[1]


def stepped(point: Point, direction: Direction, distance: float) -> Point:
    return point[0] + direction[0] * distance, point[1] + direction[1] * distance


def box_round(points: Iterable[Point], margin: float = 0.0) -> Box:
    xs, ys = zip(*points, strict=True)
    return min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin


def segment_box(a: Point, b: Point, margin: float = 0.0) -> Box:
    left, right = (a[0], b[0]) if a[0] < b[0] else (b[0], a[0])
    top, bottom = (a[1], b[1]) if a[1] < b[1] else (b[1], a[1])
    return left - margin, top - margin, right + margin, bottom + margin


def grown(box: Box, margin: float) -> Box:
    return box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin


def union(boxes: Iterable[Box]) -> Box:
    """The box round them all; a point at the origin if there are none."""
    columns = list(zip(*boxes, strict=True))
    return (min(columns[0]), min(columns[1]), max(columns[2]), max(columns[3])) if columns else (0.0, 0.0, 0.0, 0.0)


def overlap(a: Box, b: Box) -> bool:
    """Boxes that only touch do not overlap."""
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def centre_of(box: Box) -> Point:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def nearest_in(box: Box, point: Point) -> Point:
    return min(max(point[0], box[0]), box[2]), min(max(point[1], box[1]), box[3])


def distance(a: Point, b: Point) -> float:
    """Along the axes, as a wire runs."""
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def path_length(points: Sequence[Point]) -> float:
    if len(points) == 2:
        return distance(points[0], points[1])
    return sum([abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in pairwise(points)])


def point_along(points: Sequence[Point], length: float) -> tuple[Point, Direction]:
    """The point that far along an orthogonal polyline, and the direction of travel there."""
    last = None
    for a, b in pairwise(points):
        if step := abs(a[0] - b[0]) + abs(a[1] - b[1]):
            if length <= step:
                direction = heading(a, b)
                return stepped(a, direction, max(length, 0.0)), direction
            length, last = length - step, (a, b)
    return points[-1], heading(*last) if last else DOWN


def length_to(points: Sequence[Point], point: Point) -> float:
    """How far along an orthogonal polyline its nearest point to `point` lies."""
    best, travelled = (float("inf"), 0.0), 0.0
    for a, b in pairwise(points):
        near = nearest_in(segment_box(a, b), point)
        best = min(best, ((near[0] - point[0]) ** 2 + (near[1] - point[1]) ** 2, travelled + distance(a, near)))
        travelled += distance(a, b)
    return best[1]


def part_of(points: Sequence[Point], start: float, end: float) -> tuple[Point, ...]:
    """The piece of an orthogonal polyline between two lengths along it."""
    if start <= 0 and end >= path_length(points):
        return tuple(points)
    piece, travelled = [point_along(points, start)[0]], 0.0
    for a, b in pairwise(points):
        travelled += distance(a, b)
        if start < travelled < end:
            piece.append(b)
    return (*piece, point_along(points, end)[0])


def straightened(points: Iterable[Point]) -> tuple[Point, ...]:
    """Without repeated points, or points in the middle of a straight run."""
    kept: list[Point] = []
    for point in points:
        if kept and point == kept[-1]:
            continue
        if len(kept) > 1 and heading(kept[-2], kept[-1]) == heading(kept[-1], point):
            kept.pop()
        kept.append(point)
    return tuple(kept) if len(kept) > 1 else (kept[0], kept[0])
