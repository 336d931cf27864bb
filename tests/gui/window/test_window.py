import re
import threading
from collections import Counter

import polib
from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QDialogButtonBox,
    QLabel,
    QLineEdit,
    QTabBar,
    QTableView,
    QWidget,
)

from faultdesk import i18n
from faultdesk.files.study_file import load
from faultdesk.gui.menus import action_text, shortcut_text
from faultdesk.gui.panels.result_sheets import SHEETS
from faultdesk.gui.search import find_command, find_element
from faultdesk.gui.theme import is_dark
from faultdesk.model.cases import FAULT_NAMES
from faultdesk.model.editing.edits import put, rename
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.study import EQUIPMENT_TYPES
from faultdesk.resource_files import resource_path
from tests.gui.harness import settle, show, trigger
from tests.gui.window.helpers import feeder, properties_of

ENGLISH_WORDS = re.compile(r"\b(the|and|of|with|from|is|are|not|this)\b", re.IGNORECASE)


def shown_docks(window):
    return {name for name, dock in window.bench.docks.by_name.items() if dock.is_shown}


def texts_in(window):
    for action in window.findChildren(QAction):
        yield action_text(action)
    for widget in window.findChildren(QWidget):
        yield widget.toolTip().removesuffix("</p>").rpartition(">")[2]
        if isinstance(widget, QLabel | QAbstractButton):
            yield widget.text()
        elif isinstance(widget, QLineEdit):
            yield widget.placeholderText()
        elif isinstance(widget, QComboBox):
            yield from map(widget.itemText, range(widget.count()))
        elif isinstance(widget, QTabBar):
            yield from map(widget.tabText, range(widget.count()))
        elif isinstance(widget, QTableView):
            model = widget.model()
            for column in range(model.columnCount()):
                yield str(model.headerData(column, Qt.Orientation.Horizontal)).partition(" (")[0]


def test_the_whole_window_speaks_indonesian_and_fits_a_small_screen(window):
    trigger(window, "Bahasa Indonesia")
    (window,) = window.manager.windows
    window.showNormal()
    window.resize(1366, 700)
    study = load(resource_path("examples", "feeder-protection.fdesk"))
    show(window, study)
    texts = set()
    for name in window.bench.docks.by_name:
        window.bench.show_dock(name)
        settle(window)
        assert name in shown_docks(window)
        assert (window.width(), window.height()) == (1366, 700), name
        # The protection panel holds the plot, the settings and the verdict side by side.
        assert window.bench.canvas.width() >= (240 if name == "curves" else 450), name
        assert window.bench.canvas.height() >= 250, name
    for sheet in SHEETS:
        window.bench.show_dock("results").show_sheet(sheet)
        texts.update(texts_in(window.bench.show_dock("results")))
    show(window, put(study, *(new_element(study, kind, id=f"#{k}") for k, kind in enumerate(EQUIPMENT_TYPES))))
    for element in {type(element): element for element in window.document.study.all_elements()}.values():
        properties_of(window, element.id)
    texts.update(texts_in(window))

    indonesian = {entry.msgid: entry.msgstr for entry in polib.pofile(str(i18n.po_path("id")))}
    english = indonesian.keys() - indonesian.values()
    # Text that nobody marked for translation is in no catalogue, but gives itself away by its small words.
    english |= {text for text in texts if ENGLISH_WORDS.search(text)}
    own_words = {study.title, *study.elements, *(record.id for record in (*study.cases, *study.plots)), *FAULT_NAMES}
    assert len(texts) > 500
    assert not texts & english - own_words, sorted(texts & english - own_words)
    assert QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, window).buttons()[0].text() == "Batal"


