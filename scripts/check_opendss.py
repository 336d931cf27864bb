"""Imports OpenDSS scripts, and compares their faults and load flow with OpenDSS's own.

python -m scripts.check_opendss MASTER.dss ... [--buses 12] [--published CURRENTS.csv]

The published feeders are other people's files, so they are not among the tests. The CSV has the columns file, bus,
ia_a, ib_a and ic_a: three-phase-to-earth currents of the scripts beside it.
"""

import argparse
import csv
import random
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import opendssdirect as dss

from faultdesk.files.notes import NoteList
from faultdesk.files.opendss.reading import names, words
from faultdesk.files.opendss.reading.reader import read_opendss
from faultdesk.files.opendss.reading.script_files import ScriptFiles
from faultdesk.model.cases import Case, Fault
from faultdesk.model.phasing import phasing_of
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.solver.solve import Solver

FAULT_TOLERANCE = 3e-3
VOLTAGE_TOLERANCE_PU = 1e-3
PUBLISHED_TOLERANCE = 8e-3

_DEFINING = ("", "new", "edit", "more", "m", "~", "select", "enable", "disable", "set", "open", "close", "batchedit")
_SHAPES = ("loadshape", "tshape", "priceshape", "spectrum", "growthshape")
_FAULT_OHM = 1e-7


def definitions(path: Path, files: ScriptFiles) -> Iterator[str]:
    """The script with its redirects followed, and without what solves, shows or writes anything."""
    files.folder, in_shape = path.parent, False
    for _, line in files.lines(path):
        (key, word), *rest = words.parameters(line) or [("", "help")]
        command = "" if key else words.full_name(word.lower(), names.COMMANDS) or "help"
        label = rest[0][1] if rest else ""
        if command in ("new", "edit", "batchedit"):
            in_shape = label.lower().startswith(_SHAPES)
        if command in ("redirect", "compile") and (found := files.file(label)):
            folder = files.folder
            yield from definitions(found, files)
            files.folder = folder if command == "redirect" else found.parent
        elif in_shape and command in ("new", "edit", "batchedit", "more", "m", "~"):
            points = "npts=1 mult=[1]" if label.lower().startswith("loadshape") else ""
            yield from [f'New "{label}" {points}'] * (command == "new")
        elif command in (*_DEFINING, "clear", "var") and not (command == "set" and "datapath" in line.lower()):
            yield line


def load_in_opendss(path: Path) -> None:
    dss.Basic.AllowChangeDir(False)
    for line in (
        "Clear",
        "Set DefaultBaseFrequency=60",
        *definitions(path, ScriptFiles(path.parent, None, NoteList())),
    ):
        dss.Text.Command(line)
    dss.Text.Command("Set mode=snapshot controlmode=off maxiterations=200 tolerance=1e-8")


def load_flow_error_pu(path: Path, study: Study) -> float:
    """The largest difference in size, between phases where there are several, since an unearthed system floats."""
    load_in_opendss(path)
    dss.Text.Command("BatchEdit fault..* enabled=no")
    dss.Text.Command("Solve")
    if not dss.Solution.Converged():
        return float("nan")
    theirs = dict(
        zip(dss.Circuit.AllNodeNames(), np.array(dss.Circuit.AllBusVolts()).view(complex) / 1000, strict=True)
    )
    flow, phasing, worst = Solver(study).load_flow(), phasing_of(study), 0.0
    for bus in study.buses:
        nodes = [k for k in range(3) if "abc"[k] in phasing.of(bus.id) and f"{bus.id.lower()}.{k + 1}" in theirs]
        ours, other = flow.state.bus_kv(bus.id)[nodes], np.array([theirs[f"{bus.id.lower()}.{k + 1}"] for k in nodes])
        if len(nodes) > 1:
            ours, other = ((kv - np.roll(kv, 1)) / np.sqrt(3) for kv in (ours, other))
        worst = max(worst, float(np.abs(np.abs(ours) - np.abs(other)).max(initial=0)) * np.sqrt(3) / bus.kv)
    return worst


def _faults(study: Study, bus_count: int) -> Iterator[Fault]:
    chance, phasing, known = random.Random(1), phasing_of(study), set(dss.Circuit.AllBusNames())
    buses = [bus.id for bus in study.buses if bus.id.lower() in known]
    for bus in chance.sample(buses, min(bus_count, len(buses))):
        phases = phasing.of(bus)
        yield Fault(type="slg", bus=bus, phases=chance.choice(phases))
        if len(phases) > 1:
            yield Fault(type="3phg", bus=bus) if len(phases) == 3 else Fault(type="llg", bus=bus, phases=phases)


