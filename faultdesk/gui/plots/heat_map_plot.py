"""The screening's heat map. Hovering names a cell; a click chooses it."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtWidgets import QSizePolicy

from faultdesk.graphics.palette import scale_colour
from faultdesk.graphics.text_metrics import one_line
from faultdesk.gui.theme import colour
from faultdesk.i18n import significant
from faultdesk.solver.phasors import Floats

_MOST_LABELS = 20
_LABEL_LETTERS = 14
_SCALE_STEPS = 5


class _NameAxis(pg.AxisItem):  # type: ignore[misc]
    """A bottom axis whose labels stand upright, so that long names fit."""

    _tickLevels: list[list[tuple[float, str]]] | None

    def drawPicture(self, painter: Any, axis: Any, ticks: Any, texts: Any) -> None:
        super().drawPicture(painter, axis, ticks, [])
        painter.setPen(self.textPen())
        for box, _, text in texts:
            painter.save()
            painter.translate(box.center().x(), box.top())
            painter.rotate(-90)
            painter.drawText(-200, -10, 198, 20, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
            painter.restore()

    def generateDrawSpecs(self, painter: Any) -> Any:
        # Measured lying down, most labels would be dropped as overlapping. So they are measured as blanks.
        named = self._tickLevels or [[]]
        self._tickLevels = [[(position, str(k)) for k, (position, _) in enumerate(named[0])]]
        specs = super().generateDrawSpecs(painter)
        self._tickLevels = named
        return specs and (*specs[:2], [(box, flags, named[0][int(k)][1]) for box, flags, k in specs[2]])


class HeatMapPlot(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    hovered = Signal(int, int)
    chosen = Signal(int, int)

    def __init__(self) -> None:
        super().__init__()
        self._plot = self.addPlot(axisItems={"bottom": _NameAxis("bottom")}, enableMenu=False)
        self._plot.invertY()
        self._plot.hideButtons()
        self._image = pg.ImageItem(axisOrder="row-major")
        self._plot.addItem(self._image)
        shares = np.linspace(0, 1, _SCALE_STEPS)
        scale = pg.ColorMap(shares, [pg.mkColor(scale_colour(share)) for share in shares])
        self._bar = pg.ColorBarItem(colorMap=scale, interactive=False, width=12)
        self._bar.setImageItem(self._image, insert_in=self._plot)
        self._shape = (0, 0)
        self.scene().sigMouseMoved.connect(lambda position: self._emit_cell(self.hovered, position))
        self.scene().sigMouseClicked.connect(self._clicked)
        self.setMinimumHeight(220)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.follow_theme()
        self.clear_map()

    def follow_theme(self) -> None:
        self.setBackground(colour("paper"))
        for axis in (self._plot.getAxis("left"), self._plot.getAxis("bottom"), self._bar.getAxis("right")):
            axis.setPen(colour("muted"))
            axis.setTextPen(colour("ink"))

    def clear_map(self) -> None:
        self._shape = (0, 0)
        # A hidden plot would drop out of the layout.
        self._plot.setOpacity(0)

    def show_map(self, values: Floats, rows: list[str], columns: list[str], unit: str) -> None:
        if np.isnan(values).all():
            self.clear_map()
            return
        self._shape = (len(rows), len(columns))
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        high = max(high, low + 1e-6 * max(abs(low), 1))
        # On an even scale, one strong high-voltage bus would give all the others one colour.
        is_wide = 10 * low < high < 1e4 * low
        marks = (np.geomspace if is_wide else np.linspace)(low, high, _SCALE_STEPS)
        places = np.log(marks) if is_wide else marks
        self._image.setImage(np.log(values) if is_wide else values, autoLevels=False)
        self._bar.setLevels((places[0], places[-1]))
        texts = [f"{significant(round(mark, 6), 3)} {unit}" for mark in marks.tolist()]
        self._bar.getAxis("right").setTicks([list(zip(places.tolist(), texts, strict=True))])
        self._bar.getAxis("right").setWidth(70)
        self._bar.getAxis("right").setStyle(hideOverlappingLabels=False)
        for side, names in (("left", rows), ("bottom", columns)):
            step = -(-len(names) // _MOST_LABELS)
            labels = [(k + 0.5, _short(names[k])) for k in range(0, len(names), step)]
            axis = self._plot.getAxis(side)
            axis.setTicks([labels])
            axis.setStyle(tickLength=0, hideOverlappingLabels=False, textFillLimits=[(0, 10)])
            room = 10 + max(self.fontMetrics().horizontalAdvance(text) for _, text in labels)
            (axis.setWidth if side == "left" else axis.setHeight)(room)
        self._plot.setLimits(xMin=0, xMax=len(columns), yMin=0, yMax=len(rows))
        self._plot.setRange(xRange=(0, len(columns)), yRange=(0, len(rows)), padding=0)
        self._plot.setOpacity(1)

    def _clicked(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not event.double():
            self._emit_cell(self.chosen, event.scenePos())

    def _emit_cell(self, signal: Any, position: QPointF) -> None:
        point = self._plot.vb.mapSceneToView(position)
        inside = 0 <= point.y() < self._shape[0] and 0 <= point.x() < self._shape[1]
        if inside and self._plot.vb.sceneBoundingRect().contains(position):
            signal.emit(int(point.y()), int(point.x()))


def _short(name: str) -> str:
    name = one_line(name)
    return name if len(name) <= _LABEL_LETTERS else name[: _LABEL_LETTERS - 1] + "…"
