"""Reads a network as trees that hang from its sources, and the chords that close its loops."""

from collections import deque
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from faultdesk.diagram.placement import Connections
from faultdesk.model.element import Element
from faultdesk.model.equipment.buses import Bus, nominal_kv
from faultdesk.model.equipment.sources import Generator, Grid, Inverter
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.switching import is_closed

_MOST_GENERATORS_ON_TOP = 6


@dataclass(eq=False, slots=True)
class TreeLink:
    """Two-terminal equipment between two nodes, or one leg of a three-winding transformer."""

    element: Element
    nodes: tuple["Node", "Node"]
    """In terminal order. For a leg: the bus, then the transformer."""
    leg: int | None
    closed: bool
    xs: list[float] = field(default_factory=lambda: [0.0, 0.0])
    """Where it meets each node, from that node's origin."""
    used: bool = False

    def side(self, node: "Node") -> int:
        return int(self.nodes[1] is node)

    def other(self, node: "Node") -> "Node":
        return self.nodes[self.nodes[0] is node]


class Source(NamedTuple):
    """A source, drawn above its bus. A generating unit has its own bus and transformer on the way."""

    element: Element
    unit: TreeLink | None = None


@dataclass(eq=False, slots=True)
class Stub:
    """A column under a node: equipment with one terminal, or one end of a chord."""

    node: "Node"
    element: Element
    chord: TreeLink | None = None
    rows: int = 0
    """How many further rows it passes on its way down."""
    pull: int = 0
    reach: int = 0
    """How far its chord goes, in branches passed. Negative to the left."""
    x: float = 0.0


@dataclass(eq=False, slots=True)
class Node:
    """A bus or a three-winding transformer."""

    element: Element
    links: list[TreeLink] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    below: list["Node | Stub"] = field(default_factory=list)
    parent: "Node | None" = None
    feeds: list[TreeLink] = field(default_factory=list)
    """From its parent: more than one where they run in parallel."""
    arrivals: list[tuple[int, TreeLink]] = field(default_factory=list)
    """Chords that come from above, each with the side that it comes from."""
    depth: int = -1
    pull: int = 0
    """How many more chords leave its subtree to the right than to the left."""
    x: float = 0.0


class Chord(NamedTuple):
    link: TreeLink
    upper: Stub
    lower: Stub | Node
    row: int
    """It crosses over beneath this row."""


class Island(NamedTuple):
    nodes: list[Node]
    """Parents before their children."""
    roots: list[Node | Stub]
    chords: list[Chord]

    @property
    def closed_loops(self) -> int:
        """Branches in parallel count as one."""
        return len({frozenset(chord.link.nodes) for chord in self.chords if chord.link.closed})

    def contents(self, connections: Connections) -> tuple[list[str], list[Element]]:
        """Its buses, and the equipment that has each terminal on another of them."""
        units = [source.unit.other(node) for node in self.nodes for source in node.sources if source.unit]
        buses = dict.fromkeys(node.element.id for node in (*self.nodes, *units) if isinstance(node.element, Bus))
        wired = map(
            connections.elements.__getitem__, dict.fromkeys(n for bus in buses for n in connections.at_bus[bus])
        )
        return list(buses), [item for item in wired if len(buses.keys() & item.terminals) == len(item.terminals)]


def islands_of(
    connections: Connections, buses: Collection[str], equipment: Iterable[Element], head: str
) -> list[Island]:
    """Equipment that also meets a bus outside `buses`, or one bus twice, is left out.

    The bus `head` goes on top of an island that has no source.
    """
    nodes = {name: Node(connections.elements[name]) for name in buses}
    hubs: list[Node] = []
    for element in equipment:
        _attach(element, nodes, hubs, connections)
    units = {node for node in nodes.values() if _fold_unit(node)}
    islands = []
    for node in nodes.values():
        if node.depth < 0 and node not in units:
            islands.append(_grow(_joined_to(node), head))
    return sorted(islands, key=lambda island: not any(node.sources for node in island.nodes))


