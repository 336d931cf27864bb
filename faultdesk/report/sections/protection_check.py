"""The coordination check. Its verdict, its errors and what it left unchecked go to the summary."""

from collections.abc import Iterator, Sequence

from faultdesk.i18n import msg, number, tr
from faultdesk.protection.check.evidence import named
from faultdesk.protection.check.findings import FINDING_NAMES, VERDICT_TONES, PairMargin
from faultdesk.protection.check.run import check
from faultdesk.report.blocks import Block, Bullets, Heading, Paragraph, SummaryLine
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.protection_tables import findings_table, margins_table, unchecked_table

_MOST_IN_THE_SUMMARY = 8


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    result = check(context.study, context.progress)
    tone = VERDICT_TONES[result.verdict]
    is_in_verdict = context.includes("verdict")
    if not is_in_verdict:
        yield Paragraph(result.summary, tone)
    yield SummaryLine(tr("Coordination check. {verdict}", verdict=result.summary), tone)
    if result.findings and not is_in_verdict:
        yield findings_table(result.findings)
    for finding in result.errors[:_MOST_IN_THE_SUMMARY]:
        yield SummaryLine(f"{tr(FINDING_NAMES[finding.kind])}. {finding.problem}", "fail")
    if (more := len(result.errors) - _MOST_IN_THE_SUMMARY) > 0:
        yield SummaryLine(tr("Further failed coordination checks: {count}.", count=more), "fail")
    if result.unchecked:
        yield from [unchecked_table(result)] * (not is_in_verdict)
        names = named(dict.fromkeys(item.element for item in result.unchecked if item.element))
        yield SummaryLine(tr("Not checked in full: {names}.", names=names or "–"), "caution")
    if result.margins:
        yield margins_table(result.margins)
        if context.includes("conclusion"):
            yield _least_margin(result.margins)
    if not is_in_verdict:
        yield Heading(tr("What was tried, and what was not"))
        yield Bullets(result.tried)


def _least_margin(margins: Sequence[PairMargin]) -> SummaryLine:
    least = min(margins, key=lambda item: item.margin_s - item.wanted_s)
    text = tr(
        "With the present settings the closest pair is “{primary}” and “{backup}”: {margin} s where {wanted} s is "
        "needed ({fault}).",
        primary=least.primary,
        backup=least.backup,
        margin=number(least.margin_s, 3),
        wanted=number(least.wanted_s, 3),
        fault=least.where,
    )
    return SummaryLine(text)


SECTION = Section(
    "coordination", msg("Coordination check"), _blocks, applies=lambda context: bool(context.study.devices)
)
