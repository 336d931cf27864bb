"""Arrows, highlights and the signs of faults, and where on a wire they go."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from faultdesk.diagram.overlays.overlay import LineHighlight
from faultdesk.diagram.placement import Placement, bar_point, tap_towards
from faultdesk.diagram.shapes import ElementShape, Marker
from faultdesk.diagram.symbols.glyphs import earth
from faultdesk.diagram.wiring.wires import Wiring
from faultdesk.graphics.geometry import (
    GRID,
    Box,
    Direction,
    Point,
    box_round,
    length_to,
    opposite,
    overlap,
    part_of,
    path_length,
    point_along,
    stepped,
    union,
)  # fmt: skip
from faultdesk.graphics.primitives import Circle, Path, Primitive, extent
from faultdesk.model.cases import Fault
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line

# From its tip, leaning right and up.
_BOLT = ((0, 0), (7.5, -12.5), (3.5, -13), (11.5, -28), (20, -28), (12.5, -17.5), (17.5, -17))
_ARROW = ((5.5, 0), (-5, 4), (-5, -4))
_LEANS = ((1, 1), (-1, 1), (1, -1), (-1, -1))
_ARROW_GAP = 17.0
_FAULT_GAP = 32.0
_TAPS_TRIED = 24
_MOST_BRIDGE_STEPS = 400


class ArrowSpot(NamedTuple):
    length: float
    """Along the wire, from its bus."""
    point: Point
    way: Direction


class Sign(NamedTuple):
    """A fault as drawn."""

    mark: Marker
    bolt: Box
    solids: tuple[Box, ...]


def bolt_shape(tip: Point, lean: Direction = (1, 1)) -> Path:
    return Path(tuple((tip[0] + x * lean[0], tip[1] + y * lean[1]) for x, y in _BOLT), "fault", 1.2, True, "bolt")


@lru_cache(maxsize=2048)
def _arrow(owner: str, layer: str, point: Point, way: Direction, colour: str) -> Marker:
    (x, y), (dx, dy) = point, way
    corners = tuple((x + dx * ahead - dy * aside, y + dy * ahead + dx * aside) for ahead, aside in _ARROW)
    return Marker(owner, layer, (Path(corners, "", 0, True, colour),), box_round(corners), point)


class WirePositions:
    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._arrows: dict[tuple[str, int], ArrowSpot] = {}

    def forget(self) -> None:
        self._arrows.clear()

    def past_gear(self, element: Element, terminal: int, gap: float) -> float:
        """The length from the bus to `gap` beyond that end's devices, or less where the wire is short."""
        length = path_length(self._wiring.routes(element)[terminal])
        ends = [
            seats[-1].end if (seats := self._wiring.seats(element, k)) else 0.0 for k in range(len(element.terminals))
        ]
        free = (length - sum(ends)) * 0.42 if isinstance(element, Line) else (length - ends[terminal]) * 0.85
        return ends[terminal] + gap * min(1.0, max(free, 0.0) / _FAULT_GAP)

    def arrow_spot(self, element: Element, terminal: int) -> ArrowSpot:
        if (spot := self._arrows.get((element.id, terminal))) is None:
            route, length = self._wiring.routes(element)[terminal], self.past_gear(element, terminal, _ARROW_GAP)
            spot = self._arrows[element.id, terminal] = ArrowSpot(length, *point_along(route, length))
        return spot

    def line_span(self, line: Line) -> tuple[float, float]:
        """Where 0 % and 100 % are drawn: beyond the devices and arrows, which see a fault there."""
        length = path_length(self._wiring.routes(line)[0])
        return self.past_gear(line, 0, _FAULT_GAP), length - self.past_gear(line, 1, _FAULT_GAP)

    def length_at(self, line: Line, percent: float) -> float:
        start, end = self.line_span(line)
        return start + (end - start) * percent / 100

    def point_at(self, line: Line, percent: float) -> tuple[Point, Direction]:
        return point_along(self._wiring.routes(line)[0], self.length_at(line, percent))

    def percent_at(self, line: Line, point: Point) -> float:
        start, end = self.line_span(line)
        share = (length_to(self._wiring.routes(line)[0], point) - start) / (end - start) if end > start else 0.5
        return 100 * min(max(share, 0.0), 1.0)

    def arrow(self, element: Element, terminal: int, flow: int, colour: str, layer: str) -> Marker:
        _, point, way = self.arrow_spot(element, terminal)
        return _arrow(element.id, layer, point, way if flow > 0 else opposite(way), colour)

    def highlight(self, line: Line, stretch: LineHighlight, layer: str) -> Marker:
        route = self._wiring.routes(line)[0]
        low, high = sorted((stretch.from_percent, stretch.to_percent))
        start = self.length_at(line, low) - 1.5 if low > 0 or high < 1 else 0.0
        end = self.length_at(line, high) + 1.5 if high < 100 or low > 99 else path_length(route)
        shapes: list[Primitive] = [Path(part_of(route, start, end), stretch.colour, 8, opacity=0.5)]
        centre = self.point_at(line, (low + high) / 2 if stretch.at_percent is None else stretch.at_percent)[0]
        if stretch.at_percent is not None:
            shapes.append(Circle(*centre, 4, "ink", 1.5, stretch.colour))
        return Marker(line.id, layer, tuple(shapes), extent(shapes), centre)


