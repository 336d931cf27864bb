"""Moving and rewiring what is already drawn."""

from itertools import pairwise

import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtWidgets import QGraphicsPathItem

from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.files.study_file import dumps
from faultdesk.gui.canvas.minimap import Minimap
from faultdesk.model.drawing import PinnedPlot
from faultdesk.model.plots import Plot
from scripts.hand import CTRL, LEFT
from scripts.networks import radial


def test_a_selected_bus_moves_with_what_hangs_from_it(feeder):
    steps = feeder.steps
    feeder.click((40, 0))
    feeder.drag((40, 0), (143, -18))
    assert (feeder.at("Bus 1"), feeder.at("Grid 1"), feeder.at("T1")) == ((100, -20), (100, -70), (0, 60))
    assert feeder.steps == steps + 1
    wire = feeder.scene.shape_of("T1").wires[0]
    assert wire[0][1] == -20
    assert all(a[0] == b[0] or a[1] == b[1] for a, b in pairwise(wire))


def test_dragging_a_bus_that_is_not_selected_moves_it(feeder):
    feeder.move((-20, 520))
    feeder.drag((-20, 520), (30, 520))
    assert (feeder.at("Bus 4"), len(feeder.study.lines)) == ((50, 520), 2)


def test_without_snap_it_moves_freely(feeder):
    feeder.keys("Shift+G")
    feeder.drag((0, 60), (23, 61))
    assert feeder.at("T1") == (23, 61)


@pytest.mark.parametrize("start", [(0, 60), (0, 220), (40, 120), (0, 310), (300, 0)])
def test_escape_undoes_any_drag(feeder, start):
    before, steps = dumps(feeder.study), feeder.steps
    feeder.hold(start, (200, 400))
    feeder.keys("Esc")
    feeder.release((200, 400))
    assert (dumps(feeder.study), feeder.steps) == (before, steps)


def test_undo_in_the_middle_of_a_drag_ends_it(feeder):
    feeder.hold((0, 420), (100, 420))
    feeder.document.undo_stack.undo()
    feeder.move((120, 420))
    feeder.release((120, 420))
    assert "L2" not in feeder.study.elements
    assert feeder.document.undo_stack.canRedo()


def test_stretching_a_bar_leaves_its_wires_where_they_are(feeder):
    feeder.click((40, 120))
    feeder.drag((60, 120), (250, 130))
    assert feeder.scene.shape_of("Bus 2").body[::2] == (-60, 250)
    assert feeder.scene.shape_of("L1").wires[0] == ((0, 120), (0, 320))


def test_four_turns_restore_a_bus_and_its_load(feeder):
    feeder.place("O", (20, 580))
    feeder.click((-20, 520))
    before = feeder.study
    feeder.keys("Shift+R")
    assert feeder.at("Load 1") == (-60, 540)
    assert feeder.scene.shape_of("Load 1").wires[0][0] == (0, 540)
    feeder.keys("Shift+R Shift+R Shift+R")
    assert feeder.study == before


def test_an_end_slides_and_reconnects_with_its_device_and_fault(feeder):
    feeder.place("R", (0, 340))
    feeder.place("6", (0, 400))
    feeder.click((0, 450))
    feeder.drag((0, 320), (20, 322))
    assert feeder.scene.shape_of("L2").wires[0][0] == (20, 320)
    feeder.drag((20, 320), (50, 120))
    assert feeder["L2"].from_bus == feeder["R1"].bus == feeder.study.cases[0].faults[0].bus == "Bus 2"
    assert feeder.document.graph.attached("Bus 3") == ["L1"]


def test_an_end_dropped_on_paper_gets_a_bus_of_its_voltage(feeder):
    feeder.click((0, 60))
    feeder.drag((0, 0), (200, 0))
    assert (feeder["T1"].hv_bus, feeder["Bus 5"].kv) == ("Bus 5", 150)


def test_waypoints_are_added_moved_and_removed(feeder):
    feeder.drag((0, 220), (120, 220))
    assert max(x for x, _ in feeder.scene.shape_of("L1").wires[0]) == 120
    feeder.drag((120, 220), (160, 240))
    assert feeder.scene.places["L1"].end(0).via == ((160, 240),)
    feeder.double_click((160, 240))
    assert feeder.scene.shape_of("L1").wires[0] == ((0, 120), (0, 320))


def test_a_free_bus_dropped_on_a_line_splits_it(feeder):
    feeder.place("R", (0, 300))
    feeder.place("B", (300, 220))
    feeder.click((300, 220))
    feeder.drag((300, 220), (2, 200))
    assert (feeder["L1"].terminals, feeder["L3"].terminals) == (("Bus 2", "Bus 5"), ("Bus 5", "Bus 3"))
    assert (feeder["R1"].branch, feeder.at("Bus 5")) == ("L3", (0, 200))


