"""Devices and switches on the ends of branches."""

from typing import Any

from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.diagram.editing.picking import nearest_wire
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import Point, length_to, point_along, snap
from faultdesk.model.editing.new_equipment import new_element, next_name
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.branches import Line

_LEAST_END_ZONE, _MOST_END_ZONE = 15.0, 40.0


def branch_end_at(scene: Scene, point: Point, reach: float) -> tuple[str, str] | None:
    """The branch whose wire is nearest, and the bus at that end of it."""
    wire = nearest_wire(scene, point, reach)
    bus = scene.study.elements[wire.id].terminals[wire.end] if wire else ""
    return (wire.id, bus) if wire and bus in scene.study.elements else None


def mid_line_at(scene: Scene, point: Point, reach: float) -> WireLanding | None:
    """The point of a line under the pointer, unless that is by one of its ends or their devices."""
    wire = nearest_wire(scene, point, reach)
    line = scene.study.elements[wire.id] if wire else None
    if not (isinstance(line, Line) and line.length_km and all(line.terminals)):
        return None
    route = scene.shape_of(line.id).wires[0]
    reached = length_to(route, (snap(point[0]), snap(point[1])))
    start, end = (length_to(route, scene.point_at(line.id, percent)) for percent in (0, 100))
    margin = min(max((end - start) / 4, _LEAST_END_ZONE), _MOST_END_ZONE)
    if not start + margin <= reached <= end - margin:
        return None
    return WireLanding(point_along(route, reached)[0], line=line.id)


def split_for_device(draft: StudyDraft, site: WireLanding, fed_from_start: bool) -> tuple[str, str]:
    """Split the line. Returns the part that leads away from the source, and the new bus."""
    bus = draft.split(site, 0.0)
    rest = next(line.id for line in reversed(draft.study.lines) if line.from_bus == bus)
    return rest if fed_from_start else site.line, bus


def add_at_branch_end(draft: StudyDraft, element_type: type[Element], branch: str, bus: str, **values: Any) -> str:
    if issubclass(element_type, Device):
        # It loads the solver, which an empty window must not wait for.
        from faultdesk.protection.devices.new_devices import new_device

        return draft.add(new_device(draft.study, element_type, next_name(draft.study, element_type), branch, bus))
    return draft.add(new_element(draft.study, element_type, bus, branch=branch, **values))
