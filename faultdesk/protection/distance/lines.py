"""The line that a distance relay protects, from breaker to breaker, and what lies beyond it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from faultdesk.model.devices.kinds import Relay
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.transformers import WINDING_PAIRS, ThreeWindingTransformer, Transformer
from faultdesk.model.study import Study
from faultdesk.model.switching import is_closed
from faultdesk.solver.line_constants import sequence_values


@dataclass(frozen=True)
class LineSpan:
    """One line or reactor, entered at `start`."""

    name: str
    start: str
    end: str
    z1_ohm: complex
    z0_ohm: complex | None
    length_km: float
    ampacity_a: float | None


@dataclass(frozen=True)
class Circuit:
    """Spans in series, from a breaker to the next one or to the end of the line."""

    spans: tuple[LineSpan, ...]

    @property
    def name(self) -> str:
        names = [span.name for span in self.spans]
        return " + ".join(names) if len(names) < 3 else f"{names[0]} … {names[-1]}"

    @property
    def end(self) -> str:
        return self.spans[-1].end

    @property
    def z1_ohm(self) -> complex:
        return sum((span.z1_ohm for span in self.spans), 0j)

    @property
    def z0_ohm(self) -> complex | None:
        known = [span.z0_ohm for span in self.spans if span.z0_ohm is not None]
        return sum(known, 0j) if len(known) == len(self.spans) else None

    @property
    def ampacity_a(self) -> float | None:
        return min((span.ampacity_a for span in self.spans if span.ampacity_a), default=None)


def residual_factor(z1_ohm: complex, z0_ohm: complex) -> complex:
    """k0."""
    return (z0_ohm - z1_ohm) / (3 * z1_ohm)


class LineMap:
    """The lines as they are built. Settings outlast switching, so only an open bus coupler parts anything here."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._at_bus: dict[str, list[Element]] = defaultdict(list)
        couplers = [item for item in study.switches if not item.branch and is_closed(item)]
        for item in (*study.lines, *study.reactors, *couplers, *study.transformers, *study.three_winding_transformers):
            for bus in item.terminals:
                self._at_bus[bus].append(item)
        self._breakers = {device.branch_end for device in (*study.relays, *study.reclosers, *study.fuses)}
        self._distance_relays = {relay.branch_end: relay for relay in study.relays if relay.distance}

    def _span(self, item: Element | None, start: str) -> LineSpan | None:
        if not isinstance(item, Line | Reactor) or start not in item.terminals:
            return None
        end = item.to_bus if start == item.from_bus else item.from_bus
        if isinstance(item, Reactor):
            r0, x0 = (
                one if zero is None else zero for one, zero in ((item.r_ohm, item.r0_ohm), (item.x_ohm, item.x0_ohm))
            )
            return LineSpan(item.id, start, end, complex(item.r_ohm, item.x_ohm), complex(r0, x0), 0.0, item.ampacity_a)
        for construction in self.study.line_constructions:
            if construction.id == item.construction:
                item = item.model_copy(update=sequence_values(construction, self.study.frequency_hz))
        z1 = complex(item.r1_ohm_km, item.x1_ohm_km) * item.length_km
        z0 = None if item.x0_ohm_km is None else complex(item.r0_ohm_km or 0, item.x0_ohm_km) * item.length_km
        return LineSpan(item.id, start, end, z1, z0, item.length_km, item.ampacity_a)

    def _station(self, bus: str) -> list[str]:
        """The bus, and those that closed couplers join to it."""
        buses = [bus]
        for known in buses:
            for item in self._at_bus[known]:
                buses += [end for end in item.terminals if isinstance(item, Switch) and end not in buses]
        return buses

    def _leaving(self, bus: str) -> Iterator[LineSpan]:
        for start in self._station(bus):
            yield from filter(None, (self._span(item, start) for item in self._at_bus[start]))

    def circuits(self, branch: str, bus: str) -> list[Circuit]:
        """From this end to each of the other ends, the smallest impedance first. A teed line has several."""
        first = self._span(self.study.elements.get(branch), bus)
        found, passed = [], {branch}
        waiting: list[tuple[LineSpan, ...]] = [(first,)] if first else []
        while waiting:
            spans = waiting.pop()
            last = spans[-1]
            onward = [span for span in self._leaving(last.end) if span.name not in passed]
            unguarded = [span for span in onward if (span.name, span.start) not in self._breakers]
            if (last.name, last.end) in self._breakers or last.end in self._station(bus):
                unguarded = []
            if not unguarded or len(unguarded) < len(onward):
                found.append(Circuit(spans))
            passed.update(span.name for span in unguarded)
            waiting += [(*spans, span) for span in unguarded]
        return sorted((circuit for circuit in found if circuit.z1_ohm), key=lambda circuit: abs(circuit.z1_ohm))

    def protected(self, relay: Relay) -> list[Circuit]:
        """Those that end at another breaker, if any do. A spur that only feeds a load is no end of the line."""
        circuits = self.circuits(relay.branch, relay.bus)
        ended = [item for item in circuits if (item.spans[-1].name, item.end) in self._breakers]
        return ended or [item for item in circuits if self.beyond(item)] or circuits[-1:]

    def beyond(self, *path: Circuit) -> list[Circuit]:
        """The circuits that leave the path's far end, the smallest impedance first."""
        passed = {span.name for circuit in path for span in circuit.spans}
        starts = [span for span in self._leaving(path[-1].end) if span.name not in passed]
        found = [
            circuit
            for span in starts
            if (span.name, span.start) in self._breakers or (path[-1].spans[-1].name, path[-1].end) in self._breakers
            for circuit in self.circuits(span.name, span.start)
        ]
        return sorted(found, key=lambda circuit: abs(circuit.z1_ohm))

    def transformers_at(self, bus: str) -> dict[str, float]:
        """The reactance in ohms of each, from this side to its nearest other winding."""
        found = {}
        for start in self._station(bus):
            for item in self._at_bus[start]:
                if isinstance(item, Transformer | ThreeWindingTransformer):
                    found[item.id] = _reactance_ohm(item, item.terminals.index(start))
        return found

    def far_relays(self, relay: Relay) -> list[Relay]:
        """The distance relays that look into its line from the other ends."""
        ends = ((item.spans[-1].name, item.end) for item in self.circuits(relay.branch, relay.bus))
        return [self._distance_relays[end] for end in ends if end in self._distance_relays]

    def line_k0(self, relay: Relay) -> complex | None:
        """None if it is on no line, or if the line's Z0 is not known."""
        for circuit in self.protected(relay)[:1]:
            if circuit.z0_ohm is not None:
                return residual_factor(circuit.z1_ohm, circuit.z0_ohm)
        return None

    def mutual_factor(self, relay: Relay) -> complex:
        """Z0m / 3·Z1 with the line that it takes a current from. Zero unless that is a coupled one on its own bus."""
        own, other = (
            self._span(self.study.elements.get(name), relay.bus) for name in (relay.branch, relay.parallel_line)
        )
        for coupling in self.study.couplings if own and other and own.z1_ohm else ():
            if own and other and {coupling.line_a, coupling.line_b} == {own.name, other.name}:
                mutual_ohm = complex(coupling.r0m_ohm_km, coupling.x0m_ohm_km) * min(own.length_km, other.length_km)
                return mutual_ohm / (3 * own.z1_ohm)
        return 0j


