"""Picking and dragging a curve on the time-current plot."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from faultdesk.gui.document import Document
from faultdesk.gui.plots.time_current_plot import TimeCurrentPlot
from faultdesk.i18n import tr
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.protection.plot.dragging import Grip, describe_grip, dragged, why_fixed

_REACH_PX = 7.0
_DRAG_START_PX = 5.0


@dataclass
class _Drag:
    grip: Grip
    start: QPointF
    study: Study
    """As it was at the press. Each move starts from here, so that rounding to the step never adds up."""
    sideways: bool | None = None
    """Settled by the first few pixels, so that a shaky hand does not change the other setting too."""


def grip_at(plot: TimeCurrentPlot, pixel: QPointF) -> Grip | None:
    """The stage whose curve is nearest, if any is within reach."""
    if plot.chart is None or not plot.is_inside(pixel):
        return None
    frame, nearest_px, found = plot.frame(), _REACH_PX, None
    for curve in plot.chart.source.curves:
        points = frame.across(curve.amps) + 1j * frame.down(curve.seconds) - complex(pixel.x(), pixel.y())
        starts, spans = points[:-1], np.diff(points)
        if len(spans):
            along = np.clip(-(starts * spans.conj()).real / np.maximum(np.abs(spans) ** 2, 1e-12), 0, 1)
            distances_px = np.abs(starts + along * spans)
            k = int(distances_px.argmin())
            if distances_px[k] < nearest_px:
                # An upright step belongs to the stage that takes over there.
                nearest_px, found = distances_px[k], Grip(curve.device, curve.field, int(curve.stages[k + 1]))
    return found


class CurveDragger(QObject):
    hint = Signal(str)
    picked = Signal(object)
    """Carries the `Grip` of a curve that was clicked or dragged."""
    opened = Signal(object)
    """A device's curve was double-clicked."""

    def __init__(self, plot: TimeCurrentPlot, document: Document) -> None:
        super().__init__(plot)
        self._plot, self._document = plot, document
        self._drag: _Drag | None = None
        self._viewport = plot.viewport()
        self._viewport.installEventFilter(self)
        plot.installEventFilter(self)
        document.undo_stack.indexChanged.connect(self._forget)
        document.replaced.connect(self._forget)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QKeyEvent) and self._drag and event.key() == Qt.Key.Key_Escape:
            event.accept()
            if kind == QEvent.Type.KeyPress:
                self.cancel()
            return True
        if kind in (QEvent.Type.FocusOut, QEvent.Type.Hide):
            self.cancel()
        if kind == QEvent.Type.Wheel:
            return self._drag is not None
        if kind == QEvent.Type.Leave and not self._drag:
            self.hint.emit("")
        if not isinstance(event, QMouseEvent) or watched is not self._viewport:
            return False
        if kind == QEvent.Type.MouseMove:
            return self._move(event)
        if event.button() != Qt.MouseButton.LeftButton:
            return self._drag is not None
        if kind == QEvent.Type.MouseButtonRelease:
            return self._release()
        return self._press(event.position()) if kind == QEvent.Type.MouseButtonPress else self._open(event.position())

    def cancel(self) -> None:
        if self._drag:
            self._forget()
            self._document.cancel_preview()

    def _forget(self) -> None:
        self._drag, self._plot.holds_range = None, False

    def _grip_at(self, pixel: QPointF) -> Grip | None:
        """The plot may be a moment behind the study."""
        grip = grip_at(self._plot, pixel)
        device = grip and self._document.study.elements.get(grip.device)
        return grip if grip and device and grip.index < len(getattr(device, grip.field, [device])) else None

    def _press(self, pixel: QPointF) -> bool:
        if grip := self._grip_at(pixel):
            self._plot.setFocus()
            self._drag = _Drag(grip, pixel, self._document.study)
            self._plot.holds_range = True
            self.picked.emit(grip)
        return grip is not None

    def _open(self, pixel: QPointF) -> bool:
        if grip := self._grip_at(pixel):
            self.opened.emit(grip)
        else:
            self._plot.fit()
        return True

    def _move(self, event: QMouseEvent) -> bool:
        pixel, drag = event.position(), self._drag
        if drag is None:
            self._hover(None if event.buttons() else self._grip_at(pixel))
            return False
        self._plot.set_crosshair(pixel)
        moved = pixel - drag.start
        if why_fixed(drag.study, drag.grip) or (drag.sideways is None and moved.manhattanLength() < _DRAG_START_PX):
            return True
        if drag.sideways is None:
            drag.sideways = abs(moved.x()) > abs(moved.y()) or not drag.grip.field
        both = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        (from_a, from_s), (to_a, to_s) = self._plot.values_at(drag.start), self._plot.values_at(pixel)
        device = dragged(
            drag.study,
            drag.grip,
            to_a / from_a if both or drag.sideways else None,
            to_s / from_s if both or not drag.sideways else None,
        )
        if device != self._document.study.elements[device.id]:
            self._document.preview(put(drag.study, device))
        self.hint.emit(describe_grip(self._document.study, drag.grip))
        return True

    def _release(self) -> bool:
        drag = self._drag
        if drag:
            self._forget()
            self._document.apply(tr("Drag the curve of {name}", name=drag.grip.device), self._document.study)
        return drag is not None

    def _hover(self, grip: Grip | None) -> None:
        study = self._document.study
        fixed = why_fixed(study, grip) if grip else ""
        shapes = Qt.CursorShape
        movable = shapes.SizeAllCursor if grip and grip.field else shapes.SizeHorCursor
        self._viewport.setCursor(shapes.CrossCursor if not grip else shapes.ForbiddenCursor if fixed else movable)
        self.hint.emit(f"{describe_grip(study, grip)}. {fixed}".strip() if grip else "")
