"""Finds a list of sections among sheets, and settles its units from the evidence or asks for them."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import replace

from faultdesk.files.tables.headings import words_of
from faultdesk.files.tables.numbers import Numbers, quantities, read_numbers, unknown_unit
from faultdesk.files.tables.quantities import LENGTH, is_nothing, match_unit
from faultdesk.files.tables.section_columns import IMPEDANCE_KEYS, SECTION_COLUMNS
from faultdesk.files.tables.sheets import CellGrid, cell_text
from faultdesk.files.tables.table import Choices, ParsedTable, find_table
from faultdesk.i18n import tr
from faultdesk.model.problems import StudyError

_NEED_A_STATED_UNIT = ("load", "reactive_load", "c1_nf_km", "c0_nf_km")
_USUAL_X_OHM_KM = (0.05, 1.0)
_HIGHEST_KV = 1200
_IMPERIAL = re.compile(r"\b(?:k?ft|feet|foot|miles?)\b", re.IGNORECASE)
_PER_UNIT = re.compile(r"\b(?:p\.?u|per[ -]unit)\b", re.IGNORECASE)


def find_section_table(sheets: Sequence[CellGrid], choices: Choices) -> ParsedTable:
    table = find_table(sheets, SECTION_COLUMNS, choices)
    kept = {key: k for key, k in table.positions.items() if key in choices.positions or _bears_out(table, key)}
    return _without_tall_rows(replace(table, positions=kept))


def _bears_out(table: ParsedTable, key: str) -> bool:
    """Whether a column is what its heading suggests. A "Unit" is often an office, and a load may be in amperes."""
    if key == "length_unit":
        words = {table.text(row, key) for row in table.rows}
        is_needed = "length" not in table.units and not all(q.unit for q in quantities(table, "length").values())
        is_filled = not all(map(is_nothing, words))
        return "length" in table.positions and ((is_needed and is_filled) or any(match_unit(w, LENGTH) for w in words))
    return key not in _NEED_A_STATED_UNIT or bool(match_unit(table.units.get(key, ""), table.columns[key].units or {}))


def _without_tall_rows(table: ParsedTable) -> ParsedTable:
    """A section whose every cell is merged down two rows is still one section."""
    if not table.sheet.merged:
        return table
    again = {
        row
        for row in table.rows
        if table.is_shared(row, "from")
        and all(table.is_shared(row, key) or is_nothing(table.cell(row, key)) for key in table.positions)
    }
    rows = [row for row in table.rows if row not in again]
    return replace(table, rows=rows, passed_over=sorted((*table.passed_over, *again)))


def guessed_units(table: ParsedTable) -> dict[str, str | None]:
    """For length, voltage and impedances, where their headings name none. None where the user must say."""
    impedance = _guessed_impedance_unit(table)
    in_volts = any(min(found.readings.values()) > _HIGHEST_KV for found in quantities(table, "kv").values())
    return {"length": _guessed_length_unit(table), "kv": "V" if in_volts else "kV"} | dict.fromkeys(
        IMPEDANCE_KEYS, impedance
    )


def section_numbers(table: ParsedTable) -> tuple[Numbers, dict[str, str]]:
    """The table's numbers, and the units that were guessed for them."""
    guessed = guessed_units(table)
    for key in (key for key, unit in guessed.items() if not (unit or key in table.units) and key in table.positions):
        if key == "length":
            message = tr("These lengths could be metres or kilometres. Choose the unit, or put it in the heading.")
            raise StudyError(table.problem("ambiguous-unit", message, max(table.header_row, 0), key))
        message = tr("Is this in ohms per km, in ohms for the whole section, or in per unit? Choose the unit.")
        raise StudyError(table.problem("impedance-unit", message, max(table.header_row, 0), key))
    units = {key: unit for key, unit in guessed.items() if unit}
    row_units = {"length": _row_units(table)} if table.positions.keys() >= {"length", "length_unit"} else {}
    return read_numbers(table, units, row_units=row_units), units


def _row_units(table: ParsedTable) -> dict[int, str]:
    units = {row: table.text(row, "length_unit") for row in table.rows}
    units = {row: unit for row, unit in units.items() if not is_nothing(unit)}
    for row, length in quantities(table, "length").items():
        other = length.unit or table.units.get("length")
        if row in units and not match_unit(units[row], LENGTH):
            raise StudyError(table.problem("unit", unknown_unit(units[row], LENGTH), row, "length_unit"))
        if other and row in units and match_unit(other, LENGTH) != match_unit(units[row], LENGTH):
            message = tr("It says “{text}”, but the length is in {unit}. Correct one.", text=units[row], unit=other)
            raise StudyError(table.problem("two-units", message, row, "length_unit"))
    return units


def _above_the_data(table: ParsedTable) -> str:
    return " ".join(cell_text(cell) for cells in table.sheet.rows[: min(table.rows, default=0)] for cell in cells)


def _guessed_length_unit(table: ParsedTable) -> str | None:
    """From the sizes alone. None where they would suit both metres and kilometres."""
    sizes = [
        min(found.readings.values())
        for row, found in quantities(table, "length").items()
        if not found.unit and is_nothing(table.cell(row, "length_unit"))
    ]
    if sizes and ("length_unit" in table.positions or _IMPERIAL.search(_above_the_data(table))):
        return None
    if not sizes or (max(sizes) < 50 and statistics.median(sizes) < 15):
        return "km"
    return "m" if max(sizes) > 300 or (statistics.median(sizes) >= 50 and all(s % 1 == 0 for s in sizes)) else None


def _guessed_impedance_unit(table: ParsedTable) -> str | None:
    present = [key for key in IMPEDANCE_KEYS if key in table.positions]
    if stated := {match_unit(table.units[k], table.columns[k].units or {}) for k in present if k in table.units}:
        return stated.pop() if len(stated) == 1 else None
    if all(found.unit for key in present for found in quantities(table, key).values()):
        return "Ω/km"
    return "Ω/km" if _looks_per_km(table) else None


def _looks_per_km(table: ParsedTable) -> bool:
    """A reactance per km has its usual size, and does not grow with the length."""
    if "length" not in table.positions or _PER_UNIT.search(_above_the_data(table)):
        return False
    length_units = {table.units.get("length", ""), *(table.text(row, "length_unit") for row in table.rows)}
    if any(match_unit(unit, LENGTH) in ("mi", "ft", "kft") for unit in length_units):
        return False
    lengths, reactances = (
        {row: min(found.readings.values()) for row, found in quantities(table, key).items()}
        for key in ("length", "x1_ohm_km")
    )
    pairs = {(x, lengths[row]) for row, x in reactances.items() if x > 0 and lengths.get(row, 0) > 0}
    sizes, ratios = {x for x, _ in pairs}, [x / length for x, length in pairs]
    if not pairs or min(sizes) < _USUAL_X_OHM_KM[0] or max(sizes) > _USUAL_X_OHM_KM[1]:
        return False
    if max(ratios) * min(sizes) < max(sizes) * min(ratios):
        return False
    # X1 is our own heading for ohms per km. Any other must show one reactance on several lengths.
    position = table.positions["x1_ohm_km"]
    words = words_of("".join(table.headings[position : position + 1]))
    return words in ((), ("x1",)) or words[-1] == "km" or len(sizes) <= len(pairs) / 2
