"""Judges whether each fault is cleared from every source, within the longest time and before damage."""

from collections import defaultdict
from functools import partial

import numpy as np

from faultdesk.i18n import figures, msg, tr
from faultdesk.model.devices.kinds import Fuse, Quantity
from faultdesk.model.equipment.buses import Bus
from faultdesk.protection.check.back_feeds import back_feed_remedy, lacks_direction, stage_bounds
from faultdesk.protection.check.evidence import Cause, Evidence, grouped, named
from faultdesk.protection.check.findings import Finding
from faultdesk.protection.check.normal_currents import NormalCurrents
from faultdesk.protection.check.reach import blind_remedy
from faultdesk.protection.check.remedies import primary_remedy, seen_by
from faultdesk.protection.check.units import sensitivity_remedy
from faultdesk.protection.devices.elements import (
    DistanceElement,
    FuseElement,
    ProtectionElement,
    StageElement,
    UnitElement,
)
from faultdesk.protection.devices.fuses import family_named
from faultdesk.protection.devices.measuring import COLUMNS
from faultdesk.protection.devices.poles import NO_CURRENT_A
from faultdesk.protection.sweep.played import Overheating, PlayedSweep, too_slow
from faultdesk.protection.sweep.sections import BranchEnd
from faultdesk.solver.phasors import Indices
from faultdesk.solver.results import CaseResult

NEEDS_UNIT_PROTECTION = msg(
    "Overcurrent devices alone do not clear every fault inside it selectively and in time. It needs unit protection."
)
AFTER_FIRST_PHASE = msg("The fuse blows on one phase first, and its others then carry less.")
_LET_THROUGH_S = 0.1
_DAMAGE_TEXTS = {
    "conductor": msg("The conductor of “{name}” withstands a {fault} for {permitted} s, but it lasts {time} s."),
    "winding": msg("“{name}” withstands a {fault} for {permitted} s, but it lasts {time} s."),
    "rotor": msg("The I2²t limit of “{name}” allows a {fault} {permitted} s, but it lasts {time} s."),
    "resistor": msg("The neutral resistor of “{name}” withstands a {fault} for {permitted} s, but it lasts {time} s."),
}


def mend_primary(
    played: PlayedSweep, currents: NormalCurrents, end: BranchEnd, run: int, open_set: int, within_s: float
) -> str:
    """What would make the breaker at this end clear that fault, all its shots together, within this time."""
    place, is_earth = played.places.names[run], quantity_of(played, run) == "earth"
    if place in played.sections.in_differential:
        units = [item.unit for item in played.scheme.elements if isinstance(item, UnitElement) and place in item.zone]
        return sensitivity_remedy(units, is_earth)
    if isinstance(first := next(iter(played.elements_at(end)), None), DistanceElement):
        return blind_remedy(played, first.device, run, open_set)
    rows = played.sections.breakers_at[end]
    load_a = max((currents.steady_a(name)[0] for name in played.devices_at(end) if name in currents.load_a), default=0)
    scheme, breaker = played.scheme, max(rows, key=lambda row: played.scheme.shots[row])
    started = played.player.first.element[(played.player.first.fault == run) & (played.player.first.time_s < np.inf)]
    is_seen_fast = (scheme.fast[started] & np.isin(scheme.breaker[started], rows)).any()
    shots, fast_shots = int(scheme.shots[breaker]), int(scheme.fast_shots[breaker] * is_seen_fast)
    breaker_s = (
        0.0 if played.devices_at(end)[0] in {fuse.id for fuse in played.study.fuses} else scheme.breaker_s[breaker]
    )
    # A fast shot is taken to last no longer than 0.1 s.
    shot_s = (within_s - shots * breaker_s - 0.1 * fast_shots) / max(shots - fast_shots, 1)
    if played.sections.looks_away(breaker, int(played.places.section[run])) and lacks_direction(played, end):
        return back_feed_remedy(played, end, run, stage_bounds(played, end, np.array([run]), shot_s))
    elements, result = played.elements_at(end), played.solved(run, open_set)
    if (
        is_earth
        and played.trials.unearthed[run]
        and not (elements and _sees_earth_current(played, elements[0], result))
    ):
        return tr(
            "No neutral is earthed, so no current shows it there. It needs residual-voltage protection, which is not "
            "simulated. If it has that, mark “{place}” as protected by others.",
            place=place,
        )
    return primary_remedy(played.study, elements, result, shot_s, load_a)


