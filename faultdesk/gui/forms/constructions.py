"""Gives lines a construction, and keeps the study's own list of them."""

from collections.abc import Iterable

from faultdesk.gui.forms.form_field import Values
from faultdesk.i18n import tr
from faultdesk.model import catalogue
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.constructions import LineConstruction, usual_constructions
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study

EDIT_CONSTRUCTIONS = ("edit",)
"""The choice that opens the editor. No name can equal it."""
_RATINGS = ("ampacity_a", "area_mm2", "damage_k")


def constructions_on_offer(study: Study) -> dict[str, LineConstruction]:
    """The study's own, and then the usual ones."""
    own = {each.id: each for each in study.line_constructions}
    return own | {each.id: each for each in usual_constructions() if each.id not in own}


def construction_choices(study: Study) -> dict[object, str]:
    names: dict[object, str] = {name: name for name in constructions_on_offer(study)}
    return {"": tr("Sequence values"), **names, EDIT_CONSTRUCTIONS: tr("Poles and matrices…")}


def use_construction(study: Study, line_ids: Iterable[str], name: str) -> Study:
    """An empty name goes back to sequence values, which are then those of the construction that was."""
    lines = [study.get(Line, line_id) for line_id in line_ids]
    if not name:
        return put(study, *(line.changed(construction="", phase_order="") for line in lines))
    construction = constructions_on_offer(study)[name]
    if construction not in study.line_constructions:
        study = study.replace(line_constructions=(*study.line_constructions, construction))
    return _built(study, lines, construction, with_ratings=True)


def put_construction(study: Study, construction: LineConstruction, old_name: str = "") -> Study:
    """Add it, or put it in the place of the one of `old_name`, whose lines then follow."""
    own = {each.id: each for each in study.line_constructions}
    if construction.id != old_name and construction.id in own:
        raise StudyError(Problem("repeated-id", tr("This name is already in use. Choose another."), field="id"))
    old = own.get(old_name)
    study = study.replace(line_constructions=tuple((own | {old_name or construction.id: construction}).values()))
    lines = [line for line in study.lines if old_name and line.construction == old_name]
    return _built(study, lines, construction, old is None or _conductors(old) != _conductors(construction))


def remove_construction(study: Study, name: str) -> Study:
    if user := next((line.id for line in study.lines if line.construction == name), ""):
        message = tr("It uses this construction. Give it another one first.")
        raise StudyError(Problem("construction", message, user, "construction"))
    return study.replace(line_constructions=tuple(each for each in study.line_constructions if each.id != name))


def _built(study: Study, lines: list[Line], construction: LineConstruction, with_ratings: bool) -> Study:
    # An empty window opens without numpy.
    from faultdesk.solver.line_constants import sequence_values

    if short := next((line for line in lines if len(line.phases) > construction.positions), None):
        message = tr("It has more phases than “{name}” has. Choose its phases first.", name=construction.id)
        raise StudyError(Problem("construction", message, short.id, "construction"))
    values: Values = {"construction": construction.id, "conductor": ""}
    values |= sequence_values(construction, study.frequency_hz)
    values |= _ratings(construction) if with_ratings else {}
    return put(study, *(line.changed(**values) for line in lines))


def _conductors(construction: LineConstruction) -> set[str]:
    return {wire.conductor for wire in construction.wires if not wire.neutral}


def _ratings(construction: LineConstruction) -> Values:
    """Of its phase conductor, if the catalogue has it. Those of the conductor that was would mislead the check."""
    names = _conductors(construction)
    entry = catalogue.find("conductors", min(names)) if len(names) == 1 else None
    listed = catalogue.values_of(entry) if entry else {}
    return {field: listed.get(field) for field in _RATINGS}
