"""Each case: its conditions, the diagram with its results, phasors and tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from faultdesk.charts.phasor_diagram import PhasorSet, phasor_diagram
from faultdesk.diagram.overlays.quantities import present_only
from faultdesk.graphics.display_options import format_seconds, method_text
from faultdesk.i18n import msg, tr
from faultdesk.model.cases import METHOD_NAMES, Case
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.phase_names import phase_symbols
from faultdesk.model.phasing import phasing_of
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.report.blocks import Block, Cell, Column, Facts, Figure, Heading, Marked, Paragraph, SummaryLine, Table
from faultdesk.report.context import MOST_DETAILED_CASES, Context, carries_current
from faultdesk.report.paper import has_own_sheet, placing
from faultdesk.report.section import Section
from faultdesk.report.sections import case_tables, case_words, comparison
from faultdesk.report.sections.network import case_figures
from faultdesk.solver.phasors import Complexes, to_sequences
from faultdesk.solver.results import CaseResult, FaultResult

_SEQUENCE_COLOURS = ("muted", "level_3", "level_7")
_MOST_FAULTS_IN_DETAIL = 6
_MOST_BUSES_SIDE_BY_SIDE = 20
_TALL_FIGURE = 310.0
_MOST_FAILURES_IN_DETAIL = 12
_NETWORK_TABLES = (
    case_tables.device_table,
    case_tables.generator_table,
    case_tables.bus_table,
    case_tables.current_table,
)


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    for result in context.results:
        for warning in result.warnings:
            yield SummaryLine(_sentence(str(replace(warning, case=result.case.id))), "caution")
    yield from _shortest_permitted_time(context)
    if not context.request.on_paper:
        yield from _workbook_blocks(context)
        return
    compared = _compared(context)
    all_compared = _is_side_by_side(context) and len(compared) == len(context.cases)
    if not all_compared and (len(context.cases) > 1 or len(context.cases[0].faults) > _MOST_FAULTS_IN_DETAIL):
        yield _overview(context)
    yield from context.abridged_note()
    if compared:
        yield comparison.faults_table(context, compared)
    if _is_side_by_side(context):
        distinct = [result for result in compared if carries_current(result) and not context.same_as(result)]
        yield from (make(context, distinct or compared) for make in (comparison.bus_table, comparison.equipment_table))
    shown = {result.case.id for result in context.detailed} | set(list(context.failures)[:_MOST_FAILURES_IN_DETAIL])
    cases = [case for case in context.cases if case.id in shown]
    for done, case in enumerate(cases):
        context.progress(done / len(cases))
        outcome = context.outcomes[case.id]
        yield Heading(tr("Case “{name}”", name=case.id))
        yield _conditions(context, case)
        yield from [_failed(outcome)] if isinstance(outcome, StudyError) else _results(context, outcome)


def _compared(context: Context) -> list[CaseResult]:
    results = [result for result in context.detailed if 0 < len(result.faults) <= _MOST_FAULTS_IN_DETAIL]
    return results if len(results) > 1 else []


def _is_side_by_side(context: Context) -> bool:
    """Then the tables of several cases stand in for those of each one."""
    is_small = len(context.study.buses) <= _MOST_BUSES_SIDE_BY_SIDE and len(context.detailed) <= MOST_DETAILED_CASES
    return context.preset == "thesis" and is_small and bool(_compared(context))


def _shortest_permitted_time(context: Context) -> Iterator[SummaryLine]:
    times = [
        (duty.withstand_s, name, result.case.id)
        for result in context.results
        for name, duty in result.generators.items()
        if duty.withstand_s is not None
    ]
    if times:
        time_s, name, case = min(times)
        text = tr(
            "The shortest permitted time on negative-sequence current is {time}, for “{name}” in case “{case}”.",
            time=format_seconds(time_s),
            name=name,
            case=case,
        )
        yield SummaryLine(text)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _failed(error: StudyError) -> Paragraph:
    causes = StudyError(case_words.within_case(problem) for problem in error.problems)
    return Paragraph(tr("This case failed, and has no results. {cause}", cause=str(causes)), "fail")


def _conditions(context: Context, case: Case) -> Facts:
    outcome, pairs = context.outcomes[case.id], []
    for count, fault in enumerate(case.faults, start=1):
        label = tr("Fault {number}", number=count) if len(case.faults) > 1 else tr("Fault")
        pairs.append((label, case_words.fault_description(fault, context.study.phase_names)))
    if not case.faults:
        pairs.append((tr("Fault"), tr("None: this is the state before any fault")))
    pairs.append(
        (tr("Method"), method_text(outcome) if isinstance(outcome, CaseResult) else tr(METHOD_NAMES[case.method]))
    )
    if context.study.loads:
        pairs.append((tr("Loads"), tr("Counted") if case_words.counts_loads(case) else tr("Left out")))
    if context.study.inverters:
        pairs.append((tr("Inverter sources"), tr("Counted") if case.counts_inverters else tr("Left out")))
    if case.switching:
        pairs.append((tr("Switching"), case_words.switching_description(case)))
    if case.temporary:
        pairs.append((tr("Temporary fault"), tr("Yes")))
    if case.failed_breakers:
        pairs.append((tr("Failed breakers"), ", ".join(case.failed_breakers)))
    return Facts(pairs)


def _sides(context: Context, fault: FaultResult) -> list[tuple[str, Complexes, Complexes]]:
    """The words to add to a caption, the currents and the voltages, for each side of the fault."""
    phases = phasing_of(context.study).at_fault(fault.fault)
    sides = [("", present_only(fault.amps, phases), present_only(fault.kv, phases))]
    if fault.far_amps is not None and fault.far_kv is not None:
        sides.append((", " + tr("other side"), fault.far_amps, fault.far_kv))
    return sides


def _far_nominal_kv(context: Context, fault: FaultResult) -> float:
    """A contact may join two voltage levels."""
    study, to_bus, to_line = context.study, fault.fault.to_bus, fault.fault.to_line
    bus = to_bus or (study.get(Line, to_line).from_bus if to_line else "")
    return study.get(Bus, bus).kv if bus else fault.nominal_kv


def _results(context: Context, result: CaseResult) -> Iterator[Block]:
    if earlier := context.same_as(result):
        yield Paragraph(tr("The currents, voltages and times are those of case “{name}”.", name=earlier.case.id))
        return
    is_idle = bool(result.faults) and not carries_current(result)
    is_compared = _is_side_by_side(context) and any(result is other for other in _compared(context))
    result = context.in_reference(result)
    figures = [] if is_idle and is_compared else list(case_figures(context, result))
    # A sheet of its own opens the case. A smaller figure waits, since it would leave the heading's page half empty.
    opens = any(has_own_sheet(figure.picture) for figure in figures)
    yield from figures * opens
    if is_idle:
        yield Paragraph(_why_no_current(result), "note")
    for warning in result.warnings:
        yield Paragraph(str(case_words.within_case(warning)), "caution")
    for count, fault in enumerate(result.faults[:_MOST_FAULTS_IN_DETAIL], start=1):
        which = tr("fault {number}", number=count) if len(result.faults) > 1 else tr("the fault")
        for side, amps, kv in [] if is_compared else _sides(context, fault):
            caption = _in_case(tr("Currents and voltages at {fault}", fault=which) + side, result)
            nominal_kv = _far_nominal_kv(context, fault) if side else fault.nominal_kv
            yield case_tables.fault_table(context, caption, amps, kv, nominal_kv)
        if fault.energised and not is_idle:
            caption = _in_case(tr("Phasors at {fault}", fault=which), result)
            yield _phasors(caption, fault, context.study)
    if len(result.faults) > _MOST_FAULTS_IN_DETAIL:
        text = tr("Abridged: the first {shown} faults are shown in detail.", shown=_MOST_FAULTS_IN_DETAIL)
        yield Paragraph(text, "note")
    for make in _NETWORK_TABLES:
        if make is case_tables.bus_table and not opens:
            yield from (replace(figure, floats=placing(figure.picture).height > _TALL_FIGURE) for figure in figures)
        is_told = is_compared and make in (case_tables.bus_table, case_tables.current_table)
        if not is_told and (table := make(context, result)).rows:
            yield replace(table, caption=_in_case(table.caption, result))


def _why_no_current(result: CaseResult) -> str:
    if all(fault.energised and fault.fault.type == "open" for fault in result.faults):
        return tr("No current flows at the breaks: an open conductor shows only where load current passes through it.")
    return tr("No current flows at the faults of this case.")


def _in_case(caption: str, result: CaseResult) -> str:
    return tr("{caption}, case “{name}”", caption=caption, name=result.case.id)


def _phasors(caption: str, fault: FaultResult, study: Study) -> Figure:
    present = ["abc".index(phase) for phase in sorted(phasing_of(study).at_fault(fault.fault))]
    colours, sets = [PhasorSet.colours[k] for k in present], []
    titles = ((tr("Phase currents"), tr("Sequence currents")), (tr("Phase voltages"), tr("Sequence voltages")))
    for (of_phases, of_sequences), symbol, values, unit in zip(
        titles, "IV", (fault.amps, fault.kv), ("A", "kV"), strict=True
    ):
        names = phase_symbols(symbol, study.phase_names)
        sets.append(PhasorSet(of_phases, [names[k] for k in present], values[present], unit, colours))
        if len(present) == len(names):
            sequences = [symbol + sequence for sequence in "012"]
            sets.append(PhasorSet(of_sequences, sequences, to_sequences(values), unit, _SEQUENCE_COLOURS))
    return Figure(caption, phasor_diagram(sets))


def _overview(context: Context) -> Table:
    columns = [Column(tr("Case")), Column(tr("Fault")), Column(tr("Place"))]
    columns += [Column(name, "A", 1, right=True) for name in (*phase_symbols("I", context.study.phase_names), "3·I0")]
    rows: list[list[Cell]] = []
    for case in context.cases:
        outcome = context.outcomes[case.id]
        for index, fault in enumerate(case.faults):
            sizes: Sequence[Cell] = [Marked(tr("failed"), "fail")] * 4
            if isinstance(outcome, CaseResult):
                amps = outcome.faults[index].amps
                sizes = np.abs([*amps, amps.sum()]).tolist()
            rows.append(
                [
                    case.id,
                    case_words.fault_kind(fault, context.study.phase_names),
                    case_words.fault_place(fault),
                    *sizes,
                ]
            )
        if not case.faults:
            state = None if isinstance(outcome, CaseResult) else Marked(tr("failed"), "fail")
            rows.append([case.id, tr("No fault"), None, *[state] * 4])
    return Table(tr("Fault currents of all cases"), columns, rows)


def _workbook_blocks(context: Context) -> Iterator[Block]:
    """Every case, in one flat table of each kind, which a spreadsheet can filter."""
    yield _overview(context)
    parts: list[list[tuple[str, Table]]] = [[] for _ in range(len(_NETWORK_TABLES) + 1)]
    for done, result in enumerate(map(context.in_reference, context.results)):
        context.progress(done / len(context.results))
        for count, fault in enumerate(result.faults, start=1):
            for side, amps, kv in _sides(context, fault):
                nominal_kv = _far_nominal_kv(context, fault) if side else fault.nominal_kv
                table = case_tables.fault_table(context, tr("At the faults"), amps, kv, nominal_kv)
                rows = [[tr("Fault {number}", number=count) + side, *row] for row in table.rows]
                table = replace(table, columns=[Column(tr("Fault")), *table.columns], rows=rows, key_columns=2)
                parts[0].append((result.case.id, table))
        for tables, make in zip(parts[1:], _NETWORK_TABLES, strict=True):
            tables.append((result.case.id, make(context, result)))
    for tables in parts:
        if rows := [[name, *row] for name, table in tables for row in table.rows]:
            first = tables[0][1]
            columns = [Column(tr("Case")), *first.columns]
            yield Table(first.caption, columns, rows, key_columns=first.key_columns + 1, own_sheet=True)
    for case in context.cases:
        yield Heading(tr("Case “{name}”", name=case.id))
        yield _conditions(context, case)
        if case.id in context.failures:
            yield _failed(context.failures[case.id])


SECTION = Section("cases", msg("Results of the cases"), _blocks, lambda context: bool(context.cases))
