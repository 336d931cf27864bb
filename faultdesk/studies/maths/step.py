"""One worked step: formula, numbers substituted, result with unit."""

from collections.abc import Iterator
from dataclasses import dataclass

from faultdesk.studies.maths.expressions import Expr, Symbol
from faultdesk.studies.maths.notation import Fenced, Notation, Operator, RowNotation, plain_text, row, width_em
from faultdesk.studies.maths.numbers import Form, number_notation, with_unit

PAGE_WIDTH_EM = 40.0
RESULT_FIGURES = 5


@dataclass(frozen=True)
class Equation:
    """`left`, then `lines` one under another, aligned at their starts. Each line begins with an operator."""

    left: Notation
    lines: tuple[RowNotation, ...]


@dataclass(frozen=True, eq=False)
class Step:
    label: str
    """What is being found, already translated. Empty where the step continues the one before."""
    result: Symbol
    formula: Expr | None = None
    """None for a given value."""
    both_forms: bool = False
    """A complex result is written in rectangular and in polar form."""
    substituted: bool = True
    """False where the numbers would only repeat large matrices."""

    def sides(self) -> list[Notation]:
        """What the symbol equals, in order. A side that repeats the next is left out."""
        result = self.result
        forms: list[Form] = [result.form]
        if self.both_forms:
            forms.insert(0, "polar" if result.form == "rectangular" else "rectangular")
        values = [number_notation(result.value, form, result.figures) for form in forms]
        working = [self.formula.notation(), self.formula.notation(self.substituted)] if self.formula else []
        last = values[-1]
        before = dict.fromkeys(side for side in (*working, *values) if side != last)
        return [
            *before,
            with_unit(Fenced(last) if isinstance(last, RowNotation) and result.unit else last, result.unit),
        ]

    def equation(self, room_em: float = PAGE_WIDTH_EM) -> Equation:
        """On one line if it fits in `room_em`; else the formula, the numbers and the result each start a line."""
        left = self.result.notation()
        room_em -= width_em(left)
        sides = [row(Operator("="), side) for side in self.sides()]
        lines = [row(*sides)]
        if width_em(lines[0]) > room_em:
            lines = [line for side in sides for line in _wrapped(side, room_em)]
            while len(lines) > 2 and lines[-2].items[0] == lines[-1].items[0] and _fit(lines[-2:], room_em):
                lines[-2:] = [row(*lines[-2:])]
        return Equation(left, tuple(lines))

    def __str__(self) -> str:
        return " = ".join(map(plain_text, (self.result.notation(), *self.sides())))


def work(
    label: str,
    name: str,
    sub: str,
    formula: Expr,
    unit: str = "",
    form: Form = "rectangular",
    *,
    sup: str = "",
    figures: int = RESULT_FIGURES,
    both_forms: bool = False,
    substituted: bool = True,
) -> Step:
    """Calculate `formula`. The step's `result` is the symbol to use in later formulas."""
    result = Symbol(name, sub, formula.evaluate(), unit, form, figures, sup)
    return Step(label, result, formula, both_forms, substituted)


def _fit(lines: list[RowNotation], room_em: float) -> bool:
    return sum(map(width_em, lines)) <= room_em


def _split(line: RowNotation, signs: str) -> list[RowNotation]:
    starts = [k for k, item in enumerate(line.items) if not k or (isinstance(item, Operator) and item.sign in signs)]
    return [RowNotation(line.items[start:end]) for start, end in zip(starts, [*starts[1:], None], strict=True)]


def _wrapped(side: RowNotation, room_em: float) -> Iterator[RowNotation]:
    """Break between terms, and within a term only if it is too long by itself."""
    terms = _split(side, "+−")
    line, *pieces = (piece for term in terms for piece in ([term] if _fit([term], room_em) else _split(term, "×")))
    for piece in pieces:
        if _fit([line, piece], room_em):
            line = row(line, piece)
        else:
            yield line
            line = piece
    yield line
