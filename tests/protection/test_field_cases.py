"""Studies on which settings or verdicts once went wrong. The right values were worked by hand."""

import json
from pathlib import Path

import pytest

from faultdesk import check, sequence
from faultdesk.cli import main
from faultdesk.files.study_file import load
from faultdesk.model.editing.edits import put
from faultdesk.protection.devices.response import trip_times
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.protection.settings.grading import grade
from faultdesk.solver.solve import solver_for
from faultdesk.studies.feeder.finding import feeders_of
from faultdesk.studies.feeder.run import run_feeder
from faultdesk.studies.feeder.verdicts import feeder_verdicts
from tests.protection.builders import case, fault

FOLDER = Path(__file__).parent / "cases"


def path(number):
    return next(FOLDER.glob(f"{number:02}-*.fdesk"))


def study_of(number):
    return load(path(number))


def multipliers(study, name):
    device = study.elements[name]
    return device.phase[0].tms, device.earth[0].tms


def with_tms(study, name, field, tms):
    device = study.elements[name]
    return put(study, device.with_stage(field, 0, device.stage_lists[field][0].changed(tms=tms)))


def errors(study):
    return [(item.kind, *item.devices) for item in check(study).errors]


def test_a_bus_coupler_is_graded_from_both_sides():
    graded = grade(study_of(1)).study
    assert multipliers(graded, "IncA") == multipliers(graded, "IncB") == (0.32, 0.37)
    assert multipliers(graded, "Coupler")[0] == 0.22
    assert errors(graded) == []
    on_bar = case(fault(bus="A"))
    assert operate(graded, on_bar).lost_mw == pytest.approx(8)
    spoiled = with_tms(graded, "IncB", "phase", 0.2)
    assert operate(spoiled, on_bar).lost_mw == pytest.approx(16)
    assert errors(spoiled)[0] == ("margin", "IncB", "Coupler")


def test_a_multiplier_does_not_run_away_after_a_slow_fuse():
    graded = grade(study_of(2)).study
    assert 0.11 <= multipliers(graded, "Fdr")[1] < 0.2
    assert operate(graded, case(fault("slg", line="Main", percent=100))).cleared_s < 1
    (finding,) = check(graded).errors
    assert finding.devices[0] == "SpurFuse"
    assert "“SpurFuse” is too large for 253 A" in finding.remedy


def test_slow_clearing_is_an_error():
    (finding,) = check(study_of(3)).errors
    assert finding.kind == "slow"
    assert "1757 s at 559 A" in finding.problem


def test_a_fault_that_a_generator_keeps_feeding_is_an_error():
    study = study_of(4)
    finding = check(study).errors[0]
    assert (finding.kind, finding.element) == ("not_cleared", "Gen")
    assert operate(study, finding.case).outcome == "not_cleared"
    last = operate(study, study.cases[0]).steps[-1].result
    assert abs(last.faults[0].amps[0]) == pytest.approx(11547 / abs(16j + 6 * (0.2162 + 0.3305j)), rel=1e-3)


def test_a_relay_that_ratchets_over_a_reclosers_shots():
    graded = grade(study_of(5)).study
    assert multipliers(graded, "Fdr")[1] > 0.682
    beyond = case(fault("slg", line="L2", percent=0))
    assert (operate(graded, beyond).open_devices, errors(graded)) == (("Rec",), [])
    spoiled = with_tms(graded, "Fdr", "earth", 0.49)
    assert operate(spoiled, beyond).lost_mw == pytest.approx(6)
    assert errors(spoiled) == [("margin", "Fdr", "Rec")]


def test_a_motor_start_is_checked_and_allowed_for():
    study = study_of(6)
    assert {item[0] for item in errors(study)} == {"motor_start"}
    proposed = propose_settings(study).study
    assert proposed.relays[0].phase[1].pickup_a > 1171
    assert "motor_start" not in {item[0] for item in errors(proposed)}


