"""Lines, their mutual coupling, series reactors and switches in the sequence networks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.iec60909 import hot_resistance_factor
from faultdesk.solver.phasors import Complexes, Indices, base_ohms
from faultdesk.solver.stamps import ZERO, Basis, Stamps
from faultdesk.solver.topology import Topology, components


@dataclass(frozen=True)
class LineConstants:
    """Per unit, for the whole length of each line, in one sequence."""

    series: Complexes
    charging: Complexes
    mutual: dict[tuple[int, int], tuple[complex, bool]]
    """For two lines' positions, either way round: the mutual impedance, and whether they run opposite ways."""


def run_opposite_ways(coupling: Coupling, first: Line, second: Line) -> bool:
    if coupling.direction != "auto":
        return coupling.direction == "opposite"
    return first.from_bus == second.to_bus or first.to_bus == second.from_bus


def stamp_lines(stamps: Stamps, topology: Topology, basis: Basis) -> LineConstants:
    lines = topology.table[Line]
    lines.read("length_km", "r1_ohm_km", "x1_ohm_km", "r0_ohm_km", "x0_ohm_km", "c1_nf_km", "c0_nf_km")
    resistance, reactance = lines["r1_ohm_km"], lines["x1_ohm_km"]
    if stamps.sequence == ZERO:
        for field in ("x0_ohm_km", "r0_ohm_km"):
            stamps.lack(lines.terminals[np.isnan(lines[field]) & (lines["length_km"] > 0), 0], field)
        # The stand-in keeps the matrix whole; no result that depends on it is given.
        resistance, reactance = lines.filled("r0_ohm_km", resistance), lines.filled("x0_ohm_km", reactance)
        capacitance_nf_km = lines["c0_nf_km"]
    else:
        capacitance_nf_km = np.zeros(len(lines)) if basis.iec else lines["c1_nf_km"]
    if basis.iec and basis.minimum:
        resistance = resistance * hot_resistance_factor(lines["end_temperature_c"])
    base_ohm = base_ohms(lines.bus_kv[:, 0])
    series = basis.at_frequency((resistance + 1j * reactance) * (lines["length_km"] / base_ohm))
    charging = 2e-9j * np.pi * topology.table.study.frequency_hz * (capacitance_nf_km * lines["length_km"] * base_ohm)
    constants = LineConstants(series, charging, mutual_impedances(topology, series) if stamps.sequence == ZERO else {})
    if charging.any():
        stamps.shunt(lines.terminals, charging[:, None] / 2)
    alone = np.ones(len(lines), dtype=bool)
    alone[[first for first, _ in constants.mutual]] = False
    stamps.impedance(lines.terminals[alone], series[alone])
    for members, mutual in coupled_bundles(len(lines), constants.mutual):
        stamps.coupled(lines.terminals[members], np.linalg.inv(np.diag(series[members]) + mutual).astype(complex))
    return constants


def mutual_impedances(topology: Topology, series: Complexes) -> dict[tuple[int, int], tuple[complex, bool]]:
    lines = topology.table[Line]
    mutual = {}
    for coupling in topology.table.study.couplings:
        if topology.parts.equipment.isdisjoint((coupling.id, coupling.line_a, coupling.line_b)):
            a, b = lines.positions[coupling.line_a], lines.positions[coupling.line_b]
            ohm = complex(coupling.r0m_ohm_km, coupling.x0m_ohm_km) * lines["length_km"][[a, b]].min()
            impedance = ohm / np.sqrt(base_ohms(lines.bus_kv[[a, b], 0]).prod())
            if abs(impedance) ** 2 >= (1 - 1e-9) * abs(series[a] * series[b]):
                message = tr("The mutual impedance is not below the lines' own Z0, which is impossible. Lower it.")
                raise StudyError(Problem("coupling", message, coupling.id, "x0m_ohm_km"))
            mutual[a, b] = mutual[b, a] = (impedance, run_opposite_ways(coupling, lines.items[a], lines.items[b]))
    return mutual


def coupled_bundles(
    line_count: int, mutual: dict[tuple[int, int], tuple[complex, bool]]
) -> Iterator[tuple[Indices, Complexes]]:
    """Each set of lines that couplings join, and the mutual impedances between them."""
    if not mutual:
        return
    pairs = np.array(list(mutual))
    coupled = np.unique(pairs)
    bundle = components(line_count, *pairs.T)[coupled]
    for label in np.unique(bundle):
        members = coupled[bundle == label]
        impedance = np.zeros((len(members),) * 2, dtype=complex)
        for row, column in np.ndindex(impedance.shape):
            value, opposite = mutual.get((members[row], members[column]), (0, False))
            impedance[row, column] = -value if opposite else value
        yield members, impedance


def stamp_reactors(stamps: Stamps, topology: Topology, basis: Basis) -> None:
    reactors = topology.table[Reactor]
    if len(reactors):
        resistance, reactance = reactors["r_ohm"], reactors["x_ohm"]
        if stamps.sequence == ZERO:
            resistance, reactance = reactors.filled("r0_ohm", resistance), reactors.filled("x0_ohm", reactance)
        impedance = (resistance + 1j * reactance) / base_ohms(reactors.bus_kv[:, 0])
        stamps.impedance(reactors.terminals, basis.at_frequency(impedance))


def stamp_switches(stamps: Stamps, topology: Topology) -> None:
    switches = topology.table[Switch]
    if len(switches):
        stamps.impedance(switches.terminals, np.zeros(len(switches), dtype=complex))
