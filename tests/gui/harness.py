"""A real main window for tests, with its own settings folder and no dialog that blocks."""

import time

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QTimer
from PySide6.QtWidgets import QApplication

from faultdesk import i18n
from faultdesk.app_data import FOLDER_VARIABLE
from faultdesk.gui.menus import action_text
from faultdesk.gui.preferences import open_settings
from faultdesk.gui.tasks import Tasks
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.window_manager import WindowManager
from faultdesk.model import catalogue


class ScriptedDialogs:
    """Gives the next of `answers` to each question, and Cancel once they run out."""

    def __init__(self, parent):
        self.answers, self.asked = [], []

    def _answer(self, text, *details):
        self.asked.append(text)
        return self.answers.pop(0) if self.answers else None

    ask = open_path = save_path = _answer


@pytest.fixture
def window(qapp, qtbot, tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "home"))
    monkeypatch.setenv(catalogue.FOLDER_VARIABLE, str(tmp_path / "catalogues"))
    monkeypatch.setattr("faultdesk.gui.workbench.Dialogs", ScriptedDialogs)
    # A busy machine must not make a panel stop following edits.
    monkeypatch.setattr("faultdesk.gui.panels.background_panel._QUICK_S", 600)
    open_settings().setValue("language", i18n.language())
    open_settings().setValue("theme", "light")
    manager = WindowManager()
    shown = manager.new_window()
    shown.showNormal()
    shown.resize(1366, 768)
    shown.activateWindow()
    settle(shown)
    yield shown
    for each in manager.windows[:]:
        each.close_without_asking()
    manager.release()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def settle(window, timeout_s=60):
    """Wait until solving, checks, tasks and the refreshes that follow them are done."""
    deadline, quiet_rounds = time.monotonic() + timeout_s, 0
    while quiet_rounds < 2:
        assert time.monotonic() < deadline, "the window never came to rest"
        QApplication.processEvents()
        if window.bench.problems._pause.isActive():
            window.bench.problems.check_now()
        running = [timer for timer in window.findChildren(QTimer) if timer.isActive()]
        due = [timer for timer in running if isinstance(timer, Refresher) or not timer.interval()]
        for timer in due:
            if isinstance(timer, Refresher):
                timer.flush()
        busy = any(tasks.running for tasks in window.findChildren(Tasks))
        quiet_rounds = 0 if busy or due else quiet_rounds + 1
        if busy:
            time.sleep(0.01)


def show(window, study):
    window.document.reset(study)
    settle(window)


def trigger(window, text):
    """Run the menu entry with this text. A trailing "…" may be left off."""
    found = [
        action for _, action in window.bench.menus.commands() if action_text(action).rstrip("…") == text.rstrip("…")
    ]
    assert found, f"no menu entry reads {text!r}"
    assert found[0].isEnabled(), f"{text!r} is disabled"
    found[0].trigger()
    if window in window.manager.windows:
        settle(window)
