"""Solves many single faults at once, as seen from some terminals and buses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultdesk.model.cases import FAULT_PHASES, Case
from faultdesk.model.equipment.branches import Line
from faultdesk.protection.spots import Kind, Spot
from faultdesk.solver.iec60909 import source_voltage_pu
from faultdesk.solver.line_sweep import LineSweep
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask, base_amps, to_sequences
from faultdesk.solver.prefault import Prefault
from faultdesk.solver.solve import Solver
from faultdesk.solver.stamps import LINK_PU, POSITIVE, ZERO


@dataclass(frozen=True)
class Solved:
    """Sequence amperes and kilovolts, with one row for each fault."""

    fault_amps: Complexes
    amps: Complexes
    """Shape (faults, terminals, 3)."""
    kv: Complexes
    """Shape (faults, voltage terminals, 3), at their buses."""


class _FlatPrefault(Prefault):
    """IEC 60909's start: 1 pu everywhere and no current. Results then scale with the voltage factor at the fault."""

    def __init__(self, solver: Solver, conditions: Case) -> None:
        self.case, self.study, self.table = conditions, solver.study, solver.table
        self.network = solver.network(conditions)
        self.topology, positive = self.network.topology, self.network[POSITIVE]
        self.voltages = np.zeros(positive.size, dtype=complex)
        self.voltages[positive.node] = self.topology.live
        self.currents = np.zeros(len(self.topology.point), dtype=complex)


class Probe:
    """For one switching state and method. What a line sweep cannot reach is solved case by case."""

    def __init__(self, solver: Solver, conditions: Case, terminals: Indices, voltage_terminals: Indices) -> None:
        self._solver, self._table, self._terminals = solver, solver.table, terminals
        self._buses = solver.table.terminal_bus[voltage_terminals]
        self._network = network = solver.network(conditions)
        self._topology = topology = network.topology
        self._sweeps: list[LineSweep] = []
        self._lines: dict[str, int] = {}
        self._line_ends: dict[str, tuple[int, int]] = {}
        """For each bus, a line that is closed onto it, and which of its ends that is."""
        iec, has_inverters = network.basis.iec, len(network.inverters[0]) > 0
        has_units = any(generator.unit_transformer for generator in solver.study.generators)
        islands = len(set(topology.island[topology.live].tolist()))
        # Inverters and power station units make the sources depend on where the fault is.
        sources_follow_fault = (has_inverters and (iec or islands > 1)) or (iec and has_units)
        if sources_follow_fault or not (len(terminals) and islands and solver.study.lines):
            return
        self._prefault = (_FlatPrefault if iec else Prefault)(solver, conditions)
        self._sweeps = [LineSweep(self._prefault, terminals)]
        _, first, self._sweep_of_bus = np.unique(self._buses, return_index=True, return_inverse=True)
        self._sweeps += [LineSweep(self._prefault, voltage_terminals[[k]]) for k in first]
        solid = np.minimum(*(np.abs(network[sequence].lines.series) for sequence in (ZERO, POSITIVE))) < LINK_PU
        for row, (line, ends) in enumerate(zip(solver.study.lines, self._table[Line].terminals.tolist(), strict=True)):
            if topology.active[ends[0]] and not solid[row]:
                self._lines[line.id] = row
                self._line_ends |= {line.terminals[end]: (row, end) for end in (0, 1) if topology.conducts(ends[end])}

    def solve(self, kind: Kind, spots: Sequence[Spot]) -> Solved:
        count = len(spots)
        solved = Solved(
            *(np.zeros((count, *shape, 3), complex) for shape in ((), self._terminals.shape, self._buses.shape))
        )
        places = [self._place(spot) for spot in spots]
        lines, shares = np.array([line for line, _ in places], dtype=np.intp), np.array([share for _, share in places])
        swept = lines >= 0
        if swept.any() and kind.type in ("slg", "llg"):
            # The solver words the refusal.
            swept &= ~self._prefault.lacks_zero_sequence(self._topology.point[self._table[Line].terminals[lines, 0]])
        for row in np.flatnonzero(~swept).tolist():
            result = self._solver.solve(spots[row].case(self._solver.study))
            solved.fault_amps[row] = to_sequences(result.faults[0].amps)
            solved.amps[row] = result.terminal_sequence_amps[self._terminals]
            solved.kv[row] = result.bus_sequence_kv[self._buses]
        if swept.any():
            at_bus = np.array([not spot.line for spot in spots])[swept]
            solved.fault_amps[swept], solved.amps[swept], solved.kv[swept] = self._sweep(
                kind, lines[swept], shares[swept], at_bus
            )
        return solved

    def _place(self, spot: Spot) -> tuple[int, float]:
        if spot.line:
            return self._lines.get(spot.line, -1), spot.percent / 100
        return self._line_ends.get(spot.bus, (-1, 0))

    def _sweep(
        self, kind: Kind, lines: Indices, shares: Floats, at_bus: Mask
    ) -> tuple[Complexes, Complexes, Complexes]:
        fault = (kind.type, FAULT_PHASES[kind.type][0], kind.r_ohm)
        group = self._table[Line]
        places, *voltage_places = (sweep.at(lines, shares.astype(float)) for sweep in self._sweeps)
        fault_amps = places.fault_currents(*fault) * places.turns * base_amps(group.bus_kv[lines, :1])
        amps = places.seen(*fault)[0]
        # A fault on a bus is one at the very end of a line, but outside that line's terminal.
        outside = at_bus[:, None] & (group.terminals[lines, shares.astype(np.intp)][:, None] == self._terminals)
        amps = amps - outside[:, :, None] * fault_amps[:, None, :]
        by_bus = np.array([item.seen(*fault)[1] for item in voltage_places]).reshape(-1, len(lines), 3)
        kv = by_bus[self._sweep_of_bus].transpose(1, 0, 2)
        if not self._network.basis.iec:
            return fault_amps, amps, kv
        factor = source_voltage_pu(self._topology, self._network.basis, self._topology.point[group.terminals[lines, 0]])
        return fault_amps * factor[:, None], amps * factor[:, None, None], kv * factor[:, None, None]
