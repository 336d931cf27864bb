"""Solves a set of single faults under one case's conditions, by the quickest way that applies."""

from functools import cached_property, partial

import numpy as np

from faultdesk.model.cases import Case
from faultdesk.model.problems import StudyError
from faultdesk.progress import Progress, no_progress
from faultdesk.solver.batch.balanced import BalancedBatch
from faultdesk.solver.batch.by_phase import PhaseBatch
from faultdesk.solver.batch.faults import BatchResult, FaultSet, Watched, merged
from faultdesk.solver.fault_circuit import open_phases_by_terminal
from faultdesk.solver.iec60909 import points_inside_units
from faultdesk.solver.inverters import running_inverters
from faultdesk.solver.phasors import Complexes, Mask, to_sequences
from faultdesk.solver.solve import Solver
from faultdesk.solver.stamps import POSITIVE

_NO_CURRENT_A = 1e-6


class FaultBatch:
    """Keeps what one set of faults found for the next. The faults of `conditions` stand beside each of the set's."""

    def __init__(self, solver: Solver, conditions: Case, watched: Watched, progress: Progress = no_progress) -> None:
        self._solver, self._conditions, self._watched, self._progress = solver, conditions, watched, progress
        self._network = solver.network(conditions)
        self._fast = self._fast_path()

    def _fast_path(self) -> BalancedBatch | PhaseBatch | None:
        solver, conditions, network = self._solver, self._conditions, self._network
        inverters = conditions.counts_inverters and running_inverters(network.topology).any()
        if not (solver.study.unbalanced or conditions.faults or inverters):
            make = partial(BalancedBatch, network, conditions, self._watched)
            key, kept = (
                (network.topology.parts, network.basis, conditions.prefault_pu, self._watched.key),
                solver.table.batches,
            )
            return kept.get(key, make, (solver.study.lines, *network.inputs)) if kept else make()
        if network.basis.iec or any(fault.type != "open" for fault in conditions.faults):
            return None
        try:
            by_phase = solver.phase_network(conditions, open_phases_by_terminal(solver.table, conditions.faults))
        except StudyError:
            if solver.study.unbalanced:
                raise
            # The sequence networks can do without zero-sequence data, one fault at a time.
            return None
        return PhaseBatch(by_phase, conditions, self._watched)

    @property
    def takes_shares(self) -> bool:
        """Whether it can solve a kind of fault that has `shares`, which no case can describe."""
        return self._fast is not None

    def solve(self, faults: FaultSet) -> BatchResult:
        fast = self._can_batch(faults)
        if self._fast and len(faults) and fast.all():
            return self._fast.solve(faults)
        parts = [(np.flatnonzero(fast), self._fast.solve(faults.take(fast)))] if self._fast and fast.any() else []
        alone = np.flatnonzero(~fast)
        for done, row in enumerate(alone.tolist()):
            self._progress(done / len(alone))
            parts.append((np.array([row]), self._solve_alone(faults, row)))
        return merged(parts, len(faults))

    def _can_batch(self, faults: FaultSet) -> Mask:
        fast = np.full(len(faults), self._fast is not None)
        if self._network.basis.iec and (inside := list(points_inside_units(self._network.topology))):
            # A fault inside a power station unit changes the unit's own correction.
            fast &= ~np.isin(faults.nearest_buses(self._solver.table), self._network.topology.point_bus[inside])
            fast |= np.array([bool(kind.shares) for kind in faults.kinds])[faults.kind]
        return fast

    @cached_property
    def _kv_before(self) -> Complexes:
        before = self._solver.solve(self._conditions.model_copy(update={"faults": ()}))
        return np.asarray(before.bus_sequence_kv[self._solver.table.terminal_bus[self._watched.terminals], POSITIVE])

    def _solve_alone(self, faults: FaultSet, row: int) -> BatchResult:
        table, watched, fault = self._solver.table, self._watched, faults.fault(self._solver.table, row)
        case = self._conditions.model_copy(update={"faults": (fault, *self._conditions.faults)})
        try:
            result = self._solver.solve(case)
        except StudyError as refusal:
            if any(problem.code != "no-zero-sequence" for problem in refusal.problems):
                raise
            empty = merged([], 1)
            empty.lacks_data[0] = True
            return empty
        amps = result.terminal_sequence_amps[watched.terminals]
        seen = np.flatnonzero(np.abs(amps) @ [3, 1, 1] >= watched.least_a)
        with_voltage = watched.with_voltage[seen]
        kv = result.bus_sequence_kv[table.terminal_bus[watched.terminals[seen]]] * with_voltage[:, None]
        kv_before = self._kv_before[seen] * with_voltage if with_voltage.any() else np.zeros(len(seen), dtype=complex)
        fault_amps = result.faults[0].amps
        unearthed = np.array([fault.type == "slg" and np.abs(fault_amps).max() < _NO_CURRENT_A])
        return BatchResult(
            to_sequences(fault_amps)[None], unearthed, np.zeros(1, bool), 0 * seen, seen, amps[seen], kv, kv_before
        )
