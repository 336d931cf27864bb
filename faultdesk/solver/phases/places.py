"""One short circuit at each of many places at once, on a phase network."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from faultdesk.model.cases import Case, FaultType
from faultdesk.model.equipment.branches import Line
from faultdesk.solver.fault_circuit import short_circuit_loops
from faultdesk.solver.inverters import Inverters, LowRankResponse
from faultdesk.solver.phases.network import PhaseNetwork
from faultdesk.solver.phases.stamps import conductors
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask, base_ohms

_UNTOUCHED = 1e-11


class PhaseSources:
    """A case's sources on its network, before any short circuit. The inverters' currents come on top."""

    def __init__(self, network: PhaseNetwork, conditions: Case) -> None:
        self.network = network
        source_pu = 1.0 if conditions.load_flow else conditions.prefault_pu
        self.injected, self.voltages = source_pu * network.source_currents, source_pu * network.source_voltages
        inverters = Inverters.of(network.topology, conditions, network.operating_point)
        # Three equal currents cannot flow where one conductor leads nowhere.
        pushed = abs(network.floating.shapes.T @ network.balanced_injections(inverters.terminals)).sum(axis=0)
        self.inverters = inverters.only(np.asarray(pushed).ravel() < 1e-7)
        self._into = network.balanced_injections(self.inverters.terminals)
        self.inverter_rows: Any = (self._into.conj().T / 3).tocsr()
        """They read each inverter's positive-sequence voltage."""

    @cached_property
    def currents(self) -> Complexes:
        """By conductor."""
        return self.network.conductor_currents(self.voltages, -self.injected).ravel()

    @cached_property
    def inverter_columns(self) -> Complexes:
        """Shape (nodes, inverters): the voltages for a unit of current from each inverter."""
        return self.network.solve(self._into.toarray())

    @cached_property
    def inverter_responses(self) -> Complexes:
        """Shape (nodes, inverters): their voltages for a unit injected at each node."""
        return self.network.responses(self.inverter_rows)

    def inverter_effect_on(self, over_conductors: Any) -> Complexes:
        """For a unit of current from each inverter, the currents that rows of `SolidLinks.weights` read."""
        network, terminals = self.network, self.inverters.terminals
        own = over_conductors[:, conductors(terminals).ravel()].toarray()
        direct = (own.reshape(len(own), len(terminals), 3) * network.balanced_sets(terminals)).sum(axis=2)
        return np.asarray((over_conductors @ network.to_conductors) @ self.inverter_columns - direct)


@dataclass(frozen=True)
class PlaceFaults:
    """Per-unit results, with one row for each place."""

    amps: Complexes
    draws: Complexes
    """What the fault takes at the conductors of the place's ends."""
    charges: Complexes
    """On the place's conductors. They lift the floating modes."""
    voltages: Complexes
    inverter_currents: Complexes


