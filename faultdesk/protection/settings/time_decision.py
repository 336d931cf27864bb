"""One stage's multiplier or delay, with everything that bears on it."""

from dataclasses import dataclass, field

import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.protection.check.margin_remedies import SLOW_FUSE_S
from faultdesk.protection.check.remedies import multiplier_text
from faultdesk.protection.devices.elements import StageElement
from faultdesk.protection.devices.ranges import delay_on_step, tms_on_step
from faultdesk.protection.settings.demands import Demand, Limit, Waiver
from faultdesk.protection.settings.stages import FaultCurrent, StageKey
from faultdesk.protection.sweep.margins import settings_for

# A demand this much above a setting is rounding error.
SLACK = 1 + 1e-7


@dataclass(frozen=True)
class LeastTime:
    """A current that a stage must carry for some time without tripping."""

    amps: float
    time_s: float
    cause: str
    """In words."""


@dataclass
class TimeDecision:
    key: StageKey
    element: StageElement
    """As it was before."""
    largest: FaultCurrent | None = None
    """In its own zone, where the fastest time holds."""
    own_zone: float = 0.0
    """The setting that the fastest time needs, not yet on its step."""
    least_time: LeastTime | None = None
    rides_through: float = 0.0
    demand: Demand | None = None
    limit: Limit | None = None
    cap: float = np.inf
    setting: float = 0.0
    """The multiplier, or a definite-time stage's delay."""
    waivers: set[Waiver] = field(default_factory=set)
    by_rule: bool = False
    """Set by a utility's rule. `largest` is then the rule's current, and `own_time_s` its time there."""
    own_time_s: float | None = None

    @property
    def is_fixed(self) -> bool:
        return self.by_rule or self.element.device.locked

    @property
    def old(self) -> float | None:
        stage = self.element.stage
        return stage.tms if stage.is_inverse else stage.delay_s

    @property
    def values(self) -> dict[str, float]:
        """For its stage."""
        return {"tms" if self.element.stage.is_inverse else "delay_s": self.setting}

    def on_step(self, value: float, up: bool = True) -> float:
        device, stage = self.element.device, self.element.stage
        return (tms_on_step if stage.is_inverse else delay_on_step)(device, stage, value, "up" if up else "down")

    @property
    def least(self) -> float:
        """A delay is only ever raised, and a locked stage stays as it is."""
        if self.is_fixed:
            return 1.0 if self.old is None else self.old
        wanted = max(self.own_zone, self.rides_through)
        return (
            self.on_step(wanted)
            if self.element.stage.is_inverse
            else max(self.old or 0.0, wanted and self.on_step(wanted))
        )

    @property
    def wanted(self) -> float:
        needs_more = self.demand and self.demand.setting > self.least * SLACK and not self.is_fixed
        return self.on_step(self.demand.setting) if self.demand and needs_more else self.least

    @property
    def is_unmet(self) -> bool:
        return self.demand is not None and self.demand.setting > self.setting * SLACK

    @property
    def is_by_margin(self) -> bool:
        return self.demand is not None and self.demand.setting > max(
            self.own_zone, self.rides_through, 0.999 * self.on_step(0)
        )

    @property
    def needed_text(self) -> str:
        """What its demand asks, as the relay's dial has it."""
        needed = self.demand.setting if self.demand else self.setting
        on_dial = self.element.stage.is_inverse and self.element.device.model
        return multiplier_text(self.element, float(f"{needed:.3g}")) if on_dial else figures(needed)

    @property
    def slow_fuse_note(self) -> str:
        """Where it keeps its margin, but only by being slow for its own faults too."""
        demand = self.demand
        if (
            not (demand and demand.behind_fuse and demand.primary_s > SLOW_FUSE_S and self.is_by_margin)
            or self.is_unmet
        ):
            return ""
        return tr(
            "It waits for “{fuse}”, which takes {time} s for a {fault}, so it is slow in its own zone too. "
            "A smaller fuse would let it be quicker.",
            fuse=demand.primary,
            time=figures(demand.primary_s),
            fault=demand.where,
        )

    @property
    def reason(self) -> str:
        if self.by_rule and self.largest:
            return tr("The utility's rule: {time} s at {current}.", time=self.own_time_s, current=self.largest.where)
        if self.by_rule:
            return tr("The utility's rule.")
        if self.limit and self.setting < self.wanted:
            if self.limit.protects:
                return tr("No slower, or a {fault} damages “{name}”.", fault=self.limit.where, name=self.limit.protects)
            return tr("No slower, or a {fault} outlasts the longest time.", fault=self.limit.where)
        if self.demand and self.is_by_margin and (self.element.stage.is_inverse or self.setting != self.old):
            return tr(
                "The margin over “{primary}”, for a {fault}.", primary=self.demand.primary, fault=self.demand.where
            )
        if self.least_time and self.rides_through > self.own_zone:
            return tr("To ride through {cause}.", cause=self.least_time.cause)
        if not self.element.stage.is_inverse:
            return tr("Its delay is long enough.")
        if self.largest and self.own_zone > self.on_step(0):
            return tr("The fastest time, for a {fault}.", fault=self.largest.where)
        return tr("The smallest multiplier in its range.")


def setting_at(element: StageElement, amps: float, time_s: float) -> float:
    """Zero if it does not operate at that current."""
    at = np.array([amps])
    return float(settings_for(element, at, np.array([time_s]))[0]) if element.times_at(at)[0] < np.inf else 0.0
