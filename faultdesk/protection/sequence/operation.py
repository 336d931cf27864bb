"""What a sequence of operation gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from faultdesk.i18n import msg, number, tr
from faultdesk.model.cases import Case
from faultdesk.protection.sequence.timing import FuseHeat, StageTimers
from faultdesk.solver.results import CaseResult

EventKind = Literal[
    "fault", "trip", "open", "reclose", "lockout", "melt", "blow", "count", "breaker_failed", "fault_out", "reset"
]
Outcome = Literal["restored", "locked_out", "not_cleared"]
OUTCOME_NAMES: dict[Outcome, str] = {
    "restored": msg("Cleared and restored"),
    "locked_out": msg("Locked out"),
    "not_cleared": msg("Not cleared"),
}


@dataclass(frozen=True)
class Event:
    time_s: float
    kind: EventKind
    device: str
    text: str


@dataclass(frozen=True)
class SequenceStep:
    """A time during which nothing switches. The last step is the final state, and has no length."""

    start_s: float
    end_s: float
    result: CaseResult
    """Its case holds that moment's switching, and the faults that remain."""
    travel_start: Mapping[str, float]
    travel_end: Mapping[str, float]
    """Each relay's or recloser's travel and each fuse's heat, from 0 to 1."""
    moving: tuple[StageTimers | FuseHeat, ...] = field(default=(), compare=False, repr=False)
    """The timers that run or reset during it, as they stood at its start."""

    def travel_at(self, time_s: float) -> dict[str, float]:
        travel = dict(self.travel_start)
        for timer in (timer.snapshot() for timer in self.moving):
            timer.advance(min(max(time_s, self.start_s), self.end_s) - self.start_s)
            travel[timer.device.id] = timer.travel
        return travel


@dataclass(frozen=True)
class Operation:
    case: Case
    events: tuple[Event, ...]
    steps: tuple[SequenceStep, ...]
    outcome: Outcome
    cleared_s: float | None
    """When the last fault lost its supply for good."""
    open_devices: tuple[str, ...]
    lost_loads: tuple[str, ...]
    lost_mw: float
    lost_mvar: float
    study_has_loads: bool

    @property
    def end_s(self) -> float:
        return self.steps[-1].end_s

    @property
    def summary(self) -> str:
        parts = [tr(OUTCOME_NAMES[self.outcome]) + "."]
        if self.cleared_s == 0 and len(self.events) <= 1:
            parts.append(tr("No fault had a supply."))
        elif self.cleared_s is not None:
            parts.append(tr("The fault current stopped at {time} s.", time=number(self.cleared_s, 3)))
        if self.open_devices:
            parts.append(tr("Open: {names}.", names=", ".join(self.open_devices)))
        if self.lost_loads:
            parts.append(tr("Load lost: {mw} MW.", mw=round(self.lost_mw, 3)))
        elif self.study_has_loads:
            parts.append(tr("No load is lost."))
        return " ".join(parts)

    def step_at(self, time_s: float) -> SequenceStep:
        return next((step for step in self.steps if time_s < step.end_s), self.steps[-1])
