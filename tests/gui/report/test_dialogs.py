import base64
import csv

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog

from faultdesk.files.study_file import dumps, loads
from faultdesk.gui.document import Document
from faultdesk.gui.report.report_dialog import ReportDialog
from faultdesk.gui.report.sheet_dialog import SheetDialog
from faultdesk.gui.report.supplied import supplied, supply
from faultdesk.gui.report.title_editor import TitleDialog
from faultdesk.model.editing.edits import put
from faultdesk.report.compose import section_titles
from faultdesk.report.context import Context
from faultdesk.report.logo import png_size
from tests.gui.harness import settle, show, trigger, window  # noqa: F401
from tests.gui.protection.helpers import delta_star
from tests.report.reading import png, reference, text_in

STUDY = reference("feeder-godean")[0]
STUDY = STUDY.replace(cases=STUDY.cases[:2])


@pytest.fixture
def shown(window):  # noqa: F811
    show(window, STUDY)
    return window


def press(shown, qtbot, dialog, button, path=None):
    shown.bench.dialogs.answers += [path] if path else []
    dialog.buttons[button].click()
    qtbot.waitUntil(lambda: not (dialog.jobs.is_busy or dialog._pause.isActive()), timeout=60_000)


def test_the_report_follows_the_choices(shown, qtbot, tmp_path):
    dialog = ReportDialog(shown.bench)
    dialog.load_options()
    dialog.sections.tick(["summary", "cases"])
    dialog.cases.tick(["ll 0 %"])
    dialog.language.set_value("id")
    trigger(shown, "Report")
    assert dialog.isVisible() and dialog.preview.page_count >= 3

    press(shown, qtbot, dialog, ".docx", tmp_path / "out.docx")
    text = text_in(tmp_path / "out.docx")
    assert "5192,1" in text and "3ph0%" not in text and "Datamasukan" not in text
    assert "out.docx" in dialog.jobs.message.text()

    press(shown, qtbot, dialog, ".xlsx", tmp_path / "missing" / "out.xlsx")
    assert "Cannot write" in dialog.jobs.message.text()

    shown.bench.dialogs.answers.append(tmp_path / "cancelled.pdf")
    dialog.buttons[".pdf"].click()
    dialog.jobs.cancel_button.click()
    settle(shown)
    assert dialog.buttons[".pdf"].isEnabled() and dialog.jobs.message.text() == "Cancelled."

    press(shown, qtbot, dialog, ".csv")
    shown.bench.dialogs.answers.append(tmp_path / "table.csv")
    dialog.findChild(QInputDialog).accept()
    settle(shown)
    rows = list(csv.reader((tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines(), delimiter=";"))
    assert rows[1][0] == "ll 0 %" and rows[1][3].startswith("5192,1")
    assert not (tmp_path / "cancelled.pdf").exists()


def test_the_dialog_starts_from_the_fitting_preset_and_keeps_the_users(shown):
    dialog = ReportDialog(shown.bench)
    dialog.load_options()
    assert (dialog.request().preset, dialog.request().sections) == ("thesis", None)
    show(shown, delta_star())
    dialog.load_options()
    assert dialog.request().preset == "settings" and dialog.sections.ticked()[-1] == "setting-sheet"
    dialog.preset.set_value("full")
    dialog.preset.edited.emit("full")
    dialog.load_options()
    assert (dialog.request().preset, dialog.request().sections) == ("full", None)
    dialog.sections.tick(list(section_titles(Context(shown.document.study))))
    assert {"summary", "setting-sheet"} <= set(dialog.request().sections)


def test_the_working_panel_follows_the_base_power(shown, qtbot):
    panel = shown.bench.show_dock("working")
    qtbot.waitUntil(lambda: "on 100 MVA" in panel.text(), timeout=20_000)
    field = panel.options.rows["base_mva"].editor
    qtbot.keyClicks(field, "30")
    qtbot.keyClick(field, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: "on 30 MVA" in panel.text(), timeout=20_000)
    assert loads(dumps(shown.document.study)).working.base_mva == 30


def test_the_title_block_is_edited_saved_and_undone(shown, qtbot, tmp_path):
    trigger(shown, "Title block")
    editor = shown.findChild(TitleDialog).editor
    qtbot.keyClicks(editor.fields["project"], "<b>GI</b>")
    qtbot.keyClick(editor.fields["project"], Qt.Key.Key_Tab)
    editor.commit()
    for name, data in (("bad.png", b"text"), ("logo.png", png(1280, 64))):
        (tmp_path / name).write_bytes(data)
        shown.bench.dialogs.answers.append(tmp_path / name)
        editor.choose_button.click()
        assert ("not an image" in editor.problem.text()) == (name == "bad.png")
    block = loads(dumps(shown.document.study)).title_block
    assert block.project == "<b>GI</b>" and png_size(base64.b64decode(block.logo_png_base64)) == (640, 32)
    shown.document.undo_stack.setIndex(0)
    settle(shown)
    assert shown.document.study == STUDY and editor.fields["project"].text() == ""


def test_the_diagram_exports_and_prints_on_a_sheet(shown, qtbot, tmp_path, monkeypatch):
    class ToFile:
        def __init__(self, printer, parent):
            printer.setOutputFileName(str(tmp_path / "printed.pdf"))

        def exec(self):
            return True

    monkeypatch.setattr("faultdesk.gui.report.sheet_dialog.QPrintDialog", ToFile)
    trigger(shown, "Print the diagram")
    dialog = shown.findChild(SheetDialog)
    assert dialog.preview.page_count == 1
    dialog.sheet.set_value("A1")
    dialog.orientation.set_value("landscape")
    press(shown, qtbot, dialog, ".pdf", tmp_path / "saved.pdf")
    press(shown, qtbot, dialog, "print")
    for name in ("saved.pdf", "printed.pdf"):
        box = PdfReader(tmp_path / name).pages[0].mediabox
        assert [float(side) * 25.4 / 72 for side in (box.width, box.height)] == pytest.approx([841, 594], abs=0.5)
        assert "5995A" in text_in(tmp_path / name) and "Godean20kVfeeder" in text_in(tmp_path / name)
    dialog.results.set_value("case ll 0 %")
    press(shown, qtbot, dialog, ".svg", tmp_path / "other.svg")
    assert "5192 A" in (tmp_path / "other.svg").read_text(encoding="utf-8")


def test_a_supplied_result_lasts_until_the_network_changes(qapp):
    document = Document(STUDY)
    supply(document, "located")
    document.apply("", STUDY.replace(cases=()))
    document.apply("", document.study.replace(title="New"))
    assert supplied(document) == ("located",)
    document.apply("", put(document.study, STUDY.lines[0].changed(length_km=1.0)))
    assert supplied(document) == ()
