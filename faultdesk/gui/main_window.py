"""One window on one study. It only puts the parts together."""

import sys
from pathlib import Path

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragMoveEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QMainWindow

from faultdesk.gui import commands
from faultdesk.gui.commands.windows import Windows
from faultdesk.gui.document import Document
from faultdesk.gui.features import FEATURES
from faultdesk.gui.panels.install import install_panels, wait_for_a_study
from faultdesk.gui.status_bar import StatusBar
from faultdesk.gui.theme import is_dark
from faultdesk.gui.welcome import Welcome
from faultdesk.gui.workbench import Workbench

_FIRST_SIZE = (1500, 900)


def _take_files(event: QDropEvent) -> list[Path]:
    """Never as a move, after which a file manager would delete them."""
    paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
    event.setDropAction(Qt.DropAction.CopyAction)
    event.setAccepted(bool(paths) and event.dropAction() != Qt.DropAction.MoveAction)
    return paths if event.isAccepted() else []


class MainWindow(QMainWindow):
    def __init__(self, manager: Windows) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.manager = manager
        self.document = Document(parent=self)
        self.bench = bench = Workbench(self, self.document)
        self.setCentralWidget(bench.canvas)
        self.setStatusBar(StatusBar(bench))
        self.welcome = Welcome(bench)
        self._asks_on_close = True

        commands.install_first(bench, manager)
        install_panels(bench)
        for install in FEATURES:
            try:
                install(bench)
            except Exception as error:
                # One broken feature must not keep the user from their study.
                sys.excepthook(type(error), error, error.__traceback__)
        commands.install_last(bench, manager)
        bench.menus.hide_empty()
        wait_for_a_study(bench)

        bench.files.changed.connect(self._show_title)
        self._show_title()
        bench.canvas.set_dark(is_dark())
        self._restore_size()

    def present(self) -> None:
        self.show()
        if not self.bench.docks.restore(self.bench.settings):
            self.bench.docks.reset()
        self.bench.focus_canvas()

    def follow_theme(self) -> None:
        self.bench.canvas.set_dark(is_dark())
        self.bench.theme_changed.emit()
        self.update()

    def remember_layout(self) -> None:
        self.bench.settings.setValue("window/geometry", self.saveGeometry())
        self.bench.docks.save(self.bench.settings)
        self.bench.settings.sync()

    def close_without_asking(self) -> None:
        self._asks_on_close = False
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._asks_on_close and not self.bench.files.may_discard():
            event.ignore()
            return
        self.remember_layout()
        self.bench.stop()
        self.bench.files.close()
        self.manager.forget(self)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.bench.put_down_tool()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        _take_files(event)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        _take_files(event)

    def dropEvent(self, event: QDropEvent) -> None:
        paths = _take_files(event)
        # An import may ask questions, and the file manager is frozen until the drop returns.
        QTimer.singleShot(0, self, lambda: self._open_each(paths))

    def _open_each(self, paths: list[Path]) -> None:
        for position, path in enumerate(paths):
            window = self.manager.new_window() if position else self
            window.bench.files.open(path)

    def _show_title(self) -> None:
        self.setWindowTitle(self.bench.files.name.replace("[*]", "[*][*]") + "[*] – FaultDesk")
        self.setWindowModified(self.bench.files.has_changes)

    def _restore_size(self) -> None:
        geometry = self.bench.settings.value("window/geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableSize()
            self.resize(min(_FIRST_SIZE[0], room.width()), min(_FIRST_SIZE[1], room.height()))
            if room.width() <= _FIRST_SIZE[0]:
                self.setWindowState(Qt.WindowState.WindowMaximized)
