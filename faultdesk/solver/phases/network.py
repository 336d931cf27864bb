"""The factored phase network of one switching state, with the sources that drive it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.links import SolidLinks
from faultdesk.solver.memo import Memo
from faultdesk.solver.network import norton_currents
from faultdesk.solver.pattern import sum_by
from faultdesk.solver.phases.equipment import bus_phases, stamp_phases, terminal_phases
from faultdesk.solver.phases.floating import FloatingModes
from faultdesk.solver.phases.stamps import PLACEHOLDER_PU, PhaseStamps, conductors
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats, Indices, Mask
from faultdesk.solver.sparse_inverse import factorise, inverse_entries
from faultdesk.solver.stamps import POSITIVE, Basis
from faultdesk.solver.topology import OperatingPoint, Topology, components

_MOST_LACKING_NAMED = 20
_SYMMETRIC = 1e-12


class PhaseNetwork:
    """A slot is one phase of one point, and a node is a set of slots that solid links join.

    The last node stands for every phase that a place has not. Nothing joins it, so its voltage is always zero.
    Each floating mode is pinned to earth so that the matrix can be factored. That is exact, since callers keep the
    net current into each mode at zero.
    """

    def __init__(
        self,
        topology: Topology,
        basis: Basis,
        stamps: PhaseStamps,
        bus_phases: Mask,
        opened: Mapping[int, str],
        operating_point: OperatingPoint | None,
    ) -> None:
        self.topology, self.table, self.basis = topology, topology.table, basis
        self.stamps, self.operating_point = stamps, operating_point
        self._refuse_missing_data()
        self.point_slots = self._point_slots(opened)
        """Shape (points, 3). Beyond a gap, a sound conductor is still its bus's slot."""
        self.slot: Indices = self.point_slots[topology.point].ravel()
        """For each conductor of each terminal."""
        exists = np.zeros(3 * topology.size, dtype=bool)
        exists[: bus_phases.size], exists[self.slot[stamps.present.ravel()]] = bus_phases.ravel(), True
        links, numbers = np.concatenate(stamps.links), np.cumsum(exists) - 1
        labels = components(int(exists.sum()), *numbers[self.slot[links]].T)
        self.size = int(labels.max(initial=-1)) + 2
        self.slot_node: Indices = np.full(len(exists), self.size - 1)
        self.slot_node[exists] = labels
        self.node: Indices = self.slot_node[self.point_slots]
        """Shape (points, 3)."""
        self.conductor_node: Indices = np.where(stamps.present.ravel(), self.slot_node[self.slot], self.size - 1)
        self.links = SolidLinks(links, self.slot, self.slot_node)
        self._recent_columns = Memo(12)

    def _refuse_missing_data(self) -> None:
        topology = self.topology
        lacking = [(t, field) for t, field in self.stamps.lacking.items() if topology.live[topology.point[t]]]
        if named := dict.fromkeys((self.table.owner(t).id, field) for t, field in lacking[:_MOST_LACKING_NAMED]):
            message = tr("In an unbalanced study every result needs its zero-sequence data. Fill in this field.")
            raise StudyError(Problem("unbalanced-data", message, *entry) for entry in named)

    def _point_slots(self, opened: Mapping[int, str]) -> Indices:
        topology = self.topology
        slots = conductors(np.arange(topology.size))
        for terminal, phases in opened.items():
            bus = self.table.terminal_bus[terminal]
            if (self.table.owner(terminal).id, self.table.study.buses[bus].id) not in topology.parts.ends:
                sound = [k for k, phase in enumerate("abc") if phase not in phases]
                slots[topology.point[terminal], sound] = slots[bus, sound]
        return slots

    def terminal_nodes(self, terminals: Indices) -> Indices:
        return self.conductor_node[conductors(terminals)]

    @cached_property
    def stray(self) -> tuple[Floats, Floats]:
        """`Topology.stray_capacitance`, by node and by conductor."""
        by_point, by_terminal = self.topology.stray_capacitance()
        own = by_point - np.bincount(self.topology.point, by_terminal, len(by_point))
        by_conductor = by_terminal.repeat(3)
        by_node = np.bincount(self.conductor_node, by_conductor, self.size)
        return np.asarray(by_node + np.bincount(self.node.ravel(), own.repeat(3), self.size), dtype=float), by_conductor

    @cached_property
    def floating(self) -> FloatingModes:
        run = components(self.size, *self.conductor_node[np.concatenate(self.stamps.wires)].T)
        held, last = self.stamps.holding, self.stamps.holding.shape[0]
        where = np.append(held.row, last), np.append(self.conductor_node[held.col], self.size - 1)
        return FloatingModes(run, coo_array((np.append(held.data, 1), where)), self.stray[0])

    @cached_property
    def _matrix(self) -> Any:
        entries, node = self.stamps.admittance, self.conductor_node
        rows, columns = self.node.repeat(3), self.node.repeat(3, axis=0).ravel()
        kept = np.flatnonzero(np.maximum(rows, columns) < self.size - 1)
        pinned = np.append(self.floating.pins, self.size - 1)
        rows, columns = np.append(rows[kept], pinned), np.append(columns[kept], pinned)
        where = np.append(node[entries.row], rows), np.append(node[entries.col], columns)
        values = np.append(entries.data, np.full(len(rows), PLACEHOLDER_PU))
        matrix = coo_array((values, where), shape=(self.size, self.size)).tocsc()
        column = np.arange(self.size).repeat(np.diff(matrix.indptr))
        at = np.flatnonzero(matrix.indices == column)
        at = at[np.isin(column[at], pinned)]
        matrix.data[at] += np.where(np.abs(matrix.data[at]) < 1e-9, -1j, matrix.data[at])
        return matrix

    @cached_property
    def _factors(self) -> Any:
        return factorise(self._matrix)

    def solve(self, injections: Complexes) -> Complexes:
        """Node voltages, with every floating mode where a vanishing capacitance would leave it."""
        voltages = self._factors.solve(injections)
        voltages[-1] = 0
        return self.floating.settled(voltages)

    def responses(self, readings: Any) -> Complexes:
        """Shape (nodes, readings): what sparse rows read from the voltages of a unit injection at each node."""
        columns = self.floating.settled_readings(readings.T.toarray().astype(complex))
        found: Complexes = self._factors.solve(columns, "T")
        found[-1] = 0
        return found

    def impedance_columns(self, nodes: Indices) -> Complexes:
        injections = np.zeros((self.size, len(nodes)), dtype=complex, order="F")
        injections[nodes, np.arange(len(nodes))] = 1
        return self.solve(injections)

    def impedance_column(self, node: int) -> Complexes:
        """The last few are kept, for a fault that is dragged along a line."""
        return self._recent_columns.get(node, lambda: self.impedance_columns(np.array([node]))[:, 0])

    def impedance_blocks(self, nodes: Indices, settled_at: Indices | None = None) -> Complexes:
        """For each row of nodes, all on one point or one line, the impedances between them.

        Floating modes stay pinned, which changes no current, except those that move the nodes `settled_at`.
        """
        rows, columns = np.broadcast_arrays(nodes[:, :, None], nodes[:, None, :])
        wanted = np.maximum(rows, columns) < self.size - 1
        rows, columns = rows[wanted], columns[wanted]
        factors, left, right = self._symmetric_part
        entries = inverse_entries(factors, rows, columns)
        for first, second in zip(left.T, right.T, strict=True):
            entries -= first[rows] * second[columns]
        floating = self.floating
        for mode in () if settled_at is None else floating.touching(settled_at).tolist():
            charge = (floating.elastance[[mode]] @ floating.charges).toarray()[0].astype(complex)
            entries -= floating.shapes[:, [mode]].toarray()[rows, 0] * self._factors.solve(charge, "T")[columns]
        blocks = np.zeros(wanted.shape, dtype=complex)
        blocks[wanted] = entries
        return blocks

    @cached_property
    def _symmetric_part(self) -> tuple[Any, Complexes, Complexes]:
        """The sparse inverse needs symmetry, which a machine with X2 unlike X1 spoils. Woodbury's identity mends it."""
        matrix, sizes = self._matrix, np.abs(self._matrix.diagonal())
        skew = ((matrix - matrix.T) / 2).tocoo()
        nodes = np.unique(skew.row[np.abs(skew.data) > _SYMMETRIC * np.maximum(sizes[skew.row], sizes[skew.col])])
        units = np.zeros((self.size, len(nodes)), dtype=complex)
        if not len(nodes):
            return self._factors, units, units
        units[nodes, np.arange(len(nodes))] = 1
        factors, change = factorise(((matrix + matrix.T) / 2).tocsc()), skew.tocsr()[nodes][:, nodes].toarray()
        columns = factors.solve(units)
        return factors, columns @ np.linalg.solve(np.eye(len(nodes)) + change @ columns[nodes], change), columns

    def balanced_sets(self, terminals: Indices) -> Complexes:
        """Shape (terminals, 3): a unit of positive sequence, at the angle that the vector groups give each one."""
        turns = self.topology.turns(self.topology.point[terminals])
        return np.asarray(turns[:, POSITIVE, None] * SEQUENCE_TO_PHASE[POSITIVE])

    def balanced_injections(self, terminals: Indices) -> Any:
        """Sparse, of shape (nodes, terminals). A third of its conjugate transpose reads their positive sequence."""
        where = self.terminal_nodes(terminals).ravel(), np.arange(len(terminals)).repeat(3)
        return coo_array((self.balanced_sets(terminals).ravel(), where), shape=(self.size, len(terminals))).tocsr()

    @cached_property
    def source_currents(self) -> Complexes:
        """What each conductor injects as a Norton source: for 1 pu behind every machine, or to hold the load flow."""
        positive = norton_currents(self.topology, self.basis, self.stamps.machine_admittance, self.operating_point)
        return np.asarray(positive[:, None] * self.balanced_sets(np.arange(len(positive)))).ravel()

    @cached_property
    def source_voltages(self) -> Complexes:
        return self.solve(sum_by(self.conductor_node, self.source_currents, self.size))

    @cached_property
    def to_conductors(self) -> Any:
        """From node voltages to the currents into the terminals' conductors."""
        entries = self.stamps.admittance
        where = entries.row, self.conductor_node[entries.col]
        return coo_array((entries.data, where), shape=(len(self.slot), self.size)).tocsr()

    def conductor_currents(self, voltages: Complexes, extra: Complexes, drawn: Complexes | None = None) -> Complexes:
        """Shape (terminals, 3). `extra` adds to conductors what no admittance explains; `drawn` leaves at slots."""
        currents: Complexes = self.stamps.admittance @ voltages[self.conductor_node] + extra
        self.links.add_flows(currents, drawn)
        currents[np.abs(currents) < self.stamps.rounding_pu] = 0
        return currents.reshape(-1, 3)


class PhaseNetworks:
    """Builds one study's phase networks. Opening a device changes no stamp, so the stamps are kept."""

    def __init__(self, table: EquipmentTable) -> None:
        self._table, self._stamps = table, Memo(table.kept_states)

    @cached_property
    def _phases(self) -> tuple[Mask, Mask]:
        at_buses = bus_phases(self._table)
        return at_buses, terminal_phases(self._table, at_buses)

    def network(
        self,
        topology: Topology,
        basis: Basis,
        opened: Mapping[int, str] | None = None,
        flow: OperatingPoint | None = None,
    ) -> PhaseNetwork:
        at_buses, at_terminals = self._phases
        stamps = self._stamps.get(
            (basis, topology.parts.equipment), lambda: stamp_phases(topology, basis, at_terminals, flow), (flow,)
        )
        return PhaseNetwork(topology, basis, stamps, at_buses, opened or {}, flow)
