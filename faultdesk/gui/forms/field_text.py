"""A field's value as the text that the user sees, and back."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from faultdesk.gui.widgets.number_text import number_text, read_number
from faultdesk.i18n import tr
from faultdesk.model.choice_names import choice_name
from faultdesk.model.editing.bank_connections import named_windings
from faultdesk.model.element import Element
from faultdesk.model.fields import FieldSpec, Reference
from faultdesk.model.phase_names import PHASE_NAMES, PhaseStyle
from faultdesk.model.study import EQUIPMENT_TYPES, Study

LETTERED_FIELDS = ("hv_windings", "lv_windings", "phase_order")
"""Texts made of a, b and c, which are shown and typed in the study's own names."""
_YES = frozenset({"1", "true", "yes", "y", "x", "ya", "benar"})
_NO = frozenset({"0", "false", "no", "n", "tidak", "salah"})


def field_label(spec: FieldSpec) -> str:
    return tr(spec.about.label)


def is_number_list(spec: FieldSpec) -> bool:
    held = spec.default
    return spec.kind == "other" and isinstance(held, tuple) and bool(held) and all(type(x) is float for x in held)


def value_text(spec: FieldSpec, value: Any, style: PhaseStyle = "abc") -> str:
    if value is None:
        return ""
    if spec.kind == "choice":
        return choice_name(spec.name, value, style)
    if spec.name in LETTERED_FIELDS:
        return named_windings(value, style)
    if isinstance(value, bool):
        return tr("Yes") if value else tr("No")
    if isinstance(value, tuple):
        return "; ".join(map(number_text, value))
    return number_text(value) if isinstance(value, float) else str(value)


def read_value(spec: FieldSpec, text: str) -> Any:
    """Raises `ValueError` with the remedy. The record itself checks the range."""
    stripped = text.strip()
    if spec.optional and not stripped:
        return None
    if spec.name in LETTERED_FIELDS:
        letters = {
            name.lower(): letter for names in PHASE_NAMES.values() for name, letter in zip(names, "abc", strict=True)
        }
        return re.sub("|".join(letters), lambda name: letters[name[0]], stripped.lower())
    if spec.kind == "text":
        return stripped
    if spec.kind == "flag":
        if stripped.casefold() not in _YES | _NO:
            raise ValueError(tr("“{text}” is neither yes nor no. Type one of them.", text=stripped))
        return stripped.casefold() in _YES
    if spec.kind == "choice":
        for choice in spec.choices:
            spellings = (str(choice), *(choice_name(spec.name, choice, style) for style in PHASE_NAMES))
            if stripped.casefold() in map(str.casefold, spellings):
                return choice
        expected = ", ".join(choice_name(spec.name, choice) for choice in spec.choices)
        raise ValueError(tr("{value} is not a known choice. Use {expected}.", value=f"“{stripped}”", expected=expected))
    if is_number_list(spec):
        return tuple(read_number(part, spec.about.unit) for part in re.split(r";|,\s|\s", stripped) if part)
    value = read_number(stripped, spec.about.unit)
    return int(value) if spec.kind == "whole" and value.is_integer() else value


def some_names(names: Sequence[str], most: int = 6) -> str:
    listed = ", ".join(names[:most])
    return tr("{names} and {count} more", names=listed, count=len(names) - most) if names[most:] else listed


def names_for(study: Study, reference: Reference) -> Iterable[str]:
    """The ids that a field of this kind may hold."""
    if reference == "case":
        return (case.id for case in study.cases)
    elements: Iterable[Element]
    if reference == "equipment":
        elements = (item for kind in EQUIPMENT_TYPES for item in study.of_type(kind) if item.terminals)
    elif reference == "element":
        elements = study.all_elements()
    else:
        lists = {"bus": "buses", "line": "lines", "transformer": "transformers", "device": "devices"}
        elements = getattr(study, lists[reference])
    return (element.id for element in elements)
