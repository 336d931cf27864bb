"""The working of a transformer differential and of restricted earth fault."""

import math

import numpy as np

from faultdesk.i18n import figures, number, tr
from faultdesk.model.choice_names import choice_name
from faultdesk.model.phase_names import phase_name
from faultdesk.model.study import Study
from faultdesk.protection.check.units import inrush_pu, unit_findings, unit_gaps
from faultdesk.protection.settings.unit_settings import VOLTAGE_MARGIN, UnitDecision
from faultdesk.protection.sweep.through_faults import has_tap_range
from faultdesk.protection.sweep.unit_duties import (
    case_amps,
    high_impedance_faults,
    stabilising_circuit,
    stability,
    winding_cover,
)
from faultdesk.protection.unit.differential import (
    DifferentialUnit,
    bias_per_through_current,
    middle_tap_kv,
    winding_mva,
)
from faultdesk.protection.unit.functions import UnitFunction
from faultdesk.protection.unit.restricted_earth import RestrictedEarthUnit
from faultdesk.solver.phasors import Complexes
from faultdesk.solver.results import CaseResult
from faultdesk.studies.maths import Expr, Number, Symbol, function, sqrt
from faultdesk.studies.worked.blocks import Listing, Working
from faultdesk.studies.worked.unit_cts import write_lead

_SIDES = {2: ("HV", "LV"), 3: ("HV", "MV", "LV")}


def unit_title(unit: UnitFunction) -> str:
    values = {"relay": unit.relay.id, "function": unit.name, "name": unit.zone.transformer.id}
    return tr("“{relay}”: {function} of “{name}”", **values)


def work_unit(sheet: Working, study: Study, unit: UnitFunction) -> None:
    """With its present settings. It ends in what the check says of it."""
    if isinstance(unit, DifferentialUnit):
        _write_bases(sheet, unit)
        _write_stability(sheet, study, unit)
    else:
        _write_cover(sheet, study, unit)
        if unit.setting.principle == "high":
            _write_circuit(sheet, study, unit)
    findings, gaps = list(unit_findings(study, unit)), list(unit_gaps(study, unit))
    for finding in findings:
        sheet.remark(finding.message, "fail" if finding.severity == "error" else "caution")
    for name, reason in gaps:
        sheet.remark(f"“{name}”: {reason}", "caution")
    if not findings and not gaps:
        sheet.remark(tr("It is stable for every outside fault that was tried."), "pass")


def _rated_current(sheet: Working, side: str, mva: float, kv: float) -> Symbol:
    formula = 1000 * Symbol("S", "r", mva, "MVA") / (sqrt(3) * Symbol("U", f"r,{side}", kv, "kV"))
    return sheet.step(tr("Rated current, {side} side", side=tr(side)), "I", f"r,{side}", formula, "A")


def _write_bases(sheet: Working, unit: DifferentialUnit) -> None:
    transformer, sides, rows = unit.zone.transformer, _SIDES[len(unit.base_a)], []
    if has_tap_range(transformer):
        sheet.remark(tr("The tapped winding's voltage is that of its middle tap."))
    for winding, (side, kv) in enumerate(zip(sides, middle_tap_kv(transformer), strict=True)):
        rated = _rated_current(sheet, side, unit.base_mva, kv)
        for device in (ct.device for ct in unit.zone.cts if ct.winding == winding):
            ratio = f"{number(device.ct_primary_a)}/{number(device.ct_secondary_a)}"
            clock = unit.group.windings[winding].clock
            rows.append((device.id, tr(side), ratio, figures(rated.value / device.ct_ratio), f"{30 * clock}°"))
    headings = (tr("Relay"), tr("Winding"), tr("CT"), tr("1 pu, secondary (A)"), tr("Turned by"))
    sheet.blocks.append(Listing(tr("Compensation of “{name}”", name=transformer.id), headings, tuple(rows)))
    if unit.setting.removes_zero_sequence:
        sheet.remark(tr("Zero sequence is removed from every winding's currents."))


def _write_stability(sheet: Working, study: Study, unit: DifferentialUnit) -> None:
    if worst := stability(study, unit):
        errors = " / ".join(number(100 * error) for error in unit.ct_errors(study.protection.unit.ct_error_percent))
        sheet.remark(
            tr(
                "Nearest to a trip comes a {fault}, at its own current or a smaller one, with CT errors of {errors} %.",
                fault=worst.fault.where,
                errors=errors,
            )
        )
        bias = sheet.given(tr("Bias current"), Symbol("I", "bias", worst.bias, "pu", figures=4))
        operate = sheet.given(tr("Differential current"), Symbol("I", "diff", worst.operate, "pu", figures=4))
        limit = _write_threshold(sheet, unit, bias)
        sheet.step(tr("Share of the tripping current"), "x", "op", 100 * operate / limit, "%", figures=3)


