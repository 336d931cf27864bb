"""The check and the settings flow on networks as utilities build them, with their remedies followed."""

import re

from faultdesk import check
from faultdesk.model.devices.kinds import Stage
from faultdesk.model.editing.edits import put
from faultdesk.protection.devices.library import shipped
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.protection.settings.grading import grade
from tests.protection.builders import (
    at,
    case,
    definite,
    fault,
    feeder,
    inverse,
    line,
    relay,
    ring,
    standard_inverse_s,
    substation,
)


def buses(names, kv=20):
    return [{"id": name, "kv": kv} for name in names]


def with_directional_stages(study, finding):
    device = study.elements[re.match("“(.*?)”", finding.remedy)[1]]
    for field, direction, amps, time_s in re.findall(r"(\w+) stage \((\w+)\) of (\S+) A .*? (\S+) s", finding.remedy):
        stage = Stage(**definite(float(amps), float(time_s)), direction=direction)
        device = device.changed(**{field: (*device.stage_lists[field], stage)})
    return put(study, device)


def test_an_open_ring_is_graded_in_its_usual_direction_and_the_remedy_brings_a_pass():
    ends = {"F1": "AB", "R1": "BC", "Tie": "CD", "R2": "ED", "F2": "AE"}
    study = feeder(
        buses=buses("ABCDE"),
        lines=[line(name, *name, 0.2, area_mm2=400, damage_k=143) for name in ends.values()],
        relays=[relay(name, end, end[0], closed=name != "Tie") for name, end in ends.items()],
        cases=[{"id": name, "switching": {name: False, "Tie": True}} for name in ("F1", "F2")],
        protection={"protected_by_others": ["A"]},
    )
    proposal = propose_settings(study)
    assert operate(proposal.study, case(fault(bus="C"))).open_devices == ("R1",)
    # The tie's 0.3 s, two margins and the breaker.
    assert operate(proposal.study, case(fault(bus="B"))).cleared_s < 1.3
    assert sorted(finding.devices[1] for finding in proposal.check.errors) == ["R1", "R2"]
    study = proposal.study
    for finding in proposal.check.errors:
        study = with_directional_stages(study, finding)
    assert propose_settings(study).check.verdict == "pass"


def test_a_back_fed_breaker_and_a_ring_without_direction_are_one_finding_each():
    stages = {"phase": [inverse(400, 0.3)], "earth": [inverse(300, 0.3)]}
    study = feeder(
        generators=[{"id": "G", "bus": "D", "mva": 4, "kv": 20, "x1_pu": 0.15}],
        relays=[
            relay("Tie", "BC", "B", **stages),
            relay("Gen", "G", "D", inverse(150, 0.5), earth=[inverse(50, 0.6)]),
            relay("Main", "AB", "A", inverse(500, 0.6), earth=[inverse(400, 0.6)]),
        ],
    )
    (finding,) = (item for item in check(study).errors if "back-feed" in item.remedy)
    assert finding.remedy.count("(reverse)") == 2
    assert sum("Make them directional" in item.remedy for item in check(ring("none")).errors) == 1


def test_a_stage_that_looks_back_carries_neither_the_load_nor_the_inrush():
    stages = inverse(300), definite(50, 0.05) | {"direction": "reverse"}
    study = substation(relays=[relay("R", "T", "HV", *stages)], loads=[{"id": "L", "bus": "B", "mw": 20}])
    assert not [item for item in check(study).errors if item.kind in ("load", "inrush")]


def test_a_fault_that_a_generator_keeps_alive_is_graded_all_the_same():
    relays = [relay("1", "AB", "A", inverse(300)), relay("2", "BC", "B", inverse(200, 0.15), locked=True)]
    generators = [{"id": "G", "bus": "D", "mva": 0.5, "kv": 20, "x1_pu": 0.2}]
    # At 2887 A, “2” takes 0.383 s and “1” 3.022 s for each unit of its multiplier.
    assert grade(feeder(relays=relays, generators=generators)).study.relays[0].phase[0].tms == 0.26


def test_the_hv_relay_is_set_though_others_protect_its_transformer():
    relays = [relay("High", "T", "HV", inverse(400)), relay("Inc", "T", "A")]
    study = substation(relays=relays, protection={"protected_by_others": ["HV", "T"]})
    # 1.05 × 38.49 A is 0.505 A secondary, and 0.51 A can be dialled.
    assert propose_settings(study).study.relays[0].phase[0].pickup_a == 40.8


def test_an_earth_fault_that_the_hv_relay_cannot_see_asks_for_a_neutral_relay():
    relays = [relay("High", "T", "HV"), relay("Fdr", "AB", "A")]
    study = substation({"lv_neutral_r_ohm": 40}, relays=relays)
    proposal = propose_settings(study)
    assert proposal.study.relays[0].phase[0].pickup_a == 40.8
    assert ["earth relay on the neutral" in item.remedy for item in proposal.check.errors] == [True]
    standby = relay("Standby", "T", "A", measures="neutral", trips=["High"])
    mended = substation({"lv_neutral_r_ohm": 40}, relays=[*relays, standby])
    assert "not_cleared" not in [item.kind for item in propose_settings(mended).check.errors]


def test_parallel_cables_keep_their_earth_pickups_above_the_charging_current():
    cable = {"c0_nf_km": 300, "c1_nf_km": 300}
    lines = [line(name, "A", "B", 5, **cable) for name in ("L1", "L2")]
    relays = [relay(f"{name}@A", name, "A") for name in ("L1", "L2")]
    relays += [relay(f"{name}@B", name, "B", direction="forward") for name in ("L1", "L2")]
    study = substation({"lv_neutral_r_ohm": 12}, lines=lines, relays=[*relays, relay("Inc", "T", "A")])
    # Each cable's own is 16.3 A.
    assert propose_settings(study).study.relays[0].earth[0].pickup_a > 2 * 16.3


