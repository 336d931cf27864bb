"""Turns an element into its shape: its symbol and wires, in the colours of their state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from faultdesk.diagram.phase_marks import conductor_strokes
from faultdesk.diagram.placement import BAR_HALF_WIDTH, DOT_RADIUS, Placement, bar_point, bus_box, carriers
from faultdesk.diagram.shapes import ElementShape
from faultdesk.diagram.symbols.equipment import ROTATION_FACING
from faultdesk.diagram.symbols.glyphs import THIN, coloured, letter
from faultdesk.diagram.symbols.switchgear import LENGTHS, gear_kind, gear_shapes, relay_letters
from faultdesk.diagram.wiring.routing import Route
from faultdesk.diagram.wiring.wires import Seat, Wiring
from faultdesk.graphics.geometry import (
    Box,
    Point,
    box_round,
    distance,
    grown,
    length_to,
    opposite,
    part_of,
    path_length,
    point_along,
    segment_box,
    straightened,
    union,
)  # fmt: skip
from faultdesk.graphics.palette import level_colour
from faultdesk.graphics.primitives import WIRE_WIDTH, Circle, Path, Primitive, extent, moved
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Coupling, Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.switching import is_closed

WIRE_MARGIN = 4.0
"""Room beside a wire for its arrows."""
_OUT_OF_SERVICE_DASH = (5.0, 4.0)


@dataclass
class ElementState:
    """What is live, what is open, and the overlays' colours."""

    live: set[str]
    switching: Mapping[str, bool] = field(default_factory=dict)
    colours: Sequence[Mapping[str, str | None]] = ()


