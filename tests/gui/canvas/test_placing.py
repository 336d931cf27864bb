"""Putting things on the canvas."""

from itertools import pairwise

import pytest
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QGraphicsSimpleTextItem

from faultdesk.diagram.symbols.switchgear import LEAD, LENGTHS
from faultdesk.files.study_file import dumps
from faultdesk.graphics.geometry import path_length
from faultdesk.gui.canvas.toolbox import TOOLS
from faultdesk.model.cases import FAULT_NAMES, Case, Fault
from faultdesk.model.editing.edits import rename
from faultdesk.model.study import ELEMENT_TYPES
from faultdesk.studies.case_run import run

ON_BUS, ON_LINE, BY_BUS, PAPER = (40, 120), (0, 200), (0, 140), (200, 220)
CLICKS = {
    "bus": [PAPER],
    "junction": [ON_LINE],
    **dict.fromkeys(
        ("line", "transformer", "reactor", "single_phase_transformer", "bank", "regulator"), (ON_BUS, PAPER)
    ),
    "three_winding": [(50, 0), (200, 120), (300, 120)],
    **dict.fromkeys(
        ("grid", "generator", "inverter", "load", "motor", "capacitor", "shunt_reactor", "earthing_transformer"),
        (ON_BUS,),
    ),
    **dict.fromkeys(("breaker", "disconnector", "relay", "recloser", "fuse", "sectionaliser"), (BY_BUS,)),
}


def fault_amps(study, bus):
    return abs(run(study, Case(id="test", faults=(Fault(type="slg", phases="a", bus=bus),))).faults[0].amps[0])


def test_the_palette_covers_every_element_and_fault_type(feeder):
    for name, points in CLICKS.items():
        feeder.place(TOOLS[name].key, *points)
    feeder.place("U", (0, 280), (0, 420))
    assert {type(element) for element in feeder.study.all_elements()} == set(ELEMENT_TYPES)
    assert TOOLS.keys() >= FAULT_NAMES.keys()
    assert len({entry.key for entry in TOOLS.values()}) == len(TOOLS)


@pytest.mark.parametrize("name", CLICKS)
def test_each_tool_adds_one_step_that_solves_and_can_be_deleted(feeder, name):
    before, steps = feeder.study, feeder.steps
    feeder.keys(TOOLS[name].key)
    feeder.click(*CLICKS[name])
    (added,) = feeder.document.selection
    assert (feeder.steps, feeder.refusals) == (steps + 1, [])
    assert added not in before.elements
    assert added in feeder.texts(added)[0] + "".join(feeder.texts(added))
    assert fault_amps(feeder.study, "Bus 4") > 100
    feeder.keys("Del")
    assert added not in feeder.study.elements
    assert not feeder.colours(added)


@pytest.mark.parametrize("name", CLICKS)
def test_each_tool_can_be_dragged_from_the_palette(feeder, name):
    before = feeder.study
    feeder.drop(name, CLICKS[name][0])
    assert len(feeder.study.elements) > len(before.elements)
    assert feeder.canvas.tool_name == "select"
    assert fault_amps(feeder.study, "Bus 4") > 100
    feeder.document.undo_stack.undo()
    assert feeder.study == before


def test_voltages_follow_the_buses(feeder):
    assert [bus.kv for bus in feeder.study.buses] == [150, 20, 20, 20]
    assert (feeder["T1"].hv_kv, feeder["T1"].lv_kv) == (150, 20)
    feeder.place("M", (20, 520))
    assert feeder["M1"].kv == 20
    feeder.choose((-20, 320), "Voltage of this level", "11 kV")
    assert [bus.kv for bus in feeder.study.buses] == [150, 11, 11, 11]
    assert (feeder["T1"].hv_kv, feeder["T1"].lv_kv, feeder["M1"].kv) == (150, 11, 11)


def test_a_transformer_between_two_fresh_buses_makes_a_substation(hand):
    hand.place("B", (0, 0), (0, 160))
    hand.place("T", (10, 80))
    assert hand["T1"].terminals == ("Bus 1", "Bus 2")
    assert (hand["Bus 1"].kv, hand["Bus 2"].kv) == (150, 20)


def test_dragging_from_a_bus_draws_a_line_like_the_last_to_a_new_bus(feeder):
    feeder.document.apply("", feeder.study.replace(lines=(feeder["L1"], feeder["L2"].changed(r1_ohm_km=0.9))))
    feeder.pull((20, 520), (220, 600))
    assert feeder["L3"].terminals == ("Bus 4", "Bus 5")
    assert (feeder["L3"].r1_ohm_km, feeder["Bus 5"].kv, feeder.at("Bus 5")) == (0.9, 20, (220, 600))


def test_dragging_to_another_level_draws_a_parallel_transformer(feeder):
    feeder.pull((50, 120), (50, 0))
    assert feeder["T2"] == feeder["T1"].changed(id="T2")


def test_a_line_between_levels_is_refused(feeder):
    before = feeder.study
    feeder.place("L", (50, 0), (50, 120))
    assert feeder.study is before
    assert "Use a transformer" in str(feeder.refusals[0])


def test_a_load_on_a_line_tees_off_it(feeder):
    feeder.place("O", (0, 420))
    assert feeder["Load 1"].bus == feeder["L2"].to_bus == feeder["L3"].from_bus == "Bus 5"
    assert feeder["L2"].length_km == feeder["L3"].length_km == 0.5


def test_loads_clicked_at_one_point_do_not_cover_each_other(feeder):
    feeder.place("O", (0, 320), (0, 320), (0, 320))
    xs = sorted([0, *(feeder.at(load.id)[0] for load in feeder.study.loads)])
    assert len(xs) == 4
    assert min(b - a for a, b in pairwise(xs)) >= 20


