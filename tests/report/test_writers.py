import io
import math
import zipfile

import docx
import numpy as np
import openpyxl
import pytest
from pypdf import PdfReader

from faultdesk.graphics.primitives import Text, VectorImage
from faultdesk.i18n import using_language
from faultdesk.report.blocks import Column, Facts, Figure, Heading, Marked, Paragraph, Table
from faultdesk.report.excel.writer import workbook_bytes
from faultdesk.report.paper import TEXT_WIDTH, placing
from faultdesk.report.pdf.writer import pdf_bytes
from faultdesk.report.table_layout import lay_out, note_under
from faultdesk.report.word.writer import word_bytes
from faultdesk.studies.maths import Symbol, sqrt, work
from tests.report.reading import find, pdf_pages, png, report_of, squeezed, word_xml, workbook_cells

LONG_TABLE = Table("Long", [Column("Name"), Column("Amps", "A", 1)], [[f"row{k}", k + 0.26] for k in range(90)])
STEP = work("Rated current", "I", "r", Symbol("S", "", 30000.0) / (sqrt(3) * Symbol("V", "", 20.0)), "A")
FIGURE = Figure("Small", VectorImage(200, 50, (Text(10, 20, "vector text"),)))
WIDE_FIGURE = Figure("Wide", VectorImage(1600, 500, (Text(10, 20, "wide"),)))
BLOCKS = (Paragraph("Words."), LONG_TABLE, STEP, FIGURE, Heading("Turned"), WIDE_FIGURE, Paragraph("Last."))


def test_pdf_has_contents_page_numbers_repeating_headings_and_vector_figures():
    data = pdf_bytes(report_of(*BLOCKS, logo=png()))
    pages, reader = pdf_pages(data), PdfReader(io.BytesIO(data))
    for number, page in enumerate(pages, start=1):
        assert f"Page {number} of {len(pages)}" in page
        assert ("Amps" in page) == ("row" in page)
    assert sum("Amps" in page for page in pages) >= 2
    turned = next(index for index, page in enumerate(reader.pages) if page.mediabox.width > page.mediabox.height)
    assert "Turned" in pages[turned]
    assert f"11Turned{turned + 1}" in squeezed(pages[0]).replace(".", "")
    assert "vector text" in "".join(pages) and "866.03" in "".join(pages)
    assert [len(page.images) for page in reader.pages] == [1] + [0] * (len(pages) - 1)


def test_word_has_styles_fields_repeating_headings_and_native_equations():
    with using_language("id"):
        data = word_bytes(report_of(*BLOCKS, language="id", logo=png()))
    body, document = word_xml(data), docx.Document(io.BytesIO(data))
    assert [p.text for p in document.paragraphs if p.style.name.startswith("Heading")] == ["Chapter", "Turned"]
    used = set(find(body, "//w:pStyle/@w:val | //w:rStyle/@w:val | //w:tblStyle/@w:val"))
    assert used <= {style.style_id for style in document.styles}
    fields = find(body, "//w:instrText/text()")
    assert {field.split()[0] for field in fields} == {"TOC", "PAGEREF", "SEQ"}
    assert {field.split()[1] for field in fields if "PAGEREF" in field} <= set(find(body, "//w:bookmarkStart/@w:name"))
    assert all(choice.get("Requires") in choice.nsmap for choice in find(body, "//*[@Requires]"))
    assert "PAGE" in document.sections[0].footer.part.element.xml
    assert find(body, "//w:tr[w:trPr/w:tblHeader]//w:t/text()") == ["Name", "Amps", "(A)"]
    assert max(document.tables, key=lambda table: len(table.rows)).cell(90, 1).text == "89,3"
    assert "SEQ Equation" in "".join(fields) and document.tables[-1].cell(0, 1).text == "(1)"
    assert find(body, "//m:oMath//m:f/m:den/m:rad") and "866,03" in find(body, "//m:t/text()")
    assert [section.page_width > section.page_height for section in document.sections] == [False, True, False]
    assert sum(name.endswith(".svg") for name in zipfile.ZipFile(io.BytesIO(data)).namelist()) == 2
    assert len(document.inline_shapes) == 3


