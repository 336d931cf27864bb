import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.report.compose import compose
from faultdesk.report.context import ReportRequest
from faultdesk.studies.location.locate import locate
from faultdesk.studies.location.reading import Reading
from faultdesk.studies.screening.search import screen
from tests.gui.harness import settle, show
from tests.solver.support import solve
from tests.studies.feeders import branched_feeder, write_record


@pytest.fixture
def overlays(window, monkeypatch):
    """What the canvas was last given under each key."""
    given, set_overlay = {}, window.bench.canvas.set_overlay
    monkeypatch.setattr(
        window.bench.canvas, "set_overlay", lambda key, value: (given.update({key: value}), set_overlay(key, value))
    )
    return given


def opened(window, dock, study=None):
    show(window, study or branched_feeder())
    panel = window.bench.show_dock(dock)
    settle(window)
    return panel


def choose(window, box, value):
    box.set_value(value)
    box.activated.emit(box.currentIndex())
    settle(window)


def test_levels_follow_edits_and_flag_what_is_over(window, overlays):
    panel = opened(window, "levels", put(branched_feeder(), Bus(id="Dead", kv=20)))
    assert overlays["levels"].elements["S"].lines[0] == "3ph 11.55 kA"
    assert panel.table.texts()[-1][2] == "not energised"
    study = window.document.study
    window.document.apply(
        "edit", put(study, study.grids[0].changed(sc_mva=800), study.buses[0].changed(breaking_ka=16))
    )
    assert panel.result is None
    settle(window)
    assert overlays["levels"].elements["S"].lines == ("3ph 23.09 kA", "SLG 23.09 kA", "Breaking rating 16 kA exceeded")
    choose(window, panel.method, "iec60909")
    assert "IEC 60909, maximum, voltage factor 1.10" in panel.status.text()
    window.bench.show_dock("results")
    settle(window)
    assert overlays["levels"] is None


def test_a_load_flow_that_fails_shows_no_numbers(window, overlays):
    panel = opened(window, "load-flow", put(branched_feeder(), Load(id="Load", bus="J", mw=160)))
    assert overlays["load-flow"].elements["J"].lines[1].startswith("0.894 pu")
    window.document.apply("edit", put(window.document.study, Load(id="Load", bus="J", mw=260)))
    settle(window)
    assert (overlays["load-flow"], panel.table.texts()) == (None, [])


def test_typed_currents_are_named_located_and_narrowed_by_a_flag(window, qtbot, overlays):
    panel = opened(window, "location")
    for field, text in zip(panel.form.amps, ("0", "4000,0", "4000"), strict=False):
        qtbot.keyClicks(field, text)
    qtbot.mouseClick(panel.locate, Qt.MouseButton.LeftButton)
    settle(window)
    assert panel.status.text().startswith("Line to line bc.")
    assert {(s.line, round(s.at_percent)) for s in overlays["location"].stretches if s.tag} == {
        ("North", 25),
        ("East", 75),
        ("West", 25),
    }
    flags = panel.form.flags
    qtbot.mouseClick(flags.viewport(), Qt.MouseButton.LeftButton, pos=flags.visualItemRect(flags.item(0)).center())
    settle(window)
    assert [row[1:3] for row in panel.table.texts()] == [["North", "3.000"]]
    window.document.apply("edit", put(window.document.study, window.document.study.lines[0].changed(length_km=1)))
    assert overlays["location"] is None and "Out of date" in panel.status.text()


def test_a_reading_changed_during_the_search_is_the_one_located(window, qtbot):
    panel = opened(window, "location")
    for field in panel.form.amps[:2]:
        qtbot.keyClicks(field, "4000")
    qtbot.keyClick(panel.form.amps[1], Qt.Key.Key_Return)
    panel.form.r_ohm.selectAll()
    qtbot.keyClicks(panel.form.r_ohm, "1")
    qtbot.keyClick(panel.form.r_ohm, Qt.Key.Key_Return)
    settle(window)
    assert (panel.result.reading.amps, panel.result.reading.r_ohm) == (4000, 1)
    show(window, branched_feeder())
    assert (panel.table.texts(), panel.status.text()) == ([], "")


def test_the_selected_device_is_the_recorder_and_not_among_the_others(window):
    panel = opened(window, "location")
    first, second, *rest = (device.id for device in window.document.study.devices)
    window.document.select([second])
    assert panel.form.relay.value() == second
    assert [panel.form.flags.item(row).text() for row in range(panel.form.flags.count())] == [first, *rest]


def test_a_record_gives_the_place_and_the_fault_resistance(window, tmp_path):
    panel = opened(window, "location")
    result = solve(window.document.study, {"type": "slg", "phases": "c", "line": "Trunk", "percent": 60, "r_ohm": 3})
    panel.open_record(write_record(tmp_path, result.amps("Trunk", "S"), result.bus_kv("S"), load_amps=0))
    settle(window)
    (place,) = panel.result.candidates
    assert (panel.result.reading.type, panel.result.reading.phases, place.line) == ("slg", "c", "Trunk")
    assert (place.percent, place.r_ohm) == (pytest.approx(60, abs=0.2), pytest.approx(3, abs=0.01))
    panel.table.row_activated.emit(0)
    assert window.document.active_case.faults[0].line == "Trunk"


def test_a_click_on_the_heat_map_opens_that_pair(window, qtbot):
    panel = opened(window, "screening")
    qtbot.mouseClick(panel.search, Qt.MouseButton.LeftButton)
    settle(window)
    qtbot.mouseClick(
        panel.map.viewport(),
        Qt.MouseButton.LeftButton,
        pos=panel.map.mapFromScene(panel.map._plot.vb.mapViewToScene(QPointF(3.5, 1.5))),
    )
    settle(window)
    faults = window.bench.results.current.faults
    assert [solved.fault.bus for solved in faults] == ["J", "E"]
    assert np.abs([solved.amps for solved in faults]).max() == pytest.approx(panel.result.heat[1, 3])


def test_an_edit_during_a_search_stops_it_and_says_so(window):
    panel = opened(window, "screening")
    panel.run()
    window.document.apply("edit", put(window.document.study, Bus(id="New", kv=20)))
    settle(window)
    assert panel.result is None and panel.status.text().startswith("Out of date")


def test_a_refusal_goes_when_the_search_is_changed(window):
    panel = opened(window, "screening")
    invitation = panel.table.message
    choose(window, panel.selected_only, True)
    panel.run()
    settle(window)
    assert panel.table.message not in ("", invitation)
    choose(window, panel.selected_only, False)
    assert panel.table.message == invitation


def test_each_analysis_has_a_report_section():
    study = put(branched_feeder(), Load(id="Load", bus="J", mw=3), Bus(id="S", kv=20, breaking_ka=10))
    keys = ("load-flow", "levels", "location", "screening")
    report = compose(
        study,
        ReportRequest(sections=("summary", *keys), supplied=(locate(study, Reading("R", "ll", 4000)), screen(study))),
    )
    assert [chapter.key for chapter in report.chapters][-4:] == list(keys)
    assert report.warnings == ()
    assert "11.55 kA is over its rating of 10 kA" in repr(report.chapters[0].blocks)
