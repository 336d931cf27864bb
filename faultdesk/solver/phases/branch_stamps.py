"""Lines, reactors, switches, banks and regulators, phase by phase."""

from functools import lru_cache

import numpy as np
from scipy.linalg import block_diag

from faultdesk.i18n import tr
from faultdesk.model.equipment.banks import EARTH, STAR, Regulator, SinglePhaseUnit, TransformerBank
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.equipment_table import BANK_VALUES, Group
from faultdesk.solver.line_constants import construction_matrices
from faultdesk.solver.line_stamps import coupled_bundles, mutual_impedances
from faultdesk.solver.phases.stamps import PhaseStamps, conductors, own_phases
from faultdesk.solver.phasors import BASE_MVA, SQRT3, Complexes, Floats, Indices, Mask, base_ohms
from faultdesk.solver.stamps import LINK_PU
from faultdesk.solver.topology import Topology

_SINGULAR = 1e-13
_ACROSS = np.array([[1, -1], [-1, 1]])


def _transposed(positive: Complexes | Floats, zero: Complexes | Floats) -> Complexes:
    return np.asarray(positive[:, None, None] * np.eye(3) + ((zero - positive) / 3)[:, None, None], dtype=complex)


def _between(present: Mask) -> Mask:
    return np.asarray(present[:, :, None] & present[:, None, :])


def _line_matrices(topology: Topology) -> tuple[Complexes, Complexes]:
    """Ω/km and nF/km, for all three phases."""
    study, lines = topology.table.study, topology.table[Line]
    lines.read("length_km", "r1_ohm_km", "x1_ohm_km", "r0_ohm_km", "x0_ohm_km", "c1_nf_km", "c0_nf_km")
    zero = lines.filled("r0_ohm_km", lines["r1_ohm_km"]) + 1j * lines.filled("x0_ohm_km", lines["x1_ohm_km"])
    ohm = _transposed(lines["r1_ohm_km"] + 1j * lines["x1_ohm_km"], zero)
    nanofarad = _transposed(lines["c1_nf_km"], lines["c0_nf_km"])
    constructions = {construction.id: construction for construction in study.line_constructions}
    kinds, which = lines.alike("construction", "phases", "phase_order")
    built, is_built = np.zeros((2, len(kinds), 3, 3), dtype=complex), np.zeros(len(kinds), dtype=bool)
    for k, line in enumerate(kinds):
        if line.construction:
            built[0, k], built[1, k] = construction_matrices(line, constructions[line.construction], study.frequency_hz)
            is_built[k] = True
    rows = np.flatnonzero(is_built[which])
    ohm[rows], nanofarad[rows] = built[:, which[rows]]
    return ohm, nanofarad


def stamp_lines(stamps: PhaseStamps, topology: Topology) -> None:
    lines = topology.table[Line]
    present, base_ohm = own_phases(lines), base_ohms(lines.bus_kv[:, 0])
    ohm, nanofarad = _line_matrices(topology)
    length_km = lines["length_km"][:, None, None] * _between(present)
    stamps.line_series = series = ohm * length_km / base_ohm[:, None, None]
    omega = 2 * np.pi * topology.table.study.frequency_hz
    stamps.line_charging = 1e-9j * omega * nanofarad * length_km * base_ohm[:, None, None]
    for field in ("x0_ohm_km", "r0_ohm_km"):
        unknown = np.flatnonzero(np.isnan(lines[field]) & (lines["length_km"] > 0))
        by_values = np.array([k for k in unknown.tolist() if not lines.items[k].construction], dtype=np.intp)
        stamps.lack(lines.terminals[by_values, 0], field)
    present &= topology.active[lines.terminals[:, :1]]
    charged = np.flatnonzero(present.any(axis=1) & stamps.line_charging.any(axis=(1, 2)))
    for end in (0, 1):
        stamps.add(conductors(lines.terminals[charged, end]), stamps.line_charging[charged] / 2, holds=not end)
    stamps.line_mutual = mutual_impedances(topology, series.sum(axis=(1, 2)) / 3)
    for members, mutual in coupled_bundles(len(lines), stamps.line_mutual):
        admittance = np.linalg.inv(block_diag(*series[members]) + np.kron(mutual, np.ones((3, 3)) / 3))
        ends = conductors(lines.terminals[members].T).reshape(2, -1)
        stamps.add(ends.reshape(1, -1), np.kron(_ACROSS, admittance)[None], holds=False)
        stamps.wires.append(ends.T)
        present[members] = False
    _stamp_series(stamps, lines, series, present)


def stamp_reactors_and_switches(stamps: PhaseStamps, topology: Topology) -> None:
    reactors, switches = topology.table[Reactor], topology.table[Switch]
    zero = reactors.filled("r0_ohm", reactors["r_ohm"]) + 1j * reactors.filled("x0_ohm", reactors["x_ohm"])
    ohm = _transposed(reactors["r_ohm"] + 1j * reactors["x_ohm"], zero)
    for group, series in (
        (reactors, ohm / base_ohms(reactors.bus_kv[:, :1, None])),
        (switches, np.zeros((len(switches), 3, 3), dtype=complex)),
    ):
        present = stamps.present[group.terminals[:, 0]] & topology.active[group.terminals[:, :1]]
        _stamp_series(stamps, group, series * _between(present), present)


