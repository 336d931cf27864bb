"""The `.fdesk` file: UTF-8 JSON with one element a line."""

import json
from collections.abc import Callable
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from faultdesk.files.atomic import write_atomically
from faultdesk.files.plain_json import parse_json
from faultdesk.files.text import MOST_BYTES, decode_unicode, read_bytes
from faultdesk.i18n import tr
from faultdesk.model.checks import repeated_ids
from faultdesk.model.fields import Record, field_specs
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.model.study import MOST_BUSES, Study
from faultdesk.model.validation import build

FORMAT = "faultdesk"
VERSION = 2

_REQUIRED = object()
_encode: Callable[[Any], str] = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def load(path: str | PathLike[str]) -> Study:
    """Read a study. Loose ends and unknown buses load, so that they can be mended; solving refuses them."""
    return loads(decode_unicode(read_bytes(Path(path))))


def save(study: Study, path: str | PathLike[str]) -> None:
    """Write a study. If that fails, the old file stays whole."""
    raise_errors(repeated_ids(study))
    _refuse_too_many_buses(len(study.buses))
    data = dumps(study).encode()
    if len(data) > MOST_BYTES:
        message = tr("“{path}” is larger than the limit of {limit} MB.", path=path, limit=MOST_BYTES // 1024**2)
        raise StudyError(Problem("too-large", message))
    write_atomically(Path(path), data)


def loads(text: str) -> Study:
    data = parse_json(text)
    if not isinstance(data, dict) or data.pop("format", None) != FORMAT:
        message = tr('This is not a FaultDesk study: it lacks "format": "faultdesk". Import other formats instead.')
        raise StudyError(Problem("format", message, field="format"))
    version = data.pop("version", None)
    if type(version) is not int or version < 1:
        raise StudyError(
            Problem("version", tr("Give the format version as a whole number, such as 1."), field="version")
        )
    if version > VERSION:
        message = tr(
            "A newer FaultDesk saved this file (format {found}); this one reads up to {known}. Update FaultDesk.",
            found=version,
            known=VERSION,
        )
        raise StudyError(Problem("newer-file", message, field="version"))
    if isinstance(data.get("buses"), list):
        _refuse_too_many_buses(len(data["buses"]))
    study = build(Study, data)
    raise_errors(repeated_ids(study))
    return study


def dumps(study: Study) -> str:
    head = {"format": FORMAT, "version": VERSION, "title": study.title, "frequency_hz": to_plain(study.frequency_hz)}
    return _block(head | to_plain(study), "") + "\n"


def to_plain(value: Any) -> Any:
    """Records as JSON data, without the fields that hold their default."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, Record):
        held = value.__dict__
        return {name: to_plain(held[name]) for name, default in _defaults(type(value)) if held[name] != default}
    if isinstance(value, tuple):
        return [to_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: to_plain(item) for key, item in value.items()}
    return value


@cache
def _defaults(record_type: type[Record]) -> list[tuple[str, Any]]:
    return [(spec.name, _REQUIRED if spec.required else spec.default) for spec in field_specs(record_type).values()]


def _block(fields: dict[str, Any], indent: str) -> str:
    inner = indent + "  "
    rows = []
    for name, value in fields.items():
        if name == "drawing" and value:
            text = _block(value, inner)
        elif isinstance(value, list) and value:
            text = "[\n" + ",\n".join(f"{inner}  {_encode(item)}" for item in value) + f"\n{inner}]"
        else:
            text = _encode(value)
        rows.append(f"{inner}{_encode(name)}: {text}")
    return "{\n" + ",\n".join(rows) + f"\n{indent}}}"


def _refuse_too_many_buses(count: int) -> None:
    if count > MOST_BUSES:
        message = tr("The study has {count} buses. The limit is {limit}; split it.", count=count, limit=MOST_BUSES)
        raise StudyError(Problem("too-large", message, field="buses"))
