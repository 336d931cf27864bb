"""The working of single and simultaneous faults, against published figures and the solver."""

import random
from collections import Counter

import numpy as np
import pytest

from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Generator, Inverter
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.problems import StudyError
from faultdesk.solver.solve import solver_for
from faultdesk.studies.worked import case as case_module
from faultdesk.studies.worked.blocks import Listing, NetworkConnection
from faultdesk.studies.worked.case import work_case
from tests.solver.random_networks import SHORT_CIRCUITS, random_faults, random_study
from tests.studies.worked.networks import random_radial, reference, text_of, value_of, worked


@pytest.fixture
def unguarded(monkeypatch):
    """Without the product's own comparison, which would hide a wrong working from these tests."""
    monkeypatch.setattr(case_module, "_check", lambda *_: None)


def assert_equals_solver(found, result):
    assert len(found.ports) == len(result.faults)
    for values, solved in zip(found.ports, result.faults, strict=True):
        assert values.amps == pytest.approx(solved.amps, rel=1e-8, abs=1e-6)
        assert values.kv == pytest.approx(solved.kv if solved.far_kv is None else solved.kv - solved.far_kv, abs=1e-7)


def test_the_alternator_paper():
    study = reference("alternator")
    found, _ = worked(study, study.case("slg at the busbar"))
    sheet = found.sheet
    assert [value_of(sheet, "Z", s) for s in "120"] == pytest.approx([0.365j, 0.365j, 1.86j])
    assert abs(found.ports[0].amps[0]) == pytest.approx(1215.9, abs=0.05)
    assert [abs(value_of(sheet, "V", pair)) for pair in ("ab", "bc", "ca")] == pytest.approx(
        [8.78, 11, 8.78], abs=0.005
    )
    assert found.verdicts[0].permitted_s == pytest.approx(134.16, abs=0.005)


@pytest.mark.parametrize(
    ("name", "published_a"),
    [
        ("2LO + SLG", [(0, 0, 115), (0, 1444, 0)]),
        ("SLG + SLG", [(2278, 0, 0), (0, 2120, 0)]),
        ("SLG + 2LO", [(2330, 0, 0), (607, 0, 0)]),
        ("2LO + 2LO", [(0, 0, 0), (0, 0, 0)]),
    ],
)
def test_the_four_bus_paper_by_the_two_port_method(name, published_a):
    study = reference("four-bus")
    found, _ = worked(study, study.case(name))
    assert np.abs([port.amps for port in found.ports]) == pytest.approx(np.array(published_a), abs=1)
    assert [block.joinings for block in found.sheet.blocks if isinstance(block, NetworkConnection)] == [
        ("series", "series")
    ]


def test_ybus_and_zbus_are_shown_once_in_a_report():
    study, shown = reference("four-bus"), {}
    solver = solver_for(study)
    first, second = (work_case(solver, NetworkGraph(study), solver.solve(case), shown) for case in study.cases[:2])
    ybus, zbus, *_ = (block for block in first.sheet.blocks if isinstance(block, Listing))
    # Bus 1 meets lines of 0.1 and 0.2 pu and a transformer of 0.1 pu.
    assert ybus.rows[0][:4] == ("1", "−j25", "j10", "j5")
    assert zbus.rows[0][1] == f"j{value_of(second.sheet, 'Z', '(1)')[0, 0].imag:.5f}"
    assert not any(isinstance(block, Listing) for block in second.sheet.blocks)


@pytest.mark.parametrize("seed", range(24))
def test_a_radial_network_is_worked_from_the_nameplates(seed, unguarded):
    study, rng = random_radial(seed), random.Random(seed)
    for _ in range(5):
        case = Case(id="c", faults=random_faults(rng, study, 1, SHORT_CIRCUITS), prefault_pu=rng.choice([1, 1.1]))
        found, result = worked(study, case)
        assert_equals_solver(found, result)
        assert found.by_hand[0]
        text = " ".join(getattr(block, "text", "") + getattr(block, "label", "") for block in found.sheet.blocks)
        assert "from the network solution" not in text
        if not {"H0", "H1", "H0-H1"} & set(case.faults[0].places):
            assert found.by_hand[1] or "Z0 is infinite" in text
        for verdict in found.verdicts:
            assert verdict.permitted_s == pytest.approx(result.generators[verdict.generator].withstand_s)


