"""Times fault levels beside the open peers, one more case, and double-fault screening.

python -m scripts.benchmark_solver [levels] [case] [screening] [--buses 1000 10000 100000]
python -m scripts.benchmark_solver feeder --script Master.dss
"""

import argparse
import gc
import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from faultdesk.cli.printing import print_table
from faultdesk.files.convert import import_file
from faultdesk.files.study_file import dumps, loads
from faultdesk.model.cases import Case, Fault
from faultdesk.model.devices.kinds import Relay, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.phasing import phasing_of
from faultdesk.model.study import Study
from faultdesk.solver.levels import fault_levels
from faultdesk.solver.phasors import Floats
from faultdesk.solver.solve import solver_for
from faultdesk.studies.case_run import run
from faultdesk.studies.screening.search import RANKINGS, Kind, Ranking, screen
from scripts import benchmark_peers, networks

_SHAPES = {"radial": networks.radial, "meshed": networks.meshed}
# Every peer's time grows with the square of the size: hours at 100,000 buses.
_MOST_BUSES_FOR_PEERS = 10_000
_PATIENCE_S = 420
_AGREEMENT = 1e-5
_REPEAT_UNDER_S = 2
_REPEATS = 7


def peak_memory_mb() -> float:
    """Of this process, the interpreter and libraries included. Zero on Windows."""
    if sys.platform == "win32":
        return 0.0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def _timed(prepare: Callable[[], Callable[[], Any]]) -> tuple[float, Any]:
    """The median of several runs, or one run of slow work. Each run is prepared afresh, so nothing is cached."""
    times: list[float] = []
    while len(times) < _REPEATS and sum(times) < _REPEAT_UNDER_S:
        work = prepare()
        gc.collect()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def _alone(function: Callable[..., Any], *arguments: Any) -> Any:
    """In a new process, so that its peak memory is its own."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply_async(function, arguments).get(_PATIENCE_S)


def _levels_once(program: str, shape: str, buses: int, earth: bool) -> tuple[float, Floats, float]:
    return *_timed(partial(benchmark_peers.PROGRAMS[program], _SHAPES[shape](buses), earth)), peak_memory_mb()


def levels(sizes: list[int], shapes: list[str], programs: list[str], earth: bool) -> None:
    rows = []
    for buses, shape in product(sizes, shapes):
        for program in ["FaultDesk", *programs * (buses <= _MOST_BUSES_FOR_PEERS)]:
            try:
                seconds, ka, memory_mb = _alone(_levels_once, program, shape, buses, earth)
            except multiprocessing.TimeoutError:
                rows.append([shape, program, str(buses), f"over {_PATIENCE_S}", "", "", ""])
                continue
            if program == "FaultDesk":
                own_seconds, own_ka = seconds, ka
            difference = float(np.abs(ka / own_ka - 1).max())
            if not difference < _AGREEMENT:
                sys.exit(f"{program} differs from FaultDesk by {difference:.1e} on {shape} {buses}")
            ratio = f"{seconds / own_seconds:.0f}"
            rows.append([shape, program, str(buses), f"{seconds:.3f}", ratio, f"{memory_mb:.0f}", f"{difference:.0e}"])
            print(*rows[-1], file=sys.stderr)
    print_table(["Shape", "Program", "Buses", "Seconds", "Ratio", "Peak MB", "Largest difference"], rows, 2)


def one_more_case(buses: int = 10_000) -> None:
    rows = []
    for shape, build in _SHAPES.items():
        study = build(buses)
        for kind, phases in (("3ph", ""), ("slg", "a")):
            peer = benchmark_peers.one_case_in_power_grid_model(study, kind)
            own_ms, peer_ms = [], []
            for bus in range(1, buses, buses // 30):
                case = Case(
                    id="case", faults=(Fault.model_validate({"type": kind, "phases": phases, "bus": f"B{bus}"}),)
                )
                start = time.perf_counter()
                own_ka = abs(run(study, case).faults[0].amps[0]) / 1000
                middle = time.perf_counter()
                peer_ka = peer(bus)
                own_ms.append(1000 * (middle - start))
                peer_ms.append(1000 * (time.perf_counter() - middle))
                if not abs(own_ka / peer_ka - 1) < _AGREEMENT:
                    sys.exit(f"power-grid-model gives {peer_ka} kA, and FaultDesk {own_ka} kA")
            rows.append([shape, kind, *(f"{statistics.median(times):.1f}" for times in (own_ms, peer_ms))])
    print_table(["Shape", "Fault", "FaultDesk (ms)", "power-grid-model (ms)"], rows, 2)


def _screening_once(buses: int, kind: Kind, ranking: Ranking) -> list[str]:
    study = networks.meshed(buses)
    stage = (Stage(curve="iec-si", pickup_a=3000, tms=0.1),)
    study = put(
        study,
        Generator(id="G", bus="B7", mva=10, kv=20, x1_pu=0.2, x2_pu=0.22, i2t_limit_s=30),
        *(Load(id=f"Load {bus.id}", bus=bus.id, mw=0.02) for bus in study.buses),
        *(
            Relay(id=f"R{line.id}", branch=line.id, bus=line.from_bus, ct_primary_a=400, ct_secondary_a=5, phase=stage)
            for line in study.lines[:: len(study.lines) // 20]
        ),
    )
    seconds, found = _timed(lambda: partial(screen, loads(dumps(study)), kind, ranking))
    return [kind, ranking, str(buses), str(found.pair_count), f"{seconds:.2f}", f"{peak_memory_mb():.0f}"]


def screening() -> None:
    runs = [*((300, "earth", ranking) for ranking in RANKINGS), (300, "open", "current"), (3000, "earth", "current")]
    rows = [_alone(_screening_once, *arguments) for arguments in runs]
    print_table(["Pairs of", "Ranked by", "Buses", "Pairs", "Seconds", "Peak MB"], rows, 2)


def _cpu_s(work: Callable[[], Any]) -> float:
    gc.collect()
    start = time.process_time()
    work()
    return time.process_time() - start


def _feeder_in_faultdesk(script: Path) -> tuple[dict[str, float], float]:
    text, times = dumps(import_file(script).study), []
    for _ in range(_REPEATS):
        # The caches let go of the last run's study here, so that freeing it is not timed.
        phasing_of(solver_for(Study()).study)
        study = loads(text)
        times.append(_cpu_s(partial(fault_levels, study)))
    seconds = {"Levels at every bus": statistics.median(times)}
    lines = study.lines[:: max(1, len(study.lines) // 30)]
    for name, faults in {
        "One more fault at a bus": [Fault(type="slg", phases=x.phases[0], bus=x.to_bus) for x in lines],
        "One more fault on a line": [Fault(type="slg", phases=x.phases[0], line=x.id, percent=40) for x in lines],
        "One more open conductor": [Fault(type="open", phases=x.phases[0], branch=x.id, bus=x.to_bus) for x in lines],
    }.items():
        solve = solver_for(study).solve
        seconds[name] = statistics.median(_cpu_s(partial(solve, Case(id="case", faults=(f,)))) for f in faults)
    return seconds | {"Load flow": _cpu_s(solver_for(study).load_flow)}, peak_memory_mb()


def _feeder_in_opendss(script: Path) -> float:
    import opendssdirect as dss

    from scripts.check_opendss import load_in_opendss

    times = []
    for _ in range(3):
        load_in_opendss(script)
        dss.Text.Commands("set controlmode=off\nsolve")
        times.append(_cpu_s(partial(dss.Text.Command, "solve mode=faultstudy")))
    return statistics.median(times)


def feeder(script: Path | None) -> None:
    """An unbalanced feeder from an OpenDSS script, in processor time."""
    if script is None:
        sys.exit("Name the feeder with --script.")
    (seconds, memory_mb), peer_s = _alone(_feeder_in_faultdesk, script), _alone(_feeder_in_opendss, script)
    rows = [[name, f"{1000 * value:.1f}"] for name, value in (seconds | {"OpenDSS's fault study": peer_s}).items()]
    print_table(["Work", "ms"], rows)
    print(f"Levels are {peer_s / seconds['Levels at every bus']:.0f} times as fast. Peak memory: {memory_mb:.0f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["levels", "case", "screening"])
    parser.add_argument("--buses", type=int, nargs="+", default=[1000, 10_000, 100_000])
    parser.add_argument("--shapes", nargs="+", choices=list(_SHAPES), default=list(_SHAPES))
    peers = list(benchmark_peers.PROGRAMS)[1:]
    parser.add_argument("--peers", nargs="*", choices=peers, default=peers)
    parser.add_argument("--three-phase-only", action="store_true", help="spare the peers the line-to-earth levels")
    parser.add_argument("--script", type=Path, help="the OpenDSS script for `feeder`")
    arguments = parser.parse_args()
    chosen_levels = partial(levels, arguments.buses, arguments.shapes, arguments.peers, not arguments.three_phase_only)
    parts: dict[str, Callable[[], None]] = {"levels": chosen_levels, "case": one_more_case, "screening": screening}
    parts["feeder"] = partial(feeder, arguments.script)
    for part in arguments.parts:
        parts[part]()


if __name__ == "__main__":
    main()
