"""Faulting and switching from the drawing."""

import pytest

from faultdesk.diagram.overlays.case import case_overlay
from faultdesk.graphics.palette import colour_of
from faultdesk.gui.canvas.backdrop import fault_dots
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put, put_case
from faultdesk.studies.case_run import run

DEAD = colour_of("dead")
MID_L1 = (0, 220)


def faults(hand):
    return hand.document.active_case.faults


def solve(hand):
    result = run(hand.study, hand.document.active_case)
    hand.canvas.set_overlay("case", case_overlay(hand.study, result))
    return result


@pytest.mark.parametrize(
    ("point", "entries", "expected"),
    [
        ((40, 120), ["Three-phase"], {"type": "3ph", "bus": "Bus 2"}),
        ((40, 120), ["Three-phase to"], {"type": "3phg", "bus": "Bus 2"}),
        (MID_L1, ["Line to earth"], {"type": "slg", "phases": "a", "line": "L1", "percent": 50}),
        (MID_L1, ["Line to line"], {"type": "ll", "phases": "bc", "line": "L1", "percent": 50}),
        ((40, 0), ["On other", "Double line to earth (ab"], {"type": "llg", "phases": "ab", "bus": "Bus 1"}),
        ((0, 290), ["Open c", "One"], {"type": "open", "phases": "a", "branch": "L1", "bus": "Bus 3"}),
        ((0, 150), ["Open c", "Two"], {"type": "open", "phases": "bc", "branch": "L1", "bus": "Bus 2"}),
        ((0, 20), ["Open c", "Three"], {"type": "open", "phases": "abc", "branch": "T1", "bus": "Bus 1"}),
        (MID_L1, ["Broken", "Both"], {"type": "broken", "phases": "a", "line": "L1", "percent": 50, "down": "both"}),
    ],
)
def test_right_click_adds_a_fault_that_solves(feeder, point, entries, expected):
    feeder.place("G", (20, 580))
    feeder.choose(point, *entries)
    assert faults(feeder) == (Fault(**expected),)
    assert feeder.document.selected_fault == 0
    assert len(solve(feeder).faults) == 1


@pytest.mark.parametrize("drawn_backwards", [False, True])
def test_the_source_side_is_found_from_the_graph(feeder, drawn_backwards):
    feeder.place("L", *[(40, 120), (240, 120)][:: -1 if drawn_backwards else 1])
    feeder.place("O", feeder.at("Bus 5"))
    point = feeder.scene.point_at("L3", 50)
    feeder.choose(point, "Broken", "Source side")
    assert faults(feeder)[0].down == ("to" if drawn_backwards else "from")
    assert abs(solve(feeder).amps("L3", "Bus 2")[0]) > 1000
    feeder.choose(feeder.fault_sign(), "On the ground", "Load side")
    assert abs(solve(feeder).amps("L3", "Bus 2")[0]) < 1


def test_contact_asks_for_the_second_place(feeder):
    feeder.choose(MID_L1, "Contact", "Phase a here to phase c")
    assert not feeder.study.cases
    feeder.click((40, 0))
    assert faults(feeder) == (Fault(type="contact", phases="a", line="L1", percent=50, to_phases="c", to_bus="Bus 1"),)
    assert feeder.canvas.tool_name == "select"


def test_a_fault_joins_the_active_case_or_starts_one(feeder):
    feeder.place("1", (40, 120), (20, 320))
    feeder.choose(MID_L1, "Fault in a new case", "Three-phase")
    assert [len(case.faults) for case in feeder.study.cases] == [2, 1]
    assert feeder.document.active_case_id == "Case 2"
    feeder.keys("Del")
    assert [len(case.faults) for case in feeder.study.cases] == [2, 0]


