"""The time-distance plot: each relay's time against the place of the fault along a path."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from faultdesk.charts.axes import Axis
from faultdesk.charts.line_chart import Rule, Series, line_chart
from faultdesk.charts.time_colours import device_colours
from faultdesk.graphics.primitives import Text, VectorImage
from faultdesk.i18n import tr
from faultdesk.model.equipment.branches import Line
from faultdesk.model.plots import Plot
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.distance.lines import LineSpan
from faultdesk.solver.phasors import Floats
from faultdesk.solver.results import CaseResult
from faultdesk.studies.distance.paths import path_of
from faultdesk.studies.distance.times_along import Function, times_along

_DASHES: dict[Function, tuple[float, ...]] = {"zones": (), "teleprotection": (2.0, 2.0), "stages": (6.0, 3.0)}
_HEADROOM = 1.3
# Of the plot's height. It keeps the lines of two relays with one delay apart, and zone 1 off the axis.
_NUDGE = 0.007


@dataclass(frozen=True)
class TimeDistanceChart:
    x_axis: Axis
    y_axis: Axis
    series: Sequence[Series]
    rules: Sequence[Rule]
    notes: Sequence[str]

    def picture(self, width: float, height: float, title: str = "") -> VectorImage:
        drawn = line_chart(self.x_axis, self.y_axis, self.series, (), (), self.rules, (), width, height, title)
        # Times under the axis are as positive as those above it.
        shapes = (
            item._replace(text=item.text[1:]) if isinstance(item, Text) and _is_negative_tick(item) else item
            for item in drawn.primitives
        )
        return replace(drawn, primitives=tuple(shapes))


def _is_negative_tick(text: Text) -> bool:
    return text.anchor == "end" and not text.rotation_deg and text.text.startswith(("-", "−"))


def time_distance_chart(study: Study, plot: Plot, result: CaseResult | None) -> TimeDistanceChart:
    path, earth = path_of(study, plot, result), plot.quantity == "earth"
    ends_km = list(accumulate(span.length_km for span in path))
    if not any(ends_km):
        raise StudyError(Problem("no-line", tr("This relay is on no line, so there is no path to plot.")))
    km, curves = times_along(study, path, earth, result.case if result else None)
    zones_s = [float(item.time_s[np.isfinite(item.time_s)].max()) for item in curves if item.function == "zones"]
    top_s = _HEADROOM * max([*zones_s, 1.0])
    devices = list(dict.fromkeys(item.device for item in curves))
    series = [Series("", [0, ends_km[-1]], [0, 0], "muted", width=0.8)]
    named, colours = set(), device_colours(study, devices)
    for item in curves:
        position, sign = devices.index(item.device), -1 if item.looks_back else 1
        x, y = _stepped(km, item.time_s, 2 * top_s)
        y = sign * (y + _NUDGE * top_s * (1 + position // 2))
        label = "" if item.device in named else item.device
        named.add(item.device)
        series.append(Series(label, x, y, colours[item.device], _DASHES[item.function]))
    for function, label in (("teleprotection", tr("Teleprotection")), ("stages", tr("Overcurrent stages"))):
        if used := [item.function for item in curves if item.function == function]:
            series.append(Series(label, (), (), "muted", _DASHES[used[0]]))
    rules = [Rule(0.0, path[0].start), *(Rule(end, span.end) for span, end in zip(path, ends_km, strict=True))]
    rules += [Rule(at, tr("Fault"), "fault") for at in _faults_km(study, path, result)]
    has_both = any(item.looks_back for item in curves)
    notes = [
        tr("For bolted earth faults, at their first currents.")
        if earth
        else tr("For bolted three-phase faults, at their first currents.")
    ]
    notes += [tr("Relays that look back are drawn under the axis.")] * has_both
    x_axis = Axis(tr("Distance from {bus} (km)", bus=path[0].start), False, 0.0, ends_km[-1])
    return TimeDistanceChart(x_axis, Axis(tr("Time (s)"), False, -top_s * has_both, top_s), series, rules, notes)


def _stepped(km: Floats, time_s: Floats, beyond_s: float) -> tuple[Floats, Floats]:
    """Without the points inside a level run. Where it stops operating, the line ends."""
    time_s = np.where(np.isfinite(time_s), np.minimum(time_s, beyond_s), np.nan)
    kept = np.ones(len(km), dtype=bool)
    kept[1:-1] = (time_s[1:-1] != time_s[:-2]) | (time_s[1:-1] != time_s[2:])
    kept[1:-1] &= ~(np.isnan(time_s[1:-1]) & np.isnan(time_s[:-2]))
    return km[kept], time_s[kept]


def _faults_km(study: Study, path: Sequence[LineSpan], result: CaseResult | None) -> Iterator[float]:
    start_km = 0.0
    for span in path:
        for fault in result.case.faults if result else ():
            if fault.line == span.name:
                share = (fault.percent or 0) / 100
                forwards = study.get(Line, span.name).from_bus == span.start
                yield start_km + span.length_km * (share if forwards else 1 - share)
        start_km += span.length_km
