"""How inverter sources answer a fault in the classical method, for any number of faults at once.

Grid codes ask for extra reactive current in proportion to the dip in positive-sequence voltage beyond a dead band.
The current keeps the angle of the pre-fault voltage: behind a bolted fault the inverter has no other to follow.
All values are per unit on 100 MVA, without the vector groups' phase shifts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.equipment.sources import Inverter
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.phasors import BASE_MVA, Complexes, Floats, Indices, Mask
from faultdesk.solver.topology import OperatingPoint, Topology

_SETTLED_PU = 1e-11
_NEARLY_SETTLED_PU = 1e-6
_MOST_ROUNDS = 400

Response = Callable[[Indices, Complexes], Complexes]
"""For some of the faults and their inverters' currents, the rise that those currents give the inverters' voltages."""


@dataclass(frozen=True)
class LowRankResponse:
    """The unfaulted network's impedances between the inverters, plus each fault's own change `left` @ `right`."""

    shared: Complexes
    """Shape (inverters, inverters)."""
    left: Complexes
    """Shape (faults, inverters, rank)."""
    right: Complexes
    """Shape (faults, rank, inverters)."""

    def __call__(self, faults: Indices, currents: Complexes) -> Complexes:
        through_fault = np.einsum("fri,fi->fr", self.right[faults], currents)
        return np.asarray(currents @ self.shared.T + np.einsum("fir,fr->fi", self.left[faults], through_fault))


@dataclass(frozen=True)
class Inverters:
    """Those that take part in a case. Each array has one entry for each."""

    terminals: Indices
    limit: Floats
    gain: Floats
    """Reactive current for each per unit of dip."""
    threshold: Floats
    """The voltage at the dead band's lower edge."""
    direction: Complexes
    """Of the pre-fault voltage."""
    output: Complexes
    """The current injected before the fault, against `direction`."""

    @classmethod
    def of(cls, topology: Topology, case: Case, flow: OperatingPoint | None) -> Self:
        group = topology.table[Inverter]
        running = running_inverters(topology) & (case.counts_inverters and case.method == "classical")
        terminals, rated = group.terminals[running, 0], group["mva"][running] / BASE_MVA
        before = flow.voltage[terminals] if flow else np.full(len(terminals), complex(case.prefault_pu))
        direction = np.exp(1j * np.angle(before))
        return cls(
            terminals,
            group["current_limit_pu"][running] * rated,
            group["k_factor"][running] * rated,
            np.abs(before) - group["dead_band_pu"][running],
            direction,
            -flow.current[terminals] / direction if flow else np.zeros(len(terminals), dtype=complex),
        )

    def __len__(self) -> int:
        return len(self.terminals)

    def only(self, kept: Mask) -> Self:
        return type(self)(*(values[kept] for values in vars(self).values()))

    def currents_at(self, voltage_sizes: Floats) -> Complexes:
        """The law. Reactive current comes first, and the active current gets what the limit leaves."""
        extra = self.gain * np.maximum(self.threshold - voltage_sizes, 0)
        # An output above the limit falls to it as the dip deepens, so that the law has no step.
        ceiling = np.maximum(self.limit, np.abs(self.output) - extra)
        reactive = np.clip(extra - self.output.imag, -ceiling, ceiling)
        room = np.sqrt(np.maximum(ceiling**2 - reactive**2, 0))
        return np.asarray((np.clip(self.output.real, -room, room) - 1j * reactive) * self.direction)

    def settle(self, voltages: Complexes, response: Response) -> Complexes:
        """The currents injected in each fault. `voltages` are those without them. Both have shape (faults, inverters).

        The unknowns are the voltages' sizes. Each round steps along the mismatch by a secant estimate, and a step
        that overshoots is taken again, shorter. A fault leaves the batch once it has settled.
        """

        def mismatch_at(faults: Indices, sizes: Floats) -> Floats:
            return np.asarray(np.abs(voltages[faults] + response(faults, self.currents_at(sizes))) - sizes)

        sizes, faults = np.abs(voltages), np.arange(len(voltages))
        if not voltages.size:
            return np.zeros(voltages.shape, dtype=complex)
        mismatch, step = mismatch_at(faults, sizes), np.ones(len(faults))
        for _ in range(_MOST_ROUNDS):
            unsettled = np.abs(mismatch).max(axis=1) > _SETTLED_PU
            faults, mismatch, step = faults[unsettled], mismatch[unsettled], step[unsettled]
            if not len(faults):
                break
            tried = sizes[faults] + step[:, None] * mismatch
            after = mismatch_at(faults, tried)
            left = (after * mismatch).sum(axis=1) / (mismatch**2).sum(axis=1)
            taken = left > -0.5
            sizes[faults[taken]], mismatch[taken] = tried[taken], after[taken]
            step = np.minimum(step / np.maximum(1 - left, 0.25), 4.0)
        if len(faults) and np.abs(mismatch).max() > _NEARLY_SETTLED_PU:
            message = tr("The inverter sources' currents do not settle. Lower their k factors.")
            raise StudyError(Problem("inverters-unsettled", message, field="k_factor"))
        return self.currents_at(sizes)


def running_inverters(topology: Topology) -> np.ndarray:
    """For each inverter, whether it is in service and closed onto an energised bus."""
    terminals = topology.table[Inverter].terminals[:, 0]
    points = topology.point[terminals]
    on_bus = points == topology.table.terminal_bus[terminals]
    return np.asarray(topology.active[terminals] & topology.live[points] & on_bus)
