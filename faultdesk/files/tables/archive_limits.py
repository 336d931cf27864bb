"""Refuses a workbook that would unpack or spread to more than memory holds, before it is parsed."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from itertools import islice
from typing import IO
from xml.parsers import expat

from faultdesk.files.tables.error_cells import column_position
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError

MOST_TABLE_BYTES = 64 * 1024 * 1024
MOST_UNPACKED_BYTES = 400 * 1024 * 1024
MOST_MEMBERS = 2000
MOST_CELLS = 10_000_000
"""In a workbook, counted from A1 to each sheet's last filled row and column."""

MOST_ROWS = 250_000
"""Filled ones, in a list. No study within the limit on buses needs more."""

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")
_BUSES_SHEET = re.compile(rb"""name=["']buses["']""", re.IGNORECASE)
_CHUNK_BYTES = 1 << 22


def refuse_many_cells(count: int) -> None:
    if count > MOST_CELLS:
        message = tr(
            "The table spreads over more than {limit} cells. Delete stray cells far from the data, or split it.",
            limit=MOST_CELLS,
        )
        raise StudyError(Problem("too-large", message))


def refuse_many_rows(filled_rows: Iterable[object]) -> None:
    """It stops counting at the limit."""
    if any(True for _ in islice(filled_rows, MOST_ROWS, None)):
        raise StudyError(Problem("too-large", tr("The list has more than {limit} rows. Split it.", limit=MOST_ROWS)))


def check_archive(data: bytes) -> None:
    """For xlsx and ods. Raises `ValueError` if the archive is damaged."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if len(members) > MOST_MEMBERS or sum(member.file_size for member in members) > MOST_UNPACKED_BYTES:
                message = tr(
                    "The workbook unpacks to more than {limit} MB or {parts} parts. Save only the sheets needed.",
                    limit=MOST_UNPACKED_BYTES >> 20,
                    parts=MOST_MEMBERS,
                )
                raise StudyError(Problem("too-large", message))
            cells = 0
            # An exported study may have more rows than a list, on the sheet of its drawing.
            is_list = "xl/workbook.xml" in archive.namelist() and not _BUSES_SHEET.search(_start_of_workbook(archive))
            # Reading each part to its end also exposes one that understates its size.
            for member in members:
                with archive.open(member) as part:
                    cells += _OdsExtent().of(part) if member.filename == "content.xml" else _xlsx_extent(part, is_list)
                refuse_many_cells(cells)
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, RuntimeError, OSError) as cause:
        raise ValueError(str(cause)) from None


def _start_of_workbook(archive: zipfile.ZipFile) -> bytes:
    with archive.open("xl/workbook.xml") as part:
        return part.read(_CHUNK_BYTES)


def _xlsx_extent(part: IO[bytes], is_list: bool) -> int:
    rows = columns = 0
    filled_rows: set[bytes] = set()
    tail = b""
    while chunk := part.read(_CHUNK_BYTES):
        if cells := _FILLED_CELL.findall(tail + chunk):
            letters, digits = map(set, zip(*cells, strict=True))
            filled_rows.update(digits if is_list else ())
            refuse_many_rows(filled_rows)
            rows = max(rows, *map(int, digits))
            columns = max(columns, *(column_position(name.decode()) + 1 for name in letters))
        tail = chunk[-300:]
    return rows * columns


class _OdsExtent:
    """An ods row or cell may say that it repeats, so a tiny file can stand for a huge sheet."""

    def __init__(self) -> None:
        self.earlier = self.row = self.column = self.last_row = self.last_column = 0

    def of(self, part: IO[bytes]) -> int:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(part)
        return self.earlier + self.last_row * self.last_column

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.earlier += self.last_row * self.last_column
            self.row = self.last_row = self.last_column = 0
        elif tag == "table:table-row":
            self.row += abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any("value" in name or "formula" in name for name in attributes):
                self.last_row, self.last_column = self.row, max(self.last_column, self.column)
        elif tag == "text:s":
            self.earlier += abs(int(attributes.get("text:c", 1)))
