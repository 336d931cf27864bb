"""Axis ranges, ticks and the grid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from faultdesk.graphics.geometry import Box
from faultdesk.graphics.primitives import Path, Primitive, Text, rectangle
from faultdesk.graphics.text_metrics import shortened, text_width
from faultdesk.i18n import number

TICK_SIZE = 10.0
LABEL_SIZE = 11.0

_MINOR_GRID = "#8b939c"
_MOST_DECADES_WITH_MINOR_LINES = 9

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool = False
    low: float | None = None
    high: float | None = None
    """None takes the limit from the data: a whole decade, or a round step."""


def round_step(least: float) -> float:
    """The smallest of 1, 2, 2.5 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 2.5, 5, 10) if factor * power >= least * (1 - 1e-9))


@dataclass(frozen=True)
class AxisScale:
    """An axis with settled limits."""

    label: str
    log: bool
    low: float
    high: float
    ticks: tuple[float, ...]
    minor_ticks: tuple[float, ...] = ()

    def share(self, values: ArrayLike) -> Values:
        """0 at the low limit and 1 at the high one. NaN for what the axis cannot show."""
        array: Values = np.asarray(values, dtype=float)
        usable = np.isfinite(array) & (array > 0) if self.log else np.isfinite(array)
        array = np.where(usable, array, np.nan)
        if self.log:
            array = (np.log(array) - math.log(self.low)) / math.log(self.high / self.low)
        else:
            array = (array - self.low) / (self.high - self.low)
        return array


def scale_for(axis: Axis, data: Sequence[ArrayLike], most_ticks: int) -> AxisScale:
    values = np.concatenate([np.ravel(np.asarray(part, dtype=float)) for part in (*data, ())])
    values = values[np.isfinite(values)]
    return _log_scale(axis, values[values > 0], most_ticks) if axis.log else _linear_scale(axis, values, most_ticks)


def _linear_scale(axis: Axis, values: Values, most_ticks: int) -> AxisScale:
    least, most = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    low = least if axis.low is None else axis.low
    high = most if axis.high is None else axis.high
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        spread = 0.1 * abs(low) or 1.0
        low, high = low - (spread if axis.low is None and low else 0), low + spread
    step = round_step((high - low) / max(most_ticks, 2))
    if axis.low is None:
        low = math.floor(low / step + 1e-9) * step
    if axis.high is None:
        high = math.ceil(high / step - 1e-9) * step
    ticks = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return AxisScale(axis.label, False, low, high, tuple(count * step for count in ticks))


def _log_scale(axis: Axis, values: Values, most_ticks: int) -> AxisScale:
    least, most = (float(values.min()), float(values.max())) if values.size else (1.0, 10.0)
    low = axis.low if axis.low and axis.low > 0 else 10.0 ** math.floor(math.log10(least) + 1e-9)
    high = axis.high or 10.0 ** math.ceil(math.log10(most) - 1e-9)
    if high <= low:
        high = 10 * low
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)

    def within(factors: Sequence[int], stride: int = 1) -> tuple[float, ...]:
        candidates = (factor * 10.0**power for power in decades[::stride] for factor in factors)
        return tuple(tick for tick in candidates if low * (1 - 1e-9) <= tick <= high * (1 + 1e-9))

    ticks = within((1, 2, 5))
    if len(ticks) > most_ticks + 1:
        ticks = within((1,), math.ceil(len(decades) / (most_ticks + 3)))
    minor = within(range(1, 10)) if len(decades) <= _MOST_DECADES_WITH_MINOR_LINES else ()
    return AxisScale(axis.label, True, low, high, ticks, tuple(tick for tick in minor if tick not in ticks))


@dataclass(frozen=True)
class Frame:
    """The plotting area and its two scales."""

    box: Box
    x: AxisScale
    y: AxisScale

    def across(self, values: ArrayLike) -> Values:
        return self.box[0] + self.x.share(values) * (self.box[2] - self.box[0])

    def down(self, values: ArrayLike) -> Values:
        return self.box[3] - self.y.share(values) * (self.box[3] - self.box[1])

    def shapes(self) -> list[Primitive]:
        left, top, right, bottom = self.box
        shapes: list[Primitive] = []
        for xs, ys, opacity in ((self.x.minor_ticks, self.y.minor_ticks, 0.18), (self.x.ticks, self.y.ticks, 0.5)):
            lines = [((x, top), (x, bottom)) for x in self.across(xs).tolist()]
            lines += [((left, y), (right, y)) for y in self.down(ys).tolist()]
            shapes += [Path(line, _MINOR_GRID, 0.6, opacity=opacity) for line in lines]
        for tick, x in zip(self.x.ticks, self.across(self.x.ticks).tolist(), strict=True):
            shapes.append(Text(x, bottom + 14, number(tick), "muted", TICK_SIZE, anchor="middle"))
        for tick, y in zip(self.y.ticks, self.down(self.y.ticks).tolist(), strict=True):
            shapes.append(Text(left - 5, y + 3.5, number(tick), "muted", TICK_SIZE, anchor="end"))
        x_label = shortened(self.x.label, LABEL_SIZE, right - left)
        y_label = shortened(self.y.label, LABEL_SIZE, bottom - top)
        return [
            *shapes,
            rectangle(self.box, "muted", 0.8),
            Text((left + right) / 2, bottom + 31, x_label, size=LABEL_SIZE, anchor="middle"),
            Text(13, (top + bottom) / 2, y_label, size=LABEL_SIZE, anchor="middle", rotation_deg=-90),
        ]


def frame_within(outer: Box, x: AxisScale, y: AxisScale) -> Frame:
    """Leaves room inside `outer`, which starts at the picture's left edge, for tick labels and axis labels."""
    _, top, right, bottom = outer
    widest = max((text_width(number(tick), TICK_SIZE) for tick in y.ticks), default=0.0)
    overhang = text_width(number(x.ticks[-1]), TICK_SIZE) / 2 if x.ticks else 0.0
    left = 27 + widest
    return Frame((left, top, max(left + 10, right - overhang - 4), max(top + 10, bottom - 38)), x, y)
