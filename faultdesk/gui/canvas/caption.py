"""The strip under the drawing: which results show, whether they are out of date, and where switching goes."""

import math

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from faultdesk.diagram.phase_marks import phase_legend
from faultdesk.graphics.primitives import Path, Primitive, Text
from faultdesk.graphics.text_metrics import one_line, shortened, text_width
from faultdesk.gui.canvas.editor import Editor
from faultdesk.gui.canvas.painting import colour, paint
from faultdesk.i18n import tr
from faultdesk.model.change import Change

_TEXT_SIZE = 11.0
_ROW_PX = 17
_GAP_PX = 12
_MARGIN_PX = 6
_SWATCH_PX = 19

_Piece = tuple[str, str, bool, str]
"""Text, its colour, whether it is bold, and the colour of a swatch before it."""


class Caption(QWidget):
    rows_changed = Signal()

    def __init__(self, editor: Editor, parent: QWidget) -> None:
        super().__init__(parent)
        self._editor = editor
        self._shapes: list[Primitive] = []
        self._on_show: tuple[list[Primitive], bool] | None = None
        self.wanted_height = 0
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        editor.display.overlays_changed.connect(self.refresh)
        editor.document.active_case_changed.connect(self.refresh)
        editor.document.changed.connect(self._follow)

    def _follow(self, change: Change) -> None:
        if "colour_by_phase" in change.sections or (change.after.colour_by_phase and change.affects_results):
            self.refresh()

    def texts(self) -> list[str]:
        return [shape.text for shape in self._shapes if isinstance(shape, Text)]

    def place_under(self, viewport: QRect) -> None:
        self.setGeometry(viewport.left(), viewport.bottom() + 1, viewport.width(), self.wanted_height)
        self.refresh()

    def refresh(self) -> None:
        shapes: list[Primitive] = []
        x, row, width = float(_MARGIN_PX), 0, max(self.width(), 200) - _MARGIN_PX
        for words, ink, bold, swatch in self._pieces():
            text, lead = shortened(one_line(words), _TEXT_SIZE, width - 2 * _SWATCH_PX, bold), _SWATCH_PX * bool(swatch)
            room = lead + text_width(text, _TEXT_SIZE, bold)
            if x + room > width:
                x, row = _MARGIN_PX, row + 1
            baseline = (row + 1) * _ROW_PX - 4
            if swatch:
                shapes.append(Path(((x, baseline - 4), (x + lead - 4, baseline - 4)), swatch, 7))
            shapes.append(Text(x + lead, baseline, text, ink, _TEXT_SIZE, bold))
            x += math.ceil(room) + _GAP_PX
        self._shapes, height = shapes, (row + 1) * _ROW_PX * bool(shapes)
        self._editor.display.repaint_wanted.emit()
        # It does not shrink while it waits for results, or the drawing would jump at every edit.
        if height > self.wanted_height or (height < self.wanted_height and not self._has_stale()):
            self.wanted_height = height
            self.rows_changed.emit()

    def update_if_changed(self) -> None:
        """With each frame of the drawing. A quick solve brings the same words back before then."""
        if self._on_show != (self._shapes, self._editor.display.dark):
            self._on_show = self._shapes, self._editor.display.dark
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        dark = self._editor.display.dark
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour("paper", dark))
            painter.fillRect(0, 0, self.width(), 1, colour("grid", dark))
            paint(painter, self._shapes, dark)

    def _has_stale(self) -> bool:
        return any(shown.stale for shown in self._editor.display.overlays_in_view.values())

    def _pieces(self) -> list[_Piece]:
        pieces: list[_Piece] = []
        overlays = [shown.overlay for shown in self._editor.display.overlays_in_view.values() if not shown.stale]
        for overlay in (*overlays, *phase_legend(self._editor.study, overlays)):
            pieces += [(line, "muted" if count else "ink", not count, "") for count, line in enumerate(overlay.caption)]
            pieces += [(meaning, "ink", False, swatch) for swatch, meaning in overlay.legend]
        notices = [tr("Faded results are out of date.")] if self._has_stale() else []
        if self._editor.switch_in_case and (case := self._editor.document.active_case):
            notices.append(tr("Switching changes case “{name}” only.", name=case.id))
        elif self._editor.switch_in_case:
            notices.append(tr("Switching starts a new case."))
        return pieces + [(notice, "warning", True, "") for notice in notices]
