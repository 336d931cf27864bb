"""`faultdesk locate --record`, and the coordinates of what it finds."""

from pathlib import Path

import numpy as np
import pytest

from faultdesk.cli import main
from faultdesk.files.study_file import load, save
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.report.compose import compose
from faultdesk.report.context import ReportRequest
from faultdesk.solver.solve import Solver
from faultdesk.studies.location.locate import locate
from faultdesk.studies.location.reading import Reading
from tests.solver.support import PHASE_VOLTS
from tests.studies.feeders import branched_feeder, write_record
from tests.studies.records import EXAMPLE, LOAD, OFF, fault, located, measured, simple, waves, write

RECORDS = Path(__file__).parents[1] / "files" / "samples" / "records"
LINE_TO_LINE = ("ll", "bc", 2000, [9.64], (0.1, 0.2))


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("c1_slow_tail", LINE_TO_LINE),
        ("c2_early_blip", ("slg", "b", 900, [13.85, 13.89], (0.5, 0.6))),
        ("c4_unit_words", LINE_TO_LINE),
        ("c5_phase_field", LINE_TO_LINE),
        ("c6_second_bay", LINE_TO_LINE),
        ("c7_header_strict", LINE_TO_LINE),
        ("c8_code_page", LINE_TO_LINE),
        ("c9_padded_missing", ("slg", "b", 850, [14.96, 15.04], (0.1, 0.2))),
    ],
)
def test_records_as_they_come_from_the_field(capsys, name, right):
    kind, phases, amps, distances_km, (start_s, end_s) = right
    found = located(capsys, RECORDS / f"{name}.cfg")
    reading = found["reading"]
    assert (reading["type"], reading["phases"], reading["amps"]) == (kind, phases, pytest.approx(amps, abs=0.5))
    assert start_s <= reading["window_s"][0] < reading["window_s"][1] <= end_s
    assert [c["distance_km"] for c in found["candidates"]] == pytest.approx(distances_km, abs=0.006)
    assert not any("spike" in note for note in found["notes"])


def test_a_record_without_a_fault_says_so(capsys):
    found = located(capsys, RECORDS / "c3_no_fault.cfg")
    assert (found["reading"], found["candidates"]) == (None, []) and "No fault shows" in found["notes"][0]
    assert main(["locate", str(EXAMPLE), "--relay", "Incomer", "--record", str(RECORDS / "c3_no_fault.cfg")]) == 0
    assert "No fault shows" in capsys.readouterr().out


def test_the_bay_channels_and_code_page_can_be_chosen(capsys):
    two_bays, chinese = RECORDS / "c6_second_bay.cfg", RECORDS / "c8_code_page.cfg"
    assert located(capsys, two_bays)["record"]["bay"] == "Feeder2"
    assert located(capsys, two_bays, "--bay", "feeder1")["reading"] is None
    assert located(capsys, two_bays, "--currents", "5,Feeder2 Ic,4")["reading"]["phases"] == "ab"
    assert located(capsys, chinese)["record"]["currents"] == ["出线一 Ia", "出线一 Ib", "出线一 Ic"]
    assert located(capsys, chinese, "--encoding", "cp1252")["record"]["currents"][0] == "³öÏßÒ» Ia"


def test_a_stage_a_window_and_a_ratio_can_be_chosen(capsys, tmp_path):
    first = fault("slg", "a", 900)
    values = waves(np.arange(400) / 1000, [(0, LOAD), (0.1, first), (0.2, fault("llg", "ab", 2000)), (0.3, OFF)])
    path = write(tmp_path, values / 80, tail="0,0,S", step=0.001)
    assert "gives no ratio" in " ".join(located(capsys, path)["notes"])
    for options in (["--stage", "1"], ["--window-ms", "130", "170"]):
        reading = located(capsys, path, "--ct-ratio", "80", *options)["reading"]
        assert (reading["type"], reading["amps"]) == ("slg", pytest.approx(abs(first[0]), rel=0.002))
    assert "No fault was found in this window" in str(located(capsys, path, "--window-ms", "20", "40")["notes"])