def _sees_earth_current(played: PlayedSweep, element: ProtectionElement, result: CaseResult) -> bool:
    return bool(seen_by(played.study, element, result).sizes_a[0, 0, COLUMNS["earth"]] > NO_CURRENT_A)


def ends_left_closed(played: PlayedSweep, run: int, open_set: int) -> list[BranchEnd]:
    """The ends of the fault's zone that still feed it."""
    return played.sections.feeding(int(played.places.section[run]), played.sweep.ends_opened(open_set))


def quantity_of(played: PlayedSweep, run: int) -> Quantity:
    return "earth" if played.places.faults.kinds[played.places.faults.kind[run]].type == "slg" else "phase"


def _element_at(played: PlayedSweep, end: BranchEnd, run: int) -> tuple[BranchEnd, Quantity]:
    """What one remedy mends. A fuse is one element for all faults."""
    is_fuse = all(isinstance(played.study.elements[name], Fuse) for name in played.devices_at(end))
    return end, "phase" if is_fuse else quantity_of(played, run)


def judge_clearing(played: PlayedSweep, currents: NormalCurrents, evidence: Evidence) -> None:
    places, inside = played.places, played.places.needs_unit_protection
    for name in played.names_at(np.flatnonzero(inside & (~played.cleared | played.slow))):
        evidence.leave_unchecked(name, tr(NEEDS_UNIT_PROTECTION), may_be_marked=True)
    lasts_s = np.where(played.cleared, played.fed_s, np.inf)
    shown = np.flatnonzero(places.bolted & (played.cleared | ~played.without_current) & (~inside | (lasts_s < np.inf)))
    for name, time_s in zip(places.names[shown], lasts_s[shown].tolist(), strict=True):
        if time_s > evidence.clearing_s.get(name, -1):
            evidence.clearing_s[name] = time_s
    _without_current(played, np.flatnonzero(played.without_current & ~inside), evidence)
    _not_cleared(played, currents, np.flatnonzero(~played.cleared & ~played.without_current & ~inside), evidence)
    # A fault that is slow only because a wrong device trips and recloses has that short margin as its cause.
    in_time = played.ideal.cleared & ~too_slow(played.ideal, places, played.study.protection.longest_s)
    is_told = np.zeros(len(places), dtype=bool)
    is_told[played.margins.run[played.margins.short & (played.margins.opening >= 0)]] = True
    _slow(played, currents, np.flatnonzero(played.slow & ~inside & ~(in_time & is_told)), evidence)
    _damage(played, currents, evidence)


def alike(played: PlayedSweep, runs: Indices, open_set: Indices) -> Indices:
    """One number for runs in one section that ended in the same way, and that are or are not earth faults."""
    places = played.places
    return np.asarray(
        (open_set[runs] * len(played.sections.members) + places.section[runs]) * 2 + places.of_type("slg")[runs]
    )


def _without_current(played: PlayedSweep, runs: Indices, evidence: Evidence) -> None:
    for group in grouped(alike(played, runs, played.open_set), played.last_a[runs]):
        run, open_set = int(runs[group[0]]), int(played.open_set[runs[group[0]]])
        section, marked = int(played.places.section[run]), played.study.protection.protected_by_others
        generators = played.sections.island_generators(section, played.sweep.ends_opened(open_set)) if open_set else []
        reason = tr(
            "With no earthed neutral left, it keeps an earth fault energised at next to no current. "
            "That needs voltage protection, which is not simulated."
        )
        for name in (name for name in generators if name not in marked):
            evidence.leave_unchecked(name, reason, may_be_marked=True)
        reason = tr("An earth fault here draws next to no current, because no neutral is earthed. Nothing clears it.")
        for name in () if generators else played.names_at(runs[group]):
            evidence.leave_unchecked(name, reason)


