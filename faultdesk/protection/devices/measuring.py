"""What a protection element measures, and the direction of a current."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from faultdesk.model.devices.kinds import Quantity
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats, Indices, Mask

COLUMNS: dict[Quantity, int] = {"phase": 0, "earth": 1, "negative": 2}
"""Where each quantity is on the last axis of `magnitudes`."""

# Under this share of the voltage before the fault, a relay takes its phase direction from memory.
_MEMORY_BELOW = 0.05
_ROUNDING = 1e-9


class Meter(NamedTuple):
    """The current from `bus` into `branch`, and the voltage of `bus`."""

    branch: str
    bus: str
    in_winding: bool = False
    """Behind a fault at this very terminal, as a neutral CT is."""


@dataclass(frozen=True)
class Seen:
    """An element's readings. The axes are faults, its meters, and then sequences or quantities."""

    amps: Complexes
    sizes_a: Floats
    """The `magnitudes` of `amps`."""
    kv: Complexes
    kv_before: Complexes
    """The positive-sequence voltage before the fault."""
    shared: dict[Hashable, Any] | None = None
    """Where the elements that read the same meters may keep their working."""

    def on_poles(self, phase: Indices) -> "Seen":
        """As one pole sees each fault: 0 for phase a. The earth current goes to the pole that carries most."""
        own_a = np.abs(np.einsum("fms,fs->fm", self.amps, SEQUENCE_TO_PHASE[phase]))
        carries_most = own_a >= (1 - 1e-6) * self.sizes_a[..., 0]
        sizes_a = self.sizes_a * carries_most[..., None]
        sizes_a[..., 0] = own_a
        return replace(self, sizes_a=sizes_a)


def magnitudes(sequence_amps: Complexes) -> Floats:
    """The largest phase current, 3·I0 and I2, along the last axis."""
    phases, seen = np.abs(sequence_amps @ SEQUENCE_TO_PHASE), np.empty(sequence_amps.shape)
    seen[..., 0] = largest = np.maximum(np.maximum(phases[..., 0], phases[..., 1]), phases[..., 2])
    for column, sequence, factor in ((1, 0, 3), (2, 2, 1)):
        amps = factor * np.abs(sequence_amps[..., sequence])
        seen[..., column] = amps * (amps > _ROUNDING * largest)
    return seen


def lag_phasors(quantity: Quantity, seen: Seen) -> Complexes:
    """For each fault, a phasor whose angle is how far the first meter's current lags its reference.

    The reference is V1 for the phase with the most current, -V0 for earth and -V2 for negative sequence.
    """
    amps, kv = seen.amps[:, 0], seen.kv[:, 0]
    if quantity != "phase":
        sequence = 0 if quantity == "earth" else 2
        return np.asarray(-kv[:, sequence] * amps[:, sequence].conj())
    phase_amps = (amps @ SEQUENCE_TO_PHASE) * SEQUENCE_TO_PHASE[1].conj()
    sizes = np.abs(phase_amps)
    # Phases that tie, as in a line-to-line fault, decide together.
    largest = (phase_amps * (sizes >= (1 - 1e-6) * sizes.max(axis=-1, keepdims=True))).sum(axis=-1)
    # Three equal currents in phase cancel here, and have no phase direction.
    largest = largest * (np.abs(largest) > 1e-6 * sizes.max(axis=-1))
    before = seen.kv_before[:, 0]
    return np.asarray(np.where(np.abs(kv[:, 1]) < _MEMORY_BELOW * np.abs(before), before, kv[:, 1]) * largest.conj())


def flows(direction: str, angle_deg: float, quantity: Quantity, seen: Seen) -> Mask:
    """A current is forward when it lags its reference by the characteristic angle ± 90°."""
    torque = (lag_phasors(quantity, seen) * np.exp(-1j * np.radians(angle_deg))).real
    return np.asarray(torque > 0 if direction == "forward" else torque < 0)
