"""A time-current plot as a chart. The window, the drawing, reports and exported files all show this one."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from faultdesk.charts.axes import Axis, Frame
from faultdesk.charts.drawn_charts import DRAWN_CHARTS, with_notes
from faultdesk.charts.line_chart import ChartBand, ChartMark, Gap, Rule, Series, annotations, line_chart
from faultdesk.charts.time_colours import device_colours
from faultdesk.charts.time_labels import TimeLabel, label_shapes
from faultdesk.charts.time_tags import CurveTag, tag_shapes
from faultdesk.graphics.display_options import format_seconds, format_size
from faultdesk.graphics.primitives import Primitive, Text, VectorImage
from faultdesk.graphics.text_metrics import shortened
from faultdesk.i18n import msg, number, tr
from faultdesk.model.cases import Case
from faultdesk.model.devices.kinds import Quantity
from faultdesk.model.editing.plot_edits import find_plot
from faultdesk.model.plots import Plot
from faultdesk.model.problems import StudyError, raise_errors
from faultdesk.model.study import Study
from faultdesk.protection.devices.checks import device_problems
from faultdesk.protection.devices.network_memo import for_network
from faultdesk.protection.plot.device_curves import DeviceCurve
from faultdesk.protection.plot.time_current import TimeCurrent, time_current
from faultdesk.solver.phasors import Floats
from faultdesk.solver.results import CaseResult
from faultdesk.solver.solve import solver_for

_CURRENT_LABELS: dict[Quantity, str] = {
    "phase": msg("Phase current (A at {kv} kV)"),
    "earth": msg("Earth current 3·I0 (A at {kv} kV)"),
    "negative": msg("Negative-sequence current (A at {kv} kV)"),
}
_DASHES = {"fast": (6.0, 3.0), "conditional": (2.0, 2.5)}
_START_DASH = (8.0, 2.0, 2.0, 2.0)
_INRUSH_DASH = (2.0, 3.0)
_LIMIT_DASHES = ((12.0, 4.0), (10.0, 3.0, 2.0, 3.0), (4.0, 3.0), (10.0, 3.0, 2.0, 3.0, 2.0, 3.0), (1.5, 2.5))
_SHORTEST_S, _LONGEST_S = 0.01, 1000.0
# Where a device that does not operate has its cross.
_IDLE_S = 60.0
# In multiples of the highest pickup. A damage curve that starts beyond this is of no concern.
_FURTHEST_LIMIT = 40
_CHORD_ERROR_DECADES, _CORNER_RAD = 0.00015, 0.05
# Currents this close share one upright line.
_SAME_CURRENT = 0.02


@dataclass(frozen=True, eq=False)
class TimeCurrentChart:
    source: TimeCurrent
    colours: Mapping[str, str]
    """Of each device."""
    x_axis: Axis
    y_axis: Axis
    series: Sequence[Series]
    bands: Sequence[ChartBand]
    marks: Sequence[ChartMark]
    rules: Sequence[Rule]
    gaps: Sequence[Gap]
    labels: Sequence[TimeLabel]
    tags: Sequence[CurveTag]

    def picture(self, width: float, height: float, title: str = "") -> VectorImage:
        parts = (self.series, self.bands, self.marks, self.rules, self.gaps)
        return line_chart(self.x_axis, self.y_axis, *parts, width, height, title, self.label_shapes)

    def label_shapes(self, frame: Frame) -> list[Primitive]:
        first_a = min((float(curve.amps[0]) for curve in self.source.curves), default=math.inf)
        labels = label_shapes(self.labels, frame, first_a)
        lines = [(line.x, line.y) for line in self.series if len(np.asarray(line.x))]
        lines += [edge for band in self.bands for edge in ((band.lower_x, band.lower_y), (band.upper_x, band.upper_y))]
        notes = annotations(frame, self.series, self.bands, self.marks, self.rules, self.gaps)
        return [*tag_shapes(self.tags, frame, lines, [*labels, *notes]), *labels]


def chart_of(study: Study, plot: Plot, result: CaseResult | None = None) -> TimeCurrentChart:
    """`result` gives the currents to mark. Devices that the study lacks are left out."""
    # A stage without a multiplier, for one, would otherwise be drawn as if it had 1.
    raise_errors(device_problems(study, [study.elements.get(name) for name in plot.devices]))
    source = time_current(study, plot.devices, plot.quantity, plot.reference_kv, result, plot.limits)
    colours = device_colours(study, reversed(plot.devices))
    series = [
        Series(curve.label, *_thinned(curve), colours[curve.device], _DASHES.get(curve.part, ()), 2)
        for curve in source.curves
        if curve.field
    ]
    low_a, high_a = _current_range(source)
    low_s, high_s = _time_range(source)
    overtaken = {mark.device for mark in source.marks if mark.is_overtaken}
    times = list(_time_labels(source, colours, low_s, overtaken))
    footnote = [Series(tr("* Another of its elements is faster"), (), (), "paper", width=0)] if overtaken else []
    margins = list(_margin_labels(source, low_s))
    return TimeCurrentChart(
        source,
        colours,
        Axis(tr(_CURRENT_LABELS[plot.quantity], kv=float(source.reference_kv)), True, low_a, high_a),
        Axis(tr("Time (s)"), True, low_s, high_s),
        [*series, *_limits(source), *footnote],
        list(_bands(source, colours)),
        [
            *(ChartMark(label.amps, label.time_s, "", label.colour) for label in times),
            *_idle_marks(source, colours, overtaken),
        ],
        list(_rules(source)),
        [
            Gap(item.amps, item.primary_s, item.backup_s, "", "fault" if item.short else "ink")
            for item in source.margins
        ],
        [*times, *margins],
        [_tag(curve, colours[curve.device]) for curve in reversed(source.curves) if curve.tag],
    )


def plot_title(plot: Plot, result: CaseResult | None) -> str:
    return f"{plot.id} – {result.case.id}" if result else plot.id


def plot_picture(study: Study, plot_id: str, width: float, height: float, case: Case | None = None) -> VectorImage:
    """A saved plot, marked with its own case or else with `case`. What cannot be shown is said in the picture."""
    plot = find_plot(study, plot_id)
    if plot is None or not plot.devices:
        return _message(plot_id, tr("This plot has no devices."), width, height)
    case = next((known for known in study.cases if known.id == plot.case), case)
    title, result = plot.id, None
    if case and case.faults:
        try:
            # While a curve is dragged, a pinned plot is drawn again and again with the same currents.
            result = for_network(study, case.model_dump_json(), lambda: solver_for(study).solve(case))
            title = plot_title(plot, result)
        except StudyError:
            title = tr("{plot} – “{case}” has no result", plot=plot.id, case=case.id)
    try:
        if plot.shows in DRAWN_CHARTS:
            return with_notes(DRAWN_CHARTS[plot.shows](study, plot, result), width, height, title)
        return chart_of(study, plot, result).picture(width, height, title)
    except StudyError as refusal:
        return _message(plot_id, str(refusal.problems[0]), width, height)


def _message(title: str, text: str, width: float, height: float) -> VectorImage:
    heading = Text(width / 2, 16, shortened(title, 12, width - 10, True), size=12, bold=True, anchor="middle")
    body = Text(width / 2, height / 2, shortened(text, 10, width - 10), "warning", anchor="middle")
    return VectorImage(width, height, (heading, body))


def _current_range(source: TimeCurrent) -> tuple[float, float]:
    """Beyond every curve and mark and the start of each limit, with room on the left for the marks' labels."""
    starts = [float(curve.amps[0]) for curve in source.curves] or [10.0]
    shown = [mark.amps for mark in source.marks if mark.amps > min(starts) / 10]
    ends = [curve.amps[-1] for curve in source.curves] + [start.amps[-1] for start in source.starts]
    limits = [limit.amps[0] for limit in source.limits if limit.amps[0] < _FURTHEST_LIMIT * max(starts)]
    most = max(5 * max(starts), 1.3 * max([0, *shown, *limits, *ends]))
    running = [start.amps[0] / 1.2 for start in source.starts if start.amps[-1] > min(starts) / 10]
    least = min([min(starts) / (6.5 if source.marks else 1.5), *(amps / 1.2 for amps in shown), *running])
    steps = [step * 10.0 ** math.floor(math.log10(amps)) for amps in (least, most) for step in (1, 2, 5, 10)]
    return max(end for end in steps if end <= least * (1 + 1e-9)), min(end for end in steps if end >= most)


