"""The time-current chart and the timeline, without a window."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from faultdesk import load, run_case, save
from faultdesk.charts.time_current import chart_of, plot_picture
from faultdesk.charts.time_labels import spread
from faultdesk.charts.timeline import Timeline
from faultdesk.diagram.editing.plot_pinning import pin_beside_devices
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import grown, overlap
from faultdesk.graphics.primitives import Text, box_of
from faultdesk.graphics.svg import to_svg
from faultdesk.model.editing.edits import put, remove, remove_case, rename
from faultdesk.model.editing.plot_edits import is_pinned, remove_plot, rename_plot
from faultdesk.model.problems import StudyError
from faultdesk.protection.sequence.one_case import operate
from tests.gui.protection.helpers import delta_star, standard_inverse_s, texts_of, with_stage


def test_each_side_of_a_delta_star_is_marked_at_the_current_it_sees():
    study = delta_star()
    chart = chart_of(study, study.plots[0], run_case(study, "LL"))
    low, high, margin = chart.labels
    # A line-to-line fault is 0.866 of the three-phase current, but one delta-side line carries all of it.
    assert (low.amps, high.amps) == pytest.approx((2500, 2886.75), rel=1e-5)
    low_s, high_s = standard_inverse_s(0.1, 300, 2500), standard_inverse_s(0.2, 40, 384.9)
    assert (low.time_s, high.time_s) == pytest.approx((low_s, high_s), rel=1e-5)
    assert (low.value, high.value) == ("0.323 s", "0.604 s (384.9 A)")
    assert (margin.value, margin.colour) == ("Δt 0.281 s, short", "fault")
    assert [rule.text for rule in chart.rules] == ["Low: 2500 A", "High: 2887 A"]


def test_the_reference_voltage_moves_the_curves_and_names_the_axis():
    study = delta_star()
    chart = chart_of(study, study.plots[0].changed(reference_kv=150.0))
    assert chart.x_axis.label == "Phase current (A at 150 kV)"
    assert [line.x[0] for line in chart.series[:2]] == pytest.approx([40, 40], rel=1e-3)
    assert {"T damage", "T inrush"} <= {line.label for line in chart.series}
    assert len(chart_of(study, study.plots[0].changed(limits=False)).series) == 2


def test_the_drawn_curve_stays_within_a_fifth_of_a_percent_of_its_formula():
    line = chart_of(delta_star(), delta_star().plots[0]).series[0]
    amps = np.geomspace(450, 2880, 500)
    drawn_s = np.exp(np.interp(np.log(amps), np.log(line.x), np.log(line.y)))
    assert drawn_s == pytest.approx(standard_inverse_s(0.1, 300, amps), rel=0.002)


def test_a_device_under_its_pickup_does_not_operate():
    study = with_stage(delta_star(), "High", "phase", pickup_a=400.0)
    assert "High does not operate (384.9 A)" in texts_of(plot_picture(study, "P", 640, 500))


def test_a_phase_plot_says_when_the_earth_element_is_faster(example):
    footnote = "* Another of its elements is faster"
    assert footnote in texts_of(plot_picture(example, "Phase", 640, 500, example.case("Fuse blows")))
    assert footnote not in texts_of(plot_picture(example, "Phase", 640, 500, example.case("Recloser locks out")))


@pytest.mark.parametrize("size", [(420, 360), (720, 760)])
def test_no_two_texts_of_the_example_plots_overlap(example, size):
    for plot in example.plots:
        for case in example.cases:
            shapes = plot_picture(example, plot.id, *size, case).primitives
            texts = [shape for shape in shapes if isinstance(shape, Text)]
            for one, other in combinations(texts, 2):
                assert not overlap(grown(box_of(one), -1), box_of(other)), (plot.id, case.id, one.text, other.text)


@given(st.lists(st.floats(0, 300), max_size=20))
def test_labels_keep_their_order_and_their_distance(wanted):
    placed = spread(sorted(wanted), 0, 300)
    assert all(-1e-9 <= y <= 300 + 1e-9 for y in placed)
    assert all(lower - upper >= 12.5 - 1e-9 for upper, lower in pairwise(placed))


def test_a_pinned_plot_follows_settings_and_the_network():
    study = delta_star()
    assert "Low 0.323 s" in texts_of(plot_picture(study, "P", 640, 500))
    assert "Low 0.646 s" in texts_of(plot_picture(with_stage(study, "Low", "phase", tms=0.2), "P", 640, 500))
    weaker = put(study, study.elements["T"].changed(uk_percent=20.0))
    assert "Low: 1250 A" in texts_of(plot_picture(weaker, "P", 640, 500))


def test_a_plot_that_cannot_be_drawn_says_why():
    study = with_stage(delta_star(), "Low", "phase", curve="gone")
    assert any("no curve “gone”" in text for text in texts_of(plot_picture(study, "P", 900, 500)))
    study = with_stage(delta_star(), "Low", "phase", tms=None)
    assert any("multiplier is missing" in text for text in texts_of(plot_picture(study, "P", 900, 500)))
    assert "This plot has no devices." in texts_of(plot_picture(remove(study, ["T"]), "P", 400, 300))


def test_names_stay_text():
    assert "&lt;b&gt;=1+1&amp;" in to_svg(plot_picture(delta_star("<b>=1+1&"), "P", 640, 500))


def test_plots_follow_renames_and_survive_the_file(tmp_path):
    study = delta_star()
    study = rename_plot(pin_beside_devices(rename(study, "Low", "Incomer"), study.plots[0]), "P", "Q")
    save(study, tmp_path / "study.fdesk")
    again = load(tmp_path / "study.fdesk")
    assert (again.plots[0].devices, is_pinned(again, "Q")) == (("Incomer", "High"), True)
    assert remove_case(again, "LL").plots[0].case == ""
    assert remove_plot(again, "Q").drawing.pinned_plots == ()


def test_a_plot_cannot_take_the_name_of_another(example):
    with pytest.raises(StudyError, match="already in use"):
        rename_plot(example, "Phase", "Earth")


def test_a_pin_covers_neither_equipment_nor_another_pin(example):
    study = pin_beside_devices(example, example.plots[0])
    first, second = ((pin.x, pin.y, pin.x + pin.width, pin.y + pin.height) for pin in study.drawing.pinned_plots)
    scene = Scene(study)
    assert not overlap(first, second)
    assert not any(overlap(second, scene.shape_of(name).box) for name in study.elements)


def test_the_timeline_gives_short_steps_room_and_maps_back_exactly(example):
    operation = operate(example, example.case("Recloser locks out"))
    timeline = Timeline(example, operation)
    assert timeline.devices[0] == "Recloser"
    for step in operation.steps[:-1]:
        assert timeline.share_at(step.end_s) - timeline.share_at(step.start_s) > 0.02
        assert timeline.time_at(timeline.share_at(step.end_s)) == pytest.approx(step.end_s)
    assert timeline.time_at(1.0) == operation.end_s
