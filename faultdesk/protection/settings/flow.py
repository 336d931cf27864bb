"""The settings flow: distance zones, pickups, high-sets, multipliers, and then the check of the result."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from faultdesk.i18n import language, tr
from faultdesk.model.devices.kinds import Overcurrent, Relay, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.problems import raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, held_at, no_progress
from faultdesk.protection.check.findings import CheckResult
from faultdesk.protection.check.normal_currents import NormalCurrents, normal_currents
from faultdesk.protection.check.run import check, checks_alike
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.elements import StageElement, elements_of
from faultdesk.protection.devices.ranges import pickup_on_step, tms_on_step
from faultdesk.protection.settings.distance_delays import with_graded_zones
from faultdesk.protection.settings.distance_reaches import ZoneDecision, decide_reaches
from faultdesk.protection.settings.grading import Grading, grade
from faultdesk.protection.settings.high_sets import decide_high_sets
from faultdesk.protection.settings.pickups import PickupDecision, decide_pickups
from faultdesk.protection.settings.stages import StageKey, key_of, with_stage_values
from faultdesk.protection.settings.time_decision import LeastTime, TimeDecision
from faultdesk.protection.settings.unit_settings import UnitDecision, decide_units
from faultdesk.protection.settings.utility import RuledStage, ruled_pickup, ruled_stages, ruled_times, with_ruled_stages
from faultdesk.protection.settings.zone_currents import StageCurrents, stage_currents
from faultdesk.protection.sweep.states import switching_states
from faultdesk.protection.sweep.sweep import SwitchedNetwork, switched_networks
from faultdesk.protection.sweep.trials import Trials

USUAL_CURVE = "iec-si"

# While its pickup is still unknown, a stage is shown every current above this.
_LEAST_SEEN_A = 0.5
_NEW_HIGH_SET_OVER_PICKUP = 4.0
_NEW_HIGH_SET_S = 0.04
# A stage outlasts a start or an inrush by this factor.
_RIDE_THROUGH = 1.1
_LONGEST_INRUSH_S = 0.5
_SLOWED_BY = 3.0
_MOST_TURNS = 3

_Surveys = Sequence[tuple[SwitchedNetwork, NormalCurrents]]


@dataclass(frozen=True)
class StageChange:
    key: StageKey
    old: Stage | None
    """None for a stage that the flow added."""
    new: Stage
    pickup: PickupDecision | None
    time: TimeDecision | None


@dataclass(frozen=True)
class Proposal:
    before: Study
    study: Study
    """With the new settings."""
    changes: tuple[StageChange, ...]
    """Every stage that was worked out, changed or not, from the far ends back to the source."""
    conflicts: tuple[str, ...]
    check: CheckResult
    zones: tuple[ZoneDecision, ...] = ()
    units: tuple[UnitDecision, ...] = ()

    def applied_to(self, study: Study) -> Study:
        """For a study that differs from `before` in nothing that results depend on."""
        return study.replace(relays=self.study.relays, reclosers=self.study.reclosers)

    @property
    def notes(self) -> list[str]:
        """Why some settings could not be what the rules ask."""
        pickups = (change.pickup for change in self.changes if change.pickup)
        own = [f"“{item.key.device}”, {item.element.name}: {note}" for item in pickups for note in item.notes]
        waiting = (change.time for change in self.changes if change.time and change.time.slow_fuse_note)
        own += [f"“{item.key.device}”, {item.element.name}: {item.slow_fuse_note}" for item in waiting]
        own += [f"“{item.new.id}”: {note}" for item in self.zones for note in item.notes]
        own += [f"“{item.new.relay.id}”, {item.new.name}: {note}" for item in self.units for note in item.notes]
        return [*own, *self.conflicts]

    @property
    def changes_anything(self) -> bool:
        others = any(item.changed_zones for item in self.zones) or any(item.changes_anything for item in self.units)
        return others or any(item.old != item.new for item in self.changes)


_recent: list[tuple[str, Proposal]] = []


def propose_settings(study: Study, progress: Progress = no_progress) -> Proposal:
    """For the unlocked relays and reclosers. The last proposal is kept, so that every panel and chapter shows it."""
    for code, known in _recent[:]:
        if code == language() and checks_alike(known.before, study):
            return known if known.before is study else replace(known, before=study, study=known.applied_to(study))
    raise_errors(problem for problem in check_devices(study) if problem.code != "no-tms")
    with_units, units = decide_units(study)
    proposal = _graded(
        study, _with_pickups(study, with_ruled_stages(_with_missing_stages(with_units)), progress), progress
    )
    with_more, waiting = _with_high_sets_against_damage(proposal), held_at(progress, 0.99)
    again = _with_pickups(study, with_more, waiting) if with_more is not proposal.study else None
    # A high-set that would cover nothing has been taken back by then.
    if again and _stage_count(again.study) > _stage_count(proposal.study):
        second = _graded(study, again, waiting)
        # Of two that do equally well, the first counts.
        proposal = min((second, proposal) if _slowed_by_starts(proposal) else (proposal, second), key=_harm)
    proposal = replace(proposal, units=tuple(units))
    _recent[:] = [(language(), proposal)]
    return proposal


def _harm(proposal: Proposal) -> tuple[int, int]:
    return len(proposal.check.errors), sum(len(finding.places) for finding in proposal.check.errors)


def _stage_count(study: Study) -> int:
    return sum(len(device.phase) for device in _free_devices(study))


class _Ungraded(NamedTuple):
    study: Study
    surveys: _Surveys
    zones: Sequence[ZoneDecision]
    pickups: Mapping[StageKey, PickupDecision]
    times: Mapping[StageKey, TimeDecision]
    """By a utility's rules."""
    notes: Sequence[str]


