"""The first chapter: the worst currents, then whatever failed, then what the other chapters found."""

from collections.abc import Iterator, Sequence

from faultdesk.graphics.display_options import format_size, method_text
from faultdesk.i18n import msg, tr
from faultdesk.model.phase_names import PhaseStyle
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.response import first_responses
from faultdesk.report.blocks import Block, Bullets, Cell, Column, Heading, Marked, Paragraph, SummaryLine, Table
from faultdesk.report.context import Context, fault_amps
from faultdesk.report.section import Failure, Section
from faultdesk.report.sections.case_words import element_text, fault_kind, fault_place, within_case
from faultdesk.solver.results import CaseResult, FaultResult

_MOST_FAULTS = 8
_MOST_LEADING_RESULTS = 5
_MOST_FINDINGS_OF_A_TONE = 12

_Ranked = Sequence[tuple[CaseResult, FaultResult]]


def cause_of(error: StudyError) -> str:
    """Its first problem, without the case's name."""
    cause = str(within_case(error.problems[0]))
    others = len(error.problems) - 1
    return f"{cause} {tr('… and {count} more.', count=others)}" if others else cause


def _blocks(context: Context) -> Iterator[Block]:
    findings = context.all_findings
    faults = [(result, fault) for result in context.results for fault in result.faults]
    faults.sort(key=lambda pair: fault_amps(pair[1]), reverse=True)
    by_tone = {tone: [f for f in findings if f.tone == tone] for tone in ("fail", "caution", "pass", "plain")}
    # A result that is missing matters more than any one check.
    by_tone["fail"].sort(key=lambda finding: not isinstance(finding, Failure))

    yield from _headline(faults, context.study.phase_names)
    results = [finding.text for finding in by_tone["plain"]]
    if results:
        yield Bullets(results[:_MOST_LEADING_RESULTS])
    if by_tone["fail"]:
        yield Heading(tr("Failed checks"))
        yield from _listed(by_tone["fail"])
    if faults:
        yield Heading(tr("Worst currents"))
        yield _worst_table(faults, context.study)
    if by_tone["caution"]:
        yield Heading(tr("Warnings"))
        yield from _listed(by_tone["caution"])
    if by_tone["pass"]:
        yield Heading(tr("Checks passed"))
        yield from _listed(by_tone["pass"])
    if len(results) > _MOST_LEADING_RESULTS:
        yield Heading(tr("Other results"))
        yield Bullets(results[_MOST_LEADING_RESULTS:])
    if not context.cases:
        yield Paragraph(tr("This report has no fault cases."), "note")
    if context.request.sections is not None:
        yield Paragraph(tr("The summary covers only the chapters and cases chosen for this report."), "note")


def _headline(faults: _Ranked, style: PhaseStyle) -> Iterator[Block]:
    if faults:
        result, fault = faults[0]
        text = tr(
            "The worst of the cases is “{case}”, with {amps} A at the fault: {kind} at {place}. Method: {method}.",
            amps=format_size(fault_amps(fault), "A"),
            case=result.case.id,
            kind=fault_kind(fault.fault, style, in_sentence=True),
            place=fault_place(fault.fault),
            method=method_text(result),
        )
        yield Paragraph(text)


def _listed(findings: Sequence[SummaryLine]) -> Iterator[Block]:
    for finding in findings[:_MOST_FINDINGS_OF_A_TONE]:
        yield Paragraph(finding.text, finding.tone)
    if len(findings) > _MOST_FINDINGS_OF_A_TONE:
        yield Paragraph(
            tr("… and {count} more, in the chapters below.", count=len(findings) - _MOST_FINDINGS_OF_A_TONE), "note"
        )


def _worst_table(faults: _Ranked, study: Study) -> Table:
    style = study.phase_names
    has_devices = any(result.trip_s for result, _ in faults)
    columns = [Column(tr("Case")), Column(tr("Fault")), Column(tr("Place")), Column(tr("Largest current"), "A", 1)]
    if has_devices:
        columns += [Column(tr("First device")), Column(tr("Element")), Column(tr("Time"), "s", 3)]
    rows: list[list[Cell]] = []
    for result, fault in faults[:_MOST_FAULTS]:
        amps: Cell = fault_amps(fault) if rows else Marked(fault_amps(fault), "strong")
        row = [result.case.id, fault_kind(fault.fault, style), fault_place(fault.fault), amps]
        if has_devices:
            first = next(iter(first_responses(study, result)), None)
            row += [first.element.owner, element_text(first.element), first.time_s] if first else [None] * 3
        rows.append(row)
    notes = []
    if len(faults) > _MOST_FAULTS:
        notes.append(tr("The {shown} largest of {count} faults.", shown=_MOST_FAULTS, count=len(faults)))
    if has_devices and any(len(result.faults) > 1 for result, _ in faults[:_MOST_FAULTS]):
        notes.append(tr("With simultaneous faults, the first device is that of the whole case."))
    return Table(tr("The largest phase current at each fault"), columns, rows, " ".join(notes))


SECTION = Section("summary", msg("Summary"), _blocks, looks_back=True)
