"""The coordination check."""

from dataclasses import dataclass

from faultdesk.model.problems import Problem, raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.audits import normal_currents, reclosing, selectivity, withstand
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.findings import FINDING_NAMES, Finding, PairMargin
from faultdesk.protection.margins import Survey

_AUDITS = (
    selectivity.blind_spots,
    selectivity.overreach,
    selectivity.trips_out_of_zone,
    normal_currents.under_load,
    normal_currents.under_inrush,
    withstand.equipment_at_risk,
    withstand.generators_in_cases,
    reclosing.fuses_and_reclosers,
    reclosing.sectionalisers,
)


@dataclass(frozen=True)
class Coordination:
    findings: tuple[Finding, ...]
    margins: tuple[PairMargin, ...]


def check_coordination(study: Study, progress: Progress = no_progress) -> Coordination:
    """The installed settings, against every fault type at every bus and all along every line."""
    problems = check_devices(study)
    raise_errors(problems)
    survey = Survey(study, progress)
    devices = {device.id: device for device in study.devices}
    findings: list[Finding] = []
    margins = []
    for pair in survey.pairs():
        closest = pair.closest(devices)
        margins += [closest] if closest else []
        findings += pair.findings(closest)
    findings += selectivity.unlike_elements(survey, {finding.devices for finding in findings})
    for audit in _AUDITS:
        survey.report_progress()
        findings += audit(survey)
    findings += map(_setting_finding, (*problems, *survey.warnings))
    progress(1.0)
    order = list(FINDING_NAMES)
    return Coordination(tuple(sorted(findings, key=lambda finding: order.index(finding.kind))), tuple(margins))


def _setting_finding(problem: Problem) -> Finding:
    return Finding("setting", str(problem), (problem.element,) if problem.element else ())
