"""Reads a table's numbers in their columns' units. One that reads two ways is settled by evidence, or refused."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace

from faultdesk.files.tables.quantities import Quantity, Units, is_nothing, match_unit, parse_quantity
from faultdesk.files.tables.sheets import DateText, is_error
from faultdesk.files.tables.table import ParsedTable
from faultdesk.i18n import number, tr
from faultdesk.model.problems import Problem

# Nobody gives these to three decimals, so another column's decimal sign proves nothing about them.
_COUNTED_WHOLE = ("m", "ft")


@dataclass
class Numbers:
    values: dict[str, dict[int, float]] = field(default_factory=dict)
    """By column key and row. Empty cells are absent."""
    units: dict[str, dict[int, str]] = field(default_factory=dict)
    """The unit that each was given in."""
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def get(self, row: int, key: str) -> float | None:
        return self.values.get(key, {}).get(row)


def quantities(table: ParsedTable, key: str) -> dict[int, Quantity]:
    return {row: found for row in table.rows if (found := parse_quantity(table.cell(row, key)))}


def read_numbers(
    table: ParsedTable,
    guessed_units: Mapping[str, str] | None = None,
    words: Container[str] = (),
    row_units: Mapping[str, Mapping[int, str]] | None = None,
) -> Numbers:
    """A cell's own unit comes first, then `row_units`, then its heading's, `guessed_units` and the column's first.

    `words` may stand in place of a number, and read as an empty cell.
    """
    parsed = {key: quantities(table, key) for key in table.positions if table.columns[key].units}
    for key, by_row in (row_units or {}).items():
        parsed[key] = {row: replace(q, unit=q.unit or by_row.get(row, "")) for row, q in parsed[key].items()}
    table_sign = _evident_sign(quantity for column in parsed.values() for quantity in column.values())
    numbers = Numbers()
    for key, column in parsed.items():
        units = table.columns[key].units or {}
        typed = table.units.get(key) or (guessed_units or {}).get(key) or next(iter(units))
        unit = match_unit(typed, units)
        if unit is None:
            numbers.problems.append(table.problem("unit", unknown_unit(typed, units), max(table.header_row, 0), key))
        else:
            _read_column(table, key, column, unit, table_sign, numbers)
        for row in (row for row in table.rows if row not in column):
            if not is_nothing(table.cell(row, key)) and table.text(row, key).lower() not in words:
                numbers.problems.append(table.problem("not-a-number", _not_a_number(table, row, key), row, key))
    return numbers


def _read_column(
    table: ParsedTable,
    key: str,
    column: Mapping[int, Quantity],
    usual_unit: str,
    table_sign: str | None,
    numbers: Numbers,
) -> None:
    units, plausible = table.columns[key].units or {}, table.columns[key].plausible
    values = numbers.values[key] = {}
    given_in = numbers.units[key] = {}
    column_sign = _evident_sign(column.values())
    noted = False
    for row, quantity in column.items():
        unit = match_unit(quantity.unit, units) if quantity.unit else usual_unit
        if unit is None:
            numbers.problems.append(table.problem("unit", unknown_unit(quantity.unit, units), row, key))
            continue
        sign: str | None = next(iter(quantity.readings))
        if quantity.is_ambiguous:
            sign = table.decimal or _settle(quantity, unit, units[unit], plausible, column_sign, table_sign)
            if sign is None:
                message = _two_ways(table.text(row, key), quantity, unit)
                numbers.problems.append(table.problem("ambiguous-number", message, row, key))
                continue
            if not (noted or table.decimal):
                noted = True
                numbers.notes.append(
                    tr(
                        "{place}: “{text}” was read as {value} {unit}, and others like it likewise.",
                        place=table.sheet.where(row, table.positions[key]),
                        text=table.text(row, key),
                        value=number(quantity.readings[sign]),
                        unit=unit,
                    )
                )
        value, given_in[row] = quantity.readings[sign or "."], unit
        # Rounding makes 1250 m the very same number as 1.25 km.
        values[row] = value if units[unit] == 1 else float(f"{value * units[unit]:.14g}")


def _evident_sign(found: Iterable[Quantity]) -> str | None:
    signs = {next(iter(quantity.readings)) for quantity in found if len(quantity.readings) == 1}
    return signs.pop() if len(signs) == 1 else None


def _settle(
    quantity: Quantity,
    unit: str,
    size: float,
    plausible: tuple[float, float] | None,
    column_sign: str | None,
    table_sign: str | None,
) -> str | None:
    low, high = plausible or (-float("inf"), float("inf"))
    fitting = [sign for sign, value in quantity.readings.items() if low <= value * size <= high]
    evident = column_sign or table_sign
    if len(fitting) == 1:
        return fitting[0] if column_sign in (None, fitting[0]) else None
    if evident and not column_sign and unit in _COUNTED_WHOLE and abs(quantity.readings[evident]) < 1000:
        return None
    return evident


def _two_ways(text: str, quantity: Quantity, unit: str) -> str:
    small, large = sorted(quantity.readings.values(), key=abs)
    return tr(
        "“{text}” is ambiguous: {small} or {large} {unit}? Choose the decimal sign, or retype the cell.",
        text=text,
        small=small,
        large=large,
        unit=unit,
    )


def _not_a_number(table: ParsedTable, row: int, key: str) -> str:
    if isinstance(table.cell(row, key), DateText):
        return tr("The spreadsheet made a date of this cell. Format it as a number and type it again.")
    if is_error(table.cell(row, key)):
        return failed_formula(table.text(row, key))
    return tr("“{text}” is not a number. Type one.", text=table.text(row, key)[:40])


def failed_formula(text: str) -> str:
    return tr("Its formula gives no value ({text}). Mend or recalculate it, and save again.", text=text)


def unknown_unit(text: str, units: Units) -> str:
    return tr("“{text}” is not a unit of this column. Use one of: {units}.", text=text, units=", ".join(units) or "–")
