"""Fault levels at every bus, and the switchgear check. The panel shows the same tables."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from faultdesk.diagram.overlays.levels import levels_overlay
from faultdesk.diagram.picture import diagram_picture
from faultdesk.i18n import msg, significant, tr
from faultdesk.model.cases import Method
from faultdesk.report.blocks import Block, Cell, Column, Heading, Marked, Paragraph, SummaryLine, Table
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.network import with_diagram
from faultdesk.solver.level_results import RATING_NAMES, FaultLevels, RatingCheck
from faultdesk.solver.levels import fault_levels

CURRENTS = {
    "3ph_ka": (msg("3ph"), "kA"),
    "ll_ka": ("LL", "kA"),
    "slg_ka": ("SLG", "kA"),
    "llg_ka": ("LLG", "kA"),
    "mva": ("Sk", "MVA"),
    "peak_ka": (msg("Peak ip"), "kA"),
    "breaking_ka": (msg("Breaking Ib"), "kA"),
    "thermal_ka": (msg("Thermal Ith"), "kA"),
}
IMPEDANCES = {
    "r1_ohm": ("R1", "Ω"),
    "x1_ohm": ("X1", "Ω"),
    "r0_ohm": ("R0", "Ω"),
    "x0_ohm": ("X0", "Ω"),
    "x_r": ("X/R", ""),
    "earth_fault_factor": (msg("Earth-fault factor"), ""),
    "voltage_factor": ("c", ""),
}
_MOST_FINDINGS = 10


def level_columns(levels: FaultLevels, shown: dict[str, tuple[str, str]]) -> tuple[list[Column], list[Sequence[Any]]]:
    """Headings, and the cells column by column."""
    buses = levels.study.buses
    columns = [Column(tr("Bus")), Column("Un", "kV", exact=True)]
    columns += [Column(tr(heading), unit, decimals=2 if heading == "c" else None) for heading, unit in shown.values()]
    data: list[Sequence[Any]] = [[bus.id for bus in buses], [bus.kv for bus in buses]]
    data += [levels.columns[name].round(9).tolist() for name in shown]
    if not levels.energised.all():
        data[2] = [
            value if live else tr("not energised") for value, live in zip(data[2], levels.energised, strict=True)
        ]
    return columns, data


def ratings_table(levels: FaultLevels) -> Table:
    columns = [
        Column(tr("Switchgear")),
        Column(tr("Rating")),
        Column(tr("Rated"), "kA", exact=True),
        Column(tr("Duty"), "kA"),
        Column(tr("Share of rating"), "%", decimals=0),
        Column(tr("Verdict")),
    ]
    rows: list[list[Cell]] = [
        [
            check.element,
            tr(RATING_NAMES[check.rating]),
            check.rated_ka,
            check.duty_ka,
            100 * check.duty_ka / check.rated_ka,
            Marked(tr("Over rating"), "fail") if check.over else Marked(tr("Within rating"), "pass"),
        ]
        for check in ranked_checks(levels)
    ]
    note = tr("Each duty is for the worst fault type, with the bus's whole fault current through the switchgear.")
    return Table(tr("Switchgear ratings ({method})", method=levels.caption), columns, rows, note)


def ranked_checks(levels: FaultLevels) -> list[RatingCheck]:
    return sorted(levels.rating_checks, key=lambda check: -check.duty_ka / check.rated_ka)


def _table(
    worst_first: bool, levels: FaultLevels, caption: str, shown: dict[str, tuple[str, str]], note: str = ""
) -> Table:
    columns, data = level_columns(levels, shown)
    rows = list(zip(*data, strict=True))
    if worst_first:
        rows = [rows[row] for row in np.argsort(-levels.columns["3ph_ka"], kind="stable")]
    return Table(f"{caption} ({levels.caption})", columns, rows, note)


def _unbalanced_note() -> str:
    return tr(
        "Each is the largest phase current, over the phases that the bus has. A dash: the bus lacks the phases for it. "
        "There Ib and Ith are those of its worst fault."
    )


def _method_blocks(context: Context, method: Method, drawn: bool) -> Iterator[Block | SummaryLine]:
    study = context.study
    levels = fault_levels(study, method)
    if not levels.energised.any():
        return
    if context.preset == "full":
        yield Heading(tr("Classical method") if method == "classical" else tr("IEC 60909"))
    if method == "classical":
        wording = tr(
            "Bolted faults without loads, from 1 pu behind each source. The peak follows from X/R at the bus, and "
            "no decay is allowed for. The thermal current is for {duration} s.",
            duration=study.duty.fault_duration_s,
        )
    else:
        wording = tr(
            "IEC 60909-0:2016, with its impedance corrections and the peak by method C. The breaking current is "
            "for {breaking} s and the thermal current for {duration} s, with n = 1.",
            breaking=study.duty.breaking_time_s,
            duration=study.duty.fault_duration_s,
        )
    yield Paragraph(wording)
    # On paper a large study's tables are cut short.
    table = partial(_table, context.is_large and context.request.on_paper)
    note = tr("LLG is the larger phase current. ip, Ib and Ith are three-phase.")
    if study.unbalanced:
        note = _unbalanced_note()
    tables = [
        table(levels, tr("Fault currents"), CURRENTS, note),
        table(levels, tr("Impedances at each bus"), IMPEDANCES),
    ]
    if drawn and not context.is_large:
        picture = diagram_picture(context.drawn, [levels_overlay(levels)])
        yield from with_diagram(tables, tr("Fault levels"), picture)
    else:
        yield from tables
    if method == "iec60909":
        yield table(fault_levels(study, method, minimum=True), tr("Fault currents"), dict(list(CURRENTS.items())[:5]))
    if drawn:
        for warning in levels.warnings:
            yield Paragraph(str(warning), "caution")
        row = int(np.nanargmax(levels.columns["3ph_ka"]))
        highest = {"level": significant(float(levels.columns["3ph_ka"][row])), "bus": study.buses[row].id}
        yield SummaryLine(
            tr("The highest three-phase level is {level} kA, at “{bus}” ({method}).", method=levels.caption, **highest)
        )
    yield from _ratings(levels)


def _ratings(levels: FaultLevels) -> Iterator[Block | SummaryLine]:
    if levels.rating_checks:
        yield ratings_table(levels)
        over = [check for check in ranked_checks(levels) if check.over]
        yield from (SummaryLine(f"{check.problem()} ({levels.caption})", "fail") for check in over[:_MOST_FINDINGS])
        if not over:
            yield SummaryLine(tr("All switchgear is within its ratings ({method}).", method=levels.caption), "pass")


def _for_settings(context: Context) -> Iterator[Block | SummaryLine]:
    """By the method that the protection is checked with, for the strongest supply and the weakest."""
    study, method = context.study, context.study.protection.method
    most, least = fault_levels(study, method), fault_levels(study, method, minimum=True)
    shown = dict(list(CURRENTS.items())[:5])
    is_same = all(np.allclose(most.columns[name], least.columns[name], equal_nan=True) for name in shown)
    notes = [tr("LLG is the larger phase current.")]
    notes += [tr("A dash: the bus lacks the phases for it.")] * study.unbalanced
    notes += [tr("The study gives no weaker supply, so the minimum levels are the same.")] * is_same
    table = partial(_table, context.is_large and context.request.on_paper)
    yield table(most, tr("Fault currents"), shown | {"peak_ka": CURRENTS["peak_ka"]}, " ".join(notes))
    if not is_same:
        yield table(least, tr("Fault currents"), shown)
    yield from (Paragraph(str(warning), "caution") for warning in most.warnings)
    yield from _ratings(most)


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    if context.preset == "settings":
        yield from _for_settings(context)
        return
    methods: list[Method] = ["classical", "iec60909"]
    if any(case.method == "iec60909" for case in context.study.cases):
        methods.reverse()
    methods = methods[:1] if context.preset == "thesis" else methods
    if context.study.unbalanced:
        methods = ["classical"]
        yield Paragraph(tr("IEC 60909 is left out, since it needs a balanced study."), "note")
    for position, method in enumerate(methods):
        context.progress(position / len(methods))
        yield from _method_blocks(context, method, drawn=position == 0)


SECTION = Section("levels", msg("Fault levels"), _blocks, applies=lambda context: bool(context.study.buses))
