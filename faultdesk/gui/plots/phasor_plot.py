"""Three phasors on a dial, with their values beneath."""

import cmath
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QWidget

from faultdesk.graphics.display_options import format_angle, format_size
from faultdesk.gui.theme import colour
from faultdesk.gui.widgets.elided_label import ElidedLabel
from faultdesk.gui.widgets.plain import plain_label

_ROLES = ("phase_a", "phase_b", "phase_c")
_HEAD_LENGTH, _HEAD_SPREAD_RAD = 0.11, 0.35
_NAME_GAP = 0.17
_NAME_CLEARANCE = 0.24
_REACH = 1.3


def _dial() -> np.ndarray:
    """Two rings and a spoke every 30°, as one broken line."""
    ring = np.exp(1j * np.linspace(0, 2 * np.pi, 97))
    spokes = [[-turn, turn, np.nan] for turn in np.exp(1j * np.radians(np.arange(0, 180, 30)))]
    return np.concatenate([ring, [np.nan], ring / 2, [np.nan], *spokes])


def _arrow(tip: complex) -> np.ndarray:
    back = -tip / abs(tip) * min(_HEAD_LENGTH, abs(tip))
    barbs = [tip + back * cmath.rect(1, side * _HEAD_SPREAD_RAD) for side in (1, -1)]
    return np.array([0, tip, barbs[0], barbs[1], tip])


class PhasorPlot(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.tips: list[complex] = []
        """As drawn, where the outer ring is 1."""
        self.title = ElidedLabel(Qt.AlignmentFlag.AlignHCenter)
        self.readings = [plain_label() for _ in _ROLES]
        self._view = pg.GraphicsView()
        self._view.setMinimumSize(110, 110)
        box = pg.ViewBox(lockAspect=True, enableMouse=False, enableMenu=False)
        self._view.setCentralItem(box)
        self._rings = pg.PlotCurveItem(_dial().real, _dial().imag, connect="finite", antialias=True)
        self.arrows = [pg.PlotCurveItem(antialias=True) for _ in _ROLES]
        self._names = [pg.TextItem(anchor=(0.5, 0.5)) for _ in _ROLES]
        for item in (self._rings, *self.arrows, *self._names):
            box.addItem(item, ignoreBounds=True)
        box.setRange(xRange=(-_REACH, _REACH), yRange=(-_REACH, _REACH), padding=0)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 3, 4, 3)
        grid.setSpacing(0)
        grid.addWidget(self.title, 0, 0, 1, 3)
        grid.addWidget(self._view, 1, 0, 1, 3)
        grid.setRowStretch(1, 1)
        for row, reading in enumerate(self.readings, start=2):
            grid.addWidget(reading, row, 1)
        for column in (0, 2):
            grid.setColumnStretch(column, 1)

    def show_phasors(self, title: str, names: Sequence[str], values: Sequence[complex], unit: str) -> None:
        """A value that is NaN is of a phase that the place lacks, and is left out."""
        for reading, value in zip(self.readings, values, strict=True):
            reading.setVisible(not cmath.isnan(value))
        values = [0j if cmath.isnan(value) else value for value in values]
        self.title.show_text(title, "ink")
        self._view.setBackground(colour("paper"))
        self._rings.setPen(pg.mkPen(colour("grid")))
        sizes = [format_size(abs(value), unit) for value in values]
        largest = max(map(abs, values))
        self.tips = [0j if size == "0" else complex(value / largest) for value, size in zip(values, sizes, strict=True)]
        name_spots: list[complex] = []
        for k, (name, tip) in enumerate(zip(names, self.tips, strict=True)):
            ink, shaft = colour(_ROLES[k]), _arrow(tip) if tip else np.zeros(0, complex)
            self.arrows[k].setData(shaft.real, shaft.imag, pen=pg.mkPen(ink, width=2))
            self._names[k].setText(name if tip else "", ink)
            if tip:
                name_spots.append(_clear_spot(tip, name_spots))
                self._names[k].setPos(name_spots[-1].real, name_spots[-1].imag)
            palette = QPalette()
            palette.setColor(QPalette.ColorRole.Text, ink)
            palette.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole.Text, colour("dead"))
            self.readings[k].setEnabled(True)
            self.readings[k].setPalette(palette)
            self.readings[k].setText(f"{name} = {sizes[k]} {unit}" + (f" ∠ {format_angle(values[k])}°" if tip else ""))

    def fade(self) -> None:
        """Grey what is shown, until the next phasors."""
        for arrow, name, reading in zip(self.arrows, self._names, self.readings, strict=True):
            arrow.setPen(pg.mkPen(colour("dead"), width=2))
            name.setColor(colour("dead"))
            reading.setEnabled(False)


def _clear_spot(tip: complex, taken: Sequence[complex]) -> complex:
    """Beyond the tip, or to its side where phasors coincide, as I0, I1 and I2 of an earth fault do."""
    along = tip / abs(tip)
    spots = [tip + along * (_NAME_GAP + 1j * _NAME_CLEARANCE * step) for step in (0, 1.1, -1.1, 2.2)]
    return next((spot for spot in spots if all(abs(spot - other) >= _NAME_CLEARANCE for other in taken)), spots[0])
