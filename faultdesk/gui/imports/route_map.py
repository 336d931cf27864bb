"""Routes as they lie on the map, with the source, the gaps that were closed and what no source reaches."""

import math

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF, QTransform, QWheelEvent
from PySide6.QtWidgets import QWidget

from faultdesk.files.routes.sections import MapSections, flattened
from faultdesk.gui.theme import colour
from faultdesk.i18n import tr

_MARGIN = 30
_CLICK_REACH = 12
_MOST_NAMED = 300


class RouteMap(QWidget):
    """The wheel zooms about the pointer."""

    bus_clicked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("The map"))
        self.setToolTip(tr("Click a bus to put the source there. Turn the wheel to zoom."))
        self._sections: MapSections | None = None
        self._buses: dict[str, QPointF] = {}
        self._paths: dict[str, QPainterPath] = {}
        self._bounds, self._zoom = QRectF(), QTransform()

    def minimumSizeHint(self) -> QSize:
        return QSize(260, 200)

    def show_sections(self, sections: MapSections) -> None:
        if sections is self._sections:
            return
        self._sections = sections
        places = [*sections.places.values(), *(point for row in sections.mapped.values() for point in row.route)]
        points = (QPointF(east, -north) for east, north in flattened(places))
        self._buses = {name: next(points) for name in sections.places}
        self._paths = {"ink": QPainterPath(), "fault": QPainterPath()}
        for row, section in sections.mapped.items():
            path = self._paths["fault" if row in sections.unreached_rows else "ink"]
            path.addPolygon(QPolygonF([next(points) for _ in section.route]))
        self._bounds = self._paths["ink"].controlPointRect() | self._paths["fault"].controlPointRect()
        self.update()

    def position_of(self, bus: str) -> QPointF:
        return self._transform().map(self._buses[bus])

    def _transform(self) -> QTransform:
        room, bounds = QRectF(self.rect()).adjusted(_MARGIN, _MARGIN, -2 * _MARGIN, -1.5 * _MARGIN), self._bounds
        scale = min(room.width() / (bounds.width() or 1e-9), room.height() / (bounds.height() or 1e-9))
        shift = room.center() - bounds.center() * scale
        return QTransform(scale, 0, 0, scale, shift.x(), shift.y()) * self._zoom

    def wheelEvent(self, event: QWheelEvent) -> None:
        at, step = event.position(), 1.002 ** event.angleDelta().y()
        zoom = self._zoom * QTransform(step, 0, 0, step, at.x() * (1 - step), at.y() * (1 - step))
        if zoom.m11() < 5000:
            self._zoom = zoom if zoom.m11() > 1 else QTransform()
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        away = {bus: math.hypot(*(self.position_of(bus) - event.position()).toTuple()) for bus in self._buses}
        if away and away[nearest := min(away, key=away.__getitem__)] <= _CLICK_REACH:
            self.bus_clicked.emit(nearest)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour("paper"))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._sections:
                self._paint_network(painter, self._sections)
                self._paint_key(painter, self._sections)

    def _paint_network(self, painter: QPainter, sections: MapSections) -> None:
        transform = self._transform()
        for role, path in self._paths.items():
            painter.strokePath(transform.map(path), QPen(colour(role), 1))
        shown = {
            bus: at for bus, place in self._buses.items() if QRectF(self.rect()).contains(at := transform.map(place))
        }
        painter.setPen(QPen(colour("warning"), 1.5))
        for bus in shown.keys() & sections.gap_buses:
            painter.drawEllipse(shown[bus], 6, 6)
        named = [sections.source_bus] * (sections.source_bus in shown) + list(shown) * (len(shown) <= _MOST_NAMED)
        taken: list[QRectF] = []
        for bus in dict.fromkeys(named):
            role, size = ("ok", 5) if bus == sections.source_bus else ("muted", 2)
            painter.fillRect(QRectF(shown[bus] - QPointF(size, size), shown[bus] + QPointF(size, size)), colour(role))
            start = shown[bus] + (QPointF(-6, 20) if bus == sections.source_bus else QPointF(8, -6))
            box = QRectF(self.fontMetrics().boundingRect(bus[:24])).translated(start)
            if not any(map(box.intersects, taken)):
                taken.append(box)
                painter.setPen(colour(role))
                painter.drawText(start, bus[:24])

    def _paint_key(self, painter: QPainter, sections: MapSections) -> None:
        entries = [
            ("ok", "■ " + tr("Source"), True),
            ("warning", "○ " + tr("Gap closed"), sections.gap_buses),
            ("fault", "— " + tr("No supply"), sections.unreached_rows),
        ]
        room = QRectF(self.rect()).adjusted(8, self.height() - self.fontMetrics().height() - 8, 0, 0)
        painter.fillRect(room.adjusted(-8, 0, 0, 0), colour("paper"))
        for role, text, is_used in entries:
            if is_used:
                painter.setPen(colour(role))
                painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)
                room.adjust(self.fontMetrics().horizontalAdvance(text) + 16, 0, 0, 0)
