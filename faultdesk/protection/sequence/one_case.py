"""The sequence of operation of one case, solved in full after each opening and reclosing, and told in words."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from faultdesk.i18n import figures, msg, tr, tr_count
from faultdesk.model.cases import Case
from faultdesk.model.checks import check_case
from faultdesk.model.devices.kinds import Fuse
from faultdesk.model.equipment.phases import spelled
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.phase_names import phase_name
from faultdesk.model.phasing import phasing_of
from faultdesk.model.problems import StudyError, raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.devices.case_readings import case_readings
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.elements import Role
from faultdesk.protection.devices.poles import NO_CURRENT_A, Opened, opens_one_phase
from faultdesk.protection.devices.running_loads import running_loads
from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.sequence.history import EventKind, Observation, OpenSets
from faultdesk.protection.sequence.lost_load import lacks_a_phase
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


class _Note(NamedTuple):
    kind: EventKind
    time_s: float
    name: str
    phases: str
    breaker: int
    element: int
    amps: float
    trips: int


def operate(study: Study, case: Case, progress: Progress = no_progress) -> Operation:
    """A temporary short circuit goes out as soon as it has no supply."""
    solver_for(study)
    raise_errors([*check_devices(study), *check_case(study, case)])
    single_pole = {device.id for device in study.devices if opens_one_phase(study, device)}
    try:
        return _PlayedCase(study, case, progress, single_pole).play()
    except StudyError as refusal:
        # An open phase needs zero-sequence data, which a fault between phases can do without.
        operation = _PlayedCase(study, case, progress, set()).play()
        text = tr("Each device opens all three phases here. One alone cannot be solved: {why}", why=refusal.problems[0])
        return replace(operation, events=(Event(0.0, "note", "", text), *operation.events))


def sequence(study: Study, case_id: str) -> Operation:
    """Play one of the study's cases out to its end. Bad input raises `StudyError`."""
    return operate(study, study.case(case_id))


