import math
import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from faultdesk.gui import live_results
from faultdesk.gui.forms.fault_fields import edited_fault, new_fault
from faultdesk.model.cases import FAULT_NAMES, Case
from faultdesk.model.checks import check_case
from faultdesk.model.editing.edits import put, remove
from tests.gui.harness import settle, show, trigger
from tests.gui.window.helpers import PHASE_VOLTS, choose, fault_amps, feeder, properties_of, rows_of, type_into


def lengthen(window, km):
    window.bench.edit("Length", lambda study: put(study, study.lines[0].changed(length_km=km)))


def add_fault(window, name):
    menu = window.bench.show_dock("solver").faults.add_button.menu()
    next(action for action in menu.actions() if action.text() == name).trigger()
    settle(window)


def test_the_tables_and_phasors_follow_the_display_switches(window, tmp_path):
    show(window, feeder())
    results = window.bench.show_dock("results")
    (row,) = rows_of(results.table)
    assert (row["Ia (A)"], row["∠Ia (°)"], row["∠Ib (°)"], row["3I0 (A)"]) == ("2309", "-90.0", "150.0", "0")
    assert results.caption.text() == "Classical, voltage factor c = 1.00"

    results.show_sheet("devices")
    assert rows_of(results.table)[0]["Operating time (s)"] == "0.300"
    results.show_sheet("buses")
    assert rows_of(results.table)[0]["Va (kV)"] == "9.238"
    trigger(window, "Line-to-line voltages")
    assert rows_of(results.table)[0]["Vab (kV)"] == "16.00"
    trigger(window, "Per unit, on 100 MVA")
    trigger(window, "Sequence quantities")
    results.show_sheet("branches")
    assert {row["I1 (pu)"] for row in rows_of(results.table)} == {"0.8000"}

    phasors = window.bench.show_dock("phasors")
    assert [reading.text() for reading in phasors.currents.readings][:2] == ["I0 = 0 pu", "I1 = 0.8000 pu ∠ -90.0°"]
    assert phasors.currents.tips[1] == pytest.approx(-1j)
    results.show_sheet("buses")
    results.table.selectRow(0)
    settle(window)
    assert window.document.selection == ("A",)
    assert not phasors.currents.isVisible()
    assert phasors.voltages.readings[1].text() == "Vab1 = 0.8000 pu ∠ 30.0°"

    window.bench.dialogs.answers.append(tmp_path / "buses.csv")
    results.table.export_csv()
    assert "voltage factor c = 1.00; per unit on 100 MVA" in (tmp_path / "buses.csv").read_text("utf-8-sig")


def test_a_generator_shows_its_own_negative_sequence_duty(window):
    machine = {"id": "G", "bus": "A", "mva": 50, "kv": 20, "x1_pu": 0.2, "i2t_limit_s": 30, "i2_continuous_pu": 0.1}
    case = {"id": "LL", "faults": [{"type": "ll", "phases": "bc", "bus": "A"}]}
    show(window, feeder(grids=[], generators=[machine], cases=[case]))
    results = window.bench.show_dock("results")
    results.show_sheet("generators")
    # I2 = 1 / (X1 + X2) = 2.5 pu, and 30 / 2.5² = 4.8 s.
    assert results.table.texts() == [["G", "2.500", "3608", "30", "4.800", "0.1", "Exceeded"]]


def test_with_live_solving_off_old_results_are_marked_and_cannot_be_copied(window):
    show(window, feeder())
    results = window.bench.show_dock("results")
    trigger(window, "Live solving")
    lengthen(window, 20.0)
    settle(window)
    assert window.bench.results.current is None
    assert "Out of date" in results.caption.text()
    QGuiApplication.clipboard().setText("untouched")
    results.table.copy_all()
    assert QGuiApplication.clipboard().text() == "untouched"

    trigger(window, "Solve now")
    results.table.copy_all()
    headings, values = (line.split("\t") for line in QGuiApplication.clipboard().text().splitlines()[:2])
    assert float(values[headings.index("Ia (A)")]) == pytest.approx(PHASE_VOLTS / 9)


def test_a_result_overtaken_by_an_edit_is_never_shown(window, monkeypatch):
    show(window, feeder())
    gate, solve, shown, threads = threading.Event(), live_results._solve, [], set()

    def slow_solve(study, case):
        threads.add(threading.current_thread())
        gate.wait(30)
        return solve(study, case)

    monkeypatch.setattr(live_results, "_solve", slow_solve)
    monkeypatch.setattr(live_results, "_MOST_SOLVED_IN_PLACE", 0)
    window.bench.results.changed.connect(lambda: window.bench.results.current and shown.append(fault_amps(window)))
    for km in (20.0, 30.0, 40.0):
        lengthen(window, km)
    gate.set()
    settle(window)
    assert shown == [pytest.approx(PHASE_VOLTS / 17)]
    assert threading.main_thread() not in threads