def test_a_high_set_behind_a_fuse_does_not_stop_the_grading(tmp_path):
    assert main(["grade", str(path(7)), "-o", str(tmp_path / "out.fdesk")]) == 0
    graded = load(tmp_path / "out.fdesk")
    assert (multipliers(graded, "Fdr"), multipliers(graded, "Inc")) == ((0.2, 0.17), (0.14, 0.3))


def test_no_advice_to_set_a_pickup_under_the_load():
    assert not any("Lower" in item.remedy and item.devices[0] == "Rec" for item in check(study_of(8)).findings)
    assert errors(study_of(8)) == []


def test_two_relays_on_one_breaker_act_together():
    assert errors(study_of(9)) == []


def test_the_earth_angle_is_named():
    graded = grade(study_of(12)).study
    found = check(graded).errors
    assert {item.devices[0] for item in found} == {"FA", "FB", "FC"}
    assert "I0 leads −V0 by 76°" in next(item.remedy for item in found if item.devices[0] == "FB")
    assert all("earth angle" in item.remedy and "-45°" in item.remedy for item in found)
    mended = put(study_of(12), *(relay.changed(earth_angle_deg=-45) for relay in study_of(12).relays))
    assert sequence(mended, "earth fault on B").open_devices == ("FB",)
    assert errors(grade(mended).study) == []


def test_a_directional_earth_stage_has_a_trip_time():
    study = study_of(13)
    assert trip_times(study, solver_for(study).solve(study.cases[0]))["FB"] == pytest.approx(0.5)


def test_a_drawn_substation():
    study = study_of(14)
    proposal = propose_settings(study)
    assert proposal.study.elements["REC1"].phase[0].pickup_a < proposal.study.elements["R2"].phase[0].pickup_a == 480
    assert grade(proposal.study).study == proposal.study
    # No relay setting mends this one: the last phases of F1 take 42 s to clear a double earth fault at low voltage.
    (slow,) = proposal.check.errors
    assert (slow.kind, slow.devices) == ("slow", ("F1",))
    assert slow.remedy.endswith("Use a fuse that clears that within 5 s.")
    assert operate(proposal.study, slow.case).cleared_s > 5
    assert {"L1", "L6"} <= {item.element for item in proposal.check.unchecked}
    (saving,) = (item for item in check(study).findings if item.kind == "fuse_saving")
    assert "melts it in 0.00242 s, and a fast shot lasts 0.08" in saving.problem


def test_the_feeder_study_and_the_check_give_one_margin():
    study = study_of(15)
    pair = next(item for item in check(study).margins if (item.backup, item.quantity) == ("Incomer", "phase"))
    assert (pair.margin_s, pair.short) == (pytest.approx(0.405, abs=5e-4), True)
    verdicts = feeder_verdicts(run_feeder(study, feeders_of(study)[0]))
    assert [item.tone for item in verdicts if "“Incomer” follows “Feeder” by 0.405 s" in item.text] == ["fail"]


@pytest.mark.parametrize(("number", "status", "verdict"), [(3, 1, "fail"), (9, 0, "incomplete")])
def test_the_check_command(number, status, verdict, capsys):
    assert main(["check", str(path(number)), "--json"]) == status
    result = json.loads(capsys.readouterr().out)
    assert result["verdict"] == verdict
    assert result["faults_tried"] > 0
    assert all({"element", "reason"} == set(item) for item in result["unchecked"])
    assert all({"kind", "severity", "devices", "element", "message", "case"} <= set(f) for f in result["findings"])


def test_the_sequence_command(capsys):
    assert main(["sequence", str(path(4)), "--json"]) == 0
    first = json.loads(capsys.readouterr().out)["cases"][0]
    assert (first["outcome"], first["cleared_s"], first["open"]) == ("not_cleared", None, ["Fdr"])


@pytest.mark.parametrize(("number", "name", "expected"), [(1, "IncB", (0.32, 0.37)), (7, "Inc", (0.14, 0.3))])
def test_grading_first_on_the_extreme_faults_as_for_a_large_study(number, name, expected, monkeypatch):
    monkeypatch.setattr("faultdesk.protection.settings.grading._MANY_TRIALS", 1)
    assert multipliers(grade(study_of(number)).study, name) == expected
