"""Judges what reclosing does to the fuses and sectionalisers beyond it."""

from functools import partial

import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.model.devices.kinds import Overcurrent, Sectionaliser
from faultdesk.protection.check.evidence import Cause, Evidence, grouped, named
from faultdesk.protection.check.findings import Finding
from faultdesk.protection.check.remedies import seen_by, tidy_down
from faultdesk.protection.devices.elements import CountingElement, FuseElement, Role, StageElement
from faultdesk.protection.sweep.played import PlayedSweep


def judge_fuse_saving(played: PlayedSweep, evidence: Evidence) -> None:
    """A fuse is saved from a temporary fault on a line if it is still cool when the first fast shot ends."""
    scheme, first, places = played.scheme, played.player.first, played.places
    section = places.section[first.fault]
    running = (first.time_s < np.inf) & (places.faults.line[first.fault] >= 0)
    fast = np.flatnonzero(running & scheme.fast[first.element] & played.sections.may_act(section, first.element))
    shot_s = first.time_s[fast] + scheme.breaker_s[scheme.breaker[first.element[fast]]]
    quickest, least_s = np.full(len(places), -1), np.full(len(places), np.inf)
    order = np.argsort(-shot_s)
    quickest[first.fault[fast[order]]], least_s[first.fault[fast[order]]] = fast[order], shot_s[order]
    melts = running & (scheme.role[first.element] == Role.MELTS) & (quickest[first.fault] >= 0)
    rows = np.flatnonzero(melts & played.sections.is_rightful(section, first.element))
    heat = least_s[first.fault[rows]] / first.time_s[rows]
    share = played.study.protection.fuse_share
    rows, heat = rows[heat > share], heat[heat > share]

    def describe(row: int, cause: Cause) -> Finding:
        run = int(first.fault[row])
        fuse, stage = scheme.elements[first.element[row]], scheme.elements[first.element[quickest[run]]]
        assert isinstance(fuse, FuseElement) and isinstance(stage, StageElement)
        values = {"recloser": stage.owner, "fuse": fuse.owner, "fault": played.words(run)}
        amps = np.geomspace(fuse.least_a, first.amps[row], 400)
        saved = stage.times_at(amps) + stage.device.breaker_s <= share * fuse.times_at(amps)
        saved &= stage.times_at(amps) < np.inf
        problem = (
            tr("“{recloser}” saves “{fuse}” only up to {amps} A.", amps=tidy_down(amps[saved].max()), **values)
            if saved.any()
            else tr("“{recloser}” is too slow to save “{fuse}” at any current.", **values)
        )
        problem += " " + tr(
            "A {fault} melts it in {melting} s, and a fast shot lasts {shot} s.",
            melting=figures(first.time_s[row]),
            shot=figures(least_s[run]),
            **values,
        )
        if others := [name for name in cause.others if name != fuse.owner]:
            problem += " " + tr("The same holds for {names}.", names=named(others))
        remedy = tr("Accept that it blows for stronger temporary faults, or use a larger or slower fuse.")
        devices, place = (fuse.owner, stage.owner, *others), places.names[run]
        return Finding("fuse_saving", problem, remedy, devices, place, played.case(run), severity="warning")

    for group in grouped(scheme.breaker[first.element[quickest[first.fault[rows]]]], heat):
        row = int(rows[group[0]])
        fuses = [scheme.elements[k].owner for k in dict.fromkeys(first.element[rows[group]].tolist())]
        key = ("fuse_saving", scheme.elements[first.element[quickest[first.fault[row]]]].owner)
        evidence.add(key, heat[group[0]], partial(describe, row), played.names_at(first.fault[rows[group]]), fuses)


def judge_sectionalisers(played: PlayedSweep, evidence: Evidence) -> None:
    """The nearest one in the fault's zone must open, no other may, and the recloser must then stay closed."""
    scheme, sections, places = played.scheme, played.sections, played.places
    counters = {
        int(scheme.breaker[row]): item
        for row, item in enumerate(scheme.elements)
        if isinstance(item, CountingElement) and sections.ends[scheme.breaker[row]] in sections.breakers_at
    }
    runs = np.flatnonzero(played.ideal.cleared & ~places.needs_unit_protection) if counters else np.zeros(0, np.intp)
    for group in grouped(
        played.ideal.open_set[runs] * len(sections.members) + places.section[runs], -played.ideal.first_a[runs]
    ):
        run = int(runs[group[0]])
        section, opened = int(places.section[run]), played.sweep.open_sets.members[played.ideal.open_set[run]]

        def above(rows: list[int], section: int = section) -> list[int]:
            flags = sections.is_above(np.full(len(rows), section), np.array(rows, dtype=np.intp))
            return [row for row, flag in zip(rows, flags, strict=True) if flag]

        own = [row for row in above(list(counters)) if sections.ends[row] in sections.zones[section].within]
        nearest = max(own, key=sections.steps_from_supply, default=None)
        locked = [row for row in above(list(opened)) if scheme.shots[row] > 1]
        wrong = [row for row in opened if row in counters and row != nearest]
        if nearest is not None and (nearest not in opened or locked):
            wrong.append(nearest)
        for row in wrong:
            describe = partial(_sectionaliser_finding, played, counters[row], run, row == nearest, opened)
            evidence.add(
                ("sectionaliser", row, row == nearest),
                -played.ideal.first_a[run],
                describe,
                played.names_at(runs[group]),
            )


def _sectionaliser_finding(
    played: PlayedSweep, counter: CountingElement, run: int, is_nearest: bool, opened: frozenset[int], _: Cause
) -> Finding:
    device: Sectionaliser = counter.device
    values = {"device": device.id, "fault": played.words(run)}
    breakers = [item for row in sorted(opened) if isinstance(item := played.scheme.breakers[row], Overcurrent)]
    if not is_nearest:
        problem = tr("“{device}” opens for a {fault}, which a device beyond it should isolate alone.", **values)
        remedy = tr("Give it more counts than the interruptions that such a fault takes.")
    else:
        problem = tr(
            "“{device}” does not isolate a {fault} before {others} stays open.",
            others=named(item.id for item in breakers),
            **values,
        )
        seen = seen_by(played.study, counter, played.solved(run))
        recloser = max(breakers, key=lambda item: item.shots, default=None)
        if recloser is None or recloser.shots == 1:
            remedy = tr("It needs a recloser, or a relay that recloses, behind it.")
        elif counter.respond(seen).time_s[0] == np.inf:
            amps = tidy_down(seen.sizes_a[0, 0, 0] / played.study.protection.sensitivity)
            remedy = tr("It misses that fault. Lower its phase or earth pickup to {amps} A.", amps=amps)
        elif device.counts >= recloser.shots:
            remedy = tr("Use {count} counts or fewer.", count=recloser.shots - 1)
        else:
            remedy = tr("It forgets its count, or a source beyond keeps it live. Raise its reset time.")
    devices = (device.id, *(item.id for item in breakers))
    return Finding("sectionaliser", problem, remedy, devices, played.places.names[run], played.case(run))
