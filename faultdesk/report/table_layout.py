"""Fits a table to the page: column widths, and parts where it is too wide."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from faultdesk.graphics.text_metrics import text_width
from faultdesk.i18n import tr
from faultdesk.report.blocks import Column, Table
from faultdesk.report.cells import (
    NO_VALUE,
    has_assumed,
    mark_of,
    printable,
    sign_of,
    text_of,
    value_of,
)
from faultdesk.report.paper import TEXT_WIDTH

FONT_SIZE = 8.5
CELL_PADDING = 4.0
MOST_ROWS_KEPT_TOGETHER = 14

# Text wider than this may wrap, and a word wider than this is broken.
_WRAPPING_WIDTH = 105.0
_SLACK = 2 * CELL_PADDING + 1.5
_TEXT_INDENT = 7.0
_MOST_STRETCH = 1.7


class Printed(NamedTuple):
    text: str
    mark: str = ""


@dataclass(frozen=True)
class PrintedColumn:
    group: str
    heading: str
    """With its unit on a second line."""
    cells: list[Printed]
    is_numeric: bool
    least: float
    wanted: float
    indent: float
    """Keeps its text apart from the numbers on its left."""


@dataclass(frozen=True)
class Part:
    columns: list[PrintedColumn]
    widths: list[float]

    @property
    def rows(self) -> list[tuple[Printed, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper headings with their spans. Empty where no column has one."""
        spans = [(name, len(list(run))) for name, run in groupby(column.group for column in self.columns)]
        return spans if any(name for name, _ in spans) else []


def lay_out(table: Table) -> list[Part]:
    rows = table.rows[: table.most_rows]
    columns: list[PrintedColumn] = []
    spans = Counter(column.group for column in table.columns)
    for position, column in enumerate(table.columns):
        values = [value_of(row[position]) for row in rows]
        cells = []
        for value, row in zip(values, rows, strict=True):
            cells.append(Printed(text_of(value, column) + sign_of(row[position]), mark_of(row[position])))
        is_numeric = column.right or any(isinstance(value, int | float) for value in values)
        is_numeric |= all(value is None for value in values)
        follows_numbers = bool(columns) and columns[-1].is_numeric and not is_numeric
        columns.append(_measured(column, cells, is_numeric, _TEXT_INDENT * follows_numbers, spans[column.group]))
    keys = columns[: table.key_columns]
    runs = _runs(columns[table.key_columns :], TEXT_WIDTH - sum(column.least for column in keys))
    return [Part([*keys, *run], _widths([*keys, *run], len(runs) > 1)) for run in runs]


def note_under(table: Table) -> str:
    notes = [table.note]
    if has_assumed(table):
        notes.append(tr("* Assumed: the source data did not give this value."))
    if len(table.rows) > table.most_rows:
        notes.append(
            tr(
                "Abridged: the first {shown} of {count} rows. The Excel report has them all.",
                shown=table.most_rows,
                count=len(table.rows),
            )
        )
    return printable(" ".join(filter(None, notes)))


def _widest(texts: Sequence[str], bold: bool) -> float:
    return max((text_width(text, FONT_SIZE, bold) for text in texts), default=0.0)


def _measured(column: Column, cells: list[Printed], is_numeric: bool, indent: float, span: int) -> PrintedColumn:
    """`span` columns share the width of its group's heading."""
    unit = f"({column.unit})" if column.unit else ""
    heading = printable("\n".join(filter(None, (column.heading, unit))))
    is_bold = any(cell.mark for cell in cells)
    lines = list({line for cell in cells for line in cell.text.splitlines()} | {NO_VALUE})
    body = _widest(lines, is_bold)
    # A heading may take three lines before its column grows.
    head = max(
        _widest(heading.split(), True),
        _widest([column.heading], True) / 2.6,
        _widest(column.group.split(), True) / span,
    )
    least = min(max(body, head), _WRAPPING_WIDTH)
    wanted = max(body, _widest(heading.splitlines(), True), least)
    slack = _SLACK + indent
    return PrintedColumn(printable(column.group), heading, cells, is_numeric, least + slack, wanted + slack, indent)


def _runs(columns: list[PrintedColumn], room: float) -> list[list[PrintedColumn]]:
    """The fewest runs that fit in `room`, as even as they can be, with each group whole where it fits."""
    pieces: list[list[PrintedColumn]] = []
    for name, members in groupby(columns, lambda column: column.group):
        group = list(members)
        fits = name and sum(column.least for column in group) <= room
        pieces += [group] if fits else [[column] for column in group]

    def filled(limit: float) -> list[list[PrintedColumn]]:
        runs: list[list[PrintedColumn]] = [[]]
        for piece in pieces:
            if runs[-1] and sum(column.least for column in (*runs[-1], *piece)) > limit:
                runs.append([])
            runs[-1] += piece
        return runs

    fewest = len(filled(room))
    return next(runs for share in range(10, 21) if len(runs := filled(room * share / 20)) == fewest)


def _widths(columns: list[PrintedColumn], fills_page: bool) -> list[float]:
    least, wanted = sum(column.least for column in columns), sum(column.wanted for column in columns)
    if least >= TEXT_WIDTH:
        return [column.least * TEXT_WIDTH / least for column in columns]
    if wanted > TEXT_WIDTH:
        share = (TEXT_WIDTH - least) / (wanted - least)
        return [column.least + share * (column.wanted - column.least) for column in columns]
    total = TEXT_WIDTH if fills_page or wanted * _MOST_STRETCH > 0.8 * TEXT_WIDTH else wanted * _MOST_STRETCH
    return [column.wanted * total / wanted for column in columns]
