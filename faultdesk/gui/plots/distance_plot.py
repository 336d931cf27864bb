"""A pyqtgraph plot of currents or times against distance, with a legend and a readout."""

import math
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QVBoxLayout, QWidget

from faultdesk.charts.legend import SAMPLE_WIDTH, LegendEntry
from faultdesk.graphics.primitives import Path, Text
from faultdesk.gui.canvas.painting import brush, paint, pen
from faultdesk.gui.plots.time_current_legend import Legend
from faultdesk.gui.theme import colour, is_dark
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.i18n import number, significant, tr
from faultdesk.report.sections.feeder_tables import FeederChart

_GRID_ALPHA = 50
_TICK_PIXELS = {"left": 24, "bottom": 50}


def _logarithm(values: ArrayLike) -> NDArray[np.float64]:
    """A stage with no delay lies at 0.01 s, since a logarithmic axis has no zero."""
    return np.log10(np.where(np.equal(values, 0), 0.01, values))


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Writes its numbers with the language's decimal sign. On a log axis the coordinates are logarithms."""

    is_log = False

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if not self.is_log:
            least = max(high - low, 1e-9) / max(2, size // _TICK_PIXELS[self.orientation])
            decade = 10 ** math.floor(math.log10(least))
            step = next(digit * decade for digit in (1, 2, 5, 10) if digit * decade >= least)
            return [(step, [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)])]
        decades = range(math.floor(max(low, -9)), math.ceil(min(high, 9)) + 1)
        return [(1, [decade + math.log10(digit) for decade in decades for digit in (1, 2, 5)])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [number(10**value if self.is_log else round(value, 9)) for value in values]


class _Plot(pg.PlotWidget):  # type: ignore[misc]
    chart: FeederChart | None = None

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        """The devices' names are painted, because pyqtgraph's own text items read markup."""
        box = self.getPlotItem().getViewBox() if self.chart else None
        if box and self.chart:
            frame = box.mapRectToScene(box.rect())
            places = [(box.mapViewToScene(QPointF(rule.value, 0)).x(), rule.text) for rule in self.chart.rules]
            names = [
                Text(x - 4, frame.top() + 4, text, "muted", 11, anchor="end", rotation_deg=-90)
                for x, text in places
                if frame.left() + 12 < x <= frame.right() + 1
            ]
            painter.save()
            paint(painter, names, is_dark())
            painter.restore()


class DistancePlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot = _Plot(axisItems={side: _Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.legend, self.readout = Legend(), plain_label(wrap=True, muted=True)
        self.readout.setFixedHeight(2 * self.fontMetrics().lineSpacing())
        self.readout.setIndent(6)
        self.plot.setMinimumHeight(150)
        self.plot.setAntialiasing(True)
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.getPlotItem().layout.setContentsMargins(2, 10, 16, 2)
        self.plot.scene().sigMouseMoved.connect(self._follow_pointer)
        self._cursor = pg.InfiniteLine()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget, stretch in ((self.plot, 1), (self.legend, 0), (self.readout, 0)):
            column.addWidget(widget, stretch)

    def show_chart(self, chart: FeederChart | None) -> None:
        plot, dark = self.plot, is_dark()
        plot.clear()
        plot.chart = chart
        plot.setBackground(colour("paper"))
        self.readout.setText(tr("Point at the plot to read its values."))
        self.set_stale(False)
        series = chart.series if chart else []
        self.legend.show_entries(
            [
                LegendEntry(line.label, (Path(((0, 0), (SAMPLE_WIDTH, 0)), line.colour, line.width, dash=line.dash),))
                for line in series
            ]
        )
        if chart is None:
            return
        plot.setAccessibleName(chart.caption)
        scaled = _logarithm if chart.y_axis.log else np.asarray
        plot.getAxis("left").is_log = chart.y_axis.log
        for side, axis in (("bottom", chart.x_axis), ("left", chart.y_axis)):
            item = plot.getAxis(side)
            item.setPen(colour("muted"))
            item.setTextPen(colour("ink"))
            item.setGrid(_GRID_ALPHA)
            item.setZValue(-1000)
            item.enableAutoSIPrefix(False)
            item.setLabel(escape(axis.label), color=colour("ink").name())
        heights = [scaled(np.asarray(line.y, dtype=float)) for line in series]
        for line, y in zip(series, heights, strict=True):
            curve = pg.PlotCurveItem(
                np.asarray(line.x), y, pen=_pen(line.colour, 1.8, line.dash), connect="finite", antialias=True
            )
            curve.setSegmentedLineMode("off")
            plot.addItem(curve)
        dots = [{"pos": (m.x, float(scaled(m.y))), "brush": brush(m.colour, dark)} for m in chart.marks]
        plot.addItem(pg.ScatterPlotItem(dots, size=6, pen=None))
        for rule in chart.rules:
            plot.addItem(pg.InfiniteLine(rule.value, pen=_pen("muted", 1, (5, 3))))
        self._cursor = pg.InfiniteLine(pen=_pen("muted", 1))
        self._cursor.hide()
        plot.addItem(self._cursor)
        shown = np.concatenate([y[np.isfinite(y)] for y in heights] or [[1.0]])
        low, high = (
            (shown.min() - 0.1, shown.max() + 0.1) if chart.y_axis.log else (0, 1.08 * shown.max(initial=0) or 1)
        )
        plot.setRange(xRange=(0, chart.x_axis.high), yRange=(low, high), padding=0)

    def set_stale(self, stale: bool) -> None:
        self.plot.getPlotItem().setOpacity(0.3 if stale else 1.0)

    def read_at(self, km: float) -> None:
        """Show the calculated point nearest to a distance. Nothing is interpolated."""
        chart = self.plot.chart
        if chart and chart.series:
            distances = np.asarray(chart.series[0].x)
            row = int(np.abs(distances - km).argmin())
            values = [(line.label, float(np.asarray(line.y)[row])) for line in chart.series]
            texts = [f"{label} {significant(value)}" for label, value in values if math.isfinite(value)]
            self.readout.setText(f"{significant(float(distances[row]), 3)} km:  " + "  ·  ".join(texts))
            self._cursor.setValue(distances[row])
            self._cursor.show()

    def _follow_pointer(self, position: QPointF) -> None:
        self.read_at(self.plot.getPlotItem().getViewBox().mapSceneToView(position).x())


def _pen(role: str, width: float, dash: tuple[float, ...] = ()) -> Any:
    line_pen = pg.mkPen(pen(role, is_dark(), width, dash))
    line_pen.setCosmetic(True)
    return line_pen
