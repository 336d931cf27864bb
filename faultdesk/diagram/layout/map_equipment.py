"""Wires equipment to buses that stand in cells of their own. Each wire gets its own tap, so nothing is searched for."""

from collections.abc import Mapping

from faultdesk.diagram.placement import Connections
from faultdesk.diagram.symbols.equipment import ROTATION_FACING
from faultdesk.graphics.geometry import DIRECTIONS, DOWN, UP, Direction, opposite, snap, stepped
from faultdesk.model.drawing import End, Place
from faultdesk.model.element import Element, OnePort
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.sources import Generator, Grid

TAP_PITCH = 70.0
_DROP = 70.0


def equipment_places(connections: Connections, buses: Mapping[str, Place]) -> list[Place]:
    """For all equipment whose terminals are different buses among `buses`."""
    wired = {
        name: element
        for name, element in connections.elements.items()
        if (at := element.terminals) and len(set(at)) == len(at) and all(bus in buses for bus in at)
    }
    slots = {
        (name, bus): slot
        for bus, place in buses.items()
        for name, slot in _slots(
            place, [wired[name] for name in connections.at_bus.get(bus, ()) if name in wired], buses
        )
    }
    places = []
    for name, element in wired.items():
        ends = tuple(End(tap=slots[name, bus][0] if buses[bus].length else None) for bus in element.terminals)
        ends = ends if any(end.tap is not None for end in ends) else ()
        if isinstance(element, Line):
            places.append(Place(id=name, ends=ends))
            continue
        bus = buses[element.terminals[0]]
        tap, way = slots[name, bus.id]
        drop = _DROP + 20 * (len(element.terminals) > 1) + snap(connections.gear_length(element, 0) / 2)
        x, y = stepped((bus.x + tap, bus.y), way, drop)
        places.append(Place(id=name, x=x, y=y, rotation_deg=ROTATION_FACING[opposite(way)], ends=ends))
    return places


def _slots(bus: Place, wired: list[Element], buses: Mapping[str, Place]) -> list[tuple[str, tuple[float, Direction]]]:
    """Each wire's tap and the way that it leaves, in the order of where they are going."""
    aims = {
        element.id: (other.x - bus.x, other.y - bus.y)
        for element in wired
        for other in (buses[name] for name in element.terminals[::-1] if name != bus.id)
    }
    if not bus.length:
        pulls = [(x / (abs(x) + abs(y)), y / (abs(x) + abs(y))) for x, y in aims.values()]
        ways = sorted(DIRECTIONS, key=lambda way: sum([max(0, x * way[0] + y * way[1]) for x, y in pulls]))
        wired = sorted(wired, key=lambda element: not isinstance(element, OnePort))
        return [(element.id, (0.0, way)) for element, way in zip(wired, ways, strict=False)]
    wired = sorted(wired, key=lambda element: aims.get(element.id, (0, 0))[0])
    first = snap(-TAP_PITCH * (len(wired) - 1) / 2)
    rises = {item.id for item in wired if isinstance(item, Grid | Generator) or aims.get(item.id, (0, 0))[1] < 0}
    return [(item.id, (first + k * TAP_PITCH, UP if item.id in rises else DOWN)) for k, item in enumerate(wired)]
