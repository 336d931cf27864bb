"""Judges whether a backup clears each fault when the breaker that should do so fails."""

from functools import partial

import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.model.devices.kinds import Fuse
from faultdesk.model.equipment.buses import Bus
from faultdesk.protection.check.evidence import Cause, Evidence, grouped, named
from faultdesk.protection.check.findings import Finding
from faultdesk.protection.sequence.history import History, joined_histories
from faultdesk.protection.sweep.played import PlayedSweep, too_slow
from faultdesk.protection.sweep.sections import BranchEnd
from faultdesk.solver.phasors import Indices, Mask


def judge_backups(played: PlayedSweep, evidence: Evidence) -> None:
    sections, places = played.sections, played.places
    leader = np.array([sections.breakers_at.get(end, [-1])[0] for end in sections.ends], dtype=np.intp)
    runs, failing = _breakers_that_clear(played, leader)
    # Along a line that is fed from one end, the backup is weakest at one of its ends.
    line, in_loops = places.faults.line[runs], played.sweep.network.conductors.in_loops
    is_radial = np.array([*(item.id not in in_loops for item in played.study.lines), False])[line]
    between = is_radial & (places.faults.share[runs] % 1 > 0)
    order = np.flatnonzero(~between)
    history, missed = _play_failures(played, runs[order], failing[order], leader)
    if len(more := np.flatnonzero(between & np.isin(line, line[order[missed]]))):
        more_history, more_missed = _play_failures(played, runs[more], failing[more], leader)
        history, missed = joined_histories(history, more_history), np.append(missed, more_missed)
        order = np.append(order, more)
    runs, failing, gaps = runs[order], failing[order], np.flatnonzero(missed)

    def describe(gap: int, backups: list[str], cause: Cause) -> Finding:
        run, devices = int(runs[gap]), played.devices_at(sections.ends[failing[gap]])
        values = {"devices": named(devices), "fault": played.words(run), "amps": figures(history.first_a[gap])}
        if not backups:
            problem = tr("If {devices} fails, nothing in this study backs it up.", **values)
            remedy = tr("Add the next device towards the source, or make sure that others provide the backup.")
        else:
            problem = (
                tr(
                    "If {devices} fails, a {fault} ({amps} A) lasts {time} s.",
                    time=figures(history.fed_s[gap]),
                    **values,
                )
                if history.cleared[gap]
                else tr("If {devices} fails, no backup clears a {fault} ({amps} A), or any weaker one.", **values)
            )
            remedy = tr(
                "Lower the pickup of {backups} if its load allows, or add a device further out.", backups=named(backups)
            )
            levels = {played.study.get(Bus, played.study.elements[name].branch_end[1]).kv for name in backups}
            own_kv = played.study.get(Bus, sections.ends[failing[gap]][1]).kv
            if places.of_type("slg")[run] and min(levels) > own_kv and not _is_fuse(played, failing[gap]):
                remedy = tr(
                    "Add a standby earth-fault relay on the transformer's neutral, and let it trip {backups}.",
                    backups=named(backups),
                )
            if all(getattr(played.study.elements[name], "distance", ()) for name in backups):
                remedy = tr(
                    "Lengthen zone 3 of {backups} if the load allows, or add breaker-failure protection.",
                    backups=named(backups),
                )
        if others := [name for name in cause.others if name not in devices]:
            problem += " " + tr("The same holds for {names}.", names=named(others))
        case, place = played.case(run, devices), places.names[run]
        return Finding("backup", problem, remedy, (*devices, *backups, *others), place, case, severity="warning")

    # Tell it by the strongest fault that is missed, which shows where the gap begins. Line to line is the usual test.
    rank = 4 * ~history.cleared + 2 * places.of_type("ll")[runs] + places.of_type("slg")[runs]
    badness = 1e6 * rank + np.where(history.cleared, history.fed_s, history.first_a)
    for group in grouped(failing[gaps], badness[gaps]):
        gap = int(gaps[group[0]])
        end = sections.ends[failing[gap]]
        backups, devices = _backups_of(played, end, int(places.section[runs[gap]])), played.devices_at(end)
        key = ("backup", *backups) if backups and _is_fuse(played, failing[gap]) else ("backup", end)
        evidence.add(key, badness[gap], partial(describe, gap, backups), played.names_at(runs[gaps[group]]), devices)


def _play_failures(played: PlayedSweep, runs: Indices, failing: Indices, leader: Indices) -> tuple[History, Mask]:
    """With whether each fault outlasts the longest time."""
    places = played.places.take(runs)
    history = played.player.play(runs, fails=lambda run, breaker: leader[breaker] == failing[run])
    without_current = played.player.unearthed & places.of_type("slg") & (history.open_set > 0)
    return history, too_slow(history, places, played.study.protection.longest_s) | ~(history.cleared | without_current)


def _is_fuse(played: PlayedSweep, breaker: int) -> bool:
    return isinstance(played.scheme.breakers[breaker], Fuse)


def _breakers_that_clear(played: PlayedSweep, leader: Indices) -> tuple[Indices, Indices]:
    """Each bolted fault that is cleared rightly, once for each breaker of its zone that opens."""
    places, openings, count = played.places, played.ideal.openings, max(len(leader), 1)
    sound = played.ideal.cleared & played.cleared & ~played.slow & places.bolted & ~places.needs_unit_protection
    chosen = sound[openings.run] & played.sections.bounds(places.section[openings.run], openings.breaker)
    runs, failing = np.divmod(np.unique(openings.run[chosen] * count + leader[openings.breaker[chosen]]), count)
    # No relay on a feeder can see through the small transformer that a fuse protects.
    table = played.sweep.network.solver.table
    fuse_kv = [table.bus_kv[table.bus_rows[end[1]]] * _is_fuse(played, k) for k, end in enumerate(played.sections.ends)]
    failing_kv = np.array(fuse_kv)[failing]
    kept = (failing_kv == 0) | (failing_kv == table.bus_kv[places.faults.nearest_buses(table)[runs]])
    return runs[kept], failing[kept]


def _backups_of(played: PlayedSweep, end: BranchEnd, section: int) -> list[str]:
    sections = played.sections
    behind = next((side for side in sections.sides(end) if side not in sections.zones[section].sections), section)
    if not sections.zones[behind].covered:
        return []
    return [name for other in sections.feeding(behind) if other != end for name in played.devices_at(other)]
