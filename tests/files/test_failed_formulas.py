import io
import re
import zipfile

import pytest
import xlsxwriter

from faultdesk.files.convert import import_file
from faultdesk.files.tables.sheets import is_error, read_sheets
from tests.files.support import DATA, refusal


@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_a_failed_formula_is_refused_naming_its_cell(suffix):
    """Saved by LibreOffice, with =1/0 in E4, =NA() in C5 and =10*2 in E5."""
    path = DATA / f"failed_formula.{suffix}"
    (sheet,) = read_sheets(path)
    assert [(r, c) for r, row in enumerate(sheet.rows) for c, cell in enumerate(row) if is_error(cell)] == [
        (3, 4),
        (4, 2),
    ]
    assert sheet.cell(4, 4) == 20
    assert "cell E4" in refusal(import_file, path)


@pytest.mark.parametrize(
    "respell",
    [
        lambda xml: xml,
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", xml).replace("><", ">\n<"),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace('xmlns="', 'xmlns:x="'),
    ],
    ids=["as Excel writes it", "without addresses", "type first, indented", "with a prefix"],
)
def test_failed_formulas_are_found_in_any_spelling_that_the_xlsx_schema_allows(respell, tmp_path):
    written = io.BytesIO()
    with xlsxwriter.Workbook(written, {"in_memory": True}) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["a", "b", "c"])
        for column, (formula, result) in enumerate([("=10*2", 20), ("=1/0", "#DIV/0!"), ("=A2", "")]):
            page.write_formula(1, column, formula, None, result)
    with zipfile.ZipFile(written) as old, zipfile.ZipFile(tmp_path / "book.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, respell(old.read(name).decode()) if "worksheets/" in name else old.read(name))
    assert read_sheets(tmp_path / "book.xlsx")[0].rows == [["a", "b", "c"], [20, "#DIV/0!", "#FORMULA"]]


@pytest.mark.parametrize(("content", "expected"), [("", "#FORMULA"), ("<text:p/>", "")])
def test_an_ods_formula_saved_without_a_result_is_no_blank(content, expected, tmp_path):
    bare = f'<table:table-cell table:formula="of:=10*2">{content}</table:table-cell>'
    with zipfile.ZipFile(DATA / "failed_formula.ods") as old, zipfile.ZipFile(tmp_path / "book.ods", "w") as new:
        xml = re.sub(r"<table:table-cell [^>]*10\*2.*?</table:table-cell>", bare, old.read("content.xml").decode())
        for name in old.namelist():
            new.writestr(name, xml if name == "content.xml" else old.read(name))
    assert read_sheets(tmp_path / "book.ods")[0].cell(4, 4) == expected
