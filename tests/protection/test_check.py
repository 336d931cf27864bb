"""Each question that the coordination check asks, on networks simple enough to work by hand."""

import pytest

from faultdesk import check
from faultdesk.model.editing.edits import put
from faultdesk.protection.devices.response import trip_times
from faultdesk.protection.sequence.one_case import operate
from faultdesk.solver.solve import solver_for
from tests.protection.builders import (
    LINK,
    at,
    definite,
    example,
    feeder,
    inverse,
    line,
    relay,
    standard_inverse_s,
    substation,
)

GENERATOR = {"id": "G", "bus": "A", "mva": 20, "kv": 20, "x1_pu": 0.2, "i2t_limit_s": 20}
RECLOSER = at("Rec", "BC", "B", phase=[definite(200, 0.6)], phase_fast=[definite(200, 0.02)])
AAAC = {"area_mm2": 240, "damage_k": 85}


def errors(study):
    return [(item.kind, *item.devices) for item in check(study).errors]


def warnings(study, kind):
    return [item for item in check(study).findings if (item.severity, item.kind) == ("warning", kind)]


def unchecked(study):
    return {item.element: item.reason for item in check(study).unchecked}


def ruled(study, **rules):
    return study.replace(protection=study.protection.changed(**rules))


def in_series(up, down, **lists):
    return feeder(relays=[relay("1", "AB", "A", *up), relay("2", "BC", "B", *down)], **lists)


def test_the_example_has_no_error():
    assert errors(example()) == []


def test_a_short_margin_names_a_fault_that_shows_it_and_a_remedy_that_works():
    study = in_series([inverse(300, 0.2)], [inverse(200, 0.15)])
    result = check(study)
    (finding,) = result.errors
    times = trip_times(study, solver_for(study).solve(finding.case))
    assert times["1"] - times["2"] == pytest.approx(result.margins[0].margin_s)
    # At 2887 A, “2” takes 0.383 s and “1” 3.022 s for each unit of its multiplier.
    assert "to 0.26." in finding.remedy
    assert errors(in_series([inverse(300, 0.26)], [inverse(200, 0.15)])) == []
    assert errors(in_series([inverse(300, 0.25)], [inverse(200, 0.15)])) == [("margin", "1", "2")]


@pytest.mark.parametrize(
    ("lists", "expected"),
    [
        # The weakest fault is 1250 A.
        ({"relays": [relay("R", "AB", "A", definite(1260, 1))]}, [("not_cleared", "R")]),
        ({"relays": [relay("R", "AB", "A", definite(1240, 1))]}, []),
        ({"relays": [relay("R", "AB", "A", definite(200, 4.95))]}, [("slow", "R")]),
        ({"relays": [relay("R", "AB", "A", definite(200, 4.93))]}, []),
        (
            {"relays": [relay("R", "AB", "A", inverse(140))], "loads": [{"id": "L", "bus": "B", "mw": 5}]},
            [("load", "R")],
        ),
        (
            {"relays": [relay("R", "AB", "A", inverse(140))], "inverters": [{"id": "PV", "bus": "B", "mva": 5}]},
            [("load", "R")],
        ),
        (
            {"reclosers": [RECLOSER], "sectionalisers": [at("S", "CD", "C", pickup_a=160, counts=4)]},
            [("sectionaliser", "S", "Rec")],
        ),
        ({"reclosers": [RECLOSER], "sectionalisers": [at("S", "CD", "C", pickup_a=160)]}, []),
    ],
)
def test_errors_on_a_feeder(lists, expected):
    assert errors(feeder(**lists)) == expected


@pytest.mark.parametrize(
    ("up", "down", "expected"),
    [
        ([inverse(300, 0.5), definite(2800, 0.05)], [inverse(200)], [("margin", "1", "2")]),
        ([inverse(300, 0.5), definite(2900, 0.05)], [inverse(200)], []),
        ([definite(300, 1)], [definite(320, 0.1)], [("pickup_order", "2", "1")]),
        ([definite(300, 1)], [definite(1300, 0.1)], [("blind_spot", "2", "1"), ("pickup_order", "2", "1")]),
    ],
)
def test_errors_of_a_pair(up, down, expected):
    assert errors(in_series(up, down)) == expected


