"""The figures that unit protection and CTs are judged and set by. The check, the flow and the report share them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.devices.unit import CtCore
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.case_readings import case_readings
from faultdesk.protection.devices.elements import StageElement, device_meter
from faultdesk.protection.devices.measuring import COLUMNS, Meter, magnitudes
from faultdesk.protection.sweep.through_faults import SeenFaults, WorstFault, through_faults
from faultdesk.protection.unit.cts import effective_limit_factor, time_to_saturation_s
from faultdesk.protection.unit.differential import BiasPoints, DifferentialUnit
from faultdesk.protection.unit.functions import UnitFunction, all_unit_functions
from faultdesk.protection.unit.restricted_earth import RestrictedEarthUnit, StabilisingCircuit, covered_share
from faultdesk.solver.phasors import SQRT3, Complexes, Floats
from faultdesk.solver.results import CaseResult
from faultdesk.solver.solve import solver_for

INVERSE_UP_TO = 20.0
"""An inverse curve is defined up to this multiple, so a CT should be accurate that far."""

_NO_CURRENT = 1e-6


@dataclass(frozen=True)
class Stability:
    """The outside fault that comes nearest to a trip, at its own current or at any smaller one."""

    fault: WorstFault
    """Its value is the differential current over that which trips."""
    bias: float
    operate: float
    """Where it comes nearest."""
    with_errors: bool

    @property
    def holds(self) -> bool:
        return self.fault.value <= 1


def outside_points(study: Study, unit: UnitFunction, with_errors: bool = True) -> tuple[SeenFaults, BiasPoints]:
    """The CTs' errors are applied to a differential alone."""
    outside = through_faults(study).outside(unit)
    if with_errors and isinstance(unit, DifferentialUnit):
        return outside, unit.points_with_errors(outside.amps, study.protection.unit.ct_error_percent)
    return outside, unit.points(outside.amps)


def stability(study: Study, unit: UnitFunction, with_errors: bool = True) -> Stability | None:
    """None if no outside fault sends current through it."""
    outside, (bias, operate) = outside_points(study, unit, with_errors)
    # A fault further off, or load, moves the point towards the origin, past the corners of the line.
    scales = np.minimum(np.array([*unit.corners, np.inf]) / np.maximum(bias, _NO_CURRENT)[..., None], 1)
    biases, operates = (
        (values[..., None] * scales).reshape(len(bias), scales.shape[1] * scales.shape[2]) for values in (bias, operate)
    )
    ratios = (operates / unit.threshold(biases)).round(9)
    if (fault := outside.worst(ratios.max(axis=1))) is None:
        return None
    nearest = np.unravel_index(np.argmax(ratios), ratios.shape)
    is_differential = isinstance(unit, DifferentialUnit)
    return Stability(fault, float(biases[nearest]), float(operates[nearest]), with_errors and is_differential)


def steepest_outside(study: Study, unit: DifferentialUnit, above_pu: float) -> WorstFault | None:
    """Its value is the differential current over the bias, among the points that lie above this current."""
    outside, (bias, operate) = outside_points(study, unit)
    return outside.worst((operate / np.maximum(bias, _NO_CURRENT) * (operate > above_pu)).max(axis=1))


@dataclass(frozen=True)
class WindingCover:
    fault: WorstFault
    """The weakest bolted earth fault in its zone."""
    terminal_a: float
    """What that drives, but no more than the winding's own neutral lets through."""
    share: float
    is_lower_bound: bool
    """Near a solidly earthed neutral the current stays high, so more is covered."""


def winding_cover(study: Study, unit: RestrictedEarthUnit) -> WindingCover | None:
    """None if no earth fault in its zone draws current."""
    inside = through_faults(study).inside(unit, "slg")
    amps = unit.points(inside.amps).operate[:, 0]
    if (fault := inside.worst(amps, largest=False)) is None or fault.value < _NO_CURRENT:
        return None
    terminal_a = min(fault.value, unit.neutral_limit_a)
    is_solid = unit.is_earthed and not unit.neutral_ohm
    return WindingCover(fault, terminal_a, covered_share(unit.pickup, terminal_a, unit.is_delta), is_solid)


def _largest(seen: SeenFaults, column: int = 0, meter: int | slice = slice(None)) -> WorstFault | None:
    sizes: Floats = magnitudes(seen.amps[:, meter])[..., column]
    return seen.worst(sizes if sizes.ndim == 1 else sizes.max(axis=1))


def high_impedance_faults(study: Study, unit: RestrictedEarthUnit) -> tuple[WorstFault | None, WorstFault | None]:
    """The largest current of any of its CTs for a fault outside, and the largest earth fault inside."""
    outside, inside = through_faults(study).outside(unit), through_faults(study).inside(unit)
    through = outside.worst(magnitudes(outside.amps)[..., :2].max(axis=(1, 2)))
    return through, inside.worst(unit.points(inside.amps).operate[:, 0])


