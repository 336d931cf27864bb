"""Equipment that a fault current damages, as elements whose time is how long it withstands."""

from collections.abc import Iterator
from typing import Literal

import networkx as nx
import numpy as np

from faultdesk.model.devices.kinds import Quantity
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import EarthingTransformer
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import times_on_points
from faultdesk.protection.devices.elements import ProtectionElement, Response, Role
from faultdesk.protection.devices.limits import (
    ADIABATIC_UP_TO_S,
    AnyTransformer,
    all_transformers,
    conductor_strength,
    continuous_i2_pu,
    transformer_damage,
)
from faultdesk.protection.devices.measuring import COLUMNS, Meter, Seen
from faultdesk.protection.devices.ratings import ratings_of
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.solver.phasors import SQRT3

HeatedPart = Literal["conductor", "winding", "rotor", "resistor"]

# Under this share of its rated current, a neutral resistor would last a hundred times its rated time.
_RESISTOR_FELT_FROM = 0.1
# 25 times the rated current for 2 s, as for a transformer.
_REGULATOR_I2T_S = 1250.0


class HeatingElement(ProtectionElement):
    """It withstands a constant I²t, and does not cool between shots."""

    role, hold_s = Role.HEATS, np.inf
    part: HeatedPart

    def __init__(
        self, owner: str, part: HeatedPart, meter: Meter, quantity: Quantity, least_a: float, i2t_a2s: float
    ) -> None:
        self.owner, self.part, self.meters, self.quantity = owner, part, (meter,), quantity
        self.least_a, self._i2t_a2s = least_a, i2t_a2s
        self.likeness = part, quantity, least_a, i2t_a2s

    def respond(self, seen: Seen) -> Response:
        amps = seen.sizes_a[:, 0, COLUMNS[self.quantity]]
        return Response(
            np.where(amps > self.least_a, self._i2t_a2s / np.maximum(amps, self.least_a) ** 2, np.inf), amps
        )


class WindingHeat(HeatingElement):
    """Along the transformer's damage curve, and at constant I²t beyond its end."""

    def __init__(self, study: Study, transformer: AnyTransformer | TransformerBank, bus: str) -> None:
        self._points, self._rated_a = transformer_damage(study, transformer), ratings_of(transformer)[bus].amps
        meter = Meter(transformer.id, bus, in_winding=True)
        super().__init__(transformer.id, "winding", meter, "phase", self._points[0][0] * self._rated_a, 0.0)
        self.likeness = tuple(self._points), self._rated_a

    def respond(self, seen: Seen) -> Response:
        amps = seen.sizes_a[:, 0, COLUMNS["phase"]]
        multiples = amps / self._rated_a
        beyond = np.maximum(1.0, multiples / self._points[-1][0])
        return Response(times_on_points(self._points, multiples) / beyond**2, amps)


class Conductors:
    """Which lines carry the whole current of a fault, and which have to be metered."""

    def __init__(self, network: ZoneMap) -> None:
        study = network.study
        self.strengths = {
            line.id: strength
            for line in study.lines
            if line.id in network.depth and line.length_km and (strength := conductor_strength(line))
        }
        graph = nx.Graph({node: network.neighbours[node] for node in network.depth})
        graph.add_edges_from((0, item.id) for item in (*study.grids, *study.generators) if item.id in network.depth)
        core = set(nx.k_core(graph, 2)) if graph.number_of_edges() >= len(graph) else set()
        self.in_loops = {line.id for line in study.lines if line.id in core}
        """Those that feed a fault together with others, or are fed from both ends."""
        self.weakest: dict[str, str] = {}
        """For each node, the weakest line at or before it on its voltage level that carries all its fault current."""
        for node in sorted(network.depth, key=network.depth.__getitem__):
            for _, nearer in network.towards_source(node) if node not in core else ():
                before = "" if ratings_of(study.elements[nearer]) else self.weakest.get(nearer, "")
                if lines := [name for name in (before, node) if name in self.strengths]:
                    self.weakest[node] = min(lines, key=self.strengths.__getitem__)
                break

    def least_strength(self, name: str) -> float:
        """Of the lines that a fault here may heat with its whole current."""
        return min(self.strengths.get(line, np.inf) for line in (name, self.weakest.get(name, "")))


def heating_elements(study: Study, network: ZoneMap, conductors: Conductors) -> Iterator[HeatingElement]:
    def conductor(name: str, meter: Meter) -> HeatingElement:
        strength = conductors.strengths[name]
        least_a = strength / max(ADIABATIC_UP_TO_S, study.protection.longest_s) ** 0.5
        return HeatingElement(name, "conductor", meter, "phase", least_a, strength**2)

    for name in (name for name in conductors.strengths if name in conductors.in_loops):
        yield from (conductor(name, Meter(name, bus)) for bus in study.get(Line, name).terminals)
    for transformer in all_transformers(study):
        if transformer.id not in network.depth:
            continue
        for end, (bus, winding) in enumerate(zip(transformer.terminals, transformer.group.windings, strict=True)):
            # What the first winding carries shows in the others, apart from its own zero sequence.
            if end or winding.earthed:
                yield WindingHeat(study, transformer, bus)
            if winding.earthed:
                r_ohm = getattr(transformer, transformer.bus_fields[end].replace("bus", "neutral_r_ohm"))
                yield from _resistor(study, transformer.id, bus, r_ohm, transformer.resistor_time_s)
        if name := conductors.weakest.get(transformer.id, ""):
            supply_bus = next(network.towards_source(transformer.id))[1]
            yield conductor(name, Meter(transformer.id, supply_bus, in_winding=True))
    yield from (WindingHeat(study, bank, bank.hv_bus) for bank in study.transformer_banks if bank.id in network.depth)
    for regulator in (item for item in study.regulators if item.id in network.depth):
        unit_kv = study.get(Bus, regulator.from_bus).kv / (SQRT3 if regulator.common_phase == "none" else 1)
        meter, rated_a = Meter(regulator.id, regulator.to_bus, in_winding=True), 1000 * regulator.mva / unit_kv
        yield HeatingElement(regulator.id, "winding", meter, "phase", 2 * rated_a, _REGULATOR_I2T_S * rated_a**2)
    earthed: list[Generator | EarthingTransformer] = [*study.generators, *study.earthing_transformers]
    for item in earthed:
        if item.id in network.depth:
            yield from _resistor(study, item.id, item.bus, item.neutral_r_ohm, item.resistor_time_s)
            if isinstance(item, Generator) and item.i2t_limit_s:
                meter, least_a = Meter(item.id, item.bus, in_winding=True), continuous_i2_pu(item) * item.rated_a
                yield HeatingElement(item.id, "rotor", meter, "negative", least_a, item.i2t_limit_s * item.rated_a**2)


def _resistor(study: Study, name: str, bus: str, r_ohm: float, rated_s: float) -> Iterator[HeatingElement]:
    """It is rated for the current that the full phase voltage drives through it."""
    if r_ohm:
        rated_a = 1000 * study.get(Bus, bus).kv / SQRT3 / r_ohm
        meter = Meter(name, bus, in_winding=True)
        yield HeatingElement(name, "resistor", meter, "earth", _RESISTOR_FELT_FROM * rated_a, rated_a**2 * rated_s)
