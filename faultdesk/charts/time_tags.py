"""Puts a tag beside each curve of a time-current plot, where it hides least."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from faultdesk.charts.axes import Frame
from faultdesk.charts.clipping import clipped_lines
from faultdesk.graphics.geometry import Box, Point, grown
from faultdesk.graphics.primitives import Circle, Path, Primitive, Text, box_of, rectangle
from faultdesk.graphics.text_metrics import shortened, text_width
from faultdesk.solver.phasors import Floats

_SIZE, _PITCH, _PADDING = 8.5, 10.2, 3.0
_CELL = 4.0
# What it costs to cover one cell, against a leader one unit longer.
_DEVICE_COST, _CURVE_COST, _RULE_COST, _LEADER_COST, _FORBIDDEN = 60.0, 20.0, 1.5, 4.0, 1e6
# A wording that costs more than this gives way to a shorter one.
_TOO_COSTLY = 1500.0
# A smaller plot, in square units, has no room for the tags in full.
_ROOMY = 170_000
_LEAST_LEADER = 9.0
_ANCHOR_STRIDE = 3


class CurveTag(NamedTuple):
    wordings: tuple[tuple[str, ...], ...]
    """Its lines in full, in short, and as its name alone. The first that finds room is used."""
    colour: str
    amps: Floats
    seconds: Floats


def tag_shapes(
    tags: Sequence[CurveTag], frame: Frame, curves: Iterable[tuple[ArrayLike, ArrayLike]], notes: Iterable[Primitive]
) -> list[Primitive]:
    """Clear of the `notes`' words and marks, and as far as can be of the `curves`. One without room is left out."""
    paper = _Paper(frame.box)
    for amps, seconds in curves:
        paper.cover_points(_samples(frame, amps, seconds, _CELL), _CURVE_COST)
    for note in notes:
        if isinstance(note, Path):
            paper.cover_points(_along([note.points], _CELL), _RULE_COST)
        else:
            paper.cover_box(grown(box_of(note), 1))
    leaders: list[Primitive] = []
    boxes: list[Primitive] = []
    is_small = (frame.box[2] - frame.box[0]) * (frame.box[3] - frame.box[1]) < _ROOMY
    traces = [_samples(frame, tag.amps, tag.seconds, _CELL) for tag in tags]
    for trace in traces:
        paper.cover_points(trace, _DEVICE_COST)
    for position, tag in enumerate(tags):
        anchors = _own_points(
            traces[position][_away_from_ends(len(traces[position]))], traces[:position] + traces[position + 1 :]
        )
        for lines in tag.wordings[is_small:] if len(anchors) else ():
            most_width = 0.6 * (frame.box[2] - frame.box[0])
            texts = [shortened(line, _SIZE, most_width, k == 0) for k, line in enumerate(lines)]
            width = max(text_width(text, _SIZE, k == 0) for k, text in enumerate(texts)) + 2 * _PADDING
            if box := paper.best_box(width, len(texts) * _PITCH + _PADDING + 1, anchors):
                leader = _leader(box, anchors)
                paper.cover_box(grown(box, 2))
                paper.cover_points(_along([leader], _CELL), _LEADER_COST)
                leaders += [Path(leader, "muted", 0.6), Circle(*leader[1], 1.8, "", 0, tag.colour)]
                boxes.append(rectangle(box, tag.colour, 0.8, "paper"))
                boxes += [
                    Text(box[0] + _PADDING, box[1] + (k + 1) * _PITCH, text, "ink" if k else tag.colour, _SIZE, k == 0)
                    for k, text in enumerate(texts)
                ]
                break
    return leaders + boxes


class _Paper:
    """What it costs to cover each cell of the plot."""

    def __init__(self, box: Box) -> None:
        self._origin = np.array(box[:2]) + 2
        self._costs = np.zeros([max(1, int((box[k + 2] - box[k] - 4) / _CELL)) for k in (0, 1)])

    def cover_points(self, points: Floats, cost: float) -> None:
        cells = np.floor((points - self._origin) / _CELL).astype(int)
        across, down = cells[((cells >= 0) & (cells < self._costs.shape)).all(axis=1)].T
        self._costs[across, down] += cost

    def cover_box(self, box: Box) -> None:
        (left, top), (right, bottom) = np.maximum((np.reshape(box, (2, 2)) - self._origin) / _CELL, 0)
        self._costs[int(left) : math.ceil(right), int(top) : math.ceil(bottom)] = _FORBIDDEN

    def best_box(self, width: float, height: float, anchors: Floats) -> Box | None:
        across, down = math.ceil(width / _CELL), math.ceil(height / _CELL)
        if across > self._costs.shape[0] or down > self._costs.shape[1]:
            return None
        sums = np.pad(self._costs.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        covered = sums[across:, down:] - sums[:-across, down:] - sums[across:, :-down] + sums[:-across, :-down]
        lefts, tops = (self._origin[k] + _CELL * np.arange(covered.shape[k]) for k in (0, 1))
        gaps_x = np.maximum(np.abs(lefts[:, None] + width / 2 - anchors[:, 0]) - width / 2, 0).astype(np.float32)
        gaps_y = np.maximum(np.abs(tops[:, None] + height / 2 - anchors[:, 1]) - height / 2, 0).astype(np.float32)
        leaders = np.sqrt((gaps_x[:, None] ** 2 + gaps_y[None] ** 2).min(axis=2))
        costs = covered + 2 * np.abs(leaders - _LEAST_LEADER)
        column, row = np.unravel_index(int(costs.argmin()), costs.shape)
        left, top = float(lefts[column]), float(tops[row])
        return (left, top, left + width, top + height) if costs[column, row] < _TOO_COSTLY else None


def _away_from_ends(count: int) -> slice:
    """A leader from a curve's end would read as more of the curve, such as a high-set."""
    spare = min(2 * _ANCHOR_STRIDE, count // 3)
    return slice(spare, count - spare, _ANCHOR_STRIDE)


def _own_points(points: Floats, others: list[Floats]) -> Floats:
    """Those where no other curve runs, so that a leader leaves no doubt."""
    gaps = np.abs(points[:, None] - np.concatenate([np.empty((0, 2)), *others])[None]).max(axis=2)
    alone = gaps.min(axis=1, initial=np.inf) > _CELL
    return points[alone] if alone.any() else points


def _leader(box: Box, anchors: Floats) -> tuple[Point, Point]:
    edges = np.clip(anchors, box[:2], box[2:])
    nearest = int(np.hypot(*(edges - anchors).T).argmin())
    return (float(edges[nearest, 0]), float(edges[nearest, 1])), (
        float(anchors[nearest, 0]),
        float(anchors[nearest, 1]),
    )


def _samples(frame: Frame, amps: ArrayLike, seconds: ArrayLike, spacing: float) -> Floats:
    points = list(zip(frame.across(amps).tolist(), frame.down(seconds).tolist(), strict=True))
    return _along(clipped_lines(points, grown(frame.box, -1)), spacing)


def _along(runs: Iterable[Sequence[Point]], spacing: float) -> Floats:
    found = [np.empty((0, 2))]
    for run in runs:
        lengths = np.cumsum([0, *(math.dist(*pair) for pair in pairwise(run))])
        steps = np.linspace(0, lengths[-1], int(lengths[-1] / spacing) + 2)
        found.append(np.column_stack([np.interp(steps, lengths, values) for values in zip(*run, strict=True)]))
    return np.concatenate(found)
