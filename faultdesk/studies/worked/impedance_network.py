"""A small network's three sequence networks, as branches that carry the per-unit impedances of the working."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from faultdesk.model.cases import Case
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.graph import NetworkGraph
from faultdesk.studies.maths import Expr, total
from faultdesk.studies.worked.blocks import Block, DrawnBranch, SequenceNetworks, Working, value_text
from faultdesk.studies.worked.impedances import Converter, Convertible, zero_path
from faultdesk.studies.worked.scales import PerUnitScale

MOST_CONVERTED = 14
MOST_DRAWN_BUSES = 9
REFERENCE = ""
"""The node to which sources and earthed neutrals return. No bus has an empty name."""


class Arm(NamedTuple):
    """An impedance between two nodes."""

    start: str
    end: str
    z: Expr
    element: str = ""
    """Empty once it is made of several."""


@dataclass
class ImpedanceNetwork:
    blocks: list[Block] = field(default_factory=list)
    """The conversions to per unit."""
    arms: tuple[list[Arm], list[Arm], list[Arm]] = field(default_factory=lambda: ([], [], []))
    """Of sequences 0, 1 and 2."""
    nodes: Mapping[str, str] = field(default_factory=dict)
    """The node of each bus, where closed switches make several buses one."""
    is_whole: bool = False
    """Whether the arms are all that carries fault current."""

    def node(self, bus: str) -> str:
        return self.nodes.get(bus, bus)


def small_network(graph: NetworkGraph, case: Case, base_mva: float) -> ImpedanceNetwork:
    """Every source and branch on the system base. Empty unless they are few."""
    study, live = graph.study, graph.energised(case.switching)
    if case.method == "iec60909" or len(live) > 5 * MOST_CONVERTED:
        return ImpedanceNetwork()
    view = graph.closed_view(case.switching)
    equipment = [item for item in study.all_elements() if item.id in live and item.terminals]
    elements = [item for item in equipment if isinstance(item, Convertible)]
    if len(elements) > MOST_CONVERTED:
        return ImpedanceNetwork()
    closed = {item.id for item in equipment if all(view.has_edge(item.id, bus) for bus in item.terminals)}
    steps = Working()
    network = ImpedanceNetwork(steps.blocks, nodes=_joined([item for item in study.switches if item.id in closed]))
    converter = Converter(
        study, PerUnitScale(steps, base_mva, {b.id: b.kv for b in study.buses}), elements, case.minimum
    )
    for element in elements:
        for sequence, arm in _converted(converter, element):
            if element.id in closed:
                network.arms[sequence].append(arm._replace(start=network.node(arm.start), end=network.node(arm.end)))
    idle = (*(() if case.loads or case.load_flow else study.loads), *study.inverters, *study.switches)
    others = {item.id for item in equipment} - {item.id for item in (*elements, *idle)}
    has_capacitance = any(isinstance(item, Line) and (item.c1_nf_km or item.c0_nf_km) for item in elements)
    network.is_whole = not (others or has_capacitance or study.couplings)
    return network


def _joined(switches: Sequence[Switch]) -> dict[str, str]:
    nodes: dict[str, str] = {}
    for switch in switches:
        kept, gone = (nodes.get(bus, bus) for bus in switch.terminals)
        nodes = {bus: kept if node == gone else node for bus, node in nodes.items()} | {gone: kept}
    return nodes


def _converted(converter: Converter, element: Convertible) -> Iterator[tuple[int, Arm]]:
    paths = {bus: zero_path(element, bus) for bus in element.terminals}
    conducting = [bus for bus, path in paths.items() if path in ("through", "to earth")]
    ends = (*element.terminals, REFERENCE)[:2]
    yield 1, Arm(ends[0], ends[1], converter.positive(element, (conducting or element.terminals)[-1]), element.id)
    yield 2, Arm(ends[0], ends[1], converter.negative(element), element.id)
    if "through" in paths.values():
        yield 0, Arm(ends[0], ends[1], total(*converter.zero(element, conducting[-1])), element.id)
        return
    for bus in reversed(conducting):
        yield 0, Arm(bus, REFERENCE, total(*converter.zero(element, bus)), element.id)


def drawing(caption: str, arms: Sequence[Sequence[Arm]], with_zero: bool, faulted: str = "") -> list[SequenceNetworks]:
    """None where there are too many buses for a page. `arms` are of sequences 0, 1 and 2."""
    buses = dict.fromkeys(node for arm in arms[1] for node in arm[:2] if node != REFERENCE)
    if not 0 < len(buses) <= MOST_DRAWN_BUSES:
        return []
    networks = tuple(
        (sequence, tuple(DrawnBranch(a.element, a.start, a.end, value_text(a.z.evaluate())) for a in arms[sequence]))
        for sequence in (1, 2, 0)[: 3 if with_zero else 2]
    )
    return [SequenceNetworks(caption, tuple(buses), networks, faulted)]
