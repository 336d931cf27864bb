"""Keeps Qt items for the part of the drawing that is in view, and for nothing else."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QGraphicsItem, QGraphicsScene

from faultdesk.diagram.editing.places import is_mounted
from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.diagram.scene import Scene
from faultdesk.diagram.shapes import ElementShape, Label, Marker
from faultdesk.graphics.geometry import Box, union
from faultdesk.graphics.primitives import Primitive
from faultdesk.gui.canvas.annotation_items import AnnotationItems
from faultdesk.gui.canvas.items import Shapes, new_tier
from faultdesk.gui.canvas.overlays import CASE_KEY, STALE_OPACITY, ShownOverlay
from faultdesk.gui.canvas.painting import FAR_SCALE
from faultdesk.gui.canvas.preparing import Prepared
from faultdesk.gui.document import Document
from faultdesk.model.change import Change
from faultdesk.model.equipment.buses import Bus

if TYPE_CHECKING:
    from faultdesk.gui.canvas.overview import Overview

_MOST_IN_DETAIL = 700
_MOST_WITH_LABELS = 350
_MOST_MEASURED = 150
_SYMBOLS_FROM_SCALE = 0.15
_LABELS_FROM_SCALE = 0.4
_FRAME_BUDGET_S = 0.018
_IDS_AT_A_TIME = 24
_UNPAINTED_MS = 100
_OVERVIEW_DELAY_MS = 400
_FAR_OVERVIEW_DELAY_MS = 30
_WIRES_Z, _BUSES_Z, _MOUNTED_Z, _RESULTS_Z, _NAMES_Z = range(1, 6)


@dataclass
class _Drawn:
    element_shape: Shapes
    layers: dict[str, Shapes] = field(default_factory=dict)
    marks: list[Marker] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


class Display(QObject):
    repaint_wanted = Signal()
    overview_changed = Signal()
    overlays_changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.document = document
        self.items = QGraphicsScene(self)
        # Few items exist at a time, and they change too often for an index to pay.
        self.items.setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        # Unused, since the view has its own. Without one, Qt measures every item after each change.
        self.items.setSceneRect(0, 0, 1, 1)
        self.prepared: Prepared | None = None
        """For the study that is about to be opened or applied."""
        self.dark = False
        self.in_detail = True
        self.overlays: dict[str, ShownOverlay] = {}
        self._hidden: set[str] = set()
        self.annotations = AnnotationItems(self.items, document)
        self._tiers = {z: new_tier(self.items, z) for z in (_WIRES_Z, _BUSES_Z, _MOUNTED_Z)}
        self._layers = {"": new_tier(self.items, _NAMES_Z)}
        self._faded: set[str] = set()
        """The layers whose items may hold old numbers."""
        self._drawn: dict[str, _Drawn] = {}
        self._current: set[str] = set()
        self._touched: set[str] = set()
        self._region: tuple[Box, float] = ((0, 0, 0, 0), 1.0)
        self._magnification = 1.0
        self._overview: Overview | None = None
        self._overview_boxes = self.annotations.boxes
        self.with_labels = self._with_data = True
        self._catch_up = QTimer(self, singleShot=True)
        self._catch_up.timeout.connect(self._refresh_between_frames)
        self._overview_timer = QTimer(self, singleShot=True, interval=_OVERVIEW_DELAY_MS)
        self._overview_timer.timeout.connect(self._check_overview)
        self.start_again()
        self.annotations.caught_up.connect(self.repaint_wanted)
        document.changed.connect(self._follow)
        document.active_case_changed.connect(self._follow_case)

    def start_again(self) -> None:
        """Show another study."""
        self._drop(list(self._drawn))
        self.overlays = {key: shown for key, shown in self.overlays.items() if shown.study is self.document.study}
        ready, self.prepared = self.prepared, None
        is_ready = ready and ready.study is self.document.study and ready.graph is self.document.graph
        self.scene = ready.scene if ready and is_ready else Scene(self.document.study, self.document.graph)
        self.scene.set_details(self._with_data)
        self.scene.set_case(self.document.active_case)
        for key in self.overlays:
            self._pass_on(key)
        self.annotations.start_again(self.dark)
        self._drop_overview()
        self._invalidate(set())
        self.overlays_changed.emit()

    def set_dark(self, dark: bool) -> None:
        self.dark = dark
        self._drop(list(self._drawn))
        self.annotations.start_again(dark)
        self._invalidate(set())
        self.overview_changed.emit()
        self.overlays_changed.emit()

    def show_data(self, show: bool) -> None:
        """Ratings under the names."""
        self._with_data = show
        self.scene.set_details(show)
        self._invalidate(set())

    def set_overlay(self, key: str, overlay: Overlay | None) -> None:
        if overlay is not None:
            self.overlays[key] = ShownOverlay(overlay, self.document.study, self.document.active_case_id)
        elif self.overlays.pop(key, None) is None:
            return
        self._pass_on(key)

    def hide_overlays(self, keys: Iterable[str]) -> None:
        """They are kept, and go stale like the others, so that they can come back."""
        was, self._hidden = self._hidden, set(keys)
        for key in sorted(was ^ self._hidden):
            self._pass_on(key)

    def set_stale(self, key: str, stale: bool) -> None:
        if (shown := self.overlays.get(key)) and shown.stale != stale:
            shown.stale = stale
            if stale:
                self._faded.add(key)
            self._pass_on(key)

    def show_region(self, box: Box, scale: float, magnification: float = 1.0) -> None:
        self._region, self._magnification = (box, scale), magnification
        for drawn in self._drawn.values():
            drawn.element_shape.set_far(scale < FAR_SCALE)
        self._ask_for_frame()

    @property
    def is_complete(self) -> bool:
        return not self._catch_up.isActive()

    @property
    def overlays_in_view(self) -> dict[str, ShownOverlay]:
        return {key: shown for key, shown in self.overlays.items() if key not in self._hidden}

    @property
    def drawn_ids(self) -> set[str]:
        return set(self._drawn)

    def overview(self) -> "Overview":
        if self._overview is None:
            # An empty window opens without numpy.
            from faultdesk.gui.canvas.overview import Overview

            self._overview = Overview(self.scene.skeleton())
        return self._overview

    def bounds(self) -> Box:
        network = [self.scene.bounds()] if self.scene.places else []
        return union([*network, *self.annotations.boxes.values()])

    def tight_bounds(self, with_annotations: bool = True) -> Box:
        """Round the symbols and labels as they are placed, where there are few enough to place them all."""
        ids = list(self.scene.study.elements)
        if not 0 < len(ids) <= _MOST_MEASURED:
            return self.bounds()
        parts: list[ElementShape | Marker | Label] = [*map(self.scene.shape_of, ids), *self.scene.marks(ids)]
        parts += self.scene.labels(ids)
        return union([*(part.box for part in parts), *(self.annotations.boxes.values() if with_annotations else ())])

    def marks(self) -> Iterator[Marker]:
        return (mark for drawn in self._drawn.values() for mark in drawn.marks)

    def labels(self) -> Iterator[Label]:
        return (label for drawn in self._drawn.values() for label in drawn.labels)

    def finish(self) -> None:
        """Catch up now, however long it takes."""
        while not self.is_complete:
            self._refresh_between_frames()

    def refresh(self) -> None:
        """Catch up for as long as one frame allows, and go on in the next."""
        began = time.perf_counter()
        wanted = self._wanted()
        self._drop(list(self._drawn.keys() - wanted))
        waiting = sorted((name for name in wanted if name not in self._current), key=lambda n: n not in self._touched)
        for start in range(0, len(waiting), _IDS_AT_A_TIME):
            spent_s = time.perf_counter() - began
            # A little over the budget costs less than painting another frame would.
            if start and spent_s > _FRAME_BUDGET_S and spent_s * len(waiting) / start > 1.5 * _FRAME_BUDGET_S:
                self._catch_up.start(0)
                break
            self._draw(waiting[start : start + _IDS_AT_A_TIME])
        else:
            self._catch_up.stop()
            self._touched.clear()
            # Only now is no old number left among the new.
            self._faded = {key for key, shown in self.overlays.items() if shown.stale}
        for key, tier in self._layers.items():
            tier.setOpacity(STALE_OPACITY if key in self._faded else 1)

    def _ask_for_frame(self) -> None:
        """The frame itself calls `refresh`. The timer is for a canvas that is not being painted."""
        self._catch_up.start(_UNPAINTED_MS)
        self.repaint_wanted.emit()

    def _refresh_between_frames(self) -> None:
        self.refresh()
        self.repaint_wanted.emit()

    def _wanted(self) -> list[str]:
        box, scale = self._region
        is_small = len(self.scene.study.elements) <= _MOST_IN_DETAIL
        near = is_small or scale >= _SYMBOLS_FROM_SCALE
        ids = self.scene.ids_in(box) if near else []
        self.in_detail = near and len(ids) <= _MOST_IN_DETAIL
        is_legible = scale * self._magnification >= _LABELS_FROM_SCALE
        with_labels = is_legible and (len(ids) <= _MOST_WITH_LABELS or scale >= 2 * _LABELS_FROM_SCALE)
        if with_labels != self.with_labels:
            self.with_labels = with_labels
            self._current.clear()
        return ids if self.in_detail else []

    def _draw(self, ids: list[str]) -> None:
        marks: dict[str, list[Marker]] = {name: [] for name in ids}
        labels: dict[str, list[Label]] = {name: [] for name in ids}
        for name in ids:
            self._draw_shape(name)
        for mark in self.scene.marks(ids):
            marks[mark.owner].append(mark)
        for label in self.scene.labels(ids) if self.with_labels else ():
            labels[label.owner].append(label)
        for name in ids:
            drawn = self._drawn[name]
            if drawn.labels == labels[name] and drawn.marks == marks[name]:
                continue
            drawn.marks, drawn.labels = marks[name], labels[name]
            by_layer: dict[str, list[Primitive]] = defaultdict(list)
            parts: list[Marker | Label] = [*drawn.marks, *drawn.labels]
            for part in parts:
                by_layer[part.layer] += part.shapes
            for key in by_layer.keys() - drawn.layers.keys():
                drawn.layers[key] = Shapes(self._layer(key), name, self.dark)
            for key, shapes in drawn.layers.items():
                shapes.show(by_layer[key])
        self._current.update(ids)

    def _draw_shape(self, name: str) -> None:
        shapes, drawn = self.scene.shape_of(name).shapes, self._drawn.get(name)
        if drawn and drawn.element_shape.primitives is shapes:
            return
        element = self.scene.study.elements[name]
        tier = self._tiers[_BUSES_Z if isinstance(element, Bus) else _MOUNTED_Z if is_mounted(element) else _WIRES_Z]
        if drawn and drawn.element_shape.tier is not tier:
            self._drop([name])
        if name not in self._drawn:
            self._drawn[name] = _Drawn(Shapes(tier, name, self.dark))
            self._drawn[name].element_shape.set_far(self._region[1] < FAR_SCALE)
        self._drawn[name].element_shape.show(shapes)

    def _layer(self, key: str) -> QGraphicsItem:
        if key not in self._layers:
            self._layers[key] = new_tier(self.items, _RESULTS_Z)
        return self._layers[key]

    def _drop(self, ids: list[str]) -> None:
        for name in ids:
            drawn = self._drawn.pop(name)
            self._current.discard(name)
            for shapes in (drawn.element_shape, *drawn.layers.values()):
                shapes.remove()

    def _follow(self, change: Change) -> None:
        if self.prepared and self.prepared.study is change.after:
            self.start_again()
            return
        touched = self.scene.follow(change)
        self._drop(list(self._drawn.keys() & change.removed))
        if "cases" in change.sections:
            touched |= self.scene.set_case(self.document.active_case)
        if change.affects_results:
            for key in [key for key, shown in self.overlays.items() if shown.study is not change.after]:
                self.set_stale(key, True)
        self.annotations.follow()
        self._invalidate(touched)

    def _follow_case(self) -> None:
        if CASE_KEY in self.overlays and self.overlays[CASE_KEY].case_id != self.document.active_case_id:
            self.set_stale(CASE_KEY, True)
        self.annotations.follow()
        self._invalidate(self.scene.set_case(self.document.active_case))

    def _pass_on(self, key: str) -> None:
        shown = self.overlays.get(key)
        overlay = shown.as_drawn() if shown and key not in self._hidden else None
        is_new = overlay is not self.scene.overlays.get(key)
        self._invalidate(self.scene.set_overlay(key, overlay) if is_new else set())
        self.overlays_changed.emit()

    def _invalidate(self, touched: set[str]) -> None:
        self._current.clear()
        self._touched |= touched
        self._ask_for_frame()
        self._overview_timer.start(_OVERVIEW_DELAY_MS if self.in_detail else _FAR_OVERVIEW_DELAY_MS)

    def _check_overview(self) -> None:
        is_same = self._overview is not None and self._overview.skeleton is self.scene.skeleton()
        if not is_same or self.annotations.boxes != self._overview_boxes:
            self._drop_overview()

    def _drop_overview(self) -> None:
        self._overview, self._overview_boxes = None, self.annotations.boxes
        self.overview_changed.emit()
