"""The positions of bars and symbols, and the points that each wire must join."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from faultdesk.diagram.symbols.equipment import INK, EquipmentSymbol, symbol_of
from faultdesk.diagram.symbols.switchgear import LEAD, LENGTHS, gear_kind
from faultdesk.graphics.geometry import GRID, Box, Point, segment_box, snap, stepped, turned, union
from faultdesk.graphics.spatial_index import SpatialIndex
from faultdesk.model.drawing import Place
from faultdesk.model.element import Element, OnePort
from faultdesk.model.equipment.branches import Coupling, Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.transformers import ThreeWindingTransformer

BAR_HALF_WIDTH = 2.5
DOT_RADIUS = 4.0
_LOOSE_LEAD = 30.0
_LOOSE_LINE = 100.0
_GEAR_ORDER = {kind: position for position, kind in enumerate(LENGTHS)}


def is_upright(place: Place) -> bool:
    return place.rotation_deg in (90, 270)


def bar_point(place: Place, tap: float) -> Point:
    """The point that far along a bar from its centre, kept on the bar."""
    tap = min(max(tap, -place.length / 2), place.length / 2)
    return (place.x, place.y + tap) if is_upright(place) else (place.x + tap, place.y)


def tap_towards(place: Place, point: Point) -> float:
    """The tap nearest to a point. One that would miss the bar stays a step short of its end."""
    tap = point[1] - place.y if is_upright(place) else point[0] - place.x
    half = place.length / 2
    return tap if abs(tap) <= half else max(half - GRID, 0.0) * (1 if tap > 0 else -1)


def bus_box(place: Place) -> Box:
    x, y = place.x, place.y
    if not place.length:
        return x - DOT_RADIUS, y - DOT_RADIUS, x + DOT_RADIUS, y + DOT_RADIUS
    half = place.length / 2
    dx, dy = (BAR_HALF_WIDTH, half) if is_upright(place) else (half, BAR_HALF_WIDTH)
    return x - dx, y - dy, x + dx, y + dy


def carriers(element: Element) -> tuple[str, ...]:
    """The equipment that a device, end switch or coupling is mounted on."""
    if isinstance(element, Line | Bus | OnePort):
        return ()
    if isinstance(element, Coupling):
        return element.line_a, element.line_b
    branch = element.branch_end[0]
    return () if not branch and (isinstance(element, Switch) or element.terminals) else (branch,)


class Connections:
    """What is wired to each bus, and what is mounted on each piece of equipment."""

    def __init__(self, elements: Mapping[str, Element]) -> None:
        self.elements = elements
        self.at_bus: dict[str, list[str]] = {}
        self.mounted: dict[str, list[str]] = {}
        for element in elements.values():
            self._link(element)

    def rewire(self, elements: Mapping[str, Element], names: Iterable[str]) -> None:
        """Take a new set of elements, which differs in `names`."""
        for name in sorted(names):
            if old := self.elements.get(name):
                for bus in set(old.terminals):
                    self.at_bus[bus].remove(name)
                for carrier in set(carriers(old)):
                    self.mounted[carrier].remove(name)
            if new := elements.get(name):
                self._link(new)
        self.elements = elements

    def _link(self, element: Element) -> None:
        for bus in dict.fromkeys(element.terminals):
            self.at_bus.setdefault(bus, []).append(element.id)
        for carrier in dict.fromkeys(carriers(element)):
            self.mounted.setdefault(carrier, []).append(element.id)

    def is_mounted(self, element: Element) -> bool:
        """Whether it is drawn on other equipment. One whose branch or end is unknown stands alone instead."""
        if isinstance(element, Coupling):
            return all(isinstance(self.elements.get(name), Line) for name in carriers(element))
        carrier = self.elements.get(names[0]) if (names := carriers(element)) else None
        return carrier is not None and element.branch_end[1] in carrier.terminals

    def gear_at(self, element: Element, terminal: int) -> list[Element]:
        """The switches and devices on one end, from the bus outwards."""
        if not (mounted := self.mounted.get(element.id)):
            return []
        bus = element.terminals[terminal]
        if element.terminals.index(bus) != terminal:
            return []
        gear = [item for name in mounted if (item := self.elements[name]).branch_end[1] == bus]
        return sorted(gear, key=lambda item: (_GEAR_ORDER[gear_kind(item)], item.id))

    def gear_length(self, element: Element, terminal: int) -> float:
        """The length of wire that they need."""
        gear = self.gear_at(element, terminal)
        return LEAD + sum(LENGTHS[gear_kind(item)] for item in gear) if gear else 0.0


class Placement:
    def __init__(self, connections: Connections, places: Mapping[str, Place]) -> None:
        self.connections = connections
        self.places = dict(places)
        self._bodies, self._reaches = SpatialIndex(), SpatialIndex()
        self._unfiled = dict.fromkeys(places)
        self.links = SpatialIndex()
        """Round the couplings that have been drawn, which may span empty paper."""
        self.reserved: list[Box] = []
        """Under notes and pinned plots."""

    @property
    def bodies(self) -> SpatialIndex:
        """Round each bus and symbol. Filed when first needed, since a fresh layout never is."""
        if self._unfiled:
            self._file()
        return self._bodies

    @property
    def reaches(self) -> SpatialIndex:
        """Round each leg of each element's wires."""
        if self._unfiled:
            self._file()
        return self._reaches

    @property
    def elements(self) -> Mapping[str, Element]:
        return self.connections.elements

    def lacks_place(self, element: Element) -> bool:
        place = self.places.get(element.id)
        if (place and (place.x or place.y)) or not carriers(element):
            return place is None
        # A mounted element's place may hold only its dragged labels.
        return not self.connections.is_mounted(element)

    def bounds(self) -> Box:
        return union(box for index in (self.bodies, self.reaches) for boxes in index.boxes.values() for box in boxes)

    def boxes_of(self, names: Iterable[str]) -> list[Box]:
        return [box for name in names for index in (self.bodies, self.reaches) for box in index.boxes.get(name, ())]

    def put(self, place: Place) -> None:
        self.places[place.id] = place
        self.index(place.id)

    def index(self, name: str) -> None:
        """File an element where it now stands, or forget one that is gone."""
        self._unfiled[name] = None
        for index in (self._bodies, self._reaches, self.links) if self._bodies.boxes or self._reaches.boxes else ():
            index.remove(name)

    def _file(self) -> None:
        for name in self._unfiled:
            element, place = self.elements.get(name), self.places.get(name)
            if element is None or place is None:
                continue
            if isinstance(element, Bus):
                self._bodies.put(name, (bus_box(place),))
            elif isinstance(element, Line):
                self._reaches.put(name, [segment_box(a, b) for a, b in pairwise(self._line_stops(element, place))])
            elif not self.connections.is_mounted(element):
                x, y = place.x, place.y
                self._bodies.put(name, [(x + a, y + b, x + c, y + d) for a, b, c, d in self.symbol(element).parts])
                self._reaches.put(
                    name, [segment_box(a, b) for stops in self.stops(element) for a, b in pairwise(stops)]
                )
        self._unfiled.clear()

    def bus_place(self, name: str) -> Place | None:
        return self.places.get(name) if isinstance(self.elements.get(name), Bus) else None

    def symbol(self, element: Element, colours: tuple[str, ...] = INK, closed: bool = True) -> EquipmentSymbol:
        place = self.places[element.id]
        return symbol_of(element, place.rotation_deg, colours, closed, self._is_mirrored(element, place))

    def _is_mirrored(self, element: Element, place: Place) -> bool:
        """A three-winding transformer turns its lower windings towards their buses."""
        if not isinstance(element, ThreeWindingTransformer):
            return False
        across = []
        for terminal, bus in ((1, element.mv_bus), (2, element.lv_bus)):
            end, bar, centre = place.end(terminal), self.bus_place(bus), (place.x, place.y)
            aim = bar_point(bar, tap_towards(bar, centre) if end.tap is None else end.tap) if bar else end.loose
            x, y = end.via[-1] if end.via else aim or centre
            across.append(turned((x - place.x, y - place.y), -place.rotation_deg)[0])
        return across[0] > across[1]

    def stops(self, element: Element) -> list[list[Point]]:
        """For each wire, the points that it joins, from the bus to the symbol. A line has one wire."""
        place = self.places[element.id]
        if isinstance(element, Line):
            return [self._line_stops(element, place)]
        wires = []
        pins = self.symbol(element).pins
        for terminal, (bus, ((x, y), way)) in enumerate(zip(element.terminals, pins, strict=True)):
            pin, end = (place.x + x, place.y + y), place.end(terminal)
            if bar := self.bus_place(bus):
                aim = end.via[0] if end.via else stepped(pin, way, 2 * GRID * (bool(way[0]) != is_upright(bar)))
                start = bar_point(bar, tap_towards(bar, aim) if end.tap is None else end.tap)
            else:
                start = end.loose or stepped(pin, way, _LOOSE_LEAD)
            wires.append([start, *end.via, pin])
        return wires

    def _line_stops(self, line: Line, place: Place) -> list[Point]:
        ends, bars = (place.end(0), place.end(1)), (self.bus_place(line.from_bus), self.bus_place(line.to_bus))
        via = ends[0].via
        known: list[Point | None] = [
            end.loose if bar is None else None if end.tap is None and bar.length else bar_point(bar, end.tap or 0.0)
            for end, bar in zip(ends, bars, strict=True)
        ]
        for k in (0, 1):
            if known[k] is None and (bar := bars[k]):
                other = bars[1 - k]
                aim = via[-k] if via else known[1 - k] or (_meeting_point(bar, other) if other else (bar.x, bar.y))
                known[k] = bar_point(bar, tap_towards(bar, aim))
        start = (
            known[0] or (known[1] and (known[1][0], known[1][1] - _LOOSE_LINE)) or (place.x, place.y - _LOOSE_LINE / 2)
        )
        return [start, *via, known[1] or (start[0], start[1] + _LOOSE_LINE)]


def _meeting_point(first: Place, second: Place) -> Point:
    """The middle of what two bars have in common, or of the gap between them."""
    a, b = bus_box(first), bus_box(second)
    return snap((max(a[0], b[0]) + min(a[2], b[2])) / 2), snap((max(a[1], b[1]) + min(a[3], b[3])) / 2)
