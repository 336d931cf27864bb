"""Adding, moving and removing notes and pinned plots."""

from collections.abc import Collection
from typing import Literal, NamedTuple

from faultdesk.diagram.editing.places import drawing_of
from faultdesk.graphics.geometry import Point
from faultdesk.i18n import tr
from faultdesk.model.drawing import Note, PinnedPlot
from faultdesk.model.editing.edits import fresh_name
from faultdesk.model.study import Study

_SMALLEST_PLOT, _LARGEST_PLOT = (240.0, 200.0), 10_000.0


class Annotation(NamedTuple):
    """Identifies a note or a pinned plot. They are not elements, so their ids may be the same as an element's."""

    kind: Literal["note", "plot"]
    id: str


def annotations_of(study: Study) -> dict[Annotation, Note | PinnedPlot]:
    drawing = drawing_of(study)
    notes: dict[Annotation, Note | PinnedPlot] = {Annotation("note", note.id): note for note in drawing.notes}
    return notes | {Annotation("plot", pinned.plot): pinned for pinned in drawing.pinned_plots}


def with_annotations(study: Study, records: Collection[Note | PinnedPlot]) -> Study:
    lists = {
        "notes": tuple(record for record in records if isinstance(record, Note)),
        "pinned_plots": tuple(record for record in records if isinstance(record, PinnedPlot)),
    }
    return study.replace(drawing=drawing_of(study).model_copy(update=lists))


def add_note(study: Study, text: str, corner: Point) -> tuple[Study, Annotation]:
    name = fresh_name({note.id for note in drawing_of(study).notes}, tr("Note {number}", number=1))
    note = Note(id=name, text=text, x=corner[0], y=corner[1])
    return with_annotations(study, [*annotations_of(study).values(), note]), Annotation("note", name)


def set_note_text(study: Study, note: Annotation, text: str) -> Study:
    """A note without text is removed, since it could not be seen or picked."""
    if not text.strip():
        return remove_annotations(study, [note])
    records = annotations_of(study)
    return with_annotations(study, (records | {note: records[note].changed(text=text)}).values())


def move_annotations(study: Study, chosen: Collection[Annotation], dx: float, dy: float) -> Study:
    if not chosen or not (dx or dy):
        return study
    records = annotations_of(study)
    return with_annotations(
        study, [old.changed(x=old.x + dx, y=old.y + dy) if key in chosen else old for key, old in records.items()]
    )


def resize_plot(study: Study, plot: Annotation, corner: Point) -> Study:
    """Take its bottom right corner to `corner`."""
    records = annotations_of(study)
    old = records[plot]
    width = min(max(corner[0] - old.x, _SMALLEST_PLOT[0]), _LARGEST_PLOT)
    height = min(max(corner[1] - old.y, _SMALLEST_PLOT[1]), _LARGEST_PLOT)
    return with_annotations(study, (records | {plot: old.changed(width=width, height=height)}).values())


def remove_annotations(study: Study, chosen: Collection[Annotation]) -> Study:
    if not chosen:
        return study
    return with_annotations(study, [record for key, record in annotations_of(study).items() if key not in chosen])
