import cmath
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultdesk.files.convert import import_file
from faultdesk.files.matpower.reader import read_matpower
from faultdesk.files.psse.reader import read_psse
from faultdesk.model.problems import StudyError
from faultdesk.solver.levels import fault_levels
from faultdesk.solver.solve import Solver
from tests.files.support import DATA, refusal, said, sample

CASE, RAW, SEQ = sample("three_bus.m"), sample("substation.raw"), sample("substation.seq")


def test_the_load_flow_balances_matpowers_own_branch_model():
    imported = read_matpower(CASE)
    study = imported.study
    assert [bus.id for bus in study.buses] == ["Pedan", "Godean 150", "Godean 20"]
    state = Solver(study).load_flow().state
    volts = np.array([state.bus_kv(bus.id)[0] * 3**0.5 / bus.kv for bus in study.buses])
    admittance = np.diag([0, 0.05j, 0.005])
    for f, t, z, b, tap in (
        (0, 1, 0.01 + 0.05j, 0.02, 1),
        (2, 1, 0.005 + 0.2j, 0.01, cmath.rect(1.025, np.radians(2))),
    ):
        own = 1 / z + 0.5j * b
        admittance[np.ix_([f, t], [f, t])] += [[own / abs(tap) ** 2, -1 / z / np.conj(tap)], [-1 / z / tap, own]]
    injected_mva = 100 * volts * (admittance @ volts).conj()
    assert abs(volts[:2]) == pytest.approx([1.02, 1.01])
    assert (injected_mva[1].real, injected_mva[2]) == pytest.approx((5, -30 - 10j), abs=1e-5)
    assert "x1_pu" in study.generators[0].assumed
    assert "gencost" in said(imported, "left-out")


def test_matlab_spellings_give_the_same_study():
    respelt = re.sub(r"(?<=\d)\t", ", ", CASE).replace("0.05,", "5e-2, ...\n").replace(";\n\t7", "; 7")
    assert read_matpower("%{\nmpc.bus = [\n%}\n" + respelt.replace("\n", "\r\n")).study == read_matpower(CASE).study


def test_a_distribution_case_in_ohms_and_kilowatts():
    closing = """
    Vbase = mpc.bus(1, BASE_KV) * 1e3;      %% in Volts
    Sbase = mpc.baseMVA * 1e6;
    mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / Sbase);
    mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
    """
    study = read_matpower(CASE + closing).study
    assert (study.lines[0].x1_ohm_km, study.loads[1].mw) == (0.05, 0.03)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CASE + "mpc.branch(:, 4) = rand(2, 1);", "Line 28 computes"),
        (CASE.replace("0.05", "x"), "Line 16: “x”"),
        (CASE.replace("\t0.005", ""), "Line 17"),
        (CASE.replace("3\t7\t0.005", "3\t8\t0.005"), "Line 17: T_BUS names bus 8"),
        (CASE[:300], "cut off"),
        ("disp('hello')", "lacks"),
    ],
    ids=range(6),
)
def test_a_broken_case_names_its_line(text, words):
    assert words in refusal(read_matpower, text)


def test_a_phase_shifter_in_a_loop_is_not_taken_for_a_delta():
    shifter = "\t1\t7\t0\t0.5\t0\t0\t0\t0\t1\t30\t1\t-360\t360;\n\t3\t7"
    unit = read_matpower(CASE.replace("\t3\t7", shifter)).study.transformers[0]
    assert (unit.vector_group, unit.shift_deg) == ("YNyn0", 30)


def parallel(*impedances):
    return 1 / sum(1 / z for z in impedances)


def test_psse_fault_levels_match_a_hand_calculation():
    imported = import_file(DATA / "substation.raw")
    study = imported.study
    assert [bus.id for bus in study.buses][:2] == ["1 PEDAN", "2 GODEAN, A/B"]
    assert (study.frequency_hz, study.loads[0].mw, study.loads[0].mvar) == (50, 22, 6)
    assert study.transformers[0].vector_group == "Dyn1"
    assert [shunt.in_service for shunt in study.shunts] == [True, False]
    levels = fault_levels(study.replace(shunts=())).columns
    # Per unit on 100 MVA. The two coupled circuits give (0.24 + 0.12) / 2 in the zero sequence.
    x1, x2, x0 = 0.2 / 5 + 0.04, 0.22 / 5 + 0.04, parallel(0.1 / 5 + 0.18, 0.2 + 0.16)
    assert levels["slg_ka"][1] == pytest.approx(3 / (x1 + x2 + x0) * 100 / 150 / 3**0.5)
    assert levels["3ph_ka"][4] == pytest.approx(1 / (x1 + 0.4) * 100 / 10 / 3**0.5)
    assert levels["slg_ka"][2] == pytest.approx(3 / abs(30 + 1j * (x1 + x2 + 0.4 + 0.18)) * 100 / 20 / 3**0.5)
    assert "area" in said(imported, "left-out")


def test_without_a_seq_file_the_sequence_data_are_assumed_and_marked():
    study = read_psse(RAW).study
    assert (study.generators[0].x1_pu, study.generators[0].earthed) == (0.25, False)
    assert "x0_ohm_km" in study.lines[0].assumed
    assert "z0_z1" in study.transformers[0].assumed


