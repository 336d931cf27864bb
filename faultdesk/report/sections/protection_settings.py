"""The settings sheet: what to set on each device."""

from collections.abc import Iterator

from faultdesk.i18n import msg, number, tr
from faultdesk.model.devices.kinds import Overcurrent, Recloser, Relay, Stage
from faultdesk.model.study import Study
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.fuses import fuse_curve_names
from faultdesk.protection.devices.point_curves import users_of
from faultdesk.protection.devices.ranges import curve_name
from faultdesk.report.blocks import Block, Cell, Column, Paragraph, SummaryLine, Table
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.protection_tables import points_table, range_text, shots_text, stage_list_name

_DIRECTIONS = {"forward": msg("Forward"), "reverse": msg("Reverse")}
_MOST_WARNINGS = 30


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    study = context.study
    tables = (_devices(study), _stages(study), _reclosers(study), _fuses(study), _sectionalisers(study))
    yield from (table for table in tables if table.rows)
    problems = check_devices(study)
    for problem in problems[:_MOST_WARNINGS]:
        yield Paragraph(str(problem), "fail" if problem.severity == "error" else "caution")
    if problems:
        yield SummaryLine(tr("Settings that cannot be set as they stand: {count}.", count=len(problems)), "caution")
    yield from (points_table(curve) for curve in study.curves if users_of(study, curve.id))


def _place_columns() -> tuple[Column, ...]:
    return Column(tr("Device")), Column(tr("Branch")), Column(tr("At bus"))


def _devices(study: Study) -> Table:
    columns = (
        *_place_columns(),
        Column(tr("CT"), "A"),
        Column(tr("Breaker time"), "s", exact=True),
        Column(tr("Remarks")),
    )
    rows: list[list[Cell]] = [
        [
            device.id, device.branch, device.bus, f"{number(device.ct_primary_a)}/{number(device.ct_secondary_a)}",
            device.breaker_s, "; ".join(_device_remarks(device)),
        ]
        for device in (*study.relays, *study.reclosers)
    ]  # fmt: skip
    return Table(tr("Relays and reclosers"), columns, rows)


def _device_remarks(device: Overcurrent) -> Iterator[str]:
    if isinstance(device, Relay) and device.direction != "none":
        yield tr(
            "{direction}, phase angle {phase}°, earth angle {earth}°",
            direction=tr(_DIRECTIONS[device.direction]),
            phase=device.phase_angle_deg,
            earth=device.earth_angle_deg,
        )
    if device.locked:
        yield tr("Locked")
    if not device.closed:
        yield tr("Normally open")
    yield range_text(device)


def _stages(study: Study) -> Table:
    pickup = tr("Pickup")
    columns = [
        Column(tr("Device")),
        Column(tr("Stage")),
        Column(tr("Curve")),
        Column(tr("Primary"), "A", exact=True, group=pickup),
        Column(tr("Secondary"), "A", exact=True, group=pickup),
        Column("TMS", exact=True),
        Column(tr("Delay"), "s", exact=True),
        Column(tr("Remarks")),
    ]
    rows: list[list[Cell]] = [
        [
            device.id, f"{stage_list_name(field, isinstance(device, Recloser))} {position}", curve_name(stage),
            stage.pickup_a, stage.pickup_a / device.ct_ratio, stage.tms, stage.delay_s,
            "; ".join(_stage_remarks(stage)),
        ]
        for device in (*study.relays, *study.reclosers)
        for field, stages in device.stage_lists.items()
        for position, stage in enumerate(stages, start=1)
    ]  # fmt: skip
    if not any(row[-1] for row in rows):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    note = tr("Phase stages see the largest phase current and earth stages see 3·I0. The fastest stage trips.")
    return Table(tr("Settings of each stage"), columns, rows, note, key_columns=2, most_rows=3000)


def _stage_remarks(stage: Stage) -> Iterator[str]:
    if stage.min_time_s:
        yield tr("minimum time {time} s", time=stage.min_time_s)
    if stage.max_multiple:
        yield tr("flat above {multiple} × pickup", multiple=stage.max_multiple)
    if stage.reset == "inverse":
        yield tr("inverse reset") + (f" ({number(stage.reset_s)} s)" if stage.reset_s else "")
    elif stage.reset_s:
        yield tr("resets after {time} s", time=stage.reset_s)


def _reclosers(study: Study) -> Table:
    columns = (Column(tr("Device")), Column(tr("Trips and dead times")), Column(tr("Reset time"), "s", exact=True))
    rows: list[list[Cell]] = [[device.id, shots_text(device), device.reset_s] for device in study.reclosers]
    return Table(tr("Reclosing sequences"), columns, rows)


def _fuses(study: Study) -> Table:
    names = fuse_curve_names(study)
    columns = (*_place_columns(), Column(tr("Curve")), Column(tr("Rated current"), "A", exact=True))
    rows: list[list[Cell]] = [
        [fuse.id, fuse.branch, fuse.bus, names.get(fuse.curve, fuse.curve), fuse.rating_a] for fuse in study.fuses
    ]
    return Table(tr("Fuses"), columns, rows)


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
