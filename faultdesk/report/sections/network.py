"""The one-line diagram: the whole network once, and again with each case's results."""

from collections.abc import Iterator

from faultdesk.diagram.overlays.case import case_overlay
from faultdesk.diagram.picture import diagram_picture
from faultdesk.graphics.primitives import VectorImage
from faultdesk.i18n import msg, tr
from faultdesk.report.blocks import Block, Figure, Paragraph, Table
from faultdesk.report.context import Context
from faultdesk.report.paper import has_own_sheet, placing
from faultdesk.report.section import Section
from faultdesk.report.sections.surroundings import surroundings
from faultdesk.solver.results import CaseResult

_MOST_BUSES_DRAWN = 400
_SMALLEST_LEGIBLE_SCALE = 0.6


def _blocks(context: Context) -> Iterator[Block]:
    advice = tr("Print the diagram on a larger sheet from the window, or with “faultdesk draw”.")
    if len(context.study.buses) > _MOST_BUSES_DRAWN:
        text = tr("Abridged: with {count} buses, the diagram does not fit a page.", count=len(context.study.buses))
        yield Paragraph(f"{text} {advice}", "note")
        return
    picture = diagram_picture(context.drawn)
    yield Figure(tr("One-line diagram"), picture)
    if placing(picture).scale < _SMALLEST_LEGIBLE_SCALE:
        yield Paragraph(f"{tr('The diagram is much reduced to fit the page.')} {advice}", "note")


def with_diagram(tables: list[Table], caption: str, picture: VectorImage) -> list[Block]:
    """Tables come first, to fill a page that has no room for the diagram. A sheet of its own opens the section."""
    figure = Figure(caption, picture)
    return [figure, *tables] if has_own_sheet(picture) else [*tables, figure]


def case_figures(context: Context, result: CaseResult) -> Iterator[Figure]:
    """The whole diagram where it can be read, and otherwise the part round the faults."""
    case, overlay = result.case, case_overlay(context.study, result, context.display)
    if not context.is_large:
        whole = diagram_picture(context.drawn, [overlay], case, caption=False)
        if placing(whole).scale >= _SMALLEST_LEGIBLE_SCALE or not case.faults:
            yield Figure(tr("The diagram with the results of case “{name}”", name=case.id), whole)
            return
    if case.faults:
        caption = tr("The part of the network round the faults of case “{name}”", name=case.id)
        yield Figure(caption, surroundings(context.study, result, overlay))


SECTION = Section("diagram", msg("One-line diagram"), _blocks, lambda context: bool(context.study.buses))
