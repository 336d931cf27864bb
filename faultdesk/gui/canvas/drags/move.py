"""Moves the selection. A free bus dropped on a line splits it, and a loose symbol dropped by a bus connects."""

from faultdesk.diagram.editing.annotations import move_annotations
from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.diagram.editing.moving import move
from faultdesk.diagram.editing.one_ports import HANGING_REACH, hang_loose
from faultdesk.diagram.editing.picking import gap_to_wire, nearest_bus
from faultdesk.diagram.editing.places import bar_ends, has_position, place_of
from faultdesk.diagram.editing.splitting import drop_bus_on_line
from faultdesk.diagram.editing.wiring import catch_loose_ends
from faultdesk.graphics.geometry import Point, box_round
from faultdesk.graphics.primitives import moved, rectangle
from faultdesk.gui.canvas.drags.drag import LiveDrag
from faultdesk.gui.canvas.editor import Editor, Feedback
from faultdesk.gui.canvas.feedback import ring
from faultdesk.i18n import tr
from faultdesk.model.element import OnePort
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study

_MOST_MOVED_LIVE = 80


class MoveDrag(LiveDrag):
    def __init__(self, editor: Editor, start: Point) -> None:
        super().__init__(editor, start)
        self.text = tr("Move")
        self._ids, self._annotations = editor.document.selection, editor.annotations
        if not self._ids:
            self.base = editor.study
        self._only = editor.study.elements[self._ids[0]] if len(self._ids) == 1 else None
        self._routes = self._lines_that_could_split()
        self._shown: Point = (0, 0)
        self._outline = []
        if len(self._ids) > _MOST_MOVED_LIVE:
            standing = [name for name in self._ids if has_position(editor.study.elements[name])]
            ends = [end for name in standing for end in bar_ends(place_of(self.base, name))]
            self._outline = [rectangle(box_round(ends or [start], 20), "selection", 1.5 / editor.zoom)]

    def study_at(self, point: Point) -> Study:
        dx, dy = self.shift_to(point)
        study = move(self.base, self.editor.document.graph, self._ids, dx, dy)
        return move_annotations(study, self._annotations, dx, dy)

    def move(self, point: Point) -> None:
        shift = self.shift_to(point)
        if shift != self._shown and not self._outline:
            self._shown = shift
            super().move(point)
        if line := self._line_under(point):
            hint = tr("Release to split “{name}” with this bus.", name=line)
            self.editor.show(Feedback(signs=[ring(point, self.editor.zoom)], lit=[line], hint=hint))
        else:
            lit = list(filter(None, [self._bus_to_hang_from()]))
            self.editor.show(Feedback(signs=moved(self._outline, *shift), lit=lit, hint=tr("Esc puts it back.")))

    def finish(self, point: Point) -> None:
        editor, only = self.editor, self._only
        if only and (line := self._line_under(point)):
            self.cancel()
            at = editor.gridded(point)
            editor.rearrange(
                tr("Split line"), lambda s: drop_bus_on_line(editor.scene, editor.document.graph, s, only.id, line, at)
            )
            return
        if only and self.shift_to(point) != (0, 0):
            self.move(point)
            draft = StudyDraft(editor.scene, editor.document.graph, editor.study)
            if isinstance(only, Bus):
                catch_loose_ends(draft, only.id)
            elif bus := self._bus_to_hang_from():
                hang_loose(draft, only.id, bus)
            if draft.study is not editor.study:
                editor.attempt(self.text, lambda: draft.study)
                return
        super().finish(point)

    def _lines_that_could_split(self) -> dict[str, tuple[Point, ...]]:
        """Routes as they were at the start, since they may step aside as the bus comes near."""
        editor, bus = self.editor, self._only
        if not isinstance(bus, Bus):
            return {}
        known = editor.study.elements
        attached = [known[name] for name in editor.document.graph.attached(bus.id)]
        if not all(isinstance(element, OnePort) for element in attached):
            return {}
        lines = [line for name in editor.display.drawn_ids if isinstance(line := known[name], Line)]
        return {
            line.id: editor.scene.shape_of(line.id).wires[0]
            for line in lines
            if not attached or getattr(known.get(line.from_bus), "kv", None) == bus.kv
        }

    def _line_under(self, point: Point) -> str:
        gap, line = min(((gap_to_wire(route, point), name) for name, route in self._routes.items()), default=(0, ""))
        return line if gap <= self.editor.reach else ""

    def _bus_to_hang_from(self) -> str:
        if not isinstance(self._only, OnePort) or self._only.bus:
            return ""
        place = self.editor.scene.places[self._only.id]
        return nearest_bus(self.editor.scene, (place.x, place.y), HANGING_REACH * 2 / 3)