def _not_cleared(played: PlayedSweep, currents: NormalCurrents, runs: Indices, evidence: Evidence) -> None:
    def unprotected(generator: str, run: int, _: Cause) -> Finding:
        opened = sorted(played.sweep.opened(played.open_set[run]).names)
        values = {"fault": played.words(run), "generator": generator, "amps": figures(played.last_a[run])}
        problem = (
            tr(
                "A {fault} is never cleared: after {opened} opens, “{generator}” feeds {amps} A.",
                opened=named(opened),
                **values,
            )
            if opened
            else tr("A {fault} is never cleared: “{generator}” feeds it with no device in between.", **values)
        )
        remedy = tr("Put a relay on “{generator}”.", generator=generator)
        return Finding("not_cleared", problem, remedy, tuple(opened), generator, played.case(run))

    def blind(end: BranchEnd, run: int, _: Cause) -> Finding:
        devices = played.devices_at(end)
        problem = tr(
            "A {fault} is never cleared: {devices} goes on feeding it, and it draws {amps} A.",
            fault=played.words(run),
            devices=named(devices),
            amps=figures(played.last_a[run]),
        )
        if is_blown := played.blown_first(end, played.open_set[run]):
            problem += " " + tr(AFTER_FIRST_PHASE)
        if is_blown or played.sweep.opened(played.open_set[run]).names.isdisjoint(devices):
            remedy = mend_primary(played, currents, end, run, played.open_set[run], played.study.protection.longest_s)
        else:
            problem += " " + tr("Only some of its phases open, and the others feed the fault back from beyond it.")
            remedy = tr("Put a device that opens all three phases in its place.")
        place, case = played.places.names[run], played.case(run)
        return Finding("not_cleared", problem, remedy, devices, place, case, quantity_of(played, run))

    sections = played.sections
    for group in grouped(alike(played, runs, played.open_set), -played.last_a[runs]):
        run, places = int(runs[group[0]]), played.names_at(runs[group])
        zone = sections.zones[played.places.section[run]]
        inside = [item.id for item in played.study.generators if sections.section.get(item.id) in zone.sections]
        for name in inside:
            strongest = int(runs[group[-1]])
            evidence.add(("unprotected", name), played.last_a[strongest], partial(unprotected, name, strongest), places)
        for end in ends_left_closed(played, run, played.open_set[run]):
            key = ("not_cleared", _element_at(played, end, run))
            evidence.add(key, -played.last_a[run], partial(blind, end, run), places)


def _end_of(played: PlayedSweep, element: int) -> BranchEnd:
    return played.sections.ends[int(played.scheme.breaker[element])]


def _slow(played: PlayedSweep, currents: NormalCurrents, runs: Indices, evidence: Evidence) -> None:
    longest_s = played.study.protection.longest_s

    def slow(run: int, _: Cause) -> Finding:
        element = played.scheme.elements[played.cleared_by[run]]
        problem = tr(
            "“{device}” lets a {fault} last {time} s at {amps} A. The longest time is {longest} s.",
            device=element.owner,
            fault=played.words(run),
            time=figures(played.fed_s[run]),
            amps=figures(played.last_a[run]),
            longest=longest_s,
        )
        if played.blown_first(_end_of(played, played.cleared_by[run]), played.fed_set[run]):
            problem += " " + tr(AFTER_FIRST_PHASE)
        remedy = _mend_slowest(played, currents, run, played.cleared_by[run], played.fed_set[run], longest_s)
        place, case = played.places.names[run], played.case(run)
        return Finding("slow", problem, remedy, (element.owner,), place, case, element.quantity)

    breakers = played.scheme.breaker[played.cleared_by[runs]]
    for group in grouped(2 * breakers + played.places.of_type("slg")[runs], -played.last_a[runs]):
        run = int(runs[group[0]])
        # A device that misses weaker faults altogether is slow for those just above them: that is one cause.
        if not evidence.has(("not_cleared", _element_at(played, _end_of(played, played.cleared_by[run]), run))):
            element = played.scheme.elements[played.cleared_by[run]]
            # An earth stage would mend only the earth faults of a phase stage that is slow for the others too.
            is_first = isinstance(element, StageElement) and element.quantity == quantity_of(played, run)
            key, badness = ("slow", element.owner, element.quantity), played.fed_s[run] + 1e9 * is_first
            evidence.add(key, badness, partial(slow, run), played.names_at(runs[group]))


