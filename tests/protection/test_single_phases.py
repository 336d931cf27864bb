"""Fuses and reclosers that open phase by phase, and protection on unbalanced studies."""

import re

import pytest

from faultdesk import check
from faultdesk.model.editing.edits import put
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.settings.flow import propose_settings
from tests.protection.builders import LINK, at, case, definite, fault, feeder, line, relay

VOLTS = 20_000 / 3**0.5
FLAT = {"id": "Flat", "points": [(2, 0.1), (1000, 0.1)]}
AAAC = {"area_mm2": 240, "damage_k": 85}


def fused(**lists):
    return feeder(fuses=[at("F", "BC", "B", rating_a=100, curve="Flat")], curves=[FLAT], **lists)


def with_transformer(group, **lists):
    nameplate = {"mva": 1, "hv_kv": 20, "lv_kv": 0.4, "uk_percent": 5, "vector_group": group}
    return fused(
        buses=[*({"id": name, "kv": 20} for name in "ABCD"), {"id": "LV", "kv": 0.4}],
        transformers=[{"id": "T", "hv_bus": "D", "lv_bus": "LV"} | nameplate],
        **lists,
    )


@pytest.mark.parametrize(("kind", "phases"), [("slg", {"F": "a"}), ("ll", {"F": "bc"}), ("3ph", {})])
def test_a_fuse_opens_only_the_faulted_phases(kind, phases):
    operation = operate(fused(), case(fault(kind, bus="C")))
    assert (operation.outcome, operation.open_devices, operation.open_phases) == ("fuse_blown", ("F",), phases)
    assert operation.cleared_s == pytest.approx(0.1)
    assert [event.kind for event in operation.events] == ["fault", "melt", "blow"]


def test_only_the_loads_on_the_open_phase_are_lost():
    loads = [{"id": name, "bus": "D", "mw": 0.1, "phases": name} for name in ("a", "b", "bc", "abc")]
    assert operate(fused(loads=loads), case(fault("slg", bus="C"))).lost_loads == ("a", "abc")


def test_an_earthed_star_delta_transformer_feeds_the_fault_back():
    study = with_transformer("YNd1")
    study = put(study, study.fuses[0].changed(rating_a=400))
    operation = operate(study, case(fault("slg", bus="C")))
    assert (operation.outcome, operation.open_phases) == ("not_cleared", {"F": "a"})
    # The transformer passes I0 in each phase. With Va = 0, 3 × 22 Ω × I0 = Vb + Vc, and those come over 6 Ω each.
    assert operation.steps[-1].fault_a == pytest.approx(VOLTS / (2 * 6 + 3 * 22))
    assert any("feed the fault back" in finding.problem for finding in check(study).errors)


def test_a_delta_winding_feeds_back_only_its_load():
    study = with_transformer("Dyn5", loads=[{"id": "Load", "bus": "LV", "mw": 0.8}])
    unloaded, loaded = (operate(study, case(fault("slg", bus="C"), loads=loads)) for loads in (False, True))
    assert (unloaded.outcome, unloaded.lost_loads) == ("fuse_blown", ("Load",))
    # A star load of 500 Ω with one leg earthed draws a third of E / Z there.
    assert (loaded.outcome, loaded.steps[-1].fault_a) == ("not_cleared", pytest.approx(VOLTS / 500 / 3, rel=0.02))


def test_without_zero_sequence_data_it_says_that_all_phases_open():
    lines = [line(name, *name, 5, r0_ohm_km=None, x0_ohm_km=None) for name in ("AB", "BC", "CD")]
    operation = operate(fused(lines=lines), case(fault("ll", bus="C")))
    assert (operation.outcome, operation.open_phases, operation.events[0].kind) == ("fuse_blown", {}, "note")


def test_a_single_pole_recloser():
    stages = {"phase": [definite(200, 0.5)], "phase_fast": [definite(200, 0.05)], "earth": [definite(50, 0.4)]}
    study = feeder(reclosers=[at("Rec", "BC", "B", single_pole=True, **stages)])
    permanent, temporary = (operate(study, case(fault("slg", bus="C"), temporary=flag)) for flag in (False, True))
    assert (permanent.outcome, permanent.open_phases, temporary.outcome) == ("locked_out", {"Rec": "a"}, "restored")
    assert permanent.cleared_s == pytest.approx(2 * 0.11 + 2 * 0.46 + 3 * 2)
    assert check(study).errors == []


