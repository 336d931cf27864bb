"""Turns the working's expressions into spreadsheet formulas, with real and imaginary parts in cells of their own."""

import re
from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

from faultdesk.studies.maths.expressions import Constant, Expr, Fraction, Function, Power, Product, Sum, Symbol


class Parts(NamedTuple):
    """Formula text. Empty stands for zero."""

    real: str
    imaginary: str = ""


def formula_of(expr: Expr, cells: Mapping[Symbol, Parts]) -> Parts:
    """Denominators, powers and functions other than abs take real values only."""

    def real(part: Expr) -> str:
        parts = formula_of(part, cells)
        if parts.imaginary:
            raise ValueError("A complex value stands where a sheet can hold only a real one.")
        return parts.real or "0"

    match expr:
        case Symbol():
            return cells[expr]
        case Sum(terms):
            signed = [(sign, formula_of(term, cells)) for sign, term in terms]
            return Parts(*(_sum(*((sign, parts[k]) for sign, parts in signed)) for k in (0, 1)))
        case Product(factors):
            return reduce(_product, (formula_of(factor, cells) for factor in factors))
        case Fraction(over, under):
            return Parts(*(part and f"{_factor(part)}/{_atom(real(under))}" for part in formula_of(over, cells)))
        case Power(base, exponent) if not isinstance(base, Constant):
            parts = formula_of(base, cells)
            if parts.imaginary and exponent.evaluate() == 2:
                return _product(parts, parts)
            return Parts(f"{_atom(real(base))}^{_atom(real(exponent))}")
        case Function("abs", (inner,)):
            return Parts(f"SQRT(SUMSQ({','.join(filter(None, formula_of(inner, cells))) or 0}))")
        case Function("roundup", (inner,)):
            return Parts(f"ROUNDUP({real(inner)}-0.000000001,0)")
        case Function(name, arguments):
            return Parts(f"{name.upper()}({','.join(map(real, arguments))})")
    value = complex(expr.evaluate())
    return Parts(*(f"{part:.15G}" if part else "" for part in (value.real, value.imag)))


def _outside_brackets(text: str) -> str:
    while (shorter := re.sub(r"\([^()]*\)", "", text)) != text:
        text = shorter
    return text


def _factor(text: str) -> str:
    return f"({text})" if set(_outside_brackets(text)) & set("+-") else text


def _atom(text: str) -> str:
    return f"({text})" if set(_outside_brackets(text)) & set("+-*/^") else text


def _times(left: str, right: str) -> str:
    if not (left and right):
        return ""
    return left if right == "1" else right if left == "1" else f"{_factor(left)}*{_factor(right)}"


def _sum(*terms: tuple[int, str]) -> str:
    # A spreadsheet reads -A1^2 as (-A1)^2, so what is subtracted goes in brackets.
    texts = [f"+{text}" if sign > 0 else f"-{_atom(text)}" for sign, text in terms if text]
    return "".join(texts).removeprefix("+").replace("+-", "-")


def _product(left: Parts, right: Parts) -> Parts:
    return Parts(
        _sum((1, _times(left.real, right.real)), (-1, _times(left.imaginary, right.imaginary))),
        _sum((1, _times(left.real, right.imaginary)), (1, _times(left.imaginary, right.real))),
    )
