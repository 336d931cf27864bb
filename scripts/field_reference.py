"""Writes docs/study-fields.md from the model's own field declarations: python -m scripts.field_reference"""

import json
from collections.abc import Iterator
from pathlib import Path

from faultdesk.model.element import Element
from faultdesk.model.fields import FieldSpec, Record, field_specs, record_type_within
from faultdesk.model.study import Study

PAGE = Path(__file__).resolve().parents[1] / "docs" / "study-fields.md"

_INTRODUCTION = """# Study fields

Every field of the [study file](study-file.md). `python -m scripts.field_reference` writes this page from the model.

Each bus, piece of equipment and device also has an `id`, and may have `assumed`: the names of the fields whose values
an import had to assume.
"""


def _default(spec: FieldSpec) -> str:
    if spec.required:
        return "required"
    value = int(spec.default) if isinstance(spec.default, float) and spec.default.is_integer() else spec.default
    return f"`{json.dumps(value)}`" if isinstance(value, str | int | float) and value != "" else ""


def _tables(record_type: type[Record], path: str, written: dict[type[Record], str]) -> Iterator[str]:
    written[record_type] = path
    rows, nested = [], []
    for name, spec in field_specs(record_type).items():
        if issubclass(record_type, Element) and name in ("id", "assumed"):
            continue
        label = "" if spec.about.label == name else spec.about.label + "."
        words = [
            label,
            spec.about.help,
            *(["One of " + ", ".join(f"`{c}`" for c in spec.choices) + "."] * bool(spec.choices)),
        ]
        if inner := record_type_within(record_type.model_fields[name].annotation):
            if inner not in written:
                written[inner] = f"{path}.{name}".lstrip(".")
                nested.append(inner)
            words.append(f"See [`{written[inner]}`](#{written[inner].replace('.', '')}).")
        rows.append(f"| `{name}` | {spec.about.unit} | {_default(spec)} | {' '.join(filter(None, words))} |")
    yield "\n".join(
        [f"## {path or 'Top level'}", "", "| Field | Unit | Default | Meaning |", "|---|---|---|---|", *rows, ""]
    )
    for inner in nested:
        yield from _tables(inner, written[inner], written)


def page_text() -> str:
    return "\n".join([_INTRODUCTION, *_tables(Study, "", {})])


if __name__ == "__main__":
    PAGE.write_text(page_text(), encoding="utf-8", newline="\n")
