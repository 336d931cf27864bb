"""The open windows, and the choices that they share."""

import time
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QCoreApplication, QObject, QThread, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication

from faultdesk import i18n
from faultdesk.app_data import log_error
from faultdesk.gui.error_log import show_exception
from faultdesk.gui.main_window import MainWindow
from faultdesk.gui.preferences import open_settings, stored_language
from faultdesk.gui.qt_texts import QtTexts
from faultdesk.gui.recovery import offer_recovery
from faultdesk.gui.tasks import GuiThreadCollector
from faultdesk.gui.theme import apply_theme
from faultdesk.gui.widgets.plain import finish_typing
from faultdesk.model.problems import StudyError

_CASCADE_PX = 28
_REPEAT_PAUSE_S = 5.0


class WindowManager(QObject):
    def __init__(self) -> None:
        super().__init__()
        self.windows: list[MainWindow] = []
        self.theme = str(open_settings().value("theme", "system"))
        self._collector = GuiThreadCollector(self)
        self._last_error = "", 0.0
        self._qt_texts = QtTexts(self)
        self._use_language(stored_language())
        apply_theme(self.theme)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)

    def start(self, path: Path | None = None) -> MainWindow:
        window = self.new_window()
        if path:
            window.welcome.hide()
            window.bench.files.open(path)
        offer_recovery(window.bench)
        return window

    def new_window(self) -> MainWindow:
        window = MainWindow(self)
        if self.windows:
            window.move(self.windows[-1].x() + _CASCADE_PX, self.windows[-1].y() + _CASCADE_PX)
        self.windows.append(window)
        window.present()
        return window

    def forget(self, window: object) -> None:
        self.windows[:] = [other for other in self.windows if other is not window]

    def quit(self) -> None:
        for window in self.windows[::-1]:
            if not window.close():
                return

    def release(self) -> None:
        """Undo what the manager does to the whole application."""
        self._collector.release()
        QCoreApplication.removeTranslator(self._qt_texts)

    def set_theme(self, name: str) -> None:
        self.theme = name
        open_settings().setValue("theme", name)
        apply_theme(name)
        for window in self.windows:
            window.follow_theme()

    def set_language(self, code: str) -> None:
        """Each window is built anew in the other language, and carries on with its study and undo history."""
        open_settings().setValue("language", code)
        if code == i18n.language():
            return
        self._use_language(code)
        for old in self.windows[:]:
            finish_typing(old)
            old.remember_layout()
            new = MainWindow(self)
            self.windows.append(new)
            new.present()
            if not old.bench.files.is_blank:
                new.bench.files.take_over(old.bench.files)
            if old.bench.banner.shows("recovery"):
                offer_recovery(new.bench)
            old.close_without_asking()

    def handle_exception(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """Serves as `sys.excepthook`."""
        if isinstance(error, KeyboardInterrupt):
            QTimer.singleShot(0, self.quit)
            return
        if not isinstance(error, StudyError):
            # An error in painting would otherwise come again with each showing of its own message.
            account, now = repr(error), time.monotonic()
            if account == self._last_error[0] and now - self._last_error[1] < _REPEAT_PAUSE_S:
                return
            self._last_error = account, now
            log_error("Unexpected error", error)
        if self.windows and QThread.isMainThread():
            active = QApplication.activeWindow()
            bench = next((window for window in self.windows if window is active), self.windows[-1]).bench
            if isinstance(error, StudyError):
                bench.show_error(error)
            else:
                QTimer.singleShot(0, bench, lambda: show_exception(bench, error))

    def _follow_system_theme(self) -> None:
        if self.theme == "system":
            self.set_theme("system")

    def _use_language(self, code: str) -> None:
        i18n.set_language(code)
        QCoreApplication.removeTranslator(self._qt_texts)
        if code != "en":
            QCoreApplication.installTranslator(self._qt_texts)
