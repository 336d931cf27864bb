"""What a signatory reads first: the check's verdict, what it found, what it left out, and the data to confirm."""

from collections.abc import Iterator

from faultdesk.i18n import msg, tr
from faultdesk.protection.check.findings import VERDICT_TONES
from faultdesk.protection.check.run import check
from faultdesk.report.blocks import Block, Bullets, Heading, Paragraph, SummaryLine
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.doubtful_data import doubtful_table
from faultdesk.report.sections.protection_tables import findings_table, unchecked_table

_MOST_OTHER_FINDINGS = 12
_MEANINGS = {
    "pass": msg("With the values on the setting sheet, no error was found in the faults that were tried."),
    "incomplete": msg(
        "With the values on the setting sheet, no error was found. But part of the network could not be checked, "
        "so this is not a pass."
    ),
    "fail": msg("The values on the setting sheet break the study's protection rules. Mend the errors before signing."),
}


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    yield from _other_findings(context, "fail")
    if context.study.devices:
        result = check(context.study, context.progress)
        yield Paragraph(tr("Coordination check. {verdict}", verdict=result.summary), VERDICT_TONES[result.verdict])
        yield Paragraph(tr(_MEANINGS[result.verdict]))
        if result.findings:
            yield findings_table(result.findings)
        if result.unchecked:
            yield unchecked_table(result)
    else:
        yield Paragraph(tr("The study has no protective device, so no protection was checked."), "caution")
    yield from _other_findings(context, "caution")
    yield from _other_findings(context, "pass")
    if (table := doubtful_table(context.study)).rows:
        yield table
    if context.study.devices:
        yield Heading(tr("What was tried, and what was not"))
        yield Bullets(check(context.study).tried)
        has_ct_classes = any(relay.ct for relay in context.study.relays)
        text = tr(
            "Beyond the check: {cts}, wiring, relay tolerances beyond the grading margin, and any switching "
            "state or fault that is not listed as tried.",
            cts=tr("the delay that a saturated CT adds") if has_ct_classes else tr("CT saturation"),
        )
        yield Paragraph(text, "note")


def _other_findings(context: Context, tone: str) -> Iterator[Paragraph]:
    """Such as switchgear over its rating. They are no part of the coordination check, but bear on a signature."""
    lines = [line for key, found in context.findings.items() if key != "coordination" for line in found]
    lines = [line for line in dict.fromkeys(lines) if line.tone == tone]
    yield from (Paragraph(line.text, line.tone) for line in lines[:_MOST_OTHER_FINDINGS])
    if (more := len(lines) - _MOST_OTHER_FINDINGS) > 0:
        yield Paragraph(tr("… and {count} more, in the chapters below.", count=more), "note")


SECTION = Section("verdict", msg("Verdict"), _blocks, looks_back=True)
