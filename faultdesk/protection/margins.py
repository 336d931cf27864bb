"""A primary and its backup, over all the faults in the primary's zone."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from faultdesk.i18n import number, tr
from faultdesk.model.devices.kinds import QUANTITY_NAMES, Fuse, Quantity, Recloser, Stage
from faultdesk.model.element import Device
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.devices.curves import unit_times
from faultdesk.protection.devices.response import column_for, device_times, element_times, lowest_pickups, step_currents
from faultdesk.protection.devices.zones import Zone
from faultdesk.protection.findings import Finding, FindingKind, PairMargin, figures
from faultdesk.protection.spots import Spot
from faultdesk.protection.stretch import Places, Stretch
from faultdesk.protection.sweep import Sweep
from faultdesk.solver.phasors import Floats

GRADED: tuple[Quantity, ...] = ("earth", "phase")
ROUNDING_S = 1e-6

# A primary that only just picks up takes without end, so no multiplier can stay behind it down to there.
_SURE_MULTIPLE = 2.0

Devices = Mapping[str, Device]


class Survey(Sweep):
    """A sweep, gathered by zone and by pair."""

    def __init__(self, study: Study, progress: Progress = no_progress) -> None:
        super().__init__(study, progress)
        self._stretches: dict[tuple[frozenset[str], tuple[str, ...]], Stretch] = {}

    def stretch(self, zone: Zone) -> Stretch:
        """The zone's faults. A line fed from both ends is also faulted with its far end already open."""
        key = (zone.nodes, zone.opposing)
        if key not in self._stretches:
            runs = self.runs(zone.nodes)
            for name in zone.opposing:
                branch = self.study.get(Device, name).branch
                if isinstance(self.study.elements[branch], Line):
                    runs += self.runs([branch], opened=(name,))
            self._stretches[key] = Stretch(runs)
        return self._stretches[key]

    def largest(self, zone: Zone, quantity: Quantity, over_a: float = 0.0) -> tuple[float, Spot] | None:
        """The largest current that the zone's device sees for a fault in it, if any is above `over_a`.

        A device that looks into a transformer is timed by the faults beyond it, if it sees any.
        """
        device, stretch = self.study.get(Device, zone.device), self.stretch(zone)
        amps = stretch.readings(device.id)[:, column_for(device, quantity)]
        if isinstance(self.study.elements[device.branch], Transformer | ThreeWindingTransformer):
            own_end = (device.branch, device.bus)
            beyond = amps * [(sample.spot.branch, sample.spot.bus) != own_end for sample in stretch.samples]
            amps = beyond if (beyond > over_a).any() else amps
        if not (amps > over_a).any():
            return None
        # Of equal currents, name the first: the simplest fault, nearest the source.
        return float(amps.max()), stretch.samples[int(np.argmax(amps >= amps.max() * (1 - 1e-9)))].spot

    def pairs(self) -> Iterator["Pair"]:
        """Those for which the backup picks up for some fault that the primary carries."""
        # One large batch is quicker than one for each zone.
        self.runs(frozenset().union(*(zone.nodes for zone in self.topology.zones().values())))
        for quantity in GRADED:
            zones = self.topology.zones(quantity)
            for backup in zones.values():
                for primary in backup.downstream:
                    pair = Pair(self, zones[primary], backup.device, quantity)
                    if pair.matters:
                        yield pair


def jumps(survey: Sweep, device: Device, fast: bool = False) -> list[tuple[str, int, list[float]]]:
    """Where any element of the device starts or steps, for `Stretch.places`."""
    quantities: list[Quantity] = ["phase"] if isinstance(device, Fuse) else list(QUANTITY_NAMES)
    return [(device.id, column_for(device, q), step_currents(survey.study, device, q, fast)) for q in quantities]


