"""What each device remembers from one step of a sequence to the next: travel, heat and counts."""

import math
from copy import copy
from dataclasses import dataclass

from faultdesk.model.devices.kinds import STAGE_FIELDS, Fuse, Overcurrent, Recloser, Stage
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import inverse_reset_time, stage_times
from faultdesk.protection.devices.fuses import clearing_times, melting_times
from faultdesk.protection.devices.measuring import COLUMNS
from faultdesk.solver.phasors import Floats


@dataclass
class _StageTimer:
    field: str
    index: int
    stage: Stage
    travel: float = 0.0
    idle_s: float = 0.0
    amps: float = 0.0
    time_s: float = math.inf
    """From no travel to a trip, at the present current."""

    def advance(self, span_s: float) -> None:
        if math.isfinite(self.time_s):
            self.travel = min(1.0, self.travel + span_s / self.time_s) if self.time_s else 1.0
            self.idle_s = 0.0
            return
        self.idle_s += span_s
        if self.stage.reset == "inverse":
            self.travel = max(0.0, self.travel - span_s / inverse_reset_time(self.stage, self.amps))
        elif self.idle_s >= (self.stage.reset_s or 0.0):
            self.travel = 0.0


class StageTimers:
    """A relay's or recloser's stages. Each travels at the rate of its present time, and resets by its own rule."""

    def __init__(self, study: Study, device: Overcurrent) -> None:
        self._study, self.device = study, device
        self._timers = [
            _StageTimer(field, index, stage)
            for field, stages in device.stage_lists.items()
            for index, stage in enumerate(stages)
        ]
        self.trips = 0
        self.quiet_s = 0.0
        """How long it has been closed without picking up."""

    def see(self, seen: Floats) -> None:
        on_fast = isinstance(self.device, Recloser) and self.trips < self.device.fast_shots
        for timer in self._timers:
            timer.amps = float(seen[COLUMNS[STAGE_FIELDS[timer.field]]])
            active = timer.amps > timer.stage.pickup_a and (on_fast or not timer.field.endswith("_fast"))
            timer.time_s = float(stage_times(self._study, timer.stage, timer.amps)) if active else math.inf

    def _running(self) -> list[_StageTimer]:
        return [timer for timer in self._timers if math.isfinite(timer.time_s)]

    @property
    def remaining_s(self) -> float:
        return min(((1 - timer.travel) * timer.time_s for timer in self._running()), default=math.inf)

    @property
    def travel(self) -> float:
        return max((timer.travel for timer in self._timers), default=0.0)

    def advance(self, span_s: float) -> None:
        for timer in self._timers:
            timer.advance(span_s)

    def snapshot(self) -> "StageTimers":
        twin = copy(self)
        twin._timers = [copy(timer) for timer in self._timers]
        return twin

    def first_to_trip(self) -> tuple[str, int, float]:
        """The field, index and current of the stage that has travelled furthest."""
        timer = max(self._running(), key=lambda timer: timer.travel)
        return timer.field, timer.index, timer.amps

    def start_anew(self) -> None:
        """A recloser times each shot from nothing."""
        for timer in self._timers:
            timer.travel = 0.0


class FuseHeat:
    """Heat builds along the melting curve and decays between shots. The current stops on the clearing curve."""

    def __init__(self, study: Study, device: Fuse) -> None:
        self._study, self.device = study, device
        self.travel = 0.0
        self.amps = 0.0
        self.melted = False
        self._cleared_share = 0.0
        self._melting_s = self._clearing_s = math.inf

    def see(self, seen: Floats) -> None:
        self.amps = float(seen[COLUMNS["phase"]])
        self._melting_s = float(melting_times(self._study, self.device, self.amps))
        self._clearing_s = float(clearing_times(self._study, self.device, self.amps))

    @property
    def remaining_s(self) -> float:
        """Until it melts, or once melted until it clears. A melted fuse without fault current is simply open."""
        if not self.melted:
            return (1 - self.travel) * self._melting_s if math.isfinite(self._melting_s) else math.inf
        if math.isinf(self._melting_s):
            return 0.0
        return max(0.0, 1 - self._cleared_share) * self._clearing_s if math.isfinite(self._clearing_s) else math.inf

    def snapshot(self) -> "FuseHeat":
        return copy(self)

    def advance(self, span_s: float) -> None:
        if math.isfinite(self._melting_s):
            self.travel = min(1.0, self.travel + span_s / self._melting_s)
            self._cleared_share += span_s / self._clearing_s
        elif not self.melted:
            cooled = math.exp(-span_s / self.device.cooling_s)
            self.travel *= cooled
            self._cleared_share *= cooled
