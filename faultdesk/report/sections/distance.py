"""Distance protection: the values to set, the plots, and the working of the zones."""

from collections.abc import Iterator

from faultdesk.charts.drawn_charts import DRAWN_CHARTS, with_notes
from faultdesk.graphics.primitives import VectorImage, moved
from faultdesk.i18n import msg, tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.plots import Plot
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.protection.distance.lines import line_map
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.report.blocks import FIGURE_WIDTH, Block, Facts, Figure, Heading, Paragraph, SummaryLine
from faultdesk.report.context import Context
from faultdesk.report.section import Section, failure
from faultdesk.report.sections.distance_tables import shared_settings, zone_changes, zone_changes_table, zones_table
from faultdesk.report.sections.working_blocks import report_blocks
from faultdesk.studies.case_run import run
from faultdesk.studies.distance.working import work_zones
from faultdesk.studies.worked.blocks import Working

_PAIR_HEIGHT, _PATH_HEIGHT, _SAVED_HEIGHT = 370.0, 300.0, 440.0
_MOST_PLOTTED, _MOST_WORKED = 12, 4


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    study = context.study
    relays = [relay for relay in study.relays if relay.distance]
    saved = [plot for plot in study.plots if plot.shows in ("impedance", "time_distance") and plot.devices]
    yield Paragraph(
        tr("These are the study's present values. All ohms are per phase, of the positive sequence."),
        "note",
    )
    plotted = relays[:_MOST_PLOTTED] if context.request.abridge else relays
    for done, relay in enumerate(relays):
        context.progress(done / len(relays))
        yield Heading(relay.id)
        yield Facts(shared_settings(study, relay))
        yield zones_table(study, relay)
        if relay in plotted and not saved:
            yield from _own_plots(study, relay, with_path=context.preset != "settings")
    if len(plotted) < len(relays) and not saved:
        yield Paragraph(tr("Abridged: {shown} of {count} devices.", shown=len(plotted), count=len(relays)), "note")
    for plot in saved:
        yield from _saved_plot(study, plot)
    if context.preset != "settings":
        yield from _working(context)


def _own_plots(study: Study, relay: Relay, with_path: bool) -> Iterator[Block | SummaryLine]:
    plot, width = Plot(id=relay.id, devices=(relay.id,)), FIGURE_WIDTH / 2
    phase, earth = (
        DRAWN_CHARTS["impedance"](study, plot.changed(quantity=quantity), None).picture(width, _PAIR_HEIGHT, title)
        for quantity, title in (("phase", tr("Phase loops")), ("earth", tr("Earth loops")))
    )
    both = VectorImage(FIGURE_WIDTH, _PAIR_HEIGHT, (*phase.primitives, *moved(earth.primitives, width, 0)))
    yield Figure(tr("Zones of “{name}”", name=relay.id), both)
    if with_path and any(span.length_km for item in line_map(study).protected(relay) for span in item.spans):
        caption = tr("Times along the lines ahead of “{name}”", name=relay.id)
        try:
            yield Figure(
                caption, with_notes(DRAWN_CHARTS["time_distance"](study, plot, None), FIGURE_WIDTH, _PATH_HEIGHT)
            )
        except StudyError as refusal:
            yield from failure(caption, refusal)


def _saved_plot(study: Study, plot: Plot) -> Iterator[Block | SummaryLine]:
    caption = tr("The plot “{name}”", name=plot.id)
    case = next((case for case in study.cases if case.id == plot.case or (not plot.case and case.faults)), None)
    try:
        result = run(study, case) if case and case.faults else None
        picture = with_notes(DRAWN_CHARTS[plot.shows](study, plot, result), FIGURE_WIDTH, _SAVED_HEIGHT)
    except StudyError as refusal:
        yield from failure(caption, refusal)
        return
    yield Heading(plot.id)
    yield Figure(tr("{plot}, marked for “{case}”", plot=caption, case=result.case.id) if result else caption, picture)


def _working(context: Context) -> Iterator[Block | SummaryLine]:
    try:
        proposal = propose_settings(context.study, context.progress)
    except StudyError as refusal:
        yield from failure(tr("Calculation of the zones"), refusal)
        return
    if not proposal.zones:
        return
    yield Heading(tr("Calculation of the zones"))
    yield Paragraph(tr("These zones follow from the study's rules. They are a proposal, to compare with those above."))
    sheet, worked = Working(), proposal.zones[:_MOST_WORKED] if context.request.abridge else proposal.zones
    for decision in worked:
        work_zones(sheet, proposal.study, decision)
    if len(worked) < len(proposal.zones):
        yield Paragraph(
            tr("Abridged: {shown} of {count} devices.", shown=len(worked), count=len(proposal.zones)), "note"
        )
    yield from report_blocks(sheet.blocks)
    yield zone_changes_table(proposal.study, zone_changes(proposal.zones))


SECTION = Section(
    "distance",
    msg("Distance protection"),
    _blocks,
    applies=lambda context: any(relay.distance for relay in context.study.relays),
)
