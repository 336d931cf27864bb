"""What each node holds in a load flow, and the generators' reactive limits."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from faultdesk.i18n import significant, tr
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.newton import Attempt, estimated_voltages, newton
from faultdesk.solver.one_port_stamps import stamp_grids
from faultdesk.solver.pattern import sum_by
from faultdesk.solver.phasors import BASE_MVA, Complexes, Floats, Indices
from faultdesk.solver.stamps import POSITIVE, Basis, Stamps
from faultdesk.solver.topology import Topology

_MOST_LIMIT_ROUNDS = 60
_ROUNDS_WITH_RELEASE = 15
_LIMIT_SLACK_PU = 1e-8


@dataclass(frozen=True)
class FlowNodes:
    terminal_node: Indices
    bus: Indices
    """For each node, a bus to name."""
    reference: int | None = None
    """A node that is held at 1 pu though no source is on it."""


def no_convergence(bus: str, mismatch_pu: float) -> StudyError:
    message = tr(
        "The load flow does not converge. The mismatch is largest here, at {mva} MVA. "
        "Check the loads, impedances and set-points near this bus.",
        mva=significant(mismatch_pu * BASE_MVA, 3),
    )
    return StudyError(Problem("load-flow", message, bus))


def _with_inner_nodes(topology: Topology, nodes: FlowNodes, matrix: Any) -> tuple[FlowNodes, Any]:
    """A grid that holds its voltage behind its impedance moves onto a node of its own."""
    grids = topology.table[Grid]
    terminals = grids.terminals[grids.where("voltage_at", "source") & topology.active[grids.terminals[:, 0]], 0]
    if not len(terminals):
        return nodes, matrix
    stamps = Stamps(POSITIVE, topology.active)
    stamp_grids(stamps, topology.table, Basis())
    outer, inner = nodes.terminal_node[terminals], len(nodes.bus) + np.arange(len(terminals))
    old, admittance, terminal_node = matrix.tocoo(), stamps.to_earth[terminals], nodes.terminal_node.copy()
    terminal_node[terminals] = inner
    where = np.concatenate([old.row, outer, inner, outer, inner]), np.concatenate([old.col, outer, inner, inner, outer])
    values = np.concatenate([old.data, admittance, admittance, -admittance, -admittance])
    return FlowNodes(terminal_node, np.append(nodes.bus, nodes.bus[outer]), nodes.reference), coo_array(
        (values, where)
    ).tocsr()


class FlowControl:
    """Decides what each node holds, and moves generators onto and off their reactive limits."""

    def __init__(self, topology: Topology, nodes: FlowNodes, matrix: Any, load_mva: Complexes | None = None) -> None:
        """`load_mva` takes the place of the loads' rated powers."""
        self.topology, self.table, self._outer = topology, topology.table, nodes
        self.nodes, self.matrix = nodes, matrix = _with_inner_nodes(topology, nodes, matrix)
        self.warnings: list[Problem] = []
        self.running = self.topology.active & self.topology.live[self.topology.point]
        self.fixed = self._fixed_injections(load_mva) * self.running / BASE_MVA
        self.slacks: dict[int, list[int]] = {}
        self.holders: dict[int, list[int]] = {}
        """By node, the terminals that balance an island, and those that only hold a voltage."""
        self.start = np.zeros(len(nodes.bus), dtype=complex)
        self.start[nodes.terminal_node[self.running]] = self.start[self._outer.terminal_node[self.running]] = 1
        if nodes.reference is not None:
            self.start[nodes.reference], self.slacks[nodes.reference] = 1, []
        self.rating, self.lowest, self.highest = (np.zeros(len(self.fixed)) for _ in range(3))
        self._assign_sources()

    def _fixed_injections(self, load_mva: Complexes | None) -> Complexes:
        injected = np.zeros(len(self.running), dtype=complex)
        for kind, sign in ((Load, -1), (Inverter, 1), (Generator, 1)):
            injected[self.table[kind].terminals[:, 0]] = sign * (self.table[kind]["mw"] + 1j * self.table[kind]["mvar"])
        if load_mva is not None:
            injected[self.table[Load].terminals[:, 0]] = -load_mva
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
            node = int(self.nodes.terminal_node[terminal])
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
        voltages, injected, iterations = self._solve()
        outer, inner = self._outer.terminal_node, self.nodes.terminal_node
        behind = outer != inner
        injected[behind] *= voltages[outer[behind]] / voltages[inner[behind]]
        return voltages[: len(self._outer.bus)], injected, iterations

    def _solve(self) -> tuple[Complexes, Complexes, int]:
        matrix = self.matrix
        scheduled = sum_by(self.nodes.terminal_node, self.fixed, len(self.start))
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
            is_estimated = not round_number and self.nodes.reference is None
            start = (
                voltages if not is_estimated else estimated_voltages(matrix, power, voltages, angle_nodes, size_nodes)
            )
            attempt = newton(matrix, power, start, angle_nodes, size_nodes)
            if not attempt.converged and is_estimated:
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
        bus = self.table.study.buses[self.nodes.bus[attempt.mismatch.argmax()]]
        return no_convergence(bus.id, float(attempt.mismatch.max()))


def _share(total: float, ratings: Floats, lowest: Floats, highest: Floats) -> Floats:
    """Split `total` in proportion to rating, as far as each one's limits allow."""
    if len(ratings) == 1:
        return np.array([total])
    limits = np.concatenate([lowest, highest])
    reach = (abs(total) + np.abs(limits[np.isfinite(limits)]).sum()) / ratings.min()
    levels = np.unique(np.clip([*(lowest / ratings), *(highest / ratings)], -reach, reach))
    level = np.interp(total, np.clip(levels[:, None] * ratings, lowest, highest).sum(axis=1), levels)
    return np.asarray(np.clip(level * ratings, lowest, highest))
