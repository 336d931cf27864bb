"""Small networks whose answers follow from Ohm's law."""

import numpy as np
import pytest

from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.problems import StudyError
from faultdesk.solver.solve import Solver, solver_for
from tests.solver.support import PHASE_VOLTS, line, network, solve


def slg(bus, phase="a", **more):
    return {"type": "slg", "phases": phase, "bus": bus, **more}


def opened(phases, branch="L", bus="A"):
    return {"type": "open", "phases": phases, "branch": branch, "bus": bus}


def feeder(*more):
    return network(["A", "B"], line("L", "A", "B"), *more)


def behind(group, **values):
    """A transformer of 4j ohm."""
    rating = {"mva": 10, "hv_kv": 20, "lv_kv": 20, "uk_percent": 10}
    return network(["A", "B"], Transformer(id="T", hv_bus="A", lv_bus="B", vector_group=group, **rating, **values))


@pytest.mark.parametrize(
    ("group", "values", "z0_ohm"),
    [
        ("Dyn11", {"lv_neutral_r_ohm": 40}, 4j + 120),
        ("Dyn11", {"lv_neutral_x_ohm": 5}, 19j),
        ("YNyn0", {}, 5j),
        ("Yzn5", {"z0_z1": 0.1}, 0.4j),
        ("YNzn11", {"z0_z1": 0.1}, 0.4j),
        ("Yyn0+d", {"z0_z1": 3}, 12j),
        ("YNyn0+d", {"z0_z1": 3}, 2j + 3j * 10j / 13j),
        ("YNyn0+d", {"z0_z1": 3, "zero_sequence": "shunt"}, 12j),
        ("Yyn0", {"z0_z1": 14, "zero_sequence": "shunt"}, 56j),
    ],
)
def test_zero_sequence_paths(group, values, z0_ohm):
    assert abs(solve(behind(group, **values), slg("B")).faults[0].amps[0]) == pytest.approx(
        3 * PHASE_VOLTS / abs(10j + z0_ohm)
    )


def test_an_unearthed_island_has_no_v0_until_a_fault_fixes_it():
    study = behind("YNd1")
    assert np.abs(solve(study, slg("A", r_ohm=1e9)).bus_kv("B")) == pytest.approx([11.547] * 3, abs=1e-3)
    faulted = solve(study, slg("B"))
    assert not faulted.faults[0].amps.any()
    assert np.abs(faulted.bus_kv("B")) == pytest.approx([0, 20, 20])


def test_an_earthing_transformer_earths_a_delta():
    study = put(behind("YNd1"), EarthingTransformer(id="ZN", bus="B", x0_ohm=20, neutral_r_ohm=10))
    assert abs(solve(study, slg("B")).faults[0].amps[0]) == pytest.approx(3 * PHASE_VOLTS / abs(30 + 30j))


def test_a_tap_scales_its_winding():
    result = solve(behind("Dyn11", tap_side="lv", tap_position=2, tap_step_percent=2.5), {"type": "3ph", "bus": "B"})
    assert abs(result.faults[0].amps[0]) == pytest.approx(PHASE_VOLTS / 5 / 1.05)


def test_dead_and_separate_islands_solve_side_by_side():
    study = put(
        feeder(),
        Bus(id="C", kv=20),
        Bus(id="Dead", kv=20),
        Grid(id="Other", bus="C", sc_mva=200),
        Motor(id="M", bus="Dead", mw=1, kv=20),
    )
    result = solve(study, *({"type": "3ph", "bus": bus} for bus in ("B", "C", "Dead")))
    assert [abs(fault.amps[0]) for fault in result.faults] == pytest.approx([PHASE_VOLTS / 2, PHASE_VOLTS / 2, 0])
    assert [(warning.code, warning.element) for warning in result.warnings] == [("not-energised", "Dead")]


@pytest.mark.parametrize("link", [line("Link", "B", "C", 0), Switch(id="Link", bus="B", to_bus="C")])
def test_a_link_carries_its_current_and_can_have_an_open_conductor(link):
    study = put(feeder(link), Bus(id="C", kv=20), Load(id="Load", bus="C", mw=4, earthed=True))
    assert solve(study, slg("C")).amps("Link", "B") == pytest.approx([3 * PHASE_VOLTS / 8j, 0, 0])
    result = solve(study, opened("bc", "Link", "B"), loads=True)
    assert result.amps("Link", "B") == pytest.approx([PHASE_VOLTS / (100 + 8j / 3), 0, 0], abs=1e-6)


def test_a_fault_along_a_zero_length_line_is_at_its_buses():
    study = put(feeder(line("Link", "B", "C", 0)), Bus(id="C", kv=20))
    result = solve(study, {"type": "3ph", "line": "Link", "percent": 30})
    assert [abs(result.amps("Link", bus)[0]) for bus in "BC"] == pytest.approx([PHASE_VOLTS / 2, 0], abs=1e-6)


def test_parallel_links_share_equally_and_say_so():
    result = solve(network(["A", "B"], line("1", "A", "B", 0), line("2", "A", "B", 0)), {"type": "3ph", "bus": "B"})
    assert abs(result.amps("1", "A")[0]) == pytest.approx(PHASE_VOLTS / 2)
    assert result.warnings[0].code == "link-loop"


def test_a_case_carries_its_own_switching():
    study = feeder(line("Tie", "A", "B"), Switch(id="S", branch="Tie", bus="B", closed=False))
    fault = {"type": "3ph", "bus": "B"}
    currents = [
        abs(solve(study, fault, switching=state).faults[0].amps[0]) for state in ({}, {"S": True}, {"L": False})
    ]
    assert currents == pytest.approx([PHASE_VOLTS / 2, PHASE_VOLTS / 1.5, 0])


