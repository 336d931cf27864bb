"""Places sources, loads and all else that hangs from one bus."""

from typing import Any

from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.diagram.editing.one_ports import add_one_port, hanging_site
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.gui.canvas.editor import Editor, Feedback, Pointer
from faultdesk.gui.canvas.feedback import lit_by
from faultdesk.gui.canvas.tools.tool import Tool
from faultdesk.i18n import tr
from faultdesk.model.element import Element


class OnePortTool(Tool):
    def __init__(self, editor: Editor, element_type: type[Element], **values: Any) -> None:
        super().__init__(editor)
        self._type, self._values = element_type, values

    def hover(self, pointer: Pointer) -> None:
        site = self._site(pointer)
        ghost = self.editor.ghost(lit_by(site), lambda draft: self._draw(draft, site, pointer))
        hint = tr("{noun}: click on or near a bus, or on a line to tee off it. Esc ends.", noun=tr(self._type.noun))
        self.editor.show(Feedback(ghost, lit=lit_by(site), hint=hint))

    def press(self, pointer: Pointer) -> None:
        site = self._site(pointer)
        self.editor.build(tr("Add: {noun}", noun=tr(self._type.noun)), lambda draft: self._draw(draft, site, pointer))

    def _site(self, pointer: Pointer) -> WireLanding:
        return hanging_site(self.editor.scene, pointer.at, 1.5 * self.editor.reach, self.editor.on_grid)

    def _draw(self, draft: StudyDraft, site: WireLanding, pointer: Pointer) -> str:
        return add_one_port(draft, self._type, site, self.editor.gridded(pointer.at), **self._values)
