"""The sequence of operation of each case."""

from collections.abc import Iterator

from faultdesk.charts.timeline import Timeline
from faultdesk.graphics.display_options import method_text
from faultdesk.i18n import msg, tr
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.sequence.operation import OUTCOME_NAMES, Operation, Outcome
from faultdesk.report.blocks import (
    FIGURE_WIDTH,
    Block,
    Cell,
    Column,
    Facts,
    Figure,
    Heading,
    Marked,
    SummaryLine,
    Table,
)
from faultdesk.report.context import Context
from faultdesk.report.section import Section, failure
from faultdesk.report.sections.case_words import fault_description
from faultdesk.report.sections.protection_tables import events_table

_MOST_NAMES = 30
_EVENTS_OF_ONE_TRIP = 3


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    cases = [result.case for result in context.detailed if result.faults]
    operations = []
    for done, case in enumerate(cases):
        context.progress(done / len(cases))
        try:
            operations.append(operate(context.study, case))
        except StudyError as refusal:
            yield from failure(tr("The sequence of “{case}”", case=case.id), refusal)
    if operations:
        yield from context.abridged_note()
        yield _outcomes(operations, has_loads=bool(context.study.loads or context.study.motors))
    for operation in operations:
        # The outcomes' table says all there is of one trip and one opening.
        is_plain = len(operation.events) <= _EVENTS_OF_ONE_TRIP and operation.outcome != "not_cleared"
        if not (is_plain and context.preset == "thesis" and operation is not operations[0]):
            yield from _one_case(context.study, operation)


def _outcome_cell(outcome: Outcome) -> Marked:
    name = tr(OUTCOME_NAMES[outcome])
    return Marked(name, "pass" if outcome == "restored" else "fail" if outcome == "not_cleared" else "strong")


def _outcomes(operations: list[Operation], has_loads: bool) -> Table:
    columns = (
        Column(tr("Case")),
        Column(tr("Outcome")),
        Column(tr("Cleared at"), "s", 3),
        Column(tr("Left open")),
        Column(tr("Load lost"), "MW", 3),
    )
    rows: list[list[Cell]] = [
        [item.case.id, _outcome_cell(item.outcome), item.cleared_s, item.open_text or None, item.lost_mw]
        for item in operations
    ]
    note = tr("The network is solved again after each opening and reclosing. Times include the breakers'.")
    # Without loads in the study, 0 MW would claim that no customer loses supply.
    count = len(columns) if has_loads else len(columns) - 1
    return Table(tr("Outcome of each case"), columns[:count], [row[:count] for row in rows], note)


def _one_case(study: Study, operation: Operation) -> Iterator[Block | SummaryLine]:
    case, lost = operation.case, operation.lost_loads
    facts = (
        (
            tr("Temporary fault") if case.temporary else tr("Permanent fault"),
            "; ".join(fault_description(fault, study.phase_names) for fault in case.faults),
        ),
        (tr("Method"), method_text(operation.steps[0].result)),
        (tr("Failed breakers"), ", ".join(case.failed_breakers)),
        (tr("Outcome"), operation.summary),
        (tr("Loads without supply"), ", ".join(lost[:_MOST_NAMES]) + "…" * (len(lost) > _MOST_NAMES)),
    )
    yield Heading(tr("Case “{name}”", name=case.id))
    yield Facts([pair for pair in facts if pair[1]])
    if operation.end_s:
        yield Figure(tr("Timeline of “{case}”", case=case.id), Timeline(study, operation).picture(FIGURE_WIDTH))
        yield events_table(operation)
    if operation.outcome == "not_cleared":
        yield SummaryLine(tr("The fault of “{case}” is not cleared by the protection.", case=case.id), "fail")


def _applies(context: Context) -> bool:
    return bool(context.study.devices) and any(case.faults for case in context.cases)


SECTION = Section("sequence", msg("Sequence of operation"), _blocks, applies=_applies)
