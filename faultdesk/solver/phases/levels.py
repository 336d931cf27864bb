"""Bolted fault levels at every bus of an unbalanced study, from each bus's own block of the impedance matrix."""

import numpy as np

from faultdesk.model.cases import FAULT_PHASES, Case, FaultType
from faultdesk.solver import decay
from faultdesk.solver.fault_circuit import short_circuit_loops
from faultdesk.solver.phases.network import PhaseNetwork
from faultdesk.solver.phases.places import PhasePlaces, PhaseSources
from faultdesk.solver.phasors import BASE_MVA, SEQUENCE_TO_PHASE, Complexes, Floats, Indices, base_amps
from faultdesk.solver.sparse_inverse import batches

_TYPES: tuple[FaultType, ...] = ("3ph", "ll", "slg", "llg")
_NO_CURRENT_PU = 1e-11


def phase_levels(network: PhaseNetwork, case: Case, buses: Indices) -> dict[str, Floats]:
    """Each level is that of the worst phases: the highest, or in a minimum case the lowest. NaN where none fits."""
    nodes, kv, study = network.node[buses], network.table.bus_kv[buses], network.table.study
    places = PhasePlaces.at_nodes(PhaseSources(network, case), nodes, network.impedance_blocks(nodes), kv)
    per_unit, loop_impedance = _currents(places, np.fmin if case.minimum else np.fmax)
    base_ka = base_amps(kv) / 1000
    levels = {name: values * base_ka if name.endswith("_ka") else values for name, values in per_unit.items()}

    three_phase = places.has("abc")
    sequences = np.einsum("sp,bpq,sq->bs", SEQUENCE_TO_PHASE.conj(), places.impedance, SEQUENCE_TO_PHASE) / 3
    nothing = complex(np.nan, np.nan)
    z0 = np.where(three_phase & ~places.lifts.any(axis=(1, 2)), sequences[:, 0], nothing) * places.base_ohm
    z1 = np.where(three_phase, sequences[:, 1], nothing) * places.base_ohm
    loop_impedance = np.where(three_phase, sequences[:, 1], loop_impedance)
    resistance = np.where(np.abs(loop_impedance.real) > 1e-9 * np.abs(loop_impedance), loop_impedance.real, 0)
    kappa = decay.peak_factor(np.abs(resistance) / np.maximum(np.abs(loop_impedance.imag), 1e-30))
    heat = decay.dc_heat_factor(kappa, study.frequency_hz, study.duty.fault_duration_s)
    largest_ka = np.where(three_phase, levels["3ph_ka"], np.fmax.reduce([levels[f"{kind}_ka"] for kind in _TYPES]))
    return levels | {
        "mva": per_unit["3ph_ka"] * BASE_MVA,
        "peak_ka": 2**0.5 * kappa * levels["3ph_ka"],
        "slg_peak_ka": 2**0.5 * kappa * levels["slg_ka"],
        "breaking_ka": largest_ka,
        "thermal_ka": np.sqrt(heat + 1) * largest_ka,
        "r1_ohm": np.where(three_phase, resistance * places.base_ohm, np.nan),
        "x1_ohm": z1.imag,
        "r0_ohm": np.where(np.abs(z0.real) <= 1e-9 * np.abs(z0), 0, z0.real),
        "x0_ohm": z0.imag,
        "x_r": loop_impedance.imag / np.where(resistance != 0, resistance, np.nan),
        "voltage_factor": np.ones(len(buses)),
    }


def _currents(places: PhasePlaces, worse: np.ufunc) -> tuple[dict[str, Floats], Complexes]:
    """Per-unit levels, and the impedance round the loop of the largest single-loop fault."""
    names = [*(f"{kind}_ka" for kind in _TYPES), "llg_earth_ka", "earth_fault_factor"]
    found = {name: np.full(len(places), np.nan) for name in names}
    largest, loop_impedance = np.zeros(len(places)), np.zeros(len(places), dtype=complex)
    for phases in ("", *FAULT_PHASES["ll"], *FAULT_PHASES["slg"]):
        fitting = np.flatnonzero(places.has(phases))
        for rows in (fitting[some] for some in batches(len(fitting), 8 * len(places.sources.inverters))):
            there = places.take(rows)
            for kind in (kind for kind in _TYPES if phases in FAULT_PHASES[kind]):
                solved = there.solve(kind, phases)
                amps = np.abs(solved.amps).max(axis=1)
                amps[amps < _NO_CURRENT_PU] = 0
                found[f"{kind}_ka"][rows] = worse(found[f"{kind}_ka"][rows], amps)
                if kind == "llg":
                    to_earth = np.abs(solved.amps.sum(axis=1))
                    found["llg_earth_ka"][rows] = worse(
                        found["llg_earth_ka"][rows], to_earth * (to_earth > 1e-9 * amps)
                    )
                elif kind != "3ph":
                    loop, leads = short_circuit_loops(kind, phases)[0][:, 0], amps > largest[rows]
                    largest[rows[leads]], loop_impedance[rows[leads]] = (
                        amps[leads],
                        there.impedance[leads] @ loop @ loop,
                    )
                if kind == "slg":
                    found["earth_fault_factor"][rows] = np.fmax(
                        found["earth_fault_factor"][rows], _healthy_rise(there, solved.voltages, "abc".index(phases))
                    )
    return found, loop_impedance


def _healthy_rise(places: PhasePlaces, voltages: Complexes, faulted: int) -> Floats:
    before = np.abs(places.sources.voltages[places.nodes])
    before[:, faulted] = 0
    return np.asarray(np.fmax.reduce(np.abs(voltages) / np.where(before > 1e-6, before, np.nan), axis=1))
