"""Starting without a console, and printing into a pipe that has been closed."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from faultdesk import failed_start
from faultdesk.app_data import FOLDER_VARIABLE, log_path
from faultdesk.cli import main, windowed
from faultdesk.resource_files import resource_path

ROOT = Path(__file__).parents[2]
EXAMPLE = str(resource_path("examples", "four-bus.fdesk"))


def test_a_failed_start_is_shown_in_both_languages_and_logged(tmp_path, monkeypatch):
    shown = []
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    monkeypatch.setattr(failed_start, "show_native_message", shown.append)
    monkeypatch.setattr(sys, "argv", ["faultdesk-window"])
    monkeypatch.setattr(sys, "stderr", None)
    monkeypatch.setitem(sys.modules, "faultdesk.cli.window", None)
    assert windowed.main() == 2
    (text,) = shown
    assert all(part in text for part in ("could not start", "tidak dapat", str(log_path()), "ModuleNotFoundError"))
    assert "Traceback" in log_path().read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="Qt shows a message box of its own there, and waits")
def test_qt_giving_up_is_reported_too(tmp_path):
    script = "import faultdesk.failed_start as f, faultdesk.cli.windowed as w; f.show_native_message = len; w.main()"
    environment = os.environ | {"QT_QPA_PLATFORM": "missing", FOLDER_VARIABLE: str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True, timeout=60)
    assert done.returncode == 2
    assert '"missing"' in (tmp_path / "faultdesk.log").read_text(encoding="utf-8")


@pytest.mark.parametrize(("words", "status"), [(["--help"], 0), (["levels", EXAMPLE], 0), (["run", "none.fdesk"], 2)])
def test_a_closed_pipe_changes_no_exit_status(words, status):
    reader, writer = os.pipe()
    os.close(reader)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-m", "faultdesk", *words]
    assert subprocess.call(command, cwd=ROOT, env=environment, stdout=writer, stderr=writer, timeout=60) == status
    os.close(writer)


def test_a_pipe_closed_as_windows_reports_it(tmp_path, monkeypatch):
    class Closed:
        def write(self, *text):
            raise OSError(errno.EINVAL, "Invalid argument")

        flush = write

    with (tmp_path / "pipe").open("w") as file, monkeypatch.context() as patch:
        Closed.fileno = file.fileno
        patch.setattr(sys, "stdout", Closed())
        assert main(["levels", EXAMPLE]) == 0
