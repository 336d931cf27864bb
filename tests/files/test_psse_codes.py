import re

import pytest

from faultdesk.files.psse.reader import read_psse
from faultdesk.solver.levels import fault_levels
from tests.files.support import refusal, said, sample

RAW, SEQ = sample("substation.raw"), sample("substation.seq")
TWO, THREE = "2, 3, 2, 40.0, 0.0, 0.0, 0.108", "1, 1, 2, 0, 0, 0, 0.2,"
PAIRS = "0, 0.2, 100.0, 0, 0.15, 100.0, 0, 0.4, 100.0"
HV_NEUTRAL, LV_NEUTRAL = ({f"{side}_neutral_r_ohm", f"{side}_neutral_x_ohm"} for side in ("hv", "lv"))
# Seen from bus 2, per unit on 100 MVA: the 500 MVA machine behind two coupled circuits.
SOURCE_X1_X2, SOURCE_X0 = (0.2 + 0.22) / 5 + 0.08, 0.1 / 5 + (0.24 + 0.12) / 2


def two_windings(record):
    return read_psse(RAW, SEQ.replace(TWO, record))


def three_windings(code):
    return read_psse(RAW, SEQ.replace(THREE, f"1, 1, {code}, 0, 0, 0, 0.2,"))


def base_ka(kv):
    return 100 / kv / 3**0.5


def levels(imported):
    return fault_levels(imported.study.replace(shunts=())).columns


@pytest.mark.parametrize(
    ("record", "group", "marked"),
    [
        ("1, 1, 2, 0, 0, 0, 0.18", "Dyn1", set()),
        ("1, 1, 3, 0, 0, 0, 0.18", "YNd1", set()),
        ("1, 1, 12, 0, 0, 0, 0.18", "Dyn1", {"vector_group"}),
        (TWO, "Dyn1", {"z0_z1", *LV_NEUTRAL}),
        ("1, 3, 13, 0, 0, 0, 0.18, 40, 0", "YNd1", {"vector_group", *HV_NEUTRAL}),
        ("1, 1, 3, 0.1, 0, 0, 0.18", "YNd1", HV_NEUTRAL),
        ("1, 1, 2, 0, 0, 0, 0.18, 0, 0, 0, 0.5", "Dyn1", {"z0_z1"}),
        ("1, 1, 2, 0, 0, 0, 0.18, 0, 0, 0, 0, 5, 0", "Dyn1", LV_NEUTRAL),
        ("2, 3, 6, 40, 0, 0, 0.108", "Dyn1", {"vector_group", "z0_z1", *LV_NEUTRAL}),
    ],
)
def test_two_winding_values_are_marked_unless_their_code_is_confirmed(record, group, marked):
    imported = two_windings(record)
    unit = imported.study.transformers[0]
    assert (unit.vector_group, set(unit.assumed)) == (group, marked)
    assert ("TRAFO 1" in said(imported, "assumed")) == bool(marked)


def test_code_3_keeps_its_neutral_in_the_first_place():
    assert two_windings("1, 1, 3, 0.1, 0, 0, 0.18").study.transformers[0].hv_neutral_r_ohm == 0.1 * 150**2 / 100


@pytest.mark.parametrize(("code", "group", "marked"), [(2, "YNyn0d1", False), (143, "YNy0d1", True)])
def test_three_winding_codes(code, group, marked):
    unit = three_windings(code).study.three_winding_transformers[0]
    assert (unit.vector_group, "vector_group" in unit.assumed) == (group, marked)
    assert ("uk0_hv_mv_percent" in unit.assumed) == marked


@pytest.mark.parametrize(
    ("pairs", "record"),
    [
        (PAIRS, "1, 1, 12, 0, 0, 0, 0.18, 0, 0, 0, 0.14, 0, 0, 0, 0.36"),
        ("0, 0.2, 50.0, 0, 0.15, 25.0, 0, 0.4, 10.0", "2, 1, 12, 0, 0, 0, 0.09, 0, 0, 0, 0.035, 0, 0, 0, 0.036"),
    ],
)
def test_later_three_winding_codes_give_pairs_not_legs(pairs, record):
    imported = read_psse(RAW.replace(PAIRS, pairs), re.sub(re.escape(THREE) + ".*", record, SEQ))
    # The pairs 0.18, 0.14 and 0.36 pu are the legs 0.2, -0.02 and 0.16. The positive sequence has 0.2 to bus 4.
    x0 = -0.02 + 1 / (1 / 0.16 + 1 / (0.2 + SOURCE_X0))
    assert levels(imported)["slg_ka"][3] == pytest.approx(3 / (SOURCE_X1_X2 + 0.4 + x0) * base_ka(20))
    assert {"vector_group", "uk0_mv_lv_percent"} <= set(imported.study.three_winding_transformers[0].assumed)


def test_an_earlier_three_winding_code_has_its_earthing_impedance_in_the_leg_to_earth():
    imported = read_psse(RAW, SEQ.replace(THREE, "1, 1, 2, 0, 0.1, 0, 0.2,"))
    x0 = -0.02 + 1 / (1 / (0.16 + 3 * 0.1) + 1 / (0.2 + SOURCE_X0))
    assert levels(imported)["slg_ka"][3] == pytest.approx(3 / (SOURCE_X1_X2 + 0.4 + x0) * base_ka(20))
    assert "uk0_hv_lv_percent" in imported.study.three_winding_transformers[0].assumed


@pytest.mark.parametrize("bus_type", [1, 4])
def test_one_open_winding_leaves_the_other_two_in_service(bus_type):
    raw = RAW.replace("'TRAFO 2', 1", "'TRAFO 2', 3").replace("'TERTIARY', 10.0", f"'TERTIARY', 10.0, {bus_type}")
    found = levels(read_psse(raw, SEQ))["3ph_ka"]
    assert found[3] == pytest.approx(base_ka(20) / (0.08 + 0.2))
    assert not found[4] > 0


