"""Primitives as Qt's own items, which paint without calling back into Python."""

import math
from collections.abc import Sequence

from PySide6.QtGui import QPainterPath, QPen
from PySide6.QtWidgets import (
    QGraphicsItem,
    QGraphicsPathItem,
    QGraphicsRectItem,
    QGraphicsScene,
    QGraphicsSimpleTextItem,
)

from faultdesk.graphics.primitives import Circle, Path, Primitive, Text
from faultdesk.gui.canvas.painting import Style, brush, far_pen, font, needs_shaping, pen, style_of, trace

OWNER = 0
"""The item data key that holds the id of the element that an item belongs to."""

_Look = tuple[object, ...]
_TEXT_Z = 1


def new_tier(scene: QGraphicsScene, z: float) -> QGraphicsItem:
    """An invisible parent. Its children stack and fade together."""
    tier = QGraphicsRectItem()
    tier.setFlag(QGraphicsItem.GraphicsItemFlag.ItemHasNoContents)
    tier.setZValue(z)
    scene.addItem(tier)
    return tier


class Shapes:
    """The items of one list of primitives. New primitives reuse the old items, since results change often."""

    def __init__(self, tier: QGraphicsItem, owner: str, dark: bool) -> None:
        self.tier, self._owner, self._dark = tier, owner, dark
        self._is_far = False
        self.primitives: Sequence[Primitive] = ()
        self._outlines: list[Path | Circle] = []
        self._paths: list[tuple[QGraphicsPathItem, Style | None]] = []
        self._texts: list[tuple[QGraphicsSimpleTextItem, _Look | None, Text | None]] = []

    def show(self, primitives: Sequence[Primitive]) -> None:
        before, self.primitives = self.primitives, primitives
        if primitives == before:
            return
        self._show_texts([shape for shape in primitives if isinstance(shape, Text)])
        outlines = [shape for shape in primitives if not isinstance(shape, Text)]
        if outlines == self._outlines:
            return
        self._outlines = outlines
        runs: list[tuple[Style, QPainterPath]] = []
        for shape in outlines:
            style = style_of(shape)
            # Filled shapes stay apart, or they would cut holes in each other.
            if not runs or runs[-1][0] != style or shape.fill:
                runs.append((style, QPainterPath()))
            trace(runs[-1][1], shape)
        self._show_paths(runs)

    def set_far(self, far: bool) -> None:
        """From far away, strokes keep a width that can be seen."""
        if far != self._is_far:
            self._is_far = far
            for item, style in self._paths:
                if style:
                    item.setPen(self._pen(style))

    def _pen(self, style: Style) -> QPen:
        role, width, _, dash, opacity = style
        return (far_pen if self._is_far else pen)(role, self._dark, width, dash, opacity)

    def remove(self) -> None:
        self.show(())

    def _show_paths(self, runs: list[tuple[Style, QPainterPath]]) -> None:
        while len(self._paths) > len(runs):
            self._drop(self._paths.pop()[0])
        for index, (style, path) in enumerate(runs):
            if index == len(self._paths):
                self._paths.append((QGraphicsPathItem(self.tier), None))
                self._paths[index][0].setData(OWNER, self._owner)
            item, old_style = self._paths[index]
            item.setPath(path)
            if style != old_style:
                _, _, fill, _, opacity = style
                item.setPen(self._pen(style))
                item.setBrush(brush(fill, self._dark, opacity))
                self._paths[index] = item, style

    def _show_texts(self, texts: list[Text]) -> None:
        while len(self._texts) > len(texts):
            self._drop(self._texts.pop()[0])
        for index, text in enumerate(texts):
            if index == len(self._texts):
                self._texts.append((QGraphicsSimpleTextItem(self.tier), None, None))
                self._texts[index][0].setData(OWNER, self._owner)
                self._texts[index][0].setZValue(_TEXT_Z)
            item, old_look, old_text = self._texts[index]
            if text == old_text:
                continue
            shaped = needs_shaping(text.text)
            look = (text.colour, text.size, text.bold, text.rotation_deg, shaped)
            stays = old_text and text.anchor == "start" and text[:2] == old_text[:2] and text[3:] == old_text[3:]
            if stays and look == old_look:
                # New words in the same place, as most results are after an edit.
                item.setText(text.text)
                self._texts[index] = item, old_look, text
                continue
            text_font, scale, ascent = font(text.size, text.bold, shaped)
            if look != old_look:
                item.setFont(text_font)
                item.setBrush(brush(text.colour, self._dark))
                if scale != 1 or text.rotation_deg or old_look:
                    item.setScale(scale)
                    item.setRotation(text.rotation_deg)
            if old_text is None or text.text != old_text.text:
                item.setText(text.text)
            dx, dy = text.left - text.x, -ascent
            if text.rotation_deg:
                cos, sin = math.cos(math.radians(text.rotation_deg)), math.sin(math.radians(text.rotation_deg))
                dx, dy = dx * cos - dy * sin, dx * sin + dy * cos
            item.setPos(text.x + dx, text.y + dy)
            self._texts[index] = item, look, text

    def _drop(self, item: QGraphicsItem) -> None:
        self.tier.scene().removeItem(item)
