"""Runs a whole feeder study."""

from collections import deque
from dataclasses import dataclass

from faultdesk.i18n import language
from faultdesk.model.devices.kinds import Overcurrent
from faultdesk.model.feeder_study import FeederStudy
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress, held_at, no_progress
from faultdesk.protection.check.findings import CheckResult
from faultdesk.protection.check.run import check
from faultdesk.solver.solve import solver_for
from faultdesk.studies.feeder.finding import MOST_IMPLIED
from faultdesk.studies.feeder.path import FeederPath
from faultdesk.studies.feeder.profile import Profile, feeder_profile
from faultdesk.studies.feeder.settings import FeederSettings, feeder_settings
from faultdesk.studies.feeder.supply_working import Supply, work_supply


@dataclass(frozen=True)
class FeederResult:
    profile: Profile
    supply: Supply | None
    """The start of the hand method. None in an unbalanced study, to which that does not apply."""
    settings: FeederSettings | None
    """None without a relay or recloser, or where they could not be calculated."""
    check: CheckResult | None
    """Of the whole study, with its present settings. None without a device on the path."""
    warnings: tuple[Problem, ...]


_recent: deque[tuple[str, FeederResult]] = deque(maxlen=MOST_IMPLIED)
"""With the language of their texts."""


def run_feeder(study: Study, feeder: FeederStudy, progress: Progress = no_progress) -> FeederResult:
    """Bad input raises `StudyError`. The panel, the report and its workbook share the last study's results."""
    for code, result in list(_recent):
        path = result.profile.path
        if path.study is not study:
            _recent.clear()
        elif (code, path.feeder) == (language(), feeder):
            return result
    result = _run(study, feeder, progress)
    _recent.append((language(), result))
    return result


def _run(study: Study, feeder: FeederStudy, progress: Progress) -> FeederResult:
    solver, graph = solver_for(study), NetworkGraph(study)
    profile = feeder_profile(solver, FeederPath(graph, feeder), lambda share: progress(share / 2))
    supply = None if study.unbalanced else work_supply(solver, graph, profile)
    names = [item.device.id for item in profile.timed if isinstance(item.device, Overcurrent)]
    settings, checked, warnings = None, None, profile.warnings
    try:
        checked = check(study, held_at(progress, 0.5)) if profile.timed else None
        settings = feeder_settings(study, names, lambda share: progress(0.5 + share / 2)) if names else None
    except StudyError as refusal:
        warnings += refusal.problems
    return FeederResult(profile, supply, settings, checked, warnings)
