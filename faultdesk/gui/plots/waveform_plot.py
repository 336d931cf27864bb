"""A record's currents over its voltages, with the window that phasors are taken from."""

import html
from collections.abc import Mapping, Sequence

import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy

from faultdesk.gui.theme import colour
from faultdesk.i18n import number, tr
from faultdesk.studies.location.waveform import Channel


class _LocalAxis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [number(value) for value in values]


class WaveformPlot(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    window_dragged = Signal()

    def __init__(self, frequency_hz: float) -> None:
        super().__init__()
        self.setMinimumHeight(190)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self._plots = {}
        for row, unit in enumerate(("A", "kV")):
            axes = {side: _LocalAxis(side) for side in ("left", "bottom")}
            self._plots[unit] = plot = self.addPlot(row, 0, axisItems=axes, enableMenu=False)
            plot.setMouseEnabled(y=False)
            plot.getAxis("left").setWidth(62)
            plot.getAxis("left").enableAutoSIPrefix(False)
            plot.setLabel("left", unit)
        self._plots["A"].hideAxis("bottom")
        self._plots["kV"].setXLink(self._plots["A"])
        self._plots["kV"].setLabel("bottom", html.escape(tr("Time (ms). Drag the shaded window to measure elsewhere.")))
        self.region = pg.LinearRegionItem((0, 1000 / frequency_hz))
        self.region.sigRegionChangeFinished.connect(lambda _: self.window_dragged.emit())

    def show_channels(self, channels_by_unit: Mapping[str, Sequence[Channel]]) -> None:
        self.setBackground(colour("paper"))
        for unit, plot in self._plots.items():
            plot.clear()
            for side in ("left", "bottom"):
                plot.getAxis(side).setPen(colour("muted"))
                plot.getAxis(side).setTextPen(colour("ink"))
            for phase, channel in zip("abc", channels_by_unit[unit], strict=False):
                pen = colour(f"phase_{phase}")
                plot.plot(1000 * channel.times_s, channel.values, pen=pen, connect="finite", antialias=True)
        self._plots["A"].addItem(self.region, ignoreBounds=True)