def _write_threshold(sheet: Working, unit: UnitFunction, bias: Symbol) -> Symbol:
    formula: Expr = Symbol("I", "s", unit.pickup, unit.unit)
    if isinstance(unit, DifferentialUnit):
        setting = unit.setting
        first, second = (Symbol("s", k, getattr(setting, f"slope{k}_percent") / 100) for k in "12")
        knee, start = Symbol("I", "knee", setting.knee_pu, "pu"), Symbol("I", "knee2", setting.second_knee_pu, "pu")
        slope = first * bias
        if bias.value > knee.value and setting.slopes == "joined":
            slope = first * knee + second * (bias - knee)
        elif bias.value >= start.value and setting.slopes == "origin":
            slope = second * bias
        elif bias.value > knee.value:
            slope = first * knee + (second * start - first * knee) * ((bias - knee) / (start - knee))
        formula = function("max", formula, slope)
        if setting.unbiased_pu and setting.unbiased_pu < formula.evaluate():
            formula = function("min", formula, Symbol("I", "high", setting.unbiased_pu, "pu"))
    elif unit.setting.principle == "low" and bias.value > unit.corners[0]:
        formula += Symbol("s", "", unit.setting.slope_percent / 100) * (
            bias - Symbol("I", "knee", unit.corners[0], "A")
        )
    return sheet.step(tr("It trips above"), "I", "op", formula, unit.unit, figures=4)


def _write_cover(sheet: Working, study: Study, unit: RestrictedEarthUnit) -> None:
    if (cover := winding_cover(study, unit)) is None:
        return
    fault = sheet.given(
        tr("The weakest earth fault in its zone: a {fault}", fault=cover.fault.where),
        Symbol("I", "F", cover.fault.value, "A", figures=5),
    )
    if cover.terminal_a < cover.fault.value:
        own = 1000 * Symbol("U", "r", unit.rated_kv, "kV") / (sqrt(3) * Symbol("Z", "n", unit.neutral_ohm, "Ω"))
        fault = sheet.step(tr("Its own neutral lets less through"), "I", "N", own, "A")
    if cover.share:
        ratio = Symbol("I", "s", unit.pickup, "A") / fault
        lost: Expr = 2 * sqrt(function("max", ratio**2 - 0.25, 0) / 3) if unit.is_delta else ratio
        sheet.step(tr("Share of the winding that is covered"), "x", "w", 100 * (1 - lost), "%", figures=3)
        sheet.remark(tr("The current of a fault in the winding is taken to follow the voltage to earth at its place."))
        if cover.is_lower_bound:
            sheet.remark(tr("Near a solidly earthed neutral the current stays higher, so this is a cautious figure."))


def _write_circuit(sheet: Working, study: Study, unit: RestrictedEarthUnit) -> None:
    (through, inside), circuit = high_impedance_faults(study, unit), stabilising_circuit(study, unit)
    core, setting, ratio = unit.relay.ct, unit.setting, Symbol("n", "CT", unit.relay.ct_ratio)
    if not (core and circuit and through):
        return
    loop = Symbol("R", "CT", core.winding_ohm, "Ω") + 2 * write_lead(sheet, core)
    amps = sheet.given(tr("The largest through fault: a {fault}", fault=through.where), _amps("th", through.value))
    sheet.step(tr("Least setting voltage"), "V", "set,min", amps / ratio * loop, "V")
    magnetising = Symbol("I", "mag", setting.magnetising_ma / 1000, "A")
    relay = sheet.step(tr("Relay current"), "I", "relay", _amps("s", unit.pickup) / ratio - magnetising, "A")
    if setting.setting_v and circuit.resistor_ohm is not None and inside:
        own, volts = Symbol("R", "relay", core.relay_ohm, "Ω"), Symbol("V", "set", setting.setting_v, "V")
        resistor = sheet.step(tr("Stabilising resistor"), "R", "stab", function("max", volts / relay - own, 0), "Ω")
        whole = _amps("F", inside.value) / ratio * (loop + own + resistor)
        free = sheet.step(tr("Voltage for a fault inside, without saturation"), "V", "free", whole, "V")
        knee = Symbol("V", "knee", circuit.knee_v, "V")
        peak = 2 * sqrt(2 * knee * (free - knee)) if free.value > 2 * knee.value else sqrt(2) * free
        sheet.step(tr("Peak voltage"), "V", "peak", peak, "V")


def _amps(sub: str, value: float) -> Symbol:
    return Symbol("I", sub, value, "A", figures=5)


