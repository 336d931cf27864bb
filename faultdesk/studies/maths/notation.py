"""How a formula looks: the few shapes that typst, Word and the window each have to draw.

Brackets, signs and the text of numbers are already decided here. All text is literal, never markup.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

THIN_SPACE = "\u2009"
_NARROW = f".,; {THIN_SPACE}j"


@dataclass(frozen=True)
class TextNotation:
    text: str
    italic: bool = False
    bold: bool = False


@dataclass(frozen=True)
class Operator:
    """A binary operator or relation, with space on both sides: + − × =."""

    sign: str


@dataclass(frozen=True)
class RowNotation:
    items: tuple["Notation", ...]


@dataclass(frozen=True)
class Scripted:
    base: "Notation"
    sub: "Notation | None" = None
    sup: "Notation | None" = None


@dataclass(frozen=True)
class Stacked:
    """A fraction."""

    over: "Notation"
    under: "Notation"


@dataclass(frozen=True)
class Radical:
    inner: "Notation"


@dataclass(frozen=True)
class Fenced:
    """Between brackets that grow with their content: (), [] or ||."""

    inner: "Notation"
    left: str = "("
    right: str = ")"


@dataclass(frozen=True)
class MatrixNotation:
    """A matrix, in square brackets."""

    rows: tuple[tuple["Notation", ...], ...]


Notation: TypeAlias = TextNotation | Operator | RowNotation | Scripted | Stacked | Radical | Fenced | MatrixNotation


def row(*items: Notation) -> RowNotation:
    """A row with no rows directly inside it."""
    return RowNotation(
        tuple(inner for item in items for inner in (item.items if isinstance(item, RowNotation) else (item,)))
    )


def width_em(shape: Notation | None) -> float:
    """A generous estimate, for deciding where lines break."""
    match shape:
        case TextNotation(text):
            return _text_width_em(text)
        case Operator():
            return 1.3
        case RowNotation(items):
            return sum(map(width_em, items))
        case Scripted(base, sub, sup):
            return width_em(base) + 0.75 * max(width_em(sub), width_em(sup))
        case Stacked(over, under):
            return 0.3 + max(width_em(over), width_em(under))
        case Radical(inner) | Fenced(inner):
            return 0.9 + width_em(inner)
        case MatrixNotation(rows):
            return 0.6 + sum(0.8 + max(map(width_em, column)) for column in zip(*rows, strict=True))
    return 0.0


@lru_cache(maxsize=4096)
def _text_width_em(text: str) -> float:
    return sum(0.28 if letter in _NARROW else 0.5 if letter.isdigit() else 0.64 for letter in text)


def plain_text(shape: Notation | None) -> str:
    """On one line, for spreadsheets, the clipboard and screen readers."""
    match shape:
        case TextNotation(text):
            return text.replace(THIN_SPACE, " ")
        case Operator(sign):
            return f" {sign} "
        case RowNotation(items):
            return "".join(map(plain_text, items))
        case Scripted(base, sub, sup):
            return plain_text(base) + (f"_{plain_text(sub)}" if sub else "") + (f"^{_as_one(sup)}" if sup else "")
        case Stacked(over, under):
            return f"{_as_one(over)} / {_as_one(under)}"
        case Radical(inner):
            return f"√{_as_one(inner)}"
        case Fenced(inner, left, right):
            return left + plain_text(inner) + right
        case MatrixNotation(rows):
            return "[" + "; ".join("  ".join(map(_as_one, cells)) for cells in rows) + "]"
    return ""


def _as_one(shape: Notation) -> str:
    compound = isinstance(shape, Stacked) or (isinstance(shape, RowNotation) and len(shape.items) > 1)
    return f"({plain_text(shape)})" if compound else plain_text(shape)
