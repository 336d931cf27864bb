import json
import random

import numpy as np
import pytest

from faultdesk.files.convert import export_file
from faultdesk.files.opendss.writer import opendss_script
from faultdesk.files.study_file import load
from faultdesk.model.cases import FAULT_PHASES, Case
from faultdesk.model.editing.edits import put, rename
from faultdesk.model.equipment.sources import Inverter
from faultdesk.solver.solve import Solver
from tests.files.opendss import run_in_opendss
from tests.files.support import REFERENCE
from tests.solver.random_networks import GROUPS, random_faults, random_study


def phasors(triple):
    return np.array([size * np.exp(1j * np.radians(degrees)) for size, degrees in triple])


@pytest.mark.parametrize("folder", sorted(path.parent.name for path in REFERENCE.glob("*/expected.json")))
def test_opendss_reproduces_the_reference_cases(folder):
    study = load(REFERENCE / folder / "study.fdesk")
    for expected in json.loads((REFERENCE / folder / "expected.json").read_text(encoding="utf-8"))["cases"]:
        case = study.case(expected["id"])
        answer = run_in_opendss(study, case)
        pairs = [
            (bus, answer.bus_kv.get(bus, np.zeros(3)), phasors(held["kv"]), 1e-3 * study.elements[bus].kv / 3**0.5)
            for bus, held in expected["buses"].items()
        ]
        for name, ends in expected["elements"].items():
            pairs += [
                ((name, b), answer.amps.get((name, b), np.zeros(3)), phasors(ends[b]["amps"]), 0.05) for b in ends
            ]
        for fault, amps, held in zip(case.faults, answer.fault_amps, expected["faults"], strict=True):
            amps = answer.amps[fault.branch, fault.bus] if fault.type == "open" else amps
            pairs.append((fault, np.zeros(3) if amps is None else amps, phasors(held["amps"]), 0.05))
        # Any common angle reference is accepted.
        turn = np.exp(1j * np.angle(sum(np.vdot(got, wanted) for _, got, wanted, _ in pairs)))
        for what, got, wanted, floor in pairs:
            assert (abs(got * turn - wanted) <= 1e-3 * abs(wanted) + floor).all(), (case.id, what, got, wanted)


def test_awkward_names_neither_collide_nor_become_commands():
    study = load(REFERENCE / "isolated-neutral" / "study.fdesk")
    before = run_in_opendss(study, study.cases[0])
    for old, new in {"A": "bus 1.2", "B": "BUS_1_2", "MV": "x\nClear\n", "LA": "source", "T": 'Trafo "Ω" !'}.items():
        study = rename(study, old, new)
    assert opendss_script(study, study.cases[0]).text.splitlines().count("Clear") == 1
    assert run_in_opendss(study, study.cases[0]).fault_amps[0] == pytest.approx(before.fault_amps[0], rel=1e-4)


def test_what_the_script_cannot_hold_is_listed(tmp_path):
    study = load(REFERENCE / "isolated-neutral" / "study.fdesk")
    notes = export_file(study, tmp_path / "out.dss", study.cases[0].changed(method="iec60909"))
    assert "IEC 60909" in notes[0].text
    assert notes[-1].elements == tuple(case.id for case in study.cases[1:])
    assert "New Fault.F1" in (tmp_path / "out.dss").read_text(encoding="utf-8")


@pytest.mark.parametrize("seed", range(8))
def test_every_kind_of_equipment_and_fault_agrees_with_the_solver(seed):
    rng = random.Random(seed)
    study = random_study(seed, extras=True, groups=(*GROUPS, "YNyn0+d", "YNyn6+d", "Yyn0+d", "YNzn1"))
    units = [
        unit.changed(z0_z1=rng.choice([0.85, 1, 3]), zero_sequence=rng.choice(["windings", "windings", "shunt"]))
        for unit in study.transformers
    ]
    three = study.elements["T3"].changed(uk0_hv_mv_percent=11, uk0_mv_lv_percent=4)
    study = put(study, *units, three, Inverter(id="PV", bus="A2", mva=2))
    case = Case(
        id="Random",
        faults=random_faults(rng, study, rng.randint(1, 3), tuple(FAULT_PHASES)),
        loads=True,
        prefault_pu=1.05,
        minimum=seed % 5 == 0,
        switching={"S": seed % 4 > 0},
    )
    ours, theirs = Solver(study).solve(case), run_in_opendss(study, case)
    for bus, kv in theirs.bus_kv.items():
        assert kv == pytest.approx(ours.bus_kv(bus), rel=1e-3, abs=1e-3 * study.elements[bus].kv / 3**0.5), bus
    for end in ours.terminal_rows:
        assert theirs.amps.get(end, np.zeros(3)) == pytest.approx(ours.amps(*end), rel=1e-3, abs=0.1), end
