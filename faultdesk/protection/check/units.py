"""Judges what playing the faults cannot show of unit protection: stability, the winding covered, and the CTs."""

import math
from collections.abc import Iterator

from faultdesk.i18n import figures, number, tr
from faultdesk.model.cases import Case
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Motor
from faultdesk.model.study import Study
from faultdesk.protection.check.evidence import Evidence, named
from faultdesk.protection.check.findings import Finding, FindingKind, Severity
from faultdesk.protection.check.remedies import tidy_down, tidy_up
from faultdesk.protection.devices.limits import inrush
from faultdesk.protection.sweep.through_faults import has_tap_range
from faultdesk.protection.sweep.unit_duties import (
    CtDuty,
    Stability,
    ct_duties,
    high_impedance_faults,
    stabilising_circuit,
    stability,
    steepest_outside,
    winding_cover,
)
from faultdesk.protection.unit.cts import class_name
from faultdesk.protection.unit.differential import DifferentialUnit, winding_mva
from faultdesk.protection.unit.functions import UnitFunction, all_unit_functions
from faultdesk.protection.unit.restricted_earth import KNEE_OVER_SETTING, VARISTOR_ABOVE_V, RestrictedEarthUnit

# A false current above this share of the bias is no error of taps or CTs.
_MISMATCH_ABOVE = 0.6


def judge_units(study: Study, evidence: Evidence) -> None:
    for unit in all_unit_functions(study):
        for position, finding in enumerate(unit_findings(study, unit)):
            evidence.add_finding((unit.relay.id, unit.part, position), finding)
        for element, reason in unit_gaps(study, unit):
            evidence.leave_unchecked(element, reason)
    for duty in ct_duties(study):
        if not duty.holds:
            badness = duty.needed_a / duty.limit_a + 1e6 * (duty.kind == "setting")
            evidence.add_finding(("ct", duty.relay.id), saturation_finding(duty), badness)


def unit_findings(study: Study, unit: UnitFunction) -> Iterator[Finding]:
    unstable = (stability(study, unit, with_errors) for with_errors in (False, True))
    if worst := next((item for item in unstable if item and not item.holds), None):
        yield _unstable(study, unit, worst)
    if isinstance(unit, DifferentialUnit):
        yield from _without_a_fault(study, unit)
    else:
        yield from _cover(study, unit)
        yield from _high_impedance(study, unit) if unit.setting.principle == "high" else ()


def unit_gaps(study: Study, unit: UnitFunction) -> Iterator[tuple[str, str]]:
    """What could not be judged, and why."""
    transformer = unit.zone.transformer
    if isinstance(unit, DifferentialUnit):
        has_taps = transformer.tap_step_percent or getattr(transformer, "on_load_taps", False)
        if has_taps and not has_tap_range(transformer):
            reason = tr("Its tap step or range is not given, so its differential was tried on the present tap only.")
            yield transformer.id, reason
        return
    if winding_cover(study, unit) is None:
        reason = tr("No earth fault in its zone could be solved or draws current, so its REF was not checked.")
        yield unit.relay.id, reason
    if unit.setting.principle == "high" and not (unit.relay.ct and unit.setting.setting_v):
        reason = tr("The stability of a high-impedance relay needs its setting voltage and its CT's class and leads.")
        yield unit.relay.id, reason


def _finding(
    unit: UnitFunction,
    kind: FindingKind,
    problem: str,
    remedy: str,
    case: Case | None = None,
    severity: Severity = "error",
) -> Finding:
    devices, place = (unit.relay.id,), unit.zone.transformer.id
    return Finding(kind, problem, remedy, devices, place, case, "phase" if unit.unit == "pu" else "earth", severity)


def _unstable(study: Study, unit: UnitFunction, worst: Stability) -> Finding:
    problem = tr(
        "The {function} of “{relay}” trips for a {fault}, outside its zone: it sees {operate} {unit} "
        "at a bias of {bias} {unit}, and trips above {limit} {unit}.",
        function=unit.name,
        relay=unit.relay.id,
        fault=worst.fault.where,
        operate=figures(worst.operate),
        bias=figures(worst.bias),
        limit=figures(float(unit.threshold(worst.bias))),
        unit=unit.unit,
    )
    if worst.with_errors:
        problem += " " + tr("That counts the errors of its CTs.")
    return _finding(unit, "stability", problem, stability_remedy(study, unit), worst.fault.case)


