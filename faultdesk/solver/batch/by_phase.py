"""A batch on the phase network, which also holds open conductors and inverter sources."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from faultdesk.model.cases import Case
from faultdesk.model.equipment.branches import Line
from faultdesk.solver.batch.faults import BatchResult, FaultSet, Watched, merged
from faultdesk.solver.phases.network import PhaseNetwork
from faultdesk.solver.phases.places import PhasePlaces, PhaseSources, PlaceFaults
from faultdesk.solver.phases.readings import PhaseMeters, line_draws
from faultdesk.solver.phases.stamps import conductors
from faultdesk.solver.phasors import PHASE_TO_SEQUENCE, Complexes, Indices, base_amps
from faultdesk.solver.single_fault import is_capacitive
from faultdesk.solver.sparse_inverse import batches
from faultdesk.solver.stamps import POSITIVE, ZERO

# Up to this many nodes, their columns come quicker than the sparse inverse.
_FEW_NODES = 24


class _Block(NamedTuple):
    rows: Indices
    meters: Indices
    falls: Complexes
    """Shape (nodes, meters, 3), for a unit drawn at each of some nodes."""
    where: Indices
    """Each fault's nodes among those."""


class PhaseBatch:
    """A fault on a phase that its place has not draws nothing and has no readings."""

    def __init__(self, network: PhaseNetwork, conditions: Case, watched: Watched) -> None:
        self._network, self._watched = network, watched
        self._sources = PhaseSources(network, conditions)
        buses = network.table.terminal_bus[watched.terminals[watched.with_voltage]]
        self._meters = PhaseMeters(self._sources, watched.terminals, buses)
        self._voltage_meter = len(watched.terminals) + watched.with_voltage.cumsum() - 1

    def solve(self, faults: FaultSet) -> BatchResult:
        network, lines = self._network, self._network.table[Line]
        on_line, parts = faults.line >= 0, []
        if len(rows := np.flatnonzero(on_line)):
            rows = rows[network.topology.active[lines.terminals[faults.line[rows], 0]]]
            parts.append((rows, self._on_lines(faults.take(rows))))
        if len(rows := np.flatnonzero(~on_line)):
            rows = rows[(faults.terminal[rows] < 0) | np.append(network.topology.active, True)[faults.terminal[rows]]]
            parts.append((rows, self._at_points(faults.take(rows))))
        return merged(parts, len(faults))

    def _between(self, nodes: Indices) -> Complexes:
        network, (wanted, where) = self._network, np.unique(nodes, return_inverse=True)
        if len(wanted) > _FEW_NODES:
            return network.impedance_blocks(nodes, settled_at=self._meters.bus_nodes)
        return np.asarray(network.impedance_columns(wanted)[nodes[:, :, None], where.reshape(nodes.shape)[:, None, :]])

    def _on_lines(self, faults: FaultSet) -> BatchResult:
        network = self._network
        # Every kind of fault is tried at the same few places.
        spots, spot = np.unique(faults.line + 1j * faults.share, return_inverse=True)
        lines, line = np.unique(spots.real.astype(np.intp), return_inverse=True)
        between = self._between(network.terminal_nodes(network.table[Line].terminals[lines]).reshape(-1, 6))
        places = PhasePlaces.on_lines(self._sources, lines[line], spots.imag, between[line])
        return self._result(faults, places, spot, line_draws(self._sources, faults.line))

    def _at_points(self, faults: FaultSet) -> BatchResult:
        network, inside = self._network, faults.terminal >= 0
        draws = np.where(inside[:, None], conductors(faults.terminal), len(network.slot) + conductors(faults.bus))
        _, first, spot = np.unique(draws[:, 0], return_index=True, return_inverse=True)
        nodes = np.append(network.conductor_node, network.slot_node)[draws[first]]
        bus_kv = network.table.bus_kv[faults.nearest_buses(network.table)[first]]
        return self._result(
            faults, PhasePlaces.at_nodes(self._sources, nodes, self._between(nodes), bus_kv), spot, draws
        )

    def _result(self, faults: FaultSet, places: PhasePlaces, spot: Indices, draws: Indices) -> BatchResult:
        table = self._network.table
        zero_sequence = places.impedance.sum(axis=(1, 2))
        unearthed = places.lifts.any(axis=(1, 2)) | is_capacitive(zero_sequence)
        sizes = (3, places.nodes.shape[1], 3, 3, len(self._sources.inverters))
        solved = PlaceFaults(*(np.zeros((len(faults), size), dtype=complex) for size in sizes))
        happens = np.zeros(len(faults), dtype=bool)
        for number, kind in enumerate(faults.kinds):
            rows = np.flatnonzero((faults.kind == number) & places.has(kind.phases)[spot])
            happens[rows] = True
            for some in batches(len(rows), 12 * max(sizes[-1], 6)):
                part = places.take(spot[rows[some]]).solve(*kind)
                for whole, values in zip(vars(solved).values(), vars(part).values(), strict=True):
                    whole[rows[some]] = values
        topology = self._network.topology
        points = np.append(topology.point, np.arange(topology.size))[draws[:, 0] // 3]
        found = self._readings(places, spot, draws, solved, np.flatnonzero(happens & topology.live[points]))
        base_a = base_amps(table.bus_kv[faults.nearest_buses(table)])
        amps = solved.amps @ PHASE_TO_SEQUENCE * base_a[:, None]
        return BatchResult(amps, unearthed[spot], np.zeros(len(faults), dtype=bool), *found)

    def _blocks(self, nodes: Indices, fed: Indices) -> Iterator[_Block]:
        """Faults and meters in runs that bound the memory, along whichever needs fewer solves."""
        network, meters, watched = self._network, self._meters, self._watched
        if len(np.unique(nodes[fed])) < 3 * len(meters.units):
            fed = fed[np.argsort(nodes[fed].min(axis=1), kind="stable")]
            starts = np.unique(nodes[fed].min(axis=1), return_index=True)[1]
            firsts = [some.start for some in batches(len(starts), 6 * max(network.size, 3 * len(meters.units)))]
            for rows in np.split(fed, starts[firsts[1:]]):
                wanted, where = np.unique(nodes[rows], return_inverse=True)
                falls = (meters.over_nodes @ network.impedance_columns(wanted)).T.reshape(len(wanted), -1, 3)
                yield _Block(rows, np.arange(len(meters.units)), falls, where.reshape(len(rows), -1))
            return
        for some in batches(len(watched.terminals), 6 * network.size):
            own = np.arange(len(watched.terminals))[some]
            own = np.append(own, self._voltage_meter[own[watched.with_voltage[own]]])
            falls = network.responses(meters.over_nodes[conductors(own).ravel()]).reshape(network.size, -1, 3)
            yield _Block(fed, own, falls, nodes[fed])

    def _readings(
        self, places: PhasePlaces, spot: Indices, draws: Indices, solved: PlaceFaults, fed: Indices
    ) -> list[np.ndarray]:
        meters, watched, at_faults = self._meters, self._watched, places.nodes[spot]
        nothing = merged([], 0)
        found = [(nothing.rows, nothing.watched, nothing.amps, nothing.kv, nothing.kv_before)]

        def read(block: _Block, row: Indices, column: Indices) -> Complexes:
            falls = block.falls[block.where[row], column[:, None]]
            return (
                meters.gains(at_faults, draws, block.rows[row], block.meters[column], falls).read(solved)
                @ PHASE_TO_SEQUENCE
            )

        for block in self._blocks(at_faults, fed) if len(fed) and len(watched.terminals) else ():
            rows, own, falls, where = block
            currents = own[own < len(watched.terminals)]
            row, column = self._mattering(solved, rows, draws[rows], currents, falls[:, : len(currents)], where)
            amps = read(block, row, column)
            sizes = np.abs(amps)
            kept = sizes.sum(axis=1) + 2 * sizes[:, ZERO] >= watched.least_a[own[column]]
            row, seen, amps = row[kept], own[column[kept]], amps[kept]
            kv, kv_before, wanted = np.zeros_like(amps), np.zeros(len(amps), complex), watched.with_voltage[seen]
            voltage = self._voltage_meter[seen[wanted]]
            kv[wanted] = read(block, row[wanted], np.searchsorted(own, voltage))
            kv_before[wanted] = self._kv_before[voltage]
            found.append((rows[row], seen, amps, kv, kv_before))
        return [np.concatenate(parts) for parts in zip(*found, strict=True)]

    @cached_property
    def _kv_before(self) -> Complexes:
        """By meter, in the positive sequence."""
        meters, inverters = self._meters, self._sources.inverters
        before = meters.before + meters.per_inverter @ (inverters.output * inverters.direction)
        return np.asarray(before @ PHASE_TO_SEQUENCE[:, POSITIVE] * meters.units)

    def _mattering(
        self, solved: PlaceFaults, rows: Indices, draws: Indices, own: Indices, falls: Complexes, where: Indices
    ) -> tuple[Indices, Indices]:
        """The pairs of a fault and a meter at which the three currents' sizes might add up to what matters."""
        meters, ends = self._meters, where.shape[1]
        room = self._watched.least_a[own] / meters.units[own] - np.abs(meters.before[own]).sum(axis=1)
        largest, faults = np.zeros(len(falls)), np.arange(len(rows)).repeat(ends)
        np.maximum.at(largest, where, np.abs(solved.draws[rows]))
        # The ends and the inverters each add a share, so one of them must reach its part of the room.
        share = room / (ends + 1)
        near = csr_array(np.abs(falls).sum(axis=2) * largest[:, None] >= share)
        drawing = (solved.draws[rows] != 0).ravel() | (np.arange(len(faults)) % ends == 0)
        kept = coo_array((drawing, (faults, where.ravel())), shape=(len(rows), len(falls))).tocsr() @ near
        direct = meters.over_draws[conductors(own).ravel()].T.tocsr()[draws.ravel()].tocoo()
        kept += coo_array((np.ones(direct.nnz, bool), (direct.row // ends, direct.col // 3)), shape=kept.shape)
        if len(self._sources.inverters):
            effects, currents = np.abs(meters.per_inverter[own]).sum(axis=1), np.abs(solved.inverter_currents[rows])
            reached = np.flatnonzero(effects @ currents.max(axis=0) >= share)
            row, column = np.nonzero(currents @ effects[reached].T >= share[reached])
            kept += coo_array((np.ones(len(row), bool), (row, reached[column])), shape=kept.shape)
        row, column = kept.nonzero()
        return row.astype(np.intp), column.astype(np.intp)
