"""What a report is made of. Every text is already translated, and literal: no writer reads it as markup."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from faultdesk import __version__
from faultdesk.graphics.primitives import VectorImage
from faultdesk.graphics.text_metrics import one_line, shortened
from faultdesk.i18n import tr
from faultdesk.model.study import Study
from faultdesk.studies.maths import Step, Symbol
from faultdesk.studies.maths.notation import Notation, TextNotation, row

FIGURE_WIDTH = 640.0
"""The room on a page, at 96 units an inch."""

Tone = Literal["plain", "note", "caution", "pass", "fail"]
Value: TypeAlias = str | float | int | bool | None


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2
    """2 to 4. Level 1 is the chapter's title."""


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """Labels and their values."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Column:
    heading: str
    unit: str = ""
    decimals: int | None = None
    """None gives four significant figures."""
    group: str = ""
    """Neighbours with the same group share an upper heading."""
    exact: bool = False
    """Numbers are shown as they were typed."""
    right: bool = False
    """Text is aligned as numbers are."""


class Marked(NamedTuple):
    value: Value
    mark: Literal["", "strong", "assumed", "caution", "pass", "fail"]
    sign: str = ""
    """A letter or two after the value, which the table's note explains."""


Cell: TypeAlias = Value | Marked


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    key_columns: int = 1
    """The first columns, which each part repeats when the table is too wide for one page."""
    most_rows: int = 300
    """How many are printed on paper. A workbook holds them all."""
    own_sheet: bool = False
    """In a workbook. A long table always has one."""


@dataclass(frozen=True)
class Figure:
    caption: str
    picture: VectorImage
    floats: bool = False
    """In the PDF it moves to the nearer end of a page, and what follows up to the next heading may fill its place."""


@dataclass(frozen=True)
class SignOff:
    """Boxes to sign in."""

    boxes: Sequence[tuple[str, str]]
    """Each role with its holder's name, which may be empty."""


class SymbolEntry(NamedTuple):
    symbols: tuple[Symbol, ...]
    has_more: bool
    """Others of the same kind are used too."""
    meaning: str
    unit: str

    def notation(self) -> Notation:
        shapes = [symbol.notation() for symbol in self.symbols] + [TextNotation("…")] * self.has_more
        return row(*[part for shape in shapes for part in (TextNotation(", "), shape)][1:])


@dataclass(frozen=True)
class SymbolList:
    entries: Sequence[SymbolEntry]


Block: TypeAlias = Heading | Paragraph | Bullets | Facts | Table | Figure | Step | SignOff | SymbolList


@dataclass(frozen=True)
class SummaryLine:
    """One sentence for the summary."""

    text: str
    tone: Literal["fail", "caution", "pass", "plain"] = "plain"


SheetHook: TypeAlias = Callable[[Any, Study, Callable[[str], str]], None]
"""Adds sheets to an XlsxWriter workbook. The last argument turns a title into a legal, unused sheet name."""


@dataclass(frozen=True)
class Chapter:
    key: str
    title: str
    blocks: tuple[Block, ...]
    add_sheets: SheetHook | None = None
    own_page: bool = False


@dataclass(frozen=True)
class Report:
    study: Study
    language: str
    title: str
    facts: tuple[tuple[str, str], ...]
    """The title block."""
    logo_png: bytes | None
    chapters: tuple[Chapter, ...]
    warnings: tuple[str, ...] = ()
    """What could not be calculated. The chapters say so too."""
    checksum: str = ""
    sign_off: SignOff | None = None
    """On the first page. The contents then list only the chapters, and the first one follows on that page."""

    @property
    def running_head(self) -> str:
        """For the top of each page, short enough for one line."""
        block = self.study.title_block
        words = " · ".join(filter(None, (block.document_number, self.title, block.project)))
        return shortened(one_line(words), 8, 470)

    @property
    def running_foot(self) -> str:
        return " · ".join([f"FaultDesk {__version__}", *[f"{tr('Checksum')} {self.checksum}"] * bool(self.checksum)])
