"""Pulls a wire out of a bus: to a new bus, to another bus, into a line, or to a loose symbol."""

from faultdesk.diagram.editing.branches import add_branch, natural_type, straightened_end
from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.diagram.editing.places import nearest_on_bar
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.diagram.editing.wiring import connect_at
from faultdesk.graphics.geometry import GRID, Point, distance
from faultdesk.graphics.primitives import Path
from faultdesk.gui.canvas.drags.drag import Drag
from faultdesk.gui.canvas.editor import Editor, Feedback
from faultdesk.gui.canvas.feedback import lit_by, ring
from faultdesk.i18n import tr

_SHORTEST = 3 * GRID


class PullDrag(Drag):
    def __init__(self, editor: Editor, start: Point, bus_id: str) -> None:
        super().__init__(editor, start)
        self._from = WireLanding(nearest_on_bar(editor.scene.places[bus_id], start, editor.on_grid), bus=bus_id)

    def move(self, point: Point) -> None:
        signs = [ring(self._from.point, self.editor.zoom)]
        if loose := self._loose_end_at(point):
            wire = Path((self._from.point, point), "selection")
            self.editor.show(Feedback([wire], signs, [loose[0]], hint=tr("Release to connect it.")))
        elif end := self._end_at(point):
            ghost = self.editor.ghost(lit_by(self._from, end), lambda draft: self._draw(draft, end))
            hint = tr("Release on a bus to join it, or on empty paper for a new bus. Esc cancels.")
            self.editor.show(Feedback(ghost, signs, lit_by(end), hint=hint))
        else:
            self.editor.show(Feedback(signs=signs, hint=tr("Drag further to draw a line.")))

    def finish(self, point: Point) -> None:
        if loose := self._loose_end_at(point):
            self.editor.rearrange(tr("Connect"), lambda s: connect_at(s, *loose, self._from.bus, self._from.point))
        elif end := self._end_at(point):
            kind = natural_type(
                StudyDraft(self.editor.scene, self.editor.document.graph, self.editor.study), self._from, end
            )
            self.editor.build(tr("Add: {noun}", noun=tr(kind.noun)), lambda draft: self._draw(draft, end))

    def _draw(self, draft: StudyDraft, end: WireLanding) -> str:
        return add_branch(draft, natural_type(draft, self._from, end), [self._from, end])

    def _end_at(self, point: Point) -> WireLanding | None:
        end = self.editor.wire_site(point)
        nearest = nearest_on_bar(self.editor.scene.places[self._from.bus], end.point)
        if end.bus == self._from.bus or (not end.bus and distance(nearest, end.point) < _SHORTEST):
            return None
        return straightened_end(self.editor.scene, self._from, end)

    def _loose_end_at(self, point: Point) -> tuple[str, int] | None:
        hit = self.editor.hit(point)
        terminals = self.editor.study.elements[hit.id].terminals if hit.id and not hit.label else ()
        if "" not in terminals or self._from.bus in terminals:
            return None
        return hit.id, hit.end if not terminals[hit.end] else terminals.index("")
