"""Prints results as aligned tables or JSON."""

import json
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from faultdesk.report.blocks import Table


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """The first `text_columns` are aligned left and the rest right."""
    lines = [headings, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = (cell.ljust(widths[k]) if k < text_columns else cell.rjust(widths[k]) for k, cell in enumerate(line))
        print("  ".join(cells).rstrip())
    print()


def print_report_table(table: "Table") -> None:
    from faultdesk.report.cells import full_heading, text_of, value_of

    headings = [full_heading(column) for column in table.columns]
    rows = [
        [text_of(value_of(cell), column) for cell, column in zip(row, table.columns, strict=True)] for row in table.rows
    ]
    print_table(headings, rows, text_columns=len(headings))


def print_json(data: Any) -> None:
    print(json.dumps(data, allow_nan=False))