def _with_pickups(before: Study, study: Study, progress: Progress) -> _Ungraded:
    surveys = [
        (item, normal_currents(item)) for item in switched_networks(study, switching_states(study), lambda *_: None)
    ]
    study, zones = decide_reaches(study, surveys, held_at(progress, 0.05))
    seen = []
    for network, _ in surveys:
        meters = network.scheme.meters()
        for element in network.scheme.elements:
            if isinstance(element, StageElement) and not element.device.locked:
                meters[element.meters[0]] = _LEAST_SEEN_A, meters[element.meters[0]][1]
        for sweep in network.sweeps(held_at(progress, 0.1), meters):
            trials = sweep.trials(network.places)
            seen += [(trials, currents) for currents in stage_currents(sweep, trials)]
    ruled, notes = ruled_stages(study), []
    if any(currents.sweep.lacks_data for _, currents in seen):
        seen = [(trials, currents) for trials, currents in seen if currents.element.quantity != "earth"]
        ruled = [item for item in ruled if item.rule.quantity != "earth"]
        notes.append(tr("No earth stage was set, because zero-sequence data is missing. The check names it."))
    pickups = _pickups(study, ruled, surveys, seen)
    study = with_stage_values(study, {key: {"pickup_a": item.pickup_a} for key, item in pickups.items()})
    study = with_stage_values(study, dict(_fast_pickups(surveys, pickups)))
    study = _without_idle_stages(before, study, pickups)
    if not ruled:
        study = _without_idle_high_sets(before, study, pickups)
    times = ruled_times(study, [item for item in ruled if _has_stage(study, item.key)])
    study = with_stage_values(study, {key: item.values for key, item in times.items()})
    return _Ungraded(study, surveys, zones, pickups, times, notes)


def _graded(before: Study, ungraded: _Ungraded, progress: Progress) -> Proposal:
    study, surveys, zones, pickups, times, notes = ungraded
    grading = grade(study, lambda share: progress(0.2 + 0.6 * share), _least_times(surveys), times)
    for _ in range(_MOST_TURNS):
        # Zones wait for stages, and stages for zones.
        if (study := with_graded_zones(grading.study, zones, held_at(progress, 0.8))) is grading.study:
            break
        grading = grade(_as_before(grading, study), held_at(progress, 0.8), _least_times(surveys), times)
    grading = replace(grading, decisions={**grading.decisions, **times})
    changes = tuple(_changes(before, grading, pickups, surveys))
    result = check(grading.study, lambda share: progress(0.8 + 0.2 * share))
    return Proposal(before, grading.study, changes, (*notes, *grading.conflicts), result, tuple(zones))


