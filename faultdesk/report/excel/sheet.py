"""One worksheet, filled from the top down."""

import io
import math
from collections.abc import Callable, Sequence
from itertools import groupby
from textwrap import wrap
from typing import Any

from xlsxwriter.image import Image

from faultdesk.files.diagram_export import picture_bytes
from faultdesk.files.tables.csv_writer import as_text
from faultdesk.i18n import tr
from faultdesk.report.blocks import Cell, Column, Figure, Marked, Table
from faultdesk.report.cells import (
    ASSUMED_SIGN,
    full_heading,
    has_assumed,
    is_number,
    mark_of,
    printable,
    text_of,
    value_of,
)
from faultdesk.report.excel.formats import Formats, number_format
from faultdesk.report.paper import placing

_LAST_ROW = 1_048_000
_LONGEST_TEXT = 32_767
_ROW_PIXELS = 20
_LINE_POINTS = 13
_TITLE_POINTS = 24
_SPREAD = 7
_TALLEST_ROW_POINTS = 409
_TEXT_COLUMNS = 8
_NARROWEST, _WIDEST = 13, 48
_PIXELS_PER_UNIT = 1.5
_A4 = 9
_ROWS_BETWEEN_CHECKS = 500


class ExcelSheet:
    def __init__(self, worksheet: Any, formats: Formats) -> None:
        self.worksheet, self._formats = worksheet, formats
        self.row = 0
        self._widths: dict[int, int] = {}
        self._wrapped: list[tuple[int, int, int, str]] = []
        """Row, first column, last column and text."""

    def line(self, text: str, look: str) -> None:
        self._string(0, text, look)
        if look == "title":
            self.worksheet.set_row(self.row, _TITLE_POINTS)
        self.row += 1

    def gap(self) -> None:
        self.row += 1

    def paragraph(self, text: str, look: str = "", first_column: int = 0) -> None:
        self.worksheet.merge_range(self.row, first_column, self.row, _TEXT_COLUMNS - 1, "", self._formats(look))
        self._string(first_column, text, look, "wrapped")
        self._wrapped.append((self.row, first_column, _TEXT_COLUMNS - 1, text))
        self.row += 1

    def fact(self, label: str, value: str) -> None:
        self._string(0, label, "note")
        self._widen(0, len(label))
        self.paragraph(value, first_column=1)

    def link(self, text: str, sheet_name: str) -> None:
        target = "internal:'{}'!A1".format(sheet_name.replace("'", "''"))
        self.worksheet.write_url(self.row, 0, target)
        self.line(text, "link")

    def image(self, png: bytes, height_pixels: float, description: str) -> None:
        image = Image(io.BytesIO(png))
        # XlsxWriter sizes an image by the resolution that its file states.
        scale = height_pixels / image.height * image.y_dpi / 96
        options = {"x_scale": scale, "y_scale": scale, "object_position": 2, "description": printable(description)}
        self.worksheet.insert_image(self.row, 0, "image.png", {"image_data": io.BytesIO(png), **options})
        self.row += math.ceil(height_pixels / _ROW_PIXELS) + 1

    def figure(self, figure: Figure) -> None:
        self.line(figure.caption, "strong")
        scale = min(1.0, 2 * placing(figure.picture).scale)
        png = picture_bytes(figure.picture, "png", scale=_PIXELS_PER_UNIT * scale)
        self.image(png, figure.picture.height * scale, figure.caption)

    def table(self, table: Table, check_in: Callable[[], None], is_alone: bool = False) -> None:
        """`check_in` may cancel. A table that is alone on its sheet gets filters, and headings that stay in view."""
        if table.caption:
            self.line(table.caption, "heading" if is_alone else "strong")
        rows = table.rows[: max(0, _LAST_ROW - self.row)]
        numeric = [c.right or any(is_number(value_of(row[k])) for row in rows) for k, c in enumerate(table.columns)]
        self._headings(table.columns, numeric, is_alone)
        if is_alone:
            self.worksheet.freeze_panes(self.row, table.key_columns)
            self.worksheet.repeat_rows(self.row - 1)
            self.worksheet.autofilter(self.row - 1, 0, self.row + len(rows) - 1, len(table.columns) - 1)
        looks = [_alignment(numeric, position) for position in range(len(numeric))]
        # Sentences in the last column run on to the right, so that they do not widen the tables above and below.
        spreads = not is_alone and any(isinstance(row[-1], str) and len(row[-1]) > _WIDEST for row in rows)
        for extra in range(_SPREAD - 1 if spreads else 0):
            self.worksheet.write_blank(self.row - 1, len(table.columns) + extra, None, self._formats("header"))
        for done, cells in enumerate(rows):
            if not done % _ROWS_BETWEEN_CHECKS:
                check_in()
            for position, (cell, column) in enumerate(zip(cells, table.columns, strict=True)):
                span = _SPREAD if spreads and position == len(cells) - 1 else 1
                self._cell(position, cell, column, looks[position], span)
            self.row += 1
        self.row += is_alone
        if table.note:
            self.paragraph(table.note, "note")
        if has_assumed(table):
            self.paragraph(
                tr("* Assumed: the source data did not give this value.").lstrip(ASSUMED_SIGN + " "), "assumed"
            )
        if len(rows) < len(table.rows):
            self.paragraph(tr("The sheet is full. Choose fewer cases to see the rest."), "caution")
        self.gap()

    def finish(self) -> None:
        sheet = self.worksheet
        widths = [self._widths.get(k, _NARROWEST) for k in range(max(_TEXT_COLUMNS - 1, *self._widths, 0) + 1)]
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        # Excel does not fit a row's height to merged cells, and LibreOffice not to any.
        lines: dict[int, int] = {}
        for row, first, last, text in self._wrapped:
            room = sum(widths[first : last + 1]) - 1
            lines[row] = max(lines.get(row, 1), sum(len(wrap(line, room)) or 1 for line in text.splitlines()))
        for row, count in lines.items():
            if count > 1:
                sheet.set_row(row, min(_TALLEST_ROW_POINTS, 2 + count * _LINE_POINTS))
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R&P / &N")

    def _headings(self, columns: Sequence[Column], numeric: Sequence[bool], is_flat: bool) -> None:
        if not is_flat and any(column.group for column in columns):
            first = 0
            for name, members in groupby(column.group for column in columns):
                last = first + len(list(members)) - 1
                if last > first:
                    self.worksheet.merge_range(self.row, first, self.row, last, "", self._formats("header"))
                self._string(first, name, "header", "centre")
                first = last + 1
            self.row += 1
        for position, column in enumerate(columns):
            text = full_heading(column if is_flat else Column(column.heading, column.unit))
            self._string(position, text, "header", "" if is_flat else _alignment(numeric, position))
            self._wrapped.append((self.row, position, position, text))
            self._widen(position, max(map(len, text.split()), default=0) + 2 * is_flat)
        self.row += 1

    def _cell(self, position: int, cell: Cell, column: Column, look: str, span: int) -> None:
        value, mark = value_of(cell), mark_of(cell)
        if isinstance(value, int | float) and is_number(value):
            sign = f'" {cell.sign}"' if isinstance(cell, Marked) and cell.sign else ""
            shown = self._formats("ruled", mark, number=number_format(value, column) + sign)
            self.worksheet.write_number(self.row, position, value, shown)
            return
        text, last = "" if value is None else text_of(value, column), position + span - 1
        if span > 1:
            self.worksheet.merge_range(self.row, position, self.row, last, "", self._formats("ruled"))
        self._string(position, text, "ruled", mark, "wrapped", look)
        self._widen(last, len(text) if span == 1 else 0)
        if len(text) > _WIDEST - 2 or "\n" in text:
            self._wrapped.append((self.row, position, last, text))

    def _string(self, column: int, text: str, *looks: str) -> None:
        text = printable(text)[:_LONGEST_TEXT]
        look = self._formats(*looks, "quoted" * (as_text(text) != text))
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy this into the file unescaped, taking it for its own rich text.
            self.worksheet.write_rich_string(self.row, column, text[:1], text[1:2], text[2:], look)
        elif text:
            self.worksheet.write_string(self.row, column, text, look)
        else:
            self.worksheet.write_blank(self.row, column, None, look)

    def _widen(self, column: int, characters: int) -> None:
        self._widths[column] = min(_WIDEST, max(self._widths.get(column, _NARROWEST), characters + 2))


def _alignment(numeric: Sequence[bool], position: int) -> str:
    if numeric[position]:
        return "right"
    return "indented" if position and numeric[position - 1] else ""
