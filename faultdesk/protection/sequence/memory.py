"""What elements and breakers remember from one step of a simulation to the next, for many runs at once."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np

from faultdesk.protection.devices.elements import Role
from faultdesk.protection.devices.scheme import Scheme
from faultdesk.solver.indexing import distinct, positions_in
from faultdesk.solver.phasors import Floats, Indices, Mask

_STRIDE = 2**31
AT_ONCE_S = 1e-12
"""Stands for a time of zero, so that travel stays finite."""


def row_keys(run: Indices, item: Indices | int) -> Any:
    return run.astype(np.int64) * _STRIDE + item


@dataclass
class _Rows:
    """One row for each run and item that has stirred in it, in the order of their keys."""

    _FRESH: ClassVar[dict[str, Any]]
    key: Any
    run: Indices
    item: Indices

    @classmethod
    def fresh(cls, keys: Any) -> Self:
        run, item = (part.astype(np.intp) for part in np.divmod(keys, _STRIDE))
        return cls(keys, run, item, **{name: np.full(len(keys), value) for name, value in cls._FRESH.items()})

    def _columns(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)]

    def take(self, rows: Indices | Mask) -> Self:
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return type(self)(*(column.take(rows) for column in self._columns()))

    def rows_of(self, keys: Any) -> Indices:
        """-1 where there is none."""
        return positions_in(self.key, keys)

    def with_keys(self, keys: Any) -> Self:
        """With a fresh row for each key that has none."""
        new = distinct(keys[self.rows_of(keys) < 0])
        if not len(new):
            return self
        added = self.fresh(new)
        if not len(self.key):
            return added
        at = np.searchsorted(self.key, new)
        pairs = zip(self._columns(), added._columns(), strict=True)
        return type(self)(*(np.insert(column, at, more) for column, more in pairs))


@dataclass
class Timers(_Rows):
    """The items are elements."""

    _FRESH: ClassVar[dict[str, Any]] = {
        "travel": 0.0, "cleared": 0.0, "idle_s": 0.0, "melted": False, "acts": True,
        "amps": 0.0, "time_s": np.inf, "clearing_s": np.inf, "running_s": np.inf, "opening": -1,
    }  # fmt: skip
    travel: Floats
    """1 at a trip, at melting or at damage. That of an element that may not act runs on beyond it."""
    cleared: Floats
    """The same along a fuse's clearing curve."""
    idle_s: Floats
    melted: Mask
    acts: Mask
    amps: Floats
    time_s: Floats
    clearing_s: Floats
    """From no travel, at the present current."""
    running_s: Floats
    """`time_s`, or infinity while it is blocked or its shot is over."""
    opening: Indices
    """For what heats: the last opening up to which it did."""

    def remaining_s(self) -> Floats:
        """Until it trips or melts, or once melted until it clears. Without current, a melted fuse is simply open."""
        with np.errstate(invalid="ignore"):
            left_s = np.where(self.running_s < np.inf, np.maximum(0, 1 - self.travel) * self.running_s, np.inf)
            if (melted := self.melted).any():
                arcing_s = np.maximum(0, 1 - self.cleared[melted]) * self.clearing_s[melted]
                arcing_s[self.clearing_s[melted] == np.inf] = np.inf
                left_s[melted] = np.where(self.time_s[melted] < np.inf, arcing_s, 0)
        return left_s

    def advance(self, scheme: Scheme, span_s: Floats) -> None:
        """Each travels at the rate of its present time, and otherwise resets or cools by its own rule."""
        running = self.running_s < np.inf
        self.travel += span_s / self.running_s
        self.cleared += span_s / np.maximum(self.clearing_s, AT_ONCE_S)
        self.idle_s = np.where(running, 0, self.idle_s + span_s)
        idle = np.flatnonzero(~running & (self.travel > 0) & ~self.melted)
        element, idle_span_s = self.item[idle], span_s[idle]
        cools, winds_back = scheme.role[element] == Role.MELTS, scheme.reset_s[element] > 0
        kept = np.exp(-idle_span_s[cools] / scheme.cooling_s[element[cools]])
        self.travel[idle[cools]] *= kept
        self.cleared[idle[cools]] *= kept
        self.travel[idle[~cools & ~winds_back & (self.idle_s[idle] >= scheme.hold_s[element])]] = 0
        for number in np.unique(element[winds_back]).tolist():
            rows = idle[element == number]
            rate = scheme.elements[number].reset_shares(self.amps[rows]) / scheme.reset_s[number]
            self.travel[rows] = np.maximum(0, self.travel[rows] - span_s[rows] * rate)


@dataclass
class Breakers(_Rows):
    """The items are breakers."""

    _FRESH: ClassVar[dict[str, Any]] = {
        "is_open": False, "stuck": False, "opening_at_s": np.inf, "closing_at_s": np.inf, "tripped_by": -1,
        "trip_amps": 0.0, "trips": 0, "quiet_s": 0.0, "counted_at_s": 0.0,
    }  # fmt: skip
    is_open: Mask
    stuck: Mask
    opening_at_s: Floats
    closing_at_s: Floats
    tripped_by: Indices
    """The element."""
    trip_amps: Floats
    trips: Indices
    """So far in its sequence. A sectionaliser's count."""
    quiet_s: Floats
    """How long it has been closed without picking up."""
    counted_at_s: Floats

    def free(self) -> Mask:
        return np.asarray(~self.is_open & ~self.stuck & (self.opening_at_s == np.inf))
