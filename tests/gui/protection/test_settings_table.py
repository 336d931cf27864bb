"""The table of settings: typing into it, and pasting utilities' spreadsheets."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from faultdesk.gui.protection.settings_table.cells import COLUMNS, Row
from faultdesk.gui.protection.settings_table.pasting import paste_sheet
from faultdesk.gui.protection.settings_table.reading import SettingReader, find_model
from faultdesk.i18n import using_language
from faultdesk.model.problems import StudyError
from tests.gui.harness import settle, show
from tests.gui.protection.helpers import delta_star, opened, type_in
from tests.protection.builders import at, definite, feeder, inverse, relay

STUDY = feeder(
    relays=[relay("Melati", "AB", "A", inverse(300), definite(3000, 0.3)), relay("Mawar", "BC", "B")],
    fuses=[at("F1", "CD", "C", rating_a=40, curve="link-k")],
)


def pasted(text, *answers):
    left = list(answers)
    rows = [[cell.strip() for cell in line.split("|")] for line in text.strip("\n").splitlines()]
    found = paste_sheet(STUDY, rows, SettingReader(lambda *_: left.pop(0)))
    assert not left
    return found


def settings(found, name, field):
    return [(s.curve, s.pickup_a, s.tms or s.delay_s) for s in getattr(found.study.elements[name], field)]


def test_a_column_headed_relay_beside_the_feeders_name_gives_the_model():
    found = pasted("Penyulang | Relay | OCR TMS\nMelati | MiCOM P122 | 0.2")
    assert found.study.elements["Melati"].model.id == "MiCOM P122/P123"


def test_an_indonesian_sheet_with_a_title_and_merged_headings():
    found = pasted(
        """
DATA SETTING RELE GI CONTOH |||||||||||||
No | Penyulang | Rele  |      | Rasio CT | OCR      |       |      |           |       | GFR      |       |     | Ket
   |           | Merk  | Type |          | Iset (A) | Kurva | TMS  | Momen (A) | t (s) | Iset (A) | Kurva | TMS |
1  | MELATI    | Areva | P123 | 600/5    | 480      | SI    | 0,15 | -         | -     | 36       | NI    | 0,1 |
2  | Pyl. Mawar | ABB  | X9   | 300/1 A  | 240      | VI    | 0,2  | 2.400     | 0     | 30       | DT    | 0,5 | baru
3  | Kenanga   | ABB   | X9   | 300/1    | 240      | VI    | 0,2  | 2400      | 0     | 30       | SI    | 0,5 |
""",
        "primary",
        ",",
    )
    melati = found.study.elements["Melati"]
    assert (melati.model.id, melati.ct_primary_a) == ("MiCOM P122/P123", 600)
    assert settings(found, "Melati", "phase") + settings(found, "Melati", "earth") == [
        ("iec-si", 480, 0.15),
        ("iec-si", 36, 0.1),
    ]
    assert settings(found, "Mawar", "phase") == [("iec-vi", 240, 0.2), ("definite", 2400, 0)]
    assert settings(found, "Mawar", "earth") == [("definite", 30, 0.5)]
    assert list(found.notes) == [
        "The library has no model “ABB X9”.",
        "Not in this study: Kenanga.",
        "Columns left out: No, Ket.",
    ]


def test_one_row_of_headings_with_each_curve_before_its_pickup():
    found = pasted("""
Feeder | Curve  | I> (x In) | TMS | I>> (x In) | t>> (ms) | Curve | Ie> (A sec) | TMS
Melati | IEC EI | 1.2       | 0.3 | 10         | 50       | LTI   | 0.5         | 0.2
""")
    assert settings(found, "Melati", "phase") == [("iec-ei", 480, 0.3), ("definite", 4000, 0.05)]
    assert settings(found, "Melati", "earth") == [("iec-lti", 40, 0.2)]


def test_other_currents_and_times_are_not_taken_for_settings():
    found = pasted(
        "Name | Arus beban (A) | Pickup in A | Waktu kerja | Io> (x CT)\nMelati | 90 | 5 | 0.7 | 0.1", "secondary"
    )
    assert settings(found, "Melati", "phase")[0] == ("iec-si", 400, 0.1)
    assert (settings(found, "Melati", "earth")[0][1], found.study.relays[0].ct_primary_a) == (40, 400)


def test_a_row_for_each_stage():
    found = pasted("""
