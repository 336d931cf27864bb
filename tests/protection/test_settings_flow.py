from pathlib import Path

import pytest

from faultdesk.cli import main
from faultdesk.files.study_file import load, save
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.editing.edits import put
from faultdesk.model.validation import build
from faultdesk.protection.devices.ratings import suggest_ct_primary_a
from faultdesk.protection.devices.response import trip_times
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.solver.solve import solver_for
from tests.protection.builders import case, definite, example, fault, feeder, inverse, line, relay, substation


def ruled(study, **rules):
    return study.replace(protection=study.protection.changed(**rules))


def change(study, name, field="phase", position=0):
    return next(item for item in propose_settings(study).changes if item.key == (name, field, position))


def test_godean_settings_and_times():
    study = load(Path(__file__).parents[1] / "reference" / "feeder-godean" / "study.fdesk")
    study = put(study, build(Relay, relay("R", "Feeder", "20 kV", load_a=115, tms_step=0.001)))
    study = ruled(study, pickup_rule="load")
    phase, earth = change(study, "R"), change(study, "R", "earth")
    assert (phase.new.pickup_a, earth.new.pickup_a) == pytest.approx((120.75, 97.13), rel=1e-3)
    assert (phase.time.largest.amps, earth.pickup.smallest.amps) == pytest.approx((5995.3, 971.3), rel=1e-3)
    assert (round(phase.time.own_zone, 3), round(earth.time.own_zone, 2)) == (0.174, 0.12)
    device = propose_settings(study).study.relays[0]
    study = put(study, device.with_stage("phase", 0, device.phase[0].changed(tms=0.174)))
    results = [solver_for(study).solve(case(fault(line="Feeder", percent=percent))) for percent in range(0, 101, 25)]
    assert [int(100 * trip_times(study, result)["R"]) for result in results] == [29, 31, 33, 35, 37]


def test_pickup_rules():
    relays = [relay("Inc", "T", "A", ct_primary_a=400), relay("Fdr", "AB", "A", ct_primary_a=300)]
    study = substation(lines=[line("AB", "A", "B", 5, ampacity_a=200)], relays=relays)
    # 10 MVA at 20 kV is 288.7 A, and 1.05 times that is 3.79 A secondary.
    assert change(study, "Inc").new.pickup_a == 303.2
    assert change(study, "Fdr").new.pickup_a == 1.2 * 200
    assert change(ruled(study, pickup_rule="rated"), "Inc").new.pickup_a == 317.5


def test_load_current_from_the_load_flow():
    study = feeder(relays=[relay("R", "AB", "A", ct_primary_a=800)], loads=[{"id": "Load", "bus": "B", "mw": 20}])
    study = ruled(study, pickup_rule="load", load_factor=1)
    # 20 Ω behind j4 Ω; and 20 MW behind j2 Ω of a fixed 20 kV, for which V⁴ - 400 V² + 1600 = 0.
    assert change(study, "R").new.pickup_a == pytest.approx(20_000 / 3**0.5 / abs(20 + 4j), rel=1e-4)
    kv = (200 + (200**2 - 1600) ** 0.5) ** 0.5
    assert change(ruled(study, load_flow=True), "R").new.pickup_a == pytest.approx(20_000 / 3**0.5 / kv, rel=1e-4)


def test_a_pickup_stays_under_the_smallest_fault():
    # 1250 A over a sensitivity of 1.5, down to 3.78 A secondary.
    assert change(feeder(relays=[relay("R", "AB", "A", ct_primary_a=1100)]), "R").new.pickup_a == 831.6


def test_a_pickup_stays_within_its_ct_and_above_an_export():
    study = ruled(substation({"mva": 60}, relays=[relay("R", "AB", "A", ct_primary_a=300)]), pickup_rule="rated")
    assert change(study, "R").new.pickup_a == 360
    loads, inverters = [{"id": "L", "bus": "B", "mw": 1}], [{"id": "PV", "bus": "B", "mva": 8}]
    study = ruled(feeder(relays=[relay("R", "AB", "A")], loads=loads, inverters=inverters), pickup_rule="load")
    assert change(study, "R").new.pickup_a > 8000 / 3**0.5 / 20


def test_an_earth_pickup_stays_above_its_feeders_charging_current():
    lines = [line("AB", "A", "B", 5), line("AC", "A", "C", 20, c0_nf_km=300, c1_nf_km=300)]
    buses = [{"id": "HV", "kv": 150}, *({"id": name, "kv": 20} for name in "ABC")]
    relays = [relay("Line", "AB", "A"), relay("Cable", "AC", "A")]
    study = substation({"lv_neutral_r_ohm": 40}, buses=buses, lines=lines, relays=relays)
    assert change(study, "Cable", "earth").new.pickup_a > 65
    assert propose_settings(study).check.errors == []


def test_a_high_set_clears_the_next_breaker_and_settings_lie_on_their_steps():
    steps = {"pickup_step_secondary_a": 0.25, "tms_step": 0.025}
    relays = [relay("1", "AB", "A", inverse(100), definite(500, 0.05), **steps), relay("2", "BC", "B", **steps)]
    proposal = propose_settings(feeder(relays=relays))
    # 1.2 × 2887 A, up to the next 20 A.
    assert proposal.study.relays[0].phase[1].pickup_a == 3480
    for stage in (item.new for item in proposal.changes):
        assert stage.pickup_a / 20 == pytest.approx(round(stage.pickup_a / 20))
        assert (stage.tms or 0) / 0.025 == pytest.approx(round((stage.tms or 0) / 0.025))
    assert proposal.check.errors == []


def test_locked_and_open_devices_stay_as_they_are():
    relays = [
        relay("1", "AB", "A"),
        relay("2", "BC", "B", inverse(200, 0.2), earth=[inverse(40)], locked=True),
        relay("3", "CD", "C", inverse(100), closed=False),
    ]
    study = feeder(relays=relays)
    proposal = propose_settings(study)
    assert proposal.study.relays[1:] == study.relays[1:]
    assert proposal.check.errors == []


def test_a_second_run_changes_nothing():
    assert not propose_settings(propose_settings(example()).study).changes_anything


def test_standard_cts():
    assert [suggest_ct_primary_a(amps) for amps in (3, 115.5, 400, 1732)] == [10, 150, 400, 2000]


def test_the_command(tmp_path, capsys):
    save(feeder(relays=[relay("R", "AB", "A")]), tmp_path / "in.fdesk")
    assert main(["settings", str(tmp_path / "in.fdesk"), "-o", str(tmp_path / "out.fdesk")]) == 0
    # 0.3 s at 5774 A.
    assert [(stage.pickup_a, stage.tms) for stage in load(tmp_path / "out.fdesk").relays[0].phase] == [(480, 0.11)]
    assert "480" in capsys.readouterr().out


def test_without_zero_sequence_data_the_phase_stages_are_still_set():
    lines = [line("AB", "A", "B", 5), line("BC", "B", "C", 5, r0_ohm_km=None, x0_ohm_km=None)]
    study = feeder(lines=lines, relays=[relay("1", "AB", "A", inverse(100), earth=[inverse(50, 0.3)])])
    proposal = propose_settings(study)
    assert (proposal.study.relays[0].phase[0].pickup_a, proposal.study.relays[0].earth) == (480, study.relays[0].earth)
    assert "No earth stage was set" in proposal.notes[0]
    assert proposal.check.verdict == "incomplete"
