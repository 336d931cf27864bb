"""Stretching a busbar while its connections stay where they are."""

from collections.abc import Iterable

from faultdesk.diagram.editing.places import along, place_of, point_by, with_places, with_tap
from faultdesk.graphics.geometry import GRID, Point
from faultdesk.model.study import Study


def stretch(study: Study, attached: Iterable[str], bus_id: str, start: float, end: float) -> Study:
    """Make the bar run between two distances from its present centre."""
    bus = place_of(study, bus_id)
    middle, length = (start + end) / 2, abs(end - start)
    x, y = point_by(bus, middle)
    places = [bus.model_copy(update={"x": x, "y": y, "length": length})]
    for name in attached:
        place, index = place_of(study, name), study.elements[name].terminals.index(bus_id)
        if (tap := place.end(index).tap) is not None:
            places.append(with_tap(place, index, min(max(tap - middle, -length / 2), length / 2)))
    return with_places(study, places)


def drag_end(study: Study, attached: Iterable[str], bus_id: str, side: int, point: Point) -> Study:
    """Take the bar's start (`side` -1) or its end (1) to `point`. It shrinks no further than a dot."""
    bus = place_of(study, bus_id)
    fixed = -side * bus.length / 2
    return stretch(study, attached, bus_id, fixed, fixed + side * max(side * (along(bus, point) - fixed), 0))


def reach_to(study: Study, attached: Iterable[str], bus_id: str, point: Point) -> Study:
    """Lengthen the bar, if need be, until it passes `point`. A dot stays a dot."""
    bus = place_of(study, bus_id)
    tap, half = along(bus, point), bus.length / 2
    if abs(tap) <= half or not half:
        return study
    return stretch(study, attached, bus_id, min(-half, tap - 2 * GRID), max(half, tap + 2 * GRID))
