"""Judges the study's own cases with open conductors, fault impedance, several faults or failed breakers."""

from faultdesk.i18n import figures, tr
from faultdesk.model.cases import Case
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.check.evidence import Evidence
from faultdesk.protection.check.findings import Finding, Severity
from faultdesk.protection.devices.limits import continuous_i2_pu
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.sequence.operation import Operation


def judge_own_cases(study: Study, evidence: Evidence, progress: Progress) -> None:
    for case in filter(goes_beyond_the_sweep, study.cases):
        progress(0.0)
        try:
            operation = operate(study, case)
        except StudyError as refusal:
            reason = tr("The case “{name}” cannot be solved: {why}", name=case.id, why=refusal.problems[0].message)
            evidence.leave_unchecked(case.id, reason)
            continue
        place = case.faults[0].places[0]
        # A place that no device covers is listed as such already.
        if operation.outcome == "not_cleared" and not case.failed_breakers and place in evidence.clearing_s:
            problem = tr("The study's own case “{name}” is never cleared.", name=case.id)
            remedy = tr("If it must be, add or lower an earth or negative-sequence stage that sees it.")
            # Overcurrent devices cannot be expected to see a broken conductor, or back-feed past a blown fuse.
            is_beyond_them = operation.open_phases or any(fault.type in ("open", "broken") for fault in case.faults)
            severity: Severity = "warning" if is_beyond_them else "error"
            finding = Finding("not_cleared", problem, remedy, (), place, case, severity=severity)
            evidence.add_finding(("own_case", case.id), finding)
        for generator in study.generators:
            if problem := _rotor_damage(generator, operation):
                remedy = tr("Give it a negative-sequence stage.")
                evidence.add_finding(
                    ("rotor", generator.id), Finding("damage", problem, remedy, (), generator.id, case, "negative")
                )


def goes_beyond_the_sweep(case: Case) -> bool:
    unusual = [fault.r_ohm or fault.x_ohm or fault.type in ("open", "broken", "contact") for fault in case.faults]
    return len(unusual) > 1 or any(unusual) or bool(case.faults and case.failed_breakers)


def _rotor_damage(generator: Generator, operation: Operation) -> str:
    duties = [(step.result.generators[generator.id], step.end_s - step.start_s) for step in operation.steps]
    final, values = duties[-1][0], {"name": generator.id, "case": operation.case.id}
    if final.withstand_s and final.i2_pu > continuous_i2_pu(generator):
        return tr(
            "In case “{case}”, “{name}” carries an I2 of {i2} pu, permitted for {permitted} s, "
            "and no device clears it.",
            i2=figures(final.i2_pu),
            permitted=figures(final.withstand_s),
            **values,
        )
    heat_s = sum(duty.i2_pu**2 * span_s for duty, span_s in duties)
    if generator.i2t_limit_s and heat_s > generator.i2t_limit_s:
        return tr(
            "In case “{case}”, “{name}” takes an I2²t of {heat} s, over its limit of {limit} s.",
            heat=figures(heat_s),
            limit=generator.i2t_limit_s,
            **values,
        )
    return ""
