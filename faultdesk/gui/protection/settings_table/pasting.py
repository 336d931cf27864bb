"""Takes in a spreadsheet of settings, with a row for each device or stage. If a cell is bad, nothing changes."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field

from faultdesk.files.tables.quantities import is_nothing, parse_quantity
from faultdesk.gui.forms.field_text import some_names
from faultdesk.gui.protection.settings_table.cells import RARE_COLUMNS, Row, cell_text, is_editable, with_text
from faultdesk.gui.protection.settings_table.headings import SheetHeading, read_headings, stage_in
from faultdesk.gui.protection.settings_table.reading import SettingReader, find_model, key_of, read_curve
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Fuse, Overcurrent, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.element import Device
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.menus import menu_of
from faultdesk.protection.devices.stage_edits import with_model, with_new_stage, with_typed, without_stage
from faultdesk.protection.devices.wording import listed_stages, stage_name

_MOST_HEADING_ROWS = 6
_OFF = frozenset({"off", "blok", "block", "blocked", "diblok", "disable", "disabled", "nonaktif"})
# A spreadsheet rounds the pickup that it works out from another.
_AGREES = 0.03

Cells = list[tuple[SheetHeading, str]]


@dataclass
class PastedSettings:
    study: Study
    devices: dict[str, Device] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    """What was left out or assumed."""


def paste_sheet(study: Study, rows: list[list[str]], reader: SettingReader) -> PastedSettings | None:
    """None where the cells have no headings. Values stay as the sheet has them, even off the device's steps."""
    found = _headings_of(rows)
    if found is None:
        return None
    headings, first = found
    pasted, problems, strangers, name = PastedSettings(study), [], [], ""
    devices = {_device_key(item.id): item for item in study.devices if isinstance(item, Overcurrent | Fuse)}
    has_stages = any(heading.kind == "stage" for heading in headings)
    _refuse_twins(headings)
    for count, row in enumerate(rows[first:], start=first + 1):
        cells = [(heading, text) for heading, text in zip(headings, row, strict=False) if heading.kind and text]
        names = [text for heading, text in cells if heading.kind == "device"]
        name = next((text for text in names if _device_key(text) in devices), names[0] if names else name * has_stages)
        exact = study.elements.get(name)
        device = exact if isinstance(exact, Overcurrent | Fuse) else devices.get(_device_key(name))
        if device is None:
            strangers += [name or tr("row {number}", number=count)] * bool(cells)
            continue
        try:
            pasted.devices[device.id] = _with_row(pasted, pasted.devices.get(device.id, device), cells, reader)
        except ValueError as refusal:
            problems.append(Problem("paste", f"{tr('row {number}', number=count)}: {refusal}", device.id))
    if not (pasted.devices or problems):
        text = tr("No row names a device of this study. The rows name: {names}.", names=some_names(strangers))
        problems.append(Problem("paste", text))
    if problems:
        raise StudyError(problems)
    if strangers:
        pasted.notes[tr("Not in this study: {names}.", names=some_names(list(dict.fromkeys(strangers))))] = None
    if unused := [heading.text for heading in headings if heading.text and not heading.kind]:
        pasted.notes[tr("Columns left out: {names}.", names=some_names(unused))] = None
    pasted.study = put(study, *pasted.devices.values())
    return pasted


def _device_key(name: str) -> str:
    return key_of(re.sub(r"(?i)^(penyulang|pyl\.?)\s+", "", name))


def _headings_of(rows: list[list[str]]) -> tuple[list[SheetHeading], int] | None:
    """The headings, and the first row under them. A title above them is passed over."""
    top = next((k for k, row in enumerate(rows[:_MOST_HEADING_ROWS]) if sum(map(bool, row)) > 1), 0)
    first = next((k for k in range(top, len(rows)) if any(map(_is_value, rows[k]))), top + 1)
    if not top < first <= top + _MOST_HEADING_ROWS:
        return None
    headings = read_headings(rows[top:first])
    kinds = {heading.kind for heading in headings} - {""}
    return (headings, first) if "device" in kinds and len(kinds) > 1 else None


def _is_value(text: str) -> bool:
    is_function_number = re.match(r"(46|5[01])\s*[A-Z/]", text) and not re.fullmatch(r"\d+\s*[AKT]", text)
    return not is_function_number and bool(parse_quantity(text) or re.fullmatch(r"\d+\s*/\s*\d+\s*A?", text))


def _refuse_twins(headings: list[SheetHeading]) -> None:
    seen: dict[object, SheetHeading] = {}
    for heading in headings:
        key = heading.kind, heading.field, heading.level, heading.unit
        if heading.kind in ("curve", "pickup", "time") and seen.setdefault(key, heading) is not heading:
            text = tr(
                "The columns “{one}” and “{other}” seem to hold the same setting. Name the stage in each heading, "
                "such as OCR I>> or GFR TMS.",
                one=seen[key].text,
                other=heading.text,
            )
            raise StudyError(Problem("paste", text))


