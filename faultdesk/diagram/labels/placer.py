"""Places labels where they overlap nothing, and records the areas that they take."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice, product
from typing import NamedTuple, TypeVar

from faultdesk.diagram.labels.nameplates import WIDEST_LABEL
from faultdesk.diagram.labels.positions import Size, aligned, further_out
from faultdesk.diagram.shapes import Label
from faultdesk.graphics.geometry import Box, Point, grown, nearest_in, point_along
from faultdesk.graphics.primitives import TEXT_SIZE, Circle, Path, Primitive, Text
from faultdesk.graphics.text_metrics import LINE_HEIGHT, one_line, text_width, wrapped

_CELL = 128
_PITCH = TEXT_SIZE * LINE_HEIGHT
_MARK_ROOM = 15.0
_LONGEST_GAP_WITHOUT_LEADER = 22.0
_LONGEST_GAP_OF_A_RESULT = 8.0
_MOST_LEADERS_TRIED = 16
_LEADER_STEP, _MOST_LEADER_STEPS = 8.0, 16
_MOST_ROWS = 24
_BASELINE = 9.4
_SLACK = 1.0
_MOST_UNUSED_WIDTH = 12.0

T = TypeVar("T")
_Cell = tuple[int, int]
Row = tuple[str, str, bool]
"""Text, colour, and whether it is bold."""


class LabelRequest(NamedTuple):
    key: str
    layer: str
    rows: list[Row]
    anchor: Point
    about: Box
    """What it describes. A label that ends up far from this gets a leader."""
    spots: Callable[[Size], Iterable[Point]]
    mark: str = ""
    wire: Sequence[Point] = ()
    """From a bus. The label keeps to this side of it, or it would pass for another branch's current."""


