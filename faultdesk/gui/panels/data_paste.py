"""Turns cells pasted from a spreadsheet into one edit. If any cell is bad, nothing changes."""

import csv
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from faultdesk.files.tables.csv_writer import from_text
from faultdesk.files.tables.quantities import Quantity, match_unit, parse_quantity, units_like
from faultdesk.gui.forms.element_edits import edit_elements
from faultdesk.gui.forms.field_text import field_label, read_value
from faultdesk.gui.forms.form_field import Values
from faultdesk.gui.forms.load_fields import load_fields, with_powers
from faultdesk.gui.panels.data_buses import with_their_buses
from faultdesk.gui.panels.data_model import column_heading
from faultdesk.i18n import LANGUAGES, tr, using_language
from faultdesk.model import catalogue
from faultdesk.model.conductors import new_line_values
from faultdesk.model.editing.edits import fresh_name
from faultdesk.model.editing.new_equipment import new_element, next_name
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.fields import FieldSpec, field_specs
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import MOST_BUSES, Study
from faultdesk.model.validation import build

_MOST_PROBLEMS = 20


@dataclass
class Block:
    """Cells, and where they go."""

    specs: Sequence[FieldSpec]
    rows: list[list[str]]
    targets: list[str | None] = field(default_factory=list)
    """The element that each row changes. None adds one."""


def split_cells(text: str) -> list[list[str]]:
    """Only tabs part cells, so that a column of decimal commas stays one column."""
    try:
        rows = list(csv.reader(io.StringIO(text.rstrip("\r\n"), newline=""), delimiter="\t", strict=True))
    except csv.Error:
        rows = [line.split("\t") for line in text.rstrip("\r\n").splitlines()]
    if len(rows) > MOST_BUSES:
        raise _refusal(tr("That is more than {limit} rows. Paste fewer.", limit=MOST_BUSES))
    return [[from_text(cell.strip()) for cell in row] or [""] for row in rows]


def place_block(
    cells: list[list[str]], specs: Sequence[FieldSpec], column: int, below: Sequence[Element], every: Sequence[Element]
) -> Block:
    """From `column` and the first of `below` onwards. A row of headings chooses the columns, and names the rows."""
    metered = [field.spec for field in load_fields()] if field_specs(Load)["mw"] in specs else []
    named = _columns_named(cells[0], [*specs, *metered])
    rows = cells[1:] if named else cells
    chosen = named or specs[column:]
    if any(any(row[len(chosen) :]) for row in rows):
        raise _refusal(tr("There are more columns to paste than the table has from here. Start further left."))
    names = [spec.name for spec in chosen]
    if named and "id" in names:
        known, rows = {element.id for element in every}, [row for row in rows if any(row)]
        ids = ["".join(row[names.index("id") :][:1]) for row in rows]
        if len(set(ids) & known) != sum(name in known for name in ids):
            raise _refusal(tr("A name comes twice in the pasted rows. Give each row its own."))
        return Block(chosen, rows, [name if name in known else None for name in ids])
    rows = rows[: len(below)] + [row for row in rows[len(below) :] if any(row)]
    return Block(chosen, rows, [below[k].id if k < len(below) else None for k in range(len(rows))])


def _columns_named(headings: Sequence[str], specs: Sequence[FieldSpec]) -> list[FieldSpec]:
    known = {spec.name: spec for spec in specs}
    for code in LANGUAGES:
        with using_language(code):
            known |= {text.casefold(): spec for spec in specs for text in (field_label(spec), column_heading(spec))}
    found = [known.get(heading.casefold()) for heading in headings]
    strangers = [heading for heading, spec in zip(headings, found, strict=True) if spec is None]
    if strangers and len(found) - len(strangers) >= 2:
        raise _refusal(
            tr("This table has no column “{name}”. Correct that heading, or paste without headings.", name=strangers[0])
        )
    return [] if strangers else [spec for spec in found if spec]


def first_ambiguous(block: Block) -> tuple[str, Quantity] | None:
    """A number such as 1.250, which is 1.25 to some and 1250 to others."""
    for row in block.rows:
        for spec, text in zip(block.specs, row, strict=False):
            if spec.kind in ("number", "whole") and (found := parse_quantity(text)) and found.is_ambiguous:
                return text, found
    return None


