"""Unit protection and breaker failure in cases, in the check and in the settings flow."""

import pytest

from faultdesk import check, load
from faultdesk.model.editing.edits import put, remove, rename
from faultdesk.model.problems import StudyError
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.protection.sweep.unit_duties import stability, steepest_outside
from faultdesk.protection.unit.functions import all_unit_functions
from faultdesk.resource_files import resource_path
from faultdesk.studies.case_run import run
from tests.protection.builders import case, definite, fault, inverse
from tests.protection.unit.substations import CORE, TAPS, station, three_winding_station, with_relay, zigzag_station

REF = {"restricted_earth": {"pickup_a": 90}}
GROUPS = ["YNyn0", "YNyn0+d", "YNyn6+d", "YNyn4", "Dyn1", "Dyn5", "Dyn11", "YNd1", "YNd7", "Yzn11", "Dd2", "Dzn10"]


def found(study, kind):
    return [item for item in check(study).findings if item.kind == kind]


@pytest.mark.parametrize("group", GROUPS)
def test_no_outside_fault_leaves_a_differential_current(group):
    study = station({"vector_group": group}, hv=REF, lv=REF)
    for unit in all_unit_functions(study):
        assert stability(study, unit, with_errors=False).fault.value < 1e-6


@pytest.mark.parametrize("group", ["YNyn0d11", "YNy0d5", "Dyn11yn1"])
def test_three_windings(group):
    study = three_winding_station(group)
    assert stability(study, all_unit_functions(study)[0], with_errors=False).fault.value < 1e-6
    operation = operate(study, case(fault("ll", branch="T", bus="Bus L")))
    assert (set(operation.open_devices), operation.cleared_s) == ({"H", "M", "L"}, pytest.approx(0.09))


def test_the_false_current_of_taps_and_cts_is_the_textbooks():
    study = station(TAPS | {"vector_group": "Dyn1"}, protection={"unit": {"ct_error_percent": 10}})
    # On the lowest tap the HV side carries 1 / 0.9 of the LV side's current, and its CT reads high.
    high, low = 1.1 / 0.9, 0.9
    worst = steepest_outside(study, all_unit_functions(study)[0], 0.3)
    assert worst.value == pytest.approx((high - low) / ((high + low) / 2))
    assert "on tap -8" in worst.where


def test_a_flat_slope_is_found_on_the_extreme_tap_and_mended():
    study = station(TAPS, hv={"differential": {"slope1_percent": 15, "knee_pu": 6}}, lv=REF)
    assert not found(station(hv={"differential": {"slope1_percent": 15, "knee_pu": 6}}, lv=REF), "stability")
    (finding,) = found(study, "stability")
    assert "on tap -8" in finding.problem and finding.remedy == "Raise slope 1 to 21 % or more."
    assert not found(with_relay(study, "H", differential={"slope1_percent": 21, "knee_pu": 6}), "stability")
    assert propose_settings(study).check.verdict == "pass"


def test_a_weaker_fault_at_the_knee_counts_too():
    study = station(TAPS, hv={"differential": {"slope1_percent": 15, "knee_pu": 2, "slope2_percent": 100}})
    assert stability(study, all_unit_functions(study)[0]).bias == pytest.approx(2)
    assert found(study, "stability")


@pytest.mark.parametrize(
    ("setting", "remedy"), [({"removes_zero_sequence": False}, "zero sequence"), ({"vector_group": "Dyn1"}, "YNyn0+d")]
)
def test_wrong_compensation_is_named(setting, remedy):
    study = station(hv={"differential": setting}, lv=REF)
    assert remedy in found(study, "stability")[0].remedy
    assert propose_settings(study).check.verdict == "pass"


def test_taps_without_a_range_are_not_passed():
    result = check(station({"tap_step_percent": 1.25}, lv=REF))
    assert [item.element for item in result.unchecked] == ["T"]


def test_the_verdict_says_that_the_winding_is_not_simulated():
    result = check(station(TAPS, lv=REF))
    assert (result.verdict, result.clearing_s["T"]) == ("pass", pytest.approx(0.09))
    assert any("not simulated" in line and "winding" in line for line in result.tried)


def test_an_earth_fault_that_the_differential_misses_fails_without_ref():
    study = station({"lv_neutral_r_ohm": 40})
    assert "restricted earth fault" in found(study, "not_cleared")[0].remedy
    result = run(with_relay(study, "L", **REF), case(fault("slg", branch="T", bus="A")))
    assert result.trip_s == {"H": None, "L": 0.03, "F": None}


def test_a_ref_that_could_never_start_is_an_error_and_a_short_cover_a_warning():
    ref = {"restricted_earth": {"pickup_a": 346}}
    (never,) = found(station({"lv_neutral_r_ohm": 40}, lv=ref), "winding")
    (short,) = found(station(lv=ref), "winding")
    assert (never.severity, short.severity) == ("error", "warning")
    assert "could never start" in never.problem and "64 %" in short.problem


def test_an_earthing_transformer_in_the_zone():
    study = zigzag_station(**REF)
    assert all(stability(study, unit, False).fault.value < 1e-6 for unit in all_unit_functions(study))
    assert set(operate(study, case(fault("slg", line="Cable", percent=50))).open_devices) == {"H", "L"}
    assert propose_settings(study).check.verdict == "pass"
    assert found(with_relay(study, "H", differential={"removes_zero_sequence": False}), "stability")


