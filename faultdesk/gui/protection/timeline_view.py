"""The timeline of a sequence of operation, with the slider that replays it."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSlider, QStyle, QWidget

from faultdesk.charts.timeline import Timeline
from faultdesk.graphics.primitives import Path, VectorImage
from faultdesk.gui.canvas.painting import paint
from faultdesk.gui.theme import colour, is_dark
from faultdesk.i18n import tr

SLIDER_STEPS = 1000
_SLIDER_HEIGHT = 20
_STALE_OPACITY = 0.3


class TimelineView(QWidget):
    moved = Signal(float)
    """The user went to this time, in seconds."""

    def __init__(self) -> None:
        super().__init__()
        self.timeline: Timeline | None = None
        self._picture: VectorImage | None = None
        self.slider = QSlider(Qt.Orientation.Horizontal, self)
        self.slider.setMaximum(SLIDER_STEPS)
        self.slider.setSingleStep(SLIDER_STEPS // 200)
        self.slider.setPageStep(SLIDER_STEPS // 20)
        self.slider.setAccessibleName(tr("Time in the sequence"))
        self.slider.valueChanged.connect(self._announce)
        self.setMinimumWidth(220)

    def show_timeline(self, timeline: Timeline | None) -> None:
        self.timeline = timeline
        self.setMinimumHeight(_SLIDER_HEIGHT + round(timeline.least_height if timeline else 0))
        self.slider.setVisible(timeline is not None)
        self._lay_out()

    def set_time(self, time_s: float) -> None:
        if timeline := self.timeline:
            share = 1.0 if time_s >= timeline.operation.end_s else timeline.share_at(time_s)
            self.slider.blockSignals(True)
            self.slider.setValue(round(SLIDER_STEPS * share))
            self.slider.blockSignals(False)
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.slider.setFocus()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.timeline and event.buttons() & Qt.MouseButton.LeftButton:
            left, right = (self.timeline.x_at(share, self.width()) for share in (0, 1))
            self.slider.setValue(round(SLIDER_STEPS * (event.position().x() - left) / (right - left)))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour("paper"))
            if self.timeline and self._picture:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setOpacity(1.0 if self.isEnabled() else _STALE_OPACITY)
                painter.translate(0, _SLIDER_HEIGHT)
                x = self.timeline.x_at(self.slider.value() / SLIDER_STEPS, self.width())
                cursor = Path(((x, -4), (x, self.timeline.lanes_end(self._picture.height))), "selection", 1.6)
                paint(painter, (*self._picture.primitives, cursor), is_dark())

    def _announce(self, position: int) -> None:
        if self.timeline:
            self.moved.emit(self.timeline.time_at(position / SLIDER_STEPS))
        self.update()

    def _lay_out(self) -> None:
        if timeline := self.timeline:
            height = min(max(self.height() - _SLIDER_HEIGHT, timeline.least_height), 1.5 * timeline.usual_height)
            self._picture = timeline.picture(self.width(), height)
            # The handle's middle then stands over the time that it means.
            half = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength) / 2
            left, right = (timeline.x_at(share, self.width()) for share in (0, 1))
            self.slider.setGeometry(round(left - half), 1, round(right - left + 2 * half), _SLIDER_HEIGHT)
        self.update()
