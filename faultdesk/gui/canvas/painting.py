"""The diagram's primitives as Qt pens, paths and fonts."""

import re
from collections.abc import Iterable
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QIcon, QPainter, QPainterPath, QPen, QPixmap

from faultdesk.graphics.geometry import Box
from faultdesk.graphics.palette import colour_of
from faultdesk.graphics.primitives import Circle, Path, Primitive, Text, VectorImage
from faultdesk.graphics.text_metrics import FONT_FAMILIES

Style = tuple[str, float, str, tuple[float, ...], float]
"""Colour, width, fill, dash and opacity."""

FAR_SCALE = 0.4

# All but whole Latin, Greek and Cyrillic letters and plain signs may join its neighbours, as Arabic and accents do.
_JOINING = re.compile(r"[^\x00-\u02ff\u0370-\u0482\u1e00-\u1eff\u2010-\u2027\u2030-\u205e\u2070-\u20bf\u2100-\u22ff]")


def to_rect(box: Box) -> QRectF:
    return QRectF(box[0], box[1], box[2] - box[0], box[3] - box[1])


def to_box(rect: QRectF) -> Box:
    return rect.left(), rect.top(), rect.right(), rect.bottom()


@lru_cache(maxsize=1024)
def colour(role: str, dark: bool, opacity: float = 1.0) -> QColor:
    result = QColor(colour_of(role, dark))
    result.setAlphaF(opacity)
    return result


@lru_cache(maxsize=1024)
def brush(role: str, dark: bool, opacity: float = 1.0) -> QBrush:
    return QBrush(colour(role, dark, opacity)) if role else QBrush()


@lru_cache(maxsize=1024)
def pen(role: str, dark: bool, width: float, dash: tuple[float, ...] = (), opacity: float = 1.0) -> QPen:
    if not role or not width:
        return QPen(Qt.PenStyle.NoPen)
    result = QPen(brush(role, dark, opacity), width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)
    if dash:
        result.setDashPattern([length / width for length in dash])
    return result


@lru_cache(maxsize=1024)
def far_pen(role: str, dark: bool, width: float, dash: tuple[float, ...] = (), opacity: float = 1.0) -> QPen:
    """Stops thinning at `FAR_SCALE`, and is never under a pixel wide."""
    result = QPen(pen(role, dark, width, dash, opacity))
    result.setWidthF(max(1.0, width * FAR_SCALE))
    result.setCosmetic(True)
    return result


def screen_pen(role: str, dark: bool, width_px: float, opacity: float = 1.0) -> QPen:
    """As wide on the screen at any zoom."""
    result = QPen(pen(role, dark, width_px, (), opacity))
    result.setCosmetic(True)
    return result


def needs_shaping(text: str) -> bool:
    return not text.isascii() and _JOINING.search(text) is not None


@lru_cache(maxsize=128)
def font(size: float, bold: bool, shaped: bool) -> tuple[QFont, float, float]:
    """The font, the scale that makes up for its whole-pixel size, and its ascent once scaled."""
    result = QFont()
    result.setFamilies(list(FONT_FAMILIES))
    result.setPixelSize(max(1, round(size)))
    result.setBold(bold)
    # Hinted or kerned text is not as wide as the label placement reckoned.
    result.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    result.setKerning(False)
    if not shaped:
        # A third quicker.
        result.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
    scale = size / result.pixelSize()
    return result, scale, QFontMetricsF(result).ascent() * scale


def style_of(shape: Path | Circle) -> Style:
    if isinstance(shape, Circle):
        return shape.colour, shape.width, shape.fill, (), 1.0
    return shape.colour, shape.width, shape.fill, shape.dash, shape.opacity


def trace(path: QPainterPath, shape: Path | Circle) -> QPainterPath:
    if isinstance(shape, Circle):
        path.addEllipse(shape.x - shape.radius, shape.y - shape.radius, 2 * shape.radius, 2 * shape.radius)
    elif shape.points:
        path.moveTo(*shape.points[0])
        for x, y in shape.points[1:]:
            path.lineTo(x, y)
        if shape.closed:
            path.closeSubpath()
    return path


def paint(painter: QPainter, primitives: Iterable[Primitive], dark: bool) -> None:
    """For the few shapes that are not worth an item: icons, the caption and a tool's preview."""
    for shape in primitives:
        if isinstance(shape, Text):
            text_font, scale, _ = font(shape.size, shape.bold, needs_shaping(shape.text))
            painter.save()
            painter.translate(shape.x, shape.y)
            painter.rotate(shape.rotation_deg)
            painter.scale(scale, scale)
            painter.setFont(text_font)
            painter.setPen(colour(shape.colour, dark))
            painter.drawText(QPointF((shape.left - shape.x) / scale, 0), shape.text)
            painter.restore()
        else:
            role, width, fill, dash, opacity = style_of(shape)
            painter.setPen(pen(role, dark, width, dash, opacity))
            painter.setBrush(brush(fill, dark, opacity))
            painter.drawPath(trace(QPainterPath(), shape))


@lru_cache(maxsize=128)
def picture_icon(picture: VectorImage, dark: bool, size_px: int = 28) -> QIcon:
    icon = QIcon()
    for density in (1, 3):
        pixmap = QPixmap(size_px * density, size_px * density)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(pixmap.width() / picture.width, pixmap.height() / picture.height)
            paint(painter, picture.primitives, dark)
        icon.addPixmap(pixmap)
    return icon
