"""Transformer differential, restricted earth fault, breaker failure and the adequacy of the CTs."""

from collections.abc import Hashable, Iterator

from faultdesk.charts.bias_plot import BiasChart
from faultdesk.i18n import msg, number, tr
from faultdesk.model.problems import raise_errors
from faultdesk.protection.check.evidence import named
from faultdesk.protection.check.units import units_tried
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.sweep.unit_duties import case_amps, ct_duties, winding_cover
from faultdesk.protection.unit.functions import UnitFunction, all_unit_functions
from faultdesk.protection.unit.restricted_earth import RestrictedEarthUnit
from faultdesk.report.blocks import FIGURE_WIDTH, Block, Bullets, Figure, Heading, Paragraph, SummaryLine
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.unit_tables import breaker_failure_table, ct_table, units_table
from faultdesk.report.sections.working_blocks import report_blocks
from faultdesk.solver.results import CaseResult
from faultdesk.studies.worked.blocks import Remark, Working
from faultdesk.studies.worked.unit_cts import ct_title, work_ct
from faultdesk.studies.worked.unit_protection import unit_title, work_unit, work_unit_case

_PLOT_HEIGHT = 270.0
_MOST_CTS_WORKED = 6


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    study = context.study
    raise_errors(check_devices(study))
    units = all_unit_functions(study)
    if limits := list(units_tried(study)):
        yield Bullets(limits)
    if units:
        yield units_table(units)
    if backed_up := [relay for relay in study.relays if relay.breaker_failure_s]:
        yield breaker_failure_table(study, backed_up)
    for unit in units:
        yield from _one_unit(context, unit)
    yield from _cts(context)


def _telling_case(context: Context, unit: UnitFunction) -> CaseResult | None:
    """The case that comes nearest to tripping it, or trips it hardest."""

    def nearness(result: CaseResult) -> tuple[float, float]:
        bias, operate = unit.points(case_amps(context.study, unit, result))
        return round(float((operate / unit.threshold(bias)).max()), 3), float(bias.max())

    return max((result for result in context.results if result.faults), key=nearness, default=None)


def _one_unit(context: Context, unit: UnitFunction) -> Iterator[Block | SummaryLine]:
    study, sheet, result = context.study, Working(), _telling_case(context, unit)
    yield Heading(unit_title(unit))
    work_unit(sheet, study, unit)
    if result:
        sheet.heading(tr("Case “{name}”", name=result.case.id))
        work_unit_case(sheet, study, unit, result)
    # The report to sign keeps only what the working ends in.
    is_short = context.preset == "settings"
    yield from report_blocks(b for b in sheet.blocks if not is_short or (isinstance(b, Remark) and b.tone != "plain"))
    yield Figure(unit_title(unit), BiasChart(study, unit, result).picture(FIGURE_WIDTH, _PLOT_HEIGHT))
    if isinstance(unit, RestrictedEarthUnit) and (cover := winding_cover(study, unit)):
        values = {"relay": unit.relay.id, "share": number(100 * cover.share, 0), "name": unit.zone.transformer.id}
        text = tr(
            "The restricted earth fault of “{relay}” covers about {share} % of its winding in “{name}”.", **values
        )
        yield SummaryLine(text, "plain" if cover.share else "fail")


def _cts(context: Context) -> Iterator[Block | SummaryLine]:
    if not (duties := ct_duties(context.study)):
        return
    yield Heading(tr("Adequacy of the CTs"))
    yield ct_table(duties)
    weak = list(dict.fromkeys(duty.relay.id for duty in duties if not duty.holds))
    # CTs that are alike are worked once, the weak ones first.
    alike: dict[Hashable, str] = {}
    for relay in sorted((duty.relay for duty in duties), key=lambda relay: relay.id not in weak):
        alike.setdefault((relay.ct, relay.ct_primary_a, relay.ct_secondary_a), relay.id)
    sheet = Working()
    for name in list(alike.values())[: _MOST_CTS_WORKED if context.request.abridge else None]:
        own = [duty for duty in duties if duty.relay.id == name]
        sheet.heading(ct_title(own[0].relay))
        work_ct(sheet, context.study, own[0].relay, own)
    if context.preset != "settings":
        yield Paragraph(tr("CTs of the same ratio, class and burden are worked once."), "note")
        yield from report_blocks(sheet.blocks)
    if weak:
        yield SummaryLine(tr("The CTs of {names} saturate too early.", names=named(weak)), "caution")


def _applies(context: Context) -> bool:
    return any(relay.has_unit_protection or relay.ct or relay.breaker_failure_s for relay in context.study.relays)


SECTION = Section("unit-protection", msg("Unit protection and CTs"), _blocks, applies=_applies)
