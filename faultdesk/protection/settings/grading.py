"""Sets the smallest multipliers that keep every margin and the fastest time, in all the switching states at once."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, held_at, no_progress
from faultdesk.protection.check.evidence import grouped, named
from faultdesk.protection.check.margin_remedies import SLOW_FUSE_S
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.elements import StageElement
from faultdesk.protection.sequence.memory import row_keys
from faultdesk.protection.settings.demands import Demand, GradedSweep, Limit, Waiver
from faultdesk.protection.settings.stages import FaultCurrent, StageKey, key_of, with_stage_values
from faultdesk.protection.settings.time_decision import SLACK, LeastTime, TimeDecision, setting_at
from faultdesk.protection.settings.utility import ruled_stages
from faultdesk.protection.settings.zone_currents import stage_currents
from faultdesk.protection.sweep.refinement import refined
from faultdesk.protection.sweep.states import switching_states
from faultdesk.protection.sweep.sweep import Sweep, switched_networks
from faultdesk.protection.sweep.trials import Trials
from faultdesk.solver.indexing import distinct

# Devices that back each other up round a loop either settle well within this, or never do.
_MOST_ROUNDS = 80
_ONLY_RISING_FROM = 12
_MOST_ATTEMPTS = 12
_MANY_TRIALS = 3000


@dataclass(frozen=True)
class Grading:
    study: Study
    decisions: Mapping[StageKey, TimeDecision]
    """Of every stage that was graded, changed or not."""
    conflicts: tuple[str, ...]
    """Where a multiplier is what cannot be met."""
    warnings: tuple[Problem, ...]


def grade(
    study: Study,
    progress: Progress = no_progress,
    least_times: Mapping[StageKey, Sequence[LeastTime]] | None = None,
    by_rule: Collection[StageKey] | None = None,
) -> Grading:
    """Pickups, fast curves, locked devices and the stages that a utility's rules set stay as they are.

    The settings flow gives `least_times`. Delays and negative-sequence stages are then graded too, and nothing is set
    so slow that equipment is damaged.
    """
    raise_errors(problem for problem in check_devices(study) if problem.code != "no-tms")
    by_rule = {item.key for item in ruled_stages(study)} if by_rule is None else by_rule
    grader = _Grader(study, progress, least_times, by_rule)
    grader.settle()
    for _ in range(_MOST_ATTEMPTS):
        if not grader.waive() and not grader.refine():
            break
        grader.settle()
    graded = grader.study_now()
    raise_errors(check_devices(graded))
    free = {key: item for key, item in grader.decisions.items() if not item.is_fixed}
    return Grading(graded, free, tuple(dict.fromkeys(grader.conflicts())), grader.warnings)


def _few_of(sweep: Sweep, trials: Trials) -> Trials:
    """Of many, the strongest and the weakest of each kind in each section. They settle nearly every setting."""
    if len(trials) <= _MANY_TRIALS:
        return trials
    places = trials.places
    groups = grouped(row_keys(places.section, 2 * places.faults.kind + places.needs_unit_protection), trials.fault_a)
    return sweep.trials(places.take(distinct(np.array([group[[0, -1]] for group in groups]))))


class _Grader:
    def __init__(
        self,
        study: Study,
        progress: Progress,
        least_times: Mapping[StageKey, Sequence[LeastTime]] | None,
        by_rule: Collection[StageKey],
    ) -> None:
        self._study, self._progress, self._in_flow = study, progress, least_times is not None
        self.decisions: dict[StageKey, TimeDecision] = {}
        self.warnings: tuple[Problem, ...] = ()
        self._loops: list[list[str]] = []
        self._two_way: set[str] = set()
        """Devices that no multipliers can grade in both directions. They are graded in the usual one."""
        swept: list[tuple[Sweep, Trials]] = []
        for network in switched_networks(study, switching_states(study), lambda *_: None):
            swept += [(sweep, sweep.trials(network.places)) for sweep in network.sweeps(held_at(progress, 0.2))]
        for sweep, trials in swept:
            for currents in stage_currents(sweep, trials):
                if self._is_graded(element := currents.element):
                    decision = self.decisions.setdefault(key_of(element), TimeDecision(key_of(element), element))
                    decision.by_rule = decision.key in by_rule and decision.old is not None
                    self._keep_fastest_time(decision, currents.largest_own())
        for sweep in (sweep for sweep, _ in swept if sweep.lacks_data):
            self._without_earth_faults(sweep)
        for key, decision in self.decisions.items():
            for least in (least_times or {}).get(key, ()):
                if (setting := setting_at(decision.element, least.amps, least.time_s)) > decision.rides_through:
                    decision.least_time, decision.rides_through = least, setting
            decision.setting = self._lowest(decision)
        self._useless_from = dict(self._slowest_settings())
        self._quickest = self.study_now()
        self._start_again()
        self._sweeps = [self._graded_sweep(sweep, _few_of(sweep, trials), self._quickest) for sweep, trials in swept]
        self._first_trials = [trials for _, trials in swept]
        self._refined_under: list[Study] = []

    def _is_graded(self, element: StageElement) -> bool:
        if self._in_flow:
            return not (element.fast or element.is_high_set or element.stage.curve == "instantaneous")
        return element.stage.is_inverse and element.field in ("phase", "earth")

    def _keep_fastest_time(self, decision: TimeDecision, largest: FaultCurrent | None) -> None:
        known_a = decision.largest.amps * SLACK if decision.largest else 0.0
        if largest and decision.element.stage.is_inverse and largest.amps > known_a:
            decision.largest = largest
            decision.own_zone = setting_at(decision.element, largest.amps, self._study.protection.fastest_s)

    def _slowest_settings(self) -> Iterator[tuple[StageKey, Limit]]:
        """At which even its largest fault takes the longest time. Beyond it another stage trips, and gets the blame."""
        longest_s = self._study.protection.longest_s
        for key, item in self.decisions.items():
            if item.largest and not item.is_fixed:
                setting = setting_at(item.element, item.largest.amps, longest_s)
                yield key, Limit(setting, longest_s, "", item.largest.where, False)

    def _without_earth_faults(self, sweep: Sweep) -> None:
        lacking = sweep.network.solver.network(sweep.conditions)[0].lacking.values()
        if self._in_flow:
            self.decisions = {key: item for key, item in self.decisions.items() if item.element.quantity != "earth"}
        elif any(item.element.quantity == "earth" and not item.is_fixed for item in self.decisions.values()):
            message = tr("Earth stages cannot be set without its zero-sequence data. Fill in this field.")
            raise StudyError(
                Problem("no-zero-sequence", message, *entry) for entries in lacking for entry in entries[:20]
            )
        message = tr("Zero-sequence data is missing, so some earth faults were left out.")
        self.warnings = (Problem("no-earth-faults", message, severity="warning"),)

    def _graded_sweep(self, sweep: Sweep, trials: Trials, study: Study, every_edge: bool = True) -> GradedSweep:
        scheme = sweep.network.scheme_of(study)
        trials, history = refined(sweep, scheme, trials, every_edge)
        if study is not self._quickest:
            scheme = sweep.network.scheme_of(self._quickest)
            history = GradedSweep.played(sweep, trials, scheme)[1]
        return GradedSweep(sweep, trials, history, scheme)

    def study_now(self) -> Study:
        values = {
            key: item.values for key, item in self.decisions.items() if not item.is_fixed and item.setting != item.old
        }
        return with_stage_values(self._study, values)

    def _start_again(self) -> None:
        for item in self.decisions.values():
            item.setting, item.demand = item.least, None
            self._lift_cap(item)

    def _lift_cap(self, item: TimeDecision) -> None:
        item.limit = self._useless_from.get(item.key)
        item.cap = max(item.least, item.on_step(item.limit.setting, up=False)) if item.limit else np.inf

    def settle(self) -> None:
        """Play all the faults, give each stage what they ask of it, and go round until nothing changes."""
        waivers = {key: item.waivers for key, item in self.decisions.items()}
        capped_under: dict[StageKey, Mapping[StageKey, float]] = {}
        may_lift = True
        for count in range(_MOST_ROUNDS):
            self._progress(0.3 + 0.7 * count / (count + 4))
            study = self.study_now()
            before = {key: item.setting for key, item in self.decisions.items()}
            demands: dict[StageKey, Demand] = {}
            for graded in self._sweeps:
                scheme = graded.sweep.network.scheme_of(study)
                player, history = GradedSweep.played(graded.sweep, graded.trials, scheme)
                for key, demand in graded.demands(player, history, waivers, self._two_way):
                    if key not in demands or demand.setting > demands[key].setting * SLACK:
                        demands[key] = demand
                for key, limit in graded.limits(scheme, history, self._in_flow, waivers):
                    if self._cap(self.decisions.get(key), limit):
                        capped_under[key] = before
            for key, item in self.decisions.items():
                item.demand = demands.get(key)
                item.setting = min(item.cap, max(item.wanted, item.setting * (count >= _ONLY_RISING_FROM)))
            if before == {key: item.setting for key, item in self.decisions.items()}:
                stale = [key for key, then in capped_under.items() if may_lift and self._is_stale(key, then)]
                if not stale:
                    return
                may_lift = False
                for key in stale:
                    self._lift_cap(self.decisions[key])

    def _is_stale(self, key: StageKey, then: Mapping[StageKey, float]) -> bool:
        """Whether a cap that costs a margin dates from a round in which another stage of its breaker overshot."""
        item = self.decisions[key]
        end = item.element.device.branch_end
        beside = (other for other in self.decisions.values() if other.element.device.branch_end == end)
        return item.is_unmet and any(other.setting < then[other.key] for other in beside if other is not item)

    def _lowest(self, item: TimeDecision) -> float:
        """Safety comes before the fastest time, but nothing is gained by tripping on a motor's start."""
        is_free = self._in_flow and item.element.stage.is_inverse and not item.is_fixed
        return item.on_step(item.rides_through) if is_free else item.least

    def _cap(self, item: TimeDecision | None, limit: Limit) -> bool:
        if item and not item.is_fixed:
            cap = max(self._lowest(item), item.on_step(min(limit.setting, item.setting * (1 - 1e-4)), up=False))
            if cap < item.cap:
                item.cap, item.limit = cap, limit
                return True
        return False

    def _chain(self, item: TimeDecision) -> tuple[list[TimeDecision], int | None]:
        """The stage, the one that it waits for, and so on. If that leads round a loop, where the loop starts."""
        chain = [item]
        while (demand := chain[-1].demand) and (chain[-1].is_by_margin or chain[-1] is item):
            ahead = self.decisions.get(demand.primary_stage) if demand.primary_stage else None
            if ahead is None or ahead.is_fixed or not ahead.is_by_margin:
                break
            if any(ahead is known for known in chain):
                return chain, [known.key for known in chain].index(ahead.key)
            chain.append(ahead)
        return chain, None

    def _keep_usual_directions(self) -> bool:
        """Stop waiting for the back-fed devices that make a demand impossible. Whether there were any more."""
        known = len(self._two_way)
        for chain, loop in (self._chain(item) for item in self.decisions.values() if item.is_unmet):
            for position, item in enumerate(chain):
                if item.demand and item.demand.primary_is_back_fed(loop is not None and position >= loop):
                    self._two_way.update((item.demand.primary, *(item.demand.back_fed if item.is_unmet else ())))
        return len(self._two_way) > known

    def waive(self) -> bool:
        """Where a demand cannot be met, give up the margins at its root that matter least. False if there are none."""
        if self._keep_usual_directions():
            self._start_again()
            return True
        new: list[tuple[TimeDecision, Waiver]] = []
        for unmet in (item for item in self.decisions.values() if item.is_unmet):
            chain, loop = self._chain(unmet)
            demands = [(item, item.demand) for item in chain if item.demand]
            longest_s = self._study.protection.longest_s
            found: list[tuple[TimeDecision, Waiver]] = [
                (item, "slow_elements" if d.primary_s >= longest_s else "like_elements")
                for item, d in demands
                if d.by_like_element
            ]
            found = found or [(item, "back_feeds") for item, d in demands if d.is_back_feed]
            found = found or [
                (item, "slow_fuses") for item, d in demands if d.behind_fuse and d.primary_s > SLOW_FUSE_S
            ]
            if not found and unmet.limit and unmet.limit.is_back_feed:
                found = [(unmet, "quick_back_feeds")]
            if not found and loop is not None:
                self._loops.append(sorted({item.key.device for item in chain[loop:]}))
                members = {item.key.device for item in chain[loop:]}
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
        """Search the lines again under the new settings. Whether that found more faults to try.

        A large study narrows down only the edges that matter, so it is searched once more if the settings then move.
        """
        study, before, done = self.study_now(), sum(len(item.trials) for item in self._sweeps), self._refined_under
        is_large = [len(first) > _MANY_TRIALS for first in self._first_trials]
        if len(done) > any(is_large) or (done and done[-1].devices == study.devices):
            return False
        self._sweeps = [
            self._graded_sweep(item.sweep, first if large and not done else item.trials, study, every_edge=not large)
            for item, first, large in zip(self._sweeps, self._first_trials, is_large, strict=True)
        ]
        done.append(study)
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
                    needed=item.needed_text,
                    primary=item.demand.primary,
                    fault=item.demand.where,
                    **values,
                )
                if item.by_rule:
                    yield f"{text} {tr('A rule of the utility sets it. Change the rule, or speed the other up.')}"
                elif item.is_fixed:
                    yield f"{text} {tr('It is locked. Unlock it, or speed the other up.')}"
                elif item.limit and item.setting < item.wanted:
                    yield f"{text} {item.reason} {tr('Use a smaller margin, or high-sets.')}"
                else:
                    yield f"{text} {tr('Its range ends before that. Raise its pickup, or choose a flatter curve.')}"
            elif item.largest and not item.is_fixed and item.own_zone > item.least * SLACK:
                yield tr(
                    "“{device}” takes only {time} s at its largest multiplier, for a {fault}. "
                    "Raise its pickup or choose a flatter curve.",
                    device=item.key.device,
                    time=figures(self._study.protection.fastest_s * item.setting / item.own_zone),
                    fault=item.largest.where,
                )
