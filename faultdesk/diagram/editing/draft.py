"""Collects the edits of one gesture, which may add several elements."""

from collections.abc import Sequence
from typing import Any

from faultdesk.diagram.editing.places import has_position, place_of, with_places
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.diagram.editing.splitting import split_at
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import Direction
from faultdesk.i18n import tr
from faultdesk.model.drawing import Place
from faultdesk.model.editing.edits import put
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.element import Element
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study

LONG_BAR = 120.0
SHORT_BAR = 60.0


class StudyDraft:
    """The study while one gesture edits it. `scene` and `graph` show the study as it was before the gesture."""

    def __init__(self, scene: Scene, graph: NetworkGraph, study: Study) -> None:
        self.scene, self.graph, self.study = scene, graph, study
        self.added: list[str] = []
        self._cut: set[str] = set()

    @classmethod
    def of_all(cls, scene: Scene, graph: NetworkGraph) -> "StudyDraft":
        return cls(scene, graph, scene.placed_study())

    @classmethod
    def of_few(cls, scene: Scene, graph: NetworkGraph, ids: Sequence[str]) -> "StudyDraft":
        """Only those elements and their buses: enough to show what a click would add, and quick in any study."""
        known = scene.study.elements
        names = [name for chosen in ids if chosen for name in (*known[chosen].terminals, chosen) if name in known]
        places = [scene.places[name] for name in names if name in scene.places]
        return cls(scene, graph, with_places(put(Study(), *(known[name] for name in names)), places))

    def add(self, element: Element, place: Place | None = None) -> str:
        self.study = put(self.study, element)
        if place and (has_position(element) or place.ends):
            self.set_place(place.model_copy(update={"id": element.id}))
        self.added.append(element.id)
        return element.id

    def change(self, element_id: str, **values: Any) -> None:
        self.study = put(self.study, self.study.elements[element_id].changed(**values))

    def place(self, element_id: str) -> Place:
        return place_of(self.study, element_id)

    def set_place(self, place: Place) -> None:
        self.study = with_places(self.study, [place])

    def attached(self, bus_id: str) -> list[str]:
        known = self.study.elements
        return [name for name in self.graph.attached(bus_id) if name in known and bus_id in known[name].terminals]

    def kv_at(self, site: WireLanding) -> float | None:
        names = self.study.elements[site.line].terminals if site.line else (site.bus,)
        return next((bus.kv for bus in map(self.study.elements.get, names) if isinstance(bus, Bus)), None)

    def bus_at(self, site: WireLanding, kv: float | None, facing: Direction, length: float) -> str:
        """The bus at a site, made if there is none. A new bar lies across `facing`."""
        if site.bus:
            return site.bus
        if site.line:
            return self.split(site, 0.0)
        bus = new_element(self.study, Bus) if kv is None else new_element(self.study, Bus, kv=kv)
        x, y = site.point
        return self.add(bus, Place(id=bus.id, x=x, y=y, length=length, rotation_deg=90 if facing[0] else 0))

    def split(self, site: WireLanding, bar_length: float) -> str:
        if site.line in self._cut:
            message = tr("Both ends would split the same line. Put a bus on it first.")
            raise StudyError(Problem("bad-split", message, site.line))
        self.study, cuts = split_at(self.scene, self.study, site.line, site.point, bar_length)
        self._cut.update(cut.line for cut in cuts)
        self.added.append(cuts[0].bus)
        return cuts[0].bus
