"""Turns imported coordinates into bus places: scaled to suit the symbols, on the grid, and apart."""

import math
import statistics
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise, product

from faultdesk.diagram.layout.free_space import rings
from faultdesk.diagram.layout.map_equipment import TAP_PITCH
from faultdesk.diagram.placement import Connections
from faultdesk.graphics.geometry import Point
from faultdesk.model.drawing import Place
from faultdesk.model.element import OnePort
from faultdesk.model.equipment.banks import Regulator
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, Switch, nominal_kv
from faultdesk.progress import Progress

_CELL_WIDTH, _CELL_HEIGHT = 220.0, 200.0
_MOST_EMPTY_CELLS = 3
_MOST_BUSES_CLOSED_UP = 300
_GAPS = (180.0, 180.0)
_MOST_RINGS = 1000
_MOST_CROWDED_SHARE = 0.2
_MOST_ENLARGEMENTS = 5

_Cell = tuple[int, int]


def page_positions(buses: Iterable[Bus], coordinates: Mapping[str, Point]) -> dict[str, Point]:
    """The usable coordinates, with y running down."""
    return {
        bus.id: (float(point[0]), -float(point[1]))
        for bus in buses
        if (point := coordinates.get(bus.id)) and all(abs(part) < 1e100 for part in point)
    }


def bus_places(connections: Connections, positions: Mapping[str, Point], progress: Progress) -> list[Place]:
    """For the buses that have positions, and all that are wired to them. Empty if the positions all agree."""
    known = dict(positions)
    if len(set(known.values())) < 2:
        return []
    unit = _cell_size(connections, known)
    _follow_neighbours(connections, known)
    # With room to spare no bus is pushed across its neighbour's line, and the spare room is taken out again.
    is_small = len(known) <= _MOST_BUSES_CLOSED_UP
    unit /= 2 if is_small else 1
    columns, rows = (_cells_along({point[axis] for point in known.values()}, unit) for axis in (0, 1))
    taken: set[_Cell] = set()
    searches: dict[_Cell, Iterator[_Cell]] = {}
    places = []
    # Of buses that share a point, as those of one substation do, the highest voltage keeps it.
    for count, name in enumerate(sorted(known, key=lambda name: -nominal_kv(connections.elements[name]))):
        if count % 500 == 0:
            progress(count / len(known))
        wish = columns[known[name][0]], rows[known[name][1]]
        length = _bar_length(connections, name)
        # A bar takes the row beneath as well, for the symbols that hang from it and stand on the next.
        span, depth = math.ceil((length + 100) / _CELL_WIDTH), 2 if length else 1
        if is_small:
            # Centred on its cell, so that a trunk runs straight through it.
            wish, span = (wish[0] - span // 2, wish[1]), span | 1
        search = searches.setdefault(wish, _downwards_first())
        for across, down in search:
            corner = (wish[0] + across, wish[1] + down)
            if corner not in taken and taken.isdisjoint(_block(corner, span, depth)):
                break
        taken.update(_block(corner, span, depth))
        x, y = (corner[0] + (span - 1) / 2) * _CELL_WIDTH, corner[1] * _CELL_HEIGHT
        places.append(Place(id=name, x=x, y=y, length=length))
    return _closed_up(places) if is_small else places


def _closed_up(places: list[Place]) -> list[Place]:
    """A small network loses its empty bands, so that it can be read whole on one screen."""
    moved: list[dict[str, float]] = [{}, {}]
    for axis, gap in enumerate(_GAPS):
        spans = sorted(((p.y, p.y) if axis else (p.x - p.length / 2, p.x + p.length / 2), p.id) for p in places)
        reached, shift = spans[0][0][0], 0.0
        for (start, end), name in spans:
            shift += max(start - reached - gap, 0.0)
            moved[axis][name], reached = shift, max(reached, end)
    return [p.model_copy(update={"x": p.x - moved[0][p.id], "y": p.y - moved[1][p.id]}) for p in places]


def _block(corner: _Cell, span: int, depth: int) -> Iterator[_Cell]:
    return product(range(corner[0], corner[0] + span), range(corner[1], corner[1] + depth))


def _follow_neighbours(connections: Connections, known: dict[str, Point]) -> None:
    """A bus without coordinates borrows those of the nearest bus that has some."""
    waiting = list(known)
    for bus in waiting:
        for name in connections.at_bus.get(bus, ()):
            for other in connections.elements[name].terminals:
                if other not in known and isinstance(connections.elements.get(other), Bus):
                    known[other] = known[bus]
                    waiting.append(other)


def _cells_along(values: set[float], unit: float) -> dict[float, int]:
    """Wide empty bands close up, so that a far-off bus does not leave the rest as a speck."""
    cells, position = {}, 0.0
    ordered = sorted(values)
    for before, value in pairwise([ordered[0], *ordered]):
        position += min((value - before) / unit, _MOST_EMPTY_CELLS)
        cells[value] = round(position)
    return cells


def _downwards_first() -> Iterator[_Cell]:
    yield from ((0, 0), (0, 1))
    yield from rings(_MOST_RINGS, first=1)


def _cell_size(connections: Connections, known: Mapping[str, Point]) -> float:
    """In the coordinates' unit. Most branches then reach the next cell, and few buses share one."""
    extent = max(max(axis) - min(axis) for axis in zip(*known.values(), strict=True))
    ends = [[known[bus] for bus in element.terminals if bus in known] for element in connections.elements.values()]
    lengths = [length for points in ends if len(points) > 1 and (length := math.dist(points[0], points[1]))]
    usual = (
        statistics.quantiles(lengths, n=3)[0]
        if len(lengths) > 3
        else min(lengths, default=extent / math.sqrt(len(known)))
    )
    unit, points = max(usual, extent / 1e12, 1e-300), set(known.values())
    for _ in range(_MOST_ENLARGEMENTS):
        if len({(x // unit, y // unit) for x, y in points}) >= (1 - _MOST_CROWDED_SHARE) * len(points):
            break
        unit /= 1.5
    # A bar takes several cells.
    bars = sum(_bar_length(connections, name) > 0 for name in known)
    return unit / math.sqrt(1 + 5 * bars / len(known))


def _bar_length(connections: Connections, bus: str) -> float:
    wired = [connections.elements[name] for name in connections.at_bus.get(bus, ())]
    if len(wired) <= 4 and all(isinstance(item, Line | OnePort | Switch | Regulator) for item in wired):
        return 0.0
    return 20.0 * math.ceil(len(wired) * TAP_PITCH / 20)
