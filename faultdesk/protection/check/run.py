"""Runs the coordination check."""

from faultdesk.i18n import language, tr
from faultdesk.model.cases import Case
from faultdesk.model.change import diff
from faultdesk.model.problems import raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, held_at, no_progress
from faultdesk.protection.check.backup import judge_backups
from faultdesk.protection.check.clearing import judge_clearing
from faultdesk.protection.check.coverage import Coverage, what_was_tried
from faultdesk.protection.check.evidence import Evidence
from faultdesk.protection.check.findings import CheckResult, Finding, Severity
from faultdesk.protection.check.normal_currents import normal_currents
from faultdesk.protection.check.own_cases import goes_beyond_the_sweep, judge_own_cases
from faultdesk.protection.check.reach import (
    distance_tried,
    judge_distance_settings,
    judge_reaches,
    judge_zones_against_load,
)
from faultdesk.protection.check.reclosing import judge_fuse_saving, judge_sectionalisers
from faultdesk.protection.check.selectivity import judge_selectivity
from faultdesk.protection.check.unfaulted import judge_normal_currents, judge_pickup_order
from faultdesk.protection.check.units import judge_units, units_tried
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.sweep.played import PlayedSweep
from faultdesk.protection.sweep.refinement import refined
from faultdesk.protection.sweep.states import switching_states
from faultdesk.protection.sweep.sweep import switched_networks

_recent: list[tuple[Study, str, CheckResult]] = []


def check(study: Study, progress: Progress = no_progress) -> CheckResult:
    """Judge the present settings by playing out every fault. Bad input raises `StudyError`.

    The last two results are kept, so that every panel and chapter shows the same one.
    """
    for known, code, result in _recent[:]:
        if code == language() and checks_alike(known, study):
            return result
    result = _check(study, progress)
    _recent[:] = [*_recent[-1:], (study, language(), result)]
    return result


def cases_that_count(study: Study) -> list[Case]:
    """Moving a plain bolted fault changes nothing that the check says, so such a case counts by its switching alone."""
    return [
        case if goes_beyond_the_sweep(case) else Case(id=case.id, switching=case.switching)
        for case in study.cases
        if case.switching or goes_beyond_the_sweep(case)
    ]


def checks_alike(known: Study, study: Study) -> bool:
    if known is study:
        return True
    same_network = not diff(known.replace(cases=study.cases), study).affects_results
    return same_network and cases_that_count(known) == cases_that_count(study)


def _check(study: Study, progress: Progress) -> CheckResult:
    raise_errors(problems := check_devices(study))
    evidence, states, faults_tried = Evidence(), switching_states(study), 0
    coverage = Coverage(study, evidence)
    for done, network in enumerate(switched_networks(study, states, evidence.leave_unchecked)):
        coverage.add(network)
        currents = normal_currents(network)
        judge_normal_currents(network, currents, evidence)
        judge_pickup_order(network, evidence)
        judge_zones_against_load(network, currents, evidence)
        for sweep in network.sweeps(held_at(progress, done / len(states))):
            trials = sweep.trials(network.places)
            played = PlayedSweep(sweep, *refined(sweep, network.scheme, trials, every_edge=False))
            faults_tried += len(played.trials)
            judge_clearing(played, currents, evidence)
            judge_selectivity(played, currents, evidence)
            judge_reaches(played, evidence)
            judge_backups(played, evidence)
            judge_fuse_saving(played, evidence)
            judge_sectionalisers(played, evidence)
            if sweep.lacks_data:
                coverage.add_missing_data(network)
    judge_own_cases(study, evidence, held_at(progress, 0.99))
    judge_distance_settings(study, evidence)
    judge_units(study, evidence)
    coverage.finish()
    if not faults_tried and not evidence.unchecked():
        evidence.leave_unchecked("", tr("There was no fault to try."))
    for problem in problems:
        severity: Severity = "error" if problem.code == "voltage-class" else "warning"
        finding = Finding("setting", str(problem), "", (problem.element,), severity=severity)
        evidence.add_alike((problem.code, problem.field, problem.message), finding)
    tried = (*what_was_tried(study, states), *distance_tried(study), *units_tried(study))
    findings, margins = evidence.findings(), evidence.margins()
    progress(1.0)
    return CheckResult(findings, evidence.unchecked(), margins, faults_tried, tried, evidence.clearing_s)
