"""Drags a device or a switch to another branch end or into a line, with its settings."""

from functools import partial

from faultdesk.diagram.editing.branch_ends import branch_end_at, mid_line_at, split_for_device
from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.diagram.editing.wire_length import make_room_after_split
from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.drags.drag import LiveDrag
from faultdesk.gui.canvas.editor import Editor, Feedback
from faultdesk.gui.canvas.feedback import ring, split_hint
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

    def finish(self, point: Point) -> None:
        if site := self._mid_line_at(point):
            self.editor.build(self.text, partial(self._split_and_move, site))
        else:
            super().finish(point)

    def _mid_line_at(self, point: Point) -> WireLanding | None:
        reach = 2 * self.editor.reach
        if mid_line_at(self.editor.scene, point, reach) is None:
            return None
        # The device, shown at an end that it passed, shifts the percentages along that line.
        self.cancel()
        return mid_line_at(self.editor.scene, point, reach)

    def _split_and_move(self, site: WireLanding, draft: StudyDraft) -> str:
        branch, bus = split_for_device(draft, site, self.editor.is_fed_from_start(site.line))
        draft.change(self._device.id, branch=branch, bus=bus, assumed=self._device.assumed)
        make_room_after_split(draft, branch, bus)
        return self._device.id

    def move(self, point: Point) -> None:
        if site := self._mid_line_at(point):
            signs = [ring(site.point, self.editor.zoom)]
            self.editor.show(Feedback(signs=signs, lit=[site.line], hint=split_hint(self.editor.scene, site)))
            return
        super().move(point)
        self.editor.show(
            Feedback(lit=self._end[:1] if self._end else (), hint=tr("Release it on the end of a branch."))
        )
