"""The balanced load flow before any fault."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultdesk.i18n import significant, tr
from faultdesk.model.cases import Case
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor, ka_from_mva
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.solver.line_stamps import stamp_lines
from faultdesk.solver.newton import Attempt, estimated_voltages, newton
from faultdesk.solver.pattern import sum_by
from faultdesk.solver.phasors import BASE_MVA, SQRT3, Complexes, Floats, Indices
from faultdesk.solver.results import CaseResult
from faultdesk.solver.sequence_network import SequenceNetwork
from faultdesk.solver.stamp_table import StampInputs, stamp_equipment
from faultdesk.solver.stamps import POSITIVE, Basis
from faultdesk.solver.topology import OperatingPoint, Topology

_MOST_LIMIT_ROUNDS = 60
_ROUNDS_WITH_RELEASE = 15
_LIMIT_SLACK_PU = 1e-8


@dataclass(frozen=True)
class LoadFlowResult:
    study: Study
    state: CaseResult
    """Every voltage and current, as a case without faults."""
    operating_point: OperatingPoint
    iterations: int

    def amps(self, equipment: str, bus: str) -> Complexes:
        return self.state.amps(equipment, bus)

    def voltage_pu(self, bus: str) -> float:
        return float(
            abs(self.state.bus_sequence_kv[self.state.bus_rows[bus], POSITIVE]) * SQRT3 / self.study.get(Bus, bus).kv
        )

    def power_mva(self, equipment: str, bus: str) -> complex:
        """MW and Mvar from the bus into the equipment."""
        row = self.state.terminal_rows[equipment, bus]
        return complex(self.operating_point.voltage[row] * self.operating_point.current[row].conjugate() * BASE_MVA)

    def loss_mva(self, branch: str) -> complex:
        return sum((self.power_mva(branch, bus) for bus in self.study.elements[branch].terminals), 0j)

    @cached_property
    def total_loss_mw(self) -> float:
        study = self.study
        branches = (*study.lines, *study.reactors, *study.transformers, *study.three_winding_transformers)
        return sum(self.loss_mva(branch.id).real for branch in branches)

    def loading_percent(self, equipment: str) -> float | None:
        """The most loaded end's current over its rating. None without a rating."""
        item = self.study.elements[equipment]
        if isinstance(item, Line | Reactor) and item.ampacity_a:
            rated_ka = [item.ampacity_a / 1000] * 2
        elif isinstance(item, Transformer):
            rated_ka = [ka_from_mva(kv, item.mva) for kv in (item.hv_kv, item.lv_kv)]
        elif isinstance(item, ThreeWindingTransformer):
            rated_ka = [ka_from_mva(getattr(item, f"{s}_kv"), getattr(item, f"{s}_mva")) for s in ("hv", "mv", "lv")]
        elif isinstance(item, Generator):
            rated_ka = [item.rated_a / 1000]
        else:
            return None
        rows = [self.state.terminal_rows[equipment, bus] for bus in item.terminals]
        return float((np.abs(self.state.terminal_sequence_amps[rows, POSITIVE]) / rated_ka).max() / 10)


def solve_load_flow(topology: Topology, switching: Mapping[str, bool]) -> LoadFlowResult:
    """Raises `StudyError`, naming the bus with the largest mismatch, if it does not converge."""
    basis = Basis(load_flow=True)
    stamps = stamp_equipment(POSITIVE, StampInputs(topology, basis, {}), ("passive",))
    network = SequenceNetwork(stamps, topology, stamp_lines(stamps, topology, basis))
    flow = _Flow(network)
    voltages, injected, iterations = flow.solve()
    at_terminals = voltages[network.terminal_node]
    drawn = -np.divide(injected, at_terminals, out=np.zeros_like(injected), where=at_terminals != 0).conj()
    currents = network.terminal_currents(voltages, drawn)

    table = topology.table
    bus_count = len(table.bus_kv)
    positive_only = np.array([0, 1, 0])
    state = CaseResult(
        Case(id=tr("Load flow"), load_flow=True, switching=dict(switching)),
        None,
        (),
        {},
        table.bus_rows,
        voltages[network.node[:bus_count], None] * positive_only * topology.bus_phase_kv,
        topology.live[:bus_count],
        table.terminal_rows,
        currents[:, None] * positive_only * topology.terminal_amps,
        flow.warnings,
    )
    return LoadFlowResult(table.study, state, OperatingPoint(at_terminals, currents), iterations)


