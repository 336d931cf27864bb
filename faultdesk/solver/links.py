"""The currents in solid links, which the admittance matrix cannot give."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array

from faultdesk.solver.memo import Memo
from faultdesk.solver.pattern import sum_by
from faultdesk.solver.phasors import Complexes, Indices
from faultdesk.solver.sparse_inverse import factorise


class Weights(NamedTuple):
    """The entries of a sparse matrix. Those in one place add up."""

    rows: Indices
    columns: Indices
    values: Any


class SolidLinks:
    """Links act as equal resistors: exact where they form no loop, and an even share where they do.

    `pairs` are terminals, `point` gives each terminal's point, and `node` each point's node.
    """

    def __init__(self, pairs: Indices, point: Indices, node: Indices) -> None:
        self._pairs, self._point, self._node = pairs, point, node
        self._weights = Memo(3)

    @cached_property
    def _system(self) -> tuple[Any, Any, Indices]:
        points, ends = np.unique(self._point[self._pairs].ravel(), return_inverse=True)
        count = len(self._pairs)
        incidence = coo_array((np.tile([1.0 + 0j, -1.0], count), (np.arange(count).repeat(2), ends))).tocsr()
        pins = np.zeros(len(points))
        pins[np.unique(self._node[points], return_index=True)[1]] = 1
        return incidence, factorise((incidence.T @ incidence + diags_array(pins)).tocsc()), points

    def add_flows(self, currents: Complexes, drawn: Complexes | None) -> None:
        """Completes the currents into all terminals, given what else is `drawn` at each point."""
        if len(self._pairs):
            leaving = sum_by(self._point, currents, len(self._node)) + (0 if drawn is None else drawn)
            incidence, factors, points = self._system
            currents[self._pairs] += (incidence @ factors.solve(-leaving[points]))[:, None] * [1, -1]

    def weight_entries(self, terminals: Indices) -> Weights:
        """`add_flows` for a few terminals. The columns are all terminals' own currents, and after them `drawn`."""
        return self._weights.get(terminals.tobytes(), lambda: self._weight_entries(terminals))

    def _weight_entries(self, terminals: Indices) -> Weights:
        parts = [(np.arange(len(terminals)), terminals, np.ones(len(terminals)))]
        link_end = np.full(len(self._point), -1)
        link_end[self._pairs.ravel()] = np.arange(self._pairs.size)
        for row in np.flatnonzero(link_end[terminals] >= 0).tolist():
            (incidence, factors, points), (link, end) = self._system, divmod(link_end[terminals[row]], 2)
            over_points = np.zeros(len(self._node))
            chosen = (np.arange(len(self._pairs)) == link) * (2.0 * end - 1)
            over_points[points] = factors.solve(incidence.T @ chosen).real
            weights = np.append(over_points[self._point], over_points)
            columns = np.flatnonzero(weights)
            parts.append((np.full(len(columns), row), columns, weights[columns]))
        return Weights._make(map(np.concatenate, zip(*parts, strict=True)))

    def weights(self, terminals: Indices) -> tuple[Any, Any]:
        """The same as sparse rows: over all terminals' own currents, and over `drawn`."""
        (rows, columns, values), count = self.weight_entries(terminals), len(self._point)
        whole = csr_array((values, (rows, columns)), shape=(len(terminals), count + len(self._node)))
        return whole[:, :count], whole[:, count:]

    @cached_property
    def looped(self) -> int | None:
        """A terminal of a link in a group of links that holds a loop."""
        if not len(self._pairs):
            return None
        link_node, points = self._node[self._point[self._pairs[:, 0]]], np.unique(self._point[self._pairs])
        looped = (np.bincount(link_node) >= np.bincount(self._node[points]))[link_node]
        return int(self._pairs[looped, 0][0]) if looped.any() else None
