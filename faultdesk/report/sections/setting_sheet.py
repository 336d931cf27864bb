"""The page that goes to the relay: the values to set, what ties them to the study, and the signatures."""

from collections.abc import Iterator

from faultdesk.i18n import msg, number, tr
from faultdesk.model.devices.kinds import Overcurrent, Stage
from faultdesk.model.element import Device
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.protection.check.findings import VERDICT_TONES
from faultdesk.protection.check.run import check
from faultdesk.protection.devices import wording
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.curves import curve_name
from faultdesk.protection.devices.fuses import fuse_curve_names, fuse_marking
from faultdesk.protection.devices.menus import menu_of
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.protection.unit.functions import all_unit_functions
from faultdesk.report import identity
from faultdesk.report.blocks import Block, Cell, Column, Facts, Marked, Paragraph, SummaryLine, Table
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.doubtful_data import doubts_of
from faultdesk.report.sections.unit_tables import breaker_failure_table, units_table

_MOST_ROWS = 3000
_MOST_PROBLEMS = 10
_MOST_NAMES = 8
_DOUBT_SIGN = "†"


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    study = context.study
    yield _identity(context)
    yield _verdict(context)
    for problem in check_devices(study)[:_MOST_PROBLEMS]:
        yield Paragraph(str(problem), "fail" if problem.severity == "error" else "caution")
    yield from (table for table in (_stages(study), _devices(study)) if table.rows)
    yield from _unit_tables(study)
    yield from _other_functions(study)
    yield from _other_values(context)
    yield identity.sign_off(study)


def _identity(context: Context) -> Facts:
    study, block = context.study, context.study.title_block
    issue = [identity.report_date(study), *[f"{tr('Revision')} {block.revision}"] * bool(block.revision)]
    names = " · ".join(filter(None, (identity.report_title(study), context.request.file_name)))
    return Facts(
        (
            (tr("Document number"), identity.document_number(study)),
            (tr("Date"), " · ".join(issue)),
            (tr("Study"), names),
            (tr("Checksum"), context.checksum),
        )
    )


def _verdict(context: Context) -> Paragraph:
    try:
        result = check(context.study, context.progress)
    except StudyError as refusal:
        return Paragraph(tr("Do not set these values: they could not be checked. {cause}", cause=str(refusal)), "fail")
    if result.verdict == "fail":
        text = tr("Do not set these values yet. They are the study's present ones, and fail the check.")
    else:
        text = tr("Set the values in bold. They are the study's present ones, on which the check was run.")
    return Paragraph(f"{text} {result.summary}", VERDICT_TONES[result.verdict])


def _unit_tables(study: Study) -> Iterator[Table]:
    if units := all_unit_functions(study):
        yield units_table(units, "strong")
    if relays := [relay for relay in study.relays if relay.breaker_failure_s]:
        yield breaker_failure_table(study, relays, "strong")


def _other_functions(study: Study) -> Iterator[Paragraph]:
    """So that nobody takes a relay for set while its zones are not."""
    names = [f"“{relay.id}”" for relay in study.relays if relay.distance]
    if names:
        text = tr(
            "This sheet holds no distance zones. Set those of {names} from their own chapter.",
            names=", ".join(names),
        )
        yield Paragraph(text, "caution")


def _other_values(context: Context) -> Iterator[Paragraph]:
    if not (context.study.relays or context.study.reclosers):
        return
    try:
        proposal = propose_settings(context.study, context.progress)
    except StudyError:
        # The verdict above has already given the cause.
        return
    changed = [change.key.device for change in proposal.changes if change.old != change.new]
    changed += [item.new.relay.id for item in proposal.units if item.changes_anything]
    if names := list(dict.fromkeys(changed)):
        text = tr(
            "The study's setting rules would propose other values for {names}. Those are not on this sheet. "
            "To use them, apply them to the study and make the report again.",
            names=", ".join(f"“{name}”" for name in names[:_MOST_NAMES]) + ", …" * (len(names) > _MOST_NAMES),
        )
        yield Paragraph(text, "note")


