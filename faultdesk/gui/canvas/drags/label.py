"""Drags a label away from its automatic place."""

from faultdesk.diagram.editing.wiring import move_label
from faultdesk.diagram.shapes import Label
from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.drags.drag import LiveDrag
from faultdesk.gui.canvas.editor import Editor
from faultdesk.i18n import tr
from faultdesk.model.study import Study


class LabelDrag(LiveDrag):
    def __init__(self, editor: Editor, start: Point, label: Label) -> None:
        super().__init__(editor, start)
        self.text, self._label = tr("Move label"), label

    def study_at(self, point: Point) -> Study:
        label = self._label
        x, y = (float(round(label.box[k] + point[k] - self.start[k] - label.anchor[k])) for k in (0, 1))
        return move_label(self.base, label.owner, label.key, (x, y))
