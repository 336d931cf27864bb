"""Pairs of single-phase faults in batches, on the factors of the unfaulted network.

A bolted earth fault is a current drawn at a node, and an open conductor is a voltage in series with a terminal.
Either is one unknown, so each pair is a 2 x 2 system.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from faultdesk.solver.pair_system import PairSystem, larger_amps
from faultdesk.solver.pattern import sum_by
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats, Indices, Mask, base_amps
from faultdesk.solver.prefault import Prefault
from faultdesk.solver.sparse_inverse import inverse_entries
from faultdesk.solver.stamps import POSITIVE, ZERO


class Ports:
    """Places for one kind of fault: buses to earth, or terminals to open."""

    def __init__(self, prefault: Prefault, places: Indices, series: bool, own: Complexes | None = None) -> None:
        self.prefault, self.places, self.series = prefault, places, series
        self._own = own
        network, topology = prefault.network, prefault.topology
        self.points = topology.point[places] if series else places
        self.turns = topology.turns(self.points)
        zero = network[ZERO]
        nodes = zero.node[self.points]
        self.lift = zero.floating_shape[nodes].real * (not series)
        """Each earth fault's share in its unearthed island's V0; zero where there is a path to earth."""
        self.zero_part = zero.part[nodes]
        self.before = prefault.currents[places] if series else prefault.voltages[network[POSITIVE].node[places]]
        """The current or voltage that the fault brings to zero."""

    def __len__(self) -> int:
        return len(self.places)

    def some(self, chosen: slice | Indices) -> "Ports":
        return Ports(self.prefault, self.places[chosen], self.series, None if self.series else self.own[chosen])

    def selector(self, sequence: int) -> Any:
        """Sparse rows that read each port's quantity from the node voltages."""
        network = self.prefault.network[sequence]
        if self.series:
            return network.to_terminals[self.places]
        where = (np.arange(len(self)), network.node[self.places])
        return coo_array((np.ones(len(self), dtype=complex), where), shape=(len(self), network.size)).tocsr()

    @cached_property
    def columns(self) -> list[Complexes]:
        """For each sequence, every node's fall in voltage for one unit at each port."""
        return [self.prefault.network[s].solve(self.selector(s).toarray().T) for s in range(3)]

    @cached_property
    def own(self) -> Complexes:
        """Shape (ports, sequences): how far each port's quantity falls for one unit at that port."""
        if self._own is not None:
            return self._own
        networks = [self.prefault.network[sequence] for sequence in range(3)]
        if self.series:
            through = [np.asarray(self.selector(s).multiply(self.columns[s].T).sum(axis=1)).ravel() for s in range(3)]
            return np.asarray(np.column_stack(through) - self._terminal_admittance)
        return np.column_stack([inverse_entries(n.factors, n.node[self.places], n.node[self.places]) for n in networks])

    @cached_property
    def _terminal_admittance(self) -> Complexes:
        return np.column_stack([self.prefault.network[s].terminal_admittance.diagonal()[self.places] for s in range(3)])

    @cached_property
    def scale(self) -> Floats:
        """The size of the terms in `own`, against which rounding is judged."""
        return np.asarray(np.abs(self._terminal_admittance if self.series else self.own).sum(axis=1) / 3)

    @cached_property
    def at_inverters(self) -> Complexes:
        """Shape (ports, inverters): how far their voltages fall for one unit at each port.

        By reciprocity it is also how far each port's quantity rises for one unit from them.
        """
        return np.asarray(self.selector(POSITIVE) @ self.prefault.inverter_columns)

    def stray_charge(self, sequence: int, voltages: Complexes) -> Complexes:
        """Shape (ports, columns): the charge that these node voltages put on the stray capacitance that each open
        conductor's series voltage lifts."""
        network = self.prefault.network[sequence]
        by_point, by_terminal = self.prefault.topology.stray_capacitance()
        by_node = sum_by(network.node, by_point.astype(complex), network.size)
        at_gap = by_terminal[self.places, None] * voltages[network.terminal_node[self.places]]
        return np.asarray(at_gap - (self.columns[sequence].conj().T * by_node) @ voltages)

    def voltage_response(self, buses: Indices) -> Complexes:
        """Shape (ports, buses, sequences), in per unit at true angles."""
        network = self.prefault.network
        response = np.stack([-self.columns[s][network[s].node[buses]].T for s in range(3)], axis=-1)
        return response * self.prefault.topology.turns(buses)

    def lift_response(self, buses: Indices) -> Complexes:
        """Shape (ports, buses): V0 at the buses when each port's unearthed island is lifted."""
        zero = self.prefault.network[ZERO]
        nodes = zero.node[buses]
        return np.asarray(zero.floating_shape[nodes] * (zero.part[nodes] == self.zero_part[:, None]))

    def current_response(self, terminals: Indices) -> Complexes:
        """Shape (ports, terminals, sequences), in amperes at true angles."""
        responses = []
        for sequence in range(3):
            network = self.prefault.network[sequence]
            over_terminals, over_points = network.current_weights(terminals)
            direct = (over_terminals @ network.terminal_admittance if self.series else over_points)[:, self.places]
            responses.append((direct.toarray() - (over_terminals @ network.to_terminals) @ self.columns[sequence]).T)
        return np.asarray(np.stack(responses, axis=-1) * self.prefault.topology.terminal_amps[terminals])