def _mend_slowest(
    played: PlayedSweep, currents: NormalCurrents, run: int, element: int, open_set: int, within_s: float
) -> str:
    """Where that element is only a backup, the device to mend is the one that should have cleared it."""
    is_backup = not played.sections.is_rightful(played.places.section[[run]], np.array([element]))[0]
    ends = ends_left_closed(played, run, open_set) if is_backup else []
    return mend_primary(played, currents, (*ends, _end_of(played, element))[0], run, open_set, within_s)


def _limits_current(played: PlayedSweep, run: int) -> bool:
    """Whether a low-voltage fuse, a miniature breaker or a back-up fuse clears it too quickly for its curve to tell."""
    element = played.scheme.elements[played.cleared_by[run]]
    if not isinstance(element, FuseElement) or played.fed_s[run] > _LET_THROUGH_S + 1e-6:
        return False
    kind = family.kind if (family := family_named(played.study, element.device.curve)) else "fuse"
    return kind == "backup" or (kind != "lsi" and played.study.get(Bus, element.device.bus).kv <= 1)


def _damage(played: PlayedSweep, currents: NormalCurrents, evidence: Evidence) -> None:
    def damage(worst: Overheating, cause: Cause) -> Finding:
        run, element = worst.run, played.scheme.elements[worst.stopped_by]
        permitted_s = worst.lasts_s / worst.share
        values = {"name": worst.element, "permitted": figures(permitted_s), "time": figures(worst.lasts_s)}
        problem = tr(_DAMAGE_TEXTS[worst.part], fault=played.words(run), **values)
        if others := [name for name in cause.others if name != worst.element]:
            problem += " " + tr("Also at risk: {names}.", names=named(others))
        remedy = _mend_slowest(played, currents, run, worst.stopped_by, worst.fed_set, permitted_s)
        if permitted_s < played.scheme.breaker_s[played.scheme.breaker[worst.stopped_by]]:
            remedy = tr("No setting is quick enough: the breaker alone takes longer. Check or limit the fault level.")
        if worst.part == "conductor":
            remedy += " " + tr("Or use a larger conductor.")
        return Finding("damage", problem, remedy, (element.owner,), worst.element, played.case(run), element.quantity)

    by_cause: dict[tuple[BranchEnd, str], list[Overheating]] = defaultdict(list)
    for item in played.overheated():
        if played.places.needs_unit_protection[item.run]:
            evidence.leave_unchecked(played.places.names[item.run], tr(NEEDS_UNIT_PROTECTION), may_be_marked=True)
        elif item.part == "conductor" and _limits_current(played, item.run):
            reason = tr(
                "Its fuse or breaker clears within 0.1 s, where a curve overstates the heat. "
                "Compare the maker's let-through I²t with the conductor's (k S)²."
            )
            evidence.leave_unchecked(item.element, reason)
        else:
            by_cause[_end_of(played, item.stopped_by), item.part].append(item)
    for key, items in by_cause.items():
        items.sort(key=lambda item: -round(item.share, 7))
        places, at_risk = played.names_at(np.array([item.run for item in items])), [item.element for item in items]
        evidence.add(("damage", *key), items[0].share, partial(damage, items[0]), places, at_risk)
