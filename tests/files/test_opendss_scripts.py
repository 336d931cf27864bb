"""Redirects, bad scripts, protective devices, and reading our own export back."""

import random
import re

import numpy as np
import pytest

from faultdesk.files.convert import export_file, import_file
from faultdesk.files.opendss.reading import script_files
from faultdesk.files.opendss.reading.reader import read_opendss
from faultdesk.files.opendss.writer import opendss_script
from faultdesk.files.study_file import load
from faultdesk.model.cases import Case, Fault
from faultdesk.model.problems import StudyError
from faultdesk.solver.solve import Solver
from tests.files.support import DATA, REFERENCE
from tests.files.test_opendss_reading import MAIN, WIRES, written
from tests.solver.random_networks import random_faults, random_study


def refusal_of(path):
    with pytest.raises(StudyError) as refusal:
        read_opendss(path)
    return str(refusal.value)


def test_redirects_follow_windows_names_from_the_folder_of_each_file(tmp_path):
    (tmp_path / "Parts").mkdir()
    (tmp_path / "Parts" / "First.DSS").write_text("Redirect second\n", encoding="utf-16")
    (tmp_path / "Parts" / "SECOND.dss").write_text("New Line.x a b m 1\r\n")
    (tmp_path / "last one.txt").write_text("New Line.y b c m 1\n")
    text = MAIN + 'redir parts\\first.dss\nRedirect "C:\\Users\\me\\Feeder\\Last One.txt"\n'
    assert [line.id for line in read_opendss(written(tmp_path, text)).study.lines] == ["main", "x", "y"]


@pytest.mark.parametrize("command", ["Redirect", "Compile", "BusCoords", "cd", "Set datapath="])
@pytest.mark.parametrize("name", [r"\\server.invalid\x.dss", "//server.invalid/x.dss", "https://server.invalid/x.dss"])
def test_only_local_files_are_followed(tmp_path, command, name):
    assert "not a local file" in refusal_of(written(tmp_path, f'{MAIN}{command} "{name}"'))


def test_redirects_are_bounded(tmp_path, monkeypatch):
    assert "circle" in refusal_of(written(tmp_path, MAIN + "Redirect master.dss"))
    for k in range(30):
        (tmp_path / f"{k}.dss").write_text(f"Redirect {k + 1}\n" * 2)
    assert "20 deep" in refusal_of(written(tmp_path, MAIN + "Redirect 0"))
    (tmp_path / "12.dss").write_text("")
    monkeypatch.setattr(script_files, "MOST_FILES", 50)
    assert "limit of 50 files" in refusal_of(written(tmp_path, MAIN + "Redirect 0"))