def fault_error(path: Path, study: Study, bus_count: int = 12) -> tuple[float, str]:
    """The largest share by which a bolted fault differs beyond 0.1 A, at 1 pu with no loads or generation."""
    load_in_opendss(path)
    for kind in ("load", "generator", "pvsystem", "storage", "indmach012", "isource", "fault"):
        dss.Text.Command(f"BatchEdit {kind}..* enabled=no")
    for line in ("transformer..* %imag=0 %noloadloss=0", "autotrans..* %imag=0 %noloadloss=0", "vsource..* pu=1"):
        dss.Text.Command(f"BatchEdit {line}")
    dss.Text.Command("MakeBusList")
    sources = tuple(machine for machine in study.generators if machine.control == "slack")
    solver, worst = Solver(study.replace(generators=sources, motors=(), inverters=())), (0.0, "")
    for number, fault in enumerate(_faults(study, bus_count)):
        rows = ["abc".index(phase) for phase in fault.phases or "abc"]
        nodes = ".".join(str(row + 1) for row in rows)
        dss.Text.Command(f'New Fault.check{number} phases={len(rows)} bus1="{fault.bus}.{nodes}" r={_FAULT_OHM}')
        dss.Solution.SolveDirect()
        dss.Circuit.SetActiveElement(f"Fault.check{number}")
        theirs = np.array(dss.CktElement.CurrentsMagAng()[: 2 * len(rows) : 2])
        dss.Text.Command(f"Disable Fault.check{number}")
        case = Case(id="check", faults=(fault.changed(r_ohm=_FAULT_OHM * (fault.type != "llg")),))
        ours = np.abs(solver.solve(case).faults[0].amps)[rows]
        error = float(((np.abs(ours - theirs) - 0.1) / np.maximum(theirs, 0.1)).max())
        worst = max(worst, (error, f"{fault.type} at {fault.bus}: {ours.round(1)} A against {theirs.round(1)} A"))
    return worst


def check_script(path: Path, bus_count: int) -> bool:
    """A difference passes only where the import warned of something."""
    started = time.process_time()
    imported = read_opendss(path)
    study, warnings = imported.study, [note for note in imported.notes if note.kind == "to-mend"]
    print(f"{path}: {len(study.buses)} buses, read in {time.process_time() - started:.2f} s")
    for note in warnings:
        print(f"  warns: {note}")
    error, place = fault_error(path, study, bus_count)
    print(f"  faults: {100 * error:.4f} % {place if error > FAULT_TOLERANCE else ''}")
    voltage_pu = load_flow_error_pu(path, study)
    print(f"  load flow: {voltage_pu:.6f} pu")
    flowing = {item.id for item in (*study.loads, *study.generators, *study.inverters, *study.motors)}
    assumed = [note for note in imported.notes if note.kind == "assumed" and flowing.intersection(note.elements)]
    for note in assumed:
        print(f"  assumes: {note.text}")
    return bool(warnings) or not (error > FAULT_TOLERANCE or (voltage_pu > VOLTAGE_TOLERANCE_PU and not assumed))


def check_published(table: Path) -> bool:
    with table.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    studies = {name: read_opendss(table.parent / name).study for name in {row["file"] for row in rows}}
    solvers, worst = {name: Solver(study) for name, study in studies.items()}, (0.0, "")
    for row in rows:
        bus = next(bus.id for bus in studies[row["file"]].buses if bus.id.lower() == row["bus"].lower())
        ours = solvers[row["file"]].solve(Case(id="check", faults=(Fault(type="3phg", bus=bus),))).faults[0].amps
        published = np.array([float(row[f"i{phase}_a"]) for phase in "abc"])
        worst = max(worst, (float(np.abs(np.abs(ours) / published - 1).max()), f"{row['file']}, bus {bus}"))
    print(f"{len(rows)} published buses: at worst {100 * worst[0]:.3f} % ({worst[1]})")
    return worst[0] <= PUBLISHED_TOLERANCE


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scripts", nargs="*", type=Path)
    parser.add_argument("--buses", type=int, default=12, help="how many to fault in each")
    parser.add_argument("--published", type=Path)
    arguments = parser.parse_args()
    failures = int(bool(arguments.published) and not check_published(arguments.published))
    for path in arguments.scripts:
        try:
            if not check_script(path.resolve(), arguments.buses):
                failures += 1
                print("  DIFFERS WITHOUT A WARNING")
        except StudyError as refusal:
            print(f"  refused {path.name}: {str(refusal)[:300]}")
        except dss.DSSException as refusal:
            print(f"  OpenDSS refused it: {str(refusal)[:200]}")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
