"""Solves cases, and keeps the factors of recent switching states."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import METHOD_NAMES, Case, Fault
from faultdesk.model.checks import check_case, check_network, repeated_ids
from faultdesk.model.phasing import require_balanced
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.model.study import Study
from faultdesk.model.switching import open_parts
from faultdesk.solver.broken_conductor import solve_broken
from faultdesk.solver.case_result import case_result
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.fault_circuit import open_phases_by_terminal
from faultdesk.solver.faulted_network import FaultedNetwork
from faultdesk.solver.iec60909 import points_inside_units
from faultdesk.solver.load_flow import LoadFlowResult, solve_load_flow
from faultdesk.solver.network import Network
from faultdesk.solver.phases.faulted import FaultedPhases
from faultdesk.solver.phases.load_flow import solve_phase_flow
from faultdesk.solver.phases.network import PhaseNetwork, PhaseNetworks
from faultdesk.solver.results import CaseResult
from faultdesk.solver.stamps import Basis
from faultdesk.solver.thevenin import PortEquivalent, port_equivalent
from faultdesk.solver.topology import Topology, topology_of

_State = tuple[frozenset[tuple[str, bool]], tuple[int, ...], tuple[int, ...]]
"""The switching, the terminals with one or two open conductors, and those with three."""


class Solver:
    """Solves any case on one study. Bad input raises `StudyError`."""

    def __init__(self, study: Study, earlier: "Solver | None" = None) -> None:
        """What an edit since `earlier` left standing is not worked out again."""
        self.study = study
        table = _checked_table(study, earlier.table if earlier else None)
        self.table: EquipmentTable = table
        phases = PhaseNetworks(table)

        # Closures, not methods: a cache on `self` would be a cycle that keeps large factors alive.
        @lru_cache(table.kept_states)
        def topology(state: _State) -> Topology:
            return topology_of(table, open_parts(study, dict(state[0])), *state[1:])

        @lru_cache(table.kept_states)
        def load_flow(switching: frozenset[tuple[str, bool]]) -> LoadFlowResult:
            if study.unbalanced:
                at_rated_voltage = phases.network(topology((switching, (), ())), Basis(loads=True, load_flow=True))
                return solve_phase_flow(at_rated_voltage, dict(switching))
            return solve_load_flow(topology((switching, (), ())), dict(switching))

        @lru_cache(table.kept_states)
        def network(state: _State, basis: Basis) -> Network:
            return Network(topology(state), basis, load_flow(state[0]).operating_point if basis.load_flow else None)

        @lru_cache(table.kept_states)
        def phase_network(state: _State, basis: Basis, opened: tuple[tuple[int, str], ...]) -> PhaseNetwork:
            flow = load_flow(state[0]).operating_point if basis.load_flow else None
            return phases.network(topology(state), basis, dict(opened), flow)

        self._phase_network = phase_network
        self._topology, self._load_flow, self._network = topology, load_flow, network

    def solve(self, case: Case) -> CaseResult:
        try:
            raise_errors(check_case(self.study, case))
            if any(fault.type == "broken" for fault in case.faults):
                return solve_broken(self.table, case, _solve_rewritten)
            faulted = self._faulted_phases(case) if self.study.unbalanced else self._faulted(case)
            faulted.solve()
            return case_result(faulted)
        except StudyError as refusal:
            raise StudyError(_in_case(problem, case) for problem in refusal.problems) from None

    def thevenin(self, case: Case, faults: Sequence[Fault] | None = None) -> PortEquivalent:
        """The equivalent at the case's faults, or at others under the case's conditions."""
        case = case if faults is None else case.changed(faults=tuple(faults))
        raise_errors(check_case(self.study, case))
        return port_equivalent(self._faulted(case))

    def load_flow(self, switching: Mapping[str, bool] | None = None) -> LoadFlowResult:
        return self._load_flow(frozenset((switching or {}).items()))

    def matrices(self, case: Case) -> tuple[list[str], list[Any]]:
        """Bus names and sparse per-unit Y0, Y1 and Y2 before the fault, without the vector groups' phase shifts.

        Buses that solid links join share a row, and an open branch end has one of its own.
        """
        network = self.network(case)
        topology, node = network.topology, network[1].node
        if any(not np.array_equal(network[sequence].node, node) for sequence in (0, 2)):
            raise StudyError(Problem("no-matrices", tr("A line has zero impedance in one sequence only.")))
        labels = [bus.id for bus in self.study.buses]
        ends = np.flatnonzero(topology.point >= len(labels))
        labels += [f"{self.table.owner(t).id} ({labels[self.table.terminal_bus[t]]})" for t in ends.tolist()]
        names: list[list[str]] = [[] for _ in range(network[1].size)]
        for label, row in zip(labels, node.tolist(), strict=True):
            names[row].append(label)
        return [" = ".join(row) for row in names], [network[sequence].matrix for sequence in range(3)]

    def network(self, case: Case, opened: Mapping[int, str] | None = None, **basis_changes: Any) -> Network:
        """The sequence networks under a case's conditions, with the `opened` terminals parted from their buses."""
        state, basis = _conditions(case, opened or {})
        return self._network(state, replace(basis, **basis_changes))

    def phase_network(self, case: Case, opened: Mapping[int, str] | None = None) -> PhaseNetwork:
        """The network phase by phase under a case's conditions, with the `opened` conductors open."""
        if case.method == "iec60909":
            require_balanced(self.study, tr(METHOD_NAMES[case.method]))
        return self._phase_network(*_conditions(case, opened or {}), tuple(sorted((opened or {}).items())))

    def _faulted_phases(self, case: Case) -> FaultedPhases:
        opened = open_phases_by_terminal(self.table, case.faults)
        return FaultedPhases(self.phase_network(case, opened), case, opened)

    def _faulted(self, case: Case) -> FaultedNetwork:
        if not self.study.buses:
            raise StudyError(Problem("empty", tr("The study has no buses. Draw or import a network.")))
        opened = open_phases_by_terminal(self.table, case.faults)
        faulted = FaultedNetwork(self.network(case, opened), case, opened)
        if case.method == "iec60909" and len(faulted.site_points):
            unit, at_terminals = points_inside_units(faulted.topology).get(int(faulted.site_points[0]), ("", False))
            if unit:
                return FaultedNetwork(
                    self.network(case, opened, faulted_unit=unit, at_unit_terminals=at_terminals), case, opened
                )
        return faulted


