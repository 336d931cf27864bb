"""Devices and switches on the ends of branches."""

from typing import Any

from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.diagram.editing.picking import nearest_wire
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import Point
from faultdesk.model.editing.new_equipment import new_element, next_name
from faultdesk.model.element import Device, Element


def branch_end_at(scene: Scene, point: Point, reach: float) -> tuple[str, str] | None:
    """The branch whose wire is nearest, and the bus at that end of it."""
    wire = nearest_wire(scene, point, reach)
    bus = scene.study.elements[wire.id].terminals[wire.end] if wire else ""
    return (wire.id, bus) if wire and bus in scene.study.elements else None


def add_at_branch_end(draft: StudyDraft, element_type: type[Element], branch: str, bus: str, **values: Any) -> str:
    if issubclass(element_type, Device):
        # It loads the solver, which an empty window must not wait for.
        from faultdesk.protection.devices.new_devices import new_device

        return draft.add(new_device(draft.study, element_type, next_name(draft.study, element_type), branch, bus))
    return draft.add(new_element(draft.study, element_type, bus, branch=branch, **values))
