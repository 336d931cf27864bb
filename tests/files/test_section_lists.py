import io
import zipfile

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from faultdesk.files.convert import ImportOptions, import_file
from faultdesk.files.study_file import load
from faultdesk.files.tables.section_list import read_sections
from faultdesk.files.tables.section_rows import FeederOptions
from faultdesk.files.tables.section_table import find_section_table
from faultdesk.files.tables.sheets import read_sheets, sheet_from_text
from faultdesk.files.tables.table import Choices
from faultdesk.model.problems import StudyError
from faultdesk.solver.levels import fault_levels
from tests.files.support import DATA, REFERENCE, refusal, said, sample

CLEAN = sample("sections.csv")
HEAD, BODY = CLEAN.split("\n", 1)
ROWS = [line.split(",") for line in CLEAN.splitlines()]
SEMICOLONS = CLEAN.replace(",", ";")


def read(text, choices=None, **options):
    return read_sections(find_section_table([sheet_from_text(text)], choices or Choices()), FeederOptions(**options))


def read_file(path):
    return read_sections(find_section_table(read_sheets(path), Choices()), FeederOptions())


def with_lengths(heading, *lengths):
    return "\n".join(";".join([*row[:2], cell, row[3]]) for row, cell in zip(ROWS, (heading, *lengths), strict=True))


def test_a_clean_list_becomes_a_feeder_that_solves():
    imported = import_file(DATA / "sections.csv", ImportOptions(feeder=FeederOptions(source_mva=400)))
    study = imported.study
    assert [bus.id for bus in study.buses] == ["GI Godean", "Sédayu", "P2", "P3", "P4"]
    assert study.drawing.place_of.keys() >= {bus.id for bus in study.buses}
    ohm = 20**2 / 400 * 1j + 1.25 * (0.1344 + 0.3158j) + 0.85 * (0.2162 + 0.3305j) + 12.5 * (0.4608 + 0.3572j)
    assert fault_levels(study).columns["3ph_ka"][3] == pytest.approx(20 / 3**0.5 / abs(ohm), rel=1e-3)
    assert "Length: column C “Length (km)”, in km." in said(imported, "guessed")
    assert study.buses[0].assumed == ("kv",)


UNTIDY_TEXTS = {
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "declared delimiter": "sep=;\r\n" + SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": "\n".join(",".join(f'"{cell.replace(".", ",")}"' for cell in row) for row in ROWS),
    "title rows": "PT PLN, UP3 Yogyakarta\nData penyulang;;;\n\n" + SEMICOLONS,
    "title just above": "Feeder GDN 01\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "stray spaces": CLEAN.replace(",", " ,\u00a0").replace("GI G", "GI  G"),
    "letter case": HEAD.upper() + "\n" + BODY.replace("AAAC", "aaac").replace("Sédayu,P4", "SÉDAYU,P4"),
    "accents as separate characters": CLEAN.replace("é", "e\u0301", 1),
    "Indonesian": "Dari Tiang,Ke Tiang,Panjang (kms),Jenis Penghantar\n" + BODY,
    "field names": "from_bus,to_bus,length_km,conductor\n" + BODY,
    "unit in the heading": with_lengths("Length [m]", "1250", "850", "12500", "300"),
    "unit under the heading": with_lengths("Length", "1250", "850", "12500", "300").replace("\n", "\n;;(m);\n", 1),
    "units in the cells": with_lengths("Length", "1,25 km", "850 m", "12 500 meter", "0,3km"),
    "no unit, plainly metres": with_lengths("Panjang", "1250", "850", "12500", "300"),
    "grouping that the column settles": with_lengths("Panjang (m)", "1.250", "850,0", "12.500", "300"),
    "three decimals of a kilometre": with_lengths("Length (km)", "1.250", "0.850", "12.500", "0.300"),
    "total row": CLEAN + "Total,,14.9,\n",
    "Indonesian total and signature": CLEAN + ",JUMLAH,14.9,\n\nSumber: PLN\nDibuat oleh bagian perencanaan\n",
    "bare total": CLEAN + ",,14.9,\n",
    "repeated heading": CLEAN.replace("P2,P3", HEAD + "\nP2,P3"),
    "loose conductor names": CLEAN.replace("AAAC 150", "A3C-150 mm2"),
    "type and size apart": "No,Dari,Ke,Panjang (km),Jenis,Penampang (mm2),Ket\n"
    + "".join(f"{k},{','.join(row[:3])},{row[3].replace(' ', ',')},ok\n" for k, row in enumerate(ROWS[1:])),
}