@dataclass(frozen=True)
class PairSolutions:
    """Arrays of shape (first ports, second ports, the second fault's phase). The first fault is on phase a."""

    valid: Mask
    """False where the pair has no single answer."""
    amps: Floats
    """The larger earth-fault current."""
    sequence_units: tuple[Complexes, Complexes]
    """For each fault, what it draws or inserts in each sequence: one more axis."""
    lifts: tuple[Complexes, Complexes]
    inverter_currents: Complexes
    """One more axis, over the inverters."""


def _turns(first: Ports, second: Ports) -> tuple[Complexes, Complexes]:
    """From each sequence to the faulted phase, with the axes of the pairs before the sequences."""
    return first.turns[:, None, None, :], (second.turns[:, None, :] * SEQUENCE_TO_PHASE)[None]


def solve_pairs(first: Ports, second: Ports) -> PairSolutions:
    """`second` holds earth faults."""
    prefault, (to_first, to_second) = first.prefault, _turns(first, second)
    mutual = np.stack([(second.selector(s) @ first.columns[s]).T for s in range(3)], axis=-1)[:, :, None, :]
    system = PairSystem(
        first.own.mean(axis=1)[:, None, None],
        np.einsum("ijps,ijps->ijp", mutual * to_first, to_second.conj()) / 3,
        np.einsum("ijps,ijps->ijp", mutual * to_first.conj(), to_second) / 3,
        second.own.mean(axis=1)[None, :, None],
        (first.scale[:, None, None], second.scale[None, :, None]),
        (first.lift[:, None, None], second.lift[None, :, None]),
        first.zero_part[:, None, None] == second.zero_part[None, :, None],
        first.series,
    )
    turn1, turn2 = to_first[..., POSITIVE], to_second[..., POSITIVE]
    at1, at2 = first.at_inverters[:, None, None], second.at_inverters[None, :, None]
    solved, injected = system.solve_with_inverters(
        (turn1 * first.before[:, None, None], turn2 * second.before[None, :, None]),
        prefault.inverters,
        prefault.voltages[prefault.inverter_nodes],
        prefault.inverter_columns[prefault.inverter_nodes],
        (turn1[..., None] * at1, turn2[..., None] * at2),
        (turn1[..., None].conj() * at1 / 3, turn2[..., None].conj() * at2 / 3),
    )
    x1, x2, lift1, lift2 = _settle_loose(first, second, system, solved, injected) if system.loose.any() else solved
    base_a = base_amps(prefault.table.bus_kv[prefault.topology.point_bus])
    amps = larger_amps((x1, x2), (base_a[first.points, None, None], base_a[second.points, None]), first.series)
    units = (x1[..., None] * to_first.conj() / 3, x2[..., None] * to_second.conj() / 3)
    return PairSolutions(system.valid, amps, units, (lift1, lift2), injected)


def _settle_loose(
    first: Ports, second: Ports, system: PairSystem, solved: list[Complexes], injected: Complexes
) -> list[Complexes]:
    """Gives each loose conductor the series voltage at which a vanishing capacitance holds no net charge."""
    prefault, (to_first, to_second), u2 = first.prefault, _turns(first, second), system.shares[1]
    x1, x2, lift1, lift2 = solved
    zero, (by_point, by_terminal) = prefault.network[ZERO], prefault.topology.stray_capacitance()
    before = first.stray_charge(POSITIVE, prefault.voltages[:, None])[:, :, None]
    if injected.size:
        before = before + np.einsum("in,ijpn->ijp", first.stray_charge(POSITIVE, prefault.inverter_columns), injected)
    charge, own = before * to_first[..., POSITIVE] / 3, by_terminal[first.places] / 3
    for s in range(3):
        turn = to_first[..., s] * to_second[..., s].conj() / 9
        charge = charge - turn * x2 * first.stray_charge(s, second.columns[s])[:, :, None]
        own = own - first.stray_charge(s, first.columns[s]).diagonal().real / 9
    # An unearthed island's V0 moves too: with the earth fault if that is on it, and else to hold no charge either.
    shapes = zero.floating_shape[:, None] * (zero.part[:, None] == first.zero_part)
    shared = first.stray_charge(ZERO, shapes).diagonal()[:, None, None] / 3
    by_part = np.bincount(zero.part[zero.node], by_point * np.abs(zero.floating_shape[zero.node]) ** 2)
    island1, island2 = by_part[first.zero_part, None, None], by_part[second.zero_part, None]
    floats2 = u2 != 0
    follows1 = -shared.conj() / np.maximum(island1, 1e-300) * ~(system.same_island & floats2)
    follows2 = floats2 * system.a21 / np.where(floats2, u2, 1)
    charge = charge + (shared * system.same_island + follows2.conj() * island2) * lift2
    stored = own[:, None, None] + (shared * (follows1 + 2 * system.same_island * follows2)).real
    stored = stored + island2 * np.abs(follows2) ** 2
    series = np.divide(-charge, stored, out=np.zeros_like(x1), where=system.loose)
    return [x1 + series, x2, lift1 + follows1 * series, lift2 + follows2 * series]