def test_commands_are_listed_and_never_run(tmp_path):
    path = written(tmp_path, f"{MAIN}DOScmd touch {tmp_path}/ran\nExport voltages {tmp_path}/out.csv\nSave circuit")
    assert ("doscmd", "export", "save") in [note.elements for note in read_opendss(path).notes]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("New Line.x a b length=2km", "“2km” is not a number"),
        ("New Line.x a b length=(1 0 /)", "not a number"),
        ("New Line.x a b linecode=none", "“linecode.none” is not defined"),
        ("New Line.x a b rmatrix=[1|0 1]", "too small for 3 phases"),
        ("New Line.x a b phases=100000", "“100000” is not a value"),
        ("New Load.x bus1=a pf=0", "zero"),
        ("Redirect lost.dss", "“lost.dss” is missing"),
        ("BatchEdit Line.(a+)+b length=1", "too involved"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(tmp_path, text, words):
    message = refusal_of(written(tmp_path, MAIN + text))
    assert "“master.dss”, line 6" in message
    assert words in message


def test_a_part_of_a_feeder_asks_for_its_master_file():
    assert "Choose the master file" in refusal_of(DATA / "opendss" / "Codes.DSS")


def test_damaged_scripts_are_read_or_refused(tmp_path):
    folder, chance = DATA / "opendss", random.Random(17)
    parts = [(folder / name).read_text() for name in ("Codes.DSS", "Protection.dss")]
    text = (folder / "Master.dss").read_text().replace("Redirect codes.dss", parts[0] + WIRES)
    pieces = re.split(r"([\s=.\[\]]+)", text.replace("Redirect protection.dss", parts[1]))
    slips = ["", "0", "-1", "4", "1e300", "1e-300", "nan", "[", '"', "|", "~", "delta", "\n", "\0", "Desa"]
    outcomes = set()
    for _ in range(150):
        damaged = pieces[:]
        for _ in range(2):
            damaged[chance.randrange(len(pieces))] = chance.choice(slips)
        try:
            outcomes.add(bool(read_opendss(written(tmp_path, "".join(damaged))).study.buses))
        except StudyError:
            outcomes.add(False)
    assert outcomes == {True, False}


def test_devices_keep_their_places_settings_and_curves():
    study = read_opendss(DATA / "opendss" / "Master.dss").study
    (relay,), (recloser,), (fuse,) = study.relays, study.reclosers, study.fuses
    assert (relay.branch, relay.bus, relay.breaker_s, relay.shots) == ("Utama", "Reg", 0.05, 1)
    assert [(s.curve, s.pickup_a, s.tms, s.delay_s) for s in relay.phase] == [
        ("ieee-vi", 400, 1.5, None),
        ("definite", 5000, None, 0.01),
    ]
    assert (recloser.fast_shots, recloser.delayed_shots, recloser.dead_times_s) == (1, 2, (1, 5))
    assert (recloser.phase_fast[0].curve, recloser.phase[0].curve, recloser.earth[0].pickup_a) == (
        "OpenDSS A",
        "TCC slow",
        60,
    )
    assert (fuse.branch, fuse.bus, fuse.rating_a, fuse.curve) == ("Cabang", "Desa", 15, "OpenDSS KLink")
    assert {curve.id: curve.points for curve in study.curves}["TCC slow"] == ((1.2, 20), (3, 1.5), (10, 0.2))
    assert {switch.branch: switch.closed for switch in study.switches} == {"LBS": False}


def test_the_scripts_faults_become_a_case(tmp_path):
    faults = "New Fault.one bus1=a.2 r=5\nNew Fault.two bus1=s.1 bus2=s.3\nNew Fault.off bus1=a enabled=no"
    (case,) = read_opendss(written(tmp_path, MAIN + faults)).study.cases
    assert case.prefault_pu == 1.02
    assert case.faults == (
        Fault(type="slg", bus="a", phases="b", r_ohm=5),
        Fault(type="ll", bus="s", phases="ca", r_ohm=1e-4),
    )


def assert_reads_back(study, case, tmp_path):
    export_file(study, tmp_path / "out.dss", case)
    imported = read_opendss(tmp_path / "out.dss")
    assert not [note for note in imported.notes if note.kind == "to-mend" and "one by one" not in note.text]
    back, names = imported.study, opendss_script(study, case).buses
    before = Solver(study).solve(case)
    after = Solver(back).solve(back.cases[0] if back.cases else Case(id="none", prefault_pu=case.prefault_pu))
    for bus, name in names.items():
        nominal_kv = study.elements[bus].kv
        assert back.elements[name].kv == pytest.approx(nominal_kv)
        assert np.abs(after.bus_kv(name)) == pytest.approx(np.abs(before.bus_kv(bus)), abs=1e-3 * nominal_kv), bus


@pytest.mark.parametrize("folder", ["feeder-40-ohm", "isolated-neutral", "vector-groups", "four-bus"])
def test_the_reference_cases_read_back_from_our_export(tmp_path, folder):
    study = load(REFERENCE / folder / "study.fdesk")
    for case in study.cases[:4]:
        assert_reads_back(study, case, tmp_path)


@pytest.mark.parametrize("seed", range(8))
def test_random_networks_read_back_from_our_export(tmp_path, seed):
    study = random_study(seed, extras=True)
    assert_reads_back(study, Case(id="x", faults=random_faults(random.Random(seed), study, 2), loads=True), tmp_path)


def test_an_imported_feeder_reads_back_from_our_export(tmp_path):
    case = Case(id="x", faults=(Fault(type="slg", bus="Bukit", phases="b", r_ohm=3),))
    assert_reads_back(import_file(DATA / "opendss" / "Master.dss").study, case, tmp_path)
