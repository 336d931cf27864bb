"""The faults of the field cases on networks of other shapes, with each remedy followed to the letter."""

import re
from pathlib import Path

import pytest

from faultdesk import check
from faultdesk.files.study_file import load
from faultdesk.i18n import figures
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.editing.edits import put
from faultdesk.protection.devices.case_readings import case_readings
from faultdesk.protection.devices.measuring import Meter
from faultdesk.protection.sequence.memory import AT_ONCE_S
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.protection.settings.grading import grade
from faultdesk.solver.solve import solver_for
from tests.protection.builders import (
    at,
    case,
    definite,
    fault,
    feeder,
    inverse,
    line,
    relay,
    standard_inverse_s,
    substation,
)
from tests.protection.plain_simulation import play
from tests.protection.test_ordinary_networks import buses, with_directional_stages

PHASE_V = 20_000 / 3**0.5
DAMAGE = {"area_mm2": 400, "damage_k": 143}
CABLE = {"c0_nf_km": 310, "c1_nf_km": 310}


def transformer(name, bus, **more):
    """10 MVA and 4 Ω, earthed through 12 Ω."""
    nameplate = {"mva": 10, "hv_kv": 150, "lv_kv": 20, "uk_percent": 10, "vector_group": "Dyn11"}
    return {"id": name, "hv_bus": "HV", "lv_bus": bus, "lv_neutral_r_ohm": 12} | nameplate | more


def station(names, **lists):
    return substation(buses=[{"id": "HV", "kv": 150}, *buses(names)], **lists)


def with_back_feeds_mended(proposal):
    study = proposal.study
    for finding in proposal.check.errors:
        study = with_directional_stages(study, finding)
    return propose_settings(study)


def warnings(study, kind):
    return [item for item in check(study).findings if item.kind == kind]


def test_three_bars_with_two_couplers_pass_once_the_remedy_is_followed():
    study = station(
        "ABC",
        transformers=[transformer("TA", "A"), transformer("TC", "C")],
        lines=[],
        switches=[{"id": name, "bus": name[0], "to_bus": name[1]} for name in ("AB", "BC")],
        relays=[relay(f"R{end}", end, bus) for end, bus in (("TA", "A"), ("TC", "C"), ("AB", "A"), ("BC", "B"))],
        protection={"protected_by_others": ["HV", "TA", "TC"]},
    )
    first = propose_settings(study)
    assert first.study.relays[0].phase == first.study.relays[1].phase
    assert sorted(item.devices[1] for item in first.check.errors) == ["RAB", "RBC"]
    mended = with_back_feeds_mended(first)
    assert mended.check.verdict == "pass"
    for bus, right in (("A", {"RTA", "RAB"}), ("B", {"RAB", "RBC"}), ("C", {"RBC", "RTC"})):
        assert [play(mended.study, case(fault(kind, bus=bus))).opened for kind in ("3ph", "slg")] == [right] * 2


def test_both_of_two_parallel_hv_relays_are_set():
    relays = [relay(f"{bus} {name}", name, bus, ct_primary_a=500) for name in ("T1", "T2") for bus in ("HV", "A")]
    study = station(
        "A",
        transformers=[transformer("T1", "A"), transformer("T2", "A")],
        lines=[],
        relays=relays,
        protection={"protected_by_others": ["HV", "T1", "T2"]},
    )
    proposed = propose_settings(study).study
    # 1.05 × 38.49 A, at 0.01 A secondary.
    assert [proposed.elements[name].phase[0].pickup_a for name in ("HV T1", "HV T2")] == [40, 40]


def test_parallel_incomers_with_directional_stages_do_not_chase_each_other():
    back = {"direction": "forward"}
    stages = {"phase": [inverse(300), definite(1500, 0.3) | back], "earth": [inverse(90), definite(600, 0.3) | back]}
    study = station(
        ["A", "1", "2"],
        transformers=[transformer(f"T{end}", end) for end in "12"],
        lines=[line(f"K{end}", end, "A", 0.01) for end in "12"],
        relays=[relay(f"Inc{end}", f"K{end}", "A", **stages) for end in "12"]
        + [relay(f"LV{end}", f"T{end}", end) for end in "12"],
        protection={"protected_by_others": ["HV", "T1", "T2"]},
    )
    proposal = propose_settings(study)
    stage = proposal.study.relays[0].earth[0]
    # Each transformer gives 913 A, and the other incomer's directional stage takes 0.3 s.
    assert 0.7 <= standard_inverse_s(stage.tms, PHASE_V / abs(12 + 4j) / stage.pickup_a) < 0.74
    assert proposal.check.errors == []


