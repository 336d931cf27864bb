"""The settings sheet: what to set on each device."""

from collections.abc import Iterator, Sequence

from faultdesk.i18n import msg, tr
from faultdesk.model.devices.grades import with_grade
from faultdesk.model.devices.kinds import Overcurrent, Stage
from faultdesk.model.study import Study
from faultdesk.protection.devices import wording
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.curves import curve_name, find_point_curve
from faultdesk.protection.devices.data_grades import data_caveat
from faultdesk.protection.devices.fuses import fuse_curve_names, fuse_marking
from faultdesk.protection.devices.library import shipped
from faultdesk.protection.devices.menus import menu_of
from faultdesk.protection.devices.point_curves import users_of
from faultdesk.report.blocks import Block, Cell, Column, Marked, Paragraph, SummaryLine, Table
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.protection_tables import points_table

_MOST_WARNINGS = 30


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    study = context.study
    makers = (_devices, _stages, _groups, _reclosing, _fuses, _sectionalisers, _doubtful_data)
    yield from (table for make in makers if (table := make(study)).rows)
    problems = check_devices(study)
    for problem in problems[:_MOST_WARNINGS]:
        yield Paragraph(str(problem), "fail" if problem.severity == "error" else "caution")
    if problems:
        yield SummaryLine(tr("Settings that cannot be set as they stand: {count}.", count=len(problems)), "caution")
    own = (curve for curve in study.curves if curve != shipped().curves.get(curve.id))
    yield from (points_table(curve) for curve in own if users_of(study, curve.id))


def _overcurrent(study: Study) -> tuple[Overcurrent, ...]:
    return (*study.relays, *study.reclosers)


def _filled(caption: str, columns: Sequence[Column], rows: list[list[Cell]], note: str = "", keys: int = 1) -> Table:
    """Without the columns that no row uses."""
    used = [k for k in range(len(columns)) if any(row[k] not in ("", None) for row in rows)]
    rows = [[row[k] for k in used] for row in rows]
    return Table(caption, [columns[k] for k in used], rows, note, key_columns=keys, most_rows=3000)


def _place_columns() -> tuple[Column, ...]:
    return Column(tr("Device")), Column(tr("Branch")), Column(tr("At bus"))


def _devices(study: Study) -> Table:
    columns = (
        *_place_columns(),
        Column(tr("Model")),
        Column(tr("CT"), "A"),
        Column(tr("Breaker time"), "s", exact=True),
        Column(tr("Remarks")),
    )
    rows: list[list[Cell]] = [
        [
            device.id, device.branch, device.bus, wording.model_text(device),
            wording.ct_text(device), device.breaker_s, "; ".join(_device_remarks(device)),
        ]
        for device in _overcurrent(study)
    ]  # fmt: skip
    return _filled(tr("Relays and reclosers"), columns, rows)


def _device_remarks(device: Overcurrent) -> Iterator[str]:
    yield from wording.device_remarks(device)
    if not device.model:
        inverse = [(field, stage) for field, _, stage in wording.listed_stages(device) if stage.is_inverse]
        yield from (wording.range_text(device, *item) for item in inverse[:1])


def _stages(study: Study) -> Table:
    pickup, menu = tr("Pickup"), tr("In the relay's menu")
    columns = (
        Column(tr("Device")),
        Column(tr("Stage")),
        Column(tr("Curve")),
        Column(tr("Primary"), "A", exact=True, group=pickup),
        Column(tr("Secondary"), "A", exact=True, group=pickup),
        Column("TMS", exact=True),
        Column(tr("Delay"), "s", exact=True),
        Column(menu),
        Column(tr("Remarks")),
    )
    rows: list[list[Cell]] = [
        [
            device.id, wording.stage_name(device, field, index), _curve_text(study, stage), stage.pickup_a,
            stage.pickup_a / device.ct_ratio, stage.tms, stage.delay_s, _keyed_in(device, field, stage),
            "; ".join(wording.stage_remarks(device, stage)),
        ]
        for device in _overcurrent(study)
        for field, index, stage in wording.listed_stages(device)
    ]  # fmt: skip
    note = tr("Phase stages see the largest phase current and earth stages see 3·I0. The fastest stage trips.")
    if any(menu_of(d, s, field).divisor != 1 for d in _overcurrent(study) for field, _, s in wording.listed_stages(d)):
        note += " " + tr("TMS is the plain multiplier. Where the menu's dial differs, key in the menu's value.")
    return _filled(tr("Settings of each stage"), columns, rows, note, keys=2)