@pytest.mark.parametrize(
    ("units", "page_mm"),
    [((900, 600), (210, 297)), ((1200, 400), (297, 210)), ((1400, 1000), (420, 297)), ((900, 1600), (297, 420))],
)
def test_a_diagram_gets_the_smallest_sheet_on_which_it_can_be_read(units, page_mm):
    picture = VectorImage(*units, (Text(10, 20, "label"),))
    report = report_of(Facts([("Fault", "here")] * 4), Figure("Diagram", picture))
    assert placing(picture).width / units[0] * 10 >= 5  # Labels are 10 units high.
    _, page = PdfReader(io.BytesIO(pdf_bytes(report))).pages
    section = docx.Document(io.BytesIO(word_bytes(report))).sections[-1]
    assert "Chapter" in page.extract_text() and "label" in page.extract_text()
    assert [float(side) * 25.4 / 72 for side in page.mediabox[2:]] == pytest.approx(page_mm, abs=0.1)
    assert (section.page_width.mm, section.page_height.mm) == pytest.approx(page_mm, abs=0.1)


def test_word_keeps_the_conditions_under_a_heading_with_what_follows():
    body = word_xml(word_bytes(report_of(Facts([("Fault", "here")]), Paragraph("Results."))))
    assert find(body, "//w:tc/w:p[w:pPr/w:keepNext]//w:t/text()") == ["Fault", "here"]


def test_workbook_holds_whole_numbers_as_numbers():
    values = [np.float64(1 / 3), np.int64(7), Marked(2.5, "fail"), math.nan, math.inf, None]
    table = Table("Values", [Column("x", decimals=2)], [[value] for value in values])
    cells = workbook_cells(workbook_bytes(report_of(table, STEP, logo=png())))
    numbers = [cell for cell in cells if cell.data_type == "n"]
    assert [cell.value for cell in numbers] == pytest.approx([1 / 3, 7, 2.5, 30000 / (3**0.5 * 20)], rel=1e-14)
    assert numbers[0].number_format == "0.00"


def test_sheet_names_are_legal_and_distinct():
    captions = ["a/b:c*[d]?", "History", "'quoted'", "x" * 40, "X" * 40, "😀" * 30]
    tables = [Table(caption, [Column("x")], [[1]], own_sheet=True) for caption in captions]
    names = openpyxl.load_workbook(io.BytesIO(workbook_bytes(report_of(*tables)))).sheetnames
    assert names == ["Chapter", "a b c  d", "History (2)", "quoted", "x" * 31, "X" * 27 + " (2)", "😀" * 15]


def test_a_wide_table_is_split_with_its_key_column_and_whole_groups():
    columns = [Column("Name"), *(Column(f"Value{k}", group=f"Group {k // 3}") for k in range(30))]
    parts = lay_out(Table("Wide", columns, [["first", *range(30)]]))
    assert len(parts) > 1
    for part in parts:
        assert sum(part.widths) <= TEXT_WIDTH + 1e-6
        assert part.rows[0][0].text == "first"
        assert {span for name, span in part.groups if name} == {3}
    assert [cell.text for part in parts for cell in part.rows[0][1:]] == [str(k) for k in range(30)]


def test_paper_says_what_it_cut_and_the_workbook_cuts_nothing():
    table = Table("Cut", LONG_TABLE.columns, LONG_TABLE.rows, most_rows=5)
    assert len(lay_out(table)[0].rows) == 5
    assert "the first 5 of 90 rows" in note_under(table)
    assert "row89" in [cell.value for cell in workbook_cells(workbook_bytes(report_of(table)))]


@pytest.mark.parametrize("write", [pdf_bytes, word_bytes, workbook_bytes])
def test_control_characters_and_empty_tables_are_written(write):
    text = "a\x00b\x0bc\ud800\uffff\r\nd" + "w" * 300
    blocks = (Heading(text), Paragraph(text), Table(text, [Column(text)], [[text]]), Table("Empty", [Column("x")], []))
    assert write(report_of(*blocks))[:2] in (b"%P", b"PK")
