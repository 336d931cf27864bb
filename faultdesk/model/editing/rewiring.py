"""Moves one end of a piece of equipment to another bus, with all that sits on that end."""

from typing import Any

from faultdesk.i18n import tr
from faultdesk.model.editing.edits import put
from faultdesk.model.editing.new_equipment import USUAL_KV
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.sources import Motor
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study


def connect(study: Study, element_id: str, index: int, bus_id: str) -> Study:
    """Wire terminal `index` to a bus. Its devices, switches and open conductors go with it."""
    element = study.get(Element, element_id)
    old_bus, field = element.terminals[index], element.bus_fields[index]
    if bus_id == old_bus:
        return study
    if bus_id in element.terminals:
        message = tr("Two of its ends are on the same bus. Move one to another bus.")
        raise StudyError(Problem("same-bus", message, element_id, field))
    values: dict[str, Any] = {field: bus_id}
    if not old_bus and isinstance(element, Motor) and element.kv == USUAL_KV:
        # It was drawn before its bus, and nobody has typed its voltage.
        values["kv"] = study.get(Bus, bus_id).kv
    at_ends: list[Switch | Device] = [*study.switches, *study.devices]
    end = (element_id, old_bus)
    mounted = [item.changed(bus=bus_id) for item in at_ends if (item.branch, item.bus) == end]
    study = put(study, element.changed(**values), *mounted)
    cases = tuple(
        case.changed(faults=tuple(f.changed(bus=bus_id) if (f.branch, f.bus) == end else f for f in case.faults))
        if any((fault.branch, fault.bus) == end for fault in case.faults)
        else case
        for case in study.cases
    )
    return study.replace(cases=cases)
