"""The usual tool. It selects, switches, and starts the drag that fits what is under the pointer."""

from collections.abc import Sequence
from typing import TypeVar

from PySide6.QtCore import Qt

from faultdesk.diagram.editing.annotations import Annotation
from faultdesk.diagram.editing.picking import gap_to_wire
from faultdesk.diagram.editing.places import along, is_mounted, nearest_on_bar, place_of
from faultdesk.diagram.editing.wiring import set_waypoints
from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.drags.choice import drag_for
from faultdesk.gui.canvas.drags.drag import Drag
from faultdesk.gui.canvas.editor import Editor, Feedback, Pointer
from faultdesk.gui.canvas.handles import Handle, handle_at, pull_grips
from faultdesk.gui.canvas.hits import Hit
from faultdesk.gui.canvas.switching import goes_to_case, is_switchgear, toggle
from faultdesk.gui.canvas.tools.tool import Tool
from faultdesk.i18n import msg, tr
from faultdesk.model.element import Device
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study

T = TypeVar("T")

_Cursor = Qt.CursorShape
_BREAKER_HALF_WIDTH = 7.0
_HANDLE_HINTS = {
    "stretch": msg("Drag to stretch the busbar."),
    "pull": msg("Drag to draw a line from this bus."),
    "end": msg("Drag to slide this end along the bar, or to take it to another bus."),
    "waypoint": msg("Drag to move the waypoint. Double-click to remove it."),
    "resize": msg("Drag to resize the plot."),
}


