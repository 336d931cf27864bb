"""Slides the end of a wire along its bar, or takes it to another bus, a line or a new bus."""

from faultdesk.diagram.editing.draft import SHORT_BAR, StudyDraft
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.diagram.editing.wiring import connect_at
from faultdesk.graphics.geometry import Point, heading
from faultdesk.graphics.primitives import Path
from faultdesk.gui.canvas.drags.drag import Drag
from faultdesk.gui.canvas.editor import Editor, Feedback
from faultdesk.gui.canvas.feedback import lit_by, ring
from faultdesk.i18n import tr
from faultdesk.model.element import OnePort
from faultdesk.model.equipment.buses import Bus


class ReconnectDrag(Drag):
    def __init__(self, editor: Editor, start: Point, element_id: str, index: int) -> None:
        super().__init__(editor, start)
        self._element, self._index = editor.study.elements[element_id], index
        self._base = editor.scene.placed_study()
        wire = editor.scene.shape_of(element_id).wires[index]
        self._was_at, self._fixed = wire[0], wire[-1]
        self._shown: WireLanding | None = None

    def move(self, point: Point) -> None:
        editor, site = self.editor, self._site(point)
        hint = tr("Slide it along the bar, or release it on another bus. Empty paper makes a new bus.")
        if site is not None and site.bus:
            if site != self._shown:
                editor.document.preview(connect_at(self._base, self._element.id, self._index, site.bus, site.point))
            editor.show(Feedback(lit=[site.bus], hint=hint))
        else:
            self.cancel()
            ghost = editor.ghost(lit_by(site), lambda draft: self._new_bus(draft, site)) if site else []
            wire = Path((self._fixed, site.point if site else point), "selection", dash=(4, 3))
            editor.show(
                Feedback([wire, *ghost], [ring(wire.points[1], editor.zoom)], lit_by(site) if site else [], hint=hint)
            )
        self._shown = site

    def finish(self, point: Point) -> None:
        site = self._site(point)
        self.cancel()
        if site is None or (site.bus == self._element.terminals[self._index] and site.point == self._was_at):
            return

        def reconnect(draft: StudyDraft) -> str:
            bus = site.bus or self._new_bus(draft, site)
            draft.study = connect_at(draft.study, self._element.id, self._index, bus, site.point)
            return self._element.id

        self.editor.build(tr("Connect"), reconnect)

    def _site(self, point: Point) -> WireLanding | None:
        """None over one of its other buses."""
        site = self.editor.wire_site(point, skip=[self._element.id])
        others = [bus for index, bus in enumerate(self._element.terminals) if index != self._index]
        return None if site.bus and site.bus in others else site

    def _new_bus(self, draft: StudyDraft, site: WireLanding) -> str:
        element, known = self._element, self.editor.study.elements
        rated_kv = element.rated_kv(self._index)
        same_level = element.terminals if isinstance(element, OnePort) or not rated_kv else ()
        buses = (known.get(name) for name in (element.terminals[self._index], *same_level))
        kv = next((bus.kv for bus in buses if isinstance(bus, Bus)), rated_kv)
        return draft.bus_at(site, kv, heading(self._fixed, site.point), SHORT_BAR)
