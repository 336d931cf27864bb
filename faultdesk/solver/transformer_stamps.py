"""Transformers in the sequence networks.

Impedances here are per unit of each winding's rated voltage. A winding's scale turns its bus's per-unit voltage into
that, which gives off-nominal ratios and taps.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.equipment.transformers import WINDING_PAIRS, ThreeWindingTransformer, Transformer
from faultdesk.model.equipment.vector_group import VectorGroup, parse_vector_group
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.equipment_table import Group
from faultdesk.solver.iec60909 import network_transformer_factor
from faultdesk.solver.phasors import BASE_MVA, Complexes, Floats, Indices, base_ohms
from faultdesk.solver.stamps import NEGATIVE, ZERO, Basis, Stamps
from faultdesk.solver.topology import Topology

_EARTH = -1


def _per_unit(whole_percent: Any, resistive_percent: Any) -> Any:
    return (resistive_percent + 1j * np.sqrt(np.maximum(whole_percent**2 - resistive_percent**2, 0))) / 100


def _winding_kv(group: Group, sides: Sequence[str], basis: Basis) -> Floats:
    rated_kv = np.column_stack([group[f"{side}_kv"] for side in sides])
    if basis.iec or not group["tap_position"].any():
        return rated_kv
    tapped = np.column_stack([group.where("tap_side", side) for side in sides])
    return np.asarray(rated_kv * (1 + tapped * (group["tap_position"] * group["tap_step_percent"] / 100)[:, None]))


def _neutral_paths(group: Group, sides: Sequence[str], winding_kv: Floats) -> Complexes:
    return np.asarray(3 * np.column_stack([group.neutral_ohm(f"{side}_") for side in sides]) / base_ohms(winding_kv))


def _magnetising(group: Group, rating_mva: Floats) -> Complexes:
    conductance = group["no_load_loss_kw"] / 1000
    size = group["no_load_current_percent"] / 100 * rating_mva
    return np.asarray((conductance - 1j * np.sqrt(np.maximum(size**2 - conductance**2, 0))) / BASE_MVA)


def _polarity(clock: Any) -> Any:
    """Star to star, clocks 2, 6 and 10 reverse the windings; 4 and 8 only rename the phases."""
    return 1 - 2 * (clock % 4 == 2)


def stamp_transformers(stamps: Stamps, topology: Topology, basis: Basis, corrections: Mapping[str, float]) -> None:
    group = topology.table[Transformer]
    if not len(group):
        return
    own_rating_pu = _per_unit(group["uk_percent"], group["ur_percent"])
    factor = network_transformer_factor(
        topology.table.study, basis, group, own_rating_pu.imag, group.bus_kv.min(axis=1)
    )
    if corrections:
        factor = np.array([corrections.get(item.id, k) for item, k in zip(group.items, factor, strict=True)])
    to_system = factor * BASE_MVA / group["mva"]
    winding_kv = _winding_kv(group, ("hv", "lv"), basis)
    scales = group.bus_kv / winding_kv
    impedance = basis.at_frequency(own_rating_pu * to_system)
    if stamps.sequence == ZERO:
        z0_z1 = group.filled("z0_z1", 1.0)
        own_zero_pu = _per_unit(group["uk_percent"] * z0_z1, group.filled("ur0_percent", group["ur_percent"] * z0_z1))
        neutrals = _neutral_paths(group, ("hv", "lv"), winding_kv)
        _stamp_zero_sequence(stamps, group, own_zero_pu * to_system, neutrals, scales)
    elif basis.load_flow:
        # The magnetising branch sits between the two halves of the leakage impedance.
        magnetising = _magnetising(group, group["mva"])
        through = 1 + impedance * magnetising / 4
        stamps.shunt(group.terminals, (magnetising / (2 * through))[:, None] * scales**2)
        lag = np.exp(1j * np.radians(group["shift_deg"]) * (-1 if stamps.sequence == NEGATIVE else 1))
        stamps.series(group.terminals, 1 / (impedance * through), scales * np.column_stack([np.ones(len(group)), lag]))
    else:
        stamps.series(group.terminals, 1 / impedance, scales)


def _stamp_zero_sequence(
    stamps: Stamps, group: Group, impedance: Complexes, neutrals: Complexes, scales: Floats
) -> None:
    notations = np.array([f"{item.zero_sequence} {item.vector_group}" for item in group.items])
    for notation in np.unique(notations).tolist():
        rule, name = notation.split()
        vector_group = parse_vector_group(name)
        same = notations == notation
        terminals, z0, zn, scale = group.terminals[same], impedance[same], neutrals[same], scales[same]
        if rule == "windings" and all(w.earthed and w.connection == "y" for w in vector_group.windings):
            used = [0, 1]
            scale = scale * [1, _polarity(vector_group.windings[1].clock)]
            if vector_group.buried_delta:
                # A T whose arms keep the leakage impedance between the stars, while each star alone sees Z0.
                arm = z0 / np.maximum(group.filled("z0_z1", 1.0)[same], 1) / 2
                legs = [arm + zn[:, 0], arm + zn[:, 1], z0 - arm]
                _stamp_star(stamps, terminals, scale, [0, 1, _EARTH], legs)
            else:
                stamps.series(terminals, 1 / (z0 + zn.sum(axis=1)), scale)
        else:
            used = [end for end in (0, 1) if _earths_alone(vector_group, end, by_hand=rule == "shunt")]
            for end in used:
                stamps.shunt(terminals[:, end], scale[:, end] ** 2 / (z0 + zn[:, end]))
        stamps.lack(terminals[np.isnan(group["z0_z1"][same])][:, used].ravel(), "z0_z1")


def _earths_alone(vector_group: VectorGroup, end: int, by_hand: bool) -> bool:
    """Whether a winding carries zero-sequence current with none in the other side's lines."""
    winding, other = vector_group.windings[end], vector_group.windings[1 - end]
    balanced = winding.connection == "z" or other.connection == "d" or vector_group.buried_delta
    return winding.earthed and (by_hand or balanced)


