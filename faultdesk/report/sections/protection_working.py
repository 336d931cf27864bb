"""The working of the settings, for the relays and reclosers that the feeder study does not work out."""

from collections.abc import Iterator
from contextlib import suppress

from faultdesk.i18n import msg, tr
from faultdesk.model.devices.kinds import Overcurrent
from faultdesk.model.problems import StudyError
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.report.blocks import Block, Paragraph, SummaryLine
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections import feeder
from faultdesk.report.sections.feeder_tables import settings_table
from faultdesk.report.sections.working_blocks import report_blocks
from faultdesk.studies.feeder.finding import feeders_of
from faultdesk.studies.feeder.run import run_feeder
from faultdesk.studies.feeder.setting_working import MOST_WORKED_DEVICES, work_settings
from faultdesk.studies.feeder.settings import calculate_settings
from faultdesk.studies.worked.blocks import Working

_MOST_DEVICES = 30


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    study, topology = context.study, ZoneMap(context.study)
    covered = set(_in_feeder_studies(context))
    live = [item for item in topology.devices if isinstance(item, Overcurrent) and item.bus in topology.depth]
    names = [item.id for item in sorted(live, key=lambda item: topology.depth[item.branch]) if item.id not in covered]
    shown = names[: MOST_WORKED_DEVICES if context.is_large else _MOST_DEVICES] if context.request.abridge else names
    if not shown:
        return
    calculated, sheet = calculate_settings(study, shown, context.progress), Working()
    work_settings(sheet, calculated)
    yield Paragraph(
        tr(
            "These settings follow from the study's rules: pickups first, then graded multipliers. "
            "They are for comparison. The settings sheet holds the installed values."
        )
    )
    if len(names) > MOST_WORKED_DEVICES:
        yield Paragraph(
            tr("Abridged: {shown} of {count} devices.", shown=MOST_WORKED_DEVICES, count=len(names)), "note"
        )
    yield from report_blocks(sheet.blocks, level=2)
    if calculated.comparisons:
        yield settings_table(calculated)


def _in_feeder_studies(context: Context) -> Iterator[str]:
    chosen = context.request.sections
    if chosen is None or feeder.SECTION.key in chosen:
        for item in feeders_of(context.study):
            # The feeder study's own chapter says why it failed.
            with suppress(StudyError):
                calculated = run_feeder(context.study, item).settings
                yield from (settings.device for settings in (calculated.settings if calculated else ()))


SECTION = Section(
    "settings-working",
    msg("Calculation of the settings"),
    _blocks,
    applies=lambda context: bool(context.study.relays or context.study.reclosers),
)