def test_definite_stages_and_fuses_have_margins_of_their_own():
    definite_pair = in_series([definite(300, 0.4)], [definite(200, 0.1)])
    assert errors(definite_pair) == [("margin", "1", "2")]
    assert errors(ruled(definite_pair, definite_margin_s=0.3)) == []
    # The link clears 1250 A in about 0.02 s.
    lists = {"fuses": [at("F", "BC", "B", rating_a=20, curve="K")], "curves": [LINK]}
    behind_fuse = feeder(relays=[relay("1", "AB", "A", definite(300, 0.25))], **lists)
    assert errors(behind_fuse) == [("margin", "1", "F")]
    assert errors(ruled(behind_fuse, fuse_margin_s=0.2)) == []


@pytest.mark.parametrize(("melting_s", "expected"), [(1.9, [("margin", "F", "Rec")]), (2.0, [])])
def test_a_source_side_fuse_adds_up_the_heat_of_all_shots(melting_s, expected):
    # Two shots of 0.08 s and two of 0.66 s, with no cooling, are 1.48 s: three quarters of 1.973 s.
    curves = [{"id": "Flat", "points": [(2, melting_s), (100, melting_s)]}]
    fuses = [at("F", "AB", "A", rating_a=200, curve="Flat", cooling_s=1e6)]
    assert errors(feeder(reclosers=[RECLOSER], fuses=fuses, curves=curves)) == expected


def test_it_says_up_to_which_current_a_fuse_is_saved():
    # The link melts in 0.08 / 0.75 s at 11.6 times its rating.
    study = feeder(reclosers=[RECLOSER], fuses=[at("F", "CD", "C", rating_a=100, curve="K")], curves=[LINK])
    (finding,) = warnings(study, "fuse_saving")
    assert "only up to 1150 A" in finding.problem or "only up to 1160 A" in finding.problem


def test_many_fuses_with_one_cause_give_one_finding():
    spurs = [line(f"S{k}", "B", f"E{k}", 1) for k in range(12)]
    study = feeder(
        buses=[{"id": name, "kv": 20} for name in ("A", "B", *(spur["to_bus"] for spur in spurs))],
        lines=[line("AB", "A", "B", 5), *spurs],
        relays=[relay("R", "AB", "A", inverse(300, 0.3), definite(1500, 0.0))],
        fuses=[at(f"F{k}", spur["id"], "B", rating_a=20, curve="K") for k, spur in enumerate(spurs)],
        curves=[LINK],
    )
    (finding,) = check(study).errors
    assert len(finding.devices) == 13


@pytest.mark.parametrize(("delay_s", "expected"), [(0.41, []), (0.43, [("damage", "R")])])
def test_conductor_damage(delay_s, expected):
    # (80 × 50 / 5774)² is 0.48 s, of which the breaker takes 0.06 s.
    lines = [line("AB", "A", "B", 5, area_mm2=50, damage_k=80)]
    assert errors(feeder(lines=lines, relays=[relay("R", "AB", "A", definite(200, delay_s))])) == expected


def test_a_reclosers_shots_heat_the_conductor_together():
    lines = [line("AB", "A", "B", 5, area_mm2=50, damage_k=80)]
    relays = [relay("R", "AB", "A", definite(200, 0.2), delayed_shots=2, dead_times_s=[1])]
    assert errors(feeder(lines=lines, relays=relays)) == [("damage", "R")]


def test_transformer_damage_and_inrush():
    assert errors(substation(relays=[relay("R", "T", "HV", definite(45, 1.9))])) == []
    assert errors(substation(relays=[relay("R", "T", "HV", definite(45, 2))])) == [("damage", "R")]
    # 12 × 38.5 A is 462 A.
    for pickup_a, expected in ((450, [("inrush", "R")]), (470, [])):
        assert errors(substation(relays=[relay("R", "T", "HV", inverse(45), definite(pickup_a, 0.05))])) == expected


@pytest.mark.parametrize(("rated_s", "expected"), [(1.9, [("damage", "R")]), (2.1, [])])
def test_the_neutral_resistors_rated_time(rated_s, expected):
    relays = [relay("R", "AB", "A", definite(400, 0.2), earth=[definite(20, 2)])]
    assert errors(substation({"lv_neutral_r_ohm": 40, "resistor_time_s": rated_s}, relays=relays)) == expected


