"""The worked calculation of each case."""

from collections.abc import Iterator

from faultdesk.i18n import msg, tr
from faultdesk.model.cases import Case
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.problems import StudyError
from faultdesk.report.blocks import Block, Bullets, Heading, Paragraph, SummaryLine
from faultdesk.report.context import Context, carries_current
from faultdesk.report.section import Section, failure
from faultdesk.report.sections.feeder import worked_places
from faultdesk.report.sections.working_blocks import report_blocks
from faultdesk.solver.results import CaseResult
from faultdesk.solver.solve import solver_for
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.case import why_not_by_sequence, work_case
from faultdesk.studies.worked.generator import work_generators


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    study, detailed = context.study, [result for result in context.detailed if result.faults]
    if not context.results:
        return
    skipped = _skipped(context, detailed)
    to_work = {result.case.id for result in detailed} - skipped.keys() if not study.unbalanced else set()
    if study.unbalanced:
        yield Paragraph(tr("No hand calculation is shown. {reason}", reason=why_not_by_sequence(study)), "caution")
    elif to_work:
        text = tr(
            "Each step gives the formula, the numbers put into it, and the result. Numbers are printed to five "
            "figures and carried on unrounded. Conversions and matrices that several cases share are given once."
        )
        yield Paragraph(text)
        yield from context.abridged_note()
    # With nothing to work, the feeder's chapter has done it all, and a chapter of cross-references would be idle.
    if skipped and not study.unbalanced and (to_work or not worked_places(context)):
        yield Bullets([f"{tr('Case “{name}”', name=name)}. {why}" for name, why in skipped.items()])
    solver, graph, shown = solver_for(study), NetworkGraph(study), dict[object, str]()
    for done, result in enumerate(context.results):
        context.progress(done / len(context.results))
        title = tr("Case “{name}”", name=result.case.id)
        if result.case.id in to_work:
            yield Heading(title)
            try:
                worked = work_case(solver, graph, result, shown)
            except StudyError as refusal:
                yield from failure(title, refusal)
                continue
            yield from report_blocks(worked.sheet.blocks)
            verdicts = worked.verdicts
        else:
            # A generator in danger belongs in the summary even where its case is not printed.
            sheet = Working()
            verdicts = work_generators(sheet, study, result, {})
            if sheet.blocks and any(result is other for other in detailed):
                yield Heading(title)
                yield from report_blocks(sheet.blocks)
        told = ("fail", "caution", "pass") if context.includes("conclusion") else ("fail",)
        yield from (SummaryLine(f"{title}. {item.text}", item.tone) for item in verdicts if item.tone in told)


def _skipped(context: Context, results: list[CaseResult]) -> dict[str, str]:
    """The cases that are not worked, each with the reason."""
    works_once = context.preset == "thesis" and context.request.abridge
    on_feeder = worked_places(context) if works_once else set()
    skipped, first_of_kind = {}, dict[object, str]()
    for result in results:
        case = result.case
        if not carries_current(result):
            skipped[case.id] = tr("No current flows at its faults, so there is nothing to work out.")
        elif twin := context.same_as(result):
            skipped[case.id] = skipped.get(twin.case.id) or tr("It is worked as case “{name}” is.", name=twin.case.id)
        elif _is_plain(case) and case.faults[0].places[0] in on_feeder:
            skipped[case.id] = tr("It is worked as the faults of the feeder study are.")
        elif works_once and (first := first_of_kind.setdefault(_kind(case), case.id)) != case.id:
            skipped[case.id] = tr("It is worked as case “{name}” is.", name=first)
    return skipped


def _is_plain(case: Case) -> bool:
    """One bolted short circuit under the feeder study's conditions."""
    fault = case.faults[0]
    is_bolted = fault.type in ("3ph", "3phg", "ll", "llg", "slg") and not (fault.r_ohm or fault.x_ohm or fault.branch)
    is_usual = case.method == "classical" and not (case.loads or case.load_flow or case.minimum or case.switching)
    return len(case.faults) == 1 and is_bolted and is_usual


def _kind(case: Case) -> object:
    """Equal for cases that take the same formulas. Simultaneous faults have matrices of their own."""
    fault = case.faults[0]
    if len(case.faults) > 1:
        return case.id
    return fault.type, len(fault.phases), bool(fault.r_ohm or fault.x_ohm), case.method


SECTION = Section(
    "working", msg("Worked calculations"), _blocks, applies=lambda context: any(case.faults for case in context.cases)
)
