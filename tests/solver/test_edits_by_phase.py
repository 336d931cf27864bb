"""What a solver keeps from before an edit never changes a result, nor hides an error."""

import numpy as np
import pytest

from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Grid
from faultdesk.model.phasing import phasing_of
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.solver.solve import Solver

CASE = Case(id="c", faults=(Fault(type="slg", phases="a", bus="L2"),), loads=True)


def edited(name, **values):
    ohm = {"length_km": 1, "r1_ohm_km": 0.2, "x1_ohm_km": 0.3, "r0_ohm_km": 0.4, "x0_ohm_km": 1}
    unit = {"hv_bus": "B", "mva": 0.05, "hv_kv": 11.547, "lv_kv": 0.231, "uk_percent": 2}
    study = put(
        Study(),
        *(Bus(id=name, kv=kv) for name, kv in (("A", 20), ("B", 20), ("L1", 0.4), ("L2", 0.4))),
        Grid(id="Grid", bus="A", sc_mva=200),
        Line(id="AB", from_bus="A", to_bus="B", phases="ab", **ohm),
        *(TransformerBank(id=f"T{k}", lv_bus=f"L{k}", **unit) for k in (1, 2)),
        *(Load(id=f"Load {k}", bus=f"L{k}", phases="a", kv=0.231, mw=0.01) for k in (1, 2)),
    )
    earlier = Solver(study)
    earlier.solve(CASE)
    return put(study, study.elements[name].changed(**values)), earlier


@pytest.mark.parametrize(
    ("name", "values"),
    [("AB", {"length_km": 30}), ("AB", {"phases": "a"}), ("T2", {"uk_percent": 5}), ("T1", {"uk_percent": 5})],
)
def test_an_edited_study_solves_as_a_fresh_one(name, values):
    study, earlier = edited(name, **values)
    kept, phases = Solver(study, earlier).solve(CASE), phasing_of(study).by_bus
    phasing_of(Study())
    assert np.allclose(kept.faults[0].amps, Solver(study).solve(CASE).faults[0].amps, rtol=1e-12)
    assert phases == phasing_of(study).by_bus


@pytest.mark.parametrize(
    ("name", "values", "blamed"),
    [("AB", {"phases": "b"}, "T1"), ("T2", {"lv_kv": 2.0}, "T2"), ("Load 2", {"kv": 2.0}, "Load 2")],
)
def test_a_slip_in_one_of_many_like_items_is_refused(name, values, blamed):
    study, earlier = edited(name, **values)
    with pytest.raises(StudyError) as refusal:
        Solver(study, earlier)
    assert blamed in {problem.element for problem in refusal.value.problems}