def _attach(element: Element, nodes: dict[str, Node], hubs: list[Node], connections: Connections) -> None:
    wired = [bus for bus in element.terminals if isinstance(connections.elements.get(bus), Bus)]
    if not wired or len(set(wired)) < len(wired) or not all(bus in nodes for bus in wired):
        return
    if len(wired) == 1:
        if isinstance(element, Grid | Generator):
            nodes[wired[0]].sources.append(Source(element))
        elif not isinstance(element, ThreeWindingTransformer):
            nodes[wired[0]].below.append(Stub(nodes[wired[0]], element))
        return
    mounted = connections.mounted.get(element.id, ())
    closed = is_closed(element) and all(is_closed(connections.elements[name]) for name in mounted)
    if isinstance(element, ThreeWindingTransformer):
        hubs.append(hub := Node(element))
        links = [
            TreeLink(element, (nodes[bus], hub), leg, closed)
            for leg, bus in enumerate(element.terminals)
            if bus in nodes
        ]
    else:
        links = [TreeLink(element, (nodes[wired[0]], nodes[wired[1]]), None, closed)]
    for link in links:
        for node in link.nodes:
            node.links.append(link)


def _fold_unit(node: Node) -> bool:
    """A generator with a bus and a transformer to itself is stacked above the bus that it feeds."""
    if len(node.links) != 1 or len(node.sources) != 1 or node.below or node.sources[0].unit:
        return False
    link, generator = node.links[0], node.sources[0].element
    if not isinstance(generator, Generator) or not isinstance(link.element, Transformer):
        return False
    fed = link.other(node)
    fed.links.remove(link)
    fed.sources.append(Source(generator, link))
    return True


def _joined_to(start: Node) -> list[Node]:
    found, members = {start}, [start]
    for node in members:
        for link in node.links:
            if (other := link.other(node)) not in found:
                found.add(other)
                members.append(other)
    return members


def _source_mva(source: Element) -> float:
    return source.mva if isinstance(source, Generator | Inverter) else 0.0


def _roots(members: list[Node], head: str) -> list[Node]:
    if fed := [node for node in members if any(isinstance(source.element, Grid) for source in node.sources)]:
        return fed
    if fed := [node for node in members if node.sources]:
        largest = sorted(fed, key=lambda node: -sum(_source_mva(source.element) for source in node.sources))
        return [node for node in fed if node in largest[:_MOST_GENERATORS_ON_TOP]]
    return [max(members, key=lambda node: (node.element.id == head, nominal_kv(node.element)))]


def _grow(members: list[Node], head: str) -> Island:
    """Breadth first, and through open links only when nothing else is left, so that ties become chords."""
    roots = _roots(members, head)
    for root in roots:
        root.depth = 0
    order, waiting = list(roots), deque(roots)
    opened: deque[tuple[Node, TreeLink]] = deque()

    def adopt(parent: Node, link: TreeLink) -> None:
        child = link.other(parent)
        if child.depth < 0:
            child.depth, child.parent = parent.depth + 1, parent
            parent.below.append(child)
            order.append(child)
            waiting.append(child)
        if child.parent is parent:
            child.feeds.append(link)
            link.used = True

    while waiting or opened:
        if not waiting:
            adopt(*opened.popleft())
            continue
        node = waiting.popleft()
        for link in node.links:
            if link.used:
                continue
            if link.closed:
                adopt(node, link)
            else:
                opened.append((node, link))
    chords = [_chord(link) for node in order for link in node.links if not link.used and link.nodes[0] is node]
    return Island(order, list(roots), chords)


def _chord(link: TreeLink) -> Chord:
    upper, lower = sorted(link.nodes, key=lambda node: node.depth)
    from_above = lower.depth > upper.depth and isinstance(lower.element, Bus)
    row = lower.depth - from_above
    upper.below.append(start := Stub(upper, link.element, link, row - upper.depth))
    if from_above:
        return Chord(link, start, lower, row)
    lower.below.append(end := Stub(lower, link.element, link))
    return Chord(link, start, end, row)