def _to_set(text: str) -> Cell:
    return Marked(text, "strong")


def _stages(study: Study) -> Table:
    to_set = tr("Set on the device")
    columns = [Column(tr("Device")), Column(tr("Stage")), Column(tr("Curve"), group=to_set)]
    columns += [Column(name, group=to_set, right=True) for name in (tr("Pickup"), tr("Time setting"))]
    columns += [Column(tr("Primary"), "A", exact=True), Column(tr("Remarks"))]
    rows = [
        _stage_row(study, device, *listed)
        for device in (*study.relays, *study.reclosers)
        for listed in wording.listed_stages(device)
    ]
    count = len(columns) - (not any(row[-1] for row in rows))
    note = tr("“A sec.” is CT secondary amperes, “In” is the CT's rating, and “A” alone is primary amperes.")
    rows = [row[:count] for row in rows]
    return Table(tr("Values to set"), columns[:count], rows, note, key_columns=2, most_rows=_MOST_ROWS)


def _stage_row(study: Study, device: Overcurrent, field: str, index: int, stage: Stage) -> list[Cell]:
    menu = menu_of(device, stage, field)
    # Where a model's curves start and flatten is the maker's doing, and nothing to set.
    settable = stage.model_copy(update={"start_multiple": 1.0, "max_multiple": None}) if device.model else stage
    curve, code = curve_name(stage, study), menu.curve_code(stage)
    return [
        device.id,
        wording.stage_name(device, field, index),
        _to_set(f"{code} ({curve})" if code else curve),
        _to_set(menu.pickup_text(stage)),
        _to_set(menu.setting_text(stage)),
        stage.pickup_a,
        "; ".join(wording.stage_remarks(device, settable)),
    ]


def _devices(study: Study) -> Table:
    rows: list[list[Cell]] = [
        [
            device.id + f"\xa0{_DOUBT_SIGN}" * bool(doubts_of(study, [device])),
            tr("{branch} next to {bus}", branch=device.branch, bus=device.bus),
            kind,
            _to_set("; ".join(values)),
        ]
        for device, kind, values in _whole_device_values(study)
    ]
    columns = (Column(tr("Device")), Column(tr("Place")), Column(tr("Type")), Column(tr("Set or fit")))
    note = "\n".join(f"{_DOUBT_SIGN}\xa0{names} – {caveat}" for names, caveat in doubts_of(study, study.devices))
    return Table(tr("CTs, reclosing and fuses"), columns, rows, note, most_rows=_MOST_ROWS)


def _whole_device_values(study: Study) -> Iterator[tuple[Device, str, list[str]]]:
    for device in (*study.relays, *study.reclosers):
        values = [f"{tr('CT')} {wording.ct_text(device)} A"]
        if device.shots > 1:
            values += [wording.shots_text(device), tr("resets after {time} s", time=device.reset_s)]
        values += [f"[{group.id}] {wording.group_text(group)}" for group in device.groups]
        yield device, wording.model_text(device) or tr(device.noun), [*values, *wording.device_remarks(device)]
    names = fuse_curve_names(study)
    for fuse in study.fuses:
        rated = [f"{number(fuse.voltage_kv)} kV"] if fuse.voltage_kv else []
        values = [fuse_marking(study, fuse), *rated, *wording.fuse_remarks(study, fuse)]
        yield fuse, names.get(fuse.curve, fuse.curve), values
    for item in study.sectionalisers:
        pickups = ((tr("Pickup"), item.pickup_a), (tr("Earth pickup"), item.earth_pickup_a))
        values = [f"{label} {number(amps)} A" for label, amps in pickups if amps]
        values += [f"{tr('Counts')} {item.counts}", tr("resets after {time} s", time=item.reset_s)]
        yield item, tr(item.noun), values


SECTION = Section(
    "setting-sheet", msg("Setting sheet"), _blocks, applies=lambda context: bool(context.study.devices), own_page=True
)