def _stamp_series(stamps: PhaseStamps, group: Group, impedance: Complexes, present: Mask) -> None:
    ends, sizes = conductors(group.terminals), np.abs(impedance).max(axis=(1, 2))
    pairs, solid = ends.transpose(0, 2, 1), sizes < LINK_PU
    stamps.wires.append(pairs[present])
    stamps.links.append(pairs[present & solid[:, None]])
    counts = present.sum(axis=1) * ~solid
    for count in (1, 2, 3):
        rows = np.flatnonzero(counts == count)
        phases = np.nonzero(present[rows])[1].reshape(-1, count)
        own = impedance[rows[:, None, None], phases[:, :, None], phases[:, None, :]]
        for row in rows[np.abs(np.linalg.det(own)) < _SINGULAR * sizes[rows] ** count]:
            message = tr("Its impedance is zero for some currents but not for others. Correct it.")
            raise StudyError(Problem("impossible-impedances", message, group.items[int(row)].id))
        places = (3 * group.terminals[rows][:, :, None] + phases[:, None, :]).reshape(-1, 2 * count)
        admittance = np.tile(np.linalg.inv(own), (1, 2, 2)) * _ACROSS.repeat(count, 0).repeat(count, 1)
        stamps.add(places, admittance, holds=False, whole=True)


def stamp_banks(stamps: PhaseStamps, topology: Topology, magnetising: bool) -> None:
    banks, regulators = topology.table[TransformerBank], topology.table[Regulator]
    for rows in banks.batches(*BANK_VALUES):
        bank, terminals = banks.items[rows[0]], banks.terminals[rows]
        loss = bank.no_load_loss_kw / 1000 / bank.mva
        core = complex(loss, -np.sqrt(max((bank.no_load_current_percent / 100) ** 2 - loss**2, 0))) * magnetising
        matrices = _unit_matrices(tuple(bank.units()), bank.mva, tuple(banks.bus_kv[rows[0]]), core)
        _stamp_units(stamps, terminals[topology.active[terminals[:, 0]]], *matrices)
    for regulator, terminals, kv in zip(regulators.items, regulators.terminals, regulators.bus_kv, strict=True):
        if topology.active[terminals[0]]:
            matrices = _unit_matrices(tuple(regulator.units(kv[0])), regulator.mva, tuple(kv), 0j)
            _stamp_units(stamps, terminals[None], *matrices)
            if regulator.common_phase != "none":
                jumper = 3 * terminals[None] + "abc".index(regulator.common_phase)
                stamps.wires.append(jumper)
                stamps.links.append(jumper)


def _stamp_units(stamps: PhaseStamps, terminals: Indices, admittance: Complexes, holding: Floats) -> None:
    used = np.flatnonzero(admittance.any(axis=0))
    places, shape = conductors(terminals).reshape(-1, 6)[:, used], (len(terminals), len(used), len(used))
    stamps.add(places, np.broadcast_to(admittance[np.ix_(used, used)], shape), holds=False)
    stamps.hold(places, np.broadcast_to(holding[np.ix_(used, used)], shape))


@lru_cache(maxsize=512)
def _unit_matrices(
    units: tuple[SinglePhaseUnit, ...], mva: float, bus_kv: tuple[float, float], core_pu: complex
) -> tuple[Complexes, Floats]:
    """The admittances between both ends' six conductors, and the projector onto the voltages that drive a current."""
    matrix = np.zeros((8, 8), dtype=complex)
    for coils in units:
        # Each coil's voltage, in per unit of its rating, from the six conductors and the two star points.
        wiring = np.zeros((len(coils), 8))
        for row, coil in enumerate(coils):
            for node, sign in zip(coil.nodes, (1, -1), strict=True):
                if node != EARTH:
                    column = 6 + coil.end if node == STAR else 3 * coil.end + "abc".index(node)
                    wiring[row, column] = sign * bus_kv[coil.end] / SQRT3 / coil.kv
        against_first = wiring[1:] - wiring[0]
        leakage = coils[0].leg_pu + np.diag([coil.leg_pu for coil in coils[1:]])
        matrix += against_first.T @ np.linalg.inv(leakage) @ against_first + core_pu * np.outer(wiring[1], wiring[1])
    reduced = matrix[:6, :6] - matrix[:6, 6:] @ np.linalg.pinv(matrix[6:, 6:], rcond=1e-10) @ matrix[6:, :6]
    holding = (np.linalg.pinv(reduced, rcond=1e-10) @ reduced).real
    return np.asarray(reduced * 3 * mva / BASE_MVA, dtype=complex), np.where(np.abs(holding) < 1e-12, 0, holding)