def parallel_cables(direction):
    """To a switching station, whose relays on the cables have this direction."""
    ends = [relay(f"{name}@A", name, "A") for name in ("K1", "K2")]
    ends += [relay(f"{name}@B", name, "B", direction=direction) for name in ("K1", "K2")]
    cable = {"r1_ohm_km": 0.125, "x1_ohm_km": 0.097, "r0_ohm_km": 0.275, "x0_ohm_km": 0.29, "ampacity_a": 360} | CABLE
    onward = line("BC", "B", "C", 5, r1_ohm_km=0.13, r0_ohm_km=0.28, x0_ohm_km=1.6)
    return station(
        "ABC",
        grids=[{"id": "Grid", "bus": "HV", "sc_mva": 4000, "min_sc_mva": 2500, "r_x": 0.1}],
        transformers=[transformer("T", "A", mva=30, uk_percent=12)],
        lines=[*(line(name, "A", "B", 4, **cable) for name in ("K1", "K2")), onward],
        relays=[relay("Inc", "T", "A", ct_primary_a=1000), *ends, relay("Fdr", "BC", "B")],
    )


def test_no_multiplier_runs_away_behind_parallel_cables_without_direction():
    proposal = propose_settings(parallel_cables("none"))
    assert ["Make them directional" in item.remedy for item in proposal.check.errors] == [True]
    stage = proposal.study.relays[0].earth[0]
    assert standard_inverse_s(stage.tms, PHASE_V / abs(12 + 1.6j) / stage.pickup_a) <= 5


def test_an_incomer_does_not_wait_for_an_element_that_a_ring_leaves_barely_started():
    proposal = propose_settings(parallel_cables("forward"))
    assert proposal.check.errors == []
    # The fastest time, two margins, and one end of a cable that waits for the other.
    assert play(proposal.study, case(fault("slg", bus="A"))).fed_s < 2


def test_the_longest_time_wins_over_the_fastest_on_a_long_four_wire_feeder():
    study = load(Path(__file__).parents[2] / "resources" / "examples" / "four-wire.fdesk")
    proposal = propose_settings(put(study, *(item.changed(length_km=3 * item.length_km) for item in study.lines)))
    assert proposal.check.errors == []
    operation = operate(proposal.study, case(fault("ll", line="Main 4", percent=100)))
    assert sum(step.end_s - step.start_s for step in operation.steps if step.fault_a > 1) <= 5


def test_a_generators_weak_earth_back_feed_is_given_a_stage():
    generator = {"id": "G", "bus": "B", "mva": 4, "kv": 20, "x1_pu": 0.18, "x0_pu": 0.08, "i2t_limit_s": 30}
    study = station(
        "ABC",
        transformers=[transformer("T", "A")],
        generators=[generator | {"earthed": True, "neutral_r_ohm": 100}],
        lines=[line(name, *name, 1, **DAMAGE) for name in ("AB", "AC")],
        relays=[
            relay("Inc", "T", "A"),
            relay("Fdr", "AB", "A"),
            relay("Next", "AC", "A"),
            relay("Gen", "G", "B", ct_primary_a=150),
        ],
        protection={"protected_by_others": ["HV", "T"]},
    )
    first = propose_settings(study)
    assert first.study.elements["Gen"].earth
    # 11,547 V over |100 + j15| Ω is 114 A, and the sensitivity is 1.5.
    (amps,) = re.findall(r"earth stage \(reverse\) of (\S+) A", " ".join(item.remedy for item in first.check.errors))
    assert float(amps) == pytest.approx(76, abs=1)
    mended = with_back_feeds_mended(first)
    assert mended.check.verdict == "pass"
    assert play(mended.study, case(fault("slg", bus="A"))).opened == {"Inc", "Fdr"}


