"""Faults that the right device misses, and faults that the wrong device answers."""

from collections import defaultdict
from collections.abc import Container, Iterator

import networkx as nx
import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import QUANTITY_NAMES, Fuse
from faultdesk.model.element import Device
from faultdesk.protection.devices.response import device_times, element_stages
from faultdesk.protection.findings import Finding, figures
from faultdesk.protection.margins import GRADED, ROUNDING_S, Survey, jumps
from faultdesk.protection.stretch import Places
from faultdesk.protection.sweep import Sample
from faultdesk.solver.phasors import Floats

# An earth fault on an unearthed system with no capacitance draws nothing that a device could see.
_NO_FAULT_A = 0.5


def blind_spots(survey: Survey) -> Iterator[Finding]:
    """For each device and fault type, the smallest fault in its zone that no device of that zone clears."""
    study, zones = survey.study, survey.topology.zones()
    answered = set()
    missed: dict[str, list[Sample]] = defaultdict(list)
    for name, zone in zones.items():
        stretch = survey.stretch(zone)
        seen = stretch.readings(name)
        times = device_times(study, study.get(Device, name), seen, clearing=True)
        for sample, time_s, amps in zip(stretch.samples, times.tolist(), seen[:, 0].tolist(), strict=True):
            if np.isfinite(time_s):
                answered.add(sample.spot)
            elif sample.fault_a > _NO_FAULT_A and (amps or not zone.opposing):
                missed[name].append(sample)
    for name, samples in missed.items():
        unanswered = [sample for sample in samples if sample.spot not in answered]
        for to_earth in (False, True):
            if group := [sample for sample in unanswered if (sample.spot.kind.type == "slg") == to_earth]:
                worst = min(group, key=lambda sample: sample.fault_a)
                message = tr(
                    "“{device}” does not clear a {fault}: it sees {phase} A phase and {earth} A earth current. "
                    "Lower a pickup, or add a device nearer the fault.",
                    device=name,
                    fault=worst.spot,
                    phase=figures(worst.reading(name)[0]),
                    earth=figures(worst.reading(name)[1]),
                )
                yield Finding(
                    "blind_spot", message, (name,), "", worst.spot.case(study), "earth" if to_earth else "phase"
                )


def overreach(survey: Survey) -> Iterator[Finding]:
    """High-sets that pick up for a fault beyond the next device."""
    study = survey.study
    for quantity in GRADED:
        zones = survey.topology.zones(quantity)
        for name, zone in zones.items():
            pickups_a = [
                stage.pickup_a for stage in element_stages(study.get(Device, name), quantity) if stage.is_high_set
            ]
            beyond = []
            for primary in zone.downstream if pickups_a else ():
                stretch = survey.stretch(zones[primary])
                amps = stretch.readings(name)[:, 0 if quantity == "phase" else 1] * (
                    stretch.readings(primary)[:, 0] > 0
                )
                if (amps > min(pickups_a)).any():
                    beyond.append((float(amps.max()), primary, stretch.samples[int(amps.argmax())].spot))
            if beyond:
                largest_a, primary, spot = max(beyond, key=lambda item: item[0])
                message = tr(
                    "{element}: the {pickup} A high-set of “{device}” reaches past “{primary}”. "
                    "It sees {amps} A for a {fault}. Set it above that.",
                    element=tr(QUANTITY_NAMES[quantity]),
                    pickup=figures(min(pickups_a)),
                    device=name,
                    primary=primary,
                    amps=figures(largest_a),
                    fault=spot,
                )
                yield Finding("overreach", message, (name, primary), "", spot.case(study), quantity)


def unlike_elements(survey: Survey, reported: Container[tuple[str, ...]]) -> Iterator[Finding]:
    """Pairs that grade element by element, but not as whole devices: an earth element behind a phase element, say."""
    zones = survey.topology.zones()
    for backup, zone in zones.items():
        for primary in zone.downstream:
            if (backup, primary) not in reported and not isinstance(survey.study.elements[backup], Fuse):
                yield from _whole_device_margin(survey, primary, backup)


def _whole_device_margin(survey: Survey, primary: str, backup: str) -> Iterator[Finding]:
    study, zone = survey.study, survey.topology.zones()[primary]
    first, second = study.get(Device, primary), study.get(Device, backup)

    def times(places: Places) -> tuple[Floats, Floats]:
        primary_s = device_times(study, first, places.readings(primary), clearing=True)
        return primary_s, device_times(study, second, places.readings(backup))

    def lateness(places: Places) -> Floats:
        primary_s, backup_s = times(places)
        return np.where(np.isfinite(primary_s), primary_s - backup_s, np.nan)

    # On a ring a primary may wait for the far end to open, which the pairs allow for.
    places = survey.stretch(zone).places(jumps(survey, first) + jumps(survey, second))
    found = None if zone.opposing else places.worst(lateness)
    if found and -found[0] < study.protection.margin_s - ROUNDING_S:
        primary_s, backup_s = (figures(values[0]) for values in times(found[1]))
        message = tr(
            "Counting all their elements, “{backup}” takes {backup_s} s and “{primary}” {primary_s} s for a {fault}. "
            "A margin of {wanted} s is needed.",
            backup=backup,
            backup_s=backup_s,
            primary=primary,
            primary_s=primary_s,
            fault=found[1].spot,
            wanted=study.protection.margin_s,
        )
        yield Finding("margin", message, (backup, primary), case=found[1].spot.case(study))


def trips_out_of_zone(survey: Survey) -> Iterator[Finding]:
    """Devices that trip on current flowing back to a fault for which they are neither primary nor backup."""
    study, zones = survey.study, survey.topology.zones()
    backups = nx.DiGraph((primary, name) for name, zone in zones.items() for primary in zone.downstream)
    backups.add_nodes_from(zones)
    reported: set[str] = set()
    for name, zone in zones.items():
        stretch = survey.stretch(zone)
        carrying = set().union(*(sample.seen for sample in stretch.samples))
        owners = {
            name,
            *zone.opposing,
            *(other for other in carrying if other in zones and zones[other].nodes & zone.nodes),
        }
        entitled = owners.union(zone.downstream, *(nx.descendants(backups, owner) for owner in owners))
        own_s = device_times(study, study.get(Device, name), stretch.readings(name), clearing=True)
        for other in sorted(carrying - entitled - reported):
            other_s = device_times(study, study.get(Device, other), stretch.readings(other), fast=True)
            early = np.isfinite(own_s) & (other_s < own_s + study.protection.margin_s - ROUNDING_S)
            if early.any():
                reported.add(other)
                k = int(np.where(early, other_s, np.inf).argmin())
                spot = stretch.samples[k].spot
                message = tr(
                    "“{device}” trips in {time} s for a {fault}, which is not in its zone; “{primary}” takes "
                    "{primary_s} s. Make it directional, or raise its setting.",
                    device=other,
                    time=figures(other_s[k]),
                    fault=spot,
                    primary=name,
                    primary_s=figures(own_s[k]),
                )
                yield Finding("margin", message, (other, name), case=spot.case(study))
