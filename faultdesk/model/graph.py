"""The networkx graph that mirrors the diagram and answers questions of topology."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from importlib import import_module
from itertools import chain
from typing import Any

from faultdesk.model.change import Change
from faultdesk.model.element import Element
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study
from faultdesk.model.switching import open_parts

Switching = Mapping[str, bool] | None


def _nx() -> Any:
    """Loaded on first use, because an empty window has no need of it and it is slow to load."""
    return import_module("networkx")


class NetworkGraph:
    """Buses and wired equipment are nodes, and each terminal is an edge.

    A path therefore alternates bus, equipment, bus. Switches at branch ends and devices are not nodes: when open,
    they block their terminal's edge.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self._add(study.all_elements())

    @cached_property
    def graph(self) -> Any:
        return _nx().Graph()

    def follow(self, change: Change) -> None:
        """Catch up with one edit, touching only what it touched."""
        self.study = change.after
        if not (change.added or change.removed or change.modified):
            return
        old, new = change.before.elements, change.after.elements
        rewired = {
            name
            for name in change.modified
            if type(old[name]) is not type(new[name]) or old[name].terminals != new[name].terminals
        }
        self.graph.remove_nodes_from(change.removed | rewired)
        arrivals = [new[name] for name in sorted(change.added | rewired)]
        if new_buses := {element.id for element in arrivals if isinstance(element, Bus)}:
            # Equipment may have been waiting for a bus of this name.
            arrivals += [element for element in new.values() if not new_buses.isdisjoint(element.terminals)]
        self._add(arrivals)

    def _add(self, elements: Iterable[Element]) -> None:
        known = self.study.elements
        for element in elements:
            terminals = element.terminals
            if terminals or isinstance(element, Bus):
                self.graph.add_node(element.id)
                self.graph.add_edges_from((element.id, bus) for bus in terminals if isinstance(known.get(bus), Bus))

    def attached(self, element_id: str) -> list[str]:
        """A bus's equipment, or equipment's buses, whether switched in or not."""
        return list(self.graph.adj[element_id]) if element_id in self.graph else []

    def closed_view(self, switching: Switching = None) -> Any:
        """The graph without what is open or out of service. Read it; do not change it."""
        parts = open_parts(self.study, switching)
        if not parts.equipment and not parts.ends:
            return self.graph
        return _nx().restricted_view(self.graph, parts.equipment, parts.ends)

    def sources(self, switching: Switching = None) -> list[str]:
        """The grids and generators that are in service."""
        view = self.closed_view(switching)
        return [source.id for source in (*self.study.grids, *self.study.generators) if source.id in view]

    def islands(self, switching: Switching = None) -> list[set[str]]:
        """The ids of the buses and equipment in each connected part."""
        return list(_nx().connected_components(self.closed_view(switching)))

    def energised(self, switching: Switching = None) -> set[str]:
        """The ids of the buses and equipment that a grid or generator reaches."""
        live: set[str] = set()
        if not (self.study.grids or self.study.generators):
            return live
        parts = open_parts(self.study, switching)
        # A filtered view is ten times slower, and this runs at every click on a switch.
        adjacent, at_open_ends = dict(self.graph.adjacency()), set(chain.from_iterable(parts.ends))
        reached = [source.id for source in (*self.study.grids, *self.study.generators)]
        for node in reached:
            if node in live or node in parts.equipment:
                continue
            live.add(node)
            if node in at_open_ends:
                reached += [other for other in adjacent[node] if parts.ends.isdisjoint({(node, other), (other, node)})]
            else:
                reached += adjacent[node]
        return live

    def path(self, start: str, end: str, switching: Switching = None) -> list[str]:
        """The ids along the closed path with the fewest steps, or [] if there is none."""
        try:
            return list(_nx().shortest_path(self.closed_view(switching), start, end))
        except (_nx().NetworkXNoPath, _nx().NodeNotFound):
            return []

    def path_from_source(self, end: str, switching: Switching = None) -> list[str]:
        """The ids from the nearest grid, or failing that the nearest generator, to `end`; [] if it is dead."""
        for sources in (self.study.grids, self.study.generators):
            if paths := [path for source in sources if (path := self.path(source.id, end, switching))]:
                return min(paths, key=len)
        return []
