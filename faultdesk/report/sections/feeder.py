"""The feeder study: its data, working, tables, charts and conclusions."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from faultdesk.charts.line_chart import line_chart
from faultdesk.i18n import msg, number, significant, tr
from faultdesk.model.cases import FaultType
from faultdesk.model.conductors import conductor_label
from faultdesk.model.equipment.branches import Line
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.report.blocks import Block, Bullets, Cell, Column, Figure, Heading, Paragraph, SummaryLine, Table
from faultdesk.report.context import Context
from faultdesk.report.section import Section, failure
from faultdesk.report.sections import feeder_tables as tables
from faultdesk.report.sections.doubtful_data import marked
from faultdesk.report.sections.protection_tables import changes_table
from faultdesk.report.sections.rule_tables import rule_tables
from faultdesk.report.sections.working_blocks import report_blocks
from faultdesk.studies.feeder.finding import feeders_of
from faultdesk.studies.feeder.profile import KINDS, Profile
from faultdesk.studies.feeder.run import FeederResult, run_feeder
from faultdesk.studies.feeder.verdicts import current_verdicts, feeder_verdicts
from faultdesk.studies.feeder.working import fault_working, setting_working, why_no_hand_method

_CHARTED: tuple[FaultType, ...] = ("3ph", "slg")
_LINE_FIELDS = ("length_km", "r1_ohm_km", "x1_ohm_km", "r0_ohm_km", "x0_ohm_km")


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    if context.study.unbalanced:
        yield Paragraph(why_no_hand_method(context.study), "caution")
    feeders = feeders_of(context.study)
    # One feeder's parts are the chapter's sections. Of several, each is a section.
    level = 2 if len(feeders) == 1 else 3
    for done, feeder in enumerate(feeders):
        title = tr("Feeder “{name}”", name=feeder.id)
        if level == 3:
            yield Heading(title)

        def progress(share: float, done: int = done) -> None:
            context.progress((done + share) / len(feeders))

        try:
            result = run_feeder(context.study, feeder, progress)
        except StudyError as refusal:
            yield from failure(title, refusal)
            continue
        is_named = bool(context.study.feeder_studies) and context.preset != "thesis"
        # Feeders that nobody asked for by name would repeat one method, page after page.
        yield from _feeder(context, result, title, level, worked=(is_named or not done) and result.supply is not None)


def worked_places(context: Context) -> set[str]:
    """The buses and lines whose faults this report works by the feeder's hand method."""
    places: set[str] = set()
    for feeder in feeders_of(context.study) if context.includes(SECTION.key) and not context.study.unbalanced else ():
        # This chapter says why a feeder failed.
        with suppress(StudyError):
            places.update(run_feeder(context.study, feeder).profile.path.ids)
    study = context.study
    is_radial = len(study.lines) + len(study.transformers) + len(study.reactors) < len(study.buses)
    # From one source, a spur's faults take the same formulas as the main line's.
    return (
        set(study.elements)
        if places and is_radial and len((*study.grids, *study.generators, *study.motors)) == 1
        else places
    )


