"""One record of another program's file, read by field name."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError


def refusal(message: str, code: str = "syntax") -> StudyError:
    return StudyError(Problem(code, message))


@dataclass(frozen=True)
class SourceRow:
    where: str
    """Its line, or its table and index, for messages."""
    values: Mapping[str, Any]

    def maybe(self, key: str) -> float | None:
        """None where the field is absent, empty, NaN or infinite."""
        value = self.values.get(key)
        if value is None or value == "":
            return None
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            raise self.refusal(tr("{field} is “{text}”, not a number.", field=key, text=str(value)[:40])) from None
        return number if math.isfinite(number) else None

    def number(self, key: str, default: float | None = None) -> float:
        value = self.maybe(key)
        if value is not None:
            return value
        if default is None:
            raise self.refusal(tr("{field} is missing. Add it.", field=key))
        return default

    def whole(self, key: str, default: int | None = None) -> int:
        value = self.number(key, default)
        if value != int(value):
            raise self.refusal(tr("{field} is {value}, not a whole number.", field=key, value=value))
        return int(value)

    def flag(self, key: str, default: bool = False) -> bool:
        return bool(self.number(key, float(default)))

    def text(self, key: str, default: str = "") -> str:
        value = self.values.get(key)
        if isinstance(value, float):
            value = f"{value:.15g}" if math.isfinite(value) else None
        return ("" if value is None else str(value).strip()) or default

    def pair(self, real: str, imaginary: str) -> complex:
        return complex(self.number(real, 0), self.number(imaginary, 0))

    def refusal(self, message: str) -> StudyError:
        return refusal(f"{self.where}: {message}")
