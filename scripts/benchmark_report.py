"""Times reports. A command's time is wall-clock and includes starting Python; the others are in one process."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from faultdesk.cli.printing import print_table
from faultdesk.files.study_file import load
from faultdesk.i18n import LANGUAGES
from faultdesk.model.cases import Case, Fault
from faultdesk.model.study import Study
from faultdesk.report.context import ReportRequest
from faultdesk.report.export import export_report
from faultdesk.resource_files import resource_path
from scripts.networks import radial

_SUFFIXES = (".pdf", ".docx", ".xlsx")
_TYPICAL_FEEDER = "godean"
_REPEATS = 5


def _command_s(study: Path, output: Path) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "faultdesk", "report", str(study), "-o", str(output)]
    # An installed program has its bytecode, so the first run is allowed to cache it.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=environment)
    return time.perf_counter() - start


def _row(name: str, study: Study, language: str, folder: Path) -> list[str]:
    cells = [name, language]
    for suffix in _SUFFIXES:
        path, start = folder / f"{name}.{language}{suffix}", time.perf_counter()
        # A copy, so that no factors are left from the format before.
        export_report(study.replace(buses=study.buses[:-1] + study.buses[-1:]), path, ReportRequest(language))
        cells.append(f"{time.perf_counter() - start:.2f} s, {path.stat().st_size / 1e6:.1f} MB")
    return cells


def _with_cases(study: Study, count: int) -> Study:
    buses = study.buses[:: max(1, len(study.buses) // count)][:count]
    cases = (Case(id=f"Fault at {bus.id}", faults=(Fault(type="slg", phases="a", bus=bus.id),)) for bus in buses)
    return study.replace(cases=tuple(cases))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="also every example in each language, and large studies")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="write the reports here, to look at them")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        feeder = resource_path("examples", f"{_TYPICAL_FEEDER}.fdesk")
        times = [_command_s(feeder, folder / "command.pdf") for _ in range(_REPEATS)]
        spread = f"{statistics.median(times):.2f} s (median of {_REPEATS}), {min(times):.2f} s at best"
        print(f"faultdesk report {feeder.name} -o OUT.pdf: {spread}\n")

        rows = []
        for path in sorted(feeder.parent.glob("*.fdesk")) if arguments.all else [feeder]:
            rows += [_row(path.stem, load(path), language, folder) for language in LANGUAGES]
        for buses, cases in ((200, 200), (10_000, 5)) if arguments.all else ():
            rows.append(_row(f"{buses} buses, {cases} cases", _with_cases(radial(buses), cases), "en", folder))
        print_table(["Study", "Language", "PDF", "Word", "Excel"], rows, 2)


if __name__ == "__main__":
    main()
