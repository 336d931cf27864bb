"""Gestures that must do what a new user expects, or say what else they did."""

from itertools import pairwise

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from faultdesk import run_case
from faultdesk.graphics.geometry import overlap
from faultdesk.graphics.primitives import Path
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put_case
from tests.gui.canvas.hand import ReadingHand
from tests.gui.harness import settle, trigger


@pytest.fixture
def user(window):
    """A 20 kV grid on Bus 1 at y = 0, L1 to Bus 2 at 200, and L2 to Bus 3 at 400 with a load."""
    hand = ReadingHand(window.bench.canvas)
    hand.canvas.look_at(QPointF(100, 200), 0.7)
    hand.place("L", (0, 0), (0, 200), (0, 400))
    hand.place("I", (0, -30))
    hand.place("O", (0, 430))
    settle(window)
    return hand


def press(window, text):
    (button,) = [
        each for each in window.bench.canvas.findChildren(QPushButton) if each.isVisible() and each.text() == text
    ]
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    settle(window)


def places(study):
    return {case.id: [fault.bus for fault in case.faults] for case in study.cases}


def test_a_second_fault_is_called_simultaneous_and_can_be_moved_out(window, user):
    user.place("2", (20, 200))
    assert not window.bench.banner.text()
    user.place("2", (20, 400))
    settle(window)
    assert "simultaneous, 2 of 2" in user.texts("Bus 3")
    assert "2 simultaneous faults" in user.canvas.caption.texts()
    press(window, "Move it to a new case")
    assert (places(user.study), user.document.active_case_id) == ({"Case 1": ["Bus 2"], "Case 2": ["Bus 3"]}, "Case 2")
    assert not any("simultaneous" in text for text in user.texts())


def test_each_fault_is_offered_alone_once(window, user):
    user.place("2", (20, 200), (20, 400))
    press(window, "Each fault alone")
    user.document.activate_case("Case 1")
    trigger(window, "Each fault alone")
    assert list(places(user.study).values()) == [["Bus 2", "Bus 3"], ["Bus 2"], ["Bus 3"]]


@pytest.mark.parametrize("tool", ["recloser", "fuse", "breaker"])
def test_a_device_dropped_in_mid_line_splits_it_and_changes_no_current(feeder, tool):
    feeder.place("2", (20, 520))
    before, steps = run_case(feeder.study, "Case 1").faults[0].amps, feeder.steps
    feeder.drop(tool, (0, 420))
    assert feeder[feeder.document.selection[0]].branch_end == ("L3", "Bus 5")
    assert (feeder["L2"].length_km, feeder["L3"].length_km, feeder.steps) == (0.5, 0.5, steps + 1)
    assert run_case(feeder.study, "Case 1").faults[0].amps == pytest.approx(before)


def test_a_device_in_a_line_drawn_backwards_faces_away_from_the_source(feeder):
    feeder.place("L", (300, 520), (20, 520))
    feeder.canvas.choose_tool("recloser")
    feeder.click(feeder.scene.point_at("L3", 50))
    assert feeder["REC1"].branch_end == ("L3", "Bus 6")
    assert feeder["L3"].terminals == ("Bus 5", "Bus 6")


def test_a_device_by_an_end_stays_there_and_splits_the_line_it_is_dragged_into(feeder):
    feeder.place("R", (0, 150))
    assert (feeder["R1"].branch_end, len(feeder.study.lines)) == (("L1", "Bus 2"), 2)
    settings = feeder["R1"].phase
    feeder.drag(feeder.at("R1"), (0, 420))
    assert (feeder["R1"].branch_end, feeder["R1"].phase) == (("L3", "Bus 5"), settings)


def test_deleting_a_bus_names_what_went_with_it(window, user):
    user.place("R", (0, 230))
    user.place("1", (0, 330))
    before = user.study
    user.click((20, 200))
    user.keys("Del")
    assert window.bench.banner.text().endswith("Lines: L1, L2. Relays: R1. Faults in “Case 1”.")
    press(window, "Undo")
    assert user.study is before
    user.take_focus()
    user.click(user.at("Load 1"))
    user.keys("Del")
    assert not window.bench.banner.text()


@pytest.mark.parametrize("start_y", [500, 520, 540])
def test_a_transformer_drawn_down_from_an_upright_bar_has_straight_wires(feeder, start_y):
    feeder.place("L", (0, 520), (200, 520))
    feeder.canvas.look_at(QPointF(200, 500), 1.0)
    feeder.place("T", (200, start_y), (200, 640))
    upper, lower = feeder.scene.shape_of("T2").wires
    assert upper[0] == (200, 550)
    assert (len(upper), len(lower), {x for x, _ in (*upper, *lower)}) == (2, 2, {200})


def test_a_second_line_does_not_leave_a_bar_on_top_of_the_first(feeder):
    feeder.place("L", (0, 320), (200, 450))
    assert feeder.scene.shape_of("L3").wires[0][0] == (20, 320)


def test_each_kind_of_result_has_a_switch(window, user):
    user.place("R", (0, 30))
    user.place("2", (20, 400))
    settle(window)
    kinds = {
        "Bus voltages": ("Bus 2", " kV"),
        "Branch currents": ("L2", " A"),
        "Fault currents": ("Bus 3", " A"),
        "Operating times": ("R1", " s"),
    }
    for kind, (owner, unit) in kinds.items():
        assert any(text.endswith(unit) and text != "20 kV" for text in user.texts(owner))
        user.choose((200, 100), "Results on the drawing", kind)
        settle(window)
        assert not any(text.endswith(unit) and text != "20 kV" for text in user.texts(owner))
    assert any(text.startswith("Hidden: fault currents") for text in user.canvas.caption.texts())


def test_a_crowded_result_stands_by_its_element_or_has_a_leader_to_it(window, user):
    xs = range(100, 800, 100)
    user.canvas.look_at(QPointF(350, 300), 0.6)
    user.place("L", (0, 400), *((x, 400) for x in xs))
    user.place("O", *((x, 430) for x in xs))
    case = Case(id="Crowded", loads=True, faults=(Fault(type="llg", phases="bc", bus="Bus 10"),))
    window.bench.edit("", lambda study: put_case(study, case))
    settle(window)
    labels = user.scene.labels(user.study.elements)
    assert not any(overlap(a.box, b.box) for k, a in enumerate(labels) for b in labels[:k])
    led = 0
    for label in (label for label in labels if label.key.startswith("case:")):
        left, top, right, bottom = label.box
        wire = user.scene.shape_of(label.owner).wires[int(label.key[-1])]
        runs = [(*map(min, a, b), *map(max, a, b)) for a, b in pairwise(wire)]
        leaders = [shape for shape in label.shapes if isinstance(shape, Path)]
        led += len(leaders)
        assert leaders or any(overlap(run, (left - 20, top - 20, right + 20, bottom + 20)) for run in runs), label
    assert led


def test_a_conductor_down_on_the_load_side_shows_the_current_into_the_earth(window, user):
    user.choose((0, 300), "Broken conductor", "Load side")
    settle(window)
    assert "loads not counted" in user.texts("L2")
    press(window, "Count loads")
    # With phase a at earth, the unearthed load of 400 Ω ∥ j800 Ω draws a third of its 32.3 A in that phase.
    texts = user.texts("L2")
    name, amps, _ = texts[texts.index("into the earth:") + 1].split()
    assert (name, float(amps)) == ("Ia", pytest.approx(32.27 / 3, rel=0.01))