def test_a_definite_backup_that_wins_for_weak_earth_faults_is_a_warning():
    def study_with(stage):
        relays = [relay("1", "AB", "A", inverse(500, 0.3), earth=[stage])]
        return feeder(relays=[*relays, relay("2", "BC", "B", inverse(400), earth=[inverse(40, 0.2)])])

    study = study_with(definite(50, 1.0))
    (finding,) = warnings(study, "crossing")
    assert (finding.severity, finding.devices, check(study).errors) == ("warning", ("1", "2"), [])
    # With its breaker, “2” takes the 1 s of “1” at 40 × (1 + 0.028 / 0.94)^50 = 174 A.
    assert 174 <= float(re.match(r"Under (\S+) A", finding.problem)[1]) <= 178
    assert "1" in play(study, finding.case).opened
    assert play(study, case(fault("slg", bus="C", r_ohm=PHASE_V / 185))).opened == {"2"}
    assert "same earth curve" in finding.remedy
    assert warnings(grade(study_with(inverse(50))).study, "crossing") == []


def test_a_weak_fault_behind_a_fuse_is_mentioned():
    study = feeder(
        relays=[relay("R", "AB", "A", inverse(400))], fuses=[at("F", "CD", "C", rating_a=40, curve="link-k")]
    )
    assert any("too weak to melt a fuse" in text for text in check(study).tried)


def test_pickups_without_a_step_can_be_dialled():
    relays = [relay("Inc", "T", "A", ct_primary_a=300), relay("Fdr", "AB", "A", ct_primary_a=300)]
    proposed = propose_settings(substation({"lv_neutral_r_ohm": 12}, relays=relays)).study
    # 1.05 × 288.7 A and 90 % of that; a tenth of 913 A and 90 % of that.
    assert [item.phase[0].pickup_a / 60 for item in proposed.relays] == pytest.approx([5.05, 4.53])
    assert [item.earth[0].pickup_a / 60 for item in proposed.relays] == pytest.approx([1.52, 1.36])


def test_links_in_series_are_given_a_size_that_works():
    def errors(rating_a):
        fuses = [
            at("Main", "BC", "B", rating_a=rating_a, curve="link-t"),
            at("Tap", "CD", "C", rating_a=20, curve="link-t"),
        ]
        return check(feeder(fuses=fuses)).errors

    (finding,) = errors(25)
    assert errors(float(re.search(r"of (\S+) A or more for “Main”", finding.remedy)[1])) == []


def test_one_fuse_that_is_too_large_is_one_finding_however_many_stages_lie_behind_it():
    study = station(
        "ABCD",
        transformers=[transformer("T", "A")],
        lines=[line(name, *name, 2) for name in ("AB", "BC", "CD")],
        relays=[relay("Inc", "T", "A"), relay("1", "AB", "A"), relay("2", "BC", "B")],
        fuses=[at("F", "CD", "C", rating_a=200, curve="link-k")],
    )
    proposal = propose_settings(study)
    (finding,) = proposal.check.errors
    smaller = study.fuses[0].changed(rating_a=float(re.search(r"of (\S+) A or less", finding.remedy)[1]))
    assert propose_settings(put(proposal.study, smaller)).check.errors == []


def test_no_smaller_fuse_is_advised_that_the_inrush_melts():
    nameplate = {"mva": 0.16, "hv_kv": 20, "lv_kv": 0.4, "uk_percent": 5, "vector_group": "Dyn5"}
    study = feeder(
        buses=[*buses("A"), *buses("a", 0.4)],
        lines=[],
        transformers=[{"id": "T", "hv_bus": "A", "lv_bus": "a"} | nameplate],
        fuses=[at("F", "T", "A", rating_a=25, curve="hv-hrc")],
    )
    (finding,) = check(study).errors
    assert "melts on the inrush" in finding.remedy
    assert warnings(put(study, study.fuses[0].changed(rating_a=10)), "inrush")


