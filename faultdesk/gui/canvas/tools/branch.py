"""Draws lines, transformers and reactors: a click for each end, or one drag."""

from typing import Any

from faultdesk.diagram.editing.branch_drop import dropped_sites, flanking_sites
from faultdesk.diagram.editing.branches import add_branch, straightened_end
from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.graphics.geometry import Point
from faultdesk.graphics.primitives import Path
from faultdesk.gui.canvas.editor import Editor, Feedback, Pointer
from faultdesk.gui.canvas.feedback import lit_by, ring
from faultdesk.gui.canvas.tools.tool import Tool
from faultdesk.i18n import tr
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line


class BranchTool(Tool):
    def __init__(self, editor: Editor, element_type: type[Element], **values: Any) -> None:
        super().__init__(editor)
        self._type, self._values = element_type, values
        self._count = len(element_type.bus_fields)
        self.sites: list[WireLanding] = []
        self._pressed: Point | None = None

    def hover(self, pointer: Pointer) -> None:
        self._show(self._with_next(pointer))

    def hover_drop(self, pointer: Pointer) -> None:
        self._show(self._dropped(pointer))

    def press(self, pointer: Pointer) -> None:
        self._pressed = None if self.sites else pointer.at
        self._take(self._with_next(pointer))

    def release(self, pointer: Pointer) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed and self.sites and self.has_moved(pressed, pointer.at):
            self._take(self._with_next(pointer), go_on=False)

    def double_click(self, pointer: Pointer) -> None:
        self.cancel()

    def drop(self, pointer: Pointer) -> None:
        self._take(self._dropped(pointer), go_on=False)
        self.end()

    def cancel(self) -> bool:
        was_drawing, self.sites, self._pressed = bool(self.sites), [], None
        return was_drawing

    def hint(self) -> str:
        noun = tr(self._type.noun)
        if self.sites:
            return tr("{noun}: click the next bus, or empty paper for a new one. Esc stops.", noun=noun)
        return tr("{noun}: click the first bus, or empty paper for a new one. Esc ends.", noun=noun)

    def _with_next(self, pointer: Pointer) -> list[WireLanding]:
        site = self.editor.wire_site(pointer.at)
        if not self.sites:
            between = site.is_paper and self._type is not Line and self._count == 2
            return (flanking_sites(self.editor.scene, site.point) if between else []) or [site]
        if site.point == self.sites[-1].point or (site.bus and any(site.bus == old.bus for old in self.sites)):
            return self.sites
        return [*self.sites, straightened_end(self.editor.scene, self.sites[0], site) if self._count == 2 else site]

    def _dropped(self, pointer: Pointer) -> list[WireLanding]:
        return dropped_sites(self.editor.scene, self.editor.wire_site(pointer.at), self._count)

    def _show(self, sites: list[WireLanding]) -> None:
        zoom = self.editor.zoom
        is_whole = len(sites) == self._count
        ghost = self.editor.ghost(lit_by(*sites), lambda draft: self._draw(draft, sites)) if is_whole else []
        if not ghost and len(sites) > 1:
            ghost = [Path(tuple(site.point for site in sites), "selection", 1.5 / zoom, dash=(4 / zoom, 3 / zoom))]
        self.editor.show(Feedback(ghost, [ring(site.point, zoom) for site in sites], lit_by(*sites), hint=self.hint()))

    def _take(self, sites: list[WireLanding], go_on: bool = True) -> None:
        if len(sites) < self._count:
            self.sites = sites
            return
        self.sites = []
        name = self.editor.build(tr("Add: {noun}", noun=tr(self._type.noun)), lambda draft: self._draw(draft, sites))
        if name and go_on and self._type is Line and sites[-1].is_paper:
            # A feeder is one click for each section.
            self.sites = [WireLanding(sites[-1].point, bus=self.editor.study.elements[name].terminals[-1])]

    def _draw(self, draft: StudyDraft, sites: list[WireLanding]) -> str:
        return add_branch(draft, self._type, sites, **self._values)
