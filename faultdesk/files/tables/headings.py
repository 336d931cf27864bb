"""Recognises column headings in English or Indonesian, and the units in them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

from faultdesk.files.tables.quantities import Units, match_unit
from faultdesk.files.tables.sheets import Cell


@dataclass(frozen=True)
class WantedColumn:
    """One thing that a reader looks for."""

    key: str
    label: str
    """English; show it through `tr`."""
    names: tuple[str, ...]
    """The headings that mean it, best first."""
    units: Units | None = None
    """None for text."""
    required: bool = False
    plausible: tuple[float, float] | None = None
    """In the first unit. It settles `1.250` when only one reading fits."""
    extra_words: tuple[str, ...] = ()
    """Words that may stand beside a name without changing its meaning."""

    @cached_property
    def ranks(self) -> dict[str, int]:
        return {"".join(words_of(name)): rank for rank, name in reversed(list(enumerate(self.names)))}


@dataclass(frozen=True)
class HeadingMatch:
    rank: int
    unit: str
    """As typed: it may be one that the column does not know."""


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    return tuple(re.findall(r"[^\W_]+|%", spaced.casefold()))


def match_heading(cell: Cell, column: WantedColumn) -> HeadingMatch | None:
    if not isinstance(cell, str) or not 0 < len(cell) < 100:
        return None
    bracket = max(re.finditer(r"[(\[]([^()\[\]]*)[)\]]", cell), key=lambda found: found.start(), default=None)
    # Brackets may belong to the name itself: "X1 (subtransient)".
    rank = column.ranks.get("".join(words_of(cell)))
    if bracket and rank is not None and not match_unit(bracket[1], column.units or {}):
        return HeadingMatch(rank, "")
    words = words_of(cell.replace(bracket[0], " ") if bracket else cell)
    unit = bracket[1].strip() if bracket and column.units else ""
    if column.units and unit:
        unit = re.sub(r"^(?:in|dalam)\s+", "", unit, flags=re.IGNORECASE)
    readings = [(words, unit)]
    if column.units and not unit:
        # Under a heading that spans several columns, the unit comes before the name: "Impedance ohm/km R".
        for end, count in product(range(1, len(words) + 1), (3, 2, 1)):
            if end >= count and (known := match_unit("".join(words[end - count : end]), column.units)):
                readings.insert(0, ((*words[: end - count], *words[end:]), known))
    matches = [HeadingMatch(rank, typed) for name, typed in readings if (rank := _rank(name, column)) is not None]
    if matches:
        return HeadingMatch(min(match.rank for match in matches), matches[0].unit)
    # A heading that is only a unit, such as "km" or "kVA".
    if column.units and (only := match_unit(cell, column.units)):
        return HeadingMatch(1000, only) if only.casefold() in column.extra_words else None
    return None


def _rank(words: Sequence[str], column: WantedColumn) -> int | None:
    if (rank := column.ranks.get("".join(words))) is not None:
        return rank
    core = [word for word in words if word not in column.extra_words and word not in ("in", "dalam")]
    if core and (rank := column.ranks.get("".join(core))) is not None:
        return 100 + rank
    # Both languages at once: "Dari / From".
    return 200 if len(core) == 2 and all(word in column.ranks for word in core) else None


def match_row(cells: Sequence[Cell], columns: Sequence[WantedColumn]) -> dict[str, int]:
    """Each column's position in a heading row. The best matches choose first."""
    found = [
        (match.rank, position, order)
        for position, cell in enumerate(cells)
        if cell and isinstance(cell, str)
        for order, column in enumerate(columns)
        if (match := match_heading(cell, column))
    ]
    positions: dict[str, int] = {}
    for _, position, order in sorted(found):
        if columns[order].key not in positions and position not in positions.values():
            positions[columns[order].key] = position
    return positions
