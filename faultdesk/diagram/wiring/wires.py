"""Routes each element's wires when first asked, and seats its switches and devices on them."""

import math
from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import NamedTuple

from faultdesk.diagram.placement import Placement, is_upright
from faultdesk.diagram.symbols.switchgear import GEAR_REACH, LEAD, LENGTHS, gear_kind
from faultdesk.diagram.wiring.junction_exits import dot_exits
from faultdesk.diagram.wiring.obstacles import Obstacles, crossed, runs_of, shared
from faultdesk.diagram.wiring.routing import SHORTEST_LEAD, Port, Route, find_route
from faultdesk.graphics.geometry import (
    DIRECTIONS,
    DOWN,
    GRID,
    LEFT,
    RIGHT,
    UP,
    Box,
    Direction,
    Point,
    distance,
    grown,
    heading,
    opposite,
    part_of,
    path_length,
    stepped,
    straightened,
)  # fmt: skip
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line

_CLEAR_OF_DOT = 40.0
"""On a level wire, so that the labels of the upright ones have room."""
_MOST_TRIES, _FEW_TRIES = 20, 3
_MOST_NEIGHBOURS = 60
"""Among more wires than this, a shared stretch is left as it is: the search would cost more than it gains."""


class Seat(NamedTuple):
    """The part of a wire that a switch or device takes, as lengths from the bus."""

    gear: Element
    start: float
    end: float


