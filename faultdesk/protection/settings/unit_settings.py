"""Sets the differentials and the restricted earth fault relays. They wait for nothing, so they need no grading."""

import math
from dataclasses import dataclass, replace

from faultdesk.i18n import number, tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.protection.check.units import inrush_pu
from faultdesk.protection.sweep.through_faults import WorstFault
from faultdesk.protection.sweep.unit_duties import outside_points, stabilising_circuit, steepest_outside, winding_cover
from faultdesk.protection.unit.differential import DifferentialUnit, bias_per_through_current
from faultdesk.protection.unit.functions import UnitFunction, all_unit_functions
from faultdesk.protection.unit.restricted_earth import RestrictedEarthUnit

VOLTAGE_MARGIN = 1.1

# Of the through current. A steeper first slope would blind it to a fault that is fed from one side.
_STEEPEST_PERCENT = 70.0


@dataclass(frozen=True)
class UnitDecision:
    old: UnitFunction
    new: UnitFunction
    fault: WorstFault | None
    """That decides it: the steepest outside point of a differential, or the weakest earth fault of a REF."""
    notes: tuple[str, ...] = ()

    @property
    def changes_anything(self) -> bool:
        return self.old.setting != self.new.setting


def decide_units(study: Study) -> tuple[Study, list[UnitDecision]]:
    decisions = [
        _differential(study, unit) if isinstance(unit, DifferentialUnit) else _restricted_earth(study, unit)
        for unit in all_unit_functions(study)
        if not unit.relay.locked
    ]
    for unit in (item.new for item in decisions if item.changes_anything):
        study = put(study, study.get(Relay, unit.relay.id).changed(**{unit.part: unit.setting}))
    return study, decisions


def _three_figures(value: float, up: bool) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return float(f"{step * (math.ceil(value / step - 1e-9) if up else math.floor(value / step + 1e-9)):.3g}")


def _differential(study: Study, old: DifferentialUnit) -> UnitDecision:
    rules, notes = study.protection.unit, []
    setting = old.setting.changed(vector_group="", removes_zero_sequence=True, inrush_restraint=True)
    unit, per_through = DifferentialUnit.of(study, old.relay, setting), bias_per_through_current(setting.bias)
    steepest = steepest_outside(study, unit, rules.pickup_pu)
    needed = 100 * (steepest.value if steepest else 0.0) + rules.slope_margin_percent / per_through
    slope1 = max(rules.slope1_percent / per_through, math.ceil(needed - 1e-9))
    if steepest and slope1 > max(_STEEPEST_PERCENT, rules.slope1_percent) / per_through:
        slope1 = max(_STEEPEST_PERCENT, rules.slope1_percent) / per_through
        notes.append(tr("No usable slope keeps it stable for a {fault}.", fault=steepest.where))
    values = {"pickup_pu": rules.pickup_pu, "slope1_percent": float(slope1)}
    values["slope2_percent"] = float(max(slope1, rules.slope2_percent / per_through))
    if setting.unbiased_pu:
        false_pu = float(outside_points(study, unit)[1].operate.max(initial=rules.pickup_pu))
        values["unbiased_pu"] = _three_figures(study.protection.high_set_factor * max(inrush_pu(unit), false_pu), True)
    return UnitDecision(old, replace(unit, setting=setting.changed(**values)), steepest, tuple(notes))


def _restricted_earth(study: Study, old: RestrictedEarthUnit) -> UnitDecision:
    rules, relay, cover = study.protection.unit, old.relay, winding_cover(study, old)
    if cover is None:
        return UnitDecision(old, old, None, (tr("It sees no earth-fault current, so it was left as it is."),))
    pickup_a = min(rules.restricted_rated_share * old.rated_a, rules.restricted_fault_share * cover.terminal_a)
    setting, notes = old.setting.changed(pickup_a=_three_figures(pickup_a, up=False)), []
    least_a = (relay.pickup_min_secondary_a or 0.0) * relay.ct_ratio
    if setting.principle == "high":
        least_a += VOLTAGE_MARGIN * setting.magnetising_ma / 1000 * relay.ct_ratio
        if (circuit := stabilising_circuit(study, old)) and circuit.least_v:
            setting = setting.changed(setting_v=_three_figures(VOLTAGE_MARGIN * circuit.least_v, up=True))
    if least_a > setting.pickup_a:
        setting = setting.changed(pickup_a=_three_figures(least_a, up=True))
        notes.append(tr("The relay and its CTs cannot go under {amps} A.", amps=number(setting.pickup_a)))
    return UnitDecision(old, replace(old, setting=setting), cover.fault, tuple(notes))
