"""Arc flash: the table, the drawing, the working of the worst bus, and the labels. The panel shows the same table."""

from collections.abc import Iterator, Sequence
from math import ceil

from faultdesk.charts.arc_labels import LABEL_HEIGHT, LABEL_WIDTH, arc_label, rounded_up
from faultdesk.diagram.overlays.arc_flash import arc_flash_overlay
from faultdesk.diagram.picture import diagram_picture
from faultdesk.graphics.primitives import VectorImage, moved
from faultdesk.i18n import msg, tr
from faultdesk.model.equipment.arc_flash import BOX_FIELDS
from faultdesk.report.blocks import Block, Bullets, Cell, Column, Figure, Marked, Paragraph, SummaryLine, Table
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.working_blocks import report_blocks
from faultdesk.studies.arc_flash.hazards import Hazard, arc_flash_hazards

_MOST_LABELS = 12
_LABEL_SCALE = 0.9


def _up(value: float | None, decimals: int) -> float | None:
    return None if value is None else float(ceil(value * 10**decimals - 1e-9) / 10**decimals)


def hazards_table(hazards: Sequence[Hazard]) -> Table:
    columns = [Column(tr("Bus")), Column(tr("Energy"), "cal/cm²", 1), Column(tr("Energy"), "J/cm²", 1)]
    columns += [Column(tr("Boundary"), "m", 2), Column(tr("Bolted"), "kA", 2), Column(tr("Arcing"), "kA", 2)]
    columns += [Column(tr("Time"), "s", 3), Column(tr("Cleared by")), Column(tr("Method"))]
    rows: list[list[Cell]] = []
    for item in hazards:
        energy, boundary_m = (item.exposure[0], item.exposure[1] / 1000) if item.exposure else (None, None)
        method: Cell = Marked(tr("Lee's estimate"), "caution") if item.method == "Lee" else item.method
        if not item.exposure:
            method = Marked(tr("Outside IEEE 1584") if item.method == "none" else tr("Not cleared"), "fail")
        figures = [
            _up(item.cal_cm2, 1),
            _up(energy, 1),
            _up(boundary_m, 2),
            item.bolted_ka,
            item.arcing_ka,
            item.time_s,
        ]
        rows.append([item.bus, *figures, ", ".join(item.cleared_by) or None, method])
    note = tr("The worse of the full and the reduced arcing current. Energies and boundaries are rounded up.")
    return Table(tr("Arc flash"), columns, rows, note)


def _equipment_table(hazards: Sequence[Hazard]) -> Table:
    columns = [Column(tr("Bus")), Column(tr("Voltage"), "kV", exact=True), Column(tr("Electrodes"))]
    names = (tr("Gap"), tr("Working distance"), tr("Box width"), tr("Box height"), tr("Box depth"))
    columns += [Column(name, "mm", exact=True) for name in names]
    rows: list[list[Cell]] = []
    for item in hazards:
        box = item.equipment
        sizes = (getattr(box, field) if box.in_box else None for field in BOX_FIELDS)
        rows.append([item.bus, item.kv, box.electrodes.upper(), box.gap_mm, box.distance_mm, *sizes])
    return Table(tr("Equipment in the arc-flash study"), columns, rows)


def _label_figures(hazards: Sequence[Hazard], title: str) -> Iterator[Figure]:
    pitch = _LABEL_SCALE * LABEL_WIDTH + 20
    for pair in (hazards[first : first + 2] for first in range(0, min(len(hazards), _MOST_LABELS), 2)):
        labels = (moved(arc_label(item, title).primitives, k * pitch, 0, _LABEL_SCALE) for k, item in enumerate(pair))
        shapes = tuple(shape for label in labels for shape in label)
        picture = VectorImage(len(pair) * pitch - 20, _LABEL_SCALE * LABEL_HEIGHT, shapes)
        yield Figure(tr("Labels: {names}", names=", ".join(item.bus for item in pair)), picture)


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    hazards = arc_flash_hazards(context.study, progress=context.progress)
    yield Paragraph(
        tr(
            "A three-phase arc at each bus is played out on the present protection, in every switching state that the "
            "check tries. The time includes the breaker's. An arc on the supply side of an incoming breaker, in the "
            "same switchboard, lasts longer."
        )
    )
    yield _equipment_table(hazards)
    yield hazards_table(hazards)
    if notes := [f"{item.bus}: {' '.join(item.notes)}" for item in hazards if item.notes]:
        yield Bullets(notes)
    if not context.is_large:
        yield Figure(
            tr("Arc flash on the diagram"), diagram_picture(context.drawn, [arc_flash_overlay(context.study, hazards)])
        )
    for item in (item for item in hazards if not item.exposure):
        yield SummaryLine(tr("Arc flash at “{bus}”", bus=item.bus) + f". {item.notes[0]}", "caution")
    if known := [item for item in hazards if item.exposure]:
        worst = max(known, key=lambda item: item.cal_cm2 or 0)
        values = {"energy": rounded_up(worst.cal_cm2 or 0, 1), "bus": worst.bus, "method": worst.method}
        yield SummaryLine(
            tr("The largest arc-flash energy is {energy} cal/cm², at “{bus}” ({method}).", **values), "plain"
        )
        for item in [worst] if context.request.abridge else known:
            yield from report_blocks(item.working().blocks, level=2)
        yield from _label_figures(known, context.study.title)


SECTION = Section(
    "arc-flash", msg("Arc flash"), _blocks, applies=lambda context: any(bus.arc_flash for bus in context.study.buses)
)
