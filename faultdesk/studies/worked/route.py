"""The one path from a source to a fault, along which hand formulas add impedances in series."""

import cmath
from dataclasses import dataclass

import networkx as nx

from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.graph import NetworkGraph
from faultdesk.studies.maths import Expr, total
from faultdesk.studies.worked.impedance_network import REFERENCE, Arm
from faultdesk.studies.worked.impedances import Converter, Convertible, ZeroPath, zero_path

MOST_LINKS = 24
"""A longer route would fill pages with conversions."""
FAULT_NODE = "F"
_SAME = 1e-7


@dataclass(frozen=True)
class RouteLink:
    element: Convertible
    bus: str
    """Its end towards the fault."""
    share: float = 1.0
    """Of a line that is faulted part of the way along."""


@dataclass(frozen=True)
class SeriesTerms:
    by_sequence: tuple[list[Expr], list[Expr], list[Expr]]
    """Sequences 0, 1 and 2, each from the source onwards."""
    zero_ends: ZeroPath
    arms: tuple[list[Arm], list[Arm], list[Arm]]
    """The same as a circuit, for its figure."""


def route_to(graph: NetworkGraph, case: Case, fault: Fault) -> list[RouteLink]:
    """From the source onwards. Empty where there is none that hand formulas can follow."""
    study, last = graph.study, []
    if fault.line:
        line, view = study.get(Line, fault.line), graph.closed_view(case.switching)
        paths = [graph.path_from_source(end, case.switching) for end in line.terminals if view.has_edge(line.id, end)]
        path = min((path for path in paths if path and line.id not in path), key=len, default=[])
        share = (fault.percent or 0) / 100
        if path:
            last = [RouteLink(line, path[-1], share if path[-1] == line.from_bus else 1 - share)]
    else:
        path = graph.path_from_source(fault.bus, case.switching)
    links = []
    for name, bus in zip(path[::2], path[1::2], strict=True):
        element = study.elements[name]
        if isinstance(element, Convertible):
            links.append(RouteLink(element, bus))
        elif not isinstance(element, Switch):
            return []
    return [*links, *last] if len(links) < MOST_LINKS else []


def transformer_ends(link: RouteLink) -> tuple[Transformer, str, str] | None:
    """The transformer with its bus towards the fault and its bus towards the source."""
    if not isinstance(link.element, Transformer):
        return None
    return link.element, link.bus, next(bus for bus in link.element.terminals if bus != link.bus)


def series_terms(converter: Converter, route: list[RouteLink], with_zero: bool = True) -> SeriesTerms:
    """Convert each link, and list what adds up to each Thevenin impedance."""
    in_zero: set[str] = set()
    ends: ZeroPath = "unknown"
    for link in reversed(route if with_zero else []):
        ends = zero_path(link.element, link.bus)
        in_zero.add(link.element.id)
        if ends != "through":
            break
    terms: tuple[list[Expr], list[Expr], list[Expr]] = ([], [], [])
    arms: tuple[list[Arm], list[Arm], list[Arm]] = ([], [], [])
    behind = REFERENCE
    for link in route:
        own: dict[int, list[Expr]] = {
            1: [converter.positive(link.element, link.bus, link.share)],
            2: [converter.negative(link.element)],
        }
        zero = (
            converter.zero(link.element, link.bus, link.share)
            if ends == "to earth" and link.element.id in in_zero
            else []
        )
        ahead = FAULT_NODE if link is route[-1] and link.bus == behind else link.bus
        for sequence, parts in ((0, zero), *own.items()):
            if parts:
                back = behind if arms[sequence] else REFERENCE
                arms[sequence].append(Arm(ahead, back, total(*parts), link.element.id))
                terms[sequence].extend(parts)
        behind = ahead
    return SeriesTerms(terms, ends, arms)


def is_same(by_hand: complex, solved: complex) -> bool:
    return cmath.isclose(by_hand, solved, rel_tol=_SAME, abs_tol=1e-12)


def why_not_in_series(graph: NetworkGraph, case: Case, bus: str, only_zero: bool = False) -> str:
    """The likeliest reason that a sum along one path misses the Thevenin impedance at `bus`."""
    study, view = graph.study, graph.closed_view(case.switching)
    island = nx.node_connected_component(view, bus)
    if case.method == "iec60909":
        return tr("IEC 60909 corrects the impedances of grids, transformers and generators")
    if only_zero:
        if study.couplings or any(line.c0_nf_km and line.id in island for line in study.lines):
            return tr("line capacitance or mutual coupling also carries zero-sequence current")
        return tr("zero-sequence current has more than one path to earth")
    infeeds = [*study.grids, *study.generators, *(() if case.minimum else study.motors)]
    if others := [infeed.id for infeed in infeeds if infeed.id in island][1:]:
        return tr("there is a second infeed, “{name}”", name=others[0])
    if sum(len(view.adj[name]) for name in island if isinstance(study.elements[name], Bus)) >= len(island):
        return tr("there are parallel paths")
    if (case.loads or case.load_flow) and any(load.id in island for load in study.loads):
        return tr("the loads are counted")
    if any(line.c1_nf_km and line.id in island for line in study.lines):
        return tr("line capacitance is counted")
    if any(item.id in island for item in (*study.shunts, *study.three_winding_transformers)):
        return tr("there is a shunt or a three-winding transformer")
    return tr("the path from the source is too long to write out")
