"""Pairs of single-phase faults in batches, on the factors of the unfaulted network.

A bolted earth fault is a current drawn at a node, and an open conductor is a voltage in series with a terminal.
Either is one unknown, so each pair is a 2 x 2 system.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from faultdesk.solver.inverters import LowRankResponse
from faultdesk.solver.pattern import sum_by
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats, Indices, Mask, base_amps
from faultdesk.solver.prefault import Prefault
from faultdesk.solver.sparse_inverse import inverse_entries
from faultdesk.solver.stamps import POSITIVE, ZERO

_SINGULAR = 1e-11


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
        """Shape (ports, inverters): how far their voltages fall for one unit at each port, and by reciprocity how far
        each port's quantity rises for one unit from them."""
        return np.asarray(self.columns[POSITIVE][self.prefault.inverter_nodes].T)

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


class _PairSystems:
    """`second` holds earth faults. Each pair's unknowns are linear in what its two ports carry beforehand."""

    def __init__(self, first: Ports, second: Ports) -> None:
        self.first, self.second = first, second
        self.to_first = first.turns[:, None, None, :]
        self.to_second = (second.turns[:, None, :] * SEQUENCE_TO_PHASE)[None]
        mutual = np.stack([(second.selector(s) @ first.columns[s]).T for s in range(3)], axis=-1)[:, :, None, :]
        self.a11, self.a22 = first.own.mean(axis=1)[:, None, None], second.own.mean(axis=1)[None, :, None]
        self.a12 = np.einsum("ijps,ijps->ijp", mutual * self.to_first, self.to_second.conj()) / 3
        self.a21 = np.einsum("ijps,ijps->ijp", mutual * self.to_first.conj(), self.to_second) / 3
        s1, s2 = first.scale[:, None, None], second.scale[None, :, None]
        self.u1, self.u2 = u1, u2 = first.lift[:, None, None], second.lift[None, :, None]
        self.same_part = first.zero_part[:, None, None] == second.zero_part[None, :, None]
        # In an unearthed island a fault carries current only if the other fault returns it.
        self.together = (u1 != 0) & (u2 != 0) & self.same_part
        self.determinant = self.a11 * self.a22 - self.a12 * self.a21
        self.loop = u2**2 * self.a11 - u1 * u2 * (self.a12 + self.a21) + u1**2 * self.a22
        regular, has_path = np.abs(self.determinant) > _SINGULAR * s1 * s2, np.abs(self.a11) > _SINGULAR * s1
        self.loose = first.series & ~has_path & ((u2 != 0) | ~regular)
        """The open conductor is connected to nothing."""
        self.valid = self.loose | np.select(
            [self.together, u1 != 0, u2 != 0], [np.abs(self.loop) > _SINGULAR * (s1 + s2), True, has_path], regular
        )

    def solve(self, before_first: Complexes, before_second: Complexes) -> list[Complexes]:
        """Both unknowns, then both islands' lifts. A loose conductor's series voltage is left at zero."""
        a11, a12, a21, a22, u1, u2 = self.a11, self.a12, self.a21, self.a22, self.u1, self.u2
        b1, b2 = self.to_first[..., POSITIVE] * before_first, self.to_second[..., POSITIVE] * before_second
        lift1 = lift2 = np.zeros((1, 1, 1), dtype=complex)
        with np.errstate(divide="ignore", invalid="ignore"):
            x1, x2 = (b1 * a22 - b2 * a12) / self.determinant, (b2 * a11 - b1 * a21) / self.determinant
            if u1.any() or u2.any() or self.loose.any():
                floats1, floats2 = u1 != 0, u2 != 0
                circulating = (u2 * b1 - u1 * b2) / self.loop
                cases = [self.together, floats1 | self.loose, floats2]
                x1 = np.select(cases, [u2 * circulating, 0, b1 / a11], x1)
                x2 = np.select(cases, [-u1 * circulating, np.where(floats2, 0, b2 / a22), 0], x2)
                lift1 = np.where(floats1, (a11 * x1 + a12 * x2 - b1) / u1, 0)
                lift2 = np.where(floats2 & ~self.together, (a21 * x1 + a22 * x2 - b2) / u2, 0)
        return [np.where(self.valid, values, 0) for values in (x1, x2, lift1, lift2)]

    def inverter_currents(self) -> Complexes:
        first, second, prefault = self.first, self.second, self.first.prefault
        shape = (*self.valid.shape, len(prefault.inverters))
        if not shape[-1]:
            return np.zeros(shape, dtype=complex)
        # Three equal currents cannot flow where one conductor leads nowhere.
        flowing = ~(self.loose[..., None] & (np.abs(first.at_inverters[:, None, None]) > 1e-6))
        rise = [np.broadcast_to(at, shape) for at in (first.at_inverters[:, None, None], second.at_inverters[:, None])]
        one, none = np.ones((1, 1, 1), dtype=complex), np.zeros((1, 1, 1), dtype=complex)
        turns = [to[..., POSITIVE].conj() / 3 for to in (self.to_first, self.to_second)]
        falls = [
            sum((x * turn)[..., None] * at for x, turn, at in zip(self.solve(*unit), turns, rise, strict=False))
            for unit in ((one, none), (none, one))
        ]
        voltages = prefault.voltages[prefault.inverter_nodes] - falls[0] * first.before[:, None, None, None]
        voltages = voltages - falls[1] * second.before[:, None, None]
        count, flows = self.valid.size, flowing.reshape(self.valid.size, -1)
        between = LowRankResponse(
            prefault.inverter_columns[prefault.inverter_nodes],
            -np.stack(falls, axis=-1).reshape(count, -1, 2),
            np.stack(rise, axis=-2).reshape(count, 2, -1),
        )
        settled = prefault.inverters.settle(
            voltages.reshape(count, -1), lambda pairs, currents: between(pairs, currents * flows[pairs])
        )
        return np.asarray(settled.reshape(shape) * flowing)

    def settle_loose(self, solved: list[Complexes], injected: Complexes) -> list[Complexes]:
        """Gives each loose conductor the series voltage at which a vanishing capacitance holds no net charge."""
        first, second, prefault = self.first, self.second, self.first.prefault
        x1, x2, lift1, lift2 = solved
        zero, (by_point, by_terminal) = prefault.network[ZERO], prefault.topology.stray_capacitance()
        before = first.stray_charge(POSITIVE, prefault.voltages[:, None])[:, :, None]
        if injected.size:
            before = before + np.einsum(
                "in,ijpn->ijp", first.stray_charge(POSITIVE, prefault.inverter_columns), injected
            )
        charge, own = before * self.to_first[..., POSITIVE] / 3, by_terminal[first.places] / 3
        for s in range(3):
            turn = self.to_first[..., s] * self.to_second[..., s].conj() / 9
            charge = charge - turn * x2 * first.stray_charge(s, second.columns[s])[:, :, None]
            own = own - first.stray_charge(s, first.columns[s]).diagonal().real / 9
        # An unearthed island's V0 moves too: with the earth fault if that is on it, and else to hold no charge either.
        shapes = zero.floating_shape[:, None] * (zero.part[:, None] == first.zero_part)
        shared = first.stray_charge(ZERO, shapes).diagonal()[:, None, None] / 3
        by_part = np.bincount(zero.part[zero.node], by_point * np.abs(zero.floating_shape[zero.node]) ** 2)
        island1, island2 = by_part[first.zero_part, None, None], by_part[second.zero_part, None]
        floats2 = self.u2 != 0
        follows1 = -shared.conj() / np.maximum(island1, 1e-300) * ~(self.same_part & floats2)
        follows2 = floats2 * self.a21 / np.where(floats2, self.u2, 1)
        charge = charge + (shared * self.same_part + follows2.conj() * island2) * lift2
        stored = own[:, None, None] + (shared * (follows1 + 2 * self.same_part * follows2)).real
        stored = stored + island2 * np.abs(follows2) ** 2
        series = np.divide(-charge, stored, out=np.zeros_like(x1), where=self.loose)
        return [x1 + series, x2, lift1 + follows1 * series, lift2 + follows2 * series]


def solve_pairs(first: Ports, second: Ports) -> PairSolutions:
    """`second` holds earth faults."""
    systems = _PairSystems(first, second)
    injected = systems.inverter_currents()
    before_first, before_second = first.before[:, None, None], second.before[None, :, None]
    if injected.size:
        before_first = before_first + np.einsum("in,ijpn->ijp", first.at_inverters, injected)
        before_second = before_second + np.einsum("jn,ijpn->ijp", second.at_inverters, injected)
    solved = systems.solve(before_first, before_second)
    x1, x2, lift1, lift2 = systems.settle_loose(solved, injected) if systems.loose.any() else solved
    bus_kv = first.prefault.table.bus_kv
    amps = np.abs(x2) * base_amps(bus_kv[second.places])[None, :, None]
    if not first.series:
        amps = np.maximum(amps, np.abs(x1) * base_amps(bus_kv[first.places])[:, None, None])
    units = (x1[..., None] * systems.to_first.conj() / 3, x2[..., None] * systems.to_second.conj() / 3)
    return PairSolutions(systems.valid, amps, units, (lift1, lift2), injected)
