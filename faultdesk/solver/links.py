"""The currents in solid links, which the admittance matrix cannot give."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array, diags_array, lil_array

from faultdesk.solver.pattern import sum_by
from faultdesk.solver.phasors import Complexes, Indices
from faultdesk.solver.sparse_inverse import factorise


class SolidLinks:
    """Links act as equal resistors: exact where they form no loop, and an even share where they do.

    `pairs` are terminals, `point` gives each terminal's point, and `node` each point's node.
    """

    def __init__(self, pairs: Indices, point: Indices, node: Indices) -> None:
        self._pairs, self._point, self._node = pairs, point, node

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

    def weights(self, terminals: Indices) -> tuple[Any, Any]:
        """`add_flows` for a few terminals, as sparse rows over all terminals' own currents and over `drawn`."""
        count = len(terminals)
        own = coo_array((np.ones(count), (np.arange(count), terminals)), shape=(count, len(self._point))).tocsr()
        over_points = lil_array((count, len(self._node)), dtype=complex)
        for row in np.flatnonzero(np.isin(terminals, self._pairs)):
            incidence, factors, points = self._system
            link, end = np.argwhere(self._pairs == terminals[row])[0]
            over_points[[row], points] = factors.solve(incidence[[link]].toarray().ravel()) * (2 * end - 1)
        over_points = over_points.tocsr()
        return own + over_points[:, self._point], over_points

    @cached_property
    def looped(self) -> int | None:
        """A terminal of a link in a group of links that holds a loop."""
        if not len(self._pairs):
            return None
        link_node, points = self._node[self._point[self._pairs[:, 0]]], np.unique(self._point[self._pairs])
        looped = (np.bincount(link_node) >= np.bincount(self._node[points]))[link_node]
        return int(self._pairs[looped, 0][0]) if looped.any() else None
