"""The plots other than the time-current one. The window, the drawing, reports and files all show the same picture."""

from collections.abc import Callable, Sequence
from typing import Protocol

from faultdesk.charts.bias_plot import bias_chart
from faultdesk.charts.impedance import impedance_chart
from faultdesk.charts.path_times import time_distance_chart
from faultdesk.graphics.primitives import Text, VectorImage
from faultdesk.graphics.text_metrics import wrapped
from faultdesk.model.plots import Plot, PlotKind
from faultdesk.model.study import Study
from faultdesk.solver.results import CaseResult

_NOTE_SIZE, _NOTE_PITCH = 9.0, 12.0


class DrawnChart(Protocol):
    @property
    def notes(self) -> Sequence[str]: ...

    def picture(self, width: float, height: float, title: str = "") -> VectorImage: ...


DRAWN_CHARTS: dict[PlotKind, Callable[[Study, Plot, CaseResult | None], DrawnChart]] = {
    "impedance": impedance_chart,
    "time_distance": time_distance_chart,
    "bias": bias_chart,
}


def with_notes(chart: DrawnChart, width: float, height: float, title: str = "") -> VectorImage:
    rows = wrapped(" ".join(chart.notes), _NOTE_SIZE, width - 12) if chart.notes else []
    top = height - len(rows) * _NOTE_PITCH - 4 * bool(rows)
    notes = [Text(6, top - 2 + k * _NOTE_PITCH, row, "muted", _NOTE_SIZE) for k, row in enumerate(rows, start=1)]
    return VectorImage(width, height, (*chart.picture(width, top, title).primitives, *notes))