def _curve_text(study: Study, stage: Stage) -> str:
    curve = find_point_curve(study, stage.curve)
    return with_grade(curve_name(stage, study), curve.grade if curve else "own")


def _keyed_in(device: Overcurrent, field: str, stage: Stage) -> Cell:
    if not device.model:
        return None
    menu = menu_of(device, stage, field)
    parts = (menu.pickup_text(stage), menu.curve_code(stage), menu.setting_text(stage))
    return Marked(", ".join(part.replace(" ", "\u00a0") for part in parts if part), "strong")


def _groups(study: Study) -> Table:
    columns = (Column(tr("Device")), Column(tr("Setting group")), Column(tr("In use when")))
    rows: list[list[Cell]] = [
        [device.id, group.id, wording.group_text(group)] for device in _overcurrent(study) for group in device.groups
    ]
    note = tr("The first whose switching state holds is in use.")
    return Table(tr("Setting groups"), columns, rows, note)


def _reclosing(study: Study) -> Table:
    columns = (Column(tr("Device")), Column(tr("Trips and dead times")), Column(tr("Reset time"), "s", exact=True))
    devices = [device for device in _overcurrent(study) if device.shots > 1 or device in study.reclosers]
    rows: list[list[Cell]] = [[device.id, wording.shots_text(device), device.reset_s] for device in devices]
    return Table(tr("Reclosing sequences"), columns, rows)


def _fuses(study: Study) -> Table:
    names = fuse_curve_names(study)
    columns = (
        *_place_columns(),
        Column(tr("Type")),
        Column(tr("Marking")),
        Column(tr("Rated current"), "A", exact=True),
        Column(tr("Rated voltage"), "kV", exact=True),
        Column(tr("Remarks")),
    )
    rows: list[list[Cell]] = [
        [
            fuse.id, fuse.branch, fuse.bus, names.get(fuse.curve, fuse.curve), fuse_marking(study, fuse),
            fuse.rating_a, fuse.voltage_kv, "; ".join(wording.fuse_remarks(study, fuse)),
        ]
        for fuse in study.fuses
    ]  # fmt: skip
    return _filled(tr("Fuses"), columns, rows)


def _doubtful_data(study: Study) -> Table:
    names: dict[str, list[str]] = {}
    for device in study.devices:
        names.setdefault(data_caveat(study, device), []).append(device.id)
    rows: list[list[Cell]] = [[", ".join(ids), Marked(caveat, "caution")] for caveat, ids in names.items() if caveat]
    note = tr("Typical values are computed from limits or fitted. Recalled ones were not seen in a manual.")
    return Table(tr("Device data that no maker confirms"), (Column(tr("Devices")), Column(tr("Data"))), rows, note)


def _sectionalisers(study: Study) -> Table:
    columns = (
        *_place_columns(),
        Column(tr("Pickup"), "A", exact=True),
        Column(tr("Earth pickup"), "A", exact=True),
        Column(tr("Counts"), exact=True),
        Column(tr("Reset time"), "s", exact=True),
    )
    rows: list[list[Cell]] = [
        [item.id, item.branch, item.bus, item.pickup_a, item.earth_pickup_a, item.counts, item.reset_s]
        for item in study.sectionalisers
    ]
    return Table(tr("Sectionalisers"), columns, rows)


SECTION = Section("settings", msg("Protection settings"), _blocks, applies=lambda context: bool(context.study.devices))