def _with_row(pasted: PastedSettings, device: Device, cells: Cells, reader: SettingReader) -> Device:
    study = pasted.study
    if not isinstance(device, Overcurrent):
        for heading, text in cells:
            if heading.kind in ("curve", "pickup") and not is_nothing(text):
                device = with_text(study, device, Row(device.id), heading.kind, text, reader)[0]
        return device
    device = _with_nameplate(pasted, device, cells, reader)
    label = next((text for heading, text in cells if heading.kind == "stage"), "")
    # Each stage is found before any is changed, since a new curve may alter their order.
    by_stage: dict[tuple[str, int], Cells] = defaultdict(list)
    for heading, text in cells:
        if heading.kind in ("curve", "pickup", "time", *RARE_COLUMNS):
            key = _named_stage(device, label) if label else _stage_at(device, heading.field or "phase", heading.level)
            by_stage[key].append((heading, text))
    removed, counts = [], {name: len(stages) for name, stages in device.stage_lists.items()}
    for (name, index), own in sorted(by_stage.items()):
        pickups, exists = [text for heading, text in own if heading.kind == "pickup"], index < counts[name]
        if pickups and all(is_nothing(text) or key_of(text) in _OFF for text in pickups):
            removed += [(name, index)] * exists
        elif exists:
            device = _with_stage_cells(study, device, Row(device.id, name, index), own, reader)
        elif pickups:
            device = _with_added(pasted, device, name, index - counts[name], own)
            last = Row(device.id, name, len(device.stage_lists[name]) - 1)
            device = _with_stage_cells(study, device, last, own, reader)
    for name, index in sorted(removed, reverse=True):
        device = without_stage(device, name, index)
    return device


def _with_nameplate(pasted: PastedSettings, device: Overcurrent, cells: Cells, reader: SettingReader) -> Overcurrent:
    for heading, text in cells:
        if heading.kind.startswith("ct") and not is_nothing(text):
            device = device.changed(
                **reader.ct(text) if heading.kind == "ct" else {heading.kind: reader.number(text)[0]}
            )
    name = " ".join(text for heading, text in cells if heading.kind == "model" and not is_nothing(text))
    # Beside the feeder's name, a column headed "Relay" holds the model.
    others = [
        text for heading, text in cells if heading.kind == "device" and _device_key(text) != _device_key(device.id)
    ]
    if name := name or next((text for text in others if find_model(device, text)), ""):
        if (model := find_model(device, name)) is None:
            pasted.notes[tr("The library has no model “{name}”.", name=name)] = None
        elif model != device.model:
            device = with_model(device, model, snap=False)[0]
    return device


def _stage_at(device: Overcurrent, name: str, level: int | None) -> tuple[str, int]:
    """Its list and position. Curves come before high-sets. A stage that it lacks lies `level` past the list's end."""
    if name not in device.stage_lists:
        raise ValueError(tr("This device has no such element."))
    stages, level = device.stage_lists[name], level or 0
    usual = [k for k, stage in enumerate(stages) if not stage.group]
    usual.sort(key=lambda k: (not stages[k].is_inverse, stages[k].pickup_a))
    return name, usual[level] if level < len(usual) else len(stages) + level


def _named_stage(device: Overcurrent, label: str) -> tuple[str, int]:
    for name, index, _ in listed_stages(device):
        if stage_name(device, name, index).casefold() == label.casefold():
            return name, index
    name, level = stage_in(label)
    if not name and level is None:
        raise ValueError(tr("“{name}” names no stage. Write it like Phase 1, GFR or I>>.", name=label))
    return _stage_at(device, name or "phase", level)


def _with_added(pasted: PastedSettings, device: Overcurrent, name: str, level: int, cells: Cells) -> Overcurrent:
    device = with_new_stage(device, name)
    *others, stage = device.stage_lists[name]
    if level and stage.is_inverse:
        stage = stage.changed(curve="instantaneous")
    given = {heading.kind for heading, text in cells if not is_nothing(text)}
    if "time" not in given or (stage.is_inverse and "curve" not in given):
        pasted.notes[tr("“{name}” has a new stage whose curve or time was not given. Check it.", name=device.id)] = None
    return device.changed(**{name: (*others, stage)})


def _with_stage_cells(study: Study, device: Overcurrent, row: Row, cells: Cells, reader: SettingReader) -> Overcurrent:
    def stage() -> Stage:
        return device.stage_lists[row.field][row.position]

    def typed(values: dict[str, object]) -> Overcurrent:
        return with_typed(device, row.field, row.position, values, snap=False)[0]

    cells = [(heading, text) for heading, text in cells if not is_nothing(text)]
    for heading, text in sorted(cells, key=lambda cell: cell[0].kind != "curve"):
        if heading.kind == "curve":
            device = typed({"curve": read_curve(study, device, text)})
        elif heading.kind == "time" and text != cell_text(study, device, row, "time"):
            device = typed(reader.time(text, stage(), heading.text))
        elif heading.kind in RARE_COLUMNS and is_editable(device, row, heading.kind):
            changed = with_text(study, device, row, heading.kind, text, reader, snap=False)[0]
            device = changed if isinstance(changed, Overcurrent) else device
    menu = menu_of(device, stage(), row.field)
    pickups = [(heading, text) for heading, text in cells if heading.kind == "pickup"]
    has_primary = any(heading.unit == "primary" for heading, _ in pickups)
    given_a = [
        reader.pickup_a(text, device, menu, heading.unit or (menu.unit if has_primary else None), heading.text)
        for heading, text in sorted(pickups, key=lambda cell: cell[0].unit != "primary")
    ]
    if given_a and not math.isclose(min(given_a), max(given_a), rel_tol=_AGREES):
        text = tr(
            "Its pickups disagree: {low} A and {high} A primary. Check the CT.", low=min(given_a), high=max(given_a)
        )
        raise ValueError(text)
    if given_a and not math.isclose(given_a[0], stage().pickup_a, rel_tol=1e-5):
        device = typed({"pickup_a": given_a[0]})
    return device
