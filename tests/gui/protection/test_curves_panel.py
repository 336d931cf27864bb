"""The time-current plot in the window."""

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage

from faultdesk.model.editing.edits import put
from faultdesk.model.editing.plot_edits import is_pinned
from faultdesk.model.study import Study
from tests.gui.harness import settle, show
from tests.gui.protection.helpers import choose, delta_star, edit, opened, standard_inverse_s, type_in

LEFT = Qt.MouseButton.LeftButton


def pixel_at(plot, amps, time_s):
    return QPointF(float(plot.frame().across(amps)), float(plot.frame().down(time_s)))


@pytest.fixture
def panel(window):
    show(window, delta_star())
    return opened(window.bench, "curves")


def pull(qtbot, panel, start, end):
    """Press at one (amperes, seconds) and move to another, without letting go."""
    view = panel.plot.viewport()
    first, last = (pixel_at(panel.plot, *point).toPoint() for point in (start, end))
    qtbot.mousePress(view, LEFT, pos=first)
    for pixel in ((first + last) / 2, last):
        qtbot.mouseMove(view, pixel)
        settle(panel.window())
    return last


def on_low(amps, tms=0.1, pickup_a=300):
    return amps, standard_inverse_s(tms, pickup_a, amps)


def test_dragging_a_curve_down_sets_the_multiplier_live_and_one_undo_takes_it_back(qtbot, window, panel):
    document, before = window.document, window.document.study
    end = pull(qtbot, panel, on_low(1000), on_low(1000, tms=0.06))
    stage = document.study.elements["Low"].phase[0]
    assert (stage.tms, stage.pickup_a, document.undo_stack.count()) == (0.06, 300, 0)
    assert window.bench.results.current.trip_s["Low"] == pytest.approx(standard_inverse_s(0.06, 300, 2500), rel=1e-5)
    assert "TMS 0.06" in panel.status.text()
    qtbot.mouseRelease(panel.plot.viewport(), LEFT, pos=end)
    assert (document.undo_stack.count(), document.selection) == (1, ("Low",))

    document.undo_stack.undo()
    settle(window)
    assert document.study == before
    assert panel.plot.chart.labels[0].time_s == pytest.approx(on_low(2500)[1], rel=1e-5)


def test_dragging_sideways_sets_the_pickup_on_the_relays_step(qtbot, window, panel):
    # 0.5 A secondary on a 400/5 CT is 40 A.
    edit(window.bench, "Low", pickup_step_secondary_a=0.5)
    settle(window)
    amps, time_s = on_low(1000)
    end = pull(qtbot, panel, (amps, time_s), (amps * 0.66, time_s * 1.05))
    qtbot.mouseRelease(panel.plot.viewport(), LEFT, pos=end)
    stage = window.document.study.elements["Low"].phase[0]
    assert (stage.pickup_a, stage.tms) == (200, 0.1)


def test_escape_ends_a_drag_and_a_locked_relay_cannot_be_dragged(qtbot, window, panel):
    before = window.document.study
    end = pull(qtbot, panel, on_low(1000), on_low(1000, tms=0.06))
    qtbot.keyClick(panel.plot, Qt.Key.Key_Escape)
    qtbot.mouseRelease(panel.plot.viewport(), LEFT, pos=end)
    assert (window.document.study, window.document.undo_stack.count()) == (before, 0)

    edit(window.bench, "Low", locked=True)
    settle(window)
    pull(qtbot, panel, on_low(1000), on_low(1000, tms=0.06))
    assert window.document.study.elements["Low"].phase[0].tms == 0.1


def test_a_high_set_and_a_gg_fuse_are_dragged_too(qtbot, bench, example):
    show(bench.window, put(example, example.elements["Fuse"].changed(curve="gg", rating_a=63.0)))
    panel = opened(bench, "curves")
    panel.open_plot("Phase")
    settle(bench.window)
    high_set = example.elements["Feeder"].phase[1]
    end = pull(qtbot, panel, (5500, high_set.delay_s), (5500, 0.07))
    qtbot.mouseRelease(panel.plot.viewport(), LEFT, pos=end)
    assert bench.document.study.elements["Feeder"].phase[1] == high_set.changed(delay_s=0.07)
    # IEC 60269: a 63 A link does not melt within 10 s at 160 A.
    pull(qtbot, panel, (160, 10), (102, 10))
    assert bench.document.study.elements["Fuse"].rating_a == 40


def test_the_crosshair_reads_amperes_and_seconds(qtbot, panel):
    qtbot.mouseMove(panel.plot.viewport(), pixel_at(panel.plot, 100, 10).toPoint())
    amps, _, time_s, _ = panel.plot.readout().split()
    assert (float(amps), float(time_s)) == pytest.approx((100, 10), rel=0.03)
    qtbot.mouseMove(panel.plot.viewport(), QPoint(2, 2))
    assert panel.plot.readout() == ""


def test_the_plot_follows_the_fault_and_the_selection_back_to_the_source(bench):
    panel, document = opened(bench, "curves"), bench.document
    assert (panel.choice.plot.devices, panel.choice.plot.quantity) == (
        ("Fuse", "Recloser", "Feeder", "Incomer"),
        "earth",
    )
    assert {"Recloser fast", "Recloser delayed", "Fuse"} <= {tag.wordings[0][0] for tag in panel.plot.chart.tags}
    document.activate_case("Feeder breaker fails")
    assert (panel.choice.plot.devices, panel.choice.plot.quantity) == (("Feeder", "Incomer"), "phase")
    document.select(["Recloser"])
    assert panel.choice.plot.devices == ("Recloser", "Feeder", "Incomer")
    document.reset(Study())
    settle(bench.window)
    assert panel.plot.chart is None
    assert "no curves yet" in panel.status.text()


def test_marks_that_are_out_of_date_are_faded_and_not_exported(window, panel, tmp_path):
    bench = window.bench
    bench.results.set_live(False)
    edit(bench, "T", uk_percent=20.0)
    settle(window)
    bench.dialogs.answers.append(tmp_path / "plot.svg")
    assert panel.plot.stale
    assert not bench.attempt(lambda: panel.export("svg"))
    assert "out of date" in bench.banner.text()
    bench.results.solve_now()
    settle(window)
    assert not panel.plot.stale
    assert panel.plot.chart.labels[0].amps == pytest.approx(1250, rel=1e-5)


def test_a_plot_is_saved_named_changed_pinned_and_deleted(window, panel):
    document, bar = window.document, panel.bar
    bar.save_button.click()
    type_in(bar.name, "Mine <b>")
    settle(window)
    choose(bar.reference, 150.0)
    bar.pin_button.click()
    saved = document.study.plots[-1]
    assert (saved.id, saved.devices, saved.reference_kv) == ("Mine <b>", ("Low", "High"), 150)
    assert is_pinned(document.study, saved.id)
    bar.delete_button.click()
    assert (len(document.study.plots), document.study.drawing.pinned_plots) == (1, ())
    assert document.undo_stack.count() == 5


def test_export_writes_png_svg_and_pdf(window, panel, tmp_path):
    for kind in ("png", "svg", "pdf"):
        window.bench.dialogs.answers.append(tmp_path / f"plot.{kind}")
        panel.export(kind)
        settle(window)
    assert QImage(str(tmp_path / "plot.png")).width() >= 1400
    assert ">Low 0.323 s<" in (tmp_path / "plot.svg").read_text(encoding="utf-8")
    assert "T inrush" in PdfReader(tmp_path / "plot.pdf").pages[0].extract_text()
