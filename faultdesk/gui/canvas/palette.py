"""The palette: click a tool and then the drawing, or drag it there."""

from PySide6.QtCore import QMimeData, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QDrag, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QFrame, QLabel, QScrollArea, QToolButton, QWidget

from faultdesk.gui.canvas.canvas import Canvas
from faultdesk.gui.canvas.toolbox import MIME_TYPE, SELECT, TOOL_GROUPS, ToolEntry
from faultdesk.gui.widgets.plain import plain_label, plain_tip
from faultdesk.i18n import tr

_BUTTON_PX = 36
_ICON_PX = 28
_MARGIN_PX = 4
_USUAL_COLUMNS = 5


class ToolButton(QToolButton):
    """Shows its key in a corner, so that the keys are learnt by use."""

    def __init__(self, canvas: Canvas, entry: ToolEntry, parent: QWidget) -> None:
        super().__init__(parent)
        self.entry = entry
        self._pressed_at: QPoint | None = None
        action = canvas.action(entry.name)
        action.setToolTip(plain_tip(f"{tr(entry.title)} ({entry.key or 'Esc'})"))
        action.setStatusTip(tr(entry.title))
        self.setDefaultAction(action)
        self.setAutoRaise(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setIconSize(QSize(_ICON_PX, _ICON_PX))
        self.setFixedSize(_BUTTON_PX, _BUTTON_PX)

    def mime_data(self) -> QMimeData:
        data = QMimeData()
        data.setData(MIME_TYPE, self.entry.name.encode())
        return data

    def mousePressEvent(self, event: QMouseEvent) -> None:
        can_drag = event.button() == Qt.MouseButton.LeftButton and self.entry.name != SELECT
        self._pressed_at = event.position().toPoint() if can_drag else None
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        travelled = 0 if self._pressed_at is None else (event.position().toPoint() - self._pressed_at).manhattanLength()
        if travelled < QApplication.startDragDistance() or not event.buttons() & Qt.MouseButton.LeftButton:
            super().mouseMoveEvent(event)
            return
        self._pressed_at = None
        self.setDown(False)
        drag = QDrag(self)
        drag.setMimeData(self.mime_data())
        drag.setPixmap(self.icon().pixmap(_ICON_PX // 2))
        drag.setHotSpot(QPoint(-12, -12))
        drag.exec(Qt.DropAction.CopyAction)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            small = self.font()
            small.setPixelSize(9)
            painter.setFont(small)
            painter.setPen(self.palette().placeholderText().color())
            corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
            painter.drawText(self.rect().adjusted(0, 0, -2, 0), corner, self.entry.key.replace("Shift+", "⇧"))


class Palette(QScrollArea):
    def __init__(self, canvas: Canvas, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        sheet = QWidget()
        self.buttons = {
            entry.name: ToolButton(canvas, entry, sheet) for group in TOOL_GROUPS.values() for entry in group
        }
        self._groups: list[tuple[QLabel, list[ToolButton]]] = []
        for title, entries in TOOL_GROUPS.items():
            heading = plain_label(tr(title), muted=True)
            heading.setParent(sheet)
            self._groups.append((heading, [self.buttons[entry.name] for entry in entries]))
        self.setWidget(sheet)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._usual_size = self._arrange(_USUAL_COLUMNS * _BUTTON_PX + 2 * _MARGIN_PX)

    def sizeHint(self) -> QSize:
        return self._usual_size

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange(self.viewport().width())

    def _arrange(self, width: int) -> QSize:
        """As many to a row as fit."""
        columns, top = max(1, (width - _MARGIN_PX) // _BUTTON_PX), _MARGIN_PX
        for heading, buttons in self._groups:
            heading.setGeometry(QRect(_MARGIN_PX, top, width - _MARGIN_PX, heading.sizeHint().height()))
            top += heading.height()
            for count, button in enumerate(buttons):
                button.move(_MARGIN_PX + count % columns * _BUTTON_PX, top + count // columns * _BUTTON_PX)
            top = buttons[-1].geometry().bottom() + _MARGIN_PX
        size = QSize(width, top)
        if sheet := self.widget():
            sheet.resize(size)
        return size
