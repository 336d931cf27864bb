"""What a worked calculation is made of, and the sheet on which one is written."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from faultdesk.i18n import tr
from faultdesk.model.phase_names import PhaseStyle
from faultdesk.studies.maths import Expr, Step, Symbol, work
from faultdesk.studies.maths.notation import plain_text
from faultdesk.studies.maths.numbers import Form, number_notation

Joining = Literal["balanced", "balanced-to-earth", "series", "parallel", "parallel-without-zero"]
BALANCED: tuple[Joining, ...] = ("balanced", "balanced-to-earth")
WITHOUT_ZERO: tuple[Joining, ...] = ("balanced", "parallel-without-zero")


@dataclass(frozen=True)
class WorkingHeading:
    text: str


@dataclass(frozen=True)
class Remark:
    text: str
    tone: Literal["plain", "caution", "pass", "fail"] = "plain"


@dataclass(frozen=True)
class Listing:
    """A small table of finished text. Its first column is aligned left and the rest right."""

    caption: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class NetworkConnection:
    """A figure of how the sequence networks connect, at one fault or at two."""

    caption: str
    joinings: tuple[Joining, ...]
    has_impedance: tuple[bool, ...]
    """For each fault, whether it is other than bolted."""
    zero_is_open: bool = False
    values: tuple[tuple[str, str], ...] = ()
    """What to write beside the figure's symbols, by name and subscript, such as "Z1"."""


class DrawnBranch(NamedTuple):
    name: str
    start: str
    end: str
    """Empty for one that ends at the reference."""
    value: str


@dataclass(frozen=True)
class SequenceNetworks:
    """A figure of each sequence's network, with every impedance."""

    caption: str
    buses: tuple[str, ...]
    networks: tuple[tuple[int, tuple[DrawnBranch, ...]], ...]
    """Each with its sequence."""
    faulted: str = ""


Block: TypeAlias = WorkingHeading | Remark | Step | Listing | NetworkConnection | SequenceNetworks


def value_text(value: complex, form: Form = "rectangular") -> str:
    """For a table or a figure, to as many figures as the steps have."""
    return plain_text(number_notation(complex(value), form))


@dataclass
class Working:
    """Blocks in reading order. Every text is already translated, and literal."""

    blocks: list[Block] = field(default_factory=list)
    data: list[tuple[str, Symbol]] = field(default_factory=list)
    """The nameplate values that the formulas start from, each with its label."""
    shown: dict[object, str] = field(default_factory=dict)
    """What earlier sheets of the same report have printed, with the case's name where a later one refers to it."""
    phase_names: PhaseStyle = "abc"

    def add_unless_shown(self, heading: str, blocks: list[Block]) -> None:
        blocks = list({_identity(block): block for block in blocks}.values())
        fresh = [block for block in blocks if _identity(block) not in self.shown]
        self.blocks += [WorkingHeading(heading)] * bool(heading and fresh) + fresh
        if 0 < len(fresh) < len(blocks):
            self.remark(tr("What an earlier case has already worked out is not repeated here."))
        self.shown.update(dict.fromkeys(map(_identity, fresh), ""))

    def add_once(self, block: Block) -> None:
        """For what explains a method, which a report's later cases need not repeat."""
        self.add_unless_shown("", [block])

    def add_whole_once(self, heading: str, blocks: list[Block], case: str) -> None:
        """A later case that needs the very same steps is referred to the first."""
        self.heading(heading)
        whole = tuple(map(as_text, blocks))
        if whole in self.shown:
            self.remark(tr("The same as in case “{name}”.", name=self.shown[whole]))
        else:
            self.blocks += blocks
            self.shown[whole] = case

    def heading(self, text: str) -> None:
        self.blocks.append(WorkingHeading(text))

    def remark(self, text: str, tone: Literal["plain", "caution", "pass", "fail"] = "plain") -> None:
        self.blocks.append(Remark(text, tone))

    def given(self, label: str, symbol: Symbol, both_forms: bool = False) -> Symbol:
        self.blocks.append(Step(label, symbol, both_forms=both_forms))
        return symbol

    def step(
        self, label: str, name: str, sub: str, formula: Expr, unit: str = "", form: Form = "rectangular", **style: Any
    ) -> Symbol:
        """Calculate `formula` and write it down. `style` is passed to `maths.work`."""
        step = work(label, name, sub, formula, unit, form, **style)
        self.blocks.append(step)
        return step.result

    @property
    def steps(self) -> list[Step]:
        return [block for block in self.blocks if isinstance(block, Step)]


def _identity(block: Block) -> object:
    return (block.label, block.result.name, block.result.sub, block.result.value) if isinstance(block, Step) else block


def as_text(block: Block) -> str:
    match block:
        case WorkingHeading(text) | Remark(text):
            return text
        case Step():
            return f"{block.label}: {block}" if block.label else str(block)
        case Listing(caption, headings, rows):
            return "\n".join([caption, *("\t".join(cells) for cells in (headings, *rows))])
        case NetworkConnection() | SequenceNetworks():
            return block.caption
