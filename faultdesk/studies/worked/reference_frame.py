"""The base power and the angle reference in which a study's results are presented."""

import cmath
from dataclasses import replace

from faultdesk.model.cases import Case
from faultdesk.model.equipment.branches import Line
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.solver.phasors import BASE_MVA, to_sequences
from faultdesk.solver.results import CaseResult, FaultResult
from faultdesk.solver.solve import Solver

_LEAST_VOLTAGE = 1e-9


def base_mva(study: Study) -> float:
    if study.working.base_mva:
        return study.working.base_mva
    return study.generators[0].mva if len(study.generators) == 1 and not study.grids else BASE_MVA


def reference_turn(solver: Solver, case: Case) -> complex:
    """The factor that takes a phasor from the solver's reference, at the source, to the study's."""
    if solver.study.working.angle_reference == "source" or not case.faults:
        return 1
    voltage = _voltage_before(solver, case)
    return cmath.rect(1, -cmath.phase(voltage)) if abs(voltage) > _LEAST_VOLTAGE else 1


def _voltage_before(solver: Solver, case: Case) -> complex:
    """Of the first phase at the first fault. Only its angle counts."""
    fault = case.faults[0]
    if fault.type not in ("open", "broken", "contact") and not solver.study.unbalanced:
        try:
            return complex(solver.thevenin(case, [fault]).open_circuit_pu[0])
        except StudyError:
            return 0
    bus = fault.bus or solver.study.get(Line, fault.line).from_bus
    phases = solver.solve(case.changed(faults=())).bus_kv(bus)
    return complex(phases[0] if abs(phases[0]) > _LEAST_VOLTAGE else to_sequences(phases)[1])


def turned(result: CaseResult, turn: complex) -> CaseResult:
    if turn == 1:
        return result
    return replace(
        result,
        faults=tuple(_turned_fault(fault, turn) for fault in result.faults),
        bus_sequence_kv=result.bus_sequence_kv * turn,
        terminal_sequence_amps=result.terminal_sequence_amps * turn,
    )


def _turned_fault(fault: FaultResult, turn: complex) -> FaultResult:
    far_amps, far_kv = (None if values is None else values * turn for values in (fault.far_amps, fault.far_kv))
    return replace(fault, amps=fault.amps * turn, kv=fault.kv * turn, far_amps=far_amps, far_kv=far_kv)
