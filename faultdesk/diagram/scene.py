"""The drawn study. It works lazily and follows edits locally, so its cost is that of what is in view."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from faultdesk.diagram.annotations import annotation_boxes
from faultdesk.diagram.labels.cache import LabelCache, ShownFault
from faultdesk.diagram.labels.markers import WirePositions
from faultdesk.diagram.layout import plan_of
from faultdesk.diagram.layout.fill_in import fill_in
from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.diagram.phase_marks import PhaseColours
from faultdesk.diagram.placement import carriers
from faultdesk.diagram.shape_builder import ElementState, ShapeBuilder
from faultdesk.diagram.shapes import ElementShape, Label, Marker
from faultdesk.diagram.skeleton import Skeleton
from faultdesk.diagram.symbols.switchgear import GEAR_REACH
from faultdesk.diagram.wiring.wires import Wiring
from faultdesk.graphics.geometry import Box, Point, grown, union
from faultdesk.model.cases import Case
from faultdesk.model.change import Change, differing
from faultdesk.model.drawing import NO_DRAWING, Place
from faultdesk.model.element import Device, Element, Equipment
from faultdesk.model.equipment.branches import Coupling, Line
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress

if TYPE_CHECKING:
    from faultdesk.solver.phasors import Floats

_IN_EVERY_LABEL = frozenset({"frequency_hz", "phase_names", "settings_on_drawing", "colour_by_phase"})
_LABEL_REACH = 160.0
_MOST_BUSES_LAID_OUT_ANEW = 200
_MOST_REDRAWN_AT_ONCE = 400


def _wiring_of(element: Element | None) -> tuple[object, ...]:
    """All of an element that decides what is live."""
    if element is None:
        return ()
    closed = element.closed if isinstance(element, Switch | Device) else None
    in_service = element.in_service if isinstance(element, Equipment) else None
    return type(element), element.terminals, element.branch_end, closed, in_service


class Scene:
    def __init__(
        self, study: Study, graph: NetworkGraph | None = None, progress: Progress = no_progress, rough: bool = False
    ) -> None:
        """`rough` routes with less care, for a large network that is drawn whole."""
        self.study, self._rough = study, rough
        self.overlays: dict[str, Overlay] = {}
        self._owns_graph = graph is None
        self._graph = graph or NetworkGraph(study)
        self._case: Case | None = None
        self._state = ElementState(self._graph.energised())
        self._start(progress, with_details=True)

    def _start(self, progress: Progress, with_details: bool) -> None:
        self._placement, found = plan_of(self.study, progress)
        self._choose_colours()
        self._automatic = {place.id: place for place in found}
        self._wiring = Wiring(self._placement, self._rough)
        self._positions = WirePositions(self._wiring)
        self._shape_builder = ShapeBuilder(self._placement, self._wiring, self._state)
        self._element_shapes: dict[str, ElementShape] = {}
        self._skeleton = Skeleton(self._placement, self._shape_builder)
        if not self._rough:
            # This files every element, which belongs to the long work of opening and not to the first frame.
            self._skeleton.extent()
        self._label_cache = LabelCache(self._placement, self._positions, self._state, self.shape_of, self.study)
        self._label_cache.with_details = with_details
        for key, overlay in self.overlays.items():
            self._label_cache.show_overlay(key, overlay)

    @property
    def places(self) -> Mapping[str, Place]:
        return self._placement.places

    def placed_study(self) -> Study:
        """The study with the automatic places written into its drawing."""
        drawing, shown = self.study.drawing or NO_DRAWING, self._placement.places
        found = [place for name, place in self._automatic.items() if shown.get(name) is place]
        found = [place for place in found if drawing.place_of.get(place.id) is not place]
        return self.study.replace(drawing=drawing.with_places(found)) if found else self.study

    def is_live(self, name: str) -> bool:
        return name in self._state.live

    def bounds(self) -> Box:
        """Round everything, with room for labels."""
        left, top, right, bottom = self._skeleton.extent()
        return union([(left - 90, top - 30, right + 110, bottom + 40), *self._placement.reserved])

    def ids_in(self, box: Box) -> list[str]:
        placement, near = self._placement, grown(box, _LABEL_REACH)
        names = dict.fromkeys(
            [*placement.bodies.names_in(near), *placement.reaches.names_in(near), *self._label_cache.owners_in(box)]
        )
        return list(names | dict.fromkeys(self._mounted_on(names)))

    def shape_of(self, name: str) -> ElementShape:
        if (element_shape := self._element_shapes.get(name)) is None:
            element = self._placement.elements[name]
            element_shape = self._element_shapes[name] = self._shape_builder.shape_of(element)
            if isinstance(element, Coupling) and self._placement.connections.is_mounted(element):
                self._placement.links.put(name, element_shape.solids)
        return element_shape

    def marks(self, ids: Iterable[str]) -> list[Marker]:
        return self._label_cache.marks([name for name in ids if name in self._placement.elements])

    def labels(self, ids: Iterable[str]) -> list[Label]:
        known = [name for name in ids if name in self._placement.elements]
        # Routing may find detours, which labels must then keep off.
        for name in known:
            self.shape_of(name)
        return self._label_cache.labels(known)

    def expect_all_labels(self) -> None:
        """Draws every element, after which labels are quicker to place."""
        self._label_cache.survey()

    def percent_at(self, line_id: str, point: Point) -> float:
        return self._positions.percent_at(self.study.get(Line, line_id), point)

    def point_at(self, line_id: str, percent: float) -> Point:
        return self._positions.point_at(self.study.get(Line, line_id), percent)[0]

    def skeleton(self) -> dict[str, "Floats"]:
        return self._skeleton.segments()

    def set_details(self, show: bool) -> None:
        self._label_cache.with_details = show
        self._label_cache.drop_all()

    def set_case(self, case: Case | None) -> set[str]:
        self._case = case
        return self._restate()

    def set_overlay(self, key: str, overlay: Overlay | None) -> set[str]:
        old = self.overlays.pop(key, None)
        if overlay:
            self.overlays[key] = overlay
        self._label_cache.show_overlay(key, overlay)
        self._choose_colours()
        recoloured: set[str] = set()
        if (old and old.colours) or (overlay and overlay.colours):
            self._skeleton.forget_colours()
            recoloured = self._redraw(set(self._element_shapes), geometry_changed=False)
        return recoloured | self._restate()

    def follow(self, change: Change) -> set[str]:
        """Catch up with one edit. Returns the ids whose shapes or labels may differ."""
        before, self.study = change.before, change.after
        self._label_cache.study = self.study
        if self._owns_graph:
            self._graph.follow(change)
        if self._case and "cases" in change.sections:
            self._case = next((case for case in self.study.cases if case.id == self._case.id), self._case)
        edited = change.added | change.removed | change.modified
        old = self._placement.elements
        rewired = {name for name in edited if _wiring_of(old.get(name)) != _wiring_of(self.study.elements.get(name))}
        undrawn = not (self.study.drawing and self.study.drawing.places)
        laid_out_anew = rewired and undrawn and len(self.study.buses) <= _MOST_BUSES_LAID_OUT_ANEW
        if laid_out_anew or not self._placement.places or change.sections & _IN_EVERY_LABEL:
            self._start(no_progress, self._label_cache.with_details)
            self._restate(rewired=True)
            return {*old, *self.study.elements}
        by_phase = self._by_phase
        if by_phase is not None and edited:
            self._choose_colours()
        touched = self._follow_places(change, edited, rewired)
        was, now = before.drawing or NO_DRAWING, self.study.drawing or NO_DRAWING
        if (was.notes, was.pinned_plots) != (now.notes, now.pinned_plots):
            reserved = annotation_boxes(now)
            touched |= self._label_cache.disturb((), set(reserved) ^ set(self._placement.reserved))
            self._placement.reserved = reserved
        return touched | self._restate(bool(rewired)) | self._recolour_phases(by_phase)

    def _choose_colours(self) -> None:
        colours = [shown.colours for shown in reversed(self.overlays.values()) if shown.colours]
        self._by_phase = PhaseColours(self.study, self.is_live) if self.study.colour_by_phase else None
        self._state.colours = colours if self._by_phase is None else [*colours, self._by_phase]

    def _recolour_phases(self, old: PhaseColours | None) -> set[str]:
        """An edit may change the phases of buses that it never touched."""
        if old is None or self._by_phase is None or old.phasing is self._by_phase.phasing:
            return set()
        buses = {bus.id for bus in self.study.buses if old.phases_of(bus.id) != self._by_phase.phases_of(bus.id)}
        names = buses.union(*(self._placement.connections.at_bus.get(bus, ()) for bus in buses))
        self._skeleton.forget_colours(names)
        return self._redraw(names.union(self._mounted_on(names)), geometry_changed=False)

    def _follow_places(self, change: Change, edited: frozenset[str], rewired: set[str]) -> set[str]:
        placement, old = self._placement, self._placement.elements
        new = self.study.elements if edited else old
        places = self._new_places(change, rewired)
        if not edited and not places:
            return set()
        direct = {*edited, *places}
        direct.update(name for bus in list(direct) for name in placement.connections.at_bus.get(bus, ()))
        direct.update(c for name in edited for side in (old, new) if name in side for c in carriers(side[name]))
        direct.update(self._mounted_on(direct))
        boxes = placement.boxes_of(direct)
        placement.connections.rewire(new, edited)
        for name, place in places.items():
            placement.places.pop(name, None)
            self._label_cache.dragged.discard(name)
            if place:
                placement.places[name] = place
                if place.labels:
                    self._label_cache.dragged.add(name)
        for name in direct:
            placement.index(name)
        missing = [new[name] for name in sorted(direct) if name in new and placement.lacks_place(new[name])]
        self._automatic.update((place.id, place) for place in fill_in(placement, missing))
        for name in direct if missing else ():
            placement.index(name)
        self._skeleton.forget(direct)
        self._label_cache.disturb(edited | places.keys(), ())
        if not (places or rewired or missing) and placement.boxes_of(direct) == boxes:
            # Only values changed, so every route stands.
            return self._redraw(direct, geometry_changed=True) | edited
        if len(direct) > _MOST_REDRAWN_AT_ONCE:
            near = direct | self._wiring.routed()
        else:
            boxes += placement.boxes_of(direct)
            near = direct.union(*(placement.reaches.names_in(grown(box, GEAR_REACH)) for box in boxes))
        self._wiring.forget(near)
        self._positions.forget()
        return self._redraw(near.union(self._mounted_on(near)), geometry_changed=True) | edited | places.keys()

    def _new_places(self, change: Change, rewired: set[str]) -> dict[str, Place | None]:
        """The places that differ from those shown. None where one must be found, or the element is gone."""
        before, after = (study.drawing or NO_DRAWING for study in (change.before, change.after))
        drawn: dict[str, Place] = differing(before.places, after.places)[1] if change.moved else {}
        automatic, shown = self._automatic, self._placement.places
        if len(change.added) == len(change.removed) == 1:
            (added,), (removed,) = change.added, change.removed
            if removed in automatic and type(self._placement.elements[removed]) is type(self.study.elements[added]):
                # A rename keeps its place, and those of what is wired to it.
                automatic[added], rewired = automatic[removed].model_copy(update={"id": added}), set()
        moved_ends = {
            name
            for name in rewired & change.modified
            if self._placement.elements[name].terminals != self.study.elements[name].terminals
        }
        for name in change.removed | moved_ends:
            automatic.pop(name, None)
        places = {name: drawn.get(name) or automatic.get(name) for name in change.moved}
        places |= {name: after.place_of.get(name) or automatic.get(name) for name in change.added | moved_ends}
        places |= dict.fromkeys(change.removed)
        return {name: place for name, place in places.items() if place is not shown.get(name)}

    def _mounted_on(self, names: Iterable[str]) -> list[str]:
        mounted = self._placement.connections.mounted
        return [mounted_item for name in names for mounted_item in mounted.get(name, ())] if mounted else []

    def _redraw(self, names: set[str], geometry_changed: bool) -> set[str]:
        """Draw again those that have been drawn, and lift the labels that their new shapes disturb."""
        old = {name: self._element_shapes.pop(name) for name in names if name in self._element_shapes}
        if len(names) > _MOST_REDRAWN_AT_ONCE:
            if geometry_changed:
                self._label_cache.drop_all()
            return names
        changed, moved, boxes = set(), set(), []
        for name in sorted(names if geometry_changed else old):
            was, now = old.get(name), self.shape_of(name) if name in self._placement.elements else None
            if was and was == now:
                self._element_shapes[name] = was
                continue
            changed.add(name)
            if not was or not now or was.solids != now.solids:
                moved.add(name)
                boxes += [
                    grown(solid, 12) for element_shape in (was, now) if element_shape for solid in element_shape.solids
                ]
        return changed | self._label_cache.disturb(moved, boxes) if moved else changed

    def _restate(self, rewired: bool = False) -> set[str]:
        """Bring the switching state, what is live and the faults shown up to date."""
        overlays, state = list(self.overlays.items())[::-1], self._state
        own = self._case.switching if self._case else {}
        switching = next((overlay.switching for _, overlay in overlays if overlay.switching is not None), own)
        changed: set[str] = set()
        if rewired or switching != state.switching:
            switched = {name for name, _ in switching.items() ^ state.switching.items()}
            live = self._graph.energised(switching)
            changed = (live ^ state.live) | switched
            state.live, state.switching = live, dict(switching)
            self._skeleton.forget_colours(changed)
            changed.update(name for bus in list(changed) for name in self._placement.connections.at_bus.get(bus, ()))
            changed.update(
                c
                for name in switched
                if name in self._placement.elements
                for c in carriers(self._placement.elements[name])
            )
            changed.update(self._mounted_on(changed))
            changed = self._redraw(changed, geometry_changed=False) | self._label_cache.disturb(switched, ())
        self._label_cache.show_faults(*_faults_shown(self._case, overlays))
        return changed


def _faults_shown(case: Case | None, overlays: list[tuple[str, Overlay]]) -> tuple[list[ShownFault], str]:
    for key, overlay in overlays:
        if overlay.faults is not None:
            tags = [*overlay.fault_tags, *[None] * len(overlay.faults)]
            return [(fault, key, tag) for fault, tag in zip(overlay.faults, tags, strict=False)], key
    shown: list[ShownFault] = [(fault, "", None) for fault in (case.faults if case else ())]
    for key, overlay in overlays:
        if overlay.case and case and overlay.case.id == case.id and len(overlay.case.faults) == len(shown):
            # While a fault is dragged its last results go with it, until the next ones arrive.
            for k, (solved, tag) in enumerate(zip(overlay.case.faults, overlay.fault_tags, strict=False)):
                if (solved.type, solved.phases) == (case.faults[k].type, case.faults[k].phases):
                    shown[k] = case.faults[k], key, tag
    return shown, ""
