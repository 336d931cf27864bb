"""What a simulation asks of the network, and what it records."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, NamedTuple, Protocol, TypeVar

import numpy as np

from faultdesk.protection.devices.scheme import Responses
from faultdesk.protection.sequence.memory import Timers
from faultdesk.solver.phasors import Floats, Indices, Mask

EventKind = Literal[
    "fault", "trip", "open", "reclose", "lockout", "melt", "blow", "count", "breaker_failed", "fault_out", "reset",
    "shot_counted", "note",
]  # fmt: skip
T = TypeVar("T", bound=tuple[Any, ...])

RowTest = Callable[[Indices, Indices], Mask]
"""Answers for pairs of a run and an element or breaker."""


class OpenSets:
    """Numbers the sets of breakers that have opened. Number 0 is the empty set."""

    def __init__(self) -> None:
        self.members: list[frozenset[int]] = [frozenset()]
        self._numbers = {self.members[0]: 0}

    def number(self, breakers: frozenset[int]) -> int:
        if breakers not in self._numbers:
            self._numbers[breakers] = len(self.members)
            self.members.append(breakers)
        return self._numbers[breakers]

    def toggled(self, numbers: Indices, breakers: Indices) -> Indices:
        """Each set with its breaker added, or taken out if it was in."""
        stride = int(breakers.max(initial=0)) + 1
        pairs, inverse = np.unique(numbers * stride + breakers, return_inverse=True)
        after = [self.number(self.members[pair // stride] ^ {pair % stride}) for pair in pairs.tolist()]
        return np.array(after, dtype=np.intp)[inverse]


class Observation(NamedTuple):
    """For the runs that were asked about. The responses' faults count along those runs."""

    fed: Mask
    fault_a: Floats
    responses: Responses


class FaultedSystem(Protocol):
    """The network with each run's fault on it."""

    open_sets: OpenSets

    def observe(self, runs: Indices, open_sets: Indices) -> Observation: ...

    def is_dead(self, bus: str, open_set: int) -> bool: ...


class Journal(Protocol):
    """Follows a simulation of one run."""

    def note(self, kind: EventKind, time_s: float, breaker: int, element: int, amps: float, count: int) -> None: ...

    def step(self, start_s: float, end_s: float, timers: Timers) -> None: ...


class Openings(NamedTuple):
    """Each time that a breaker opened."""

    run: Indices
    breaker: Indices
    element: Indices
    """That tripped it."""
    fed_set: Indices
    """The open set under which the fault had last been fed."""
    trip_s: Floats
    """When that element operated. For a fuse, when it cleared."""
    amps: Floats
    fed_s: Floats
    """How long the fault had then been fed, dead times apart, up to `trip_s`."""


class Exposures(NamedTuple):
    """Each element that was picked up as a breaker opened, or when nothing more would happen."""

    run: Indices
    element: Indices
    opening: Indices
    """The row of `Openings`, or -1 at the end."""
    travel: Floats
    """When the current stopped."""
    time_s: Floats
    amps: Floats
    lead_s: Floats
    """From the other's trip until the current stopped."""

    def margin_s(self) -> Floats:
        """How long after the other's trip it would have tripped itself."""
        return np.where(self.opening >= 0, (1 - self.travel) * self.time_s + self.lead_s, -np.inf)


class Heating(NamedTuple):
    """The share of its withstand that each piece of equipment used up."""

    run: Indices
    element: Indices
    opening: Indices
    """The row of `Openings` that stopped its heating, or -1."""
    share: Floats


@dataclass(frozen=True)
class History:
    """The arrays hold one value for each run."""

    cleared: Mask
    cleared_s: Floats
    """When the fault last lost its supply."""
    fed_s: Floats
    """Dead times apart."""
    first_a: Floats
    last_a: Floats
    """The fault's largest phase current at the start, and when it was last fed."""
    i2t_a2s: Floats
    open_set: Indices
    """At the end."""
    openings: Openings
    exposures: Exposures
    heating: Heating


def stacked(kind: Callable[..., T], parts: Iterable[T], whole_columns: int, columns: int) -> T:
    """Tables end to end. Their first columns hold whole numbers."""
    nothing = [np.zeros(0, dtype=np.intp if k < whole_columns else float) for k in range(columns)]
    return kind(*map(np.concatenate, zip(nothing, *parts, strict=True)))


def rows_of(table: T, rows: Any) -> T:
    make: Callable[..., T] = type(table)
    return make(*(column[rows] for column in table))


def joined_histories(first: History, second: History) -> History:
    """The second's runs are numbered on from the first's."""
    runs, openings = len(first.cleared), len(first.openings.run)
    exposed, heated = (
        np.where(rows < 0, -1, rows + openings) for rows in (second.exposures.opening, second.heating.opening)
    )
    shifted = replace(
        second,
        openings=second.openings._replace(run=second.openings.run + runs),
        exposures=second.exposures._replace(run=second.exposures.run + runs, opening=exposed),
        heating=second.heating._replace(run=second.heating.run + runs, opening=heated),
    )
    pairs = [(getattr(first, field.name), getattr(shifted, field.name)) for field in fields(History)]
    return History(
        *(type(a)(*map(np.append, a, b)) if isinstance(a, tuple) else np.append(a, b) for a, b in pairs)  # type: ignore[arg-type]
    )
