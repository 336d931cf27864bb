"""The protection tables that the window's panels and the report share."""

from collections.abc import Sequence

from faultdesk.i18n import msg, number, tr
from faultdesk.model.cases import METHOD_NAMES
from faultdesk.model.devices.kinds import QUANTITY_NAMES, Fuse, Overcurrent, PointCurve, Recloser
from faultdesk.model.study import Study
from faultdesk.protection.calculator import Settings
from faultdesk.protection.devices.curves import stage_curve_names
from faultdesk.protection.findings import FINDING_NAMES, Finding, PairMargin
from faultdesk.protection.grading import TmsChange
from faultdesk.protection.margins import ROUNDING_S
from faultdesk.protection.sequence.operation import Operation
from faultdesk.report.blocks import Cell, Column, Marked, Table

STAGE_LIST_NAMES = {
    "phase": msg("Phase (OCR)"),
    "earth": msg("Earth (GFR)"),
    "negative": msg("Negative sequence"),
    "phase_fast": msg("Phase, fast"),
    "earth_fast": msg("Earth, fast"),
}
_DELAYED_NAMES = {"phase": msg("Phase, delayed"), "earth": msg("Earth, delayed")}


def stage_list_name(field: str, is_recloser: bool) -> str:
    return tr((STAGE_LIST_NAMES | _DELAYED_NAMES if is_recloser else STAGE_LIST_NAMES)[field])


def shots_text(recloser: Recloser) -> str:
    """Such as "fast – 1 s – delayed – lockout"."""
    parts = []
    for trip in range(1, recloser.shots + 1):
        parts.append(tr("fast") if trip <= recloser.fast_shots else tr("delayed"))
        parts.append(f"{number(recloser.dead_time_s(trip))} s" if trip < recloser.shots else tr("lockout"))
    return " – ".join(parts)


def range_text(device: Overcurrent) -> str:
    text = "TMS " + _range(device.tms_min, device.tms_max, device.tms_step)
    pickups = _range(device.pickup_min_secondary_a, device.pickup_max_secondary_a, device.pickup_step_secondary_a)
    return f"{text}; {tr('secondary amperes')} {pickups}" if pickups else text


def _range(low: float | None, high: float | None, step: float | None) -> str:
    words = (
        low and tr("from {low}", low=low),
        high and tr("up to {high}", high=high),
        step and tr("in steps of {step}", step=step),
    )
    return " ".join(word for word in words if word)


def coverage_text(study: Study) -> str:
    """Which faults grading and the coordination check try."""
    rules = study.protection
    text = tr(
        "Faults of every type were tried at each bus and all along each line. Method: {method}.",
        method=tr(METHOD_NAMES[rules.method]),
    )
    if rules.minimum:
        text += " " + tr("Minimum cases were included.")
    if rules.fault_r_ohm:
        text += " " + tr("Earth faults through {ohms} Ω were included.", ohms=rules.fault_r_ohm)
    return text


def is_short(study: Study, margin: PairMargin) -> bool:
    if all(isinstance(study.elements.get(name), Fuse) for name in (margin.primary, margin.backup)):
        return margin.primary_s > study.protection.fuse_share * margin.backup_s
    return margin.margin_s < study.protection.margin_s - ROUNDING_S


def margins_table(study: Study, margins: Sequence[PairMargin]) -> Table:
    columns = (
        Column(tr("Primary device")),
        Column(tr("Backup device")),
        Column(tr("Element")),
        Column(tr("Margin"), "s", 3),
        Column(tr("Primary sees"), "A"),
        Column(tr("Primary takes"), "s", 3),
        Column(tr("Backup sees"), "A"),
        Column(tr("Backup takes"), "s", 3),
        Column(tr("Deciding fault")),
    )
    rows: list[list[Cell]] = [
        [
            item.primary, item.backup, tr(QUANTITY_NAMES[item.quantity]),
            Marked(item.margin_s, "fail" if is_short(study, item) else "pass"),
            item.primary_a, item.primary_s, item.backup_a, item.backup_s, item.where,
        ]
        for item in margins
    ]  # fmt: skip
    note = tr(
        "The least margin of each pair, over every fault type all along the primary's zone. {margin} s is needed. "
        "A fuse must clear within {share} % of the melting time of a fuse behind it.",
        margin=study.protection.margin_s,
        share=100 * study.protection.fuse_share,
    )
    return Table(tr("Margins between primary and backup devices"), columns, rows, note, key_columns=3)


