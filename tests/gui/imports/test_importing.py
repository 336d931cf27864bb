import threading

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

from faultdesk.files.study_file import load
from faultdesk.files.tables.curve_points import points_of
from faultdesk.files.tables.sheets import sheet_from_text
from faultdesk.gui.imports import importing
from faultdesk.gui.imports.curve_dialog import CurveDialog
from faultdesk.gui.imports.route_dialog import RouteDialog
from faultdesk.gui.imports.section_dialog import SectionDialog
from faultdesk.model.checks import check_network
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study
from tests.files.support import DATA, REFERENCE
from tests.gui.harness import settle, show, trigger, window  # noqa: F401

OPEN_STUDY = REFERENCE / "isolated-neutral" / "study.fdesk"


def choose(box, value):
    box.set_value(value)
    box.activated.emit(box.currentIndex())


def test_a_dropped_file_is_one_undo_step_and_its_notes_select_elements(window):  # noqa: F811
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(DATA / "three_bus.m"))])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, *buttons))
    settle(window)
    assert len(window.document.study.buses) == 3
    tree = window.bench.show_dock("import-notes").tree
    (item,) = tree.findItems("subtransient", Qt.MatchFlag.MatchContains | Qt.MatchFlag.MatchRecursive)
    tree.itemClicked.emit(item, 0)
    assert window.document.selection == ("G Pedan", "G Godean 150")
    window.document.undo_stack.undo()
    assert window.document.study == Study()


def test_an_edit_made_while_an_import_is_laid_out_is_kept(window, monkeypatch, qtbot):  # noqa: F811
    started, edited, prepare = threading.Event(), threading.Event(), importing.prepare
    monkeypatch.setattr(importing, "prepare", lambda *given: (started.set(), edited.wait(30), prepare(*given))[-1])
    document = window.document
    window.bench.dialogs.answers.append("add")
    window.bench.files.open(DATA / "three_bus.m")
    qtbot.waitUntil(started.is_set, timeout=30_000)
    document.apply("", put(document.study, Bus(id="Mine", kv=20)))
    edited.set()
    settle(window)
    for bus_count, step in ((4, document.undo_stack.undo), (1, document.undo_stack.redo), (4, lambda: None)):
        assert len(document.study.buses) == bus_count
        assert (
            set(document.graph.graph) == set(window.bench.canvas.display.scene.places) == set(document.study.elements)
        )
        step()


def test_the_preview_takes_corrections_and_joins_the_open_study(window):  # noqa: F811
    show(window, load(OPEN_STUDY))
    QApplication.clipboard().setText("Dari\tTujuan\tGawang\tPenghantar\nB\t<b>C\t1.250\tKawat lama\n")
    trigger(window, "Sections from the clipboard")
    dialog = window.findChild(SectionDialog)
    for complaint, correct in (
        ("No column", lambda: choose(dialog.grid.cellWidget(0, 2), "length")),
        ("Kawat lama", lambda: choose(dialog.questions.boxes["conductor", "Kawat lama"], "AAAC 70")),
    ):
        assert complaint in dialog.outcome.toPlainText()
        assert not dialog.import_button.isEnabled()
        correct()
    choose(dialog.grid.cellWidget(1, 2), "m")
    assert "ambiguous" in dialog.outcome.toPlainText()
    choose(dialog.decimal_box, ",")
    dialog.import_button.click()
    settle(window)
    line = window.document.study.lines[-1]
    assert (line.terminals, line.length_km, line.conductor) == (("B", "<b>C"), 1.25, "AAAC 70")
    assert window.document.undo_stack.count() == 1


def test_a_broken_file_leaves_the_study_and_a_workbook_can_be_added(window, tmp_path):  # noqa: F811
    before = load(OPEN_STUDY)
    show(window, before)
    (tmp_path / "bad.raw").write_text("0, 100, 33\n\n\n1,'A',x\nQ\n")
    window.bench.dialogs.answers += [tmp_path / "bad.raw", tmp_path / "a.xlsx", tmp_path / "a.xlsx", "add"]
    trigger(window, "Network or spreadsheet")
    assert "bad.raw, line 4" in window.bench.banner.text()
    assert window.document.study is before
    trigger(window, "Study data as a workbook")
    trigger(window, "Network or spreadsheet")
    after = window.document.study
    assert (len(after.buses), len(after.cases), check_network(after)) == (10, 12, [])
    assert after.cases[6].faults[0].bus == after.buses[7].id
    xs = [after.drawing.place_of[bus.id].x for bus in after.buses]
    assert min(xs[5:]) > max(xs[:5])
    window.document.undo_stack.undo()
    window.bench.dialogs.answers += [DATA / "three_bus.m", "new"]
    trigger(window, "Network or spreadsheet")
    assert (len(window.document.study.buses), window.document.path) == (3, None)


def test_the_curve_preview_takes_a_unit(qtbot):
    dialog = CurveDialog(None, [sheet_from_text("20\t300\n100\t50\n")])
    qtbot.addWidget(dialog)
    choose(dialog.grid.cellWidget(1, 1), "ms")
    assert points_of(dialog.table).points == ((20, 0.3), (100, 0.05))


def test_a_doubtful_column_and_unit_are_asked_about(window):  # noqa: F811
    QApplication.clipboard().setText("From\tTo\tR\tX\tCkt\tFaktor\tB\n1\t2\t0.15\t0.2\t2\t1.1\t0.01\n")
    trigger(window, "Sections from the clipboard")
    dialog = window.findChild(SectionDialog)
    for complaint, answer in (
        ("“Ckt” is not understood", lambda: choose(dialog.questions.boxes["column", 4], "circuits")),
        ("“Faktor” is not understood", dialog.leave_out_button.click),
        ("per unit?", lambda: choose(dialog.grid.cellWidget(1, 2), "pu")),
    ):
        assert complaint in dialog.outcome.toPlainText()
        answer()
    assert dialog.base_field.isVisible()
    assert not dialog.import_button.isEnabled()
    dialog.base_field.set_value(100)
    dialog.kv_field.set_value(20)
    dialog.kv_field.edited.emit(20)
    dialog.import_button.click()
    settle(window)
    assert [line.x1_ohm_km for line in window.document.study.lines] == [0.8, 0.8]


def test_a_map_is_previewed_with_its_joining_distance_and_source(window, qtbot):  # noqa: F811
    window.bench.files.open(DATA / "feeder.kml")
    settle(window)
    dialog = window.findChild(RouteDialog)
    qtbot.mouseClick(dialog.map, Qt.MouseButton.LeftButton, pos=dialog.map.position_of("GH Timur").toPoint())
    for metres, is_apart in ((2, True), (5, False)):
        dialog.join_field.set_value(metres)
        dialog.join_field.edited.emit(metres)
        assert ("No source reaches" in dialog.outcome.toPlainText()) == is_apart
    dialog.import_button.click()
    settle(window)
    study = window.document.study
    assert (len(study.lines), study.grids[0].bus, window.document.undo_stack.count()) == (3, "GH Timur", 1)