def test_channels_in_an_unknown_unit_or_with_two_cts_can_be_picked(capsys, tmp_path):
    path = write(tmp_path, simple("ll", "bc", 2000)[[0, 2]], ["X", "Y"], ["?", "?"])
    found = located(capsys, path, "--currents", "X,-,Y")
    assert (found["reading"]["type"], found["reading"]["phases"]) == ("ll", "bc")
    assert "taken as amperes" in str(found["notes"]) and "other two" in str(found["notes"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--bay", "Feeder9"], "1 “Feeder1”; 2 “Feeder2”"),
        (["--currents", "1,1,2"], "three different channels"),
        (["--stage", "2"], "no such stage"),
        (["--window-ms", "150", "155"], "less than one cycle"),
        (["--window-ms", "900", "20"], "less than one cycle"),
        (["--ct-ratio", "0"], "above zero"),
        (["--encoding", "klingon"], "klingon"),
        (["--amps", "100"], "either"),
        (["--relay", "Nobody"], "no such device"),
    ],
)
def test_bad_options_are_refused(capsys, options, cause):
    record = str(RECORDS / "c6_second_bay.cfg")
    assert main(["locate", str(EXAMPLE), "--relay", "Incomer", "--record", record, *options]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("relay", ["Incomer", "Feeder"])
def test_voltages_give_the_place_whichever_way_the_relay_faces_its_branch(capsys, tmp_path, relay):
    case = Case(id="c", loads=True, faults=(Fault(type="slg", phases="a", line="Main 2", percent=30, r_ohm=4),))
    result = Solver(load(EXAMPLE)).solve(case)
    path = write_record(tmp_path, result.amps("Main 1", "20 kV"), result.bus_kv("20 kV"))
    (place,) = located(capsys, path, relay=relay)["candidates"]
    assert place["distance_km"] == pytest.approx(7.4, abs=0.02)


def mapped_feeder():
    """The trunk runs 0.01° east along the equator and then as far north."""
    study = branched_feeder()
    trunk = ((100.0, 0.0), (100.01, 0.0), (100.01, 0.01))
    north = ((100.01, 0.01), (100.01, 0.05))
    return put(study, *(study.elements[k].changed(route_lon_lat=v) for k, v in (("Trunk", trunk), ("North", north))))


def test_places_have_coordinates_and_a_straight_line_is_named(capsys, tmp_path):
    save(mapped_feeder(), tmp_path / "map.fdesk")
    path = write(tmp_path, waves(np.arange(300) / 1000, [(0, OFF), (0.1, fault("3ph", "", PHASE_VOLTS / 1.25, OFF))]))
    found = located(capsys, path, study=tmp_path / "map.fdesk", relay="R")
    (place,) = found["candidates"]
    assert (place["latitude"], place["longitude"]) == pytest.approx((0, 100.005), abs=5e-5)
    assert not place["on_straight_line"] and found["notes"] == []
    on_spurs = locate(mapped_feeder(), Reading("R", "3ph", PHASE_VOLTS / 2.5))
    assert {c.line: c.on_map and str(c.on_map.coordinates) for c in on_spurs.candidates} == {
        "North": "0.02000, 100.01000",
        "East": None,
        "West": None,
    }
    assert "“North”" in on_spurs.notes[0] and "straight line" in on_spurs.notes[0]


def test_the_report_names_the_record_its_warnings_and_the_coordinates(tmp_path):
    values = waves(np.arange(300) / 1000, [(0, OFF), (0.1, fault("3ph", "", PHASE_VOLTS / 2.5, OFF))])
    values[0, 20] = np.nan
    found = locate(mapped_feeder(), measured(write(tmp_path, values)).fault.reading("R", 0))
    text = repr(compose(mapped_feeder(), ReportRequest(sections=("location",), supplied=(found,))).chapters)
    assert all(words in text for words in ("record.cfg", "IA, IB, IC", "1 missing sample", "0.02000, 100.01000"))
