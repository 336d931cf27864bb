"""Steps through time, solving again after each opening and reclosing."""

import math
from dataclasses import dataclass

from faultdesk.i18n import msg, tr, tr_count
from faultdesk.model.cases import Case, Fault
from faultdesk.model.checks import check_case
from faultdesk.model.devices.kinds import Overcurrent, Recloser, Sectionaliser
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.problems import raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.response import readings
from faultdesk.protection.findings import figures
from faultdesk.protection.load_currents import running_loads
from faultdesk.protection.sequence.operation import OUTCOME_NAMES, Event, EventKind, Operation, Outcome, SequenceStep
from faultdesk.protection.sequence.timing import FuseHeat, StageTimers
from faultdesk.solver.phasors import Floats
from faultdesk.solver.results import CaseResult
from faultdesk.solver.solve import solver_for

__all__ = ["OUTCOME_NAMES", "Event", "Operation", "Outcome", "SequenceStep", "operate"]

# Reclosers that reset during each other's dead times would go on for ever.
_MOST_STEPS = 1000
_SAME_TIME_S = 1e-9

_TRIP_TEXTS = {
    "phase": msg("“{name}” trips on phase stage {stage}, at {amps} A."),
    "earth": msg("“{name}” trips on earth stage {stage}, at {amps} A."),
    "negative": msg("“{name}” trips on negative-sequence stage {stage}, at {amps} A."),
    "phase_fast": msg("“{name}” trips on fast phase stage {stage}, at {amps} A."),
    "earth_fast": msg("“{name}” trips on fast earth stage {stage}, at {amps} A."),
}


def operate(study: Study, case: Case, progress: Progress = no_progress) -> Operation:
    """Every device opens all three phases. A temporary short circuit goes out as soon as it has no supply."""
    sequence = _Sequence(study, case)
    for count in range(_MOST_STEPS):
        progress(count / (count + 10))
        if not sequence.step():
            return sequence.finish(settled=True)
    return sequence.finish(settled=False)


@dataclass
class _Counter:
    device: Sectionaliser
    count: int = 0
    armed: bool = False
    counted_at_s: float = 0.0


