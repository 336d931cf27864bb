"""The whole network as hairlines, for far zoom and the minimap."""

import math
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
from PySide6.QtCore import QByteArray, QDataStream
from PySide6.QtGui import QPainter, QPainterPath

from faultdesk.graphics.geometry import Box
from faultdesk.gui.canvas.painting import screen_pen

Segments = np.ndarray[Any, np.dtype[Any]]
"""Rows of x1, y1, x2, y2."""

_WORTH_THINNING = 4000


class Overview:
    def __init__(self, skeleton: Mapping[str, Segments]) -> None:
        self.skeleton = skeleton
        self._thinned: dict[tuple[str, int], Segments] = {}

    def paint(self, painter: QPainter, box: Box, scale: float, dark: bool) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for role in self.skeleton:
            segments = self._at_scale(role, scale * painter.device().devicePixelRatioF())
            x1, y1, x2, y2 = segments.T
            outside = (x1 < box[0]) & (x2 < box[0]) | (x1 > box[2]) & (x2 > box[2])
            outside |= (y1 < box[1]) & (y2 < box[1]) | (y1 > box[3]) & (y2 > box[3])
            painter.strokePath(path_of(segments[~outside]), screen_pen(role, dark, 1))
        painter.restore()

    def _at_scale(self, role: str, scale: float) -> Segments:
        """Without the segments that fall on the same pixels as another."""
        segments = self.skeleton[role]
        level = math.floor(math.log2(1 / scale))
        if len(segments) < _WORTH_THINNING or level < 4:
            return segments
        if (role, level) not in self._thinned:
            pixels = np.floor(segments / 2.0**level).astype(np.int64)
            keys = ((pixels[:, 0] * 1_000_003 + pixels[:, 1]) * 1_000_003 + pixels[:, 2]) * 1_000_003 + pixels[:, 3]
            self._thinned[role, level] = segments[np.unique(keys, return_index=True)[1]]
        return self._thinned[role, level]


def path_of(segments: Segments) -> QPainterPath:
    """Built through Qt's stream format, because a call for each point takes a hundred times as long."""
    path = QPainterPath()
    if len(segments):
        points = np.zeros(2 * len(segments), dtype=[("kind", ">i4"), ("x", ">f8"), ("y", ">f8")])
        points["kind"][1::2] = QPainterPath.ElementType.LineToElement.value
        points["x"], points["y"] = segments.reshape(-1, 2).T
        data = QByteArray(struct.pack(">i", len(points)) + points.tobytes() + struct.pack(">ii", 0, 0))
        QDataStream(data) >> path
    return path
