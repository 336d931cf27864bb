"""What the sequence of operation of one case gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from faultdesk.i18n import figures, msg, number, tr
from faultdesk.model.cases import Case
from faultdesk.model.phase_names import PhaseStyle, phase_name
from faultdesk.protection.sequence.history import EventKind
from faultdesk.solver.results import CaseResult

Outcome = Literal["restored", "fuse_blown", "locked_out", "not_cleared"]
OUTCOME_NAMES: dict[Outcome, str] = {
    "restored": msg("Cleared and restored"),
    "fuse_blown": msg("Cleared by a fuse"),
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
    fault_a: float
    open_devices: frozenset[str]
    """Those that the sequence has opened, on any phase."""
    travel_after: Callable[[float], dict[str, float]] = field(compare=False, repr=False)
    """Each relay's or recloser's travel and each fuse's heat, from 0 to 1, some seconds into the step."""

    def travel_at(self, time_s: float) -> dict[str, float]:
        return self.travel_after(min(max(time_s, self.start_s), self.end_s) - self.start_s)

    @cached_property
    def travel_start(self) -> Mapping[str, float]:
        return self.travel_at(self.start_s)

    @cached_property
    def travel_end(self) -> Mapping[str, float]:
        return self.travel_at(self.end_s)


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
    study_has_loads: bool
    open_phases: Mapping[str, str]
    """Of the open devices that are still closed on other phases."""
    phase_style: PhaseStyle

    @property
    def end_s(self) -> float:
        return self.steps[-1].end_s

    @property
    def open_text(self) -> str:
        phases = {name: f" ({phase_name(phases, self.phase_style)})" for name, phases in self.open_phases.items()}
        return ", ".join(name + phases.get(name, "") for name in self.open_devices)

    @property
    def summary(self) -> str:
        parts = [tr(OUTCOME_NAMES[self.outcome]) + "."]
        if self.cleared_s == 0 and len(self.events) <= 1:
            parts.append(tr("No fault had a supply."))
        elif self.cleared_s is not None:
            parts.append(tr("The fault current stopped at {time} s.", time=number(self.cleared_s, 3)))
        if self.open_devices:
            parts.append(tr("Open: {names}.", names=self.open_text))
        if self.cleared_s is None and self.open_phases:
            parts.append(tr("The other phases feed {amps} A back.", amps=figures(self.steps[-1].fault_a)))
        if self.lost_loads:
            parts.append(tr("Load lost: {mw} MW.", mw=round(self.lost_mw, 3)))
        elif self.study_has_loads:
            parts.append(tr("No load is lost."))
        return " ".join(parts)

    def step_at(self, time_s: float) -> SequenceStep:
        return next((step for step in self.steps if time_s < step.end_s), self.steps[-1])

    def to_json(self) -> dict[str, Any]:
        """One entry of `faultdesk sequence --json`."""
        return {
            "id": self.case.id,
            "outcome": self.outcome,
            "cleared_s": self.cleared_s,
            "open": list(self.open_devices),
            "open_phases": dict(self.open_phases),
            "load_lost_mw": self.lost_mw,
            "events": [
                {"time_s": event.time_s, "kind": event.kind, "device": event.device or None, "text": event.text}
                for event in self.events
            ],
        }
