"""A fault's remains behind open phases, against the full solver with those conductors open."""

from itertools import product

import numpy as np
import pytest

from faultdesk.model.cases import FAULT_PHASES, Case, Fault
from faultdesk.solver.batch.faults import FaultKind, FaultSet, Watched
from faultdesk.solver.batch.open_phases import OpenPhases, kind_left
from faultdesk.solver.batch.solve import FaultBatch
from faultdesk.solver.solve import Solver
from tests.protection.builders import feeder


@pytest.mark.parametrize("unbalanced", [False, True])
@pytest.mark.parametrize(("group", "bus"), [*product(["Dyn5", "Dyn11", "Yzn5", "Dzn0", "Yd1"], ["LV"]), ("Dyn5", "C")])
def test_what_is_left_equals_the_case_with_those_conductors_open(group, bus, unbalanced):
    nameplate = {"mva": 1, "hv_kv": 20, "lv_kv": 0.4, "uk_percent": 5, "ur_percent": 1, "vector_group": group}
    study = feeder(
        buses=[*({"id": name, "kv": 20} for name in "ABCD"), {"id": "LV", "kv": 0.4}],
        transformers=[{"id": "T", "hv_bus": "D", "lv_bus": "LV", "z0_z1": 0.7} | nameplate],
        loads=[{"id": "Load", "bus": "A", "mw": 1, "phases": "a"}] * unbalanced,
    )
    solver, hours = Solver(study), -int(group.lstrip("DYdyzn")) % 12 if bus == "LV" else None
    terminal, none = solver.table.terminal("AB", "A"), np.array([-1])
    batch = FaultBatch(solver, Case(id="c"), Watched(np.array([terminal]), np.zeros(1), np.zeros(1, bool)))
    kinds = [FaultKind(kind, FAULT_PHASES[kind][-1], r) for kind in ("3ph", "ll", "slg", "llg") for r in (0.0, 0.01)]
    for kind, phases in product(kinds, ["a", "b", "c", "ab"]):
        openings = [Fault(type="open", phases=phase, branch="BC", bus="B") for phase in phases]
        fault = Fault(type=kind.type, phases=kind.phases, r_ohm=kind.r_ohm, bus=bus)
        expected = solver.solve(Case(id="c", faults=(fault, *openings))).terminal_sequence_amps[terminal]
        amps = np.zeros(3)
        if left := kind_left(kind, (OpenPhases(phases, hours),)):
            place = np.array([solver.table.bus_rows[bus]])
            amps = batch.solve(FaultSet((left,), np.array([0]), none, np.zeros(1), none, place)).amps[0]
        assert amps == pytest.approx(expected, abs=1e-4), (kind, phases)
