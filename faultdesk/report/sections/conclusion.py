"""What the study found, in sentences, from the chapters before it."""

from collections.abc import Iterator

import numpy as np

from faultdesk.graphics.display_options import format_size
from faultdesk.i18n import msg, number, tr
from faultdesk.report.blocks import Block, Bullets, Paragraph, SummaryLine
from faultdesk.report.context import Context, carries_current, fault_amps
from faultdesk.report.section import Section
from faultdesk.report.sections.case_words import fault_kind, fault_place
from faultdesk.report.sections.doubtful_data import doubtful_table
from faultdesk.solver.phasors import SQRT3

_MOST_OF_A_TONE = 24
_NOTABLE_RISE_PU = 1.15


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    findings = context.all_findings
    results = [*_of_the_cases(context), *(line.text for line in findings if line.tone == "plain")]
    if results:
        yield Bullets(results)
    for tone in ("fail", "caution", "pass"):
        lines = [line for line in findings if line.tone == tone]
        yield from (Paragraph(line.text, line.tone) for line in lines[:_MOST_OF_A_TONE])
        if len(lines) > _MOST_OF_A_TONE:
            yield Paragraph(tr("… and {count} more.", count=len(lines) - _MOST_OF_A_TONE), "note")
    yield Paragraph(tr("These results hold for the data and the assumptions stated, and for the faults studied."))
    if (table := doubtful_table(context.study)).rows:
        yield table


def _of_the_cases(context: Context) -> Iterator[str]:
    if not context.includes("cases", "working"):
        return
    live = [result for result in context.results if carries_current(result)]
    live = [
        result
        for result in live
        if not (any(result is other for other in context.detailed) and context.same_as(result))
    ]
    faults = [(result, fault) for result in live for fault in result.faults if fault.fault.type != "open"]
    faults.sort(key=lambda pair: fault_amps(pair[1]), reverse=True)
    texts = (
        msg("The largest fault current of the cases is {amps} A, in “{case}”: {kind} at {place}."),
        msg("The smallest is {amps} A, in “{case}”: {kind} at {place}."),
    )
    for text, (result, fault) in zip(texts, faults[:1] + faults[1:][-1:], strict=False):
        kind, place = fault_kind(fault.fault, context.study.phase_names, in_sentence=True), fault_place(fault.fault)
        yield tr(text, amps=format_size(fault_amps(fault), "A"), case=result.case.id, kind=kind, place=place)
    rises = [
        (float(np.abs(fault.kv).max()) * SQRT3 / fault.nominal_kv, float(np.abs(fault.kv).max()), result.case.id)
        for result, fault in faults
    ]
    if rises and (highest := max(rises, key=lambda rise: round(rise[0], 9)))[0] > _NOTABLE_RISE_PU:
        yield tr(
            "In “{case}” the voltage of a healthy phase at the fault rises to {kv} kV, which is {times} times nominal.",
            case=highest[2],
            kv=number(highest[1], 3),
            times=number(highest[0], 2),
        )
    if idle := [f"“{result.case.id}”" for result in context.results if result.faults and not carries_current(result)]:
        yield tr("No current flows at the faults of {names}.", names=", ".join(idle[:_MOST_OF_A_TONE]))


SECTION = Section("conclusion", msg("Conclusion"), _blocks, looks_back=True)
