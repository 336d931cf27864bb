"""Tests that start an editor process of their own."""

import os
import subprocess
import sys
import threading
from pathlib import Path

from PySide6.QtWidgets import QPushButton

from faultdesk.cli import main
from faultdesk.files.study_file import load, save
from faultdesk.gui.recovery import leftovers, offer_recovery
from tests.gui.harness import settle, trigger
from tests.gui.window.helpers import feeder

ROOT = Path(__file__).parents[3]
OFFSCREEN = {"QT_QPA_PLATFORM": "offscreen"}


def kill_editor_at(word, *arguments):
    """How many edits it had made before it printed `word`."""
    command = [sys.executable, "-m", "tests.gui.window.editor_process", *map(str, arguments)]
    with subprocess.Popen(command, cwd=ROOT, env=os.environ | OFFSCREEN, stdout=subprocess.PIPE, text=True) as editor:
        watchdog = threading.Timer(120, editor.kill)
        watchdog.start()
        try:
            return next(count for count, line in enumerate(editor.stdout) if line.strip() == word)
        finally:
            editor.kill()
            watchdog.cancel()


def accept_recovery(window):
    assert offer_recovery(window.bench)
    next(button for button in window.findChildren(QPushButton) if button.text() == "Recover").click()
    settle(window)
    assert window.isWindowModified()
    assert leftovers() == []
    assert load(window.bench.files.autosave.copy) == window.document.study


def test_killed_in_mid_edit_a_drawing_never_saved_comes_back(window):
    edits = kill_editor_at("copied") + 1
    accept_recovery(window)
    names = [bus.id for bus in window.document.study.buses]
    assert names == [f"New {k}" for k in range(len(names))]
    # Ten edits are two seconds' work.
    assert max(1, edits - 10) <= len(names) <= edits + 1


def test_killed_in_mid_save_the_old_file_is_whole_and_the_edits_come_back(window, tmp_path):
    path = tmp_path / "feeder.fdesk"
    save(feeder(), path)
    edits = kill_editor_at("saving", path)
    assert load(path) == feeder()
    accept_recovery(window)
    trigger(window, "Save")
    assert max(1, edits - 10) <= len(load(path).buses) - 2 <= edits


START_AND_PLOT = """
import sys
from faultdesk.gui import app
window = app.start().windows[0]
for remembered in window.bench.docks.by_name.values():
    remembered.set_shown(True)
print(sorted({"numpy", "networkx", "scipy", "pyqtgraph", "typst"} & sys.modules.keys()))
window.bench.show_dock("phasors")
print(sys.modules["pyqtgraph"].Qt.QT_LIB, sorted(name for name in sys.modules if name.startswith("PyQt")))
"""


def test_starts_lightly_and_where_pyqt5_is_also_installed(tmp_path):
    for binding in ("PyQt5", "PyQt6"):
        (tmp_path / binding).mkdir()
        for module in ("__init__", "QtCore"):
            (tmp_path / binding / f"{module}.py").write_text("import os; os._exit(77)")
    chosen = {"QT_API": "pyqt5", "PYQTGRAPH_QT_LIB": "PyQt5", "PYTHONPATH": str(tmp_path)}
    environment = os.environ | OFFSCREEN | chosen | {"FAULTDESK_HOME": str(tmp_path / "home")}
    done = subprocess.run(
        [sys.executable, "-c", START_AND_PLOT], cwd=ROOT, env=environment, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stdout.splitlines()) == (0, ["[]", "PySide6 []"]), done.stderr


def test_a_mistyped_command_is_refused_without_a_window(capsys):
    assert main(["levles"]) == 2
    assert "neither a file nor a command" in capsys.readouterr().err
