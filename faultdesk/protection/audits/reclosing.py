"""Reclosers against the fuses on either side, and against sectionalisers."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Fuse, Recloser
from faultdesk.protection.devices.curve_data import curve_table
from faultdesk.protection.devices.response import device_times, lowest_pickups
from faultdesk.protection.findings import Finding, figures
from faultdesk.protection.margins import Survey, jumps
from faultdesk.protection.stretch import Places
from faultdesk.solver.phasors import Floats


@cache
def _k_rows() -> list[dict[str, str]]:
    return curve_table("recloser_fuse_k")


def k_factor(recloser: Recloser, fuse_side: str) -> float:
    """What the heat of repeated shots asks of the fuse. Beyond the table, its nearest entry holds."""
    fast_shots = str(min(recloser.fast_shots, 2))
    rows = [row for row in _k_rows() if (row["fuse_side"], row["fast_shots"]) == (fuse_side, fast_shots)]
    dead_times_s, factors = ([float(row[column]) for row in rows] for column in ("dead_time_s", "k"))
    return float(np.interp(min(recloser.dead_times_s), dead_times_s, factors))


def fuses_and_reclosers(survey: Survey) -> Iterator[Finding]:
    elements = survey.study.elements
    for name, zone in survey.topology.zones().items():
        for backup, primary in ((elements[name], elements[other]) for other in zone.downstream):
            if isinstance(backup, Recloser) and isinstance(primary, Fuse) and backup.fast_shots:
                yield from _fuse_saving(survey, backup, primary)
            elif isinstance(backup, Fuse) and isinstance(primary, Recloser):
                yield from _source_side_fuse(survey, primary, backup)


def _fuse_saving(survey: Survey, recloser: Recloser, fuse: Fuse) -> Iterator[Finding]:
    study, k = survey.study, k_factor(recloser, "load")

    def times(places: Places) -> tuple[Floats, Floats]:
        fast_s = device_times(study, recloser, places.readings(recloser.id), fast=True) + recloser.breaker_s
        return fast_s, device_times(study, fuse, places.readings(fuse.id))

    def heating(places: Places) -> Floats:
        fast_s, melting_s = times(places)
        return fast_s / melting_s

    stretch = survey.stretch(survey.topology.zones()[fuse.id])
    found = stretch.places(jumps(survey, recloser, fast=True) + jumps(survey, fuse)).worst(heating)
    if not found or k * found[0] <= 1:
        return
    (fast_s,), (melting_s,) = times(found[1])
    values = {"recloser": recloser.id, "fuse": fuse.id, "fault": found[1].spot, "melting": figures(melting_s)}
    if np.isfinite(fast_s):
        message = tr(
            "“{recloser}” cannot save “{fuse}” from a {fault}: the fuse melts in {melting} s, under {k} × the "
            "{clearing} s of a fast shot. Use a larger fuse or a faster shot.",
            k=k,
            clearing=figures(fast_s),
            **values,
        )
    else:
        message = tr(
            "“{recloser}” does not pick up for a {fault}, which melts “{fuse}” in {melting} s. Lower its fast pickup.",
            **values,
        )
    yield Finding("recloser_fuse", message, (fuse.id, recloser.id), case=found[1].spot.case(study))


def _source_side_fuse(survey: Survey, recloser: Recloser, fuse: Fuse) -> Iterator[Finding]:
    """The rule is stated for the largest fault, so each fault type is tried at its own largest."""
    study, k = survey.study, k_factor(recloser, "source")
    stretch = survey.stretch(survey.topology.zones()[recloser.id])
    fuse_seen = stretch.readings(fuse.id)
    clearing_s = device_times(study, recloser, stretch.readings(recloser.id)) + recloser.breaker_s
    melting_s = device_times(study, fuse, fuse_seen)
    largest = [int(np.argmax(fuse_seen[:, 0] * (stretch.kind_numbers == kind))) for kind in range(len(stretch.kinds))]
    if failing := [n for n in largest if np.isfinite(clearing_s[n]) and melting_s[n] < k * clearing_s[n]]:
        n = min(failing, key=lambda n: melting_s[n] / clearing_s[n])
        message = tr(
            "“{fuse}” may melt before “{recloser}” locks out on a {fault}: it melts in {melting} s, under {k} × the "
            "{clearing} s of a delayed shot. Use a larger fuse or a faster curve.",
            fuse=fuse.id,
            recloser=recloser.id,
            fault=stretch.samples[n].spot,
            melting=figures(melting_s[n]),
            k=round(k, 2),
            clearing=figures(clearing_s[n]),
        )
        yield Finding("recloser_fuse", message, (fuse.id, recloser.id), case=stretch.samples[n].spot.case(study))


def sectionalisers(survey: Survey) -> Iterator[Finding]:
    study, topology = survey.study, survey.topology
    for device in study.sectionalisers:
        if device not in topology.devices:
            continue
        above = topology.devices_above(topology.sides(device)[0])
        recloser = next((item for item in above if isinstance(item, Recloser)), None)
        if recloser is None:
            if device.counts > 1:
                message = tr("“{device}” has no recloser behind it, so it never completes its count.", device=device.id)
                yield Finding("sectionaliser", message, (device.id,))
            continue
        phase_a, earth_a, _ = lowest_pickups(study, recloser)
        names = {"device": device.id, "recloser": recloser.id}
        messages = []
        if device.counts >= recloser.shots:
            messages.append(tr("“{recloser}” locks out before “{device}” opens. Use fewer counts than shots.", **names))
        if device.pickup_a > phase_a or (device.earth_pickup_a or device.pickup_a) > earth_a:
            messages.append(tr("“{device}” misses faults that “{recloser}” trips for. Lower its pickups.", **names))
        if device.reset_s <= max(recloser.dead_times_s):
            messages.append(
                tr("“{device}” forgets its count while “{recloser}” is open. Raise its reset time.", **names)
            )
        yield from (Finding("sectionaliser", message, (device.id, recloser.id)) for message in messages)
