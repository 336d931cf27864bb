"""Finds a place for one piece of equipment among buses that already have theirs."""

from collections.abc import Iterator

from faultdesk.diagram.layout.free_space import FreeSpace, rings
from faultdesk.diagram.placement import Placement, bar_point, is_upright, tap_towards
from faultdesk.diagram.symbols.equipment import ROTATION_FACING, symbol_of
from faultdesk.graphics.geometry import (
    DOWN,
    GRID,
    LEFT,
    RIGHT,
    UP,
    Direction,
    Point,
    box_round,
    grown,
    heading,
    opposite,
    segment_box,
    snap,
    stepped,
)  # fmt: skip
from faultdesk.model.drawing import End, Place
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.sources import Generator, Grid

_DROP = 70.0
_STEP = 40.0
_MOST_RINGS = 12
_MOST_TAPS_TRIED = 16


class SingleItems:
    def __init__(self, placement: Placement, space: FreeSpace) -> None:
        self._placement, self._space = placement, space

    def place(self, element: Element) -> Place | None:
        """None if it meets no bus, or all the paper nearby is taken."""
        bars = [self._placement.bus_place(bus) for bus in element.terminals]
        wired = [bar for bar in bars if bar]
        if not wired:
            return None
        if len(wired) == 1:
            return self._hanging(element, wired[0]) or self._anywhere(element, bars, (wired[0].x, wired[0].y + _DROP))
        if len(bars) == 2 and wired[0] is not wired[1] and (straight := self._straight(element, *wired)):
            return straight
        middle = sum(bar.x for bar in wired) / len(wired), sum(bar.y for bar in wired) / len(wired)
        if isinstance(element, Line):
            return self._line(element, *wired)
        return self._anywhere(element, bars, middle)

    def wired_at(self, element: Element, spot: Point) -> Place:
        """At that spot, turned towards its first bus."""
        bars = [self._placement.bus_place(bus) for bus in element.terminals]
        ends = [self._end(bar, spot) for bar in bars]
        if isinstance(element, Line) and any(bars):
            ends = [end if bar else End(loose=spot) for bar, end in zip(bars, ends, strict=True)]
        way = UP
        if bars and (first := bars[0]) and not isinstance(element, Line):
            start = bar_point(first, ends[0].tap or 0.0)
            way = min(
                self._ways(first, DOWN), key=lambda way: way[0] * (spot[0] - start[0]) + way[1] * (spot[1] - start[1])
            )
        ends = ends if any(end.tap is not None or end.loose for end in ends) else []
        return Place(id=element.id, x=spot[0], y=spot[1], rotation_deg=ROTATION_FACING[way], ends=tuple(ends))

    def _end(self, bar: Place | None, aim: Point) -> End:
        return End(tap=self._space.taps(bar, aim)[0]) if bar and bar.length else End()

    def _ways(self, bar: Place, wish: Direction) -> list[Direction]:
        ways = [wish, RIGHT, LEFT, opposite(wish)]
        return [way for way in ways if bool(way[0]) == is_upright(bar)] if bar.length else ways

    def _hanging(self, element: Element, bar: Place) -> Place | None:
        terminal = element.terminals.index(bar.id)
        reach = _DROP + snap(self._placement.connections.gear_length(element, terminal))
        ways = self._ways(bar, UP if isinstance(element, Grid | Generator) else DOWN)
        if not bar.length:
            others = [(other.x - bar.x, other.y - bar.y) for other in self._neighbours(bar)]
            ways.sort(
                key=lambda way: sum(max(0, (x * way[0] + y * way[1]) / (abs(x) + abs(y) or 1)) for x, y in others)
            )
        taps = self._space.taps(bar, (bar.x, bar.y))[:_MOST_TAPS_TRIED]
        for half_width in (45.0, 22.0):
            for way in ways:
                for tap in taps:
                    start = bar_point(bar, tap)
                    x, y = spot = stepped(start, way, reach)
                    wire = segment_box(stepped(start, way, 2 * GRID), spot, GRID)
                    if self._space.is_free(box_round([spot], half_width)) and self._space.is_free(wire):
                        facing = way if terminal and not isinstance(element, Line) else opposite(way)
                        place = Place(id=element.id, x=x, y=y, rotation_deg=ROTATION_FACING[facing])
                        if isinstance(element, Line):
                            place = Place(id=element.id).with_end(1 - terminal, End(loose=spot))
                        return place.with_end(terminal, End(tap=tap)) if bar.length else place
        return None

    def _neighbours(self, dot: Place) -> list[Place]:
        placement = self._placement
        buses = [
            bus
            for name in placement.connections.at_bus[dot.id]
            for bus in placement.elements[name].terminals
            if bus != dot.id
        ]
        return [other for other in map(placement.bus_place, buses) if other]

    def _facing_taps(self, first: Place, second: Place) -> Iterator[tuple[Point, Point]]:
        """Pairs of points that one straight wire can join."""
        short, long = sorted((first, second), key=lambda bar: bar.length)
        for tap in self._space.taps(short, (long.x, long.y))[:_MOST_TAPS_TRIED]:
            near = bar_point(short, tap)
            far = bar_point(long, tap_towards(long, near))
            if near != far and (near[0] == far[0] or near[1] == far[1]):
                way = heading(near, far)
                if way in self._ways(short, DOWN) and way in self._ways(long, DOWN):
                    yield (near, far) if short is first else (far, near)

    def _straight(self, element: Element, first: Place, second: Place) -> Place | None:
        is_line = isinstance(element, Line)
        if is_line and not (first.length or second.length):
            return Place(id=element.id)
        for a, b in self._facing_taps(first, second):
            way, length = heading(a, b), abs(a[0] - b[0]) + abs(a[1] - b[1])
            x, y = stepped(a, way, snap(length / 2))
            run = segment_box(stepped(a, way, 2.5 * GRID), stepped(b, way, -2.5 * GRID), 1.5 * GRID)
            rotation = ROTATION_FACING[opposite(way)]
            if self._space.is_free(run) and (is_line or (length >= 80 and self._fits(element, (x, y), rotation))):
                ends = tuple(
                    End(tap=tap_towards(bar, p) if bar.length else None) for bar, p in ((first, a), (second, b))
                )
                return (
                    Place(id=element.id, ends=ends)
                    if is_line
                    else Place(id=element.id, x=x, y=y, rotation_deg=rotation, ends=ends)
                )
        return None

    def _line(self, line: Line, first: Place, second: Place) -> Place:
        start = self._end(first, (second.x, second.y))
        x, y = bar_point(first, start.tap or 0.0)
        if first is second:
            return Place(id=line.id, ends=(End(tap=start.tap, via=((x, y + _STEP), (x + _STEP, y + _STEP))),))
        return Place(id=line.id, ends=(start, self._end(second, (x, y))))

    def _fits(self, element: Element, spot: Point, rotation: int) -> bool:
        parts = [(-GRID, -GRID, GRID, GRID)] if isinstance(element, Line) else symbol_of(element, rotation).parts
        x, y = spot
        return all(self._space.is_free(grown((x + a, y + b, x + c, y + d), 6)) for a, b, c, d in parts)

    def _anywhere(self, element: Element, bars: list[Place | None], wish: Point) -> Place | None:
        half_size = 40.0 if len(bars) < 2 else 55.0
        for of_wires in (True, False):
            for dx, dy in rings(_MOST_RINGS // 2 if of_wires else _MOST_RINGS):
                spot = snap(wish[0]) + dx * _STEP, snap(wish[1]) + dy * _STEP
                if self._space.is_free(box_round([spot], half_size), of_wires):
                    return self.wired_at(element, spot)
        return None
