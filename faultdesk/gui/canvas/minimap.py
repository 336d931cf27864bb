"""The whole drawing in small, with the part that is in view. A click or a drag goes there."""

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QTransform, QWheelEvent
from PySide6.QtWidgets import QWidget

from faultdesk.graphics.geometry import grown
from faultdesk.gui.canvas.backdrop import fault_dots
from faultdesk.gui.canvas.canvas import Canvas
from faultdesk.gui.canvas.painting import brush, colour, paint, screen_pen, to_rect
from faultdesk.gui.canvas.zoom_view import ZOOM_STEP
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.i18n import tr
from faultdesk.model.change import Change

_MARGIN = 60.0
_MOST_STRETCH = 8.0
_SMALLEST_FRAME_PX = 5


class Minimap(QWidget):
    def __init__(self, canvas: Canvas, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._canvas = canvas
        self._picture: QPixmap | None = None
        self._to_map = QTransform()
        self.setAccessibleName(tr("Minimap"))
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMinimumSize(80, 60)
        canvas.display.overview_changed.connect(self._draw_again)
        for signal in (canvas.view_changed, canvas.document.active_case_changed):
            signal.connect(self.update)
        self._faults = Refresher(self, self.update, paced_by=canvas.document)
        canvas.document.changed.connect(self._follow_faults)

    def sizeHint(self) -> QSize:
        return QSize(180, 130)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._draw_again()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._canvas.look_at(self._to_map.inverted()[0].map(event.position()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._canvas.zoom_by(ZOOM_STEP ** (event.angleDelta().y() / 120))

    def paintEvent(self, event: QPaintEvent) -> None:
        self._picture = self._picture or self._draw()
        dark = self._canvas.display.dark
        frame = self._to_map.mapRect(self._canvas.visible_rect())
        dx, dy = (max(_SMALLEST_FRAME_PX - size, 0) / 2 for size in (frame.width(), frame.height()))
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            if not self._canvas.document.study.elements:
                return
            painter.setPen(screen_pen("selection", dark, 2))
            painter.setBrush(brush("selection", dark, 0.1))
            painter.drawRect(frame.adjusted(-dx, -dy, dx, dy).intersected(self.rect().adjusted(0, 0, -1, -1)))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for dot in fault_dots(self._canvas.editor, 3):
                at = self._to_map.map(QPointF(dot.x, dot.y))
                paint(painter, [dot._replace(x=at.x(), y=at.y())], dark)

    def _follow_faults(self, change: Change) -> None:
        if "cases" in change.sections:
            self._faults.request()

    def _draw_again(self) -> None:
        self._picture = None
        self.update()

    def _draw(self) -> QPixmap:
        display, density = self._canvas.display, self.devicePixelRatioF()
        box = grown(display.bounds(), _MARGIN)
        rect = to_rect(box)
        across, down = self.width() / rect.width(), self.height() / rect.height()
        scale = min(across, down)
        # A large feeder is far wider than it is deep, and true to scale it would be one line.
        if max(across, down) < _MOST_STRETCH * scale:
            across = down = scale
        self._to_map = QTransform.fromTranslate(self.width() / 2, self.height() / 2).scale(across, down)
        self._to_map.translate(-rect.center().x(), -rect.center().y())
        picture = QPixmap(self.size() * density)
        picture.setDevicePixelRatio(density)
        picture.fill(colour("paper", display.dark))
        with QPainter(picture) as painter:
            painter.setTransform(self._to_map)
            if display.scene.places:
                display.overview().paint(painter, box, max(across, down), display.dark)
            painter.setPen(screen_pen("muted", display.dark, 1))
            for other in display.annotations.boxes.values():
                painter.drawRect(to_rect(other))
        return picture
