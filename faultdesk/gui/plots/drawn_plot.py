"""Shows a chart just as it is pinned and exported. On an R-X plot the zones can be dragged, and the view zoomed."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from faultdesk.charts.axes import Frame
from faultdesk.charts.drawn_charts import DrawnChart
from faultdesk.charts.impedance import ImpedanceChart
from faultdesk.graphics.geometry import Box
from faultdesk.graphics.primitives import VectorImage, moved
from faultdesk.gui.canvas.painting import paint
from faultdesk.gui.document import Document
from faultdesk.gui.theme import colour, is_dark
from faultdesk.i18n import significant, tr
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.studies.distance.dragging import ZoneGrip, describe_zone_grip, dragged_zone, grip_on

_SCALE = 1.15
_STALE_OPACITY = 0.4
_REACH_PX, _DRAG_START_PX = 7.0, 4.0
_ZOOM_PER_NOTCH = 1.25
_VIEW_OHM = (1e-4, 1e6)


@dataclass
class _Drag:
    grip: ZoneGrip | None
    """None moves the view."""
    pixel: QPointF
    ohm: complex
    study: Study
    """As it was at the press, so that rounding never adds up."""
    view: Box
    has_moved: bool = False


class DrawnPlot(QWidget):
    hint = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._chart: DrawnChart | None = None
        self._view: Box | None = None
        """Where zooming has left it."""
        self._drawn: tuple[VectorImage, Frame | None] | None = None
        self._drag: _Drag | None = None
        self.stale = False
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumHeight(220)
        self.setAccessibleName(tr("Plot"))
        document.undo_stack.indexChanged.connect(self._forget_drag)
        document.replaced.connect(self._forget_drag)

    def show_chart(self, chart: DrawnChart | None, stale: bool = False) -> None:
        subjects = [
            (item.relay.id, item.scale) if isinstance(item, ImpedanceChart) else None for item in (self._chart, chart)
        ]
        if subjects[0] != subjects[1]:
            self._view = None
        self._chart, self.stale = chart, stale
        self._redraw()

    def chart_as_shown(self) -> DrawnChart | None:
        view = self._drag.view if self._drag and self._drag.grip else self._view
        return replace(self._chart, view=view) if view and isinstance(self._chart, ImpedanceChart) else self._chart

    def fit(self) -> None:
        self._view = None
        self._redraw()

    def _redraw(self) -> None:
        self._drawn = None
        self.update()

    def _picture(self) -> tuple[VectorImage, Frame | None]:
        size, chart = (self.width() / _SCALE, self.height() / _SCALE), self.chart_as_shown()
        if self._drawn is None or (self._drawn[0].width, self._drawn[0].height) != size:
            if isinstance(chart, ImpedanceChart):
                self._drawn = chart.framed(*size)
            else:
                self._drawn = chart.picture(*size) if chart else VectorImage(*size, ()), None
        return self._drawn

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), colour("paper"))
        painter.setOpacity(_STALE_OPACITY if self.stale else 1.0)
        paint(painter, moved(self._picture()[0].primitives, 0, 0, _SCALE), is_dark())
        painter.end()

    def ohm_at(self, pixel: QPointF) -> complex | None:
        """In the ohms shown. None unless this is an R-X plot."""
        if (frame := self._picture()[1]) is None:
            return None
        left, top, right, bottom = frame.box
        across, up = (pixel.x() / _SCALE - left) / (right - left), (bottom - pixel.y() / _SCALE) / (bottom - top)
        return complex(
            frame.x.low + across * (frame.x.high - frame.x.low), frame.y.low + up * (frame.y.high - frame.y.low)
        )

    def _grip_at(self, pixel: QPointF) -> ZoneGrip | None:
        chart, ohm, beside = self._chart, self.ohm_at(pixel), self.ohm_at(pixel + QPointF(_REACH_PX, 0))
        if not isinstance(chart, ImpedanceChart) or ohm is None or beside is None:
            return None
        nearest, found = abs(beside - ohm), None
        # The plot may be a moment behind the study, and all the outlines meet at the origin.
        is_current = chart.relay == self._document.study.elements.get(chart.relay.id)
        for index, points in chart.outlines.items() if is_current and abs(ohm) > nearest else ():
            starts, spans = np.array(points[:-1]) - ohm, np.diff(points)
            along = np.clip(-(starts * spans.conj()).real / np.maximum(np.abs(spans) ** 2, 1e-24), 0, 1)
            if (apart := float(np.abs(starts + along * spans).min())) < nearest:
                nearest, found = apart, grip_on(chart.relay, index, chart.earth, ohm / chart.scale)
        return found

    def mousePressEvent(self, event: QMouseEvent) -> None:
        chart, ohm = self.chart_as_shown(), self.ohm_at(event.position())
        if event.button() == Qt.MouseButton.LeftButton and isinstance(chart, ImpedanceChart) and ohm is not None:
            grip = None if chart.relay.locked else self._grip_at(event.position())
            self._drag = _Drag(grip, event.position(), ohm, self._document.study, chart.view)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        drag, chart, ohm = self._drag, self.chart_as_shown(), self.ohm_at(event.position())
        if ohm is None or not isinstance(chart, ImpedanceChart):
            return
        if drag is None:
            self._hover(chart, self._grip_at(event.position()), ohm)
            return
        drag.has_moved |= (event.position() - drag.pixel).manhattanLength() >= _DRAG_START_PX
        if drag.has_moved and drag.grip:
            relay = dragged_zone(drag.study, drag.grip, drag.ohm / chart.scale, ohm / chart.scale)
            if relay != self._document.study.elements[relay.id]:
                self._document.preview(put(drag.study, relay))
            self.hint.emit(describe_zone_grip(self._document.study, drag.grip))
        elif drag.has_moved:
            self._look(chart.view, ohm, drag.ohm, 1.0)

    def _hover(self, chart: ImpedanceChart, grip: ZoneGrip | None, ohm: complex) -> None:
        shapes = Qt.CursorShape
        held = shapes.ForbiddenCursor if chart.relay.locked else shapes.SizeAllCursor
        self.setCursor(held if grip else shapes.CrossCursor)
        text = f"R = {significant(ohm.real, 3)} Ω   X = {significant(ohm.imag, 3)} Ω"
        if grip:
            locked = tr("It is locked. Unlock it in its properties to drag it.") * chart.relay.locked
            text = f"{describe_zone_grip(self._document.study, grip)}. {locked}".strip()
        self.hint.emit(text)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (drag := self._drag):
            self._forget_drag()
            if drag.grip and drag.has_moved:
                self._document.apply(tr("Drag a zone of {name}", name=drag.grip.relay), self._document.study)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        chart, ohm = self.chart_as_shown(), self.ohm_at(event.position())
        if isinstance(chart, ImpedanceChart) and ohm is not None and not self._drag:
            self._look(chart.view, ohm, ohm, _ZOOM_PER_NOTCH ** (-event.angleDelta().y() / 120))

    def _look(self, view: Box, was: complex, now: complex, factor: float) -> None:
        """Show `now` where `was` is, with the view this many times as wide."""
        low, high = (now + (complex(*corner) - was) * factor for corner in (view[:2], view[2:]))
        if _VIEW_OHM[0] < abs(high - low) < _VIEW_OHM[1]:
            self._view = low.real, low.imag, high.real, high.imag
            self._redraw()

    def event(self, event: QEvent) -> bool:
        is_escape = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        if is_escape and self._drag and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        if is_escape and self._drag:
            self._cancel()
            return True
        return super().event(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._cancel()

    def leaveEvent(self, event: QEvent) -> None:
        if not self._drag:
            self.hint.emit("")

    def _cancel(self) -> None:
        if drag := self._drag:
            self._forget_drag()
            if drag.grip:
                self._document.cancel_preview()

    def _forget_drag(self) -> None:
        self._drag = None
        self._redraw()
