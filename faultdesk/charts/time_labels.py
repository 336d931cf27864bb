"""Labels for the marks of a time-current plot. They crowd on one upright line, so they are stacked in time order."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from faultdesk.charts.axes import Frame
from faultdesk.graphics.geometry import grown
from faultdesk.graphics.primitives import Path, Primitive, Text, box_of, rectangle
from faultdesk.graphics.text_metrics import shortened, text_width

_SIZE = 9.5
_PITCH = 12.5
_OFFSET = 20.0
# Marks nearer than this across the plot share their columns.
_NEAR = 170.0


class TimeLabel(NamedTuple):
    amps: float
    time_s: float
    name: str
    """It is shortened where there is little room; `value` never is."""
    value: str
    colour: str
    is_margin: bool = False


class _Placed(NamedTuple):
    x: float
    y: float
    text: str
    label: TimeLabel


def label_shapes(labels: Sequence[TimeLabel], frame: Frame, first_a: float) -> list[Primitive]:
    """Left of `first_a`, where the curves begin, if there is room. Otherwise beside the marks."""
    left, top, right, bottom = frame.box
    clusters: list[list[_Placed]] = []
    for label in sorted(labels):
        x, y = float(frame.across(label.amps)), float(frame.down(label.time_s))
        if left <= x <= right and top - 1 <= y <= bottom + 1:
            if not clusters or x - clusters[-1][-1].x > _NEAR:
                clusters.append([])
            name = shortened(label.name, _SIZE, (right - left) / 5)
            clusters[-1].append(_Placed(x, y, f"{name} {label.value}".strip(), label))
    everything = [item for cluster in clusters for item in cluster]
    clear_x = min([float(frame.across(first_a)), *(item.x for item in everything)]) - 8
    if _width(everything) < clear_x - left:
        return list(_column(everything, clear_x, -1, top, bottom))
    shapes: list[Primitive] = []
    for cluster in clusters:
        left_x, right_x = cluster[0].x - _OFFSET, cluster[-1].x + _OFFSET
        margins = [item for item in cluster if item.label.is_margin]
        times = [item for item in cluster if not item.label.is_margin]
        if _width(times) > right - right_x:
            shapes += _column(cluster, max(left_x, left + _width(cluster) + 4), -1, top, bottom)
        elif _width(margins) > left_x - left:
            shapes += _column(cluster, right_x, 1, top, bottom)
        else:
            shapes += [*_column(times, right_x, 1, top, bottom), *_column(margins, left_x, -1, top, bottom)]
    return shapes


def _width(items: Sequence[_Placed]) -> float:
    return max((text_width(item.text, _SIZE) + 3 for item in items), default=0.0)


def _column(items: Sequence[_Placed], x: float, side: int, top: float, bottom: float) -> Iterator[Primitive]:
    ordered = sorted(items, key=lambda item: item.y)
    # A little above its mark, a label on the right stays clear of its own falling curve.
    wanted = [item.y - 7 * (side > 0) for item in ordered]
    for item, y in zip(ordered, spread(wanted, top + _PITCH / 2, bottom - _PITCH / 2), strict=True):
        text = Text(x, y + 3.4, item.text, item.label.colour, _SIZE, anchor="start" if side > 0 else "end")
        knee_x = x - side * min(30.0, abs(x - item.x) - 3)
        leader = ((item.x + 3 * side, item.y), (knee_x, item.y), (x - 2 * side, y))
        yield Path(leader, item.label.colour, 0.6, opacity=0.3 if item.label.is_margin else 0.8)
        yield rectangle(grown(box_of(text), 0.8), "", 0, "paper")._replace(opacity=0.8)
        yield text


def spread(wanted: Sequence[float], low: float, high: float) -> list[float]:
    """Rising positions moved as little as keeps them a line apart, and between the limits."""
    runs: list[list[float]] = []
    for rank, position in enumerate(wanted):
        runs.append([position - rank * _PITCH])
        while len(runs) > 1 and _mean(runs[-2]) > _mean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    last_start = high - (len(wanted) - 1) * _PITCH
    starts = [max(low, min(_mean(run), last_start)) for run in runs for _ in run]
    return [start + rank * _PITCH for rank, start in enumerate(starts)]


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)
