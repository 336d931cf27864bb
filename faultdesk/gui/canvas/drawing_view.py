"""Shows the drawing with its results, and does what the canvas's commands ask."""

from collections.abc import Iterable, Sequence
from functools import partial

from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from faultdesk.diagram.editing.annotations import Annotation, add_note, annotations_of, set_note_text
from faultdesk.diagram.editing.picking import extent_of
from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.graphics.geometry import Direction, Point, centre_of, grown, union
from faultdesk.gui.canvas import commands
from faultdesk.gui.canvas.backdrop import (
    Paper,
    fault_dots,
    paint_crosshair,
    paint_in_front,
    paint_selection,
    paint_welcome,
    paint_zoom_advice,
)
from faultdesk.gui.canvas.caption import Caption
from faultdesk.gui.canvas.inline_text import InlineText
from faultdesk.gui.canvas.painting import to_box, to_rect
from faultdesk.gui.canvas.preparing import Prepared
from faultdesk.gui.canvas.tool_view import ToolView
from faultdesk.gui.canvas.toolbox import SELECT
from faultdesk.gui.canvas.tools.select import open_annotation
from faultdesk.gui.document import Document
from faultdesk.i18n import tr
from faultdesk.model.drawing import Note
from faultdesk.model.editing.edits import rename

_LABEL_ROOM = 70.0
_FAULT_ROOM = 140.0
_READABLE_ZOOM = 0.5
_COMFORTABLE_ZOOM = 0.85
_NEARLY_FITS_ZOOM = 0.5
_ARROW_PAN_PX = 60


