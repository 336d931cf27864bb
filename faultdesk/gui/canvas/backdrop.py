"""What is painted behind and in front of the items: the grid, the selection's halo, handles and a tool's preview."""

import math
from collections.abc import Iterable
from functools import lru_cache

from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen, QPixmap

from faultdesk.diagram.editing.faults import fault_point
from faultdesk.diagram.editing.places import bar_ends, has_position
from faultdesk.graphics.geometry import GRID, Point, box_round, grown
from faultdesk.graphics.palette import colour_of
from faultdesk.graphics.primitives import Circle, Path, Text
from faultdesk.graphics.text_metrics import wrapped
from faultdesk.gui.canvas.editor import Editor
from faultdesk.gui.canvas.handles import handle_shapes
from faultdesk.gui.canvas.painting import brush, colour, paint, screen_pen, to_box, to_rect, trace
from faultdesk.i18n import tr

_SMALLEST_GRID_STEP_PX = 14
_MOST_FAR_HALOS = 2000
_MOST_THICK_HALOS = 300


class Paper:
    """The grid, or the far view of the network. It is kept as a picture for as long as the view stands still."""

    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._picture = QPixmap()
        self._shown: tuple[object, ...] = ()

    def paint(self, painter: QPainter, view: QRectF) -> None:
        editor, display, density = self._editor, self._editor.display, painter.device().devicePixelRatioF()
        overview = None if display.in_detail else display.overview()
        if (wanted := (view, density, display.dark, editor.on_grid, overview)) != self._shown:
            self._shown, size = wanted, (view.size() * editor.zoom * density).toSize() + QSize(1, 1)
            if size != self._picture.size():
                self._picture = QPixmap(size)
            self._picture.setDevicePixelRatio(density)
            self._picture.fill(colour("paper", display.dark))
            with QPainter(self._picture) as onto:
                onto.scale(editor.zoom, editor.zoom)
                onto.translate(-view.topLeft())
                if overview:
                    overview.paint(onto, to_box(view), editor.zoom, display.dark)
                elif editor.on_grid:
                    _paint_grid(onto, view, editor.zoom, display.dark)
        painter.save()
        painter.resetTransform()
        painter.drawPixmap(0, 0, self._picture)
        painter.restore()


def paint_selection(painter: QPainter, editor: Editor) -> None:
    display = editor.display
    if not display.in_detail:
        _paint_far_selection(painter, editor)
        return
    drawn = display.drawn_ids
    _paint_halo(painter, editor, drawn.intersection(editor.feedback.lit), 0.16)
    _paint_halo(painter, editor, drawn.intersection(editor.document.selection), 0.3)
    if (chosen := editor.document.selected_fault) is not None:
        for mark in display.marks():
            if mark.fault == chosen:
                _paint_patch(painter, QRectF(to_rect(grown(mark.box, 3))), display.dark, 0.3)


def paint_in_front(painter: QPainter, editor: Editor) -> None:
    display, zoom = editor.display, editor.zoom
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(screen_pen("selection", display.dark, 1.5))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for key in editor.annotations:
        if key in display.annotations.boxes:
            painter.drawRect(to_rect(grown(display.annotations.boxes[key], 2)))
    if not display.in_detail:
        paint(painter, fault_dots(editor, 4 / zoom), display.dark)
    painter.setOpacity(0.7)
    paint(painter, editor.feedback.ghost, display.dark)
    painter.setOpacity(1)
    paint(painter, editor.feedback.signs, display.dark)
    for handle in (*editor.handles(), *editor.feedback.handles):
        paint(painter, handle_shapes(handle, zoom), display.dark)
    painter.restore()


def paint_crosshair(painter: QPainter, point: Point, editor: Editor) -> None:
    """Stands for the mouse pointer while the arrow keys move it."""
    (x, y), arm, width = point, 12 / editor.zoom, 1 / editor.zoom
    arms = [Path(((x - arm, y), (x + arm, y)), "ink", width), Path(((x, y - arm), (x, y + arm)), "ink", width)]
    paint(painter, arms, editor.display.dark)


def paint_welcome(painter: QPainter, view: QRectF, editor: Editor) -> None:
    sentences = (
        tr("Press I and click to place a grid infeed, or B for a bus."),
        tr("Then drag from the bus to draw a line, and right-click to add a fault."),
    )
    size, centre = 13 / editor.zoom, view.center()
    lines = [line for sentence in sentences for line in wrapped(sentence, size, view.width() - 4 * size)]
    texts = [
        Text(centre.x(), centre.y() + 1.6 * size * row, line, "muted", size, anchor="middle")
        for row, line in enumerate(lines)
    ]
    paint(painter, texts, editor.display.dark)


