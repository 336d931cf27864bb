"""Finds the paths worth studying: the plain radial feeders of a network, or the way to a chosen element."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import networkx as nx

from faultdesk.i18n import tr
from faultdesk.model.editing.edits import fresh_name
from faultdesk.model.equipment.banks import Regulator
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.feeder_study import FeederStudy
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study

MOST_IMPLIED = 4
"""Of more feeders than this, the longest are taken."""
_MOST_BUSES = 2000
"""A larger network is not searched: its user chooses the paths."""
_DISTRIBUTION_KV = (1.0, 40.0)


def feeders_of(study: Study, graph: NetworkGraph | None = None) -> tuple[FeederStudy, ...]:
    """The saved feeder studies, or else one for each plain radial feeder."""
    if study.feeder_studies or not (study.grids and study.lines) or len(study.buses) > _MOST_BUSES:
        return study.feeder_studies
    found = sorted(_radial_feeders(graph or NetworkGraph(study)), key=lambda item: -item[0])
    return tuple(sorted((feeder for _, feeder in found[:MOST_IMPLIED]), key=lambda feeder: feeder.id))


def _radial_feeders(graph: NetworkGraph) -> Iterator[tuple[float, FeederStudy]]:
    """Each leaves a supplied medium-voltage busbar, and has no loop and no source of its own.

    In a network of several sources it also has a relay at its head: a bare spur there is hardly a feeder.
    """
    study, view, live = graph.study, graph.closed_view(), graph.energised()
    transformers: list[Transformer | ThreeWindingTransformer] = [*study.transformers, *study.three_winding_transformers]
    fed = [(item.id, bus) for item in transformers for bus in item.terminals[1:]] + [(g.id, g.bus) for g in study.grids]
    one_source = len(study.grids) + len(study.generators) == 1
    relays = {(relay.branch, relay.bus): relay.id for relay in study.relays}
    sources, taken = set(graph.sources()), set[str]()
    for supply, head in fed:
        bus = study.elements.get(head)
        if not (isinstance(bus, Bus) and head in live and view.has_edge(supply, head)) or head in taken:
            continue
        if _DISTRIBUTION_KV[0] < bus.kv <= _DISTRIBUTION_KV[1]:
            busbar = _busbar(study, view, head)
            taken |= busbar
            outside = nx.restricted_view(view, busbar, ())
            for start, name in [(b, n) for b in sorted(busbar) for n in view.adj[b] if n not in busbar]:
                if isinstance(study.elements[name], Line | Reactor | Regulator) and (
                    one_source or (name, start) in relays
                ):
                    part = nx.node_connected_component(outside, name)
                    links = sum(len(view.adj[node]) for node in part)
                    if links == 2 * len(part) - 1 and sources.isdisjoint(part):
                        km, end = _farthest(study, outside, name)
                        yield from (
                            [(km, FeederStudy(id=relays.get((name, start), name), from_bus=start, to_bus=end))]
                            if km
                            else []
                        )


def _busbar(study: Study, view: Any, bus: str) -> set[str]:
    """The bus with all that closed switches join to it."""
    solid = nx.subgraph_view(view, filter_node=lambda name: isinstance(study.elements[name], Bus | Switch))
    return set(nx.node_connected_component(solid, bus))


def _farthest(study: Study, tree: Any, first: str) -> tuple[float, str]:
    """The bus with the most line before it, short of any transformer."""
    best, seen, waiting = (0.0, ""), {first}, [(first, 0.0)]
    while waiting:
        name, km = waiting.pop()
        element = study.elements[name]
        if isinstance(element, Line):
            km += element.length_km
        elif isinstance(element, Bus):
            best = max(best, (km, name), key=lambda item: item[0])
        elif not isinstance(element, Switch | Reactor | Regulator):
            continue
        waiting += [(other, km) for other in tree.adj[name] if other not in seen]
        seen.update(tree.adj[name])
    return best


def feeder_for(graph: NetworkGraph, selection: Sequence[str]) -> FeederStudy:
    """Between two selected buses, or along a run of selected branches, or else from the supply to the selection."""
    study = graph.study
    names = dict.fromkeys(getattr(study.elements[name], "branch", "") or name for name in selection)
    buses = [name for name in names if isinstance(study.elements[name], Bus)]
    branches = [name for name in names if name not in buses and len(graph.attached(name)) > 1]
    touched = Counter(bus for name in branches for bus in graph.attached(name))
    ends = buses if len(buses) > 1 else [*buses, *(bus for bus, count in touched.items() if count == 1)]
    supplies = sorted((graph.path_from_source(bus) for bus in dict.fromkeys(ends)), key=len)
    if not (supplies and supplies[0]):
        raise StudyError(Problem("no-path", tr("Select the energised bus or line at the far end of the feeder first.")))
    start, end = supplies[0][-1], supplies[-1][-1]
    if len(buses) + len(branches) == 1:
        start = _supplying_bus(study, supplies[-1])
    via = [name for name in (*buses, *branches) if name not in (start, end)]
    if set(via) <= set(graph.path(start, end)):
        via = []
    name = fresh_name({feeder.id for feeder in study.feeder_studies}, f"{start} – {end}")
    return FeederStudy(id=name, from_bus=start, to_bus=end, via=tuple(via))


def _supplying_bus(study: Study, path: list[str]) -> str:
    """The bus of the last transformer or source before the last line of a path from a source."""
    items = [study.elements[name] for name in path]
    last_line = max((k for k, item in enumerate(items) if isinstance(item, Line)), default=len(items))
    supply = max(
        k for k, item in enumerate(items[:last_line]) if not isinstance(item, Bus | Line | Switch | Reactor | Regulator)
    )
    return path[supply + 1]
