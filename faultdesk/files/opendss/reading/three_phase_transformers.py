"""Three like units that make a balanced set become a transformer with a vector group."""

import cmath
import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from faultdesk.files.opendss.reading.conversion import Conversion
from faultdesk.files.opendss.reading.units import NEUTRAL, PlacedUnit, impedance, name_of, no_load, rated_voltages
from faultdesk.files.opendss.reading.wiring import phasor
from faultdesk.model.element import Element
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer


def _clocks(units: Sequence[PlacedUnit], order: Sequence[int]) -> list[int] | None:
    """How far each winding lags the first in `order`. None unless every limb agrees."""
    found = set()
    for unit in units:
        turns = [phasor(unit.coils[k].letters) for k in order]
        found.add(tuple(round(cmath.phase(turn / turns[0]) * 6 / math.pi) % 12 for turn in turns))
    return list(found.pop()) if len(found) == 1 else None


def is_balanced(units: Sequence[PlacedUnit]) -> bool:
    count = len(units[0].coils)
    for coils in zip(*(unit.coils for unit in units), strict=True):
        if len({frozenset(coil.letters) for coil in coils}) != 3 or len({coil.wired.tap for coil in coils}) != 1:
            return False
    return len({coil.bus.id for coil in units[0].coils}) == count and _clocks(units, range(count)) is not None


def add_three_phase(conversion: Conversion, units: Sequence[PlacedUnit]) -> None:
    first = units[0]
    kv = [coil.wired.kv * (math.sqrt(3) if NEUTRAL in coil.letters else 1) for coil in first.coils]
    order = sorted(range(len(kv)), key=lambda k: -round(kv[k], 6))
    sides = dict(zip(("hv", "lv") if len(order) == 2 else ("hv", "mv", "lv"), order, strict=True))
    values: dict[str, Any] = rated_voltages({side: (kv[k], first.coils[k].wired) for side, k in sides.items()})
    values |= no_load(first, 3) | {"in_service": first.owner.enabled}
    group, neutrals = "", {}
    for (side, k), clock in zip(sides.items(), _clocks(units, order) or (), strict=True):
        coil = first.coils[k]
        ohm = conversion.earthing_ohm(*coil.neutral, coil.bus.kv) if coil.neutral else None
        letters = "d" if coil.neutral is None else "y" if ohm is None else "yn"
        group += f"{letters}{clock}" if group else letters.upper()
        values[f"{side}_bus"], neutrals[side] = coil.bus.id, ohm or 0j
    element: Element
    if len(order) == 2:
        values |= impedance(first.percent[0]) | {"mva": 3 * first.mva}
        if any(min(ohm.real, ohm.imag) < 0 for ohm in neutrals.values()):
            # Only a lower Z0 can stand for a negative impedance in the neutral.
            bases = {side: (kv[k] * first.coils[k].wired.tap) ** 2 / (3 * first.mva) for side, k in sides.items()}
            zero = first.percent[0] + sum(300 * ohm / bases[side] for side, ohm in neutrals.items())
            values |= {"z0_z1": abs(zero) / values["uk_percent"], "ur0_percent": max(zero.real, 0.0)}
            neutrals = {}
    else:
        values |= _pair_impedances(first, sides)
    for side, ohm in neutrals.items():
        values |= {f"{side}_neutral_r_ohm": ohm.real, f"{side}_neutral_x_ohm": ohm.imag}
    kind = Transformer if len(order) == 2 else ThreeWindingTransformer
    element = conversion.builder.add(kind, name_of(units), vector_group=group, **values)
    conversion.place((unit.owner for unit in units), element, [coil.bus for coil in first.coils])


def _pair_impedances(unit: PlacedUnit, sides: dict[str, int]) -> dict[str, float]:
    """OpenDSS's are all on the first winding's rating, and the study's on the smaller of each pair."""
    kva = [winding.kva for winding in unit.owner.windings]
    values = {f"{side}_mva": 3 * unit.mva * kva[k] / kva[0] for side, k in sides.items()}
    for (high, i), (low, j) in combinations(sides.items(), 2):
        values |= impedance(unit.percent[i + j - 1] * min(kva[i], kva[j]) / kva[0], f"{high}_{low}")
    return values
