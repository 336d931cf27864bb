"""A view of endless paper that pans and zooms."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QInputDevice, QNativeGestureEvent, QPainter, QResizeEvent, QTransform, QWheelEvent
from PySide6.QtWidgets import QFrame, QGraphicsView, QWidget

from faultdesk.graphics.geometry import Box, centre_of
from faultdesk.gui.canvas.painting import to_box, to_rect

ZOOM_STEP = 1.25

_LARGEST_SCALE = 8.0
_SMALL_SCALE = 0.1
# The scroll bars count pixels in 32 bits.
_FURTHEST_CENTRE = 1e8
_LARGEST_FIT_SCALE = 1.5
_FIT_MARGIN_PX = 10
_WHEEL_NOTCH = 120
_MOST_MAGNIFICATION = 1.5


class ZoomView(QGraphicsView):
    view_changed = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._content = QRectF()
        self._fitted: Callable[[], None] | None = None
        self._arranging = False
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        # The canvas asks for each frame itself: tracking what changed costs more than painting all that is in view.
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.setOptimizationFlag(QGraphicsView.OptimizationFlag.DontSavePainterState)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.NoAnchor)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        # The tools do their own picking, so Qt need not look for items under the mouse.
        self.setInteractive(False)

    @property
    def zoom(self) -> float:
        return self.transform().m11()

    @property
    def magnification(self) -> float:
        """At 150 % scaling, text can be read at two thirds of the zoom. Beyond that, pixels only get finer."""
        return min(self.devicePixelRatioF(), _MOST_MAGNIFICATION)

    def visible_rect(self) -> QRectF:
        return self.viewportTransform().inverted()[0].mapRect(QRectF(self.viewport().rect()))

    def to_drawing(self, position: QPointF) -> QPointF:
        return self.viewportTransform().inverted()[0].map(position)

    def set_content(self, box: Box) -> None:
        """What the scroll bars span."""
        if to_rect(box) != self._content:
            self._content = to_rect(box)
            self._arranging = True
            self._span(self.visible_rect())
            self._arranging = False

    def look_at(self, centre: QPointF, zoom: float | None = None) -> None:
        zoom = self.zoom if zoom is None else self._allowed(zoom)
        centre = QPointF(*(min(max(at, -_FURTHEST_CENTRE), _FURTHEST_CENTRE) for at in (centre.x(), centre.y())))
        self._fitted, self._arranging = None, True
        if zoom != self.zoom:
            self.setTransform(QTransform.fromScale(zoom, zoom))
        wanted = QRectF(0, 0, self.viewport().width() / zoom, self.viewport().height() / zoom)
        wanted.moveCenter(centre)
        self._span(wanted)
        self.horizontalScrollBar().setValue(round(wanted.left() * zoom))
        self.verticalScrollBar().setValue(round(wanted.top() * zoom))
        self._arranging = False
        self.view_changed.emit()

    def zoom_that_fits(self, box: Box) -> float:
        rect, room = to_rect(box), self.viewport().size()
        across = max(room.width() - 2 * _FIT_MARGIN_PX, 1) / max(rect.width(), 1)
        return min(across, max(room.height() - 2 * _FIT_MARGIN_PX, 1) / max(rect.height(), 1))

    def fit(self, box: Box, largest_zoom: float = _LARGEST_FIT_SCALE) -> None:
        self.look_at(QPointF(*centre_of(box)), min(self.zoom_that_fits(box), largest_zoom))

    def keep_fitted(self, fit: Callable[[], None]) -> None:
        """Fit now, and again as the window takes its size and results arrive, until the user pans or edits."""
        fit()
        self._fitted = fit

    def fit_again(self) -> None:
        if self._fitted:
            self.keep_fitted(self._fitted)

    def stop_fitting(self) -> None:
        self._fitted = None

    def pan_by(self, pixels: QPoint) -> None:
        self.look_at(self.visible_rect().center() + QPointF(pixels) / self.zoom)

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """The point at viewport position `about` stays where it is."""
        centre = self.visible_rect().center()
        fixed = centre if about is None else self.to_drawing(about)
        zoom = self._allowed(self.zoom * factor)
        self.look_at(fixed + (centre - fixed) * (self.zoom / zoom), zoom)

    def _allowed(self, zoom: float) -> float:
        """Not so far out that the drawing is lost."""
        smallest = min(_SMALL_SCALE, self.zoom_that_fits(to_box(self._content)) / 2)
        return min(max(zoom, smallest), _LARGEST_SCALE)

    def _span(self, view: QRectF) -> None:
        dx, dy, slack = view.width() / 2, view.height() / 2, 2 / self.zoom
        self.setSceneRect(self._content.adjusted(-dx, -dy, dx, dy).united(view.adjusted(-slack, -slack, slack, slack)))

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        if not self._arranging:
            self._fitted = None
            self.view_changed.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        fitted, corner = self._fitted, self.visible_rect().topLeft()
        self._arranging = True
        super().resizeEvent(event)
        if fitted:
            self.keep_fitted(fitted)
        else:
            self.look_at(corner + QRectF(self.viewport().rect()).center() / self.zoom)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """A wheel zooms, and two fingers on a touchpad pan."""
        keys, turn = event.modifiers(), event.angleDelta()
        is_touchpad = event.device().type() == QInputDevice.DeviceType.TouchPad and not event.pixelDelta().isNull()
        if is_touchpad and not keys & Qt.KeyboardModifier.ControlModifier:
            self.pan_by(-event.pixelDelta())
        elif keys & Qt.KeyboardModifier.ShiftModifier or abs(turn.x()) > abs(turn.y()):
            self.pan_by(QPoint(-(turn.x() or turn.y()), 0))
        else:
            self.zoom_by(ZOOM_STEP ** (turn.y() / _WHEEL_NOTCH), event.position())
        event.accept()

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom_by(1 + event.value(), event.position())
            return True
        return super().viewportEvent(event)
