"""A small plot of a library's curve, or of every size of a fuse family."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from faultdesk.charts.axes import Axis
from faultdesk.charts.line_chart import ChartBand, Series, line_chart
from faultdesk.graphics.primitives import VectorImage
from faultdesk.gui.canvas.painting import paint
from faultdesk.gui.theme import colour, is_dark
from faultdesk.i18n import tr
from faultdesk.model.devices.bands import FuseFamily
from faultdesk.model.devices.kinds import Fuse, PointCurve
from faultdesk.model.study import Study
from faultdesk.protection.devices.fuses import Band, fuse_marking
from faultdesk.report.sections.protection_tables import current_heading

_MOST_BANDS = 4
_SHORTEST_S = 0.02


class CurvePreview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._entry: PointCurve | FuseFamily | None = None
        self.setMinimumSize(240, 220)

    def show_entry(self, entry: PointCurve | FuseFamily) -> None:
        self._entry = entry
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour("paper"))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._entry:
                paint(painter, _picture(self._entry, self.width(), self.height()).primitives, is_dark())


def _picture(entry: PointCurve | FuseFamily, width: float, height: float) -> VectorImage:
    time = Axis(tr("Time (s)"), log=True)
    if isinstance(entry, PointCurve):
        edges = {tr("melts") if entry.clearing_points else "": entry.points, tr("clears"): entry.clearing_points}
        arrays = {label: np.array(points) for label, points in edges.items() if points}
        series = [Series(label, points[:, 0], points[:, 1], dots=True) for label, points in arrays.items()]
        return line_chart(Axis(current_heading(entry), log=True), time, series, width=width, height=height)
    study, bands, ratings = Study(fuse_families=(entry,)), [], entry.ratings_a
    for position in sorted(set(np.linspace(0, len(ratings) - 1, _MOST_BANDS).round().astype(int).tolist())):
        fuse = Fuse(id=entry.id, branch="", bus="", curve=entry.id, rating_a=ratings[position])
        band = Band(study, fuse)
        end_a = max(band.melting[-1][0], *(amps for amps, time_s in band.clearing[:-1] if time_s > _SHORTEST_S), 0)
        lower, upper = (
            np.unique(np.minimum([amps for amps, _ in edge] + [end_a], end_a)) for edge in (band.melting, band.clearing)
        )
        bands.append(ChartBand(fuse_marking(study, fuse), lower, band.melting_s(lower), upper, band.times_s(upper)[1]))
    return line_chart(Axis(tr("Current (A)"), log=True), replace(time, low=0.01), (), bands, width=width, height=height)
