"""Phases are shown by the study's names for them, and stored as a, b and c."""

import re
import zipfile

import pytest
from PySide6.QtWidgets import QToolButton

from faultdesk import save
from faultdesk.cli import main
from faultdesk.files.study_file import dumps, loads
from faultdesk.gui.panels.fault_editor import FaultEditor
from tests.gui.canvas.hand import ReadingHand
from tests.gui.harness import settle, show
from tests.gui.window.helpers import choose, feeder, properties_of

CASES = [{"id": "End", "faults": [{"type": "llg", "phases": "bc", "line": "L", "percent": 50}]}]


@pytest.mark.parametrize(("choice", "pair", "current"), [("R, S, T", "ST", "IS "), ("L1, L2, L3", "L2L3", "IL2 ")])
def test_the_window_follows_the_choice_and_the_file_keeps_its_letters(window, choice, pair, current):
    show(window, feeder(cases=CASES))
    choose(window, window.bench.show_dock("study").forms[""].editor("phase_names"), choice)
    hand = ReadingHand(window.bench.canvas)
    assert f"LLG {pair}, 50 %" in hand.texts("L")
    assert any(text.startswith(current) for text in hand.texts("L"))
    assert not any(re.match(r"[IV][abc] ", text) for text in hand.texts())
    window.bench.show_dock("solver")
    settle(window)
    assert window.findChild(FaultEditor).form.editor("phases").currentText() == pair
    assert "abc" not in [button.text() for button in window.findChildren(QToolButton)]
    text = dumps(hand.study)
    assert '"phases": "bc"' in text
    assert loads(text).phase_names == hand.study.phase_names


def test_a_report_follows_the_study(tmp_path):
    save(feeder(cases=CASES, phase_names="RST"), tmp_path / "study.fdesk")
    assert main(["report", str(tmp_path / "study.fdesk"), "-o", str(tmp_path / "report.docx")]) == 0
    with zipfile.ZipFile(tmp_path / "report.docx") as report:
        text = re.sub("<[^>]+>", " ", report.read("word/document.xml").decode())
    assert all(words in text for words in ("Phase S", "(ST)", "Line to line TR", "currents R, S and T"))
    assert not re.findall(r"[Pp]hases? [abc]\b|\bI[ac]\b|\bV[abc]\b|\babc\b", text)


def test_the_phases_of_equipment_are_shown_and_typed_by_those_names(window):
    show(window, feeder(phase_names="RST", loads=[{"id": "Town", "bus": "B", "mw": 1, "phases": "bc"}]))
    buttons = properties_of(window, "Town").form.editor("phases").buttons.values()
    assert [button.text() for button in buttons if button.isChecked()] == ["ST"]
    table = window.bench.show_dock("tables").table
    settle(window)
    column = [spec.name for spec in table.grid.specs].index("phases")
    assert table.grid.index(0, column).data() == "ST"
    table.enter(0, column, "t")
    assert window.document.study.loads[0].phases == "c"