@pytest.mark.parametrize("form", UNTIDY_TEXTS)
def test_an_untidy_text_gives_the_same_study(form):
    assert read(UNTIDY_TEXTS[form]).study == read(CLEAN).study


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_each_encoding_gives_the_same_study(tmp_path, encoding):
    (tmp_path / "a.csv").write_bytes(CLEAN.replace("\n", "\r\n").encode(encoding))
    imported = read_file(tmp_path / "a.csv")
    assert imported.study == read(CLEAN).study
    assert ("cp1252, which gives “Sédayu”" in said(imported, "guessed")) == (encoding == "cp1252")


@pytest.mark.parametrize("numbers_as_text", [False, True])
def test_a_workbook_with_a_cover_sheet(tmp_path, numbers_as_text):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"strings_to_numbers": not numbers_as_text}) as book:
        book.add_worksheet("Cover").write(0, 0, "Data aset")
        sheet = book.add_worksheet("JTM")
        sheet.merge_range(0, 1, 0, 4, "Penyulang GDN 01")
        for k, row in enumerate(ROWS):
            sheet.write_row(3 + k, 1, row)
    imported = import_file(tmp_path / "a.xlsx")
    assert imported.study.replace(drawing=None) == read(CLEAN).study
    assert "“Cover”" in said(imported, "left-out")


@pytest.mark.parametrize("name", ["sections.xls", "sections.ods"])
def test_older_and_open_workbooks(name):
    assert read_file(DATA / name).study == read(CLEAN).study


@pytest.mark.parametrize("cell", ["1.250", "1,250"])
def test_an_ambiguous_number_is_refused_by_cell_until_the_sign_is_chosen(cell):
    text = with_lengths("Length (m)", "850", cell, "900", "300")
    assert all(part in refusal(read, text) for part in ("C3", cell, "1.25 or 1250 m"))
    for sign in ".,":
        assert read(text, Choices(decimal=sign)).study.lines[1].length_km == (0.00125 if sign in cell else 1.25)


def test_another_columns_decimal_point_does_not_make_millimetres():
    assert "C2" in refusal(read, "From;To;Length (m);R1;X1\nA;B;1.250;0.2162;0.3305\n")


def test_lengths_that_suit_both_units_are_refused_until_one_is_chosen():
    text = with_lengths("Length", "45", "30", "60", "40")
    assert "metres or kilometres" in refusal(read, text)
    assert read(text, Choices(units={"length": "m"})).study.lines[0].length_km == 0.045


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.85", "abc", ["C3", "abc"]),
        ("0.85", "", ["C3", "length"]),
        ("0.85", "-1", ["C3"]),
        ("0.85", "1e999", ["C3"]),
        ("0.85", "3 gawang", ["C3", "gawang"]),
        ("0.85", "0,85", ["Row 3", "decimal comma"]),
        ("(km)", "(gawang)", ["C1", "gawang"]),
        ("AAAC 150", "AAAC 155", ["D3", "AAAC 155", "catalogue"]),
        ("Sédayu,P2", ",P2", ["A3", "empty"]),
        ("Sédayu,P2", "P2,P2", ["B3", "same bus"]),
        ("Sédayu,P2", '"Sédayu,P2', ["Row 3", "quotation"]),
        ("From", "Whence", ["No column", "From"]),
    ],
)
def test_a_broken_list_names_the_place(old, new, words):
    message = refusal(read, CLEAN.replace(old, new))
    assert all(word in message for word in words), message


