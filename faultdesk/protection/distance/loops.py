"""The voltage and current of the six loops, and which of them a relay takes for the faulted ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultdesk.model.devices.distance import LoadEncroachment, Polarisation
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats, Indices, Mask

LOOP_PHASES = ("ab", "bc", "ca", "a", "b", "c")
IS_EARTH: Mask = np.array([len(phases) == 1 for phases in LOOP_PHASES])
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


class Loops:
    """The arguments are sequence values, one row for each fault. Results have a column for each of `LOOP_PHASES`."""

    def __init__(
        self, measuring: Measuring, amps: Complexes, kv: Complexes, kv_before: Complexes, parallel_amps: Complexes
    ) -> None:
        self.measuring, self._sequence_amps, self._kv, self._kv_before = measuring, amps, kv, kv_before
        self.earth_amps: Complexes = 3 * amps[:, 0]
        parallel = 3 * parallel_amps[:, 0]
        parallel = parallel * (np.abs(parallel) <= _PARALLEL_OVER * np.abs(self.earth_amps))
        self._conductor_amps = amps @ _TO_LOOPS
        returning = measuring.k0 * self.earth_amps + measuring.mutual * parallel
        self.amps: Complexes = self._conductor_amps + returning[:, None] * IS_EARTH
        volts = 1000 * kv @ _TO_LOOPS
        self.volts: Complexes = volts * (np.abs(volts) > _NO_VOLTS)

    @cached_property
    def phase_a(self) -> Floats:
        """The largest phase current of each fault."""
        return np.asarray(np.abs(self._conductor_amps[:, IS_EARTH]).max(axis=1))

    @cached_property
    def measured(self) -> Mask:
        """Whether each loop has the current that it needs: in both its phases, or in its phase and the earth."""
        least_a = self.measuring.least_a
        phases = np.abs(self._conductor_amps[:, IS_EARTH]) >= least_a
        to_earth = np.abs(self.earth_amps) >= np.maximum(least_a, _UNBALANCE * self.phase_a)
        enough = np.hstack([phases & np.roll(phases, -1, axis=1), phases & to_earth[:, None]])
        return np.asarray(enough & (np.abs(self.amps) >= least_a / 2))

    @cached_property
    def ohms(self) -> Complexes:
        """The apparent impedances. They mean nothing where a loop is not `measured`."""
        return np.asarray(self.volts / np.where(self.measured, self.amps, 1))

    @cached_property
    def faulted(self) -> Mask:
        """Phase selection. A fault between two phases and earth goes to their phase loop, which measures it truly."""
        sizes = np.where(self.measured, np.abs(self.ohms), np.inf)
        phase = sizes[:, ~IS_EARTH].min(axis=1, keepdims=True)
        earth, next_earth, _ = np.hsplit(np.sort(sizes[:, IS_EARTH], axis=1), 3)
        between_phases = phase <= _HEALTHY_OVER * earth
        # Too large a k0 shrinks the earth loops. Two that are alike still tell of two phases.
        perhaps = between_phases | (next_earth <= _HEALTHY_OVER * earth)
        chosen = np.where(IS_EARTH, ~between_phases & (sizes <= earth), perhaps & (sizes <= _HEALTHY_OVER * phase))
        return np.asarray(chosen & self.measured)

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
    def released(self) -> list[tuple[Indices, ...]]:
        """The rows and columns that the zones may start for: of the phase loops, and of the earth loops."""
        chosen = self.faulted & ~self.is_load[:, None]
        return [np.nonzero(chosen & columns) for columns in (~IS_EARTH, IS_EARTH)]

    def polarising_volts(self, remembers: bool, rows: Indices, columns: Indices) -> Complexes:
        """`remembers` is whether the zone decides before the memory has faded."""
        kind, positive, before = self.measuring.polarisation, self._kv[rows, 1], self._kv_before[rows]
        if kind == "self":
            return self.volts[rows, columns]
        if kind == "memory":
            positive = np.where(remembers | (np.abs(positive) < _MEMORY_BELOW * np.abs(before)), before, positive)
        volts = 1000 * positive * _TO_LOOPS[1, columns]
        return np.asarray(volts * (np.abs(volts) > _NO_VOLTS))
