"""The services that the window offers to its panels and commands."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.graphics.display_options import DisplayOptions
from faultdesk.gui import theme
from faultdesk.gui.canvas.canvas import Canvas
from faultdesk.gui.canvas.preparing import Prepared
from faultdesk.gui.canvas.target import Target
from faultdesk.gui.canvas.toolbox import SELECT
from faultdesk.gui.dialogs import Dialogs
from faultdesk.gui.docks import Area, Dock, Docks
from faultdesk.gui.document import Document
from faultdesk.gui.live_results import LiveResults
from faultdesk.gui.menus import Menus
from faultdesk.gui.preferences import open_settings, stored_flag
from faultdesk.gui.problem_board import ProblemBoard
from faultdesk.gui.session.study_files import StudyFiles
from faultdesk.gui.tasks import SOLVER_MODULES, Task, Tasks
from faultdesk.gui.widgets.banner import Banner
from faultdesk.gui.widgets.plain import finish_typing
from faultdesk.model.element import Element
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress

T = TypeVar("T")
W = TypeVar("W", bound=QWidget)

_STATUS_MS = 8000


class ExtraEditor(NamedTuple):
    factory: Callable[[], QWidget]
    hides: frozenset[str]
    above: bool


class Workbench(QObject):
    display_changed = Signal()
    theme_changed = Signal()
    field_wanted = Signal(str)
    """The property panel is to focus this field of the selection."""
    poles_wanted = Signal()
    """The editor of line constructions is to open, for the selected lines."""

    def __init__(self, window: QMainWindow, document: Document) -> None:
        super().__init__(window)
        self.window, self.document = window, document
        self.settings = open_settings()
        self.dialogs = Dialogs(window)
        self.menus = Menus(window)
        self.docks = Docks(window)
        self.tasks = Tasks(self)
        self.canvas = Canvas(document, window)
        self.banner = Banner(self.canvas)
        self.problems = ProblemBoard(document, self)
        self.results = LiveResults(document, stored_flag("live", True), self)
        self.files = StudyFiles(self, self)
        flags = {name: value for name, value in vars(DisplayOptions()).items() if isinstance(value, bool)}
        self.display = DisplayOptions(**{name: stored_flag(f"display/{name}", value) for name, value in flags.items()})
        self.editors: dict[type[Element], list[ExtraEditor]] = {}
        self.file_handlers: dict[str, Callable[[Path], object]] = {}
        self._lone_overlays: list[str] = []

        self.canvas.run_task = self.run_task
        self.canvas.refused.connect(self.show_error)
        self.results.changed.connect(self._show_results)
        self.display_changed.connect(self._show_results)
        document.about_to_be_replaced.connect(self._let_go)

    def add_dock(
        self,
        name: str,
        title: str,
        factory: Callable[[], QWidget],
        area: Area = "bottom",
        *,
        menu: str = "view",
        shortcut: str = "",
        icon: str = "",
        size: int = 0,
        toolbar: bool = False,
    ) -> Dock:
        """A panel that is built when first shown, and the action that shows it."""
        dock = Dock(name, title, factory, area, size)
        self.docks.add(dock)
        menu = "panels" if menu == "view" else menu
        self.add_action(menu, title, lambda: self.show_dock(name), shortcut, icon, toolbar=toolbar)
        return dock

    def show_dock(self, name: str) -> QWidget:
        return self.docks.show(name)

    def show_panel(self, name: str, panel_type: type[W]) -> W:
        """Open and raise a dock, and give its panel."""
        panel = self.show_dock(name)
        assert isinstance(panel, panel_type)
        return panel

    def add_action(
        self,
        menu: str,
        text: str,
        handler: Callable[[], object],
        shortcut: str | QKeySequence.StandardKey = "",
        icon: str = "",
        *,
        toolbar: bool = False,
        checked: bool | None = None,
    ) -> QAction:
        """A menu entry, which the command search also finds. A `StudyError` from the handler is shown."""
        action = QAction(theme.icon(icon), text, self.window)
        action.setMenuRole(QAction.MenuRole.NoRole)
        if isinstance(shortcut, str):
            action.setShortcuts(QKeySequence.listFromString(shortcut) if shortcut else [])
        else:
            action.setShortcuts(shortcut)
        if checked is not None:
            action.setCheckable(True)
            action.setChecked(checked)
            action.setIconVisibleInMenu(False)
        action.triggered.connect(lambda: self.attempt(handler))
        self.menus[menu].addAction(action)
        if toolbar:
            self.menus.add_to_toolbar(action)
        return action

    def attempt(self, handler: Callable[[], object]) -> bool:
        """Run a command after taking in any half-typed value. A refusal is shown, not raised."""
        finish_typing(self.window)
        try:
            handler()
        except StudyError as refusal:
            self.show_error(refusal)
            return False
        return True

    def edit(self, text: str, change: Callable[[Study], Study]) -> bool:
        """Make one undo step."""
        return self.attempt(lambda: self.document.apply(text, change(self.document.study)))

    def apply_prepared(self, text: str, prepared: Prepared) -> None:
        """One undo step that brings in so much that following it element by element would freeze the window."""
        if prepared.study == self.document.committed:
            return
        self._drop_lone_overlays()
        self.canvas.expect(prepared)
        self.document.apply(text, prepared.study, prepared.graph)

    def run_task(
        self,
        label: str,
        work: Callable[[Progress], T],
        on_done: Callable[[T], object],
        on_error: Callable[[StudyError], object] | None = None,
        needs: Iterable[str] = SOLVER_MODULES,
    ) -> Task:
        def finish(value: T) -> None:
            try:
                on_done(value)
            except StudyError as refusal:
                self.show_error(refusal)

        return self.tasks.run(label, work, finish, on_error or self.show_error, needs)

    def show_error(self, error: StudyError | str) -> None:
        self.banner.show_error(str(error))

    def notify(self, text: str, buttons: Mapping[str, Callable[[], object]] | None = None) -> None:
        self.banner.show_notice(text, buttons or {})

    def show_status(self, text: str) -> None:
        self.window.statusBar().showMessage(text, _STATUS_MS)

    def set_problems(self, key: str, problems: Iterable[Problem]) -> None:
        self.problems.set(key, problems)

    def set_display(self, **options: bool) -> None:
        self.display = replace(self.display, **options)
        for name, value in options.items():
            self.settings.setValue(f"display/{name}", value)
        self.display_changed.emit()

    def set_overlay(self, key: str, overlay: Overlay | None, alone: bool = False) -> None:
        """`alone` hides the live case's results, and earlier lone overlays, for as long as this one is there."""
        lone = self._lone_overlays
        case_was_hidden = bool(lone)
        lone[:] = [other for other in lone if other != key or (alone and overlay)]
        if alone and overlay and key not in lone:
            lone.append(key)
        if case_was_hidden != bool(lone):
            self._show_results()
        self.canvas.display.hide_overlays(lone[:-1])
        self.canvas.set_overlay(key, overlay)

    def jump_to(self, element_id: str, field: str = "") -> None:
        if element_id in self.document.study.elements:
            self.document.select([element_id])
            self.canvas.reveal([element_id])
            if field:
                self.show_dock("properties")
                self.field_wanted.emit(field)

    def add_editor(
        self,
        element_type: type[Element],
        factory: Callable[[], QWidget],
        hides: Iterable[str] = (),
        above: bool = False,
    ) -> None:
        """A widget with `show_elements(elements)` for the property panel, in place of the fields that it hides.

        It stands under the form, unless it is `above`.
        """
        self.editors.setdefault(element_type, []).append(ExtraEditor(factory, frozenset(hides), above))

    def add_context_entries(self, hook: Callable[[QMenu, Target], None]) -> None:
        self.canvas.add_context_entries(hook)

    def add_file_handler(self, suffixes: Iterable[str], handler: Callable[[Path], object]) -> None:
        self.file_handlers.update(dict.fromkeys((suffix.lower() for suffix in suffixes), handler))

    def open_study(self, study: Study | Prepared, name: str = "") -> bool:
        """Replace the open study with one that has no file yet. False if the user keeps the open one."""
        return self.files.open_unsaved(study, name)

    def focus_canvas(self) -> None:
        self.canvas.setFocus(Qt.FocusReason.OtherFocusReason)

    def put_down_tool(self) -> None:
        """For Escape, wherever the focus is."""
        if self.canvas.tool_name != SELECT:
            self.canvas.choose_tool(SELECT)

    def stop(self) -> None:
        """End all background work, as the window closes."""
        self.tasks.cancel_all()
        self.results.stop()
        self.problems.stop()

    def _let_go(self) -> None:
        self.tasks.cancel_all()
        self._drop_lone_overlays()

    def _drop_lone_overlays(self) -> None:
        for key in self._lone_overlays:
            self.canvas.set_overlay(key, None)
        self._lone_overlays.clear()
        self.canvas.display.hide_overlays(())

    def _show_results(self) -> None:
        results = self.results
        if results.state != "solving":
            self.problems.set("solver", results.problems)
        if self._lone_overlays or results.state in ("no-case", "failed"):
            self.canvas.set_overlay("case", None)
        elif results.current is None:
            self.canvas.set_stale("case", True)
        else:
            from faultdesk.diagram.overlays.case import case_overlay

            self.canvas.set_overlay("case", case_overlay(results.study, results.current, self.display))
