"""A matrix of values as coloured cells."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from faultdesk.charts.axes import LABEL_SIZE, Values
from faultdesk.graphics.geometry import Box
from faultdesk.graphics.palette import scale_colour
from faultdesk.graphics.primitives import Primitive, Text, VectorImage, rectangle
from faultdesk.graphics.text_metrics import shortened, text_width
from faultdesk.i18n import significant

_SIZE = 9.0
_LONGEST_LABEL = 110.0
_BAR_ROOM = 78.0
_BAR_STEPS = 40
_MOST_CELLS_A_SIDE = 100


def heat_map(
    values: ArrayLike,
    row_labels: Sequence[str],
    column_labels: Sequence[str],
    unit: str = "",
    width: float = 640,
    row_title: str = "",
    column_title: str = "",
) -> VectorImage:
    """NaN is blank. Where there are too many to draw, a cell shows the largest of a block of neighbours."""
    matrix = np.asarray(values, dtype=float).reshape(len(row_labels), len(column_labels))
    matrix = np.where(np.isfinite(matrix), matrix, np.nan)
    known = matrix[~np.isnan(matrix)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    matrix, rows = _pooled(matrix, row_labels)
    matrix, columns = _pooled(matrix.T, column_labels)

    left = _widest(rows) + (28 if row_title else 10)
    across = min(64.0, (width - left - _BAR_ROOM) / max(len(columns), 1))
    down = min(26.0, across, 620 / max(len(rows), 1))
    is_turned = _widest(columns) > across - 4
    top = (_widest(columns) if is_turned else _SIZE) + (28 if column_title else 10)
    right, bottom = left + across * len(columns), top + down * len(rows)
    has_numbers = down >= 12 and text_width(significant(high), _SIZE) <= across - 5

    shapes: list[Primitive] = []
    for column, row in np.argwhere(~np.isnan(matrix)).tolist():
        value, x, y = float(matrix[column, row]), left + column * across, top + row * down
        colour = scale_colour((value - low) / (high - low) if high > low else 0.5)
        shapes.append(rectangle((x, y, x + across, y + down), "paper" if down >= 12 else colour, 0.6, colour))
        if has_numbers:
            shapes.append(Text(x + across / 2, y + down / 2 + 3, significant(value), "#ffffff", _SIZE, True, "middle"))
    for row in range(0, len(rows), math.ceil(11 / down)):
        shapes.append(Text(left - 5, top + (row + 0.5) * down + 3, rows[row], size=_SIZE, anchor="end"))
    for column in range(0, len(columns), math.ceil(11 / across)):
        x = left + (column + 0.5) * across
        turned = Text(x + 3, top - 5, columns[column], size=_SIZE, rotation_deg=-90)
        shapes.append(turned if is_turned else Text(x, top - 5, columns[column], size=_SIZE, anchor="middle"))
    bar_bottom = top + min(max(bottom - top, 90), 300)
    shapes += [
        rectangle((left, top, right, bottom), "muted", 0.8),
        Text((left + right) / 2, 13, column_title, size=LABEL_SIZE, anchor="middle"),
        Text(13, (top + bottom) / 2, row_title, size=LABEL_SIZE, anchor="middle", rotation_deg=-90),
        *(_bar((right + 16, top, right + 28, bar_bottom), low, high, unit) if known.size else ()),
    ]
    return VectorImage(min(width, right + _BAR_ROOM), max(bottom, bar_bottom) + 10, tuple(shapes))


def _pooled(matrix: Values, labels: Sequence[str]) -> tuple[Values, list[str]]:
    stride = max(1, math.ceil(len(labels) / _MOST_CELLS_A_SIDE))
    if stride > 1:
        matrix = np.fmax.reduceat(matrix, np.arange(0, len(labels), stride))
    return matrix, [shortened(label, _SIZE, _LONGEST_LABEL) for label in labels[::stride]]


def _widest(labels: Sequence[str]) -> float:
    return max((text_width(label, _SIZE) for label in labels), default=0.0)


def _bar(box: Box, low: float, high: float, unit: str) -> list[Primitive]:
    left, top, right, bottom = box
    step = (bottom - top) / _BAR_STEPS
    shapes: list[Primitive] = [Text(left, top - 7, unit, size=_SIZE, bold=True)]
    for count in range(_BAR_STEPS):
        colour = scale_colour((count + 0.5) / _BAR_STEPS if high > low else 0.5)
        shapes.append(rectangle((left, bottom - (count + 1) * step, right, bottom - count * step), colour, 0.4, colour))
    for share in (0, 0.25, 0.5, 0.75, 1) if high > low else (0.5,):
        y = bottom - share * (bottom - top) + 3
        shapes.append(Text(right + 4, y, significant(low + share * (high - low)), size=_SIZE))
    return shapes
