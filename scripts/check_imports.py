"""Checks the importers against pandapower on its own networks. Slow, so it is not among the tests.

python -m scripts.check_imports [--skip-pegase] [PANDAPOWER.json ...]
"""

import argparse
import copy
import inspect
import logging
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandapower as pp
import pandapower.networks as networks
import pandapower.shortcircuit as sc

from faultdesk.files.convert import export_file, import_file
from faultdesk.files.pandapower.reader import read_pandapower
from faultdesk.files.pandapower.writer import pandapower_json
from faultdesk.model.cases import Case, Fault
from faultdesk.model.study import Study
from faultdesk.solver.levels import fault_levels
from faultdesk.solver.solve import Solver

LEVEL_TOLERANCE = 1e-3
VOLTAGE_TOLERANCE_PU = 1e-6
LOAD_FLOW_CASES = ("case9", "case14", "case30", "case39", "case57", "case118", "case300", "case1354pegase")


def library() -> Iterator[tuple[str, Any]]:
    """The transmission cases are load-flow data only, so they are passed over here."""
    for name, make in sorted(vars(networks).items()):
        if inspect.isfunction(make) and make.__module__.startswith("pandapower.networks") and name[0] != "_":
            needs_input = any(
                p.default is p.empty and p.kind is p.POSITIONAL_OR_KEYWORD
                for p in inspect.signature(make).parameters.values()
            )
            if not (needs_input or make.__module__.endswith("power_system_test_cases") or name.startswith("kb_")):
                yield name, make()
    for kind in ("pv_wind", "all"):
        yield f"create_cigre_network_mv({kind})", networks.create_cigre_network_mv(with_der=kind)


def with_fault_data(net: Any, study: Study) -> Any:
    """pandapower refuses a source without fault data, so it is given what the import assumed."""
    net = copy.deepcopy(net)
    net.ext_grid["s_sc_max_mva"] = [grid.sc_mva for grid in study.grids]
    net.ext_grid["rx_max"] = [grid.r_x for grid in study.grids]
    inverters = study.inverters[: len(net.sgen)]
    net.sgen["k"], net.sgen["sn_mva"] = [i.current_limit_pu for i in inverters], [i.mva for i in inverters]
    for column, field in (("sn_mva", "mva"), ("vn_kv", "kv"), ("xdss_pu", "x1_pu"), ("cos_phi", "power_factor")):
        net.gen[column] = [getattr(generator, field) for generator in study.generators]
    net.gen["rdss_ohm"] = [generator.r_pu * generator.kv**2 / generator.mva for generator in study.generators]
    return net


def level_error(net: Any, study: Study) -> float:
    sc.calc_sc(net, case="max")
    theirs = net.res_bus_sc.ikss_ka.reindex(net.bus.index).to_numpy()
    ours = fault_levels(study, "iec60909").columns["3ph_ka"][: len(theirs)]
    fed = np.nan_to_num(theirs) > 1e-6
    return float(np.nan_to_num(abs(ours[fed] / theirs[fed] - 1), nan=np.inf).max())


def check_levels(name: str, net: Any) -> bool:
    study = read_pandapower(pp.to_json(net)).study
    is_complete = not any({"sc_mva", "x1_pu", "current_limit_pu"} & {*item.assumed} for item in study.all_elements())
    if net.sgen.get("k") is None:
        # FaultDesk adds the sizes of inverters' currents, as the standard does, where pandapower adds phasors.
        study = study.replace(inverters=tuple(item.changed(current_limit_pu=0.0) for item in study.inverters))
    error = level_error(with_fault_data(net, study), study)
    back = level_error(pp.from_json_string(pandapower_json(study).text, convert=True), study)
    origin = "own fault data" if is_complete else "assumed fault data"
    print(f"{name:48}{origin:20}in {100 * error:.5f} %   out {100 * back:.5f} %", flush=True)
    return not is_complete or max(error, back) <= LEVEL_TOLERANCE


def check_load_flow(name: str) -> bool:
    net = getattr(networks, name)()
    net.gen["min_q_mvar"] = net.gen["max_q_mvar"] = np.nan
    study = read_pandapower(pp.to_json(net)).study
    pp.runpp(net, tolerance_mva=1e-9, numba=False)
    flow = Solver(study).load_flow()
    error = max(abs(flow.voltage_pu(bus.id) - vm) for bus, vm in zip(study.buses, net.res_bus.vm_pu, strict=False))
    print(f"{name:48}load flow differs by {error:.1e} pu", flush=True)
    return bool(error <= VOLTAGE_TOLERANCE_PU)


def check_pegase(folder: Path) -> bool:
    source = folder / "pegase.json"
    pp.to_json(networks.case9241pegase(), str(source))
    marks = [time.process_time()]
    study = import_file(source).study
    marks.append(time.process_time())
    export_file(study, folder / "pegase.svg")
    marks.append(time.process_time())
    levels = fault_levels(study, "iec60909").columns["3ph_ka"]
    result = Solver(study).solve(Case(id="Check", faults=(Fault(type="slg", phases="a", bus=study.buses[0].id),)))
    marks.append(time.process_time())
    seconds = "import and layout {:.1f} s, SVG {:.1f} s, levels and one case {:.1f} s".format(*np.diff(marks))
    print(f"case9241pegase: {len(study.buses)} buses; CPU time: {seconds}")
    return len(study.buses) == 9241 and bool(np.isfinite(levels).all() and abs(result.faults[0].amps[0]) > 0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="more pandapower networks to compare")
    parser.add_argument("--skip-pegase", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable(logging.CRITICAL)
    passed = [check_levels(path.name, pp.from_json(str(path))) for path in arguments.files]
    passed += [check_levels(name, net) for name, net in library()]
    passed += [check_load_flow(name) for name in LOAD_FLOW_CASES]
    if not arguments.skip_pegase:
        with tempfile.TemporaryDirectory() as folder:
            passed.append(check_pegase(Path(folder)))
    print(f"{sum(passed)} of {len(passed)} checks passed")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
