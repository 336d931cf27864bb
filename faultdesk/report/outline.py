"""The report as one numbered run of blocks, for the writers that have pages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from faultdesk.report.blocks import Block, Facts, Figure, Heading, Paragraph, Report, Table
from faultdesk.report.paper import UPRIGHT, PaperSheet, placing
from faultdesk.studies.maths import Step

DEEPEST_NUMBERED_LEVEL = 3

_DEEPEST_LISTED_LEVEL = 2
_MOST_ENTRIES_ON_THE_FIRST_PAGE = 40


@dataclass(frozen=True)
class Numbered:
    block: Block
    number: str
    """Such as 2.1 for a heading, or 7 for a table, a figure or an equation."""
    leads: bool
    """It only introduces the next block, so a page must not end with it."""
    sheet: PaperSheet
    """Upright, but for a large figure and what introduces one."""
    starts_page: bool = False


def outline(report: Report) -> Iterator[Numbered]:
    blocks = [block for chapter in report.chapters for block in (Heading(chapter.title, 1), *chapter.blocks)]
    leads = [_leads(blocks, index) for index in range(len(blocks))]
    sheets = [placing(block.picture).sheet if isinstance(block, Figure) else UPRIGHT for block in blocks]
    for index in reversed(range(len(blocks) - 1)):
        if leads[index] or isinstance(blocks[index], Heading):
            sheets[index] = sheets[index + 1]

    starts = accumulate((1 + len(chapter.blocks) for chapter in report.chapters), initial=0)
    new_pages = {start for start, chapter in zip(starts, report.chapters, strict=False) if chapter.own_page}
    headings: list[int] = []
    counts = {Table: 0, Figure: 0, Step: 0}
    for index, block in enumerate(blocks):
        number = ""
        if isinstance(block, Heading):
            # A skipped level would be numbered 2.0.1.
            block = Heading(block.text, min(block.level, len(headings) + 1))
            headings = [*headings, 0][: block.level]
            headings[-1] += 1
            number = ".".join(map(str, headings)) if block.level <= DEEPEST_NUMBERED_LEVEL else ""
        elif isinstance(block, Table | Figure | Step) and _is_numbered(block):
            counts[type(block)] += 1
            number = str(counts[type(block)])
        yield Numbered(block, number, leads[index], sheets[index], index in new_pages)


def _is_numbered(block: Table | Figure | Step) -> bool:
    """A given value is no equation."""
    return block.formula is not None if isinstance(block, Step) else bool(block.caption)


def listed_depth(report: Report) -> int:
    return 1 if report.sign_off else _DEEPEST_LISTED_LEVEL


def is_listed(item: Numbered, report: Report) -> bool:
    return isinstance(item.block, Heading) and item.block.level <= listed_depth(report)


def front_stands_alone(items: Sequence[Numbered], report: Report) -> bool:
    """Contents that run over the first page would leave the second nearly empty."""
    return not report.sign_off and sum(is_listed(item, report) for item in items) <= _MOST_ENTRIES_ON_THE_FIRST_PAGE


def _leads(blocks: Sequence[Block], index: int) -> bool:
    if not 0 < index < len(blocks) - 1:
        return False
    before, block, after = blocks[index - 1 : index + 2]
    if isinstance(before, Heading) and isinstance(block, Paragraph | Facts):
        return not isinstance(after, Heading) or after.level > before.level
    return isinstance(block, Paragraph) and block.text.endswith(":")
