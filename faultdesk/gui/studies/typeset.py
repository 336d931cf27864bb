"""Lays a formula out as glyphs and rules for a QPainter."""

from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPainterPath, QPen

from faultdesk.studies.maths import Equation
from faultdesk.studies.maths.notation import (
    Fenced,
    MatrixNotation,
    Notation,
    Operator,
    Radical,
    RowNotation,
    Scripted,
    Stacked,
    TextNotation,
)

_FAMILIES = ["Cambria", "STIX Two TextNotation", "Times New Roman", "Liberation Serif", "DejaVu Serif"]
# All as shares of the type size. Fraction bars and matrices centre on the axis.
_ASCENT, _DESCENT, _AXIS, _SCRIPT = 0.76, 0.24, 0.27, 0.72


@dataclass
class Box:
    """Its origin is the left end of its baseline."""

    width: float = 0.0
    ascent: float = 0.0
    descent: float = 0.0
    glyphs: list[tuple[QPointF, str, QFont]] = field(default_factory=list)
    rules: QPainterPath = field(default_factory=QPainterPath)

    @property
    def height(self) -> float:
        return self.ascent + self.descent

    def place(self, inner: "Box", x: float, y: float = 0.0) -> None:
        shift = QPointF(x, y)
        self.glyphs += [(point + shift, text, font) for point, text, font in inner.glyphs]
        self.rules.addPath(inner.rules.translated(shift))
        self.width = max(self.width, x + inner.width)
        self.ascent = max(self.ascent, inner.ascent - y)
        self.descent = max(self.descent, inner.descent + y)

    def stroke(self, *points: tuple[float, float]) -> None:
        self.rules.moveTo(*points[0])
        for point in points[1:]:
            self.rules.lineTo(*point)

    def paint(self, painter: QPainter, top_left: QPointF) -> None:
        origin = top_left + QPointF(0, round(self.ascent))
        for point, text, font in self.glyphs:
            painter.setFont(font)
            painter.drawText(origin + point, text)
        pen = QPen(painter.pen().color(), 1.0, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap)
        painter.strokePath(self.rules.translated(origin), pen)


def typeset_equation(equation: Equation, size: float) -> Box:
    box = typeset(equation.left, size)
    indent = box.width
    for count, line in enumerate(equation.lines):
        inner = typeset(line, size)
        box.place(inner, indent, round(box.descent + 0.35 * size + inner.ascent) if count else 0)
    return box


def typeset(shape: Notation, size: float) -> Box:
    match shape:
        case TextNotation(text, italic, bold):
            return _text(text, size, italic, bold)
        case Operator(sign):
            box = Box()
            box.place(_text(sign, size), 0.25 * size)
            box.width += 0.25 * size
            return box
        case RowNotation(items):
            box = Box()
            for item in items:
                box.place(typeset(item, size), box.width)
            return box
        case Scripted():
            return _scripted(shape, size)
        case Stacked(over, under):
            return _fraction(typeset(over, size), typeset(under, size), size)
        case Radical(inner):
            return _radical(typeset(inner, size), size)
        case Fenced(inner, left, _):
            return _fenced(typeset(inner, size), left, size)
        case MatrixNotation(rows):
            return _fenced(_grid([[typeset(cell, size) for cell in cells] for cells in rows], size), "[", size)


@cache
def _font(pixels: int, italic: bool, bold: bool) -> QFont:
    font = QFont(_FAMILIES)
    font.setStyleHint(QFont.StyleHint.Serif)
    font.setPixelSize(pixels)
    font.setItalic(italic)
    font.setBold(bold)
    return font


def _text(text: str, size: float, italic: bool = False, bold: bool = False) -> Box:
    font = _font(max(1, round(size)), italic, bold)
    width = QFontMetricsF(font).horizontalAdvance(text) + (0.06 * size if italic else 0)
    return Box(width, _ASCENT * size, _DESCENT * size, [(QPointF(), text, font)])


def _scripted(shape: Scripted, size: float) -> Box:
    box = typeset(shape.base, size)
    x, top = box.width, box.ascent
    if shape.sub is not None:
        box.place(typeset(shape.sub, _SCRIPT * size), x, round(0.22 * size))
    if shape.sup is not None:
        box.place(typeset(shape.sup, _SCRIPT * size), x, -round(top - 0.36 * size))
    return box


def _fraction(over: Box, under: Box, size: float) -> Box:
    width, bar_y, gap = max(over.width, under.width) + 0.3 * size, 0.5 - round(_AXIS * size + 0.5), 0.14 * size
    box = Box(width)
    box.place(over, (width - over.width) / 2, round(bar_y - gap - over.descent))
    box.place(under, (width - under.width) / 2, round(bar_y + gap + under.ascent))
    box.stroke((0.05 * size, bar_y), (width - 0.05 * size, bar_y))
    return box


def _radical(inner: Box, size: float) -> Box:
    box, top, foot = Box(), 0.5 - round(inner.ascent + 0.15 * size), inner.descent - 0.15 * size
    box.place(inner, 0.6 * size)
    hook_y = foot - 0.42 * size
    box.stroke((0, hook_y + 0.08 * size), (0.13 * size, hook_y), (0.3 * size, foot), (0.55 * size, top))
    box.rules.lineTo(box.width + 0.05 * size, top)
    box.width, box.ascent = box.width + 0.1 * size, 1 - top
    return box


def _fenced(inner: Box, left: str, size: float) -> Box:
    box, margin = Box(), 0.36 * size
    box.place(inner, margin)
    box.width += margin
    top, bottom = -inner.ascent - 0.05 * size, inner.descent
    for edge, inward in ((0.12 * size, size), (box.width - 0.12 * size, -size)):
        tip = edge + 0.2 * inward
        if left == "(":
            box.rules.moveTo(tip, top)
            box.rules.quadTo(edge - 0.2 * inward, (top + bottom) / 2, tip, bottom)
        else:
            upright = [(edge + 0.05 * inward, top), (edge + 0.05 * inward, bottom)]
            box.stroke(*(upright if left == "|" else [(tip, top), *upright, (tip, bottom)]))
    box.ascent = -top
    return box


def _grid(rows: list[list[Box]], size: float) -> Box:
    widths = [max(cell.width for cell in column) for column in zip(*rows, strict=True)]
    starts = list(accumulate((width + 0.9 * size for width in widths), initial=0.1 * size))
    body = Box()
    for count, cells in enumerate(rows):
        y = round(body.descent + 0.3 * size + max(cell.ascent for cell in cells)) if count else 0
        for cell, start, width in zip(cells, starts, widths, strict=False):
            body.place(cell, start + (width - cell.width) / 2, y)
    box = Box(body.width + 0.1 * size)
    box.place(body, 0, round(body.ascent - body.height / 2 - _AXIS * size))
    return box
