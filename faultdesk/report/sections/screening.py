"""The last double-fault screening that was run. The panel shows the same table."""

from collections.abc import Iterator

from faultdesk.charts.heat_map import heat_map
from faultdesk.diagram.overlays.searches import pair_overlay
from faultdesk.diagram.picture import diagram_picture
from faultdesk.graphics.display_options import fault_title
from faultdesk.i18n import msg, tr, tr_count
from faultdesk.model.cases import Fault
from faultdesk.model.phase_names import PhaseStyle
from faultdesk.report.blocks import Block, Cell, Column, Figure, Marked, Paragraph, SummaryLine, Table
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.studies.screening.search import KIND_NAMES, RANKINGS, Screening


def fault_at(fault: Fault, style: PhaseStyle) -> str:
    return f"{fault.places[0]}: {fault_title(fault, style)}"


def pairs_table(found: Screening, style: PhaseStyle) -> Table:
    rows: list[list[Cell]] = [
        [
            rank,
            *(fault_at(fault, style) for fault in pair.faults),
            pair.amps,
            pair.overvoltage_pu,
            pair.withstand_s,
            None if pair.seen is None else tr("Yes") if pair.seen else Marked(tr("No"), "fail"),
        ]
        for rank, pair in enumerate(found.pairs, start=1)
    ]
    columns = [
        Column("#", decimals=0),
        Column(tr("First fault")),
        Column(tr("Second fault")),
        Column(tr("Current"), "A", 0),
        Column(tr("Voltage"), "pu", 3),
        Column("K / I2²", "s"),
        Column(tr("Seen")),
    ]
    note = tr("Moving both faults on by one phase gives the same sizes, so each pair is listed once.")
    return Table(
        tr("Worst pairs: {ranking}", ranking=tr(RANKINGS[found.ranking][0])), columns, rows, note * (found.turns > 1)
    )


def screening_summary(found: Screening) -> str:
    parts = [
        tr_count(
            "{count} pair of bolted faults tried (classical method, voltage factor 1).",
            "{count} pairs of bolted faults tried (classical method, voltage factor 1).",
            count=found.pair_count,
        )
    ]
    if found.undetermined_count:
        parts.append(
            tr_count(
                "{count} has no single answer and is left out.",
                "{count} have no single answer and are left out.",
                count=found.undetermined_count,
            )
        )
    if found.ranking == "unseen" and not found.pairs:
        parts.append(tr("A device sees every pair."))
    return " ".join([*parts, *map(str, found.warnings)])


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    if (found := context.supplied(Screening)) is None:
        return
    yield Paragraph(f"{tr(KIND_NAMES[found.kind])}. {screening_summary(found)}")
    if not found.pairs:
        return
    label, unit = RANKINGS[found.ranking]
    yield pairs_table(found, context.study.phase_names)
    yield Figure(
        tr(label),
        heat_map(found.heat, *found.labels, unit, row_title=tr("First fault"), column_title=tr("Second fault")),
    )
    if not context.is_large:
        yield Figure(tr("The worst pair"), diagram_picture(context.drawn, [pair_overlay(found)], found.conditions))
    first, second = (fault_at(fault, context.study.phase_names) for fault in found.pairs[0].faults)
    wording = tr(
        "The worst double fault ({ranking}) is {first} with {second}.", ranking=tr(label), first=first, second=second
    )
    yield SummaryLine(wording, "caution" if found.ranking == "unseen" else "plain")


SECTION = Section(
    "screening", msg("Double-fault screening"), _blocks, applies=lambda context: context.supplied(Screening) is not None
)
