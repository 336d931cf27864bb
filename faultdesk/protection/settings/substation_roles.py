"""Tells each relay's part in a grid substation from where it sits."""

from collections.abc import Iterator
from dataclasses import dataclass

from faultdesk.model.devices.kinds import Relay
from faultdesk.model.devices.utility_rules import RelayRole
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.study import Study
from faultdesk.protection.devices.limits import AnyTransformer, all_transformers
from faultdesk.protection.devices.ratings import ratings_of
from faultdesk.protection.devices.zones import ZoneMap

_GRID_FROM_KV = 60.0


@dataclass(frozen=True)
class Bay:
    relay: Relay
    role: RelayRole
    transformer: AnyTransformer
    winding_bus: str
    """Of the winding that supplies the bar."""
    bar: str
    outgoing: tuple[str, ...]
    """The relays of the bar's feeders and couplers."""


def bays_of(study: Study) -> dict[str, Bay]:
    """By relay. One that two transformers share, as a coupler's, goes with the first."""
    bays: dict[str, Bay] = {}
    network = ZoneMap(study)
    for transformer in all_transformers(study):
        if transformer.id in network.depth and ratings_of(transformer)[transformer.hv_bus].kv >= _GRID_FROM_KV:
            for bus in transformer.terminals[1:]:
                for bay in _bays(network, transformer, bus):
                    bays.setdefault(bay.relay.id, bay)
    return bays


def _around(network: ZoneMap, start: str) -> tuple[list[str], list[Relay]]:
    """What is joined to a node without a relay or a transformer in between, and the relays at its edge."""
    elements, nodes = network.study.elements, [start]
    for node in nodes:
        for other in network.neighbours.get(node, ()):
            parted = any(isinstance(item, Relay) for item in network.between(node, other))
            if not (parted or other in nodes or isinstance(elements[other], AnyTransformer)):
                nodes.append(other)

    def touches(relay: Relay) -> bool:
        # An open switch is on both its buses.
        branch = elements[relay.branch]
        return not {relay.branch, *(branch.terminals if isinstance(branch, Switch) else (relay.bus,))}.isdisjoint(nodes)

    return nodes, [relay for relay in network.study.relays if relay.measures == "line" and touches(relay)]


def _bays(network: ZoneMap, transformer: AnyTransformer, winding_bus: str) -> Iterator[Bay]:
    study = network.study
    if study.get(Bus, winding_bus).kv >= _GRID_FROM_KV or winding_bus not in network.depth:
        return
    nodes, relays = _around(network, winding_bus)
    incoming = [item for item in relays if item.branch == transformer.id]
    if not incoming and len({item.branch_end for item in relays}) == 1:
        # The only way out of the transformer's terminals is an incomer if it leads to several more.
        far_side = relays[0].bus if relays[0].branch in nodes else relays[0].branch
        far_nodes, far_relays = _around(network, far_side)
        if relays[0].branch in nodes or isinstance(study.elements[far_side], Switch) or len(far_relays) > 2:
            incoming, nodes, relays = relays, far_nodes, far_relays
    bar = next((name for name in nodes if isinstance(study.elements[name], Bus)), winding_bus)
    outgoing = [item for item in relays if item not in incoming and not ratings_of(study.elements[item.branch])]
    roles: list[tuple[Relay, RelayRole]] = [(item, "incomer") for item in incoming]
    roles += [(item, "coupler" if _joins_bars(study, item) else "feeder") for item in outgoing]
    for relay in (item for item in study.relays if item.branch == transformer.id):
        if relay.measures == "neutral" and relay.bus == winding_bus:
            roles.append((relay, "standby_2" if relay.trips else "standby"))
        elif relay.measures == "line" and relay.bus == transformer.hv_bus:
            roles.append((relay, "hv"))
    names = tuple(item.id for item in outgoing)
    yield from (Bay(relay, role, transformer, winding_bus, bar, names) for relay, role in roles)


def _joins_bars(study: Study, relay: Relay) -> bool:
    """A switch with several feeders or a transformer on each side."""
    switch, windings = study.elements[relay.branch], {bus for item in all_transformers(study) for bus in item.terminals}
    return isinstance(switch, Switch) and all(
        bus in windings or sum(other.bus == bus for other in study.relays) > 1 for bus in switch.terminals
    )
