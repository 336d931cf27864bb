"""Worked examples from makers' manuals and a utility's workbook."""

import math

import numpy as np
import pytest

from faultdesk.model.devices.unit import CtCore, Differential
from faultdesk.protection.settings.unit_settings import decide_units
from faultdesk.protection.sweep.unit_duties import winding_cover
from faultdesk.protection.unit import cts
from faultdesk.protection.unit.differential import bias_of, biased_threshold, compensation_matrix
from faultdesk.protection.unit.functions import all_unit_functions
from faultdesk.protection.unit.restricted_earth import covered_share, peak_v
from tests.protection.unit.substations import station, three_winding_station


def secondary_a(unit):
    return [unit.base_a[ct.winding] / ct.device.ct_ratio for ct in unit.zone.cts]


def test_rated_secondary_currents_of_three_windings():
    assert secondary_a(all_unit_functions(three_winding_station())[0]) == pytest.approx([2.09, 1.74, 10.46], abs=0.005)


def test_rated_currents_of_a_60_mva_transformer():
    unit = all_unit_functions(station(hv={"ct_secondary_a": 5}))[0]
    assert unit.base_a == pytest.approx([230.94, 1732.1], abs=0.05)
    assert np.mean(secondary_a(unit)) == pytest.approx(4.089, abs=0.001)


def test_compensation_matrices():
    assert compensation_matrix(1) * math.sqrt(3) == pytest.approx(np.array([[1, -1, 0], [0, 1, -1], [-1, 0, 1]]))
    assert compensation_matrix(11) * math.sqrt(3) == pytest.approx(np.array([[1, 0, -1], [-1, 1, 0], [0, -1, 1]]))
    assert compensation_matrix(0) * 3 == pytest.approx(np.array([[2, -1, -1], [-1, 2, -1], [-1, -1, 2]]))
    assert compensation_matrix(6, removes_zero_sequence=False) == pytest.approx(-np.eye(3))


@pytest.mark.parametrize(
    ("kind", "first_phase"), [("mean", 3.5), ("sum", 7), ("largest", 4), ("largest_phase", 6), ("half_difference", 2.5)]
)
def test_each_makers_bias(kind, first_phase):
    assert bias_of(kind, np.array([[3, 6, 0], [4j, 0, 0]]))[0] == pytest.approx(first_phase)


def test_both_shapes_of_the_dual_slope():
    joined = Differential(pickup_pu=0.3, slope1_percent=15, knee_pu=6, slope2_percent=50)
    assert biased_threshold(joined, [1, 4, 6, 10]) == pytest.approx([0.3, 0.6, 0.9, 2.9])
    origin = Differential(pickup_pu=0.1, slope1_percent=25, slope2_percent=100, slopes="origin")
    assert biased_threshold(origin, [0.2, 2, 8, 12]) == pytest.approx([0.1, 0.5, 8, 12])


def test_the_utilitys_ref_pickups_are_a_fifth_of_rated_current():
    ref = {"restricted_earth": {"pickup_a": 1}}
    rules = {"unit": {"restricted_fault_share": 1}}
    study, _ = decide_units(station(hv=ref, lv=ref, protection=rules))
    assert [relay.restricted_earth.pickup_a for relay in study.relays[:2]] == pytest.approx([46.188, 346.41], rel=2e-3)


@pytest.mark.parametrize(("ohms", "share"), [(12, 0.64), (40, 0)])
def test_the_share_of_the_winding_that_they_cover(ohms, share):
    study = station({"lv_neutral_r_ohm": ohms, "z0_z1": 1}, lv={"restricted_earth": {"pickup_a": 346.41}})
    assert winding_cover(study, all_unit_functions(study)[1]).share == pytest.approx(share, abs=0.005)


def test_a_delta_winding_is_never_under_half_voltage():
    places = np.linspace(0, 1, 100_001)
    volts = np.abs((1 - places) + places * np.exp(2j * np.pi / 3))
    for pickup in (0.3, 0.6, 0.9):
        assert covered_share(pickup, 1, is_delta=True) == pytest.approx(np.mean(volts > pickup), abs=1e-4)


def test_the_knee_of_a_low_impedance_ref_is_at_rated_current():
    nameplate = {"mva": 90, "hv_kv": 132}
    unit = all_unit_functions(station(nameplate, hv={"restricted_earth": {"pickup_a": 39.36}}))[1]
    assert unit.corners == pytest.approx([393.65], abs=0.01)
    assert unit.threshold([393, 493.65]) == pytest.approx([39.36, 189.36], abs=0.01)


def test_a_high_impedance_ref():
    core = {"accuracy": "PX", "class_v": 350, "winding_ohm": 7.5, "lead_m": 0.075 / 0.0216 * 4, "relay_ohm": 0}
    setting = {"principle": "high", "pickup_a": 60, "setting_v": 120, "magnetising_ma": 3 * 9 + 12}
    lv = {"ct_primary_a": 600, "ct_secondary_a": 1, "ct": core, "restricted_earth": setting}
    circuit = all_unit_functions(station(lv=lv))[1].circuit(8400, 8400)
    assert (circuit.least_v, circuit.relay_a, circuit.resistor_ohm) == pytest.approx((107.1, 0.061, 1967.213))
    assert peak_v(92, 74.2 * (0.52 + 0.042 + 41.7 + 1)) == pytest.approx(1514.88, abs=0.01)


def test_the_effective_limit_factor():
    core = CtCore(limit_factor=10, rated_va=5, winding_ohm=3, relay_ohm=0.6)
    assert cts.effective_limit_factor(core, 1, earth_fault=False) == pytest.approx(22.22222)
    assert cts.effective_limit_factor(core.changed(limit_factor=9), 1, earth_fault=False) == pytest.approx(20)


def test_5p20_of_25_va_is_c100():
    core = CtCore(limit_factor=20, rated_va=25, winding_ohm=0.3, lead_m=80)
    like = core.changed(accuracy="C", class_v=100)
    assert cts.effective_limit_factor(core, 5, True) == pytest.approx(cts.effective_limit_factor(like, 5, True))


def test_leads_count_twice_for_an_earth_fault():
    core = CtCore(winding_ohm=1, lead_m=100, lead_mm2=2.16, relay_ohm=0)
    assert [cts.circuit_ohm(core, earth) for earth in (False, True)] == pytest.approx([2, 3])


def test_the_time_to_saturation():
    core = CtCore(accuracy="C", class_v=400, winding_ohm=0, relay_ohm=4, relay_x_ohm=2)
    reserve = cts.effective_limit_factor(core, 5, True) * 1200 / 12_000
    assert reserve == pytest.approx(1.788854)
    times_ms = [1000 * cts.time_to_saturation_s(ks, 12, 60) for ks in (reserve, 4, 8, 1, 13)]
    assert times_ms == pytest.approx([2.164, 9.2, 27.9, 0, math.inf], abs=0.05)
