import json
import os
import subprocess
import sys

import pytest

import faultdesk
from faultdesk.cli import main
from faultdesk.files import text
from faultdesk.files.study_file import dumps
from faultdesk.model.editing.edits import put
from tests.solver.support import REFERENCE, line, network, reference_study

SOUND = (REFERENCE / "alternator" / "study.fdesk").read_text(encoding="utf-8")
FAULT = '{"type": "3ph", "bus": "Busbar"}'


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"to_bus": "Busbar"', '"to_bus": "Busbr"', "“L”, to_bus: There is no bus “Busbr”. Did you mean “Busbar”?"),
        ('"to_bus": "Busbar"', '"to_bus": ""', "“L”, to_bus: This end is not connected"),
        ('"to_bus": "Busbar"', '"to_bus": "Sending"', "“L”, to_bus: Two of its ends"),
        ('"id": "L"', '"id": "T"', "“T”, id: This id is used more than once"),
        ("length_km", "lenght_km", "“L”, lenght_km: There is no such field. Did you mean length_km?"),
        ('"lines"', '"line"', "line: There is no such field. Did you mean lines?"),
        ('"length_km": 1', '"length_km": -1', "“L”, length_km: -1 is too small. Use 0 or more."),
        ('"length_km": 1', '"length_km": NaN', "“L”, length_km: nan is not a finite number"),
        ('"length_km": 1', '"length_km": 1e999', "“L”, length_km: inf is not a finite number"),
        ('"length_km": 1', '"length_km": true', "“L”, length_km: True is not a number"),
        ('"length_km": 1', '"length_km": 1, "length_km": 2', "“L”, length_km: This field is given twice"),
        ('"length_km": 1', '"length_km": ' + "9" * 5000, "too many digits"),
        ('"uk_percent": 12', '"uk_percent": 0', "“T”, uk_percent: 0 is too small. Use a value above zero."),
        ('"uk_percent": 12', '"uk_percent": 12, "ur_percent": 13', "“T”, ur_percent: The resistive part exceeds"),
        ("Dyn11", "Dyn0", "“T”, vector_group: “Dyn0” is impossible. These windings take the clock numbers 1, 3"),
        ("Dyn11", "DNy1", "“T”, vector_group: “DNy1” is not a vector group"),
        (
            '"Busbar", "kv": 11',
            '"Busbar", "kv": 20',
            "“L”, to_bus: It joins a 11 kV bus to a 20 kV bus. Use a transformer",
        ),
        ('"hv_kv": 11', '"hv_kv": 150', "“T”, hv_kv: It is rated 150 kV but is on the 11 kV bus"),
        ('"id": "L"', '"id": "\\ud800"', "broken character"),
        (
            FAULT,
            '{"type": "slg", "bus": "Busbar"}',
            "case “3ph at the busbar”, faults #1 phases: A fault of type slg needs",
        ),
        (FAULT, '{"type": "3ph", "line": "L", "percent": 101}', "faults #1 percent: 101 is too large"),
        (FAULT, '{"type": "3ph", "bus": "L"}', "faults #1 bus: There is no bus “L”"),
        (FAULT, '{"type": "open", "phases": "a", "branch": "L", "bus": "Terminals"}', "is not an end of “L”"),
        (FAULT, ", ".join([FAULT] * 2), "undetermined"),
        (FAULT, ", ".join([FAULT] * 101), "It has 101 entries. The limit is 100."),
        ('"version": 1', '"version": 3', "A newer FaultDesk saved this file"),
        ('"format": "faultdesk",', "", "not a FaultDesk study"),
        (SOUND, SOUND[:400], "cut off"),
        (SOUND, "", "empty"),
        (SOUND, "[" * 100_000, "nested more than 32 levels"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_input_exits_2_and_names_its_cause(tmp_path, capsys, old, new, said):
    path = tmp_path / "bad.fdesk"
    path.write_text(SOUND.replace(old, new), encoding="utf-8")
    assert main(["run", str(path), "--json"]) == 2
    printed = capsys.readouterr()
    assert said in printed.err and not printed.out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_windows_forms_open(tmp_path, encoding):
    path = tmp_path / "study.fdesk"
    path.write_bytes(SOUND.replace("Alternator", "Ω [[{").replace("\n", "\r\n").encode(encoding))
    assert faultdesk.load(path) == reference_study("alternator").replace(title="Ω [[{ under a line-to-earth fault")


def test_brackets_in_names_do_not_count_as_nesting(tmp_path):
    study = network(['\\"' + "[" * 100])
    faultdesk.save(study, tmp_path / "study.fdesk")
    assert faultdesk.load(tmp_path / "study.fdesk") == study


def test_limits_are_refused(tmp_path):
    path = tmp_path / "study.fdesk"
    path.write_text(json.dumps({"format": "faultdesk", "version": 1, "buses": [0] * 200_001}))
    with pytest.raises(faultdesk.StudyError, match="200001 buses"):
        faultdesk.load(path)
    os.truncate(path, text.MOST_BYTES + 1)
    with pytest.raises(faultdesk.StudyError, match="limit of 256 MB"):
        faultdesk.load(path)
    with pytest.raises(faultdesk.StudyError, match="Cannot read"):
        faultdesk.load(tmp_path / "absent.fdesk")


def test_a_half_finished_drawing_saves_and_reopens(tmp_path):
    study = put(network(["A"]), line("Loose", "A", ""), line("Astray", "A", "Nowhere"))
    faultdesk.save(study, tmp_path / "study.fdesk")
    assert faultdesk.load(tmp_path / "study.fdesk") == study


def test_each_element_has_its_own_line():
    assert '\n    {"id": "Sending", "kv": 11},\n' in dumps(reference_study("alternator"))


def test_a_failed_save_keeps_the_old_file_and_leaves_no_litter(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "study.fdesk"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(faultdesk.StudyError, match="No space left"):
        faultdesk.save(network(["A"]), path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_the_python_calls_import_no_qt_and_leave_the_study_alone(tmp_path):
    script = (
        "import sys, faultdesk as f; s = f.load(sys.argv[1]); f.run_case(s, s.cases[0].id); f.fault_levels(s);"
        "f.save(s, sys.argv[2]); print(f.load(sys.argv[2]) == f.load(sys.argv[1]), 'PySide6' in sys.modules)"
    )
    arguments = [REFERENCE / "four-bus" / "study.fdesk", tmp_path / "copy.fdesk"]
    assert subprocess.check_output([sys.executable, "-c", script, *arguments], text=True).split() == ["True", "False"]
