"""Network files as they come from the field: old revisions, oddities, arithmetic, damage and sheer size."""

import random
import re

import pytest

from faultdesk.files.convert import import_file
from faultdesk.files.importing import builder
from faultdesk.files.importing.lines import MOST_LINES
from faultdesk.files.matpower.reader import read_matpower
from faultdesk.files.pandapower.reader import read_pandapower
from faultdesk.files.powerfactory.reader import read_dgs
from faultdesk.files.psse.reader import read_psse
from faultdesk.model.problems import StudyError
from faultdesk.solver.levels import fault_levels
from faultdesk.solver.solve import Solver
from tests.files.support import DATA, refusal, said, sample

CASE, RAW, SEQ, DGS = map(sample, ("three_bus.m", "substation.raw", "substation.seq", "feeder.dgs"))
SHIFTS = sample("networks/n6_equal_shifts.json")


@pytest.mark.parametrize(
    ("name", "bus", "level_ka", "note"),
    [
        ("n1_nomv", "2 FEEDER", 3.749, "follows the bus bases"),
        ("n2_revision_32", "2 FEEDER", 13.122, ""),
        ("n3_apostrophe", "2 MA'RANG", 13.122, ""),
        ("n4_change_flag", "2 FEEDER", 13.122, "IC = 1"),
    ],
)
def test_psse_oddities(name, bus, level_ka, note):
    imported = import_file(DATA / "networks" / f"{name}.raw")
    assert fault_levels(imported.study).at(bus)["3ph_ka"] == pytest.approx(level_ka, abs=5e-4)
    assert note in said(imported, "guessed")


@pytest.mark.parametrize("name", ["JUM'AT  ", "MA' RANG", "SINJAI'", "'T HOOFD", "A'B'C", "O'NEIL/2", 'SAY "A"'])
@pytest.mark.parametrize("gap", [",", " "])
def test_any_apostrophe_stays_in_its_name(name, gap):
    bus = read_psse(RAW.replace("4,'MV', 20.0", f"4{gap}'{name}'{gap}20.0")).study.buses[3]
    assert (bus.id, bus.kv) == (f"4 {name.strip()}", 20)


@pytest.mark.parametrize("titles", ["", "Substation\n"])
def test_missing_title_lines(titles):
    imported = read_psse(RAW.replace("Substation\n\n", titles))
    assert imported.study.elements == read_psse(RAW).study.elements
    assert "title lines" in said(imported, "guessed")


def test_true_changes_to_another_case_are_refused():
    changes = RAW.replace("0, 100.00", "1, 100.00")
    for pattern in (r"(?s)1,'PEDAN.*10\.0\n(?=0 / END OF BUS)", r"1,'PEDAN.*\n"):
        assert "changes to another case" in refusal(read_psse, re.sub(pattern, "", changes))


def earlier_revision(revision):
    raw = RAW.replace(", 33, 0, 1,", f", {revision}, 0, 1,").replace("4, 1, 0, 0, 1.05", "4, 1, 0, 1, 1.05")
    if revision < 32:
        raw = raw.replace("4, 1, 0, 1, 1.05", "4, 1, 1.05")
    if revision == 30:
        raw = re.sub(r"3,'1 ',1, 0.0, 4.0\n.*\n", "", raw).replace("20.0,1\n", "20.0,1, 0.0, 4.0, 1, 1\n")
        shunt = re.search(r"4, 1, 1.05.*\n.*\n", raw)[0]
        raw = raw.replace(shunt, "").replace("0 / END OF IMPEDANCE", shunt + "0 / END OF IMPEDANCE")
        raw = raw.replace("150.0,3,1,1,1", "150.0,3,0,0,1,1")
    return raw


@pytest.mark.parametrize("revision", [30, 31, 32])
def test_earlier_revisions_give_the_same_study(revision):
    assert read_psse(earlier_revision(revision)).study == read_psse(earlier_revision(33)).study


def test_revision_30_may_name_itself_only_in_a_comment():
    raw = re.sub(r", 30, 0, 1.*", " / PSS/E-30.0  THU, JAN 24 2008", earlier_revision(30))
    assert read_psse(raw).study.shunts == read_psse(earlier_revision(33)).study.shunts


def test_a_wrong_revision_number_is_refused():
    assert "Correct the revision" in refusal(read_psse, RAW.replace(", 33, 0", ", 30, 0"))
    assert "Correct the revision" in refusal(read_psse, earlier_revision(30).replace(", 30, 0", ", 33, 0"))


def test_an_early_seq_file_gives_the_same_earth_faults():
    sections = [
        "1,'1 ', 0, 0.2", "1,'1 ', 0, 0.22", "1,'1 ', 0, 0.1", "", "", "1, 2,'1 ', 0, 0.24\n2, 1,'2 ', 0, 0.24",
        "1, 2,'1 ', 2, 1,'2 ', 0, -0.12",
        "3, 2, 0,'1 ', 2, 10, 0, 0, 0.18\n2, 4, 5,'1 ', 2, 0, 0, 0, 0.2, 0, -0.02, 0, 0.16", "",
    ]  # fmt: skip
    seq = "0\n" + "".join(f"{records}\n0\n" for records in sections)
    early, late = read_psse(earlier_revision(30), seq), read_psse(earlier_revision(33), SEQ)
    assert fault_levels(early.study).columns["slg_ka"] == pytest.approx(fault_levels(late.study).columns["slg_ka"])
    assert "revision 30" in said(early, "assumed")


