"""One factored sequence network."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array, diags_array

from faultdesk.i18n import tr
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.phasing import require_balanced
from faultdesk.solver.line_stamps import LineConstants
from faultdesk.solver.links import SolidLinks, Weights
from faultdesk.solver.memo import Memo
from faultdesk.solver.pattern import pattern_of
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask
from faultdesk.solver.sparse_inverse import factorise
from faultdesk.solver.stamps import Stamps
from faultdesk.solver.topology import Topology

_RATIO_MISMATCH = 1e-9


class SequenceNetwork:
    """A node is a set of points that solid links join. A part is a set of nodes that current can pass between.

    A part with no path to earth floats. It is pinned to earth at one node so that the matrix can be factored. That is
    exact: callers keep the net current into the part at zero, so the pin carries none, and add any multiple of
    `floating_shape` to its voltages.
    """

    def __init__(self, stamps: Stamps, topology: Topology, lines: LineConstants) -> None:
        require_balanced(topology.table.study, tr("the sequence networks"))
        self.stamps, self.topology, self.lines = stamps, topology, lines
        links = stamps.links()
        self._rows, columns, self._values = stamps.entries()
        self._pattern = pattern = pattern_of(topology, links, stamps.joins(), self._rows, columns)
        self.size, self.terminal_node = pattern.size, pattern.terminal_node
        self.node = pattern.node
        """For each point."""
        self.part = pattern.part
        """For each node."""
        self.matrix = pattern.between_nodes(self._values)
        self.links = topology.links.get(links.tobytes(), lambda: SolidLinks(links, topology.point, pattern.node))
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
        self.links.add_flows(currents, drawn)
        currents[np.abs(currents) < self.rounding_pu] = 0
        return currents

    def current_weights(self, terminals: Indices) -> tuple[Any, Any]:
        """`terminal_currents` for a few terminals, as sparse rows over all terminals' own currents and over `drawn`."""
        return self.links.weights(terminals)

    @cached_property
    def terminal_admittance(self) -> Any:
        """From terminal voltages to terminal currents."""
        rows, columns, values = self.stamps.entries()
        return coo_array((values, (rows, columns)), shape=(len(self.terminal_node),) * 2).tocsr()

    def current_entries(self, terminals: Indices) -> Weights:
        """From node voltages to the currents of a few terminals."""
        rows, columns, weights = self.links.weight_entries(terminals)
        own = columns < len(self.terminal_node)
        entries, counts, nodes = self._pattern.entries_of(columns[own])
        return Weights(rows[own].repeat(counts), nodes, weights[own].repeat(counts) * self._values[entries])
