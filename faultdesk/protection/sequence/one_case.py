"""The sequence of operation of one case, solved in full after each opening and reclosing, and told in words."""

from functools import partial

import numpy as np

from faultdesk.i18n import figures, msg, tr, tr_count
from faultdesk.model.cases import Case, Fault
from faultdesk.model.checks import check_case
from faultdesk.model.devices.kinds import Fuse
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.problems import raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.devices.case_readings import case_readings
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.elements import Role
from faultdesk.protection.devices.running_loads import running_loads
from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.sequence.history import EventKind, History, Observation, OpenSets
from faultdesk.protection.sequence.memory import Timers
from faultdesk.protection.sequence.operation import Event, Operation, Outcome, SequenceStep
from faultdesk.protection.sequence.simulation import simulate
from faultdesk.solver.phasors import Indices, Mask
from faultdesk.solver.results import CaseResult
from faultdesk.solver.solve import solver_for

_TEXTS: dict[EventKind, str] = {
    "trip": msg("“{name}” trips on {stage}, at {amps} A."),
    "open": msg("“{name}” opens."),
    "reclose": msg("“{name}” recloses."),
    "melt": msg("“{name}” starts to melt, at {amps} A."),
    "blow": msg("“{name}” has blown."),
    "count": msg("“{name}” counts {count} of {counts}."),
    "breaker_failed": msg("“{name}” fails to open."),
    "reset": msg("“{name}” resets its sequence."),
    "shot_counted": msg("“{name}” counts fast shot {count} without tripping."),
}


def operate(study: Study, case: Case, progress: Progress = no_progress) -> Operation:
    """A temporary short circuit goes out as soon as it has no supply."""
    solver_for(study)
    raise_errors([*check_devices(study), *check_case(study, case)])
    played = _PlayedCase(study, case, progress)
    return played.operation(simulate(played.scheme, played, 1, fails=played.fails, journal=played))


def sequence(study: Study, case_id: str) -> Operation:
    """Play one of the study's cases out to its end. Bad input raises `StudyError`."""
    return operate(study, study.case(case_id))


class _PlayedCase:
    """Both the network that the simulation asks, and its journal."""

    def __init__(self, study: Study, case: Case, progress: Progress) -> None:
        self._study, self._case, self._progress = study, case, progress
        self._solver, self._graph = solver_for(study), NetworkGraph(study)
        self.scheme, self.open_sets = Scheme(study, case.switching), OpenSets()
        self._meters, self._faults = self.scheme.meters(), case.faults
        self._live = self._first_live = self._graph.energised(case.switching)
        self._events = [Event(0.0, "fault", "", tr("The fault begins."))] if case.faults else []
        self._steps: list[SequenceStep] = []
        self._opened: list[str] = []
        self._now_s = 0.0
        self._result: CaseResult

    def fails(self, runs: Indices, breakers: Indices) -> Mask:
        return np.array([self.scheme.breakers[row].id in self._case.failed_breakers for row in breakers.tolist()])

    def observe(self, runs: Indices, open_sets: Indices) -> Observation:
        self._progress(len(self._steps) / (len(self._steps) + 10))
        opened = [self.scheme.breakers[row].id for row in self.open_sets.members[open_sets[0]]]
        switching = self._case.switching | dict.fromkeys(opened, False)
        self._live = self._graph.energised(switching)
        if self._case.temporary and opened:
            self._put_out_faults()
        self._result = self._solver.solve(
            self._case.model_copy(update={"faults": self._faults, "switching": switching})
        )
        responses = self.scheme.respond(case_readings(self._study, self._meters, self._result))
        fault_a = max((np.abs(solved.amps).max() for solved in self._result.faults), default=0.0)
        return Observation(np.array([any(map(self._is_fed, self._faults))]), np.array([fault_a]), responses)

    def is_dead(self, bus: str, open_set: int) -> bool:
        return bus not in self._live

    def _is_fed(self, fault: Fault) -> bool:
        return not self._live.isdisjoint((fault.branch,) if fault.branch else fault.places)

    def _put_out_faults(self) -> None:
        # A broken conductor does not mend itself.
        kept = tuple(fault for fault in self._faults if fault.type in ("open", "broken") or self._is_fed(fault))
        if len(kept) < len(self._faults):
            self._events.append(Event(self._now_s, "fault_out", "", tr("The temporary fault goes out.")))
        self._faults = kept

    def note(self, kind: EventKind, time_s: float, breaker: int, element: int, amps: float, count: int) -> None:
        name = self.scheme.breakers[breaker].id
        if kind in ("open", "blow"):
            self._opened.append(name)
        elif kind == "reclose":
            self._opened.remove(name)
        if kind == "lockout":
            text = tr_count(
                "“{name}” locks out after {count} trip.", "“{name}” locks out after {count} trips.", count, name=name
            )
        else:
            values = {"amps": figures(amps), "count": count, "counts": int(self.scheme.counts[breaker])}
            text = tr(_TEXTS[kind], name=name, stage=self.scheme.elements[element].name, **values)
        self._events.append(Event(time_s, kind, name, text))

    def step(self, start_s: float, end_s: float, timers: Timers) -> None:
        kept = timers.take(np.flatnonzero(self.scheme.role[timers.item] <= Role.MELTS))
        self._steps.append(SequenceStep(start_s, end_s, self._result, partial(_travel_after, self.scheme, kept)))
        self._now_s = end_s

    def operation(self, history: History) -> Operation:
        travel = dict(self._steps[-1].travel_end) if self._steps else {}
        outcome: Outcome = "locked_out"
        if not history.cleared[0]:
            outcome = "not_cleared"
        elif all(isinstance(self._study.elements[name], Fuse) for name in self._opened):
            outcome = "fuse_blown" if self._opened else "restored"
        loads = running_loads(self._study)
        lost = [load for load in loads if load.id in self._first_live and load.id not in self._live]
        return Operation(
            self._case,
            tuple(sorted(self._events, key=lambda event: event.time_s)),
            (*self._steps, SequenceStep(self._now_s, self._now_s, self._result, lambda _: dict(travel))),
            outcome,
            float(history.cleared_s[0]) if history.cleared[0] else None,
            tuple(self._opened),
            tuple(load.id for load in lost),
            sum((load.mw for load in lost), 0.0),
            bool(loads),
        )


def _travel_after(scheme: Scheme, timers: Timers, span_s: float) -> dict[str, float]:
    timers = timers.take(np.arange(len(timers.key)))
    if span_s:
        timers.advance(scheme, np.full(len(timers.key), span_s))
    travel = {item.owner: 0.0 for item in scheme.elements if item.role <= Role.MELTS}
    for element, share in zip(timers.item.tolist(), timers.travel.tolist(), strict=True):
        owner = scheme.elements[element].owner
        travel[owner] = max(travel[owner], min(share, 1.0))
    return travel
