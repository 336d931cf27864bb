"""The names that the three phases are shown by. Files and JSON always use a, b and c."""

from functools import cache
from typing import Literal

PhaseStyle = Literal["abc", "RST", "L1L2L3"]

PHASE_NAMES: dict[PhaseStyle, tuple[str, str, str]] = {
    "abc": ("a", "b", "c"),
    "RST": ("R", "S", "T"),
    "L1L2L3": ("L1", "L2", "L3"),
}


def phase_name(phases: str, style: PhaseStyle, between: str = "") -> str:
    """One or more of a, b and c in a study's `phase_names`: "bc" reads bc, ST or L2L3."""
    return between.join(PHASE_NAMES[style]["abc".index(phase)] for phase in phases)


@cache
def phase_symbols(quantity: str, style: PhaseStyle, line_to_line: bool = False) -> tuple[str, str, str]:
    """Such as Ia, Ib and Ic, or VRS, VST and VTR."""
    a, b, c = (quantity + phase_name(phases, style) for phases in (("ab", "bc", "ca") if line_to_line else "abc"))
    return a, b, c
