"""Copy, paste and duplicate."""

import pytest

from faultdesk.model.checks import check_network
from faultdesk.model.devices.kinds import Fuse, PointCurve
from faultdesk.model.editing.clipboard import extract, fresh_names, merge
from faultdesk.model.editing.edits import put
from faultdesk.protection.devices.fuses import melting_times
from scripts.hand import CTRL


def test_a_paste_has_fresh_names_and_is_wired_to_itself(feeder):
    feeder.place("R", (0, 140))
    before = feeder.study
    feeder.keys("Ctrl+A Ctrl+C")
    feeder.move((400, 240))
    feeder.keys("Ctrl+V")
    assert len(feeder.study.elements) == 2 * len(before.elements)
    assert set(feeder.document.selection) == feeder.study.elements.keys() - before.elements.keys()
    assert len(feeder.document.graph.islands()) == 2
    assert feeder["R2"] == feeder["R1"].changed(id="R2", branch="L3", bus="Bus 6")
    assert feeder.at("Bus 6") == (400, 120)


def test_a_line_pastes_into_another_window_with_its_buses(feeder, new_hand):
    feeder.click((0, 420))
    feeder.keys("Ctrl+C")
    other = new_hand()
    other.place("B", (0, 0), (0, 100), (0, 200))
    other.move((300, 300))
    other.keys("Ctrl+V")
    assert other["L2"].terminals == ("Bus 5", "Bus 4")
    assert not check_network(other.study)


def test_a_load_pastes_onto_the_bus_under_the_pointer(feeder):
    feeder.place("O", (20, 580))
    feeder.click((20, 580))
    feeder.keys("Ctrl+X")
    feeder.move((50, 120))
    feeder.keys("Ctrl+V")
    assert [load.bus for load in feeder.study.loads] == ["Bus 2"]
    assert feeder.at("Load 1") == (50, 180)


def test_a_device_pastes_onto_a_branch_end_or_is_refused(feeder):
    feeder.keys("R")
    feeder.click((0, 140))
    feeder.keys("Ctrl+C Esc")
    feeder.move((300, 300))
    feeder.keys("Ctrl+V")
    assert "end of a branch" in str(feeder.refusals[0])
    feeder.move((0, 350))
    feeder.keys("Ctrl+V")
    assert feeder["R2"] == feeder["R1"].changed(id="R2", branch="L2", bus="Bus 3")


def test_a_duplicated_feeder_hangs_from_the_same_busbar(feeder):
    feeder.drag((-100, 130), (100, 560))
    feeder.click((0, 220), keys=CTRL)
    assert set(feeder.document.selection) == {"L1", "Bus 3", "L2", "Bus 4"}
    feeder.keys("Ctrl+D")
    assert (feeder["L3"].terminals, feeder["L4"].terminals) == (("Bus 2", "Bus 5"), ("Bus 5", "Bus 6"))
    assert feeder.scene.shape_of("L3").wires[0] == ((120, 120), (120, 320))
    assert feeder.scene.shape_of("L1").wires[0] == ((0, 120), (0, 320))


def test_a_pasted_fuse_keeps_its_own_curve_where_the_name_is_taken(feeder):
    fuse = Fuse(id="F1", branch="L1", bus="Bus 2", rating_a=10, curve="K")
    source = put(feeder.study.replace(curves=(PointCurve(id="K", points=((2, 100), (20, 0.1))),)), fuse)
    target = feeder.study.replace(curves=(PointCurve(id="K", points=((2, 50), (20, 5))),))
    merged, names = merge(target, extract(source, ["L1"])[0], {})
    assert melting_times(merged, merged.elements[names["F1"]], 200.0) == pytest.approx(0.1)
    assert merged.curves[0] == target.curves[0]


def test_fresh_names_never_collide():
    names = fresh_names({"A", "A 2", "B1", "B3"}, ["A", "B1", "B2", "B3", "C"])
    assert names == {"A": "A 3", "B1": "B4", "B2": "B2", "B3": "B5", "C": "C"}
