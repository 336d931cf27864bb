"""Gives every node and column its x, by pushing the outlines of subtrees together."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from faultdesk.diagram.labels.nameplates import label_width
from faultdesk.diagram.layout.forest import Island, Node, Source, Stub, TreeLink
from faultdesk.diagram.placement import Connections
from faultdesk.graphics.geometry import GRID, snap
from faultdesk.model.drawing import Rotation
from faultdesk.model.element import Element, OnePort
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, Switch

SIDEWAYS = 60.0
"""From a dot to a load that points away from it."""
_RESULT_ROOM = 80.0
_LEAST_ROOM = 50.0
_OVERHANG = 30.0
_LOWEST_TRANSMISSION_KV = 50


class NodeShape(NamedTuple):
    """How a node is drawn, measured from its origin."""

    left: float
    right: float
    """The ends of its bar. Both are zero for a dot or a transformer."""
    sources: list[tuple[Source, float]]
    sideways: list[tuple[Element, int]]
    """What points straight out from a dot, to the left (-1) or the right (1)."""


@dataclass(slots=True)
class _Outline:
    """A subtree's left and right edges, deepest first: a row, the zone above it, the row above that, and so on."""

    left: list[float]
    right: list[float]
    shift: float = 0.0

    def add_top(self, left: float, right: float) -> None:
        self.left.append(left - self.shift)
        self.right.append(right - self.shift)


