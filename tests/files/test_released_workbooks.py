"""Workbooks of a release keep opening when labels are reworded. The sample is frozen: never write it again."""

from dataclasses import replace
from pathlib import Path

import openpyxl

from faultdesk.files.study_file import load
from faultdesk.files.tables.sheets import read_sheets, sheet_from_text
from faultdesk.files.tables.workbook_in import is_study_workbook, read_workbook

SAMPLES = Path(__file__).parent / "samples"
WORKBOOK = SAMPLES / "version-1.id.xlsx"
INDONESIAN_SHEETS = {"buses": "Rel", "reclosers": "Penutup balik", "lines": "Saluran", "loads": "Beban"}


def test_the_first_releases_workbook_opens_as_written_and_under_its_indonesian_headings(monkeypatch):
    sheets, expected = read_sheets(WORKBOOK), load(SAMPLES / "version-1.fdesk")
    assert read_workbook(sheets).study == expected
    book = openpyxl.load_workbook(WORKBOOK)
    for sheet in sheets[1:]:
        # The release put each column's Indonesian heading in its comment.
        sheet.rows[0] = [cell.comment.text.split("\n")[0] for cell in book[sheet.name][1]]
    sheets = [replace(sheet, name=INDONESIAN_SHEETS.get(sheet.name, sheet.name)) for sheet in sheets]
    assert any(sheet.name == "Penutup balik" and "Di rel" in sheet.rows[0] for sheet in sheets)
    monkeypatch.setattr("faultdesk.files.tables.workbook_in._spellings", lambda *english: english)
    assert is_study_workbook(sheets)
    assert read_workbook(sheets).study == expected


def test_a_conductors_name_fills_in_a_lines_blank_impedances():
    buses = sheet_from_text("id,kv\nA,20\nB,20", "buses")
    lines = sheet_from_text("id,from_bus,to_bus,length_km,conductor\nL,A,B,2,A3C 150", "lines")
    (line,) = read_workbook([buses, lines]).study.lines
    assert (line.conductor, line.r1_ohm_km, line.x1_ohm_km) == ("AAAC 150", 0.2162, 0.3305)