class _Flow:
    """Decides what each node holds, and moves generators onto and off their reactive limits."""

    def __init__(self, network: SequenceNetwork) -> None:
        self.network, self.topology, self.table = network, network.topology, network.topology.table
        self.warnings: list[Problem] = []
        self.running = self.topology.active & self.topology.live[self.topology.point]
        self.fixed = self._fixed_injections() * self.running / BASE_MVA
        self.slacks: dict[int, list[int]] = {}
        self.holders: dict[int, list[int]] = {}
        """By node, the terminals that balance an island, and those that only hold a voltage."""
        self.start = np.zeros(network.size, dtype=complex)
        self.start[network.node[self.topology.live]] = 1
        self.rating, self.lowest, self.highest = (np.zeros(len(self.fixed)) for _ in range(3))
        self._assign_sources()

    def _fixed_injections(self) -> Complexes:
        injected = np.zeros(len(self.running), dtype=complex)
        for kind, sign in ((Load, -1), (Inverter, 1), (Generator, 1)):
            injected[self.table[kind].terminals[:, 0]] = sign * (self.table[kind]["mw"] + 1j * self.table[kind]["mvar"])
        motors = self.table[Motor]
        angle = np.arccos(motors["power_factor"])
        injected[motors.terminals[:, 0]] = -motors.derived("mva") * motors["load_percent"] / 100 * np.exp(1j * angle)
        return injected

    def _assign_sources(self) -> None:
        island = self.topology.island[self.topology.point]
        sources: list[tuple[int, Grid | Generator]] = [
            (terminal, item)
            for kind in (Grid, Generator)
            for terminal, item in zip(self.table[kind].terminals[:, 0].tolist(), self.table[kind].items, strict=True)
            if self.running[terminal]
        ]
        slack = {terminal for terminal, item in sources if isinstance(item, Grid) or item.control == "slack"}
        balanced = {island[terminal] for terminal in slack}
        for terminal, item in sorted(sources, key=lambda source: -getattr(source[1], "mva", 0)):
            if island[terminal] not in balanced:
                balanced.add(island[terminal])
                slack.add(terminal)
                self._warn(
                    "slack", tr("Its island has no grid, so as the largest generator it balances the load."), item.id
                )
        for terminal, item in sorted(sources, key=lambda source: source[0] not in slack):
            if isinstance(item, Generator) and terminal not in slack and item.control == "power":
                continue
            node = int(self.network.terminal_node[terminal])
            if node not in self.slacks and node not in self.holders:
                self.start[node] = item.voltage_pu * np.exp(1j * np.radians(getattr(item, "angle_deg", 0)))
            elif not np.isclose(abs(self.start[node]), item.voltage_pu):
                self._warn(
                    "set-point", tr("Another source holds this bus at a different voltage, which is used."), item.id
                )
            (self.slacks if terminal in slack else self.holders).setdefault(node, []).append(terminal)
            self.fixed[terminal] = 0 if terminal in slack else self.fixed[terminal].real
            self.rating[terminal] = item.sc_mva if isinstance(item, Grid) else item.mva
            if isinstance(item, Generator):
                self.lowest[terminal] = -np.inf if item.min_mvar is None else item.min_mvar / BASE_MVA
                self.highest[terminal] = np.inf if item.max_mvar is None else item.max_mvar / BASE_MVA
        # Beside a slack, a generator has no voltage to hold; it stays as near zero Mvar as its limits allow.
        for node in self.slacks.keys() & self.holders.keys():
            for terminal in self.holders.pop(node):
                self.fixed[terminal] += 1j * np.clip(0, self.lowest[terminal], self.highest[terminal])

    def _warn(self, code: str, message: str, element: str) -> None:
        self.warnings.append(Problem(code, message, element, severity="warning"))

    def solve(self) -> tuple[Complexes, Complexes, int]:
        """Node voltages, the power injected at each terminal, and the number of iterations."""
        matrix = self.network.matrix.tocsr()
        scheduled = sum_by(self.network.terminal_node, self.fixed, self.network.size)
        held = np.array(list(self.holders), dtype=np.intp)
        lowest, highest = (
            np.array([limits[t].sum() for t in self.holders.values()]) for limits in (self.lowest, self.highest)
        )
        set_points = np.abs(self.start[held])
        angle_nodes = np.setdiff1d(np.flatnonzero(self.start), list(self.slacks))
        at_limit = np.zeros(len(held), dtype=int)
        voltages, iterations = self.start.copy(), 0
        unlimited: tuple[Complexes, Complexes, Indices] | None = None
        for round_number in range(_MOST_LIMIT_ROUNDS):
            power = scheduled.copy()
            power[held] += 1j * np.select([at_limit > 0, at_limit < 0], [highest, lowest], 0)
            holding = held[at_limit == 0]
            voltages[holding] *= set_points[at_limit == 0] / np.abs(voltages[holding])
            size_nodes = np.setdiff1d(angle_nodes, holding)
            start = voltages if round_number else estimated_voltages(matrix, power, voltages, angle_nodes, size_nodes)
            attempt = newton(matrix, power, start, angle_nodes, size_nodes)
            if not attempt.converged and round_number == 0:
                retry = newton(matrix, power, voltages, angle_nodes, size_nodes)
                attempt = retry if retry.converged else attempt
            if not attempt.converged and unlimited:
                break
            if not attempt.converged:
                raise self._failure(attempt)
            voltages, iterations = attempt.voltages, iterations + attempt.iterations
            surplus = voltages * (matrix @ voltages).conj() - scheduled
            wanted = at_limit.copy()
            wanted[(at_limit == 0) & (surplus[held].imag > highest + _LIMIT_SLACK_PU)] = 1
            wanted[(at_limit == 0) & (surplus[held].imag < lowest - _LIMIT_SLACK_PU)] = -1
            if round_number < _ROUNDS_WITH_RELEASE:
                wanted[(at_limit * (np.abs(voltages[held]) - set_points) > _LIMIT_SLACK_PU) & (lowest < highest)] = 0
            if (wanted == at_limit).all():
                return voltages, self._shared_out(surplus, held[at_limit != 0]), iterations
            unlimited = unlimited or (voltages.copy(), surplus, held[wanted != 0])
            at_limit = wanted
        assert unlimited is not None
        voltages, surplus, beyond = unlimited
        self._lift_limits(beyond)
        return voltages, self._shared_out(surplus, held[:0]), iterations

    def _lift_limits(self, nodes: Indices) -> None:
        message = tr(
            "It is beyond its reactive limit. No load flow was found within the limits, so this one ignores them"
            " and the real network may not hold these voltages."
        )
        for terminal in (terminal for node in nodes.tolist() for terminal in self.holders[node]):
            self.lowest[terminal], self.highest[terminal] = -np.inf, np.inf
            self._warn("beyond-reactive-limit", message, self.table.owner(terminal).id)

    def _shared_out(self, surplus: Complexes, limited_nodes: Indices) -> Complexes:
        injected = self.fixed.copy()
        for node, terminals in self.slacks.items():
            injected[terminals] = surplus[node] * self.rating[terminals] / self.rating[terminals].sum()
        for node, terminals in self.holders.items():
            limits = self.lowest[terminals], self.highest[terminals]
            injected[terminals] += 1j * _share(surplus[node].imag, self.rating[terminals], *limits)
        for node in limited_nodes.tolist():
            message = tr("It is at its reactive limit, so it no longer holds its voltage.")
            for terminal in self.holders[node]:
                self._warn("reactive-limit", message, self.table.owner(terminal).id)
        return injected

    def _failure(self, attempt: Attempt) -> StudyError:
        point = np.flatnonzero(self.network.node == attempt.mismatch.argmax())[0]
        message = tr(
            "The load flow does not converge. The mismatch is largest here, at {mva} MVA. "
            "Check the loads, impedances and set-points near this bus.",
            mva=significant(float(attempt.mismatch.max()) * BASE_MVA, 3),
        )
        return StudyError(Problem("load-flow", message, self.table.study.buses[self.topology.point_bus[point]].id))


def _share(total: float, ratings: Floats, lowest: Floats, highest: Floats) -> Floats:
    """Split `total` in proportion to rating, as far as each one's limits allow."""
    if len(ratings) == 1:
        return np.array([total])
    limits = np.concatenate([lowest, highest])
    reach = (abs(total) + np.abs(limits[np.isfinite(limits)]).sum()) / ratings.min()
    levels = np.unique(np.clip([*(lowest / ratings), *(highest / ratings)], -reach, reach))
    level = np.interp(total, np.clip(levels[:, None] * ratings, lowest, highest).sum(axis=1), levels)
    return np.asarray(np.clip(level * ratings, lowest, highest))
