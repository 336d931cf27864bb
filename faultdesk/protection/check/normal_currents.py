"""The currents that devices carry without a fault: load, export, motor starting and transformer inrush."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from faultdesk.model.cases import Case
from faultdesk.model.devices.kinds import Overcurrent
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Inverter, Motor
from faultdesk.model.study import Study
from faultdesk.protection.devices.elements import ProtectionElement, StageElement
from faultdesk.protection.devices.limits import AnyTransformer, all_transformers, inrush
from faultdesk.protection.devices.measuring import COLUMNS
from faultdesk.protection.devices.ratings import ratings_of
from faultdesk.protection.devices.response import readings
from faultdesk.protection.devices.running_loads import running_loads
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.protection.sweep.sweep import SwitchedNetwork
from faultdesk.solver.phasors import Floats
from faultdesk.solver.solve import Solver

TYPICAL_START_S = 5.0
_STARTING_POWER_FACTOR = 0.2


class Start(NamedTuple):
    motor: Motor
    amps: float

    @property
    def lasts_s(self) -> float:
        return self.motor.start_s or TYPICAL_START_S


class Inrush(NamedTuple):
    transformers: list[str]
    amps: Floats
    lasts_s: Floats


@dataclass(frozen=True)
class NormalCurrents:
    """By device, in one switching state. What a device's direction blocks is left out."""

    load_a: dict[str, Floats]
    """Phase, earth and negative-sequence amperes."""
    export_a: dict[str, Floats]
    starts: dict[str, list[Start]]
    inrushes: dict[str, Inrush]
    facing_supply: frozenset[tuple[str, str]]
    """The stages that look towards the supply, by device and part. No inrush flows that way."""
    for_back_feed: frozenset[tuple[str, str]]
    """Those of them beside a stage without direction. The load that their device reads is not theirs."""

    def load_of(self, element: ProtectionElement) -> float:
        is_blocked = (element.owner, element.part) in self.for_back_feed
        return 0.0 if is_blocked else float(self.load_a[element.owner][COLUMNS[element.quantity]])

    def starts_of(self, element: ProtectionElement) -> list[Start]:
        return [] if (element.owner, element.part) in self.for_back_feed else self.starts.get(element.owner, [])

    def inrush_of(self, element: ProtectionElement) -> Inrush | None:
        restrained = isinstance(element, StageElement) and element.device.inrush_restraint
        is_blocked = restrained or (element.owner, element.part) in self.facing_supply
        return None if is_blocked else self.inrushes.get(element.owner)

    def steady_a(self, device: str) -> Floats:
        return np.asarray(np.maximum(self.load_a[device], self.export_a[device]))


def normal_currents(network: SwitchedNetwork) -> NormalCurrents:
    study, wiring = network.study, network.sections.network
    # Where a grid supplies the load, it must be able to do so without the generators.
    embedded = [item for item in study.generators if wiring.depth.get(item.id)]
    alone = tuple(item for item in study.generators if not wiring.depth.get(item.id))
    idle = [_as_load(item, 0.0) for item in embedded]
    running = [*running_loads(study), *idle]

    def seen(loads: list[Load]) -> dict[str, Floats]:
        changed = study.replace(loads=tuple(loads), generators=alone, motors=(), inverters=())
        return _seen(
            changed, Solver(changed, network.solver), Case(id="–", loads=True, switching=network.state.switching)
        )

    stopped = [_as_load(item, 0.0) for item in study.inverters]
    if study.protection.load_flow:
        load_a = _seen(study, network.solver, Case(id="–", load_flow=True, switching=network.state.switching))
    else:
        load_a = seen([*running, *stopped])
    starts = defaultdict(list)
    for motor in (item for item in study.motors if item.id in wiring.depth):
        loads = [_starting(study, motor, load) if load.id == motor.id else load for load in running]
        for name, amps in seen([*loads, *stopped]).items():
            if amps[0] > 1.01 * load_a[name][0] + 0.01:
                starts[name].append(Start(motor, float(amps[0])))
    for device in study.devices:
        if isinstance(device, Overcurrent) and device.load_a:
            load_a[device.id] = np.array([device.load_a, *load_a[device.id][1:]])
    export_a = dict.fromkeys(load_a, np.zeros(3))
    exporters: list[Generator | Inverter] = [*embedded, *study.inverters]
    if exporters:
        unloaded = [load.model_copy(update={"mw": 0.0, "mvar": 0.0}) for load in running_loads(study)]
        export_a = seen([*unloaded, *(_as_load(item, -item.mva) for item in exporters)])
    stages = [item for item in network.scheme.elements if isinstance(item, StageElement)]
    plain = {(item.owner, item.quantity) for item in stages if item.direction == "none"}
    facing = [item for item in stages if item.needs_voltage and network.sections.faces_supply(item)]
    return NormalCurrents(
        load_a, export_a, dict(starts), _inrushes(wiring),
        frozenset((item.owner, item.part) for item in facing),
        frozenset((item.owner, item.part) for item in facing if (item.owner, item.quantity) in plain),
    )  # fmt: skip


def _seen(study: Study, solver: Solver, case: Case) -> dict[str, Floats]:
    sizes = readings(study, study.devices, solver.solve(case), solver).round(6)
    return dict(zip((device.id for device in study.devices), sizes, strict=True))


def _as_load(source: Generator | Inverter, mw: float) -> Load:
    """Under its own name, so that its devices stay with it. An export is a negative load."""
    load = Load(id=source.id, bus=source.bus, mw=0.0, in_service=source.in_service)
    return load.model_copy(update={"mw": mw, "phases": source.phases_at(0)})


def _starting(study: Study, motor: Motor, running: Load) -> Load:
    """One motor of the group with its rotor locked, and the others running."""
    mva = motor.locked_rotor_pu * motor.mva / motor.count * (study.get(Bus, motor.bus).kv / motor.kv) ** 2
    power_factor = _STARTING_POWER_FACTOR if motor.r_x is None else motor.r_x / math.hypot(1, motor.r_x)
    others = 1 - 1 / motor.count
    mw, mvar = mva * power_factor, mva * math.sqrt(1 - power_factor**2)
    return running.model_copy(update={"mw": mw + others * running.mw, "mvar": mvar + others * running.mvar})


def _inrushes(wiring: ZoneMap) -> dict[str, Inrush]:
    """A device energises at once all the transformers beyond it on its own voltage level."""
    found: dict[str, Inrush] = {}
    above: dict[str, list[str]] = {}
    """For each node, the devices between it and the last transformer on the way from the supply."""
    for node in sorted(wiring.depth, key=wiring.depth.__getitem__):
        above[node] = []
        for _, nearer in wiring.towards_source(node):
            before = [] if ratings_of(wiring.study.elements[nearer]) else above[nearer]
            met = [item.id for item in wiring.between(node, nearer) if wiring.sides(item)[1] == node]
            above[node] = [*before, *met] if met else before
            break
    transformers: list[AnyTransformer | TransformerBank] = [*all_transformers(wiring.study)]
    transformers += wiring.study.transformer_banks
    for transformer in transformers:
        if transformer.id in above:
            multiples, seconds = np.array(inrush(transformer)).T
            amps = multiples * ratings_of(transformer)[next(wiring.towards_source(transformer.id))[1]].amps
            for name in above[transformer.id]:
                names, before_a, _ = found.get(name, Inrush([], np.zeros(len(amps)), seconds))
                names.append(transformer.id)
                found[name] = Inrush(names, before_a + amps, seconds)
    return found
