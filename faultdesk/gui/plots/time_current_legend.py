"""The legend under a time-current plot, where it hides no curve."""

from collections.abc import Sequence

from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from faultdesk.charts.legend import LegendEntry, legend
from faultdesk.graphics.primitives import Primitive, moved
from faultdesk.gui.canvas.painting import paint
from faultdesk.gui.theme import colour, is_dark

_MOST_HEIGHT = 92.0
_MARGIN = 6.0
# Screens are read from further away than paper.
_SCALE = 1.1


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[LegendEntry] = ()
        self._shapes: list[Primitive] = []

    def show_entries(self, entries: Sequence[LegendEntry]) -> None:
        self.entries = entries
        shapes, height = legend(entries, (self.width() - 2 * _MARGIN) / _SCALE, _MOST_HEIGHT)
        self._shapes = moved(shapes, _MARGIN, 0, _SCALE)
        self.setFixedHeight(round(height * _SCALE))
        self.setAccessibleDescription("; ".join(entry.label for entry in entries))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_entries(self.entries)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour("paper"))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            paint(painter, self._shapes, is_dark())
