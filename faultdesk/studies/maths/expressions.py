"""Expressions that both evaluate and write themselves, so that what is printed is what was calculated.

Build them with Python's operators from symbols that carry their values: `kv**2 / mva`.
"""

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from faultdesk.studies.maths.notation import (
    THIN_SPACE,
    Fenced,
    MatrixNotation,
    Notation,
    Operator,
    Radical,
    RowNotation,
    Scripted,
    Stacked,
    TextNotation,
    row,
)
from faultdesk.studies.maths.numbers import Form, number_notation

# Beside its terms, a smaller sum is an exact cancellation.
_CANCELLED = 1e-11


class Expr(ABC):
    @abstractmethod
    def evaluate(self) -> Any:
        """A float, a complex number or an array."""

    @abstractmethod
    def notation(self, numbers: bool = False) -> Notation:
        """The formula, or with `numbers` the formula with each symbol's value in its place."""

    def __add__(self, other: "Expr | float") -> "Expr":
        return Sum((*_terms(self), (1, as_expr(other))))

    def __radd__(self, other: float) -> "Expr":
        return as_expr(other) + self

    def __sub__(self, other: "Expr | float") -> "Expr":
        return Sum((*_terms(self), (-1, as_expr(other))))

    def __rsub__(self, other: float) -> "Expr":
        return as_expr(other) - self

    def __neg__(self) -> "Expr":
        return Sum(((-1, self),))

    def __mul__(self, other: "Expr | float") -> "Expr":
        return Product((*_factors(self), *_factors(as_expr(other))))

    def __rmul__(self, other: float) -> "Expr":
        return as_expr(other) * self

    def __truediv__(self, other: "Expr | float") -> "Expr":
        return Fraction(self, as_expr(other))

    def __rtruediv__(self, other: float) -> "Expr":
        return Fraction(as_expr(other), self)

    def __pow__(self, exponent: "Expr | float") -> "Expr":
        return Power(self, as_expr(exponent))

    def __abs__(self) -> "Expr":
        return Function("abs", (self,))


@dataclass(frozen=True, eq=False)
class Number(Expr):
    value: Any
    form: Form = "rectangular"
    figures: int = 6

    def evaluate(self) -> Any:
        return self.value

    def notation(self, numbers: bool = False) -> Notation:
        return number_notation(self.value, self.form, self.figures)


@dataclass(frozen=True, eq=False)
class Symbol(Expr):
    """A named value. A name of one letter is italic, a longer one upright, and a matrix's bold."""

    name: str
    sub: str
    value: Any
    unit: str = ""
    form: Form = "rectangular"
    figures: int = 6
    sup: str = ""

    def evaluate(self) -> Any:
        return self.value

    def notation(self, numbers: bool = False) -> Notation:
        if numbers:
            return number_notation(self.value, self.form, self.figures)
        is_matrix = isinstance(self.value, np.ndarray)
        base = TextNotation(self.name, italic=not _is_word(self) and not is_matrix, bold=is_matrix)
        if not (self.sub or self.sup):
            return base
        return Scripted(
            base, TextNotation(self.sub) if self.sub else None, TextNotation(self.sup) if self.sup else None
        )


@dataclass(frozen=True, eq=False)
class Constant(Expr):
    """A value that keeps its name when numbers are substituted, as j does."""

    name: str
    value: complex

    def evaluate(self) -> Any:
        return self.value

    def notation(self, numbers: bool = False) -> Notation:
        return TextNotation(self.name)


@dataclass(frozen=True, eq=False)
class Sum(Expr):
    terms: tuple[tuple[int, Expr], ...]
    """Each with its sign, 1 or -1."""

    def evaluate(self) -> Any:
        values = [sign * term.evaluate() for sign, term in self.terms]
        return _without_residue(sum(values), sum(map(abs, values)))

    def notation(self, numbers: bool = False) -> Notation:
        items: list[Notation] = []
        for sign, term in self.terms:
            shape = term.notation(numbers)
            if items or sign < 0:
                items.append(Operator("+" if sign > 0 else "−") if items else TextNotation("−"))
            alone = len(self.terms) == 1 and sign > 0
            items.append(Fenced(shape) if not alone and (_is_sum(shape) or (items and _is_signed(shape))) else shape)
        return row(*items)


@dataclass(frozen=True, eq=False)
class Product(Expr):
    factors: tuple[Expr, ...]

    def evaluate(self) -> Any:
        return reduce(_multiply, (factor.evaluate() for factor in self.factors))

    def notation(self, numbers: bool = False) -> Notation:
        items: list[Notation] = []
        for before, factor in zip((None, *self.factors), self.factors, strict=False):
            shape = factor.notation(numbers)
            if before is not None and before is not J:
                side_by_side = not numbers and _can_touch(before, factor)
                items.append(TextNotation(THIN_SPACE) if side_by_side else Operator("×"))
            bracketed = _is_sum(shape) or _is_polar(shape) or (before is not None and _is_signed(shape))
            items.append(Fenced(shape) if bracketed else shape)
        return row(*items)


@dataclass(frozen=True, eq=False)
class Fraction(Expr):
    over: Expr
    under: Expr
    slashed: bool = False
    """On one line, as the base of a power within another fraction, where a stack would be set too small."""

    def evaluate(self) -> Any:
        return self.over.evaluate() / self.under.evaluate()

    def notation(self, numbers: bool = False) -> Notation:
        over, under = self.over.notation(numbers), self.under.notation(numbers)
        if self.slashed and not any(isinstance(shape, RowNotation) for shape in (over, under)):
            return row(over, TextNotation(f"{THIN_SPACE}/{THIN_SPACE}"), under)
        return Stacked(over, under)


