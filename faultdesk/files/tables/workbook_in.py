"""Reads a study from a workbook with one sheet for each kind, as exported or as someone filled it in."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from faultdesk.files.importing.builder import refuse_many_buses
from faultdesk.files.notes import Imported, NoteList
from faultdesk.files.plain_json import parse_json
from faultdesk.files.tables import workbook_layout as layout
from faultdesk.files.tables.headings import WantedColumn, words_of
from faultdesk.files.tables.numbers import Numbers, failed_formula, read_numbers
from faultdesk.files.tables.quantities import is_nothing, units_like
from faultdesk.files.tables.sheets import CellGrid, DateText, cell_text, is_error
from faultdesk.files.tables.table import Choices, ParsedTable, find_table
from faultdesk.files.tables.workbook_layout import SheetLayout, child_sheets, sheet_layouts
from faultdesk.i18n import tr, using_language
from faultdesk.model.conductors import new_line_values
from faultdesk.model.editing.edits import follow_names
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.fields import FieldSpec
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.progress import Progress, no_progress
from faultdesk.resource_files import resource_path

_MOST_PROBLEMS = 200
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "ya", "benar"), True) | dict.fromkeys(
    ("false", "no", "n", "0", "tidak", "salah"), False
)


def _spellings(*english: str) -> tuple[str, ...]:
    with using_language("id"):
        return (*english, *map(tr, english))


@cache
def _released_headings() -> dict[str, dict[str, list[str]]]:
    held: dict[str, dict[str, list[str]]] = json.loads(resource_path("released_headings.json").read_bytes())
    return held


def _released(sheet_name: str, field: str = "") -> list[str]:
    """What releases have called a column, or without `field` its sheet. Labels are reworded, but workbooks stay."""
    return _released_headings().get(sheet_name, {}).get(field, [])


def _layout_of(sheet: CellGrid) -> SheetLayout | None:
    for candidate in sheet_layouts():
        kind = candidate.record_type
        names = _spellings(candidate.name, *((kind.noun, kind.plural) if issubclass(kind, Element) else ()))
        if words_of(sheet.name) in map(words_of, (*names, *_released(candidate.name))):
            return candidate
    return None


def is_study_workbook(sheets: Sequence[CellGrid]) -> bool:
    return any(found.name == "buses" for sheet in sheets if (found := _layout_of(sheet)))


def read_workbook(sheets: Sequence[CellGrid], decimal: str | None = None, progress: Progress = no_progress) -> Imported:
    return _Reader(sheets, decimal).read(progress)


def _column(sheet_name: str, spec: FieldSpec) -> WantedColumn:
    about = spec.about
    units = units_like(about.unit) if spec.kind in ("number", "whole") else None
    names = (spec.name, *_released(sheet_name, spec.name), *_spellings(about.label))
    return WantedColumn(spec.name, about.label, names, units, spec.required, about.plausible)


class _Reader:
    def __init__(self, sheets: Sequence[CellGrid], decimal: str | None) -> None:
        self.decimal, self.notes = decimal, NoteList()
        self.frequency_hz = Study().frequency_hz
        self.problems: list[Problem] = []
        self.sheets: dict[str, CellGrid] = {}
        self.long_texts: list[str] = []
        self.children: dict[tuple[str, str], list[tuple[Any, Problem]]] = defaultdict(list)
        """By owner and field: each record, and what to say if that owner does not exist."""
        self.taken_ids: dict[str, set[str]] = defaultdict(set)
        for sheet in sheets:
            found = _layout_of(sheet)
            if not any(cell != "" for row in sheet.rows for cell in row) or sheet.name == "guide":
                continue
            if sheet.name == layout.LONG_TEXTS:
                self.long_texts = ["".join(cell_text(cell)[1:-1] for cell in row) for row in sheet.rows]
            elif found and found.name not in self.sheets:
                self.sheets[found.name] = sheet
            else:
                self.notes.add("left-out", tr("Sheet “{sheet}” is not used.", sheet=sheet.name))

    def read(self, progress: Progress) -> Imported:
        data: dict[str, Any] = {}
        # Stages and faults come first, so that their owners can be made whole.
        layouts = sorted(sheet_layouts(), key=lambda sheet: not (sheet.is_list and not sheet.path))
        for done, sheet in enumerate(layouts):
            progress(done / len(layouts))
            records = list(self._records(sheet)) if sheet.name in self.sheets else []
            if records and sheet.record_type is Study:
                data |= {name: getattr(records[0], name) for name in sheet.specs}
                self.frequency_hz = data["frequency_hz"]
            elif records and sheet.path:
                holder = data.setdefault(sheet.path[0], {}) if len(sheet.path) > 1 else data
                holder[sheet.path[-1]] = tuple(records) if sheet.is_list else records[0]
        raise_errors(self.problems[:_MOST_PROBLEMS])
        raise_errors(orphan for rows in self.children.values() for _, orphan in rows)
        return Imported(self._with_names_matched(build(Study, data)), self.notes.all())

    def _records(self, sheet: SheetLayout) -> Iterator[Any]:
        columns = [_column(sheet.name, spec) for spec in sheet.specs.values()]
        table = find_table([self.sheets[sheet.name]], columns, Choices(decimal=self.decimal), any_length=True)
        if not table.rows:
            return
        from_catalogue = ("r1_ohm_km", "x1_ohm_km") if "conductor" in table.positions else ()
        table.require_columns([c.key for c in columns if c.required and c.key not in from_catalogue])
        table.refuse_shared([spec.name for spec in sheet.specs.values() if spec.about.unit in ("km", "MW", "Mvar")])
        if sheet.name == "buses":
            refuse_many_buses(len(table.rows))
        if len(table.rows) > 1 and not sheet.is_list:
            raise StudyError(table.problem("syntax", tr("This sheet takes one row. Remove the others."), table.rows[1]))
        numbers = read_numbers(table, words=(layout.UNKNOWN,))
        self.problems += numbers.problems
        for text in numbers.notes:
            self.notes.add("guessed", text)
        for text in table.left_out():
            self.notes.add("left-out", f"{table.sheet.name}: {text}")
        for row in table.rows if not self.problems else ():
            try:
                yield self._record(sheet, table, numbers, row)
            except StudyError as refusal:
                self.problems += [
                    table.problem(p.code, str(replace(p, element="", case="")), row, p.field.split(" ")[0])
                    for p in refusal.problems
                ]
                if len(self.problems) >= _MOST_PROBLEMS:
                    return

    def _record(self, sheet: SheetLayout, table: ParsedTable, numbers: Numbers, row: int) -> Any:
        values = {
            name: self._value(sheet.specs[name], table, numbers, row)
            for name in table.positions
            if not is_nothing(table.cell(row, name))
        }
        if sheet.is_list and not sheet.path:
            owner, field = values.pop("device", None) or values.pop("case", ""), values.pop("list", "faults")
            orphan = table.problem(
                "unknown-id", tr("No row of another sheet has “{name}” with {field}.", name=owner, field=field), row
            )
            self.children[owner, field].append((build(sheet.record_type, values), orphan))
            return None
        if sheet.record_type is Line and not values.keys() >= {"r1_ohm_km", "x1_ohm_km"}:
            values = new_line_values(values, self.frequency_hz)
        for field in child_sheets(sheet.record_type):
            values[field] = tuple(child for child, _ in self.children.pop((values.get("id", ""), field), ()))
        record = build(sheet.record_type, values)
        if "id" in values:
            taken = self.taken_ids["" if isinstance(record, Element) else sheet.name]
            if values["id"] in taken:
                raise StudyError(
                    Problem("repeated-id", tr("This id is used more than once. Give each its own name."), field="id")
                )
            taken.add(values["id"])
        return record

    def _value(self, spec: FieldSpec, table: ParsedTable, numbers: Numbers, row: int) -> Any:
        cell = table.cell(row, spec.name)
        text = cell_text(cell)
        if isinstance(cell, DateText) and spec.name != "date":
            message = tr("The spreadsheet made a date of this name. Format it as text and type it again.")
            raise StudyError(Problem("bad-field", message, field=spec.name))
        if is_error(cell):
            raise StudyError(Problem("bad-field", failed_formula(text), field=spec.name))
        if spec.optional and text.lower() == layout.UNKNOWN:
            return None
        if spec.kind in ("number", "whole"):
            value = numbers.get(row, spec.name)
            return int(value) if spec.kind == "whole" and value is not None and value.is_integer() else value
        if spec.kind == "flag":
            return _FLAGS.get(text.lower(), text)
        if spec.kind == "choice":
            return next((choice for choice in spec.choices if str(choice).lower() == text.lower()), text)
        if (long := re.fullmatch(rf"{layout.LONG_MARK}(\d{{1,6}})", text)) and int(long[1]) <= len(self.long_texts):
            text = self.long_texts[int(long[1]) - 1]
        if spec.kind == "other" or re.fullmatch(r'"(?:[^"\\]|\\.)*"', text):
            try:
                return parse_json(text)
            except StudyError:
                message = tr('Write it as in a study file, such as ["a", "b"] or [[100, 0.5], [200, 0.1]].')
                raise StudyError(Problem("bad-field", message, field=spec.name)) from None
        if spec.name == "vector_group" and (high := re.match(r"[yz]n?(?=[yzd])|d", text.lower())):
            return high[0].upper() + text[high.end() :].lower()
        return text

    def _with_names_matched(self, study: Study) -> Study:
        """A reference in the wrong letter case means the one element that it can."""
        spellings = defaultdict(list)
        for name in study.elements:
            spellings[name.casefold()].append(name)
        used = {name for element in study.all_elements() for name in element.terminals}
        used |= {name for device in study.devices for name in (device.bus, device.branch)}
        used |= {name for case in study.cases for fault in case.faults for name in fault.places}
        meant = {
            name: known[0] for name in used - study.elements.keys() if len(known := spellings[name.casefold()]) == 1
        }
        if not meant:
            return study
        self.notes.add("guessed", tr("Names were matched whatever their letter case."), *sorted(meant))
        return follow_names(study, meant)
