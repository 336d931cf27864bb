"""Pairs of single-phase faults in batches, on the factors of an unfaulted phase network."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from faultdesk.solver.pair_system import PairSystem, larger_amps
from faultdesk.solver.phases.places import PhaseSources
from faultdesk.solver.phases.readings import PhaseMeters
from faultdesk.solver.phases.stamps import conductors
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask, base_amps


class PhasePorts:
    """Each phase of some buses to earth, or of some terminals to open, is a port."""

    def __init__(self, sources: PhaseSources, places: Indices, series: bool, own: Complexes | None = None) -> None:
        self.sources, self.network, self.places, self.series = sources, sources.network, places, series
        network, self._own = self.network, own
        self.conductors = conductors(places).ravel()
        self.nodes: Indices = network.conductor_node[self.conductors] if series else network.node[places].ravel()
        self.present: Mask = self.nodes < network.size - 1
        self.before: Complexes = sources.currents[self.conductors] if series else sources.voltages[self.nodes]
        self.lifts: Floats = network.floating.lifts(self.nodes, self.nodes) * (not series)

    def __len__(self) -> int:
        return len(self.places)

    def some(self, chosen: slice | Indices) -> "PhasePorts":
        # The sparse inverse leaves the floating modes pinned, so floating ports take theirs from the columns.
        own = None if self.series or self.lifts.any() else self._all_own[chosen].ravel()
        return PhasePorts(self.sources, self.places[chosen], self.series, own)

    @cached_property
    def _all_own(self) -> Complexes:
        return self.network.impedance_blocks(self.nodes.reshape(-1, 3)).diagonal(axis1=1, axis2=2)

    @cached_property
    def selector(self) -> Any:
        """Sparse rows that read each port's quantity from the node voltages."""
        if self.series:
            return self.network.to_conductors[self.conductors]
        where = np.arange(len(self.nodes)), self.nodes
        return coo_array((self.present.astype(complex), where), shape=(len(self.nodes), self.network.size)).tocsr()

    @cached_property
    def into_conductors(self) -> Any:
        """The currents that a unit of series voltage at each port drives into every conductor directly."""
        return self.network.stamps.admittance.tocsc()[:, self.conductors]

    def lifted(self, nodes: Indices) -> Floats:
        """Shape (nodes, ports), for a unit of charge at each port."""
        floating = self.network.floating
        return np.asarray((floating.shapes[nodes] @ floating.elastance @ floating.shapes[self.nodes].T).toarray())

    @cached_property
    def columns(self) -> Complexes:
        """Every node's fall in voltage for one unit at each port."""
        network = self.network
        if not self.series:
            return network.impedance_columns(self.nodes)
        direct, drawn = self.into_conductors.tocoo(), np.zeros((network.size, len(self.nodes)), dtype=complex)
        np.add.at(drawn, (network.conductor_node[direct.row], direct.col), direct.data)
        # The series voltage charges its own terminal's stray capacitance too.
        return network.solve(drawn) + self.lifted(np.arange(network.size)) * network.stray[1][self.conductors]

    @cached_property
    def responses(self) -> Complexes:
        """Each port's quantity for a unit injected at every node."""
        return self.network.responses(self.selector)

    @cached_property
    def own(self) -> tuple[Complexes, Floats]:
        """How far each port's quantity falls for one unit at that port, and the size of the terms in that."""
        own = self._own
        if own is None:
            own = np.asarray(self.selector.multiply(self.columns.T).sum(axis=1)).ravel()
        direct = self.into_conductors.tocsr()[self.conductors].diagonal() if self.series else 0
        return own - direct, np.abs(direct) if self.series else np.abs(own) + (self.lifts > 0)

    def stray_charge(self, voltages: Complexes) -> Complexes:
        """As `Ports.stray_charge`."""
        by_node, by_conductor = self.network.stray
        at_gap = by_conductor[self.conductors, None] * voltages[self.nodes]
        return np.asarray(at_gap - (self.columns.conj().T * by_node) @ voltages)


