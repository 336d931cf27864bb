"""The one reader of untidy tables: finds the headings, the units and the rows, and says what it guessed."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, takewhile

from faultdesk.files.tables.archive_limits import refuse_many_rows
from faultdesk.files.tables.headings import WantedColumn, match_heading, match_row
from faultdesk.files.tables.quantities import is_nothing, match_unit, parse_quantity
from faultdesk.files.tables.sheets import Cell, CellGrid, cell_text, column_letters, tidy_text
from faultdesk.i18n import msg, tr
from faultdesk.model.problems import Problem, StudyError

_ROWS_TO_SEARCH = 60
_COLUMNS_TO_SEARCH = 200
_WHOLE = re.compile(r"\d+\.0")
_REMARK = re.compile(r"^[#*`]|:|,$| .+ ")
_TOTAL = re.compile(r"(?:sub|grand)?[ -]?(?:total|jumlah|jml|sum)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Choices:
    """The user's corrections. What is not given is guessed."""

    sheet: str | None = None
    header_row: int | None = None
    """From 0. -1: there is none."""
    positions: Mapping[str, int | None] = field(default_factory=dict)
    """By column key. None: the table has no such column."""
    units: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    ignored: Collection[int] = ()
    """The positions of columns that the user says do not matter."""


@dataclass(frozen=True)
class ParsedTable:
    sheet: CellGrid
    columns: Mapping[str, WantedColumn]
    header_row: int
    headings: Sequence[str]
    positions: Mapping[str, int]
    units: Mapping[str, str]
    """Those that a heading or the user gave, as typed."""
    rows: Sequence[int]
    """Those that hold data."""
    passed_over: Sequence[int]
    """Totals, remarks and repeated headings among the data."""
    decimal: str | None
    ignored: Collection[int] = ()

    def cell(self, row: int, key: str) -> Cell:
        return self.cell_at(row, self.positions[key]) if key in self.positions else ""

    def cell_at(self, row: int, position: int) -> Cell:
        """A cell that is merged down several rows counts on each."""
        return self.sheet.cell(self._top_row(row, position), position)

    def _top_row(self, row: int, position: int) -> int:
        top = self.sheet.merged.get((row, position), (row,))[0]
        return top if top > self.header_row else row

    def is_shared(self, row: int, key: str) -> bool:
        """Whether its value comes from a merged cell that starts on an earlier row."""
        return key in self.positions and self._top_row(row, self.positions[key]) < row and self.cell(row, key) != ""

    def refuse_shared(self, keys: Collection[str]) -> None:
        """For quantities that add up, such as lengths."""
        for key in keys if self.sheet.merged else ():
            for row in (row for row in self.rows if self.is_shared(row, key)):
                message = tr("One merged cell covers several rows. Is it their total? Give each row its own value.")
                raise StudyError(self.problem("merged", message, row, key))

    def text(self, row: int, key: str) -> str:
        text = tidy_text(self.cell(row, key))
        return text[:-2] if text.endswith(".0") and key in self._whole_numbered else text

    @cached_property
    def _whole_numbered(self) -> set[str]:
        """The columns of names that a program wrote as 1.0, 2.0 and so on."""
        named = (key for key in self.positions if not self.columns[key].units)
        return {key for key in named if all(_WHOLE.fullmatch(str(self.cell(row, key))) for row in self.rows)}

    def problem(self, code: str, message: str, row: int, key: str = "") -> Problem:
        return replace(self.sheet.problem(code, message, row, self.positions.get(key)), keys=(key,))

    def heading(self, position: int) -> str:
        text = self.headings[position] if position < len(self.headings) else ""
        return f"{column_letters(position)} “{text}”" if text else column_letters(position)

    def unused_positions(self) -> list[int]:
        filled = {k for row in self.rows for k, cell in enumerate(self.sheet.rows[row]) if cell != ""}
        return sorted(filled.difference(self.positions.values()))

    def guesses(self, guessed_units: Mapping[str, str] | None = None) -> list[str]:
        """Which column was taken for what, and in which unit."""
        notes = [self.sheet.note] if self.sheet.note else []
        for key, position in self.positions.items():
            column, heading = self.columns[key], self.heading(position)
            if self.sheet.merged and any(self.is_shared(row, key) for row in self.rows):
                notes.append(tr("Column {column}: a merged cell counts on each of its rows.", column=heading))
            if not column.units:
                notes.append(tr("{name}: column {column}.", name=tr(column.label), column=heading))
                continue
            if f"{key}_unit" in self.positions:
                wording = msg("{name}: column {column}, in each row's own unit.")
            elif key in self.units:
                wording = msg("{name}: column {column}, in {unit}.")
            elif all(found.unit for row in self.rows if (found := parse_quantity(self.cell(row, key)))):
                wording = msg("{name}: column {column}, in each cell's own unit.")
            else:
                wording = msg("{name}: column {column}. It names no unit, so {unit} was taken.")
            typed = self.units.get(key) or (guessed_units or {}).get(key) or next(iter(column.units))
            notes.append(tr(wording, name=tr(column.label), column=heading, unit=match_unit(typed, column.units)))
        return notes

    def left_out(self) -> list[str]:
        notes = [tr("Column {column} is not used.", column=self.heading(k)) for k in self.unused_positions()]
        for row in self.passed_over:
            content = " | ".join(cell_text(cell) for cell in self.sheet.rows[row] if cell != "")[:80]
            notes.append(
                tr("{place} is a total, heading or remark: “{text}”.", place=self.sheet.where(row), text=content)
            )
        return notes

    def require_columns(self, keys: Sequence[str] | None = None) -> None:
        """Those of `keys`, or else all that are marked as required."""
        wanted = [column.key for column in self.columns.values() if column.required] if keys is None else keys
        if missing := tuple(key for key in wanted if key not in self.positions):
            names = ", ".join(tr(self.columns[key].label) for key in missing)
            message = tr("No column was found for: {names}. Head the columns so, or choose them.", names=names)
            problem = self.sheet.problem("no-column", message, max(self.header_row, 0))
            raise StudyError(replace(problem, row=self.header_row, keys=missing))
        if len(set(self.positions.values())) < len(self.positions):
            raise StudyError(Problem("no-column", tr("One column is chosen for two purposes. Choose another.")))
        if self.sheet.delimiter == "," and self.header_row >= 0:
            width = max((k + 1 for k, heading in enumerate(self.headings) if heading), default=0)
            for row in self.rows:
                cells = self.sheet.rows[row]
                if len(cells) > len(self.sheet.rows[self.header_row]) and any(cells[width:]):
                    message = tr("It has more cells than headings. Put quotes round values with a decimal comma.")
                    raise StudyError(self.sheet.problem("syntax", message, row))


