"""Times the editor through its real main window, at 1366 x 768.

python -m scripts.benchmark_editor [start] [examples] [feeders] [--buses 5000 50000] [--cpu]

Without a display, or with QT_QPA_PLATFORM=offscreen, everything is still painted, into memory.
"""

import argparse
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from faultdesk.app_data import FOLDER_VARIABLE
from faultdesk.cli.printing import print_table
from faultdesk.cli.window import has_display
from faultdesk.files.study_file import save
from faultdesk.model.equipment.branches import Line
from faultdesk.resource_files import resource_path
from scripts import networks
from scripts.benchmark_solver import peak_memory_mb
from scripts.editor_timer import EditorTimer

_TARGETS = {
    "Open with automatic layout": "3 s",
    "Pan, whole network in view": "30 fps",
    "Pan, with results in view": "30 fps",
    "Zoom, out to the whole and back": "30 fps",
    "Drag a bus": "30 fps",
    "Drag a fault, solving each frame": "30 fps",
    "Edit a line, to fresh overlay": "100 ms",
    "Switch a line, to fresh overlay": "100 ms",
    "Peak memory": "500 MB",
    "Open before the libraries have loaded": "",
}
# The real command, ended as soon as its window has been painted.
_START_UP = """
import os, time
from faultdesk import cli
from faultdesk.cli import window

def preload(first=window.preload):
    first()
    from PySide6.QtWidgets import QApplication

    def until_painted():
        for _ in range(3):
            QApplication.processEvents()
        print(time.time(), time.process_time(), flush=True)
        os._exit(0)

    QApplication.exec = until_painted

window.preload = preload
cli.main([])
"""


def _timer(cpu: bool) -> EditorTimer:
    return EditorTimer(time.process_time if cpu else time.perf_counter)


def _rate(frames_ms: list[float]) -> str:
    return f"{1000 / statistics.mean(frames_ms):.0f} fps (slowest {max(frames_ms):.0f} ms)"


def feeder_figures(path: Path, cpu: bool) -> list[str]:
    timer = _timer(cpu)
    timer.finish_starting()
    figures = [f"{timer.open_s(path):.2f} s", _rate(timer.pan_ms())]
    study = timer.document.study
    bus = study.cases[0].faults[0].bus
    line = next(line.id for line in study.lines if line.to_bus == bus)
    drags = partial(timer.drag_bus_ms, study.get(Line, line).from_bus), partial(timer.drag_fault_ms, line)
    gestures: list[Callable[[], list[float]]] = [timer.pan_ms, timer.zoom_ms, *drags]
    for frames in gestures:
        timer.look_at(bus)
        figures.append(_rate(frames()))
    figures += [f"{timer.edit_ms(line):.0f} ms", f"{timer.switch_ms(line):.0f} ms", f"{peak_memory_mb():.0f} MB"]
    timer.close()
    return figures


def cold_open_s(path: Path, cpu: bool) -> float:
    timer = _timer(cpu)
    seconds = timer.open_s(path)
    timer.close()
    return seconds


def example_rows(cpu: bool) -> list[list[str]]:
    timer, rows = _timer(cpu), []
    for path in sorted(resource_path("examples").glob("*.fdesk")):
        timer.open_s(path)
        if (study := timer.document.study).lines and study.cases:
            rows.append([path.stem, f"{timer.edit_ms(study.lines[0].id):.1f} ms"])
        timer.document.undo_stack.setClean()
    timer.close()
    return rows


def start_up_s(cpu: bool) -> float:
    """From starting the command to a painted, empty window."""
    began = time.time()
    output = subprocess.run([sys.executable, "-c", _START_UP], capture_output=True, text=True, check=True).stdout
    painted_at, cpu_s = map(float, output.split())
    return cpu_s if cpu else painted_at - began


def _in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["start", "examples", "feeders"])
    parser.add_argument("--buses", nargs="+", type=int, default=[5000, 50_000])
    parser.add_argument("--cpu", action="store_true", help="count processor time of all threads, for a busy machine")
    options = parser.parse_args()
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ[FOLDER_VARIABLE] = folder
        if "start" in options.parts:
            print(
                f"Empty window (target 1.5 s): {statistics.median(start_up_s(options.cpu) for _ in range(5)):.2f} s\n"
            )
        if "examples" in options.parts:
            print_table(["Example", "Edit to fresh overlay (target 16 ms)"], _in_new_process(example_rows, options.cpu))
        if "feeders" in options.parts:
            columns = []
            for count in options.buses:
                save(networks.radial(count), path := Path(folder, f"feeder-{count}.fdesk"))
                figures = _in_new_process(feeder_figures, path, options.cpu)
                columns.append([*figures, f"{_in_new_process(cold_open_s, path, options.cpu):.2f} s"])
            rows = [list(row) for row in zip(_TARGETS, _TARGETS.values(), *columns, strict=True)]
            print_table(["Radial feeder", "Target at 5,000", *(f"{count:,} buses" for count in options.buses)], rows)


if __name__ == "__main__":
    main()
