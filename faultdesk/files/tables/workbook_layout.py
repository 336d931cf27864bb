"""Which sheets and columns a study's workbook has, and how a value sits in a cell. All derive from the model."""

import json
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any, get_origin

from faultdesk.files.study_file import to_plain
from faultdesk.files.tables.quantities import is_nothing
from faultdesk.files.tables.sheets import Cell, tidy_text
from faultdesk.i18n import msg
from faultdesk.model.cases import Fault
from faultdesk.model.drawing import Drawing
from faultdesk.model.fields import About, FieldSpec, Record, field_specs, record_type_within
from faultdesk.model.study import Study

UNKNOWN = "unknown"
"""For an empty value where a blank cell would mean the default."""
LONG_TEXTS = "long_texts"
LONG_MARK = "long_texts:"
MOST_CELL_CHARACTERS = 30_000


@dataclass(frozen=True)
class SheetLayout:
    name: str
    record_type: type[Record]
    path: tuple[str, ...]
    """From the study to its record or list. Empty for the study itself and for rows that belong to other rows."""
    is_list: bool
    specs: dict[str, FieldSpec]
    """The columns."""


def _key_spec(name: str, about: About, choices: tuple[str, ...] = ()) -> FieldSpec:
    return FieldSpec(name, about, "choice" if choices else "text", True, False, None, choices)


def _inner(record_type: type[Record]) -> dict[str, type[Record]]:
    found = {name: record_type_within(info.annotation) for name, info in record_type.model_fields.items()}
    return {name: inner for name, inner in found.items() if inner}


@cache
def child_sheets(record_type: type[Record]) -> dict[str, str]:
    """The fields whose entries are rows of another sheet, and that sheet."""
    sheets = {"Fault": "faults", "Stage": "stages"}
    return {
        name: sheets[inner.__name__]
        for name, inner in _inner(record_type).items()
        if inner.__name__ in sheets and get_origin(record_type.model_fields[name].annotation) is tuple
    }


def _columns(record_type: type[Record], without: Any) -> dict[str, FieldSpec]:
    specs = [spec for spec in field_specs(record_type).values() if spec.name not in without]
    rarely_typed = ("assumed", "in_service")
    return {spec.name: spec for spec in sorted(specs, key=lambda s: (s.name == "assumed", s.name in rarely_typed))}


@cache
def sheet_layouts() -> tuple[SheetLayout, ...]:
    sections = _inner(Study)
    layouts = [SheetLayout("study", Study, (), False, _columns(Study, sections))]
    later = []
    stage_lists: dict[str, type[Record]] = {}
    for name, kind in sections.items():
        if kind is Drawing:
            later += [SheetLayout(f"drawing_{n}", k, (name, n), True, _columns(k, ())) for n, k in _inner(kind).items()]
            continue
        is_list = get_origin(Study.model_fields[name].annotation) is tuple
        children = child_sheets(kind)
        (layouts if is_list else later).append(SheetLayout(name, kind, (name,), is_list, _columns(kind, children)))
        stage_lists |= {field: _inner(kind)[field] for field, sheet in children.items() if sheet == "stages"}
    stage = next(iter(stage_lists.values()))
    keys = {
        "device": _key_spec("device", About("Device", "", "The relay or recloser that the stage belongs to.")),
        "list": _key_spec("list", About("Stage list", "", "What the stage measures."), tuple(stage_lists)),
    }
    case = {"case": _key_spec("case", About("Case", "", "The case that the fault belongs to."))}
    children_after = {
        "sectionalisers": SheetLayout("stages", stage, (), True, keys | _columns(stage, ())),
        "cases": SheetLayout("faults", Fault, (), True, case | _columns(Fault, ())),
    }
    ordered = [each for layout in layouts for each in (layout, children_after.get(layout.name)) if each]
    return (*ordered, *later)


def to_cell(value: Any, spec: FieldSpec) -> Cell:
    if value is None:
        return "" if spec.default is None else UNKNOWN
    if isinstance(value, bool | float):
        return value
    if isinstance(value, int):
        return float(value)
    if spec.kind == "other":
        return quoted(to_plain(value)) if value != spec.default else ""
    text: str = value
    if not text:
        return "" if spec.default == "" else '""'
    # Reading tidies every cell, so text that tidying would alter travels in quotes.
    is_plain = tidy_text(text) == text and text.isprintable() and not is_nothing(text) and "_x" not in text
    return text if is_plain and not text.startswith(('"', "#", LONG_MARK)) and text != UNKNOWN else quoted(text)


def quoted(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    if not (text.isprintable() and unicodedata.is_normalized("NFC", text)):
        text = json.dumps(value)
    return re.sub(r"(?<= ) ", r"\\u0020", text).replace("_x", "\\u005fx").replace("\x7f", "\\u007f")


GUIDE = (
    msg("Each sheet holds one kind of thing, one to a row. Fill in buses first. Other sheets may stay empty."),
    msg("Bold headings need a value. A blank cell takes the default. Point at a heading to read its help."),
    msg("A heading ends in its unit. You may also type a unit in a cell, such as 850 m."),
    msg("Stages and faults have sheets of their own, where each row names its device or case."),
    msg("Shaded cells hold values that an import assumed. When you correct one, clear it from the assumed column."),
    msg("To bring the workbook in, use File > Import, or drop it on the window."),
)  # fmt: skip
