"""Bolted fault levels at every bus, from the diagonals of the sequence impedance matrices."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from faultdesk.i18n import tr, tr_count
from faultdesk.model.cases import Case, Method
from faultdesk.model.checks import check_case
from faultdesk.model.problems import Problem, raise_errors
from faultdesk.model.study import Study
from faultdesk.solver import decay, iec60909
from faultdesk.solver.inverter_levels import driving_voltages
from faultdesk.solver.level_resistances import with_usual_resistance
from faultdesk.solver.level_results import QUANTITIES, FaultLevels
from faultdesk.solver.loop_system import resonance_error
from faultdesk.solver.network import Network
from faultdesk.solver.phases.levels import phase_levels
from faultdesk.solver.phasors import (
    BASE_MVA,
    SEQUENCE_TO_PHASE,
    SQRT3,
    Complexes,
    Floats,
    Indices,
    base_amps,
    base_ohms,
)
from faultdesk.solver.sequence_network import SequenceNetwork
from faultdesk.solver.solve import Solver, solver_for
from faultdesk.solver.sparse_inverse import batches, inverse_entries
from faultdesk.solver.stamps import NEGATIVE, PEAK_FREQUENCY_SHARE, POSITIVE, ZERO

_NEED_ZERO_SEQUENCE = ("slg_ka", "llg_ka", "llg_earth_ka", "slg_peak_ka", "r0_ohm", "x0_ohm", "earth_fault_factor")
_MOST_LACKING_NAMED = 20


def fault_levels(
    study: Study, method: Method = "classical", minimum: bool = False, switching: Mapping[str, bool] | None = None
) -> FaultLevels:
    """Fault levels at every bus, by the `classical` or `iec60909` method."""
    case = Case(id="levels").changed(method=method, minimum=minimum, switching=dict(switching or {}))
    solver = solver_for(study)
    raise_errors(check_case(study, case))
    levels = _levels(solver, case)
    if any(check.over and check.rating != "breaking_ka" for check in levels.rating_checks):
        usual, lacking = with_usual_resistance(study)
        if lacking:
            return replace(levels, without_resistance=tuple(lacking), with_resistance=_levels(Solver(usual), case))
    return levels


def _levels(solver: Solver, case: Case) -> FaultLevels:
    study = solver.study
    network = solver.network(case)
    count = len(study.buses)
    energised = network.topology.live[:count]
    columns = {name: np.full(count, np.nan) for name in QUANTITIES}
    if study.unbalanced:
        for name, values in phase_levels(solver.phase_network(case), case, np.flatnonzero(energised)).items():
            columns[name][energised] = values
        return FaultLevels(study, case.method, case.minimum, solver.table.bus_rows, energised, columns, [])
    for unit, buses in _buses_by_unit(network, np.flatnonzero(energised)).items():
        for name, values in _levels_at(solver, case, buses, *unit).items():
            columns[name][buses] = values
    if not np.isfinite(columns["3ph_ka"][energised]).all():
        raise resonance_error()
    warnings = _blank_lacking(network[ZERO], columns) if energised.any() else []
    warnings += iec60909.correction_warnings(study, case.minimum) if network.basis.iec else []
    return FaultLevels(study, case.method, case.minimum, solver.table.bus_rows, energised, columns, warnings)


def _buses_by_unit(network: Network, buses: Indices) -> dict[tuple[str, bool], Indices]:
    """A fault inside a power station unit sees other correction factors, and so another network."""
    inside = iec60909.points_inside_units(network.topology) if network.basis.iec else {}
    groups = defaultdict(list)
    for bus in np.intersect1d(buses, list(inside)).astype(int).tolist() if inside else ():
        groups[inside[bus]].append(bus)
    outside = np.setdiff1d(buses, list(inside)) if inside else buses
    return {unit: np.array(members) for unit, members in (groups | {("", False): outside}).items() if len(members)}


def _self_impedances(network: SequenceNetwork, buses: Indices) -> Complexes:
    nodes = network.node[buses]
    return inverse_entries(network.factors, nodes, nodes)


def _levels_at(solver: Solver, case: Case, buses: Indices, unit: str, at_terminals: bool) -> dict[str, Floats]:
    network = solver.network(case, faulted_unit=unit, at_unit_terminals=at_terminals)
    positive, zero = network[POSITIVE], network[ZERO]
    nodes, kv = positive.node[buses], solver.table.bus_kv[buses]
    z1 = _self_impedances(positive, buses)
    z2 = z1 if network[NEGATIVE] is positive else _self_impedances(network[NEGATIVE], buses)
    z0 = np.where(zero.floating[zero.node[buses]], complex(np.nan, np.nan), _self_impedances(zero, buses))
    if network.basis.iec:
        factor = iec60909.voltage_factor(solver.study, kv, case.minimum)
        source = iec60909.source_voltage_pu(network.topology, network.basis, buses)
        from_inverters = _inverter_effect(network, nodes)
        voltage = source + from_inverters
        by_fault = dict.fromkeys(QUANTITIES, voltage)
        slow = solver.network(case, faulted_unit=unit, at_unit_terminals=at_terminals, peak=True)
        kappa = decay.peak_factor(PEAK_FREQUENCY_SHARE * _r_over_x(_self_impedances(slow[POSITIVE], buses)))
        # An inverter's current has no DC part and does not decay.
        crest = 2**0.5 * (kappa * source + from_inverters) / voltage
        breaking = decay.breaking_currents(network, nodes, source / z1, source) + from_inverters / np.abs(z1)
    else:
        factor = np.ones(len(buses))
        by_fault = driving_voltages(network, case, nodes, z1, z2, z0)
        voltage = by_fault["3ph_ka"]
        kappa = decay.peak_factor(_r_over_x(z1))
        crest, breaking = 2**0.5 * kappa, voltage / np.abs(z1)

    base_ka, base_ohm = base_amps(kv) / 1000, base_ohms(kv)
    per_volt = _currents_per_volt(z1, z2, z0)
    levels = {name: values * by_fault[name] * base_ka for name, values in per_volt.items() if name.endswith("_ka")}
    heat = decay.dc_heat_factor(kappa, solver.study.frequency_hz, solver.study.duty.fault_duration_s)
    resistive = np.abs(z1.real) > 1e-9 * np.abs(z1)
    return levels | {
        "mva": voltage / np.abs(z1) * BASE_MVA,
        "peak_ka": crest * levels["3ph_ka"],
        "slg_peak_ka": crest * levels["slg_ka"],
        "breaking_ka": breaking * base_ka,
        "thermal_ka": np.sqrt(heat + 1) * levels["3ph_ka"],
        "r1_ohm": np.where(resistive, z1.real, 0) * base_ohm,
        "x1_ohm": z1.imag * base_ohm,
        "r0_ohm": np.where(np.abs(z0.real) <= 1e-9 * np.abs(z0), 0, z0.real) * base_ohm,
        "x0_ohm": z0.imag * base_ohm,
        "x_r": z1.imag / np.where(resistive, z1.real, np.nan),
        "earth_fault_factor": per_volt["earth_fault_factor"],
        "voltage_factor": factor,
    }


def _r_over_x(impedance: Complexes) -> Floats:
    return np.asarray(np.abs(impedance.real) / np.maximum(np.abs(impedance.imag), 1e-30))


def _currents_per_volt(z1: Complexes, z2: Complexes, z0: Complexes) -> dict[str, Floats]:
    """Written with 1 / Z0, which is zero where there is no path to earth."""
    y0 = np.divide(1, z0, out=np.zeros_like(z0), where=~np.isnan(z0))
    single = y0 / (1 + (z1 + z2) * y0)
    v1, v2 = 1 - z1 * single, -z2 * single
    parallel = z2 / (1 + z2 * y0)
    i1 = 1 / (z1 + parallel)
    i0, i2 = -parallel * i1 * y0, -parallel * i1 / z2
    return {
        "3ph_ka": 1 / np.abs(z1),
        "ll_ka": SQRT3 / np.abs(z1 + z2),
        "slg_ka": 3 * np.abs(single),
        "llg_ka": _larger_of_b_and_c(i0, i1, i2),
        "llg_earth_ka": 3 * np.abs(i0),
        "earth_fault_factor": _larger_of_b_and_c(-v1 - v2, v1, v2),
    }


def _larger_of_b_and_c(zero: Complexes, positive: Complexes, negative: Complexes) -> Floats:
    return np.asarray(
        np.maximum(*(np.abs(zero + row[1] * positive + row[2] * negative) for row in SEQUENCE_TO_PHASE[1:]))
    )


def _inverter_effect(network: Network, nodes: Indices) -> Floats:
    """Σ |Zij| Ij over the inverters j, as a voltage at each node i."""
    positive = network[POSITIVE]
    terminals, limits = network.inverters
    effect = np.zeros(len(nodes))
    for some in batches(len(terminals), positive.size):
        effect += np.abs(positive.impedance_columns(positive.terminal_node[terminals[some]])[nodes]) @ limits[some]
    return effect


def _blank_lacking(zero: SequenceNetwork, columns: dict[str, Floats]) -> list[Problem]:
    """Withhold the earth-fault results that rest on missing data, and say what is missing."""
    if not zero.lacking:
        return []
    parts = zero.part[zero.node[: len(columns["slg_ka"])]]
    lacking = np.isin(parts, list(zero.lacking)) & ~np.isnan(columns["3ph_ka"])
    for name in _NEED_ZERO_SEQUENCE:
        columns[name][lacking] = np.nan
    entries = list(dict.fromkeys(entry for part in np.unique(parts[lacking]).tolist() for entry in zero.lacking[part]))
    message = tr("Earth-fault levels need its zero-sequence data. Fill in this field.")
    named = [
        Problem("no-zero-sequence", message, *entry, severity="warning") for entry in entries[:_MOST_LACKING_NAMED]
    ]
    if len(entries) > len(named):
        message = tr_count(
            "{count} more element lacks zero-sequence data.",
            "{count} more elements lack zero-sequence data.",
            count=len(entries) - len(named),
        )
        named.append(Problem("no-zero-sequence", message, severity="warning"))
    return named
