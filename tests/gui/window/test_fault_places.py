from faultdesk.gui.panels.fault_editor import FaultEditor
from faultdesk.model.editing.edits import put
from tests.gui.canvas.hand import ReadingHand
from tests.gui.harness import settle, show
from tests.gui.window.helpers import feeder, type_into


def form_for(window, **place):
    show(window, feeder(cases=[{"id": "End", "faults": [{"type": "3ph", **place}]}]))
    window.bench.show_dock("solver")
    settle(window)
    return window.findChild(FaultEditor).form


def test_a_fault_is_placed_in_km(window):
    form = form_for(window, line="L", percent=50)
    assert form.editor("km").text() == "5"
    for typed in ("2.5", "11"):
        type_into(window, form.editor("km"), typed)
        assert window.document.active_case.faults[0].percent == 25
    assert "10 km long" in form.rows["km"].note.text()
    window.bench.edit("", lambda study: put(study, study.lines[0].changed(length_km=20)))
    settle(window)
    assert form.editor("km").text() == "5"


def test_a_fault_inside_a_terminal_stays_there_until_it_is_dragged(window):
    type_into(window, form_for(window, branch="L", bus="B").editor("r_ohm"), "5")
    fault = window.document.active_case.faults[0]
    assert (fault.places, fault.r_ohm) == (("L", "B"), 5)
    hand = ReadingHand(window.bench.canvas)
    hand.drag(hand.fault_sign(), hand.at("A"))
    assert window.document.active_case.faults[0].places == ("A",)


def test_delete_acts_on_the_drawing_while_the_list_of_faults_is_in_view(window):
    form_for(window, bus="B")
    hand = ReadingHand(window.bench.canvas)
    hand.keys("Del")
    assert hand.document.active_case.faults
    hand.click(hand.at("R"))
    hand.keys("Del")
    assert (len(hand.study.relays), len(hand.document.active_case.faults)) == (0, 1)