@pytest.mark.parametrize(("delay_s", "expected"), [(3.1, []), (3.2, [("damage", "R")])])
def test_generator_i2t(delay_s, expected):
    # A line-to-line fault at its terminals draws an I2 of 2.5 pu, permitted for 3.2 s.
    study = feeder(grids=[], generators=[GENERATOR], relays=[relay("R", "G", "A", definite(700, delay_s))])
    assert errors(study) == expected


def test_generator_i2t_in_the_studys_own_case():
    broken = {"id": "Open", "loads": True, "faults": [{"type": "open", "phases": "a", "branch": "AB", "bus": "A"}]}
    lists = {"relays": [relay("R", "G", "A", definite(700, 1))], "loads": [{"id": "L", "bus": "B", "mw": 15}]}
    study = feeder(grids=[], generators=[GENERATOR], cases=[broken], **lists)
    assert errors(study) == [("damage",)]
    assert errors(put(study, study.relays[0].changed(negative=[definite(60, 4)]))) == []


def test_a_healthy_feeder_tripped_by_its_generator():
    lines = [line("AB", "A", "B", 5), line("AC", "A", "C", 5)]
    relays = [relay("B side", "AB", "A", inverse(700, 0.3)), relay("C side", "AC", "A", inverse(700, 0.05))]
    relays.append(relay("Gen", "G", "C", definite(700, 3)))
    study = feeder(lines=lines, relays=relays, generators=[GENERATOR | {"bus": "C"}])
    (finding,) = check(study).errors
    assert finding.devices[:2] == ("C side", "B side")
    assert "directional: forward" in finding.remedy
    assert errors(put(study, study.relays[1].changed(direction="forward"))) == []


def test_a_healthy_feeders_charging_current():
    # 20 km of 300 nF/km gives 3 ω C E = 65 A.
    lines = [line("AB", "A", "B", 5), line("AC", "A", "C", 20, c0_nf_km=300, c1_nf_km=300)]
    buses = [{"id": "HV", "kv": 150}, *({"id": name, "kv": 20} for name in "ABC")]
    for pickup_a, expected in ((60, [("margin", "Cable", "Line")]), (70, [])):
        relays = [
            relay(name, branch, "A", definite(400, 0.3), earth=[definite(pickup_a, 0.3)])
            for name, branch in (("Line", "AB"), ("Cable", "AC"))
        ]
        assert errors(substation({"lv_neutral_r_ohm": 40}, buses=buses, lines=lines, relays=relays)) == expected


def test_a_gap_in_the_backup_is_a_warning_that_says_where_it_starts():
    # Line to line, 1600 A is drawn behind 6.25 Ω: 12.5 % along CD.
    study = in_series([definite(1600, 0.6)], [definite(200, 0.1)])
    gap = next(item for item in warnings(study, "backup") if item.devices[0] == "2")
    assert "12.5 % of “CD”" in gap.problem
    assert operate(study, gap.case).outcome == "not_cleared"
    assert errors(study) == []


def two_transformers(**more):
    nameplate = {"hv_bus": "HV", "mva": 10, "hv_kv": 150, "lv_kv": 20, "uk_percent": 10, "vector_group": "Dyn11"}
    return substation(
        buses=[{"id": "HV", "kv": 150}, *({"id": name, "kv": 20} for name in "ABC")],
        transformers=[{"id": f"T{bar}", "lv_bus": bar} | nameplate for bar in "AB"],
        switches=[{"id": "Tie", "bus": "A", "to_bus": "B", "closed": False}],
        lines=[line("BC", "B", "C", 5, **AAAC)],
        relays=[
            *(relay(f"Inc{bar}", f"T{bar}", bar, definite(400, 1.2)) for bar in "AB"),
            relay("Coupler", "Tie", "A", definite(350, 0.3)),
            relay("Fdr", "BC", "B", definite(300, 0.3)),
        ],
        **more,
    )


