"""Drags the corner of a pinned plot."""

from faultdesk.diagram.editing.annotations import Annotation, resize_plot
from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.drags.drag import LiveDrag
from faultdesk.gui.canvas.editor import Editor
from faultdesk.i18n import tr
from faultdesk.model.study import Study


class PlotSizeDrag(LiveDrag):
    def __init__(self, editor: Editor, start: Point, plot_id: str) -> None:
        super().__init__(editor, start, editor.study)
        self.text, self._plot = tr("Resize plot"), Annotation("plot", plot_id)

    def study_at(self, point: Point) -> Study:
        return resize_plot(self.base, self._plot, self.editor.gridded(point))