def test_a_motors_relay_is_given_a_high_set_so_that_the_incomer_stays_quick():
    motors = [{"id": "Fan", "bus": "A", "mw": 1, "kv": 20, "locked_rotor_pu": 6, "start_s": 15}]
    relays = [relay("Inc", "T", "A"), relay("Motor", "Fan", "A", ct_primary_a=50)]
    proposal = propose_settings(substation(motors=motors, relays=relays))
    assert [len(item.phase) for item in proposal.study.relays] == [1, 2]
    assert proposal.check.errors == []


def test_a_miniature_breakers_curve_does_not_condemn_its_cable():
    study = feeder(
        buses=buses("AB", 0.4),
        grids=[{"id": "Grid", "bus": "A", "sc_mva": 7}],
        lines=[line("AB", "A", "B", 0.03, r1_ohm_km=3.08, r0_ohm_km=12.3, area_mm2=6, damage_k=115)],
        fuses=[at("MCB", "AB", "A", rating_a=32, curve="mcb-c")],
    )
    result = check(study)
    assert result.verdict == "incomplete"
    assert ["let-through" in item.reason for item in result.unchecked if item.element == "AB"] == [True]


def test_one_size_of_fuse_on_one_size_of_transformer_is_one_finding_that_names_a_size():
    nameplate = {"mva": 0.4, "hv_kv": 20, "lv_kv": 0.4, "uk_percent": 4, "vector_group": "Dyn5"}

    def inrush_findings(rating_a):
        study = feeder(
            buses=[*buses("ABCD"), *buses("bcd", 0.4)],
            transformers=[{"id": f"T{bus}", "hv_bus": bus, "lv_bus": bus.lower()} | nameplate for bus in "BCD"],
            fuses=[at(f"F{bus}", f"T{bus}", bus, rating_a=rating_a, curve="link-k") for bus in "BCD"],
        )
        return [item for item in check(study).errors if item.kind == "inrush"]

    (finding,) = inrush_findings(6)
    assert finding.devices == ("FB", "FC", "FD")
    assert inrush_findings(float(re.search(r"of (\S+) A or more", finding.remedy)[1])) == []


def test_a_remedy_gives_the_multiplier_as_the_relays_dial_has_it():
    sepam = relay("1", "AB", "A", inverse(300, 0.6 / 2.97), model=shipped().models["Sepam 40"].model_dump())
    (finding,) = check(feeder(relays=[sepam, relay("2", "BC", "B", inverse(200, 0.15))])).errors
    # A multiplier of 0.259, times the 2.97 s that the curve takes at ten times its pickup.
    assert finding.remedy.endswith("to T 0.77.")


def test_a_directional_negative_sequence_stage_sees_only_faults_ahead():
    def opened(direction):
        relays = [relay("R", "AB", "A", negative=[definite(100, 0.2)], direction=direction)]
        return operate(feeder(relays=relays), case(fault("ll", bus="C"))).open_devices

    assert (opened("forward"), opened("reverse")) == (("R",), ())


def test_pickups_fall_away_from_the_source():
    relays = [relay("1", "AB", "A"), relay("2", "BC", "B")]
    # 1.2 × the CT's 400 A, and 90 % of that.
    assert [item.phase[0].pickup_a for item in propose_settings(feeder(relays=relays)).study.relays] == [480, 432]


def test_no_setting_is_advised_where_the_breaker_alone_is_too_slow():
    # 10 mm² withstands 5774 A for 0.02 s.
    lines = [line("AB", "A", "B", 5, area_mm2=10, damage_k=85)]
    (finding,) = check(feeder(lines=lines, relays=[relay("R", "AB", "A", definite(200, 0.05))])).errors
    assert finding.remedy.startswith("No setting is quick enough")


def test_grading_stops_at_the_longest_time():
    relays = [relay("1", "AB", "A", inverse(300)), relay("2", "BC", "B", definite(200, 4.7), locked=True)]
    grading = grade(feeder(relays=relays))
    assert "outlasts the longest time" in grading.conflicts[0]
    assert operate(grading.study, case(fault("ll", bus="B"))).cleared_s <= 5


def test_a_backup_must_outlast_the_primarys_breaker_whatever_the_margin():
    def errors(breaker_s):
        relays = [relay("1", "AB", "A", definite(300, 0.6)), relay("2", "BC", "B", definite(200, 0.5))]
        relays[1]["breaker_s"] = breaker_s
        return [item.kind for item in check(feeder(relays=relays, protection={"margin_s": 0.05})).errors]

    assert (errors(0.09), errors(0.11)) == ([], ["margin"])


def test_giving_up_on_a_back_feed_keeps_the_margins_of_the_main_supply():
    relays = [relay("1", "AB", "A", inverse(600)), relay("2", "BC", "B", inverse(400))]
    relays += [relay("3", "CD", "C", inverse(340)), relay("Gen", "G", "D", inverse(60))]
    generators = [{"id": "G", "bus": "D", "mva": 2.2, "kv": 20, "x1_pu": 0.12}]
    graded = grade(feeder(relays=relays, generators=generators)).study
    first, second = (item.phase[0].tms for item in graded.relays[:2])
    assert standard_inverse_s(first, 2887 / 600) - standard_inverse_s(second, 2887 / 400) >= 0.4
