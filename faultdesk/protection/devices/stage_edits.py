"""Adding and removing stages, taking in typed settings, and giving a device a model."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import STAGE_FIELDS, Overcurrent, Recloser, Stage
from faultdesk.model.devices.models import DeviceModel
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import RESERVED_NAMES, stage_curve_names
from faultdesk.protection.devices.menus import menu_of
from faultdesk.protection.devices.ranges import delay_on_step, pickup_on_step, tms_on_step
from faultdesk.protection.devices.wording import stage_name

D = TypeVar("D", bound=Overcurrent)

_HIGH_SET_OVER_PICKUP = 8
_SHARES_OF_CT = {"phase": 1.0, "earth": 0.1, "negative": 0.1}


def offered_curves(study: Study, device: Overcurrent) -> dict[str, str]:
    """Those of its model, with the names to show. Without a model, all."""
    names, model = stage_curve_names(study), device.model
    if model is None or not model.dials:
        return names
    offered = {name: names[name] for name in ("definite", "instantaneous")}
    for name, text in names.items():
        if dial := model.dial_for(name):
            code = dict(zip(dial.curves, dial.codes, strict=False)).get(name)
            offered[name] = f"{code}: {text}" if code else text
    return offered


def with_new_stage(device: D, field: str, group: str = "") -> D:
    """The first stage is inverse. A further one is a high-set, and a fast one is as quick as the device allows."""
    quantity = STAGE_FIELDS[field]
    stages = [stage for stage in device.stage_lists[field] if stage.group == group]
    pickups_a = [stage.pickup_a for stage in stages or device.stage_lists[quantity]]
    if stages:
        pickup_a = max(pickups_a) * (_HIGH_SET_OVER_PICKUP if len(stages) == 1 else 2)
        values: dict[str, Any] = {"curve": "instantaneous", "delay_s": 0.04}
    else:
        pickup_a = min(pickups_a, default=_SHARES_OF_CT[quantity] * device.ct_primary_a)
        if isinstance(device, Recloser):
            values = {"curve": "recloser-133" if field == quantity else "recloser-101", "tms": 1.0}
        else:
            values = (
                {"curve": "iec-si", "tms": 0.1} if field == quantity else {"curve": "instantaneous", "delay_s": 0.04}
            )
    stage = Stage(pickup_a=pickup_a, group=group, **values)
    device = device.changed(**{field: (*device.stage_lists[field], stage)})
    return _settable(device, field, len(device.stage_lists[field]) - 1)[0]


def without_stage(device: D, field: str, index: int) -> D:
    stages = device.stage_lists[field]
    return device.changed(**{field: stages[:index] + stages[index + 1 :]})


def with_typed(device: D, field: str, index: int, values: Mapping[str, Any], snap: bool = True) -> tuple[D, str]:
    """The device with typed values in one stage, moved to the nearest that can be set, and a note if any moved.

    Besides a stage's fields, `menu_pickup` and `dial` take values in the units of the device's menu.
    """
    typed, stage = dict(values), device.stage_lists[field][index]
    if "curve" in typed and typed["curve"] != stage.curve:
        # A recloser's curve is used at a multiplier of about 1, and a relay's at about 0.1.
        changes_scale = (stage.curve in RESERVED_NAMES) != (typed["curve"] in RESERVED_NAMES)
        stage = stage.changed(curve=typed["curve"])
        if changes_scale and stage.is_inverse and stage.curve.startswith("recloser-"):
            stage = stage.changed(tms=1.0)
    menu = menu_of(device.with_stage(field, index, stage), stage, field)
    if "menu_pickup" in typed:
        typed["pickup_a"] = float(f"{typed.pop('menu_pickup') * menu.unit_a:.12g}")
    if "dial" in typed:
        typed["tms"] = float(f"{typed.pop('dial') / menu.divisor:.12g}")
    # Checked first, so that a zero pickup is refused and not moved into the range.
    device = device.with_stage(field, index, stage.changed(**typed))
    names = {"tms", *typed} if "curve" in typed else set(typed)
    return _settable(device, field, index, names, "pickup_a" in values) if snap else (device, "")


def with_model(device: D, model: DeviceModel | None, snap: bool = True) -> tuple[D, str]:
    """The device as that model, with each setting moved to the nearest that it has, and a note of those that moved."""
    if device.model:
        plain = {"start_multiple": 1.0, "blocked_above_a": None}
        plain |= {"max_multiple": None} if device.model.flat_multiple or device.model.flat_in else {}
        lists = {
            field: tuple(stage.model_copy(update=plain) for stage in stages)
            for field, stages in device.stage_lists.items()
        }
        device = device.changed(model=None, **lists)
    device, notes = device.changed(model=model), []
    for field, stages in device.stage_lists.items() if model and snap else ():
        for index in range(len(stages)):
            before = device.stage_lists[field][index]
            device, moved = _settable(device, field, index)
            if moved:
                after = device.stage_lists[field][index]
                menu = menu_of(device, after, field)
                texts = [(text(before), text(after)) for text in (menu.pickup_text, menu.setting_text)]
                moves = ", ".join(f"{old} → {new}" for old, new in texts if old != new)
                notes += [f"{stage_name(device, field, index)}: {moves}."] * bool(moves)
    return device, " ".join((tr("Moved to what this model can take."), *notes)) if notes else ""


def _settable(
    device: D, field: str, index: int, names: set[str] | None = None, in_primary: bool = False
) -> tuple[D, str]:
    stage = device.stage_lists[field][index]
    menu = menu_of(device, stage, field)
    nearest = {"pickup_a": pickup_on_step(device, stage, stage.pickup_a, field=field)}
    if stage.tms:
        nearest["tms"] = tms_on_step(device, stage, stage.tms, "nearest")
    if stage.delay_s and device.model:
        nearest["delay_s"] = delay_on_step(device, stage, stage.delay_s, "nearest", field)
    nearest = {name: value for name, value in nearest.items() if names is None or name in names}
    scales = {"pickup_a": 1.0 if in_primary else 1 / menu.unit_a, "tms": menu.divisor, "delay_s": 1.0}
    notes = [
        tr(
            "{value} is off the device's range or step, so {nearest} was set.",
            value=float(f"{getattr(stage, name) * scales[name]:.5g}"),
            nearest=value * scales[name],
        )
        for name, value in nearest.items()
        if not math.isclose(value, getattr(stage, name), rel_tol=1e-9)
    ]
    return device.with_stage(field, index, stage.changed(**nearest)), " ".join(notes)
