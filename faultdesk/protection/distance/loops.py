"""The voltage and current of the six loops, and which of them a relay takes for the faulted ones."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from faultdesk.model.devices.distance import LoadEncroachment, Polarisation
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats, Indices, Mask

LOOP_PHASES = ("ab", "bc", "ca", "a", "b", "c")
IS_EARTH: Mask = np.array([len(phases) == 1 for phases in LOOP_PHASES])
_PHASE, _EARTH = slice(0, 3), slice(3, 6)
_TO_LOOPS: Complexes = SEQUENCE_TO_PHASE @ np.array([[1, 0, -1, 1, 0, 0], [-1, 1, 0, 0, 1, 0], [0, -1, 1, 0, 0, 1]])

# Under this share of the voltage before the fault, even a delayed zone holds on to its memory.
_MEMORY_BELOW = 0.05
# 3·I0, or I2, under this share of the phase current is taken for none.
_UNBALANCE = 0.1
# A loop is a healthy one if another's impedance is smaller by this factor.
_HEALTHY_OVER = 1.3
# The parallel line's current is left out where it is this many times the relay's own: the fault is on that line.
_PARALLEL_OVER = 1.35
_NO_VOLTS = 1e-3


@dataclass(frozen=True)
class Measuring:
    """The settings that all zones of a relay share."""

    k0: complex
    least_a: float
    polarisation: Polarisation = "memory"
    load: LoadEncroachment | None = None
    mutual: complex = 0j
    """Z0m / 3·Z1, where the parallel line's current is measured."""


class Released(NamedTuple):
    """One entry for each fault and loop."""

    rows: Indices
    columns: Indices
    amps: Complexes
    ohms: Complexes


def _in_loops(sequences: Complexes) -> Complexes:
    """Stored by columns, since numpy is slow along a short last axis."""
    return np.asarray((_TO_LOOPS.T @ sequences.T).T)


class Loops:
    """The arguments are sequence values, one row for each fault. Results have a column for each of `LOOP_PHASES`."""

    def __init__(
        self, measuring: Measuring, amps: Complexes, kv: Complexes, kv_before: Complexes, parallel_amps: Complexes
    ) -> None:
        self.measuring, self._sequence_amps, self._kv, self._kv_before = measuring, amps, kv, kv_before
        self.earth_amps: Complexes = 3 * amps[:, 0]
        parallel = 3 * parallel_amps[:, 0]
        parallel = parallel * (np.abs(parallel) <= _PARALLEL_OVER * np.abs(self.earth_amps))
        self._conductor_amps = _in_loops(amps)
        self.amps: Complexes = self._conductor_amps.copy(order="F")
        self.amps[:, _EARTH] += (measuring.k0 * self.earth_amps + measuring.mutual * parallel)[:, None]
        self.volts: Complexes = _in_loops(1000 * kv)
        self._sizes_a, self._sizes_v = np.abs(self.amps), np.abs(self.volts)
        dead = self._sizes_v <= _NO_VOLTS
        self.volts[dead], self._sizes_v[dead] = 0, 0
        self._phases_a = np.abs(self._conductor_amps[:, _EARTH])
        self.phase_a: Floats = self._phases_a.max(axis=1)
        """The largest phase current of each fault."""
        self.shared: dict[Hashable, Any] = {}
        """What the zones have worked out from these, for the next one."""

    @cached_property
    def measured(self) -> Mask:
        """Whether each loop has the current that it needs: in both its phases, or in its phase and the earth."""
        least_a = self.measuring.least_a
        phases, enough = self._phases_a >= least_a, self._sizes_a >= least_a / 2
        to_earth = np.abs(self.earth_amps) >= np.maximum(least_a, _UNBALANCE * self.phase_a)
        enough[:, _PHASE] &= phases & phases.T[[1, 2, 0]].T
        enough[:, _EARTH] &= phases & to_earth[:, None]
        return np.asarray(enough)

    @cached_property
    def ohms(self) -> Complexes:
        """The apparent impedances. They mean nothing where a loop is not `measured`."""
        return np.asarray(self.volts / np.where(self.measured, self.amps, 1))

    @cached_property
    def faulted(self) -> Mask:
        """Phase selection. A fault between two phases and earth goes to their phase loop, which measures it truly."""
        sizes = np.divide(self._sizes_v, self._sizes_a, out=np.full_like(self._sizes_v, np.inf), where=self.measured)
        phase, (a, b, c) = sizes[:, _PHASE].min(axis=1), sizes[:, _EARTH].T
        lower, higher = np.minimum(a, b), np.maximum(a, b)
        earth, next_earth = np.minimum(lower, c), np.maximum(lower, np.minimum(higher, c))
        between_phases = phase <= _HEALTHY_OVER * earth
        # Too large a k0 shrinks the earth loops. Two that are alike still tell of two phases.
        perhaps = between_phases | (next_earth <= _HEALTHY_OVER * earth)
        chosen = self.measured.copy(order="F")
        chosen[:, _PHASE] &= sizes[:, _PHASE] <= np.where(perhaps, _HEALTHY_OVER * phase, -1)[:, None]
        chosen[:, _EARTH] &= sizes[:, _EARTH] <= np.where(between_phases, -1, earth)[:, None]
        return chosen

    @cached_property
    def is_load(self) -> Mask:
        """For each fault, whether load encroachment holds the zones back."""
        _, positive, negative = self._sequence_amps.T
        inside = np.zeros(len(positive), dtype=bool)
        for least_ohm, from_deg, to_deg in self.measuring.load.wedges if self.measuring.load else ():
            far = 1000 * np.abs(self._kv[:, 1]) >= least_ohm * np.abs(positive)
            angle_deg = np.degrees(np.angle(self._kv[:, 1] * positive.conj()))
            inside |= far & ((angle_deg - from_deg) % 360 <= to_deg - from_deg)
        return np.asarray(inside & (np.abs(negative) < _UNBALANCE * np.abs(positive)))

    @cached_property
    def released(self) -> list[Released]:
        """The phase loops, and the earth loops, that the zones may start for."""
        chosen = self.faulted & ~self.is_load[:, None] if self.measuring.load else self.faulted
        columns, rows = np.nonzero(chosen.T)
        amps, first_earth = self.amps[rows, columns], np.searchsorted(columns, _EARTH.start)
        whole = rows, columns, amps, self.volts[rows, columns] / amps
        return [Released._make(part[span] for part in whole) for span in (slice(first_earth), slice(first_earth, None))]

    def polarising_volts(self, remembers: bool, rows: Indices, columns: Indices) -> Complexes:
        """`remembers` is whether the zone decides before the memory has faded."""
        kind, positive, before = self.measuring.polarisation, self._kv[rows, 1], self._kv_before[rows]
        if kind == "self":
            return self.volts[rows, columns]
        if kind == "memory":
            positive = np.where(remembers | (np.abs(positive) < _MEMORY_BELOW * np.abs(before)), before, positive)
        volts = 1000 * positive * _TO_LOOPS[1, columns]
        return np.asarray(volts * (np.abs(volts) > _NO_VOLTS))
