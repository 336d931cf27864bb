"""The drawing as bare segments, and its extent, for views from far away. Neither needs any routing."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from faultdesk.diagram.placement import DOT_RADIUS, Placement, bar_point
from faultdesk.diagram.shape_builder import ShapeBuilder
from faultdesk.graphics.geometry import Box
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus

if TYPE_CHECKING:
    from faultdesk.diagram.box_table import BoxTable
    from faultdesk.solver.phasors import Floats


class Skeleton:
    def __init__(self, placement: Placement, shape_builder: ShapeBuilder) -> None:
        self._placement, self._shape_builder = placement, shape_builder
        self._groups: dict[str, int] = {}
        self._by_colour: dict[str, Floats] | None = None if placement.places else {}
        self._extent: Box | None = None if placement.places else (0.0, 0.0, 0.0, 0.0)

    @cached_property
    def _boxes(self) -> "BoxTable":
        return self._table(lambda name: (self._placement.boxes_of((name,)), 0))

    @cached_property
    def _segments(self) -> "BoxTable":
        return self._table(self._coloured_trace)

    def _table(self, rows_of: Callable[[str], tuple[Sequence[Box], int]]) -> "BoxTable":
        # An empty window opens without numpy.
        from faultdesk.diagram.box_table import BoxTable

        return BoxTable(self._placement.places, rows_of)

    def forget(self, names: Iterable[str]) -> None:
        self._boxes.forget(names := list(names))
        self._extent = None
        self.forget_colours(names)

    def forget_colours(self, names: Iterable[str] | None = None) -> None:
        self._segments.forget(self._placement.places if names is None else names)
        self._by_colour = None

    def extent(self) -> Box:
        if self._extent is None:
            boxes = self._boxes.read()[0].T
            edges = (*boxes[:2].min(axis=1), *boxes[2:].max(axis=1)) if boxes.size else (0, 0, 0, 0)
            self._extent = float(edges[0]), float(edges[1]), float(edges[2]), float(edges[3])
        return self._extent

    def segments(self) -> dict[str, "Floats"]:
        """Rows of x1, y1, x2, y2, by colour. The same object until something changes."""
        if self._by_colour is None:
            rows, groups = self._segments.read()
            self._by_colour = {
                colour: chosen for colour, group in self._groups.items() if len(chosen := rows[groups == group])
            }
        return self._by_colour

    def _coloured_trace(self, name: str) -> tuple[Sequence[Box], int]:
        if name not in self._placement.elements or name not in self._placement.places:
            return (), 0
        colour = self._shape_builder.colour(name, max(self._placement.elements[name].terminals or (name,)))
        return self._trace(name), self._groups.setdefault(colour, len(self._groups))

    def _trace(self, name: str) -> list[Box]:
        element, place = self._placement.elements[name], self._placement.places[name]
        if isinstance(element, Bus):
            if not place.length:
                return [(place.x - DOT_RADIUS, place.y, place.x + DOT_RADIUS, place.y)]
            return [(*bar_point(place, -place.length), *bar_point(place, place.length))]
        segments: list[Box] = []
        for stops in self._placement.stops(element) if element.terminals else ():
            for (x1, y1), (x2, y2) in pairwise(stops if isinstance(element, Line) else [*stops, (place.x, place.y)]):
                corner = (x2, y1) if y1 < y2 else (x1, y2)
                segments += [(x1, y1, x2, y2)] if x1 == x2 or y1 == y2 else [(x1, y1, *corner), (*corner, x2, y2)]
        return segments
