"""The load flow before any fault: its result, and how a balanced one is solved."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, ka_from_mva
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.phasing import phasing_of
from faultdesk.model.problems import Problem
from faultdesk.model.study import Study
from faultdesk.solver.flow_control import FlowControl, FlowNodes, no_convergence
from faultdesk.solver.line_stamps import stamp_lines
from faultdesk.solver.load_voltage import drawn_power, follows_voltage
from faultdesk.solver.phasors import BASE_MVA, SQRT3, Complexes, to_phases
from faultdesk.solver.results import CaseResult
from faultdesk.solver.sequence_network import SequenceNetwork
from faultdesk.solver.stamp_table import StampInputs, stamp_equipment
from faultdesk.solver.stamps import POSITIVE, Basis
from faultdesk.solver.topology import OperatingPoint, Topology

_MOST_LOAD_ROUNDS = 100
_SETTLED_PU = 1e-10


@dataclass(frozen=True)
class LoadFlowResult:
    study: Study
    state: CaseResult
    """Every voltage and current, as a case without faults."""
    operating_point: OperatingPoint
    iterations: int

    def amps(self, equipment: str, bus: str) -> Complexes:
        return self.state.amps(equipment, bus)

    def phase_voltages_pu(self, bus: str) -> dict[str, float]:
        """To earth, for the phases that the bus has."""
        sizes = np.abs(self.state.bus_kv(bus)) * SQRT3 / self.study.get(Bus, bus).kv
        return {phase: float(sizes["abc".index(phase)]) for phase in sorted(phasing_of(self.study).of(bus))}

    def voltage_pu(self, bus: str) -> float:
        """In an unbalanced study, that of the phase which is furthest from nominal."""
        if self.study.unbalanced:
            return max(self.phase_voltages_pu(bus).values(), key=lambda size: abs(size - 1))
        kv = abs(self.state.bus_sequence_kv[self.state.bus_rows[bus], POSITIVE])
        return float(kv * SQRT3 / self.study.get(Bus, bus).kv)

    def power_mva(self, equipment: str, bus: str) -> complex:
        """MW and Mvar from the bus into the equipment, over all its phases."""
        state = self.state
        amps = state.terminal_sequence_amps[state.terminal_rows[equipment, bus]]
        return complex(3 * np.vdot(amps, state.bus_sequence_kv[state.bus_rows[bus]]) / 1000)

    def loss_mva(self, branch: str) -> complex:
        return sum((self.power_mva(branch, bus) for bus in self.study.elements[branch].terminals), 0j)

    @cached_property
    def total_loss_mw(self) -> float:
        study = self.study
        branches = (*study.lines, *study.reactors, *study.transformers, *study.three_winding_transformers)
        return sum(self.loss_mva(item.id).real for item in (*branches, *study.transformer_banks, *study.regulators))

    def loading_percent(self, equipment: str) -> float | None:
        """The most loaded end's current over its rating. None without a rating."""
        item = self.study.elements[equipment]
        if isinstance(item, Line | Reactor) and item.ampacity_a:
            rated_ka = [item.ampacity_a / 1000] * 2
        elif isinstance(item, Transformer):
            rated_ka = [ka_from_mva(kv, item.mva) for kv in (item.hv_kv, item.lv_kv)]
        elif isinstance(item, ThreeWindingTransformer):
            rated_ka = [ka_from_mva(getattr(item, f"{s}_kv"), getattr(item, f"{s}_mva")) for s in ("hv", "mv", "lv")]
        elif isinstance(item, TransformerBank):
            rated_ka = [item.rated_a(end) / 1000 for end in (0, 1)]
        elif isinstance(item, Regulator):
            rated_ka = [item.mva / item.units(self.study.get(Bus, item.from_bus).kv)[0][0].kv] * 2
        elif isinstance(item, Generator):
            rated_ka = [item.rated_a / 1000]
        else:
            return None
        rows = [self.state.terminal_rows[equipment, bus] for bus in item.terminals]
        return float((np.abs(to_phases(self.state.terminal_sequence_amps[rows])).max(axis=1) / rated_ka).max() / 10)


def flow_state(
    topology: Topology, switching: Mapping[str, bool], voltages: Complexes, currents: Complexes, warnings: list[Problem]
) -> CaseResult:
    """From per-unit sequence voltages by point and currents by terminal."""
    table, bus_count = topology.table, len(topology.table.bus_kv)
    return CaseResult(
        Case(id=tr("Load flow"), load_flow=True, switching=dict(switching)),
        None,
        (),
        {},
        table.bus_rows,
        voltages[:bus_count] * topology.bus_phase_kv,
        topology.live[:bus_count],
        table.terminal_rows,
        currents * topology.terminal_amps,
        warnings,
    )


def solve_load_flow(topology: Topology, switching: Mapping[str, bool]) -> LoadFlowResult:
    """Raises `StudyError`, naming the bus with the largest mismatch, if it does not converge."""
    basis, loads = Basis(load_flow=True), topology.table[Load]
    stamps = stamp_equipment(POSITIVE, StampInputs(topology, basis, {}), ("passive",))
    network = SequenceNetwork(stamps, topology, stamp_lines(stamps, topology, basis))
    nodes = FlowNodes(network.terminal_node, topology.point_bus[np.unique(network.node, return_index=True)[1]])
    rated = load_mva = loads["mw"] + 1j * loads["mvar"]
    to_rating, iterations = loads.bus_kv[:, 0] / loads.filled("kv", loads.bus_kv[:, 0]), 0
    for _ in range(_MOST_LOAD_ROUNDS):
        control = FlowControl(topology, nodes, network.matrix.tocsr(), load_mva)
        voltages, injected, taken = control.solve()
        at_terminals, iterations = voltages[network.terminal_node], iterations + taken
        if not follows_voltage(loads):
            break
        wanted = drawn_power(
            loads, np.arange(len(loads)), rated, np.abs(at_terminals[loads.terminals[:, 0]]) * to_rating
        )
        mismatch, load_mva = np.abs(wanted - load_mva) / BASE_MVA, wanted
        if mismatch.max() < _SETTLED_PU:
            break
    else:
        raise no_convergence(loads.items[int(mismatch.argmax())].bus, float(mismatch.max()))
    drawn = -np.divide(injected, at_terminals, out=np.zeros_like(injected), where=at_terminals != 0).conj()
    currents = network.terminal_currents(voltages, drawn)
    positive_only = np.array([0, 1, 0])
    state = flow_state(
        topology,
        switching,
        voltages[network.node, None] * positive_only,
        currents[:, None] * positive_only,
        control.warnings,
    )
    return LoadFlowResult(topology.table.study, state, OperatingPoint(at_terminals, currents), iterations)