class DrawingView(ToolView):
    hint = Signal(str)
    """Plain text for the status bar: what a click or a drag would do."""
    refused = Signal(object)
    """A `StudyError` from a gesture."""
    edit_requested = Signal(str)
    """An element's id, or "" for the selected fault."""
    plot_requested = Signal(str)

    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(document, parent)
        self.run_task: commands.RunTask | None = None
        self.caption = Caption(self.editor, self)
        self.inline_text = InlineText(self)
        self._last_hint = ""
        self.is_covered = False
        """By the welcome card, which gives the first hints itself."""
        self._paper = Paper(self.editor)
        # A timer runs after what is already queued, so a quick solve and its edit are painted as one frame.
        self._next_frame = QTimer(self, singleShot=True, interval=0)
        self._next_frame.timeout.connect(self.viewport().update)
        self._next_frame.timeout.connect(self.caption.update_if_changed)
        # The paper covers every pixel.
        self.viewport().setAutoFillBackground(False)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName(tr("One-line diagram"))
        editor = self.editor
        editor.refused.connect(self.refused)
        editor.edit_requested.connect(self.edit_requested)
        editor.plot_requested.connect(self.plot_requested)
        editor.note_requested.connect(self._type_note)
        editor.feedback_changed.connect(self._show_feedback)
        for signal in (editor.annotations_selected, document.selection_changed, self.display.overview_changed):
            signal.connect(self._repaint)
        self.view_changed.connect(self._follow_view)
        self.caption.rows_changed.connect(self._make_room_for_caption)
        self.display.overlays_changed.connect(self.fit_again)
        self.arrow_pressed.connect(self._use_arrow)
        self.enter_pressed.connect(self.edit_selection)
        self.display.repaint_wanted.connect(self._repaint)
        self.display.overview_changed.connect(self._follow_bounds)
        document.changed.connect(self.stop_fitting)
        document.replaced.connect(self._start_again)
        self._fit_on_opening()

    def expect(self, prepared: Prepared) -> None:
        """Call it just before the document takes that study and graph."""
        self.display.prepared = prepared

    def set_overlay(self, key: str, overlay: Overlay | None) -> None:
        """It fades by itself at the next edit that affects results."""
        self.display.set_overlay(key, overlay)

    def set_stale(self, key: str, stale: bool) -> None:
        self.display.set_stale(key, stale)

    def set_snap(self, on: bool) -> None:
        self.editor.on_grid = on
        self._repaint()

    def set_switch_in_case(self, on: bool) -> None:
        self.editor.switch_in_case = on
        self.caption.refresh()

    def reveal(self, ids: Iterable[str]) -> None:
        """Bring elements into view, moving it as little as will do."""
        box = extent_of(self.display.scene, ids)
        if box is None:
            return
        rect, view = to_rect(box), self.visible_rect()
        is_readable = self.zoom * self.magnification >= _READABLE_ZOOM
        if not (is_readable and view.contains(rect.adjusted(-1, -1, 1, 1))):
            self.fit(grown(box, _LABEL_ROOM), self.zoom if is_readable else 1.0)

    def keep_in_view(self, ids: Sequence[str]) -> None:
        """As panels take the room and give it back: all that can still be read, and these elements at least."""

        def fit() -> None:
            for box in (self.display.tight_bounds(), self.display.tight_bounds(with_annotations=False)):
                if self.zoom_that_fits(box) * self.magnification >= _READABLE_ZOOM:
                    self.fit(box)
                    return
            self.reveal(ids)

        if self.document.study.elements:
            self.keep_fitted(fit)

    def zoom_to_fit(self) -> None:
        self._follow_bounds()
        self.fit(self.display.tight_bounds())

    def zoom_to_selection(self) -> None:
        boxes = [self.display.annotations.boxes[key] for key in self.editor.annotations]
        boxes += filter(None, [extent_of(self.display.scene, self.document.selection)])
        if boxes:
            self.fit(grown(union(boxes), _LABEL_ROOM))

    def lay_out(self, everything: bool) -> None:
        after = self.zoom_to_fit if everything else partial(self.reveal, self.document.selection)
        commands.lay_out_again(self.editor, everything, self.run_task, after)

    def edit_selection(self) -> None:
        if self.editor.annotations and not self.document.selection:
            open_annotation(self.editor, self.editor.annotations[0])
        elif self.document.selection or self.document.selected_fault is not None:
            self.edit_requested.emit(next(iter(self.document.selection), ""))

    def rename_selection(self) -> None:
        if not self.document.selection:
            self.edit_selection()
            return
        old = self.document.selection[0]

        def commit(new: str) -> bool:
            done = self.editor.attempt(tr("Rename"), lambda: rename(self.document.study, old, new))
            if done:
                self.editor.select([new])
            return done

        self.reveal([old])
        self.display.finish()
        names = (label.box for label in self.display.labels() if label.owner == old and not label.layer)
        corner = next(names, self.display.scene.shape_of(old).box)[:2]
        self.inline_text.open(self.mapFromScene(*corner), old, commit)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.display.in_detail:
            super().mouseDoubleClickEvent(event)
        else:
            self.look_at(self.to_drawing(event.position()), _COMFORTABLE_ZOOM)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.caption.place_under(self.viewport().geometry())

    def paintEvent(self, event: QPaintEvent) -> None:
        # However many changes came since the last frame, the items follow them once.
        if not self.display.is_complete:
            self.display.refresh()
        super().paintEvent(event)

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        self._paper.paint(painter, self.visible_rect())
        painter.save()
        paint_selection(painter, self.editor)
        painter.restore()

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        if not self.document.study.elements and not self.display.annotations.boxes and self.tool_name == SELECT:
            if not self.is_covered:
                paint_welcome(painter, self.visible_rect(), self.editor)
        elif self.document.study.elements and not (self.display.in_detail and self.display.with_labels):
            paint_zoom_advice(painter, self.visible_rect(), self.editor)
        paint_in_front(painter, self.editor)
        if self.pointer and self.pointer_is_keyed:
            paint_crosshair(painter, self.pointer.at, self.editor)

    def _start_again(self) -> None:
        self.inline_text.drop()
        self.pointer = None
        self.display.start_again()
        self.editor.tool_requested.emit(None)
        self._fit_on_opening()

    def _fit_on_opening(self) -> None:
        self._follow_bounds()
        if self.document.study.elements or self.display.annotations.boxes:
            self.keep_fitted(self._fit_readably)
        else:
            self.look_at(QPointF(0, 0), 1.0)

    def _fit_readably(self) -> None:
        """A drawing that nearly fits opens at a size that can be read, from its top or as near as shows its fault."""
        box = self.display.tight_bounds()
        if _NEARLY_FITS_ZOOM <= self.zoom_that_fits(box) * self.magnification < _COMFORTABLE_ZOOM:
            zoom = _COMFORTABLE_ZOOM / self.magnification
            width, height = (size / zoom for size in (self.viewport().width(), self.viewport().height()))
            x, y = centre_of(box)
            x, y = min(x, box[0] + width / 2 - 8), min(y, box[1] + height / 2 - 8)
            for fault in fault_dots(self.editor, 0)[:1]:
                x = max(x, min(fault.x + _FAULT_ROOM, box[2] + 8) - width / 2)
                y = max(y, min(fault.y + _FAULT_ROOM, box[3] + 8) - height / 2)
            self.look_at(QPointF(x, y), zoom)
        else:
            self.fit(box)

    def _make_room_for_caption(self) -> None:
        self.setViewportMargins(0, 0, 0, self.caption.wanted_height)

    def _follow_view(self) -> None:
        self.editor.zoom = self.zoom
        self.display.show_region(to_box(self.visible_rect()), self.zoom, self.magnification)

    def _follow_bounds(self) -> None:
        self.set_content(self.display.bounds())

    def _repaint(self) -> None:
        if not self._next_frame.isActive():
            self._next_frame.start()

    def _show_feedback(self) -> None:
        feedback = self.editor.feedback
        self.viewport().setCursor(feedback.cursor)
        if feedback.hint != self._last_hint:
            self._last_hint = feedback.hint
            self.hint.emit(feedback.hint)
        self._repaint()

    def _use_arrow(self, direction: Direction, step: float, to_neighbour: bool) -> None:
        document = self.document
        self.cancel_gesture()
        if to_neighbour:
            commands.select_neighbour(self.editor, self.working_point(), direction)
            self.reveal(document.selection)
        elif document.selection or self.editor.annotations or document.selected_fault is not None:
            commands.nudge(self.editor, direction, step)
        else:
            self.pan_by(QPoint(*direction) * _ARROW_PAN_PX)

    def _type_note(self, note: Annotation | None, corner: Point) -> None:
        record = annotations_of(self.document.study).get(note) if note else None

        def commit(text: str) -> bool:
            study = self.document.study
            if note in annotations_of(study):
                return self.editor.attempt(tr("Edit note"), lambda: set_note_text(study, note, text))
            return not text.strip() or self.editor.attempt(tr("Add note"), lambda: add_note(study, text, corner)[0])

        self.inline_text.open(self.mapFromScene(*corner), record.text if isinstance(record, Note) else "", commit, True)
        self.hint.emit(tr("Enter keeps the note. Shift+Enter starts a new line."))
