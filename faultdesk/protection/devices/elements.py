"""A protection element turns currents and voltages into a time. Nothing above this module knows which kind it has."""

import math
from collections.abc import Iterator, Mapping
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


class Role(IntEnum):
    TRIPS = 0
    MELTS = 1
    COUNTS = 2
    """A sectionaliser. A finite time means that it is armed."""
    HEATS = 3
    """Equipment that is being damaged. Its time is how long it withstands."""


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
        return Response(self.unit.times(Phasors(seen.amps, seen.kv, seen.kv_before)), seen.sizes_a[:, 0, 0])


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
    elif isinstance(device, Fuse):
        yield FuseElement(study, device)
    elif isinstance(device, Sectionaliser):
        yield CountingElement(device)