def stabilising_circuit(study: Study, unit: RestrictedEarthUnit) -> StabilisingCircuit | None:
    through, inside = high_impedance_faults(study, unit)
    return unit.circuit(through.value if through else 0.0, inside.value if inside else 0.0)


@dataclass(frozen=True)
class CtDuty:
    """One thing that a CT must measure."""

    relay: Relay
    core: CtCore
    kind: Literal["setting", "curve", "through"]
    purpose: str
    needed_a: float
    earth_fault: bool
    fault: WorstFault | None = None

    @property
    def limit_factor(self) -> float:
        return effective_limit_factor(self.core, self.relay.ct_secondary_a, self.earth_fault)

    @property
    def limit_a(self) -> float:
        return self.limit_factor * self.relay.ct_primary_a

    @property
    def holds(self) -> bool:
        return self.needed_a <= self.limit_a * (1 + 1e-9)


def ct_duties(study: Study) -> list[CtDuty]:
    """Of the relays whose CT class is given."""
    relays = [(relay, relay.ct) for relay in study.relays if relay.ct]
    units = all_unit_functions(study) if relays else []
    return [duty for relay, core in relays for duty in _duties(study, relay, core, units)]


def hardest_duties(duties: Sequence[CtDuty]) -> list[CtDuty]:
    """For each CT, the one that comes nearest to its limit."""
    hardest = {duty.relay.id: duty for duty in sorted(duties, key=lambda duty: duty.needed_a / duty.limit_a)}
    return [hardest[name] for name in dict.fromkeys(duty.relay.id for duty in duties)]


def _duties(study: Study, relay: Relay, core: CtCore, units: list[UnitFunction]) -> Iterator[CtDuty]:
    seen = through_faults(study).at(device_meter(relay))
    stages = [
        StageElement(study, relay, field, index, stage)
        for field, held in relay.stage_lists.items()
        for index, stage in enumerate(held)
    ]
    for quantity, column in COLUMNS.items():
        if alike := [item for item in stages if item.quantity == quantity]:
            highest, is_earth = max(alike, key=lambda item: item.stage.pickup_a), quantity == "earth"
            # A line-to-line fault has √3 times its I2 in each phase.
            amps = highest.stage.pickup_a * (SQRT3 if quantity == "negative" else 1)
            yield CtDuty(relay, core, "setting", highest.name, amps, is_earth)
            inverse = next((item for item in alike if item.stage.is_inverse), None)
            if inverse and quantity != "negative" and (fault := _largest(seen, column)):
                amps = min(fault.value, INVERSE_UP_TO * relay.ct_primary_a)
                yield CtDuty(relay, core, "curve", tr("curve of {stage}", stage=inverse.name), amps, is_earth, fault)
    if (zones := relay.zone_numbers()) and (fault := _largest(seen)) and fault.value:
        phase_v = 1000 * study.get(Bus, relay.bus).kv / SQRT3
        amps = phase_v / (phase_v / fault.value + relay.distance[zones[0]].reach_ohm)
        yield CtDuty(relay, core, "setting", tr("reach of {zone}", zone=relay.zone_name(zones[0])), amps, True)
    for unit in units:
        meter = (*relay.branch_end, False)
        is_biased = isinstance(unit, DifferentialUnit) or unit.setting.principle == "low"
        if is_biased and relay.id in unit.zone.breakers and meter in unit.meters:
            fault = _largest(through_faults(study).outside(unit), meter=unit.meters.index(meter))
            factor = study.protection.unit.through_fault_factor if isinstance(unit, DifferentialUnit) else 1.0
            purpose = tr("{function} of “{relay}”", function=unit.name, relay=unit.relay.id)
            yield from [CtDuty(relay, core, "through", purpose, factor * fault.value, True, fault)] if fault else []


def saturation(study: Study, duty: CtDuty) -> tuple[float, float, float] | None:
    """For its through fault, fully offset: the reserve Ks, X/R at the fault, and the time to saturation."""
    if duty.kind != "through" or not duty.fault or not duty.fault.value:
        return None
    try:
        impedance = complex(solver_for(study).thevenin(duty.fault.case).z_pu[1][0, 0])
    except StudyError:
        return None
    if not (impedance.real > 0 and 0 < impedance.imag < math.inf):
        return None
    reserve = duty.limit_a * (1 - duty.core.remanence_percent / 100) / duty.fault.value
    x_r = impedance.imag / impedance.real
    return reserve, x_r, time_to_saturation_s(reserve, x_r, study.frequency_hz)


def case_amps(study: Study, unit: UnitFunction, result: CaseResult) -> Complexes:
    """What its meters read in one solved case, in the shape that `points` takes."""
    meters = [Meter(*meter) for meter in unit.meters]
    amps = case_readings(study, dict.fromkeys(meters, (0.0, False)), result).seen_by(meters)[1].amps
    return amps if len(amps) else np.zeros((1, len(meters), 3), dtype=complex)
