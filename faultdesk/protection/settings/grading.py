"""Sets the smallest multipliers that keep every margin and the fastest time, in all the switching states at once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, held_at, no_progress
from faultdesk.protection.check.evidence import named
from faultdesk.protection.check.selectivity import SLOW_FUSE_S
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.elements import StageElement
from faultdesk.protection.devices.ranges import delay_on_step, tms_on_step
from faultdesk.protection.settings.demands import Demand, GradedSweep, Limit, Waiver
from faultdesk.protection.settings.stages import FaultCurrent, StageKey, key_of, with_stage_values
from faultdesk.protection.settings.zone_currents import stage_currents
from faultdesk.protection.sweep.margins import settings_for
from faultdesk.protection.sweep.refinement import refined
from faultdesk.protection.sweep.states import switching_states
from faultdesk.protection.sweep.sweep import Sweep, switched_networks
from faultdesk.protection.sweep.trials import Trials

# Devices that back each other up round a loop either settle well within this, or never do.
_MOST_ROUNDS = 80
_ONLY_RISING_FROM = 12
_MOST_ATTEMPTS = 8
# A demand this much above a setting is rounding error.
_SLACK = 1 + 1e-7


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

    @property
    def old(self) -> float | None:
        stage = self.element.stage
        return stage.tms if stage.is_inverse else stage.delay_s

    def on_step(self, value: float, up: bool = True) -> float:
        device, stage = self.element.device, self.element.stage
        return (tms_on_step if stage.is_inverse else delay_on_step)(device, stage, value, "up" if up else "down")

    @property
    def least(self) -> float:
        """A delay is only ever raised, and a locked stage stays as it is."""
        if self.element.device.locked:
            return self.old or 1.0
        wanted = max(self.own_zone, self.rides_through)
        return (
            self.on_step(wanted)
            if self.element.stage.is_inverse
            else max(self.old or 0.0, wanted and self.on_step(wanted))
        )

    @property
    def wanted(self) -> float:
        needs_more = self.demand and self.demand.setting > self.least * _SLACK and not self.element.device.locked
        return self.on_step(self.demand.setting) if self.demand and needs_more else self.least

    @property
    def is_unmet(self) -> bool:
        return self.demand is not None and self.demand.setting > self.setting * _SLACK

    @property
    def is_by_margin(self) -> bool:
        return self.demand is not None and self.demand.setting > max(
            self.own_zone, self.rides_through, 0.999 * self.on_step(0)
        )

    @property
    def reason(self) -> str:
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


@dataclass(frozen=True)
class Grading:
    study: Study
    decisions: Mapping[StageKey, TimeDecision]
    """Of every stage that was graded, changed or not."""
    conflicts: tuple[str, ...]
    """Where a multiplier is what cannot be met."""
    warnings: tuple[Problem, ...]


def grade(
    study: Study, progress: Progress = no_progress, least_times: Mapping[StageKey, Sequence[LeastTime]] | None = None
) -> Grading:
    """Pickups, fast curves and locked devices stay as they are.

    The settings flow gives `least_times`. Delays and negative-sequence stages are then graded too, and nothing is set
    so slow that equipment is damaged.
    """
    raise_errors(problem for problem in check_devices(study) if problem.code != "no-tms")
    grader = _Grader(study, progress, least_times)
    for _ in range(_MOST_ATTEMPTS):
        grader.settle()
        if not grader.waive() and not grader.refine():
            break
    graded = grader.study_now()
    raise_errors(check_devices(graded))
    free = {key: item for key, item in grader.decisions.items() if not item.element.device.locked}
    return Grading(graded, free, tuple(dict.fromkeys(grader.conflicts())), grader.warnings)


class _Grader:
    def __init__(
        self, study: Study, progress: Progress, least_times: Mapping[StageKey, Sequence[LeastTime]] | None
    ) -> None:
        self._study, self._progress, self._in_flow = study, progress, least_times is not None
        self.decisions: dict[StageKey, TimeDecision] = {}
        self.warnings: tuple[Problem, ...] = ()
        self._loops: list[list[str]] = []
        swept: list[tuple[Sweep, Trials]] = []
        for network in switched_networks(study, switching_states(study), lambda *_: None):
            swept += [(sweep, sweep.trials(network.places)) for sweep in network.sweeps(held_at(progress, 0.2))]
        for sweep, trials in swept:
            for currents in stage_currents(sweep, trials):
                if self._is_graded(element := currents.element):
                    decision = self.decisions.setdefault(key_of(element), TimeDecision(key_of(element), element))
                    self._keep_fastest_time(decision, currents.largest_own())
            if sweep.lacks_data:
                self._without_earth_faults(sweep)
        for key, decision in self.decisions.items():
            for least in (least_times or {}).get(key, ()):
                if (setting := _setting_at(decision.element, least.amps, least.time_s)) > decision.rides_through:
                    decision.least_time, decision.rides_through = least, setting
        self._start_again()
        self._quickest = self.study_now()
        self._sweeps = [self._graded_sweep(sweep, trials, self._quickest) for sweep, trials in swept]
        self._is_refined = False

    def _is_graded(self, element: StageElement) -> bool:
        if self._in_flow:
            return not (element.fast or element.is_high_set or element.stage.curve == "instantaneous")
        return element.stage.is_inverse and element.field in ("phase", "earth")

    def _keep_fastest_time(self, decision: TimeDecision, largest: FaultCurrent | None) -> None:
        known_a = decision.largest.amps * _SLACK if decision.largest else 0.0
        if largest and decision.element.stage.is_inverse and largest.amps > known_a:
            decision.largest = largest
            decision.own_zone = _setting_at(decision.element, largest.amps, self._study.protection.fastest_s)

    def _without_earth_faults(self, sweep: Sweep) -> None:
        lacking = sweep.network.solver.network(sweep.conditions)[0].lacking.values()
        if any(item.element.quantity == "earth" and not item.element.device.locked for item in self.decisions.values()):
            message = tr("Earth stages cannot be set without its zero-sequence data. Fill in this field.")
            raise StudyError(
                Problem("no-zero-sequence", message, *entry) for entries in lacking for entry in entries[:20]
            )
        message = tr("Zero-sequence data is missing, so some earth faults were left out.")
        self.warnings = (Problem("no-earth-faults", message, severity="warning"),)

    def _graded_sweep(self, sweep: Sweep, trials: Trials, study: Study) -> GradedSweep:
        scheme = sweep.network.scheme_of(study)
        trials, history = refined(sweep, scheme, trials)
        if study is not self._quickest:
            scheme = sweep.network.scheme_of(self._quickest)
            history = GradedSweep.played(sweep, trials, scheme)[1]
        return GradedSweep(sweep, trials, history, scheme)

    def study_now(self) -> Study:
        values = {
            key: {"tms" if item.element.stage.is_inverse else "delay_s": item.setting}
            for key, item in self.decisions.items()
            if not item.element.device.locked and item.setting != item.old
        }
        return with_stage_values(self._study, values)

    def _start_again(self) -> None:
        for item in self.decisions.values():
            item.setting, item.cap, item.limit, item.demand = item.least, np.inf, None, None

    def settle(self) -> None:
        """Play all the faults, give each stage what they ask of it, and go round until nothing changes."""
        waivers = {key: item.waivers for key, item in self.decisions.items()}
        for count in range(_MOST_ROUNDS):
            self._progress(0.3 + 0.7 * count / (count + 4))
            study = self.study_now()
            demands: dict[StageKey, Demand] = {}
            for graded in self._sweeps:
                scheme = graded.sweep.network.scheme_of(study)
                player, history = GradedSweep.played(graded.sweep, graded.trials, scheme)
                for key, demand in graded.demands(player, history, waivers):
                    if key not in demands or demand.setting > demands[key].setting * _SLACK:
                        demands[key] = demand
                for key, limit in graded.limits(scheme, history, self._in_flow):
                    self._cap(self.decisions.get(key), limit)
            before = [item.setting for item in self.decisions.values()]
            for key, item in self.decisions.items():
                item.demand = demands.get(key)
                item.setting = min(item.cap, max(item.wanted, item.setting * (count >= _ONLY_RISING_FROM)))
            if before == [item.setting for item in self.decisions.values()]:
                return

    def _cap(self, item: TimeDecision | None, limit: Limit) -> None:
        if item and not item.element.device.locked:
            # Safety comes before the fastest time, but nothing is gained by tripping on a motor's start.
            lowest = item.on_step(item.rides_through) if self._in_flow and item.element.stage.is_inverse else item.least
            cap = max(lowest, item.on_step(min(limit.setting, item.setting * (1 - 1e-4)), up=False))
            if cap < item.cap:
                item.cap, item.limit = cap, limit

    def _chain(self, item: TimeDecision) -> tuple[list[TimeDecision], int | None]:
        """The stage, the one that it waits for, and so on. If that leads round a loop, where the loop starts."""
        chain = [item]
        while (demand := chain[-1].demand) and (chain[-1].is_by_margin or chain[-1] is item):
            ahead = self.decisions.get(demand.primary_stage) if demand.primary_stage else None
            if ahead is None or ahead.element.device.locked or not ahead.is_by_margin:
                break
            if any(ahead is known for known in chain):
                return chain, [known.key for known in chain].index(ahead.key)
            chain.append(ahead)
        return chain, None

    def waive(self) -> bool:
        """Where a demand cannot be met, give up the margins at its root that matter least. False if there are none."""
        new: list[tuple[TimeDecision, Waiver]] = []
        for unmet in (item for item in self.decisions.values() if item.is_unmet):
            chain, loop = self._chain(unmet)
            demands = [(item, item.demand) for item in chain if item.demand]
            found: list[tuple[TimeDecision, Waiver]] = [
                (item, "like_elements") for item, d in demands if d.by_like_element
            ]
            found = found or [(item, "back_feeds") for item, d in demands if d.is_back_feed]
            found = found or [
                (item, "slow_fuses") for item, d in demands if d.behind_fuse and d.primary_s > SLOW_FUSE_S
            ]
            if not found and loop is not None:
                self._loops.append(sorted({item.key.device for item in chain[loop:]}))
                members = {item.key.device for item in chain}
                in_loop = [item for item in self.decisions.values() if item.key.device in members]
                waiver: Waiver = (
                    "sideways" if all("looking_back" in item.waivers for item in chain[loop:]) else "looking_back"
                )
                found = [(item, waiver) for item in in_loop]
            new += [(item, waiver) for item, waiver in found if waiver not in item.waivers]
        for item, waiver in new:
            item.waivers.add(waiver)
        if new:
            self._start_again()
        return bool(new)

    def refine(self) -> bool:
        """Search the lines again under the new settings, once. Whether that found more faults to try."""
        if self._is_refined:
            return False
        self._is_refined, study, before = True, self.study_now(), sum(len(item.trials) for item in self._sweeps)
        self._sweeps = [self._graded_sweep(item.sweep, item.trials, study) for item in self._sweeps]
        return sum(len(item.trials) for item in self._sweeps) > before

    def conflicts(self) -> Iterator[str]:
        for names in self._loops[:1]:
            yield tr(
                "{names} back each other up in a loop, so no multipliers work. Make the loop's relays directional.",
                names=named(names),
            )
        for item in self.decisions.values():
            values = {"device": item.key.device, "stage": item.element.name}
            if item.demand and item.is_unmet:
                text = tr(
                    "“{device}” ({stage}) needs {needed} to stay behind “{primary}” for a {fault}.",
                    needed=figures(item.demand.setting),
                    primary=item.demand.primary,
                    fault=item.demand.where,
                    **values,
                )
                if item.element.device.locked:
                    yield f"{text} {tr('It is locked. Unlock it, or speed the other up.')}"
                elif item.limit and item.setting < item.wanted:
                    yield f"{text} {item.reason} {tr('Use a smaller margin, or high-sets.')}"
                else:
                    yield f"{text} {tr('Its range ends before that. Raise its pickup, or choose a flatter curve.')}"
            elif item.largest and not item.element.device.locked and item.own_zone > item.least * _SLACK:
                yield tr(
                    "“{device}” takes only {time} s at its largest multiplier, for a {fault}. "
                    "Raise its pickup or choose a flatter curve.",
                    device=item.key.device,
                    time=figures(self._study.protection.fastest_s * item.setting / item.own_zone),
                    fault=item.largest.where,
                )


def _setting_at(element: StageElement, amps: float, time_s: float) -> float:
    """Zero if it does not operate at that current."""
    at = np.array([amps])
    return float(settings_for(element, at, np.array([time_s]))[0]) if element.times_at(at)[0] < np.inf else 0.0
