"""The zone of a unit protection: a transformer, and all that lies between it and the nearest relays."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Fuse, Overcurrent, Relay
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.sources import Generator, Grid, Inverter
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.solver.memo import Memo

Unit = Transformer | ThreeWindingTransformer
End = tuple[str, str]
"""Equipment, and the bus at one of its ends."""

_NEEDS_ITS_OWN_CT = (Grid, Generator, Inverter, Transformer, ThreeWindingTransformer, TransformerBank, Regulator)


class FixedWiring:
    """Whatever is open or closed, since a CT stays where it is."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.units = Memo(len(study.relays) + 1)
        """Each relay's unit functions, which a check asks for again and again."""
        self._on_bus: dict[str, list[str]] = defaultdict(list)
        self.mounted: dict[End, list[Element]] = defaultdict(list)
        for item in study.all_elements():
            for bus in item.terminals:
                self._on_bus[bus].append(item.id)
            if isinstance(item, Device) or (isinstance(item, Switch) and item.branch and item.kind == "breaker"):
                self.mounted[item.branch_end].append(item)

    def ends_of(self, node: str) -> list[End]:
        item = self.study.elements[node]
        if isinstance(item, Bus):
            return [(branch, node) for branch in self._on_bus[node]]
        return [(node, bus) for bus in item.terminals if bus in self.study.elements]

    def with_cts(self, end: End) -> list[Overcurrent]:
        found = (item for item in self.mounted.get(end, ()) if isinstance(item, Overcurrent))
        return [item for item in found if getattr(item, "measures", "line") == "line"]

    def walk(self, start: str, first_ends: list[End]) -> tuple[list[str], list[End]]:
        """The nodes up to the nearest CTs and fuses, nearest first, and the ends that have those CTs.

        A transformer or a source is listed, but not passed.
        """
        nodes, bounds = [start], []
        for node in nodes:
            if node != start and isinstance(self.study.elements[node], _NEEDS_ITS_OWN_CT):
                continue
            for end in first_ends if node == start else self.ends_of(node):
                other = end[0] if end[1] == node else end[1]
                if self.with_cts(end):
                    bounds.append(end)
                elif other not in nodes and not any(isinstance(item, Fuse) for item in self.mounted.get(end, ())):
                    nodes.append(other)
        return nodes, list(dict.fromkeys(bounds))


_recent: list[FixedWiring] = []


def wiring_of(study: Study) -> FixedWiring:
    wiring = next((known for known in _recent[:] if known.study is study), None) or FixedWiring(study)
    _recent[:] = [wiring]
    return wiring


class ZoneCt(NamedTuple):
    device: Overcurrent
    winding: int
    inward: int
    """1 where the current from its bus into its branch enters the zone, and -1 where it leaves."""


@dataclass(frozen=True)
class UnitZone:
    transformer: Unit
    cts: tuple[ZoneCt, ...]
    sides: tuple[frozenset[str], ...]
    """For each winding, the buses and equipment between it and its CTs, with the transformer."""

    @property
    def nodes(self) -> frozenset[str]:
        return frozenset().union(*self.sides)

    @property
    def breakers(self) -> tuple[str, ...]:
        return tuple(ct.device.id for ct in self.cts)


def nearest_transformer(study: Study, relay: Relay) -> Unit | None:
    """On its branch's side or else on its bus's, with no other CT in between."""
    wiring = wiring_of(study)
    for start in (name for name in relay.branch_end if name in study.elements):
        for name in wiring.walk(start, wiring.ends_of(start))[0]:
            if isinstance(found := study.elements[name], Unit):
                return found
    return None


def unit_zone(study: Study, relay: Relay, field: str, preferred: tuple[str, ...]) -> UnitZone:
    """Raises `StudyError`, naming this field of the relay, where the relays do not close a zone."""

    def refusal(message: str) -> StudyError:
        return StudyError(Problem("no-unit-zone", message, relay.id, field))

    wiring, transformer = wiring_of(study), nearest_transformer(study, relay)
    if transformer is None:
        raise refusal(tr("No transformer lies next to this relay. Put the function on a relay at a transformer."))
    cts, sides = [], []
    for winding, bus in enumerate(transformer.terminals):
        nodes, bounds = wiring.walk(transformer.id, [(transformer.id, bus)] * (bus in study.elements))
        unmeasured = [name for name in nodes[1:] if isinstance(study.elements[name], _NEEDS_ITS_OWN_CT)]
        if unmeasured := unmeasured + [other for other in transformer.terminals if other != bus and other in nodes]:
            raise refusal(
                tr(
                    "No relay stands between “{transformer}” and “{other}”, so the zone is open. "
                    "Put one on the “{bus}” side; it needs no stages.",
                    transformer=transformer.id,
                    other=unmeasured[0],
                    bus=bus,
                )
            )
        for end in (end for end in bounds if not set(end) <= set(nodes)):
            device = max(wiring.with_cts(end), key=lambda item: (item.id == relay.id, item.id in preferred))
            cts.append(ZoneCt(device, winding, 1 if end[0] in nodes else -1))
        sides.append(frozenset(nodes))
    zone = UnitZone(transformer, tuple(cts), tuple(sides))
    if relay.id not in zone.breakers:
        raise refusal(tr("Its CT is not at the edge of the zone of “{name}”. Move the relay.", name=transformer.id))
    return zone
