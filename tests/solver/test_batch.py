"""Every fast path of the batch against the full solver, fault by fault."""

import random

import numpy as np
import pytest

from faultdesk.model.cases import FAULT_PHASES, Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.sources import Inverter
from faultdesk.model.problems import StudyError
from faultdesk.solver.batch.faults import FaultKind, FaultSet, Watched
from faultdesk.solver.batch.responses import SpanEnds
from faultdesk.solver.batch.solve import FaultBatch
from faultdesk.solver.phasors import to_phases, to_sequences
from faultdesk.solver.solve import Solver
from scripts.benchmark_protection import district
from tests.solver.random_feeders import random_feeder
from tests.solver.random_networks import SHORT_CIRCUITS, random_study

KINDS = tuple(FaultKind(kind, p, r_ohm) for kind in SHORT_CIRCUITS for p in FAULT_PHASES[kind] for r_ohm in (0.0, 3.0))
BLOWN = (Fault(type="open", phases="b", branch="Ring", bus="B0"), Fault(type="open", phases="b", branch="S1", bus="B0"))
STATES = {
    "balanced": lambda: (random_study(0, extras=True), {"loads": True}),
    "unearthed": lambda: (random_study(2, capacitance=False, groups=("YNd1",), generators=False), {}),
    "iec": lambda: (random_study(1, extras=True), {"method": "iec60909"}),
    "inverters": lambda: (put(random_study(3), Inverter(id="PV", bus="A2", mva=9, mw=2)), {"load_flow": True}),
    "inverters in a minimum case": lambda: (
        put(random_study(3), Inverter(id="PV", bus="A2", mva=9)),
        {"minimum": True, "minimum_inverters": True},
    ),
    "balanced with a phase open": lambda: (
        random_study(4),
        {"loads": True, "faults": (Fault(type="open", phases="a", branch="LA0", bus="A0"),)},
    ),
    "unbalanced": lambda: (random_feeder(1), {"loads": True}),
    "unbalanced and unearthed": lambda: (random_feeder(5, "YNd1", capacitance=False), {}),
    "blown fuses": lambda: (random_feeder(7, capacitance=False), {"faults": BLOWN}),
    "switched": lambda: (random_feeder(2), {"switching": {"S5": False}}),
}


def random_set(rng, table, count):
    sizes = len(table.study.lines), len(table.terminal_bus), len(table.bus_kv)
    places = np.full((3, count), -1)
    for column in range(count):
        sort = rng.randrange(3)
        places[sort, column] = rng.randrange(sizes[sort])
    shares = np.array([rng.choice([0, 1, rng.random()]) for _ in range(count)]) * (places[0] >= 0)
    return FaultSet(KINDS, np.array([rng.randrange(len(KINDS)) for _ in range(count)]), places[0], shares, *places[1:])


@pytest.mark.parametrize(("fault_count", "watched_count"), [(40, 4), (6, 25)])
@pytest.mark.parametrize("name", STATES)
def test_a_batch_equals_single_cases(name, fault_count, watched_count, monkeypatch):
    rng, (study, fields) = random.Random(name), STATES[name]()
    solver, conditions = Solver(study), Case(id="c", **fields)
    table = solver.table
    terminals = np.array(rng.sample(range(len(table.terminal_bus)), watched_count))
    watched = Watched(terminals, np.full(watched_count, 20.0), np.arange(watched_count) % 2 == 0)
    faults = random_set(rng, table, fault_count)
    monkeypatch.delattr(FaultBatch, "_solve_alone")
    solved = FaultBatch(solver, conditions, watched).solve(faults)
    for row in range(fault_count):
        own = solved.rows == row
        try:
            result = solver.solve(conditions.changed(faults=(faults.fault(table, row), *conditions.faults)))
        except StudyError as refusal:
            assert "cannot happen" in str(refusal)
            assert not (own.any() or solved.fault_amps[row].any())
            continue
        assert solved.fault_amps[row] == pytest.approx(to_sequences(result.faults[0].amps), rel=1e-6, abs=1e-3)
        amps, seen = result.terminal_sequence_amps[terminals], solved.watched[own]
        assert solved.amps[own] == pytest.approx(amps[seen], rel=1e-6, abs=1e-3)
        matter = np.maximum(np.abs(to_phases(amps)).max(axis=1), 3 * np.abs(amps[:, 0])) > 20
        assert not result.faults[0].energised or set(np.flatnonzero(matter)) <= set(seen)
        kv = result.bus_sequence_kv[table.terminal_bus[terminals[seen]]] * watched.with_voltage[seen, None]
        assert solved.kv[own] == pytest.approx(kv, abs=1e-4)


@pytest.mark.parametrize("closed_ties", [0, 3])
def test_a_large_network_reads_its_fuses_without_a_solve_for_each(closed_ties, monkeypatch):
    study = district(1)
    ties = [study.lines[0].changed(id=f"Tie {k}", from_bus=f"S0F{k}P30", to_bus=f"S0F{k + 1}P9") for k in range(3)]
    solver, rng = Solver(put(study, *ties[:closed_ties])), random.Random(closed_ties)
    terminals = np.array([solver.table.terminal(*device.branch_end) for device in study.devices])
    watched = Watched(terminals, np.full(len(terminals), 20.0), np.zeros(len(terminals), dtype=bool))
    faults, solved_for = random_set(rng, solver.table, 300), []
    by_terminals = SpanEnds.by_terminals
    monkeypatch.setattr(SpanEnds, "by_terminals", lambda *given: solved_for.extend(given[1]) or by_terminals(*given))
    solved = FaultBatch(solver, Case(id="c"), watched).solve(faults)
    assert len(set(solved_for)) < 40
    for row in range(len(faults)):
        amps = solver.solve(Case(id="c", faults=(faults.fault(solver.table, row),))).terminal_sequence_amps[terminals]
        seen = solved.watched[solved.rows == row]
        assert solved.amps[solved.rows == row] == pytest.approx(amps[seen], rel=1e-6, abs=1e-3)
        assert set(np.flatnonzero(np.maximum(np.abs(to_phases(amps)).max(axis=1), 3 * abs(amps[:, 0])) > 20)) <= set(
            seen
        )
