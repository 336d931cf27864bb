"""A field is declared once, with its unit, range and help. Forms, tables and sheets derive from that."""

from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field

from faultdesk.model.validation import LARGEST, SMALLEST, build, model_type_within

Signed = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, ge=SMALLEST, le=LARGEST)]
Share = Annotated[float, Field(strict=True, ge=SMALLEST, le=1)]
Percent = Annotated[float, Field(strict=True, ge=0, le=100)]
Whole = Annotated[int, Field(strict=True, ge=-1_000_000, le=1_000_000)]
Count = Annotated[int, Field(strict=True, ge=1, le=1_000_000)]
Flag = Annotated[bool, Field(strict=True)]
Name = Annotated[str, Field(min_length=1)]

Reference = Literal["bus", "line", "transformer", "equipment", "device", "element", "case"]


@dataclass(frozen=True)
class About:
    """What the user is told about a field. `label` and `help` are English; show them through `tr`."""

    label: str
    unit: str = ""
    help: str = ""
    plausible: tuple[float, float] | None = None
    """A legal value outside this range draws a warning."""
    ref: Reference | None = None
    """The field holds an id, a tuple of ids, or a mapping keyed by id. Renaming follows it."""
    advanced: bool = False
    """Forms fold it away."""


class Record(BaseModel):
    """Frozen, and checked when made."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def changed(self, **values: Any) -> Self:
        """A checked copy with new field values. Bad values raise `StudyError`."""
        return build(type(self), {name: getattr(self, name) for name in type(self).model_fields} | values)

    def __copy__(self) -> Self:
        # Cached properties describe the original, so a copy must not inherit them.
        copy = super().__copy__()
        for cached in copy.__dict__.keys() - type(self).model_fields.keys():
            del copy.__dict__[cached]
        return copy


@dataclass(frozen=True)
class FieldSpec:
    name: str
    about: About
    kind: Literal["number", "whole", "flag", "text", "choice", "other"]
    required: bool
    optional: bool
    """None is allowed: an empty cell."""
    default: Any
    choices: tuple[Any, ...] = ()


_KINDS: dict[Any, Literal["number", "whole", "flag", "text"]] = {
    float: "number",
    int: "whole",
    bool: "flag",
    str: "text",
}


@cache
def field_specs(record_type: type[Record]) -> dict[str, FieldSpec]:
    """Every field of a record type, in file order."""
    specs = {}
    for name, info in record_type.model_fields.items():
        about = next((note for note in info.metadata if isinstance(note, About)), About(name))
        members = get_args(info.annotation) if get_origin(info.annotation) in (Union, UnionType) else (info.annotation,)
        base = next(member for member in members if member is not NoneType)
        base = get_args(base)[0] if get_origin(base) is Annotated else base
        choices = get_args(base) if get_origin(base) is Literal else ()
        specs[name] = FieldSpec(
            name,
            about,
            kind="choice" if choices else _KINDS.get(base, "other"),
            required=info.is_required(),
            optional=NoneType in members,
            default=None if info.is_required() else info.get_default(call_default_factory=True),
            choices=choices,
        )
    return specs


def record_type_within(annotation: Any) -> type[Record] | None:
    """The record type inside an annotation such as `tuple[Stage, ...] | None`."""
    return model_type_within(annotation, Record)
