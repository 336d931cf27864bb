"""The sparsity pattern of a sequence network. It is reused when an edit changes only values."""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from faultdesk.solver.indexing import ranges
from faultdesk.solver.phasors import Complexes, Indices
from faultdesk.solver.topology import Topology, components


def sum_by(index: Indices, values: Complexes, size: int) -> Complexes:
    return np.asarray(np.bincount(index, values.real, size) + 1j * np.bincount(index, values.imag, size))


def _refilled(matrix: Any, values: Complexes) -> Any:
    """Spares scipy's checks of the indices, which on a small network take longer than the factoring."""
    matrix = copy(matrix)
    matrix.data = values
    return matrix


class Pattern:
    """`links` and `joins` are pairs of terminals. `rows` and `columns` are the terminals of each entry."""

    def __init__(self, topology: Topology, links: Indices, joins: Indices, rows: Indices, columns: Indices) -> None:
        self.node = components(topology.size, *topology.point[links].T)
        self.size = int(self.node.max(initial=-1)) + 1
        self.terminal_node: Indices = self.node[topology.point]
        self.part: Indices = np.empty(self.size, dtype=np.intp)
        self.part[self.node] = topology.zones_joined_by(topology.point[joins])
        self._rows, self._columns = rows, self.terminal_node[columns]
        self._between_nodes: Any = None

    def between_nodes(self, values: Complexes) -> Any:
        """From node voltages to node currents, by columns."""
        if self._between_nodes is not None:
            return _refilled(self._between_nodes, sum_by(self._slots, values, self._between_nodes.nnz))
        entries = coo_array((values, (self.terminal_node[self._rows], self._columns)), shape=(self.size, self.size))
        self._between_nodes = matrix = entries.tocsc()
        return matrix

    def to_terminals(self, values: Complexes) -> Any:
        """From node voltages to terminal currents."""
        return _refilled(self._to_terminals, values)

    def entries_of(self, terminals: Indices) -> tuple[Indices, Indices, Indices]:
        """The entries in these terminals' rows, how many each terminal has, and their nodes."""
        order, starts = self._by_terminal
        counts = starts[terminals + 1] - starts[terminals]
        entries = order[ranges(starts[terminals], counts)]
        return entries, counts, self._columns[entries]

    @cached_property
    def _by_terminal(self) -> tuple[Indices, Indices]:
        counts = np.bincount(self._rows, minlength=len(self.terminal_node))
        return np.argsort(self._rows, kind="stable"), np.append(0, counts.cumsum())

    @cached_property
    def _to_terminals(self) -> Any:
        shape = len(self.terminal_node), self.size
        return coo_array((np.zeros(len(self._rows), dtype=complex), (self._rows, self._columns)), shape=shape)

    @cached_property
    def _slots(self) -> Indices:
        """For each entry, the stored value of the node matrix that it adds to."""
        matrix = self._between_nodes
        stored = np.repeat(np.arange(self.size), np.diff(matrix.indptr)) * self.size + matrix.indices
        return np.searchsorted(stored, self._columns * self.size + self.terminal_node[self._rows])


def pattern_of(topology: Topology, links: Indices, joins: Indices, rows: Indices, columns: Indices) -> Pattern:
    places = links, joins, rows, columns
    return topology.patterns.get(tuple(part.tobytes() for part in places), lambda: Pattern(topology, *places))