class FaultSigns:
    """Draws a case's faults, each bolt leaning to whichever side is free."""

    def __init__(
        self,
        placement: Placement,
        positions: WirePositions,
        element_shape: Callable[[str], ElementShape],
        solids_in: Callable[[Box], list[Box]],
    ) -> None:
        self._placement, self._positions, self._shape_of, self._solids_in = (
            placement,
            positions,
            element_shape,
            solids_in,
        )
        self._taken: list[Box] = []

    def draw(self, faults: Sequence[Fault], layer: str) -> list[Sign]:
        """Faults on elements that the study lacks are left out."""
        self._taken = []
        return [sign for index, fault in enumerate(faults) if (sign := self._sign(fault, index, layer))]

    def _sign(self, fault: Fault, index: int, layer: str) -> Sign | None:
        owner = fault.line or fault.branch or fault.bus
        shapes: list[Primitive] = []
        if fault.type in ("open", "broken"):
            if not (gap := self._gap_of(fault)):
                return None
            shapes, tips = _gap_shapes(*gap, fault.down), [gap[0]]
        elif fault.branch:
            if not (gap := self._gap_of(fault)):
                return None
            tips = [gap[0]]
        elif not (tips := self._spots(fault.bus, fault.line, fault.percent)):
            return None
        bolt = self._best_bolt(tips, 7.0 if shapes else 0.0)
        tip = tips[0] if shapes else bolt.points[0]
        if not shapes:
            shapes.append(Circle(*tip, 3, "", 0, "fault"))
        solids = [extent(shapes), extent([bolt])]
        if others := self._spots(fault.to_bus, fault.to_line, fault.to_percent):
            other = min(others[:6], key=lambda point: abs(point[0] - tip[0]) + abs(point[1] - tip[1]))
            bridge = _bridge(tip, other)
            shapes += [Path(bridge, "fault", 1.3, dash=(4, 3)), Circle(*other, 3, "", 0, "fault")]
            solids += [box_round(bridge[k : k + 2], 2) for k in range(len(bridge) - 1)]
        self._taken += solids
        return Sign(Marker(owner, layer, (*shapes, bolt), union(solids), tip, index), solids[1], tuple(solids))

    def _gap_of(self, fault: Fault) -> tuple[Point, Direction] | None:
        element = self._placement.elements.get(fault.line or fault.branch)
        if isinstance(element, Line) and fault.type == "broken":
            return self._positions.point_at(element, fault.percent or 0.0)
        if element is None or fault.bus not in element.terminals:
            return None
        terminal = element.terminals.index(fault.bus)
        return point_along(
            self._shape_of(element.id).wires[terminal], self._positions.past_gear(element, terminal, _FAULT_GAP)
        )

    def _spots(self, bus: str, line_id: str, percent: float | None) -> list[Point]:
        """Where a bolt may strike, best first. On a bar that is clear of its wires, from the right."""
        if isinstance(line := self._placement.elements.get(line_id), Line):
            return [self._positions.point_at(line, percent or 0.0)[0]]
        if not (bar := self._placement.bus_place(bus)):
            return []
        if not bar.length:
            return [(bar.x, bar.y)]
        half = bar.length / 2
        taps = [
            side * (half - GRID * (k + 1)) for k in range(_TAPS_TRIED) for side in (1, -1) if GRID * (k + 1) <= half
        ]
        joints = [
            tap_towards(bar, wire[0])
            for name in self._placement.connections.at_bus.get(bus, ())[: 4 * _TAPS_TRIED]
            for wire, at in zip(self._shape_of(name).wires, self._placement.elements[name].terminals, strict=True)
            if at == bus
        ]
        taps.sort(key=lambda tap: any(abs(tap - joint) < 1.5 * GRID for joint in joints))
        return [bar_point(bar, tap) for tap in taps or [0.0]]

    def _best_bolt(self, tips: list[Point], stand_off: float) -> Path:
        best: tuple[int, Path] | None = None
        for leans in (_LEANS[:2], _LEANS[2:]):
            for x, y in tips:
                for across, up in leans:
                    bolt = bolt_shape((x + across * stand_off, y - up * stand_off / 2), (across, up))
                    head = box_round([(bolt.points[0][0] + across * 6, bolt.points[0][1] - up * 8), bolt.points[4]])
                    hits = sum(overlap(head, other) for other in (*self._solids_in(head), *self._taken))
                    if not hits:
                        return bolt
                    if best is None or hits < best[0]:
                        best = hits, bolt
        assert best is not None
        return best[1]


def _gap_shapes(point: Point, way: Direction, down: str) -> list[Primitive]:
    """The wire is rubbed out between two bars. A side that lies on the ground gets an earth."""
    aside = (-1, 0) if way[1] else (0, 1)
    shapes: list[Primitive] = [Path((stepped(point, way, -4), stepped(point, way, 4)), "paper", 4)]
    for side, name in ((-1, "from"), (1, "to")):
        end = stepped(point, way, 4 * side)
        shapes.append(Path((stepped(end, aside, -6), stepped(end, aside, 6)), "fault", 2))
        if down in (name, "both"):
            start = stepped(point, way, 9 * side)
            x, y = stepped(start, aside, 14 if aside[1] or side > 0 else 28)
            foot = (x, y + 5) if aside[0] else (x, y)
            shapes += [Path((start, (x, y), foot), "fault", 1.1), *earth(*foot, "fault")]
    return shapes


def _bridge(a: Point, b: Point) -> tuple[Point, ...]:
    """A shallow arc, which cannot pass for a wire, in steps short enough for labels to keep off."""
    start, span = complex(*a), complex(*b) - complex(*a)
    count = min(max(round(abs(span) / GRID), 2), _MOST_BRIDGE_STEPS)
    bulge = 1j * span / (abs(span) or 1) * min(0.6 * abs(span), 160)
    points = [start + span * k / count - bulge * k / count * (1 - k / count) for k in range(count + 1)]
    return tuple((point.real, point.imag) for point in points)
