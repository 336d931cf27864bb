"""The protection tables that the window's panels and the report share."""

import math
from collections.abc import Sequence

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import QUANTITY_NAMES, Overcurrent, PointCurve, Stage
from faultdesk.model.study import Study
from faultdesk.protection.check.findings import FINDING_NAMES, CheckResult, Finding, PairMargin
from faultdesk.protection.devices.curves import curve_name
from faultdesk.protection.devices.menus import Menu, menu_of
from faultdesk.protection.devices.wording import stage_name
from faultdesk.protection.sequence.operation import Operation
from faultdesk.protection.settings.flow import StageChange
from faultdesk.report.blocks import Cell, Column, Marked, Table
from faultdesk.studies.worked.settings import term_text


def margins_table(margins: Sequence[PairMargin]) -> Table:
    columns = (
        Column(tr("Primary device")),
        Column(tr("Backup device")),
        Column(tr("Margin"), "s", 3),
        Column(tr("Needed"), "s", 3),
        Column(tr("Primary takes"), "s", 3),
        Column(tr("Backup takes"), "s", 3),
        Column(tr("Backup sees"), "A"),
        Column(tr("Deciding fault")),
    )
    rows: list[list[Cell]] = [
        [
            _with_element(item.primary, item.primary_element),
            _with_element(item.backup, item.backup_element or tr(QUANTITY_NAMES[item.quantity]).lower()),
            _margin_cell(item), item.wanted_s,
            item.primary_s, item.backup_s, item.backup_a, item.where,
        ]
        for item in margins
    ]  # fmt: skip
    note = tr(
        "The closest call of each pair, over all the faults tried. Each time is that of the element in brackets. "
        "Behind a recloser, the primary's time includes the travel that the backup kept from earlier shots, and "
        "a fuse's time allows for the heat that it kept."
    )
    return Table(tr("Margins between primary and backup devices"), columns, rows, note, key_columns=2)


def _margin_cell(item: PairMargin) -> Marked:
    """A short margin is rounded down, as in its finding, so that it never reads as the one that is needed."""
    return (
        Marked(math.floor(1000 * item.margin_s + 1e-6) / 1000, "fail") if item.short else Marked(item.margin_s, "pass")
    )


def _with_element(device: str, element: str) -> str:
    return f"{device}\n({element})" if element else device


def findings_table(findings: Sequence[Finding]) -> Table:
    columns = (Column(tr("Finding")), Column(tr("Cause")), Column(tr("Remedy")))
    rows: list[list[Cell]] = [[finding_cell(item), item.problem, item.remedy] for item in findings]
    return Table(tr("Errors and warnings, the worst first"), columns, rows)


def finding_cell(finding: Finding) -> Marked:
    name = tr(FINDING_NAMES[finding.kind])
    if finding.severity == "error":
        return Marked(name, "fail")
    return Marked(tr("Warning: {kind}", kind=name[0].lower() + name[1:]), "caution")


def unchecked_table(result: CheckResult) -> Table:
    rows: list[list[Cell]] = [
        [", ".join(item.element for item in items), reason] for reason, items in result.unchecked_by_reason().items()
    ]
    return Table(tr("What was not checked"), (Column(tr("Where")), Column(tr("Why"))), rows)


def stage_label(study: Study, change: StageChange) -> str:
    return stage_name(study.get(Overcurrent, change.key.device), change.key.field, change.key.position)


def _old_and_new(old: float | None, new: float | None) -> list[Cell]:
    return [old, new if new == old else Marked(new, "strong")]


def _time_setting(stage: Stage | None) -> float | None:
    return (stage.tms if stage.is_inverse else stage.delay_s) if stage else None


def _menu(study: Study, change: StageChange) -> Menu:
    return menu_of(study.get(Overcurrent, change.key.device), change.new, change.key.field)


def pickups_table(study: Study, changes: Sequence[StageChange]) -> Table:
    columns = [Column(tr("Device")), Column(tr("Stage"))]
    columns += [Column(name, "A", exact=True) for name in (tr("Present"), tr("New"))]
    columns += [Column(tr("To key in")), Column(tr("Decided by"))]
    rows: list[list[Cell]] = [
        [
            item.key.device, stage_label(study, item),
            *_old_and_new(item.old.pickup_a if item.old else None, item.new.pickup_a),
            _menu(study, item).pickup_text(item.new),
            term_text(item.pickup.deciding) if item.pickup else tr("As its delayed stage"),
        ]
        for item in changes
    ]  # fmt: skip
    return Table(tr("Present and new pickups"), columns, rows, key_columns=2)


def times_table(study: Study, changes: Sequence[StageChange]) -> Table:
    columns = [Column(tr("Device")), Column(tr("Stage")), Column(tr("Setting"))]
    columns += [*(Column(name, exact=True) for name in (tr("Present"), tr("New"))), Column(tr("Decided by"))]
    rows: list[list[Cell]] = [
        [
            item.key.device, stage_label(study, item), menu.dial_name if item.new.is_inverse else tr("Delay") + " (s)",
            *_old_and_new(menu.setting(item.old) if item.old else None, menu.setting(item.new)),
            item.time.reason if item.time else "",
        ]
        for item in changes
        for menu in [_menu(study, item)]
    ]  # fmt: skip
    return Table(tr("Present and new multipliers"), columns, rows, key_columns=2)


def changes_table(study: Study, changes: Sequence[StageChange]) -> Table:
    """`study` has the new settings."""
    columns = [Column(tr("Device")), Column(tr("Stage"))]
    columns += [Column(name, "A", exact=True, group=tr("Pickup")) for name in (tr("Present"), tr("New"))]
    columns += [Column(tr("Secondary"), "A", group=tr("Pickup"))]
    columns += [Column(name, exact=True, group=tr("TMS or delay (s)")) for name in (tr("Present"), tr("New"))]
    rows: list[list[Cell]] = [
        [
            item.key.device, stage_label(study, item),
            *_old_and_new(item.old.pickup_a if item.old else None, item.new.pickup_a),
            item.new.pickup_a / study.get(Overcurrent, item.key.device).ct_ratio,
            *_old_and_new(_time_setting(item.old), _time_setting(item.new)), curve_name(item.new, study),
        ]
        for item in changes
    ]  # fmt: skip
    note = tr("Bold: the new value differs. The secondary current is that of the new pickup.")
    return Table(tr("Present and calculated settings"), [*columns, Column(tr("Curve"))], rows, note, key_columns=2)


def events_table(operation: Operation) -> Table:
    rows: list[list[Cell]] = [
        [event.time_s, Marked(event.text, "fail") if event.kind == "breaker_failed" else event.text]
        for event in operation.events
    ]
    caption = tr("Events of “{case}”", case=operation.case.id)
    return Table(caption, (Column(tr("Time"), "s", 3), Column(tr("Event"))), rows)


def current_heading(curve: PointCurve) -> str:
    return tr("Multiple") if curve.current == "multiple" else tr("Current (A)")


def points_table(curve: PointCurve) -> Table:
    times_s = [dict(points) for points in (curve.points, curve.clearing_points) if points]
    headings = (tr("Melting"), tr("Clearing")) if curve.clearing_points else (tr("Time"),)
    columns = (Column(current_heading(curve), exact=True), *(Column(text, "s", exact=True) for text in headings))
    currents = sorted({current for times in times_s for current in times})
    rows = [[current, *(times.get(current) for times in times_s)] for current in currents]
    return Table(tr("Points of the curve “{name}”", name=curve.id), columns, rows)
