"""A solver that takes over from an earlier one must give what a new one gives."""

import random

import pytest

from faultdesk.model.cases import Case
from faultdesk.model.editing.edits import put
from faultdesk.model.fields import field_specs
from faultdesk.model.problems import StudyError
from faultdesk.model.study import EQUIPMENT_TYPES
from faultdesk.solver.solve import Solver
from tests.solver.random_networks import GROUPS, random_faults, random_study

CONDITIONS = [{"loads": True}, {"load_flow": True}, {"method": "iec60909"}, {"method": "iec60909", "minimum": True}]


def edited(rng, study):
    if rng.random() < 0.05:
        return study.replace(frequency_hz=110 - study.frequency_hz)
    kinds = [kind for kind in EQUIPMENT_TYPES if study.of_type(kind)]
    item = rng.choice(study.lines if rng.random() < 0.4 else study.of_type(rng.choice(kinds)))
    spec = rng.choice(list(field_specs(type(item)).values()))
    old = getattr(item, spec.name)
    if spec.kind == "number":
        value = rng.choice([(old or 1) * rng.uniform(0.7, 1.3)] * 3 + [None if spec.optional else 0.0])
    elif spec.name in item.bus_fields:
        value = rng.choice([bus.id for bus in study.buses if bus.kv == study.elements[old].kv])
    else:
        options = {"flag": [not old], "whole": [1, 2], "choice": spec.choices}.get(spec.kind, [old])
        value = rng.choice(GROUPS if spec.name == "vector_group" else options)
    return put(study, item.changed(**{spec.name: value}))


def outcome(solver, case):
    try:
        result = solver.solve(case)
    except StudyError as refusal:
        return str(refusal), 0, 0
    return dict(result.terminal_rows), result.terminal_sequence_amps, result.bus_sequence_kv


@pytest.mark.parametrize("seed", range(len(CONDITIONS)))
def test_each_edit_gives_the_result_of_a_new_solver(seed):
    rng, study = random.Random(seed), random_study(seed, extras=True)
    faults = random_faults(rng, study, 1, ("slg", "llg"))
    case = Case(id="case", faults=faults, **CONDITIONS[seed])
    solver, solved = Solver(study), 0
    for _ in range(20):
        try:
            changed = edited(rng, study)
            solver = Solver(changed, solver)
        except StudyError:
            continue
        (rows, amps, kv), (new_rows, new_amps, new_kv) = outcome(solver, case), outcome(Solver(changed), case)
        assert rows == new_rows
        assert amps == pytest.approx(new_amps, rel=1e-8, abs=1e-5)
        assert kv == pytest.approx(new_kv, rel=1e-8, abs=1e-8)
        if not isinstance(rows, str):
            study, solved = changed, solved + 1
    assert solved >= 5


def test_the_earlier_solver_keeps_its_own_values():
    study = random_study(1)
    case = Case(id="case", faults=random_faults(random.Random(1), study, 1, ("slg",)))
    first = Solver(study)
    expected = Solver(study).solve(case).to_json()
    first.solve(case.changed(faults=()))
    longer = put(study, *(line.changed(length_km=2 * line.length_km) for line in study.lines))
    assert Solver(longer, first).solve(case).to_json() != expected
    assert first.solve(case).to_json() == expected
