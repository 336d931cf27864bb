"""The rated currents around a device, and the standard CT ratios."""

from collections.abc import Iterator
from dataclasses import dataclass

from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Generator, Motor, ka_from_mva
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.solver.phasors import SQRT3

STANDARD_CT_PRIMARIES_A = tuple(
    float(step * decade) for decade in (1, 10, 100, 1000) for step in (10, 15, 20, 25, 30, 40, 50, 60, 75, 80)
)


def rated_current_a(mva: float, kv: float) -> float:
    return 1000 * ka_from_mva(kv, mva)


def suggest_ct_primary_a(amps: float) -> float:
    """The smallest standard primary that carries the current."""
    return next((primary for primary in STANDARD_CT_PRIMARIES_A if primary >= amps), STANDARD_CT_PRIMARIES_A[-1])


@dataclass(frozen=True)
class Rating:
    element: str
    mva: float
    kv: float

    @property
    def amps(self) -> float:
        return rated_current_a(self.mva, self.kv)


def ratings_of(item: Element | None) -> dict[str, Rating]:
    """A transformer's or machine's rating at each of its buses."""
    if isinstance(item, Generator | Motor):
        return {item.bus: Rating(item.id, item.mva, item.kv)}
    if isinstance(item, Transformer):
        windings = [(item.mva, item.hv_kv), (item.mva, item.lv_kv)]
    elif isinstance(item, TransformerBank):
        # As the three-phase transformer that has the same line currents.
        windings = [(SQRT3 * item.rated_kv(end) * item.rated_a(end) / 1000, item.rated_kv(end)) for end in (0, 1)]
    elif isinstance(item, ThreeWindingTransformer):
        windings = [(item.hv_mva, item.hv_kv), (item.mv_mva, item.mv_kv), (item.lv_mva, item.lv_kv)]
    else:
        return {}
    return {bus: Rating(item.id, *winding) for bus, winding in zip(item.terminals, windings, strict=True)}


def rating_at(topology: ZoneMap, branch: str, bus: str) -> Rating | None:
    """The branch's own rating, or else that of the transformer winding or generator that supplies it."""
    elements = topology.study.elements
    for near, far in ((bus, branch), *topology.towards_source(bus)):
        if rating := ratings_of(elements.get(far)).get(near):
            return rating
    return None


def series_conductors(topology: ZoneMap, device: Device) -> Iterator[Line | Reactor]:
    """Its own branch, and those that follow in its zone until the way forks."""
    elements = topology.study.elements
    if isinstance(own := elements.get(device.branch), Line | Reactor):
        yield own
    if device not in topology.devices:
        return
    zone = topology.zone(device)
    node = topology.sides(device)[1]
    passed = {device.branch, device.bus}
    while True:
        ahead = [name for name in topology.neighbours[node] if name in zone.nodes and name not in passed]
        onward = [name for name in ahead if isinstance(elements[name], Bus) or len(elements[name].terminals) > 1]
        if len(onward) != 1 or ratings_of(elements[onward[0]]):
            return
        node = onward[0]
        passed.add(node)
        if isinstance(conductor := elements[node], Line | Reactor):
            yield conductor
