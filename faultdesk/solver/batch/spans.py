"""How the watched terminals answer a current that is drawn at either end of a line, at a terminal or at a bus."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import coo_array, hstack, vstack

from faultdesk.model.equipment.branches import Line
from faultdesk.solver.batch.faults import FaultSet, Watched
from faultdesk.solver.network import Network
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask
from faultdesk.solver.sparse_inverse import batches, inverse_entries
from faultdesk.solver.stamps import NEGATIVE, POSITIVE, ZERO

# The largest currents at a span's ends, times this, are taken to bound those of every fault on it.
_HEADROOM = 2.0


def span_numbers(network: Network, faults: FaultSet) -> Indices:
    """A span is a line, or a terminal or bus taken as a line of no length. They are numbered in that order."""
    lines, terminals = len(network.table[Line]), len(network.table.terminal_bus)
    others = np.where(faults.terminal >= 0, lines + faults.terminal, lines + terminals + faults.bus)
    return np.where(faults.line >= 0, faults.line, others)


class Spans:
    """Per-unit values for some spans. The responses are kept only where a fault could make them matter."""

    def __init__(self, network: Network, numbers: Indices, watched: Watched, always: Mask) -> None:
        """`always` marks the watched terminals to keep for every span."""
        self.network, self.numbers, self._watched = network, numbers, watched
        topology, lines = network.topology, network.table[Line]
        is_line = numbers < len(lines)
        self._draws: Indices = np.repeat(numbers[:, None] - len(lines), 2, axis=1)
        """Where each end draws its current: a terminal, or after the terminals a point."""
        self._draws[is_line] = lines.terminals[numbers[is_line]]
        self.points: Indices = np.append(topology.point, np.arange(topology.size))[self._draws]
        self.nodes = [network[sequence].node[self.points] for sequence in range(3)]
        self.between: Complexes = np.empty((len(numbers), 3, 2, 2), dtype=complex)
        """For each sequence, the impedance matrix of the two ends."""
        self.series, self.charging = np.zeros((2, len(numbers), 3), dtype=complex)
        self._solved = (ZERO, POSITIVE) if network[NEGATIVE] is network[POSITIVE] else (ZERO, POSITIVE, NEGATIVE)
        for sequence in range(3):
            part, nodes = network[sequence], self.nodes[sequence]
            self.series[is_line, sequence] = part.lines.series[numbers[is_line]]
            self.charging[is_line, sequence] = part.lines.charging[numbers[is_line]]
            if sequence in self._solved:
                entries = inverse_entries(part.factors, nodes[:, [0, 0, 1]].ravel(), nodes[:, [0, 1, 1]].ravel())
            self.between[:, sequence] = entries.reshape(-1, 3)[:, [0, 1, 1, 2]].reshape(-1, 2, 2)
        self.reading_rows = [self._reading_rows(sequence) for sequence in self._solved]
        spans, self.watched, self.amps, self.volts = self._responses(always)
        """For each kept pair, shape (pairs, 2 ends, 3 sequences): the change for each unit drawn."""
        self.counts: Indices = np.bincount(spans, minlength=len(numbers))
        self.starts: Indices = self.counts.cumsum() - self.counts

    def _reading_rows(self, sequence: int) -> tuple[Any, Any, Any]:
        """Sparse rows that read the currents and the voltages from node voltages, and the currents from the draws."""
        part, watched = self.network[sequence], self._watched
        over_terminals, over_points = part.current_weights(watched.terminals)
        rows = np.flatnonzero(watched.with_voltage)
        nodes = part.node[self.network.table.terminal_bus[watched.terminals[rows]]]
        voltages = coo_array((np.ones(len(rows)), (rows, nodes)), shape=(len(watched.terminals), part.size)).tocsr()
        return (over_terminals @ part.to_terminals).tocsr(), voltages, hstack([over_terminals, over_points]).tocsr()

    def _largest_draws(self) -> Floats:
        """Shape (spans, 3): bounds on 3·I0, I1 and I2 for any fault on the span."""
        z0, z1, z2 = self.between[:, :, [0, 1], [0, 1]].transpose(1, 0, 2)
        with np.errstate(divide="ignore"):
            earth = 3 / np.minimum(np.abs(z1 + z2 + z0), np.abs(z1 + z0 + z0 * z1 / z2))
            phase = 1 / np.minimum(np.abs(z1), np.abs(z2))
        return np.asarray(_HEADROOM * np.stack([earth, phase, phase]).max(axis=2).T)

    def _blocks(self) -> Iterator[tuple[Indices, Indices]]:
        """Spans and watched terminals, in runs that bound the memory. The runs are along whichever are fewer."""
        spans, watched = np.arange(len(self.numbers)), np.arange(len(self._watched.terminals))
        size = self.network[POSITIVE].size
        if self._by_spans:
            return ((spans[some], watched) for some in batches(len(spans), 2 * max(size, len(watched))))
        return ((spans, watched[some]) for some in batches(len(watched), max(size, len(spans))))

    @property
    def _by_spans(self) -> bool:
        return len(np.unique(self.points)) < len(self._watched.terminals)

    def _through_network(self, sequence: int, spans: Indices, watched: Indices) -> tuple[Complexes, Indices, Indices]:
        """Readings (columns) for a unit drawn at each node (rows), each end's row, and each voltage's column."""
        part, (currents, voltages, _) = self.network[sequence], self.reading_rows[sequence]
        with_voltage = self._watched.with_voltage[watched]
        readings = vstack([currents[watched], voltages[watched[with_voltage]]])
        voltage_columns = np.where(with_voltage, len(watched) + with_voltage.cumsum() - 1, -1)
        if not self._by_spans:
            # The matrix is symmetric, so one solve gives one reading for every node.
            return -part.solve(readings.toarray().T.astype(complex)), self.nodes[sequence][spans], voltage_columns
        nodes, rows = np.unique(self.nodes[sequence][spans], return_inverse=True)
        return -(readings @ part.impedance_columns(nodes)).T, rows.reshape(-1, 2), voltage_columns

    def _responses(self, always: Mask) -> tuple[Indices, Indices, Complexes, Complexes]:
        watched = self._watched
        least_pu = watched.least_a / np.abs(self.network.topology.terminal_amps[watched.terminals, POSITIVE])
        largest = self._largest_draws()
        found = [(*np.zeros((2, 0), dtype=np.intp), *np.zeros((2, 0, 2, 3), dtype=complex))]
        for spans, some in self._blocks():
            blocks = [self._through_network(sequence, spans, some) for sequence in self._solved]
            direct = [self.reading_rows[sequence][2][some] for sequence in self._solved]
            kept = np.zeros((len(spans), len(some)), dtype=bool)
            kept[:, always[some]] = True
            for sequence, (block, rows, _) in zip(self._solved, blocks, strict=True):
                draws = np.zeros(len(block))
                np.maximum.at(draws, rows, largest[spans, sequence, None])
                # A phase current is a sum of three sequences, so one of them has a third of it.
                matters = np.abs(block[:, : len(some)]) * draws[:, None] > least_pu[some] / 3
                kept |= matters[rows[:, 0]] | matters[rows[:, 1]]
                for end in (0, 1):
                    kept[direct[sequence][:, self._draws[spans, end]].T.nonzero()] = True
            span, column = np.nonzero(kept)
            if not len(span):
                continue
            amps, volts = np.zeros((2, len(span), 2, 3), dtype=complex)
            for sequence, (block, rows, voltage_columns) in zip(self._solved, blocks, strict=True):
                own = direct[sequence][column.repeat(2), self._draws[spans[span]].ravel()].reshape(-1, 2)
                amps[:, :, sequence] = block[rows[span], column[:, None]] + own
                at = voltage_columns[column, None]
                volts[:, :, sequence] = block[rows[span], at] * (at >= 0)
            if NEGATIVE not in self._solved:
                amps[:, :, NEGATIVE], volts[:, :, NEGATIVE] = amps[:, :, POSITIVE], volts[:, :, POSITIVE]
            found.append((spans[span], some[column], amps, volts))
        span, column, amps, volts = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(span, kind="stable")
        return span[order], column[order], amps[order], volts[order]
