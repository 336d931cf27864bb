"""PLN's presets, against the figures of a Java setting workbook for a 60 MVA transformer."""

import pytest

from faultdesk.cli import main
from faultdesk.files.study_file import load, save
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.protection.settings.grading import grade
from faultdesk.protection.settings.utility_presets import UTILITY_PRESETS
from tests.protection.builders import case, fault, line, relay, standard_inverse_s, substation


def station(preset, neutral_ohm=12):
    fine = {"tms_step": 1e-4}
    nameplate = {"mva": 60, "uk_percent": 12, "vector_group": "YNyn0+d", "lv_neutral_r_ohm": neutral_ohm}
    return substation(
        nameplate | {"zero_sequence": "shunt", "z0_z1": 1},
        grids=[{"id": "Grid", "bus": "HV", "sc_mva": 100 / abs(0.0018 + 0.0167j), "r_x": 0.0018 / 0.0167}],
        lines=[line("AB", "A", "B", 5, ampacity_a=400)],
        relays=[
            relay("High", "T", "HV", ct_primary_a=300, inrush_restraint=True, **fine),
            relay("Inc", "T", "A", ct_primary_a=2000, **fine),
            relay("SBEF", "T", "A", measures="neutral", **fine),
            relay("Fdr", "AB", "A", **fine),
        ],
        protection={"utility_rules": [rule.model_dump() for rule in UTILITY_PRESETS[preset][1]], "margin_s": 0.3},
    )


def values(stages):
    return [value for stage in stages for value in (stage.pickup_a, stage.tms or stage.delay_s)]


def test_the_java_workbook():
    proposed = propose_settings(station("pln-java")).study
    high, incomer, standby, feeder = proposed.relays
    assert values(high.phase) == pytest.approx([277.1281, 0.3738741, 2309.401, 0.02], rel=1e-3)
    assert high.earth[0].pickup_a == 115.5
    assert values(incomer.phase) == pytest.approx([2078.461, 0.2492494, 6928, 0.5, 11258, 0.3], rel=1e-3)
    # The workbook's zero-sequence reactance differs a little.
    assert values(incomer.earth) == pytest.approx([346.4102, 0.1470877], rel=3e-3)
    assert values(standby.earth) == pytest.approx([192.4501, 0.1661475], rel=3e-3)
    assert feeder.phase[0].pickup_a == 480
    assert grade(proposed).study == proposed
    assert not propose_settings(proposed).changes_anything


def test_the_guard_replaces_an_earth_pickup_that_could_never_start():
    proposal = propose_settings(station("pln-java", neutral_ohm=40))
    assert proposal.study.relays[1].earth[0].pickup_a < 289 / 1.5
    assert any("“Inc”" in note and "346 A" in note for note in proposal.notes)
    assert operate(proposal.study, case(fault("slg", bus="A"))).open_devices == ("Inc",)


def test_the_non_cascade_stage_trips_fast_for_the_bar_alone():
    proposed = propose_settings(station("pln-java-non-cascade")).study
    assert operate(proposed, case(fault(bus="A"))).cleared_s == pytest.approx(0.16)
    assert operate(proposed, case(fault(line="AB", percent=0))).open_devices == ("Fdr",)


def test_kalimantans_feeder():
    feeder = propose_settings(station("pln-kalimantan")).study.relays[3]
    transformer_a, resistor_a = 1732.05 / 0.12, 962.25
    tms = 1 / standard_inverse_s(1, 0.2 * transformer_a / 480)
    assert values(feeder.phase) == pytest.approx([480, tms, 0.4 * 13321, 0.2, 0.5 * transformer_a, 0.02], rel=1e-3)
    tms = 0.9 / standard_inverse_s(1, 1 / 0.104)
    assert values(feeder.earth) == pytest.approx([0.104 * resistor_a, tms, resistor_a, 0.3], rel=1e-3)


def test_the_command_takes_a_preset(tmp_path):
    study = station("pln-java")
    save(study.replace(protection=study.protection.changed(utility_rules=())), tmp_path / "in.fdesk")
    main(["settings", str(tmp_path / "in.fdesk"), "--rules", "pln-java", "-o", str(tmp_path / "out.fdesk")])
    assert load(tmp_path / "out.fdesk") == propose_settings(study).study
