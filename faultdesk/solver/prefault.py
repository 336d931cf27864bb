"""The state that searches over many faults start from."""

from functools import cached_property

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.checks import check_case
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.solver.inverters import Inverters
from faultdesk.solver.phases.places import PhaseSources
from faultdesk.solver.phasors import Complexes, Indices
from faultdesk.solver.solve import Solver
from faultdesk.solver.stamps import POSITIVE


class Prefault:
    """A case's network and sources without its faults, by the classical method. Inverters come on top."""

    def __init__(self, solver: Solver, conditions: Case) -> None:
        self.case = conditions.changed(faults=(), method="classical")
        raise_errors(check_case(solver.study, self.case))
        if self.case.load_flow and any(transformer.shift_deg for transformer in solver.study.transformers):
            message = tr("This search cannot start from a load flow with phase shifters. Count the loads instead.")
            raise StudyError(Problem("phase-shifters", message, field="load_flow", case=conditions.id))
        self.study, self.table = solver.study, solver.table
        self.network = network = solver.network(self.case)
        self.topology = network.topology
        if not self.topology.live.any():
            raise StudyError(Problem("no-source", tr("Nothing is energised. Add a grid infeed or a generator.")))
        self.inverters = Inverters.of(self.topology, self.case, network.operating_point)
        self.by_phase = PhaseSources(solver.phase_network(self.case), self.case) if self.study.unbalanced else None
        """For an unbalanced study, which has no sequence networks."""

    @cached_property
    def injected(self) -> Complexes:
        return self.network.source_currents * (1.0 if self.case.load_flow else self.case.prefault_pu)

    @cached_property
    def voltages(self) -> Complexes:
        """Positive sequence, by node."""
        return self.network.voltages_from(self.injected)

    @cached_property
    def currents(self) -> Complexes:
        """Positive sequence, by terminal."""
        return self.network[POSITIVE].terminal_currents(self.voltages, -self.injected)

    @cached_property
    def inverter_nodes(self) -> Indices:
        return np.asarray(self.network[POSITIVE].terminal_node[self.inverters.terminals])

    @cached_property
    def inverter_columns(self) -> Complexes:
        """Shape (nodes, inverters): the positive-sequence voltages for a unit of current from each inverter."""
        return self.network[POSITIVE].impedance_columns(self.inverter_nodes)

    def inverter_effect_on(self, terminals: Indices) -> Complexes:
        """Shape (terminals, inverters): the positive-sequence currents for a unit of current from each inverter."""
        positive = self.network[POSITIVE]
        weights = positive.current_weights(terminals)[0]
        direct = weights[:, self.inverters.terminals].toarray()
        return np.asarray((weights @ positive.to_terminals) @ self.inverter_columns - direct)

    def lacks_zero_sequence(self, points: Indices) -> np.ndarray:
        if self.by_phase:
            return np.zeros(len(points), dtype=bool)
        zero = self.network[0]
        return np.isin(zero.part[zero.node[points]], list(zero.lacking))
