"""Anything shown on top of the diagram, as plain data."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar

from faultdesk.model.cases import Case, Fault

K = TypeVar("K")
V = TypeVar("V")


class Tag(NamedTuple):
    """A few short lines of plain text beside something."""

    lines: tuple[str, ...]
    colour: str = "result"
    flow: int = 0
    """At an end, an arrow on the wire: 1 from the bus into the equipment, -1 towards the bus."""
    mark: Literal["", "warning", "ok"] = ""
    """A sign before the text."""
    bold: bool = False


class LineHighlight(NamedTuple):
    """A highlighted part of a line, measured from its `from_bus`."""

    line: str
    from_percent: float
    to_percent: float
    colour: str = "highlight"
    tag: Tag | None = None
    at_percent: float | None = None
    """A ring marks this point, and the tag stands beside it."""


@dataclass(frozen=True, eq=False)
class Overlay:
    """Ids that the study lacks are ignored. Only what is in view is looked up, so a mapping may be `Lazy`."""

    elements: Mapping[str, Tag | None] = field(default_factory=dict)
    """Beside a bus, a device or any equipment."""
    ends: Mapping[tuple[str, str], Tag | None] = field(default_factory=dict)
    """At (equipment, bus)."""
    colours: Mapping[str, str | None] = field(default_factory=dict)
    """In place of an element's voltage colour."""
    stretches: Sequence[LineHighlight] = ()
    faults: Sequence[Fault] | None = None
    """The faults to draw in place of the active case's."""
    fault_tags: Sequence[Tag | None] = ()
    """One for each of `faults`, or else for each fault of `case`."""
    case: Case | None = None
    """The case that these results belong to. A picture that is given no case draws this one."""
    switching: Mapping[str, bool] | None = None
    """The switching state to draw in place of the active case's."""
    caption: tuple[str, ...] = ()
    """Says what is shown: the case, the method and the voltage factor."""
    legend: tuple[tuple[str, str], ...] = ()
    """Colour and meaning."""


class Lazy(Mapping[K, V]):
    """A mapping whose values are worked out when first asked for."""

    def __init__(self, keys: Collection[K], make: Callable[[K], V]) -> None:
        self._keys, self._make = keys, make
        self._made: dict[K, V] = {}

    def __getitem__(self, key: K) -> V:
        if key not in self._made:
            if key not in self._keys:
                raise KeyError(key)
            self._made[key] = self._make(key)
        return self._made[key]

    def get(self, key: K, default: Any = None) -> Any:
        # Quicker than the inherited one, which raises and catches for every key that is absent.
        if key in self._made:
            return self._made[key]
        return self[key] if key in self._keys else default

    def __iter__(self) -> Iterator[K]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)
