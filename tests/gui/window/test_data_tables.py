import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from faultdesk.files.study_file import dumps, loads
from faultdesk.gui.panels.data_model import table_specs
from faultdesk.gui.panels.data_paste import pasted, place_block, split_cells
from faultdesk.gui.widgets.grid_view import sort_order
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.problems import StudyError
from tests.gui.harness import settle, show
from tests.gui.window.helpers import feeder

LENGTH = [spec.name for spec in table_specs(Line)].index("length_km")


def paste(window, table, text):
    QGuiApplication.clipboard().setText(text)
    table.setFocus()
    QTest.keyClick(table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    settle(window)


def select(table, top, bottom, column):
    table.setCurrentIndex(table.grid.index(top, column))
    cells = QItemSelection(table.grid.index(top, column), table.grid.index(bottom, column))
    table.selectionModel().select(cells, QItemSelectionModel.SelectionFlag.ClearAndSelect)


def type_in_cell(window, table, text):
    table.setFocus()
    QTest.keyClick(table, text[0])
    QTest.keyClicks(window.focusWidget(), text[1:])
    QTest.keyClick(window.focusWidget(), Qt.Key.Key_Return)
    settle(window)


def lengths(window):
    return [line.length_km for line in window.document.study.lines]


def paste_text(study, kind, text, column=0, onto_rows=False):
    elements = study.of_type(kind)
    block = place_block(split_cells(text), table_specs(kind), column, elements if onto_rows else (), elements)
    return pasted(study, kind, block, ".")


def test_rows_pasted_into_a_table_are_drawn_solved_and_edited_together(window):
    show(window, feeder())
    panel = window.bench.show_dock("tables")
    table = panel.table
    paste(window, table, "C\t20\r\nD\t20\r\n")
    panel.show_kind(Line)
    paste(window, table, "L2\tB\tC\t2,5\t0,2\t0,4\nL3\tC\tD\t1.5\t0.2\t0.4")
    assert lengths(window) == [10, 2.5, 1.5]
    assert window.bench.results.current.bus_rows.keys() == {"A", "B", "C", "D"}
    assert all(window.bench.canvas.editor.scene.shape_of(name).shapes for name in ("C", "D", "L2", "L3"))

    select(table, 1, 2, LENGTH)
    assert window.document.selection == ("L2", "L3")
    type_in_cell(window, table, "0,75")
    assert lengths(window) == [10, 0.75, 0.75]

    select(table, 0, 0, LENGTH)
    type_in_cell(window, table, "ten")
    assert (table.grid.index(0, LENGTH).data(), lengths(window)[0]) == ("ten", 10)
    assert "not a number" in window.bench.banner.text()

    table.sortByColumn(LENGTH, Qt.SortOrder.AscendingOrder)
    select(table, 0, 0, LENGTH)
    type_in_cell(window, table, "99")
    assert lengths(window) == [10, 99, 0.75]
    assert table.chosen_ids() == ["L3"]
    panel.delete_rows()
    assert lengths(window) == [10, 99]
    settle(window)

    select(table, 0, 1, LENGTH)
    QTest.keyClick(table, Qt.Key.Key_F2)
    window.bench.focus_canvas()
    assert lengths(window) == [10, 99]


def test_a_bus_is_picked_from_a_list_in_its_cell(window):
    show(window, paste_text(feeder(), Bus, "Far\t20"))
    panel = window.bench.show_dock("tables")
    panel.show_kind(Line)
    select(panel.table, 0, 0, 2)
    panel.table.setFocus()
    QTest.keyClick(panel.table, "f")
    popup = QApplication.activePopupWidget()
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Return):
        QTest.keyClick(popup, key)
    assert window.document.study.lines[0].to_bus == "Far"
    assert panel.table.state() == panel.table.State.NoState


def test_an_ambiguous_number_is_asked_about(window):
    show(window, feeder())
    panel = window.bench.show_dock("tables")
    panel.show_kind(Line)
    select(panel.table, 0, 0, LENGTH)
    for answer, km in ((None, 10), (",", 1250), (".", 1.25)):
        window.bench.dialogs.answers.append(answer)
        paste(window, panel.table, "1.250")
        assert lengths(window) == [km]
    assert len(window.bench.dialogs.asked) == 3

    panel.table.enter(0, LENGTH, "1.125")
    before = dumps(window.document.study)
    panel.table.copy(whole=True)
    panel.table.paste()
    assert (dumps(window.document.study), len(window.bench.dialogs.asked), window.bench.banner.text()) == (
        before,
        3,
        "",
    )


def test_headings_choose_the_columns_and_names_the_rows():
    study = paste_text(feeder(), Line, "Panjang (km)\tName\tFrom bus\n350 m\tL\tA\n2\t'=new\tB")
    assert [(line.id, line.length_km) for line in study.lines] == [("L", 0.35), ("=new", 2)]
    assert study.lines[1].assumed == ("r1_ohm_km", "x1_ohm_km")
    assert study.lines[1].x0_ohm_km is None
    assert loads(dumps(study)) == study


def test_names_can_be_swapped_by_a_paste():
    study = paste_text(feeder(), Bus, "B\nA", onto_rows=True)
    assert (study.grids[0].bus, study.relays[0].bus, study.cases[0].faults[0].bus) == ("B", "B", "A")


def test_a_moved_end_takes_its_relay_along():
    study = paste_text(paste_text(feeder(), Bus, "C\t20"), Line, "C", column=1, onto_rows=True)
    assert study.lines[0].from_bus == study.relays[0].bus == "C"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("C\t20\nD\t-1", "Pasted row 2, Nominal voltage"),
        ("C\t20\nD\t20 MVA", "not a number"),
        ("C\t20\nC\t20", "already in use"),
        ("L\t20", "already in use"),
        ("C" + "\t1" * 20, "more columns"),
        ("Name\tkv\tColour\nC\t20\tred", "no column “Colour”"),
        ("Name\tkv\nA\t20\nA\t11", "comes twice"),
    ],
)
def test_a_bad_paste_is_refused_whole(text, words):
    with pytest.raises(StudyError, match=words):
        paste_text(feeder(), Bus, text)


def test_sorting_reads_digits_as_numbers_and_leaves_blanks_last():
    values = ["Bus 10", None, "bus 9", float("nan"), "Bus 100"]
    assert (sort_order(values, False), sort_order(values, True)) == ([2, 0, 4, 1, 3], [4, 0, 2, 1, 3])
