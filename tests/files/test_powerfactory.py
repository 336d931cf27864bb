import json
import re

import pytest

from faultdesk.files.convert import import_file
from faultdesk.files.powerfactory.reader import read_dgs
from faultdesk.solver.levels import fault_levels
from tests.files.support import DATA, refusal, said, sample

DGS = sample("feeder.dgs")
PHASE_KV = 20 / 3**0.5


def with_tables(*tables, cubicles=()):
    """More tables, each given as its class, columns and rows. A cubicle is a terminal, an end and its equipment."""
    rows = [f"c{k};{terminal};{end};{item}" for k, (terminal, end, item) in enumerate(cubicles)]
    tables = (*tables, ("StaCubic;ID;fold_id;obj_bus;obj_id", *rows))
    return DGS + "".join("$$" + "\n".join(table) + "\n" for table in tables)


def test_fault_levels_match_a_hand_calculation():
    imported = import_file(DATA / "feeder.dgs")
    study, levels = imported.study, fault_levels(imported.study)
    assert [bus.id for bus in study.buses] == ["HV", "GI Rel", "GH Rel", "Ujung; timur", "Spare", "LV"]
    # The grid, T1, two circuits of 4 km, then 2 km overhead and 1 km of cable. The tie is open.
    z1 = 0.1j + 0.8j + (0.4 + 0.6j) + (0.4 + 0.6j) + (0.1 + 0.1j)
    z0 = 120 + 0.6j + (0.8 + 3.2j) + (0.8 + 3.2j) + (0.7 + 0.3j)
    end = levels.at("Ujung; timur")
    assert (end["3ph_ka"], end["slg_ka"]) == pytest.approx((PHASE_KV / abs(z1), 3 * PHASE_KV / abs(2 * z1 + z0)))
    pair_ohm = 400 / 0.5 * (0.01 + 1j * (0.04**2 - 0.01**2) ** 0.5)
    assert levels.at("LV")["3ph_ka"] == pytest.approx(50 * PHASE_KV / abs(z1 + pair_ohm))
    assert levels.at("Spare")["3ph_ka"] is None
    assert [(load.mw, load.mvar) for load in study.loads] == [(1, 0.75), (0.12, 0.04)]
    assert (study.lines[0].ampacity_a, study.lines[0].damage_k, study.lines[1].ampacity_a) == (850, 85, 358)
    assert [unit.vector_group for unit in study.transformers] == ["Dyn1", "Dyn5"]
    assert not said(imported, "to-mend")


def as_json(text):
    tables = {}
    for block in text.split("$$")[1:]:
        head, *rows = (line.strip() for line in block.splitlines() if line.strip() and line[0] != "*")
        name, *fields = re.sub(r"\(.*?\)", "", head).replace(";ID;", ";FID;").split(";")
        values = [[cell.strip('"') or None for cell in re.findall(r'("[^"]*"|[^;]*);', row + ";")] for row in rows]
        tables[name] = {"Attributes": fields, "Values": values}
    return json.dumps(tables)


def test_other_spellings_give_the_same_study(tmp_path):
    study = read_dgs(DGS).study
    assert read_dgs(re.sub(r"(?<=\d)\.(?=\d)", ",", DGS).replace("\n", "\r\n")).study == study
    keyed = DGS.replace("$$TypLne;ID(a:40);loc_name", "$$TypLne;ID(a:40);for_name").replace(";52;", ";##AAAC 150;")
    assert read_dgs(keyed).study.lines[0].x0_ohm_km == study.lines[0].x0_ohm_km
    for encoding in ("utf-8", "utf-16"):
        (tmp_path / "export.json").write_text(as_json(DGS), encoding=encoding)
        assert import_file(tmp_path / "export.json").study.elements == study.elements


def test_what_the_export_definition_leaves_out_is_said_and_marked():
    imported = read_dgs(DGS.replace("re0tr_l", "sernum").replace("nlnum", "constr"))
    assert "lv_neutral_r_ohm" in imported.study.transformers[0].assumed
    assert "neutral resistor" in said(imported, "assumed") and "ElmLne.nlnum" in said(imported, "assumed")


def test_taps_and_an_unconnected_star_point():
    unit = read_dgs(DGS.replace("50;1;9;0;0;0;40", "50;1;7;0;0;1;40")).study.transformers[0]
    assert (unit.vector_group, unit.tap_side, unit.tap_position, unit.tap_step_percent) == ("Dy1", "hv", -2, 1.25)


