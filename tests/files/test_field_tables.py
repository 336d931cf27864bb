"""Line tables as they come from the field. Levels are by hand, behind the assumed source of j0.9238 ohm."""

import zipfile

import openpyxl
import pytest

from faultdesk.cli import main
from faultdesk.files.convert import import_file
from faultdesk.files.study_file import load
from faultdesk.files.tables.decoding import decode_text
from faultdesk.files.tables.merged_cells import ods_blocks
from faultdesk.files.tables.sheets import sheet_from_text
from faultdesk.files.tables.table import Choices
from faultdesk.solver.levels import fault_levels
from tests.files.support import DATA, refusal, said
from tests.files.test_section_lists import read, read_file

HEAD = "From,To,Length (km),Conductor"


def ohms(line):
    return complex(line.r1_ohm_km, line.x1_ohm_km) * line.length_km


@pytest.mark.parametrize(
    ("name", "bus", "ka"),
    [
        ("t1_total_ohms.csv", "3", 5.006),
        ("t2_unit_column.csv", "B", 6.386),
        ("t3_headings.csv", "Selatan", 3.231),
        ("t4_circuits.csv", "GH", 4.456),
        ("t5_merged.xlsx", "T3", 3.628),
    ],
)
def test_each_kind_gives_its_fault_level(name, bus, ka):
    imported = import_file(DATA / name)
    place = [each.id for each in imported.study.buses].index(bus)
    assert fault_levels(imported.study).columns["3ph_ka"][place] == pytest.approx(ka, abs=5e-4)
    assert not said(imported, "to-mend")


@pytest.mark.parametrize(
    "text",
    [
        "Branch No.,Sending End,Receiving End,Resistance (Ω),Reactance (Ω)\n1,1,2,0.6,0.8",
        "Bus Kirim;Bus Terima;Resistansi (Ohm);Reaktansi (Ohm)\n1;2;0,6;0,8",
        "20 kV circuits,,Impedance in ohms,\nFrom,To,R,X\n1,2,0.6,0.8",
        "fbus,tbus,r_ohm,x_ohm\n1,2,0.6,0.8",
        "From,To,R (ohm),X (ohm)\n1.0,2.0,0.6,0.8",
        "From,To,R (ohm),X\n1,2,0.6,0.8",
        "From,To,R,X\n,,(ohms),(ohms)\n1,2,0.6,0.8\nTotal,,0.6,0.8",
        "From,To,R,X\n1,2,0.6 ohm,800 mΩ",
        "From,To,Length (m),R total (ohm),X total (ohm)\n1,2,2500,0.6,0.8",
        "From,To,Length (km),R (ohm),X (ohm)\n1,2,0,0.6,0.8",
        "From,To,Length (km),R (ohm),X (ohm),Conductor\n1,2,,0.6,0.8,AAAC 70",
        "bus0,bus1,length_km,r_ohm_per_km,x_ohm_per_km\n1,2,2,0.3,0.4",
        "Node A,Node B,Length (ft.),R (ohm/mile),X (ohm/mile)\n1,2,10560,0.3,0.4",
        "GI Asal,GI Tujuan,Panjang (km),R urutan positif (ohm/km),X urutan positif (ohm/km)\n1,2,2,0.3,0.4",
        "From,To,Length (km),R1,X1\n1,2,2,0.3,0.4",
    ],
)
def test_impedances_in_every_form(text):
    (line,) = read(text).study.lines
    assert (line.terminals, ohms(line)) == (("1", "2"), pytest.approx(0.6 + 0.8j))
    assert line.r0_ohm_km == pytest.approx(3 * line.r1_ohm_km)


@pytest.mark.parametrize(
    "text",
    [
        "From,To,R,X\n1,2,0.3,0.4",
        "From,To,Length (km),R,X\n1,2,2,0.3,0.4",
        "From,To,Length (km),R1,X1\n1,2,1,0.3,0.4\n2,3,2,0.6,0.8",
        "From,To,Length (km),R1,X1\n1,2,20,0.003,0.014",
        "From,To,Length (mi),R1,X1\n1,2,2,0.3,0.4",
        "Values in p.u.\n\nFrom,To,Length (km),R1,X1\n1,2,2,0.3,0.4",
    ],
)
def test_impedances_without_a_unit_are_a_question(text):
    assert "per km, in ohms for the whole section, or in per unit" in refusal(read, text)


