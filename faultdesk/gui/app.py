"""Starts the application."""

import gc
import os
import sys
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QMessageLogContext, QObject, Qt, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from faultdesk import __version__
from faultdesk.gui.tasks import SOLVER_MODULES, load
from faultdesk.gui.window_manager import WindowManager
from faultdesk.resource_files import resource_path

# Each call into Qt gives up Python's lock, and a busy worker then keeps it for this long.
_THREAD_SWITCH_S = 0.0005
_LOAD_SOLVER_AFTER_MS = 500
_CANNOT_START = 2


class _FinderOpens(QObject):
    """macOS sends a double-clicked file as an event, not as an argument."""

    def __init__(self, manager: WindowManager) -> None:
        super().__init__(manager)
        self._desk = manager

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and self._desk.windows and event.file().endswith(".fdesk"):
            self._desk.windows[-1].bench.files.open(Path(event.file()))
            return True
        return False


def _make_application() -> None:
    if QApplication.instance() is None:
        QApplication.setHighDpiScaleFactorRoundingPolicy(Qt.HighDpiScaleFactorRoundingPolicy.PassThrough)
        # Naming the style here spares Python the loading of QStyle's many enums.
        QApplication(["faultdesk", "-style", "fusion"])


def start(path: Path | None = None) -> WindowManager:
    """The application and its first window, ready for the event loop."""
    _make_application()
    QApplication.setApplicationName("FaultDesk")
    QApplication.setApplicationVersion(__version__)
    sys.setswitchinterval(_THREAD_SWITCH_S)
    manager = WindowManager()
    sys.excepthook = manager.handle_exception
    QApplication.setWindowIcon(QIcon(str(resource_path("icon.svg"))))
    if sys.platform == "darwin":
        QApplication.instance().installEventFilter(_FinderOpens(manager))  # type: ignore[union-attr]
    manager.start(path)
    gc.freeze()
    QTimer.singleShot(_LOAD_SOLVER_AFTER_MS, manager, partial(_load_solver_when_idle, manager))
    return manager


def _load_solver_when_idle(manager: WindowManager) -> None:
    """Not while a study is being opened, whose drawing would have to wait for it."""
    if any(window.bench.tasks.running for window in manager.windows):
        QTimer.singleShot(_LOAD_SOLVER_AFTER_MS, manager, partial(_load_solver_when_idle, manager))
    else:
        threading.Thread(target=load, args=(SOLVER_MODULES,), daemon=True).start()


def _pass_on_if_fatal(
    on_fatal: Callable[[str], None], said: list[str], kind: QtMsgType, context: QMessageLogContext, text: str
) -> None:
    said.append(text.strip())
    if kind == QtMsgType.QtFatalMsg:
        on_fatal("\n".join(said))
        os._exit(_CANNOT_START)


def main(path: Path | None = None, on_fatal: Callable[[str], None] | None = None) -> int:
    """Qt ends the process without an exception if it cannot open the display. `on_fatal` is first told why."""
    if on_fatal:
        qInstallMessageHandler(partial(_pass_on_if_fatal, on_fatal, []))
        _make_application()
        qInstallMessageHandler(None)
    manager = start(path)
    status = QApplication.exec()
    manager.release()
    return status