def test_a_dragged_fault_is_previewed_and_is_one_step(feeder):
    feeder.place("3", MID_L1)
    steps, end = feeder.steps, feeder.scene.point_at("L2", 75)
    feeder.hold(feeder.fault_sign(), (25, feeder.scene.point_at("L1", 25)[1]))
    assert (faults(feeder)[0].line, faults(feeder)[0].percent, feeder.steps) == ("L1", 25, steps)
    feeder.move((-20, 320))
    assert faults(feeder) == (Fault(type="3ph", bus="Bus 3"),)
    feeder.move(end)
    feeder.release(end)
    assert (faults(feeder)[0].line, faults(feeder)[0].percent, feeder.steps) == ("L2", 75, steps + 1)
    feeder.keys("Up Shift+Up")
    assert faults(feeder)[0].percent == 69


def test_results_fade_at_an_edit_but_not_at_a_move(feeder):
    feeder.place("3", (20, 320))
    solve(feeder)
    numbers = [text for text in feeder.texts() if text.endswith(" A")]
    assert numbers
    feeder.drag((0, 60), (30, 60))
    assert not feeder.texts(faded=True)
    feeder.place("G", (40, 120))
    assert not set(numbers) & set(feeder.texts())
    assert set(numbers) <= set(feeder.texts(faded=True))
    assert feeder.canvas.caption.texts() == ["Faded results are out of date."]
    solve(feeder)
    assert not feeder.texts(faded=True)


@pytest.mark.parametrize(
    ("key", "name"), [("S", "CB1"), ("D", "DS1"), ("Q", "REC1"), ("F", "F1"), ("Z", "SEC1"), ("R", "R1")]
)
def test_a_click_opens_it_and_what_is_beyond_greys(feeder, key, name):
    feeder.place(key, (0, 340))
    if key not in "SD":
        feeder.click(feeder.at(name))
        assert (feeder.document.selection, feeder[name].closed) == ((name,), True)
    feeder.click(feeder.at(name))
    assert not feeder[name].closed
    assert feeder.colours("Bus 4") == {DEAD}
    assert DEAD not in feeder.colours("Bus 3")
    feeder.click(feeder.at(name))
    assert DEAD not in feeder.colours("Bus 4")


def test_a_double_click_edits_without_switching(feeder, qtbot):
    feeder.place("S", (0, 340))
    before = feeder.study
    with qtbot.waitSignal(feeder.canvas.edit_requested) as asked:
        feeder.double_click(feeder.at("CB1"))
    assert (asked.args, feeder.study, feeder.document.undo_stack.canRedo()) == (["CB1"], before, False)


def test_switching_in_a_case_leaves_the_study_and_other_cases(feeder):
    feeder.place("S", (0, 340))
    feeder.place("3", (40, 120))
    feeder.choose((40, 0), "Fault in a new case", "Three-phase")
    feeder.keys("Shift+K")
    assert "Switching changes case “Case 2” only." in feeder.canvas.caption.texts()
    feeder.click(feeder.at("CB1"))
    assert [case.switching for case in feeder.study.cases] == [{}, {"CB1": False}]
    assert (feeder["CB1"].closed, feeder.colours("Bus 4")) == (True, {DEAD})
    feeder.document.activate_case("Case 1")
    assert DEAD not in feeder.colours("Bus 4")
    feeder.document.activate_case("Case 2")
    feeder.keys("Shift+K")
    feeder.click(feeder.at("CB1"))
    assert (feeder["CB1"].closed, feeder.document.active_case.switching) == (True, {})


def test_a_study_with_dangling_names_is_painted_and_mended_by_dragging(feeder):
    faults_there = (
        Fault(type="contact", phases="a", bus="Bus 3", to_phases="b", to_bus="gone"),
        Fault(type="3ph", line="Bus 1", percent=3),
    )
    study = put(feeder.study, feeder["L2"].changed(to_bus="T1"))
    feeder.document.apply("", put_case(study, Case(id="c", faults=faults_there)))
    assert len(fault_dots(feeder.canvas.editor, 3)) == 1
    feeder.drag(feeder.fault_sign(), (40, 120))
    assert faults(feeder)[0].bus == "Bus 2"
    feeder.document.select(["L2"])
    feeder.drag(feeder.scene.shape_of("L2").wires[1][0], (200, 450))
    assert feeder[feeder["L2"].to_bus].kv == 20