def stability_remedy(study: Study, unit: UnitFunction) -> str:
    unmeasured = tr("Current leaves the zone where no CT measures it. Put a relay there, or raise the pickup.")
    if isinstance(unit, RestrictedEarthUnit):
        return unmeasured
    setting, group, steepest = unit.setting, unit.zone.transformer.group, steepest_outside(study, unit, unit.pickup)
    if [item.clock for item in unit.group.windings] != [item.clock for item in group.windings]:
        return tr("Set its vector group to {group}.", group=unit.zone.transformer.vector_group)
    if not steepest or steepest.value > _MISMATCH_ABOVE:
        return unmeasured if setting.removes_zero_sequence else tr("Let it remove zero sequence.")
    slope = math.ceil(100 * steepest.value)
    if setting.slope1_percent < slope:
        return tr("Raise slope 1 to {slope} % or more.", slope=slope)
    return tr("Raise its unbiased stage.")


def sensitivity_remedy(units: list[UnitFunction], is_earth: bool) -> str:
    """For a fault in the zone of these, which they miss or are too slow for."""
    relay = next(unit.relay.id for unit in units if isinstance(unit, DifferentialUnit))
    remedy = tr("Lower the pickup, the slopes or the time of the differential of “{relay}”.", relay=relay)
    earth = tr("For an earth fault, restricted earth fault on that winding is more sensitive.")
    return f"{remedy} {earth}" if is_earth else remedy


def inrush_pu(unit: DifferentialUnit) -> float:
    """At 0.1 s, on the relay's own base."""
    return inrush(unit.zone.transformer)[0][0] * winding_mva(unit.zone.transformer)[0] / unit.base_mva


def _without_a_fault(study: Study, unit: DifferentialUnit) -> Iterator[Finding]:
    setting = unit.setting
    values = {"relay": unit.relay.id, "name": unit.zone.transformer.id, "inrush": figures(inrush_pu(unit))}
    problem = tr("The differential of “{relay}” trips on the inrush of “{name}”, which is {inrush} pu.", **values)
    if not setting.inrush_restraint:
        yield _finding(unit, "inrush", problem, tr("Give it inrush restraint."))
    elif setting.unbiased_pu and setting.unbiased_pu < inrush_pu(unit):
        yield _finding(unit, "inrush", problem, tr("Raise its unbiased stage above that."))
    loads = [item for name in sorted(unit.nodes) if isinstance(item := study.elements[name], Load | Motor)]
    load_pu = sum(math.hypot(item.mw, item.mvar) if isinstance(item, Load) else item.mva for item in loads)
    if (load_pu := load_pu / unit.base_mva) > setting.pickup_pu:
        problem = tr(
            "{loads} draws {load} pu inside the zone of the differential of “{relay}”, which is above its pickup.",
            loads=named(item.id for item in loads),
            load=figures(load_pu),
            relay=unit.relay.id,
        )
        yield _finding(unit, "load", problem, tr("Put a relay between the transformer and that load."))


def _cover(study: Study, unit: RestrictedEarthUnit) -> Iterator[Finding]:
    cover, least = winding_cover(study, unit), study.protection.unit.least_cover_percent
    if cover and (100 * cover.share < least or not cover.share):
        values = {"relay": unit.relay.id, "pickup": figures(unit.pickup), "amps": figures(cover.terminal_a)}
        amps = tidy_down(cover.terminal_a * max(1 - least / 100, 0.01))
        remedy = tr("Lower its pickup to {amps} A or less.", amps=amps)
        if cover.share:
            problem = tr(
                "The restricted earth fault of “{relay}” covers only {share} % of the winding: "
                "its pickup is {pickup} A, and a fault at the terminal draws {amps} A.",
                share=number(100 * cover.share, 0),
                **values,
            )
        else:
            problem = tr(
                "The restricted earth fault of “{relay}” could never start: "
                "its pickup is {pickup} A, and a fault at the terminal draws only {amps} A.",
                **values,
            )
        yield _finding(unit, "winding", problem, remedy, cover.fault.case, "warning" if cover.share else "error")