Bay    | Fungsi       | Primer | Sekunder | Kurva | Waktu
Melati | OCR          | 400    | 5        | 133   | 1,5
       | OCR Moment 2 | 6000   | 75       |       | inst
       | GFR          | 41     | 0,51     | SI    | 0,12
F1     | Fuse         | 25T    |          |       |
""")
    assert settings(found, "Melati", "phase") == [
        ("recloser-133", 400, 1.5),
        ("definite", 3000, 0.3),
        ("instantaneous", 6000, 0.04),
    ]
    assert settings(found, "Melati", "earth") == [("iec-si", 41, 0.12)]
    assert (found.study.fuses[0].curve, found.study.fuses[0].rating_a) == ("link-t", 25)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name|Primary|Secondary\nMelati|400|4", "disagree: 320 A and 400 A"),
        ("Name|Primary|Curve\nMelati|400|XX", "no curve “XX”"),
        ("Name|Primary|TMS\nMelati|0|0.1", "too small"),
        ("Name|Pickup|TMS|Pickup|TMS\nMelati|400|0.1|40|0.1", "the same setting"),
        ("Name|Primary\nOther|400", "No row names a device"),
    ],
)
def test_a_doubtful_sheet_is_refused(text, words):
    with pytest.raises(StudyError, match=words):
        pasted(text)


def test_models_are_found_by_their_type_numbers():
    names = ("Micom P142", "SEL 751A", "REF 615", "Sepam 20", "7SJ62", "GE 750", "Sepam 80", "Other 20")
    assert [(model := find_model(STUDY.relays[0], name)) and model.id for name in names] == [
        "MiCOM P14x", "SEL-751A", "ABB REF615", "Sepam 20", "Siemens 7SJ62", "GE 750/760", None, None,
    ]  # fmt: skip


def type_cell(panel, row, column, text):
    table = panel.settings.table
    table.go_to(row, column)
    table.edit(table.currentIndex())
    type_in(table.indexWidget(table.currentIndex()), text)
    QTest.qWait(1)
    settle(panel.window())


def test_typing_moves_the_plot_and_the_verdict_which_are_all_in_view(window):
    show(window, delta_star())
    panel, row = opened(window.bench, "curves"), Row("High", "phase", 0)
    table = panel.settings.table
    for part in (panel.plot, table, panel.verdict.view):
        assert part.isVisible() and part.height() > 180
        assert window.rect().contains(part.mapTo(window, QPoint(part.width(), part.height())))
    assert [finding.kind for finding in panel.verdict.result.errors].count("margin")

    type_cell(panel, row, "model", "P123")
    type_cell(panel, row, "pickup", "0,113")
    assert panel.settings.note.text() == "0.113 is off the device's range or step, so 0.11 was set."
    type_cell(panel, row, "time", "0.3")
    type_cell(panel, row, "time", "0")
    assert "too small" in panel.settings.note.text()
    assert "IEC SI 44 A (0.11 In), TMS 0.3" in panel.plot.chart.tags[0].wordings[0]
    assert "margin" not in [finding.kind for finding in panel.verdict.result.errors]

    panel.settings.add_stage("phase")
    type_cell(panel, Row("High", "phase", 1), "blocked_by", "Low")
    assert not table.isColumnHidden(COLUMNS.index("blocked_by"))
    assert "High, blocked by Low" in [line.label for line in panel.plot.chart.series]
    panel.settings.remove_stage()
    assert len(window.document.study.elements["High"].phase) == 1


@pytest.mark.parametrize("language", ["en", "id"])
def test_the_whole_table_goes_to_a_spreadsheet_and_back(bench, language):
    with using_language(language):
        panel, before = opened(bench, "curves"), bench.document.study
        panel.settings.more_button.click()
        panel.settings.table.copy(whole=True)
        QApplication.clipboard().setText(QApplication.clipboard().text())
        panel.settings.table.paste()
    assert (bench.document.study, panel.settings.note.role) == (before, "ok")
