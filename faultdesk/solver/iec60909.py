"""IEC 60909-0:2016's voltage factors and impedance corrections."""

import math
from typing import Any

import numpy as np

from faultdesk.i18n import tr, tr_count
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.equipment.transformers import WINDING_PAIRS, ThreeWindingTransformer, Transformer
from faultdesk.model.problems import Problem
from faultdesk.model.study import Study
from faultdesk.solver.equipment_table import Group
from faultdesk.solver.phasors import Floats, Indices
from faultdesk.solver.stamps import Basis
from faultdesk.solver.topology import Topology

_LOW_VOLTAGE_KV = 1.0
_LOW_VOLTAGE_FACTORS = {6: (1.05, 0.95), 10: (1.10, 0.90)}
_HIGH_VOLTAGE_FACTORS = (1.10, 1.00)
# No transformer is built with more, so a higher figure is on a system base.
_HIGHEST_UK_PERCENT = 50


def voltage_factor(study: Study, kv: Any, minimum: bool = False) -> Floats:
    low = _LOW_VOLTAGE_FACTORS[study.duty.lv_tolerance_percent]
    return np.where(kv <= _LOW_VOLTAGE_KV, low[minimum], _HIGH_VOLTAGE_FACTORS[minimum])


def hot_resistance_factor(end_temperature_c: Floats) -> Floats:
    return 1 + 0.004 * (end_temperature_c - 20)


def has_nameplate_rating(unit: Transformer | ThreeWindingTransformer) -> bool:
    """KT needs the reactance on the true rating. On a mere base power it can be wrong several times over."""
    if isinstance(unit, Transformer):
        return "mva" not in unit.assumed and unit.uk_percent <= _HIGHEST_UK_PERCENT
    highest_percent = max(unit.pair_percent(pair)[0] for pair in WINDING_PAIRS)
    return {"hv_mva", "mv_mva", "lv_mva"}.isdisjoint(unit.assumed) and highest_percent <= _HIGHEST_UK_PERCENT


def network_transformer_factor(study: Study, basis: Basis, units: Group, reactance_pu: Any, lv_bus_kv: Any) -> Any:
    """KT."""
    if not basis.iec or basis.minimum:
        return np.ones_like(reactance_pu)
    factor = 0.95 * voltage_factor(study, lv_bus_kv) / (1 + 0.6 * reactance_pu)
    return np.where([has_nameplate_rating(unit) for unit in units.items], factor, 1.0)


def correction_warnings(study: Study, minimum: bool) -> list[Problem]:
    """Where the correction factors are not simply the standard's."""
    if minimum:
        message = tr(
            "In the minimum case, generators' correction factors below 1 are taken as 1. That gives the lower current."
        )
        has_generators = any(generator.in_service for generator in study.generators)
        return [Problem("minimum-correction", message, severity="warning")] if has_generators else []
    units: list[Transformer | ThreeWindingTransformer] = [*study.transformers, *study.three_winding_transformers]
    unrated = [unit for unit in units if unit.in_service and not has_nameplate_rating(unit)]
    if not unrated:
        return []
    message = tr_count(
        "Its rating is not a nameplate's, so KT is taken as 1. Enter the rating, and uk on it.",
        "{count} transformers, this one first, lack a nameplate rating, so their KT is taken as 1."
        " Enter each rating, and uk on it.",
        count=len(unrated),
    )
    field = "mva" if isinstance(unrated[0], Transformer) else "hv_mva"
    return [Problem("no-rating", message, unrated[0].id, field, severity="warning")]


def peak_resistance_share(generators: Group) -> Floats:
    """RGf over X''d."""
    return np.select([generators["kv"] <= _LOW_VOLTAGE_KV, generators["mva"] < 100], [0.15, 0.07], 0.05)


def motor_r_x(motors: Group) -> Floats:
    by_size = np.select([motors["kv"] <= _LOW_VOLTAGE_KV, motors["mw"] / motors["pole_pairs"] < 1], [0.42, 0.15], 0.10)
    return motors.filled("r_x", by_size)


