"""The words of a script's line, and the numbers, lists and matrices in them."""

import math
import operator
import re
from collections.abc import Callable
from functools import lru_cache

from faultdesk.files.importing.row import refusal
from faultdesk.i18n import tr
from faultdesk.model.problems import StudyError

Parameter = tuple[str, str]
"""A name in lower case, which is empty for a value given by position, and the value."""
Matrix = tuple[tuple[float, ...], ...]

METRES = {"mi": 1609.344, "kf": 304.8, "km": 1e3, "m": 1.0, "me": 1.0, "ft": 0.3048, "in": 0.0254, "cm": 0.01}
METRES["mm"] = 0.001

_WORD = re.compile(
    r"""\s*(?:(!|//)|"([^"]*)"?|'([^']*)'?|\(([^)]*)\)?|\[([^\]]*)\]?|\{([^}]*)\}?|((?:[^\s,=!/]+|/(?!/))*))\s*([,=]?)"""
)
_OF_TWO: dict[str, Callable[[float, float], float]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow,
    "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
}  # fmt: skip
_OF_ONE: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt, "sqr": lambda x: x * x, "inv": lambda x: 1 / x, "ln": math.log, "log10": math.log10,
    "exp": math.exp, "sin": lambda x: math.sin(math.radians(x)), "cos": lambda x: math.cos(math.radians(x)),
    "tan": lambda x: math.tan(math.radians(x)), "asin": lambda x: math.degrees(math.asin(x)),
    "acos": lambda x: math.degrees(math.acos(x)), "atan": lambda x: math.degrees(math.atan(x)),
}  # fmt: skip


def parameters(line: str) -> list[Parameter]:
    """Up to any comment. Quotes and brackets of every kind only hold a value together."""
    found: list[Parameter] = []
    name = ""
    for comment, *forms, ending in _WORD.findall(line):
        word = "".join(forms).strip()
        if comment:
            break
        if ending == "=" and not name:
            name = word.lower()
        else:
            found.append((name, word))
            name = ""
    while found and not found[-1][1]:
        found.pop()
    return found


def items(text: str) -> list[str]:
    return [value for _, value in parameters(text) if value]


def bad_value(text: str) -> StudyError:
    return refusal(tr("“{text}” is not a value that this property can have. Correct it.", text=text[:40]))


def number(text: str) -> float:
    """A plain number, or arithmetic in reverse Polish notation such as `8 1000 /`."""
    try:
        value = float(text)
    except ValueError:
        try:
            value = _calculated(text.lower().replace(",", " ").split())
        except (ValueError, ArithmeticError, IndexError):
            value = math.nan
    if not math.isfinite(value):
        raise refusal(tr("“{text}” is not a number. Correct it.", text=text[:40]))
    return value


def _calculated(words: list[str]) -> float:
    stack: list[float] = []
    for word in words:
        if word in _OF_TWO:
            stack[-2:] = [_OF_TWO[word](stack[-2], stack[-1])]
        elif word in _OF_ONE:
            stack[-1] = _OF_ONE[word](stack[-1])
        elif word == "swap":
            stack[-2:] = stack[-1], stack[-2]
        else:
            stack.append(math.pi if word == "pi" else float(word))
    return stack[-1]


def whole(text: str, lowest: int, highest: int) -> int:
    value = round(number(text))
    if not lowest <= value <= highest:
        raise bad_value(text)
    return value


def numbers(text: str) -> list[float]:
    return [number(word) for word in items(text.replace("|", " "))]


def pair(text: str) -> complex:
    return complex(*numbers(text)[:2])


def matrix(text: str, size: int, may_be_short: bool = False) -> Matrix:
    """Symmetric, from its lower half or from all of it. What a short one lacks is zero."""
    rows = [row for part in text.split("|") if (row := numbers(part))]
    if len(rows) == 1 and len(flat := rows[0]) == size * size:
        rows = [flat[k * size : (k + 1) * size] for k in range(size)]
    elif len(rows) == 1 and len(flat) == size * (size + 1) // 2:
        rows = [flat[k * (k + 1) // 2 :] for k in range(size)]
    if may_be_short:
        rows = [[*row, *[0.0] * size] for row in [*rows, *[[]] * size]]
    if len(rows) < size or any(len(rows[k]) <= k for k in range(size)):
        raise refusal(tr("The matrix is too small for {count} phases. Give the phases before it.", count=size))
    return tuple(tuple(rows[max(i, j)][min(i, j)] for j in range(size)) for i in range(size))


def flag(text: str) -> bool:
    return text[:1].lower() in ("y", "t")


def is_delta(connection: str) -> bool:
    return connection.lower().startswith(("d", "ll"))


def metres_in(unit: str) -> float | None:
    return METRES.get(unit[:2].lower())


@lru_cache(maxsize=4096)
def full_name(word: str, names: tuple[str, ...]) -> str:
    """The name itself, or else the first that starts so. Empty if there is none."""
    return word if word in names else next((name for name in names if word and name.startswith(word)), "")
