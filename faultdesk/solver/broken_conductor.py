"""A conductor broken part-way along a line is an open end on that line cut in two, with earth faults beside it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import fresh_name
from faultdesk.model.equipment.branches import Coupling, Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import DEVICE_TYPES, Study
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.line_stamps import run_opposite_ways
from faultdesk.solver.results import CaseResult, FaultResult


def solve_broken(table: EquipmentTable, case: Case, solve: Callable[[Study, Case], CaseResult]) -> CaseResult:
    """Rewrite the first broken conductor, solve that through `solve`, and name the results as the study does."""
    position, broken = next((k, fault) for k, fault in enumerate(case.faults) if fault.type == "broken")
    cut = _CutLines(table.study, broken.line, broken.percent or 0.0)
    joint, tail = cut.joints[broken.line], cut.tails[broken.line]
    impedance = {"r_ohm": broken.r_ohm, "x_ohm": broken.x_ohm}
    places = {"from": {"line": broken.line, "percent": 100.0}, "to": {"line": tail, "percent": 0.0}}
    grounded = [(side, phase) for side in places if broken.down in (side, "both") for phase in broken.phases]
    faults = [cut.moved(fault) for fault in case.faults]
    faults[position] = Fault(type="open", phases=broken.phases, branch=tail, bus=joint)
    faults += [Fault.model_validate({"type": "slg", "phases": p, **places[side], **impedance}) for side, p in grounded]
    switching = case.switching | {cut.tails[name]: state for name, state in case.switching.items() if name in cut.tails}
    try:
        result = solve(cut.study, case.model_copy(update={"faults": tuple(faults), "switching": switching}))
    except StudyError as refusal:
        raise StudyError(dict.fromkeys(map(cut.renamed, refusal.problems))) from None

    gap = result.faults[position]
    earth_amps = {side: np.zeros(3, dtype=complex) for side in places}
    for (side, _), earth_fault in zip(grounded, result.faults[len(case.faults) :], strict=True):
        earth_amps[side] += earth_fault.amps
    results = [replace(solved, fault=fault) for solved, fault in zip(result.faults, case.faults, strict=False)]
    results[position] = FaultResult(
        broken,
        gap.amps + earth_amps["from"],
        gap.kv,
        gap.nominal_kv,
        earth_amps["to"] - gap.amps,
        gap.far_kv,
        energised=gap.energised or result.energised(table.study.get(Line, broken.line).to_bus),
    )
    rows = np.empty(len(table.terminal_bus), dtype=np.intp)
    for (name, bus), row in table.terminal_rows.items():
        rows[row] = result.terminal_rows[cut.branch_at(name, bus), bus]
    buses = len(table.bus_kv)
    return replace(
        result,
        case=case,
        faults=tuple(results),
        bus_rows=table.bus_rows,
        bus_sequence_kv=result.bus_sequence_kv[:buses],
        bus_energised=result.bus_energised[:buses],
        terminal_rows=table.terminal_rows,
        terminal_sequence_amps=result.terminal_sequence_amps[rows],
        warnings=list(dict.fromkeys(map(cut.renamed, result.warnings))),
    )


class _CutLines:
    """The study with a line, and those coupled to it, cut at one place. Each first piece keeps the line's name."""

    def __init__(self, study: Study, line_id: str, percent: float) -> None:
        self._whole = study
        self._percents = {line_id: percent}
        for coupling in study.couplings * len(study.couplings):
            for known, other in ((coupling.line_a, coupling.line_b), (coupling.line_b, coupling.line_a)):
                if known in self._percents and other not in self._percents:
                    opposite = run_opposite_ways(coupling, study.get(Line, known), study.get(Line, other))
                    self._percents[other] = 100 - self._percents[known] if opposite else self._percents[known]
        self.tails = {name: fresh_name(study.elements, f"{name} →") for name in self._percents}
        self.joints = {name: fresh_name(study.elements, f"{name} ×") for name in self._percents}
        pieces = {line.id: line for line in study.lines}
        buses = list(study.buses)
        for name, at_percent in self._percents.items():
            line = pieces[name]
            head_km = line.length_km * at_percent / 100
            pieces[name] = line.changed(to_bus=self.joints[name], length_km=head_km)
            tail_km = max(line.length_km - head_km, 0.0)
            pieces[self.tails[name]] = line.changed(id=self.tails[name], from_bus=self.joints[name], length_km=tail_km)
            buses.append(Bus(id=self.joints[name], kv=study.get(Bus, line.from_bus).kv))
        at_ends = {
            name: tuple(
                item.model_copy(update={"branch": self.branch_at(item.branch, item.bus)})
                for item in getattr(study, name)
            )
            for name in ("switches", *(kind.list_name for kind in DEVICE_TYPES))
        }
        couplings = self._couplings(pieces)
        self.study = study.replace(buses=tuple(buses), lines=tuple(pieces.values()), couplings=couplings, **at_ends)

    def branch_at(self, branch: str, bus: str) -> str:
        return self.tails[branch] if branch in self.tails and self._whole.get(Line, branch).to_bus == bus else branch

    def renamed(self, problem: Problem) -> Problem:
        """With the name that the user knows."""
        whole = {piece: name for pieces in (self.tails, self.joints) for name, piece in pieces.items()}
        return replace(problem, element=whole.get(problem.element, problem.element))

    def _couplings(self, pieces: dict[str, Line]) -> tuple[Coupling, ...]:
        couplings = []
        for coupling in self._whole.couplings:
            a, b = coupling.line_a, coupling.line_b
            if a not in self.tails:
                couplings.append(coupling)
                continue
            opposite = run_opposite_ways(coupling, self._whole.get(Line, a), self._whole.get(Line, b))
            beside = (self.tails[b], b) if opposite else (b, self.tails[b])
            for name, first, second in zip((coupling.id, f"{coupling.id} →"), (a, self.tails[a]), beside, strict=True):
                in_service = coupling.in_service and min(pieces[first].length_km, pieces[second].length_km) > 1e-9
                direction = "opposite" if opposite else "same"
                couplings.append(
                    coupling.changed(id=name, line_a=first, line_b=second, direction=direction, in_service=in_service)
                )
        return tuple(couplings)

    def moved(self, fault: Fault) -> Fault:
        updates: dict[str, object] = {"branch": self.branch_at(fault.branch, fault.bus)}
        for prefix in ("", "to_"):
            line, percent = getattr(fault, prefix + "line"), getattr(fault, prefix + "percent")
            if line in self._percents:
                cut = self._percents[line]
                if percent > cut:
                    updates |= {
                        prefix + "line": self.tails[line],
                        prefix + "percent": 100 * (percent - cut) / (100 - cut),
                    }
                else:
                    updates[prefix + "percent"] = 100 * percent / cut if cut else 0.0
        return fault.model_copy(update=updates)
