"""The working of the settings, for the relays and reclosers that the feeder study does not work out."""

from collections.abc import Iterator
from contextlib import suppress

from faultdesk.i18n import msg, tr
from faultdesk.model.problems import StudyError
from faultdesk.protection.settings.flow import Proposal, propose_settings
from faultdesk.report.blocks import Block, Paragraph, SummaryLine
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections import feeder
from faultdesk.report.sections.protection_tables import changes_table
from faultdesk.report.sections.rule_tables import rule_tables
from faultdesk.report.sections.unit_tables import unit_changes_table
from faultdesk.report.sections.working_blocks import report_blocks
from faultdesk.studies.feeder.finding import feeders_of
from faultdesk.studies.feeder.run import run_feeder
from faultdesk.studies.feeder.settings import FeederSettings
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.settings import work_settings
from faultdesk.studies.worked.unit_protection import unit_title, work_unit_setting


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    proposal, covered = propose_settings(context.study, context.progress), set(_in_feeder_studies(context))
    rest = FeederSettings(proposal, tuple(change for change in proposal.changes if change.key.device not in covered))
    if not (rest.changes or proposal.units):
        return
    text = tr(
        "These settings follow from the study's rules: pickups, high-sets and then graded multipliers. "
        "They are a proposal. The other chapters use the study's present values."
    )
    yield Paragraph(text)
    yield from () if covered else rule_tables(context.study.protection)
    sheet, worked = Working(), rest.worked if context.request.abridge else rest.changes
    work_settings(sheet, proposal.study, worked)
    if len(worked) < len(rest.changes):
        shown, count = (len({change.key.device for change in changes}) for changes in (worked, rest.changes))
        yield Paragraph(tr("Abridged: {shown} of {count} devices.", shown=shown, count=count), "note")
    yield from report_blocks(sheet.blocks, level=2)
    if rest.changes:
        yield changes_table(proposal.study, rest.changes)
    if proposal.units:
        yield from _units(proposal)
    if proposal.changes_anything:
        yield Paragraph(tr("The whole study with the calculated settings. {verdict}", verdict=proposal.check.summary))


def _units(proposal: Proposal) -> Iterator[Block]:
    sheet = Working()
    for decision in proposal.units:
        sheet.heading(unit_title(decision.new))
        work_unit_setting(sheet, proposal.study, decision)
    yield from report_blocks(sheet.blocks, level=2)
    yield unit_changes_table(proposal.units)


def _in_feeder_studies(context: Context) -> Iterator[str]:
    if context.includes(feeder.SECTION.key) and not context.study.unbalanced:
        for item in feeders_of(context.study):
            # The feeder study's own chapter says why it failed.
            with suppress(StudyError):
                calculated = run_feeder(context.study, item).settings
                yield from (change.key.device for change in (calculated.changes if calculated else ()))


SECTION = Section(
    "settings-working",
    msg("Calculation of the settings"),
    _blocks,
    applies=lambda context: bool(context.study.relays or context.study.reclosers),
)