def _cells(box: Box) -> tuple[_Cell, ...]:
    left, top, right, bottom = int(box[0] // _CELL), int(box[1] // _CELL), int(box[2] // _CELL), int(box[3] // _CELL)
    if top == bottom and right - left < 2:
        return ((left, top),) if left == right else ((left, top), (right, top))
    return tuple(product(range(left, right + 1), range(top, bottom + 1)))


def _within(cells: dict[_Cell, T], box: Box) -> list[_Cell]:
    """Those of `cells` that a box meets, however large it is."""
    if (box[2] - box[0] + _CELL) * (box[3] - box[1] + _CELL) <= min(len(cells), 400) * _CELL**2:
        return [cell for cell in _cells(box) if cell in cells]
    left, top, right, bottom = (edge // _CELL for edge in box)
    return [(x, y) for x, y in cells if left <= x <= right and top <= y <= bottom]


class LabelPlacer:
    def __init__(self, solids_in: Callable[[Box], list[Box]]) -> None:
        self._solids_in = solids_in
        self._solids: dict[_Cell, list[Box]] = {}
        self._knows_all_solids = False
        self._taken: dict[_Cell, dict[tuple[str, str], Box]] = {}
        self._leaders: dict[tuple[str, str], list[tuple[_Cell, tuple[str, str]]]] = {}
        self._last: dict[tuple[str, str], tuple[Label, LabelRequest, bool]] = {}

    def learn_all_solids(self, solids: Iterable[Box]) -> None:
        """For lettering a whole drawing, this is quicker than asking what lies in each cell."""
        self._solids, self._knows_all_solids = {}, True
        for solid in solids:
            for cell in _cells(solid):
                self._solids.setdefault(cell, []).append(solid)

    def forget_solids(self, boxes: Iterable[Box] | None = None) -> None:
        if boxes is None:
            self._solids.clear()
            self._knows_all_solids = False
        for box in boxes or ():
            self._knows_all_solids = False
            for cell in _within(self._solids, box):
                del self._solids[cell]

    def owners_in(self, box: Box) -> set[str]:
        near = [self._taken[cell] for cell in _within(self._taken, box)]
        left, top, right, bottom = box
        return {
            owner
            for taken in near
            for (owner, _), (a, b, c, d) in taken.items()
            if a < right and left < c and b < bottom and top < d
        }

    def lift(self, label: Label) -> None:
        for cell in _cells(label.box):
            self._taken[cell].pop((label.owner, label.key), None)
        for cell, key in self._leaders.pop((label.owner, label.key), ()):
            self._taken[cell].pop(key, None)

    def set(self, owner: str, request: LabelRequest, dragged: Point | None = None) -> Label:
        rows, size = _measured(request)
        if dragged:
            (x, y), has_leader = (request.anchor[0] + dragged[0], request.anchor[1] + dragged[1]), True
        else:
            (x, y), has_leader = self._free_spot(request, size)
        box = x, y, x + size[0], y + size[1]
        for cell in _cells(box):
            self._taken.setdefault(cell, {})[owner, request.key] = box
        if has_leader and not dragged:
            self._reserve_leader(owner, request, box)
        return self._written(owner, request, rows, box, has_leader)

    def _reserve_leader(self, owner: str, request: LabelRequest, box: Box) -> None:
        """So that no later label is written across it."""
        for count, step in enumerate(_leader_steps(box, request.about)):
            key = owner, f"{request.key} leader {count}"
            for cell in _cells(step):
                self._taken.setdefault(cell, {})[key] = step
                self._leaders.setdefault((owner, request.key), []).append((cell, key))

    def rewrite(self, label: Label, request: LabelRequest) -> Label | None:
        """New words in the same place, if they fit. That spares the search, and live results do not jump about."""
        _, old, has_leader = self._last[label.owner, label.key]
        if (request.key, request.anchor, len(request.rows)) != (label.key, label.anchor, len(old.rows)):
            return None
        if (request.rows, request.mark, request.layer) == (old.rows, old.mark, label.layer):
            return label
        rows, (width, height) = _measured(request)
        left, top, right, bottom = label.box
        if not -_SLACK <= right - left - width <= _MOST_UNUSED_WIDTH or abs(bottom - top - height) > 1:
            return None
        return self._written(label.owner, request, rows, label.box, has_leader)

    def _written(self, owner: str, request: LabelRequest, rows: list[Row], box: Box, has_leader: bool) -> Label:
        shapes: list[Primitive] = []
        x, y = box[0] + (_MARK_ROOM if request.mark else 0.0), box[1] + _BASELINE
        for text, colour, bold in rows:
            if request.key == "name":
                x = aligned(box, text_width(text, TEXT_SIZE, bold), request.anchor[0])
            shapes.append(Text(x, y, text, colour, TEXT_SIZE, bold))
            y += _PITCH
        if request.mark:
            shapes += _mark_shapes(request.mark, box[0], box[1])
        if has_leader:
            shapes += _leader(box, request)
        label = Label(owner, request.key, request.layer, request.anchor, box, tuple(shapes))
        if (last := self._last.get((owner, request.key))) and last[0] == label:
            label = last[0]
        self._last[owner, request.key] = label, request, has_leader
        return label

    def _free_spot(self, request: LabelRequest, size: Size) -> tuple[Point, bool]:
        width, height = size
        for x, y in request.spots(size):
            if self._is_free(x, y, x + width, y + height):
                return (x, y), False
        (from_x, from_y), (dx, dy) = point_along(request.wire, 0) if request.wire else (request.anchor, (0, 0))
        free = (
            (x, y, x + width, y + height)
            for x, y in further_out(request.anchor, size)
            if (x + width / 2 - from_x) * dx + (y + height / 2 - from_y) * dy >= 0
            and self._is_free(x, y, x + width, y + height)
        )
        tried = []
        for box in islice(free, _MOST_LEADERS_TRIED):
            if all(self._is_free(*step) for step in _leader_steps(box, request.about)):
                return box[:2], True
            tried.append(box[:2])
        return next(iter(chain(tried, request.spots(size), [request.anchor]))), True

    def _is_free(self, left: float, top: float, right: float, bottom: float) -> bool:
        left, right = left - 2, right + 2
        for cell in _cells((left - 3, top, right + 3, bottom)):
            if (solids := self._solids.get(cell)) is None and not self._knows_all_solids:
                x, y = cell[0] * _CELL, cell[1] * _CELL
                solids = self._solids[cell] = self._solids_in((x, y, x + _CELL, y + _CELL))
            for a, b, c, d in solids or ():
                if a < right and left < c and b < bottom and top < d:
                    return False
            for a, b, c, d in self._taken[cell].values() if cell in self._taken else ():
                if a < right + 3 and left - 3 < c and b < bottom and top < d:
                    return False
        return True


def _measured(request: LabelRequest) -> tuple[list[Row], Size]:
    rows = request.rows
    widths = [text_width(text, TEXT_SIZE, bold) if text.isprintable() else math.inf for text, _, bold in rows]
    if len(rows) > _MOST_ROWS or max(widths, default=0.0) > WIDEST_LABEL:
        rows = _fitted(rows)
        widths = [text_width(text, TEXT_SIZE, bold) for text, _, bold in rows]
    return rows, (max(widths, default=0.0) + (_MARK_ROOM if request.mark else 0.0), max(len(rows), 1) * _PITCH)


def _fitted(rows: list[Row]) -> list[Row]:
    fitted = []
    for text, colour, bold in rows:
        text = one_line(text)
        if text_width(text, TEXT_SIZE, bold) <= WIDEST_LABEL:
            fitted.append((text, colour, bold))
        else:
            fitted += [(part, colour, bold) for part in wrapped(text, TEXT_SIZE, WIDEST_LABEL, bold)]
    return fitted if len(fitted) <= _MOST_ROWS else [*fitted[:_MOST_ROWS], ("…", "muted", False)]


def _leader_ends(box: Box, about: Box) -> tuple[Point, Point]:
    target = nearest_in(about, ((box[0] + box[2]) / 2, (box[1] + box[3]) / 2))
    return nearest_in(grown(box, 1), target), target


def _leader_steps(box: Box, about: Box) -> list[Box]:
    """Points along the leader, clear of the label and of what it describes."""
    (x0, y0), (x1, y1) = ends = _leader_ends(box, about)
    count = min(int(math.dist(*ends) / _LEADER_STEP), _MOST_LEADER_STEPS)
    points = [(x0 + (x1 - x0) * k / count, y0 + (y1 - y0) * k / count) for k in range(1, count - 1)]
    return [(x, y - 1, x, y + 1) for x, y in points]


def _leader(box: Box, request: LabelRequest) -> list[Primitive]:
    """A result's leader has its colour. A result does not name its element, so it gets one sooner."""
    start, target = _leader_ends(box, request.about)
    gap = abs(start[0] - target[0]) + abs(start[1] - target[1])
    if gap <= (_LONGEST_GAP_OF_A_RESULT if request.layer else _LONGEST_GAP_WITHOUT_LEADER):
        return []
    return [Path((start, target), request.rows[0][1] if request.layer and request.rows else "dead", 0.6)]


def _mark_shapes(mark: str, x: float, y: float) -> list[Primitive]:
    if mark == "ok":
        return [Path(((x + 1, y + 6), (x + 4.5, y + 10), (x + 11, y + 2)), "ok", 1.8)]
    return [
        Path(((x + 6, y + 0.6), (x + 12, y + 11.2), (x, y + 11.2)), "warning", 0.8, True, "warning"),
        Path(((x + 6, y + 4), (x + 6, y + 8)), "paper", 1.3),
        Circle(x + 6, y + 9.7, 0.8, "", 0, "paper"),
    ]