def _conditions(case: Case, opened: Mapping[int, str]) -> tuple[_State, Basis]:
    gaps = tuple(sorted(terminal for terminal, phases in opened.items() if len(phases) < 3))
    cuts = tuple(sorted(terminal for terminal, phases in opened.items() if len(phases) == 3))
    iec = case.method == "iec60909"
    loads = (case.loads or case.load_flow) and not iec
    basis = Basis(loads=loads, minimum=case.minimum, load_flow=case.load_flow, iec=iec)
    return (frozenset(case.switching.items()), gaps, cuts), basis


def _checked_table(study: Study, earlier: EquipmentTable | None) -> EquipmentTable:
    try:
        table = (earlier and earlier.with_values_of(study)) or EquipmentTable(study)
    except KeyError:
        # A bus that does not exist. The full check words it.
        raise StudyError(check_network(study)) from None
    raise_errors(check_network(study, table.plainly_sound()))
    return table


def _solve_rewritten(study: Study, case: Case) -> CaseResult:
    return Solver(study).solve(case)


def _in_case(problem: Problem, case: Case) -> Problem:
    return problem if problem.case else replace(problem, case=case.id)


_recent: list[Solver] = []


def solver_for(study: Study) -> Solver:
    """A solver for the study. The last one is kept, so that more cases on its network reuse its factors."""
    solver = next(iter(_recent[:]), None)
    if solver is None or not solver.study.shares_network_with(study):
        solver = Solver(study, solver)
    elif solver.study is not study:
        raise_errors(repeated_ids(study))
        solver = copy(solver)
        solver.study = study
    _recent[:] = [solver]
    return solver
