"""A maker's time-current points, from any table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from faultdesk.files.tables.headings import WantedColumn
from faultdesk.files.tables.numbers import read_numbers
from faultdesk.files.tables.quantities import CURRENT, TIME, match_unit, parse_quantity
from faultdesk.files.tables.sheets import CellGrid
from faultdesk.files.tables.table import Choices, ParsedTable, find_table
from faultdesk.i18n import msg, tr
from faultdesk.model.problems import Problem, StudyError, raise_errors

Points = tuple[tuple[float, float], ...]

MOST_POINTS = 10_000
_TIME_WORDS = ("time", "waktu", "t", "minimum", "min", "maximum", "max", "total", "s", "ms")
CURVE_COLUMNS = (
    WantedColumn(
        "current", msg("Current"), ("current", "arus", "i", "amps", "amperes", "ampere"), CURRENT, True, (0, 5e5),
        ("fault", "gangguan", "prospective", "rms", "a", "ka"),
    ),
    WantedColumn(
        "time", msg("Time"), ("time", "waktu", "t", "seconds", "detik", "melting", "melt", "lebur", "pre arcing"), TIME,
        True, (0, 100_000), (*_TIME_WORDS, "trip", "operating", "kerja"),
    ),
    WantedColumn(
        "clearing", msg("Clearing time"), ("clearing", "clear", "pemutusan", "putus"), TIME, False, (0, 100_000),
        _TIME_WORDS[:-2],
    ),
)  # fmt: skip


@dataclass(frozen=True)
class CurvePoints:
    points: Points
    """Amperes and seconds, by rising current."""
    clearing_points: Points
    notes: tuple[str, ...]
    """What was guessed or left out."""


def find_curve_table(sheets: Sequence[CellGrid], choices: Choices) -> ParsedTable:
    table = find_table(sheets, CURVE_COLUMNS, choices)
    if table.positions.keys() == {"current", "clearing"} and "time" not in choices.positions:
        positions = {**choices.positions, "time": table.positions["clearing"], "clearing": None}
        return find_table(sheets, CURVE_COLUMNS, replace(choices, positions=positions))
    if not table.positions:
        # Without headings, two columns of numbers are current and time unless their units say otherwise.
        for row, cells in enumerate(table.sheet.rows[:100]):
            found = {k: quantity for k, cell in enumerate(cells) if (quantity := parse_quantity(cell))}
            if len(found) == 2:
                first, second = found
                order = (second, first) if match_unit(found[first].unit, TIME) else (first, second)
                guess = dict(zip(("current", "time"), order, strict=True))
                return find_table([table.sheet], CURVE_COLUMNS, replace(choices, header_row=row - 1, positions=guess))
    return table


def points_of(table: ParsedTable) -> CurvePoints:
    table.require_columns()
    if len(table.rows) > MOST_POINTS:
        raise StudyError(Problem("too-large", tr("A curve has at most {limit} points.", limit=MOST_POINTS)))
    numbers = read_numbers(table)
    raise_errors(numbers.problems)
    curves: dict[str, list[tuple[float, float]]] = {"time": [], "clearing": []}
    for row in table.rows:
        amps, times = numbers.get(row, "current"), {key: numbers.get(row, key) for key in curves}
        given = {key: seconds for key, seconds in times.items() if seconds is not None}
        if amps is None or not given or min(amps, *given.values()) <= 0:
            raise StudyError(table.problem("bad-point", tr("A point needs a current and a time above zero."), row))
        for key, seconds in given.items():
            curves[key].append((amps, seconds))
    if len(curves["time"]) < 2:
        raise StudyError(Problem("bad-point", tr("A curve needs at least two points.")))
    points, clearing = (tuple(sorted(curve, key=lambda point: (point[0], -point[1]))) for curve in curves.values())
    return CurvePoints(points, clearing, (*table.guesses(), *numbers.notes, *table.left_out()))