class SelectTool(Tool):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._pressed: tuple[Pointer, Hit, Handle | None] | None = None
        self._drag: Drag | None = None
        self._hovered_tap = "", 0.0
        """The bus under the pointer, and how far along it."""
        self._toggled: Study | None = None

    def hover(self, pointer: Pointer) -> None:
        if self._pressed is None:
            self._show_what_is_under(pointer.at)
            return
        start, hit, handle = self._pressed
        if self._drag is None and self.has_moved(start.at, pointer.at):
            self.editor.show(Feedback(cursor=self.editor.feedback.cursor, hint=tr("Esc puts it back.")))
            self._drag = drag_for(self.editor, start, hit, handle)
        if self._drag:
            self._drag.move(pointer.at)

    def press(self, pointer: Pointer) -> None:
        self._pressed, self._toggled = (pointer, self.editor.hit(pointer.at), self._handle_at(pointer.at)), None

    def release(self, pointer: Pointer) -> None:
        pressed, drag, self._pressed, self._drag = self._pressed, self._drag, None, None
        if drag:
            drag.finish(pointer.at)
        elif pressed and (pressed[2] is None or pressed[2] in self._grips()):
            self._click(pressed[0], pressed[1])
        self._hovered_tap = "", 0.0

    def double_click(self, pointer: Pointer) -> None:
        editor = self.editor
        if self._toggled is editor.study:
            # The first click of the pair was not meant to switch it.
            editor.take_back()
        hit, handle = editor.hit(pointer.at), self._handle_at(pointer.at)
        if handle and handle.kind == "waypoint":
            via = list(place_of(editor.scene.placed_study(), handle.owner).end(handle.end).via)
            del via[handle.slot]
            editor.rearrange(tr("Route wire"), lambda study: set_waypoints(study, handle.owner, handle.end, via))
        elif hit.annotation:
            open_annotation(editor, hit.annotation)
        elif hit.fault or editor.document.selection:
            editor.edit_requested.emit("" if hit.fault else editor.document.selection[0])

    def cancel(self) -> bool:
        pressed, drag, self._pressed, self._drag = self._pressed, self._drag, None, None
        if drag:
            drag.cancel()
        return pressed is not None

    def _click(self, pointer: Pointer, hit: Hit) -> None:
        editor = self.editor
        ids, annotations = [hit.id] if hit.id else [], [hit.annotation] if hit.annotation else []
        if hit.fault:
            editor.select(fault=hit.fault.fault)
        elif pointer.extends:
            editor.select(_flipped(editor.document.selection, ids), _flipped(editor.annotations, annotations))
        else:
            switches = self._would_switch(hit, pointer.at)
            editor.select(ids, annotations)
            if switches and toggle(editor, ids):
                self._toggled = editor.study

    def _would_switch(self, hit: Hit, point: Point) -> bool:
        """A device is clicked far more often for its settings, so it switches only once selected, and on the wire."""
        element = self.editor.study.elements.get(hit.id)
        if not hit.on_body or not is_switchgear(element):
            return False
        if not isinstance(element, Device):
            return True
        if self.editor.document.selection != (hit.id,) or element.branch not in self.editor.study.elements:
            return False
        return any(
            gap_to_wire(wire, point) <= _BREAKER_HALF_WIDTH for wire in self.editor.scene.shape_of(element.branch).wires
        )

    def _grips(self) -> list[Handle]:
        editor, (bus, tap) = self.editor, self._hovered_tap
        if bus in editor.document.selection or bus not in editor.scene.places:
            return []
        return pull_grips(editor.scene.places[bus], tap, editor.zoom)

    def _handle_at(self, point: Point) -> Handle | None:
        editor = self.editor
        if handle := handle_at(editor.handles(), point, editor.zoom):
            return handle
        grip = handle_at(self._grips(), point, editor.zoom)
        # A grip that shows only in passing must not take a press that was meant for what lies under it.
        return grip if grip and not ((hit := editor.hit(point)).on_body or hit.fault) else None

    def _show_what_is_under(self, point: Point) -> None:
        editor = self.editor
        if handle := self._handle_at(point):
            cursor = _Cursor.CrossCursor if handle.kind == "pull" else _Cursor.SizeAllCursor
            editor.show(Feedback(handles=self._grips(), cursor=cursor, hint=tr(_HANDLE_HINTS[handle.kind])))
            return
        hit = editor.hit(point)
        self._hovered_tap = "", 0.0
        if hit.on_body and isinstance(editor.study.elements[hit.id], Bus):
            bar = editor.scene.places[hit.id]
            self._hovered_tap = hit.id, along(bar, nearest_on_bar(bar, point, editor.on_grid))
            hint = tr("Drag to move the bus, or drag a + to draw a line. Right-click to fault it.")
            editor.show(Feedback(lit=[hit.id], handles=self._grips(), cursor=_Cursor.SizeAllCursor, hint=hint))
        else:
            cursor, hint = self._cursor_and_hint(hit, point)
            editor.show(Feedback(lit=[hit.id] if hit.id and not hit.fault else [], cursor=cursor, hint=hint))

    def _cursor_and_hint(self, hit: Hit, point: Point) -> tuple[Qt.CursorShape, str]:
        if hit.fault and not hit.label:
            return _Cursor.SizeAllCursor, tr("Drag the fault along the line, or to another place.")
        if self._would_switch(hit, point):
            if goes_to_case(self.editor, [hit.id]):
                return _Cursor.PointingHandCursor, tr("Click to switch it in this case only. Ctrl+click only selects.")
            return _Cursor.PointingHandCursor, tr("Click to switch it in every case. Ctrl+click only selects.")
        if hit.on_wire:
            return _Cursor.ArrowCursor, tr("Drag to route the wire. Right-click to fault it.")
        if hit.on_body and is_mounted(self.editor.study.elements[hit.id]):
            return _Cursor.ArrowCursor, tr(
                "Click to select it, and again to switch it. Drag it to the end of another branch."
            )
        if hit.id or hit.annotation:
            return _Cursor.SizeAllCursor, tr("Drag to move. Double-click to edit.")
        return _Cursor.ArrowCursor, ""


def _flipped(chosen: Sequence[T], clicked: Sequence[T]) -> list[T]:
    return [item for item in chosen if item not in clicked] + [item for item in clicked if item not in chosen]


def open_annotation(editor: Editor, annotation: Annotation) -> None:
    if annotation.kind == "plot":
        editor.plot_requested.emit(annotation.id)
    else:
        editor.note_requested.emit(annotation, editor.display.annotations.boxes[annotation][:2])