def lateral(pickup_a):
    """C and D have phase b alone. Behind 8 Ω, D draws 1443 A."""
    lines = [line("AB", "A", "B", 5, **AAAC), *(line(name, *name, 5, phases="b", **AAAC) for name in ("BC", "CD"))]
    relays = [relay("Main", "AB", "A", definite(1500, 0.7)), relay("Tap", "BC", "B", definite(pickup_a, 0.2))]
    return feeder(lines=lines, relays=relays, protection={"protected_by_others": ["A"]})


def test_the_check_tries_the_faults_of_a_single_phase_lateral():
    assert check(lateral(1400)).verdict == "pass"
    (finding,) = check(lateral(1480)).errors
    assert (finding.kind, finding.case.faults[0].phases, finding.element) == ("not_cleared", "b", "CD")


def test_the_flow_sets_a_four_wire_feeder_with_a_fused_bank():
    bank = {"id": "T", "hv_bus": "C", "lv_bus": "D", "mva": 0.05, "hv_kv": 11.547, "lv_kv": 0.231, "uk_percent": 2}
    study = feeder(
        buses=[*({"id": name, "kv": 20} for name in "ABC"), {"id": "D", "kv": 0.4}],
        lines=[line("AB", "A", "B", 5, **AAAC), line("BC", "B", "C", 5, phases="b", **AAAC)],
        transformer_banks=[bank | {"hv_windings": "b", "lv_windings": "b"}],
        loads=[{"id": "Load", "bus": "C", "mw": 1.5, "phases": "b"}],
        relays=[relay("Main", "AB", "A"), relay("Tap", "BC", "B", ct_primary_a=200)],
        fuses=[at("F", "T", "C", rating_a=6, curve="K")],
        curves=[LINK],
        protection={"protected_by_others": ["A"]},
    )
    proposal = propose_settings(study)
    # The 130 A of the lateral's load all returns through the earth elements.
    assert all(item.earth[0].pickup_a > 130 for item in proposal.study.relays)
    assert [finding.message for finding in proposal.check.errors] == []
    assert "inrush" in {item.kind for item in check(put(proposal.study, study.fuses[0].changed(rating_a=2))).errors}


def test_the_last_fuses_of_a_transformer_count_for_a_double_earth_fault_beyond_it():
    # An earth fault is cleared within the longest time, but the phases that blow last in a double one are not.
    study = with_transformer("Dyn5")
    study = study.replace(curves=(), fuses=(study.fuses[0].changed(curve="link-k", rating_a=50),))
    single, double = (operate(study, case(fault(kind, bus="LV"))).cleared_s for kind in ("slg", "llg"))
    assert single < 5 < double
    (finding,) = check(study).errors
    assert f"last {double:.2f} s" in finding.problem and "blows on one phase first" in finding.problem
    smaller = study.fuses[0].changed(rating_a=float(re.search(r"of (\S+) A or less", finding.remedy)[1]))
    assert check(put(study, smaller)).errors == []


@pytest.mark.parametrize("method", ["classical", "iec60909"])
def test_the_margin_counts_a_transformers_last_fuse(method):
    def errors(delay_s):
        relays = [relay("R", "AB", "A", definite(100, delay_s))]
        study = with_transformer("Dyn5", relays=relays, protection={"method": method, "minimum": False})
        study = study.replace(curves=(), fuses=(study.fuses[0].changed(curve="link-k", rating_a=30),))
        times = [
            operate(study.replace(relays=()), case(fault(kind, bus="LV"), method=method)) for kind in ("slg", "llg")
        ]
        return [item.cleared_s for item in times], [item.case.faults[0].type for item in check(study).errors]

    (single_s, double_s), _ = errors(4)
    assert double_s > single_s + 0.2
    assert (errors(double_s + 0.35)[1], errors(double_s + 0.45)[1]) == (["llg"], [])