@pytest.mark.parametrize("fault", [opened("abc"), {"type": "broken", "phases": "abc", "line": "L", "percent": 40}])
def test_three_open_phases_leave_the_far_side_dead(fault):
    result = solve(feeder(), fault)
    assert (result.energised("A"), result.energised("B")) == (True, False)


def test_a_broken_conductor_down_on_the_source_side_is_an_earth_fault_there():
    broken = {"type": "broken", "phases": "a", "line": "L", "percent": 50, "down": "both", "r_ohm": 10}
    result = solve(feeder(), broken)
    assert result.faults[0].amps == pytest.approx([PHASE_VOLTS / (10 + 5.5j / 3), 0, 0], abs=1e-6)
    assert result.bus_kv("B")[0] == 0


def test_contact_between_voltage_levels():
    study = put(network(["A"]), Bus(id="H", kv=150), Grid(id="High", bus="H", sc_mva=2500))
    result = solve(study, {"type": "contact", "phases": "a", "bus": "H", "to_phases": "a", "to_bus": "A"})
    assert result.faults[0].amps[0] == pytest.approx(130_000 / 3**0.5 / 10j) == -result.faults[0].far_amps[0]
    assert result.warnings[0].code == "separate-islands"


def test_an_inverter_adds_its_limit_unless_switched_off():
    study = feeder(Inverter(id="PV", bus="B", mva=10, current_limit_pu=1.2))
    with_it, without = (
        abs(solve(study, {"type": "3ph", "bus": "B"}, inverters=on).faults[0].amps[0]) for on in (True, False)
    )
    assert (without, with_it - without) == pytest.approx((PHASE_VOLTS / 2, 1.2 * 10_000 / 20 / 3**0.5))


def test_a_generator_duty_is_on_its_own_rating():
    machine = Generator(id="G", bus="A", mva=10, kv=20, x1_pu=0.2, x2_pu=0.3, i2t_limit_s=30, i2_continuous_pu=0.1)
    duty = solve(network(["A"], machine).replace(grids=()), {"type": "ll", "phases": "bc", "bus": "A"}).generators["G"]
    assert (duty.i2_pu, duty.withstand_s, duty.over_continuous) == (pytest.approx(2), pytest.approx(7.5), True)


def test_the_thevenin_equivalent_of_a_gap_and_a_bus():
    faults = (Fault(**opened("a")), Fault(**slg("B")))
    equivalent = Solver(feeder(line("Parallel", "A", "B"))).thevenin(Case(id="c", faults=faults))
    assert equivalent.z_ohm[1] == pytest.approx(np.array([[2j, -1j], [-1j, 2j]]))
    assert equivalent.open_circuit_pu * equivalent.nominal_kv / 3**0.5 == pytest.approx([0, PHASE_VOLTS / 1000])


def test_a_hundred_faults_at_once():
    buses = [f"B{k}" for k in range(101)]
    study = network(buses, *(line(f"L{bus}", "B0", bus) for bus in buses[1:]))
    result = solve(study, *({"type": "3phg", "bus": bus} for bus in buses[1:]))
    assert [abs(fault.amps[0]) for fault in result.faults] == pytest.approx([PHASE_VOLTS / 101] * 100)


@pytest.mark.parametrize(
    ("study", "faults", "code", "element"),
    [
        (feeder(), [slg("B"), slg("B")], "undetermined", "B"),
        (
            feeder(),
            [{"type": "3ph", "bus": "B"}, {"type": "ll", "phases": "ab", "line": "L", "percent": 100}],
            "undetermined",
            "L",
        ),
        (feeder(), [opened("a"), opened("ab")], "contradiction", "L"),
        (
            feeder(),
            [{"type": "contact", "phases": "a", "bus": "B", "to_phases": "a", "to_bus": "B"}],
            "undetermined",
            "B",
        ),
        (feeder(line("L", "A", "B", x0_ohm_km=None)), [slg("B")], "no-zero-sequence", "L"),
        (put(behind("Dyn11"), line("L", "A", "B")), [slg("B")], "phase-shift", "T"),
        (network(["A"], Shunt(id="C", bus="A", mvar=400)), [slg("A")], "resonance", ""),
    ],
)
def test_what_has_no_single_answer_is_refused(study, faults, code, element):
    with pytest.raises(StudyError) as refusal:
        solve(study, *faults)
    assert (refusal.value.problems[0].code, refusal.value.problems[0].element) == (code, element)


def test_faults_that_avoid_earth_need_no_zero_sequence_data():
    result = solve(feeder(line("L", "A", "B", x0_ohm_km=None)), {"type": "ll", "phases": "bc", "bus": "B"})
    assert abs(result.faults[0].amps[1]) == pytest.approx(5000)


def test_a_conductor_open_at_both_ends_spoils_no_other_result():
    result = solve(feeder(line("Parallel", "A", "B")), opened("a"), opened("a", bus="B"))
    assert np.abs(result.faults[0].far_kv) == pytest.approx([0, 11.547, 11.547], abs=1e-3)
    assert np.abs(result.bus_kv("B")) == pytest.approx([PHASE_VOLTS / 1000] * 3)


def test_factors_are_reused_only_while_the_network_is_the_same():
    study = feeder()
    table = solver_for(study).table
    retitled = study.replace(title="New", cases=(Case(id="c"),))
    assert (solver_for(retitled).table, solver_for(retitled).study) == (table, retitled)
    assert solver_for(study.replace(frequency_hz=60.0)).table is not table
    assert solver_for(put(study, line("L", "A", "B", 5))).table[Line]["length_km"] == [5]