def test_the_differential_trips_the_other_side_after_its_own_breaker_has_gone():
    study = station(hv={"phase": [definite(2000, 0.0)], "differential": {"delay_s": 0.04}})
    assert set(operate(study, case(fault(branch="T", bus="HV"))).open_devices) == {"H", "L"}


def test_its_relays_stages_open_only_their_own_breaker():
    operation = operate(station(), case(fault(bus="A"), failed_breakers=["L"]))
    assert operation.open_devices == ("H",)


def test_a_breaker_with_no_stages_leaves_the_bus_to_the_other_side():
    study = station(hv={"earth": [definite(10, 1)]}, lv=REF | {"phase": [], "earth": []})
    assert not found(study, "blind_spot")


def test_breaker_failure_trips_the_next_breakers():
    study = with_relay(station(), "F", breaker_failure_s=0.2)
    at_b = fault(bus="B")
    assert operate(study, case(at_b)).open_devices == ("F",)
    operation = operate(study, case(at_b, failed_breakers=["F"]))
    assert (operation.open_devices, operation.cleared_s) == (("L",), pytest.approx(0.2 + 0.2 + 0.06))
    assert "“L” is tripped by “F” (breaker-failure protection)." in [event.text for event in operation.events]
    assert run(study, case(at_b)).trip_s["F"] == 0.2
    blind = with_relay(study, "F", breaker_failure_a=9000)
    assert operate(blind, case(at_b, failed_breakers=["F"])).cleared_s > 1


def test_breaker_failure_counts_as_a_backup():
    study = station(lv=REF)
    assert any(item.devices[0] == "L" for item in found(study, "backup"))
    assert not any(
        item.devices[0] == "L"
        for item in found(with_relay(study, "L", breaker_failure_s=0.2, breaker_failure_a=100), "backup")
    )


def test_a_ct_that_saturates_before_a_high_set():
    core = {"limit_factor": 10, "rated_va": 5, "winding_ohm": 0.2, "lead_m": 100, "relay_ohm": 0.06}
    study = with_relay(station(lv=REF), "F", ct=core, phase=[inverse(480, 0.05), definite(6000, 0.05)])
    (finding,) = found(study, "ct")
    # 10 × (0.2 + 0.2) / (0.2 + 0.54 + 0.06) = 5 times 400 A.
    assert (finding.severity, finding.devices) == ("warning", ("F",))
    assert "saturates at 2000 A" in finding.problem and "6000 A" in finding.problem
    assert not found(with_relay(study, "F", ct=core | {"limit_factor": 20, "rated_va": 30}), "ct")


def test_a_high_impedance_ref_is_checked_and_set():
    setting = {"principle": "high", "pickup_a": 90, "setting_v": 5}
    study = station(lv={"restricted_earth": setting})
    assert [item.element for item in check(study).unchecked] == ["L"]
    study = with_relay(study, "L", ct=CORE, ct_secondary_a=1)
    assert "setting voltage" in found(study, "stability")[0].remedy
    assert propose_settings(study).check.verdict == "pass"


@pytest.mark.parametrize(
    ("setting", "kind"),
    [({"inrush_restraint": False}, "inrush"), ({"unbiased_pu": 8}, "inrush"), ({"pickup_pu": 20}, "")],
)
def test_other_bad_settings_fail(setting, kind):
    study = station(hv={"differential": setting, "phase": [inverse(3000)]}, lv=REF)
    assert check(study).verdict == "fail" and (not kind or found(study, kind))


def test_what_cannot_work_is_refused():
    study = station()
    with pytest.raises(StudyError, match="No transformer lies next"):
        check(with_relay(put(remove(study, ["H"]), study.elements["L"]), "F", differential={}))
    with pytest.raises(StudyError, match="zone is open"):
        check(with_relay(remove(study, ["H"]), "L", differential={}))
    with pytest.raises(StudyError, match="healthy breaker"):
        check(with_relay(study, "F", breaker_failure_s=0.05))
    with pytest.raises(StudyError, match="not another breaker"):
        check(with_relay(study, "F", breaker_failure_s=0.2, breaker_failure_trips=["AB"]))


def test_names_are_followed():
    study = rename(with_relay(station(), "F", breaker_failure_s=0.2, breaker_failure_trips=["L"]), "L", "Inc")
    assert study.elements["F"].breaker_failure_trips == ("Inc",)


def test_the_hv_earth_stage_is_set_neither_for_the_lv_terminal_nor_above_its_back_feed():
    study = propose_settings(station(hv={"earth": [inverse(100)]}, lv=REF, protection={})).study
    assert 30 < study.elements["H"].earth[0].pickup_a <= 150


def test_the_example_passes_with_only_the_remote_buses_left_to_others():
    study = load(resource_path("examples", "grid-substation.fdesk"))
    result = check(study)
    assert (result.verdict, study.protection.protected_by_others) == ("pass", ("West", "East"))
    assert {item.devices[0] for item in result.findings} == {"West remote", "East remote"}
    opened = set(operate(study, study.case("T1's 150 kV breaker fails")).open_devices)
    assert opened == {"Incomer 1", "West bay", "East bay", "T2 HV"}


def test_a_ref_without_zero_sequence_data_is_unchecked_not_wrong():
    result = check(station({"z0_z1": None}, lv=REF))
    assert (result.verdict, {item.element for item in result.unchecked}) == ("incomplete", {"T", "L"})
