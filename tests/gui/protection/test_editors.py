"""The devices' property editors and the device library."""

import pytest
from PySide6.QtWidgets import QApplication, QDialog

from faultdesk.diagram.picture import diagram_picture
from faultdesk.gui.imports.curve_dialog import CurveDialog
from faultdesk.gui.protection.fuse_editor import FuseEditor
from faultdesk.gui.protection.library.shelves import Shelved
from faultdesk.gui.protection.overcurrent_editor import ModelChooser, OvercurrentEditor
from faultdesk.gui.protection.sectionaliser_editor import SectionaliserEditor
from faultdesk.model.devices.kinds import PointCurve, Sectionaliser
from faultdesk.model.editing.edits import put
from faultdesk.protection.devices import library
from tests.gui.harness import settle, show, trigger
from tests.gui.protection.helpers import choose, delta_star, edit, opened, texts_of, type_in


def editor_of(bench, name, editor_type):
    bench.document.select([name])
    return next(found for found in opened(bench, "properties").findChildren(editor_type) if found.isVisible())


def test_a_relay_gets_a_model_another_breaker_and_a_setting_group(window):
    show(window, delta_star())
    bench = window.bench
    editor = editor_of(bench, "Low", OvercurrentEditor)
    chooser = editor_of(bench, "Low", ModelChooser)
    assert chooser.y() < bench.show_dock("properties").form.y()
    choose(chooser.model, library.shipped().models["Sepam 20"])
    settle(window)
    assert "Phase Is (1): T 0.297 → T 0.3." in chooser.note.text()
    editor.trips.menu().aboutToShow.emit()
    editor.trips.menu().actions()[0].trigger()
    editor.groups.add_button.click()
    settle(window)
    type_in(editor.groups.rows[0].name, "Alone")
    editor.groups.rows[0].set_state("High", False)
    settle(window)
    relay = bench.document.study.elements["Low"]
    assert (relay.trips, relay.groups[0].when) == (("High",), {"High": False})
    assert [stage.group for stage in relay.phase] == ["", "Alone"]
    assert "IEC SI 300 A, T 0.3" in editor.summary.text() and "Recalled: flat above 20" in editor.note.text()
    assert not bench.show_dock("properties").form.rows["dead_times_s"].is_visible
    editor.groups.rows[0].remove_button.click()
    assert len(bench.document.study.elements["Low"].phase) == 1

    trigger(window, "Settings on the drawing")
    assert "Phase Is (1): IEC SI 300 A, T 0.3" in texts_of(diagram_picture(bench.document.study))


def test_recloser_fuse_and_sectionaliser_editors(bench):
    edit(bench, "Recloser", fast_shots=1, delayed_shots=2, dead_times_s=(0.5, 2.0))
    summary = editor_of(bench, "Recloser", OvercurrentEditor).summary.text()
    assert "fast – 0.5 s – delayed – 2 s – delayed – lockout" in summary

    edit(bench, "Fuse", rating_a=65.0)
    editor = editor_of(bench, "Fuse", FuseEditor)
    choose(editor.curve, "mcb-c")
    settle(bench.window)
    assert bench.document.study.fuse_families[-1].id == "mcb-c"
    assert editor.note.text().startswith("C63 is of the wrong voltage class for 20 kV")

    device = Sectionaliser(id="S", branch="Main 3", bus="Pole 130", pickup_a=200.0, counts=3)
    bench.edit("Add", lambda study: put(study, device))
    note = editor_of(bench, "S", SectionaliserEditor).note
    assert ("after 3 trips" in note.text(), note.role) == (True, "warning")


@pytest.fixture
def panel(bench, monkeypatch):
    monkeypatch.setattr(CurveDialog, "exec", lambda dialog: QDialog.DialogCode.Accepted)
    return opened(bench, "library")


def test_a_makers_curve_is_added_renamed_and_kept_for_other_studies(bench, panel, tmp_path):
    (tmp_path / "K 40.csv").write_text("Current (A),Melting (s),Clearing (s)\n80,300,400\n500,0.1,0.2\n")
    QApplication.clipboard().setText("Arus\tWaktu\n1,5\t2,5\n10\t0,05\n")
    panel.from_clipboard()
    assert "taken as multiples" in panel.status.text()
    bench.dialogs.answers.append(tmp_path / "K 40.csv")
    panel.from_file()
    pasted, link = bench.document.study.curves[-2:]
    assert (link.id, link.current, link.clearing_points) == ("K 40", "amperes", ((80, 400), (500, 0.2)))
    assert (pasted.current, pasted.points) == ("multiple", ((1.5, 2.5), (10, 0.05)))
    QApplication.clipboard().setText("Current\tTime\n100\t1\n200\t5\n")
    assert not bench.attempt(panel.from_clipboard) and "out of order" in bench.banner.text()

    edit(bench, "Fuse", curve="K 40")
    panel.view.setCurrentIndex(5)
    type_in(panel.view.forms[PointCurve].editor("id"), "Acme: 40/K")
    assert bench.document.study.elements["Fuse"].curve == "Acme: 40/K"
    panel.delete_button.click()
    assert "“Fuse” uses this curve" in bench.banner.text()
    panel.keep_button.click()
    assert library.offered().curves["Acme: 40/K"].points == link.points


def test_a_changed_model_is_shared_and_alters_a_study_only_when_asked(bench, panel, tmp_path):
    model = library.shipped().models["SEL-751"]
    edit(bench, "Feeder", model=model)
    panel.choose(Shelved("shipped", model))
    dials = panel.view.tables["dials"].grid
    dials.setData(dials.index(0, [spec.name for spec in dials.specs].index("high")), "2,5")
    mine = library.offered().models["SEL-751"]
    assert (mine.dials[0].high, mine.dials[0].grade, panel.chosen) == (2.5, "own", ("own", mine))
    assert bench.document.study.elements["Feeder"].model == model

    bench.dialogs.answers += [tmp_path / "shared.json", "delete", tmp_path / "shared.json"]
    panel.export()
    panel.delete()
    assert library.own().entries == []
    panel.import_file()
    panel.choose(Shelved("study", model))
    panel.take_from_library()
    assert bench.document.study.elements["Feeder"].model == mine
