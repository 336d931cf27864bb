"""Copy, paste and duplicate, with the geometry."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from faultdesk.diagram.editing.annotations import Annotation, add_note
from faultdesk.diagram.editing.busbars import reach_to
from faultdesk.diagram.editing.moving import translated
from faultdesk.diagram.editing.places import (
    along,
    bar_ends,
    drawing_of,
    has_position,
    is_mounted,
    is_upright,
    nearest_on_bar,
    place_of,
    point_by,
    with_places,
    with_tap,
)
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.graphics.geometry import GRID, Box, Point, box_round, centre_of, snap
from faultdesk.model.drawing import Drawing, Place
from faultdesk.model.editing.clipboard import extract, merge
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.study import Study

_SIDE_STEP = 6 * GRID


@dataclass(frozen=True)
class Clip:
    part: Study
    context: frozenset[str]
    """The buses and branches in `part` that were not chosen, but which the chosen things stand on."""

    @property
    def outer_buses(self) -> list[str]:
        return [bus.id for bus in self.part.buses if bus.id in self.context]

    @property
    def is_only_mounted(self) -> bool:
        chosen = [element for element in self.part.all_elements() if element.id not in self.context]
        return bool(chosen) and all(map(is_mounted, chosen))

    def extent(self, with_context: bool) -> Box:
        shown = [
            e.id for e in self.part.all_elements() if has_position(e) and (with_context or e.id not in self.context)
        ]
        points = [point for name in shown for point in bar_ends(place_of(self.part, name))]
        points += [(note.x, note.y) for note in drawing_of(self.part).notes]
        return box_round(points or [(0.0, 0.0)])


@dataclass(frozen=True)
class Pasted:
    study: Study
    ids: list[str]
    notes: list[Annotation]


def copy(study: Study, ids: Iterable[str], annotations: Collection[Annotation] = ()) -> Clip:
    part, context = extract(study, ids)
    drawing = drawing_of(study)
    places = tuple(drawing.place_of[name] for name in part.elements if name in drawing.place_of)
    notes = tuple(note for note in drawing.notes if Annotation("note", note.id) in annotations)
    return Clip(part.replace(drawing=Drawing(places=places, notes=notes)), frozenset(context))


def paste(study: Study, graph: NetworkGraph, clip: Clip, site: WireLanding) -> Pasted:
    """What hung from one bus hangs from the bus at `site`. Otherwise it arrives whole, with its buses."""
    if site.bus and len(clip.outer_buses) == 1:
        x, y = _foot(clip, clip.outer_buses[0])
        return _add(study, graph, clip, {clip.outer_buses[0]: site.bus}, site.point[0] - x, site.point[1] - y)
    x, y = centre_of(clip.extent(with_context=True))
    return _add(study, graph, clip, {}, snap(site.point[0] - x), snap(site.point[1] - y))


def paste_mounted(study: Study, clip: Clip, branch: str, bus: str) -> Pasted:
    """Put copies of devices, with their settings, on the end of another branch."""
    standing_on = {name: bus if isinstance(clip.part.elements[name], Bus) else branch for name in clip.context}
    study, names = merge(study, clip.part, standing_on)
    return Pasted(study, list(names.values()), [])


def duplicate(study: Study, graph: NetworkGraph, ids: Iterable[str], annotations: Collection[Annotation]) -> Pasted:
    """A copy beside the original, on the same buses."""
    clip = copy(study, ids, annotations)
    left, top, right, bottom = clip.extent(with_context=False)
    downwards = any(is_upright(place_of(study, bus)) for bus in clip.outer_buses) or not clip.part.elements
    step = snap(bottom - top if downwards else right - left) + _SIDE_STEP
    return _add(study, graph, clip, {name: name for name in clip.context}, *((0, step) if downwards else (step, 0)))


def _foot(clip: Clip, bus_id: str) -> Point:
    """Where the first thing that hung from an outer bus met it."""
    bus = place_of(clip.part, bus_id)
    element = next(element for element in clip.part.all_elements() if bus_id in element.terminals)
    return _tap_point(clip.part, element.id, element.terminals.index(bus_id), bus)


def _tap_point(part: Study, element_id: str, index: int, bus: Place) -> Point:
    place, element = place_of(part, element_id), part.elements[element_id]
    if (tap := place.end(index).tap) is not None:
        return point_by(bus, tap)
    towards = place if has_position(element) else place_of(part, element.terminals[1 - index] or element_id)
    return nearest_on_bar(bus, (towards.x, towards.y))


def _add(study: Study, graph: NetworkGraph, clip: Clip, standing_on: dict[str, str], dx: float, dy: float) -> Pasted:
    study, names = merge(study, clip.part, standing_on)
    places = {old: translated(place_of(clip.part, old), dx, dy) for old in names}
    feet = []
    for old in names:
        for index, bus in enumerate(clip.part.elements[old].terminals):
            if bus in standing_on:
                x, y = _tap_point(clip.part, old, index, place_of(clip.part, bus))
                feet.append((old, index, standing_on[bus], (x + dx, y + dy)))
    for _, _, bus, point in feet:
        study = reach_to(study, graph.attached(bus), bus, point)
    for old, index, bus, point in feet:
        bar = place_of(study, bus)
        places[old] = with_tap(places[old], index, along(bar, nearest_on_bar(bar, point)))
    placed = drawing_of(clip.part).place_of
    kept = [old for old, place in places.items() if old in placed or place.ends]
    study = with_places(study, [places[old].model_copy(update={"id": names[old]}) for old in kept])
    notes = []
    for note in drawing_of(clip.part).notes:
        study, added = add_note(study, note.text, (note.x + dx, note.y + dy))
        notes.append(added)
    return Pasted(study, list(names.values()), notes)