def test_a_power_factor_tail():
    imported = import_file(DATA / "networks" / "n5_matpower_arithmetic.m")
    assert [(load.mw, load.mvar) for load in imported.study.loads] == [(0.4, 0.3)]
    assert "Line 15, Line 17, Line 18" in said(imported, "guessed")


@pytest.mark.parametrize(
    ("tail", "load_mw"),
    [
        ("mpc.bus(:, 3:4) = 2 * mpc.bus(:, 3:4);", 60),
        ("k = 3; mpc.bus(k, PD) = -2^2 + 2^-1 * 10, x = 1", 1),
        ("mpc.bus(end, [PD QD]) = [7 1];", 7),
        ("mpc.bus(:,PD) = mpc.bus(:,PD).^2 ./ ...\n 100;", 9),
        ("fixed = 0;\nif fixed\n k = find(x);\n mpc.bus(k, PD) = 0;\nend", 30),
        (
            "n = 2;\nif n == 1\n n = 5;\nelseif n > 1\n mpc.bus(3, PD) = n;\nelse\n mpc.bus(3, PD) = 3;\nend",
            2,
        ),
        ("return\nmpc.bus(3, PD) = 1;", 30),
        ("mpc.gencost(:, 5) = rand(2); mpc.note = 'a; mpc.bus = [%';", 30),
    ],
)
def test_arithmetic_on_the_tables_is_followed(tail, load_mw):
    assert read_matpower(CASE + tail).study.loads[-1].mw == pytest.approx(load_mw)


def test_arithmetic_in_cells():
    imported = read_matpower(re.sub(r"baseMVA = 100", "baseMVA = 300/3", CASE).replace("\t150\t", "\t150/sqrt(3)\t"))
    assert imported.study.buses[0].kv == pytest.approx(86.60254)
    assert "one phase" in said(imported, "to-mend")


@pytest.mark.parametrize(
    "tail",
    [
        "mpc = scale_load(2, mpc);",
        "[mpc, ok] = runpf(mpc);",
        "mpc.bus(2, :) = [];",
        "mpc.bus(9, PD) = 1;",
        "mpc.bus(:, PD) *= 2;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) * mpc.bus(:, QD);",
        "k = mpc.bus(:, 1) > 0; mpc.bus(k, PD) = 1;",
        "k = 2; k = rand(); mpc.baseMVA = k;",
        "if nargin > 0\n mpc.baseMVA = 10;\nend",
        "if nargin mpc.baseMVA = 10; end",
        "for k = 1:3\n mpc.bus(k, PD) = 1;\nend",
        "mpc.branch = [mpc.branch; mpc.branch];",
        "mpc.baseMVA = " + "(" * 500 + "1" + ")" * 500,
    ],
    ids=range(13),
)
def test_other_code_that_changes_the_data_is_refused(tail):
    assert re.search("computes data|not a number", refusal(read_matpower, CASE + tail))


def test_a_call_that_is_not_run_is_listed():
    assert "not run. They may change the data. (Line 28)" in said(read_matpower(CASE + "eval('x')"), "left-out")


def test_equal_shifts_in_parallel_close_their_loop():
    imported = read_pandapower(SHIFTS)
    assert fault_levels(imported.study, "iec60909").columns["3ph_ka"] == pytest.approx([11.547, 13.711], abs=5e-4)
    flow = Solver(imported.study).load_flow()
    assert abs(flow.power_mva("Dyn", imported.study.buses[0].id)) == pytest.approx(
        abs(flow.power_mva("YNyn", imported.study.buses[0].id)), abs=1e-6
    )
    assert "wrong phases" in said(imported, "assumed") and "vector_group" in imported.study.elements["Dyn"].assumed


def test_shifts_that_truly_disagree_are_still_refused():
    before, after = SHIFTS.rsplit("0.0,150.0", 1)
    assert "disagree" in refusal(fault_levels, read_pandapower(before + "0.0,30.0" + after).study)


@pytest.mark.parametrize(("read", "text"), [(read_matpower, CASE), (read_psse, RAW), (read_dgs, DGS)], ids=range(3))
def test_size_is_refused_before_any_record_is_read(read, text, monkeypatch):
    assert "lines" in refusal(read, text + "x\n" * MOST_LINES)
    monkeypatch.setattr(builder, "MOST_BUSES", 2)
    assert "The limit is 2" in refusal(read, text.replace("150", "x"))


def damaged(text, chance):
    marks = [
        "",
        "0",
        "-1",
        "1e308",
        "1e-320",
        "nan",
        "'",
        '"',
        ";",
        ",",
        "\n",
        "(",
        "]",
        "{",
        "%{\n",
        "/",
        "$$",
        "\0",
        "²",
    ]
    for _ in range(chance.randint(1, 3)):
        spot = chance.choice(list(re.finditer(r"[\w.]+|\S", text)))
        rest = text[spot.end() + chance.choice([0] * 8 + [40, len(text)]) :]
        text = text[: spot.start()] + chance.choice(marks) + rest or "x"
    return text + "x" * (not text.strip())


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_matpower, sample("networks/n5_matpower_arithmetic.m")),
        (read_psse, earlier_revision(30)),
        (lambda seq: read_psse(RAW, seq), SEQ),
        (read_dgs, DGS),
    ],
    ids=["matpower", "raw", "seq", "dgs"],
)
def test_damage_is_read_or_clearly_refused(read, text, rounds=150):
    chance = random.Random(1)
    for _ in range(rounds):
        try:
            assert read(damaged(text, chance)).study.buses
        except StudyError as caught:
            assert len(str(caught)) > 15
