"""Keeps settings within a device's range and on its step."""

import math
from typing import Literal, TypeVar

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Stage
from faultdesk.model.devices.stages import INSTANTANEOUS_RANGE_S
from faultdesk.protection.devices.curves import CURVE_NAMES

Rounding = Literal["nearest", "up", "down"]
D = TypeVar("D", bound=Overcurrent)

# In steps: a value this near a step is on it.
_SLACK = 1e-7


def _on_step(value: float, step: float | None, low: float | None, high: float | None, rounding: Rounding) -> float:
    """A whole number of steps, or an end of the range."""
    if low is not None and value <= low * (1 + 1e-9):
        return low
    if step:
        steps = value / step
        whole = {"nearest": round(steps), "up": math.ceil(steps - _SLACK), "down": math.floor(steps + _SLACK)}
        value = max(whole[rounding], 1) * step
    return float(f"{min(max(value, low or 0), high or math.inf):.12g}")


def tms_on_step(device: Overcurrent, stage: Stage, tms: float, rounding: Rounding = "up") -> float:
    return _on_step(tms, device.tms_step, device.tms_min, device.tms_max, rounding)


def pickup_on_step(device: Overcurrent, stage: Stage, primary_a: float, rounding: Rounding = "nearest") -> float:
    step, low, high = (
        None if secondary_a is None else secondary_a * device.ct_ratio
        for secondary_a in (
            device.pickup_step_secondary_a,
            device.pickup_min_secondary_a,
            device.pickup_max_secondary_a,
        )
    )
    return _on_step(primary_a, step, low, high, rounding)


def delay_on_step(device: Overcurrent, stage: Stage, delay_s: float, rounding: Rounding = "up") -> float:
    shortest_s, longest_s = INSTANTANEOUS_RANGE_S if stage.curve == "instantaneous" else (0.01, None)
    return _on_step(delay_s, 0.01, shortest_s, longest_s, rounding)


def adjusted(
    device: D,
    field: str,
    index: int,
    pickup_a: float | None = None,
    tms: float | None = None,
    delay_s: float | None = None,
) -> D:
    """The device with one stage moved to the nearest values that can be set, as when its curve is dragged."""
    stage = device.stage_lists[field][index]
    values = {}
    if pickup_a is not None:
        tidy_a = pickup_a if device.pickup_step_secondary_a else float(f"{pickup_a:.3g}")
        values["pickup_a"] = pickup_on_step(device, stage, tidy_a)
    if tms is not None and stage.is_inverse:
        values["tms"] = tms_on_step(device, stage, tms, "nearest")
    if delay_s is not None and not stage.is_inverse:
        values["delay_s"] = delay_on_step(device, stage, delay_s, "nearest")
    return device.with_stage(field, index, stage.changed(**values))


def curve_name(stage: Stage) -> str:
    return tr(CURVE_NAMES[stage.curve]) if stage.curve in CURVE_NAMES else stage.curve


def describe_stage(device: Overcurrent, stage: Stage) -> str:
    values = {
        "curve": curve_name(stage),
        "primary": float(f"{stage.pickup_a:.6g}"),
        "secondary": float(f"{stage.pickup_a / device.ct_ratio:.4g}"),
    }
    if stage.is_inverse:
        return tr("{curve}, {primary} A ({secondary} A secondary), TMS {tms}", tms=stage.tms or 1.0, **values)
    return tr("{curve}, {primary} A ({secondary} A secondary), {delay} s", delay=stage.delay_s, **values)
