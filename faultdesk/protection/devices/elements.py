"""A protection element turns currents and voltages into a time. Nothing above this module knows which kind it has."""

import math
from collections.abc import Hashable, Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from faultdesk.i18n import msg, tr
from faultdesk.model.devices.kinds import STAGE_FIELDS, Fuse, Overcurrent, Quantity, Relay, Sectionaliser, Stage
from faultdesk.model.element import Device
from faultdesk.model.study import Study
from faultdesk.model.switching import is_closed
from faultdesk.protection.devices.curves import formula_of, reset_constant_s, stage_corners, stage_times
from faultdesk.protection.devices.fuses import Band
from faultdesk.protection.devices.measuring import COLUMNS, Meter, Seen, flows
from faultdesk.protection.distance.units import DistanceUnit, Phasors, distance_units
from faultdesk.protection.unit.functions import (
    UnitFunction,
    breaker_failure_a,
    breaker_failure_targets,
    operates,
    sharing_its_breaker,
    unit_functions,
)
from faultdesk.solver.phasors import Floats

_STAGE_NAMES = {
    "phase": msg("phase stage {number}"),
    "earth": msg("earth stage {number}"),
    "negative": msg("negative-sequence stage {number}"),
    "phase_fast": msg("fast phase stage {number}"),
    "earth_fast": msg("fast earth stage {number}"),
}
# A smaller share of the pickup slows an inverse reset by less than a quarter of a percent.
_RESET_FELT_FROM = 0.05
# A unit protection adds its currents up, so it must be shown even small ones.
_UNIT_FELT_FROM = 1e-3


class Role(IntEnum):
    TRIPS = 0
    MELTS = 1
    COUNTS = 2
    """A sectionaliser. A finite time means that it is armed."""
    HEATS = 3
    """Equipment that is being damaged. Its time is how long it withstands."""
    WATCHES = 4
    """Breaker failure. Its time runs from a trip of its own breaker, and it trips only others."""


class Response(NamedTuple):
    """For each fault. An infinite time means that it does not operate."""

    time_s: Floats
    amps: Floats
    clearing_s: Floats | None = None
    """For what melts: until the current stops."""


class ProtectionElement:
    role = Role.TRIPS
    owner: str
    """The id of its device, or of the equipment that heats."""
    part = ""
    """Tells it from its owner's other elements."""
    meters: tuple[Meter, ...]
    least_a: float
    """It takes no notice of a smaller current."""
    needs_voltage = False
    quantity: Quantity = "phase"
    """The time-current plot that shows it."""
    sees_bus = True
    """Whether it can operate for a fault on its bus's side."""
    delay_s: float | None = None
    """Where its time is fixed."""
    fast = False
    """Active on the fast shots only."""
    blocked_by: tuple[str, ...] = ()
    started_by: tuple[str, ...] = ()
    """It runs only once one of these has been tripped, and has not yet opened."""
    trips: tuple[str, ...] = ()
    """Other breakers that it opens, whatever the state of its own."""
    zone: frozenset[str] = frozenset()
    """For unit protection: the buses and equipment whose faults it is there for."""
    clears_zone = False
    """Whether it is there for every kind of fault in that zone."""
    likeness: Hashable = None
    """Elements with one meter each that share this respond alike, so that one can answer for all."""
    # What it remembers once the current has gone:
    hold_s = 0.0
    reset_s = 0.0
    """From full travel back to none at no current, where it winds back."""
    cooling_s = 0.0

    @property
    def name(self) -> str:
        """Within its device, in words."""
        return ""

    def respond(self, seen: Seen) -> Response:
        raise NotImplementedError

    def reset_shares(self, amps: Floats) -> Floats:
        """How fast it winds back at these currents, as a share of its speed at none."""
        return np.ones_like(amps)


def device_meter(device: Device) -> Meter:
    return Meter(device.branch, device.bus, isinstance(device, Relay) and device.measures == "neutral")


class StageElement(ProtectionElement):
    def __init__(self, study: Study, device: Overcurrent, field: str, index: int, stage: Stage) -> None:
        self.study, self.device, self.field, self.index, self.stage = study, device, field, index, stage
        self.owner, self.part, self.quantity = device.id, f"{field} {index}", STAGE_FIELDS[field]
        self.meters = (device_meter(device),)
        self.direction = device.direction_of(stage)
        self.needs_voltage, self.sees_bus = self.direction != "none", self.direction != "forward"
        self.delay_s, self.fast, self.blocked_by = stage.delay_s, field.endswith("_fast"), stage.blocked_by
        self.least_a = stage_corners(study, stage)[0]
        self.likeness = stage, self.quantity, self.direction, self.angle_deg
        if stage.reset == "inverse":
            self.reset_s = (stage.tms or 1.0) * (reset_constant_s(stage) or 0.0)
            self.least_a *= _RESET_FELT_FROM
        else:
            self.hold_s = stage.reset_s or 0.0

    @property
    def name(self) -> str:
        name = tr(_STAGE_NAMES[self.field], number=self.index + 1)
        return tr("{stage} of group “{group}”", stage=name, group=self.stage.group) if self.stage.group else name

    @property
    def angle_deg(self) -> float:
        return self.device.earth_angle_deg if self.quantity == "earth" else self.device.phase_angle_deg

    @property
    def is_high_set(self) -> bool:
        """A quick stage above a more sensitive one. It is graded by its current, not by its time."""
        stages = [stage for stage in self.device.stage_lists[self.field] if stage.group == self.stage.group]
        is_lowest = self.stage.pickup_a <= min(stage.pickup_a for stage in stages)
        return self.stage.is_high_set and not is_lowest

    def times_at(self, amps: Floats) -> Floats:
        return stage_times(self.study, self.stage, amps)

    def respond(self, seen: Seen) -> Response:
        amps = seen.sizes_a[:, 0, COLUMNS[self.quantity]]
        if self.needs_voltage:
            amps = amps * flows(self.direction, self.angle_deg, self.quantity, seen)
        return Response(self.times_at(amps), amps)

    def reset_shares(self, amps: Floats) -> Floats:
        formula = formula_of(self.study, self.stage.curve)
        return np.asarray(np.maximum(0, 1 - (amps / self.stage.pickup_a) ** (formula.reset_p if formula else 2)))


