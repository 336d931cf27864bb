"""What terminals and buses read when faults draw current from a phase network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack, vstack

from faultdesk.model.equipment.branches import Line
from faultdesk.solver.phases.places import PhaseSources, PlaceFaults
from faultdesk.solver.phases.stamps import conductors
from faultdesk.solver.phasors import SQRT3, Complexes, Floats, Indices, base_amps


class PhaseMeters:
    """A meter reads three phases: first the currents of some terminals, then the voltages of some buses.

    A draw is numbered as the conductor that it is inside, or after all those as the slot that it leaves.
    """

    def __init__(self, sources: PhaseSources, terminals: Indices, buses: Indices) -> None:
        self.sources, self.current_count = sources, len(terminals)
        network, kv = sources.network, sources.network.table.bus_kv
        watched, self.bus_nodes = conductors(terminals).ravel(), network.node[buses]
        self._over_conductors, over_slots = network.links.weights(watched)
        count = self.bus_nodes.size
        voltages = coo_array((np.ones(count), (np.arange(count), self.bus_nodes.ravel())), shape=(count, network.size))
        self.over_nodes = vstack([self._over_conductors @ network.to_conductors, voltages]).tocsr()
        direct = hstack([self._over_conductors, over_slots])
        self.over_draws = vstack([direct, csr_array((count, direct.shape[1]))]).tocsr()
        self.before: Complexes = np.append(sources.currents[watched], sources.voltages[self.bus_nodes]).reshape(-1, 3)
        self.units: Floats = np.append(base_amps(kv[network.table.terminal_bus[terminals]]), kv[buses] / SQRT3)
        """Amperes or kilovolts for each per unit."""

    @cached_property
    def per_inverter(self) -> Complexes:
        """Shape (meters, 3, inverters)."""
        sources = self.sources
        rows = sources.inverter_effect_on(self._over_conductors), sources.inverter_columns[self.bus_nodes.ravel()]
        return np.vstack(rows).reshape(len(self.units), 3, len(sources.inverters))

    def gains(self, nodes: Indices, draws: Indices, rows: Indices, meters: Indices, falls: Complexes) -> "Gains":
        """For pairs of a place's row and a meter. `falls`, of shape (pairs, ends, 3), come through the network."""
        readings, drawn = np.broadcast_arrays(conductors(meters)[:, None, :], draws[rows][:, :, None])
        direct = self.over_draws[readings.ravel(), drawn.ravel()].reshape(falls.shape) if len(rows) else 0
        lifts, voltage = np.zeros((len(rows), 3, 3)), meters >= self.current_count
        lifts[voltage] = self.sources.network.floating.lifts(
            self.bus_nodes[meters[voltage] - self.current_count][:, :, None], nodes[rows[voltage], None, :3]
        )
        return Gains(self, rows, meters, direct - falls, lifts)


@dataclass(frozen=True)
class Gains:
    owner: PhaseMeters
    rows: Indices
    meters: Indices
    per_draw: Complexes
    per_charge: Floats

    def read(self, faults: PlaceFaults) -> Complexes:
        """Phase amperes or kilovolts for each pair."""
        values = self.owner.before[self.meters] + np.einsum("kep,ke->kp", self.per_draw, faults.draws[self.rows])
        values += np.einsum("kpq,kq->kp", self.per_charge, faults.charges[self.rows])
        for inverter, currents in enumerate(faults.inverter_currents.T):
            values += self.owner.per_inverter[self.meters, :, inverter] * currents[self.rows, None]
        return np.asarray(values * self.owner.units[self.meters, None])


def line_draws(sources: PhaseSources, lines: Indices) -> Indices:
    return conductors(sources.network.table[Line].terminals[lines]).reshape(len(lines), 6)