def _high_impedance(study: Study, unit: RestrictedEarthUnit) -> Iterator[Finding]:
    relay, volts, circuit = unit.relay, unit.setting.setting_v, stabilising_circuit(study, unit)
    if unlike := [ct.device.id for ct in unit.cts if not math.isclose(ct.device.ct_ratio, relay.ct_ratio)]:
        problem = tr("The CT ratio of {names} differs from that of “{relay}”.", names=named(unlike), relay=relay.id)
        yield _finding(unit, "stability", problem, tr("A high-impedance relay needs equal ratios."))
    if circuit is None or volts is None:
        return
    values, through = {"relay": relay.id, "volts": figures(volts)}, high_impedance_faults(study, unit)[0]
    if through and volts < circuit.least_v:
        problem = tr(
            "If one CT saturates for a {fault}, the restricted earth fault of “{relay}” gets {least} V. "
            "It is set to {volts} V.",
            fault=through.where,
            least=figures(circuit.least_v),
            **values,
        )
        remedy = tr("Raise its setting voltage to {volts} V or more.", volts=tidy_up(circuit.least_v))
        yield _finding(unit, "stability", problem, remedy, through.case)
    if circuit.relay_a <= 0:
        problem = tr("The magnetising current of the CTs of “{relay}” is more than its whole REF pickup.", **values)
        yield _finding(unit, "winding", problem, tr("Raise the pickup, or use better CTs."))
    if circuit.knee_v < KNEE_OVER_SETTING * volts:
        problem = tr(
            "The CT of “{relay}” has its knee at {knee} V, under twice the REF setting of {volts} V.",
            knee=figures(circuit.knee_v),
            **values,
        )
        severity: Severity = "error" if circuit.knee_v <= volts else "warning"
        yield _finding(unit, "ct", problem, tr("Use CTs with a higher knee, or thicker leads."), severity=severity)
    if (circuit.peak_v or 0) > VARISTOR_ABOVE_V and not unit.setting.varistor:
        problem = tr(
            "A fault inside puts a peak of {peak} V across the restricted earth fault of “{relay}”.",
            peak=figures(circuit.peak_v or 0),
            relay=relay.id,
        )
        yield _finding(unit, "ct", problem, tr("Fit a varistor."), severity="warning")


def saturation_finding(duty: CtDuty) -> Finding:
    values = {"relay": duty.relay.id, "core": class_name(duty.core), "purpose": duty.purpose}
    values |= {"limit": figures(duty.limit_a), "factor": figures(duty.limit_factor), "amps": figures(duty.needed_a)}
    problem = tr("The CT of “{relay}” ({core}) saturates at {limit} A, {factor} times its rating.", **values) + " "
    if duty.kind == "setting":
        problem += tr("That is before the {amps} A of its {purpose}, which may then never operate.", **values)
    elif duty.kind == "curve":
        problem += tr("The {purpose} needs {amps} A, so it may be slower than calculated.", **values)
    else:
        problem += tr("The {purpose} needs {amps} A to stay stable.", **values)
    remedy = tr(
        "Use a higher ratio, thicker leads or a better core, for an effective limit factor of {factor}.",
        factor=tidy_up(duty.needed_a / duty.relay.ct_primary_a),
    )
    case = duty.fault.case if duty.fault else None
    return Finding("ct", problem, remedy, (duty.relay.id,), case=case, severity="warning")


def units_tried(study: Study) -> Iterator[str]:
    units = all_unit_functions(study)
    if units:
        yield tr(
            "Faults were tried at the terminals of {names}, inside the CTs. Faults inside a winding, between turns "
            "or to the core, are not simulated; the share that restricted earth fault covers is an estimate.",
            names=", ".join(dict.fromkeys(f"“{unit.zone.transformer.id}”" for unit in units)),
        )
    transformers = {unit.zone.transformer.id: unit.zone.transformer for unit in units if unit.unit == "pu"}
    if transformers:
        yield tr(
            "Each differential was tried for a fault at every outside bus, on the present and the extreme taps, "
            "with CT errors of {error} % or those of the class. Harmonics and transients are not simulated.",
            error=study.protection.unit.ct_error_percent,
        )
    if fixed := [name for name, item in transformers.items() if not has_tap_range(item)]:
        yield tr("No tap range is given for {names}.", names=named(fixed))
    if (units or any(relay.ct for relay in study.relays)) and (ideal := [r.id for r in study.relays if not r.ct]):
        yield tr("No CT class is given for {names}, so saturation was not checked there.", names=named(ideal))