class PhasePairs:
    """Arrays have a row for each port of `first` and a column for each port of `second`, which holds earth faults."""

    def __init__(self, first: PhasePorts, second: PhasePorts) -> None:
        self.first, self.second, self.sources = first, second, first.sources
        sources, kv = self.sources, first.network.table.bus_kv
        self._own_lifts = k11, k22 = first.lifts[:, None], second.lifts[None, :]
        self._mutual_lifts = k12 = second.lifted(first.nodes) if k11.any() else np.zeros((1, 1))
        largest = np.maximum(np.maximum(k11, k22), 1e-300)
        shares = np.sqrt(k11 / largest), np.sqrt(k22 / largest) * np.where(k12 < 0, -1, 1)
        (a11, s1), (a22, s2) = first.own, second.own
        a12, a21 = first.responses[second.nodes].T, first.columns[second.nodes].T
        same_island = k12**2 > (1 - 1e-9) * k11 * k22
        system = PairSystem(
            a11[:, None], a12, a21, a22[None], (s1[:, None], s2[None]), shares, same_island, first.series
        )
        rises = (first.selector @ sources.inverter_columns)[:, None], sources.inverter_columns[second.nodes][None]
        falls = (sources.inverter_rows @ first.columns).T[:, None], sources.inverter_responses[second.nodes][None]
        (x1, x2, lift1, lift2), self.inverter_currents = system.solve_with_inverters(
            (first.before[:, None], second.before[None]),
            sources.inverters,
            sources.inverter_rows @ sources.voltages,
            sources.inverter_rows @ sources.inverter_columns,
            rises,
            falls,
        )
        self.exists: Mask = first.present[:, None] & second.present
        self.valid: Mask = system.valid & self.exists
        rise1, rise2 = lift1 * shares[0], lift2 * shares[1]
        if (loose := system.loose & self.exists).any():
            x1 = x1 + self._loose_voltage(loose, a21, x2, rise2)
            rise2 = rise2 + loose * (k22 > 0) * a21 * x1
        self.unknowns, self.charges = (x1, x2), self._charges(rise1, rise2, system.together)
        first_kv = kv[first.network.table.terminal_bus[first.places] if first.series else first.places]
        base_a = base_amps(first_kv).repeat(3)[:, None], base_amps(kv[second.places]).repeat(3)
        self.amps: Floats = larger_amps((x1, x2), base_a, first.series)

    def _charges(self, rise1: Complexes, rise2: Complexes, together: Mask) -> tuple[Complexes, Complexes]:
        """Those on the two ports that lift their voltages so far."""
        (k11, k22), k12 = (np.where(own > 0, own, 1) for own in self._own_lifts), self._mutual_lifts * ~together
        determinant = k11 * k22 - k12**2
        return (k22 * rise1 - k12 * rise2) / determinant, (k11 * rise2 - k12 * rise1) / determinant

    def _loose_voltage(self, loose: Mask, a21: Complexes, x2: Complexes, rise2: Complexes) -> Complexes:
        """The series voltage at which a vanishing capacitance holds no net charge."""
        first, sources, k22 = self.first, self.sources, self._own_lifts[1]
        charge = first.stray_charge(sources.voltages[:, None]) - x2 * first.stray_charge(self.second.columns)
        charge += np.einsum("in,ijn->ij", first.stray_charge(sources.inverter_columns), self.inverter_currents)
        at_gap = first.network.stray[1][first.conductors] * (1 - first.columns[first.nodes].diagonal().conj())
        stored = (at_gap - first.stray_charge(first.columns).diagonal()).real[:, None]
        per_rise = np.divide(1, k22, out=np.zeros_like(k22), where=k22 > 0)
        charge, stored = charge + a21.conj() * rise2 * per_rise, stored + np.abs(a21) ** 2 * per_rise
        return np.asarray(np.divide(-charge, stored, out=np.zeros_like(charge), where=loose))

    def gains(self, meters: PhaseMeters) -> list[Complexes]:
        """Per unit, each of shape (ports, readings): for the two unknowns, then for the two charges."""
        slots, found = len(self.sources.network.slot), []
        for ports in (self.first, self.second):
            if ports.series:
                direct = meters.over_draws[:, :slots] @ ports.into_conductors
            else:
                direct = meters.over_draws[:, slots + ports.conductors]
            found.append((direct.toarray() - meters.over_nodes @ ports.columns).T)
        for ports in (self.first, self.second):
            lifts = np.zeros(found[len(found) - 2].shape, dtype=complex)
            lifts[:, 3 * meters.current_count :] = ports.lifted(meters.bus_nodes.ravel()).T
            found.append(lifts)
        return found

    def read(self, meters: PhaseMeters, gains: list[Complexes], meter: int) -> Complexes:
        """One meter's per-unit phase values, on one more axis."""
        phases = slice(3 * meter, 3 * meter + 3)
        values = meters.before[meter] + self.inverter_currents @ meters.per_inverter[meter].T
        for k, (amount, gain) in enumerate(zip((*self.unknowns, *self.charges), gains, strict=True)):
            if k < 2 or amount.any():
                values = values + amount[..., None] * (gain[:, phases] if k % 2 else gain[:, None, phases])
        return np.asarray(values)


def by_places(values: Any) -> Any:
    """From rows and columns of ports to (first places, second places, 3 x the first's phase + the second's)."""
    rows, columns, *rest = values.shape
    return (
        values.reshape(rows // 3, 3, columns // 3, 3, *rest).swapaxes(1, 2).reshape(rows // 3, columns // 3, 9, *rest)
    )