def work_unit_case(sheet: Working, study: Study, unit: UnitFunction, result: CaseResult) -> None:
    amps = case_amps(study, unit, result)
    if isinstance(unit, DifferentialUnit):
        bias, operate = _write_differential_point(sheet, study, unit, amps)
    else:
        lines, neutrals = (complex(values[0].round(6)) for values in unit.residuals(amps))
        line = sheet.given(tr("Residual current of the line CTs"), Symbol("I", "res", lines, "A", "polar", 5))
        neutral = sheet.given(tr("Current of the neutral"), Symbol("I", "N", neutrals, "A", "polar", 5))
        operate = sheet.step(tr("Differential current"), "I", "diff", abs(line + neutral), "A", figures=4)
        largest = _amps("ph", max(round(2 * float(unit.points(amps).bias[0, 0]) - abs(neutrals), 6), 0.0))
        bias = sheet.step(tr("Bias current"), "I", "bias", (largest + abs(neutral)) / 2, "A", figures=4)
    if operate.value > _write_threshold(sheet, unit, bias).value:
        sheet.remark(
            tr("It trips {names} in {time} s.", names=", ".join(unit.zone.breakers), time=unit.setting.delay_s)
        )
    else:
        sheet.remark(tr("It does not trip."))


def _polar(value: complex) -> str:
    return f"{figures(abs(value))}∠{number(math.degrees(np.angle(value)), 1)}°" if value else "0"


def _write_differential_point(
    sheet: Working, study: Study, unit: DifferentialUnit, amps: Complexes
) -> tuple[Symbol, Symbol]:
    currents, (bias, operate) = unit.compensated(amps)[0].round(9), unit.points(amps)
    names = [phase_name(phase, study.phase_names) for phase in "abc"]
    rows = tuple((ct.device.id, *map(_polar, row)) for ct, row in zip(unit.zone.cts, currents.tolist(), strict=True))
    sheet.blocks.append(Listing(tr("Compensated currents into the zone, in pu"), (tr("Relay"), *names), rows))
    phase = int(np.argmax((operate[0] / unit.threshold(bias[0])).round(6) + 1e-9 * bias[0]))
    each: list[Expr] = [
        Symbol("I", f"CT{k + 1}", complex(row[phase]), "pu", "polar", 4) for k, row in enumerate(currents)
    ]
    label = tr("Differential current of phase {phase}", phase=names[phase])
    total = sheet.step(label, "I", "diff", abs(sum(each[1:], start=each[0])), "pu", figures=4)
    sizes: list[Expr] = [abs(item) for item in each]
    kind, added = unit.setting.bias, sum(sizes[1:], start=sizes[0])
    formula = added if kind == "sum" else added / 2
    if kind == "largest" and len(sizes) > 1:
        formula = function("max", *sizes)
    elif kind in ("largest", "largest_phase"):
        formula = Number(float(bias[0, phase]), figures=4)
    elif kind == "half_difference" and len(each) == 2:
        formula = abs(each[0] - each[1]) / 2
    return sheet.step(f"{tr('Bias')}: {choice_name('bias', kind)}", "I", "bias", formula, "pu", figures=4), total


def work_unit_setting(sheet: Working, study: Study, decision: UnitDecision) -> None:
    """`study` has the new settings."""
    unit, rules = decision.new, study.protection.unit
    if isinstance(unit, DifferentialUnit):
        _write_bases(sheet, unit)
        sheet.given(tr("Pickup"), Symbol("I", "s", unit.pickup, "pu"))
        per_through = bias_per_through_current(unit.setting.bias)
        formula: Expr = Symbol("s", "min", rules.slope1_percent / per_through, "%")
        if decision.fault and decision.fault.value:
            label = tr("Differential over bias, with CT errors, for a {fault}", fault=decision.fault.where)
            false = sheet.given(label, Symbol("s", "F", 100 * decision.fault.value, "%", figures=4))
            margin = Symbol("s", "m", rules.slope_margin_percent / per_through, "%")
            formula = function("max", formula, function("roundup", false + margin))
        sheet.step(tr("Slope 1"), "s", "1", formula, "%")
        sheet.given(tr("Slope 2"), Symbol("s", "2", unit.setting.slope2_percent, "%"))
        if unit.setting.unbiased_pu:
            label = tr("Unbiased stage, above an inrush of {inrush} pu", inrush=figures(inrush_pu(unit)))
            sheet.given(label, Symbol("I", "high", unit.setting.unbiased_pu, "pu"))
    elif cover := winding_cover(study, unit):
        side = _SIDES[len(unit.zone.sides)][unit.winding]
        rated = _rated_current(sheet, side, winding_mva(unit.zone.transformer)[unit.winding], unit.rated_kv)
        by_rule = rules.restricted_rated_share * rated, rules.restricted_fault_share * _amps("F", cover.terminal_a)
        sheet.step(tr("Pickup by the rules"), "I", "s", function("min", *by_rule), "A")
        sheet.given(tr("Pickup"), _amps("s", unit.pickup))
        _write_cover(sheet, study, unit)
        if unit.setting.principle == "high" and unit.setting.setting_v:
            label = tr("Setting voltage, {factor} times the least one", factor=VOLTAGE_MARGIN)
            sheet.given(label, Symbol("V", "set", unit.setting.setting_v, "V"))
            _write_circuit(sheet, study, unit)
    for note in decision.notes:
        sheet.remark(note, "caution")
