"""New values for any number of elements as one edit, keeping names and attachments whole."""

from collections.abc import Mapping, Sequence

from faultdesk.gui.forms.form_field import Values
from faultdesk.i18n import tr
from faultdesk.model.conductors import edited_line_values
from faultdesk.model.editing.edits import follow_names, put
from faultdesk.model.editing.rewiring import connect
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study


def edit_elements(study: Study, changes: Mapping[str, Values], added: Sequence[Element] = ()) -> Study:
    """`changes` go by present id, and may hold a new `id`. Names may be swapped among the elements changed."""
    new_names = {name: values["id"] for name, values in changes.items() if values.get("id", name) != name}
    _refuse_repeats(study, new_names, added)
    study = _move_mounted(study, changes)
    edited = {name: _edited(study, name, values) for name, values in changes.items()}
    lists = {
        kind.list_name: tuple(edited.get(element.id, element) for element in study.of_type(kind))
        for kind in {type(element) for element in edited.values()}
    }
    study = study.replace(**lists)
    if new_names:
        study = follow_names(study, new_names)
    return put(study, *added) if added else study


def _edited(study: Study, name: str, values: Values) -> Element:
    element = study.get(Element, name)
    edited = element.changed(**values)
    if isinstance(element, Line):
        return element.changed(**edited_line_values(element, values, study.frequency_hz))
    return edited


def _refuse_repeats(study: Study, new_names: Mapping[str, str], added: Sequence[Element]) -> None:
    claimed: set[str] = set()
    for name in (*new_names.values(), *(element.id for element in added)):
        if name in claimed or (name in study.elements and name not in new_names):
            raise StudyError(Problem("repeated-id", tr("This name is already in use. Choose another."), name, "id"))
        claimed.add(name)


def _move_mounted(study: Study, changes: Mapping[str, Values]) -> Study:
    """An end that moves to another bus takes its devices, switches and open conductors along."""
    ridden = {(fault.branch, fault.bus) for case in study.cases for fault in case.faults}
    ridden |= {(switch.branch, switch.bus) for switch in study.switches}
    ridden |= {(device.branch, device.bus) for device in study.devices}
    for name in changes.keys() & {branch for branch, _ in ridden}:
        element = study.get(Element, name)
        ends = [
            changes[name].get(field, bus) for field, bus in zip(element.bus_fields, element.terminals, strict=False)
        ]
        for index, (old, new) in enumerate(zip(element.terminals, ends, strict=True)):
            moves = old not in ends and new not in element.terminals and isinstance(study.elements.get(new), Bus)
            if moves and (name, old) in ridden:
                study = connect(study, name, index, new)
    return study
