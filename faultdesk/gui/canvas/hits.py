"""What the pointer is on: a fault, an element, a label, a note or a plot."""

from dataclasses import dataclass

from faultdesk.diagram.editing.annotations import Annotation
from faultdesk.diagram.editing.picking import gap_to_box, pick
from faultdesk.diagram.shapes import Label, Marker
from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.display import Display


@dataclass(frozen=True)
class Hit:
    id: str = ""
    end: int = 0
    on_wire: bool = False
    label: Label | None = None
    fault: Marker | None = None
    annotation: Annotation | None = None

    @property
    def on_body(self) -> bool:
        """On the bar or symbol itself."""
        return bool(self.id) and not (self.on_wire or self.label or self.fault)


def hit_at(display: Display, point: Point, reach: float) -> Hit:
    for key, box in reversed(display.annotations.boxes.items()):
        if not gap_to_box(box, point):
            return Hit(annotation=key)
    if shows_active_faults(display):
        for mark in display.marks():
            if mark.fault is not None and gap_to_box(mark.box, point) <= reach / 4:
                return Hit(mark.owner, fault=mark)
    label = next((label for label in display.labels() if not gap_to_box(label.box, point)), None)
    # A label gives way only to what is right under the pointer.
    if picked := pick(display.scene, point, reach / 3 if label else reach):
        return Hit(picked.id, picked.end, picked.on_wire)
    return Hit(label.owner, label=label, fault=_sign_beside(display, label)) if label else Hit()


def _sign_beside(display: Display, label: Label) -> Marker | None:
    """A fault's label stands for that fault."""
    if not shows_active_faults(display):
        return None
    signs = [mark for mark in display.marks() if mark.owner == label.owner and mark.fault is not None]
    return next((sign for count, sign in enumerate(signs) if label.key == f"fault:{count}"), None)


def shows_active_faults(display: Display) -> bool:
    """An overlay may draw other faults, such as those left at one step of a sequence. Those cannot be edited."""
    case = display.document.active_case
    others = [overlay.faults for overlay in display.scene.overlays.values() if overlay.faults is not None]
    return case is not None and all(tuple(faults) == case.faults for faults in others)
