"""Small unbalanced networks with known answers, and what an unbalanced study refuses."""

import numpy as np
import pytest

import faultdesk
from faultdesk.files.study_file import dumps, loads
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.constructions import LineConstruction, usual_constructions
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.phasing import phasing_of, possible_phases
from faultdesk.model.problems import StudyError
from faultdesk.model.validation import build
from faultdesk.solver.line_constants import phase_matrices, sequence_values
from faultdesk.solver.solve import Solver
from tests.solver.random_feeders import random_feeder
from tests.solver.support import PHASE_VOLTS, line, network, solve

KM_PER_MILE = 1.609344
USUAL = {construction.id: construction for construction in usual_constructions()}


def lateral(*more):
    """Its self-impedance is (2 x 1 + 3) / 3 ohm."""
    return network(["A", "B"], line("L", "A", "B", phases="b"), *more)


def pole_transformer(**values):
    rating = {"mva": 0.05, "hv_kv": 20 / 3**0.5, "lv_kv": 0.462, "uk_percent": 2, "centre_tap": True} | values
    bank = TransformerBank(id="T", hv_bus="A", lv_bus="LV", hv_windings="c", lv_windings="ab", **rating)
    study = network(["A"], Bus(id="LV", kv=0.4), bank)
    return put(study, study.grids[0].changed(sc_mva=1e9))


def test_carsons_equations_give_kerstings_matrices():
    """Examples 4.1 and 5.1 of Distribution System Modeling and Analysis, in ohms and microsiemens a mile."""
    ohm, nanofarad = phase_matrices(USUAL["American four-wire, ACSR 336.4 + 4/0"], 60)
    upper = np.triu_indices(3)
    wanted = [0.4576 + 1.078j, 0.156 + 0.5017j, 0.1535 + 0.3849j, 0.4666 + 1.0482j, 0.158 + 0.4236j, 0.4615 + 1.0651j]
    assert ohm[upper] * KM_PER_MILE == pytest.approx(wanted, abs=3e-4)
    microsiemens = 2e-3 * np.pi * 60 * nanofarad[upper] * KM_PER_MILE
    assert microsiemens == pytest.approx([5.6711, -1.8362, -0.7033, 5.9774, -1.169, 5.3911], rel=3e-3)


def test_the_three_wire_crossarm_has_the_utility_tables_values():
    values = sequence_values(USUAL["Three-wire crossarm, AAAC 150"], 50)
    assert list(values.values())[:4] == pytest.approx([0.2162, 0.3305, 0.3642, 1.6177], abs=1e-3)


def test_an_earth_fault_on_a_lateral():
    result = solve(lateral(), {"type": "slg", "phases": "b", "bus": "B"})
    assert np.abs(result.amps("L", "A")) == pytest.approx([0, PHASE_VOLTS / (1 + 5 / 3), 0])
    levels = faultdesk.fault_levels(lateral()).at("B")
    assert (levels["3ph_ka"], levels["ll_ka"], levels["slg_ka"]) == (None, None, pytest.approx(PHASE_VOLTS * 3 / 8000))


def test_switchgear_on_a_lateral_is_checked_against_its_earth_fault():
    checks = faultdesk.fault_levels(lateral(Bus(id="B", kv=20, breaking_ka=4, making_ka=20))).rating_checks
    assert [check.duty_ka for check in checks] == pytest.approx([4.33 * 2 * 2**0.5, 4.33], rel=1e-3)


def test_opening_a_laterals_only_phase_leaves_it_dead():
    result = solve(lateral(), {"type": "open", "phases": "b", "branch": "L", "bus": "A"})
    assert not result.energised("B") and not result.warnings


def test_a_centre_tapped_winding_across_the_whole_and_across_a_half():
    study, rated_a = pole_transformer(), 50_000 / 462
    assert np.abs(solve(study).bus_kv("LV")) == pytest.approx([0.231, 0.231, 0])
    assert abs(solve(study, {"type": "ll", "phases": "ab", "bus": "LV"}).faults[0].amps[0]) == pytest.approx(
        rated_a / 0.02, 1e-4
    )
    half = solve(study, {"type": "slg", "phases": "a", "bus": "LV"})
    assert abs(half.faults[0].amps[0]) == pytest.approx(2 * rated_a / 0.024, 1e-4)


