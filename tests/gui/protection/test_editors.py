"""The devices' property editors and the makers' curves."""

import pytest
from PySide6.QtWidgets import QApplication, QDialog

from faultdesk.gui.imports.curve_dialog import CurveDialog
from faultdesk.gui.protection.fuse_editor import FuseEditor
from faultdesk.gui.protection.overcurrent_editor import OvercurrentEditor
from faultdesk.gui.protection.sectionaliser_editor import SectionaliserEditor
from faultdesk.model.devices.kinds import Sectionaliser
from faultdesk.model.editing.edits import put
from tests.gui.harness import settle
from tests.gui.protection.helpers import choose, edit, opened, type_in


def editor_of(bench, name, editor_type):
    bench.document.select([name])
    return next(found for found in opened(bench, "properties").findChildren(editor_type) if found.isVisible())


def test_a_stage_is_typed_in_secondary_amperes_and_kept_on_the_step(bench):
    edit(bench, "Feeder", pickup_step_secondary_a=0.1)
    card = editor_of(bench, "Feeder", OvercurrentEditor).cards["phase"][0]

    def stage():
        return bench.document.study.elements["Feeder"].phase[0]

    type_in(card.form.editor("secondary_a"), "5,5")
    assert (stage().pickup_a, card.form.editor("pickup_a").text(), card.note.text()) == (440, "440", "")
    type_in(card.form.editor("pickup_a"), "443")
    assert (stage().pickup_a, card.form.editor("pickup_a").text()) == (440, "440")
    assert "443 is off the device's range or step, so 440 was set" in card.note.text()
    type_in(card.form.editor("tms"), "0.01")
    assert stage().tms == 0.05
    type_in(card.form.editor("pickup_a"), "0")
    assert (stage().pickup_a, card.form.editor("pickup_a").text()) == (440, "0")
    assert card.form.rows["pickup_a"].is_refused


def test_stages_are_added_changed_and_removed(bench):
    editor = editor_of(bench, "Incomer", OvercurrentEditor)
    for field in ("phase", "negative"):
        editor.add_buttons[field].click()
        settle(bench.window)
    choose(editor.cards["phase"][1].curve, "definite")
    type_in(editor.cards["phase"][1].form.editor("delay_s"), "0.5")
    editor.cards["phase"][0].remove_button.click()
    settle(bench.window)
    relay = bench.document.study.elements["Incomer"]
    assert [(stage.curve, stage.delay_s) for stage in relay.phase] == [("definite", 0.5)]
    assert [(stage.curve, stage.pickup_a) for stage in relay.negative] == [("iec-si", 100)]
    assert [card.isVisible() for card in editor.cards["phase"]] == [True, False]


def test_recloser_fuse_and_sectionaliser_editors(bench):
    edit(bench, "Recloser", fast_shots=1, delayed_shots=2, dead_times_s=(0.5, 2.0))
    summary = editor_of(bench, "Recloser", OvercurrentEditor).summary.text()
    assert "fast – 0.5 s – delayed – 2 s – delayed – lockout" in summary

    edit(bench, "Fuse", rating_a=65.0)
    choose(editor_of(bench, "Fuse", FuseEditor).curve, "gg")
    assert bench.document.study.elements["Fuse"].rating_a == 63

    device = Sectionaliser(id="S", branch="Main 3", bus="Pole 130", pickup_a=200.0, counts=3)
    bench.edit("Add", lambda study: put(study, device))
    note = editor_of(bench, "S", SectionaliserEditor).note
    assert ("after 3 trips" in note.text(), note.role) == (True, "warning")


@pytest.fixture
def makers(bench, monkeypatch):
    monkeypatch.setattr(CurveDialog, "exec", lambda dialog: QDialog.DialogCode.Accepted)
    return opened(bench, "makers-curves")


def test_a_makers_curve_comes_from_a_file_or_the_clipboard(bench, makers, tmp_path):
    (tmp_path / "K 40.csv").write_text("Current (A),Melting (s),Clearing (s)\n80,300,400\n500,0.1,0.2\n")
    bench.dialogs.answers.append(tmp_path / "K 40.csv")
    makers.from_file()
    QApplication.clipboard().setText("Arus\tWaktu\n1,5\t2,5\n10\t0,05\n")
    makers.from_clipboard()
    settle(bench.window)
    link, pasted = bench.document.study.curves[-2:]
    assert (link.id, link.current, link.clearing_points) == ("K 40", "amperes", ((80, 400), (500, 0.2)))
    assert (pasted.current, pasted.points) == ("multiple", ((1.5, 2.5), (10, 0.05)))
    assert "taken as multiples" in makers.status.text()

    QApplication.clipboard().setText("Current\tTime\n100\t1\n200\t5\n")
    assert not bench.attempt(makers.from_clipboard)
    assert "out of order" in bench.banner.text()
    assert bench.document.study.curves[-1] == pasted


def test_a_curve_in_use_is_renamed_with_its_users_and_is_not_deleted(bench, makers):
    type_in(makers.form.editor("id"), "T link")
    assert bench.document.study.elements["Fuse"].curve == "T link"
    makers.delete_button.click()
    assert "“Fuse” uses this curve" in bench.banner.text()
    assert [curve.id for curve in bench.document.study.curves] == ["T link"]
