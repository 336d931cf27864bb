"""The base classes of the drags."""

from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.editor import Editor
from faultdesk.model.study import Study


class Drag:
    def __init__(self, editor: Editor, start: Point) -> None:
        self.editor, self.start = editor, start

    def move(self, point: Point) -> None:
        """Show where it has got to."""

    def finish(self, point: Point) -> None:
        """Make it one undo step."""

    def cancel(self) -> None:
        self.editor.document.cancel_preview()


class LiveDrag(Drag):
    """Every view follows it through the document's preview. Each step starts again from `base`."""

    text = ""
    """Names the undo step."""

    def __init__(self, editor: Editor, start: Point, base: Study | None = None) -> None:
        super().__init__(editor, start)
        self.base = base or editor.scene.placed_study()

    def study_at(self, point: Point) -> Study:
        raise NotImplementedError

    def move(self, point: Point) -> None:
        self.editor.document.preview(self.study_at(point))

    def finish(self, point: Point) -> None:
        committed = self.editor.document.committed
        self.editor.attempt(self.text, lambda: committed if (study := self.study_at(point)) == self.base else study)

    def shift_to(self, point: Point) -> Point:
        return self.editor.gridded((point[0] - self.start[0], point[1] - self.start[1]))
