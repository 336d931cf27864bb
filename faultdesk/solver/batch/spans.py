"""How the watched terminals answer a current that is drawn at either end of a line, at a terminal or at a bus."""

import numpy as np

from faultdesk.model.equipment.branches import Line
from faultdesk.solver.batch.faults import FaultSet, Watched
from faultdesk.solver.batch.responses import SpanEnds, mattering_pairs
from faultdesk.solver.network import Network
from faultdesk.solver.phasors import Complexes, Floats, Indices
from faultdesk.solver.sparse_inverse import inverse_entries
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

    def __init__(self, network: Network, numbers: Indices, watched: Watched, least_pu: Floats) -> None:
        """`least_pu` is the least change that matters, for each watched terminal and sequence. It may be negative."""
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
        spans, self.watched, self.amps, self.volts = self._responses(least_pu)
        """For each kept pair, shape (pairs, 2 ends, 3 sequences): the change for each unit drawn."""
        self.counts: Indices = np.bincount(spans, minlength=len(numbers))
        self.starts: Indices = self.counts.cumsum() - self.counts

    def _largest_draws(self) -> Floats:
        """Shape (spans, 3): bounds on 3·I0, I1 and I2 for any fault on the span."""
        z0, z1, z2 = self.between[:, :, [0, 1], [0, 1]].transpose(1, 0, 2)
        with np.errstate(divide="ignore"):
            earth = 3 / np.minimum(np.abs(z1 + z2 + z0), np.abs(z1 + z0 + z0 * z1 / z2))
            phase = 1 / np.minimum(np.abs(z1), np.abs(z2))
        return np.asarray(_HEADROOM * np.stack([earth, phase, phase]).max(axis=2).T)

    def _responses(self, least_pu: Floats) -> tuple[Indices, Indices, Complexes, Complexes]:
        largest, watched = self._largest_draws(), self._watched
        ends = [
            SpanEnds(self.network[sequence], watched, self.nodes[sequence], self._draws, largest[:, sequence])
            for sequence in self._solved
        ]
        found = [(*np.zeros((2, 0), dtype=np.intp), *np.zeros((2, 0, 2, 3), dtype=complex))]
        for span, column, through in mattering_pairs(ends, [least_pu[:, sequence] for sequence in self._solved]):
            amps, volts = np.zeros((2, len(span), 2, 3), dtype=complex)
            for sequence, own, (through_amps, through_volts) in zip(self._solved, ends, through, strict=True):
                amps[:, :, sequence], volts[:, :, sequence] = through_amps + own.direct(span, column), through_volts
            if NEGATIVE not in self._solved:
                amps[:, :, NEGATIVE], volts[:, :, NEGATIVE] = amps[:, :, POSITIVE], volts[:, :, POSITIVE]
            found.append((span, column, amps, volts))
        span, column, amps, volts = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(span * len(watched.terminals) + column)
        return span[order], column[order], amps[order], volts[order]
