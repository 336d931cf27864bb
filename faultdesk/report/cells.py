"""How a table's values read on paper."""

import math
import re
from numbers import Integral, Real

from faultdesk.graphics.text_metrics import one_line
from faultdesk.i18n import number, significant, tr
from faultdesk.report.blocks import Cell, Column, Marked, Table, Value

NO_VALUE = "–"
ASSUMED_SIGN = "*"

_NUMBER_AND_UNIT = re.compile(r"(?<=\d) (?=(?:k?[AVW]|MVA|MW|Mvar|km|pu|s|Ω|%)(?!\w))")


def printable(text: str) -> str:
    """Without the control characters that no file format can hold. Line breaks stay."""
    return text if text.isprintable() else "\n".join(map(one_line, text.splitlines()))


def prose(text: str) -> str:
    """No line ends between a number and its unit."""
    return _NUMBER_AND_UNIT.sub("\xa0", text)


def value_of(cell: Cell) -> Value:
    """A plain Python value. What is not finite does not exist."""
    if type(cell) is float:
        return cell if math.isfinite(cell) else None
    value = cell.value if isinstance(cell, Marked) else cell
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, float) or (isinstance(value, Real) and not isinstance(value, Integral)):
        return float(value) if math.isfinite(value) else None
    return int(value) if isinstance(value, Integral) else bool(value)


def mark_of(cell: Cell) -> str:
    return cell.mark if isinstance(cell, Marked) else ""


def sign_of(cell: Cell) -> str:
    """What follows its value."""
    if not isinstance(cell, Marked):
        return ""
    return ASSUMED_SIGN * (cell.mark == "assumed") + f"\xa0{cell.sign}" * bool(cell.sign)


def is_number(value: Value) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def text_of(value: Value, column: Column) -> str:
    if value is None:
        return NO_VALUE
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, bool):
        return tr("Yes") if value else tr("No")
    if column.decimals is not None:
        text = number(value, column.decimals)
    else:
        text = number(value) if column.exact or isinstance(value, int) else significant(value)
    return "−" + text[1:] if text.startswith("-") else text


def full_heading(column: Column) -> str:
    """On one line, where there is no room for a group above it."""
    heading = ", ".join(filter(None, (column.group, column.heading)))
    return f"{heading} ({column.unit})" if column.unit else heading


def plain_rows(table: Table) -> list[list[Value]]:
    """The headings and every row, for a CSV file."""
    return [[full_heading(column) for column in table.columns], *([*map(value_of, row)] for row in table.rows)]


def has_assumed(table: Table) -> bool:
    return any(mark_of(cell) == "assumed" for row in table.rows for cell in row)