def test_per_unit_needs_its_bases_and_ohms_that_ignore_length_are_doubted():
    text = "From,To,R (p.u.),X (%)\n1,2,0.15,20"
    assert "base power" in refusal(read, text)
    assert "base power" in refusal(lambda: read(text, base_mva=100))
    assert ohms(read(text, base_mva=100, kv=20).study.lines[0]) == pytest.approx(0.6 + 0.8j)
    assert "per km?" in said(read("From,To,km,R (ohm),X (ohm)\n1,2,1,0.2,0.3\n2,3,5,0.2,0.3"), "to-mend")
    assert "Row 1: No column was found for: Length" in refusal(read, "From,To,R (ohm/km),X (ohm/km)\n1,2,0.2,0.3")


def test_a_missing_resistance_is_named():
    assert "C2: Give both R and X" in refusal(read, "From,To,R (ohm),X (ohm)\n1,2,,0.3")


def test_loads_keep_their_reactive_power():
    (load_,) = read("From,To,R (ohm),X (ohm),PL (kW),QL (kVAr)\n1,2,0.0922,0.047,100,60").study.loads
    assert (load_.bus, load_.mw, load_.mvar, load_.assumed) == ("2", 0.1, 0.06, ())


def test_a_unit_column_counts_row_by_row_unless_it_names_offices():
    text = "Dari,Ke,Panjang,Satuan,Penghantar\nA,B,500,m,AAAC 70\nB,C,2,kms,AAAC 70\nC,D,1,mile,AAAC 70\n"
    assert [line.length_km for line in read(text).study.lines] == [0.5, 2, 1.609344]
    assert "gawang" in refusal(read, text.replace("mile", "gawang"))
    assert "“yd” is not a unit" in refusal(read, "From,To,Length,Units,Conductor\nA,B,3000,yd,AAAC 70")
    assert "Choose the unit" in refusal(read, text.replace("mile", ""))
    assert "D2" in refusal(read, text.replace("Panjang", "Panjang (km)"))
    assert read(f"{HEAD},Unit\nA,B,2,AAAC 70,ULP Sedayu").study.lines[0].length_km == 2
    assert "Choose the unit" in refusal(read, "Lengths in feet\n\nFrom,To,Length,Conductor\nA,B,3000,AAAC 70")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("No. of circuits", "2"), ("parallel", "2.0"), ("Jml Sirkuit", "2 sirkit"), ("Circuits", "Double")],
)
def test_parallel_circuits_are_lines_of_their_own(heading, cell):
    lines = read(f"{HEAD},{heading}\nA,B,10,AAAC 240,{cell}\nB,C,1,AAAC 70,").study.lines
    assert [(line.id, line.length_km) for line in lines] == [("A-B #1", 10), ("A-B #2", 10), ("B-C", 1)]


def test_doubtful_circuits():
    for cell in ("0", "1.5", "many", "99"):
        assert "E2" in refusal(read, f"{HEAD},Circuits\nA,B,10,AAAC 240,{cell}")
    assert "kms" in said(read("Dari,Ke,Panjang (kms),Penghantar,Jumlah sirkit\nA,B,9,AAAC 70,2"), "to-mend")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Ckt", "2"),
        ("Faktor", "1.05"),
        ("No. of wires", "2"),
        ("Energised", "No"),
        ("Phases", "A"),
        ("Tap", "0.95"),
        ("Z1", "0.2+j0.3"),
        ("Keterangan", "LBS posisi buka"),
        ("Remark", "N/O"),
        ("Ukur", "ft"),
        ("Panjang SKTM (km)", "3"),
    ],
)
def test_a_column_that_could_matter_is_a_question(heading, cell):
    text = f"{HEAD},{heading}\nA,B,1,AAAC 70,{cell}"
    assert f"Column E “{heading}” is not understood" in refusal(read, text)
    assert heading in said(read(text, Choices(ignored={4})), "left-out")


def test_clerical_columns_are_only_listed():
    imported = read(f"No,{HEAD},Tahun,Jumlah Pelanggan,Ket,B\n1,A,B,1,AAAC 70,1998,250,baik,0")
    assert said(imported, "left-out").count("is not used") == 5


def test_states_in_either_sense():
    for heading, cells in (("Status", ("Normally Open", "NC")), ("Normally open", ("Yes", "No"))):
        lines = read(f"{HEAD},{heading}\nA,B,1,AAAC 70,{cells[0]}\nA,C,1,AAAC 70,{cells[1]}").study.lines
        assert [line.in_service for line in lines] == [False, True]


