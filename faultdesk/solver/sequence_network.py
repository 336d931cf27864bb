"""One factored sequence network."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array, diags_array, lil_array
from scipy.sparse.linalg import splu

from faultdesk.i18n import tr
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.phasing import require_balanced
from faultdesk.solver.line_stamps import LineConstants
from faultdesk.solver.loop_system import resonance_error
from faultdesk.solver.memo import Memo
from faultdesk.solver.pattern import pattern_of, sum_by
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask
from faultdesk.solver.stamps import Stamps
from faultdesk.solver.topology import Topology

_RATIO_MISMATCH = 1e-9


def factorise(matrix: Any) -> Any:
    """LU factors that keep to the diagonal where they safely can, as the sparse inverse needs."""
    try:
        return splu(
            matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-6, relax=1, panel_size=1, options={"SymmetricMode": True}
        )
    except RuntimeError:
        raise resonance_error() from None


class SequenceNetwork:
    """A node is a set of points that solid links join. A part is a set of nodes that current can pass between.

    A part with no path to earth floats. It is pinned to earth at one node so that the matrix can be factored. That is
    exact: callers keep the net current into the part at zero, so the pin carries none, and add any multiple of
    `floating_shape` to its voltages.
    """

    def __init__(self, stamps: Stamps, topology: Topology, lines: LineConstants) -> None:
        require_balanced(topology.table.study, tr("the sequence networks"))
        self.stamps, self.topology, self.lines = stamps, topology, lines
        self._links = stamps.links()
        self._rows, columns, self._values = stamps.entries()
        self._pattern = pattern = pattern_of(topology, self._links, stamps.joins(), self._rows, columns)
        self.size, self.terminal_node = pattern.size, pattern.terminal_node
        self.node = pattern.node
        """For each point."""
        self.part = pattern.part
        """For each node."""
        self.matrix = pattern.between_nodes(self._values)
        self._recent_columns = Memo(4)

    @cached_property
    def supply_nodes(self) -> Indices:
        """Where sources and transformers feed: the natural places for a floating part's zero."""
        table = self.topology.table
        windings = [table[kind].terminals[:, 1:].ravel() for kind in (Transformer, ThreeWindingTransformer)]
        return np.concatenate([self.node[self.topology.source_points()], self.terminal_node[np.concatenate(windings)]])

    @cached_property
    def _factored(self) -> tuple[Any, Mask, Complexes]:
        floats = np.ones(int(self.part.max(initial=-1)) + 1, dtype=bool)
        floats[self.part[self.terminal_node[self.stamps.to_earth != 0]]] = False
        while floats.any():
            candidates = np.concatenate([self.supply_nodes, np.arange(self.size)])
            pinned = candidates[np.unique(self.part[candidates], return_index=True)[1]][floats]
            pins = np.zeros(self.size, dtype=complex)
            diagonal = self.matrix.diagonal()[pinned]
            pins[pinned] = np.where(diagonal == 0, -1j, diagonal)
            factors = factorise((self.matrix + diags_array(pins)).tocsc())
            shape = factors.solve(pins)
            # Unequal ratios round a loop of transformers do give a path, without any shunt.
            leaking = np.abs(shape[pinned] - 1) > _RATIO_MISMATCH
            if not leaking.any():
                return factors, floats[self.part], shape * floats[self.part]
            floats[self.part[pinned[leaking]]] = False
        return factorise(self.matrix), floats[self.part], np.zeros(self.size, dtype=complex)

    @property
    def factors(self) -> Any:
        return self._factored[0]

    @property
    def floating(self) -> Mask:
        """For each node."""
        return self._factored[1]

    @property
    def floating_shape(self) -> Complexes:
        """Each node's voltage when its floating part is lifted by one per unit."""
        return self._factored[2]

    def solve(self, injections: Complexes) -> Complexes:
        voltages: Complexes = self.factors.solve(injections)
        return voltages

    def impedance_columns(self, nodes: Indices) -> Complexes:
        """Columns of Zbus."""
        injections = np.zeros((self.size, len(nodes)), dtype=complex, order="F")
        injections[nodes, np.arange(len(nodes))] = 1
        return self.solve(injections)

    def impedance_column(self, node: int) -> Complexes:
        """The last few are kept, for a fault that is dragged along a line."""
        return self._recent_columns.get(node, lambda: self.impedance_columns(np.array([node]))[:, 0])

    @cached_property
    def lacking(self) -> dict[int, list[tuple[str, str]]]:
        """For each part with missing data, the equipment and fields."""
        found: dict[int, list[tuple[str, str]]] = {}
        for terminal, field in self.stamps.lacking.items():
            entry = (self.topology.table.owner(terminal).id, field)
            found.setdefault(int(self.part[self.terminal_node[terminal]]), []).append(entry)
        line_part = self.part[self.terminal_node[self.topology.table[Line].terminals[:, 0]]]
        for _ in self.lines.mutual if found else ():
            for first, second in self.lines.mutual:
                if line_part[first] in found:
                    found.setdefault(int(line_part[second]), found[line_part[first]])
        return found

    @cached_property
    def _terminal_entries(self) -> Any:
        return self._pattern.to_terminals(self._values)

    @cached_property
    def to_terminals(self) -> Any:
        """From node voltages to terminal currents."""
        return self._terminal_entries.tocsr()

    @cached_property
    def rounding_pu(self) -> Floats:
        """For each terminal, the size below which a current is only rounding error."""
        return np.asarray(1e-11 + 1e-14 * np.bincount(self._rows, np.abs(self._values), len(self.terminal_node)))

    def terminal_currents(self, voltages: Complexes, extra: Complexes, drawn: Complexes | None = None) -> Complexes:
        """Into each terminal. `extra` adds to terminals what no admittance explains; `drawn` leaves at points."""
        currents: Complexes = self._terminal_entries @ voltages + extra
        if len(self._links):
            leaving = sum_by(self.topology.point, currents, self.topology.size) + (0 if drawn is None else drawn)
            incidence, factors, points = self._link_system
            flows = incidence @ factors.solve(-leaving[points])
            currents[self._links] += flows[:, None] * [1, -1]
        currents[np.abs(currents) < self.rounding_pu] = 0
        return currents

    def current_weights(self, terminals: Indices) -> tuple[Any, Any]:
        """`terminal_currents` for a few terminals, as sparse rows over all terminals' own currents and over `drawn`."""
        count, topology = len(terminals), self.topology
        own = coo_array((np.ones(count), (np.arange(count), terminals)), shape=(count, len(topology.point))).tocsr()
        over_points = lil_array((count, topology.size), dtype=complex)
        for row in np.flatnonzero(np.isin(terminals, self._links)):
            incidence, factors, points = self._link_system
            link, end = np.argwhere(self._links == terminals[row])[0]
            over_points[[row], points] = factors.solve(incidence[[link]].toarray().ravel()) * (2 * end - 1)
        over_points = over_points.tocsr()
        return own + over_points[:, topology.point], over_points

    @cached_property
    def terminal_admittance(self) -> Any:
        """From terminal voltages to terminal currents."""
        rows, columns, values = self.stamps.entries()
        return coo_array((values, (rows, columns)), shape=(len(self.terminal_node),) * 2).tocsr()

    @cached_property
    def _link_system(self) -> tuple[Any, Any, Indices]:
        """Solid links as equal resistors: exact where they form no loop, and an even share where they do."""
        points, ends = np.unique(self.topology.point[self._links].ravel(), return_inverse=True)
        count = len(self._links)
        incidence = coo_array((np.tile([1.0 + 0j, -1.0], count), (np.arange(count).repeat(2), ends))).tocsr()
        pins = np.zeros(len(points))
        pins[np.unique(self.node[points], return_index=True)[1]] = 1
        return incidence, factorise((incidence.T @ incidence + diags_array(pins)).tocsc()), points

    @cached_property
    def looped_link(self) -> int | None:
        """A terminal of a solid link in a group of links that holds a loop."""
        if len(self._links) <= self.topology.size - self.size:
            return None
        link_node = self.terminal_node[self._links[:, 0]]
        looped = np.bincount(link_node, minlength=self.size) >= np.bincount(self.node)
        return int(self._links[looped[link_node], 0][0])
