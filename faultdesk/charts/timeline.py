"""A sequence of operation as a timeline: a lane for the fault current and one for each device that stirs."""

import math
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from faultdesk.charts.time_colours import device_colours
from faultdesk.graphics.primitives import Circle, Path, Primitive, Text, VectorImage, rectangle
from faultdesk.graphics.text_metrics import shortened, text_width
from faultdesk.i18n import number, tr
from faultdesk.model.study import Study
from faultdesk.protection.sequence.operation import Operation, SequenceStep

LANE_HEIGHT = 22.0
MOST_LANES = 8

_SIZE = 10.5
_FOOT = 34.0
_RIGHT_MARGIN = 10.0
# The final state has no length in time, but needs room to be seen.
_FINAL_SHARE = 0.06
# The second is early, to show a reset that comes at once.
_SAMPLES = (0.0, 0.001, *(count / 12 for count in range(1, 13)))
_LEAST_TRAVEL = 0.005
_LEAST_FAULT_A = 0.01


class Timeline:
    """A trip takes milliseconds and a dead time seconds, so each step's width goes by the cube root of its length."""

    def __init__(self, study: Study, operation: Operation) -> None:
        self.operation = operation
        steps = operation.steps[:-1]
        widths = [0.0, *accumulate((step.end_s - step.start_s) ** (1 / 3) for step in steps)]
        self._times_s = [0.0, *(step.end_s for step in steps)]
        self._shares = [(1 - _FINAL_SHARE) * width / (widths[-1] or 1) for width in widths]
        acting = [event.device for event in operation.events if event.device]
        peaks: dict[str, float] = {}
        for step in steps:
            peaks |= {name: travel for name, travel in step.travel_end.items() if travel > peaks.get(name, 0)}
        timing = sorted((name for name in peaks if peaks[name] >= _LEAST_TRAVEL), key=lambda name: -peaks[name])
        self.devices = list(dict.fromkeys([*acting, *timing]))
        """Those that act, in that order, then those that came nearest to it."""
        self._lanes = self.devices[:MOST_LANES]
        self._colours = device_colours(study, self._lanes)
        names = (tr("Fault current"), *self._lanes)
        self.left = min(130.0, 12 + max(text_width(name, _SIZE) for name in names))

    @property
    def least_height(self) -> float:
        return 14 * (1 + len(self._lanes)) + _FOOT

    @property
    def usual_height(self) -> float:
        return LANE_HEIGHT * (1 + len(self._lanes)) + _FOOT

    def share_at(self, time_s: float) -> float:
        """From 0 at the left to 1 at the right."""
        return float(np.interp(time_s, self._times_s, self._shares))

    def time_at(self, share: float) -> float:
        return float(np.interp(share, self._shares, self._times_s))

    def x_at(self, share: float, width: float) -> float:
        return self.left + share * (width - _RIGHT_MARGIN - self.left)

    def lanes_end(self, height: float) -> float:
        return height - _FOOT

    def picture(self, width: float, height: float | None = None) -> VectorImage:
        height = height or self.usual_height
        pitch = self.lanes_end(height) / (1 + len(self._lanes))
        shapes: list[Primitive] = []
        for row, name in enumerate((None, *self._lanes)):
            top, bottom = row * pitch + 3, (row + 1) * pitch
            colour = self._colours.get(name or "", "ink")
            label = shortened(name or tr("Fault current"), _SIZE, self.left - 8)
            shapes.append(Text(self.left - 6, (top + bottom) / 2 + 4, label, colour, _SIZE, anchor="end"))
            for step in self.operation.steps:
                end = 1.0 if step is self.operation.steps[-1] else self.share_at(step.end_s)
                box = (self._x(step.start_s, width), top, self.x_at(end, width), bottom)
                shapes += _device_shapes(step, name, colour, box) if name else _fault_shapes(step, box)
            shapes.append(Path(((self.left, bottom), (self.x_at(1, width), bottom)), "muted", 0.6))
            shapes += [
                Circle(self._x(event.time_s, width), top + 1, 2.6, "paper", 0.6, colour)
                for event in self.operation.events
                if event.device == name and event.kind in ("trip", "melt", "count")
            ]
        shapes += self._ticks(width, self.lanes_end(height))
        shapes += _key(self.left, width, height - 5)
        return VectorImage(width, height, tuple(shapes))

    def _x(self, time_s: float, width: float) -> float:
        return self.x_at(self.share_at(time_s), width)

    def _ticks(self, width: float, y: float) -> Iterator[Primitive]:
        """From the right, so that the time of the last event always shows."""
        free_x = math.inf
        for time_s in reversed(self._times_s):
            x, text = self._x(time_s, width), number(time_s, 2) if time_s else "0"
            half = text_width(text, 9.5) / 2
            yield Path(((x, 3), (x, y + 3)), "muted", 0.5, opacity=0.45)
            if x + half < free_x and (not time_s or x - half > self.left + 8):
                yield Text(x, y + 13, text, "muted", 9.5, anchor="middle")
                free_x = x - half - 5
        yield Text(self.left - 10, y + 13, tr("Time (s)"), "muted", 9.5, anchor="end")


def _fault_shapes(step: SequenceStep, box: tuple[float, float, float, float]) -> list[Primitive]:
    flows = step.fault_a > _LEAST_FAULT_A
    return [rectangle(box, "", 0, "fault")._replace(opacity=0.8)] if flows else []


def _device_shapes(
    step: SequenceStep, name: str, colour: str, box: tuple[float, float, float, float]
) -> list[Primitive]:
    left, top, right, bottom = box
    if name in step.open_devices or step.result.case.switching.get(name) is False:
        return [rectangle(box, "", 0, "dead")._replace(opacity=0.6)]
    if step.end_s == step.start_s or not (step.travel_start.get(name) or step.travel_end.get(name)):
        return []
    travels = (step.travel_at(step.start_s + share * (step.end_s - step.start_s)).get(name, 0.0) for share in _SAMPLES)
    outline = [
        (left + share * (right - left), bottom - travel * (bottom - top))
        for share, travel in zip(_SAMPLES, travels, strict=True)
    ]
    return [Path(((left, bottom), *outline, (right, bottom)), "", 0, True, colour, opacity=0.55)]


def _key(left: float, width: float, y: float) -> Iterator[Primitive]:
    x = left
    for sign, text in (("ramp", tr("Travel or heat")), ("box", tr("Stands open")), ("", tr("Time is not to scale."))):
        if x + 14 + text_width(text, 9.5) > width:
            return
        if sign == "ramp":
            yield Path(((x, y), (x + 10, y - 8), (x + 10, y)), "ink", 0.8, True)
        elif sign == "box":
            yield rectangle((x, y - 8, x + 10, y), "", 0, "dead")._replace(opacity=0.6)
        yield Text(x + 14, y, text, "muted", 9.5)
        x += 28 + text_width(text, 9.5)
