"""A conductor's name and its values agree, however either is entered."""

import zipfile

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from faultdesk import save
from faultdesk.cli import main
from faultdesk.files.study_file import dumps, loads
from faultdesk.gui.forms.element_edits import edit_elements
from faultdesk.model.editing.edits import put
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.study import Study
from tests.gui.canvas.hand import ReadingHand
from tests.gui.harness import settle, show
from tests.gui.window.helpers import feeder, properties_of, type_into

AAAC_70 = (0.4608, 0.3572, 0.6088, 1.6444, 255, 70)
AAAC_150 = (0.2162, 0.3305, 0.3642, 1.6177, 425, 150)


def values(line):
    return line.r1_ohm_km, line.x1_ohm_km, line.r0_ohm_km, line.x0_ohm_km, line.ampacity_a, line.area_mm2


@pytest.fixture
def hand(window):
    hand = ReadingHand(window.bench.canvas)
    hand.place("L", (0, 0), (0, 200))
    settle(window)
    return hand


def paste(window, text, row=None, column="conductor", kind=Line):
    panel = window.bench.show_dock("tables")
    panel.show_kind(kind)
    settle(window)
    table = panel.table
    table.setFocus()
    table.clearSelection()
    if row is not None:
        table.setCurrentIndex(table.grid.index(row, [spec.name for spec in table.grid.specs].index(column)))
    QGuiApplication.clipboard().setText(text)
    QTest.keyClick(table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    settle(window)


def test_a_drawn_line_is_a_whole_entry_and_a_typed_name_brings_its_values(hand):
    line = hand["L1"]
    assert (line.conductor, values(line), line.damage_k) == ("AAAC 150", AAAC_150, 85)
    hand.fill((0, 100), conductor="a3c-70")
    assert (values(hand["L1"]), hand.texts("L1")) == (AAAC_70, ["L1", "AAAC 70", "1 km"])
    hand.fill((0, 100), r1_ohm_km=0.3)
    assert (hand["L1"].conductor, hand["L1"].r1_ohm_km) == ("AAAC 70 (modified)", 0.3)


@pytest.mark.parametrize("kv", [0.4, 20, 150])
def test_a_new_line_has_a_damage_curve_at_every_level(kv):
    line = new_element(Study(buses=(Bus(id="A", kv=kv),)), Line, "A")
    assert all((line.conductor, line.area_mm2, line.damage_k, line.ampacity_a, line.x0_ohm_km))


def test_an_unknown_name_does_not_pass_for_the_old_values(hand):
    hand.fill((0, 100), conductor="AAAC 75")
    assert "AAAC 75 (values assumed)" in hand.texts("L1")
    hand.fill((0, 100), r1_ohm_km=0.43)
    assert "AAAC 75" in hand.texts("L1")


@pytest.mark.parametrize(
    "text", ["AAAC 70", "id\tconductor\tr1_ohm_km\nL1\tAAAC 70\t0.2162", "id\tconductor\tr1_ohm_km\nL1\tAAAC 70\t"]
)
def test_a_pasted_name_brings_its_values(window, hand, text):
    paste(window, text, row=0)
    assert (hand["L1"].conductor, values(hand["L1"])) == ("AAAC 70", AAAC_70)


def test_pasted_lines_make_their_buses_at_the_voltage_that_they_join(window):
    show(window, put(feeder(), Bus(id="HV", kv=150)))
    heading = "From bus\tTo bus\tLength\tConductor\tR1\n"
    paste(window, heading + "P1\tP2\t2\tAAAC 70\t\nb\tp1\t3\tAAAC 70\t0.5")
    study = window.document.study
    assert [(bus.id, bus.kv) for bus in study.buses[3:]] == [("P1", 20), ("P2", 20)]
    assert [(line.terminals, line.conductor, line.r1_ohm_km) for line in study.lines[1:]] == [
        (("P1", "P2"), "AAAC 70", 0.4608),
        (("B", "P1"), "AAAC 70 (modified)", 0.5),
    ]
    paste(window, heading + "P2\tP3\t2\tAAAC 75\t")
    assert window.document.study is study
    assert "not in the catalogue" in window.bench.banner.text()


def test_a_saved_contradiction_opens_unchanged_and_says_so(window):
    study = feeder()
    show(window, loads(dumps(put(study, study.lines[0].changed(conductor="AAAC 70")))))
    hand = ReadingHand(window.bench.canvas)
    assert hand["L"].x1_ohm_km == 0.4
    assert "AAAC 70 (values differ)" in hand.texts("L")
    assert any("0.4608" in problem.message for problem in window.bench.problems.problems)
    QTest.keyClick(properties_of(window, "L").form.editor("conductor"), Qt.Key.Key_Return)
    assert values(hand["L"]) == AAAC_70


def test_a_load_is_taken_in_kva_or_amperes_with_a_power_factor(window):
    show(window, feeder(loads=[{"id": "Town", "bus": "B", "mw": 1}]))
    form = properties_of(window, "Town").form
    for field, text, mw, mvar in (
        ("kva", "500", 0.5, 0),
        ("power_factor", "0.8", 0.4, 0.3),
        ("amps", "100", 2.77128, 2.07846),
        ("power_factor", "-0.6", 2.07846, -2.77128),
        ("power_factor", "85", 2.07846, -2.77128),
    ):
        type_into(window, form.editor(field), text)
        load = window.document.study.loads[0]
        assert (load.mw, load.mvar) == pytest.approx((mw, mvar), abs=1e-5)
    assert form.rows["power_factor"].is_refused


def test_loads_are_pasted_in_kva_or_amperes(window):
    show(window, feeder())
    paste(window, "Bus\tkVA\tCurrent\tPower factor\nB\t500\t\t0.8\nB\t\t100\t1\nA\t200\t\t", kind=Load)
    loads = window.document.study.loads
    powers = [complex(load.mw, load.mvar) for load in loads]
    assert powers == pytest.approx([0.4 + 0.3j, 3.4641, 0.17 + 0.10536j], abs=1e-4)
    assert [load.assumed for load in loads] == [(), (), ("mvar",)]
    paste(window, "Bus\tkVA\tCurrent\nB\t500\t10", kind=Load)
    assert window.document.study.loads is loads


def test_a_report_names_a_line_that_contradicts_its_conductor(tmp_path):
    study = feeder(cases=[])
    save(put(study, study.lines[0].changed(conductor="AAAC 70")), tmp_path / "study.fdesk")
    assert main(["report", str(tmp_path / "study.fdesk"), "-o", str(tmp_path / "report.docx")]) == 0
    with zipfile.ZipFile(tmp_path / "report.docx") as report:
        assert b"their own values are used: L." in report.read("word/document.xml")


@pytest.mark.parametrize(
    ("phases", "earthed", "mw"),
    [("a", True, 0.11547), ("bc", False, 0.2), ("bc", True, 0.23094), ("abc", True, 0.34641)],
)
def test_amperes_follow_the_phases_of_a_load(window, phases, earthed, mw):
    show(window, feeder(cases=[], loads=[{"id": "Town", "bus": "B", "mw": 1, "phases": phases, "earthed": earthed}]))
    type_into(window, properties_of(window, "Town").form.editor("amps"), "10")
    assert window.document.study.loads[0].mw == pytest.approx(mw, abs=1e-5)


def test_a_construction_and_a_catalogue_name_replace_each_other():
    study = put(feeder(), new_element(Study(), Line, "A", "B", id="New"))
    built = edit_elements(study, {"New": {"construction": "Pole 1"}})
    assert built.elements["New"].conductor == ""
    line = edit_elements(built, {"New": {"conductor": "AAAC 70"}}).elements["New"]
    assert (line.construction, values(line)) == ("", AAAC_70)
