"""The canvas's actions, with their shortcuts and the menus that they belong in."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence

from faultdesk.diagram.editing.moving import Edge
from faultdesk.graphics.geometry import GRID
from faultdesk.gui.canvas import clipboard, commands
from faultdesk.gui.canvas.drawing_view import DrawingView
from faultdesk.gui.canvas.painting import picture_icon
from faultdesk.gui.canvas.switching import toggle
from faultdesk.gui.canvas.toolbox import SELECT, TOOL_GROUPS, TOOLS
from faultdesk.gui.canvas.zoom_view import ZOOM_STEP
from faultdesk.gui.theme import icon
from faultdesk.i18n import msg, tr

_ALIGNMENTS: dict[Edge, tuple[str, str, str]] = {
    "left": (msg("Align left"), "A,L", "align-horizontal-left"),
    "centre": (msg("Align centres"), "A,C", "align-horizontal-center"),
    "right": (msg("Align right"), "A,R", "align-horizontal-right"),
    "top": (msg("Align top"), "A,T", "align-vertical-top"),
    "middle": (msg("Align middles"), "A,M", "align-vertical-center"),
    "bottom": (msg("Align bottom"), "A,B", "align-vertical-bottom"),
}
_BAR_STEP = 4 * GRID


class CanvasActions(QObject):
    def __init__(self, canvas: DrawingView) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self.by_name: dict[str, QAction] = {}
        self._least_selected: dict[str, int] = {}
        self.menus = {"edit": self._edit(), "draw": self._draw(), "arrange": self._arrange(), "view": self._view()}
        self.set_dark(False)
        self._enable()
        canvas.document.selection_changed.connect(self._enable)
        canvas.document.replaced.connect(self._enable)
        canvas.editor.annotations_selected.connect(self._enable)
        canvas.tool_changed.connect(self._tick_tool)

    def set_dark(self, dark: bool) -> None:
        for name, entry in TOOLS.items():
            self.by_name[name].setIcon(picture_icon(entry.picture(), dark))

    def _add(
        self, name: str, text: str, keys: str, picture: str, run: Callable[[], object], least_selected: int = 0
    ) -> QAction:
        action = self._action(name, text, keys, picture)
        action.triggered.connect(partial(self._run, run))
        if least_selected:
            self._least_selected[name] = least_selected
        return action

    def _action(self, name: str, text: str, keys: str, picture: str = "") -> QAction:
        action = self.by_name[name] = QAction(text, self._canvas)
        action.setShortcuts([QKeySequence(key) for key in keys.split()])
        # Bare letters must stay free for typing, also in the editor that opens on the canvas.
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        if picture:
            action.setIcon(icon(f"mdi6.{picture}"))
        self._canvas.addAction(action)
        return action

    def _option(self, name: str, text: str, keys: str, picture: str, on: bool, use: Callable[[bool], None]) -> QAction:
        action = self._action(name, text, keys, picture)
        action.setCheckable(True)
        action.setChecked(on)
        action.toggled.connect(use)
        return action

    def _run(self, run: Callable[[], object], _checked: bool = False) -> None:
        if self._canvas.document.study is not self._canvas.document.committed:
            self._canvas.cancel_gesture()
        run()

    def _edit(self) -> list[QAction | None]:
        canvas, editor = self._canvas, self._canvas.editor

        def cut() -> None:
            clipboard.copy(editor)
            commands.delete(editor)

        def paste() -> None:
            clipboard.paste(editor, canvas.working_point())

        def duplicate() -> None:
            clipboard.duplicate(editor)
            canvas.reveal(canvas.document.selection)

        def switch() -> None:
            toggle(editor, canvas.document.selection)

        return [
            self._add("cut", tr("Cut"), "Ctrl+X", "content-cut", cut, 1),
            self._add("copy", tr("Copy"), "Ctrl+C", "content-copy", partial(clipboard.copy, editor), 1),
            self._add("paste", tr("Paste"), "Ctrl+V", "content-paste", paste),
            self._add("duplicate", tr("Duplicate"), "Ctrl+D", "content-duplicate", duplicate, 1),
            self._add("delete", tr("Delete"), "Del Backspace", "delete-outline", partial(commands.delete, editor), 1),
            self._add("select_all", tr("Select all"), "Ctrl+A", "select-all", partial(commands.select_all, editor)),
            None,
            self._add("properties", tr("Edit values"), "Alt+Return", "pencil-outline", canvas.edit_selection, 1),
            self._add("rename", tr("Rename"), "F2", "rename-box", canvas.rename_selection, 1),
            None,
            self._add("switch", tr("Switch the selection in or out"), "K", "electric-switch", switch, 1),
            self._option(
                "switch_in_case",
                tr("Switch in the active case only"),
                "Shift+K",
                "source-branch",
                False,
                canvas.set_switch_in_case,
            ),
        ]

    def _draw(self) -> list[QAction | None]:
        self._tools = QActionGroup(self)
        self._tools.setExclusionPolicy(QActionGroup.ExclusionPolicy.ExclusiveOptional)
        menu: list[QAction | None] = []
        for entries in TOOL_GROUPS.values():
            for entry in entries:
                title = tr(entry.title) + ("\tEsc" if entry.name == SELECT else "")
                action = self._add(entry.name, title, entry.key, "", partial(self._canvas.choose_tool, entry.name))
                action.setCheckable(True)
                menu.append(self._tools.addAction(action))
            menu.append(None)
        self._tick_tool(self._canvas.tool_name)
        return menu[:-1]

    def _arrange(self) -> list[QAction | None]:
        canvas, editor = self._canvas, self._canvas.editor
        spread, lengthen = partial(commands.distribute, editor), partial(commands.lengthen, editor)
        return [
            self._add("rotate", tr("Rotate"), "Shift+R", "rotate-right", partial(commands.rotate, editor), 1),
            self._add("longer", tr("Lengthen busbar"), "]", "arrow-expand-horizontal", partial(lengthen, _BAR_STEP), 1),
            self._add(
                "shorter", tr("Shorten busbar"), "[", "arrow-collapse-horizontal", partial(lengthen, -_BAR_STEP), 1
            ),
            None,
            *(
                self._add(edge, tr(text), keys, picture, partial(commands.align, editor, edge), 2)
                for edge, (text, keys, picture) in _ALIGNMENTS.items()
            ),
            self._add("across", tr("Distribute across"), "A,H", "distribute-horizontal-center", partial(spread, 0), 3),
            self._add("down", tr("Distribute down"), "A,V", "distribute-vertical-center", partial(spread, 1), 3),
            None,
            self._add(
                "tidy", tr("Reset wires and labels"), "A,W", "broom", partial(commands.tidy_selection, editor), 1
            ),
            self._add(
                "layout_selection", tr("Lay out the selection"), "Ctrl+Shift+L", "", partial(canvas.lay_out, False), 1
            ),
            self._add(
                "layout_all", tr("Lay out everything"), "Ctrl+L", "sitemap-outline", partial(canvas.lay_out, True)
            ),
        ]

    def _view(self) -> list[QAction | None]:
        canvas = self._canvas
        closer, further = partial(canvas.zoom_by, ZOOM_STEP), partial(canvas.zoom_by, 1 / ZOOM_STEP)
        actions = [
            self._add("zoom_in", tr("Zoom in"), "Ctrl++ Ctrl+=", "magnify-plus-outline", closer),
            self._add("zoom_out", tr("Zoom out"), "Ctrl+-", "magnify-minus-outline", further),
            self._add("zoom_fit", tr("Zoom to fit"), "Ctrl+0", "fit-to-screen-outline", canvas.zoom_to_fit),
        ]
        for action in actions:
            action.setShortcutContext(Qt.ShortcutContext.WindowShortcut)
        return [
            *actions,
            self._add("zoom_selection", tr("Zoom to the selection"), "0", "", canvas.zoom_to_selection, 1),
            self._option("snap", tr("Snap to the grid"), "Shift+G", "grid", True, canvas.set_snap),
            self._option("data", tr("Ratings on the drawing"), "Shift+D", "", True, canvas.display.show_data),
        ]

    def _tick_tool(self, name: str) -> None:
        for tool_name in TOOLS:
            self.by_name[tool_name].setChecked(tool_name == name)

    def _enable(self) -> None:
        document = self._canvas.document
        count = len(document.selection) + len(self._canvas.editor.annotations)
        for name, least in self._least_selected.items():
            on_fault = document.selected_fault is not None and name in ("delete", "properties")
            self.by_name[name].setEnabled(count >= least or on_fault)
