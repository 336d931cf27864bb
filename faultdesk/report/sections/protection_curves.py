"""The saved time-current plots, or else one for each chain of devices."""

from collections.abc import Iterator

from faultdesk.charts.time_current import chart_of
from faultdesk.diagram.plot_sheet import plot_figure
from faultdesk.graphics.display_options import method_text
from faultdesk.i18n import msg, tr
from faultdesk.model.devices.kinds import QUANTITY_NAMES
from faultdesk.model.element import Device
from faultdesk.model.plots import Plot
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.response import element_stages
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.protection.plot.devices import devices_for
from faultdesk.protection.plot.marked_margins import Margin
from faultdesk.protection.plot.time_current import TimeCurrent, time_current
from faultdesk.report.blocks import (
    FIGURE_WIDTH,
    Block,
    Cell,
    Column,
    Figure,
    Heading,
    Marked,
    Paragraph,
    SummaryLine,
    Table,
)
from faultdesk.report.context import Context
from faultdesk.report.section import Section, failure
from faultdesk.solver.results import CaseResult
from faultdesk.studies.case_run import run

# Low enough to share a page with its headings and its table.
_HEIGHT = 530.0
_MOST_CHAINS = 6
_PHASE_FAULTS = ("3ph", "3phg", "ll")


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    study = context.study
    plots = [(plot, "") for plot in study.plots if plot.devices and plot.shows == "time_current"]
    if not plots:
        ends = _furthest_devices(study)
        shown = ends[:_MOST_CHAINS] if context.request.abridge else ends
        plots = [(plot, name) for name in shown for plot in _chain_plots(study, name)]
        if len(shown) < len(ends):
            text = tr(
                "Abridged: {shown} of {count} chains of devices. Save plots to choose them.",
                shown=len(shown),
                count=len(ends),
            )
            yield Paragraph(text, "note")
    for done, (plot, subject) in enumerate(plots):
        context.progress(done / len(plots))
        try:
            result = _marked_result(context, plot, subject)
            chart = chart_of(study, plot, result)
        except StudyError as refusal:
            yield from failure(tr("The plot “{name}”", name=plot.id), refusal)
            continue
        caption = tr("Time-current plot “{name}”", name=plot.id)
        if result:
            caption = tr("{plot}, marked for “{case}”", plot=caption, case=result.case.id)
        yield Heading(plot.id)
        yield Figure(caption, plot_figure(study, chart, result, FIGURE_WIDTH, _HEIGHT))
        if result and chart.source.marks:
            yield _marks_table(plot, chart.source, result)


def _furthest_devices(study: Study) -> list[str]:
    """Those that back up no other, the ones furthest out first."""
    topology = ZoneMap(study)
    ends = [zone.device for zone in topology.zones().values() if not zone.downstream] or list(topology.zones())
    return sorted(ends, key=lambda name: -topology.depth.get(study.get(Device, name).bus, 0))


def _chain_plots(study: Study, name: str) -> Iterator[Plot]:
    names = devices_for(study, [name])
    for quantity, title in QUANTITY_NAMES.items():
        if quantity == "phase" or any(element_stages(study.get(Device, item), quantity) for item in names):
            yield Plot(id=f"{name} – {tr(title)}", devices=names, quantity=quantity)


def _marked_result(context: Context, plot: Plot, subject: str) -> CaseResult | None:
    """The plot's own case, or else the one of its kind that operates most of its devices, at the highest current.

    A plot that is named after a device, its `subject`, is never marked with a fault on another feeder.
    """
    study = context.study
    if any(case.id == plot.case for case in study.cases):
        return run(study, study.case(plot.case))

    ranked: list[tuple[tuple[bool, int, float], CaseResult]] = []
    for result in (result for result in context.detailed if result.faults):
        marks = time_current(study, plot.devices, plot.quantity, plot.reference_kv, result, limits=False).marks
        acting = {mark.device: mark.amps for mark in marks if mark.time_s is not None}
        if subject in acting if subject else acting:
            # On an earth fault the earth elements trip first, so the phase curves' times would not come about.
            suits = plot.quantity == "earth" or any(fault.type in _PHASE_FAULTS for fault in result.case.faults)
            ranked.append(((suits, len(acting), max(acting.values())), result))
    return max(ranked, key=lambda item: item[0])[1] if ranked else None


def _marks_table(plot: Plot, source: TimeCurrent, result: CaseResult) -> Table:
    optional = {"fast_s": tr("Fast curve"), "clearing_s": tr("Clearing")}
    used = [field for field in optional if any(getattr(mark, field) is not None for mark in source.marks)]
    columns = (
        Column(tr("Device")),
        Column(tr("Current seen"), "A"),
        Column(tr("Operates or melts"), "s", 3),
        Column(tr("Stage")),
        *(Column(optional[field], "s", 3) for field in used),
        Column(tr("Backup device")),
        Column(tr("Curve gap"), "s", 3),
    )
    margins = {margin.primary: margin for margin in source.margins}
    rows: list[list[Cell]] = []
    for mark in source.marks:
        time = tr("does not operate") if mark.time_s is None else mark.time_s
        margin = margins.get(mark.device)
        behind = (margin.backup, _margin_cell(margin)) if margin else (None, None)
        rows.append(
            [mark.device, mark.own_amps, time, mark.stage or None, *(getattr(mark, field) for field in used), *behind]
        )
    note = f"{method_text(result)}. " + tr("Currents are at each device's own voltage. Times leave out the breaker's.")
    if source.margins:
        note += " " + tr(
            "A curve gap is for this fault and one shot from cold. The pair's margin is in the coordination check, "
            "which counts every fault and shot."
        )
    return Table(
        tr("Currents and times on “{plot}” for “{case}”", plot=plot.id, case=result.case.id), columns, rows, note
    )


def _margin_cell(margin: Margin) -> Cell:
    """One fault can fail a pair, but never pass it."""
    return Marked(margin.margin_s, "fail" if margin.short else "caution") if margin.is_narrow else margin.margin_s


SECTION = Section("curves", msg("Time-current curves"), _blocks, applies=lambda context: bool(context.study.devices))
