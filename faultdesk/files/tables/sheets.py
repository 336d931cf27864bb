"""Turns a workbook, a delimited file or the clipboard into plain grids of cells."""

import csv
import io
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from faultdesk.files.tables.archive_limits import MOST_TABLE_BYTES, check_archive, refuse_many_cells, refuse_many_rows
from faultdesk.files.tables.csv_writer import from_text
from faultdesk.files.tables.decoding import decode_text
from faultdesk.files.tables.error_cells import error_cells
from faultdesk.files.tables.merged_cells import Block, covered_cells, ods_blocks
from faultdesk.files.tables.xls_errors import xls_errors
from faultdesk.files.text import read_bytes
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError

Cell = str | float | bool
"""An empty cell is ""."""


_ZIP_MARK, _XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\x1a"))
_ROWS_TO_SNIFF = 200
_FILLED_LINE = re.compile(r"\w.*")


class DateText(str):
    """A cell that the spreadsheet holds as a date, often because it took `1-2` or `1.5` for one."""


@dataclass(frozen=True)
class CellProblem(Problem):
    """It keeps its place, so that the command line can name the very option that answers it."""

    row: int = 0
    column: int | None = None
    keys: tuple[str, ...] = ()
    """Of the columns that it is about."""


@dataclass(frozen=True)
class CellGrid:
    name: str
    rows: list[list[Cell]]
    """From row 1 and column A, so that positions are those the user sees."""
    note: str = ""
    """What was guessed in reading it."""
    hidden: bool = False
    delimiter: str = ""
    merged: Mapping[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    """From each cell below or beside the first of a merged block, which is empty in `rows`, to that first one."""

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def where(self, row: int, column: int | None = None) -> str:
        if column is None:
            place = tr("row {row}", row=row + 1)
        else:
            place = tr("row {row}, cell {cell}", row=row + 1, cell=f"{column_letters(column)}{row + 1}")
        return (
            tr("Sheet “{sheet}”, {place}", sheet=self.name, place=place) if self.name else place[0].upper() + place[1:]
        )

    def problem(self, code: str, message: str, row: int, column: int | None = None) -> CellProblem:
        return CellProblem(code, f"{self.where(row, column)}: {message}", row=row, column=column)


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(r"#(?:[A-Z/0]+[!?]|N/A|GETTING_DATA|FORMULA)", cell))


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def cell_text(cell: Cell) -> str:
    """As a name: pole 12 is "12", not "12.0"."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def tidy_text(cell: Cell) -> str:
    if isinstance(cell, str) and cell.isascii() and "\x1a" not in cell:
        return " ".join(cell.split())
    return " ".join(unicodedata.normalize("NFC", cell_text(cell)).translate(_INVISIBLE).split())


def read_sheets(path: Path, encoding: str | None = None) -> list[CellGrid]:
    """The content decides the kind, since many an `.xls` is really text."""
    data = read_bytes(path, MOST_TABLE_BYTES)
    if data.startswith((_ZIP_MARK, _XLS_MARK)):
        return _workbook_sheets(data, path)
    text, note = decode_text(data, encoding)
    if "\0" in text.rstrip("\0") or text.lstrip().lower().startswith(("<html", "<?xml", "<!doctype", "<table")):
        raise _unreadable(path, tr("it is neither a workbook nor delimited text"))
    return [sheet_from_text(text.rstrip("\0"), note=note)]


def sheet_from_text(text: str, name: str = "", note: str = "") -> CellGrid:
    if len(text) > MOST_TABLE_BYTES:
        raise StudyError(Problem("too-large", tr("The text is longer than {limit} MB.", limit=MOST_TABLE_BYTES >> 20)))
    text = re.sub(
        r"\r+\n?", lambda ends: "\n" if ends[0][-1] == "\n" else "\n" * len(ends[0]), text.replace("\r\n", "\n")
    )
    refuse_many_rows(_FILLED_LINE.finditer(text))
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _delimiter(text)
    refuse_many_cells(text.count(delimiter) + text.count("\n"))
    reader = _reader(text, delimiter)
    rows: list[list[Cell]] = []
    try:
        for row in reader:
            # A quoted cell may span lines, but one that holds a row's worth of cells has swallowed a row.
            if any("\n" in cell and cell.count(delimiter) >= max(len(row) - 1, 2) for cell in row):
                raise csv.Error
            rows.append([from_text(tidy_text(cell)) for cell in row])
    except csv.Error:
        message = tr("Row {row}: a quotation mark opens here and does not close. Remove it.", row=len(rows) + 1)
        raise StudyError(Problem("syntax", message)) from None
    return CellGrid(name, rows, note, delimiter=delimiter)


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _delimiter(text: str) -> str:
    """The comma comes last, because decimal commas split rows as evenly as a delimiter does."""
    split_rows = {}
    for delimiter in "\t;|,":
        try:
            rows = islice(_reader(text[:200_000], delimiter), _ROWS_TO_SNIFF)
            split_rows[delimiter] = sum(sum(bool(cell.strip()) for cell in row) > 1 for row in rows)
        except csv.Error:
            split_rows[delimiter] = 0
    most = max(split_rows.values())
    # Two bare columns of numbers, as copied from a data sheet.
    if re.fullmatch(r"(?: *(?:[\d.,]*\d +\d[\d.,]* *)?(?:\n|$))+", text[:2000].rpartition("\n")[0] or "-"):
        return " "
    return next((delimiter for delimiter, count in split_rows.items() if count > 0.6 * most), ",")


def _workbook_sheets(data: bytes, path: Path) -> list[CellGrid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = []
    cells = 0
    errors: dict[str, dict[tuple[int, int], str]] = {}
    blocks: Mapping[str, Sequence[Block]] = {}
    try:
        if data.startswith(_ZIP_MARK):
            check_archive(data)
            errors, blocks = error_cells(data), ods_blocks(data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if data.startswith(_XLS_MARK):
            errors = dict(zip(workbook.sheet_names, xls_errors(data), strict=False))
        for about in workbook.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                source = workbook.get_sheet_by_name(about.name)
                cells += (source.end[0] + 1) * (source.end[1] + 1) if source.end else 0
                refuse_many_cells(cells)
                rows = [[_plain(cell) for cell in row] for row in source.to_python(skip_empty_area=False)]
                for (row, column), text in errors.get(about.name, {}).items():
                    refuse_many_cells((row + 1) * (column + 1))
                    rows += [[] for _ in range(row + 1 - len(rows))]
                    rows[row] += [""] * (column + 1 - len(rows[row]))
                    rows[row][column] = text
                merged = covered_cells(blocks.get(about.name) or source.merged_cell_ranges or (), rows)
                sheets.append(CellGrid(about.name, rows, "", about.visible != SheetVisibleEnum.Visible, "", merged))
    except (StudyError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as cause:  # A panic in the Rust parser is not an Exception.
        raise _unreadable(path, str(cause)[:200]) from None
    return sheets


def _plain(cell: object) -> Cell:
    if isinstance(cell, str):
        return cell and tidy_text(cell)
    if isinstance(cell, bool):
        return cell
    return float(cell) if isinstance(cell, int | float) else DateText(cell)


def _unreadable(path: Path, reason: str) -> StudyError:
    message = tr(
        "Cannot read “{path}” as a table ({reason}). Save it again as xlsx or CSV, without a password.",
        path=path.name,
        reason=reason,
    )
    return StudyError(Problem("unreadable", message))