class Packer:
    def __init__(self, connections: Connections, with_dots: bool) -> None:
        self._connections, self._with_dots = connections, with_dots
        self.shapes: dict[Node, NodeShape] = {}
        self._outlines: dict[Node, _Outline] = {}
        self._sizes: dict[Node | Stub, int] = {}

    def pack(self, island: Island) -> tuple[float, float]:
        """Sets each `x`, and returns the island's left and right edges."""
        for node in reversed(island.nodes):
            self._pack_node(node)
        whole = self._side_by_side(island.roots)
        for node in island.nodes:
            for item in node.below:
                item.x += node.x
        return min(whole.left) + whole.shift, max(whole.right) + whole.shift

    def _room(self, element: Element) -> tuple[float, float]:
        """What a column needs on its left and right. A line's name stands on the left and a symbol's on the right."""
        width = label_width(element)
        left, right = (width + 15, _RESULT_ROOM) if isinstance(element, Line) else (_LEAST_ROOM, width + 35)
        for name in self._connections.mounted.get(element.id, ()):
            right = max(right, label_width(self._connections.elements[name]) + 20)
        return max(left, _LEAST_ROOM), max(right, _RESULT_ROOM)

    def _side_by_side(self, items: list[Node | Stub]) -> _Outline:
        whole = _Outline([], [])
        for item in items:
            if isinstance(item, Node):
                outline = self._outlines.pop(item)
            else:
                left, right = self._room(item.element)
                outline = _Outline([-left] * (2 * item.rows + 1), [right] * (2 * item.rows + 1))
            common = min(len(whole.left), len(outline.left))
            if not common:
                whole, item.x = outline, 0.0
                continue
            overlap = max([a - b for a, b in zip(whole.right[-common:], outline.left[-common:], strict=True)])
            item.x = math.ceil((overlap + whole.shift - outline.shift) / GRID) * GRID
            outline.shift += item.x
            # Only the shorter outline is copied, which keeps the whole layout linear.
            if len(outline.left) > common:
                outline.left[-common:] = [x + whole.shift - outline.shift for x in whole.left]
                whole = outline
            else:
                whole.right[-common:] = [x + outline.shift - whole.shift for x in outline.right]
        return whole

    def _is_dot(self, node: Node) -> bool:
        bus = node.element
        if not isinstance(bus, Bus):
            return True
        return (
            self._with_dots
            and bus.kv < _LOWEST_TRANSMISSION_KV
            and len(node.feeds) == 1
            and isinstance(node.feeds[0].element, Line | Switch)
            and not (node.sources or node.arrivals or len(node.below) > 3)
            and all(len(item.feeds) == 1 for item in node.below if isinstance(item, Node))
        )

    def _pack_node(self, node: Node) -> None:
        self._sizes[node] = 1 + sum([self._sizes.get(item, 0) for item in node.below])
        is_dot = self._is_dot(node)
        sideways = self._take_sideways(node) if is_dot else []
        if is_dot and len(node.below) == 3 and not any(item.pull for item in node.below):
            smallest, middling, largest = sorted(node.below, key=lambda item: self._sizes.get(item, 0))
            node.below[:] = smallest, largest, middling
        outline = self._side_by_side(node.below)
        taps = [item.x + x for item in node.below for x in _columns(item)]
        tops, top_left, top_right = self._tops(node)
        origin = self._origin(node, taps, [x for _, x in tops], is_dot)
        outline.shift -= origin
        for item in node.below:
            item.x -= origin
        spots = [0.0, *(x - origin for x in taps), *(x for _, x in tops)]
        left, right = min(spots), max(spots)
        name_room = max(label_width(node.element), 70.0) + 10
        if is_dot:
            sides = [side for side in (1, -1) if (right if side > 0 else left) == 0]
            self.shapes[node] = NodeShape(0, 0, [], list(zip(sideways, sides, strict=False)))
            left, right = min(left - _LEAST_ROOM, -name_room), right + _RESULT_ROOM
            for element, side in self.shapes[node].sideways:
                reach = SIDEWAYS + self._connections.gear_length(element, 0) + label_width(element) + 40
                left, right = min(left, side * reach), max(right, side * reach)
        else:
            # An even number of steps keeps the bar's centre on the grid.
            left, right = left - _OVERHANG, right + _OVERHANG + (right - left) % (2 * GRID)
            self.shapes[node] = NodeShape(left, right, [(top, x) for top, x in tops if isinstance(top, Source)], [])
            left, right = left - name_room, right + _RESULT_ROOM
        outline.add_top(left, right)
        outline.add_top(top_left, top_right)
        self._outlines[node] = outline

    @staticmethod
    def _take_sideways(node: Node) -> list[Element]:
        """Loads and the like point out from a dot, which has two sides for them."""
        stubs = [item for item in node.below if isinstance(item, Stub) and isinstance(item.element, OnePort)]
        stubs = stubs[1:] if len(stubs) == len(node.below) else stubs
        node.below[:] = [item for item in node.below if item not in stubs]
        return [stub.element for stub in stubs]

    def _tops(self, node: Node) -> tuple[list[tuple[TreeLink | Source, float]], float, float]:
        """The columns above a node, centred on its origin, and their left and right edges."""
        tops: list[TreeLink | Source] = [link for side, link in node.arrivals if side < 0]
        tops += [*node.feeds, *node.sources, *(link for side, link in node.arrivals if side > 0)]
        xs, edge = [], 0.0
        for top in tops:
            left, right = self._room(top.element)
            if isinstance(top, Source) and top.unit:
                left, right = left + 50, max(right, self._room(top.unit.element)[1], _OVERHANG + _RESULT_ROOM)
            xs.append(math.ceil((edge + left) / GRID) * GRID)
            edge = xs[-1] + right
        middle = snap((xs[0] + xs[-1]) / 2) if xs else 0.0
        for top, x in zip(tops, xs, strict=True):
            if isinstance(top, TreeLink):
                top.xs[top.side(node)] = x - middle
        return [(top, x - middle) for top, x in zip(tops, xs, strict=True)], -middle, edge - middle

    def _origin(self, node: Node, taps: list[float], tops: list[float], is_dot: bool) -> float:
        if not taps:
            return 0.0
        if not isinstance(node.element, Bus):
            return _hub_origin(node, taps)
        if is_dot:
            main = node.below[1] if len(taps) == 3 else max(node.below, key=lambda item: self._sizes.get(item, 0))
            return taps[node.below.index(main)]
        middle = snap((taps[0] + taps[-1]) / 2)
        # A feed that carries straight on into the only branch reads best.
        branches = [item.x + _columns(item)[0] for item in node.below if isinstance(item, Node)]
        if len(branches) == len(tops) == 1:
            return branches[0]
        nearest = min([tap - top for tap in taps for top in tops[:4]], key=lambda x: abs(x - middle), default=middle)
        return nearest if abs(nearest - middle) <= 4 * GRID else middle


def _columns(item: Node | Stub) -> list[float]:
    return [link.xs[link.side(item)] for link in item.feeds] if isinstance(item, Node) else [0.0]


def _hub_legs(node: Node) -> list[int | None]:
    """The winding over each of a three-winding transformer's columns."""
    return [link.leg for item in node.below if (link := item.feeds[0] if isinstance(item, Node) else item.chord)]


def _hub_origin(node: Node, taps: list[float]) -> float:
    """Fed from its HV winding it stands between its two columns. Otherwise the other lower winding points down."""
    legs = _hub_legs(node)
    if node.feeds[0].leg == 0 and len(taps) == 2:
        return snap((taps[0] + taps[1]) / 2)
    if node.feeds[0].leg == 0 or legs == [0]:
        return taps[0] - _RESULT_ROOM
    return taps[legs[0] == 0]


def hub_rotation(node: Node) -> Rotation:
    legs = _hub_legs(node)
    return 0 if node.feeds[0].leg == 0 else 270 if len(legs) == 2 and legs[0] == 0 else 90
