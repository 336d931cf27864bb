"""Which way each device faces, the zone that it protects, and the devices that it backs up."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import networkx as nx

from faultdesk.model.cases import Fault
from faultdesk.model.devices.kinds import Fuse, Overcurrent, Quantity, Relay
from faultdesk.model.element import Device
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.equipment.sources import Generator, Grid
from faultdesk.model.graph import NetworkGraph, Switching
from faultdesk.model.study import Study
from faultdesk.protection.devices.network_memo import for_network
from faultdesk.protection.devices.response import has_element

# Stands for all the main sources at once. It is no string, so that no id can equal it.
_SUPPLY = 0


@dataclass(frozen=True)
class Zone:
    device: str
    nodes: frozenset[str]
    """Its buses and equipment."""
    downstream: tuple[str, ...]
    """The devices at which it ends, and which it backs up."""
    opposing: tuple[str, ...] = ()
    """Devices at the far ends of its branches that look back into them, as on a ring."""


def can_trip(device: Device) -> bool:
    return isinstance(device, Fuse) or (isinstance(device, Overcurrent) and any(device.stage_lists.values()))


class _Wiring:
    """The closed network. Grids are the main sources, or generators where no grid reaches."""

    def __init__(self, study: Study, switching: Switching) -> None:
        view = NetworkGraph(study).closed_view(switching)
        self.neighbours: dict[str, list[str]] = {node: list(adjacent) for node, adjacent in view.adj.items()}
        self.depth: dict[str, int] = {}
        self._main_sources: list[str] = []
        for kind in (study.grids, study.generators):
            sources = [item.id for item in kind if item.id in self.neighbours and item.id not in self.depth]
            self._main_sources += sources
            self.depth |= {node: k for k, layer in enumerate(nx.bfs_layers(view, sources)) for node in layer}

    @cached_property
    def bridge_ends(self) -> set[str]:
        return {node for edge in nx.bridges(nx.Graph(self.neighbours)) for node in edge}

    @cached_property
    def radial_edges(self) -> set[frozenset[object]]:
        graph = nx.Graph(self.neighbours)
        graph.add_edges_from((_SUPPLY, source) for source in self._main_sources)
        if graph.number_of_edges() == len(graph) - nx.number_connected_components(graph):
            return set(map(frozenset, graph.edges))
        return set(map(frozenset, nx.bridges(graph)))


class ZoneMap:
    """The closed network as the devices see it."""

    def __init__(self, study: Study, switching: Switching = None) -> None:
        self.study = study
        self._wiring = for_network(study, frozenset((switching or {}).items()), lambda: _Wiring(study, switching))
        self.neighbours = self._wiring.neighbours
        self.depth = self._wiring.depth
        """Steps from the nearest main source, for all that is energised."""
        self.at_end: dict[tuple[str, str], list[Device]] = defaultdict(list)
        """The closed devices at each (equipment, bus)."""
        for device in study.devices:
            if device.bus in self.neighbours.get(device.branch, ()):
                self.at_end[device.branch, device.bus].append(device)
        self.at_end = dict(self.at_end)
        self.devices = [device for device in study.devices if (device.branch, device.bus) in self.at_end]
        self._zones: dict[Quantity | None, dict[str, Zone]] = {}

    def is_only_way(self, node: str, other: str) -> bool:
        """Whether the main sources reach this terminal from one side only."""
        return frozenset((node, other)) in self._wiring.radial_edges

    def is_meshed(self, line: str) -> bool:
        """Whether other branches join its two ends too."""
        return line not in self._wiring.bridge_ends

    def sides(self, device: Device) -> tuple[str, str]:
        """The node behind it and the node that it faces: as its direction says, or else away from the source."""
        branch = self.study.elements[device.branch]
        if isinstance(device, Relay) and device.direction != "none":
            faces_branch = device.direction == "forward"
        elif isinstance(branch, Grid | Generator):
            faces_branch = False
        else:
            faces_branch = self.depth.get(device.bus, 0) <= self.depth.get(device.branch, 0) or (
                isinstance(branch, Line | Reactor) and not self.is_only_way(device.branch, device.bus)
            )
        return (device.bus, device.branch) if faces_branch else (device.branch, device.bus)

    def between(self, node: str, other: str) -> list[Device]:
        return self.at_end.get((node, other)) or self.at_end.get((other, node), [])

    def zones(self, quantity: Quantity | None = None) -> dict[str, Zone]:
        """Of the devices with that element, or with any. A zone runs on through devices without it."""
        if quantity not in self._zones:
            counts = (lambda device: has_element(device, quantity)) if quantity else can_trip
            self._zones[quantity] = {device.id: self.zone(device, counts) for device in self.devices if counts(device)}
        return self._zones[quantity]

    def zone(self, device: Device, ends_it: Callable[[Device], bool] = can_trip) -> Zone:
        behind, ahead = self.sides(device)
        nodes, waiting = {ahead}, [(behind, ahead)]
        downstream: list[str] = []
        opposing: list[str] = []
        while waiting:
            previous, node = waiting.pop()
            for other in self.neighbours[node]:
                if other == previous or {node, other} == {behind, ahead}:
                    continue
                met = list(filter(ends_it, self.between(node, other)))
                if onward := [item.id for item in met if self.sides(item)[1] == other]:
                    downstream += onward
                    continue
                # A device that looks back into a branch leaves the bus behind it to this one.
                if other not in nodes and (not met or met[0].branch == node):
                    opposing += [item.id for item in met]
                    nodes.add(other)
                    waiting.append((node, other))
        return Zone(device.id, frozenset(nodes), tuple(downstream), tuple(opposing))

    def towards_source(self, node: str) -> Iterator[tuple[str, str]]:
        """Each step from `node` to the nearest main source."""
        while self.depth.get(node):
            nearer = min(self.neighbours[node], key=self.depth.__getitem__)
            yield node, nearer
            node = nearer

    def devices_above(self, node: str) -> list[Device]:
        """From `node` back to the source, without the directional relays that look the other way."""
        return [
            device
            for step in self.towards_source(node)
            for device in self.between(*step)
            if getattr(device, "direction", "none") == "none" or self.sides(device)[1] == step[0]
        ]


def zones(study: Study, quantity: Quantity = "phase", switching: Switching = None) -> dict[str, Zone]:
    return ZoneMap(study, switching).zones(quantity)


def pairs(study: Study, quantity: Quantity = "phase") -> list[tuple[str, str]]:
    """(primary, backup) by topology alone. A pair matters only for the faults that both see."""
    return [(primary, zone.device) for zone in zones(study, quantity).values() for primary in zone.downstream]


def devices_to_source(study: Study, start: str | Fault, switching: Switching = None) -> list[str]:
    """The devices from a fault or any element back to the source, nearest first."""
    name = start if isinstance(start, str) else start.line or start.branch or start.bus
    element = study.elements.get(name)
    topology = ZoneMap(study, switching)
    if not isinstance(element, Device):
        node = element.branch if isinstance(element, Switch) and element.branch else name
        own = [device for device in topology.devices if device.branch == node and not topology.depth.get(node)]
        if isinstance(element, Generator):
            own = [device for device in topology.devices if device.branch == node]
        return list(dict.fromkeys(device.id for device in (*own, *topology.devices_above(node))))
    if element not in topology.devices:
        return [name]
    behind, ahead = topology.sides(element)
    if topology.depth.get(behind, 0) > topology.depth.get(ahead, 0):
        # It looks towards the nearest source, so its current comes the long way round.
        topology = ZoneMap(study, {**(switching or {}), name: False})
    return list(dict.fromkeys([name, *(device.id for device in topology.devices_above(behind))]))
