"""Places busbars and junctions: a click for the usual length, a drag for any other."""

from faultdesk.diagram.editing.draft import SHORT_BAR, StudyDraft
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.diagram.editing.splitting import split_percent
from faultdesk.diagram.editing.wiring import catch_loose_ends
from faultdesk.graphics.geometry import DOWN, RIGHT, Point, heading
from faultdesk.gui.canvas.editor import Editor, Feedback, Pointer
from faultdesk.gui.canvas.feedback import lit_by
from faultdesk.gui.canvas.tools.tool import Tool
from faultdesk.i18n import tr


class BusTool(Tool):
    def __init__(self, editor: Editor, length: float) -> None:
        super().__init__(editor)
        self._length = length
        self._pressed: Point | None = None

    def hover(self, pointer: Pointer) -> None:
        site = self.editor.site(self._pressed or pointer.at)
        if site.line:
            percent = split_percent(self.editor.scene, site.line, site.point)
            hint = tr("Click to split “{name}” at {percent} %.", name=site.line, percent=percent)
        else:
            hint = tr("Click to place a bus, or drag to set its length. On a line it splits the line. Esc ends.")
        ghost = [] if site.bus else self.editor.ghost(lit_by(site), lambda draft: self._draw(draft, site, pointer))
        self.editor.show(Feedback(ghost, lit=lit_by(site), hint=hint))

    def press(self, pointer: Pointer) -> None:
        self._pressed = pointer.at

    def release(self, pointer: Pointer) -> None:
        if self._pressed and not (site := self.editor.site(self._pressed)).bus:
            text = tr("Split line") if site.line else tr("Add bus")
            self.editor.build(text, lambda draft: self._draw(draft, site, pointer))
        self._pressed = None

    def cancel(self) -> bool:
        was_pressed, self._pressed = self._pressed is not None, None
        return was_pressed

    def _draw(self, draft: StudyDraft, site: WireLanding, pointer: Pointer) -> str:
        if site.line:
            return draft.split(site, min(self._length, SHORT_BAR))
        (x0, y0), (x1, y1) = site.point, self.editor.gridded(pointer.at)
        if not self._pressed or not self.has_moved(self._pressed, pointer.at):
            bus = draft.bus_at(site, None, DOWN, self._length)
        elif heading((x0, y0), (x1, y1))[0]:
            bus = draft.bus_at(WireLanding(((x0 + x1) / 2, y0)), None, DOWN, abs(x1 - x0))
        else:
            bus = draft.bus_at(WireLanding((x0, (y0 + y1) / 2)), None, RIGHT, abs(y1 - y0))
        catch_loose_ends(draft, bus)
        return bus