class ShapeBuilder:
    def __init__(self, placement: Placement, wiring: Wiring, state: ElementState) -> None:
        self._placement, self._wiring, self._state = placement, wiring, state

    def shape_of(self, element: Element) -> ElementShape:
        if isinstance(element, Bus):
            return self._bus(element)
        if self._placement.connections.is_mounted(element):
            return self._coupling(element) if isinstance(element, Coupling) else self._gear(element)
        return self._equipment(element)

    def colour(self, name: str, bus: str, live: bool | None = None) -> str:
        """Of the part of an element that is at this bus's voltage."""
        for colours in self._state.colours:
            if colour := colours.get(name):
                return colour
        level = self._placement.elements.get(bus)
        if not (name in self._state.live if live is None else live) or not isinstance(level, Bus):
            return "dead"
        return level_colour(level.kv)

    def _bus(self, bus: Bus) -> ElementShape:
        place, colour = self._placement.places[bus.id], self.colour(bus.id, bus.id)
        if place.length:
            tips = bar_point(place, -place.length), bar_point(place, place.length)
            shape: Primitive = Path(tips, colour, 2 * BAR_HALF_WIDTH)
        else:
            shape = Circle(place.x, place.y, DOT_RADIUS, "", 0, colour)
        box = bus_box(place)
        return ElementShape((shape,), box, (place.x, place.y), box, (), (box,))

    def _end_colours(self, element: Element, terminal: int, seats: list[Seat]) -> list[str]:
        """Of the wire before each seat and after the last. An open device parts the bus from the rest."""
        bus = element.terminals[terminal]
        level = bus if bus in self._placement.elements else max(element.terminals)
        closed = [is_closed(seat.gear, self._state.switching) for seat in seats]
        own_live = element.id in self._state.live
        joined = own_live or isinstance(element, Switch) or is_closed(element, self._state.switching)
        fed = joined and bus in self._state.live
        return [
            self.colour(element.id, level, (fed and all(closed[:k])) or (own_live and all(closed[k:])))
            for k in range(len(seats) + 1)
        ]

    def _equipment(self, element: Element) -> ElementShape:
        place, closed = self._placement.places[element.id], is_closed(element, self._state.switching)
        routes = self._wiring.routes(element) if element.terminals else ()
        dash = () if closed or isinstance(element, Switch) else _OUT_OF_SERVICE_DASH
        shapes: list[Primitive] = []
        rests = []
        for terminal, route in enumerate(routes):
            seats = self._wiring.seats(element, terminal)
            colours = self._end_colours(element, terminal, seats)
            start = 0.0
            for seat, colour in zip(seats, colours, strict=False):
                if seat.start > start:
                    shapes.append(Path(part_of(route, start, seat.start), colour, dash=dash))
                start = seat.end
            rests.append((start, colours[-1]))
        solids = [
            segment_box(a, b, WIRE_MARGIN)
            for route in routes[: 1 if isinstance(element, Line) else None]
            for a, b in pairwise(route)
        ]
        body = None
        if isinstance(element, Line):
            length = path_length(routes[0])
            shapes.append(Path(part_of(routes[0], rests[0][0], length - rests[1][0]), rests[0][1], dash=dash))
            centre = point_along(routes[0], length / 2)[0]
            if element.phases != "abc":
                shapes += conductor_strokes(routes[0], len(element.phases), rests[0][1])
        else:
            for route, (start, colour) in zip(routes, rests, strict=True):
                shapes.append(Path(part_of(route, start, path_length(route)), colour, dash=dash))
            sides = tuple(colour for _, colour in rests)
            symbol = self._placement.symbol(element, (*sides, *(sides[:1] or ("dead",)) * 3)[:3], closed)
            shapes += moved(symbol.shapes, place.x, place.y)
            parts = [(place.x + a, place.y + b, place.x + c, place.y + d) for a, b, c, d in symbol.parts]
            centre, body = (place.x, place.y), parts[0]
            solids += parts
        shapes += self._joints(element, routes)
        return ElementShape(tuple(shapes), union(solids), centre, body, routes, tuple(solids))

    def _joints(self, element: Element, routes: tuple[Route, ...]) -> list[Primitive]:
        """A dot where a wire joins a bar, so that a crossing cannot pass for one, and a ring at a loose end."""
        joints: list[Primitive] = []
        for bus, route in zip(element.terminals, routes, strict=True):
            if (bar := self._placement.bus_place(bus)) is None:
                joints.append(Circle(*route[0], 3.2, "warning", WIRE_WIDTH, "paper"))
            elif bar.length:
                joints.append(Circle(*route[0], 3.8, "", 0, self.colour(bus, bus)))
        return joints

    def _gear(self, gear: Element) -> ElementShape:
        carrier = self._placement.elements[carriers(gear)[0]]
        terminal = carrier.terminals.index(gear.branch_end[1])
        seats = self._wiring.seats(carrier, terminal)
        position = [seat.gear.id for seat in seats].index(gear.id)
        _, start, end = seats[position]
        sides = self._end_colours(carrier, terminal, seats)[position : position + 2]
        own = next(filter(None, (colours.get(gear.id) for colours in self._state.colours)), None)
        (x, y), way = point_along(self._wiring.routes(carrier)[terminal], (start + end) / 2)
        kind, closed = gear_kind(gear), is_closed(gear, self._state.switching)
        rotation_deg, letters = ROTATION_FACING[opposite(way)], relay_letters(gear)
        shapes, box = _coloured_gear(kind, closed, rotation_deg, own or sides[0], own or sides[1], letters)
        scale = (end - start) / LENGTHS[kind]
        body = x + box[0] * scale, y + box[1] * scale, x + box[2] * scale, y + box[3] * scale
        return ElementShape(tuple(moved(shapes, x, y, scale)), body, (x, y), grown(body, -0.8), (), (body,))

    def _coupling(self, coupling: Coupling) -> ElementShape:
        first, second = (self._wiring.routes(self._placement.elements[name])[0] for name in carriers(coupling))
        a, b = _facing_points(first, second)
        link = straightened((a, (b[0], a[1]), b))
        length = path_length(link)
        x, y = point_along(link, length / 2)[0]
        in_use = is_closed(coupling, self._state.switching) and all(
            name in self._state.live for name in carriers(coupling)
        )
        colour = "muted" if in_use else "dead"
        halves = (0.0, length / 2 - 8), (length / 2 + 8, length)
        shapes: list[Primitive] = [
            Path(part_of(link, *half), colour, THIN, dash=(3, 2.5)) for half in halves if length > 16
        ]
        shapes += [Circle(*end, 3, colour, THIN) for end in (a, b)]
        shapes += [Circle(x, y, 8, colour, THIN, "paper"), letter(x, y, "M", colour, 9)]
        body = box_round([(x, y)], 9)
        solids = (body, *(segment_box(p, q, 3) for p, q in pairwise(link)))
        return ElementShape(tuple(shapes), union(solids), (x, y), body, (), solids)


@lru_cache(maxsize=1024)
def _coloured_gear(
    kind: str, closed: bool, rotation_deg: int, near: str, far: str, letters: str
) -> tuple[tuple[Primitive, ...], Box]:
    # One box for both states, so that labels stay put when it is switched.
    box = extent([*gear_shapes(kind, True, rotation_deg, letters), *gear_shapes(kind, False, rotation_deg, letters)])
    return coloured(gear_shapes(kind, closed, rotation_deg, letters), (near, far)), box


def _facing_points(first: Route, second: Route) -> tuple[Point, Point]:
    """Where two lines pass closest, away from their ends and from the middle, where their names stand."""
    pairs = []
    for share in (0.65, 0.35, 0.5):
        a = point_along(first, share * path_length(first))[0]
        pairs.append((a, point_along(second, length_to(second, a))[0]))
    return min(pairs, key=lambda pair: round(distance(*pair)))