def find_table(
    sheets: Sequence[CellGrid], columns: Sequence[WantedColumn], choices: Choices, any_length: bool = False
) -> ParsedTable:
    """The table on the chosen sheet, or on the one whose headings fit best."""
    candidates = [sheet for sheet in sheets if choices.sheet is None or sheet.name.lower() == choices.sheet.lower()]
    if not candidates and sheets:
        names = ", ".join(f"“{sheet.name}”" for sheet in sheets)
        raise StudyError(Problem("no-sheet", tr("There is no such sheet. The file has: {names}.", names=names)))
    candidates = [sheet for sheet in candidates if any(cell != "" for row in sheet.rows for cell in row)]
    if not candidates:
        raise StudyError(Problem("empty", tr("The table is empty.")))
    headers = [(_find_header(sheet, columns, choices.header_row), sheet) for sheet in candidates]
    (_, header_row, depth), sheet = max(headers, key=lambda found: (found[0][0][0], not found[1].hidden))
    if not any_length:
        refuse_many_rows(row for row in sheet.rows if any(row))
    headings = _headings(sheet, header_row, depth, columns)
    guessed = match_row(headings, columns)
    chosen = {k for k in choices.positions.values() if k is not None} | {*choices.ignored}
    dropped = {k for key, k in guessed.items() if choices.positions.get(key, k) is None}
    merged = {key: k for key, k in guessed.items() if k not in chosen} | dict(choices.positions)
    positions = {c.key: k for c in columns if (k := merged.get(c.key)) is not None}
    units = {c.key: unit for c in columns if (unit := _heading_unit(headings, positions.get(c.key), c))}
    by_key = {column.key: column for column in columns}
    rows, passed_over = _data_rows(sheet, header_row, depth, by_key, positions)
    return ParsedTable(
        sheet, by_key, header_row, headings, positions, units | dict(choices.units), rows, passed_over, choices.decimal,
        dropped | {*choices.ignored},
    )  # fmt: skip


def _find_header(
    sheet: CellGrid, columns: Sequence[WantedColumn], chosen: int | None
) -> tuple[tuple[int, int], int, int]:
    """How well it fits, its row, and how many rows deep it is."""
    filled = (k for k, row in enumerate(sheet.rows) if any(cell != "" for cell in row))
    rows = list(islice(filled, _ROWS_TO_SEARCH)) if chosen is None else [k for k in (chosen,) if k < len(sheet.rows)]
    required = {column.key for column in columns if column.required}
    best = ((0, 0), -1, 1)
    for row in (row for row in rows if row >= 0):
        for depth in (1, 2) if _may_continue_heading(sheet, row + 1) else (1,):
            headings = _headings(sheet, row, depth, columns)
            found = match_row(headings, columns)
            with_units = sum(bool(_heading_unit(headings, found.get(c.key), c)) for c in columns)
            score = (len(required & found.keys()), len(found) + with_units)
            # A title just above the headings is not their first half.
            is_plainer = score == best[0] and (best[1], best[2], depth) == (row - 1, 2, 1)
            if score > best[0] or is_plainer or (chosen is not None and best[1] < 0):
                best = (score, row, depth)
        if required and best[0][0] == len(required) and best[1] < row:
            break
    return best if best[1] >= 0 or chosen is not None else ((0, 0), _row_of_words(sheet, rows), 1)