def test_a_change_of_language_or_theme_keeps_the_work_and_the_layout(window):
    show(window, feeder())
    for title in ("One", "Two"):
        window.bench.edit("Title", lambda study, title=title: study.replace(title=title))
    window.document.undo_stack.undo()
    window.bench.show_dock("study")
    window.bench.docks.by_name["minimap"].close()
    trigger(window, "Dark")
    assert is_dark()
    layout, manager = shown_docks(window), window.manager

    trigger(window, "Bahasa Indonesia")
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    (window,) = manager.windows
    settle(window)
    assert shown_docks(window) == layout == {"palette", "study", "results"}
    assert (window.document.study.title, window.isWindowModified()) == ("One", True)
    assert window.statusBar().state.text().endswith("c = 1,00")
    window.document.undo_stack.redo()
    assert window.document.study.title == "Two"
    window.document.undo_stack.setIndex(0)
    assert not window.isWindowModified()

    trigger(window, "Gambar saja")
    assert shown_docks(window) == set()
    trigger(window, "Gambar saja")
    assert shown_docks(window) == layout
    trigger(window, "Kembalikan susunan panel")
    assert shown_docks(window) == {"palette", "minimap", "solver", "results"}


def test_no_two_commands_share_a_key(window):
    actions = {action for _, action in window.bench.menus.commands()}
    keys = Counter(keys.toString() for action in actions for keys in action.shortcuts())
    assert len(keys) > 60
    assert [key for key, count in keys.items() if count > 1] == []


def test_every_command_has_a_key(window):
    commands = [(action_text(action), shortcut_text(action)) for _, action in window.bench.menus.commands()]
    assert [text for text, keys in commands if not keys] == ["Clear the list"]
    assert not [keys for _, keys in commands if "Ctrl+Alt" in keys], "on Windows that is AltGr, which types ²"
    assert all(len({keys[-1] for text, keys in commands if text == name}) == 1 for name in FAULT_NAMES.values())
    QTest.keySequence(window, QKeySequence("Ctrl+J, D"))
    assert window.manager.theme == "dark"


def test_find_by_name_and_search_for_a_command(window):
    show(window, rename(rename(feeder(), "A", "Pole 120"), "B", "Pole 12"))
    popup = find_element(window.bench)
    QTest.keyClicks(popup.field, "pole 12")
    assert [match.text for match in popup.matches] == ["Pole 12", "Pole 120"]
    QTest.keyClick(popup.field, Qt.Key.Key_Down)
    QTest.keyClick(popup.field, Qt.Key.Key_Return)
    assert window.document.selection == ("Pole 120",)

    popup = find_command(window.bench)
    QTest.keyClicks(popup.field, "unit per")
    QTest.keyClick(popup.field, Qt.Key.Key_Return)
    assert window.bench.display.per_unit


def test_a_covered_panel_rests_and_catches_up_when_shown(window):
    show(window, feeder())
    tables = window.bench.show_dock("tables")
    window.bench.show_dock("results")
    window.bench.edit("Rename", lambda study: rename(study, "A", "Source"))
    settle(window)
    assert tables.table.grid.index(0, 0).data() == "A"
    window.bench.show_dock("tables")
    assert tables.table.grid.index(0, 0).data() == "Source"


def test_long_work_shows_progress_and_can_be_cancelled(window, qtbot):
    stopped, done = threading.Event(), []

    def work(progress):
        try:
            while not stopped.wait(0.01):
                progress(0.5)
        finally:
            stopped.set()

    window.bench.run_task("Long", work, done.append)
    status = window.statusBar()
    qtbot.waitUntil(lambda: status.progress.isVisible() and status.progress.value() == 500, timeout=30_000)
    status.cancel.click()
    assert stopped.wait(30)
    settle(window)
    assert (done, status.progress.isVisible()) == ([], False)


def test_a_screen_scaled_by_half_again_keeps_the_palette_and_the_drawing_in_view(window):
    window.resize(910, 470)
    trigger(window, "Reset the panels")
    trigger(window, "Shortcuts")
    assert "minimap" not in shown_docks(window)
    assert window.bench.canvas.width() > 220
