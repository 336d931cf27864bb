"""Gives each column of a mesh its x: apart from its neighbours, and in line with the rest of its wire."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression, linprog
from scipy.sparse import coo_array

from faultdesk.diagram.labels.nameplates import label_width
from faultdesk.diagram.layout.mesh.frame import Bar, MeshColumn, MeshFrame

PITCH = 20.0
"""Every column is on a multiple of this, which leaves the grid lines between for a wire that must step aside."""
OVERHANG = 20.0

_BAR_WEIGHT, _WIDTH_WEIGHT_PER_ROW = 0.3, 2.0
_MOST_COLUMNS_OPTIMISED = 3000
_SWEEPS = 30


class _Spacing:
    """Unknown positions, numbered row by row from the left, and the least gaps between them in pitches."""

    def __init__(self, frame: MeshFrame) -> None:
        self.number: dict[MeshColumn, int] = {}
        self.item_of: list[int] = []
        self.gaps: list[tuple[int, int, int]] = []
        self.bar_ends: list[tuple[int, int]] = []
        self.first_items = [0]
        for row in frame.rows:
            self._add_row(row)
            self.first_items.append(self.first_items[-1] + len(row))

    def _unknown(self, item: int) -> int:
        self.item_of.append(item)
        return len(self.item_of) - 1

    def _keep(self, first: int, second: int, gap: float) -> None:
        self.gaps.append((first, second, math.ceil(gap / PITCH)))

    def _add_row(self, row: list[Bar | MeshColumn]) -> None:
        edge, latest = -1, list[MeshColumn | None]((None, None))
        for item, part in enumerate(row, start=self.first_items[-1]):
            left = right = self._unknown(item)
            if edge >= 0:
                self._keep(edge, left, label_width(part.bus) + 12 if isinstance(part, Bar) else PITCH)
            for side, columns in enumerate(part.sides if isinstance(part, Bar) else ([part], [part])):
                for column in columns:
                    number = self.number[column] = left if column is part else self._unknown(item)
                    if column is not part:
                        self._keep(left, number, OVERHANG)
                    if before := latest[side]:
                        self._keep(self.number[before], number, _gap(before, column))
                    latest[side] = column
            if isinstance(part, Bar):
                right = self._unknown(item)
                self.bar_ends.append((left, right))
                for column in (side[-1] for side in part.sides if side):
                    self._keep(self.number[column], right, OVERHANG)
            edge = right


def _gap(before: MeshColumn, after: MeshColumn) -> float:
    """A line's name can slide along its wire, so it shares the room of a symbol's name beside it."""
    if before.drop and not after.drop:
        return max(before.right + min(after.left, PITCH), after.left + 2 * PITCH)
    return before.right + after.left


def set_widths(frame: MeshFrame, stretch: float) -> None:
    spacing = _Spacing(frame)
    number = spacing.number
    hops = np.array(
        [(number[hop.start], number[hop.end], hop.offset / PITCH) for channel in frame.channels for hop in channel],
        dtype=int,
    )
    xs = _optimised(spacing, hops) if len(number) <= _MOST_COLUMNS_OPTIMISED else _relaxed(spacing, hops)
    positions = (np.floor((xs - xs.min()) * stretch) * PITCH).tolist()
    for column, position in number.items():
        column.x = positions[position]


def _optimised(spacing: _Spacing, hops: Any) -> Any:
    """The least length of level wire, bar and width. Its constraints are differences, so the answer is whole."""
    count, gaps = len(spacing.item_of), np.array(spacing.gaps)
    runs, width = count + np.arange(len(hops)), count + len(hops)
    start, end, offset = hops.T
    blocks = [
        ([(gaps[:, 0], 1), (gaps[:, 1], -1)], -gaps[:, 2]),
        ([(start, 1), (end, -1), (runs, -1)], -offset),
        ([(start, -1), (end, 1), (runs, -1)], offset),
        ([(np.arange(count), 1), (np.full(count, width), -1)], np.zeros(count)),
    ]
    entries, limits = [], np.empty(0)
    for terms, limit in blocks:
        rows = len(limits) + np.arange(len(limit))
        entries += [np.vstack([np.full(len(rows), sign), rows, unknowns]) for unknowns, sign in terms]
        limits = np.append(limits, limit)
    signs, rows, unknowns = np.hstack(entries)
    costs = np.zeros(width + 1)
    costs[runs], costs[width] = 1, _WIDTH_WEIGHT_PER_ROW * len(spacing.first_items)
    costs[np.array(spacing.bar_ends)] = -_BAR_WEIGHT, _BAR_WEIGHT
    best = linprog(costs, A_ub=coo_array((signs, (rows, unknowns))), b_ub=limits, method="highs-ds")
    return np.floor(best.x[:count] + 0.25) if best.success else _relaxed(spacing, hops)


def _relaxed(spacing: _Spacing, hops: Any) -> Any:
    """For a large mesh: each row is packed tight, and its bars then slide towards their neighbours."""
    tight = [0] * len(spacing.item_of)
    for first, second, gap in spacing.gaps:
        tight[second] = max(tight[second], tight[first] + gap)
    packed, item_of, (start, end, offset) = np.array(tight), np.array(spacing.item_of), hops.T
    ends, bounds = item_of[np.concatenate([start, end])], spacing.first_items
    weights = np.bincount(ends, minlength=bounds[-1]) + 1e-3
    widths = np.maximum.reduceat(packed, np.searchsorted(item_of, bounds[:-1]))
    spare = widths.max() - widths
    shifts = np.concatenate([np.linspace(0, room, count) for room, count in zip(spare, np.diff(bounds), strict=True)])
    for _ in range(_SWEEPS):
        xs = packed + shifts[item_of]
        pull = xs[end] - xs[start] - offset
        shifts += 0.5 * np.bincount(ends, np.concatenate([pull, -pull]), bounds[-1]) / weights
        # Shifts that never fall along a row keep every gap.
        for first, last in pairwise(bounds):
            shifts[first:last] = isotonic_regression(shifts[first:last], weights=weights[first:last]).x
    return packed + np.floor(shifts[item_of])