def test_an_open_coupler_is_tried_in_a_cases_state_or_in_an_outage():
    assert errors(two_transformers()) == []
    assert "Coupler" in unchecked(two_transformers())
    named = two_transformers(cases=[{"id": "TB out", "switching": {"Tie": True, "TB": False}}])
    for study in (named, ruled(two_transformers(), outages=True)):
        (finding,) = check(study).errors
        assert finding.devices == ("Coupler", "Fdr")
        assert "Coupler" in operate(study, finding.case).open_devices


def test_the_minimum_case_is_tried():
    grids = [{"id": "Grid", "bus": "A", "sc_mva": 200, "min_sc_mva": 100}]
    study = feeder(grids=grids, relays=[relay("R", "AB", "A", definite(1100, 1))])
    assert [item.case.minimum for item in check(study).errors] == [True]
    assert errors(ruled(study, minimum=False)) == []


def test_a_pass_needs_everything_checked():
    lists = {"buses": [{"id": name, "kv": 20} for name in "AB"], "relays": [relay("R", "AB", "A", definite(200, 0.3))]}
    bare = feeder(lines=[line("AB", "A", "B", 5)], **lists)
    assert (check(bare).verdict, set(unchecked(bare))) == ("incomplete", {"A", "AB"})
    whole = ruled(feeder(lines=[line("AB", "A", "B", 5, **AAAC)], **lists), protected_by_others=("A",))
    assert check(whole).verdict == "pass"
    assert check(whole).clearing_s == pytest.approx({"AB": 0.36, "B": 0.36})
    assumed = put(whole, whole.grids[0].changed(assumed=("sc_mva",)))
    assert "assumed" in unchecked(assumed)["Grid"]
    no_zero_sequence = put(whole, whole.lines[0].changed(r0_ohm_km=None, x0_ohm_km=None))
    assert "zero-sequence" in unchecked(no_zero_sequence)["AB"]
    assert check(feeder()).verdict == "incomplete"


def test_an_own_short_circuit_that_is_never_cleared_is_an_error_and_an_open_conductor_a_warning():
    relays = [relay("R", "AB", "A", definite(400, 0.3))]
    through_ohms = {"id": "Tree", "faults": [{"type": "slg", "phases": "a", "bus": "C", "r_ohm": 100}]}
    broken = {"id": "Open", "faults": [{"type": "open", "phases": "a", "branch": "BC", "bus": "B"}]}
    assert errors(feeder(relays=relays, cases=[through_ohms])) == [("not_cleared",)]
    study = feeder(relays=relays, cases=[broken])
    assert (errors(study), len(warnings(study, "not_cleared"))) == ([], 1)


def test_no_advice_to_raise_a_multiplier_until_its_own_line_burns():
    # AB withstands 0.48 s at 5774 A. The 0.26 that the margin needs would take 0.60 s there.
    lines = [line("AB", "A", "B", 5, area_mm2=50, damage_k=80), line("BC", "B", "C", 5)]
    (finding,) = check(in_series([inverse(300, 0.17)], [inverse(200, 0.15)], lines=lines)).errors
    assert finding.remedy.startswith("No multiplier works")


def test_a_generators_only_device_is_not_told_to_look_away():
    lines = [line("AB", "A", "B", 5), line("AC", "A", "C", 5)]
    relays = [relay("B side", "AB", "A", inverse(700, 0.3)), relay("C side", "AC", "A", inverse(700, 0.05))]
    study = feeder(lines=lines, relays=relays, generators=[GENERATOR | {"bus": "C"}])
    (finding,) = (item for item in check(study).errors if item.kind == "margin")
    assert finding.remedy.startswith("Raise the multiplier")


def test_a_check_after_an_edit_does_not_use_the_earlier_currents():
    def time_s(study):
        return check(study).clearing_s["C"]

    study = feeder(relays=[relay("R", "AB", "A", inverse(500))])
    longer = put(study, study.lines[0].changed(length_km=10))
    weaker = put(longer, study.grids[0].changed(sc_mva=100))
    # Line to line, behind 6, 8 and 10 Ω.
    expected = [standard_inverse_s(0.1, 10_000 / ohm / 500) + 0.06 for ohm in (6, 8, 10)]
    assert [time_s(item) for item in (study, longer, weaker)] == pytest.approx(expected)
