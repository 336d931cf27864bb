"""Builds records from plain data, and words each refusal for the user."""

import difflib
from collections.abc import Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from faultdesk.i18n import msg, number, tr
from faultdesk.model.problems import Problem, StudyError

R = TypeVar("R", bound=BaseModel)

# Far beyond any real value, and far enough from overflow that products stay finite.
LARGEST = 1e12
SMALLEST = 1e-12

_MOST_PROBLEMS = 200
_NOT_A_LIST = msg("{value} is not a list. Put the entries between [ and ].")
_NOT_AN_OBJECT = msg("{value} is not a set of named fields. Put the fields between braces.")
_WORDING = {
    "missing": msg("This field is missing. Add it."),
    "finite_number": msg("{value} is not a finite number. Type an ordinary number."),
    "float_type": msg("{value} is not a number. Type a number, without quotes."),
    "int_type": msg("{value} is not a whole number. Type one, without quotes or decimals."),
    "bool_type": msg("{value} is neither true nor false. Use one of those, without quotes."),
    "string_type": msg("{value} is not text. Put it in quotes."),
    "string_unicode": msg("The text holds a broken character. Type it again."),
    "string_too_short": msg("It is empty. Type a name."),
    "greater_than": msg("{value} is too small. Use more than {gt}."),
    "greater_than_equal": msg("{value} is too small. Use {ge} or more."),
    "less_than": msg("{value} is too large. Use less than {lt}."),
    "less_than_equal": msg("{value} is too large. Use {le} or less."),
    "literal_error": msg("{value} is not a known choice. Use {expected}."),
    "too_long": msg("It has {actual_length} entries. The limit is {max_length}."),
    "too_short": msg("It has {actual_length} entries. Give at least {min_length}."),
    "tuple_type": _NOT_A_LIST,
    "model_type": _NOT_AN_OBJECT,
    "dict_type": _NOT_AN_OBJECT,
}


class FieldError(ValueError):
    """Raised by a record's own validator to blame one field."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def build(record_type: type[R], data: Mapping[str, Any]) -> R:
    """A record from plain data, or a `StudyError` that names each element, field and remedy."""
    try:
        return record_type.model_validate(data)
    except ValidationError as refusal:
        errors = refusal.errors(include_url=False)[:_MOST_PROBLEMS]
        raise StudyError(_problem(record_type, data, error) for error in errors) from None


def _problem(record_type: type[BaseModel], data: Any, error: ErrorDetails) -> Problem:
    location = list(error["loc"])
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, FieldError):
        location.append(cause.field)
    owner, path = _owner_and_path(data, location)
    in_case = location[:1] == ["cases"] or record_type.__name__ == "Case"
    message = str(cause) if cause else _message(record_type, error)
    return Problem("bad-field", message, "" if in_case else owner, path, case=owner if in_case else "")


def _owner_and_path(data: Any, location: list[int | str]) -> tuple[str, str]:
    """The id of the innermost named thing on the way, and the rest of the way from there."""
    owner, path = "", ""
    for step in location:
        name = data.get("id") if isinstance(data, Mapping) else None
        if isinstance(name, str) and name:
            owner, path = name.encode(errors="replace").decode(), ""
        path += f" #{step + 1}" if isinstance(step, int) else f" {step}"
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
    return owner, path.strip()


def _message(record_type: type[BaseModel], error: ErrorDetails) -> str:
    given = error["input"]
    value = number(given) if isinstance(given, float) else repr(given)
    value = value if len(value) <= 40 else value[:40] + "…"
    context = error.get("ctx", {})
    if error["type"] == "extra_forbidden":
        known = _field_names(record_type, error["loc"][:-1])
        if near := difflib.get_close_matches(str(error["loc"][-1]).lower(), known, n=1, cutoff=0.5):
            return tr("There is no such field. Did you mean {name}?", name=near[0])
        return tr("There is no such field. Remove it, or use one of: {names}.", names=", ".join(known))
    if error["type"] == "greater_than_equal" and context["ge"] == SMALLEST:
        return tr("{value} is too small. Use a value above zero.", value=value)
    if error["type"] in _WORDING:
        return tr(_WORDING[error["type"]], value=value, **context)
    return tr("{value} is not allowed here ({reason}).", value=value, reason=error["msg"])


def _field_names(record_type: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    for step in location:
        if isinstance(step, str) and step in record_type.model_fields:
            record_type = model_type_within(record_type.model_fields[step].annotation, BaseModel) or record_type
    return list(record_type.model_fields)


def model_type_within(annotation: Any, base: type[R]) -> type[R] | None:
    if isinstance(annotation, type) and issubclass(annotation, base):
        return annotation
    return next(filter(None, (model_type_within(member, base) for member in get_args(annotation))), None)
