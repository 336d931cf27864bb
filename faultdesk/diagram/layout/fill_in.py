"""Gives a place to each element that lacks one, and moves nothing else."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from faultdesk.diagram.layout.free_space import FreeSpace, rings
from faultdesk.diagram.layout.single_items import SingleItems
from faultdesk.diagram.layout.trees import tree_places
from faultdesk.diagram.placement import Placement, bus_box
from faultdesk.graphics.geometry import Box, Point, grown, snap, union
from faultdesk.model.drawing import End, Place
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, nominal_kv
from faultdesk.progress import Progress, no_progress

_ROW = 140.0
_SPARE_COLUMN = 10
_MOST_RINGS = 10


def shifted(place: Place, element: Element, dx: float, dy: float) -> Place:
    ends = tuple(
        End(
            tap=end.tap,
            via=tuple((x + dx, y + dy) for x, y in end.via),
            loose=(end.loose[0] + dx, end.loose[1] + dy) if end.loose else None,
        )
        if end.via or end.loose
        else end
        for end in place.ends
    )
    position = {} if isinstance(element, Line) else {"x": place.x + dx, "y": place.y + dy}
    return place.model_copy(update={"ends": ends, **position})


def fill_in(
    placement: Placement,
    missing: Iterable[Element],
    progress: Progress = no_progress,
    was: Mapping[str, Place] | None = None,
) -> list[Place]:
    """Puts the new places into `placement` and returns them. Buses that are in `was` stay near where they were."""
    missing = list(missing)
    return _Filler(placement, was or {}).run(missing, progress) if missing else []


class _Filler:
    def __init__(self, placement: Placement, was: Mapping[str, Place]) -> None:
        self._placement, self._was = placement, was
        self._space = FreeSpace(placement)
        self._placed: list[Place] = []
        self._spares = 0

    def run(self, missing: list[Element], progress: Progress) -> list[Place]:
        placement = self._placement
        buses = [element.id for element in missing if isinstance(element, Bus)]
        if not placement.bodies.boxes and not self._was and not placement.reserved:
            self._take(tree_places(placement.connections, buses, missing, progress))
        elif buses:
            self._place_groups(buses, progress)
        singles = SingleItems(placement, self._space)
        # Lines come last, because they can go round the symbols.
        rest = sorted(
            filter(placement.lacks_place, missing),
            key=lambda element: (isinstance(element, Line), -len(element.terminals)),
        )
        for count, element in enumerate(rest):
            if count % 50 == 49:
                progress(count / len(rest))
            self._take([singles.place(element) or singles.wired_at(element, self._spare_spot())])
        return self._placed

    def _take(self, places: list[Place]) -> None:
        for place in places:
            self._space.take(place)
        self._placed += places

    def _place_groups(self, buses: list[str], progress: Progress) -> None:
        """Each group of joined buses goes beside a bus that it is wired to. Islands go to the right of everything."""
        placement, waiting, islands = self._placement, dict.fromkeys(buses), []
        for start in buses:
            if start not in waiting:
                continue
            progress(1 - len(waiting) / len(buses))
            del waiting[start]
            group, anchors = [start], []
            for bus in group:
                for name in placement.connections.at_bus.get(bus, ()):
                    for other in placement.elements[name].terminals:
                        if other in waiting:
                            del waiting[other]
                            group.append(other)
                        elif anchor := placement.bus_place(other):
                            anchors.append((anchor.y, bus, other))
            if anchors or start in self._was:
                self._place_group(group, *(min(anchors)[1:] if anchors else ("", "")))
            else:
                islands += group
        if islands:
            places, box = self._tree(islands, "")
            self._take_beside_all(places, box)

    def _tree(self, buses: list[str], head: str) -> tuple[list[Place], Box]:
        placement = self._placement
        names = dict.fromkeys(name for bus in buses for name in placement.connections.at_bus.get(bus, ()))
        equipment = [placement.elements[name] for name in names if name not in placement.places]
        places = tree_places(placement.connections, buses, equipment, head=head)
        boxes = [grown(bus_box(place), 45) for place in places if not isinstance(placement.elements[place.id], Line)]
        return places, union([*boxes, *((x, y, x, y) for place in places for end in place.ends for x, y in end.via)])

    def _place_group(self, buses: list[str], head: str, anchor: str) -> None:
        places, box = self._tree(buses, head)
        own = [place for place in places if isinstance(self._placement.elements[place.id], Bus)]
        first = next((place for place in own if place.id == head), None) or min(own, key=lambda place: place.y)
        x, y = (was.x, was.y) if (was := self._was.get(first.id)) else self._beside(first.id, anchor)
        step_x, step_y = (snap(max(80.0, (box[k + 2] - box[k]) / 6)) for k in (0, 1))
        for across, down in rings(_MOST_RINGS):
            dx, dy = snap(x - first.x) + across * step_x, snap(y - first.y) + down * step_y
            if self._space.is_free((box[0] + dx - 30, box[1] + dy, box[2] + dx + 30, box[3] + dy)):
                self._take([shifted(place, self._placement.elements[place.id], dx, dy) for place in places])
                return
        self._take_beside_all(places, box)

    def _beside(self, bus: str, anchor: str) -> Point:
        """Under the anchor, or over it for a bus of a higher voltage."""
        placement, bar = self._placement, self._placement.places[anchor]
        own_kv, anchor_kv = (nominal_kv(placement.elements[name]) for name in (bus, anchor))
        drop = _ROW if own_kv == anchor_kv else 1.3 * _ROW * (-1 if own_kv > anchor_kv else 1)
        x, y = self._space.best_point(bar, (bar.x, bar.y))
        return x, y + drop

    @cached_property
    def _corner(self) -> list[float]:
        """Where the next thing goes that belongs nowhere: to the right of the drawing, level with its top."""
        if not self._placement.bodies.boxes and not self._placement.reserved:
            return [0.0, 0.0]
        _, top, right, _ = union([self._placement.bounds(), *self._placement.reserved])
        return [snap(right + _ROW), snap(top)]

    def _take_beside_all(self, places: list[Place], box: Box) -> None:
        x, y = self._corner
        while not self._space.is_free((x, y, x + box[2] - box[0], y + box[3] - box[1])):
            x += 2 * _ROW
        self._take(
            [shifted(place, self._placement.elements[place.id], snap(x - box[0]), snap(y - box[1])) for place in places]
        )
        self._corner[0] = x + snap(box[2] - box[0] + _ROW)

    def _spare_spot(self) -> Point:
        while True:
            column, row = divmod(self._spares, _SPARE_COLUMN)
            x, y = self._corner[0] + 60 + column * 180, self._corner[1] + 60 + row * _ROW
            self._spares += 1
            if self._space.is_free((x - 50, y - 60, x + 50, y + 60)):
                return x, y