def cables(**more):
    lengths_km = {"P": 3, "Q": 8, "R": 12}
    return station(
        "APQR",
        transformers=[transformer("T", "A", lv_neutral_r_ohm=500)],
        lines=[line(f"A{bus}", "A", bus, km, **CABLE) for bus, km in lengths_km.items()],
        relays=[relay("Inc", "T", "A"), *(relay(f"F{bus}", f"A{bus}", "A", **more) for bus in lengths_km)],
    )


def test_a_missing_earth_stage_comes_with_the_angle_that_it_needs():
    errors = propose_settings(cables(direction="forward")).check.errors
    assert ["Set it to -45°" in item.remedy for item in errors] == [True] * 3
    assert propose_settings(cables(direction="forward", earth_angle_deg=-45)).check.errors == []


def test_an_earth_pickup_under_the_charging_current_has_a_note():
    # 12 km charge with 40 A, and its own faults give |23 + j37| = 44 A.
    assert [note[:4] for note in propose_settings(cables()).notes if "Make it directional" in note] == ["“FR”"]


def test_the_voltage_before_a_fault_counts_the_loads():
    study = feeder(relays=[relay("R", "BC", "B")], loads=[{"id": "Load", "bus": "B", "mw": 40}])
    result = solver_for(study).solve(case(fault(bus="C"), loads=True))
    (kv,) = case_readings(study, {Meter("BC", "B"): (0.0, True)}, result).kv_before
    assert 1000 * kv == pytest.approx(PHASE_V * 10 / (10 + 4j))


def test_at_once_is_written_as_no_time():
    assert (figures(AT_ONCE_S), figures(2.42e-5)) == ("0", "0.0000242")


def test_couplers_that_back_each_other_up_are_not_also_told_to_slow_down():
    def stages(name, branch, bus, tms):
        return relay(name, branch, bus, inverse(300, tms), earth=[inverse(90, tms)])

    study = station(
        "ABC",
        transformers=[transformer(f"T{bar}", bar, mva=mva) for bar, mva in zip("ABC", (30, 10, 15), strict=True)],
        lines=[],
        switches=[{"id": name, "bus": name[0], "to_bus": name[1]} for name in ("AB", "BC")],
        relays=[
            *(stages(f"R{bar}", f"T{bar}", bar, 0.6) for bar in "ABC"),
            stages("RAB", "AB", "A", 0.2),
            stages("RBC", "BC", "B", 0.2),
        ],
        protection={"protected_by_others": ["HV", "TA", "TB", "TC"], "outages": True},
    )
    assert ["only a back-feed" in item.remedy for item in check(study).errors if item.kind == "margin"] == [True] * 2


def test_the_flow_says_where_a_slow_fuse_holds_a_relay_back():
    def notes(rating_a):
        fuses, lines = [at("F", "BC", "B", rating_a=rating_a, curve="link-k")], [line(n, *n, 2) for n in ("AB", "BC")]
        study = station("ABC", transformers=[transformer("T", "A", lv_neutral_r_ohm=40)], lines=lines, fuses=fuses)
        return propose_settings(put(study, Relay(**relay("R", "AB", "A")))).notes

    assert (["waits for “F”" in note for note in notes(50)], notes(20)) == ([True], [])


def test_damage_is_laid_on_the_breaker_that_ends_it_though_a_generator_feeds_on():
    def stages(delay_s):
        return {"phase": [definite(60, delay_s)], "earth": [definite(20, delay_s)]}

    study = station(
        "A",
        transformers=[transformer("T", "A", resistor_time_s=1)],
        lines=[],
        generators=[{"id": "G", "bus": "A", "mva": 2, "kv": 20, "x1_pu": 0.2}],
        relays=[relay("Inc", "T", "A", **stages(1.5)), relay("Gen", "G", "A", **stages(3))],
        protection={"protected_by_others": ["HV", "T"]},
    )
    (finding,) = (item for item in check(study).errors if item.kind == "damage")
    assert (finding.devices, "it lasts 1.56 s" in finding.problem) == (("Inc",), True)
    assert "“Inc”" in finding.remedy