def _row_of_words(sheet: CellGrid, rows: Sequence[int]) -> int:
    """Where no heading is known: the fullest row above the first that is mostly data, or -1."""
    filled = {row: [cell for cell in sheet.rows[row] if cell != ""] for row in rows}
    above = takewhile(lambda row: len(filled[row]) < 3 or not any(map(parse_quantity, filled[row])), rows)
    worded = [row for row in above if len(filled[row]) > 2]
    return max(worded, key=lambda row: len(filled[row]), default=-1)


def _may_continue_heading(sheet: CellGrid, row: int) -> bool:
    cells = [cell for cell in sheet.rows[row] if cell != ""] if row < len(sheet.rows) else []
    return bool(cells) and not any(map(parse_quantity, cells))


def _headings(sheet: CellGrid, row: int, depth: int, columns: Sequence[WantedColumn]) -> list[str]:
    if row < 0:
        return []
    headings, ends = [], [column for column in columns if column.required and not column.units]
    for k in range(min(max(map(len, sheet.rows[row : row + depth])), _COLUMNS_TO_SEARCH)):
        # The upper half of a heading may be merged across the columns that it is over.
        upper = sheet.cell(*sheet.merged.get((row, k), (row, k))) if depth > 1 else sheet.cell(row, k)
        lower = tidy_text(sheet.cell(row + 1, k)) if depth > 1 else ""
        whole = tidy_text(f"{cell_text(upper)} {lower}")
        # A caption such as "110 kV circuits" may stand over "From".
        is_caption = match_row([lower], ends) and not match_row([whole], columns)
        headings.append(lower if is_caption else whole)
    return headings


def _heading_unit(headings: Sequence[str], position: int | None, column: WantedColumn) -> str:
    if position is None or position >= len(headings) or not column.units:
        return ""
    if match := match_heading(headings[position], column):
        return match.unit
    last_word = re.search(r"[^\s(\[_]+(?=[)\]]?$)", headings[position])
    return (match_unit(last_word[0], column.units) or "") if last_word else ""


def _data_rows(
    sheet: CellGrid, header_row: int, depth: int, columns: Mapping[str, WantedColumn], positions: Mapping[str, int]
) -> tuple[list[int], list[int]]:
    required = [(columns[key], k) for key, k in positions.items() if columns[key].required]
    if any(column.required and column.units and key not in positions for key, column in columns.items()):
        # Whole-section ohms stand in for a length.
        required += [(columns[key], k) for key, k in positions.items() if columns[key].units][:1]
    header = sheet.rows[header_row] if header_row >= 0 else None
    rows: list[int] = []
    passed_over: list[int] = []
    for row in range(header_row + depth, len(sheet.rows)):
        cells = sheet.rows[row]
        filled = [cell for cell in cells if not is_nothing(cell)]
        if filled:
            is_aside = cells == header or _is_aside(sheet, row, filled, required, first=not rows)
            (passed_over if is_aside else rows).append(row)
    return rows, passed_over


def _is_aside(
    sheet: CellGrid, row: int, filled: list[Cell], required: list[tuple[WantedColumn, int]], first: bool
) -> bool:
    """A total, a remark, or the row that numbers the columns. A row with data missing is none of these."""
    if first and len(filled) > 3 and all(cell_text(c).strip("()") == str(k) for k, c in enumerate(filled, start=1)):
        return True
    tops = {k: sheet.merged.get((row, k), (row,))[0] for _, k in required}
    names = [sheet.cell(tops[k], k) for column, k in required if not column.units]
    numbers = [sheet.cell(row, k) for column, k in required if column.units]
    if len(names) + len(numbers) < 2 or (not any(map(is_nothing, names)) and all(map(parse_quantity, numbers))):
        return False
    named = [cell for cell in names if not is_nothing(cell)]
    if any(isinstance(cell, str) and _TOTAL.match(cell) for cell in filled) and len(named) < max(len(names), 1):
        return True
    if not named and not any(map(parse_quantity, numbers)):
        return True
    is_bare_sum = len(names) > 1 and not named and all(map(parse_quantity, filled))
    return is_bare_sum or (
        len(filled) == 1 and not parse_quantity(filled[0]) and bool(_REMARK.search(cell_text(filled[0])))
    )