def _as_before(last: Grading, study: Study) -> Study:
    """With the graded stages as they were, so that new decisions keep the old values."""
    old = {
        key: {"tms": item.element.stage.tms, "delay_s": item.element.stage.delay_s}
        for key, item in last.decisions.items()
    }
    return with_stage_values(study, old)


def _pickups(
    study: Study, ruled: Sequence[RuledStage], surveys: _Surveys, seen: Sequence[tuple[Trials, StageCurrents]]
) -> dict[StageKey, PickupDecision]:
    """The utility's come first, so that the others fall away from them."""
    pickups = decide_pickups(surveys, (currents for _, currents in seen))
    if ruled:
        by_rule = {item.key: ruled_pickup(study, item, pickups.get(item.key)) for item in ruled}
        pickups = decide_pickups(surveys, (currents for _, currents in seen), by_rule)
    return decide_high_sets(surveys, seen, pickups) | pickups


def _has_stage(study: Study, key: StageKey) -> bool:
    return key.position < len(study.get(Overcurrent, key.device).stage_lists[key.field])


def _free_devices(study: Study) -> list[Overcurrent]:
    return [device for device in (*study.relays, *study.reclosers) if not device.locked]


def _with_missing_stages(study: Study) -> Study:
    """A breaker that lacks a phase or an earth element gets one, on a device that has overcurrent stages or none."""
    held = {
        (item.branch_end, field)
        for item in (*study.relays, *study.reclosers)
        for field in ("phase", "earth")
        if item.stage_lists[field]
    }
    added = []
    for device in _free_devices(study):
        if not all(isinstance(item, StageElement) for item in elements_of(study, device, {})) and not any(
            device.stage_lists.values()
        ):
            continue
        on_neutral = isinstance(device, Relay) and device.measures == "neutral"
        stage = Stage(curve=USUAL_CURVE, pickup_a=device.ct_primary_a)
        stage = stage.changed(tms=tms_on_step(device, stage, 0.1))
        fields = [field for field in ("phase", "earth")[on_neutral:] if (device.branch_end, field) not in held]
        fields = ["earth"] if on_neutral and not device.earth else fields
        if fields and device.delayed_shots:
            held.update((device.branch_end, field) for field in fields)
            added.append(device.changed(**dict.fromkeys(fields, (stage,))))
    return put(study, *added) if added else study


def _without_idle_stages(before: Study, study: Study, pickups: Mapping[StageKey, PickupDecision]) -> Study:
    """Take back the added stages that turned out to see no fault."""
    for device in _free_devices(study):
        had = before.get(Overcurrent, device.id).stage_lists
        idle = [field for field, stages in device.stage_lists.items() if stages and not had[field]]
        if idle := [field for field in idle if StageKey(device.id, field, 0) not in pickups]:
            study = put(study, device.changed(**dict.fromkeys(idle, ())))
    return study


def _without_idle_high_sets(before: Study, study: Study, pickups: Mapping[StageKey, PickupDecision]) -> Study:
    """Take back the added high-sets that would have to stand above every fault in their zones."""
    for key in (key for key, item in pickups.items() if item.covers_nothing and not _has_stage(before, key)):
        device = study.get(Overcurrent, key.device)
        study = put(study, device.changed(**{key.field: device.stage_lists[key.field][: key.position]}))
    return study


