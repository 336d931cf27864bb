"""Turns a worked calculation into report blocks."""

from collections.abc import Iterable, Iterator

from faultdesk.report.blocks import Block, Column, Figure, Heading, Paragraph, Table
from faultdesk.report.sections.working_figure import working_picture
from faultdesk.studies.maths import Step
from faultdesk.studies.worked import blocks as worked


def report_blocks(blocks: Iterable[worked.Block], level: int = 3) -> Iterator[Block]:
    """Their headings get `level`."""
    for block in blocks:
        match block:
            case Step():
                yield block
            case worked.WorkingHeading(text):
                yield Heading(text, level)
            case worked.Remark(text, tone):
                yield Paragraph(text, tone)
            case worked.Listing(caption, headings, rows):
                yield Table(caption, [Column(text, right=bool(k)) for k, text in enumerate(headings)], rows)
            case worked.NetworkConnection() | worked.SequenceNetworks():
                yield Figure(block.caption, working_picture(block))