@dataclass(frozen=True, eq=False)
class Power(Expr):
    base: Expr
    exponent: Expr

    def evaluate(self) -> Any:
        base, exponent = self.base.evaluate(), self.exponent.evaluate()
        return np.linalg.matrix_power(base, int(exponent)) if isinstance(base, np.ndarray) else base**exponent

    def notation(self, numbers: bool = False) -> Notation:
        base, exponent = self.base.notation(numbers), self.exponent.notation(numbers)
        if isinstance(base, Scripted) and base.sup is None:
            return Scripted(base.base, base.sub, exponent)
        simple = isinstance(base, Fenced | MatrixNotation) or (
            isinstance(base, TextNotation) and set(base.text).isdisjoint("−j∠")
        )
        return Scripted(base if simple else Fenced(base), None, exponent)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sqrt": lambda value: cmath.sqrt(value) if isinstance(value, complex) else math.sqrt(value),
    "abs": abs,
    # The allowance keeps 0.17 / 0.01 = 17.000000000000004 at 17.
    "roundup": lambda value: math.ceil(value - 1e-9),
    "lg": math.log10,
    "min": min,
    "max": max,
}


@dataclass(frozen=True, eq=False)
class Function(Expr):
    name: str
    """sqrt, abs, roundup, lg, min or max."""
    arguments: tuple[Expr, ...]

    def evaluate(self) -> Any:
        return _FUNCTIONS[self.name](*(argument.evaluate() for argument in self.arguments))

    def notation(self, numbers: bool = False) -> Notation:
        shapes = [argument.notation(numbers) for argument in self.arguments]
        if self.name == "sqrt":
            return Radical(shapes[0])
        if self.name == "abs":
            return Fenced(shapes[0], "|", "|")
        # A comma would read as a decimal sign in Indonesian.
        listed = [part for shape in shapes for part in (TextNotation(";" + THIN_SPACE), shape)][1:]
        return row(TextNotation(self.name), Fenced(row(*listed)))


@dataclass(frozen=True, eq=False)
class Matrix(Expr):
    rows: tuple[tuple[Expr, ...], ...]

    def evaluate(self) -> Any:
        return np.array([[cell.evaluate() for cell in cells] for cells in self.rows], dtype=complex)

    def notation(self, numbers: bool = False) -> Notation:
        return MatrixNotation(tuple(tuple(cell.notation(numbers) for cell in cells) for cells in self.rows))


J = Constant("j", 1j)


def as_expr(value: Expr | complex) -> Expr:
    return value if isinstance(value, Expr) else Number(value)


def sqrt(value: Expr | float) -> Expr:
    return Function("sqrt", (as_expr(value),))


def function(name: str, *arguments: Expr | float) -> Expr:
    return Function(name, tuple(map(as_expr, arguments)))


def total(*terms: Expr) -> Expr:
    return terms[0] if len(terms) == 1 else Sum(tuple((1, term) for term in terms))


def matrix(*rows: tuple[Expr | float, ...]) -> Matrix:
    return Matrix(tuple(tuple(map(as_expr, cells)) for cells in rows))


def column(*cells: Expr | float) -> Matrix:
    return matrix(*((cell,) for cell in cells))


def symbols_in(expr: Expr) -> Iterator[Symbol]:
    match expr:
        case Symbol():
            yield expr
            return
        case Sum(terms):
            inner = tuple(term for _, term in terms)
        case Product(inner) | Function(_, inner):
            pass
        case Fraction(first, second) | Power(first, second):
            inner = (first, second)
        case Matrix(rows):
            inner = tuple(cell for cells in rows for cell in cells)
        case _:
            return
    for part in inner:
        yield from symbols_in(part)


def _terms(expr: Expr) -> tuple[tuple[int, Expr], ...]:
    return expr.terms if isinstance(expr, Sum) else ((1, expr),)


def _factors(expr: Expr) -> tuple[Expr, ...]:
    return expr.factors if isinstance(expr, Product) else (expr,)


def _multiply(left: Any, right: Any) -> Any:
    if isinstance(left, np.ndarray) and isinstance(right, np.ndarray):
        return _without_residue(left @ right, np.abs(left) @ np.abs(right))
    return left * right


def _without_residue(value: Any, scale: Any) -> Any:
    if isinstance(value, np.ndarray):
        return np.where(np.abs(value) <= _CANCELLED * scale, 0, value)
    return 0.0 if abs(value) <= _CANCELLED * scale else value


def _is_sum(shape: Notation) -> bool:
    return isinstance(shape, RowNotation) and any(
        isinstance(item, Operator) and item.sign != "×" for item in shape.items
    )


def _is_signed(shape: Notation) -> bool:
    first = shape.items[0] if isinstance(shape, RowNotation) else shape
    return isinstance(first, TextNotation) and first.text.startswith("−")


def _is_polar(shape: Notation) -> bool:
    return isinstance(shape, TextNotation) and "∠" in shape.text


def _can_touch(left: Expr, right: Expr) -> bool:
    """Whether a product reads clearly without its sign."""
    start = right.base if isinstance(right, Power) else right
    return not (isinstance(left, Fraction) or isinstance(start, Number | Fraction) or _is_word(left, right))


def _is_word(*factors: Expr) -> bool:
    return any(isinstance(factor, Symbol) and len(factor.name.rstrip("′")) > 1 for factor in factors)
