"""Sets each high-set above every current that it must not trip for."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.protection.check.normal_currents import NormalCurrents
from faultdesk.protection.devices.elements import FuseElement, StageElement
from faultdesk.protection.devices.fuses import clearing_times
from faultdesk.protection.settings.pickups import PickupDecision, Term, back_feed_stages
from faultdesk.protection.settings.stages import StageKey, key_of
from faultdesk.protection.settings.zone_currents import StageCurrents
from faultdesk.protection.sweep.sweep import SwitchedNetwork
from faultdesk.protection.sweep.trials import Trials
from faultdesk.solver.phasors import Floats

_OVER_MAIN_STAGE = 2.0


def decide_high_sets(
    surveys: Sequence[tuple[SwitchedNetwork, NormalCurrents]],
    seen: Sequence[tuple[Trials, StageCurrents]],
    main: Mapping[StageKey, PickupDecision],
) -> dict[StageKey, PickupDecision]:
    """One that others block keeps its pickup, since the blocking is what makes it selective."""
    normal = {id(network): currents for network, currents in surveys}
    by_stage: dict[StageKey, list[tuple[Trials, StageCurrents]]] = defaultdict(list)
    kept = back_feed_stages(surveys)
    for trials, item in seen:
        element = item.element
        if (element.owner, element.part) in kept:
            continue
        if element.is_high_set and not (element.device.locked or element.blocked_by or element.fast):
            by_stage[key_of(element)].append((trials, item))
    decisions = {}
    for key, sweeps in by_stage.items():
        element = sweeps[0][1].element
        decision, factor = PickupDecision(key, element), element.study.protection.high_set_factor
        for trials, item in sweeps:
            behind_fuse, share = _fuse_shares(trials, item)
            if outside := item.extreme(item.outside & ~behind_fuse & ~item.places.needs_unit_protection, largest=True):
                decision.candidates = [
                    max(
                        (*decision.candidates, Term("outside", outside.where, factor, outside.amps)),
                        key=lambda term: term.amps,
                    )
                ]
            if (behind_fuse & item.outside).any():
                row = int(np.argmax(item.amps * share * (behind_fuse & item.outside)))
                where = item.sweep.words(item.places, row)
                decision.floors.append(Term("outside", where, factor, float(item.amps[row] * share[row])))
            decision.floors += _normal_floors(element, normal[id(item.sweep.network)], factor)
        lower = [
            item
            for other, item in main.items()
            if other[:2] == key[:2] and item.element.stage.group == element.stage.group
        ]
        decision.floors += [Term("ahead", key.device, _OVER_MAIN_STAGE, item.pickup_a) for item in lower]
        # With no breaker beyond it to stay clear of, the user's own value stands if it is safe.
        is_bounded = decision.candidates and decision.candidates[0].amps > decision.floor_a
        if not is_bounded:
            decision.floors += decision.candidates
            decision.candidates = [Term("present", key.device, 1.0, element.stage.pickup_a)]
        else:
            decision.floors.append(decision.candidates[0])
        decision.settle()
        largest = max((item.amps[item.own].max(initial=0) for _, item in sweeps), default=0.0)
        if decision.pickup_a >= largest > 0:
            note = tr("Set so, it covers none of its zone, where the largest fault is {amps} A.", amps=figures(largest))
            decision.notes.append(note)
            decision.covers_nothing = True
        decisions[key] = decision
    return decisions


def _fuse_shares(trials: Trials, item: StageCurrents) -> tuple[np.ndarray, Floats]:
    """Which faults a fuse clears, and the share of each current under which the fuse is too slow for the high-set."""
    element, scheme, sections = item.element, item.sweep.network.scheme, item.sweep.sections
    within_s = (element.delay_s or 0) - element.study.protection.high_set_fuse_margin_s
    behind_fuse, share = np.zeros(len(item.rows), dtype=bool), np.ones(len(item.rows))
    fuses = {fuse.meters[0][:2]: fuse for fuse in scheme.elements if isinstance(fuse, FuseElement)}
    for section in np.unique(item.places.section[item.outside]).tolist():
        ends = sections.feeding(section)
        if len(ends) != 1 or ends[0] not in fuses:
            continue
        fuse, rows = fuses[ends[0]], np.flatnonzero(item.places.section == section)
        faults, seen = trials.readings.seen_by(fuse.meters)
        fuse_a = np.zeros(len(trials))
        fuse_a[faults] = seen.sizes_a[:, 0, 0]
        amps = np.geomspace(fuse.least_a, 1e6, 600)
        quick = amps[clearing_times(element.study, fuse.device, amps) <= within_s]
        behind_fuse[rows] = True
        share[rows] = np.minimum(1, quick.min(initial=np.inf) / np.maximum(fuse_a[item.rows[rows]], 1e-9))
    return behind_fuse, share


def _normal_floors(element: StageElement, currents: NormalCurrents, factor: float) -> Iterator[Term]:
    if element.quantity != "phase":
        return
    for start in currents.starts_of(element):
        yield Term("start", start.motor.id, factor, start.amps)
    inrush = currents.inrush_of(element)
    if inrush and (lasting := inrush.lasts_s >= (element.delay_s or 0)).any():
        yield Term("inrush", inrush.transformers[0], factor, float(inrush.amps[lasting].max()))
