"""A table for each type of element, made from the fields' own declarations."""

from collections.abc import Iterator, Sequence

from faultdesk.i18n import msg, number, tr
from faultdesk.model.choice_names import choice_name
from faultdesk.model.conductors import contradiction
from faultdesk.model.devices.distance import DistanceFunction
from faultdesk.model.devices.kinds import STAGE_FIELDS, Overcurrent, Stage
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.fields import FieldSpec, Record, field_specs
from faultdesk.model.phase_names import PhaseStyle
from faultdesk.model.study import ELEMENT_TYPES, Study
from faultdesk.protection.devices.curves import stage_curve_names
from faultdesk.protection.devices.library import shipped
from faultdesk.report.blocks import Block, Cell, Column, Marked, Paragraph, Table, Value
from faultdesk.report.cells import text_of
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.construction_tables import construction_tables
from faultdesk.report.sections.doubtful_data import doubtful_table
from faultdesk.report.sections.protection_tables import points_table

_MOST_SIDE_BY_SIDE = 4
_MOST_FIELDS_ACROSS = 9
_MOST_NAMES = 20
# Worth a column only where some element differs.
_USUAL = ("in_service", "closed", "locked", "direction", "phases")
# Each means nothing unless the other field is in use.
_QUALIFIERS = {
    "withstand_s": "withstand_ka",
    "tap_side": "tap_position",
    "phase_angle_deg": "direction",
    "earth_angle_deg": "direction",
}
# The distance chapter lists these.
_OF_DISTANCE = DistanceFunction.model_fields.keys() - Device.model_fields.keys()
_OF_A_CONDUCTOR = ("r1_ohm_km", "x1_ohm_km", "r0_ohm_km", "x0_ohm_km", "c1_nf_km", "c0_nf_km")


def _blocks(context: Context) -> Iterator[Block]:
    study = context.study
    yield Paragraph(
        tr("A quantity that is not listed has its default value. A dash means that none was given."), "note"
    )
    for done, element_type in enumerate(ELEMENT_TYPES):
        context.progress(done / len(ELEMENT_TYPES))
        if elements := study.of_type(element_type):
            yield _element_table(elements, context)
        if element_type is Line:
            yield from _misnamed_lines(study)
            yield from construction_tables(study)
    if stages := _stage_table(study):
        yield stages
    # The settings sheet lists the doubtful data and the curves' points too.
    if not context.includes("settings", "verdict", "conclusion") and (doubts := doubtful_table(study)).rows:
        yield doubts
    if not context.includes("settings"):
        own = (curve for curve in study.curves if curve != shipped().curves.get(curve.id))
        yield from map(points_table, own)


def _misnamed_lines(study: Study) -> Iterator[Block]:
    if names := [line.id for line in study.lines if contradiction(line, study.frequency_hz)]:
        text = tr(
            "These lines name a catalogue conductor but have other values, and their own values are used: {names}.",
            names=", ".join(names[:_MOST_NAMES]) + ", …" * (len(names) > _MOST_NAMES),
        )
        yield Paragraph(text, "caution")


def _value(record: Record, spec: FieldSpec, style: PhaseStyle = "abc") -> Value:
    value = getattr(record, spec.name)
    if spec.kind == "choice":
        return choice_name(spec.name, value, style)
    if isinstance(value, tuple):
        return "; ".join(number(item) if isinstance(item, float) else str(getattr(item, "id", item)) for item in value)
    if isinstance(value, Record):
        # The settings sheet gives a model or a trip unit in full.
        return str(getattr(value, "id", tr("Yes")))
    plain: Value = None if value == "" else value
    return plain


def _cell(element: Element, spec: FieldSpec, style: PhaseStyle) -> Cell:
    if isinstance(element, Line) and element.construction and spec.name in _OF_A_CONDUCTOR:
        # The construction is used in their place.
        return None
    value = _value(element, spec, style)
    return Marked(value, "assumed") if spec.name in element.assumed else value


def _column(spec: FieldSpec) -> Column:
    return Column(tr(spec.about.label), spec.about.unit, exact=True)


def _is_untouched(records: Sequence[Record], spec: FieldSpec) -> bool:
    return not spec.required and all(getattr(record, spec.name) == spec.default for record in records)


def _element_table(elements: Sequence[Element], context: Context) -> Table:
    assumed = {name for element in elements for name in element.assumed}
    style = context.study.phase_names
    shown, left_out, common = [], [], []
    for spec in field_specs(type(elements[0])).values():
        if spec.name in ("assumed", "route_lon_lat") or spec.name in STAGE_FIELDS or spec.name in _OF_DISTANCE:
            continue
        is_minor = spec.about.advanced or spec.name in _USUAL or (spec.kind != "flag" and not spec.default)
        if spec.name in assumed or not (is_minor and _is_untouched(elements, spec)):
            shown.append(spec)
        else:
            left_out.append(spec)
    for spec in left_out:
        if _is_worth_stating(spec, shown):
            text = text_of(_value(elements[0], spec, style), _column(spec))
            common.append(f"{tr(spec.about.label)} = {text} {spec.about.unit}".strip())
    caption = tr(elements[0].plural)
    note = tr("Default values: {values}.", values="; ".join(common)) if common else ""

    if context.request.on_paper and len(elements) <= _MOST_SIDE_BY_SIDE and len(shown) > _MOST_FIELDS_ACROSS:
        columns = [Column(tr("Quantity")), Column(tr("Unit"))]
        columns += [Column(element.id, exact=True, right=True) for element in elements]
        sheet = [
            [tr(s.about.label), s.about.unit, *(_cell(e, s, style) for e in elements)] for s in shown if s.name != "id"
        ]
        return Table(caption, columns, sheet, note, key_columns=2)
    rows = [[_cell(element, spec, style) for spec in shown] for element in elements]
    return Table(caption, [_column(spec) for spec in shown], rows, note)


def _is_worth_stating(spec: FieldSpec, shown: Sequence[FieldSpec]) -> bool:
    """Whether a default that has no column goes in the note under the table."""
    if spec.name in _QUALIFIERS:
        return any(other.name == _QUALIFIERS[spec.name] for other in shown)
    if spec.name in _USUAL or spec.default in (None, ""):
        return False
    return bool(spec.default) or not spec.about.advanced


def _stage_table(study: Study) -> Table | None:
    listed = [
        (device, field, stage)
        for device in study.devices
        if isinstance(device, Overcurrent)
        for field, stages in device.stage_lists.items()
        for stage in stages
    ]
    if not listed:
        return None
    stages, names = [stage for _, _, stage in listed], stage_curve_names(study)
    specs = [spec for spec in field_specs(Stage).values() if spec.name != "curve" and not _is_untouched(stages, spec)]
    rows: list[list[Cell]] = []
    for device, field, stage in listed:
        label = tr(field_specs(type(device))[field].about.label)
        row: list[Cell] = [device.id, Marked(label, "assumed") if field in device.assumed else label]
        rows.append([*row, names.get(stage.curve, stage.curve), *(_value(stage, spec) for spec in specs)])
    columns = [Column(tr("Device")), Column(tr("Stage")), Column(tr("Curve")), *map(_column, specs)]
    return Table(tr("Overcurrent stages, in primary amperes"), columns, rows, key_columns=2)


SECTION = Section("input", msg("Input data"), _blocks, lambda context: bool(context.study.elements))