class Pair:
    """Methods take the devices by id, so that grading can try other multipliers."""

    def __init__(self, survey: Survey, zone: Zone, backup_id: str, quantity: Quantity) -> None:
        self.study = study = survey.study
        self.primary, self.backup, self.quantity = zone.device, backup_id, quantity
        primary, backup = study.get(Device, zone.device), study.get(Device, backup_id)
        self.both_fuses = isinstance(primary, Fuse) and isinstance(backup, Fuse)
        self._kind: FindingKind = "recloser_fuse" if {type(primary), type(backup)} == {Recloser, Fuse} else "margin"
        self._primary_column, self._backup_column = column_for(primary, quantity), column_for(backup, quantity)
        self._sure_a = _SURE_MULTIPLE * lowest_pickups(study, primary)[self._primary_column]
        self.places = survey.stretch(zone).places(jumps(survey, primary) + jumps(survey, backup))

        seen, kinds = self.places.readings(self.primary), self.places.kind_numbers
        backup_s = element_times(study, backup, quantity, self.backup_amps(self.places))
        backup_acts = np.isfinite(backup_s) & (seen[:, self._primary_column] > 0)
        self.matters = bool(backup_acts.any()) and not (self.both_fuses and quantity == "earth")
        own_s = element_times(study, primary, quantity, seen[:, self._primary_column], clearing=True)
        self._by_any_element = np.unique(kinds[backup_acts & np.isinf(own_s)])
        """Kinds of fault that this element of the primary misses in part, so that its other elements count too."""
        missed = backup_acts & np.isinf(device_times(study, primary, seen, clearing=True))
        self._missed_kinds = np.unique(kinds[missed])
        if zone.opposing:
            # Until the far end has opened, a relay on a ring may see almost nothing. It acts afterwards.
            missed &= np.array([bool(kind.opened) for kind in self.places.stretch.kinds], dtype=bool)[kinds]
        self.missed_at: Spot | None = None
        """A fault for which the backup operates and the primary does not."""
        if missed.any():
            k = int(np.where(missed, backup_s, np.inf).argmin())
            self.missed_at = replace(self.places, segments=self.places.segments[k:], shares=self.places.shares[k:]).spot

    def primary_amps(self, places: Places) -> Floats:
        return places.readings(self.primary)[:, self._primary_column]

    def backup_amps(self, places: Places) -> Floats:
        return places.readings(self.backup)[:, self._backup_column]

    def primary_times(self, devices: Devices, places: Places) -> Floats:
        """NaN where the pair is not compared."""
        primary, amps = devices[self.primary], self.primary_amps(places)
        times = element_times(self.study, primary, self.quantity, amps, clearing=True)
        if len(self._by_any_element):
            any_s = device_times(self.study, primary, places.readings(self.primary), clearing=True)
            times = np.where(np.isin(places.kind_numbers, self._by_any_element), any_s, times)
            times[np.isin(places.kind_numbers, self._missed_kinds) & (amps < self._sure_a)] = np.nan
        return np.where(np.isfinite(times), times, np.nan)

    def backup_times(self, devices: Devices, places: Places) -> Floats:
        return element_times(self.study, devices[self.backup], self.quantity, self.backup_amps(places))

    def least_multiplier(self, devices: Devices, stage: Stage) -> tuple[float, Places] | None:
        """What one inverse stage of the backup needs to keep the margin, and the fault that decides it."""

        def needed(places: Places) -> Floats:
            wanted_s = self.primary_times(devices, places) + self.study.protection.margin_s
            unit_s = unit_times(self.study, stage, self.backup_amps(places))
            return np.where(np.isfinite(unit_s) & (wanted_s > stage.min_time_s + 1e-12), wanted_s / unit_s, np.nan)

        return self.places.worst(needed)

    def closest(self, devices: Devices) -> PairMargin | None:
        """The fault with the least margin. Between fuses, that with the highest ratio of their times."""

        def closeness(places: Places) -> Floats:
            primary_s, backup_s = self.primary_times(devices, places), self.backup_times(devices, places)
            ratio = np.where(np.isfinite(backup_s), primary_s / backup_s, np.nan) if self.both_fuses else None
            return primary_s - backup_s if ratio is None else ratio

        found = self.places.worst(closeness)
        if found is None:
            return None
        place = found[1]
        values = (
            self.primary_amps(place),
            self.backup_amps(place),
            self.primary_times(devices, place),
            self.backup_times(devices, place),
        )
        case, where = place.spot.case(self.study), str(place.spot)
        return PairMargin(self.primary, self.backup, self.quantity, case, where, *(float(value[0]) for value in values))

    def findings(self, closest: PairMargin | None) -> Iterator[Finding]:
        rules = self.study.protection
        names = {"primary": self.primary, "backup": self.backup, "element": tr(QUANTITY_NAMES[self.quantity])}
        if self.missed_at:
            message = tr(
                "{element}: “{backup}” operates but “{primary}” does not, for a {fault}. "
                "Lower the primary's pickup or raise the backup's.",
                fault=self.missed_at,
                **names,
            )
            yield Finding(
                self._kind, message, (self.backup, self.primary), "", self.missed_at.case(self.study), self.quantity
            )
        if closest is None:
            return
        values = names | {
            "fault": closest.where,
            "primary_s": figures(closest.primary_s),
            "backup_s": figures(closest.backup_s),
        }
        if self.both_fuses and closest.primary_s > rules.fuse_share * closest.backup_s:
            message = tr(
                "“{primary}” clears in {primary_s} s, over {share} % of the {backup_s} s in which “{backup}” melts, "
                "for a {fault}. Use ratings further apart.",
                share=100 * rules.fuse_share,
                **values,
            )
        elif not self.both_fuses and closest.margin_s < rules.margin_s - ROUNDING_S:
            message = tr(
                "{element}: “{backup}” takes {backup_s} s and “{primary}” {primary_s} s for a {fault}. "
                "The margin is {margin} s; {wanted} s is needed.",
                margin=number(np.floor(1000 * closest.margin_s + 1e-6) / 1000, 3),
                wanted=rules.margin_s,
                **values,
            )
        else:
            return
        yield Finding(self._kind, message, (self.backup, self.primary), "", closest.case, self.quantity)
