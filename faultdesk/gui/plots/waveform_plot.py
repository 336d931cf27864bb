"""A record's currents over its voltages, with the window that phasors are taken from."""

import html
from collections.abc import Mapping, Sequence

import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy

from faultdesk.gui.theme import colour
from faultdesk.gui.widgets.plain import plain_tip
from faultdesk.i18n import number, tr
from faultdesk.studies.location.recording import Channel


class _LocalAxis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [number(value) for value in values]


class WaveformPlot(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    window_dragged = Signal()

    def __init__(self, frequency_hz: float) -> None:
        super().__init__()
        self.setMinimumHeight(190)
        self.ci.setContentsMargins(2, 4, 6, 2)
        self.ci.setSpacing(2)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self._plots = {}
        for row, unit in enumerate(("A", "kV")):
            axes = {side: _LocalAxis(side) for side in ("left", "bottom")}
            self._plots[unit] = plot = self.addPlot(row, 0, axisItems=axes, enableMenu=False)
            plot.setMouseEnabled(y=False)
            plot.getAxis("left").setWidth(62)
            plot.getAxis("left").enableAutoSIPrefix(False)
            plot.setLabel("left", unit)
        self.setToolTip(plain_tip(tr("Drag the shaded window to measure elsewhere. The wheel zooms.")))
        self._plots["kV"].setXLink(self._plots["A"])
        self.region = pg.LinearRegionItem((0, 1000 / frequency_hz))
        self.region.sigRegionChangeFinished.connect(lambda _: self.window_dragged.emit())

    def show_channels(self, channels_by_unit: Mapping[str, Sequence[Channel]], name: str) -> None:
        """The voltages get room only if there are some."""
        has_voltages = bool(channels_by_unit.get("kV"))
        if has_voltages != (self._plots["kV"] in self.ci.items):
            if has_voltages:
                self.addItem(self._plots["kV"], 1, 0)
            else:
                self.removeItem(self._plots["kV"])
        self._plots["kV" if has_voltages else "A"].setLabel("bottom", html.escape(tr("Time (ms) in {name}", name=name)))
        self._plots["A"].showAxis("bottom", not has_voltages)
        self.ci.layout.setRowPreferredHeight(0, 1000)
        self.ci.layout.setRowPreferredHeight(1, 1000 if has_voltages else 0)
        self.setBackground(colour("paper"))
        for unit, plot in self._plots.items():
            plot.clear()
            for side in ("left", "bottom"):
                plot.getAxis(side).setPen(colour("muted"))
                plot.getAxis(side).setTextPen(colour("ink"))
            for phase, channel in zip("abc", channels_by_unit.get(unit, ()), strict=False):
                pen = colour(f"phase_{phase}")
                plot.plot(1000 * channel.times_s, channel.values, pen=pen, connect="finite", antialias=True)
        self._plots["A"].addItem(self.region, ignoreBounds=True)

    def show_window(self, window_s: tuple[float, float], fault_s: tuple[float, float]) -> None:
        """Zooms to the fault, which may be a few cycles in a record of many seconds."""
        self.region.blockSignals(True)
        self.region.setRegion([1000 * edge_s for edge_s in window_s])
        self.region.blockSignals(False)
        cycle_s = window_s[1] - window_s[0]
        start_s = max(fault_s[0], window_s[0] - 10 * cycle_s) - 3 * cycle_s
        end_s = min(fault_s[1], window_s[1] + 10 * cycle_s) + 3 * cycle_s
        self._plots["A"].setXRange(1000 * max(start_s, 0), 1000 * end_s, padding=0)
