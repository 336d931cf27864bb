import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from faultdesk.gui.report.report_dialog import ReportDialog
from faultdesk.gui.studies.feeder_form import FeederForm
from faultdesk.gui.studies.install import study_path
from faultdesk.model.editing.edits import put
from tests.gui.harness import settle, show, trigger, window  # noqa: F401
from tests.studies.feeder.designs import godean
from tests.studies.worked.networks import reference


@pytest.fixture
def type_in(qtbot):
    def enter(field, text):
        field.selectAll()
        qtbot.keyClick(field, Qt.Key.Key_Delete)
        qtbot.keyClicks(field, text)
        qtbot.keyClick(field, Qt.Key.Key_Return)

    return enter


@pytest.fixture
def bench(window):  # noqa: F811
    return window.bench


def open_form(bench):
    trigger(bench.window, "New feeder from a form")
    return bench.window.findChild(FeederForm)


def wait_for(qtbot, panel):
    qtbot.waitUntil(lambda: panel.result is not None, timeout=60_000)


def test_from_the_form_to_the_godean_figures_and_the_report(bench, type_in, monkeypatch):
    opened = []
    monkeypatch.setattr(ReportDialog, "present", lambda dialog: opened.append(bench.document.study.title))
    form = open_form(bench)
    values = {"name": "<b>Godean", "sc_ka": "9,27468", "mva": "30", "uk_percent": "13.2", "z0_z1": "10"}
    for name, text in (values | {"neutral_r_ohm": "0.3", "incomer_ct_a": "", "load_a": "115"}).items():
        type_in(form.editor(name), text)
    (row,) = form.sections.rows
    for name, text in {"length_km": "6.2", "r1_ohm_km": "0.1344", "x1_ohm_km": "0.3157"}.items():
        type_in(row.fields[name], text)
    assert not bench.document.study.buses
    form.report_button.click()
    settle(bench.window)
    study = bench.document.study
    assert (opened, study.lines[0].conductor, study.relays[0].phase[0].pickup_a) == (["<b>Godean"], "", 120.75)
    assert set(study.drawing.place_of) >= {bus.id for bus in study.buses}
    assert [row[3] for row in bench.show_dock("feeder").tables["currents"].texts()[:2]] == ["5995.3", "4763.0"]


def test_the_form_refuses_bad_input_and_keeps_it(bench, type_in):
    form = open_form(bench)
    for field, bad, good, message in (
        (form.editor("mva"), "sixty", "60", "Correct the marked field"),
        (form.sections.rows[0].fields["length_km"], "", "10", "Section 1, Length"),
        (form.editor("recloser_km"), "11", "", "The feeder is 10 km long"),
    ):
        type_in(field, bad)
        form.build_button.click()
        settle(bench.window)
        assert message in form.message.text()
        assert (field.text(), bench.document.study.buses) == (bad, ())
        type_in(field, good)


def test_the_panel_follows_edits_and_applies_the_calculated_settings_as_one_step(bench, qtbot, type_in):
    show(bench.window, godean())
    panel = bench.show_dock("feeder")
    wait_for(qtbot, panel)
    assert [row[5:7] for row in panel.tables["settings"].texts()] == [["0.174", "0.175"], ["0.12", "0.124"]]
    panel.time_plot.read_at(0)
    assert "Feeder relay 0.2999" in panel.time_plot.readout.text()
    type_in(panel.chooser.forms[1].editor("step_percent"), "10")
    assert panel.result is None
    wait_for(qtbot, panel)
    assert [row[0] for row in panel.tables["times"].texts()].count("Present") == 11
    assert "Distance (km)" in panel.tables["times"].headings()
    panel.flow_button.click()
    settle(bench.window)
    bench.show_dock("settings").apply_button.click()
    assert bench.document.study.relays[0].phase[0].tms == 0.175
    bench.document.undo_stack.undo()
    assert bench.document.study.relays[0].phase[0].tms == 0.174


def test_a_study_of_the_selected_path(bench, qtbot):
    show(bench.window, reference("four-bus"))
    panel = bench.show_dock("feeder")
    assert "No feeder yet" in panel.message.text()
    study_path(bench, ("1", "4", "TL13"))
    wait_for(qtbot, panel)
    assert [section.line.id for section in panel.result.feeder.profile.path.sections] == ["TL13", "TL34"]
    assert "second infeed" in panel.working.text()
    panel.chooser.remove()
    assert not bench.document.study.feeder_studies


def test_the_working_follows_the_active_case_and_is_never_copied_stale(bench):
    study = reference("four-bus")
    show(bench.window, study)
    panel = bench.show_dock("working")
    settle(bench.window)
    assert "115.58∠" in panel.text()
    panel.grab()
    assert panel.verticalScrollBar().maximum() > 2000
    bench.document.apply("", put(study, study.generators[0].changed(x1_pu=0.3)))
    assert not panel.actions()[0].isEnabled()
    settle(bench.window)
    panel.actions()[0].trigger()
    assert "j0.3 pu" in QApplication.clipboard().text()
