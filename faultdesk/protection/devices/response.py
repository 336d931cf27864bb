"""How long each device takes at the currents that it sees."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from faultdesk.model.devices.kinds import STAGE_FIELDS, Fuse, Overcurrent, Quantity, Stage
from faultdesk.model.element import Device
from faultdesk.model.study import Study
from faultdesk.protection.devices.case_readings import case_readings
from faultdesk.protection.devices.curves import stage_corners, stage_times
from faultdesk.protection.devices.elements import (
    FuseElement,
    ProtectionElement,
    Role,
    StageElement,
    device_meter,
    elements_of,
)
from faultdesk.protection.devices.fuses import clearing_times, fuse_band, melting_times
from faultdesk.protection.devices.measuring import COLUMNS, Seen, magnitudes
from faultdesk.protection.devices.scheme import Scheme
from faultdesk.solver.phasors import Complexes, Floats, Mask
from faultdesk.solver.results import CaseResult
from faultdesk.solver.solve import Solver


def active_fields(device: Overcurrent, fast: bool) -> list[str]:
    """The stage lists in use on a recloser's first shot (`fast`) or on its last."""
    on_fast = device.fast_shots > 0 if fast else device.delayed_shots == 0
    return [field for field in device.stage_lists if on_fast or not field.endswith("_fast")]


def element_stages(device: Device, quantity: Quantity, fast: bool = False, group: str = "") -> list[Stage]:
    if not isinstance(device, Overcurrent):
        return []
    fields = [field for field in active_fields(device, fast) if STAGE_FIELDS[field] == quantity]
    return [stage for field, _, stage in device.stages_in_use(group) if field in fields]


def has_element(device: Device, quantity: Quantity) -> bool:
    """A fuse answers phase and earth faults alike."""
    return quantity != "negative" if isinstance(device, Fuse) else bool(element_stages(device, quantity))


def column_for(device: Device, quantity: Quantity) -> int:
    """The column of a reading that this element acts on. A fuse knows only its phase current."""
    return COLUMNS["phase" if isinstance(device, Fuse) else quantity]


def element_times(
    study: Study, device: Device, quantity: Quantity, amps: ArrayLike, fast: bool = False, clearing: bool = False
) -> Floats:
    """The fastest stage's times. A recloser is on its delayed curves unless `fast`; a fuse melts unless `clearing`."""
    if isinstance(device, Fuse) and quantity != "negative":
        return (clearing_times if clearing else melting_times)(study, device, amps)
    times = np.full(np.shape(amps), np.inf)
    for stage in element_stages(device, quantity, fast):
        times = np.minimum(times, stage_times(study, stage, amps))
    return times


def device_times(study: Study, device: Device, seen: Floats, fast: bool = False, clearing: bool = False) -> Floats:
    """The fastest element's times, for readings of shape (..., 3)."""
    quantities: list[Quantity] = ["phase"] if isinstance(device, Fuse) else list(COLUMNS)
    times = [element_times(study, device, name, seen[..., COLUMNS[name]], fast, clearing) for name in quantities]
    return np.asarray(np.min(times, axis=0))


def step_currents(study: Study, device: Device, quantity: Quantity, fast: bool = False) -> list[float]:
    """The currents at which an element's time jumps, in rising order."""
    if isinstance(device, Fuse):
        return sorted(points[0][0] for points in fuse_band(study, device))
    return sorted(stage_corners(study, stage)[0] for stage in element_stages(device, quantity, fast))


def lowest_pickups(study: Study, device: Device) -> list[float]:
    """For each column of a reading, the current above which it operates; infinity if it never does."""
    if isinstance(device, Fuse):
        return [step_currents(study, device, "phase")[0], math.inf, math.inf]
    return [min(step_currents(study, device, quantity, fast=True), default=math.inf) for quantity in COLUMNS]


def picks_up(study: Study, device: Device, sequence_amps: Complexes, sequence_kv: Complexes | None = None) -> Mask:
    """For batches of shape (..., 3). Without the voltages at its bus, a stage's direction is not applied."""
    amps = sequence_amps.reshape(-1, 1, 3)
    kv = np.zeros_like(amps) if sequence_kv is None else np.broadcast_to(sequence_kv, sequence_amps.shape)
    seen = Seen(amps, magnitudes(amps), kv.reshape(amps.shape), np.zeros((len(amps), 1), dtype=complex))
    started = np.zeros(len(amps), dtype=bool)
    for element in elements_of(study, device, {}):
        if isinstance(element, StageElement) and sequence_kv is None:
            started |= stage_times(study, element.stage, seen.sizes_a[:, 0, COLUMNS[element.quantity]]) < np.inf
        elif isinstance(element, StageElement | FuseElement):
            started |= element.respond(seen).time_s < np.inf
    return started.reshape(sequence_amps.shape[:-1])


def sizes_seen(elements: Sequence[ProtectionElement], seen: Seen) -> Floats:
    """Shape (faults, 3): one device's `COLUMNS`. A quantity reads zero where direction blocks all its stages."""
    sizes = seen.sizes_a[:, 0].copy()
    for quantity, column in COLUMNS.items():
        stages = [item for item in elements if isinstance(item, StageElement) and item.quantity == quantity]
        if stages and all(item.needs_voltage for item in stages):
            sizes[:, column] = np.max([item.respond(seen).amps for item in stages], axis=0)
    return sizes


def readings(study: Study, devices: Sequence[Device], result: CaseResult, solver: Solver | None = None) -> Floats:
    """Shape (devices, 3), as `sizes_seen` gives them."""
    elements = [list(elements_of(study, device, result.case.switching)) for device in devices]
    with_voltage = any(item.needs_voltage for own in elements for item in own)
    read = case_readings(study, {device_meter(device): (0.0, with_voltage) for device in devices}, result, solver)
    sizes = np.zeros((len(devices), 3))
    for row, (device, own) in enumerate(zip(devices, elements, strict=True)):
        if device_meter(device) in read.rows:
            sizes[row] = sizes_seen(own, read.seen_by([device_meter(device)])[1])[0]
    return sizes


def measure(study: Study, device: Device, result: CaseResult) -> dict[Quantity, float]:
    """The amperes that it sees; zero where it is open or its direction blocks them."""
    return dict(zip(COLUMNS, readings(study, [device], result)[0].tolist(), strict=True))


class FirstResponse(NamedTuple):
    element: ProtectionElement
    time_s: float
    amps: float


def first_responses(study: Study, result: CaseResult) -> list[FirstResponse]:
    """The elements that run at the fault's first currents, fastest first. A blocked one does not."""
    scheme = Scheme(study, result.case.switching)
    rows = scheme.respond(case_readings(study, scheme.meters(), result))
    columns = (rows.element.tolist(), rows.time_s.tolist(), rows.amps.tolist())
    found = [FirstResponse(scheme.elements[k], *values) for k, *values in zip(*columns, strict=True)]
    found = [item for item in found if item.time_s < math.inf and item.element.role <= Role.MELTS]
    started = {item.element.owner for item in found}
    return sorted((item for item in found if started.isdisjoint(item.element.blocked_by)), key=lambda item: item.time_s)


def trip_times(study: Study, result: CaseResult) -> dict[str, float | None]:
    """Without breaker time: a recloser's first shot, and a fuse's melting. None where it does not operate."""
    times: dict[str, float | None] = dict.fromkeys(device.id for device in study.devices)
    if study.devices:
        times.update((item.element.owner, item.time_s) for item in reversed(first_responses(study, result)))
    return times
