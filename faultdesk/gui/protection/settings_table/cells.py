"""The rows and columns of the settings table: what each cell shows, and what typing into it does."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from faultdesk.files.tables.quantities import is_nothing
from faultdesk.gui.forms.field_text import read_value, value_text
from faultdesk.gui.protection.settings_table.reading import SettingReader, find_model, key_of, models_for, read_curve
from faultdesk.gui.widgets.number_text import number_text
from faultdesk.i18n import msg, number, tr
from faultdesk.model.devices.kinds import Fuse, Overcurrent, Stage
from faultdesk.model.element import Device
from faultdesk.model.fields import field_specs
from faultdesk.model.study import Study
from faultdesk.protection.devices.fuses import (
    family_named,
    fuse_band,
    fuse_curve_names,
    fuse_marking,
    fuse_ratings,
    with_curve,
)
from faultdesk.protection.devices.library import with_copies
from faultdesk.protection.devices.menus import menu_of
from faultdesk.protection.devices.stage_edits import offered_curves, with_model, with_typed
from faultdesk.protection.devices.wording import ct_text, listed_stages, model_text, short_curve_name, stage_name

_SPECS = field_specs(Stage)
_OWN_COLUMNS = {
    "device": (msg("Device"), ""),
    "stage": (msg("Stage"), ""),
    "curve": (msg("Curve"), msg("Choose from the list, or type its letters or number, such as VI or 133.")),
    "pickup": (msg("Pickup"), msg("As the device's menu wants it. You may type another unit: 1.2 In, 6 A sec.")),
    "time": (msg("Time"), msg("The multiplier or dial as the device's menu wants it, or the delay.")),
    "primary": (msg("Primary A"), msg("The pickup in primary amperes.")),
    "ct": (msg("CT"), msg("Such as 400/5. Pickups keep their primary amperes.")),
    "model": (msg("Model"), msg("It sets the curves on offer, the ranges and steps, the start and the flat end.")),
}
RARE_COLUMNS = (
    "direction", "blocked_by", "group", "adder_s", "min_time_s", "start_multiple", "max_multiple", "reset", "reset_s",
)  # fmt: skip
COLUMNS = (*_OWN_COLUMNS, *RARE_COLUMNS)
_INVERSE_ONLY = ("adder_s", "min_time_s", "start_multiple", "max_multiple", "reset")


class Row(NamedTuple):
    device: str
    field: str = ""
    """Empty for a fuse, and for a device without stages."""
    position: int = 0


def rows_of(devices: Iterable[Device]) -> list[Row]:
    rows = []
    for device in devices:
        if isinstance(device, Overcurrent):
            rows += [Row(device.id, field, index) for field, index, _ in listed_stages(device)] or [Row(device.id)]
        elif isinstance(device, Fuse):
            rows.append(Row(device.id))
    return rows


def stage_at(device: Device, row: Row) -> Stage | None:
    return device.stage_lists[row.field][row.position] if isinstance(device, Overcurrent) and row.field else None


def heading_of(column: str) -> str:
    return tr(_OWN_COLUMNS[column][0] if column in _OWN_COLUMNS else _SPECS[column].about.label)


def help_of(column: str) -> str:
    return tr(_OWN_COLUMNS[column][1] if column in _OWN_COLUMNS else _SPECS[column].about.help)


def is_set(stage: Stage | None, column: str) -> bool:
    return stage is not None and getattr(stage, column) != _SPECS[column].default


def is_editable(device: Device, row: Row, column: str) -> bool:
    if not isinstance(device, Overcurrent):
        return column in ("curve", "pickup")
    stage, model = stage_at(device, row), device.model
    if column in ("device", "stage") or stage is None:
        return column in ("ct", "model")
    if model and (column == "start_multiple" or (column == "max_multiple" and (model.flat_multiple or model.flat_in))):
        return False
    return stage.is_inverse or column not in _INVERSE_ONLY


def cell_text(study: Study, device: Device, row: Row, column: str) -> str:
    if column == "device":
        return device.id
    if isinstance(device, Fuse):
        family = family_named(study, device.curve)
        texts = {
            "stage": tr("Breaker") if family and family.is_breaker else tr("Fuse"),
            "curve": tr(family.label) or family.id if family else device.curve,
            "pickup": fuse_marking(study, device),
        }
        return texts.get(column, "")
    assert isinstance(device, Overcurrent)
    if column == "ct":
        return ct_text(device)
    if column == "model":
        return model_text(device)
    if (stage := stage_at(device, row)) is None:
        return ""
    if column == "blocked_by":
        return "; ".join(stage.blocked_by)
    if column in RARE_COLUMNS:
        return value_text(_SPECS[column], getattr(stage, column)) if is_set(stage, column) else ""
    if column == "stage":
        return stage_name(device, row.field, row.position)
    if column == "primary":
        return number_text(float(f"{stage.pickup_a:.6g}"))
    menu = menu_of(device, stage, row.field)
    if column == "curve":
        return menu.curve_code(stage) or short_curve_name(study, stage)
    return menu.pickup_text(stage) if column == "pickup" else menu.setting_text(stage)


def suggestions(study: Study, device: Device, column: str) -> list[str]:
    if isinstance(device, Fuse):
        if column == "curve":
            return list(fuse_curve_names(study).values())
        return [fuse_marking(study, device.changed(rating_a=rating_a)) for rating_a in fuse_ratings(study, device)]
    assert isinstance(device, Overcurrent)
    if column == "curve":
        return list(offered_curves(study, device).values())
    if column == "model":
        return ["–", *models_for(device)]
    if column == "group":
        return ["–", *(group.id for group in device.groups)]
    if column == "blocked_by":
        return ["–", *(other.id for other in (*study.relays, *study.reclosers) if other.id != device.id)]
    return [value_text(_SPECS[column], choice) for choice in _SPECS[column].choices] if column in RARE_COLUMNS else []


def with_text(
    study: Study, device: Device, row: Row, column: str, text: str, reader: SettingReader, snap: bool = True
) -> tuple[Device, str]:
    """The device with that cell's new text, and a note. Raises `ValueError` with the remedy."""
    if isinstance(device, Fuse):
        return _typed_fuse(study, device, column, text, reader), ""
    assert isinstance(device, Overcurrent)
    if column == "ct":
        return device.changed(**reader.ct(text)), ""
    if column == "model":
        model = None if is_nothing(text) else find_model(device, text)
        if model is None and not is_nothing(text):
            raise ValueError(tr("The library has no model “{name}”. Choose one, or add it there.", name=text))
        return (device, "") if model == device.model else with_model(device, model)
    stage = device.stage_lists[row.field][row.position]
    menu = menu_of(device, stage, row.field)
    values: dict[str, Any]
    if column == "curve":
        values = {"curve": read_curve(study, device, text)}
    elif column == "primary":
        values = {"pickup_a": reader.pickup_a(text, device, menu, "primary")}
    elif column == "pickup":
        values = {"menu_pickup": reader.pickup_a(text, device, menu, menu.unit) / menu.unit_a}
    elif column == "time":
        values = reader.time(text, stage)
    elif is_nothing(text):
        values = {column: _SPECS[column].default}
    elif column == "blocked_by":
        values = {column: device_names(study, text, device)}
    else:
        values = {column: read_value(_SPECS[column], text)}
    return with_typed(device, row.field, row.position, values, snap)


