"""The working of a whole case: chooses the method, or says why none applies, and checks against the solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from faultdesk.i18n import significant, tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.study import Study
from faultdesk.solver.phasors import BASE_MVA, base_amps
from faultdesk.solver.results import CaseResult, FaultResult
from faultdesk.solver.solve import Solver
from faultdesk.solver.thevenin import PortEquivalent
from faultdesk.studies.maths import Expr
from faultdesk.studies.worked.blocks import WITHOUT_ZERO, Working
from faultdesk.studies.worked.bus_matrices import bus_matrices, show_bus_matrices
from faultdesk.studies.worked.equivalent import reduce_to_fault, show_networks
from faultdesk.studies.worked.generator import GeneratorVerdict, current_from_fault, work_generators
from faultdesk.studies.worked.impedance_network import small_network
from faultdesk.studies.worked.port_matrices import PortDerivation
from faultdesk.studies.worked.ports import NoWorking, PortValues, describe, joining_of
from faultdesk.studies.worked.reference_frame import base_mva, reference_turn, turned
from faultdesk.studies.worked.single_fault import work_single_fault
from faultdesk.studies.worked.two_faults import port_bases, port_rank, work_two_faults


@dataclass
class WorkedCase:
    sheet: Working
    ports: list[PortValues] = field(default_factory=list)
    """What the hand formulas give at each fault, in the case's order. Empty where they do not apply."""
    by_hand: tuple[bool, bool] = (False, False)
    """Whether Z1 and Z2, and whether Z0, were added up from the nameplates."""
    verdicts: list[GeneratorVerdict] = field(default_factory=list)


def work_case(
    solver: Solver, graph: NetworkGraph, result: CaseResult, shown: dict[object, str] | None = None
) -> WorkedCase:
    """`shown` is shared between the cases of one report, so that conversions and matrices print once."""
    shown = {} if shown is None else shown
    style = solver.study.phase_names
    worked = WorkedCase(Working(shown=dict(shown), phase_names=style))
    known: dict[str, Expr] = {}
    try:
        _require_coverage(result, solver.study)
        turn = reference_turn(solver, result.case)
        if len(result.faults) == 1:
            known = _one(worked, solver, graph, result.case, turn)
        else:
            _two(worked, solver, graph, result.case, turn)
        _check(worked, turned(result, turn))
    except (NoWorking, ZeroDivisionError) as cause:
        reason = str(cause) if isinstance(cause, NoWorking) else tr("An impedance in the formulas is zero.")
        worked, known = WorkedCase(Working(shown=dict(shown), phase_names=style)), {}
        worked.sheet.remark(tr("No hand calculation is shown. {reason}", reason=reason), "caution")
    worked.verdicts = work_generators(worked.sheet, solver.study, result, known)
    shown |= worked.sheet.shown
    return worked


def why_not_by_sequence(study: Study) -> str:
    return tr(
        "“{name}” makes the network unbalanced, so it has no three separate sequence networks. "
        "It is solved phase by phase.",
        name=study.unbalanced_by,
    )


def _require_coverage(result: CaseResult, study: Study) -> None:
    faults, style = result.case.faults, study.phase_names
    if study.unbalanced:
        raise NoWorking(why_not_by_sequence(study))
    if not faults:
        raise NoWorking(tr("This case has no fault."))
    if len(faults) > 2:
        raise NoWorking(tr("The two-port method covers two faults, and this case has {count}.", count=len(faults)))
    for solved in result.faults:
        fault = solved.fault
        if fault.type in ("broken", "contact") or (fault.type == "open" and len(fault.phases) == 3):
            raise NoWorking(
                tr("{fault} has no standard connection of the sequence networks.", fault=describe(fault, style))
            )
        if not solved.energised:
            raise NoWorking(tr("{fault} is on a dead part of the network.", fault=describe(fault, style)))


