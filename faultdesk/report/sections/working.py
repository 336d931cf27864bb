"""The worked calculation of each case."""

from collections.abc import Iterator

from faultdesk.i18n import msg, tr
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.problems import StudyError
from faultdesk.report.blocks import Block, Heading, Paragraph, SummaryLine
from faultdesk.report.context import Context
from faultdesk.report.section import Section, failure
from faultdesk.report.sections.working_blocks import report_blocks
from faultdesk.solver.solve import solver_for
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.case import work_case
from faultdesk.studies.worked.generator import work_generators


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    if not context.results:
        return
    study = context.study
    solver, graph, shown = solver_for(study), NetworkGraph(study), set[object]()
    detailed = {result.case.id for result in context.detailed}
    yield Paragraph(
        tr(
            "Each step gives the formula, the numbers put into it, and the result. Numbers are printed to five "
            "figures and carried on unrounded. Conversions and matrices that several cases share are given once."
        )
    )
    yield from context.abridged_note()
    for done, result in enumerate(context.results):
        context.progress(done / len(context.results))
        title = tr("Case “{name}”", name=result.case.id)
        twin = context.same_as(result) if result.case.id in detailed else None
        if twin:
            yield Heading(title)
            yield Paragraph(tr("The fault currents are worked out as in case “{name}”.", name=twin.case.id))
            sheet = Working()
            verdicts = work_generators(sheet, study, result, {})
            yield from report_blocks(sheet.blocks)
        elif result.case.id in detailed and result.faults:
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
            verdicts = work_generators(Working(), study, result, {})
        yield from (SummaryLine(f"{title}. {item.text}", "fail") for item in verdicts if item.tone == "fail")


SECTION = Section(
    "working", msg("Worked calculations"), _blocks, applies=lambda context: any(case.faults for case in context.cases)
)
