"""The automatic layout: sources at the top, feeders as trees, islands side by side."""

import math
from collections.abc import Collection, Iterable

from faultdesk.diagram.layout.forest import islands_of
from faultdesk.diagram.layout.ordering import order_branches
from faultdesk.diagram.layout.packing import Packer
from faultdesk.diagram.layout.rows import Rows
from faultdesk.diagram.placement import Connections
from faultdesk.graphics.geometry import GRID, snap
from faultdesk.model.drawing import Place
from faultdesk.model.element import Element
from faultdesk.progress import Progress, no_progress

_MOST_BUSES_ALL_BARS = 8
_ISLAND_GAP = 4 * GRID
_LEAST_SHELF_WIDTH = 160 * GRID


def tree_places(
    connections: Connections,
    buses: Collection[str],
    equipment: Iterable[Element],
    progress: Progress = no_progress,
    head: str = "",
) -> list[Place]:
    """Places for these buses and for the equipment that lies wholly among them, to the right of and below (0, 0)."""
    islands = islands_of(connections, buses, equipment, head)
    packer = Packer(connections, with_dots=len(buses) > _MOST_BUSES_ALL_BARS)
    total, done = max(1, sum(len(island.nodes) for island in islands)), 0
    blocks = []
    for island in islands:
        progress(0.2 + 0.4 * done / total)
        order_branches(island, connections)
        left, right = packer.pack(island)
        blocks.append((Rows(island, packer.shapes, connections), left, right - left + _ISLAND_GAP))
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
