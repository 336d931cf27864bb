"""Collects the elements of an import: gives each a free name, marks what was assumed, and blames the source line."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from faultdesk.files.importing.phase_shifts import close_loops
from faultdesk.files.importing.row import SourceRow, refusal
from faultdesk.files.notes import Imported, NoteKind, NoteList
from faultdesk.i18n import msg, tr
from faultdesk.model.element import Element
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.problems import StudyError
from faultdesk.model.study import ELEMENT_TYPES, MOST_BUSES, Study
from faultdesk.model.validation import build

E = TypeVar("E", bound=Element)

Assumptions = Mapping[str, Mapping[str, Any]]
"""Each reason, in English, and the field values taken for it."""

_ON_DEAD_BUS = msg("Buses that are out of service were kept, and their equipment taken out of service.")
_RESTATED_GROUP = msg(
    "No vector groups give the stated phase shifts round a loop, so these were changed to close it. Unbalanced currents"
    " through them may be on the wrong phases. Check the windings and shifts of the whole loop."
)


def refuse_many_buses(count: int) -> None:
    if count > MOST_BUSES:
        message = tr("The study has {count} buses. The limit is {limit}; split it.", count=count, limit=MOST_BUSES)
        raise refusal(message, "too-large")


def _marked(element: E, *fields: str) -> E:
    return element.changed(assumed=tuple(dict.fromkeys((*element.assumed, *fields))))


class Builder:
    def __init__(self, frequency_hz: float = 50.0, title: str = "") -> None:
        self.blank = build(Study, {"frequency_hz": frequency_hz, "title": title})
        self.frequency_hz = frequency_hz
        self.elements: dict[str, Element] = {}
        self.buses: dict[Hashable, Bus] = {}
        """By the source's own key."""
        self.dead_buses: set[str] = set()
        self.coordinates: dict[str, tuple[float, float]] = {}
        self.shift_unstated: set[str] = set()
        """Star-delta transformers whose source gives no phase shift."""
        self.notes = NoteList()
        self._doubted_groups: set[str] = set()
        self._repeats: Counter[str] = Counter()

    @contextmanager
    def reading(self, where: str) -> Iterator[None]:
        """Whatever is wrong inside is reported at `where`."""
        try:
            yield
        except StudyError as cause:
            if cause.problems[0].message.startswith(where):
                raise
            raise StudyError(
                replace(p, message=f"{where}: {p}", element="", field="") for p in cause.problems
            ) from None
        except ArithmeticError:
            raise refusal(tr("{place}: a rating or ratio is zero or out of range. Correct it.", place=where)) from None

    def add(self, kind: type[E], name: str, assumed: Assumptions | None = None, /, **values: Any) -> E:
        name = self._free_name(name, kind)
        marked: list[str] = []
        for reason, taken in (assumed or {}).items():
            if taken:
                values.update(taken)
                marked += taken
                self.note("assumed", reason, name)
        if any(values.get(end) in self.dead_buses for end in kind.bus_fields):
            values["in_service"] = False
        # Twelve figures keep every digit that a source holds, and drop the noise of conversion.
        rounded = {key: float(f"{v:.12g}") + 0.0 if isinstance(v, float) else v for key, v in values.items()}
        element = build(kind, rounded | {"id": name, "assumed": tuple(dict.fromkeys(marked))})
        self.elements[name] = element
        return element

    def mark(self, element: Element, reason: str, *fields: str) -> None:
        """Marks values that an element already has as assumed."""
        if fields:
            self.elements[element.id] = _marked(self.elements[element.id], *fields)
            self.note("assumed", reason, element.id)

    def doubt_group(self, transformer: Element, reason: str) -> None:
        """Marks a vector group that the source does state. The mark comes last, so that no loop can change it."""
        self._doubted_groups.add(transformer.id)
        self.note("assumed", reason, transformer.id)

    def add_bus(
        self, key: Hashable, name: str, kv: float, alive: bool = True, assumed: Assumptions | None = None
    ) -> Bus:
        if key in self.buses:
            raise refusal(tr("Bus {number} is listed twice. Remove one.", number=key))
        refuse_many_buses(len(self.buses) + 1)
        bus = self.buses[key] = self.add(Bus, name, assumed, kv=kv)
        if not alive:
            self.dead_buses.add(bus.id)
            self.note("guessed", _ON_DEAD_BUS, bus.id)
        return bus

    def add_inner_bus(self, name: str, beside: Bus) -> Bus:
        """A point inside equipment that one element cannot stand for."""
        bus = self.add_bus(object(), name, beside.kv)
        if beside.id in self.coordinates:
            self.coordinates[bus.id] = self.coordinates[beside.id]
        return bus

    def bus(self, row: SourceRow, field: str) -> Bus:
        # PSS/E marks a branch's metered end with a minus sign.
        number = row.whole(field)
        if found := self.buses.get(number) or self.buses.get(-number):
            return found
        raise row.refusal(tr("{field} names bus {number}, which the file does not list.", field=field, number=number))

    def note(self, kind: NoteKind, english: str, *elements: str) -> None:
        self.notes.add(kind, tr(english), *elements)

    def finish(self) -> Imported:
        lists: dict[str, list[Element]] = {kind.list_name: [] for kind in ELEMENT_TYPES}
        for element in self.elements.values():
            lists[element.list_name].append(element)
        if not lists["buses"]:
            raise refusal(tr("The file holds no buses."), "empty")
        study = self.blank.replace(**{name: tuple(elements) for name, elements in lists.items()})
        study, restated = close_loops(study, self.shift_unstated)
        if restated:
            self.note("assumed", _RESTATED_GROUP, *restated)
        if self._doubted_groups:
            study = study.replace(
                transformers=tuple(map(self._with_doubt, study.transformers)),
                three_winding_transformers=tuple(map(self._with_doubt, study.three_winding_transformers)),
            )
        return Imported(study, self.notes.all(), self.coordinates)

    def _with_doubt(self, transformer: E) -> E:
        return _marked(transformer, "vector_group") if transformer.id in self._doubted_groups else transformer

    def _free_name(self, name: str, kind: type[Element]) -> str:
        if name not in self.elements:
            return name
        stem = name if type(self.elements[name]) is kind else f"{tr(kind.noun)} {name}"
        free = stem
        while free in self.elements:
            self._repeats[stem] += 1
            free = f"{stem} ({self._repeats[stem] + 1})"
        self.note("guessed", msg("Names that were used twice were made unique."), free)
        return free