def findings_table(findings: Sequence[Finding]) -> Table:
    columns = (Column(tr("Failed check")), Column(tr("Device")), Column(tr("Cause and remedy")))
    rows: list[list[Cell]] = [
        [Marked(tr(FINDING_NAMES[item.kind]), "fail"), (*item.devices, item.element)[0], item.message]
        for item in findings
    ]
    return Table(tr("Failed coordination checks"), columns, rows)


def grading_table(study: Study, changes: Sequence[TmsChange]) -> Table:
    columns = (
        Column(tr("Device")),
        Column(tr("Stage")),
        Column(tr("Old TMS"), exact=True),
        Column(tr("New TMS"), exact=True),
        Column(tr("Curve")),
        Column(tr("Pickup"), "A", exact=True),
        Column(tr("Decided by")),
    )
    names = stage_curve_names(study)
    rows: list[list[Cell]] = [
        [
            item.device, f"{tr(QUANTITY_NAMES[item.field])} {item.index + 1}", item.old,
            item.new if item.new == item.old else Marked(item.new, "strong"),
            names.get(item.curve, item.curve), item.pickup_a, item.reason,
        ]
        for item in changes
    ]  # fmt: skip
    return Table(tr("Time multipliers before and after grading"), columns, rows)


def events_table(operation: Operation) -> Table:
    rows: list[list[Cell]] = [
        [event.time_s, Marked(event.text, "fail") if event.kind == "breaker_failed" else event.text]
        for event in operation.events
    ]
    caption = tr("Events of “{case}”", case=operation.case.id)
    return Table(caption, (Column(tr("Time"), "s", 3), Column(tr("Event"))), rows)


def proposal_table(study: Study, settings: Settings) -> Table:
    """The calculator's settings beside those that the device has."""
    device = study.get(Overcurrent, settings.device)
    columns = (
        Column(tr("Element")),
        Column(tr("Old pickup"), "A", exact=True),
        Column(tr("New pickup"), "A", exact=True),
        Column(tr("Secondary"), "A"),
        Column(tr("Old TMS"), exact=True),
        Column(tr("New TMS"), exact=True),
    )
    rows: list[list[Cell]] = []
    for setting in filter(None, (settings.phase, settings.earth)):
        old = next((stage for stage in device.stage_lists[setting.quantity] if stage.is_inverse), None)
        pickup = Marked(setting.pickup_a, "strong" if setting.sensitive else "fail")
        old_a, old_tms = (old.pickup_a, old.tms) if old else (None, None)
        name = tr(QUANTITY_NAMES[setting.quantity])
        rows.append([name, old_a, pickup, setting.secondary_a, old_tms, Marked(setting.tms, "strong")])
    return Table(tr("Calculated settings of “{name}” beside its present ones", name=device.id), columns, rows)


def current_heading(curve: PointCurve) -> str:
    return tr("Multiple") if curve.current == "multiple" else tr("Current (A)")


def points_table(curve: PointCurve) -> Table:
    times_s = [dict(points) for points in (curve.points, curve.clearing_points) if points]
    headings = (tr("Melting"), tr("Clearing")) if curve.clearing_points else (tr("Time"),)
    columns = (Column(current_heading(curve), exact=True), *(Column(text, "s", exact=True) for text in headings))
    currents = sorted({current for times in times_s for current in times})
    rows = [[current, *(times.get(current) for times in times_s)] for current in currents]
    return Table(tr("Points of the curve “{name}”", name=curve.id), columns, rows)
