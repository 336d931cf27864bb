"""The log-log plot of a time-current chart, with its marks and a crosshair."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem

from faultdesk.charts.axes import Axis, AxisScale, Frame
from faultdesk.charts.line_chart import ChartBand, Series, annotations
from faultdesk.charts.time_current import TimeCurrentChart
from faultdesk.graphics.display_options import format_seconds, format_size
from faultdesk.graphics.primitives import Path, Primitive, Text, box_of, moved, rectangle
from faultdesk.gui.canvas.painting import brush, paint, pen, to_box
from faultdesk.gui.plots.time_current_axis import DecadeAxis
from faultdesk.gui.theme import colour, is_dark
from faultdesk.i18n import tr

_TEXT_SCALE = 1.15
_STALE_OPACITY = 0.3
_GRID_ALPHA = 110
_BAND_OPACITY = 0.22
_SELECTED_WIDTH = 1.7
_ZOOM_LIMITS = {"xMin": -4, "xMax": 9, "yMin": -4, "yMax": 6, "minXRange": 0.35, "minYRange": 0.35}


class TimeCurrentPlot(pg.PlotWidget):  # type: ignore[misc]
    """The view's coordinates are the base-ten logarithms of amperes and seconds."""

    def __init__(self) -> None:
        # pyqtgraph paints and resizes while it is being built.
        self.chart: TimeCurrentChart | None = None
        self.stale = False
        self.crosshair: QPointF | None = None
        self._notes: tuple[Frame, list[Primitive]] | None = None
        super().__init__(axisItems={side: DecadeAxis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.is_zoomed = False
        self.holds_range = False
        """The axes stay as they are, as during a drag."""
        self._drawn: list[Any] = []
        self._curves: list[Any] = []
        """Used again from one chart to the next, because they are slow to make."""
        self._curves_in_use = 0
        self._box = self.getPlotItem().getViewBox()
        self._box.disableAutoRange()
        self._box.setLimits(**_ZOOM_LIMITS)
        self._box.sigRangeChangedManually.connect(self._note_zoom)
        self.getPlotItem().hideButtons()
        self.getPlotItem().layout.setContentsMargins(2, 10, 22, 2)
        self.getAxis("left").setWidth(56)
        self.setAntialiasing(True)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setAccessibleName(tr("Time-current plot"))
        self.setMinimumHeight(220)

    def show_chart(self, chart: TimeCurrentChart | None, selected: tuple[str, ...] = (), stale: bool = False) -> None:
        """`stale` fades the marks. The curves of `selected` devices are drawn thicker."""
        self.chart, self.stale, self._notes = chart, stale, None
        self._style_axes()
        for item in self._drawn:
            self._box.removeItem(item)
        self._drawn, self._curves_in_use = [], 0
        if chart:
            owners = [curve.device for curve in chart.source.curves if curve.field]
            for band in chart.bands:
                self._add_band(band, band.colour in (chart.colours.get(name) for name in selected))
            for index, line in enumerate(chart.series):
                self._add_line(line, index < len(owners) and owners[index] in selected)
        for index, curve in enumerate(self._curves):
            curve.setVisible(index < self._curves_in_use)
        if not (self.is_zoomed or self.holds_range):
            self.fit()
        self.viewport().update()

    def fit(self) -> None:
        self.is_zoomed = False
        axes = (self.chart.x_axis, self.chart.y_axis) if self.chart else (Axis("", True, 10, 1e4), Axis(""))
        x_range, y_range = ([math.log10(axis.low or 0.01), math.log10(axis.high or 1000)] for axis in axes)
        if not np.allclose(self._box.viewRange(), (x_range, y_range)):
            self._box.setRange(xRange=x_range, yRange=y_range, padding=0)

    def chart_as_shown(self) -> TimeCurrentChart | None:
        """With the axes that zooming has left."""
        if self.chart is None or not self.is_zoomed:
            return self.chart
        frame = self.frame()
        return replace(
            self.chart,
            x_axis=replace(self.chart.x_axis, low=frame.x.low, high=frame.x.high),
            y_axis=replace(self.chart.y_axis, low=frame.y.low, high=frame.y.high),
        )

    def frame(self, scale: float = 1.0) -> Frame:
        """Maps amperes and seconds to the viewport's pixels, divided by `scale`."""
        area = self._box.mapRectToScene(self._box.rect())
        left, top, right, bottom = (edge / scale for edge in to_box(area))
        x, y = (AxisScale("", True, 10.0**low, 10.0**high, ()) for low, high in self._box.viewRange())
        return Frame((left, top, right, bottom), x, y)

    def values_at(self, pixel: QPointF) -> tuple[float, float]:
        """Amperes and seconds."""
        point = self._box.mapSceneToView(pixel)
        return 10.0 ** min(max(point.x(), -12), 12), 10.0 ** min(max(point.y(), -12), 12)

    def is_inside(self, pixel: QPointF) -> bool:
        left, top, right, bottom = self.frame().box
        return left <= pixel.x() <= right and top <= pixel.y() <= bottom

    def readout(self) -> str:
        if self.crosshair is None:
            return ""
        amps, time_s = self.values_at(self.crosshair)
        return f"{format_size(amps, 'A')} A   {format_seconds(time_s)}"

    def set_crosshair(self, pixel: QPointF | None) -> None:
        self.crosshair = pixel if pixel is not None and self.chart and self.is_inside(pixel) else None
        self.viewport().update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.set_crosshair(event.position())
        super().mouseMoveEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.set_crosshair(None)
        super().leaveEvent(event)

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        if self.chart is None:
            return
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint(painter, [rectangle(self.frame().box, "muted", 1)], is_dark())
        painter.setOpacity(_STALE_OPACITY if self.stale else 1.0)
        paint(painter, self._annotations(self.chart), is_dark())
        painter.setOpacity(1.0)
        if self.crosshair is not None:
            paint(painter, self._crosshair_shapes(self.crosshair), is_dark())
        painter.restore()

    def _annotations(self, chart: TimeCurrentChart) -> list[Primitive]:
        frame = self.frame(_TEXT_SCALE)
        if self._notes is None or self._notes[0] != frame:
            shapes = annotations(frame, chart.series, chart.bands, chart.marks, chart.rules, chart.gaps)
            self._notes = frame, moved([*shapes, *chart.label_shapes(frame)], 0, 0, _TEXT_SCALE)
        return self._notes[1]

    def _crosshair_shapes(self, pixel: QPointF) -> list[Primitive]:
        left, top, right, bottom = self.frame().box
        x, y = pixel.x(), pixel.y()
        # In a corner, where it covers no mark.
        text = Text(left + 10, top + 19, self.readout(), size=12)
        edges = box_of(text)
        return [
            Path(((x, top), (x, bottom)), "muted", 0.8),
            Path(((left, y), (right, y)), "muted", 0.8),
            rectangle((edges[0] - 4, edges[1] - 2, edges[2] + 4, edges[3] + 2), "muted", 0.8, "paper"),
            text,
        ]

    def _note_zoom(self) -> None:
        self.is_zoomed = True

    def _style_axes(self) -> None:
        self.setBackground(colour("paper"))
        labels = (self.chart.x_axis.label, self.chart.y_axis.label) if self.chart else ("", "")
        for side, label in zip(("bottom", "left"), labels, strict=True):
            axis = self.getAxis(side)
            if (label, colour("ink")) != (axis.labelText, axis.textPen().color()) or not axis.grid:
                axis.setPen(colour("muted"))
                axis.setTextPen(colour("ink"))
                axis.setGrid(_GRID_ALPHA)
                axis.setZValue(-1000)
                axis.setLabel(label, color=colour("ink").name())

    def _add(self, item: Any) -> None:
        self._box.addItem(item, ignoreBounds=True)
        self._drawn.append(item)

    def _add_curve(self, x: ArrayLike, y: ArrayLike, role: str, width: float, dash: tuple[float, ...] = ()) -> None:
        line_pen = pg.mkPen(pen(role, is_dark(), width, dash))
        line_pen.setCosmetic(True)
        if self._curves_in_use == len(self._curves):
            self._curves.append(pg.PlotCurveItem())
            # Drawn segment by segment, a thick line would lose its dashes.
            self._curves[-1].setSegmentedLineMode("off")
            self._box.addItem(self._curves[-1], ignoreBounds=True)
        self._curves[self._curves_in_use].setData(np.log10(x), np.log10(y), pen=line_pen, antialias=True)
        self._curves_in_use += 1

    def _add_line(self, line: Series, selected: bool) -> None:
        self._add_curve(line.x, line.y, line.colour, line.width * (_SELECTED_WIDTH if selected else 1), line.dash)
        if line.dots:
            dots = brush(line.colour, is_dark())
            self._add(pg.ScatterPlotItem(np.log10(line.x), np.log10(line.y), size=6, pen=None, brush=dots))

    def _add_band(self, band: ChartBand, selected: bool) -> None:
        edges = ((band.lower_x, band.lower_y), (band.upper_x, band.upper_y))
        lower, upper = (np.log10(np.array(edge, dtype=float)) for edge in edges)
        outline: QPainterPath = pg.arrayToQPath(*np.hstack([lower, upper[:, ::-1]]))
        area = QGraphicsPathItem(outline)
        area.setPen(Qt.PenStyle.NoPen)
        area.setBrush(brush(band.colour, is_dark(), _BAND_OPACITY))
        area.setZValue(-1)
        self._add(area)
        for x, y in edges:
            self._add_curve(x, y, band.colour, 2.2 if selected else 1.1)
