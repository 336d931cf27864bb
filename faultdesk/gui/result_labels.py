"""The switches for each kind of result on the drawing."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from faultdesk.graphics.display_options import LABEL_KINDS
from faultdesk.gui.canvas.target import Target
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr


class _LabelSwitches(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        bench.menus.add_submenu("view", "labels", tr("Results on the drawing"))
        self._actions = {
            kind: bench.add_action("labels", tr(text), partial(self._flip, kind), f"Ctrl+J, V, {count}", checked=True)
            for count, (kind, text) in enumerate(LABEL_KINDS.items(), start=1)
        }
        bench.canvas.add_context_entries(self._offer)
        bench.display_changed.connect(self._show)
        self._show()

    def _offer(self, menu: QMenu, target: Target) -> None:
        if not target.element_id:
            menu.addMenu(tr("Results on the drawing")).addActions(list(self._actions.values()))

    def _flip(self, kind: str) -> None:
        self._bench.set_display(**{kind: not getattr(self._bench.display, kind)})

    def _show(self) -> None:
        for kind, action in self._actions.items():
            action.setChecked(getattr(self._bench.display, kind))


def install(bench: Workbench) -> None:
    _LabelSwitches(bench)
