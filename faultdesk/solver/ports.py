"""Reduces a sequence network to its Thevenin equivalent at the places that faults touch."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from faultdesk.model.equipment.branches import Line
from faultdesk.solver.phasors import Complexes, Floats, Indices
from faultdesk.solver.sequence_network import SequenceNetwork
from faultdesk.solver.topology import Topology


@dataclass(frozen=True)
class FaultSite:
    """A point, or a place `share` of the way along the line that runs from `point` to `end_point`."""

    point: int
    end_point: int
    share: float = 0.0
    line: int = -1
    terminal: int = -1
    """The terminal that it lies just inside, whose current then includes the fault's."""


def site_at(point: int) -> FaultSite:
    return FaultSite(point, point)


def site_on_line(topology: Topology, line: int, share: float) -> FaultSite:
    start, end = topology.point[topology.table[Line].terminals[line]].tolist()
    return FaultSite(start, end, share, line)


def with_line_ends(sites: Sequence[FaultSite]) -> list[FaultSite]:
    """The sites, then both ends of their lines, where a fault moves some capacitance away."""
    ends = [
        FaultSite(site.point, site.end_point, share, site.line)
        for site in sites
        if site.line >= 0
        for share in (0.0, 1.0)
    ]
    return list(dict.fromkeys([*sites, *ends]))


def line_interior_shares(
    sites: Sequence[FaultSite], mutual: Mapping[tuple[int, int], tuple[complex, bool]]
) -> Iterator[tuple[int, int, float]]:
    """For two sites on one line or on coupled lines, the share of that impedance which lies between them alone."""
    on_lines = [(index, site) for index, site in enumerate(sites) if site.line >= 0]
    for row, here in on_lines:
        for column, there in on_lines:
            if here.line == there.line or (here.line, there.line) in mutual:
                opposite = here.line != there.line and mutual[here.line, there.line][1]
                near, far = sorted((here.share, 1 - there.share if opposite else there.share))
                yield row, column, near * (1 - far)


def moved_charging_shares(sites: Sequence[FaultSite]) -> Floats:
    """What each site gains of its line's capacitance, as one pi section becomes one between each two sites."""
    moved = np.zeros(len(sites))
    for line in {site.line for site in sites} - {-1}:
        shares, rows = zip(
            *sorted((site.share, row) for row, site in enumerate(sites) if site.line == line), strict=True
        )
        padded = np.array([-1.0, *shares, 2.0])
        moved[list(rows)] = (padded[2:] - padded[:-2]) / 2
        moved[[rows[0], rows[-1]]] -= 1
    return moved


class Reduction:
    """One sequence at the sites: V = open-circuit voltage - `impedance` I + `floating` w.

    I is drawn at the sites, and w lifts each floating part. A current drawn along a line acts on the rest of the
    network as two currents at the line's ends, so no line is split and nothing is factored again.
    """

    def __init__(self, network: SequenceNetwork, sites: Sequence[FaultSite]) -> None:
        self.network, self.sites = network, sites
        self._nodes: Indices = network.node[[(site.point, site.end_point) for site in sites]]
        self._weights: Floats = np.array([(1 - site.share, site.share) for site in sites])
        self._columns: Complexes = np.empty((network.size, len(sites)), dtype=complex, order="F")
        for column, ((start, end), site) in enumerate(zip(self._nodes.tolist(), sites, strict=True)):
            if 0 < site.share < 1:
                from_start, from_end = network.impedance_column(start), network.impedance_column(end)
                self._columns[:, column] = (1 - site.share) * from_start + site.share * from_end
            else:
                self._columns[:, column] = network.impedance_column(end if site.share else start)
        self.impedance = self._at_sites(self._columns)
        self._moved_charging = np.zeros(len(sites), dtype=complex)
        self._charging_effect: Complexes | None = None
        if any(site.line >= 0 for site in sites):
            self._add_line_interiors()

        starts = self._nodes[:, 0]
        self.site_parts: Indices = network.part[starts]
        self.floating_parts: list[int] = sorted(set(self.site_parts[network.floating[starts]].tolist()))
        lift = self._at_sites(network.floating_shape)[:, None]
        self.floating: Complexes = lift * (self.site_parts[:, None] == self.floating_parts)

    def _at_sites(self, node_values: Complexes) -> Complexes:
        at_ends = node_values[self._nodes].T * self._weights.T
        return np.asarray((at_ends[..., 0, :] + at_ends[..., 1, :]).T)

    def _add_line_interiors(self) -> None:
        lines = self.network.lines
        for row, column, share in line_interior_shares(self.sites, lines.mutual):
            pair = self.sites[row].line, self.sites[column].line
            self.impedance[row, column] += share * (
                lines.series[pair[0]] if pair[0] == pair[1] else lines.mutual[pair][0]
            )
        self._moved_charging = moved_charging_shares(self.sites) * lines.charging[[site.line for site in self.sites]]
        if self._moved_charging.any():
            self._charging_effect = np.linalg.inv(
                np.eye(len(self.sites)) + self.impedance * self._moved_charging
            ).astype(complex)
            self.impedance = self._charging_effect @ self.impedance

    def open_circuit(self, node_voltages: Complexes) -> Complexes:
        voltages = self._at_sites(node_voltages)
        return voltages if self._charging_effect is None else self._charging_effect @ voltages

    def influence(self, site: int) -> Complexes:
        """The transfer impedance between a site and every node."""
        return self._columns[:, site]

    def voltages(
        self, drawn: Complexes, lifts: Complexes, open_voltages: Complexes | float
    ) -> tuple[Complexes, Complexes]:
        """At the sites and at every node, once the faults draw `drawn` at the sites."""
        network = self.network
        at_sites = self.floating @ lifts - self.impedance @ drawn
        if isinstance(open_voltages, np.ndarray):
            at_sites += self.open_circuit(open_voltages)
        voltages = open_voltages - self._columns @ (drawn + self._moved_charging * at_sites)
        for part, lift in zip(self.floating_parts, lifts, strict=True):
            voltages += lift * network.floating_shape * (network.part == part)
        return at_sites, voltages

    def terminal_currents(
        self, drawn: Complexes, site_voltages: Complexes, voltages: Complexes, injected: Complexes | float
    ) -> Complexes:
        network, topology = self.network, self.network.topology
        drawn = drawn + self._moved_charging * site_voltages
        at_terminals = np.zeros(len(topology.point), dtype=complex) - injected
        at_points = np.zeros(topology.size, dtype=complex)
        for site, current, weights in zip(self.sites, drawn, self._weights, strict=True):
            if site.line >= 0:
                at_terminals[topology.table[Line].terminals[site.line]] += current * weights
            elif site.terminal >= 0:
                at_terminals[site.terminal] += current
            else:
                at_points[site.point] += current
        return network.terminal_currents(voltages, at_terminals, at_points)
