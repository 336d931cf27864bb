from pathlib import Path

import pytest

from faultdesk.files.study_file import load
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.editing.edits import put
from faultdesk.model.problems import StudyError
from faultdesk.model.validation import build
from faultdesk.protection.calculator import apply_settings, calculate, suggest_ct_primary_a
from faultdesk.protection.devices.response import trip_times
from faultdesk.solver.solve import solver_for
from tests.protection.builders import case, example, fault, feeder, relay


def with_rules(study, **rules):
    return study.replace(protection=study.protection.changed(**rules))


def test_godean_settings_and_times():
    study = load(Path(__file__).parents[1] / "reference" / "feeder-godean" / "study.fdesk")
    study = put(study, build(Relay, relay("R", "Feeder", "20 kV", load_a=115, tms_step=0.001)))
    settings = calculate(with_rules(study, pickup_rule="load"), "R")
    phase, earth = settings.phase, settings.earth
    assert (phase.pickup_a, phase.secondary_a) == pytest.approx((120.75, 120.75 / 80))
    assert (phase.largest.amps, earth.smallest.amps, earth.pickup_a) == pytest.approx((5995.3, 971.3, 97.13), rel=1e-3)
    assert (round(phase.exact_tms, 3), round(earth.exact_tms, 2)) == (0.174, 0.12)
    device = apply_settings(study, settings).relays[0]
    study = put(study, device.with_stage("phase", 0, device.phase[0].changed(tms=0.174)))
    results = [solver_for(study).solve(case(fault(line="Feeder", percent=percent))) for percent in range(0, 101, 25)]
    assert [int(100 * trip_times(study, result)["R"]) for result in results] == [29, 31, 33, 35, 37]


def test_pickup_rules():
    study = example()
    incomer, outgoing = calculate(study, "Incomer"), calculate(study, "Feeder")
    assert (incomer.rating.amps, incomer.suggested_ct_primary_a) == pytest.approx((866.03, 1000), abs=0.01)
    assert incomer.phase.wanted_a == pytest.approx(1.05 * 866.025)
    assert (outgoing.phase.pickup_a, outgoing.suggested_ct_primary_a) == (480, 600)
    weakest = calculate(study, "Recloser").phase.candidates[1]
    assert (weakest.element, weakest.amps) == ("Main 2", 1.2 * 425)
    assert calculate(with_rules(study, pickup_rule="rated"), "Incomer").phase.wanted_a == pytest.approx(1.1 * 866.025)


def test_load_current_from_the_load_flow():
    study = feeder(relays=[relay("R", "AB", "A")], loads=[{"id": "Load", "bus": "B", "mw": 20}])
    # 20 Ω behind j4 Ω; and 20 MW behind j2 Ω of a fixed 20 kV, for which V⁴ - 400 V² + 1600 = 0.
    assert calculate(study, "R").load_a == pytest.approx(20_000 / 3**0.5 / abs(20 + 4j))
    kv = (200 + (200**2 - 1600) ** 0.5) ** 0.5
    assert calculate(with_rules(study, load_flow=True), "R").load_a == pytest.approx(20_000 / 3**0.5 / kv)


def test_a_pickup_above_the_smallest_fault_is_flagged():
    settings = calculate(feeder(relays=[relay("R", "AB", "A", ct_primary_a=1100)]), "R")
    assert settings.phase.smallest.amps == pytest.approx(1250)
    assert not settings.phase.sensitive
    assert "misses the 1250 A" in settings.problems[0].message


def test_an_open_relay_is_refused():
    with pytest.raises(StudyError, match="not energised"):
        calculate(feeder(relays=[relay("R", "AB", "A", closed=False)]), "R")


def test_standard_cts():
    assert [suggest_ct_primary_a(amps) for amps in (3, 115.5, 400, 1732)] == [10, 150, 400, 2000]


def test_a_reclosers_fast_curve_keeps_the_pickup_of_its_delayed_one():
    study = example()
    recloser = study.reclosers[0]
    study = put(study, recloser.with_stage("earth_fast", 0, recloser.earth_fast[0].changed(pickup_a=300.0)))
    recloser = apply_settings(study, calculate(study, recloser.id)).reclosers[0]
    # 1.2 × the 425 A of its conductor.
    assert (recloser.phase[0].pickup_a, recloser.phase_fast[0].pickup_a) == (510, 510)
    assert recloser.earth_fast[0].pickup_a == 300