def _reactance_ohm(item: Transformer | ThreeWindingTransformer, end: int) -> float:
    kv = item.rated_kv(end) or 0.0
    if isinstance(item, Transformer):
        return float((item.uk_percent**2 - item.ur_percent**2) ** 0.5 / 100 * kv**2 / item.mva)
    sides = ("hv", "mv", "lv")
    reactances = []
    for pair in (pair for pair in WINDING_PAIRS if sides[end] in pair):
        whole, resistive = item.pair_percent(pair)
        mva = min(getattr(item, f"{side}_mva") for side in pair.split("_"))
        reactances.append((whole**2 - resistive**2) ** 0.5 / 100 * kv**2 / mva)
    return float(min(reactances))


_recent: list[LineMap] = []


def line_map(study: Study) -> LineMap:
    """The last one is kept, since each relay of a study asks for it."""
    known = next((item for item in _recent[:] if item.study is study), None) or LineMap(study)
    _recent[:] = [known]
    return known


def secondary_per_primary(study: Study, relay: Relay) -> float:
    """Secondary ohms for each primary ohm: the CT ratio over the VT ratio."""
    bus = study.elements.get(relay.bus)
    primary_kv = relay.vt_primary_kv or (bus.kv if isinstance(bus, Bus) else 1.0)
    return relay.ct_ratio * relay.vt_secondary_v / (1000 * primary_kv)


def shown_per_primary(study: Study, relay: Relay) -> float:
    """The same for the ohms that its form and its plots show."""
    return secondary_per_primary(study, relay) if relay.ohms == "secondary" else 1.0
