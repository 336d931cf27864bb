"""Puts the branches under each node in the order that keeps chords short and uncrossed."""

from collections import defaultdict

from faultdesk.diagram.layout.forest import Chord, Island, Node, Stub
from faultdesk.diagram.placement import Connections, carriers
from faultdesk.model.equipment.branches import Coupling

Item = Node | Stub
_Meeting = tuple[Chord, list[Item], list[Item]]
"""A chord, and the way up from each of its ends to just under the node that they share."""


def order_branches(island: Island, connections: Connections) -> None:
    meetings: dict[Node | None, list[_Meeting]] = defaultdict(list)
    for chord in island.chords:
        first, second = _ways_up(chord.upper, chord.lower)
        meetings[_parent(first[-1])].append((chord, first, second))
    for node in (None, *island.nodes):
        items = node.below if node else island.roots
        if len(items) > 1:
            pairs = [(first[-1], second[-1]) for _, first, second in meetings.get(node, ())]
            items[:] = _ordered(items, pairs + _coupled(items, connections))
        if node in meetings:
            position = {item: k for k, item in enumerate(items)}
            for chord, first, second in meetings[node]:
                side = 1 if position[first[-1]] < position[second[-1]] else -1
                for way, pull in ((first, side), (second, -side)):
                    for item in way[:-1]:
                        item.pull += pull
                    if isinstance(way[0], Stub):
                        way[0].reach = pull * (abs(position[first[-1]] - position[second[-1]]) + 100 * len(way))
                if isinstance(chord.lower, Node):
                    chord.lower.arrivals.append((-side, chord.link))


def _parent(item: Item) -> Node | None:
    return item.node if isinstance(item, Stub) else item.parent


def _depth(item: Item) -> int:
    return item.node.depth + 1 if isinstance(item, Stub) else item.depth


def _ways_up(a: Item, b: Item) -> tuple[list[Item], list[Item]]:
    first, second = [a], [b]
    while _parent(first[-1]) is not _parent(second[-1]):
        deeper = first if _depth(first[-1]) >= _depth(second[-1]) else second
        above = _parent(deeper[-1])
        assert above is not None
        deeper.append(above)
    return first, second


def _coupled(items: list[Item], connections: Connections) -> list[tuple[Item, Item]]:
    """Coupled lines belong side by side."""
    if not connections.mounted:
        return []
    item_of = {link.element.id: item for item in items if isinstance(item, Node) for link in item.feeds}
    mounted = [
        connections.elements[mounted_item] for name in item_of for mounted_item in connections.mounted.get(name, ())
    ]
    lines = [carriers(mounted_item) for mounted_item in mounted if isinstance(mounted_item, Coupling)]
    return [
        (item_of[a], item_of[b]) for a, b in lines if a in item_of and b in item_of and item_of[a] is not item_of[b]
    ]


def _ordered(items: list[Item], pairs: list[tuple[Item, Item]]) -> list[Item]:
    """Items that share a chord form a run. Runs lean the way that their other chords pull."""
    # Of two chords that go the same way, the longer starts further back, so that it passes under the other.
    items = sorted(items, key=lambda item: (item.pull, (1, -item.reach) if isinstance(item, Stub) else (0, 0)))
    if not pairs:
        return items
    partners: dict[Item, list[Item]] = defaultdict(list)
    for a, b in pairs:
        partners[a].append(b)
        partners[b].append(a)
    position = {item: k for k, item in enumerate(items)}
    runs, placed = [], set()
    for start in sorted(items, key=lambda item: len(set(partners[item]))):
        run, waiting = [], [start]
        while waiting:
            if (item := waiting.pop()) not in placed:
                placed.add(item)
                run.append(item)
                waiting += sorted(partners[item], key=lambda other: (-len(partners[other]), -position[other]))
        if run:
            runs.append(run[::-1] if run[0].pull > run[-1].pull else run)
    runs.sort(key=lambda run: (sum(item.pull for item in run), position[run[0]]))
    return [item for run in runs for item in run]
