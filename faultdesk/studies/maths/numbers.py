"""Writes real and complex numbers and matrices of them, with the language's decimal sign."""

import cmath
import math
from typing import Any, Literal

import numpy as np

from faultdesk.i18n import decimal_sign, number, significant
from faultdesk.studies.maths.notation import THIN_SPACE, MatrixNotation, Notation, Operator, TextNotation, row

Form = Literal["rectangular", "polar"]

# Beside the size of its number, a part smaller than this is rounding error.
_ROUNDING = 1e-9


def real_text(value: float, figures: int = 5) -> str:
    """To `figures` significant figures, without trailing zeros."""
    text = significant(value, figures)
    if decimal_sign() in text:
        text = text.rstrip("0").removesuffix(decimal_sign())
    return text.replace("-", "−")


def polar_text(value: complex, figures: int = 5) -> str:
    if real_text(abs(value), figures) == "0":
        return "0"
    degrees = round(math.degrees(cmath.phase(value)), 2)
    angle = number(180.0 if degrees == -180 else degrees, 2).rstrip("0").removesuffix(decimal_sign())
    return f"{real_text(abs(value), figures)}∠{angle.replace('-', '−')}°"


def number_notation(value: Any, form: Form = "rectangular", figures: int = 5) -> Notation:
    if isinstance(value, np.ndarray):
        rows = value.reshape(len(value), -1).tolist()
        return MatrixNotation(tuple(tuple(number_notation(cell, form, figures) for cell in cells) for cells in rows))
    if form == "polar":
        return TextNotation(polar_text(value, figures))
    real, imaginary = (0.0 if abs(part) < _ROUNDING * abs(value) else part for part in (value.real, value.imag))
    if imaginary == 0:
        return TextNotation(real_text(real, figures))
    size = "j" + real_text(abs(imaginary), figures)
    if real == 0:
        return TextNotation(size if imaginary > 0 else "−" + size)
    return row(TextNotation(real_text(real, figures)), Operator("+" if imaginary > 0 else "−"), TextNotation(size))


def with_unit(shape: Notation, unit: str) -> Notation:
    return row(shape, TextNotation(THIN_SPACE + unit)) if unit else shape
