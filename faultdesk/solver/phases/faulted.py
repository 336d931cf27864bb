"""One case on a phase network: reduce to the ports, solve the faults there, and superpose."""

from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from faultdesk.model.cases import Case, Fault
from faultdesk.model.equipment.branches import Line
from faultdesk.solver.fault_circuit import PlacedFault
from faultdesk.solver.faulted_state import FaultedState
from faultdesk.solver.loop_system import DEPENDENT, LoopSystem, resonance_error
from faultdesk.solver.pattern import sum_by
from faultdesk.solver.phases.network import PhaseNetwork
from faultdesk.solver.phases.stamps import conductors
from faultdesk.solver.phasors import PHASE_TO_SEQUENCE, Complexes, Floats, Indices, Mask
from faultdesk.solver.ports import line_interior_shares, moved_charging_shares
from faultdesk.solver.stamps import LINK_PU


class FaultedPhases(FaultedState):
    """Open conductors are part of the network here, so only short circuits and contacts make loops.

    At the sites' conductors, V = open-circuit voltage - impedance I + the floating modes' lifts.
    """

    def __init__(self, network: PhaseNetwork, case: Case, opened: dict[int, str]) -> None:
        super().__init__(network.topology, network.basis, case, dict.fromkeys(opened, "abc"), network.operating_point)
        self.network = network
        sites, lines = self.circuit.sites, network.table[Line].terminals
        self._incidence: Floats = self.circuit.incidence.reshape(3 * len(sites), len(self.circuit.impedance))
        ends = [
            network.terminal_nodes(lines[site.line]) if site.line >= 0 else network.node[[site.point] * 2]
            for site in sites
        ]
        self._nodes: Indices = np.array(ends, dtype=np.intp).reshape(-1, 2, 3).transpose(1, 0, 2).reshape(2, -1)
        shares = np.repeat([site.share for site in sites], 3)
        self._weights: Floats = np.array([1 - shares, shares])

    def _at_sites(self, node_values: Complexes) -> Complexes:
        return np.asarray(np.einsum("es,es...->s...", self._weights, node_values[self._nodes]))

    @cached_property
    def _moved_charging(self) -> Complexes:
        shares = moved_charging_shares(self.circuit.sites)
        charging = self.network.stamps.line_charging
        blocks = [
            share * charging[site.line] if share else np.zeros((3, 3))
            for site, share in zip(self.circuit.sites, shares, strict=True)
        ]
        return np.asarray(block_diag(*blocks), dtype=complex) if blocks else np.zeros((0, 0), dtype=complex)

    @cached_property
    def _columns(self) -> Complexes:
        """Every node's fall in voltage for a unit drawn at each site's conductor that carries any."""
        columns = np.zeros((self.network.size, len(self._incidence)), dtype=complex, order="F")
        carries = self._incidence.any(axis=1) | self._moved_charging.any(axis=1)
        for end, column in zip(*np.nonzero(self._weights * carries), strict=True):
            columns[:, column] += self._weights[end, column] * self.network.impedance_column(self._nodes[end, column])
        return columns

    @cached_property
    def _equivalent(self) -> tuple[Complexes, Complexes]:
        """The impedances at the sites, and what the moved charging does to their open-circuit voltages."""
        stamps, sites = self.network.stamps, self.circuit.sites
        impedance = self._at_sites(self._columns)
        for row, column, share in line_interior_shares(sites, stamps.line_mutual):
            pair = sites[row].line, sites[column].line
            block = stamps.line_series[pair[0]] if pair[0] == pair[1] else stamps.line_mutual[pair][0] / 3
            impedance[3 * row : 3 * row + 3, 3 * column : 3 * column + 3] += share * block
        effect = np.linalg.inv(np.eye(len(impedance)) + impedance @ self._moved_charging).astype(complex)
        return effect @ impedance, effect

    @cached_property
    def _modes(self) -> tuple[Indices, Complexes]:
        """The floating modes that move the sites or the inverters, and their shapes."""
        network = self.network
        modes = network.floating.touching(np.append(self._nodes, network.terminal_nodes(self.inverters.terminals)))
        return modes, network.floating.shapes[:, modes].toarray().astype(complex)

    @cached_property
    def _loops(self) -> LoopSystem:
        circuit, into, impedance = self.circuit, self._incidence, self._equivalent[0]
        if into.size:
            solid = np.abs(self.network.stamps.line_series).max(axis=(1, 2)) < LINK_PU
            circuit.refuse_redundant_loops(self.network.node, solid)
        sizes = np.abs(circuit.impedance.diagonal()) + (np.abs(into) * (np.abs(impedance) @ np.abs(into))).sum(axis=0)
        lifted = into.T @ self._at_sites(self._modes[1])
        # Into a floating part the impedance depends on where it is pinned, and may be nothing at all.
        sizes += np.abs(into.T) @ np.abs(self._at_sites(self._modes[1])).sum(axis=1) > 0
        return LoopSystem(circuit.impedance + into.T @ impedance @ into, sizes, lifted)

    @cached_property
    def _free_shapes(self) -> Complexes:
        return self._modes[1] @ self._loops.free

    def _response(self, injections: Complexes, open_voltages: Complexes) -> tuple[Complexes, Complexes, Complexes]:
        """The loops' currents, the sites' voltages and the nodes' voltages."""
        (impedance, effect), (modes, shapes) = self._equivalent, self._modes
        open_circuit = effect @ self._at_sites(open_voltages)
        currents, lifts = self._loops.solve(self._incidence.T @ open_circuit, shapes.T @ injections)
        if (free := self._loops.free).size and lifts.any():
            # What the faults leave free holds no charge.
            charges = free.T @ (self.network.floating.charges[modes] @ shapes)
            lifts = lifts - free @ np.linalg.solve(charges @ free, charges @ lifts)
        drawn, lifted = self._incidence @ currents, shapes @ lifts
        at_sites = open_circuit - impedance @ drawn + self._at_sites(lifted)
        return currents, at_sites, open_voltages - self._columns @ (drawn + self._moved_charging @ at_sites) + lifted

    def _inverter_currents(self, injections: Complexes, open_voltages: Complexes) -> Complexes:
        """For each of their conductors."""
        network, terminals = self.network, self.inverters.terminals
        into = network.balanced_injections(terminals)
        flowing, readings = ~self.loose(self.topology.point[terminals]), into.conj().T / 3

        def response(_: Indices, currents: Complexes) -> Complexes:
            injected = into @ (currents[0] * flowing)
            return np.asarray(readings @ self._response(injected, network.solve(injected))[2])[None]

        settled = self.inverters.settle((readings @ self._response(injections, open_voltages)[2])[None], response)
        return np.asarray((settled[0] * flowing)[:, None] * network.balanced_sets(terminals))

    def solve(self) -> None:
        network, topology = self.network, self.topology
        injected, open_voltages = self.source_pu * network.source_currents, self.source_pu * network.source_voltages
        injections = sum_by(network.conductor_node, injected, network.size)
        if len(self.inverters):
            injected[conductors(self.inverters.terminals)] = self._inverter_currents(injections, open_voltages)
            injections = sum_by(network.conductor_node, injected, network.size)
            open_voltages = network.solve(injections)
        self.loop_currents, at_sites, voltages = self._response(injections, open_voltages)
        drawn = self._incidence @ self.loop_currents + self._moved_charging @ at_sites
        at_terminals, at_slots = -injected.reshape(-1, 3), np.zeros(len(network.slot_node), dtype=complex)
        for site, current in zip(self.circuit.sites, drawn.reshape(-1, 3), strict=True):
            if site.line >= 0:
                at_terminals[topology.table[Line].terminals[site.line]] += np.outer(
                    [1 - site.share, site.share], current
                )
            elif site.terminal >= 0:
                at_terminals[site.terminal] += current
            else:
                at_slots[network.point_slots[site.point]] += current
        self._currents = network.conductor_currents(voltages, at_terminals.ravel(), at_slots)
        if not np.isfinite(voltages.sum() + self._currents.sum()):
            raise resonance_error()
        points = np.arange(topology.size)
        self.point_voltages = self._sequences(voltages[network.node], points) * self.energised[:, None]
        self.terminal_currents = self._sequences(self._currents, topology.point)
        self.site_voltages = self._sequences(at_sites.reshape(-1, 3), self.site_points)
        self.site_voltages[~self.energised[self.site_points]] = 0

    def _sequences(self, phases: Complexes, points: Indices) -> Complexes:
        return phases @ PHASE_TO_SEQUENCE * self.topology.turns(points).conj()

    def fault_currents(self, fault: Fault, placed: PlacedFault, site: int) -> Complexes:
        if fault.type != "open" or placed.loops is None:
            return super().fault_currents(fault, placed, site)
        through: Complexes = self._currents[self.topology.table.terminal(fault.branch, fault.bus)]
        return through if site == placed.site else -through

    def loose(self, points: Indices) -> Mask:
        """A conductor is loose if it can move alone: an unearthed island lifts all of a place's phases alike."""
        network, nodes = self.network, self.network.node[points]
        moves, present = self._free_shapes[nodes], (nodes < network.size - 1)[:, :, None]
        mean = moves.sum(axis=1, keepdims=True) / np.maximum(present.sum(axis=1, keepdims=True), 1)
        return np.asarray((np.abs(moves - mean) * present > DEPENDENT).any(axis=(1, 2)) & self.energised[points])

    @property
    def looped_link(self) -> int | None:
        conductor = self.network.links.looped
        return None if conductor is None else conductor // 3