def test_machines_feed_a_fault_by_their_nameplates():
    text = with_tables(
        ("TypSym;ID;sgn;ugn;cosn;xdsss;x2sy;x0sy;nslty", "g;5;20;0.8;0.2;0.25;0.1;2"),
        ("ElmSym;ID;loc_name;typ_id;ngnum;pgini;qgini;av_mode;q_max;cgnd;Re;Xe", "G;G;g;2;3;1;constv;0.5;0;80;0"),
        ("TypAsmo;ID;pgn;ugn;cosn;effic;aiazn", "m;720;20;0.8;90;6"),
        ("ElmAsm;ID;loc_name;typ_id;i_mot;pgini", "M;M;m;1;0.4"),
        ("ElmPvsys;ID;loc_name;sgn;pgini;qgini", "PV;PV;500;400;0"),
        ("ElmShnt;ID;loc_name;shtype;ushnm;qcapn;ncapa", "C;C;2;22;1.2;3"),
        cubicles=[(14, 0, name) for name in ("G", "M", "PV", "C")],
    )
    made = read_dgs(text).study.elements
    generator = made["G"]
    assert (generator.mva, generator.mw, generator.max_mvar, generator.neutral_r_ohm) == (10, 6, 5, 40)
    assert (generator.x1_pu, generator.x2_pu, generator.x0_pu, generator.control) == (0.2, 0.25, 0.1, "voltage")
    assert (made["M"].mva, made["M"].load_percent, made["M"].locked_rotor_pu) == pytest.approx((1, 50, 6))
    assert (made["PV"].mva, made["PV"].mw, made["C"].mvar, made["C"].kv) == (0.5, 0.4, 3.6, 22)


def test_a_three_winding_unit_takes_its_pairs_round_the_windings():
    fields = [f"{stem}_{end}" for stem in ("strn3", "utrn3", "uktr3", "tr3cn", "nt3ag") for end in "hml"]
    text = with_tables(
        ("ElmTerm;ID;loc_name;uknom", "m;M;70", "t;Tertiary;10"),
        ("TypTr3;ID;" + ";".join(fields), "p;100;100;25;150;70;10;12;5;9;YN;YN;D;0;0;1"),
        ("ElmTr3;ID;loc_name;typ_id", "u;IBT;p"),
        cubicles=[(10, 0, "u"), ("m", 1, "u"), ("t", 2, "u")],
    )
    study = read_dgs(text).study
    levels = fault_levels(study)
    assert study.elements["IBT"].vector_group == "YNyn0d1"
    assert [levels.at(bus)["mva"] for bus in ("M", "Tertiary")] == pytest.approx(
        [1 / (1 / 4000 + 0.12 / 100), 1 / (1 / 4000 + 0.09 / 25)]
    )


def test_lines_on_one_tower_are_coupled():
    matrices = [f"{name}:{cell}" for name in ("X_c1", "X_c0") for cell in ("0:0", "1:1", "0:1")]
    text = with_tables(
        ("ElmLne;ID;loc_name;dline", "a;A;10", "b;B;10"),
        ("TypTow;ID;" + ";".join(matrices), "t;0.4;0.4;0;1.2;1.2;0.6"),
        ("ElmTow;ID;pGeo:0;plines:SIZEROW;plines:0;plines:1", "w;t;2;a;b"),
        cubicles=[(11, 0, "a"), (14, 1, "a"), (14, 0, "b"), (11, 1, "b")],
    )
    level = fault_levels(read_dgs(text).study).at("Spare")
    assert (level["x1_ohm"], level["x0_ohm"]) == pytest.approx((0.9 + 2, 0.6 + (12 + 6) / 2))


def test_what_could_change_a_result_unseen_is_still_to_mend():
    text = with_tables(("ElmVac;ID;loc_name", "v;Source"), cubicles=[(12, 0, "v"), (12, 0, "gone")])
    assert "(Source)" in said(read_dgs(text), "to-mend") and "Export its class" in said(read_dgs(text), "to-mend")
    assert "fewer than three" in said(read_dgs(DGS.replace("Ithr", "nlnph").replace("12.75", "1")), "to-mend")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (DGS.replace("23;Express;2;52", "23;Express;2;99"), "Line 31: “Express” has no type"),
        (DGS.replace("0.425;0.2", "0.425;x"), "rline is “x”"),
        (DGS.replace("52;4;2;0", "52;4"), "Line 31: It has 5 columns"),
        (DGS.replace("  25;Tie", "  24;Tie"), "used twice"),
        (DGS.replace("Cub;12;1;23", "Cub;12;0;23"), "same end"),
        (DGS.replace("Cub;12;1;23", "Cub;99;1;23"), "terminal of this cubicle"),
        (DGS.replace("$$TypLne", "$$TypGeo"), "geometry"),
        (DGS[: DGS.index("$$StaCubic")], "StaCubic"),
        ('{"ElmTerm": {"Attributes": ["FID"], "Values": [[1, 2]]}}', "damaged"),
        ("hello", "not a DGS"),
    ],
    ids=range(10),
)
def test_a_broken_export_names_its_fault(text, words):
    assert words in refusal(read_dgs, text)
