"""Numbers as they are typed into fields."""

import re

from faultdesk.files.tables.quantities import match_unit, units_like
from faultdesk.i18n import decimal_sign, parse_number, tr

_NUMBER_THEN_UNIT = re.compile(r"\s*([-+−]?[\d.,]+(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)")


def number_text(value: float) -> str:
    """With every digit that a user could have typed."""
    return f"{value + 0:.10g}".replace(".", decimal_sign())


def read_number(text: str, unit: str = "") -> float:
    """Either decimal sign. A unit may follow, so "350 m" serves for a field in km."""
    if not text.strip():
        raise ValueError(tr("It is empty. Type a number."))
    if unit and (match := _NUMBER_THEN_UNIT.fullmatch(text)):
        units = units_like(unit)
        if typed_unit := match_unit(match[2], units):
            return float(f"{parse_number(match[1]) * units[typed_unit]:.14g}")
    return parse_number(text)
