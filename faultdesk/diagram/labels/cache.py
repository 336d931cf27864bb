"""Caches the labels and markers of a scene. An edit drops only those near it."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from faultdesk.diagram.labels.markers import FaultSigns, Sign, WirePositions
from faultdesk.diagram.labels.nameplates import details, device_settings
from faultdesk.diagram.labels.placer import LabelPlacer, LabelRequest
from faultdesk.diagram.labels.requests import OverlayRequests, fault_request, name_request
from faultdesk.diagram.overlays.overlay import LineHighlight, Overlay, Tag
from faultdesk.diagram.phase_marks import phase_words
from faultdesk.diagram.placement import Placement
from faultdesk.diagram.shape_builder import ElementState
from faultdesk.diagram.shapes import ElementShape, Label, Marker
from faultdesk.diagram.symbols.switchgear import GEAR_REACH
from faultdesk.graphics.display_options import fault_title
from faultdesk.graphics.geometry import Box, grown, overlap
from faultdesk.i18n import number, tr
from faultdesk.model.cases import Fault
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.study import Study
from faultdesk.model.switching import is_closed

_FAULT_REACH = 110.0

_Group = tuple[str, str]
"""A kind of label ("fault", "name", "ends" or "element") and its layer."""
_NAMES: _Group = ("name", "")
_FAULTS: _Group = ("fault", "")

ShownFault = tuple[Fault, str, Tag | None]
"""A fault, and the layer and tag of its results."""


class LabelCache:
    def __init__(
        self,
        placement: Placement,
        positions: WirePositions,
        state: ElementState,
        element_shape: Callable[[str], ElementShape],
        study: Study,
    ) -> None:
        self._frequency_hz, self._phase_names = study.frequency_hz, study.phase_names
        self.study = study
        self._placement, self._positions, self._state, self._shape_of = placement, positions, state, element_shape
        self._board = LabelPlacer(self._solids_in)
        self._requests = OverlayRequests(placement, positions)
        self._placed: dict[_Group, dict[str, list[Label]]] = defaultdict(dict)
        self._outdated: dict[_Group, dict[str, list[Label]]] = defaultdict(dict)
        """Still on the board, waiting for their new numbers."""
        self._overlays: dict[str, Overlay] = {}
        self._stretches: dict[str, dict[str, list[LineHighlight]]] = {}
        self._faults: Sequence[ShownFault] = ()
        self._fault_layer = ""
        self._signs: list[Sign] = []
        self._signs_are_stale = False
        self.with_details = True
        self.dragged = {name for name, place in placement.places.items() if place.labels}

    def show_overlay(self, layer: str, overlay: Overlay | None) -> None:
        old = self._overlays.pop(layer, None)
        is_update = bool(old and overlay and old.caption[:1] == overlay.caption[:1])
        for kind in ("ends", "element"):
            (self._outdate if is_update else self._drop_group)((kind, layer))
        if overlay:
            self._overlays = dict(sorted({**self._overlays, layer: overlay}.items()))
            self._stretches[layer] = defaultdict(list)
            for stretch in overlay.stretches:
                self._stretches[layer][stretch.line].append(stretch)

    def show_faults(self, faults: Sequence[ShownFault], layer: str) -> None:
        was, now = (
            [(fault, len(tag.lines) if tag else 0) for fault, _, tag in shown] for shown in (self._faults, faults)
        )
        if (now, layer) != (was, self._fault_layer):
            self._signs_are_stale = True
            self._clear_round_faults()
        elif faults != self._faults:
            self._outdate(_FAULTS)
        self._faults, self._fault_layer = faults, layer

    def disturb(self, owners: Iterable[str], boxes: Collection[Box]) -> set[str]:
        """Drop these owners' labels, and all in the boxes, where the drawing changed. Returns whose were dropped."""
        dropped = set(owners).union(*map(self._board.owners_in, boxes))
        self._drop(dropped)
        self._board.forget_solids(boxes)
        self._signs_are_stale |= bool(boxes)
        return dropped

    def drop_all(self) -> None:
        for group in {*self._placed, *self._outdated}:
            self._drop_group(group)
        self._board.forget_solids()
        self._signs_are_stale = True

    def survey(self) -> None:
        """Tell the placer of everything that labels must keep off."""
        self._refresh_signs()
        parts: list[ElementShape | Sign] = [*map(self._shape_of, self._placement.elements), *self._signs]
        self._board.learn_all_solids([*(solid for part in parts for solid in part.solids), *self._placement.reserved])

    def owners_in(self, box: Box) -> list[str]:
        """Those whose dragged labels or fault signs stray into the box."""
        self._prepare()
        strays = sorted(self._board.owners_in(box))
        return strays + [sign.mark.owner for sign in self._signs if overlap(sign.mark.box, box)]

    def labels(self, ids: Sequence[str]) -> list[Label]:
        self._prepare()
        labels = [label for name in ids for label in self._placed[_FAULTS].get(name, ())]
        # Lines have the most places to choose from, so their names go last.
        ordered = sorted(ids, key=lambda name: type(self._placement.elements[name]) is Line)
        for group in self._groups():
            placed = self._placed[group]
            for name in ordered:
                labels += placed[name] if name in placed else self._group_of(name, group)
        return labels

    def marks(self, ids: Sequence[str]) -> list[Marker]:
        self._refresh_signs()
        marks = []
        for layer, overlay in self._overlays.items():
            for name in ids if overlay.ends or overlay.stretches else ():
                element = self._placement.elements[name]
                if isinstance(element, Line):
                    stretches = self._stretches[layer].get(name, ())
                    marks += [self._positions.highlight(element, stretch, layer) for stretch in stretches]
                for terminal, bus in enumerate(element.terminals):
                    if (tag := overlay.ends.get((name, bus))) and tag.flow:
                        marks.append(self._positions.arrow(element, terminal, tag.flow, tag.colour, layer))
        wanted = set(ids)
        return marks + [sign.mark for sign in self._signs if sign.mark.owner in wanted]

    def _groups(self) -> list[_Group]:
        return [_NAMES, *((kind, layer) for kind in ("ends", "element") for layer in self._overlays)]

    def _prepare(self) -> None:
        """What has first claim on the paper: the faults, and labels that the user dragged."""
        self._refresh_signs()
        for owner in dict.fromkeys(sign.mark.owner for sign in self._signs):
            self._group_of(owner, _FAULTS)
        for owner in sorted(self.dragged):
            layers = {key.partition(":")[0] for key in self._placement.places[owner].labels}
            for group in self._groups() if owner in self._placement.elements else ():
                if (group[1] or group[0]) in layers:
                    self._group_of(owner, group)

    def _refresh_signs(self) -> None:
        if not self._signs_are_stale:
            return
        self._signs_are_stale = False
        drawer = FaultSigns(self._placement, self._positions, self._shape_of, self._shape_solids)
        signs = drawer.draw([fault for fault, _, _ in self._faults], self._fault_layer)
        if signs != self._signs:
            self._board.forget_solids([sign.mark.box for sign in (*self._signs, *signs)])
            self._clear_round_faults()
            self._signs = signs
            self._clear_round_faults()

    def _clear_round_faults(self) -> None:
        self._drop_group(_FAULTS)
        boxes = [box for sign in self._signs for box in (grown(sign.bolt, _FAULT_REACH), *sign.solids)]
        self._drop({owner for box in boxes for owner in self._board.owners_in(box)})

    def _drop(self, owners: set[str]) -> None:
        for placed in (*self._placed.values(), *self._outdated.values()):
            for owner in owners:
                for label in placed.pop(owner, ()):
                    self._board.lift(label)

    def _drop_group(self, group: _Group) -> None:
        for labels in (*self._placed.pop(group, {}).values(), *self._outdated.pop(group, {}).values()):
            for label in labels:
                self._board.lift(label)

    def _outdate(self, group: _Group) -> None:
        self._outdated[group].update(self._placed.pop(group, {}))

    def _group_of(self, name: str, group: _Group) -> list[Label]:
        if (labels := self._placed[group].get(name)) is None:
            requests = self._requests_of(self._placement.elements[name], group)
            old = self._outdated[group].pop(name, ())
            rewritten = map(self._board.rewrite, old, requests) if len(old) == len(requests) else ()
            labels = list(filter(None, rewritten))
            if not len(labels) == len(old) == len(requests):
                for label in old:
                    self._board.lift(label)
                labels = [self._set(name, request) for request in requests]
            self._placed[group][name] = labels
        return labels

    def _set(self, owner: str, request: LabelRequest) -> Label:
        offset = place.labels.get(request.key) if (place := self._placement.places.get(owner)) else None
        label = self._board.set(owner, request, offset)
        if offset:
            self._drop(self._board.owners_in(label.box) - self.dragged - self._placed[_FAULTS].keys())
        return label

    def _requests_of(self, element: Element, group: _Group) -> list[LabelRequest]:
        kind, layer = group
        if kind == "ends":
            if not (element.bus_fields and (overlay := self._overlays[layer]).ends):
                return []
            names = self._placed[_NAMES].get(element.id)
            above = names[0] if names else None
            return list(self._requests.at_ends(element, self._shape_of(element.id), layer, overlay, above))
        if kind == "name":
            closed = is_closed(element, self._state.switching)
            ratings = details(element, self._frequency_hz, self._phase_names) if self.with_details else []
            ratings += device_settings(self.study, element) if self.with_details else []
            phases = phase_words(element, self._phase_names)
            return [name_request(element, self._shape_of(element.id), closed, ratings, phases)]
        return list(self._fault_requests(element.id) if kind == "fault" else self._element_requests(element, layer))

    def _fault_requests(self, owner: str) -> Iterator[LabelRequest]:
        for count, sign in enumerate(sign for sign in self._signs if sign.mark.owner == owner):
            fault, layer, tag = self._faults[sign.mark.fault or 0]
            title = fault_title(fault, self._phase_names)
            if fault.percent is not None:
                title += f", {number(round(fault.percent, 2))} %"
            titles = [title]
            if len(self._faults) > 1:
                position = (sign.mark.fault or 0) + 1
                titles.append(tr("simultaneous, {number} of {count}", number=position, count=len(self._faults)))
            yield fault_request(sign, f"fault:{count}", layer, titles, tag)

    def _element_requests(self, element: Element, layer: str) -> Iterator[LabelRequest]:
        name = element.id
        if (tag := self._overlays[layer].elements.get(name)) and (tag.lines or tag.mark):
            yield self._requests.on_element(element, self._shape_of(name), layer, tag, self._label_above(name, layer))
        for count, stretch in enumerate(self._stretches[layer].get(name, ())):
            if stretch.tag and isinstance(element, Line):
                key = f"{layer}:stretch{count}"
                yield self._requests.on_stretch(element, self._shape_of(name), key, layer, stretch, stretch.tag)

    def _label_above(self, name: str, layer: str) -> Label | None:
        for other in reversed(self._overlays):
            if other < layer and (labels := self._placed["element", other].get(name)):
                return labels[0]
        return next(iter(self._placed[_NAMES].get(name, ())), None)

    def _shape_solids(self, box: Box) -> list[Box]:
        placement = self._placement
        wired = placement.reaches.names_in(grown(box, GEAR_REACH))
        names = {
            *wired,
            *placement.bodies.names_in(box),
            *placement.links.names_in(box),
            *(r for name in wired for r in placement.connections.mounted.get(name, ())),
        }
        solids = [solid for name in names for solid in self._shape_of(name).solids]
        return [solid for solid in (*solids, *placement.reserved) if overlap(solid, box)]

    def _solids_in(self, box: Box) -> list[Box]:
        return self._shape_solids(box) + [solid for sign in self._signs for solid in sign.solids if overlap(solid, box)]
