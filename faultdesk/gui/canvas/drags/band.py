"""Selects with a rubber band."""

from faultdesk.diagram.editing.picking import enclosed
from faultdesk.graphics.geometry import Point, overlap, segment_box
from faultdesk.graphics.primitives import rectangle
from faultdesk.gui.canvas.drags.drag import Drag
from faultdesk.gui.canvas.editor import Editor, Feedback
from faultdesk.i18n import tr


class BandDrag(Drag):
    def __init__(self, editor: Editor, start: Point, extends: bool) -> None:
        super().__init__(editor, start)
        self._extends = extends

    def move(self, point: Point) -> None:
        band = rectangle(segment_box(self.start, point), "selection", 1 / self.editor.zoom)
        tint = band._replace(colour="", fill="selection", opacity=0.08)
        self.editor.show(Feedback(signs=[tint, band], hint=tr("Release to select what is inside.")))

    def finish(self, point: Point) -> None:
        editor, box = self.editor, segment_box(self.start, point)
        ids = enclosed(editor.scene, box)
        annotations = [key for key, other in editor.display.annotations.boxes.items() if overlap(box, other)]
        if self._extends:
            ids, annotations = [*editor.document.selection, *ids], [*editor.annotations, *annotations]
        editor.select(ids, annotations)
