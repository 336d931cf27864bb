"""Gives a packed island its heights and its tracks for chords, and writes the places."""

import heapq
from collections import defaultdict
from functools import lru_cache

from faultdesk.diagram.layout.forest import Chord, Island, Node, Source, Stub, TreeLink
from faultdesk.diagram.layout.packing import SIDEWAYS, NodeShape, hub_rotation
from faultdesk.diagram.layout.spacing import END_ROOM, lead_length, symbol_drop
from faultdesk.diagram.placement import Connections
from faultdesk.graphics.geometry import GRID, Point
from faultdesk.model.drawing import End, Place, Rotation
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus

UNIT_BAR = 60.0
_LINE_ROOM = 120.0
_MOST_ROOMY_TRACKS = 8


@lru_cache(maxsize=4096)
def _tapped(tap: float | None) -> End:
    return End(tap=tap)


class Rows:
    def __init__(self, island: Island, shapes: dict[Node, NodeShape], connections: Connections) -> None:
        self._island, self._shapes, self._connections = island, shapes, connections
        self._tracks: dict[TreeLink, float] = {}
        self._hub_ends: dict[Node, list[End]] = defaultdict(lambda: [End()] * 3)
        self._places: list[Place] = []
        self._x = self._y = 0.0
        self._ys = self._measure()
        self.height = self._ys[-1]

    def _lead(self, element: Element, bus: Node) -> float:
        return lead_length(self._connections, element, bus.element.id)

    def _drop(self, element: Element, bus: Node) -> float:
        return symbol_drop(self._connections, element, bus.element.id)

    def _span(self, link: TreeLink) -> float:
        leads = sum(self._lead(link.element, node) for node in link.nodes)
        if link.leg is not None:
            return leads + 4 * GRID
        if isinstance(link.element, Line):
            return leads + _LINE_ROOM - 2 * END_ROOM
        return sum(self._drop(link.element, node) for node in link.nodes)

    def _source_height(self, source: Source, node: Node) -> float:
        if source.unit:
            return self._span(source.unit) + self._drop(source.element, source.unit.other(node)) + 40
        return self._drop(source.element, node) + 40

    def _measure(self) -> list[float]:
        """The y of each row. Under a row come its symbols, then the tracks, then what stands on the next row."""
        count = max(node.depth for node in self._island.nodes) + 2
        hanging, standing, through = [0.0] * count, [0.0] * count, [0.0] * count
        for node in self._island.nodes:
            zone = node.depth
            for link in node.feeds:
                through[zone] = max(through[zone], self._span(link))
                hanging[zone] = max(hanging[zone], self._hanging(link.element, link.other(node), link.leg))
            for link in (*node.feeds, *(link for _, link in node.arrivals)):
                standing[zone] = max(standing[zone], self._lead(link.element, node) + GRID)
            for source in node.sources:
                standing[zone] = max(standing[zone], height := self._source_height(source, node))
                through[zone] = max(through[zone], height + END_ROOM * bool(zone))
            hanging[zone + 1] = max(hanging[zone + 1], END_ROOM)
            for item in node.below:
                if isinstance(item, Stub):
                    height = self._hanging(item.element, node, item.chord.leg if item.chord else None)
                    hanging[zone + 1] = max(hanging[zone + 1], height)
                    through[zone + 1] = max(through[zone + 1], height + 4 * GRID)
        chords: dict[int, list[Chord]] = defaultdict(list)
        for chord in self._island.chords:
            chords[chord.row + 1].append(chord)
        ys, y = [], 0.0
        for zone in range(count):
            if zone in chords:
                tracks = self._lay_tracks(chords[zone], y + hanging[zone])
                y += max(through[zone], hanging[zone] + tracks + max(standing[zone], 4 * GRID))
            else:
                y += max(through[zone], END_ROOM)
            ys.append(y)
        return ys

    def _hanging(self, element: Element, node: Node, leg: int | None) -> float:
        if isinstance(element, Line) or leg is not None:
            return self._lead(element, node) + 2 * GRID
        return self._drop(element, node) + 5 * GRID

    def _lay_tracks(self, chords: list[Chord], top: float) -> float:
        """Chords that overlap get different tracks, the inner one above. Returns the height that they take."""
        spans = sorted((min(xs), max(xs), k) for k, xs in enumerate(map(self._chord_xs, chords)))
        busy: list[tuple[float, int]] = []
        free: list[int] = []
        tracks = {}
        for left, right, k in spans:
            while busy and busy[0][0] < left - 2 * GRID:
                heapq.heappush(free, heapq.heappop(busy)[1])
            tracks[k] = heapq.heappop(free) if free else len(busy)
            heapq.heappush(busy, (right, tracks[k]))
        last = max(tracks.values())
        pitch = 4 * GRID if last < _MOST_ROOMY_TRACKS else GRID
        for k, track in tracks.items():
            self._tracks[chords[k].link] = top + (last - track) * pitch
        return last * pitch

    @staticmethod
    def _chord_xs(chord: Chord) -> tuple[float, float]:
        lower = chord.lower
        return chord.upper.x, lower.x + (chord.link.xs[chord.link.side(lower)] if isinstance(lower, Node) else 0)

    def places(self, x: float, y: float) -> list[Place]:
        """With the island moved by (x, y)."""
        self._x, self._y = x, y
        for node in self._island.nodes:
            for link in node.feeds:
                column = node.x + link.xs[link.side(node)]
                self._write_link(link, link.other(node), column, column, ())
            if isinstance(node.element, Bus):
                self._write_bus(node)
        for chord in self._island.chords:
            start, end = self._chord_xs(chord)
            track = y + self._tracks[chord.link]
            via = ((x + start, track), (x + end, track)) if start != end else ()
            self._write_link(chord.link, chord.upper.node, start, end, via)
        for hub, ends in self._hub_ends.items():
            self._put(hub.element, hub.x, self._ys[hub.depth], hub_rotation(hub), tuple(ends))
        return self._places

    def _put(
        self,
        element: Element,
        x: float,
        y: float,
        rotation: Rotation = 0,
        ends: tuple[End, ...] = (),
        length: float = 0.0,
    ) -> None:
        while ends and ends[-1].tap is None and not ends[-1].via and not ends[-1].loose:
            ends = ends[:-1]
        x, y = (0.0, 0.0) if isinstance(element, Line) else (self._x + x, self._y + y)
        self._places.append(Place(id=element.id, x=x, y=y, rotation_deg=rotation, length=length, ends=ends))

    def _end(self, node: Node, x: float, via: tuple[Point, ...] = ()) -> End:
        shape = self._shapes[node]
        tap = x - node.x - (shape.left + shape.right) / 2 if shape.right > shape.left else None
        return End(tap=tap, via=via) if via else _tapped(tap)

    def _write_bus(self, node: Node) -> None:
        shape, y = self._shapes[node], self._ys[node.depth]
        self._put(node.element, node.x + (shape.left + shape.right) / 2, y, length=shape.right - shape.left)
        for element, side in shape.sideways:
            reach = SIDEWAYS + self._lead(element, node) - END_ROOM
            self._put(element, node.x + side * reach, y, 270 if side > 0 else 90)
        for source, offset in shape.sources:
            x, foot, top = node.x + offset, node, y
            if link := source.unit:
                foot, top = link.other(node), y - self._span(link)
                self._put(foot.element, x, top, length=UNIT_BAR)
                ends = (self._end(node, x), _tapped(0.0))[:: -1 if link.side(node) else 1]
                self._put(link.element, x, y - self._drop(link.element, node), 0 if link.side(node) else 180, ends)
            end = _tapped(0.0) if source.unit else self._end(node, x)
            self._put(source.element, x, top - self._drop(source.element, foot), 180, (end,))
        for item in node.below:
            if isinstance(item, Stub) and not item.chord:
                self._write_stub(item, y)

    def _write_stub(self, stub: Stub, y: float) -> None:
        element = stub.element
        terminal, y = element.terminals.index(stub.node.element.id), y + self._drop(element, stub.node)
        far = End(loose=(self._x + stub.x, self._y + y)) if isinstance(element, Line) else _tapped(None)
        ends = (self._end(stub.node, stub.x), far)
        self._put(
            element, stub.x, y, 180 if terminal and not isinstance(element, Line) else 0, ends[:: -1 if terminal else 1]
        )

    def _write_link(self, link: TreeLink, upper: Node, upper_x: float, lower_x: float, via: tuple[Point, ...]) -> None:
        """`via` runs from the upper node to the lower."""
        element, lower, flipped = link.element, link.other(upper), link.side(upper)
        if link.leg is not None:
            end = self._end(lower, lower_x, via[::-1]) if flipped else self._end(upper, upper_x, via)
            self._hub_ends[link.nodes[1]][link.leg] = end
        elif isinstance(element, Line):
            first = self._end(lower, lower_x, via[::-1]) if flipped else self._end(upper, upper_x, via)
            self._put(element, 0, 0, 0, (first, self._end(upper, upper_x) if flipped else self._end(lower, lower_x)))
        else:
            ends = self._end(upper, upper_x), self._end(lower, lower_x, via[::-1])
            y = self._ys[upper.depth] + self._drop(element, upper)
            self._put(element, upper_x, y, 180 if flipped else 0, ends[:: -1 if flipped else 1])
