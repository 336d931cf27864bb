"""A fused single-phase lateral, drawn and faulted in the main window with mouse events."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from faultdesk.diagram.picture import diagram_picture
from faultdesk.graphics.palette import colour_of
from faultdesk.graphics.primitives import Text
from faultdesk.gui.canvas.caption import Caption
from faultdesk.model.editing.edits import put
from faultdesk.model.phasing import phase_problems
from tests.gui.canvas.hand import ReadingHand
from tests.gui.harness import settle, show, trigger
from tests.gui.window.helpers import PHASE_VOLTS, choose, fault_amps, feeder, properties_of, rows_of

ON_LATERAL, ON_MAIN = (160, 120), (0, 60)


def click_phase(window, name, phases):
    QTest.mouseClick(properties_of(window, name).form.editor("phases").buttons[phases], Qt.MouseButton.LeftButton)
    settle(window)


@pytest.fixture
def hand(window):
    """From B, L1 with its fuse runs to Bus 1, L2 to Bus 2 and T1 to Bus 3, which has a load. All are on phase S."""
    places = [{"id": "Grid", "y": -90, "rotation_deg": 180}, {"id": "A", "y": -40}, {"id": "B", "y": 120}]
    show(window, feeder(cases=[], phase_names="RST", drawing={"places": places}))
    hand = ReadingHand(window.bench.canvas)
    hand.canvas.look_at(QPointF(230, 130), 1.0)
    hand.place("L", (0, 120), (220, 120))
    hand.place("F", (20, 120))
    click_phase(window, "L1", "b")
    hand.take_focus()
    hand.place("L", (220, 120), (400, 120))
    hand.place("P", (400, 120), (540, 120))
    hand.place("O", (600, 120))
    settle(window)
    assert hand.refusals == []
    return hand


def test_what_is_drawn_on_takes_the_phase_and_an_earth_fault_is_as_by_hand(window, hand):
    assert (hand["L2"].phases, hand["T1"].hv_windings, hand["Bus 3"].kv, hand["Load 1"].phases) == ("b", "b", 0.4, "ab")
    assert hand["F1"].branch == "L1" and not list(phase_problems(hand.study))
    hand.place("1", (220, 120))
    settle(window)
    # 20 km in all: the grid's j1 Ω, and a self reactance of (2 × 0.4 + 1.2) / 3 Ω/km.
    assert fault_amps(window, phase=1) == pytest.approx(PHASE_VOLTS / (1 + 20 * 2 / 3))
    assert "phase S" in "".join(hand.texts("L1")) and "VS 0 kV" in "".join(hand.texts("Bus 2"))
    assert "VR" not in "".join(hand.texts("Bus 2"))
    (row,) = rows_of(window.bench.show_dock("results").table)
    assert (row["IR (A)"], row["VT (kV)"], row["3I0 (A)"]) == ("–", "–", "805.6")


def test_one_click_moves_the_lateral_with_its_faults_and_colours_as_one_step(window, hand):
    hand.place("1", (400, 120))
    trigger(window, "Colour by phase")
    before, steps = hand.study, hand.steps
    hand.choose(hand.at("F1"), "Phases from here on", "T")
    settle(window)
    assert (hand["L2"].phases, hand["T1"].hv_windings, hand["T1"].lv_windings) == ("c", "c", "ab")
    assert (hand.study.cases[0].faults[0].phases, hand.steps) == ("c", steps + 1)
    assert colour_of("phase_c") in hand.colours("Bus 3") and colour_of("phase_b") not in hand.colours("Bus 1")
    assert window.findChild(Caption).texts()[-3:] == ["Phases", "RST", "T"]
    exported = [shape.text for shape in diagram_picture(hand.study).primitives if isinstance(shape, Text)]
    assert exported[-3:] == ["Phases", "RST", "T"]
    window.document.undo_stack.undo()
    assert hand.study == before


def test_only_faults_that_can_happen_are_offered_placed_or_dragged(window, hand):
    menu = hand.open_menu(ON_LATERAL)
    offered = [action.text() for action in menu.actions()]
    menu.close()
    assert "Line to earth (S)" in offered and not [text for text in offered if "hree" in text or "to line" in text]
    hand.take_focus()
    hand.place("3", ON_LATERAL)
    assert not hand.study.cases and "which has only S" in str(hand.refusals[0])
    for key, lands_on in (("3", ("L", "")), ("1", ("L1", "b"))):
        hand.place(key, ON_MAIN)
        hand.drag(hand.fault_sign(), ON_LATERAL)
        fault = hand.study.cases[0].faults[0]
        assert (fault.line, fault.phases) == lands_on
        if key == "3":
            hand.keys("Del")
    settle(window)
    types = window.bench.show_dock("solver").faults.form.editor("type")
    assert types.findText("Three-phase") < 0 <= types.findText("Line to earth")


def test_a_missing_phase_is_named_and_a_click_mends_it(window, hand):
    show(window, put(hand.study, hand["L2"].changed(phases="a")))
    row = properties_of(window, "L2").form.rows["phases"]
    assert "“Bus 1” has only S" in row.note.text()
    assert [phases for phases, button in row.editor.buttons.items() if button.isEnabled()] == ["b"]
    click_phase(window, "L2", "b")
    assert not list(phase_problems(hand.study))


def test_a_bank_is_chosen_by_name_and_gets_its_winding_voltages(window, hand):
    click_phase(window, "L1", "abc")
    choose(window, properties_of(window, "T1").form.editor("connection"), "Open star to open delta")
    bank = hand["T1"]
    assert (bank.hv_windings, bank.lv_windings, bank.hv_kv, bank.lv_kv) == ("b c", "bc ca", 11.547, 0.4)
    assert properties_of(window, "T1").form.editor("hv_windings").text() == "S T"
    assert not list(phase_problems(hand.study))
