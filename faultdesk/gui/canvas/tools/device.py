"""Puts a relay, recloser, fuse, sectionaliser or switch on the end of a branch, or splits a line for it."""

from functools import partial
from typing import Any

from faultdesk.diagram.editing.branch_ends import add_at_branch_end, branch_end_at, mid_line_at, split_for_device
from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.diagram.editing.wire_length import make_room, make_room_after_split
from faultdesk.gui.canvas.editor import Editor, Feedback, Pointer
from faultdesk.gui.canvas.feedback import split_hint
from faultdesk.gui.canvas.tools.tool import Tool
from faultdesk.i18n import tr
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.buses import Switch

END_REACH_PX = 18.0


class DeviceTool(Tool):
    def __init__(self, editor: Editor, element_type: type[Element], **values: Any) -> None:
        super().__init__(editor)
        self._type, self._values = element_type, values

    @property
    def _reach(self) -> float:
        return min(END_REACH_PX / self.editor.zoom, 60)

    def end_at(self, pointer: Pointer) -> tuple[str, str] | None:
        return branch_end_at(self.editor.scene, pointer.at, self._reach)

    def hover(self, pointer: Pointer) -> None:
        noun = tr(self._type.noun)
        if not (end := self.end_at(pointer)):
            self.editor.show(
                Feedback(hint=tr("{noun}: click the end of a wire, or a point along a line. Esc ends.", noun=noun))
            )
            return
        if site := self._mid_line_at(pointer):
            ghost = self.editor.ghost([site.line], partial(self._split_and_add, site))
            self.editor.show(Feedback(ghost, lit=[site.line], hint=split_hint(self.editor.scene, site)))
            return
        others: list[Switch | Device] = [*self.editor.study.switches, *self.editor.study.devices]
        there = [other.id for other in others if other.branch == end[0]]
        ghost = self.editor.ghost(
            [end[0], *there], lambda draft: add_at_branch_end(draft, self._type, *end, **self._values)
        )
        hint = tr("{noun}: click to put it on “{branch}” at “{bus}”.", noun=noun, branch=end[0], bus=end[1])
        self.editor.show(Feedback(ghost, lit=[end[0]], hint=hint))

    def press(self, pointer: Pointer) -> None:
        text = tr("Add: {noun}", noun=tr(self._type.noun))
        if site := self._mid_line_at(pointer):
            self.editor.build(text, partial(self._add_in_mid_line, site))
        elif end := self.end_at(pointer):
            self.editor.build(text, partial(self._add, *end))

    def _mid_line_at(self, pointer: Pointer) -> WireLanding | None:
        return mid_line_at(self.editor.scene, pointer.at, self._reach)

    def _split_and_add(self, site: WireLanding, draft: StudyDraft) -> str:
        end = split_for_device(draft, site, self.editor.is_fed_from_start(site.line))
        return add_at_branch_end(draft, self._type, *end, **self._values)

    def _add_in_mid_line(self, site: WireLanding, draft: StudyDraft) -> str:
        name = self._split_and_add(site, draft)
        make_room_after_split(draft, *draft.study.elements[name].branch_end)
        return name

    def _add(self, branch: str, bus: str, draft: StudyDraft) -> str:
        name = add_at_branch_end(draft, self._type, branch, bus, **self._values)
        make_room(draft, branch, bus)
        return name

    def drop(self, pointer: Pointer) -> None:
        if self.end_at(pointer):
            super().drop(pointer)
