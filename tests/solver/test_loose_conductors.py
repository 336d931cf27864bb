"""Conductors that openings leave connected to nothing, and faults just inside a terminal."""

import json
import random

import numpy as np
import pytest

from faultdesk.cli import main
from faultdesk.files.study_file import save
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.solver.solve import Solver
from faultdesk.studies.screening.search import screen
from tests.files.opendss import run_in_opendss
from tests.solver.random_networks import random_faults, random_study
from tests.solver.support import PHASE_VOLTS, line, network, solve


def bare(seed):
    return random_study(seed, capacitance=False, generators=False)


def opened_at_random(seed):
    rng, study = random.Random(seed), bare(seed)
    gap = Fault(
        type="open", phases=rng.choice(["a", "bc"]), branch="TA", bus=rng.choice(study.elements["TA"].terminals)
    )
    return study, Case(id="c", faults=(gap, *random_faults(rng, study, seed % 3, ("slg", "broken", "ll"))))


def test_an_open_phase_of_a_bare_feeder_is_dead_and_the_others_carry_their_fault():
    study = network(["A", "B"], line("L", "A", "B"))
    gap = {"type": "open", "phases": "a", "branch": "L", "bus": "A"}
    assert np.abs(solve(study, gap).bus_kv("B")) == pytest.approx([0, 11.547, 11.547], abs=1e-3)
    result = solve(study, gap, {"type": "ll", "phases": "bc", "bus": "B"})
    assert abs(result.faults[1].amps[1]) == pytest.approx(20_000 / 4)
    assert [(warning.code, warning.element) for warning in result.warnings] == [("floating-conductor", "L")]


@pytest.mark.parametrize("seed", range(12))
def test_it_is_the_limit_of_a_tiny_capacitance(seed):
    study, case = opened_at_random(seed)
    charged = put(study, *(item.changed(c0_nf_km=1e-3, c1_nf_km=1e-3) for item in study.lines))
    ours, limit = Solver(study).solve(case), Solver(charged).solve(case)
    assert ours.terminal_sequence_amps == pytest.approx(limit.terminal_sequence_amps, abs=0.02)
    if any(warning.code == "floating-conductor" for warning in ours.warnings):
        assert ours.bus_sequence_kv == pytest.approx(limit.bus_sequence_kv, abs=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_opendss_agrees(seed):
    study, case = opened_at_random(seed)
    ours, theirs = Solver(study).solve(case), run_in_opendss(study, case)
    for bus, kv in theirs.bus_kv.items():
        assert kv == pytest.approx(ours.bus_kv(bus), abs=2e-3 * study.elements[bus].kv), bus


@pytest.mark.parametrize("seed", range(5))
def test_screening_without_loads_equals_single_cases(seed):
    study = bare(seed)
    found = screen(study, "open", within=["A1", "A3", "H1", "LA0", "LB1", "TA"], top=999, conditions=Case(id="c"))
    assert not found.undetermined_count
    solver = Solver(study)
    for pair in found.pairs[::4]:
        result = solver.solve(found.conditions.changed(faults=pair.faults))
        highest = max(np.abs(result.bus_kv(bus.id)).max() * 3**0.5 / bus.kv for bus in study.buses)
        assert pair.amps == pytest.approx(np.abs(result.faults[1].amps).max(), rel=1e-6, abs=1e-4)
        assert pair.overvoltage_pu == pytest.approx(highest, rel=1e-5), pair.faults


def test_keep_going_gives_the_json_of_the_other_cases(tmp_path, capsys):
    fault = Fault(type="3ph", bus="A")
    cases = (Case(id="twice", faults=(fault, fault)), Case(id="once", faults=(fault,)))
    save(network(["A"]).replace(cases=cases), path := tmp_path / "study.fdesk")
    assert main(["run", str(path), "--json", "--keep-going"]) == 2
    printed = json.loads(capsys.readouterr().out)
    assert [[case["id"] for case in printed[key]] for key in ("cases", "refused")] == [["once"], ["twice"]]


def test_a_fault_inside_a_terminal_is_in_its_current_and_stays_with_the_branch():
    study, fault = network(["A", "B"], line("L", "A", "B")), {"type": "3ph", "branch": "L", "bus": "A"}
    assert abs(solve(study, fault).amps("L", "A")[0]) == pytest.approx(PHASE_VOLTS)
    parted = solve(study, fault, {"type": "open", "phases": "abc", "branch": "L", "bus": "A"})
    assert not parted.faults[0].amps.any()
    assert not solve(study, fault, switching={"L": False}).faults[0].energised


@pytest.mark.parametrize("end", [("TA", "A0"), ("LA0", "A0"), ("S", "P"), ("Motor", "T"), ("Load P", "P")])
def test_opendss_agrees_on_a_fault_inside_a_terminal(end):
    study = random_study(1, extras=True)
    case = Case(id="c", faults=(Fault(type="llg", phases="bc", branch=end[0], bus=end[1], r_ohm=1),))
    ours, theirs = Solver(study).solve(case), run_in_opendss(study, case)
    for terminal in ours.terminal_rows:
        assert theirs.amps.get(terminal, np.zeros(3)) == pytest.approx(ours.amps(*terminal), rel=1e-3, abs=0.1)
