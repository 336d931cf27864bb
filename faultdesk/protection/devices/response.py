"""How long each device takes at the currents that it sees."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from faultdesk.model.devices.kinds import STAGE_FIELDS, Fuse, Overcurrent, Quantity, Recloser, Stage
from faultdesk.model.element import Device
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import OVER_PICKUP, stage_corners, stage_times, time_or_none
from faultdesk.protection.devices.fuses import clearing_times, fuse_band, melting_times
from faultdesk.protection.devices.measuring import COLUMNS, Meters, direction_setting, magnitudes, permitted
from faultdesk.solver.phasors import Complexes, Floats, Mask
from faultdesk.solver.results import CaseResult


def active_fields(device: Overcurrent, fast: bool) -> list[str]:
    """The stage lists in use on a recloser's first shot (`fast`) or on its last."""
    on_fast = isinstance(device, Recloser) and (device.fast_shots > 0 if fast else device.delayed_shots == 0)
    return [field for field in device.stage_lists if on_fast or not field.endswith("_fast")]


def element_stages(device: Device, quantity: Quantity, fast: bool = False) -> list[Stage]:
    if not isinstance(device, Overcurrent):
        return []
    fields = [field for field in active_fields(device, fast) if STAGE_FIELDS[field] == quantity]
    return [stage for field in fields for stage in getattr(device, field)]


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
    """For batches of shape (..., 3). Without the voltages at its bus, a relay's direction is not applied."""
    over = magnitudes(sequence_amps) > OVER_PICKUP * np.array(lowest_pickups(study, device))
    setting = direction_setting(device)
    if setting[0] and sequence_kv is not None:
        over &= permitted(np.array(setting, dtype=float), sequence_amps, sequence_kv)
    return np.asarray(over.any(axis=-1))


def readings(study: Study, devices: Sequence[Device], result: CaseResult) -> Floats:
    """Shape (devices, 3), in the order of `COLUMNS`."""
    meters = Meters(study, devices, result.case)
    amps = result.terminal_sequence_amps[[result.terminal_rows[device.branch, device.bus] for device in devices]]
    return meters.read(amps, result.bus_sequence_kv[[result.bus_rows[bus] for bus in meters.buses]])


def measure(study: Study, device: Device, result: CaseResult) -> dict[Quantity, float]:
    """The amperes that it sees; zero where it is open or its direction blocks them."""
    return dict(zip(COLUMNS, readings(study, [device], result)[0].tolist(), strict=True))


def trip_times(study: Study, result: CaseResult) -> dict[str, float | None]:
    """Without breaker time: a recloser's first shot, and a fuse's melting. None where it does not operate."""
    times: dict[str, float | None] = dict.fromkeys(device.id for device in study.devices)
    if study.devices:
        seen = readings(study, study.devices, result)
        for k in np.flatnonzero(seen[:, 0] > 1e-6):
            device = study.devices[k]
            times[device.id] = time_or_none(device_times(study, device, seen[k], fast=True))
    return times
