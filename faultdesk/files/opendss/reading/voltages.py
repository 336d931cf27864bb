"""Each bus's nominal voltage. A script gives only its sources' and its windings'."""

import cmath
import math
from collections import defaultdict
from dataclasses import dataclass

import networkx as nx

from faultdesk.files.opendss.reading import words
from faultdesk.files.opendss.reading.objects import DssCircuit
from faultdesk.files.opendss.reading.one_port_objects import VoltageSource
from faultdesk.files.opendss.reading.transformer_objects import WiredCoil, WiredUnit
from faultdesk.files.opendss.reading.wiring import DssWiring, bus_key, phase_of, phasor

# A winding rated this near to a voltage base, or to its bus, is on that level.
_SAME_LEVEL = 1.12
_WRONG_LEVEL = 1.3


@dataclass(frozen=True)
class Level:
    kv: float
    lead_deg: float = 0.0
    """From the transformers between it and the first source."""
    is_guessed: bool = False


def source_kv(source: VoltageSource) -> float:
    return source.kv * (math.sqrt(3) if source.phases == 1 else 1)


class Levels:
    def __init__(self, circuit: DssCircuit, wiring: DssWiring) -> None:
        self._circuit, self._wiring = circuit, wiring
        self._bases = [kv for kv in words.numbers(circuit.options.get("voltagebases", "")) if kv > 0]
        graph = nx.Graph()
        for ends in wiring.ends.values():
            graph.add_nodes_from(bus_key(bus, n) for bus, nodes in ends for n in nodes if wiring.is_phase(bus, n))
        for near, far in wiring.series.values():
            for first, second in zip(near.nodes, far.nodes, strict=True):
                if wiring.is_phase(near.bus, first) and wiring.is_phase(far.bus, second):
                    graph.add_edge(bus_key(near.bus, first), bus_key(far.bus, second))
        self.zone_of: dict[str, int] = {
            key: zone for zone, keys in enumerate(nx.connected_components(graph)) for key in keys
        }
        """Buses that lines join share a zone, and so a voltage."""
        self._stated = {self.zone_of[bus]: kv for bus, kv in circuit.bus_kv.items() if bus in self.zone_of and kv > 0}
        self._levels: dict[int, Level] = {}
        self._coils: dict[int, list[tuple[WiredUnit, WiredCoil]]] = defaultdict(list)
        for owner in sorted(wiring.units, key=lambda owner: not owner.enabled):
            for unit in wiring.units[owner]:
                for coil in unit.coils:
                    if (zone := self._zone(coil)) is not None:
                        self._coils[zone].append((unit, coil))
        self._spread_from_sources()

    def __getitem__(self, key: str) -> Level:
        return self._levels[self.zone_of[key]]

    def _spread_from_sources(self) -> None:
        sources = sorted(self._circuit.all("vsource", VoltageSource), key=lambda source: not source.enabled)
        own: dict[int, float] = {}
        for source in sources:
            bus, nodes = self._wiring.ends[source][0]
            if source.enabled and (zone := self.zone_of.get(bus_key(bus, nodes[0]))) is not None:
                own.setdefault(zone, float(f"{source_kv(source):.6g}"))
        self._stated |= own
        for zone, kv in self._stated.items() if not own else (*own.items(), *self._stated.items()):
            self._spread(zone, Level(kv))
        for zone, coils in self._coils.items():
            self._spread(zone, Level(self._snapped(self._rated_kv(*coils[0]))))
        usual_kv = self._bases[len(self._bases) // 2] if self._bases else sources[0].kv if sources else 12.47
        for zone in self.zone_of.values():
            self._levels.setdefault(zone, Level(usual_kv, is_guessed=True))

    def _spread(self, start: int, first: Level) -> None:
        waiting = [(start, first)]
        for zone, level in waiting:
            if zone in self._levels:
                continue
            self._levels[zone] = level
            for unit, coil in self._coils.get(zone, ()):
                for other in unit.coils:
                    if (far := self._zone(other)) is not None and far not in self._levels:
                        waiting.append((far, self._beyond(level, unit, coil, other, self._stated.get(far))))

    def _beyond(self, level: Level, unit: WiredUnit, near: WiredCoil, far: WiredCoil, stated: float | None) -> Level:
        near_kv, far_kv = self._rated_kv(unit, near), self._rated_kv(unit, far)
        if math.isclose(near_kv, far_kv):
            kv = level.kv
        else:
            is_misrated = not 1 / _WRONG_LEVEL < level.kv / near_kv < _WRONG_LEVEL
            kv = self._snapped(far_kv * (level.kv / near_kv if is_misrated else 1))
        here, there = (cmath.phase(phasor(self._letters(coil))) for coil in (near, far))
        return Level(stated or kv, level.lead_deg + math.degrees(here - there))

    def _letters(self, coil: WiredCoil) -> str:
        return "".join(phase_of(node) if self._wiring.is_phase(coil.bus, node) else "e" for node in coil.nodes)

    def _zone(self, coil: WiredCoil) -> int | None:
        keys = (bus_key(coil.bus, node) for node in coil.nodes if self._wiring.is_phase(coil.bus, node))
        return next((self.zone_of[key] for key in keys if key in self.zone_of), None)

    def _rated_kv(self, unit: WiredUnit, coil: WiredCoil) -> float:
        """As the nominal voltage of a bus that suits the coil."""
        if "e" not in self._letters(coil):
            return coil.kv
        is_half = sum(other.bus == coil.bus for other in unit.coils) == 2
        in_delta = is_half and all((coil.bus, node) in self._wiring.live for node in (1, 2, 3))
        return coil.kv * (2 if in_delta else math.sqrt(3))

    def _snapped(self, kv: float) -> float:
        nearest = min(self._bases, key=lambda base: abs(base - kv), default=0)
        return nearest if 1 / _SAME_LEVEL < nearest / kv < _SAME_LEVEL else float(f"{kv:.4g}")
