"""Slows each delayed zone until it keeps the margin behind whatever clears the faults that it sees."""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.check.evidence import grouped
from faultdesk.protection.devices.elements import DistanceElement
from faultdesk.protection.distance.shapes import MEMORY_S
from faultdesk.protection.distance.units import ZoneUnit
from faultdesk.protection.settings.distance_reaches import Wait, ZoneDecision
from faultdesk.protection.sweep.margins import margins_in
from faultdesk.protection.sweep.played import too_slow
from faultdesk.protection.sweep.refinement import refined
from faultdesk.protection.sweep.states import switching_states
from faultdesk.protection.sweep.sweep import Player, Sweep, switched_networks
from faultdesk.protection.sweep.trials import Trials

DELAY_STEP_S = 0.05
_MOST_ROUNDS = 8

_ZoneKey = tuple[str, int]


def with_graded_zones(study: Study, decisions: Sequence[ZoneDecision], progress: Progress) -> Study:
    """The very same study if no zone had to be slowed. The decisions are brought up to date."""
    by_relay = {decision.new.id: decision for decision in decisions}
    swept = [
        (sweep, refined(sweep, network.scheme, sweep.trials(network.places))[0])
        for network in (switched_networks(study, switching_states(study), lambda *_: None) if decisions else ())
        for sweep in network.sweeps(progress)
    ]
    hopeless: set[_ZoneKey] = set()
    while True:
        graded, waits, endless = _settled(study, swept, by_relay.keys(), hopeless)
        if not endless:
            break
        hopeless |= endless
    for (name, index), wait in waits.items():
        by_relay[name].waits[index] = wait
    for name, index in sorted(hopeless):
        note = tr(
            "No delay within the longest time keeps its {zone} behind the relays that it backs up. Shorten its reach.",
            zone=by_relay[name].new.zone_name(index),
        )
        by_relay[name].notes += [note] * (note not in by_relay[name].notes)
    for relay in (relay for relay in graded.relays if relay.id in by_relay):
        by_relay[relay.id].new = relay
    return graded


def _settled(
    study: Study, swept: Sequence[tuple[Sweep, Trials]], free: Collection[str], hopeless: set[_ZoneKey]
) -> tuple[Study, dict[_ZoneKey, Wait], set[_ZoneKey]]:
    """With the zones that wait for each other round a loop, or for too long, if there are any."""
    waits: dict[_ZoneKey, Wait] = {}
    for _ in range(_MOST_ROUNDS):
        asked = sorted(_demands(study, swept), key=lambda item: item[1].primary_s + item[1].margin_s)
        raised = {key: wait for key, wait in asked if key[0] in free and key not in hopeless}
        if not raised:
            return study, waits, set()
        waits |= raised
        for (name, index), wait in raised.items():
            relay = study.get(Relay, name)
            delay_s = round(DELAY_STEP_S * math.ceil((wait.primary_s + wait.margin_s) / DELAY_STEP_S - 1e-3), 2)
            if delay_s + relay.breaker_s > study.protection.longest_s:
                return study, waits, {(name, index)}
            study = put(study, relay.with_zone(index, relay.distance[index].changed(delay_s=delay_s)))
    return study, waits, {max(raised)}


def _demands(study: Study, swept: Sequence[tuple[Sweep, Trials]]) -> Iterator[tuple[_ZoneKey, Wait]]:
    for sweep, trials in swept:
        scheme, places = sweep.network.scheme_of(study), trials.places
        history = Player(sweep, scheme, trials).play(np.arange(len(trials)), selectively=True)
        margins = margins_in(history, scheme, sweep.sections, places.section)
        sound = history.cleared & ~too_slow(history, places, study.protection.longest_s) & ~places.needs_unit_protection
        rows = np.flatnonzero(margins.short & sound[margins.run] & (margins.opening >= 0))
        for group in grouped(margins.element[rows], -margins.slack_s[rows]):
            row = int(rows[group[0]])
            element = scheme.elements[margins.element[row]]
            if isinstance(element, DistanceElement) and isinstance(unit := element.unit, ZoneUnit):
                primary, where = scheme.breakers[margins.primary[row]].id, sweep.words(places, int(margins.run[row]))
                primary_s = float(margins.time_s[row] - margins.margin_s[row])
                if unit.delay_s > MEMORY_S:
                    yield (element.owner, unit.index), Wait(primary, where, primary_s, float(margins.wanted_s[row]))
