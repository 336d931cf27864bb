"""Adds an imported network to a study that already has one."""

from dataclasses import replace

from faultdesk.diagram.editing.moving import translated
from faultdesk.diagram.layout import complete
from faultdesk.files.notes import Imported, ImportNote
from faultdesk.graphics.geometry import snap
from faultdesk.i18n import tr
from faultdesk.model.drawing import Drawing
from faultdesk.model.editing.clipboard import fresh_names, merge
from faultdesk.model.editing.edits import follow_names
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study

_GAP = 200


def joined(study: Study, imported: Imported) -> Imported:
    """The newcomer stands to the right of the drawing, with fresh names where they clash."""
    part = imported.study
    if part.frequency_hz != study.frequency_hz:
        message = tr(
            "The import is at {theirs} Hz and the study at {ours} Hz. Open it as a new study.",
            theirs=part.frequency_hz,
            ours=study.frequency_hz,
        )
        raise StudyError(Problem("frequency", message))
    study, part = complete(study), complete(part)
    whole, names = merge(study, part, {})
    case_names = fresh_names({case.id for case in study.cases}, [case.id for case in part.cases])
    cases = [follow_names(case, names).changed(id=case_names[case.id]) for case in part.cases]
    old, new = study.drawing or Drawing(), part.drawing or Drawing()
    right = max((place.x + place.length / 2 for place in old.places), default=0)
    shift = snap(right + _GAP - min((place.x - place.length / 2 for place in new.places), default=0))
    places = [translated(follow_names(place, names), shift, 0) for place in new.places if place.id in names]
    whole = whole.replace(cases=(*study.cases, *cases), drawing=old.with_places(places))

    notes = [replace(note, elements=tuple(names.get(name, name) for name in note.elements)) for note in imported.notes]
    if renamed := tuple(name for before, name in names.items() if name != before):
        notes.append(ImportNote("guessed", tr("Names that were used twice were made unique."), renamed))
    notes.append(
        ImportNote("left-out", tr("The import's own settings, plots, feeder studies and drawing notes, if any."))
    )
    return Imported(whole, tuple(notes))
