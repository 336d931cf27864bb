"""A pole and its wires to scale. A wire can be dragged."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from faultdesk.graphics.geometry import Point, distance
from faultdesk.graphics.primitives import Circle, Path, Primitive, Text
from faultdesk.gui.canvas.display import Display
from faultdesk.gui.canvas.painting import colour, paint
from faultdesk.i18n import number
from faultdesk.model.equipment.constructions import PoleWire
from faultdesk.model.phase_names import PHASE_NAMES, PhaseStyle

_STEP_M = 0.05
_REACH_PX = 12.0
_TOP_PX, _FOOT_PX, _SIDE_PX = 36.0, 70.0, 64.0


def position_names(count: int, style: PhaseStyle) -> tuple[str, ...]:
    """With fewer than three, a position carries whichever phase its line has."""
    return PHASE_NAMES[style] if count == 3 else ("1", "2")[:count]


class PoleView(QWidget):
    wire_chosen = Signal(int)
    wire_moved = Signal(int, float, float)
    """Its position in the list, and its new offset and height in metres."""

    def __init__(self, display: Display) -> None:
        super().__init__()
        self._display = display
        self._wires: Sequence[PoleWire] = ()
        self._style: PhaseStyle = "abc"
        self._dragged: tuple[int, Point] | None = None
        self.setMinimumSize(260, 240)
        self.setMouseTracking(True)

    def show_wires(self, wires: Sequence[PoleWire], style: PhaseStyle) -> None:
        self._wires, self._style = wires, style
        self.update()

    def point_of(self, x_m: float, height_m: float) -> Point:
        scale, top_m = self._scale()
        return self.width() / 2 + x_m * scale, _TOP_PX + (top_m - height_m) * scale

    def _scale(self) -> tuple[float, float]:
        """Pixels to the metre, and the height at the top. Only the pole's head is to scale."""
        heights = [wire.height_m for wire in self._wires]
        half_m = max(1.0, *(abs(wire.x_m) for wire in self._wires))
        upright = (self.height() - _TOP_PX - _FOOT_PX) / max(max(heights) - min(heights), 1.5)
        return min((self.width() / 2 - _SIDE_PX) / half_m, upright), max(heights)

    def _wire_at(self, point: QPointF) -> int | None:
        gaps = [distance(self.point_of(wire.x_m, wire.height_m), (point.x(), point.y())) for wire in self._wires]
        return gaps.index(min(gaps)) if gaps and min(gaps) <= _REACH_PX else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (index := self._wire_at(event.position())) is not None:
            self._dragged = index, (self._wires[index].x_m, self._wires[index].height_m)
            self.wire_chosen.emit(index)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged is None:
            is_over = self._wire_at(event.position()) is not None
            self.setCursor(Qt.CursorShape.SizeAllCursor if is_over else Qt.CursorShape.ArrowCursor)
            return
        (scale, top_m), at = self._scale(), event.position()
        x_m, height_m = (at.x() - self.width() / 2) / scale, max(top_m - (at.y() - _TOP_PX) / scale, _STEP_M)
        self._dragged = self._dragged[0], (_stepped(x_m), _stepped(height_m))
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged, self._dragged = self._dragged, None
        if dragged:
            self.wire_moved.emit(dragged[0], *dragged[1])
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), colour("paper", self._display.dark))
            paint(painter, self._shapes() if self._wires else (), self._display.dark)

    def _shapes(self) -> list[Primitive]:
        places = [(wire.x_m, wire.height_m) for wire in self._wires]
        if self._dragged:
            places[self._dragged[0]] = self._dragged[1]
        shapes = self._pole(places)
        live = [wire for wire in self._wires if not wire.neutral]
        names = iter(position_names(len(live), self._style))
        inks = iter(("phase_a", "phase_b", "phase_c") if len(live) == 3 else ("ink", "ink"))
        for wire, place in zip(self._wires, places, strict=True):
            (x, y), ink = self.point_of(*place), "muted" if wire.neutral else next(inks)
            shapes.append(Circle(x, y, 6, ink, 2, "paper" if wire.neutral else ink))
            shapes.append(Text(x, y - 11, "N" if wire.neutral else next(names), ink, 13, True, "middle"))
            shapes.append(Text(x + 7, y + 26, f"{number(place[0])} m", "muted", 10))
        return shapes

    def _pole(self, places: list[Point]) -> list[Primitive]:
        middle, ground = self.width() / 2, self.height() - 14.0
        cut, top = ground - 20, self.point_of(0, max(height for _, height in places))[1] + 8
        shapes: list[Primitive] = [Path(((middle, top), (middle, cut - 4)), "dead", 8)]
        shapes.append(Path(((middle, cut + 3), (middle, ground)), "dead", 8))
        shapes += [Path(((middle - 10, y + 3), (middle + 10, y - 3)), "muted", 1) for y in (cut - 4, cut + 3)]
        shapes.append(Path(((16, ground), (self.width() - 16, ground)), "ink", 1.5))
        shapes += [Path(((x, ground), (x - 6, ground + 7)), "muted", 1) for x in range(24, self.width() - 16, 10)]
        for height_m in sorted({height for _, height in places}):
            xs = [middle, *(self.point_of(*place)[0] for place in places if math.isclose(place[1], height_m))]
            y = self.point_of(0, height_m)[1]
            shapes.append(Path(((46, y), (min(xs), y)), "grid", 1, dash=(3, 3)))
            shapes.append(Path(((min(xs) - 6, y + 10), (max(xs) + 6, y + 10)), "dead", 5))
            shapes.append(Text(6, y + 4, f"{number(height_m)} m", "muted", 10))
        return shapes


def _stepped(metres: float) -> float:
    return round(round(metres / _STEP_M) * _STEP_M, 2)