@dataclass(frozen=True)
class PhasePlaces:
    """Thevenin equivalents. A place is a bus or terminal, with three end nodes, or a point on a line, with six."""

    sources: PhaseSources
    nodes: Indices
    base_ohm: Floats
    impedance: Complexes
    lifts: Floats
    """The place's voltages for a unit of charge on each conductor: zero unless it floats."""
    from_ends: Complexes
    """Its open-circuit voltages, from those of its ends."""
    to_ends: Complexes
    """The ends' draws, from the fault's currents."""
    charging: Complexes
    """The ends' draws, from their open-circuit voltages, since a fault moves some of a line's capacitance."""

    @classmethod
    def at_nodes(cls, sources: PhaseSources, nodes: Indices, between: Complexes, bus_kv: Floats) -> Self:
        lifts = sources.network.floating.lifts(nodes[:, :, None], nodes[:, None, :])
        same = np.broadcast_to(np.eye(3, dtype=complex), between.shape)
        return cls(sources, nodes, base_ohms(bus_kv), between, lifts, same, same, np.zeros_like(between))

    @classmethod
    def on_lines(cls, sources: PhaseSources, lines: Indices, shares: Floats, between: Complexes) -> Self:
        """`between` holds the impedances between each line's six end nodes."""
        network, count = sources.network, len(lines)
        group, stamps = network.table[Line], network.stamps
        nodes = network.terminal_nodes(group.terminals[lines]).reshape(count, 6)
        # Rows: the line's start, its end and the place, each as a mix of the two ends.
        mix = np.zeros((count, 9, 6))
        mix[:, :6] = np.eye(6)
        mix[:, 6:, :3], mix[:, 6:, 3:] = (1 - shares)[:, None, None] * np.eye(3), shares[:, None, None] * np.eye(3)
        back = mix.transpose(0, 2, 1)
        matrix = mix @ between @ back
        matrix[:, 6:, 6:] += stamps.line_series[lines] * (shares * (1 - shares))[:, None, None]
        columns: Any = np.concatenate([matrix[:, :, 6:], mix], axis=2)
        moved = np.zeros((count, 9, 9), dtype=complex)
        for block, share in enumerate((shares - 1, -shares, np.ones(count))):
            own = slice(3 * block, 3 * block + 3)
            moved[:, own, own] = stamps.line_charging[lines] / 2 * share[:, None, None]
        if moved.any():
            columns = np.linalg.solve(np.eye(9) + matrix @ moved, columns)
        draws = back @ (moved @ columns)
        return cls(
            sources,
            nodes,
            base_ohms(group.bus_kv[lines, 0]),
            columns[:, 6:, :3],
            network.floating.lifts(nodes[:, :3, None], nodes[:, None, :3]),
            columns[:, 6:, 3:],
            back[:, :, 6:] - draws[:, :, :3],
            draws[:, :, 3:],
        )

    def __len__(self) -> int:
        return len(self.nodes)

    def take(self, rows: Indices | Mask | slice) -> Self:
        return type(self)(self.sources, *(value[rows] for value in list(vars(self).values())[1:]))

    @property
    def present(self) -> Mask:
        return np.asarray(self.nodes[:, :3] < self.sources.network.size - 1)

    def has(self, phases: str) -> Mask:
        return np.asarray(self.present[:, ["abc".index(phase) for phase in phases or "abc"]].all(axis=1))

    def solve(
        self, kind: FaultType, phases: str, r_ohm: Floats | float = 0.0, shares: tuple[float, ...] = ()
    ) -> PlaceFaults:
        """Every place must have the fault's phases. With `shares`, those phases carry one current between them."""
        loops, pattern = (np.array([shares]).T, np.ones((1, 1))) if shares else short_circuit_loops(kind, phases)
        matrix = loops.T @ self.impedance @ loops + (r_ohm / self.base_ohm)[:, None, None] * pattern
        admittance, elastance = _inverses(matrix, loops, self.lifts)
        per_volt = loops @ admittance @ loops.T
        at_ends, injected = self.sources.voltages[self.nodes], np.zeros((len(self), 0), dtype=complex)
        if len(self.sources.inverters):
            rise = self.sources.inverter_columns[self.nodes]
            injected = self._inverter_currents(self.to_ends @ per_volt @ self.from_ends + self.charging, at_ends, rise)
            at_ends = at_ends + _times(rise, injected)
        open_circuit = _times(self.from_ends, at_ends)
        driving = open_circuit @ loops
        currents = _times(admittance, driving)
        amps, charges = currents @ loops.T, _times(elastance, _times(matrix, currents) - driving) @ loops.T
        voltages = open_circuit - _times(self.impedance, amps) + _times(self.lifts, charges)
        return PlaceFaults(
            amps, _times(self.to_ends, amps) + _times(self.charging, at_ends), charges, voltages, injected
        )

    def _inverter_currents(self, draws_per_volt: Complexes, at_ends: Complexes, rise: Complexes) -> Complexes:
        sources = self.sources
        fall = sources.inverter_responses[self.nodes].transpose(0, 2, 1) @ draws_per_volt
        response = LowRankResponse(sources.inverter_rows @ sources.inverter_columns, -fall, rise)
        return sources.inverters.settle(sources.inverter_rows @ sources.voltages - _times(fall, at_ends), response)


def _times(matrices: Any, vectors: Complexes) -> Complexes:
    return np.asarray(np.einsum("pij,pj->pi", matrices, vectors))


def _inverses(matrix: Complexes, loops: Floats, lifts: Floats) -> tuple[Complexes, Floats]:
    """From the loops' driving voltages to their currents, and from what is left of those to their charges.

    A current that would charge a floating mode cannot flow, so the loops are solved only across the others.
    """
    admittance, elastance = np.empty_like(matrix), np.zeros(matrix.shape)
    sizes = np.einsum("pii,il->pl", lifts, loops**2)
    floats = sizes.any(axis=1)
    admittance[~floats] = 1 / matrix[~floats] if len(loops.T) == 1 else np.linalg.inv(matrix[~floats])
    if floats.any():
        scale = np.where(sizes[floats] > 0, sizes[floats], 1)[:, :, None] ** -0.5
        values, vectors = np.linalg.eigh(scale * (loops.T @ lifts[floats] @ loops) * scale.transpose(0, 2, 1))
        blocked, vectors = (values > _UNTOUCHED)[:, None, :], scale * vectors
        elastance[floats] = (vectors * blocked / np.where(blocked, values[:, None, :], 1)) @ vectors.transpose(0, 2, 1)
        ways = vectors / np.linalg.norm(vectors, axis=1, keepdims=True) * ~blocked
        across = ways.transpose(0, 2, 1) @ matrix[floats] @ ways + blocked * np.eye(len(loops.T))
        admittance[floats] = ways @ np.linalg.inv(across) @ ways.transpose(0, 2, 1)
    return admittance, elastance
