"""Plays an arc out on the study's protection, which sees the arcing current in place of the bolted one."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultdesk.protection.devices.measuring import magnitudes
from faultdesk.protection.devices.poles import NO_CURRENT_A
from faultdesk.protection.devices.scheme import Readings, joined_responses
from faultdesk.protection.sequence.history import EventKind, Observation
from faultdesk.protection.sequence.memory import Timers
from faultdesk.protection.sequence.simulation import simulate
from faultdesk.protection.sweep.sweep import Sweep
from faultdesk.solver.batch.faults import FaultKind, FaultSet
from faultdesk.solver.phasors import Indices
from faultdesk.solver.stamps import POSITIVE
from faultdesk.studies.arc_flash.equations import Burning


class Clearing(NamedTuple):
    burnings: tuple[Burning, ...]
    """Empty if nothing clears it."""
    devices: tuple[str, ...]
    shots: int


class ArcingBus:
    """Both the network that the simulation asks, and its journal."""

    def __init__(self, sweep: Sweep, bus: str) -> None:
        self._sweep, self._section, self.open_sets = sweep, sweep.sections.section[bus], sweep.open_sets
        row, none = np.array([sweep.network.solver.table.bus_rows[bus]]), np.array([-1])
        self._fault = FaultSet((FaultKind("3ph", ""),), np.array([0]), none, np.zeros(1), none, row)
        self._solved: dict[int, tuple[float, Readings]] = {}
        self._burnings: list[Burning] = []
        self._present_ka = 0.0
        self._arcing_ka: Callable[[float], float]

    def _solve(self, open_set: int) -> tuple[float, Readings]:
        if open_set not in self._solved:
            solved, readings = self._sweep.solve(self._fault, self._sweep.opened(open_set))
            self._solved[open_set] = float(magnitudes(solved.fault_amps)[0, 0]) / 1000, readings
        return self._solved[open_set]

    @property
    def bolted_ka(self) -> float:
        return self._solve(0)[0]

    def play(self, arcing_ka: Callable[[float], float]) -> Clearing:
        """`arcing_ka` gives the arcing current for a bolted one."""
        self._arcing_ka, self._burnings, scheme = arcing_ka, [], self._sweep.network.scheme
        history = simulate(scheme, self, 1, journal=self)
        opened = history.openings.breaker.tolist()
        devices = tuple(dict.fromkeys(scheme.breakers[row].id for row in opened))
        shots = max(map(opened.count, opened), default=0)
        return Clearing(tuple(self._burnings) if history.cleared[0] else (), devices, shots)

    def observe(self, runs: Indices, open_sets: Indices) -> Observation:
        sweep, open_set = self._sweep, int(open_sets[0])
        is_fed = sweep.sections.is_fed(self._section, sweep.ends_opened(open_set))
        self._present_ka = self._solve(open_set)[0] if is_fed else 0.0
        if 1000 * self._present_ka <= NO_CURRENT_A:
            self._present_ka = 0.0
            return Observation(np.array([False]), np.zeros(1), joined_responses(()))
        # Every current, and every fall in voltage, shrinks with the fault's own current.
        readings, share = self._solve(open_set)[1], self._arcing_ka(self._present_ka) / self._present_ka
        kv = share * readings.kv
        kv[:, POSITIVE] += (1 - share) * readings.kv_before
        responses = sweep.network.scheme.respond(replace(readings, amps=share * readings.amps, kv=kv))
        return Observation(np.array([True]), np.array([1000 * share * self._present_ka]), responses)

    def is_dead(self, bus: str, open_set: int) -> bool:
        sections = self._sweep.sections
        return not sections.is_fed(sections.section[bus], self._sweep.ends_opened(open_set))

    def note(self, kind: EventKind, time_s: float, breaker: int, element: int, amps: float, count: int) -> None:
        """The events do not matter here."""

    def step(self, start_s: float, end_s: float, timers: Timers) -> None:
        if self._burnings and self._burnings[-1].bolted_ka == self._present_ka:
            self._burnings[-1] = Burning(self._present_ka, self._burnings[-1].time_s + end_s - start_s)
        elif self._present_ka:
            self._burnings.append(Burning(self._present_ka, end_s - start_s))