def test_a_loose_symbol_is_wired_in_each_natural_way(feeder):
    feeder.place("M", (300, 100), (300, 300), (500, 300))
    assert [motor.bus for motor in feeder.study.motors] == ["", "", ""]
    feeder.pull((40, 0), (300, 100))
    feeder.drag((300, 300), (20, 570))
    feeder.place("B", feeder.scene.shape_of("M3").wires[0][0])
    assert [(motor.bus, motor.kv) for motor in feeder.study.motors] == [("Bus 1", 150), ("Bus 4", 20), ("Bus 5", 20)]


def test_a_switch_runs_between_two_buses(feeder):
    feeder.place("B", (200, 120))
    feeder.place("D", (60, 120), (140, 120))
    assert (feeder["DS1"].terminals, feeder["DS1"].kind) == (("Bus 2", "Bus 5"), "disconnector")


@pytest.mark.parametrize("key", ["B", "L", "T", "W", "S", "U", "8", "N"])
def test_escape_leaves_no_trace(feeder, key):
    before, steps = dumps(feeder.study), feeder.steps
    feeder.keys(key)
    feeder.hold(ON_LINE if key in "U8" else PAPER, (300, 300))
    feeder.keys("Esc")
    feeder.release((300, 300))
    feeder.keys("Esc")
    assert (dumps(feeder.study), feeder.steps, feeder.canvas.tool_name) == (before, steps, "select")
    assert not feeder.canvas.editor.feedback.ghost


def test_drawing_by_keyboard_alone(hand):
    hand.keys("I Return L Shift+Down Return Shift+Down Shift+Down Shift+Down Return 3 Return Esc")
    assert hand["Grid 1"].bus == "Bus 1"
    assert hand["L1"].terminals == ("Bus 1", "Bus 2")
    assert hand.study.cases[0].faults == (Fault(type="3ph", bus="Bus 2"),)
    hand.keys("Esc Ctrl+Up")
    for name in ("Grid 1", "Bus 1", "L1", "Bus 2"):
        assert hand.document.selection == (name,)
        hand.keys("Ctrl+Down")


def test_notes_are_typed_moved_and_deleted(hand):
    hand.keys("N")
    hand.click((100, 100))
    hand.type("<b>a & l")
    hand.keys("Shift+Return")
    hand.type("two")
    hand.keys("Return")
    assert sorted(hand.texts()) == ["<b>a & l", "two"]
    hand.drag((110, 110), (160, 210))
    (note,) = hand.study.drawing.notes
    assert (note.x, note.y, hand.steps) == (150, 200, 2)
    hand.keys("Del")
    assert not hand.texts()


def test_a_feeder_turns_a_corner_at_a_dot_and_keeps_its_rows(hand):
    hand.place("L", (0, 0), (100, 0), (200, 0), (200, 100), (100, 110))
    assert [len(hand.scene.shape_of(line.id).wires[0]) for line in hand.study.lines] == [2, 2, 2, 2]
    assert hand.at("Bus 5") == (100, 100)


def test_a_spur_leaves_straight_from_its_pole_and_its_fuse_is_not_drawn_in_the_main_line(hand):
    hand.place("L", (-200, 0), (0, 0), (200, 0), (400, 0))
    hand.place("L", (200, 0), (200, -160))
    hand.place("F", (200, -30))
    assert list(hand.scene.shape_of("L4").wires[0]) == [(200, 0), (200, -160)]
    assert (hand["F1"].branch, hand.at("F1")[0]) == ("L4", 200)
    # From a long bar it starts at the tip.
    hand.place("L", (0, 0), (0, -160))
    assert all(y < 0 for _, y in hand.scene.shape_of("L5").wires[0])


def test_a_short_wire_grows_to_take_its_devices(feeder):
    feeder.place("R", (0, 100))
    feeder.place("S", (0, -20))
    assert (feeder["R1"].branch, feeder["CB1"].branch) == ("T1", "Grid 1")
    assert path_length(feeder.scene.shape_of("T1").wires[1]) >= LEAD + LENGTHS["relay"]
    assert path_length(feeder.scene.shape_of("Grid 1").wires[0]) >= LEAD + LENGTHS["breaker"]
    assert (feeder.at("Bus 1"), feeder.at("Bus 3")[1] - feeder.at("Bus 2")[1]) == ((0, 0), 200)


@pytest.mark.parametrize("point", [(0, -50), (0, -25)], ids=["symbol", "wire"])
def test_a_branch_drawn_from_a_source_starts_at_its_bus(hand, point):
    hand.place("I", (0, -50))
    hand.place("T", point, (0, 120))
    assert (hand["T1"].terminals, len(hand.study.buses)) == (("Bus 1", "Bus 2"), 2)


@pytest.mark.parametrize("key", "TXS")
def test_a_new_bus_leaves_room_for_the_symbol(hand, key):
    hand.place("B", (0, 0))
    hand.place(key, (0, 0), (0, 40))
    wires = hand.canvas.display.scene.shape_of(list(hand.study.elements)[-1]).wires
    assert [len(wire) for wire in wires] == [2, 2]


@pytest.mark.parametrize(("name", "shaped"), [("محطة", True), ("Vie\u0323\u0302t", True), ("Café 40 Ω²", False)])
def test_letters_that_join_are_shaped(hand, name, shaped):
    hand.place("B", (0, 0))
    hand.texts()
    hand.document.apply("Rename", rename(hand.study, "Bus 1", name))
    (item,) = [item for item in hand.items(QGraphicsSimpleTextItem, name) if item.text() != "20 kV"]
    assert (item.font().styleStrategy() != QFont.StyleStrategy.PreferNoShaping) == shaped
