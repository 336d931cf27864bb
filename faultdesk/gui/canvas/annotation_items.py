"""The items of notes and pinned plots."""

import time
from dataclasses import dataclass

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QGraphicsScene

from faultdesk.diagram.annotations import note_shapes, plot_shapes
from faultdesk.diagram.editing.annotations import Annotation, annotations_of
from faultdesk.graphics.geometry import Box
from faultdesk.graphics.primitives import extent
from faultdesk.gui.canvas.items import Shapes, new_tier
from faultdesk.gui.canvas.overlays import STALE_OPACITY
from faultdesk.gui.document import Document
from faultdesk.model.drawing import Note, PinnedPlot
from faultdesk.model.study import Study

_Z = 10
_RESULT_FIELDS = tuple(name for name in Study.model_fields if name not in ("drawing", "title", "title_block"))
_QUICK_S = 0.008
_WORTH_FADING_S = 0.06
"""A quicker plot is back so soon that fading would only make it flicker."""
_PAUSE_PER_DRAWING_TIME = 2


@dataclass
class _Shown:
    shapes: Shapes
    record: Note | PinnedPlot | None = None
    results: list[object] | None = None
    """What a plot was worked out from."""
    box: Box = (0, 0, 0, 0)
    took_s: float = 0.0


class AnnotationItems(QObject):
    """Each is drawn at the origin under a parent of its own, so that dragging it draws nothing anew."""

    caught_up = Signal()

    def __init__(self, items: QGraphicsScene, document: Document) -> None:
        super().__init__(items)
        self._items, self._document, self._dark = items, document, False
        self._shown: dict[Annotation, _Shown] = {}
        self.boxes: dict[Annotation, Box] = {}
        self._later = QTimer(self, singleShot=True)
        self._later.timeout.connect(self._catch_up)

    def start_again(self, dark: bool) -> None:
        self._dark = dark
        self._drop(list(self._shown))
        self.follow()

    def follow(self, may_wait: bool = True) -> None:
        """A plot that is slow to work out waits its turn, so that it does not hold up the edit."""
        document = self._document
        records = annotations_of(document.study)
        self._drop(list(self._shown.keys() - records.keys()))
        results = [document.active_case_id, *(getattr(document.study, name) for name in _RESULT_FIELDS)]
        self.boxes = {}
        for key, record in records.items():
            if key not in self._shown:
                self._shown[key] = _Shown(Shapes(new_tier(self._items, _Z), key.id, self._dark))
            shown, at_origin = self._shown[key], record.model_copy(update={"x": 0.0, "y": 0.0})
            is_outdated = isinstance(record, PinnedPlot) and shown.results != results
            waits = is_outdated and may_wait and shown.took_s > _QUICK_S and shown.record == at_origin
            if waits and not self._later.isActive():
                self._later.start(round(1000 * _PAUSE_PER_DRAWING_TIME * min(shown.took_s, 0.25)))
            elif not waits and (is_outdated or shown.record != at_origin):
                self._draw(shown, at_origin, results)
            shown.shapes.tier.setOpacity(2 * STALE_OPACITY if waits and shown.took_s > _WORTH_FADING_S else 1)
            shown.shapes.tier.setPos(record.x, record.y)
            if shown.shapes.primitives:
                left, top, right, bottom = shown.box
                self.boxes[key] = left + record.x, top + record.y, right + record.x, bottom + record.y

    def _catch_up(self) -> None:
        self.follow(may_wait=False)
        self.caught_up.emit()

    def _draw(self, shown: _Shown, record: Note | PinnedPlot, results: list[object]) -> None:
        began = time.perf_counter()
        if isinstance(record, Note):
            shown.shapes.show(note_shapes(record))
            shown.box = extent(shown.shapes.primitives)
        else:
            shown.shapes.show(plot_shapes(self._document.study, record, self._document.active_case))
            shown.box, shown.results = (0.0, 0.0, record.width, record.height), results
        shown.record, shown.took_s = record, time.perf_counter() - began

    def _drop(self, keys: list[Annotation]) -> None:
        for key in keys:
            shapes = self._shown.pop(key).shapes
            shapes.remove()
            self._items.removeItem(shapes.tier)