def pasted(study: Study, kind: type[Element], block: Block, decimal_sign: str) -> Study:
    """`decimal_sign` settles the numbers that read two ways."""
    changes: dict[str, Values] = {}
    added: list[Element] = []
    problems: list[Problem] = []
    make = _maker(study, kind)
    for position, (row, target) in enumerate(zip(block.rows, block.targets, strict=True), start=1):
        try:
            values = _row_values(block.specs, row, decimal_sign, is_new=target is None)
            if kind is Load:
                values = _load_values(study, target, values)
            if target is None:
                added.append(make(values))
            else:
                study.get(Element, target).changed(**values)
                changes[target] = changes.get(target, {}) | values
        except StudyError as refusal:
            problems += [_in_row(kind, position, problem) for problem in refusal.problems]
            if len(problems) >= _MOST_PROBLEMS:
                break
    if problems:
        raise StudyError(problems)
    if kind is Line:
        study, changes, added = with_their_buses(study, changes, added)
    return edit_elements(study, changes, added)


def _load_values(study: Study, target: str | None, values: Values) -> Values:
    if target is not None:
        return with_powers(study, study.get(Load, target), values)
    stored = with_powers(study, Load(id="-", bus=values.get("bus", ""), mw=0.0), values)
    is_assumed = "mvar" in stored and "mvar" not in values and "power_factor" not in values
    return stored | {"assumed": ("mvar",)} if is_assumed else stored


def _row_values(specs: Sequence[FieldSpec], row: Sequence[str], decimal_sign: str, is_new: bool) -> Values:
    values = {}
    cells = list(zip(specs, row, strict=False))
    is_listed = any(spec.name == "conductor" and catalogue.find("conductors", text) for spec, text in cells)
    for spec, text in cells:
        try:
            # Beside a catalogue name, an empty cell stands for the catalogue's value.
            if text or not (is_new or is_listed):
                values[spec.name] = _cell_value(spec, text, decimal_sign)
        except ValueError as unreadable:
            raise StudyError(Problem("bad-field", str(unreadable), field=spec.name)) from None
    return values


def _cell_value(spec: FieldSpec, text: str, decimal_sign: str) -> Any:
    if not text and not spec.required:
        return None if spec.optional else spec.default
    if spec.kind in ("number", "whole") and (found := parse_quantity(text)):
        units = units_like(spec.about.unit)
        unit = match_unit(found.unit, units) if found.unit else spec.about.unit
        if unit is not None:
            value = found.readings[decimal_sign] if found.is_ambiguous else next(iter(found.readings.values()))
            value = value if units[unit] == 1 else float(f"{value * units[unit]:.14g}")
            return int(value) if spec.kind == "whole" and value.is_integer() else value
    return read_value(spec, text)


def _maker(study: Study, kind: type[Element]) -> Callable[[Values], Element]:
    """A needed value that the paste lacks gets a typical one, marked as assumed."""
    taken, last_name = set(study.elements), next_name(study, kind)
    needed = [spec.name for spec in field_specs(kind).values() if spec.required and not spec.about.ref]
    buses_only = Study().replace(buses=study.buses, frequency_hz=study.frequency_hz)

    def make(values: Values) -> Element:
        nonlocal last_name
        if "id" not in values:
            last_name = fresh_name(taken, last_name)
            values = values | {"id": last_name}
        taken.add(values["id"])
        loose = {spec.name: "" for spec in field_specs(kind).values() if spec.required and spec.about.ref}
        if kind is Line:
            values = new_line_values(values, study.frequency_hz)
        if lacking := [name for name in needed if name not in values]:
            wiring = {name: values[name] for name in kind.bus_fields if name in values}
            typical = new_element(buses_only, kind, id=values["id"], **wiring)
            values = values | {name: getattr(typical, name) for name in lacking} | {"assumed": tuple(lacking)}
        return build(kind, loose | values)

    return make


def _in_row(kind: type[Element], position: int, problem: Problem) -> Problem:
    spec = field_specs(kind).get(problem.field)
    where = tr("Pasted row {row}, {field}", row=position, field=field_label(spec) if spec else problem.field)
    return Problem(problem.code, f"{where}: {problem.message}")


def _refusal(message: str) -> StudyError:
    return StudyError(Problem("paste", message))