def device_names(study: Study, text: str, but: Device) -> tuple[str, ...]:
    parts = [text.strip()] if text.strip() in study.elements else re.split(r"[;,]", text)
    names = tuple(dict.fromkeys(filter(None, map(str.strip, parts))))
    for name in names:
        if name == but.id or not isinstance(study.elements.get(name), Device):
            raise ValueError(tr("“{name}” is not another device. Part names with a semicolon.", name=name))
    return names


def _typed_fuse(study: Study, fuse: Fuse, column: str, text: str, reader: SettingReader) -> Fuse:
    names = fuse_curve_names(study)
    if column == "curve":
        for name, label in names.items():
            if key_of(text) in (key_of(name), key_of(label), key_of(label.rpartition(" (")[0] or label)):
                return with_curve(study, fuse, name)
        raise ValueError(tr("There is no curve “{name}”. Add its points to the study, or choose another.", name=text))
    rating_a = reader.number(re.sub(r"^[^\d]+", "", text) or text)[0]
    # A marking such as 20T or C16 names its family too.
    for name in (fuse.curve, *names):
        other = with_curve(study, fuse, name).changed(rating_a=rating_a)
        if key_of(text) in (key_of(fuse_marking(with_copies(study, [other]), other)), key_of(number(rating_a))):
            break
    else:
        other = fuse.changed(rating_a=rating_a)
    fuse_band(with_copies(study, [other]), other)
    return other