def test_cases_and_faults_are_edited_in_the_solver_panel(window):
    show(window, feeder())
    solver = window.bench.show_dock("solver")
    trigger(window, "Duplicate case")
    type_into(window, solver.form.editor("id"), "Earth & <b>")
    assert [case.id for case in window.document.study.cases] == ["End", "Earth & <b>"]
    assert window.document.active_case_id == "Earth & <b>"

    form = solver.faults.form
    choose(window, form.editor("type"), "Line to earth")
    choose(window, form.editor("phases"), "b")
    type_into(window, form.editor("place"), "L")
    type_into(window, form.editor("percent"), "25")
    type_into(window, form.editor("r_ohm"), "2,0")
    type_into(window, solver.form.editor("prefault_pu"), "1,1")
    assert fault_amps(window, phase=1) == pytest.approx(3 * 1.1 * PHASE_VOLTS / math.hypot(6, 2 + 2 + 4))

    window.document.select(["B"])
    add_fault(window, "Line to line")
    assert [fault.places for fault in window.document.active_case.faults] == [("L",), ("B",)]
    assert solver.faults.list.topLevelItemCount() == len(window.bench.results.current.faults) == 2
    solver.faults.remove_button.click()

    type_into(window, solver.switching.field, "R")
    assert window.document.active_case.switching == {"R": False}
    assert not window.bench.results.current.energised("B")
    trigger(window, "Next case")
    assert fault_amps(window) == pytest.approx(PHASE_VOLTS / 5)


@pytest.mark.parametrize("start", FAULT_NAMES)
def test_any_fault_can_become_any_other(start):
    study = feeder()
    for near in ((), ("A",), ("L",), ("R",), ("Grid",)):
        for kind in FAULT_NAMES:
            fault = edited_fault(study, new_fault(study, start, near), {"type": kind})
            assert fault.type == kind
            assert check_case(study, Case(id="c", faults=(fault,))) == []


def test_problems_lead_to_their_element_and_field(window):
    study = feeder()
    show(window, put(study, study.lines[0].changed(to_bus="Bb", x1_ohm_km=40.0)))
    problems = window.bench.show_dock("problems")
    rows = rows_of(problems)
    assert [(row["Where"], row["Field"]) for row in rows[:1]] == [("L", "To bus")]
    assert ("Warning", "X1") in [(row[""], row["Field"]) for row in rows]
    assert window.bench.results.state == "failed"

    problems.jump(0)
    field = window.bench.show_dock("properties").form.editor("to_bus")
    assert window.focusWidget() is field
    type_into(window, field, "B")
    assert window.bench.problems.count("error") == 0

    solver = window.bench.show_dock("solver")
    add_fault(window, "Three-phase to earth")
    choose(window, solver.form.editor("method"), "IEC")
    window.bench.show_dock("properties")
    problems.jump(0)
    assert window.focusWidget() is solver.form.editor("method")


def test_deleting_a_wired_bus_while_results_show(window):
    show(window, feeder())
    window.bench.show_dock("results").show_sheet("branches")
    window.bench.show_dock("phasors")
    elements = window.bench.show_dock("elements")
    window.document.select(["B"])
    settle(window)
    QTest.keyClick(elements.view, Qt.Key.Key_Delete)
    settle(window)
    assert window.document.study.elements.keys() == remove(feeder(), ["B"]).elements.keys() == {"A", "Grid"}
    assert [row["Into"] for row in rows_of(window.bench.show_dock("results").table)] == ["Grid"]
    window.document.undo_stack.undo()
    settle(window)
    assert fault_amps(window) == pytest.approx(PHASE_VOLTS / 5)


def test_renaming_a_bus_that_faults_and_devices_refer_to(window):
    show(window, feeder(cases=[{"id": "Near", "faults": [{"type": "3ph", "bus": "A"}]}]))
    form = properties_of(window, "A").form
    type_into(window, form.editor("id"), "B")
    assert "already in use" in form.rows["id"].note.text()
    type_into(window, form.editor("id"), "GI <Godean> & co")
    study = window.document.study
    assert study.relays[0].bus == study.cases[0].faults[0].bus == study.lines[0].from_bus == "GI <Godean> & co"
    assert window.document.selection == ("GI <Godean> & co",)
    assert fault_amps(window) == pytest.approx(PHASE_VOLTS)
