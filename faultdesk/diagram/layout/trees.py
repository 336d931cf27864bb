"""The automatic layout: feeders as trees under their sources, meshes in rows, and islands side by side."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Protocol

from faultdesk.diagram.layout.forest import Island, islands_of
from faultdesk.diagram.layout.ordering import order_branches
from faultdesk.diagram.layout.packing import Packer
from faultdesk.diagram.layout.rows import Rows
from faultdesk.diagram.placement import Connections
from faultdesk.graphics.geometry import GRID, Point, snap
from faultdesk.model.drawing import Place
from faultdesk.model.element import Element
from faultdesk.progress import Progress, no_progress

_MOST_BUSES_ALL_BARS = 8
_ISLAND_GAP = 4 * GRID
_LEAST_SHELF_WIDTH = 160 * GRID
_LEAST_LOOPS_PER_BUS = 0.04
_MOST_LOOPS_IN_A_TREE = 5
_WIDEST_TREE, _WIDEST_TREE_RATIO = 160 * GRID, 2.2


class _Block(Protocol):
    height: float

    def places(self, x: float, y: float) -> list[Place]: ...


def tree_places(
    connections: Connections,
    buses: Collection[str],
    equipment: Iterable[Element],
    progress: Progress = no_progress,
    head: str = "",
    positions: Mapping[str, Point] | None = None,
) -> list[Place]:
    """Places for these buses and for the equipment that lies wholly among them, to the right of and below (0, 0).

    `positions` of buses guide the meshes.
    """
    islands = islands_of(connections, buses, equipment, head)
    packer = Packer(connections, with_dots=len(buses) > _MOST_BUSES_ALL_BARS)
    total, done = max(1, sum(len(island.nodes) for island in islands)), 0
    blocks = []
    for island in islands:
        progress(0.2 + 0.4 * done / total)
        blocks.append(_block(island, connections, packer, positions or {}))
        done += len(island.nodes)
    shelf_width = max(_LEAST_SHELF_WIDTH, 1.3 * math.sqrt(sum(rows.height * width for rows, _, width in blocks)))
    places: list[Place] = []
    x = y = shelf_height = 0.0
    for rows, left, width in blocks:
        progress(0.6 + 0.4 * min(1.0, len(places) / len(connections.elements)))
        if x and x + width > shelf_width:
            x, y, shelf_height = 0.0, y + shelf_height + _ISLAND_GAP, 0.0
        places += rows.places(snap(x - left), y)
        x, shelf_height = x + width, max(shelf_height, rows.height)
    return places


def _block(
    island: Island, connections: Connections, packer: Packer, positions: Mapping[str, Point]
) -> tuple[_Block, float, float]:
    """The island laid out, its left edge and its width. With a few loops it stays a tree, unless that makes a strip."""
    loops = island.closed_loops
    is_meshed = loops >= max(2, _LEAST_LOOPS_PER_BUS * len(island.nodes))
    if not is_meshed or loops <= _MOST_LOOPS_IN_A_TREE:
        order_branches(island, connections)
        left, right = packer.pack(island)
        tree = Rows(island, packer.shapes, connections)
        if not is_meshed or right - left <= max(_WIDEST_TREE, _WIDEST_TREE_RATIO * tree.height):
            return tree, left, right - left + _ISLAND_GAP
    # An empty window opens without scipy.
    from faultdesk.diagram.layout.mesh.block import MeshBlock

    mesh = MeshBlock(connections, *island.contents(connections), positions)
    return mesh, mesh.left, mesh.width + _ISLAND_GAP
