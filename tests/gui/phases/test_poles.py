"""The editor of poles and matrices, and the constructions that lines carry."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from faultdesk.gui.forms.constructions import put_construction, use_construction
from faultdesk.gui.phases.pole_editor import PoleEditor
from faultdesk.model.editing.clipboard import extract, merge
from tests.gui.harness import settle, show
from tests.gui.window.helpers import PHASE_VOLTS, choose, fault_amps, feeder, properties_of, type_into

FOUR_WIRE = "Central Java four-wire, AAAC 240 + 150"


@pytest.fixture
def editor(window):
    show(window, feeder())
    box = properties_of(window, "L").form.editor("construction")
    choose(window, box, FOUR_WIRE)
    choose(window, box, "Poles and matrices")
    return window.findChild(PoleEditor)


def test_a_dragged_wire_changes_the_matrix_and_the_results_as_one_step(window, editor):
    before, amps = window.document.study, fault_amps(window)
    assert before.elements["L"].ampacity_a == 585 and "Z1 = 0.1344 + j0.3157" in editor.summary.text()
    start, end = (QPoint(*map(round, editor.pole.point_of(x_m, 9.5))) for x_m in (0.8, 0.4))
    QTest.mousePress(editor.pole, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(editor.pole, end)
    QTest.mouseRelease(editor.pole, Qt.MouseButton.LeftButton, pos=end)
    settle(window)
    # 0.06283 ln(GMD / GMR), with a GMD of (0.8 × 0.4 × 1.2)^⅓ m, is 0.2952 Ω/km.
    assert window.document.study.elements["L"].x1_ohm_km == pytest.approx(0.2952, abs=3e-4)
    assert editor.construction.wires[2].x_m == 0.4 and fault_amps(window) != amps
    window.document.undo_stack.undo()
    assert window.document.study == before


def test_a_pasted_triangle_becomes_the_matrix_that_is_solved(window, editor):
    editor.buttons["matrix"].click()
    editor.use_button.click()
    for field, text in (
        ("r_ohm_km", "0 0 0 0 0 0"),
        ("x_ohm_km", "0.6 | 0.2 0.6 | 0.2 0.2 0.6"),
        ("c_nf_km", "0 " * 9),
    ):
        type_into(window, editor.matrices.cells[field, 0, 0], text)
    assert fault_amps(window) == pytest.approx(PHASE_VOLTS / (1 + 10 * 0.4))


def test_what_cannot_be_is_refused_and_changes_nothing(window, editor):
    before = window.document.study
    type_into(window, editor.wires.rows[0]["x_m"].editor, "0")
    assert "Two wires touch" in editor.status.text()
    editor.buttons["delete"].click()
    assert "It uses this construction" in editor.status.text()
    choose(window, editor.chooser, "Central Java single-phase")
    editor.use_button.click()
    assert "more phases" in editor.status.text() and window.document.study == before


def test_a_pasted_line_brings_its_construction_and_spares_a_namesake():
    source = use_construction(feeder(), ["L"], FOUR_WIRE)
    (pole,), (part, _) = source.line_constructions, extract(source, ["A", "B", "L"])
    assert merge(source, part, {})[0].line_constructions == (pole,)
    target = put_construction(feeder(), pole.changed(earth_ohm_m=30.0))
    pasted, names = merge(target, part, {})
    resistivities = {each.id: each.earth_ohm_m for each in pasted.line_constructions}
    assert (resistivities[FOUR_WIRE], resistivities[pasted.elements[names["L"]].construction]) == (30, 100)
