"""Adding and removing stages, and taking in typed settings."""

import math
from collections.abc import Mapping
from typing import Any

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import STAGE_FIELDS, Overcurrent, Stage
from faultdesk.protection.devices.ranges import pickup_on_step, tms_on_step

_HIGH_SET_OVER_PICKUP = 8
_SHARES_OF_CT = {"phase": 1.0, "earth": 0.1, "negative": 0.1}


def with_new_stage(device: Overcurrent, field: str) -> Overcurrent:
    """The first stage is inverse. A further one is a high-set, and a recloser's fast one is instantaneous."""
    stages, quantity = device.stage_lists[field], STAGE_FIELDS[field]
    pickups_a = [stage.pickup_a for stage in stages or device.stage_lists[quantity]]
    if stages:
        pickup_a = max(pickups_a) * (_HIGH_SET_OVER_PICKUP if len(stages) == 1 else 2)
    else:
        pickup_a = min(pickups_a, default=_SHARES_OF_CT[quantity] * device.ct_primary_a)
    stage = Stage(curve="iec-si", pickup_a=1.0)
    stage = stage.changed(tms=tms_on_step(device, stage, 0.1))
    curve = "instantaneous" if stages or field != quantity else stage.curve
    return device.changed(
        **{field: (*stages, stage.changed(curve=curve, pickup_a=pickup_on_step(device, stage, pickup_a)))}
    )


def without_stage(device: Overcurrent, field: str, index: int) -> Overcurrent:
    stages = device.stage_lists[field]
    return device.changed(**{field: stages[:index] + stages[index + 1 :]})


def typed_setting(device: Overcurrent, stage: Stage, values: Mapping[str, Any]) -> tuple[Stage, str]:
    """The stage with typed values moved to the nearest that can be set, and a note if any had to move.

    `secondary_a` gives the pickup in secondary amperes.
    """
    typed = dict(values)
    if "secondary_a" in typed:
        typed["pickup_a"] = float(f"{typed.pop('secondary_a') * device.ct_ratio:.12g}")
    # Checked first, so that a zero pickup is refused and not moved into the range.
    wanted = stage.changed(**typed)
    settable = {}
    if "pickup_a" in typed:
        settable["pickup_a"] = pickup_on_step(device, wanted, wanted.pickup_a)
    if "tms" in typed and wanted.tms:
        settable["tms"] = tms_on_step(device, wanted, wanted.tms, "nearest")
    notes = []
    for name, nearest in settable.items():
        if not math.isclose(nearest, typed[name], rel_tol=1e-9):
            scale = device.ct_ratio if name == "pickup_a" and "secondary_a" in values else 1.0
            text = tr(
                "{value} is off the device's range or step, so {nearest} was set.",
                value=typed[name] / scale,
                nearest=nearest / scale,
            )
            notes.append(text)
    return wanted.changed(**settable), " ".join(notes)
