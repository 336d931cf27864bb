"""Drags a device or a switch to the end of another branch, with its settings."""

from faultdesk.diagram.editing.branch_ends import branch_end_at
from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.drags.drag import LiveDrag
from faultdesk.gui.canvas.editor import Editor, Feedback
from faultdesk.i18n import tr
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study


class DeviceDrag(LiveDrag):
    def __init__(self, editor: Editor, start: Point, device_id: str) -> None:
        super().__init__(editor, start, editor.study)
        self.text, self._device = tr("Move"), editor.study.elements[device_id]
        self._end: tuple[str, str] | None = None
        self._study = self.base

    def study_at(self, point: Point) -> Study:
        if (end := branch_end_at(self.editor.scene, point, 2 * self.editor.reach)) and end != self._end:
            self._end = end
            self._study = put(self.base, self._device.changed(branch=end[0], bus=end[1], assumed=self._device.assumed))
        return self._study

    def move(self, point: Point) -> None:
        super().move(point)
        self.editor.show(
            Feedback(lit=self._end[:1] if self._end else (), hint=tr("Release it on the end of a branch."))
        )
