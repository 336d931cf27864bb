"""Relay models, and the settings of new devices."""

import pytest

from faultdesk.files.study_file import dumps, loads
from faultdesk.model.devices.kinds import Fuse, Recloser, Relay
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.curves import stage_time, stage_times
from faultdesk.protection.devices.data_grades import data_caveat
from faultdesk.protection.devices.fuses import melting_times
from faultdesk.protection.devices.library import shipped
from faultdesk.protection.devices.menus import menu_text
from faultdesk.protection.devices.new_devices import new_device
from faultdesk.protection.devices.ranges import pickup_on_step
from faultdesk.protection.devices.stage_edits import offered_curves, with_model, with_typed
from tests.protection.builders import definite, feeder, inverse, relay, substation

EMPTY = Study()


def modelled(name, *phase, **more):
    return with_model(build(Relay, relay("R", "AB", "A", *phase, **more)), shipped().models[name])[0]


def test_each_stage_has_its_own_range_and_name():
    device = modelled("MiCOM P122/P123", definite(4004, 0.05), inverse(481, 0.2), earth=[inverse(41)])
    assert [menu_text(device, stage) for stage in (*device.phase, *device.earth)] == [
        "I>> 10 In, Definite time, 0.05 s",
        "I> 1.2 In, IEC standard inverse, TMS 0.2",
        "Ie> 0.1 In, IEC standard inverse, TMS 0.1",
    ]
    assert pickup_on_step(device, device.earth[0].changed(tms=0.3), 5000) == 800
    assert pickup_on_step(device, device.phase[1], 50_000) == 10_000
    assert stage_time(EMPTY, device.phase[1], 520) is None
    assert "Recalled: start at 1.1 × pickup" in data_caveat(EMPTY, device)
    assert loads(dumps(feeder(relays=[device]))).relays == (device,)


@pytest.mark.parametrize("curve", [dial.curves[0] for dial in shipped().models["Sepam 20"].dials])
def test_sepams_t_is_the_time_at_ten_times_the_pickup(curve):
    device, _ = with_typed(modelled("Sepam 20", inverse(400)), "phase", 0, {"curve": curve, "dial": 0.8})
    assert stage_time(EMPTY, device.phase[0], 4000) == pytest.approx(0.8, rel=0.002)
    assert menu_text(device, device.phase[0]).endswith("T 0.8")


def test_siemens_dial_is_five_times_the_multiplier_and_its_curve_goes_flat():
    device = modelled("Siemens 7SJ62", inverse(400))
    device, note = with_typed(device, "phase", 0, {"curve": "ieee-vi", "dial": 2, "menu_pickup": 6})
    assert (device.phase[0].tms, device.phase[0].pickup_a, note) == (0.4, 480, "")
    assert stage_time(EMPTY, device.phase[0], 480 * 40) == pytest.approx(2 * (3.922 / 399 + 0.0982))
    assert with_model(device, None)[0].phase[0].max_multiple is None


def test_sel_takes_three_times_i2():
    device = modelled("SEL-751A", negative=[inverse(80)])
    assert menu_text(device, device.negative[0]) == "51QP 3 A sec. (3·I2), C1, TD 0.1"
    assert with_typed(device, "negative", 0, {"menu_pickup": 6})[0].negative[0].pickup_a == 160


def test_abb_goes_flat_sooner_at_a_high_pickup():
    device = modelled("ABB REF615", inverse(200))
    assert device.phase[0].max_multiple == 50
    assert with_typed(device, "phase", 0, {"menu_pickup": 2.5})[0].phase[0].max_multiple == 20


def test_the_spaj_high_set_blocks_its_curve():
    device = modelled("ABB SPAJ 140 C", inverse(400, 0.05, "iec-ei"), definite(4000, 0.3))
    times = [min(float(stage_times(EMPTY, stage, amps)) for stage in device.phase) for amps in (4000, 4001)]
    assert times == pytest.approx([0.05 * 80 / 99, 0.3])


def test_what_the_model_lacks_is_a_warning():
    device = modelled("ABB SPAJ 140 C", inverse(400, 1, "ieee-vi"), definite(2000, 0.3), definite(4000, 0.1))
    assert "ieee-vi" not in offered_curves(EMPTY, device)
    problems = check_devices(feeder(relays=[device]))
    assert [(p.code, p.field[:8]) for p in problems] == [("not-on-model", "phase #1"), ("not-on-model", "phase #3")]


def test_a_new_recloser_lies_between_its_neighbours():
    relays = [relay("Up", "AB", "A", inverse(120), earth=[inverse(10)]), relay("Down", "CD", "C", inverse(100))]
    device = new_device(feeder(relays=relays), Recloser, "New", "BC", "B")
    assert 100 < device.phase[0].pickup_a < 120 and device.earth[0].pickup_a < 10
    assert (device.phase_fast[0].curve, device.phase[0].curve) == ("recloser-101", "recloser-133")


@pytest.mark.parametrize(
    ("kva", "link_a", "low_voltage"), [(100, 6, ("gg", 160)), (400, 20, ("gg", 630)), (1600, 80, ("lsi", 2500))]
)
def test_a_new_fuse_suits_its_voltage_and_its_transformer(kva, link_a, low_voltage):
    buses = [{"id": "HV", "kv": 20}, {"id": "A", "kv": 0.4}, {"id": "B", "kv": 0.4}]
    study = substation({"mva": kva / 1000, "hv_kv": 20, "lv_kv": 0.4}, buses=buses)
    high, low = (new_device(study, Fuse, f"F {bus}", "T", bus) for bus in ("HV", "A"))
    assert (high.curve, high.rating_a, (low.curve, low.rating_a)) == ("link-k", link_a, low_voltage)
    assert melting_times(study, high, 12 * kva / 20 / 3**0.5) > 0.1
    assert check_devices(put(study, high, low)) == []
