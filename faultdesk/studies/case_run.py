"""A case's result with each device's operating time."""

from dataclasses import replace

from faultdesk.model.cases import Case
from faultdesk.model.problems import raise_errors
from faultdesk.model.study import Study
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.response import trip_times
from faultdesk.solver.results import CaseResult
from faultdesk.solver.solve import solver_for


def run(study: Study, case: Case) -> CaseResult:
    solver = solver_for(study)
    raise_errors(check_devices(study))
    result = solver.solve(case)
    return replace(result, trip_s=trip_times(study, result))


def run_case(study: Study, case_id: str) -> CaseResult:
    """Solve one of the study's cases. Bad input raises `StudyError`."""
    return run(study, study.case(case_id))
