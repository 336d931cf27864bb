"""The calculator, grading, the coordination check and the sequence of operation, in the window."""

import pytest
from PySide6.QtWidgets import QMenu

from faultdesk.graphics.palette import colour_of
from faultdesk.gui.canvas.target import Target
from faultdesk.gui.protection.install import add_context_entries
from faultdesk.gui.protection.timeline_view import SLIDER_STEPS
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from tests.gui.harness import settle, show, trigger
from tests.gui.protection.helpers import choose, delta_star, edit, godean, opened, type_in, with_stage


@pytest.fixture
def overlays(window, monkeypatch):
    """What was last put on the drawing under each key."""
    seen, set_overlay = {}, window.bench.canvas.set_overlay

    def record(key, overlay):
        seen[key] = overlay
        set_overlay(key, overlay)

    monkeypatch.setattr(window.bench.canvas, "set_overlay", record)
    return seen


def test_the_calculator_gives_the_published_godean_settings(window):
    study = godean().replace(relays=())
    line = study.lines[0]
    relay = Relay(id="R", branch=line.id, bus=line.from_bus, ct_primary_a=400.0, ct_secondary_a=5.0, tms_step=0.001)
    show(window, put(study, relay.changed(load_a=115.0)))
    page = opened(window.bench, "settings").pickups
    choose(page.rule, "load")
    assert not page.apply_button.isEnabled()
    settle(window)
    assert "120.75" in page.working.text()
    page.apply_button.click()
    relay = window.document.study.elements["R"]
    # A tenth of the reference case's 972.11 A. The thesis has 971.3 A.
    assert (relay.phase[0].pickup_a, relay.earth[0].pickup_a) == pytest.approx((120.75, 97.21), abs=0.01)
    # The exact 0.1741 is rounded up to the step; the thesis rounds it down.
    assert relay.phase[0].tms == 0.175

    settle(window)
    type_in(page.factors.editor("load_factor"), "1.2")
    type_in(page.time, "0.6")
    settle(window)
    phase = page.result.settings.phase
    assert (phase.pickup_a, phase.time_s) == (pytest.approx(138), 0.6)


def test_the_multiplier_for_a_time_shows_its_working_or_why_there_is_none(window):
    panel = opened(window.bench, "settings")
    page = panel.multiplier
    panel.setCurrentWidget(page)
    choose(page.curve, "iec-vi")
    type_in(page.amps, "1000")
    settle(window)
    # 0.3 s × (10 − 1) / 13.5
    assert page.working.text().endswith("= 0.2")
    type_in(page.amps, "100")
    settle(window)
    assert "does not operate" in page.working.text()


def test_grading_shows_old_beside_new_and_changes_nothing_until_applied(window):
    show(window, before := delta_star())
    trigger(window, "Grading")
    panel, document = opened(window.bench, "grading"), window.document
    # 0.3 s at 2886.75 A needs 0.0993. At 2500 A "Low" then takes 0.3232 s, and 0.7232 s needs 0.2393.
    assert {row[0]: row[2:4] for row in panel.table.texts()} == {"Low": ["0.1", "0.1"], "High": ["0.2", "0.24"]}
    assert document.study is before

    edit(window.bench, "High", tms_step=0.05)
    panel.apply()
    assert (panel.apply_button.isEnabled(), document.undo_stack.count()) == (False, 1)
    settle(window)
    panel.apply_button.click()
    assert (document.study.elements["High"].phase[0].tms, document.undo_stack.count()) == (0.25, 2)

    edit(window.bench, "High", locked=True)
    type_in(panel.margin, "0.6")
    settle(window)
    assert "No multiplier works for High – Low" in panel.status.text()
    assert "line to line fault" in panel.conflicts.texts()[0][2]


def test_a_failed_check_is_listed_marked_plotted_and_withdrawn_when_out_of_date(window, overlays):
    show(window, delta_star())
    panel = opened(window.bench, "coordination")
    assert panel.findings.texts()[0][:2] == ["Short margin", "High"]
    assert "Short margin" in overlays["coordination"].elements["High"].lines

    panel.findings.selectRow(0)
    assert (window.document.selection, overlays["coordination"].faults[0].type) == (("High",), "ll")
    panel.findings.curves_button.click()
    settle(window)
    assert "Δt 0.281 s, short" in [label.value for label in window.bench.show_dock("curves").plot.chart.labels]
    panel.findings.case_button.click()
    assert window.document.active_case_id == "Short margin"

    window.document.apply("Edit", with_stage(window.document.study, "High", "phase", tms=0.24))
    assert (overlays["coordination"], panel.result, "Out of date" in panel.status.text()) == (None, None, True)
    settle(window)
    assert "Short margin" not in [row[0] for row in panel.findings.texts()]


def test_the_slider_replays_fuse_saving_on_the_drawing(bench, overlays):
    panel = opened(bench, "sequence")
    assert "Cleared and restored" in panel.status.text()
    assert (overlays["sequence"].faults, overlays["case"]) == ((), None)
    panel.view.slider.setValue(0)
    assert (panel.time_s, len(overlays["sequence"].faults)) == (0, 1)
    panel.view.slider.setValue(SLIDER_STEPS // 2)
    assert overlays["sequence"].switching == {"Recloser": False}
    assert overlays["sequence"].elements["Fuse"].lines[0].startswith("heat")
    panel.back_button.click()
    # 0.02 s on the fast curve and 0.03 s for the breaker.
    assert panel.clock.text() == "0.050 s"

    choose(panel.nature, False)
    assert overlays["sequence"] is None
    settle(bench.window)
    assert "Open: Fuse. Load lost: 0.6 MW" in panel.status.text()
    assert overlays["sequence"].elements["Farm"].lines == ("supply lost",)
    opened(bench, "results")
    assert overlays["sequence"] is None
    assert overlays["case"] is not None


def test_failing_a_breaker_lets_the_backup_act(bench):
    bench.document.activate_case("Recloser locks out")
    panel = opened(bench, "sequence")
    assert "Locked out" in panel.status.text()
    assert "Open: Recloser. Load lost: 2.6 MW" in panel.status.text()
    menu = panel.breakers.menu()
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == "Recloser").trigger()
    settle(bench.window)
    assert "Open: Feeder. Load lost: 6.6 MW" in panel.status.text()

    right_click = QMenu(panel)
    add_context_entries(bench, right_click, Target(element_id="Feeder"))
    next(action for action in right_click.actions() if action.text() == "Fail its breaker").trigger()
    settle(bench.window)
    assert "Open: Incomer." in panel.status.text()

    trigger(bench.window, "Dark")
    panel.status.grab()
    assert panel.status.palette().windowText().color().name() == colour_of("warning", dark=True)


def test_cancelled_work_says_so_and_waits_to_be_asked_again(window):
    show(window, delta_star())
    panel = opened(window.bench, "grading")
    panel.run_button.click()
    window.bench.tasks.cancel_all()
    assert ("Cancelled" in panel.status.text(), panel.apply_button.isEnabled()) == (True, False)
    edit(window.bench, "Low", breaker_s=0.1)
    settle(window)
    assert panel.result is None
    panel.run_button.click()
    settle(window)
    assert panel.apply_button.isEnabled()


def test_each_panel_says_why_it_has_no_result(window):
    broken = with_stage(delta_star(), "Low", "phase", curve="iec-sj")
    for study, words in ((Study(), "There is no"), (broken, "no curve “iec-sj”")):
        show(window, study)
        for name in ("settings", "grading", "coordination", "sequence"):
            panel = opened(window.bench, name)
            assert words in getattr(panel, "pickups", panel).status.text(), name