def paint_zoom_advice(painter: QPainter, view: QRectF, editor: Editor) -> None:
    """On the paper, since a longer caption would resize the view in mid-zoom."""
    x, y = view.left() + 8 / editor.zoom, view.bottom() - 8 / editor.zoom
    painter.save()
    painter.translate(x, y)
    painter.scale(1 / editor.zoom, 1 / editor.zoom)
    paint(painter, [Text(0, 0, tr("Zoom in to read the labels."), "muted", 12)], editor.display.dark)
    painter.restore()


def _paint_grid(painter: QPainter, rect: QRectF, zoom: float, dark: bool) -> None:
    step = GRID * 2 ** max(0, math.ceil(math.log2(_SMALLEST_GRID_STEP_PX / (GRID * zoom))))
    left, top, right, bottom = to_box(rect)
    lines = [QLineF(k * step, top, k * step, bottom) for k in range(int(left // step), int(right // step) + 2)]
    lines += [QLineF(left, k * step, right, k * step) for k in range(int(top // step), int(bottom // step) + 2)]
    _paint_hairlines(painter, lines, _grid_pen(dark))


def _paint_hairlines(painter: QPainter, lines: list[QLineF], pen: QPen) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(pen)
    painter.drawLines(lines)
    painter.restore()


@lru_cache
def _grid_pen(dark: bool) -> QPen:
    """Opaque, so that crossings are no darker."""
    paper, grid = (bytes.fromhex(colour_of(role, dark)[1:]) for role in ("paper", "grid"))
    mixed = (round(0.65 * a + 0.35 * b) for a, b in zip(paper, grid, strict=True))
    return screen_pen("#" + bytes(mixed).hex(), dark, 1)


def _paint_halo(painter: QPainter, editor: Editor, ids: Iterable[str], opacity: float) -> None:
    dark = editor.display.dark
    halo = QPen(brush("selection", dark, opacity), 6 + 2 / editor.zoom, c=Qt.PenCapStyle.RoundCap)
    halo.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    for name in ids:
        element_shape = editor.scene.shape_of(name)
        wires = QPainterPath()
        for wire in element_shape.wires if element_shape.body else element_shape.wires[:1]:
            trace(wires, Path(wire))
        painter.strokePath(wires, halo)
        if element_shape.body or not element_shape.wires:
            _paint_patch(painter, to_rect(grown(element_shape.body or element_shape.box, 4)), dark, opacity)


def _paint_patch(painter: QPainter, rect: QRectF, dark: bool, opacity: float) -> None:
    patch = QPainterPath()
    patch.addRoundedRect(rect, 4, 4)
    painter.fillPath(patch, brush("selection", dark, opacity))


def _paint_far_selection(painter: QPainter, editor: Editor) -> None:
    selection, scene = editor.document.selection, editor.scene
    # At this zoom many fall on each pixel, so a sample looks the same.
    sample = selection[:: 1 + len(selection) // _MOST_FAR_HALOS]
    places = [scene.places[name] for name in sample if has_position(scene.study.elements[name])]
    if len(selection) == 1 and not places:
        x, y = scene.shape_of(selection[0]).centre
        paint(painter, [Circle(x, y, 3 / editor.zoom, "", 0, "selection")], editor.display.dark)
    if places:
        bars = [QLineF(*start, x + 1 / editor.zoom, y) for start, (x, y) in map(bar_ends, places)]
        are_many = len(places) > _MOST_THICK_HALOS
        _paint_hairlines(painter, bars, screen_pen("selection", editor.display.dark, 1 if are_many else 5))
        if are_many:
            # Thin halos alone are lost among the wires.
            frame = box_round([(place.x, place.y) for place in places], 6 / editor.zoom)
            painter.fillRect(to_rect(frame), brush("selection", editor.display.dark, 0.16))


def fault_dots(editor: Editor, radius: float) -> list[Circle]:
    """Faults stay easy to find when their bolts are too small to draw."""
    case = editor.document.active_case
    points = filter(None, (fault_point(editor.scene, fault) for fault in (case.faults if case else ())))
    return [Circle(x, y, radius, "fault", 0.4 * radius, "bolt") for x, y in points]
