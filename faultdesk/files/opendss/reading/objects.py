"""The circuit as the script defines it: its objects, and the options that matter."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from typing import ClassVar, NamedTuple, TypeVar

from faultdesk.files.importing.row import refusal
from faultdesk.files.notes import NoteList
from faultdesk.files.opendss.reading import words
from faultdesk.i18n import tr

MOST_CONDUCTORS = 24
EARTH = 0

D = TypeVar("D", bound="DssObject")


class DssTerminal(NamedTuple):
    bus: str
    """In lower case."""
    nodes: tuple[int, ...]


class DssCircuit:
    def __init__(self) -> None:
        self.name = ""
        self.objects: dict[str, dict[str, DssObject]] = defaultdict(dict)
        """By class and name, in lower case."""
        self.options: dict[str, str] = {}
        self.bus_names: dict[str, str] = {}
        """Each as the script first spells it, in that order."""
        self.bus_kv: dict[str, float] = {}
        self.coordinates: dict[str, tuple[float, float]] = {}
        self.notes = NoteList()

    def all(self, kind: str, model: type[D]) -> Iterator[D]:
        return (item for item in self.objects[kind].values() if isinstance(item, model))

    def find(self, label: str) -> "DssObject | None":
        kind, _, name = label.lower().partition(".")
        return self.objects[kind].get(name)

    def named(self, kind: str, name: str, model: type[D]) -> D:
        found = self.objects[kind].get(name.lower())
        if not isinstance(found, model):
            raise refusal(tr("“{name}” is not defined before this line. Define it first.", name=f"{kind}.{name[:80]}"))
        return found

    def option(self, name: str, default: float) -> float:
        return words.number(self.options[name]) if name in self.options else default

    def name_bus(self, text: str) -> None:
        name = text.partition(".")[0].strip()
        self.bus_names.setdefault(name.lower(), name)


class DssObject:
    """It keeps the text of its properties. Subclasses add what OpenDSS does at the moment when one is set."""

    not_copied: ClassVar[tuple[str, ...]] = ("bus1", "bus2", "enabled")

    def __init__(self, circuit: DssCircuit, kind: str, name: str, where: str) -> None:
        self.circuit, self.kind, self.name, self.where = circuit, kind, name, where
        self.values: dict[str, str] = {}
        """In the order in which they were last set."""
        self.opened: frozenset[tuple[int, int]] = frozenset()
        """(terminal, conductor), both from 1."""
        self.start()

    def start(self) -> None:
        """Gives a subclass's own state its defaults."""

    def set(self, key: str, text: str) -> None:
        self.values.pop(key, None)
        self.values[key] = text
        if key == "like":
            self.make_like(self.circuit.named(self.kind, text, type(self)))
        elif key in ("bus1", "bus2"):
            self.circuit.name_bus(text)
        else:
            self.follow(key, text)

    def follow(self, key: str, text: str) -> None:
        """What else changes when a property is set."""

    def end_line(self) -> None:
        """What changes at the end of each line that edits it."""

    def make_like(self: D, other: D) -> None:
        own = {key: self.values[key] for key in self.not_copied if key in self.values}
        self.values = {key: text for key, text in other.values.items() if key not in self.not_copied} | own
        for field in vars(other).keys() - {"circuit", "kind", "name", "where", "values", "opened"}:
            setattr(self, field, copy(getattr(other, field)))

    @property
    def label(self) -> str:
        return f"{self.kind.capitalize()}.{self.name}"

    @property
    def enabled(self) -> bool:
        return words.flag(self.values.get("enabled", "yes"))

    @property
    def phases(self) -> int:
        return words.whole(self.values.get("phases", "1" if self.kind == "fault" else "3"), 1, MOST_CONDUCTORS)

    @property
    def is_delta(self) -> bool:
        return words.is_delta(self.values.get("conn", ""))

    def text(self, key: str, default: str = "") -> str:
        return self.values.get(key, default).lower()

    def number(self, key: str, default: float) -> float:
        return words.number(self.values[key]) if key in self.values else default

    def latest(self, *keys: str) -> str:
        """Of properties that stand for one another, the one that was set last."""
        return next((key for key in reversed(self.values) if key in keys), "")

    def terminal(self, text: str | None, end: int, conductors: int) -> DssTerminal:
        """Nodes that are not written are 1, 2, 3 for the phases, and earth for the rest."""
        if text is None:
            self.circuit.name_bus(text := f"{self.name.replace('.', '_')}_{end}")
        bus, *written = text.lower().split(".")
        given, phases = [words.whole(word, 0, 10_000) for word in written if word.strip()], self.phases
        usual = (k + 1 if k < phases else EARTH for k in range(len(given), conductors))
        return DssTerminal(bus.strip(), (*given[:conductors], *usual))
