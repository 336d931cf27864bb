"""The settings flow, the coordination check and the sequence of operation, in the window."""

import pytest
from PySide6.QtWidgets import QMenu

from faultdesk.graphics.palette import colour_of
from faultdesk.gui.canvas.target import Target
from faultdesk.gui.protection.install import add_context_entries
from faultdesk.gui.protection.timeline_view import SLIDER_STEPS
from faultdesk.model.study import Study
from tests.gui.harness import settle, show, trigger
from tests.gui.protection.helpers import choose, delta_star, edit, opened, type_in, with_stage


@pytest.fixture
def overlays(window, monkeypatch):
    """What was last put on the drawing under each key."""
    seen, set_overlay = {}, window.bench.canvas.set_overlay

    def record(key, overlay):
        seen[key] = overlay
        set_overlay(key, overlay)

    monkeypatch.setattr(window.bench.canvas, "set_overlay", record)
    return seen


def test_the_multiplier_for_a_time_shows_its_working_or_why_there_is_none(window):
    panel = opened(window.bench, "settings")
    page = panel.multiplier
    panel.tabs.setCurrentWidget(page)
    choose(page.curve, "iec-vi")
    type_in(page.amps, "1000")
    settle(window)
    # 0.3 s × (10 − 1) / 13.5
    assert page.working.text().endswith("= 0.2")
    type_in(page.amps, "100")
    settle(window)
    assert "does not operate" in page.working.text()


def short_margins(result):
    return [finding.devices for finding in result.errors if finding.kind == "margin"]


def test_the_settings_flow_changes_nothing_until_applied(window):
    show(window, before := delta_star())
    trigger(window, "Settings flow")
    panel, document = opened(window.bench, "settings"), window.document
    assert ("would change" in panel.status.text(), document.study is before) == (True, True)

    edit(window.bench, "High", tms_step=0.05)
    panel.apply()
    assert (panel.apply_button.isEnabled(), document.undo_stack.count()) == (False, 1)
    settle(window)
    panel.apply_button.click()
    steps = document.study.elements["High"].phase[0].tms / 0.05
    assert (steps, document.undo_stack.count()) == (pytest.approx(round(steps)), 2)
    assert short_margins(opened(window.bench, "curves").verdict.result) == []


def test_a_failed_check_is_listed_marked_plotted_and_withdrawn_when_out_of_date(window, overlays):
    show(window, delta_star())
    workspace = opened(window.bench, "curves")
    panel, view = workspace.verdict, workspace.verdict.view
    view.findings.selectRow([row[0] for row in view.findings.texts()].index("Short margin"))
    assert overlays["coordination"].faults[0].type == "ll"
    view.curves_button.click()
    settle(window)
    assert "Δt 0.281 s, short" in [label.value for label in workspace.plot.chart.labels]
    pair = workspace.choice.plot.devices
    view.case_button.click()
    assert workspace.choice.plot.devices == pair
    assert window.document.active_case.faults[0].type == "ll" and len(window.document.study.cases) == 2

    window.document.apply("Edit", with_stage(window.document.study, "High", "phase", tms=0.24))
    assert (panel.result, "Out of date" in panel.status.text()) == (None, True)
    settle(window)
    assert short_margins(panel.result) == []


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
    assert "Open: Fuse (a). Load lost: 0.6 MW" in panel.status.text()
    assert [fault.type for fault in overlays["sequence"].faults] == ["slg"]
    assert not any("simultaneous" in line for line in overlays["sequence"].caption)
    assert overlays["sequence"].elements["Fuse"].lines[1] == "phase a only"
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
    panel = opened(window.bench, "settings")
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
        for name in ("settings", "curves", "sequence"):
            panel = opened(window.bench, name)
            assert words in getattr(panel, "verdict", panel).status.text(), name
