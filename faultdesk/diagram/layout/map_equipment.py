"""Wires equipment to buses that stand in cells of their own. Each wire gets its own tap, so nothing is searched for."""

import math
from collections.abc import Mapping
from itertools import permutations

from faultdesk.diagram.placement import Connections
from faultdesk.diagram.symbols.equipment import ROTATION_FACING
from faultdesk.graphics.geometry import DIRECTIONS, DOWN, LEFT, RIGHT, UP, Direction, heading, opposite, snap, stepped
from faultdesk.model.drawing import End, Place
from faultdesk.model.element import Element, OnePort
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.sources import Generator, Grid

TAP_PITCH = 70.0
_DROP = 70.0
_LEAST_PITCH = 30.0

_Slots = dict[tuple[str, str], tuple[float, Direction]]
"""By equipment and bus: the tap, and the way that the wire leaves."""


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
    _straighten(wired, buses, slots, connections)
    places = []
    for name, element in wired.items():
        # A wire that leaves by the tip finds it without a tap.
        tapped = [bus for bus in element.terminals if buses[bus].length and slots[name, bus][1] in (UP, DOWN)]
        ends = tuple(End(tap=slots[name, bus][0] if bus in tapped else None) for bus in element.terminals)
        ends = ends if any(end.tap is not None for end in ends) else ()
        if isinstance(element, Line):
            places.append(Place(id=name, ends=ends))
            continue
        bus = buses[element.terminals[0]]
        tap, way = slots[name, bus.id]
        if len(element.terminals) == 2 and (middle := _in_line(element, buses, slots, connections)):
            places.append(middle.model_copy(update={"ends": ends}))
            continue
        drop = _DROP + 20 * (len(element.terminals) > 1) + snap(connections.gear_length(element, 0) / 2)
        x, y = stepped((bus.x + tap, bus.y), way, drop)
        places.append(Place(id=name, x=x, y=y, rotation_deg=ROTATION_FACING[opposite(way)], ends=ends))
    return places


def _in_line(element: Element, buses: Mapping[str, Place], slots: _Slots, connections: Connections) -> Place | None:
    """Midway between its two buses, if a straight wire joins them or one of them is a dot, and its devices fit."""
    bars = [buses[bus] for bus in element.terminals]
    start, end = ((bar.x + slots[element.id, bar.id][0], bar.y) for bar in bars)
    if start[0] != end[0] and start[1] != end[1] and all(bar.length for bar in bars):
        return None
    way = heading(start, end)
    near, far = (connections.gear_length(element, k) for k in (0, 1))
    spare = abs(end[way[1] != 0] - start[way[1] != 0]) - near - far
    if spare < 2 * _DROP and near + far:
        return None
    x, y = stepped(start, way, snap(near + min(spare / 2, 100.0)))
    return Place(id=element.id, x=x, y=y, rotation_deg=ROTATION_FACING[opposite(way)])


def _straighten(
    wired: Mapping[str, Element], buses: Mapping[str, Place], slots: _Slots, connections: Connections
) -> None:
    """A branch takes the tap that lets it run straight, or the bar's tip, unless another wire is in the way."""
    for name, element in wired.items():
        for own, far in permutations(element.terminals) if len(element.terminals) == 2 else ():
            bar, other = buses[own], buses[far]
            if not bar.length:
                continue
            tap, way = other.x + slots[name, far][0] - bar.x, slots[name, own][1]
            if other.y == bar.y:
                tap, way = math.copysign(bar.length / 2, tap), RIGHT if tap > 0 else LEFT
            rivals = (slots[item, own] for item in connections.at_bus[own] if item != name and item in wired)
            if abs(tap) <= bar.length / 2 and all(to != way or abs(at - tap) >= _LEAST_PITCH for at, to in rivals):
                slots[name, own] = tap, way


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
