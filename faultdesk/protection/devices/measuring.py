"""The currents that devices see: the largest phase current, 3·I0 and I2, each blocked by a relay's direction."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from faultdesk.model.cases import Case
from faultdesk.model.devices.kinds import Quantity, Relay
from faultdesk.model.element import Device
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study
from faultdesk.model.switching import is_closed
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, SQRT3, Complexes, Floats, Mask, to_phases
from faultdesk.solver.solve import Solver, solver_for

COLUMNS: dict[Quantity, int] = {"phase": 0, "earth": 1, "negative": 2}
"""Where each quantity is on the last axis of a reading."""

# Under this share of nominal, a relay takes its phase direction from the remembered pre-fault voltage.
_MEMORY_BELOW_PU = 0.05
_ROUNDING = 1e-9


def magnitudes(sequence_amps: Complexes) -> Floats:
    """Shape (..., 3), in the order of `COLUMNS`."""
    sizes = np.abs(sequence_amps)
    seen = np.stack([np.abs(to_phases(sequence_amps)).max(axis=-1), 3 * sizes[..., 0], sizes[..., 2]], axis=-1)
    return np.where(seen > _ROUNDING * seen[..., :1], seen, 0.0)


def direction_setting(device: Device) -> tuple[float, float, float]:
    """+1 forward, -1 reverse or 0, then the phase and earth characteristic angles."""
    if not isinstance(device, Relay):
        return 0, 0, 0
    return {"none": 0, "forward": 1, "reverse": -1}[device.direction], device.phase_angle_deg, device.earth_angle_deg


def permitted(settings: Floats, sequence_amps: Complexes, sequence_kv: Complexes) -> Mask:
    """Whether direction lets each quantity through. The phase with the most current is held against V1."""
    sense, phase_deg, earth_deg = np.moveaxis(settings, -1, 0)
    phase_amps = to_phases(sequence_amps) * SEQUENCE_TO_PHASE[1].conj()
    sizes = np.abs(phase_amps)
    # Phases that tie, as in a line-to-line fault, decide together.
    largest = (phase_amps * (sizes >= (1 - 1e-6) * sizes.max(axis=-1, keepdims=True))).sum(axis=-1)
    # Three equal currents in phase cancel here, and have no phase direction.
    largest = largest * (np.abs(largest) > 1e-6 * sizes.max(axis=-1))
    elements = (
        (largest, sequence_kv[..., 1], phase_deg),
        (sequence_amps[..., 0], -sequence_kv[..., 0], earth_deg),
        (sequence_amps[..., 2], -sequence_kv[..., 2], phase_deg),
    )
    torques = [(amps * kv.conj() * np.exp(1j * np.radians(angle))).real for amps, kv, angle in elements]
    return np.stack([(sense == 0) | (sense * torque > 0) for torque in torques], axis=-1)


class Meters:
    """Reads many devices at once, for any number of faults under one case's conditions."""

    def __init__(self, study: Study, devices: Sequence[Device], case: Case, solver: Solver | None = None) -> None:
        self._study, self._case, self._solver = study, case, solver
        self._closed = np.array([is_closed(item, case.switching) for item in devices], dtype=bool)
        settings = np.array([direction_setting(item) for item in devices], dtype=float).reshape(-1, 3)
        self.directional = np.flatnonzero(settings[:, 0])
        self.buses = [devices[k].bus for k in self.directional.tolist()]
        """Where the directional relays take their voltage."""
        self._settings = settings[self.directional]
        self._memory_below_kv = np.array([_MEMORY_BELOW_PU * study.get(Bus, bus).kv / SQRT3 for bus in self.buses])

    def read(self, sequence_amps: Complexes, sequence_kv: Complexes) -> Floats:
        """From currents (..., devices, 3) and voltages (..., buses, 3) to readings (..., devices, 3)."""
        seen: Floats = magnitudes(sequence_amps) * self._closed[:, None]
        if self.buses:
            kv = sequence_kv.copy()
            if (collapsed := np.abs(kv[..., 1]) < self._memory_below_kv).any():
                kv[..., 1] = np.where(collapsed, self._remembered_kv, kv[..., 1])
            seen[..., self.directional, :] *= permitted(self._settings, sequence_amps[..., self.directional, :], kv)
        return seen

    @cached_property
    def _remembered_kv(self) -> Complexes:
        unfaulted = Case(id=self._case.id, switching=self._case.switching, load_flow=self._case.load_flow)
        before = (self._solver or solver_for(self._study)).solve(unfaulted)
        return before.bus_sequence_kv[[before.bus_rows[bus] for bus in self.buses], 1]