def test_a_device_drags_to_another_end(feeder):
    feeder.place("F", (0, 140))
    feeder.drag(feeder.at("F1"), (0, 480))
    assert (feeder["F1"].branch, feeder["F1"].bus, feeder["F1"].closed) == ("L2", "Bus 4", True)
    feeder.keys("Up")
    assert feeder["F1"].bus == "Bus 3"


def test_a_label_drags_and_resets(feeder):
    def box():
        feeder.canvas.display.finish()
        return next(label.box for label in feeder.canvas.display.labels() if label.owner == "T1")

    left, top, right, bottom = box()
    middle = ((left + right) / 2, (top + bottom) / 2)
    feeder.drag(middle, (middle[0] + 150, middle[1]))
    assert box()[:2] == pytest.approx((left + 150, top), abs=1)
    feeder.click((0, 60))
    feeder.keys("A W")
    assert box() == (left, top, right, bottom)


def test_band_nudge_align_and_distribute(hand):
    hand.place("B", (0, 0), (150, 100), (400, 200))
    hand.place("O", (150, 150))
    hand.drag((-100, -50), (500, 300))
    assert set(hand.document.selection) == {"Bus 1", "Bus 2", "Bus 3", "Load 1"}
    hand.keys("A T A H Right Shift+Down")
    assert [hand.at(name) for name in ("Bus 1", "Bus 2", "Bus 3", "Load 1")] == [
        (10, 50),
        (210, 50),
        (410, 50),
        (210, 100),
    ]
    hand.click((420, 50), keys=CTRL)
    assert "Bus 3" not in hand.document.selection


def test_laying_out_again_is_one_step_and_keeps_the_network(feeder):
    feeder.drag((0, 60), (300, 400))
    before, steps = feeder.study, feeder.steps
    feeder.keys("Ctrl+L")
    assert (feeder.steps, feeder.study.elements) == (steps + 1, before.elements)
    assert feeder.at("Grid 1")[1] < feeder.at("Bus 1")[1] < feeder.at("T1")[1] < feeder.at("Bus 2")[1]


def test_renaming_on_the_drawing_keeps_a_refused_name_to_be_mended(feeder):
    feeder.click((40, 120))
    feeder.keys("F2")
    feeder.type("L1")
    feeder.keys("Return")
    assert "already in use" in str(feeder.refusals[0])
    feeder.type(" bar")
    feeder.keys("Return")
    assert feeder["L1"].from_bus == "L1 bar"
    assert feeder.document.selection == ("L1 bar",)


def test_a_pinned_plot_drags_and_resizes(feeder):
    drawing = feeder.study.drawing.model_copy(update={"pinned_plots": (PinnedPlot(plot="P", x=150, y=0),)})
    feeder.document.apply("", feeder.study.replace(plots=(Plot(id="P"),), drawing=drawing))
    feeder.drag((300, 100), (320, 200))
    feeder.drag((590, 460), (500, 400))
    assert feeder.study.drawing.pinned_plots == (PinnedPlot(plot="P", x=170, y=100, width=330, height=300),)


def test_zoom_keeps_the_point_under_the_pointer_and_paper_is_endless(hand):
    canvas, position = hand.canvas, QPointF(700, 200)
    before = canvas.to_drawing(position)
    canvas.zoom_by(3, position)
    assert (canvas.to_drawing(position) - before).manhattanLength() < 1
    canvas.pan_by(QPoint(30_000, 0))
    assert canvas.to_drawing(position).x() - before.x() == pytest.approx(10_000, abs=1)


def test_a_large_network_has_items_only_in_view_and_an_edit_keeps_them(hand, qtbot):
    hand.document.reset(radial(600))
    hand.canvas.display.finish()
    assert not hand.canvas.display.in_detail
    hand.canvas.grab()
    assert not hand.items(QGraphicsPathItem, None)
    hand.canvas.set_overlay("heat", Overlay(colours={"B300": "#123456"}))
    qtbot.waitUntil(lambda: "#123456" in hand.canvas.display.overview().skeleton)
    hand.canvas.reveal(["B300"])
    before = set(hand.items(QGraphicsPathItem, None))
    assert "B300" in hand.texts()
    assert len(hand.canvas.display.drawn_ids) < 300
    hand.document.select(["B300"])
    hand.keys("Right")
    assert len(before - set(hand.items(QGraphicsPathItem, None))) < 10


def test_a_click_in_the_minimap_goes_there(feeder, qtbot):
    minimap = Minimap(feeder.canvas)
    qtbot.addWidget(minimap)
    minimap.resize(200, 200)
    minimap.grab()
    qtbot.mouseClick(minimap, LEFT, pos=QPoint(100, 190))
    assert feeder.canvas.visible_rect().center().y() > 520
