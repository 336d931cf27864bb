"""The coordination check. What fails goes to the summary."""

from collections.abc import Iterator

from faultdesk.i18n import msg, tr
from faultdesk.protection.coordination import check_coordination
from faultdesk.protection.findings import FINDING_NAMES
from faultdesk.report.blocks import Block, Paragraph, SummaryLine
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.protection_tables import coverage_text, findings_table, margins_table

_MOST_IN_THE_SUMMARY = 8


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    study = context.study
    result = check_coordination(study, context.progress)
    findings = result.findings
    yield Paragraph(
        tr(
            "The settings were checked for short margins, blind spots, pickups under load or inrush, high-sets that "
            "overreach, damage curves crossed, generators' I2²t, and reclosers against fuses and sectionalisers."
        )
        + f" {coverage_text(study)}"
    )
    if findings:
        yield findings_table(findings)
        for finding in findings[:_MOST_IN_THE_SUMMARY]:
            yield SummaryLine(f"{tr(FINDING_NAMES[finding.kind])}. {finding.message}", "fail")
        if (more := len(findings) - _MOST_IN_THE_SUMMARY) > 0:
            yield SummaryLine(tr("Further failed coordination checks: {count}.", count=more), "fail")
    else:
        yield Paragraph(tr("Every check passes."), "pass")
        yield SummaryLine(tr("The protection passes every coordination check."), "pass")
    if result.margins:
        yield margins_table(study, sorted(result.margins, key=lambda margin: margin.margin_s))


SECTION = Section(
    "coordination", msg("Coordination check"), _blocks, applies=lambda context: bool(context.study.devices)
)
