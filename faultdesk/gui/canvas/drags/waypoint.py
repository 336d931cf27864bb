"""Drags a waypoint, or makes one where a wire is dragged."""

from faultdesk.diagram.editing.places import place_of
from faultdesk.diagram.editing.wiring import set_waypoints, waypoint_end, waypoint_slot
from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.drags.drag import LiveDrag
from faultdesk.gui.canvas.editor import Editor
from faultdesk.i18n import tr
from faultdesk.model.study import Study


class WaypointDrag(LiveDrag):
    def __init__(self, editor: Editor, start: Point, element_id: str, index: int, slot: int | None = None) -> None:
        super().__init__(editor, start)
        self.text = tr("Route wire")
        self._id, self._index = element_id, waypoint_end(self.base, element_id, index)
        via = place_of(self.base, element_id).end(self._index).via
        if slot is None:
            before = after = waypoint_slot(via, editor.scene.shape_of(element_id).wires[self._index], start)
        else:
            before, after = slot, slot + 1
        self._before, self._after = via[:before], via[after:]

    def study_at(self, point: Point) -> Study:
        via = [*self._before, self.editor.gridded(point), *self._after]
        return set_waypoints(self.base, self._id, self._index, via)
