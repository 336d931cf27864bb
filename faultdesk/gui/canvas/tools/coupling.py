"""Couples two parallel lines: a click on each."""

from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.graphics.geometry import distance
from faultdesk.gui.canvas.editor import Editor, Feedback, Pointer
from faultdesk.gui.canvas.tools.tool import Tool
from faultdesk.i18n import tr
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.equipment.branches import Coupling


class CouplingTool(Tool):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._first = ""

    def hover(self, pointer: Pointer) -> None:
        hint = tr("Click the line that runs beside it.") if self._first else tr("Click one of two parallel lines.")
        self.editor.show(Feedback(lit=list(filter(None, (self._first, self.editor.site(pointer.at).line))), hint=hint))

    def press(self, pointer: Pointer) -> None:
        line = self.editor.site(pointer.at).line
        if not self._first:
            self._first = line
        elif line and line != self._first:
            first, self._first = self._first, ""
            self.editor.build(tr("Add: {noun}", noun=tr(Coupling.noun)), lambda draft: _couple(draft, first, line))

    def drop(self, pointer: Pointer) -> None:
        self.press(pointer)

    def cancel(self) -> bool:
        was_started, self._first = bool(self._first), ""
        return was_started


def _couple(draft: StudyDraft, first: str, second: str) -> str:
    coupling = new_element(draft.study, Coupling, line_a=first, line_b=second)
    if coupling.direction != "auto":
        # They share no bus, so the drawing is the only hint of which way each runs.
        a, b = (draft.scene.shape_of(name).wires[0] for name in (first, second))
        crossed = distance(a[0], b[-1]) + distance(a[-1], b[0]) < distance(a[0], b[0]) + distance(a[-1], b[-1])
        coupling = coupling.changed(direction="opposite" if crossed else "same")
    return draft.add(coupling)
