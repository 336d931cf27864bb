"""Places short texts beside points of a chart, clear of each other and, where possible, of the curves."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from faultdesk.graphics.geometry import Box, Point, grown
from faultdesk.graphics.primitives import Path, Primitive, Text, box_of
from faultdesk.graphics.text_metrics import shortened, text_width

NOTE_SIZE = 9.5

_SAMPLE_SPACING = 3.0
_CLASH = 1000
_OFFSETS = [
    (side * across, down)
    for across, downs in ((6, (-5, 12, 3.5)), (12, (-17, 24)), (20, (-29, 36, -41, 48)), (45, (3.5, -17, 24, -53, 60)))
    for down in downs
    for side in (1, -1)
]


class Notes:
    def __init__(self, area: Box, curves: Iterable[Sequence[Point]]) -> None:
        self._area = area
        self._taken: list[Box] = []
        samples = [np.empty((0, 2))]
        for curve in curves:
            for start, end in pairwise(curve):
                count = math.ceil(math.dist(start, end) / _SAMPLE_SPACING)
                samples.append(np.linspace(start, end, count + 1) if count > 1 else np.array([start]))
        self._ink = np.concatenate(samples)
        self.shapes: list[Primitive] = []

    def keep_clear(self, box: Box) -> None:
        self._taken.append(box)

    def beside(self, point: Point, text: str, colour: str) -> None:
        x, y = point
        text = shortened(text, NOTE_SIZE, (self._area[2] - self._area[0]) / 2)
        choice = self._best(
            [Text(x + dx, y + dy, text, colour, NOTE_SIZE, anchor="start" if dx > 0 else "end") for dx, dy in _OFFSETS]
        )
        if abs(choice.x - x) > 10:
            self.shapes.append(Path((point, (choice.x - math.copysign(2, choice.x - x), choice.y - 3)), colour, 0.5))
        self._add(choice)

    def along(self, position: float, upright: bool, text: str, colour: str) -> None:
        """Beside a line that crosses the whole chart."""
        left, top, right, bottom = self._area
        length = bottom - top if upright else right - left
        text = shortened(text, NOTE_SIZE, length - 12)
        spare = length - text_width(text, NOTE_SIZE) - 10
        places = [(5 + spare * share, position + side) for share in (0, 1, 0.25, 0.5, 0.75) for side in (-4, 11)]
        if upright:
            choices = [Text(x, top + inset, text, colour, NOTE_SIZE, False, "end", -90) for inset, x in places]
        else:
            choices = [Text(right - inset, y, text, colour, NOTE_SIZE, False, "end") for inset, y in places]
        self._add(self._best(choices))

    def _best(self, choices: Sequence[Text]) -> Text:
        best, least_cost = choices[0], math.inf
        for rank, choice in enumerate(choices):
            if least_cost <= 0.4 * rank:
                break
            if (cost := self._cost(box_of(choice)) + 0.4 * rank) < least_cost:
                best, least_cost = choice, cost
        return best

    def _cost(self, box: Box) -> float:
        left, top, right, bottom = box
        area = self._area
        outside = left < area[0] or top < area[1] or right > area[2] or bottom > area[3]
        clashes = sum(left < b[2] and b[0] < right and top < b[3] and b[1] < bottom for b in self._taken)
        covered = np.count_nonzero(((self._ink >= (left, top)) & (self._ink <= (right, bottom))).all(axis=1))
        return _CLASH * (3 * outside + clashes) + int(covered)

    def _add(self, text: Text) -> None:
        left, top, right, bottom = box = box_of(text)
        self._taken.append(grown(box, 1))
        corners = ((left - 1, top), (right + 1, top), (right + 1, bottom), (left - 1, bottom))
        self.shapes += [Path(corners, "", 0, True, "paper", opacity=0.8), text]
