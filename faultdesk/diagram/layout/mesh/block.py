"""Tries a few arrangements of a mesh, keeps the best, and writes its places."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence

from faultdesk.diagram.labels.nameplates import label_width
from faultdesk.diagram.layout.mesh.cells import Graph, Tie
from faultdesk.diagram.layout.mesh.channels import crossings, row_heights
from faultdesk.diagram.layout.mesh.frame import ABOVE, BELOW, Bar, Hop, MeshColumn, MeshFrame, Run
from faultdesk.diagram.layout.mesh.widths import OVERHANG, PITCH, set_widths
from faultdesk.diagram.placement import Connections
from faultdesk.graphics.geometry import Point
from faultdesk.model.drawing import End, Place
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import nominal_kv
from faultdesk.model.equipment.sources import Generator

_PAPER_RATIO = 1.5
# What a title block leaves of a sheet, on its side and upright.
_PAPER_ROOM = ((257, 159), (170, 246))
_WIDEST_RATIO = 2.2
_TRIES_PER_BUS, _BUSES_IN_ALL_TRIES = 3, 600
_MOVES_PER_BUS, _MOST_MOVES = 120, 100_000
_MOST_BUSES_TIGHTENED, _MOST_TIGHTENING_MOVES = 16, 120
_MOST_STARTS = 3
# Text is then 7 points high.
_READABLE_MM_PER_UNIT = 0.247
_BULK_POWER = 6
_SPARE_USED = 0.97
_MOST_RETRIES = 3
_CROSSING_COST = 0.5


class MeshBlock:
    """`equipment` has all its terminals on `buses`. `positions`, with y running down, guide it if every bus has one."""

    def __init__(
        self,
        connections: Connections,
        buses: Sequence[str],
        equipment: Sequence[Element],
        positions: Mapping[str, Point],
    ) -> None:
        self._connections, self._buses, self._equipment = connections, buses, equipment
        known = [positions[bus] for bus in buses if bus in positions]
        self._graph = Graph(len(buses), self._ties(), known if len(known) == len(buses) < 2 * len(set(known)) else None)
        tried = sorted(self._arrangements(), key=lambda found: found.cost)
        best = tried[0]
        if len(buses) <= _MOST_BUSES_TIGHTENED and not best.is_readable:
            # Moving single buses seldom changes the number of rows.
            starts = {len(found.frame.rows): found for found in reversed(tried)}
            for start in sorted(starts.values(), key=lambda found: found.cost)[:_MOST_STARTS]:
                if not best.is_readable:
                    best = min(best, self._tightened(start), key=lambda found: found.cost)
            wider = self._arranged(best.cells, best.spare_width)
            best = wider if wider.cost <= best.cost else best
        self._frame, self._ys = best.frame, best.ys
        self.left, self.width, self.height = best.left, best.width, best.ys[-1]

    def _ties(self) -> list[Tie]:
        """A higher voltage belongs above a lower one, but a generator's own bus above the one that it feeds."""
        elements, number = self._connections.elements, {bus: k for k, bus in enumerate(self._buses)}
        pairs = dict.fromkeys(
            tuple(sorted((element.terminals[0], bus))) for element in self._equipment for bus in element.terminals[1:]
        )
        height = {bus: nominal_kv(elements[bus]) for bus in self._buses}
        for element in self._equipment:
            if isinstance(element, Generator) and len(self._connections.at_bus[element.bus]) == 2:
                height[element.bus] = math.inf
        upright = (sorted(pair, key=lambda bus: -height[bus]) for pair in pairs)
        return [Tie(number[upper], number[lower], height[upper] > height[lower]) for upper, lower in upright]

    def _arrangements(self) -> Iterator["_Arrangement"]:
        """Each try takes its number of rows from the shape of the last. They end once one has a fair shape."""
        count = len(self._buses)
        tries = max(1, min(_TRIES_PER_BUS * count, _BUSES_IN_ALL_TRIES // count))
        moves = 0 if 50 * count > _MOST_MOVES else min(_MOVES_PER_BUS * count, _MOST_MOVES)
        rows, is_fair = math.sqrt(count) * (1 if moves else 0.85), False
        for seed in range(tries + _MOST_RETRIES):
            if is_fair and seed >= tries:
                return
            row_count = min(count, max(2, round(rows) + (0, 1, -1)[seed % 3] * (seed < tries)))
            cells = dict(zip(self._buses, self._graph.cells(row_count, seed, moves), strict=True))
            found = self._arranged(cells)
            yield found
            is_fair |= 1 / _WIDEST_RATIO < found.ratio < _WIDEST_RATIO
            if not is_fair:
                rows = row_count * math.sqrt(found.ratio / _PAPER_RATIO)

    def _arranged(self, cells: Mapping[str, tuple[int, float]], stretch: float = 1.0) -> "_Arrangement":
        return _Arrangement(MeshFrame(self._connections, cells, self._equipment), stretch)

    def _tightened(self, best: "_Arrangement") -> "_Arrangement":
        """Moves one bus at a time to beside a neighbour, until the drawing can be read on A4."""
        chance, now = random.Random(1), best
        for _ in range(_MOST_TIGHTENING_MOVES):
            if best.is_readable:
                break
            cells = now.cells
            bus, near = (self._buses[k] for k in chance.sample(chance.choice(self._graph.ties)[:2], 2))
            row = min(max(cells[near][0] + chance.choice((-1, 0, 1)), 0), len(now.frame.rows) - 1)
            cells[bus] = row, cells[near][1] + chance.uniform(-1.5, 1.5)
            found = self._arranged(cells)
            now = min(found, now, key=lambda item: item.bulk)
            best = min(best, now, key=lambda item: item.cost)
        return best

    def places(self, x: float, y: float) -> list[Place]:
        """With the block moved by (x, y)."""
        ys = [y + height for height in self._ys]
        spans = {bus: _span(bar) for bus, bar in self._frame.bars.items()}
        centres = {bus: (left + right) / 2 for bus, (left, right) in spans.items()}
        places = [
            Place(id=bus, x=x + centres[bus], y=ys[self._frame.bars[bus].row], length=right - left)
            for bus, (left, right) in spans.items()
        ]
        tops = [y, *ys]
        return places + [self._place(run, x, tops, centres) for run in self._frame.runs]

    def _place(self, run: Run, x: float, tops: list[float], centres: Mapping[str, float]) -> Place:
        """`tops` is the y of each channel's upper edge."""
        element, start, buses = run.element, run.start, run.element.terminals
        ends = {run.terminal: End(tap=start.x - centres[buses[run.terminal]])}
        y = tops[start.row + 1] + (start.drop if start.side == BELOW else -start.drop)
        for terminal, hops in run.wires.items():
            via, tap = _corners(hops, x, tops), hops[-1].end.x - centres[buses[terminal]]
            if hops[0].offset:
                via = (x + start.x + hops[0].offset, y + 2 * PITCH), *via
            if isinstance(element, Line) and terminal:
                # A line keeps all its waypoints in its first end.
                ends[0], via = End(tap=ends[0].tap, via=via), ()
            ends[terminal] = End(tap=tap, via=via[::-1])
        in_order = tuple(ends[terminal] for terminal in range(len(buses)))
        if isinstance(element, Line):
            return Place(id=element.id, ends=in_order)
        is_turned = bool(run.terminal) != (start.side == ABOVE)
        return Place(id=element.id, x=x + start.x, y=y, rotation_deg=180 if is_turned else 0, ends=in_order)


class _Arrangement:
    def __init__(self, frame: MeshFrame, stretch: float) -> None:
        set_widths(frame, stretch)
        self.frame, self.ys = frame, row_heights(frame)
        bars = frame.bars.values()
        self.left = min(min(_span(bar)[0] - label_width(bar.bus) for bar in bars), -PITCH)
        columns: list[MeshColumn] = [item for row in frame.rows for item in row if isinstance(item, MeshColumn)]
        columns += [column for bar in bars for side in bar.sides for column in side]
        self.width = max(column.x + column.right for column in columns) + OVERHANG - self.left
        self.ratio = self.width / self.ys[-1]
        # The size of paper that it needs, made dearer by crossings.
        needs = [(self.width / across, self.ys[-1] / down) for across, down in _PAPER_ROOM]
        wide, high = min(needs, key=max)
        paper = max(wide, high)
        self.is_readable = paper * _READABLE_MM_PER_UNIT <= 1
        self.spare_width = max(1.0, _SPARE_USED * high / wide)
        """How far it can be stretched at the same scale, which gives results more room."""
        crossed = crossings(frame) / len(bars) if len(bars) <= _BUSES_IN_ALL_TRIES // 2 else 0.0
        self.cost = (not 1 / _WIDEST_RATIO < self.ratio < _WIDEST_RATIO, paper * (1 + _CROSSING_COST * crossed))
        smooth = min(math.pow(wide**_BULK_POWER + high**_BULK_POWER, 1 / _BULK_POWER) for wide, high in needs)
        self.bulk = smooth * (1 + _CROSSING_COST * crossed)
        """Unlike the cost, it also falls when the side that does not yet decide the scale shrinks."""

    @property
    def cells(self) -> dict[str, tuple[int, float]]:
        return {bus: (bar.row, bar.rank) for bus, bar in self.frame.bars.items()}


def _span(bar: Bar) -> tuple[float, float]:
    """An even number of grid steps keeps the bar's centre on the grid."""
    xs = [column.x for side in bar.sides for column in side]
    left, right = min(xs) - OVERHANG, max(xs) + OVERHANG
    return left, right + (right - left) % PITCH


def _corners(hops: list[Hop], x: float, tops: list[float]) -> tuple[Point, ...]:
    corners: list[Point] = []
    for hop in hops:
        if (start := hop.start.x + hop.offset) != hop.end.x:
            corners += (x + start, tops[hop.channel] + hop.depth), (x + hop.end.x, tops[hop.channel] + hop.depth)
    return tuple(corners)