def _equivalent(solver: Solver, case: Case, faults: Sequence[Fault], turn: complex) -> PortEquivalent:
    """On the study's base and angle reference."""
    solved = solver.thevenin(case, faults)
    if solved.floating[1:].any():
        raise NoWorking(tr("No current can cross the open point, so it has no Thevenin impedance."))
    z_pu = solved.z_pu * (base_mva(solver.study) / BASE_MVA)
    return replace(solved, z_pu=z_pu, open_circuit_pu=solved.open_circuit_pu * turn)


def _one(worked: WorkedCase, solver: Solver, graph: NetworkGraph, case: Case, turn: complex) -> dict[str, Expr]:
    """Returns the formula for the negative-sequence current of a generator that alone feeds the fault."""
    (fault,), sheet, solved = case.faults, worked.sheet, _equivalent(solver, case, case.faults, turn)
    sheet.remark(describe(fault, sheet.phase_names) + ".")
    reduced = reduce_to_fault(sheet, solver, graph, case, solved, turn)
    values, i2 = work_single_fault(sheet, fault, reduced.equivalent, reduced.bases, bool(solved.floating[0, 0]))
    worked.ports, worked.by_hand = [values], (bool(reduced.route), reduced.zero_by_hand)
    return current_from_fault(reduced, i2)


def _two(worked: WorkedCase, solver: Solver, graph: NetworkGraph, case: Case, turn: complex) -> None:
    order = sorted((0, 1), key=lambda place: port_rank(case.faults[place]))
    faults = [case.faults[place] for place in order]
    sheet, solved = worked.sheet, _equivalent(solver, case, faults, turn)
    needs_zero = np.array([joining_of(fault) not in WITHOUT_ZERO for fault in faults])
    one_loop = all(fault.type == "slg" for fault in faults) and solved.floating[0].all() and _one_circuit(graph, case)
    if (solved.floating[0] & needs_zero).any() and not one_loop:
        raise NoWorking(tr("A port has no zero-sequence path, so its two-port matrix is not finite."))
    if not needs_zero.any():
        solved = replace(solved, floating=np.array([[True, True], [False, False], [False, False]]))
    steps, mva = Working(), base_mva(solver.study)
    bases, network, matrices = (
        port_bases(steps, solved, mva),
        small_network(graph, case, mva),
        bus_matrices(solver, case, mva),
    )
    sheet.add_unless_shown(tr("Base quantities and conversions"), steps.blocks + network.blocks)
    show_networks(sheet, network, mva, solved.zero_sequence_known)
    show_bus_matrices(sheet, matrices, mva, solved.zero_sequence_known)
    derivation = PortDerivation(solver, case, faults, network, matrices, turn)
    values = work_two_faults(sheet, derivation, solved, bases, bool(one_loop))
    worked.ports = [values[order.index(place)] for place in (0, 1)]


def _one_circuit(graph: NetworkGraph, case: Case) -> bool:
    """Whether the two faults are joined without a transformer between them."""
    start, end = (fault.places[0] for fault in case.faults)
    path = graph.path(start, end, case.switching)
    between = (graph.study.elements[name] for name in path)
    return bool(path) and not any(isinstance(item, Transformer | ThreeWindingTransformer) for item in between)


def _check(worked: WorkedCase, result: CaseResult) -> None:
    """A working that disagrees with the network solution is never shown."""
    if not all(map(_agrees, worked.ports, result.faults)):
        raise NoWorking(tr("The hand formulas do not capture all of this case. Use the result tables."))
    amps = "; ".join(significant(float(np.abs(solved.amps).max()), 5) + " A" for solved in result.faults)
    text = tr(
        "Check: the solution of the whole network gives the same values. Largest phase current: {amps}.", amps=amps
    )
    worked.sheet.remark(text, "pass")


def _agrees(values: PortValues, solved: FaultResult) -> bool:
    kv = solved.kv if solved.far_kv is None else solved.kv - solved.far_kv
    same_amps = np.allclose(values.amps, solved.amps, rtol=1e-6, atol=1e-8 * base_amps(solved.nominal_kv))
    return bool(same_amps and np.allclose(values.kv, kv, rtol=1e-6, atol=1e-6 * solved.nominal_kv))
