"""What meters read in one solved case."""

from collections.abc import Mapping

import numpy as np

from faultdesk.model.cases import Case
from faultdesk.model.study import Study
from faultdesk.protection.devices.measuring import Meter
from faultdesk.protection.devices.scheme import Readings
from faultdesk.solver.phasors import to_sequences
from faultdesk.solver.results import CaseResult
from faultdesk.solver.solve import Solver, solver_for
from faultdesk.solver.stamps import POSITIVE

_NO_CURRENT_A = 1e-6
_BEFORE_THE_FAULT = ("switching", "load_flow", "prefault_pu", "loads", "minimum")


def case_readings(
    study: Study, wanted: Mapping[Meter, tuple[float, bool]], result: CaseResult, solver: Solver | None = None
) -> Readings:
    """`wanted` is as `Scheme.meters` gives it. The one fault has the number 0."""
    meters = list(wanted)
    amps = result.terminal_sequence_amps[[result.terminal_rows[meter[:2]] for meter in meters]]
    for solved in result.faults:
        inside = Meter(solved.fault.branch, solved.fault.bus, in_winding=True)
        if solved.fault.type != "open" and inside in wanted:
            amps[meters.index(inside)] -= to_sequences(solved.amps)
    least_a = np.array([max(least_a, _NO_CURRENT_A) for least_a, _ in wanted.values()])
    rows = np.flatnonzero(np.abs(amps) @ [3, 1, 1] >= least_a)
    buses = [result.bus_rows[meters[row].bus] for row in rows.tolist()]
    kv_before = np.zeros(len(rows), dtype=complex)
    if any(wanted[meters[row]][1] for row in rows.tolist()):
        case = result.case
        conditions = {name: getattr(case, name) for name in _BEFORE_THE_FAULT}
        unfaulted = Case(id=case.id, **conditions)
        kv_before = (solver or solver_for(study)).solve(unfaulted).bus_sequence_kv[buses, POSITIVE]
    return Readings(meters, 0 * rows, rows, amps[rows], result.bus_sequence_kv[buses], kv_before)
