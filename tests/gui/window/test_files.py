import errno
import os
import sys

import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QAction, QDropEvent
from PySide6.QtWidgets import QToolButton

from faultdesk.app_data import log_path
from faultdesk.files.study_file import load, save
from faultdesk.gui.recovery import leftovers, offer_recovery, recover
from faultdesk.gui.session import recent
from faultdesk.gui.session.autosave import recovery_folder
from tests.gui.harness import settle, trigger
from tests.gui.window.helpers import feeder


@pytest.fixture
def path(window, tmp_path):
    path = tmp_path / "feeder.fdesk"
    save(feeder(), path)
    window.bench.files.open(path)
    settle(window)
    return path


def retitle(window, title="Edited"):
    window.bench.edit("Title", lambda study: study.replace(title=title))


def test_an_empty_window_offers_the_examples_and_opens_a_copy(window):
    buttons = {button.text(): button for button in window.welcome.findChildren(QToolButton)}
    examples = recent.examples()
    assert len(examples) >= 3
    assert set(examples.values()) <= buttons.keys()
    buttons[next(iter(examples.values()))].click()
    settle(window)
    assert window.bench.results.state == "solved"
    assert window.document.path is None
    assert not (window.welcome.isVisible() or window.isWindowModified())


def test_a_change_of_language_keeps_the_welcome_and_the_offer_of_recovery(window):
    recovery_folder().mkdir(parents=True, exist_ok=True)
    save(feeder(), recovery_folder() / "left.fdesk")
    offer_recovery(window.bench)
    trigger(window, "Bahasa Indonesia")
    (window,) = window.manager.windows
    assert window.welcome.isVisible()
    assert window.bench.banner.shows("recovery")


def test_closing_asks_and_the_drawing_is_there_after_reopening(window, path):
    drawing = window.document.study.drawing
    assert {"A", "B", "Grid"} <= drawing.place_of.keys()
    retitle(window)
    assert window.isWindowModified()
    assert not window.close()

    other = window.manager.new_window()
    window.bench.dialogs.answers.append("save")
    assert window.close()
    assert recent.paths() == [path]
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    actions = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
    drop = QDropEvent(QPoint(), actions, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier)
    drop.setDropAction(Qt.DropAction.MoveAction)
    other.dropEvent(drop)
    assert drop.dropAction() == Qt.DropAction.CopyAction, "after a move the file manager would delete the file"
    settle(other)
    assert (other.document.study.title, other.document.study.drawing) == ("Edited", drawing)
    assert list(recovery_folder().glob("*")) == []


def test_a_bad_file_lists_each_problem_and_leaves_the_open_study_alone(window, path):
    retitle(window)
    bad = path.with_name("bad.fdesk")
    bad.write_text(path.read_text().replace("sc_mva", "sc_mwa").replace('"length_km": 10', '"length_km": -1'))
    window.bench.files.open(bad)
    settle(window)
    listed = " ".join(row[-1] for row in window.bench.show_dock("problems").texts())
    assert "Did you mean sc_mva" in listed
    assert "“L”, length_km" in listed
    assert (window.document.study.title, window.document.path, window.bench.dialogs.asked) == ("Edited", path, [])


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_failed_save_keeps_the_old_file_and_the_open_study(window, path, monkeypatch, code):
    def fail(_):
        raise OSError(code, os.strerror(code))

    before = path.read_bytes()
    retitle(window)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        window.bench.dialogs.answers.append("save")
        assert not window.close()
        assert not window.bench.files.autosave.write_now()
    assert os.strerror(code) in window.bench.banner.text()
    assert "recovery copy failed" in window.bench.banner.text()
    assert path.read_bytes() == before
    trigger(window, "Save")
    assert load(path).title == "Edited"


def test_a_file_changed_on_disk_is_noticed_and_never_overwritten_unasked(window, path):
    retitle(window, "Mine")
    save(feeder(title="Theirs, and longer"), path)
    window.bench.files.check_disk()
    assert "changed on disk" in window.bench.banner.text()
    trigger(window, "Save")
    assert load(path).title == "Theirs, and longer"

    window.bench.files.reload()
    settle(window)
    assert (window.document.study.title, window.isWindowModified()) == ("Theirs, and longer", False)
    window.document.undo_stack.undo()
    assert window.document.study.title == "Mine"

    trigger(window, "Save")
    path.unlink()
    window.bench.files.check_disk()
    assert window.isWindowModified()


def test_an_unexpected_exception_is_shown_and_logged_and_the_study_still_saves(window, path, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", window.manager.handle_exception)
    window.document.changed.connect(lambda change: {}["<b>broken</b>"])
    action = QAction(window)
    action.triggered.connect(lambda: retitle(window))
    action.trigger()
    settle(window)
    assert "KeyError: '<b>broken</b>'" in window.bench.banner.text()
    assert "Traceback" in log_path().read_text(encoding="utf-8")
    trigger(window, "Save")
    assert load(path).title == "Edited"


def test_a_living_window_is_not_offered_for_recovery_and_a_damaged_copy_is_kept(window):
    retitle(window)
    assert window.bench.files.autosave.write_now()
    assert not offer_recovery(window.bench)
    damaged = recovery_folder() / "damaged.fdesk"
    damaged.write_text('{"format": "faultdesk", "vers')
    recover(window.bench, *leftovers())
    settle(window)
    assert "cannot be read" in window.bench.banner.text()
    assert damaged.exists()
    assert window.document.study.title == "Edited"


@pytest.mark.parametrize("left", [b"", b"\0" * 40])
def test_a_lock_emptied_by_a_power_cut_does_not_hide_its_copy(window, left):
    copy = window.bench.files.autosave.copy.with_name("old.fdesk")
    copy.parent.mkdir(parents=True, exist_ok=True)
    save(feeder(), copy)
    copy.with_suffix(".lock").write_bytes(left)
    assert [found.copy for found in leftovers()] == [copy]
