"""The rows of a mesh's drawing, and the columns in which wires meet or pass each row, in order from the left."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from faultdesk.diagram.labels.nameplates import label_width
from faultdesk.diagram.layout.spacing import lead_length, symbol_drop
from faultdesk.diagram.placement import Connections
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Grid, Inverter

ABOVE, BELOW = 0, 1
"""The sides of a row. Row r lies between channels r and r + 1."""

_WINDING_OFFSET = 40.0
_PASSING_ROOM, _RESULT_ROOM = 10.0, 30.0
# A mesh has many rows, so its loads, which seldom carry results, hang closer than a feeder's do.
_TIGHTER = 20.0
_LOAD_NARROWER = 5.0
_LAST = 1e9


@dataclass(eq=False, slots=True)
class MeshColumn:
    """Where one wire leaves a bar or passes between two."""

    row: int
    rank: float
    """Its bus's place in the row, or its own."""
    left: float = _PASSING_ROOM
    right: float = _PASSING_ROOM
    """The room that it needs on each side."""
    reach: float = 0.0
    """How far from the bar other wires must keep clear of it."""
    drop: float = 0.0
    """From the bar to the centre of its symbol, if it has one."""
    side: int = ABOVE
    order: tuple[float, ...] = (_LAST,)
    """Among the others on that side of its bar."""
    x: float = 0.0


@dataclass(eq=False, slots=True)
class Bar:
    bus: Element
    row: int
    rank: float
    sides: tuple[list[MeshColumn], list[MeshColumn]] = field(default_factory=lambda: ([], []))


@dataclass(eq=False, slots=True)
class Hop:
    """A wire's way across one channel, with a level run at `depth` unless it is straight."""

    channel: int
    start: MeshColumn
    end: MeshColumn
    offset: float
    """From `start`, for the lower windings of a three-winding transformer."""
    name_width: float
    depth: float = 0.0


class Run(NamedTuple):
    """A piece of equipment, whose symbol stands in the column `start`."""

    element: Element
    terminal: int
    start: MeshColumn
    wires: dict[int, list[Hop]]
    """By each further terminal."""


class MeshFrame:
    def __init__(
        self, connections: Connections, cells: Mapping[str, tuple[int, float]], equipment: Sequence[Element]
    ) -> None:
        self._connections = connections
        used = {row: k for k, row in enumerate(sorted({row for row, _ in cells.values()}))}
        self.bars = {bus: Bar(connections.elements[bus], used[row], column) for bus, (row, column) in cells.items()}
        self.rows: list[list[Bar | MeshColumn]] = [[] for _ in used]
        self.channels: list[list[Hop]] = [[] for _ in range(len(used) + 1)]
        # Wires along a row come last, to take whichever side is emptier.
        self.runs = [self._run(element) for element in sorted(equipment, key=self._is_level)]
        for bar in self.bars.values():
            self.rows[bar.row].append(bar)
            for side in bar.sides:
                side.sort(key=lambda column: column.order)
        for row in self.rows:
            row.sort(key=lambda item: item.rank)

    def _is_level(self, element: Element) -> bool:
        ends = element.terminals
        return len(ends) == 2 and self.bars[ends[0]].row == self.bars[ends[1]].row

    def _run(self, element: Element) -> Run:
        bars = [self.bars[bus] for bus in element.terminals]
        if len(bars) == 1:
            side = ABOVE if isinstance(element, Grid | Generator | Inverter) else BELOW
            return Run(element, 0, self._column(element, bars[0], side, has_symbol=True), {})
        first = int(len(bars) == 2 and bars[1].row < bars[0].row)
        side = BELOW
        if len(bars) == 2 and bars[0].row == bars[1].row:
            side = min((BELOW, ABOVE), key=lambda side: sum(len(bar.sides[side]) for bar in bars))
        start = self._column(element, bars[first], side, has_symbol=not isinstance(element, Line))
        others = sorted((k for k in range(len(bars)) if k != first), key=lambda k: bars[k].rank)
        offsets = [0.0] if len(others) == 1 else [-_WINDING_OFFSET, _WINDING_OFFSET]
        wires = {k: self._wire(element, start, bars[k], offset) for k, offset in zip(others, offsets, strict=True)}
        return Run(element, first, start, wires)

    def _column(self, element: Element, bar: Bar, side: int, has_symbol: bool = False) -> MeshColumn:
        connections, bus = self._connections, bar.bus.id
        column = MeshColumn(bar.row, bar.rank, _RESULT_ROOM, _RESULT_ROOM, side=side)
        if has_symbol:
            ends = len(element.terminals)
            is_load = isinstance(element, Load)
            column.left, beside = (10, 10) if is_load else ((30, 20), (50, 20), (75, 85))[ends - 1]
            column.right = beside + label_width(element) - _LOAD_NARROWER * is_load
            column.drop = symbol_drop(connections, element, bus) - _TIGHTER * is_load
            column.reach = column.drop + (10, 30, 50)[ends - 1]
        else:
            column.reach = lead_length(connections, element, bus) - 30
            if isinstance(element, Line) and not self._is_level(element):
                column.left = max(label_width(element) - 20, 30)
        for name in connections.mounted.get(element.id, ()):
            column.left = max(column.left, 50)
            column.right = max(column.right, label_width(connections.elements[name]) + 20)
        bar.sides[side].append(column)
        return column

    def _wire(self, element: Element, start: MeshColumn, bar: Bar, offset: float) -> list[Hop]:
        first = start.row + start.side
        end = self._column(element, bar, ABOVE if bar.row >= first else BELOW)
        last, number = bar.row + end.side, len(self.channels[first])
        stops = [start]
        for row in range(first, last) if first <= last else range(first - 1, last - 1, -1):
            share = (len(stops) - 0.01) / (abs(last - first) + 1)
            stops.append(MeshColumn(row, start.rank + (end.rank - start.rank) * share + 1e-6 * (number + 1)))
            self.rows[row].append(stops[-1])
        stops.append(end)
        start.order, end.order = _order(start, stops[1], number), _order(end, stops[-2], number)
        width = label_width(element) if isinstance(element, Line) else 0.0
        step = 1 if first <= last else -1
        hops = [Hop(first + step * k, stops[k], stops[k + 1], offset * (not k), width) for k in range(len(stops) - 1)]
        for hop in hops:
            self.channels[hop.channel].append(hop)
        return hops


def _order(column: MeshColumn, towards: MeshColumn, number: int) -> tuple[float, ...]:
    """Wires leave in the order of where they go. Those along the row are outermost, the shortest first, and so nest."""
    if towards.row != column.row:
        return 0, towards.rank, number
    way = 1 if towards.rank > column.rank else -1
    return way, -towards.rank, -way * number