def test_two_units_side_by_side_make_a_split_phase_secondary():
    first = pole_transformer(centre_tap=False, lv_kv=0.231).elements["T"].changed(lv_windings="a")
    kv = solve(put(pole_transformer(), first, first.changed(id="U", lv_windings="eb"))).bus_kv("LV")
    assert abs(kv[0] - kv[1]) == pytest.approx(0.462)


def test_open_delta_regulators_raise_all_three_line_voltages():
    regulator = Regulator(id="VR", from_bus="A", to_bus="B", mva=2, common_phase="b", tap_a=8, tap_c=8)
    kv = solve(network(["A", "B"], regulator)).bus_kv("B")
    assert np.abs(kv - np.roll(kv, 1)) == pytest.approx([21] * 3)


def test_a_delta_winding_feeds_back_past_one_blown_fuse():
    rating = {"mva": 1, "hv_kv": 20, "lv_kv": 20, "uk_percent": 5, "vector_group": "YNd1"}
    bank = Transformer(id="T", hv_bus="B", lv_bus="D", **rating)
    study = network(["A", "B", "C", "D"], line("L", "A", "B"), line("M", "B", "C", phases="a"), bank)
    result = solve(study, {"type": "open", "phases": "a", "branch": "L", "bus": "A"})
    assert np.abs(result.bus_kv("C")) == pytest.approx([PHASE_VOLTS / 1000, 0, 0])


def test_phases_follow_the_supply_through_switches():
    study = lateral(Bus(id="C", kv=20), Switch(id="S", bus="B", to_bus="C"))
    assert [phasing_of(study).of(name) for name in ("A", "L", "B", "S", "C")] == ["abc", "b", "b", "b", "b"]
    assert (possible_phases("slg", "ca"), possible_phases("ll", "ca"), possible_phases("3ph", "ca")) == (
        ("a", "c"),
        ("ca",),
        (),
    )


def test_an_unbalanced_study_is_saved_whole():
    assert loads(dumps(random_feeder(3))) == random_feeder(3)


@pytest.mark.parametrize(
    ("study", "faults", "code", "element"),
    [
        (lateral(Load(id="P", bus="B", mw=1)), [], "missing-phase", "P"),
        (
            lateral(Bus(id="C", kv=20), Bus(id="D", kv=20), line("M", "B", "C"), line("N", "C", "D")),
            [],
            "missing-phase",
            "M",
        ),
        (lateral(line("L", "A", "B", construction="Unknown")), [], "construction", "L"),
        (lateral(line("L", "A", "B", phases="b", x0_ohm_km=None)), [], "unbalanced-data", "L"),
        (lateral(Load(id="P", bus="B", mw=1, phases="b", kv=20)), [], "voltage-levels", "P"),
        (lateral(), [{"type": "slg", "phases": "a", "bus": "B"}], "bad-case", ""),
        (lateral(), [{"type": "3ph", "line": "L", "percent": 50}], "bad-case", ""),
    ],
)
def test_what_is_refused_is_named_once(study, faults, code, element):
    with pytest.raises(StudyError) as refusal:
        solve(study, *faults)
    assert [(problem.code, problem.element) for problem in refusal.value.problems] == [(code, element)]


def test_no_balanced_method_answers():
    solver, case = Solver(lateral()), Case(id="c", faults=(Fault(type="3ph", bus="A"),))
    for ask in (
        lambda: solver.thevenin(case),
        lambda: solver.matrices(case),
        lambda: solver.solve(case.changed(method="iec60909")),
        lambda: faultdesk.fault_levels(lateral(), "iec60909"),
    ):
        with pytest.raises(StudyError, match="“L”: It makes the study unbalanced"):
            ask()


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"r_ohm_km": [[1.0, 0.1], [0.2, 1.0]], "x_ohm_km": [[1.0, 0.1], [0.1, 1.0]]},
        {"r_ohm_km": [[1.0]], "x_ohm_km": [[1.0, 0.1], [0.1, 1.0]]},
        {"wires": [{"x_m": 0.0, "height_m": 9.0, "r_ohm_km": 0.2, "gmr_mm": 5.0, "diameter_mm": 15.0}] * 2},
    ],
)
def test_an_impossible_construction_is_refused(fields):
    with pytest.raises(StudyError):
        build(LineConstruction, {"id": "Pole"} | fields)
