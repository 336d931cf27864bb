"""Solves the fault circuit against the sequence networks' Thevenin equivalents."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from faultdesk.solver.fault_circuit import FaultCircuit
from faultdesk.solver.loop_system import LoopSystem
from faultdesk.solver.phasors import PHASE_TO_SEQUENCE, Complexes, Indices, Mask
from faultdesk.solver.ports import Reduction
from faultdesk.solver.stamps import LINK_PU, POSITIVE, ZERO


@dataclass(frozen=True)
class PortSolution:
    loop_currents: Complexes
    drawn: dict[int, Complexes]
    """For each sequence, the current leaving at each site."""
    lifts: dict[int, Complexes]
    """For each sequence, the voltage of each floating part."""


def sequence_incidence(circuit: FaultCircuit) -> Complexes:
    """From loop currents to each sequence's currents at the sites: shape (3, sites, loops)."""
    turns = circuit.topology.turns(np.array([site.point for site in circuit.sites], dtype=np.intp))
    incidence: Complexes = (PHASE_TO_SEQUENCE @ circuit.incidence * turns.conj()[:, :, None]).transpose(1, 0, 2)
    return incidence


class PortSystem:
    def __init__(self, circuit: FaultCircuit, incidence: Complexes, reductions: Mapping[int, Reduction]) -> None:
        self.reductions, self._incidence = reductions, incidence
        if len(circuit.faults) > 1 or circuit.placed[0].far_site is not None:
            positive = reductions[POSITIVE].network
            circuit.refuse_redundant_loops(
                positive.node[:, None].repeat(3, axis=1), np.abs(positive.lines.series) < LINK_PU
            )
        # A third of the loop equations, which makes the floating parts' columns those of the sequences.
        matrix = circuit.impedance / 3
        sizes = np.abs(matrix.diagonal())
        for sequence, reduction in reductions.items():
            into = incidence[sequence]
            matrix += into.conj().T @ reduction.impedance @ into
            sizes += (np.abs(into) * (np.abs(reduction.impedance) @ np.abs(into))).sum(axis=0)
        self._floating = sorted(
            ((s, column) for s, reduction in reductions.items() for column in range(len(reduction.floating_parts))),
            key=self._is_supplied_zero_sequence,
        )
        columns = [incidence[s].conj().T @ reductions[s].floating[:, column] for s, column in self._floating]
        self._loops = LoopSystem(matrix, sizes, np.array(columns, complex).reshape(len(columns), len(matrix)).T)

    def _is_supplied_zero_sequence(self, floating: tuple[int, int]) -> bool:
        """These come last, so that an unearthed island's V0 stays zero at its supply unless a fault fixes it."""
        sequence, column = floating
        reduction = self.reductions[sequence]
        network = reduction.network
        return sequence == ZERO and reduction.floating_parts[column] in network.part[network.supply_nodes]

    def _by_sequence(self, values: Complexes) -> dict[int, Complexes]:
        found = {s: np.zeros((len(r.floating_parts), *values.shape[1:]), complex) for s, r in self.reductions.items()}
        for (sequence, column), value in zip(self._floating, values, strict=True):
            found[sequence][column] = value
        return found

    def solve(self, open_circuit: Complexes, pushed: Complexes) -> PortSolution:
        """`pushed` is what sources push into each floating positive-sequence part."""
        into_parts = np.array([pushed[column] if s == POSITIVE else 0 for s, column in self._floating], dtype=complex)
        currents, lifts = self._loops.solve(self._incidence[POSITIVE].conj().T @ open_circuit, into_parts)
        drawn = {sequence: self._incidence[sequence] @ currents for sequence in self.reductions}
        return PortSolution(currents, drawn, self._by_sequence(lifts))

    @property
    def free_lifts(self) -> dict[int, Complexes]:
        """For each sequence, shape (floating parts, ways): the ways in which they can move with no current changing."""
        return self._by_sequence(self._loops.free)

    def loose(self, points: Indices) -> Mask:
        """For each point, whether a conductor there is connected to nothing."""
        positive = self.reductions[POSITIVE]
        if not (self._loops.free.size and positive.floating_parts):
            return np.zeros(len(points), dtype=bool)
        parts = np.array(positive.floating_parts)[self.free_lifts[POSITIVE].any(axis=1)]
        return np.isin(positive.network.part[positive.network.node[points]], parts)
