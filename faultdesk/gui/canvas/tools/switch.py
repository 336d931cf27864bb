"""Places a breaker or a disconnector: on a wire it sits at that end, and from a bus it runs to another."""

from faultdesk.gui.canvas.editor import Editor, Pointer
from faultdesk.gui.canvas.tools.branch import BranchTool
from faultdesk.gui.canvas.tools.device import DeviceTool
from faultdesk.i18n import tr
from faultdesk.model.equipment.buses import Switch


class SwitchTool(BranchTool):
    def __init__(self, editor: Editor, kind: str) -> None:
        super().__init__(editor, Switch, kind=kind)
        self._on_wire = DeviceTool(editor, Switch, kind=kind)

    def hover(self, pointer: Pointer) -> None:
        if self._is_on_wire(pointer):
            self._on_wire.hover(pointer)
        else:
            super().hover(pointer)

    def hover_drop(self, pointer: Pointer) -> None:
        if self._is_on_wire(pointer):
            self._on_wire.hover_drop(pointer)
        else:
            super().hover_drop(pointer)

    def press(self, pointer: Pointer) -> None:
        if self._is_on_wire(pointer):
            self._on_wire.press(pointer)
        else:
            super().press(pointer)

    def drop(self, pointer: Pointer) -> None:
        if self._is_on_wire(pointer):
            self._on_wire.drop(pointer)
        else:
            super().drop(pointer)

    def hint(self) -> str:
        if self.sites:
            return super().hint()
        return tr("Click a wire to switch that end of it, or a bus to join it to another. Esc ends.")

    def _is_on_wire(self, pointer: Pointer) -> bool:
        return not self.sites and not self.editor.site(pointer.at).bus and self._on_wire.end_at(pointer) is not None