def test_a_quoted_remark_may_span_lines_but_ditto_marks_may_not_swallow_a_row():
    head = "From,To,Length (km),Conductor,Remark\n"
    study = read(head + 'A,B,1,AAAC 70,"old,\n""leaning""\npole"\nB,C,2,AAAC 70,\n').study
    assert [line.length_km for line in study.lines] == [1, 2]
    assert "Row 3" in refusal(read, head + 'A,B,1,AAAC 70,old\nB,C,2,AAAC 70,"\nC,D,3,AAAC 70,"\n')


def test_nothing_is_dropped_silently():
    imported = read(
        HEAD + ",Remark\n" + BODY.replace("AAAC 70", "AAAC 70,old") + "P3,P4,1,AAAC 70\nQ,R,1,AAAC 70\nTotal,,9"
    )
    assert "Column E “Remark”" in said(imported, "left-out")
    assert "Row 8" in said(imported, "left-out")
    assert "close loops" in said(imported, "to-mend")
    assert "(Q, R)" in said(imported, "to-mend")


def test_own_impedances_states_and_loads():
    text = "Dari;Ke;Panjang (km);R1 (ohm/km);X1 (Ω/km);Status;Beban (kVA)\nA;B;2;0,2;0,3;NC;100\nB;C;1;0,2;0,3;Buka;\n"
    study = read(text).study
    assert [line.in_service for line in study.lines] == [True, False]
    assert (study.lines[0].x0_ohm_km, study.lines[0].assumed) == (0.9, ("r0_ohm_km", "x0_ohm_km"))
    assert study.loads[0].mw == 0.085


def test_a_feeder_joins_the_open_study_at_a_bus_of_the_same_name():
    before = load(REFERENCE / "isolated-neutral" / "study.fdesk")
    after = read(CLEAN.replace("GI Godean", "mv"), onto=before).study
    assert (after.grids, after.cases, after.lines[:4]) == (before.grids, before.cases, before.lines)
    assert after.lines[4].from_bus == "MV"


def zipped(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def test_files_past_the_limits_are_refused(tmp_path, monkeypatch):
    with xlsxwriter.Workbook(tmp_path / "sparse.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    assert "10000000 cells" in refusal(read_sheets, tmp_path / "sparse.xlsx")
    repeated = (
        '<table:table><table:table-row table:number-rows-repeated="999999">'
        '<table:table-cell office:value="1" table:number-columns-repeated="999"/></table:table-row></table:table>'
    )
    assert "10000000 cells" in refusal(read_sheets, zipped(tmp_path / "repeated.ods", {"content.xml": repeated}))
    with (tmp_path / "long.csv").open("wb") as file:
        file.truncate(65 << 20)
    assert "64 MB" in refusal(read_sheets, tmp_path / "long.csv")
    monkeypatch.setattr("faultdesk.files.tables.archive_limits.MOST_UNPACKED_BYTES", 1 << 20)
    assert "unpacks" in refusal(read_sheets, zipped(tmp_path / "packed.xlsx", {"xl/workbook.xml": bytes(2 << 20)}))


def test_a_damaged_workbook_is_refused(tmp_path):
    whole = io.BytesIO()
    xlsxwriter.Workbook(whole).close()
    for content in (whole.getvalue()[:900], (DATA / "sections.xls").read_bytes()[:2000], b"\x89PNG\0\0\1\2"):
        (tmp_path / "a.xlsx").write_bytes(content)
        assert "a.xlsx" in refusal(read_sheets, tmp_path / "a.xlsx")


@given(st.integers(0, len(CLEAN)), st.integers(0, 12), st.text('0123456789.,;"\n\t -e(km', max_size=6))
def test_a_mangled_list_is_read_or_refused(start, length, insert):
    try:
        assert read(CLEAN[:start] + insert + CLEAN[start + length :]).study.lines
    except StudyError as caught:
        assert caught.problems