@pytest.mark.parametrize(
    ("text", "hint", "answer", "lines"),
    [
        (f"{HEAD},Ckt\nA,B,1,AAAC 70,2", "--ignore-column E", ["--ignore-column=E"], 1),
        (f"{HEAD},Ckt\nA,B,1,AAAC 70,2", "--column KEY=E", ["--column=circuits=E"], 2),
        ("From,To,R,X\n1,2,0.3,0.4", "--impedance-unit ohm,", ["--impedance-unit=ohm"], 1),
        ("From,To,R pu,X pu\n1,2,0.3,0.4", "--base-mva", ["--base-mva=10", "--kv=11"], 1),
        (f"{HEAD},Status\nA,B,1,AAAC 70,\nA,C,1,AAAC 70,Rencana", "--open TEXT", ["--open=rencana"], 1),
        (f"{HEAD}\nA,B,1,Lama", "--conductor", ["--conductor=Lama=AAAC 70"], 1),
        (
            "Data aset\n\nP,Q,Length (km),Conductor\nA,B,1,AAAC 70",
            "--header-row 3 --column from=LETTER --column to=LETTER",
            ["--header-row=3", "--column=from=A", "--column=to=B"],
            1,
        ),
        (
            "Data aset\n\nWhence,Whither,Far,Metal\nA,B,1,AAAC 70",
            "--header-row 3 ",
            ["--header-row=3", "--column=from=A", "--column=to=B", "--column=length=C", "--column=conductor=D"],
            1,
        ),
    ],
)
def test_the_command_names_the_option_that_answers(tmp_path, capsys, text, hint, answer, lines):
    (tmp_path / "a.csv").write_text(text)
    command = ["convert", str(tmp_path / "a.csv"), str(tmp_path / "a.fdesk")]
    assert main(command) == 2
    assert hint in capsys.readouterr().err
    assert main([*command, *answer]) == 0
    assert sum(line.in_service for line in load(tmp_path / "a.fdesk").lines) == lines


def merged_book(tmp_path, rows, *blocks):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row.split(","))
    for block in blocks:
        book.active.merge_cells(block)
    book.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx"


def test_a_merged_name_or_state_counts_on_each_row_but_a_merged_length_is_refused(tmp_path):
    rows = [f"{HEAD},Status", "A,B,1,AAAC 70,Open", ",C,2,AAAC 70,", "A,D,3,AAAC 70,"]
    lines = read_file(merged_book(tmp_path, rows, "A2:A3", "E2:E3")).study.lines
    assert [(line.id, line.in_service) for line in lines] == [("A-B", False), ("A-C", False), ("A-D", True)]
    assert "C3: One merged cell" in refusal(read_file, merged_book(tmp_path, rows, "A2:A3", "C2:C3"))


def test_merged_headings_and_rows_of_double_height(tmp_path):
    rows = ["Gardu,,Panjang (km),Impedansi (ohm),", "Dari,Ke,,R,X", "A,B,2,0.6,0.8", ",,,,"]
    tall = [f"{letter}3:{letter}4" for letter in "ABCDE"]
    (line,) = read_file(merged_book(tmp_path, rows, "A1:B1", "C1:C2", "D1:E1", *tall)).study.lines
    assert (line.length_km, ohms(line)) == (2, pytest.approx(0.6 + 0.8j))
    rows = [HEAD, "A,B,1,AAAC 70", ",,2,AAAC 150"]
    assert "series or parallel" in refusal(read_file, merged_book(tmp_path, rows, "A2:A3", "B2:B3"))


def test_merged_cells_of_an_ods_sheet(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table table:name="S"><table:table-row table:number-rows-repeated="2"/><table:table-row>'
            '<table:table-cell table:number-columns-repeated="3"/><table:table-cell table:number-rows-spanned="3"/>'
            "</table:table-row></table:table>",
        )
    assert ods_blocks((tmp_path / "a.ods").read_bytes()) == {"S": [((2, 3), (4, 3))]}


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("gbk", ["出线一", "电流", "A相电流", "母线电压", "主变", "北郊变电站", "保护", "进线"]),
        ("cp949", ["전류", "변전소", "서울 배전선로", "모선 전압", "뚝섬 볕뜰 곶벌 꽃밭 샛길"]),
        ("cp1251", ["Ток фазы", "Подстанция Северная"]),
        ("cp932", ["東京変電所のフィーダー"]),
        ("cp1252", ["Subestação", "Größe"]),
    ],
)
def test_short_names_keep_their_script(page, names):
    for name in names:
        text = f"Station,Relay,1999\n1,{name} Ia,A\n2,{name} Ib,B\n"
        assert decode_text(text.encode(page))[0] == text


def test_a_huge_list_is_refused_before_it_is_parsed(monkeypatch):
    monkeypatch.setattr("faultdesk.files.tables.sheets._reader", None)
    assert "more than 250000 rows" in refusal(sheet_from_text, HEAD + "\nA,B,1,AAAC 70" * 300_000)
