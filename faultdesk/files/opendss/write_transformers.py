"""Transformers as banks of wired single-phase units, so that OpenDSS works out their phase shifts by itself."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from faultdesk.files.opendss.script import PHASE_NODES, Script, nodes
from faultdesk.model.equipment.banks import EARTH, STAR, SinglePhaseUnit
from faultdesk.model.equipment.transformers import WINDING_PAIRS, ThreeWindingTransformer, Transformer
from faultdesk.model.equipment.vector_group import Winding

_STAR_NODE = 4
_LEAK_PU = 1e6
# The leakage of each bank of a three-winding unit, which its leg takes away again.
_BANK_PU = 0.0123j


@dataclass(frozen=True)
class _Side:
    bus: str
    kv: float
    winding: Winding
    neutral_ohm: complex | None
    """None where no zero-sequence current flows in the bank."""


def _per_unit(whole_percent: float, resistive_percent: float) -> complex:
    return complex(resistive_percent, math.sqrt(max(whole_percent**2 - resistive_percent**2, 0))) / 100


def _sides(unit: Transformer | ThreeWindingTransformer, buses: Sequence[str]) -> list[_Side]:
    sides = []
    for field, bus, winding in zip(unit.bus_fields, buses, unit.group.windings, strict=True):
        side = field.removesuffix("_bus")
        tap = unit.tap_position * unit.tap_step_percent / 100 if unit.tap_side == side else 0
        neutral = complex(getattr(unit, f"{side}_neutral_r_ohm"), getattr(unit, f"{side}_neutral_x_ohm"))
        sides.append(_Side(bus, getattr(unit, f"{side}_kv") * (1 + tap), winding, neutral if winding.earthed else None))
    return sides


def _coil(side: _Side, hour: int) -> str:
    """The two nodes between which the voltage lags by `hour`. A zigzag turns the voltage as a delta does."""
    star = 0 if side.neutral_ohm is not None and abs(side.neutral_ohm) < 1e-9 else _STAR_NODE
    for phase in range(3):
        is_star = side.winding.connection == "y"
        ends = [phase + 1, star if is_star else (phase + 1) % 3 + 1]
        turn = (side.winding.clock + 4 * phase - (not is_star) - hour) % 12
        if turn in (0, 6):
            return nodes(side.bus, ends[::-1] if turn else ends)
    raise AssertionError("The vector group's clock number was checked when the transformer was made.")


def _bank(script: Script, name: str, part: str, sides: Sequence[_Side], mva: float, z_pu: complex) -> None:
    first = sides[0].winding
    coil_kv = [side.kv / (math.sqrt(3) if side.winding.connection == "y" else 1) for side in sides]
    for limb in range(3):
        hour = first.clock + 4 * limb - (first.connection != "y")
        script.new(
            "Transformer", script.name(name, f"{part}{'abc'[limb]}"), phases=1, windings=2,
            buses=[_coil(side, hour) for side in sides], kvs=coil_kv, kvas=[1000 * mva / 3] * 2,
            percent_Rs=[50 * z_pu.real] * 2, XHL=max(100 * z_pu.imag, 1e-9), ppm_antifloat=0.0005,
        )  # fmt: skip
    for end, side in enumerate(sides, start=1):
        if side.neutral_ohm is None:
            # It outweighs OpenDSS's own leaks at the star point, so that a floating network's V0 is zero.
            leak_ohm = script.leak_scale * _LEAK_PU * side.kv**2 / mva
            script.impedance(script.name(name, f"{part}leak{end}"), side.bus, [1, 2, 3], f"{side.bus}.0.0.0", leak_ohm)
        elif abs(side.neutral_ohm) >= 1e-9:
            neutral = script.name(name, f"{part}n{end}")
            script.impedance(neutral, side.bus, [_STAR_NODE], nodes(side.bus, [0]), side.neutral_ohm)


def write_units(script: Script, name: str, units: Sequence[SinglePhaseUnit], mva: float, buses: Sequence[str]) -> None:
    """Single-phase transformers with their windings' own wiring. The voltages include the taps."""
    numbers = PHASE_NODES | {EARTH: 0, STAR: _STAR_NODE}
    for number, coils in enumerate(units, start=1):
        reactances = (100 * (first.leg_pu + second.leg_pu).imag for first, second in combinations(coils, 2))
        script.new(
            "Transformer", script.name(name, str(number) * (len(units) > 1)), phases=1, windings=len(coils),
            buses=[nodes(buses[coil.end], [numbers[node] for node in coil.nodes]) for coil in coils],
            kvs=[coil.kv for coil in coils], kvas=[1000.0 * mva] * len(coils),
            percent_Rs=[100 * coil.leg_pu.real for coil in coils], ppm_antifloat=0.0005,
            **{key: max(percent, 1e-9) for key, percent in zip(("XHL", "XHT", "XLT"), reactances, strict=False)},
        )  # fmt: skip


