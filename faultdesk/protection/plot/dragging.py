"""What dragging a curve on a time-current plot does to its device."""

from dataclasses import dataclass

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Fuse, Overcurrent
from faultdesk.model.element import Device
from faultdesk.model.study import Study
from faultdesk.protection.devices.fuses import fuse_marking, fuse_ratings, nearest_rating
from faultdesk.protection.devices.ranges import adjusted, describe_stage

# A drag far off the plot must still give a value that the model takes.
_FURTHEST = 1e3


@dataclass(frozen=True)
class Grip:
    """The stage, or the fuse, under the pointer."""

    device: str
    field: str
    """Empty for a fuse."""
    index: int


def describe_grip(study: Study, grip: Grip) -> str:
    device = study.get(Device, grip.device)
    if isinstance(device, Overcurrent):
        return f"{device.id}: {describe_stage(device, device.stage_lists[grip.field][grip.index])}"
    return f"{device.id}: {fuse_marking(study, study.get(Fuse, grip.device))}"


def why_fixed(study: Study, grip: Grip) -> str:
    """Why it cannot be dragged, or nothing if it can."""
    device = study.get(Device, grip.device)
    if isinstance(device, Overcurrent) and device.locked:
        return tr("It is locked. Unlock it in its properties to drag it.")
    if isinstance(device, Fuse) and not fuse_ratings(study, device):
        return tr("It follows a maker's curve. Change it in its properties.")
    return ""


def dragged(study: Study, grip: Grip, current_ratio: float | None = None, time_ratio: float | None = None) -> Device:
    """The device with its curve moved sideways or up by a ratio, to the nearest setting that it has."""
    device = study.get(Device, grip.device)
    across, up = (ratio and min(max(ratio, 1 / _FURTHEST), _FURTHEST) for ratio in (current_ratio, time_ratio))
    if isinstance(device, Fuse):
        rating_a = nearest_rating(study, device, device.rating_a * (across or 1))
        return device if rating_a == device.rating_a else device.changed(rating_a=rating_a)
    device = study.get(Overcurrent, grip.device)
    stage = device.stage_lists[grip.field][grip.index]
    return adjusted(
        device,
        grip.field,
        grip.index,
        pickup_a=across and stage.pickup_a * across,
        tms=up and (stage.tms or 1.0) * up,
        delay_s=up and max(stage.delay_s or 0.0, 0.01) * up,
    )