def _stamp_star(
    stamps: Stamps, terminals: Indices, scales: Floats, ends: Sequence[int], legs: Sequence[Complexes]
) -> None:
    """Two or three legs from a hidden star point to windings or earth, as a mesh, so that a leg may be zero."""
    if len(legs) == 3:
        products = legs[0] * legs[1] + legs[1] * legs[2] + legs[2] * legs[0]
    for first, second in combinations(range(len(legs)), 2):
        admittance = legs[3 - first - second] / products if len(legs) == 3 else 1 / (legs[0] + legs[1])
        wired = [end for end in (ends[first], ends[second]) if end != _EARTH]
        if len(wired) == 2:
            stamps.series(terminals[:, wired], admittance, scales[:, wired])
        elif wired:
            stamps.shunt(terminals[:, wired[0]], admittance * scales[:, wired[0]] ** 2)


def stamp_three_winding(stamps: Stamps, topology: Topology, basis: Basis) -> None:
    group = topology.table[ThreeWindingTransformer]
    if not len(group):
        return
    sides = ("hv", "mv", "lv")
    winding_kv = _winding_kv(group, sides, basis)
    scales = group.bus_kv / winding_kv
    legs = _star_legs(group, topology, basis, zero_sequence=stamps.sequence == ZERO)
    if stamps.sequence != ZERO:
        _stamp_star(stamps, group.terminals, scales, [0, 1, 2], list(legs.T))
        if basis.load_flow:
            stamps.shunt(group.terminals[:, 0], _magnetising(group, group["hv_mva"]) * scales[:, 0] ** 2)
        return
    neutrals = _neutral_paths(group, sides, winding_kv)
    for row, item in enumerate(group.items):
        windings = item.group.windings
        ends, paths = [], []
        for end, winding in enumerate(windings):
            if winding.connection == "z" and winding.earthed:
                message = tr("An earthed zigzag needs its own Z0. Unearth it here and add an earthing transformer.")
                raise StudyError(Problem("zigzag", message, item.id, "vector_group"))
            if winding.connection == "d" or winding.earthed:
                ends.append(end if winding.earthed else _EARTH)
                paths.append(legs[[row], end] + neutrals[row, end] * winding.earthed)
        first_star = next((winding.clock for winding in windings if winding.connection == "y"), 0)
        polarities = [_polarity(winding.clock - first_star) for winding in windings]
        _stamp_star(stamps, group.terminals[[row]], scales[[row]] * polarities, ends, paths)


def _star_legs(group: Group, topology: Topology, basis: Basis, zero_sequence: bool) -> Complexes:
    pairs = []
    for pair, ends in zip(WINDING_PAIRS, combinations(range(3), 2), strict=True):
        positive, wanted = (
            _per_unit(*np.array([item.pair_percent(pair, zero) for item in group.items]).T)
            for zero in (False, zero_sequence)
        )
        factor = network_transformer_factor(
            topology.table.study, basis, group, positive.imag, group.bus_kv[:, ends].min(axis=1)
        )
        rating_mva = np.minimum(*(group[f"{side}_mva"] for side in pair.split("_")))
        pairs.append(basis.at_frequency(wanted * factor * BASE_MVA / rating_mva))
    hv_mv, hv_lv, mv_lv = pairs
    legs: Complexes = np.column_stack([hv_mv + hv_lv - mv_lv, hv_mv + mv_lv - hv_lv, hv_lv + mv_lv - hv_mv]) / 2
    products = (legs * np.roll(legs, 1, axis=1)).sum(axis=1)
    # Real windings give a positive-definite reactance matrix; for reactances the product sum then is negative.
    for row in np.flatnonzero(
        (products.real >= -1e-9 * np.abs(legs).max(axis=1) ** 2) & (legs.imag.sum(axis=1) > legs.real.sum(axis=1))
    ):
        message = tr("No transformer has these three impedances. Check that each is on the smaller rating of its pair.")
        field = "uk0_hv_mv_percent" if zero_sequence else "uk_hv_mv_percent"
        raise StudyError(Problem("impossible-impedances", message, group.items[int(row)].id, field))
    return legs
