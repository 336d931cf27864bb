"""Passes the mouse, the keyboard and drops from the palette to the current tool."""

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QDragEnterEvent,
    QDragLeaveEvent,
    QDragMoveEvent,
    QDropEvent,
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
)
from PySide6.QtWidgets import QWidget

from faultdesk.graphics.geometry import GRID, Direction, Point
from faultdesk.gui.canvas.display import Display
from faultdesk.gui.canvas.editor import Editor, Feedback, Pointer
from faultdesk.gui.canvas.toolbox import MIME_TYPE, SELECT, TOOLS
from faultdesk.gui.canvas.tools.select import SelectTool
from faultdesk.gui.canvas.tools.tool import Tool
from faultdesk.gui.canvas.zoom_view import ZoomView
from faultdesk.gui.document import Document

_Key, _Button, _Modifier = Qt.Key, Qt.MouseButton, Qt.KeyboardModifier
_ARROWS: dict[int, Direction] = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, -1),
    _Key.Key_Down: (0, 1),
}
_EDGE_SCROLL_MS = 25
_MOST_EDGE_SCROLL_PX = 30
_LONG_STEP = 5


class ToolView(ZoomView):
    tool_changed = Signal(str)
    """The name of its palette entry."""
    arrow_pressed = Signal(object, float, bool)
    """With the select tool: the direction, the distance, and whether Ctrl is held."""
    enter_pressed = Signal()

    def __init__(self, document: Document, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.document = document
        self.display = Display(document, self)
        self.editor = Editor(document, self.display, self)
        self.tool: Tool = SelectTool(self.editor)
        self.tool_name = SELECT
        self.pointer: Pointer | None = None
        """None while the mouse is elsewhere."""
        self.pointer_is_keyed = False
        self.menu_point: Point | None = None
        self._held_at: QPointF | None = None
        self._panning_from: QPointF | None = None
        self._space_down = self._in_tool = False
        self._edge_scroll = QTimer(self, interval=_EDGE_SCROLL_MS)
        self._edge_scroll.timeout.connect(self._scroll_at_edge)
        self.setScene(self.display.items)
        self.setAcceptDrops(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.viewport().setMouseTracking(True)
        self.editor.tool_requested.connect(self._use_tool)
        document.changed.connect(self._drop_outdated_gesture)
        document.active_case_changed.connect(self._drop_outdated_gesture)

    def choose_tool(self, name: str) -> None:
        self._use_tool(TOOLS[name].make(self.editor), name)
        self.setFocus()

    def escape(self) -> None:
        """Back out by one step: the gesture, then the tool, then the selection."""
        if self.cancel_gesture():
            self._hover()
        elif not isinstance(self.tool, SelectTool):
            self.choose_tool(SELECT)
        else:
            self.editor.select()

    def cancel_gesture(self) -> bool:
        self._held_at = None
        self._edge_scroll.stop()
        was_under_way = self.tool.cancel()
        self.editor.show(Feedback(cursor=Qt.CursorShape.ArrowCursor))
        return was_under_way

    def working_point(self) -> Point:
        """Where the menu was opened, where the pointer is, or else the middle of the view."""
        centre = self.visible_rect().center()
        return self.menu_point or (self.pointer.at if self.pointer else (centre.x(), centre.y()))

    def forget_menu_point(self) -> None:
        self.menu_point = None

    def _use_tool(self, tool: Tool | None, name: str = "") -> None:
        self.cancel_gesture()
        self.tool = tool or SelectTool(self.editor)
        self.tool_name = name or (SELECT if tool is None else "")
        if isinstance(self.tool, SelectTool) and self.pointer_is_keyed:
            self.pointer, self.pointer_is_keyed = None, False
        self.tool_changed.emit(self.tool_name)
        self.viewport().update()
        self._hover()

    def _drop_outdated_gesture(self) -> None:
        """An undo, or an edit made elsewhere, may have taken away what the gesture holds."""
        if not self._in_tool:
            self.cancel_gesture()

    def _send(self, step: str, pointer: Pointer) -> None:
        self.pointer, self._in_tool = pointer, True
        try:
            getattr(self.tool, step)(pointer)
        except Exception:
            # A preview must not be left standing as if it were the study.
            self.cancel_gesture()
            self.document.cancel_preview()
            raise
        finally:
            self._in_tool = False

    def _hover(self) -> None:
        if self.pointer and not self._in_tool:
            self._send("hover", self.pointer)

    def _pointer_at(self, position: QPointF, keys: Qt.KeyboardModifier) -> Pointer:
        self.pointer_is_keyed = False
        at = self.to_drawing(position)
        return Pointer((at.x(), at.y()), bool(keys & (_Modifier.ShiftModifier | _Modifier.ControlModifier)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.stop_fitting()
        if event.button() == _Button.MiddleButton or (event.button() == _Button.LeftButton and self._space_down):
            self._panning_from = event.position()
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
        elif event.button() == _Button.LeftButton:
            self._held_at = event.position()
            self._send("press", self._pointer_at(event.position(), event.modifiers()))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == _Button.LeftButton and not self._space_down:
            self._send("double_click", self._pointer_at(event.position(), event.modifiers()))
        else:
            self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._panning_from is not None:
            shift = (self._panning_from - event.position()).toPoint()
            self._panning_from -= QPointF(shift)
            self.pan_by(shift)
            return
        if self._held_at is not None:
            self._held_at = event.position()
            if not self._edge_scroll.isActive() and not self._past_edge().isNull():
                self._edge_scroll.start()
        self._send("hover", self._pointer_at(event.position(), event.modifiers()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._panning_from is not None:
            self._panning_from = None
            self.viewport().setCursor(self.editor.feedback.cursor)
        elif event.button() == _Button.LeftButton and self._held_at is not None:
            self._held_at = None
            self._send("release", self._pointer_at(event.position(), event.modifiers()))
            self._hover()

    def _past_edge(self) -> QPoint:
        if self._held_at is None:
            return QPoint()
        at, size = self._held_at.toPoint(), self.viewport().size()
        x, y = (value - min(max(value, 0), room) for value, room in ((at.x(), size.width()), (at.y(), size.height())))
        return QPoint(*(min(max(value, -_MOST_EDGE_SCROLL_PX), _MOST_EDGE_SCROLL_PX) for value in (x, y)))

    def _scroll_at_edge(self) -> None:
        if self._held_at is None or self._past_edge().isNull():
            self._edge_scroll.stop()
            return
        self.pan_by(self._past_edge())
        self._send("hover", self._pointer_at(self._held_at, _Modifier.NoModifier))

    def leaveEvent(self, event: QEvent) -> None:
        if self._held_at is None and not self.pointer_is_keyed:
            self.pointer = None
            self.editor.show(Feedback(cursor=self.editor.feedback.cursor))

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._space_down = False
        if self._held_at is not None and not self._in_tool:
            self.cancel_gesture()
        super().focusOutEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, keys, selecting = event.key(), event.modifiers(), isinstance(self.tool, SelectTool)
        step = (GRID if self.editor.on_grid else 1.0) * (_LONG_STEP if keys & _Modifier.ShiftModifier else 1)
        if key == _Key.Key_Escape:
            self.escape()
        elif key == _Key.Key_Space:
            self._space_down = True
            self.viewport().setCursor(Qt.CursorShape.OpenHandCursor)
        elif key in _ARROWS and selecting:
            self.arrow_pressed.emit(_ARROWS[key], step, bool(keys & _Modifier.ControlModifier))
        elif key in _ARROWS:
            self._key_pointer(_ARROWS[key][0] * step, _ARROWS[key][1] * step)
        elif key in (_Key.Key_Return, _Key.Key_Enter) and selecting:
            self.enter_pressed.emit()
        elif key in (_Key.Key_Return, _Key.Key_Enter):
            pointer = Pointer(self._key_pointer(0, 0), bool(keys & _Modifier.ShiftModifier))
            self._send("press", pointer)
            self._send("release", pointer)
            self._hover()
        else:
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == _Key.Key_Space and not event.isAutoRepeat():
            self._space_down = False
            self.viewport().setCursor(self.editor.feedback.cursor)

    def _key_pointer(self, dx: float, dy: float) -> Point:
        """Without a mouse the pointer starts on the selection."""
        chosen = self.document.selection
        x, y = self.display.scene.shape_of(chosen[0]).centre if chosen and not self.pointer else self.working_point()
        point = self.editor.gridded((x + dx, y + dy))
        self.stop_fitting()
        if not self.visible_rect().contains(*point):
            self.look_at(QPointF(*point))
        self.pointer_is_keyed = True
        self._send("hover", Pointer(point))
        self.viewport().update()
        return point

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        name = bytes(event.mimeData().data(MIME_TYPE).data()).decode(errors="replace")
        # Files are left for the main window.
        event.setAccepted(name in TOOLS)
        if name in TOOLS:
            self.pointer = None
            self.choose_tool(name)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        event.accept()
        self._send("hover_drop", self._pointer_at(event.position(), event.modifiers()))

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.pointer = None
        self.choose_tool(SELECT)

    def dropEvent(self, event: QDropEvent) -> None:
        event.accept()
        self.stop_fitting()
        self.setFocus()
        self._send("drop", self._pointer_at(event.position(), event.modifiers()))
        self._hover()
