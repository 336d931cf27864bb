"""The unbalanced load flow.

The loads stand in the matrix as impedances, and each round injects the currents by which they differ from those.
Machines and inverters act in the positive sequence alone, so each round they get the balanced load flow of the
network's equivalent at their terminals. In the other sequences they are impedances.
"""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import csr_array

from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor
from faultdesk.solver.flow_control import FlowControl, FlowNodes, no_convergence
from faultdesk.solver.load_flow import LoadFlowResult, flow_state
from faultdesk.solver.pattern import sum_by
from faultdesk.solver.phases.equipment import PhaseOperatingPoint
from faultdesk.solver.phases.legs import Legs
from faultdesk.solver.phases.network import PhaseNetwork
from faultdesk.solver.phases.stamps import conductors
from faultdesk.solver.phasors import PHASE_TO_SEQUENCE, Complexes
from faultdesk.solver.stamps import POSITIVE

_SETTLED_PU = 1e-9
_MOST_ROUNDS = 300


class _Machines:
    def __init__(self, network: PhaseNetwork) -> None:
        topology, table = network.topology, network.table
        terminals = np.concatenate([table[kind].terminals[:, 0] for kind in (Grid, Generator, Motor, Inverter)])
        self.terminals = terminals[topology.active[terminals] & topology.live[topology.point[terminals]]]
        _, first, self._port = np.unique(
            network.terminal_nodes(self.terminals)[:, 0], return_index=True, return_inverse=True
        )
        into = network.balanced_injections(self.terminals[first])
        self.columns, self._rows = network.solve(into.toarray()), into.conj().T / 3
        self._admittance = np.linalg.inv(self._rows @ self.columns)
        self._own = network.stamps.machine_admittance[self.terminals]
        # Everything else is one more node, held at 1 pu, which carries the loads' currents into the equivalent.
        terminal_node = np.full(len(topology.point), len(first))
        terminal_node[self.terminals] = self._port
        self._nodes = FlowNodes(terminal_node, np.append(table.terminal_bus[self.terminals[first]], 0), len(first))
        self._topology = topology

    def solve(self, open_voltages: Complexes) -> Complexes:
        """The node voltages with the machines' currents added."""
        count, from_loads = len(self._admittance), self._admittance @ (self._rows @ open_voltages)
        matrix = np.zeros((count + 1, count + 1), dtype=complex)
        matrix[:count, :count] = self._admittance - np.diag(sum_by(self._port, self._own, count))
        matrix[:count, count] = -from_loads
        self.control = FlowControl(self._topology, self._nodes, csr_array(matrix))
        voltages, power, _ = self.control.solve()
        at_terminals = voltages[self._port]
        self.norton = (power[self.terminals] / at_terminals).conj() + self._own * at_terminals
        return open_voltages + self.columns @ sum_by(self._port, self.norton, count)


def solve_phase_flow(network: PhaseNetwork, switching: Mapping[str, bool]) -> LoadFlowResult:
    """`network` counts the loads at their rated voltages."""
    topology, loads = network.topology, network.table[Load]
    legs, machines = Legs.of_loads(topology), _Machines(network)
    nodes, admittance = network.conductor_node[legs.conductors], legs.admittance
    voltages, excess = np.zeros(network.size, dtype=complex), np.zeros(legs.across.shape, dtype=complex)
    for rounds in range(1, _MOST_ROUNDS + 1):
        before, voltages = voltages, machines.solve(network.solve(-sum_by(nodes.ravel(), excess.ravel(), network.size)))
        change = np.abs(voltages - before)
        if change.max() < _SETTLED_PU or not len(admittance):
            break
        across = (voltages[nodes] * legs.across).sum(axis=1)
        admittance = legs.admittance_at(loads, np.abs(across))
        missing = ((admittance - legs.admittance) * across)[:, None] * legs.across - excess
        excess = excess + missing
        if rounds == _MOST_ROUNDS or not change.max() < 100:
            mismatch = np.abs(missing).max(axis=1) * np.abs(across) / 3
            raise no_convergence(loads.items[legs.item[mismatch.argmax()]].bus, float(mismatch.max()))
    extra = sum_by(legs.conductors.ravel(), excess.ravel(), len(network.slot))
    extra[conductors(machines.terminals)] -= machines.norton[:, None] * network.balanced_sets(machines.terminals)
    turns = topology.turns(np.arange(topology.size)).conj()
    currents = network.conductor_currents(voltages, extra) @ PHASE_TO_SEQUENCE * turns[topology.point]
    at_points = voltages[network.node] @ PHASE_TO_SEQUENCE * turns
    point = PhaseOperatingPoint(at_points[topology.point, POSITIVE], currents[:, POSITIVE], admittance)
    state = flow_state(topology, switching, at_points, currents, machines.control.warnings)
    return LoadFlowResult(network.table.study, state, point, rounds)
