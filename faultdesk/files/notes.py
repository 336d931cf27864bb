"""What an import or export gives back, with its list of what was guessed, assumed and left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from faultdesk.i18n import msg, tr
from faultdesk.model.study import ELEMENT_TYPES, Study

NoteKind = Literal["guessed", "assumed", "left-out", "to-mend"]
NOTE_HEADINGS: dict[NoteKind, str] = {
    "guessed": msg("How it was read"),
    "assumed": msg("Assumed"),
    "left-out": msg("Left out"),
    "to-mend": msg("Still to mend"),
}
_NAMES_SHOWN = 6


@dataclass(frozen=True)
class ImportNote:
    kind: NoteKind
    text: str
    elements: tuple[str, ...] = ()

    def __str__(self) -> str:
        names = ", ".join(self.elements[:_NAMES_SHOWN])
        if len(self.elements) > _NAMES_SHOWN:
            names = tr("{names} and {count} more", names=names, count=len(self.elements) - _NAMES_SHOWN)
        return f"{self.text} ({names})" if names else self.text


class NoteList:
    """Gathers notes, so that one said of a thousand lines appears once."""

    def __init__(self) -> None:
        self._elements: dict[tuple[NoteKind, str], dict[str, None]] = {}

    def add(self, kind: NoteKind, text: str, *elements: str) -> None:
        self._elements.setdefault((kind, text), {}).update(dict.fromkeys(elements))

    def all(self) -> tuple[ImportNote, ...]:
        notes = [ImportNote(kind, text, tuple(names)) for (kind, text), names in self._elements.items()]
        return tuple(sorted(notes, key=lambda note: list(NOTE_HEADINGS).index(note.kind)))


@dataclass(frozen=True)
class Imported:
    study: Study
    notes: tuple[ImportNote, ...] = ()
    coordinates: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Of buses, in any unit, with y upwards."""


@dataclass(frozen=True)
class Exported:
    text: str
    notes: tuple[ImportNote, ...] = ()


def contents(study: Study) -> str:
    """Such as "Buses: 14, Lines: 15"."""
    counts = [f"{tr(kind.plural)}: {count}" for kind in ELEMENT_TYPES if (count := len(study.of_type(kind)))]
    return ", ".join(counts) or tr("The study is empty.")


def notes_text(notes: Sequence[ImportNote]) -> str:
    lines = []
    for kind, heading in NOTE_HEADINGS.items():
        chosen = [str(note) for note in notes if note.kind == kind]
        if chosen or kind in ("assumed", "left-out"):
            lines += ["", f"{tr(heading)}:", *(f"  {text}" for text in chosen or [tr("Nothing.")])]
    return "\n".join(lines)