class _Sequence:
    def __init__(self, study: Study, case: Case) -> None:
        self.solver = solver_for(study)
        raise_errors([*check_devices(study), *check_case(study, case)])
        self.study, self.case = study, case
        self.graph = NetworkGraph(study)
        self.now_s = 0.0
        self.faults = case.faults
        self.switching = dict(case.switching)
        self.live = self.first_live = self.graph.energised(self.switching)
        self.relays = {item.id: StageTimers(study, item) for item in study.devices if isinstance(item, Overcurrent)}
        self.fuses = {item.id: FuseHeat(study, item) for item in study.fuses}
        self.counters = [_Counter(item) for item in study.sectionalisers]
        self.opening_at: dict[str, float] = {}
        self.closing_at: dict[str, float] = {}
        self.opened: list[str] = []
        self.stuck: set[str] = set()
        self.events: list[Event] = []
        self.steps: list[SequenceStep] = []
        self.fed_until_s = 0.0
        self._solved: CaseResult | None = None
        if case.faults:
            self._note("fault", "", tr("The fault begins."))

    def step(self) -> bool:
        """Run on to the next thing that happens. False if nothing more will."""
        result = self._observe()
        timing = [timer for timer in self._timers() if self._is_free(timer.device.id)]
        due_s = [at_s - self.now_s for at_s in (*self.opening_at.values(), *self.closing_at.values())]
        span_s = max(0.0, min((*due_s, *(timer.remaining_s for timer in timing)), default=math.inf))
        if math.isinf(span_s):
            return False
        finishing = [timer for timer in timing if timer.remaining_s <= span_s + _SAME_TIME_S]
        before = self._travel()
        moving = tuple(timer.snapshot() for timer in self._timers() if timer.travel or timer.remaining_s < math.inf)
        self._reset_reclosers(span_s)
        for timer in self._timers():
            timer.advance(span_s)
        if span_s > _SAME_TIME_S:
            self.steps.append(SequenceStep(self.now_s, self.now_s + span_s, result, before, self._travel(), moving))
        self.now_s += span_s
        if any(map(self._is_fed, self.faults)):
            self.fed_until_s = self.now_s
        for timer in finishing:
            if isinstance(timer, FuseHeat):
                self._finish_fuse(timer)
            else:
                self._trip(timer)
        self._move_breakers()
        return True

    def _timers(self) -> list[StageTimers | FuseHeat]:
        return [*self.relays.values(), *self.fuses.values()]

    def _travel(self) -> dict[str, float]:
        return {timer.device.id: timer.travel for timer in self._timers()}

    def _is_free(self, name: str) -> bool:
        return name not in self.opening_at and name not in self.opened and name not in self.stuck

    def _is_fed(self, fault: Fault) -> bool:
        return not self.live.isdisjoint((fault.branch,) if fault.type == "open" else fault.places)

    def _note(self, kind: EventKind, name: str, text: str, time_s: float | None = None) -> None:
        self.events.append(Event(self.now_s if time_s is None else time_s, kind, name, text))

    def _observe(self) -> CaseResult:
        """Solve the present state, unless that is done, and show each device its current."""
        if self._solved is None:
            self.live = self.graph.energised(self.switching)
            self._put_out_faults()
            self._count_interruptions()
            now = self.case.model_copy(update={"faults": self.faults, "switching": dict(self.switching)})
            self._solved = self.solver.solve(now)
            devices = self.study.devices
            seen = dict(zip((item.id for item in devices), readings(self.study, devices, self._solved), strict=True))
            for timer in self._timers():
                timer.see(seen[timer.device.id])
            for counter in self.counters:
                counter.armed = _arms(counter.device, seen[counter.device.id])
        return self._solved

    def _put_out_faults(self) -> None:
        if self.case.temporary and self.opened:
            # A broken conductor does not mend itself.
            kept = tuple(fault for fault in self.faults if fault.type in ("open", "broken") or self._is_fed(fault))
            if len(kept) < len(self.faults):
                self._note("fault_out", "", tr("The temporary fault goes out."))
            self.faults = kept

    def _count_interruptions(self) -> None:
        """A sectionaliser counts when fault current is followed by no voltage."""
        for counter in self.counters:
            device = counter.device
            if counter.armed and device.bus not in self.live and self._is_free(device.id):
                counter.count = counter.count + 1 if self.now_s - counter.counted_at_s <= device.reset_s else 1
                counter.counted_at_s = self.now_s
                text = tr(
                    "“{name}” counts {count} of {counts}.", name=device.id, count=counter.count, counts=device.counts
                )
                self._note("count", device.id, text)
                if counter.count >= device.counts:
                    self._open(device.id, "open", tr("“{name}” opens.", name=device.id))

    def _reset_reclosers(self, span_s: float) -> None:
        for name, timer in self.relays.items():
            device = timer.device
            if isinstance(device, Recloser) and timer.trips:
                quiet = self._is_free(name) and math.isinf(timer.remaining_s)
                timer.quiet_s = timer.quiet_s + span_s if quiet else 0.0
                if timer.quiet_s >= device.reset_s:
                    at_s = self.now_s + span_s - (timer.quiet_s - device.reset_s)
                    self._note("reset", name, tr("“{name}” resets its sequence.", name=name), at_s)
                    timer.trips = 0

    def _trip(self, timer: StageTimers) -> None:
        field, index, amps = timer.first_to_trip()
        name = timer.device.id
        self._note("trip", name, tr(_TRIP_TEXTS[field], name=name, stage=index + 1, amps=figures(amps)))
        self.opening_at[name] = self.now_s + timer.device.breaker_s

    def _finish_fuse(self, heat: FuseHeat) -> None:
        name = heat.device.id
        if heat.melted:
            self._open(name, "blow", tr("“{name}” has blown.", name=name))
        else:
            heat.melted = True
            self._note("melt", name, tr("“{name}” starts to melt, at {amps} A.", name=name, amps=figures(heat.amps)))

    def _open(self, name: str, kind: EventKind, text: str) -> bool:
        if name in self.case.failed_breakers:
            self.stuck.add(name)
            self._note("breaker_failed", name, tr("“{name}” fails to open.", name=name))
            return False
        self.switching[name] = False
        self.opened.append(name)
        self._solved = None
        self._note(kind, name, text)
        return True

    def _move_breakers(self) -> None:
        for name in self._take_due(self.opening_at):
            timer = self.relays[name]
            if self._open(name, "open", tr("“{name}” opens.", name=name)) and isinstance(timer.device, Recloser):
                timer.trips += 1
                if timer.trips < timer.device.shots:
                    self.closing_at[name] = self.now_s + timer.device.dead_time_s(timer.trips)
                else:
                    self._note(
                        "lockout",
                        name,
                        tr_count(
                            "“{name}” locks out after {count} trip.",
                            "“{name}” locks out after {count} trips.",
                            name=name,
                            count=timer.trips,
                        ),
                    )
        for name in self._take_due(self.closing_at):
            self.switching[name] = True
            self.opened.remove(name)
            self.relays[name].start_anew()
            self._solved = None
            self._note("reclose", name, tr("“{name}” recloses.", name=name))

    def _take_due(self, times_s: dict[str, float]) -> list[str]:
        due = [name for name, at_s in times_s.items() if at_s <= self.now_s + _SAME_TIME_S]
        for name in due:
            del times_s[name]
        return due

    def finish(self, settled: bool) -> Operation:
        result, travel = self._observe(), self._travel()
        live = self.graph.energised(self.switching)
        cleared = settled and not any(map(self._is_fed, self.faults))
        lost = self.first_live - live
        powers = {load.id: complex(load.mw, load.mvar) for load in running_loads(self.study) if load.id in lost}
        return Operation(
            self.case,
            tuple(sorted(self.events, key=lambda event: event.time_s)),
            (*self.steps, SequenceStep(self.now_s, self.now_s, result, travel, travel)),
            "not_cleared" if not cleared else "locked_out" if self.opened else "restored",
            self.fed_until_s if cleared else None,
            tuple(self.opened),
            tuple(powers),
            sum((power.real for power in powers.values()), 0.0),
            sum((power.imag for power in powers.values()), 0.0),
            bool(running_loads(self.study)),
        )


def _arms(device: Sectionaliser, seen: Floats) -> bool:
    return bool(seen[0] > device.pickup_a or seen[1] > (device.earth_pickup_a or math.inf))
