"""The base class of the tools."""

from faultdesk.graphics.geometry import Point, distance
from faultdesk.gui.canvas.editor import Editor, Pointer

_DRAG_PX = 5


class Tool:
    """Hovering shows what a click would do. Nothing changes until a gesture ends."""

    def __init__(self, editor: Editor) -> None:
        self.editor = editor

    def hover(self, pointer: Pointer) -> None:
        """The pointer moved, with or without the button down."""

    def press(self, pointer: Pointer) -> None:
        """The left button went down."""

    def release(self, pointer: Pointer) -> None:
        """The left button came up."""

    def double_click(self, pointer: Pointer) -> None:
        """In place of the second press. Placing tools let it pass, so that nothing is placed twice."""

    def drop(self, pointer: Pointer) -> None:
        """It was dragged here from the palette. A tool that still needs a click stays on."""
        self.press(pointer)
        self.release(pointer)
        self.end()

    def end(self) -> None:
        self.editor.tool_requested.emit(None)

    def hover_drop(self, pointer: Pointer) -> None:
        """It is being dragged from the palette."""
        self.hover(pointer)

    def cancel(self) -> bool:
        """Forget a gesture that is under way. False if there was none."""
        return False

    def has_moved(self, start: Point, end: Point) -> bool:
        """Whether it is a drag rather than a click."""
        return distance(start, end) * self.editor.zoom > _DRAG_PX
