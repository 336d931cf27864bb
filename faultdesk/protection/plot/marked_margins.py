"""The gaps between a plot's marked times, and what the check's rules can say from them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from faultdesk.model.cases import Case, Fault
from faultdesk.model.devices.kinds import Fuse, Overcurrent
from faultdesk.model.element import Device
from faultdesk.model.study import Study
from faultdesk.protection.check.own_cases import goes_beyond_the_sweep
from faultdesk.protection.devices.fuses import series_limit_a
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.protection.sweep.margins import ROUNDING_S, wanted_margins_s


@dataclass(frozen=True)
class CurrentMark:
    """The current that a device really sees in a case."""

    device: str
    amps: float
    own_amps: float
    time_s: float | None
    """On a recloser's delayed curve, or a fuse's melting curve. None: it does not operate."""
    fast_s: float | None = None
    clearing_s: float | None = None
    is_fixed: bool = False
    """Its time is a stage's delay."""
    is_overtaken: bool = False
    """Another of its elements, which is not on this plot, is faster."""
    melts: bool = False
    stage: str = ""
    """The name of the stage that gives `time_s`."""


@dataclass(frozen=True)
class Margin:
    """Between two marked times, which are for one shot from cold. The check plays every shot."""

    primary: str
    backup: str
    amps: float
    primary_s: float
    backup_s: float
    is_narrow: bool
    """The gap is less than the rule asks of a margin."""
    short: bool
    """The check fails the pair for this fault, whatever the other shots do."""
    is_exact: bool
    """The gap is the check's margin for this fault."""

    @property
    def margin_s(self) -> float:
        return self.backup_s - self.primary_s


def marked_margins(topology: ZoneMap, marks: Sequence[CurrentMark], case: Case) -> Iterator[Margin]:
    """Between each operating device with a fault ahead of it, and the next one behind it."""
    study = topology.study
    timed = {mark.device: (mark, mark.time_s) for mark in marks if mark.time_s is not None}
    for name, (behind, backup_s) in timed.items():
        backup = study.get(Device, name)
        if backup not in topology.devices:
            continue
        for ahead in topology.zone(backup, lambda device: device.id in timed).downstream:
            (mark, own_s), primary = timed[ahead], study.get(Device, ahead)
            primary_s = mark.clearing_s if isinstance(primary, Fuse) else own_s
            if primary_s is None or mark.is_overtaken or not _has_fault_ahead(topology, primary, case.faults):
                continue
            wanted_s = _wanted_s(study, primary, backup, behind) - ROUNDING_S
            is_narrow, is_tried = backup_s - primary_s < wanted_s, _is_tried(topology, primary, case)
            # Fast shots behind the primary leave it warm or part-way, so it acts sooner than its curve says.
            above = topology.devices_above(topology.sides(primary)[0])
            is_helped = any(isinstance(device, Overcurrent) and device.fast_shots for device in above)
            # Its own shots only add to the backup's travel.
            recloses = isinstance(primary, Overcurrent) and primary.shots > 1
            short = is_tried and is_narrow and (not is_helped or backup_s < wanted_s)
            is_exact = is_tried and not (is_helped or recloses or behind.is_overtaken)
            yield Margin(ahead, name, mark.amps, primary_s, backup_s, is_narrow, short, is_exact)


def _is_tried(topology: ZoneMap, primary: Device, case: Case) -> bool:
    """Whether it is one plain fault that this device clears alone. The check compares a pair only for its own zone."""
    if goes_beyond_the_sweep(case) or not topology.is_only_way(*topology.sides(primary)):
        return False
    return any((fault.line or fault.branch or fault.bus) in topology.zone(primary).nodes for fault in case.faults)


def _has_fault_ahead(topology: ZoneMap, device: Device, faults: Sequence[Fault]) -> bool:
    """Otherwise it only carries what a motor or a generator feeds back."""
    behind, ahead = topology.sides(device)
    if not topology.is_only_way(behind, ahead):
        return True
    places = [fault.line or fault.branch or fault.bus for fault in faults]
    return any(place == ahead or (ahead, behind) in topology.towards_source(place) for place in places) or (
        topology.depth.get(ahead, 0) < topology.depth.get(behind, 0)
    )


def _wanted_s(study: Study, primary: Device, backup: Device, mark: CurrentMark) -> float:
    """`mark` is the backup's."""
    if (
        isinstance(backup, Fuse)
        and isinstance(primary, Fuse)
        and mark.own_amps > series_limit_a(study, primary, backup)
    ):
        return math.inf
    melts, behind_fuse = (np.array(isinstance(device, Fuse)) for device in (backup, primary))
    times_s = mark.time_s if mark.is_fixed else math.nan, mark.time_s, getattr(primary, "breaker_s", 0.0)
    return float(wanted_margins_s(study.protection, melts, behind_fuse, *map(np.array, times_s)))