def _feeder(
    context: Context, result: FeederResult, title: str, level: int, worked: bool
) -> Iterator[Block | SummaryLine]:
    profile, example = result.profile, result
    if context.preset == "thesis" and context.request.abridge:
        example = replace(result, profile=replace(profile, stations=profile.stations[-1:]))
    yield from _introduction(profile)
    yield from (Paragraph(str(problem), "caution") for problem in result.warnings)
    if worked:
        yield Heading(tr("Calculation of the fault currents"), level)
        if example is not result:
            yield Paragraph(tr("The far end is worked as the example. The tables give the other places."))
        yield from report_blocks(fault_working(example).blocks, level + 1)
    elif result.supply:
        yield Paragraph(tr("The calculation follows that of the first feeder, and is not repeated."), "note")
    yield Heading(tr("Fault currents along the feeder"), level)
    if result.supply:
        yield tables.impedance_table(profile)
    yield tables.current_table(profile)
    yield _figure(tables.current_chart(profile))
    if worked and (blocks := setting_working(example).blocks):
        yield Heading(tr("Calculation of the settings"), level)
        yield from rule_tables(context.study.protection) if result.settings else ()
        yield from report_blocks(blocks, level + 1)
    if profile.timed:
        yield Heading(tr("Settings and operating times"), level)
        if result.settings and result.settings.changes:
            yield changes_table(result.settings.study, result.settings.changes)
        yield from (tables.time_table(result, kind) for kind in KINDS if kind in profile.stations[0].amps)
        charts = (tables.time_chart(result, kind) for kind in _CHARTED)
        yield from (_figure(chart) for chart in charts if chart.series)
    if context.includes("conclusion"):
        yield from _for_the_conclusion(context, title, result)
        return
    yield Heading(tr("Conclusions"), level)
    verdicts = feeder_verdicts(result)
    yield Bullets([verdict.text for verdict in verdicts if verdict.tone == "plain"])
    yield from (Paragraph(verdict.text, verdict.tone) for verdict in verdicts if verdict.tone != "plain")
    method = tr("classical method, c = 1")
    headlines = [verdicts[0], *(verdict for verdict in verdicts if verdict.tone == "fail")]
    yield from (SummaryLine(f"{title} ({method}). {verdict.text}", verdict.tone) for verdict in headlines)


def _for_the_conclusion(context: Context, title: str, result: FeederResult) -> Iterator[SummaryLine]:
    # The check's own chapter gives its margins and its verdict.
    own = feeder_verdicts(replace(result, check=None) if context.includes("coordination") else result)
    currents = [verdict.text for verdict in current_verdicts(result.profile)]
    yield SummaryLine(" ".join([f"{title}.", *currents]))
    yield from (SummaryLine(verdict.text, verdict.tone) for verdict in own[len(currents) :])


def _introduction(profile: Profile) -> Iterator[Block]:
    path, feeder = profile.path, profile.path.feeder
    text = tr(
        "The feeder “{name}” runs {km} km from “{start}” to “{end}”. It is faulted at every {step} % of its length "
        "and just beyond each device, by the classical method at nominal voltage, without loads.",
        name=feeder.id,
        km=significant(path.length_km, 3),
        start=feeder.from_bus,
        end=feeder.to_bus,
        step=feeder.step_percent,
    )
    resistance = tr("Earth faults are through {ohms} Ω.", ohms=number(feeder.earth_fault_r_ohm))
    yield Paragraph(f"{text} {resistance if feeder.earth_fault_r_ohm else tr('All faults are bolted.')}")
    columns = [Column(tr("Line")), Column(tr("Conductor")), Column(tr("Length"), "km", exact=True)]
    columns += [Column(name, "Ω/km", exact=True) for name in ("R1", "X1", "R0", "X0")]
    rows: list[list[Cell]] = [
        [line.id, conductor_label(line, path.study.frequency_hz), *_line_cells(line)]
        for line in (section.line for section in path.sections)
    ]
    yield Table(tr("Sections of the feeder"), columns, rows)


def _line_cells(line: Line) -> list[Cell]:
    """A construction is used in place of the sequence values."""
    return [None if line.construction and name != "length_km" else marked(line, name) for name in _LINE_FIELDS]


def _figure(chart: tables.FeederChart) -> Figure:
    picture = line_chart(chart.x_axis, chart.y_axis, chart.series, marks=chart.marks, rules=chart.rules, height=320)
    return Figure(chart.caption, picture)


def _add_sheets(workbook: Any, study: Study, sheet_name: Callable[[str], str]) -> None:
    # Imported here, so that a PDF or a Word file does not wait for the spreadsheet library.
    from faultdesk.report.feeder_workbook.sheets import add_feeder_sheets

    add_feeder_sheets(workbook, study, sheet_name)


SECTION = Section(
    "feeder",
    msg("Feeder study"),
    _blocks,
    applies=lambda context: bool(feeders_of(context.study)),
    add_sheets=_add_sheets,
)
