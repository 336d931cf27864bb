"""How well a fault at each place explains a reading."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from faultdesk.solver.line_sweep import PlaceEquivalents
from faultdesk.solver.phases.line_sweep import PhaseEquivalents
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats
from faultdesk.studies.location.reading import Reading, loop_values

_MOST_FAULT_OHM = 1e5
_HALVINGS = 36


@dataclass(frozen=True)
class Fit:
    error: Floats
    """Relative, and zero where the place fits exactly."""
    slack: Floats
    """Zero or more where it fits within the uncertainty."""
    r_ohm: Floats
    amps: Floats


def halve(is_past: Callable[[Floats], np.ndarray], before: Floats, past: Floats, halvings: int = _HALVINGS) -> Floats:
    """Where `is_past` turns true, between two arrays of bounds."""
    for _ in range(halvings if len(before) else 0):
        middle = (before + past) / 2
        turned = is_past(middle)
        before, past = np.where(turned, before, middle), np.where(turned, middle, past)
    return (before + past) / 2


class Fitter:
    def __init__(self, reading: Reading, places: PlaceEquivalents | PhaseEquivalents, faces_branch: bool) -> None:
        self._reading, self._places = reading, places
        # The solver's current flows from the bus into the branch, and an incomer looks the other way.
        self._direction = 1 if faces_branch else -1
        self._tolerance = reading.tolerance_percent / 100
        self._count = len(places)

    def fit(self) -> Fit:
        reading = self._reading
        if reading.loop_ohm is not None:
            return self._by_impedance(reading.loop_ohm)
        return self._by_current() if reading.loop_kv is None else self._by_current_and_voltage(reading.loop_kv)

    def _phases(self, r_ohm: Floats | float) -> tuple[Complexes, Complexes]:
        amps, kv = self._places.seen(self._reading.type, self._reading.faulted_phases, r_ohm)
        return amps[:, 0] @ SEQUENCE_TO_PHASE, kv @ SEQUENCE_TO_PHASE

    def _amps(self, r_ohm: Floats | float) -> Floats:
        return np.asarray(np.abs(self._phases(r_ohm)[0]).max(axis=1))

    def _loop_kv(self, r_ohm: Floats) -> Floats:
        return np.abs(loop_values(self._phases(r_ohm)[1], self._reading.faulted_phases))

    def _loop_ohm(self, r_ohm: Floats) -> Complexes:
        amps, kv = (loop_values(triples, self._reading.faulted_phases) for triples in self._phases(r_ohm))
        return np.asarray(self._direction * 1000 * kv / np.where(amps == 0, 1e-12, amps))

    def _resistance(self, is_enough: Callable[[Floats], np.ndarray]) -> Floats:
        if self._reading.type == "llg":
            # Its resistance lies outside the line-to-line loop, so the voltage cannot tell it.
            return np.full(self._count, self._reading.r_ohm)
        bounds = np.zeros(self._count), np.full(self._count, np.log1p(_MOST_FAULT_OHM))
        return np.expm1(halve(lambda logarithm: is_enough(np.expm1(logarithm)), *bounds))

    def _by_current(self) -> Fit:
        reading = self._reading
        tried = {max(reading.r_ohm + side * reading.r_spread_ohm, 0.0) for side in (-1, -0.5, 0, 0.5, 1)}
        currents = {r_ohm: self._amps(r_ohm) for r_ohm in tried}
        errors = np.array(list(currents.values())) / reading.amps - 1
        slack = self._tolerance + np.minimum(errors.max(axis=0), -errors.min(axis=0))
        amps = currents[reading.r_ohm]
        return Fit(amps / reading.amps - 1, slack, np.full(self._count, reading.r_ohm), amps)

    def _by_current_and_voltage(self, loop_kv: float) -> Fit:
        """The current sets the resistance at each place, and the voltage then picks the place."""
        measured = self._reading.amps

        def resistance_for(amps: float) -> Floats:
            return self._resistance(lambda r_ohm: self._amps(r_ohm) < amps)

        r_ohm, *bounds = (resistance_for(measured * (1 + side * self._tolerance)) for side in (0, -1, 1))
        scale_kv = max(loop_kv, 1e-3)
        error, *errors = ((self._loop_kv(resistance) - loop_kv) / scale_kv for resistance in (r_ohm, *bounds))
        amps = self._amps(r_ohm)
        within = np.minimum(np.maximum(*errors), -np.minimum(*errors))
        return Fit(error, self._tolerance + np.minimum(within, -np.abs(amps / measured - 1)), r_ohm, amps)

    def _by_impedance(self, loop_ohm: complex) -> Fit:
        """The loop's resistance sets the fault's, and its reactance picks the place. The source plays no part."""
        r_ohm = self._resistance(lambda resistance: self._loop_ohm(resistance).real > loop_ohm.real)
        difference = (self._loop_ohm(r_ohm) - loop_ohm) / max(abs(loop_ohm), 1e-6)
        return Fit(difference.imag, self._tolerance - np.abs(difference), r_ohm, self._amps(r_ohm))