def _fast_pickups(
    surveys: _Surveys, pickups: Mapping[StageKey, PickupDecision]
) -> Iterator[tuple[StageKey, dict[str, float]]]:
    """A fast stage that starts no higher than the delayed one follows it. It must still let a motor start."""
    for key, decision in pickups.items():
        device, main = decision.element.device, decision.element.stage
        if decision.element.is_high_set:
            continue
        starts_a = [start.amps for _, currents in surveys for start in currents.starts.get(device.id, ())]
        start_a = decision.element.study.protection.high_set_factor * max(starts_a, default=0) * (key.field == "phase")
        for position, fast in enumerate(device.stage_lists[f"{key.field}_fast"]):
            if fast.group == main.group:
                pickup_a = (
                    decision.pickup_a if fast.pickup_a <= main.pickup_a else max(fast.pickup_a, decision.pickup_a)
                )
                pickup_a = (
                    pickup_a if pickup_a > start_a else pickup_on_step(device, fast, float(f"{start_a:.3g}"), "up")
                )
                yield StageKey(device.id, f"{key.field}_fast", position), {"pickup_a": pickup_a}


def _least_times(surveys: _Surveys) -> dict[StageKey, list[LeastTime]]:
    found: dict[StageKey, list[LeastTime]] = defaultdict(list)
    for network, currents in surveys:
        for element in network.scheme.elements:
            if not isinstance(element, StageElement) or element.quantity != "phase":
                continue
            for start in currents.starts_of(element):
                cause = tr("a start of “{name}”", name=start.motor.id)
                found[key_of(element)].append(LeastTime(start.amps, _RIDE_THROUGH * start.lasts_s, cause))
            if inrush := currents.inrush_of(element):
                cause = tr("the inrush of “{name}”", name=inrush.transformers[0])
                spells = zip(inrush.amps.tolist(), inrush.lasts_s.tolist(), strict=True)
                found[key_of(element)] += [LeastTime(amps, _RIDE_THROUGH * time_s, cause) for amps, time_s in spells]
    return found


def _slowed_by_starts(proposal: Proposal) -> set[str]:
    """The devices whose curves let a motor start, and are then far slower than the fastest time."""
    times = [change.time for change in proposal.changes if change.time]
    slowed = (item for item in times if item.largest and item.rides_through > _SLOWED_BY * item.own_zone)
    return {item.key.device for item in slowed if item.least_time and item.least_time.time_s > _LONGEST_INRUSH_S}


def _with_high_sets_against_damage(proposal: Proposal) -> Study:
    """Where a device is too slow to prevent damage, or had to give up a margin to do so, try a high-set on it."""
    study = proposal.study
    names = {item.devices[0] for item in proposal.check.errors if item.kind == "damage" and item.devices}
    times = [change.time for change in proposal.changes if change.time]
    names |= _slowed_by_starts(proposal)
    names |= {item.key.device for item in times if item.limit and item.limit.protects and item.is_unmet}
    for device in _free_devices(study):
        if device.id in names and len(device.phase) == 1 and not study.protection.utility_rules:
            pickup_a = _NEW_HIGH_SET_OVER_PICKUP * device.phase[0].pickup_a
            stage = Stage(curve="instantaneous", pickup_a=pickup_a, delay_s=_NEW_HIGH_SET_S)
            study = put(
                study, device.with_stage("phase", 1, stage.changed(pickup_a=pickup_on_step(device, stage, pickup_a)))
            )
    return study


def _changes(
    before: Study, grading: Grading, pickups: Mapping[StageKey, PickupDecision], surveys: _Surveys
) -> Iterator[StageChange]:
    steps = {
        device.id: network.sections.steps_from_supply(network.scheme.breaker_rows[device.id])
        for network, _ in reversed(surveys)
        for device in _free_devices(grading.study)
        if device.branch_end in network.sections.breakers_at
    }
    for name in sorted(steps, key=lambda name: -steps[name]):
        had = before.get(Overcurrent, name).stage_lists
        for field, stages in grading.study.get(Overcurrent, name).stage_lists.items():
            for position, stage in enumerate(stages):
                key, old = StageKey(name, field, position), had[field][position] if position < len(had[field]) else None
                if key in pickups or key in grading.decisions or stage != old:
                    yield StageChange(key, old, stage, pickups.get(key), grading.decisions.get(key))
