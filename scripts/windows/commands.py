"""Runs every command under wine and on Linux, and compares what they give."""

import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from faultdesk.cli import COMMANDS
from faultdesk.resource_files import resource_path
from scripts.windows.wheels import ROOT
from scripts.windows.wine import Outcome, Wine, require

_EACH_EXAMPLE = "*.fdesk"
_FEEDER = "feeder-protection.fdesk"
# Each command's trials. The last word of one without --json is the file that it writes.
TRIALS = {
    "run": [f"{_EACH_EXAMPLE} --json"],
    "levels": [f"{_EACH_EXAMPLE} --json", "iec-60909-4.fdesk --method iec60909 --json"],
    "check": [f"{_FEEDER} --json"],
    "sequence": [f"{_FEEDER} --json"],
    "arc": [f"{_FEEDER} --json"],
    "locate": [f"{_FEEDER} --relay Feeder --type slg --amps 1200 --json"],
    "screen": [f"{_FEEDER} --top 3 --json"],
    "grade": [f"{_FEEDER} -o graded.fdesk"],
    "settings": [f"{_FEEDER} -o set.fdesk"],
    "draw": [f"substation.fdesk -o Gardu-Ω.{kind}" for kind in ("png", "svg", "pdf", "dxf")],
    "report": [f"{_FEEDER} --lang id -o report.pdf", "alternator.fdesk -o report.docx", "godean.fdesk -o report.xlsx"],
    "convert": [f"{_FEEDER} book.xlsx", "book.xlsx from-book.fdesk", "four-bus.fdesk four-bus.dss"],
}
_RELATIVE, _ABSOLUTE = 1e-6, 1e-6
# Fonts differ between the systems, and so do the sizes of pictures and reports.
_LEAST_SHARE_OF_SIZE = 0.3


def untried_commands() -> list[str]:
    return [name for name in COMMANDS if not TRIALS.get(name)]


def differences(ours: Any, theirs: Any, where: str = "") -> Iterator[str]:
    if isinstance(ours, dict) and isinstance(theirs, dict) and ours.keys() == theirs.keys():
        for key in ours:
            yield from differences(ours[key], theirs[key], f"{where}/{key}")
    elif _is_phasor(ours) and _is_phasor(theirs):
        # The angle of nothing is noise, and 180° is -180°.
        turn = math.radians(math.remainder(ours[1] - theirs[1], 360))
        if not _is_close(ours[0], theirs[0]) or not _is_close(ours[0], ours[0] * (1 + turn)):
            yield f"{where}: {ours} and {theirs}"
    elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        for position, pair in enumerate(zip(ours, theirs, strict=True)):
            yield from differences(*pair, f"{where}/{position}")
    elif ours != theirs and not (isinstance(ours, float) and isinstance(theirs, float) and _is_close(ours, theirs)):
        yield f"{where}: {ours!r:.80} and {theirs!r:.80}"


def _is_phasor(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(isinstance(part, float) for part in value)


def _is_close(ours: float, theirs: float) -> bool:
    return math.isclose(ours, theirs, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE)


def compare_commands(wine: Wine, program: Path, there: Path) -> int:
    """How many trials agreed. `there` is a folder in the prefix."""
    examples = sorted(resource_path("examples").glob(_EACH_EXAMPLE))
    lines = dict.fromkeys(
        f"{name} {trial.replace(_EACH_EXAMPLE, example.name)}"
        for name in COMMANDS
        for trial in TRIALS[name]
        for example in examples
    )
    with tempfile.TemporaryDirectory() as folder:
        here = Path(folder)
        for example in examples:
            shutil.copy(example, here)
            shutil.copy(example, there)
        for line in lines:
            words = line.split()
            on_linux, on_wine = _on_linux(words, here), wine.run(program, *words, cwd=there)
            require(on_linux.status in (0, 1) and "Traceback" not in on_linux.err, f"{line}, on Linux: {on_linux.err}")
            require(on_wine.status == on_linux.status and "Traceback" not in on_wine.err, f"{line}: {on_wine.err}")
            if "--json" in words:
                found = list(differences(json.loads(on_wine.out), json.loads(on_linux.out)))
            else:
                found = _file_differences(there / words[-1], here / words[-1])
            require(not found, f"{line} differs from Linux: {found[:5]}")
            print(f"  {line}", flush=True)
    return len(lines)


def _on_linux(words: list[str], folder: Path) -> Outcome:
    environment = os.environ | {"PYTHONPATH": str(ROOT), "FAULTDESK_CATALOGUES": str(folder / "catalogues")}
    command = [sys.executable, "-m", "faultdesk", *words]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
    return Outcome(done.returncode, done.stdout, done.stderr)


def _file_differences(on_wine: Path, on_linux: Path) -> list[str]:
    if not on_wine.exists():
        return ["no file was written"]
    ours, theirs = on_wine.read_bytes(), on_linux.read_bytes()
    if on_wine.suffix == ".fdesk":
        return list(differences(json.loads(ours), json.loads(theirs)))
    is_alike = ours[:2] == theirs[:2] and len(ours) > _LEAST_SHARE_OF_SIZE * len(theirs)
    return (
        [] if is_alike else [f"{len(ours)} bytes that start {ours[:8]!r}, and {len(theirs)} that start {theirs[:8]!r}"]
    )