def test_an_incomer_is_not_derated_for_a_back_feed_that_the_differential_clears():
    study = station(
        "A",
        transformers=[transformer("T", "A")],
        lines=[],
        generators=[{"id": "G", "bus": "A", "mva": 1, "kv": 20, "x1_pu": 0.2}],
        relays=[relay("High", "T", "HV", differential={}), relay("Inc", "T", "A"), relay("Gen", "G", "A")],
    )
    # 1.05 × 288.7 A, at 0.01 A secondary. The generator sends only 144 A back.
    assert propose_settings(study).study.elements["Inc"].phase[0].pickup_a == 303.2


@pytest.mark.parametrize(
    ("primary_s", "backup_s", "kinds"), [(0.3, 0.8, []), (0.8, 0.3, ["margin"]), (6, 7, ["slow", "slow"])]
)
def test_earth_faults_are_judged_though_an_unearthed_generator_keeps_them_alive(primary_s, backup_s, kinds):
    def stages(name, branch, phase_s, earth_s):
        return relay(
            name, branch, branch[0], definite(1200, phase_s), earth=[definite(50, earth_s)], direction="forward"
        )

    study = station(
        "ABC",
        transformers=[transformer("T", "A")],
        lines=[line(name, *name, 2, **DAMAGE) for name in ("AB", "BC")],
        generators=[{"id": "G", "bus": "C", "mva": 2, "kv": 20, "x1_pu": 0.2, "earthed": False}],
        relays=[
            stages("1", "AB", 0.8, backup_s),
            stages("2", "BC", 0.3, primary_s),
            relay("Gen", "G", "C", definite(70, 1.3)),
        ],
        protection={"protected_by_others": ["HV", "T", "A"]},
    )
    result = check(study)
    earth_faults = [item for item in result.errors if item.case and item.case.faults[0].type == "slg"]
    assert [item.kind for item in earth_faults] == kinds
    assert "G" in [item.element for item in result.unchecked if "voltage protection" in item.reason]


def test_a_reclosers_stage_for_back_feed_is_not_made_so_slow_that_its_shots_outlast_the_longest_time():
    def study_with(shots):
        back = definite(100, 0.5) | {"direction": "reverse"}
        recloser = at(
            "Rec", "BC", "B", phase=[inverse(400), back], earth=[inverse(50)], fast_shots=0, delayed_shots=shots
        )
        return station(
            "ABC",
            transformers=[transformer("T", "A")],
            lines=[line(name, *name, 2, **DAMAGE) for name in ("AB", "BC")],
            generators=[{"id": "G", "bus": "C", "mva": 2, "kv": 20, "x1_pu": 0.2, "earthed": False}],
            relays=[
                relay("Inc", "T", "A"),
                relay("Fdr", "AB", "A", inverse(400), back | {"delay_s": 1.3}),
                relay("Gen", "G", "C"),
            ],
            reclosers=[recloser],
            protection={"protected_by_others": ["HV", "T", "G"]},
        )

    # Four shots of 1.7 s would take 7 s.
    proposal = propose_settings(study_with(4))
    assert 4 * (proposal.study.reclosers[0].phase[1].delay_s + proposal.study.reclosers[0].breaker_s) <= 5
    assert ["give “Rec” fewer shots" in item.remedy for item in proposal.check.errors] == [True]
    assert propose_settings(study_with(2)).check.errors == []


@pytest.mark.parametrize("generators", [0, 1])
def test_no_pass_where_an_unearthed_transformer_in_parallel_keeps_an_earth_fault_alive(generators):
    study = station(
        "AB",
        transformers=[transformer("T1", "A"), transformer("T2", "A", vector_group="Dy11", lv_neutral_r_ohm=0)],
        lines=[line("AB", "A", "B", 10, **DAMAGE, **CABLE)],
        generators=[{"id": "G", "bus": "A", "mva": 4, "kv": 20, "x1_pu": 0.15, "earthed": False}] * generators,
        relays=[relay(f"R{name}", name, "A") for name in ("T1", "T2", "AB", *"G" * generators)],
        protection={"protected_by_others": ["HV", "T1", "T2", *"G" * generators]},
    )
    proposal = propose_settings(study)
    assert not play(proposal.study, case(fault("slg", bus="A"))).cleared
    assert (proposal.check.verdict, [item.element for item in proposal.check.unchecked]) == ("incomplete", ["A"])