@pytest.mark.parametrize(("label", "group"), [("YNd11", "Dyn1"), ("Dyn1", "YNd1")])
def test_vecgrp_starts_at_winding_1_even_on_the_low_side(label, group):
    imported = read_psse(RAW.replace("YNd11", label))
    unit = imported.study.transformers[0]
    assert (unit.vector_group, "vector_group" in unit.assumed) == (group, True)
    assert "VECGRP" in said(imported, "assumed")


def test_a_three_winding_autotransformers_label():
    raw = RAW.replace("'TRAFO 2', 1", "'TRAFO 2', 1" + ", 0" * 8 + ",'Y0a0d1'")
    assert read_psse(raw).study.three_winding_transformers[0].vector_group == "Yy0d1"


def test_an_impedance_that_a_table_would_correct_is_marked():
    assert "uk_percent" in read_psse(RAW.replace("0.9, 33, 0,", "0.9, 33, 1,"), SEQ).study.transformers[0].assumed


def test_a_leg_that_earths_its_bus_is_not_taken_for_an_unearthed_star():
    imported = three_windings(121)
    assert "cannot represent" in said(imported, "left-out")
    assert "vector_group" in imported.study.three_winding_transformers[0].assumed


def test_a_three_winding_common_neutral_is_listed():
    imported = read_psse(RAW, SEQ.replace("0, 0.16", "0, 0.16, 0.1, 0"))
    assert "common neutral" in said(imported, "left-out")
    assert "hv_neutral_r_ohm" in imported.study.three_winding_transformers[0].assumed


def test_a_neutral_known_only_from_the_vector_group_is_marked():
    assert "lv_neutral_r_ohm" in read_psse(RAW).study.transformers[0].assumed


@pytest.mark.parametrize(("given", "ohm"), [("2, 5.0", 5), ("1, 0.2", 0.2 * 150**2 / 500)])
def test_a_generators_neutral_is_marked(given, ohm):
    assert read_psse(RAW, SEQ).study.generators[0].assumed == ()
    machine = read_psse(RAW, SEQ.replace("0.1, 1, 0.0, 0.0", f"0.1, {given}, 0.0")).study.generators[0]
    assert (machine.neutral_r_ohm, machine.assumed) == (ohm, ("neutral_r_ohm", "neutral_x_ohm"))


def test_a_generators_unknown_unit_code_is_refused():
    assert "CZG is 3" in refusal(read_psse, RAW, SEQ.replace("0.1, 1, 0.0, 0.0", "0.1, 3, 5.0, 0.0"))


def test_a_step_up_transformer_hides_the_generators_own_zero_sequence():
    raw = RAW.replace("0.25, 0.0, 0.0,", "0.25, 0.0, 0.15,")
    imported = read_psse(raw, SEQ.replace("0.1, 1, 0.0, 0.0", "0.1, 1, 8000, 0.0"))
    x0 = 1 / (5 / 0.15 + 1 / (0.18 + 0.36))
    assert levels(imported)["slg_ka"][0] == pytest.approx(3 / ((0.35 + 0.37) / 5 + x0) * base_ka(150))
    assert set(imported.study.generators[0].assumed) == {"x0_pu", "earthed"}


def test_a_shunts_zero_sequence_is_in_mvar():
    study = read_psse(RAW, SEQ.replace("0 / END OF ZERO SEQ. FIXED", "3,'1', 0, -8\n0 / END OF ZERO SEQ. FIXED")).study
    assert study.earthing_transformers[0].x0_ohm == 20**2 / 8


def test_the_earthing_of_shunts_is_marked_unless_the_seq_file_settles_it():
    assert [shunt.assumed for shunt in read_psse(RAW, SEQ).study.shunts] == [(), ("earthed",)]
    assert read_psse(RAW).study.shunts[0].assumed == ("earthed",)


def test_a_branch_with_no_zero_sequence_impedance_is_open():
    seq = SEQ.replace("0.0, 0.24, 0.0", "0.0, 0.0, 0.0").replace("1, 2,'1 ', 2, 1,'2 ', 0.0, -0.12\n", "")
    imported = read_psse(RAW, seq)
    assert levels(imported)["slg_ka"][1] == pytest.approx(3 / (SOURCE_X1_X2 + 0.36) * base_ka(150), rel=1e-4)
    assert "x0_ohm_km" in imported.study.lines[0].assumed


def test_a_branch_that_the_seq_file_omits_is_listed():
    assert "file omits" not in said(read_psse(RAW, SEQ), "assumed") + said(read_psse(RAW), "assumed")
    assert "file omits" in said(read_psse(RAW, SEQ.replace("2, 1,'2 ', 0.0, 0.24, 0.0\n", "")), "assumed")


def test_couplings_are_marked():
    assert set(read_psse(RAW, SEQ).study.couplings[0].assumed) == {"r0m_ohm_km", "x0m_ohm_km", "direction"}


def test_a_wind_machine_and_a_step_up_ratio_are_listed():
    wind = "0.0, 0.1, 1.05, 1, 100.0, 400.0, 0.0" + ", 0" * 8 + ", 1"
    imported = read_psse(RAW.replace("0.0, 0.0, 1.0, 1, 100.0, 400.0, 0.0", wind), SEQ)
    assert "WMOD" in said(imported, "guessed")
    assert "GTAP" in said(imported, "left-out")
    assert {"x0_pu", "x1_pu"} <= set(imported.study.generators[0].assumed)