class _PlayedCase:
    """Both the network that the simulation asks, and its journal."""

    def __init__(self, study: Study, case: Case, progress: Progress, single_pole: set[str]) -> None:
        self._study, self._case, self._progress = study, case, progress
        self._solver, self._graph = solver_for(study), NetworkGraph(study)
        self.scheme, self.open_sets = Scheme(study, case.switching, phase_by_phase=single_pole), OpenSets()
        self._meters, self._faults = self.scheme.meters(), case.faults
        self._live = self._whole = self._first_live = self._graph.energised(case.switching)
        """What has any phase, and what has all that it had."""
        self._events = [Event(0.0, "fault", "", tr("The fault begins."))] if case.faults else []
        self._steps: list[SequenceStep] = []
        self._notes: list[_Note] = []
        self._opened = Opened()
        self._now_s = self._fault_a = 0.0
        self._result: CaseResult

    def fails(self, runs: Indices, breakers: Indices) -> Mask:
        return np.array([self.scheme.breakers[row].id in self._case.failed_breakers for row in breakers.tolist()])

    def observe(self, runs: Indices, open_sets: Indices) -> Observation:
        self._progress(len(self._steps) / (len(self._steps) + 10))
        self._opened = opened = self.scheme.opened(self.open_sets.members[open_sets[0]])
        self._live = self._whole = self._graph.energised(self._case.switching | dict.fromkeys(opened.whole, False))
        if opened.partly:
            self._whole = self._graph.energised(self._case.switching | dict.fromkeys(opened.names, False))
        fed = self._solve()
        # A broken conductor does not mend itself.
        kept = tuple(f for f, is_fed in zip(self._faults, fed, strict=True) if is_fed or f.type in ("open", "broken"))
        if self._case.temporary and opened.names and len(kept) < len(self._faults):
            self._events.append(Event(self._now_s, "fault_out", "", tr("The temporary fault goes out.")))
            self._faults = kept
            fed = self._solve()
        responses = self.scheme.respond(case_readings(self._study, self._meters, self._result))
        return Observation(np.array([any(fed)]), np.array([self._fault_a]), responses)

    def _solve(self) -> list[bool]:
        """Whether each fault still has a supply."""
        case = self._opened.applied_to(self._study, self._case.model_copy(update={"faults": self._faults}))
        self._result = self._solver.solve(case)
        amps = [float(np.abs(solved.amps).max()) for solved in self._result.faults[: len(self._faults)]]
        self._fault_a = max(amps, default=0.0)
        places = [(fault.branch,) if fault.branch else fault.places for fault in self._faults]
        return [
            not self._whole.isdisjoint(names) or (not self._live.isdisjoint(names) and fault_a > NO_CURRENT_A)
            for names, fault_a in zip(places, amps, strict=True)
        ]

    def is_dead(self, bus: str, open_set: int) -> bool:
        return bus not in self._whole

    def note(self, kind: EventKind, time_s: float, breaker: int, element: int, amps: float, count: int) -> None:
        name, pole = self.scheme.breakers[breaker].id, self.scheme.poles[breaker]
        note = _Note(kind, time_s, name, pole, breaker, element, amps, count)
        # Poles that do the same at once are one event.
        for position in range(max(len(self._notes) - 6, 0), len(self._notes)) if pole else ():
            known = self._notes[position]
            if (known.kind, known.name, known.trips) == (kind, name, count) and abs(known.time_s - time_s) < 1e-6:
                self._notes[position] = known._replace(phases=spelled(known.phases + pole))
                return
        self._notes.append(note)

    def _event(self, note: _Note) -> Event:
        name, count = note.name, note.trips
        if note.kind == "lockout":
            text = tr_count(
                "“{name}” locks out after {count} trip.", "“{name}” locks out after {count} trips.", count, name=name
            )
        elif note.kind == "trip" and (sender := self.scheme.elements[note.element]).owner != name:
            text = tr("“{name}” is tripped by “{relay}” ({stage}).", name=name, relay=sender.owner, stage=sender.name)
        else:
            values = {"amps": figures(note.amps), "count": count, "counts": int(self.scheme.counts[note.breaker])}
            text = tr(_TEXTS[note.kind], name=name, stage=self.scheme.elements[note.element].name, **values)
        if note.phases and note.phases != phasing_of(self._study).of(name):
            text = tr("Phase {phases}: {event}", phases=phase_name(note.phases, self._study.phase_names), event=text)
        return Event(note.time_s, note.kind, name, text)

    def step(self, start_s: float, end_s: float, timers: Timers) -> None:
        kept = timers.take(np.flatnonzero(self.scheme.role[timers.item] <= Role.MELTS))
        self._steps.append(self._step(start_s, end_s, partial(_travel_after, self.scheme, kept)))
        self._now_s = end_s

    def _step(self, start_s: float, end_s: float, travel_after: Callable[[float], dict[str, float]]) -> SequenceStep:
        return SequenceStep(start_s, end_s, self._result, self._fault_a, self._opened.names, travel_after)

    def _lost(self, loads: Sequence[Load]) -> list[Load]:
        affected = [load for load in loads if load.id in self._first_live and load.id not in self._whole]
        if not self._opened.partly:
            return affected
        before = self._solver.solve(self._case.model_copy(update={"faults": ()}))
        return [load for load in affected if load.id not in self._live or lacks_a_phase(load, before, self._result)]

    def play(self) -> Operation:
        history = simulate(self.scheme, self, 1, fails=self.fails, journal=self)
        travel = dict(self._steps[-1].travel_end) if self._steps else {}
        last_opened = {note.name: k for k, note in enumerate(self._notes) if note.kind in ("open", "blow")}
        opened = sorted(self._opened.names, key=last_opened.__getitem__)
        outcome: Outcome = "locked_out"
        if not history.cleared[0]:
            outcome = "not_cleared"
        elif all(isinstance(self._study.elements[name], Fuse) for name in opened):
            outcome = "fuse_blown" if opened else "restored"
        loads = running_loads(self._study)
        lost = self._lost(loads)
        events = [*self._events[:1], *map(self._event, self._notes), *self._events[1:]]
        return Operation(
            self._case,
            tuple(sorted(events, key=lambda event: event.time_s)),
            (*self._steps, self._step(self._now_s, self._now_s, lambda _: dict(travel))),
            outcome,
            float(history.cleared_s[0]) if history.cleared[0] else None,
            tuple(opened),
            tuple(load.id for load in lost),
            sum((load.mw for load in lost), 0.0),
            bool(loads),
            dict(sorted(self._opened.partly)),
            self._study.phase_names,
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