class FuseElement(ProtectionElement):
    role = Role.MELTS

    def __init__(self, study: Study, device: Fuse) -> None:
        self.study, self.device = study, device
        self.owner, self.meters, self.cooling_s = device.id, (Meter(device.branch, device.bus),), device.cooling_s
        self._band = Band(study, device)
        self.least_a = self._band.melting[0][0]
        self.likeness = device.curve, device.rating_a, device.min_breaking_a, device.trip_unit

    def times_at(self, amps: Floats) -> Floats:
        return self._band.melting_s(amps)

    def respond(self, seen: Seen) -> Response:
        amps = seen.sizes_a[:, 0, COLUMNS["phase"]]
        melting_s, clearing_s = self._band.times_s(amps)
        return Response(melting_s, amps, clearing_s)


class CountingElement(ProtectionElement):
    role = Role.COUNTS

    def __init__(self, device: Sectionaliser) -> None:
        self.device, self.owner, self.meters = device, device.id, (Meter(device.branch, device.bus),)
        self.least_a = min(device.pickup_a, device.earth_pickup_a or math.inf)

    def respond(self, seen: Seen) -> Response:
        phase_a, earth_a, _ = seen.sizes_a[:, 0].T
        armed = (phase_a > self.device.pickup_a) | (earth_a > (self.device.earth_pickup_a or math.inf))
        return Response(np.where(armed, 1.0, np.inf), phase_a)


class DistanceElement(ProtectionElement):
    """A zone, or teleprotection. Even a reverse zone only backs its bus up, so it does not count as seeing it."""

    needs_voltage, sees_bus = True, False

    def __init__(self, unit: DistanceUnit) -> None:
        self.unit, self.device = unit, unit.own.relay
        self.owner, self.part, self.least_a, self.delay_s = self.device.id, unit.part, unit.least_a, unit.delay_s
        self.meters = tuple(Meter(*end) for end in unit.ends)

    @property
    def name(self) -> str:
        return self.unit.name

    def respond(self, seen: Seen) -> Response:
        read = Phasors(seen.amps, seen.kv, seen.kv_before, seen.shared)
        return Response(self.unit.times(read), seen.sizes_a[:, 0, 0])


class UnitElement(ProtectionElement):
    """A transformer differential, or restricted earth fault."""

    def __init__(self, unit: UnitFunction) -> None:
        self.unit, self.owner, self.part, self.delay_s = unit, unit.relay.id, unit.part, unit.setting.delay_s
        self.meters = tuple(Meter(*meter) for meter in unit.meters)
        self.trips, self.zone, self.clears_zone = unit.zone.breakers, unit.nodes, unit.part == "differential"
        self.quantity = "phase" if self.clears_zone else "earth"
        self.least_a = _UNIT_FELT_FROM * unit.pickup * unit.amps_per_unit

    @property
    def name(self) -> str:
        return self.unit.name

    def respond(self, seen: Seen) -> Response:
        trips, amps = operates(self.unit, seen.amps)
        return Response(np.where(trips, self.unit.setting.delay_s, np.inf), amps)


class BreakerFailureElement(ProtectionElement):
    role, part = Role.WATCHES, "breaker failure"

    def __init__(self, study: Study, relay: Relay, delay_s: float) -> None:
        self.owner, self.meters, self.least_a = relay.id, (device_meter(relay),), breaker_failure_a(relay)
        self.started_by = tuple(item.id for item in sharing_its_breaker(study, relay))
        self.trips, self._delay_s = breaker_failure_targets(study, relay), delay_s

    @property
    def name(self) -> str:
        return tr("breaker-failure protection")

    def respond(self, seen: Seen) -> Response:
        amps = seen.sizes_a[:, 0, :2].max(axis=1)
        return Response(np.where(amps > self.least_a, self._delay_s, np.inf), amps)


def group_in_use(study: Study, device: Overcurrent, switching: Mapping[str, bool]) -> str:
    """The first of its setting groups whose switching state holds, or "" for the usual one."""
    for group in device.groups:
        named = [(study.elements[name], closed) for name, closed in group.when.items() if name in study.elements]
        if named and all(is_closed(item, switching) == closed for item, closed in named):
            return group.id
    return ""


def elements_of(study: Study, device: Device, switching: Mapping[str, bool]) -> Iterator[ProtectionElement]:
    """Those that are in use in this switching state."""
    if isinstance(device, Overcurrent):
        for field, index, stage in device.stages_in_use(group_in_use(study, device, switching)):
            if device.fast_shots or not field.endswith("_fast"):
                yield StageElement(study, device, field, index, stage)
        if isinstance(device, Relay) and device.distance:
            yield from map(DistanceElement, distance_units(study, device))
        if isinstance(device, Relay) and device.has_unit_protection:
            yield from map(UnitElement, unit_functions(study, device))
        if isinstance(device, Relay) and device.breaker_failure_s:
            yield BreakerFailureElement(study, device, device.breaker_failure_s)
    elif isinstance(device, Fuse):
        yield FuseElement(study, device)
    elif isinstance(device, Sectionaliser):
        yield CountingElement(device)
