"""One part of the report that the user can choose."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from faultdesk.i18n import tr
from faultdesk.model.problems import StudyError
from faultdesk.report.blocks import Block, Paragraph, SheetHook, SummaryLine
from faultdesk.report.context import Context


@dataclass(frozen=True)
class Section:
    key: str
    """Its name on the command line."""
    title: str
    """English; shown through `tr`."""
    build: Callable[[Context], Iterable[Block | SummaryLine]]
    applies: Callable[[Context], bool] = lambda context: True
    """Whether the study has anything for it. It must not solve."""
    add_sheets: SheetHook | None = None
    looks_back: bool = False
    """It is built after the others, from the context's `chapters` and `findings`."""
    own_page: bool = False


@dataclass(frozen=True)
class Failure(SummaryLine):
    """Something could not be calculated, as against a check that was calculated and failed."""


def failure(subject: str, error: StudyError) -> Iterator[Block | SummaryLine]:
    """Says in place, and in the summary, that `subject` has no result."""
    text = tr("{subject} could not be calculated. {cause}", subject=subject, cause=str(error))
    yield Paragraph(text, "fail")
    yield Failure(text.splitlines()[0], "fail")
