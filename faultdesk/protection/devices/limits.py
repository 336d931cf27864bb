"""What equipment withstands or draws: damage, inrush and I2²t curves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.devices.kinds import Quantity
from faultdesk.model.devices.stages import Points
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import times_on_points
from faultdesk.protection.devices.network_memo import for_network
from faultdesk.protection.devices.ratings import ratings_of
from faultdesk.solver.phasors import BASE_MVA, SQRT3, Floats
from faultdesk.solver.solve import solver_for

AnyTransformer = Transformer | ThreeWindingTransformer

ADIABATIC_UP_TO_S = 5.0
# IEEE C57.109, liquid-filled: multiples of rated current, and seconds.
_THERMAL: Points = ((2, 1800), (3, 300), (4.75, 60), (6.3, 30), (11.3, 10), (25, 2))
_USUAL_INRUSH_PU = 12.0
_FIRST_PEAK_OVER_INRUSH = 25 / 12
# The negative-sequence current that is taken as harmless where a generator gives no limit.
_USUAL_CONTINUOUS_I2_PU = 0.1


@dataclass(frozen=True)
class LimitCurve:
    element: str
    kind: Literal["transformer_damage", "inrush", "conductor_damage", "generator_i2t"]
    label: str
    amps: Floats
    seconds: Floats


def all_transformers(study: Study) -> tuple[AnyTransformer, ...]:
    return (*study.transformers, *study.three_winding_transformers)


def transformer_damage(study: Study, transformer: AnyTransformer | TransformerBank) -> Points:
    """Multiples of rated current and seconds, up to the largest through-fault."""
    if isinstance(transformer, TransformerBank):
        mva, own_pu, frequent = transformer.mva, transformer.uk_percent / 100, True
    elif isinstance(transformer, Transformer):
        mva, own_pu, frequent = transformer.mva, transformer.uk_percent / 100, transformer.frequent_faults
    else:
        mva, own_pu, frequent = transformer.hv_mva, transformer.uk_hv_mv_percent / 100, True
    if mva <= 0.5:
        return (*_THERMAL, (40, 1250 / 40**2))
    bus = transformer.hv_bus
    system_pu = for_network(study, ("system", bus), lambda: _system_pu(study, bus)) if mva > 5 else 0
    largest_pu = 1 / (own_pu + system_pu * mva / BASE_MVA)
    knee_pu = (0.7 if mva <= 5 else 0.5) * largest_pu
    if largest_pu <= _THERMAL[0][0]:
        return _THERMAL[:2]
    if not (frequent or mva > 30) or knee_pu <= _THERMAL[0][0]:
        return _thermal_up_to(largest_pu)
    thermal = _thermal_up_to(knee_pu)
    step_s = min(2 * (largest_pu / knee_pu) ** 2, thermal[-1][1])
    return (*thermal, (knee_pu * (1 + 1e-9), step_s), (largest_pu, min(2, _thermal_up_to(largest_pu)[-1][1])))


def _thermal_up_to(multiple: float) -> Points:
    return (*(point for point in _THERMAL if point[0] < multiple), (multiple, withstand_s(_THERMAL, multiple)))


def withstand_s(damage: Points, multiple: float) -> float:
    """Beyond its last point a damage curve goes on at constant I²t."""
    return float(times_on_points(damage, multiple)) / max(1.0, multiple / damage[-1][0]) ** 2


def _system_pu(study: Study, bus: str) -> float:
    """The supply's impedance, or zero while the study cannot be solved."""
    try:
        equivalent = solver_for(study).thevenin(Case(id=bus, faults=(Fault(type="3ph", bus=bus),)))
    except StudyError:
        return 0.0
    size_pu = float(abs(equivalent.z_pu[1][0, 0]))
    return size_pu if np.isfinite(size_pu) else 0.0


def inrush(transformer: AnyTransformer | TransformerBank) -> Points:
    """Multiples of rated current and seconds."""
    multiple = _USUAL_INRUSH_PU if isinstance(transformer, ThreeWindingTransformer) else transformer.inrush_pu
    return (multiple, 0.1), (multiple * _FIRST_PEAK_OVER_INRUSH, 0.01)


def conductor_strength(line: Line) -> float | None:
    """k·S: the current that it withstands for one second."""
    return line.damage_k * line.area_mm2 if line.damage_k and line.area_mm2 else None


def continuous_i2_pu(generator: Generator) -> float:
    return generator.i2_continuous_pu or _USUAL_CONTINUOUS_I2_PU


def limit_curves(study: Study, item: Element, quantity: Quantity, reference_kv: float) -> Iterator[LimitCurve]:
    """An element's curves for a plot of that quantity, referred to one voltage by the buses' nominal ratio."""
    bus = study.elements.get(item.terminals[0]) if item.terminals else None
    if isinstance(bus, Bus):
        for curve in _own_curves(study, item, quantity):
            yield replace(curve, amps=curve.amps * bus.kv / reference_kv)


def _is_delta_to_earthed_star(transformer: AnyTransformer) -> bool:
    high, low = transformer.group.windings[:2]
    return high.connection == "d" and low.connection == "y" and low.earthed


def _own_curves(study: Study, item: Element, quantity: Quantity) -> Iterator[LimitCurve]:
    """In amperes at its first bus."""
    if isinstance(item, AnyTransformer | TransformerBank) and quantity != "negative":
        rated_a = ratings_of(item)[item.hv_bus].amps
        multiples, seconds = np.array(transformer_damage(study, item), dtype=float).T
        label = tr("{name} damage", name=item.id)
        yield LimitCurve(item.id, "transformer_damage", label, rated_a * multiples, seconds)
        if quantity == "phase":
            if not isinstance(item, TransformerBank) and _is_delta_to_earthed_star(item):
                label = tr("{name} damage, earth fault seen from the delta side", name=item.id)
                yield LimitCurve(item.id, "transformer_damage", label, rated_a * multiples / SQRT3, seconds)
            multiples, seconds = np.array(inrush(item)).T
            yield LimitCurve(item.id, "inrush", tr("{name} inrush", name=item.id), rated_a * multiples, seconds)
    elif isinstance(item, Line) and quantity != "negative" and (strength := conductor_strength(item)):
        seconds = np.array([ADIABATIC_UP_TO_S, 0.01])
        label = tr("{name} damage", name=item.id)
        yield LimitCurve(item.id, "conductor_damage", label, strength / np.sqrt(seconds), seconds)
    elif isinstance(item, Generator) and item.i2t_limit_s and quantity != "earth":
        i2_pu = np.array([continuous_i2_pu(item), 1 / (item.x2_pu or item.x1_pu)])
        if quantity == "negative":
            label, amps = tr("{name} I2²t", name=item.id), item.rated_a * i2_pu
        else:
            label, amps = tr("{name} I2²t, line-to-line fault", name=item.id), SQRT3 * item.rated_a * i2_pu
        yield LimitCurve(item.id, "generator_i2t", label, amps, item.i2t_limit_s / i2_pu**2)
