"""Which drag a press on each thing begins."""

from faultdesk.diagram.editing.places import has_position, is_mounted
from faultdesk.graphics.geometry import distance
from faultdesk.gui.canvas.drags.band import BandDrag
from faultdesk.gui.canvas.drags.busbar_end import BusbarEndDrag
from faultdesk.gui.canvas.drags.device import DeviceDrag
from faultdesk.gui.canvas.drags.drag import Drag
from faultdesk.gui.canvas.drags.fault import FaultDrag
from faultdesk.gui.canvas.drags.label import LabelDrag
from faultdesk.gui.canvas.drags.move import MoveDrag
from faultdesk.gui.canvas.drags.plot_size import PlotSizeDrag
from faultdesk.gui.canvas.drags.pull import PullDrag
from faultdesk.gui.canvas.drags.reconnect import ReconnectDrag
from faultdesk.gui.canvas.drags.waypoint import WaypointDrag
from faultdesk.gui.canvas.editor import Editor, Pointer
from faultdesk.gui.canvas.handles import Handle
from faultdesk.gui.canvas.hits import Hit
from faultdesk.model.equipment.buses import Bus

_END_GRIP = 16.0


def drag_for(editor: Editor, pointer: Pointer, hit: Hit, handle: Handle | None) -> Drag:
    start, document = pointer.at, editor.document
    if handle:
        return _by_handle(editor, pointer, handle)
    if hit.label:
        return LabelDrag(editor, start, hit.label)
    if hit.fault and hit.fault.fault is not None and document.active_case:
        editor.select(fault=hit.fault.fault)
        return FaultDrag(editor, start, document.active_case, hit.fault.fault)
    if not hit.id and not hit.annotation:
        return BandDrag(editor, start, pointer.extends)
    is_selected = hit.id in document.selection or hit.annotation in editor.annotations
    if is_selected and len(document.selection) + len(editor.annotations) > 1:
        return MoveDrag(editor, start)
    if hit.annotation:
        editor.select(annotations=[hit.annotation])
        return MoveDrag(editor, start)
    element = editor.study.elements[hit.id]
    if isinstance(element, Bus) and not is_selected and pointer.extends:
        return PullDrag(editor, start, hit.id)
    editor.select([hit.id])
    if is_mounted(element):
        return DeviceDrag(editor, start, hit.id)
    if not hit.on_wire:
        return MoveDrag(editor, start) if has_position(element) else Drag(editor, start)
    if not element.terminals[hit.end] or distance(editor.scene.shape_of(hit.id).wires[hit.end][0], start) <= _END_GRIP:
        return ReconnectDrag(editor, start, hit.id, hit.end)
    return WaypointDrag(editor, start, hit.id, hit.end)


def _by_handle(editor: Editor, pointer: Pointer, handle: Handle) -> Drag:
    match handle.kind:
        case "stretch":
            return BusbarEndDrag(editor, pointer.at, handle)
        case "pull":
            return PullDrag(editor, handle.point, handle.owner)
        case "end":
            return ReconnectDrag(editor, pointer.at, handle.owner, handle.end)
        case "waypoint":
            return WaypointDrag(editor, pointer.at, handle.owner, handle.end, handle.slot)
    return PlotSizeDrag(editor, pointer.at, handle.owner)
