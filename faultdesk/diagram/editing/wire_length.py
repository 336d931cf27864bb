"""Lengthens a wire that is too short for the devices on it."""

import math

from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.diagram.editing.moving import move
from faultdesk.diagram.editing.places import has_position
from faultdesk.diagram.scene import Scene
from faultdesk.diagram.symbols.switchgear import LEAD, LENGTHS, gear_kind
from faultdesk.graphics.geometry import GRID, heading, path_length
from faultdesk.model.element import Device, OnePort
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.graph import NetworkGraph

_BARE_WIRE = GRID
_BARE_LINE = 4 * GRID
_MOST_ELEMENTS_SHIFTED = 500


def make_room_after_split(draft: StudyDraft, branch_id: str, bus_id: str) -> None:
    """The draft's own scene still shows the line whole."""
    if len(draft.study.elements) <= _MOST_ELEMENTS_SHIFTED:
        graph = NetworkGraph(draft.study)
        redrawn = StudyDraft(Scene(draft.study, graph), graph, draft.study)
        make_room(redrawn, branch_id, bus_id)
        draft.study = redrawn.study


def make_room(draft: StudyDraft, branch_id: str, bus_id: str) -> None:
    """A load or source steps away from its bus. Otherwise all that lies beyond the wire shifts down or right."""
    study = draft.study
    branch = study.elements[branch_id]
    wire = draft.scene.shape_of(branch_id).wires[branch.terminals.index(bus_id)]
    is_line = isinstance(branch, Line)
    mounted: list[Switch | Device] = [*study.switches, *study.devices]
    gear = [item for item in mounted if item.branch == branch_id and (is_line or item.bus == bus_id)]
    needed = LEAD * len({item.bus for item in gear}) + sum(LENGTHS[gear_kind(item)] for item in gear)
    lack = GRID * math.ceil((needed + (_BARE_LINE if is_line else _BARE_WIRE) - path_length(wire)) / GRID)
    if lack <= 0 or len(wire) > 2:
        return
    dx, dy = heading(*wire)
    if isinstance(branch, OnePort):
        draft.study = move(study, draft.graph, [branch_id], dx * lack, dy * lack)
    elif len(study.elements) <= _MOST_ELEMENTS_SHIFTED:
        axis = abs(dy)
        middle = (wire[0][axis] + wire[1][axis]) / 2
        places = [draft.place(name) for name, element in study.elements.items() if has_position(element)]
        beyond = [place.id for place in places if (place.x, place.y)[axis] > middle]
        draft.study = move(study, draft.graph, beyond, abs(dx) * lack, abs(dy) * lack)