def machine_corrections(topology: Topology, basis: Basis) -> dict[str, float]:
    """The factor on each generator, and on each transformer of a power station unit."""
    table = topology.table
    factors = {}
    for generator in table.study.generators:
        bus_kv = float(table.bus_kv[table.bus_rows[generator.bus]])
        if generator.unit_transformer and generator.id not in topology.parts.equipment:
            transformer = table.study.get(Transformer, generator.unit_transformer)
            hv_bus_kv = float(table.bus_kv[table.bus_rows[transformer.hv_bus]])
            factors[generator.id], factors[transformer.id] = _unit_factors(
                table.study, basis, generator, transformer, hv_bus_kv
            )
        else:
            c_max = float(voltage_factor(table.study, bus_kv))
            operating_kv = generator.kv * (1 + generator.voltage_range_percent / 100)
            factors[generator.id] = bus_kv / operating_kv * c_max / (1 + generator.x1_pu * _sin_phi(generator))
    # Sources differ on whether the minimum case has these factors, so take whichever gives the lower current.
    return {name: max(factor, 1.0) for name, factor in factors.items()} if basis.minimum else factors


def _sin_phi(generator: Generator) -> float:
    return math.sqrt(1 - generator.power_factor**2)


def _unit_factors(
    study: Study, basis: Basis, generator: Generator, transformer: Transformer, hv_bus_kv: float
) -> tuple[float, float]:
    sin_phi = _sin_phi(generator)
    transformer_x_pu = math.sqrt(transformer.uk_percent**2 - transformer.ur_percent**2) / 100
    above_rating = 1 if transformer.on_load_taps else 1 + generator.voltage_range_percent / 100
    if basis.faulted_unit == generator.id:
        c_max = float(voltage_factor(study, generator.kv))
        on_generator = c_max / (1 + generator.x1_pu * sin_phi) / above_rating
        if basis.at_unit_terminals:
            return on_generator, 1.0
        return on_generator, c_max / (1 - transformer_x_pu * sin_phi) / above_rating
    c_max = float(voltage_factor(study, hv_bus_kv))
    ratio = hv_bus_kv / generator.kv * transformer.lv_kv / transformer.hv_kv
    if transformer.on_load_taps:
        factor = ratio**2 * c_max / (1 + abs(generator.x1_pu - transformer_x_pu) * sin_phi)
    else:
        factor = (
            ratio / above_rating * (1 - transformer.unit_tap_percent / 100) * c_max / (1 + generator.x1_pu * sin_phi)
        )
    return factor, factor


def points_inside_units(topology: Topology) -> dict[int, tuple[str, bool]]:
    """For each point on the generator's side of a unit transformer: that generator, and whether at its terminals."""
    table = topology.table
    units = [g for g in table.study.generators if g.unit_transformer and g.id not in topology.parts.equipment]
    if not units:
        return {}
    transformer_pairs = topology.pairs_across_transformers()[0]
    unit_terminals = [table.terminals_of(generator.unit_transformer) for generator in units]
    kept = transformer_pairs[~np.isin(transformer_pairs[:, 0], unit_terminals)]
    level, side = topology.zone, topology.zones_joined_by(topology.point[kept])
    inside = {}
    for generator, terminals in zip(units, unit_terminals, strict=True):
        high, low = table.terminal_bus[terminals]
        points = np.flatnonzero(side == side[low]) if side[high] != side[low] else np.flatnonzero(level == level[low])
        inside.update({int(point): (generator.id, bool(level[point] == level[low])) for point in points})
    return inside


def source_voltage_pu(topology: Topology, basis: Basis, points: Indices) -> Floats:
    """The equivalent source for a fault at each point: c, and at a unit's generator c times its rated voltage."""
    study = topology.table.study
    kv = topology.table.bus_kv[topology.point_bus[points]]
    rated_kv = study.get(Generator, basis.faulted_unit).kv if basis.at_unit_terminals else kv
    return voltage_factor(study, kv, basis.minimum) * rated_kv / kv
