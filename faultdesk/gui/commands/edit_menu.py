"""Undo, redo, find, and the canvas's own menus."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence

from faultdesk.gui.search import find_command, find_element
from faultdesk.gui.widgets.plain import menu_text
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr


class _History(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        stack = bench.document.undo_stack
        self._undo = bench.add_action("edit", tr("Undo"), stack.undo, "Ctrl+Z", "mdi6.undo", toolbar=True)
        self._redo = bench.add_action("edit", tr("Redo"), stack.redo, "Ctrl+Y", "mdi6.redo", toolbar=True)
        self._redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        stack.undoTextChanged.connect(self._name_undo)
        stack.redoTextChanged.connect(self._name_redo)
        for action, signal in ((self._undo, stack.canUndoChanged), (self._redo, stack.canRedoChanged)):
            action.setEnabled(False)
            signal.connect(action.setEnabled)

    def _name_undo(self, step: str) -> None:
        self._undo.setText(tr("Undo: {step}", step=menu_text(step)[:60]) if step else tr("Undo"))

    def _name_redo(self, step: str) -> None:
        self._redo.setText(tr("Redo: {step}", step=menu_text(step)[:60]) if step else tr("Redo"))


def install(bench: Workbench) -> None:
    _History(bench)
    bench.menus["edit"].addSeparator()
    for name, actions in bench.canvas.menus().items():
        bench.menus.extend(name, [*actions, None])
    bench.add_action("edit", tr("Find by name…"), lambda: find_element(bench), "Ctrl+F", "mdi6.magnify", toolbar=True)
    commands = bench.add_action("help", tr("Search commands…"), lambda: find_command(bench), icon="mdi6.console-line")
    commands.setShortcuts([QKeySequence("Ctrl+K"), QKeySequence("Ctrl+Shift+P")])
    bench.menus.toolbar.addSeparator()
