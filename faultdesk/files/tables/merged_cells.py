"""Which cells of a sheet are merged. The workbook parser says so for xlsx and xls, but not for ods."""

import io
import zipfile
from collections.abc import Iterable, Sequence, Sized
from xml.parsers import expat

from faultdesk.files.tables.archive_limits import refuse_many_cells

Position = tuple[int, int]
Block = tuple[Position, Position]
"""Its first and its last cell, each as row and column from 0."""


def covered_cells(blocks: Iterable[Block], rows: Sequence[Sized]) -> dict[Position, Position]:
    """From each other cell in a block's first row and first column to the block's first cell."""
    covered: dict[Position, Position] = {}
    count = 0
    for (top, left), (bottom, right) in blocks:
        if top < len(rows) and left < len(rows[top]):
            below = range(top + 1, min(bottom + 1, len(rows)))
            beside = range(left + 1, min(right + 1, len(rows[top])))
            # Blocks that overlap would otherwise take without end.
            count += len(below) + len(beside)
            refuse_many_cells(count)
            covered.update(dict.fromkeys([(row, left) for row in below] + [(top, k) for k in beside], (top, left)))
    return covered


def ods_blocks(data: bytes) -> dict[str, list[Block]]:
    """By sheet name. Empty for another kind of workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" not in archive.namelist():
            return {}
        finder, parser = _OdsBlocks(), expat.ParserCreate()
        parser.StartElementHandler = finder.start
        with archive.open("content.xml") as content:
            parser.ParseFile(content)
        return finder.sheets


class _OdsBlocks:
    def __init__(self) -> None:
        self.sheets: dict[str, list[Block]] = {}
        self.blocks: list[Block] = []
        self.row = self.next_row = self.column = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def count(of: str) -> int:
            return abs(int(attributes.get(f"table:number-{of}", 1)))

        if tag == "table:table":
            self.blocks, self.next_row = self.sheets.setdefault(attributes.get("table:name", ""), []), 0
        elif tag == "table:table-row":
            self.row, self.next_row, self.column = self.next_row, self.next_row + count("rows-repeated"), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            last = self.row + count("rows-spanned") - 1, self.column + count("columns-spanned") - 1
            if last != (self.row, self.column):
                self.blocks.append(((self.row, self.column), last))
            self.column += count("columns-repeated")