def write_two_windings(script: Script, unit: Transformer, buses: Sequence[str]) -> None:
    sides, group, ratio = _sides(unit, buses), unit.group, unit.z0_z1 or 1.0
    z1 = _per_unit(unit.uk_percent, unit.ur_percent)
    z0 = _per_unit(unit.uk_percent * ratio, unit.ur_percent * ratio if unit.ur0_percent is None else unit.ur0_percent)
    base_ohm = [side.kv**2 / unit.mva for side in sides]
    neutral_pu = [3 * (side.neutral_ohm or 0j) / base for side, base in zip(sides, base_ohm, strict=True)]
    kinds = sorted(winding.connection + "n" * winding.earthed for winding in group.windings)
    by_windings = unit.zero_sequence == "windings"
    through: complex | None = None
    to_earth: dict[int, complex] = {}
    if by_windings and kinds == ["yn", "yn"] and group.buried_delta:
        arm = z0 / max(ratio, 1) / 2
        high, low, delta = arm + neutral_pu[0], arm + neutral_pu[1], z0 - arm
        products = high * low + low * delta + delta * high
        through, to_earth = products / delta, {0: products / low, 1: products / high}
    elif by_windings and kinds in (["yn", "yn"], ["d", "yn"]):
        through = z0 + sum(neutral_pu)
    else:
        for end, side in enumerate(sides):
            balanced = side.winding.connection == "z" or "d" in kinds or group.buried_delta
            if side.winding.earthed and (balanced or not by_windings):
                to_earth[end] = z0 + neutral_pu[end]
    # The bank's own Z0 equals its Z1. One neutral makes up the difference, and any other is solid.
    wired = [replace(side, neutral_ohm=0j if through and side.winding.earthed else None) for side in sides]
    if through:
        end = int(sides[1].winding.earthed)
        wired[end] = replace(sides[end], neutral_ohm=(through - z1) * base_ohm[end] / 3)
    _bank(script, unit.id, "", wired, unit.mva, z1)
    for end, z_pu in to_earth.items():
        script.zero_sequence_path(script.name(unit.id, f"z0_{end + 1}"), buses[end], z_pu * base_ohm[end])


def write_three_windings(script: Script, unit: ThreeWindingTransformer, buses: Sequence[str]) -> None:
    """A star of three legs, each with its own Z1 and Z0, and a bank from each leg to its winding."""
    legs = []
    for zero_sequence in (False, True):
        hv_mv, hv_lv, mv_lv = (
            _per_unit(*unit.pair_percent(pair, zero_sequence))
            * unit.hv_mva
            / min(getattr(unit, f"{side}_mva") for side in pair.split("_"))
            for pair in WINDING_PAIRS
        )
        legs.append([(hv_mv + hv_lv - mv_lv) / 2, (hv_mv + mv_lv - hv_lv) / 2, (hv_lv + mv_lv - hv_mv) / 2])
    clock = next((winding.clock for winding in unit.group.windings if winding.connection == "y"), 1)
    star, base_ohm = script.name(unit.id, "star"), unit.hv_kv**2 / unit.hv_mva
    for part, side, z1, z0 in zip(("hv", "mv", "lv"), _sides(unit, buses), *legs, strict=True):
        leg = script.name(unit.id, f"{part}_leg")
        ohm1, ohm0 = (z1 - _BANK_PU) * base_ohm, (z0 - _BANK_PU) * base_ohm
        script.series(leg, star, leg, ohm1, ohm0)
        inner = _Side(leg, unit.hv_kv, Winding("y", True, clock), 0j)
        _bank(script, unit.id, f"{part}_", [inner, side], unit.hv_mva, _BANK_PU)