def _time_range(source: TimeCurrent) -> tuple[float, float]:
    times = [time_s for mark in source.marks for time_s in (mark.time_s, mark.fast_s, mark.clearing_s) if time_s]
    shortest_s = max(min([_SHORTEST_S, *times]), _SHORTEST_S / 10)
    return 10.0 ** math.floor(math.log10(shortest_s)), 10.0 ** math.ceil(math.log10(max([_LONGEST_S, *times])))


def _thinned(curve: DeviceCurve) -> tuple[Floats, Floats]:
    """Without the points that make no visible difference, since a dragged curve is drawn at every move."""
    spans = np.diff(np.log10(curve.amps) + 1j * np.log10(curve.seconds))
    turns = np.abs(np.diff(np.angle(spans)))
    # A chord strays from a curve by about an eighth of its length times the angle that it cuts off.
    strays = np.cumsum(np.sqrt(turns * np.abs(spans[1:]) / (8 * _CHORD_ERROR_DECADES)))
    kept = np.ones(len(curve.amps), dtype=bool)
    kept[1:-1] = (np.diff(np.floor(strays), prepend=0) > 0) | (turns > _CORNER_RAD)
    return curve.amps[kept], curve.seconds[kept]


def _tag(curve: DeviceCurve, colour: str) -> CurveTag:
    name, short = curve.label if curve.field else curve.device, curve.short_tag or curve.tag
    return CurveTag(((name, *curve.tag), (f"{name}, {short[0]}", *short[1:]), (name,)), colour, *_thinned(curve))


