"""Where a place on a line lies on the map."""

from dataclasses import dataclass

from faultdesk.model.equipment.branches import Line
from faultdesk.model.route import Coordinates, LonLat, coordinates_at
from faultdesk.model.study import Study


@dataclass(frozen=True)
class MapPlace:
    coordinates: Coordinates
    is_on_straight_line: bool
    """Only the line's two ends are known."""


class StudyMap:
    def __init__(self, study: Study) -> None:
        self._buses: dict[str, LonLat] = {}
        for line in study.lines:
            if route := line.route_lon_lat:
                self._buses |= {line.from_bus: route[0], line.to_bus: route[-1]}

    def place(self, line: Line, percent: float) -> MapPlace | None:
        """A line without a route runs straight between its buses, if other lines' routes show where both are."""
        route = line.route_lon_lat or tuple(self._buses[bus] for bus in line.terminals if bus in self._buses)
        coordinates = coordinates_at(route, percent) if len(route) > 1 else None
        return MapPlace(coordinates, len(route) == 2) if coordinates else None
