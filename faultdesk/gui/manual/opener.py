"""Opens the manual at the page for what the user is working in."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QMenuBar, QWidget

from faultdesk.gui.docks import Dock
from faultdesk.gui.panel_pages import DRAWING_PAGE, FIRST_PAGE, PANEL_PAGES
from faultdesk.gui.workbench import Workbench


class ManualOpener(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        # Raising a panel by its key or its tab leaves the focus where it was, but that panel is what the user means.
        self._just_raised: Dock | None = None
        bench.document.selection_changed.connect(self._forget_raised)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)

    def watch_docks(self) -> None:
        for dock in self._bench.docks.by_name.values():
            dock.shown.connect(partial(self._note_raised, dock))

    def open_for_focus(self) -> None:
        docks = self._bench.docks.by_name.values()
        focused = QApplication.focusWidget() or self._bench.window.focusWidget()
        dock = self._just_raised or next((dock for dock in docks if focused and dock.isAncestorOf(focused)), None)
        if dock:
            self.open(PANEL_PAGES.get(dock.objectName(), FIRST_PAGE))
        else:
            self.open(FIRST_PAGE if self._bench.files.is_blank else DRAWING_PAGE)

    def open(self, target: str = FIRST_PAGE) -> None:
        from faultdesk.gui.manual.viewer import ManualViewer

        window = self._bench.window
        (window.findChild(ManualViewer) or ManualViewer(window)).present(target)

    def _note_raised(self, dock: Dock, shown: bool) -> None:
        if shown or dock is self._just_raised:
            self._just_raised = dock if shown else None

    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        # A menu borrows the focus and gives it back, which is no move of the user's.
        if new and not any(isinstance(widget, QMenuBar) for widget in (old, new)):
            self._forget_raised()

    def _forget_raised(self) -> None:
        self._just_raised = None