def later_revision(revision):
    nine_more_rates = " 0," * 9
    raw = RAW.replace(", 33, 0, 1,", f", {revision}, 0, 1,")
    raw = "@!IC,SBASE,REV\n" + raw.replace(
        "\n\n", "\n\nGENERAL, THRSHZ=0.0001\n0 / END OF SYSTEM-WIDE DATA\n@! I,'NAME'\n"
    )
    raw = raw.replace("0.0, 120.0,", "0.0, '', 120.0," + nine_more_rates).replace(
        "60.0, 0,", "60.0, 0," + nine_more_rates
    )
    raw = raw.replace("0 / END OF BRANCH DATA,", "0 / END OF BRANCH DATA\n0 / END OF SYSTEM SWITCHING DEVICE DATA,")
    if revision == 34:
        return raw, SEQ.replace("0, 33", "0, 34")
    raw = raw.replace("1.02, 0,", "1.02, 0, 0,").replace("0, 1.1, 0.9, 1.1", "0, 0, 1.1, 0.9, 1.1")
    raw = raw.replace("4, 1, 0, 0, 1.05, 0.95, 0,", "4,'1 ', 1, 0, 0, 1.05, 0.95, 0, 0,")
    return raw, SEQ.replace("0, 33 / revision 33", "@!!IC, REV\n0, 35\nSCMODEL, SCNRML=1\n0 / END OF SYSTEM-WIDE DATA")


@pytest.mark.parametrize("revision", [34, 35])
def test_later_revisions_give_the_same_study(revision):
    assert read_psse(*later_revision(revision)).study == read_psse(RAW, SEQ).study


def test_any_record_that_names_bus_zero_ends_its_section():
    raw, seq = (re.sub(r"0 / END OF (BUS|BRANCH|TRANSFORMER|GENERATOR).*", "0, 0, 0", text) for text in (RAW, SEQ))
    assert read_psse(raw, seq).study == read_psse(RAW, SEQ).study


def test_system_switching_devices():
    device = "3, 4,'1 ', 0.0001," + " 0," * 12 + " 0, 1, 1, 3,'PMS'\n"
    raw = later_revision(35)[0].replace("0 / END OF SYSTEM SW", device + "0 / END OF SYSTEM SW")
    (switch,) = read_psse(raw).study.switches
    assert (switch.id, switch.kind, switch.closed) == ("PMS", "disconnector", False)


@pytest.mark.parametrize(
    ("codes", "impedance", "first", "second"),
    [
        ("1,1,1", "0.005, 0.2, 60.0", "1.05, 0.0", "1.0, 0.0"),
        ("2,2,1", "0.003, 0.12, 60.0", "21.0, 20.0", "150.0, 150.0"),
        ("3,3,1", f"180000, {abs(0.003 + 0.12j)}, 60.0", "1.0, 21.0", "1.0, 150.0"),
    ],
)
def test_each_transformer_unit_code_gives_the_same_ohms(codes, impedance, first, second):
    raw = RAW.replace("1,2,1, 0.0", codes + ", 0.0").replace("0, 0.12, 60.0", impedance)
    study = read_psse(raw.replace("1.0, 0.0, -30.0", first + ", -30.0").replace("\n1.0, 0.0\n", f"\n{second}\n")).study
    expected = 1 / abs(0.005 + 0.29j) / 1.05 * 100 / 20 / 3**0.5
    assert fault_levels(study.replace(shunts=())).columns["3ph_ka"][2] == pytest.approx(expected)


def test_a_delta_without_its_shift_keeps_its_earth_path_in_a_loop():
    raw = RAW.replace("-30.0, 60.0", "0.0, 60.0").replace("0 / END OF BRANCH", "3, 4,'1', 0, 0.1\n0 / END OF BRANCH")
    study = read_psse(raw, SEQ).study
    unit = study.transformers[0]
    assert (unit.vector_group, unit.zero_sequence, unit.shift_deg, unit.lv_neutral_r_ohm) == ("Yyn0", "shunt", 0, 40)
    assert np.isfinite(fault_levels(study).columns["slg_ka"]).all()


@pytest.mark.parametrize(
    ("raw", "seq", "words"),
    [
        (RAW.replace(", 33, 0, 1", ", 29, 0, 1"), None, "revision is 29"),
        (RAW.replace("1, -2", "1, 9"), None, "case.raw, line 17: J names bus 9"),
        (RAW.replace("0.25", "x"), None, "line 14: ZX"),
        (RAW[: RAW.index("150.0, 150.0")], None, "cut off"),
        (RAW[: RAW.index("1, -2")], None, "cut off"),
        (RAW, SEQ.replace("0.22", "x"), "case.seq, line 2: ZXNEGDV"),
        (RAW, SEQ[:200], "cut off"),
        ("", None, "empty"),
    ],
    ids=range(8),
)
def test_a_broken_psse_file_names_its_line(raw, seq, words):
    assert words in refusal(read_psse, raw, seq)


@settings(max_examples=80)
@given(
    st.sampled_from([CASE, RAW, SEQ]), st.integers(0, 999), st.sampled_from(["0", "-1", "", "1e300", "nan", "'", "4"])
)
def test_any_one_wrong_field_is_read_or_refused(text, position, value):
    fields = list(re.finditer(r"-?\d+\.?\d*", text))
    chosen = fields[position % len(fields)]
    mangled = text[: chosen.start()] + value + text[chosen.end() :]
    try:
        pair = (mangled, SEQ) if text is RAW else (RAW, mangled)
        assert (read_matpower(mangled) if text is CASE else read_psse(*pair)).study.buses
    except StudyError as caught:
        assert caught.problems


def test_a_seq_revision_whose_field_order_is_unconfirmed_is_noted():
    assert "field order of revision 34" in said(read_psse(RAW, SEQ), "assumed")
    assert "field order" not in said(read_psse(RAW), "assumed")
