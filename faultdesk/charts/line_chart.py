"""Line charts on linear or logarithmic axes."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from faultdesk.charts.axes import Axis, Frame, frame_within, scale_for
from faultdesk.charts.clipping import clipped_area, clipped_lines
from faultdesk.charts.legend import SAMPLE_WIDTH, LegendEntry, legend
from faultdesk.charts.notes import Notes
from faultdesk.graphics.geometry import Box, Point, box_round, grown
from faultdesk.graphics.primitives import Circle, Path, Primitive, Text, VectorImage, moved, rectangle
from faultdesk.graphics.text_metrics import shortened

Shape = Literal["dot", "cross", "square"]

_COLOURS = ("level_8", "phase_a", "level_3", "level_2", "level_7", "level_4", "level_1", "level_5", "level_0")
_BAND_OPACITY = 0.22
_TALLEST_LEGEND = 150.0
_RULE_DASH = (5.0, 3.0)


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    """Empty keeps it out of the legend."""
    x: ArrayLike
    y: ArrayLike
    """A value that its axis cannot show breaks the line."""
    colour: str = ""
    dash: tuple[float, ...] = ()
    width: float = 1.6
    dots: bool = False


@dataclass(frozen=True, eq=False)
class ChartBand:
    """The area between two curves."""

    label: str
    lower_x: ArrayLike
    lower_y: ArrayLike
    upper_x: ArrayLike
    upper_y: ArrayLike
    colour: str = ""


@dataclass(frozen=True)
class ChartMark:
    x: float
    y: float
    text: str = ""
    colour: str = "ink"
    shape: Shape = "dot"
    label: str = ""


@dataclass(frozen=True)
class Rule:
    """A dashed line across the chart, at x = `value` if upright."""

    value: float
    text: str = ""
    colour: str = "muted"
    upright: bool = True


@dataclass(frozen=True)
class Gap:
    """An upright double arrow."""

    x: float
    y_from: float
    y_to: float
    text: str = ""
    colour: str = "ink"


def series_colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def line_chart(
    x_axis: Axis,
    y_axis: Axis,
    series: Sequence[Series],
    bands: Sequence[ChartBand] = (),
    marks: Sequence[ChartMark] = (),
    rules: Sequence[Rule] = (),
    gaps: Sequence[Gap] = (),
    width: float = 640,
    height: float = 380,
    title: str = "",
    decorate: Callable[[Frame], Iterable[Primitive]] | None = None,
) -> VectorImage:
    key, key_height = legend(legend_entries(series, bands, marks), width - 16, min(height / 3, _TALLEST_LEGEND))

    xs = [line.x for line in series] + [x for band in bands for x in (band.lower_x, band.upper_x)]
    ys = [line.y for line in series] + [y for band in bands for y in (band.lower_y, band.upper_y)]
    xs += [[mark.x for mark in marks], [rule.value for rule in rules if rule.upright]]
    ys += [[mark.y for mark in marks], [rule.value for rule in rules if not rule.upright]]
    outer = (0.0, 26.0 if title else 10.0, width, height - key_height)
    x_scale = scale_for(x_axis, xs, int(width // 62))
    frame = frame_within(outer, x_scale, scale_for(y_axis, ys, int((outer[3] - outer[1] - 38) // 36)))

    shapes = frame.shapes()
    line_colours, band_colours = _colours(series, bands)
    for band, colour in zip(bands, band_colours, strict=True):
        shapes += _band_shapes(frame, band, colour)
    for line, colour in zip(series, line_colours, strict=True):
        points = _points(frame, line.x, line.y)
        shapes += [Path(run, colour, line.width, dash=line.dash) for run in clipped_lines(points, _room(frame))]
        if line.dots:
            shapes += [Circle(*point, 2.4, "", 0, colour) for point in points if _shows(frame, point)]
    shapes += annotations(frame, series, bands, marks, rules, gaps)
    shapes += decorate(frame) if decorate else ()
    if title:
        shapes.append(Text(width / 2, 16, shortened(title, 12, width - 10, True), size=12, bold=True, anchor="middle"))
    return VectorImage(width, height, (*shapes, *moved(key, 8, height - key_height)))


def legend_entries(
    series: Sequence[Series], bands: Sequence[ChartBand], marks: Sequence[ChartMark]
) -> list[LegendEntry]:
    line_colours, band_colours = _colours(series, bands)
    entries = [
        *map(_line_entry, series, line_colours),
        *map(_band_entry, bands, band_colours),
        *(LegendEntry(mark.label, _sign((SAMPLE_WIDTH / 2, 0), mark.shape, mark.colour)) for mark in marks),
    ]
    return list({(entry.label, *entry.sample): entry for entry in entries if entry.label}.values())


def _colours(series: Sequence[Series], bands: Sequence[ChartBand]) -> tuple[list[str], list[str]]:
    given = [line.colour for line in series] + [band.colour for band in bands]
    colours = [colour or series_colour(index) for index, colour in enumerate(given)]
    return colours[: len(series)], colours[len(series) :]


def _points(frame: Frame, x: ArrayLike, y: ArrayLike) -> list[Point]:
    return list(zip(frame.across(x).tolist(), frame.down(y).tolist(), strict=True))


def _room(frame: Frame) -> Box:
    """A curve that runs along the frame must not flicker in and out by rounding."""
    return grown(frame.box, 0.01)


def _shows(frame: Frame, point: Point) -> bool:
    left, top, right, bottom = _room(frame)
    return left <= point[0] <= right and top <= point[1] <= bottom


def _line_entry(line: Series, colour: str) -> LegendEntry:
    sample: list[Primitive] = [Path(((0, 0), (SAMPLE_WIDTH, 0)), colour, line.width, dash=line.dash)]
    return LegendEntry(line.label, sample + [Circle(SAMPLE_WIDTH / 2, 0, 2.4, "", 0, colour)] * line.dots)


def _band_entry(band: ChartBand, colour: str) -> LegendEntry:
    box = (0.0, -4.0, SAMPLE_WIDTH, 4.0)
    return LegendEntry(
        band.label, [rectangle(box, "", 0, colour)._replace(opacity=_BAND_OPACITY), rectangle(box, colour, 1)]
    )


def _band_shapes(frame: Frame, band: ChartBand, colour: str) -> list[Primitive]:
    lower, upper = _points(frame, band.lower_x, band.lower_y), _points(frame, band.upper_x, band.upper_y)
    area = clipped_area([*lower, *reversed(upper)], frame.box)
    shapes: list[Primitive] = [Path(area, "", 0, True, colour, opacity=_BAND_OPACITY)] if area else []
    return shapes + [Path(run, colour, 1.0) for edge in (lower, upper) for run in clipped_lines(edge, _room(frame))]


def _sign(point: Point, shape: Shape, colour: str) -> list[Primitive]:
    x, y = point
    if shape == "cross":
        return [Path(((x - 4, y - rise), (x + 4, y + rise)), colour, 1.6) for rise in (4, -4)]
    if shape == "square":
        return [rectangle((x - 3.2, y - 3.2, x + 3.2, y + 3.2), "paper", 0.8, colour)]
    return [Circle(x, y, 3.6, "paper", 0.8, colour)]


def _double_arrow(start: Point, end: Point, colour: str) -> list[Primitive]:
    x, (top, bottom) = start[0], sorted((start[1], end[1]))
    head = min(6.0, (bottom - top) / 2.5)
    heads = [((x, tip), (x - head / 2.4, tip + back), (x + head / 2.4, tip + back)) for tip, back in
             ((top, head), (bottom, -head))]  # fmt: skip
    return [Path((start, end), colour, 1.0), *(Path(points, "", 0, True, colour) for points in heads)]


def annotations(
    frame: Frame,
    series: Sequence[Series],
    bands: Sequence[ChartBand],
    marks: Sequence[ChartMark],
    rules: Sequence[Rule],
    gaps: Sequence[Gap],
) -> list[Primitive]:
    """The marks, rules and gaps, with their texts placed clear of the curves."""
    curves = [_points(frame, line.x, line.y) for line in series]
    for band in bands:
        curves += [_points(frame, band.lower_x, band.lower_y), _points(frame, band.upper_x, band.upper_y)]
    notes = Notes(frame.box, [run for curve in curves for run in clipped_lines(curve, _room(frame))])
    left, top, right, bottom = frame.box
    shapes: list[Primitive] = []
    placed = _points(frame, [mark.x for mark in marks], [mark.y for mark in marks])
    shown = [(mark, point) for mark, point in zip(marks, placed, strict=True) if _shows(frame, point)]
    for _, point in shown:
        notes.keep_clear(box_round([point], 3.5))
    for rule in rules:
        at = float(frame.across(rule.value) if rule.upright else frame.down(rule.value))
        ends = ((at, top), (at, bottom)) if rule.upright else ((left, at), (right, at))
        if not math.isnan(at) and _shows(frame, ends[0]):
            shapes.append(Path(ends, rule.colour, 0.9, dash=_RULE_DASH))
            if rule.text:
                notes.along(at, rule.upright, rule.text, rule.colour)
    for gap in gaps:
        for start, end in clipped_lines(_points(frame, [gap.x, gap.x], [gap.y_from, gap.y_to]), _room(frame)):
            shapes += _double_arrow(start, end, gap.colour)
            if gap.text:
                notes.beside((start[0], (start[1] + end[1]) / 2), gap.text, gap.colour)
    for mark, point in shown:
        if mark.text:
            notes.beside(point, mark.text, mark.colour)
    return shapes + notes.shapes + [shape for mark, point in shown for shape in _sign(point, mark.shape, mark.colour)]