def _bands(source: TimeCurrent, colours: dict[str, str]) -> Iterator[ChartBand]:
    clearing = {curve.device: curve for curve in source.curves if curve.part == "clearing"}
    for curve in source.curves:
        if curve.part == "melting":
            upper = clearing.get(curve.device, curve)
            label = tr("{name} operating band", name=curve.device)
            yield ChartBand(label, curve.amps, curve.seconds, upper.amps, upper.seconds, colours[curve.device])


def _amps_text(amps: float) -> str:
    return f"{format_size(amps, 'A')} A"


def _limits(source: TimeCurrent) -> Iterator[Series]:
    dashes = cycle(_LIMIT_DASHES)
    for limit in source.limits:
        is_inrush = limit.kind == "inrush"
        colour = "muted" if limit.kind == "conductor_damage" else "ink"
        dash = _INRUSH_DASH if is_inrush else next(dashes)
        yield Series(limit.label, limit.amps, limit.seconds, colour, dash, 1.2, dots=is_inrush)
    yield from (Series(*start, "ink", _START_DASH, 1.6) for start in source.starts)


def _idle_marks(source: TimeCurrent, colours: dict[str, str], overtaken: set[str]) -> Iterator[ChartMark]:
    for mark in source.marks:
        if mark.time_s is None and mark.fast_s is None:
            label = tr("{device} does not operate ({amps})", device=mark.device, amps=_amps_text(mark.own_amps))
            yield ChartMark(
                mark.amps, _IDLE_S, "", colours[mark.device], "cross", label + " *" * (mark.device in overtaken)
            )


def _time_labels(
    source: TimeCurrent, colours: dict[str, str], low_s: float, overtaken: set[str]
) -> Iterator[TimeLabel]:
    for mark in source.marks:
        own = "" if math.isclose(mark.own_amps, mark.amps, rel_tol=1e-3) else f" ({_amps_text(mark.own_amps)})"
        for time_s, words, star in (
            (mark.fast_s, tr("fast"), ""),
            (
                mark.time_s,
                tr("melts") if mark.melts else tr("at the earliest") if mark.clearing_s else "",
                " *" * (mark.device in overtaken),
            ),
            (mark.clearing_s, tr("clears"), ""),
        ):
            if time_s is not None:
                time = f"< {format_seconds(low_s)}" if 0 < time_s < low_s else format_seconds(time_s)
                value = f"{words} {time}{own}{star}".strip()
                yield TimeLabel(mark.amps, max(time_s, low_s), mark.device, value, colours[mark.device])


def _margin_labels(source: TimeCurrent, low_s: float) -> Iterator[TimeLabel]:
    for margin in source.margins:
        # A short margin is rounded down, so that it never reads as the one that is needed.
        is_near = margin.short and margin.margin_s > 0
        seconds = number(math.floor(1000 * margin.margin_s) / 1000 if is_near else margin.margin_s, 3)
        text, colour = f"Δt {seconds} s" if margin.is_exact else tr("curve gap {time} s", time=seconds), "ink"
        if margin.short:
            text, colour = tr("{margin}, short", margin=text), "fault"
        elif margin.is_narrow:
            text, colour = tr("{gap}, see the check", gap=text), "warning"
        between_s = math.sqrt(max(margin.primary_s, low_s) * max(margin.backup_s, low_s))
        # It is named where the labels above and below it are not those of its pair.
        low, high = sorted((margin.primary_s, margin.backup_s))
        is_parted = any(low < (mark.time_s or 0) < high for mark in source.marks)
        name = f"{margin.backup}–{margin.primary}" * is_parted
        yield TimeLabel(margin.amps, between_s, name, text, colour, is_margin=True)


def _rules(source: TimeCurrent) -> Iterator[Rule]:
    """One line for each current, named by the devices that see it."""
    groups: list[list[tuple[float, str]]] = []
    for amps, device in sorted((mark.amps, mark.device) for mark in source.marks):
        if groups and amps <= groups[-1][0][0] * (1 + _SAME_CURRENT):
            groups[-1].append((amps, device))
        else:
            groups.append([(amps, device)])
    for group in groups:
        text = "–".join(dict.fromkeys(format_size(group[k][0], "A") for k in (0, -1))) + " A"
        if len(groups) > 1 and len(group) == 1:
            text = f"{group[0][1]}: {text}"
        yield Rule(group[0][0], text, "ink")
