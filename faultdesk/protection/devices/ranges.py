"""Keeps settings within a device's range and on its step."""

import math
from typing import Literal, TypeVar

from faultdesk.i18n import number, tr
from faultdesk.model.devices.kinds import Overcurrent, Stage
from faultdesk.protection.devices.curves import curve_name
from faultdesk.protection.devices.menus import Range, delay_range, menu_of, menu_text, multiplier_range

__all__ = [
    "Rounding",
    "adjusted",
    "curve_name",
    "delay_on_step",
    "describe_stage",
    "dialled_pickup",
    "pickup_on_step",
    "tms_on_step",
]

Rounding = Literal["nearest", "up", "down"]
D = TypeVar("D", bound=Overcurrent)

# In steps: a value this near a step is on it.
_SLACK = 1e-7
_USUAL_STEP = 0.01
_FEWEST_STEPS = 20


def _on_step(value: float, limits: Range, rounding: Rounding) -> float:
    """A whole number of steps, or an end of the range."""
    low, high, step = limits
    if low is not None and value <= low * (1 + 1e-9):
        return float(f"{low:.12g}")
    if step:
        steps = value / step
        whole = {"nearest": round(steps), "up": math.ceil(steps - _SLACK), "down": math.floor(steps + _SLACK)}
        value = max(whole[rounding], 1) * step
    return float(f"{min(max(value, low or 0), high or math.inf):.12g}")


def tms_on_step(device: Overcurrent, stage: Stage, tms: float, rounding: Rounding = "up") -> float:
    return _on_step(tms, multiplier_range(device, stage), rounding)


def pickup_on_step(
    device: Overcurrent, stage: Stage, primary_a: float, rounding: Rounding = "nearest", field: str = ""
) -> float:
    """Give `field`, the stage's list, for a stage that the device does not hold yet."""
    return _on_step(primary_a, menu_of(device, stage, field).pickups_a, rounding)


def dialled_pickup(device: Overcurrent, stage: Stage, primary_a: float, rounding: Rounding = "nearest") -> float:
    """As `pickup_on_step`. A device that gives no step gets the usual one: 0.01 A secondary, or 1 A primary."""
    menu = menu_of(device, stage)
    step_a = menu.unit_a * (1 if menu.unit == "primary" else _USUAL_STEP)
    # A sensitive earth input has finer steps.
    while 0 < primary_a < _FEWEST_STEPS * step_a:
        step_a /= 10
    return _on_step(primary_a, menu.pickups_a._replace(step=menu.pickups_a.step or step_a), rounding)


def delay_on_step(
    device: Overcurrent, stage: Stage, delay_s: float, rounding: Rounding = "up", field: str = ""
) -> float:
    return _on_step(delay_s, delay_range(device, stage, field), rounding)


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
        tidy_a = pickup_a if menu_of(device, stage, field).pickups_a.step else float(f"{pickup_a:.3g}")
        values["pickup_a"] = pickup_on_step(device, stage, tidy_a, field=field)
    if tms is not None and stage.is_inverse:
        values["tms"] = tms_on_step(device, stage, tms, "nearest")
    if delay_s is not None and not stage.is_inverse:
        values["delay_s"] = delay_on_step(device, stage, delay_s, "nearest", field)
    return device.with_stage(field, index, stage.changed(**values))


def describe_stage(device: Overcurrent, stage: Stage) -> str:
    if device.model:
        text = menu_text(device, stage)
        return text if menu_of(device, stage).unit_a == 1 else f"{text} ({number(stage.pickup_a)} A)"
    values = {
        "curve": curve_name(stage),
        "primary": float(f"{stage.pickup_a:.6g}"),
        "secondary": float(f"{stage.pickup_a / device.ct_ratio:.4g}"),
    }
    if stage.is_inverse:
        return tr("{curve}, {primary} A ({secondary} A secondary), TMS {tms}", tms=stage.tms or 1.0, **values)
    return tr("{curve}, {primary} A ({secondary} A secondary), {delay} s", delay=stage.delay_s, **values)
