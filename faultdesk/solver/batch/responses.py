"""Finds which watched terminals can feel a fault on which spans, and by how much, in the sequence networks."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from faultdesk.solver.batch.faults import Watched
from faultdesk.solver.batch.nearby import NearbyResponses
from faultdesk.solver.indexing import distinct, positions_in, ranges
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask
from faultdesk.solver.sequence_network import SequenceNetwork
from faultdesk.solver.sparse_inverse import batches

# Nodes times terminals. Up to the first a solve for each terminal is quickest, and beyond the second it is too slow.
_SMALL = 4000
_LARGE = 200_000

Pairs = tuple[Indices, Indices, list[tuple[Complexes, Complexes]]]
"""Spans, watched terminals, and for each sequence the current and voltage for a unit drawn at either end."""


class SpanEnds:
    """The spans in one sequence network. `largest` bounds what a fault on each can draw."""

    def __init__(
        self, part: SequenceNetwork, watched: Watched, nodes: Indices, draws: Indices, largest: Floats
    ) -> None:
        self.part, self.watched, self.nodes, self._draws = part, watched, nodes, draws
        self.largest_at = np.zeros(part.size)
        np.maximum.at(self.largest_at, nodes, largest[:, None])
        self._currents = part.current_entries(watched.terminals)
        self._voltage_nodes = part.node[part.topology.table.terminal_bus[watched.terminals]]
        rows, columns, weights = part.links.weight_entries(watched.terminals)
        keys = columns * len(watched.terminals) + rows
        self._direct_keys = distinct(keys)
        self._direct = np.append(np.bincount(self._direct_keys.searchsorted(keys), weights), 0)

    def direct(self, span: Indices, column: Indices) -> Floats:
        """What a terminal carries of a draw at or beside itself."""
        keys = self._draws[span] * len(self.watched.terminals) + column[:, None]
        return np.asarray(self._direct[positions_in(self._direct_keys, keys)])

    def direct_pairs(self) -> tuple[Indices, Indices]:
        draws, column = np.divmod(self._direct_keys, max(len(self.watched.terminals), 1))
        ends, counts = _matches(self._draws.ravel(), draws)
        return ends // 2, column.repeat(counts)

    def current_rows(self) -> Any:
        rows, nodes, values = self._currents
        return csr_array((values, (rows, nodes)), shape=(len(self.watched.terminals), self.part.size))

    def by_terminals(self, columns: Indices) -> tuple[Complexes, Complexes]:
        """Their currents and wanted voltages, for a draw at each node. By symmetry, each is one solve."""
        (rows, nodes, values), size = self._currents, self.part.size
        at, voltage_nodes = (
            positions_in(columns, rows),
            self._voltage_nodes[columns[self.watched.with_voltage[columns]]],
        )
        count, own = len(columns) + len(voltage_nodes), at >= 0
        injections = np.zeros(count * size, dtype=complex)
        np.subtract.at(injections, at[own] * size + nodes[own], values[own])
        injections[np.arange(len(columns), count) * size + voltage_nodes] = -1
        solved = self.part.solve(injections.reshape(count, size).T)
        return solved[:, : len(columns)], solved[:, len(columns) :]

    def by_nodes(self, nodes: Indices) -> tuple[Complexes, Complexes]:
        """The same for all the terminals, and these nodes alone."""
        voltages = -self.part.impedance_columns(nodes)
        return (self.current_rows() @ voltages).T, voltages[self._voltage_nodes[self.watched.with_voltage]].T


def _matches(values: Indices, wanted: Indices) -> tuple[Indices, Indices]:
    """The positions in `values` of each wanted one, end to end, and how many each has."""
    order = np.argsort(values)
    first, last = values[order].searchsorted(wanted), values[order].searchsorted(wanted, "right")
    return order[ranges(first, last - first)], last - first


def mattering_pairs(ends: Sequence[SpanEnds], least_pu: Sequence[Floats]) -> Iterator[Pairs]:
    """`least_pu` has, for each sequence, the least change that matters at each watched terminal."""
    size, spans, columns = ends[-1].part.size, np.arange(len(ends[0].nodes)), np.arange(len(least_pu[0]))
    direct = tuple(map(np.concatenate, zip(*(own.direct_pairs() for own in ends), strict=True)))
    if size * len(columns) > _SMALL and len(distinct(ends[-1].nodes)) < len(columns) / 4:
        for some in batches(len(spans), 2 * max(size, len(columns))):
            yield _dense(ends, least_pu, direct, spans[some], columns, by_nodes=True)
        return
    if size * len(columns) > _LARGE and all(NearbyResponses.suits(own.part) for own in ends):
        is_local, pairs = _nearby(ends, least_pu, direct)
        columns = columns[~is_local]
        yield pairs
    for some in batches(len(columns), 2 * max(size, len(spans))):
        yield _dense(ends, least_pu, direct, spans, columns[some], by_nodes=False)


def _dense(
    ends: Sequence[SpanEnds],
    least_pu: Sequence[Floats],
    direct: Sequence[Indices],
    spans: Indices,
    columns: Indices,
    by_nodes: bool,
) -> Pairs:
    kept, blocks = np.zeros((len(spans) + 1, len(columns) + 1), dtype=bool), []
    kept[positions_in(spans, direct[0]), positions_in(columns, direct[1])] = True
    kept = kept[:-1, :-1]
    for own, least in zip(ends, least_pu, strict=True):
        nodes = distinct(own.nodes[spans]) if by_nodes else np.arange(own.part.size)
        amps, volts = own.by_nodes(nodes) if by_nodes else own.by_terminals(columns)
        rows, matters = (
            nodes.searchsorted(own.nodes[spans]),
            np.abs(amps) * own.largest_at[nodes, None] > least[columns],
        )
        kept |= matters[rows[:, 0]] | matters[rows[:, 1]] | (least[columns] < 0)
        blocks.append((rows, amps, volts))
    (span, column), with_voltage = np.nonzero(kept), ends[0].watched.with_voltage[columns]
    wanted, through = np.flatnonzero(with_voltage[column]), []
    for rows, amps, volts in blocks:
        own_volts = np.zeros((len(span), 2), dtype=complex)
        own_volts[wanted] = volts[rows[span[wanted]], with_voltage.cumsum()[column[wanted], None] - 1]
        through.append((amps[rows[span], column[:, None]], own_volts))
    return spans[span], columns[column], through


def _nearby(ends: Sequence[SpanEnds], least_pu: Sequence[Floats], direct: Sequence[Indices]) -> tuple[Mask, Pairs]:
    """Which terminals feel only the faults near them, as a fuse does, and their pairs."""
    count = len(least_pu[0])
    nearby = [
        NearbyResponses(own.part, own.current_rows(), own.largest_at, least)
        for own, least in zip(ends, least_pu, strict=True)
    ]
    is_local = ~ends[0].watched.with_voltage & np.all([item.is_local for item in nearby], axis=0)
    keys = [(direct[0] * count + direct[1])[is_local[direct[1]]]]
    for own, item in zip(ends, nearby, strict=True):
        nodes, column = item.felt(np.flatnonzero(is_local))
        at, counts = _matches(own.nodes.ravel(), nodes)
        keys.append(at // 2 * count + column.repeat(counts))
    span, column = np.divmod(distinct(np.concatenate(keys)), count)
    amps = (item.currents(own.nodes[span].ravel(), column.repeat(2)) for own, item in zip(ends, nearby, strict=True))
    return is_local, (span, column, [(own.reshape(-1, 2), np.zeros((len(span), 2), complex)) for own in amps])
