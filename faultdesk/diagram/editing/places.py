"""Reading and writing places, and the geometry of a busbar."""

from collections.abc import Iterable

from faultdesk.graphics.geometry import Point, snap
from faultdesk.model.drawing import NO_DRAWING, Drawing, Place
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.branches import Coupling, Line
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.study import Study


def drawing_of(study: Study) -> Drawing:
    return study.drawing or NO_DRAWING


def place_of(study: Study, element_id: str) -> Place:
    return drawing_of(study).place_of.get(element_id) or Place(id=element_id)


def with_places(study: Study, places: Iterable[Place]) -> Study:
    return study.replace(drawing=drawing_of(study).with_places(places))


def is_mounted(element: Element | None) -> bool:
    """Whether it sits on the end of a branch."""
    return isinstance(element, Device) or (isinstance(element, Switch) and bool(element.branch))


def has_position(element: Element | None) -> bool:
    """Buses and symbols do. The rest follow what they join."""
    return element is not None and not is_mounted(element) and not isinstance(element, Line | Coupling)


def is_upright(bus: Place) -> bool:
    return bus.rotation_deg % 180 == 90


def along(bus: Place, point: Point) -> float:
    """How far the point lies from the bar's centre, rightwards or downwards."""
    return point[1] - bus.y if is_upright(bus) else point[0] - bus.x


def across(bus: Place, point: Point) -> float:
    """How far the point lies below a level bar, or right of an upright one."""
    return point[0] - bus.x if is_upright(bus) else point[1] - bus.y


def point_by(bus: Place, tap: float, away: float = 0.0) -> Point:
    return (bus.x + away, bus.y + tap) if is_upright(bus) else (bus.x + tap, bus.y + away)


def bar_ends(bus: Place) -> tuple[Point, Point]:
    return point_by(bus, -bus.length / 2), point_by(bus, bus.length / 2)


def nearest_on_bar(bus: Place, point: Point, on_grid: bool = False) -> Point:
    tap = along(bus, (snap(point[0]), snap(point[1])) if on_grid else point)
    return point_by(bus, min(max(tap, -bus.length / 2), bus.length / 2))


def with_tap(place: Place, index: int, tap: float | None) -> Place:
    return place.with_end(index, place.end(index).model_copy(update={"tap": tap, "loose": None}))


def with_via(place: Place, index: int, via: Iterable[Point]) -> Place:
    return place.with_end(index, place.end(index).model_copy(update={"via": tuple(via)}))
