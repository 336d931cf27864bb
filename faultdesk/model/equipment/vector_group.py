"""IEC vector group notation."""

import re
from dataclasses import dataclass
from functools import lru_cache

from faultdesk.i18n import tr

_LOWER_WINDING = r"(yn|y|d|zn|z)(\d{1,2})"
_NOTATION = re.compile(rf"(YN|Y|D|ZN|Z){_LOWER_WINDING}(?:{_LOWER_WINDING})?(\+d)?")


@dataclass(frozen=True)
class Winding:
    connection: str
    """`y`, `d` or `z`."""
    earthed: bool
    clock: int
    """It lags the high side by 30° times this."""


@dataclass(frozen=True)
class VectorGroup:
    windings: tuple[Winding, ...]
    """From the high side down."""
    buried_delta: bool


@lru_cache(maxsize=1024)
def parse_vector_group(notation: str, winding_count: int = 2) -> VectorGroup:
    """Raises `ValueError`, with the remedy, for a group that cannot be built."""
    match = _NOTATION.fullmatch(notation)
    if not match or bool(match[4]) != (winding_count == 3) or (match[4] and match[6]):
        examples = "Dyn11, YNd1, YNyn0, Yzn5, YNyn0+d" if winding_count == 2 else "YNyn0d1, YNy0d5, Dyn11yn11"
        raise ValueError(
            tr("“{text}” is not a vector group. Write it like {examples}.", text=notation, examples=examples)
        )
    parts = [(match[1].lower(), "0"), (match[2], match[3]), (match[4], match[5])][:winding_count]
    windings = tuple(Winding(letters[0], letters.endswith("n"), int(clock)) for letters, clock in parts)
    for winding in windings[1:]:
        # Delta and zigzag each turn the voltage by an odd multiple of 30° against a star.
        odd = (windings[0].connection == "y") != (winding.connection == "y")
        if winding.clock > 11 or winding.clock % 2 != odd:
            clocks = "1, 3, 5, 7, 9, 11" if odd else "0, 2, 4, 6, 8, 10"
            wording = tr(
                "“{text}” is impossible. These windings take the clock numbers {clocks}.", text=notation, clocks=clocks
            )
            raise ValueError(wording)
    return VectorGroup(windings, buried_delta=bool(match[6]))