class Wiring:
    """Routes wires and keeps them. With `rough` it tries few detours and lets wires overlap, which is quicker."""

    def __init__(self, placement: Placement, rough: bool = False) -> None:
        self._placement, self._rough = placement, rough
        self._first: dict[str, tuple[Route, ...]] = {}
        self._final: dict[str, tuple[Route, ...]] = {}
        self._exits: dict[str, dict[tuple[str, int], Direction]] = {}

    def forget(self, names: Iterable[str]) -> None:
        self._exits.clear()
        for name in names:
            self._first.pop(name, None)
            self._final.pop(name, None)

    def routed(self) -> set[str]:
        return set(self._first)

    def routes(self, element: Element) -> tuple[Route, ...]:
        """One for each terminal, from its bus."""
        if (routes := self._final.get(element.id)) is None:
            stops = self._placement.stops(element) if self._rough else []
            if stops and all(self._is_laid(element, wire) for wire in stops):
                routes = tuple(straightened(wire) if len(wire) > 2 else tuple(wire) for wire in stops)
            else:
                routes = self._apart_from_others(element)
                self._file_detours(element.id, routes)
            if isinstance(element, Line):
                routes = routes[0], routes[0][::-1]
            self._final[element.id] = routes
        return routes

    def seats(self, element: Element, terminal: int) -> list[Seat]:
        connections = self._placement.connections
        if not (gear := connections.gear_at(element, terminal)):
            return []
        route = self.routes(element)[terminal]
        needed, room = connections.gear_length(element, terminal), max(path_length(route), 1.0)
        if isinstance(element, Line):
            room *= needed / (needed + connections.gear_length(element, 1 - terminal))
        scale = min(1.0, room / needed)
        corners = list(accumulate(distance(a, b) for a, b in pairwise(route[:-1])))
        seats, start, spare = [], LEAD * scale, room - needed * scale
        dot = self._placement.bus_place(element.terminals[terminal])
        if dot and not dot.length and route[0][1] == route[1][1] and spare >= 3 * _CLEAR_OF_DOT:
            start, spare = start + _CLEAR_OF_DOT, spare - _CLEAR_OF_DOT
        for item in gear:
            length = LENGTHS[gear_kind(item)] * scale
            for corner in corners:
                if start < corner < start + length and (shift := corner + LEAD - start) <= spare:
                    start, spare = start + shift, spare - shift
            seats.append(Seat(item, start, start + length))
            start += length
        return seats

    def _first_routes(self, element: Element) -> tuple[Route, ...]:
        """Round the symbols, but blind to other wires, so that no route depends on the order of asking."""
        if (routes := self._first.get(element.id)) is None:
            routes = self._first[element.id] = self._route(element, [], [], 0)
        return routes

    def _apart_from_others(self, element: Element) -> tuple[Route, ...]:
        """Where two first routes share a stretch, the one with more bends moves aside. Devices are avoided too."""
        routes = self._first_routes(element)
        rank = self._rank(element)
        if not rank[0] or self._rough:
            return routes
        near = {name for box in runs_of(routes) for name in self._placement.reaches.names_in(grown(box, GEAR_REACH))}
        if len(near) > _MOST_NEIGHBOURS:
            return routes
        others = [self._placement.elements[name] for name in sorted(near) if name != element.id]
        runs = {other.id: runs_of(self._first_routes(other)) for other in others}
        own = runs_of(routes)
        rivals = [other for other in others if shared(own, runs[other.id]) and self._rank(other) < rank]
        gear = [box for other in others for box in self._gear_boxes(other)]
        if not rivals and not crossed(own, gear):
            return routes
        return self._route(element, [run for boxes in runs.values() for run in boxes], gear, max(len(rivals) - 1, 0))

    def _gear_boxes(self, element: Element) -> list[Box]:
        """About where its devices stand, with their control boxes to the left or above."""
        boxes, routes = [], self._first_routes(element)
        for terminal, route in enumerate((routes[0], routes[0][::-1]) if isinstance(element, Line) else routes):
            if length := self._placement.connections.gear_length(element, terminal):
                for left, top, right, bottom in runs_of([part_of(route, GRID, length)]):
                    upright = left == right
                    boxes.append(
                        (left - 38, top, right + 8, bottom) if upright else (left, top - 34, right, bottom + 8)
                    )
        return boxes

    def _rank(self, element: Element) -> tuple[int, str]:
        bends = sum(len(route) - 2 for route in self._first_routes(element))
        return max(0, bends - sum(len(end.via) for end in self._placement.places[element.id].ends)), element.id

    def _file_detours(self, name: str, routes: tuple[Route, ...]) -> None:
        filed = self._placement.reaches.boxes.get(name, ())
        outside = [
            run
            for run in runs_of(routes)
            if not any(box[0] <= run[0] and box[1] <= run[1] and run[2] <= box[2] and run[3] <= box[3] for box in filed)
        ]
        if outside:
            self._placement.reaches.put(name, [*filed, *outside])

    def _route(self, element: Element, wires: list[Box], gear: list[Box], skip: int) -> tuple[Route, ...]:
        routes = []
        for terminal, stops in enumerate(self._placement.stops(element)):
            first = self._bus_port(element, terminal, stops[0])
            if isinstance(element, Line):
                last, last_owner = self._bus_port(element, 1, stops[-1]), element.to_bus
            else:
                way = self._placement.symbol(element).pins[terminal][1]
                last, last_owner = Port(stops[-1], (way,), GRID), element.id
                if len(stops) == 2 and (tip := self._tip_facing(element.terminals[terminal], last)):
                    first = Port(tip, (opposite(way),), first.lead)
            owners = [element.terminals[terminal], *[""] * (len(stops) - 2), last_owner]
            points: list[Point] = []
            for leg, stop in enumerate(stops[1:]):
                end = last if leg == len(stops) - 2 else Port(stop, DIRECTIONS)
                obstacles = Obstacles(
                    self._placement.bodies, (first.point, end.point), owners[leg : leg + 2], wires, gear
                )
                points += find_route(first, end, obstacles.hit_by, skip, _FEW_TRIES if self._rough else _MOST_TRIES)
                back = heading(points[-1], points[-2]) if points[-1] != points[-2] else None
                first = Port(stop, tuple(way for way in DIRECTIONS if way != back))
            routes.append(straightened(points))
            wires += runs_of(routes[-1:])
        return tuple(routes)

    def _is_laid(self, element: Element, stops: list[Point]) -> bool:
        """Whether the stops already make a square wire that is upright at both ends, as in a mesh's layout."""
        places = map(self._placement.bus_place, element.terminals)
        return (
            stops[0][0] == stops[1][0]
            and stops[-1][0] == stops[-2][0]
            and all((a[0] == b[0]) != (a[1] == b[1]) for a, b in pairwise(stops))
            and all(bar and bar.length and not bar.rotation_deg for bar in places)
            and self._placement.places[element.id].rotation_deg in (0, 180)
        )

    def _tip_facing(self, bus: str, pin: Port) -> Point | None:
        """A symbol in line with a bar is wired from the bar's tip, since a wire from its side would have to loop."""
        bar = self._placement.bus_place(bus)
        if bar is None or not bar.length or (pin.point[0] != bar.x if is_upright(bar) else pin.point[1] != bar.y):
            return None
        centre = bar.x, bar.y
        if distance(centre, pin.point) <= bar.length / 2 or heading(pin.point, centre) != pin.ways[0]:
            return None
        return stepped(centre, opposite(pin.ways[0]), bar.length / 2)

    def _bus_port(self, element: Element, terminal: int, point: Point) -> Port:
        bus = element.terminals[terminal]
        gear_length = self._placement.connections.gear_length(element, terminal)
        lead = math.ceil(gear_length / GRID) * GRID + SHORTEST_LEAD
        if (bar := self._placement.bus_place(bus)) is None:
            return Port(point, DIRECTIONS, gear_length and lead)
        if bar.length:
            return Port(point, (RIGHT, LEFT) if is_upright(bar) else (DOWN, UP), lead)
        if bus not in self._exits:
            self._exits[bus] = dot_exits(self._placement, bus)
        return Port(point, (self._exits[bus][element.id, terminal],), lead)