def test_one_and_two_faults_on_random_meshed_networks(unguarded):
    covered = Counter()
    for seed in range(16):
        study, rng = random_study(seed, capacitance=seed % 4 > 0, extras=seed % 3 == 0), random.Random(seed)
        for count in (1, 1, 2, 2, 2, 2, 2, 2):
            case = Case(id="c", faults=random_faults(rng, study, count), loads=True, load_flow=seed % 8 == 1)
            try:
                found, result = worked(study, case)
            except StudyError:
                continue
            if found.ports:
                assert_equals_solver(found, result)
                (figure,) = (block for block in found.sheet.blocks if isinstance(block, NetworkConnection))
                covered[tuple(sorted(name.split("-")[0] for name in figure.joinings))] += 1
            else:
                assert "no zero-sequence path" in text_of(found.sheet)
                covered["declined"] += 1
    assert len(covered) == 10
    assert covered["declined"] < 10


@pytest.mark.parametrize("kind", SHORT_CIRCUITS)
@pytest.mark.parametrize("minimum", [False, True])
def test_iec_cases_use_the_corrected_thevenin_values(kind, minimum, unguarded):
    study = put(random_study(3, extras=True), Inverter(id="PV", bus="A1", mva=5))
    fault = Fault(type=kind, phases={"slg": "b", "ll": "ab", "llg": "ca"}.get(kind, ""), line="LA1", percent=30)
    found, result = worked(study, Case(id="c", faults=(fault,), method="iec60909", minimum=minimum))
    assert_equals_solver(found, result)
    assert "IEC 60909 corrects the impedances" in text_of(found.sheet)


def unearthed():
    study = reference("feeder-godean")
    return put(study, study.transformers[0].changed(vector_group="YNd1"))


def test_one_earth_fault_on_an_unearthed_network_only_shifts_the_neutral(unguarded):
    found, result = worked(unearthed(), Case(id="c", faults=(Fault(type="slg", phases="c", bus="End", r_ohm=5),)))
    assert_equals_solver(found, result)
    assert np.abs(found.ports[0].kv) == pytest.approx([20, 20, 0], abs=1e-9)
    assert not found.ports[0].amps.any()


def test_a_cross_country_fault_on_an_unearthed_network(unguarded):
    faults = (Fault(type="slg", phases="b", bus="20 kV", r_ohm=2), Fault(type="slg", phases="c", bus="End", r_ohm=1))
    found, result = worked(unearthed(), Case(id="c", faults=faults))
    assert_equals_solver(found, result)
    loop_ohm = 2 * 1.926j + 6.2 * (2 * (0.1344 + 0.3157j) + 0.3631 + 1.6034j) / 3 + 3
    assert abs(found.ports[0].amps[1]) == pytest.approx(20_000 / abs(loop_ohm), rel=1e-5)


def test_a_second_infeed_is_named_where_the_network_is_too_large_to_reduce():
    study = reference("feeder-godean")
    spurs = [(Bus(id=f"B{k}", kv=20), study.lines[0].changed(id=f"L{k}", to_bus=f"B{k}")) for k in range(12)]
    study = put(study, Generator(id="PLTD", bus="End", mva=5, kv=20, x1_pu=0.2), *(e for pair in spurs for e in pair))
    found, result = worked(study, study.case("slg 50 %"))
    assert_equals_solver(found, result)
    assert found.by_hand == (False, False)
    assert "there is a second infeed, “PLTD”. The Thevenin values" in text_of(found.sheet)


@pytest.mark.parametrize(
    ("faults", "reason"),
    [
        ((), "has no fault"),
        (tuple(Fault(type="slg", phases=phase, bus="End") for phase in "abc"), "this case has 3"),
        ((Fault(type="broken", phases="a", line="Feeder", percent=50, down="both"),), "no standard connection"),
        ((Fault(type="ll", phases="ab", bus="End"), Fault(type="ll", phases="bc", bus="End")), "not independent"),
    ],
)
def test_what_the_methods_do_not_cover_is_declined(faults, reason):
    found, _ = worked(reference("feeder-godean"), Case(id="c", faults=faults))
    assert not found.sheet.steps
    assert reason in text_of(found.sheet)


def test_a_working_that_disagrees_with_the_solver_is_withheld():
    study = reference("feeder-godean")
    solver = solver_for(study)
    result = solver.solve(study.cases[0])
    result.faults[0].amps[0] *= 1.001
    found = work_case(solver, NetworkGraph(study), result)
    assert not found.sheet.steps
    assert "do not capture" in text_of(found.sheet)
