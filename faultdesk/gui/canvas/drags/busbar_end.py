"""Drags one end of a busbar."""

from faultdesk.diagram.editing.busbars import drag_end
from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.drags.drag import LiveDrag
from faultdesk.gui.canvas.editor import Editor
from faultdesk.gui.canvas.handles import Handle
from faultdesk.i18n import tr
from faultdesk.model.study import Study


class BusbarEndDrag(LiveDrag):
    def __init__(self, editor: Editor, start: Point, handle: Handle) -> None:
        super().__init__(editor, start)
        self.text, self._handle = tr("Stretch busbar"), handle

    def study_at(self, point: Point) -> Study:
        bus = self._handle.owner
        attached = self.editor.document.graph.attached(bus)
        return drag_end(self.base, attached, bus, self._handle.end, self.editor.gridded(point))
