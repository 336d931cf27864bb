"""Times the coordination check and the settings flow on districts, and the check after an edit of each example."""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

from faultdesk.files.study_file import load, save
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.protection.check.run import check
from faultdesk.resource_files import resource_path

_MAIN_SECTIONS, _SPURS, _SPUR_SECTIONS = 40, 20, 3
_AAAC_240 = {"r1_ohm_km": 0.1344, "x1_ohm_km": 0.3158, "r0_ohm_km": 0.2824, "x0_ohm_km": 1.603, "area_mm2": 240}
_AAAC_70 = {"r1_ohm_km": 0.4608, "x1_ohm_km": 0.3572, "r0_ohm_km": 0.6088, "x0_ohm_km": 1.6444, "area_mm2": 70}
_STAGES = {name: [{"curve": "iec-si", "pickup_a": amps, "tms": 0.1}] for name, amps in (("phase", 400), ("earth", 40))}
_FAST = {f"{name}_fast": [{"curve": "instantaneous", "pickup_a": 40, "delay_s": 0.03}] for name in _STAGES}


def district(substations: int, with_generators: bool = False) -> Study:
    """Each substation has ten feeders, with 1,000 sections, 100 transformers and 321 devices in all."""
    lists: dict[str, list[Any]] = {name: [] for name in Study.model_fields if name.endswith("s")}
    lists["buses"].append({"id": "HV", "kv": 150})
    lists["grids"].append({"id": "Grid", "bus": "HV", "sc_mva": 5000, "min_sc_mva": 2500, "r_x": 0.1})
    for name in (f"S{number}" for number in range(substations)):
        nameplate = {"mva": 60, "hv_kv": 150, "lv_kv": 20, "uk_percent": 12.5, "vector_group": "YNyn0+d"}
        lists["buses"].append({"id": name, "kv": 20})
        lists["transformers"].append(
            {"id": f"{name} T", "hv_bus": "HV", "lv_bus": name, "lv_neutral_r_ohm": 12, "z0_z1": 3} | nameplate
        )
        lists["transformers"][-1]["zero_sequence"] = "shunt"
        lists["relays"].append(_relay(f"{name} incomer", f"{name} T", name, 2000))
        for feeder in range(10):
            _add_feeder(lists, f"{name}F{feeder}", name, with_generators)
    return build(Study, {name: items for name, items in lists.items() if items})


def _relay(name: str, branch: str, bus: str, ct_a: float) -> dict[str, Any]:
    return {"id": name, "branch": branch, "bus": bus, "ct_primary_a": ct_a, "ct_secondary_a": 5} | _STAGES


def _add_feeder(lists: dict[str, list[Any]], name: str, busbar: str, with_generator: bool) -> None:
    rng = random.Random(name)

    def section(start: str, end: str, conductor: dict[str, Any]) -> dict[str, str]:
        lists["buses"].append({"id": end, "kv": 20})
        values = {"length_km": rng.uniform(0.2, 0.5), "c1_nf_km": 10, "c0_nf_km": 4.5, "damage_k": 85}
        lists["lines"].append({"id": f"{end} line", "from_bus": start, "to_bus": end} | values | conductor)
        return {"branch": f"{end} line", "bus": start}

    poles = [busbar, *(f"{name}P{number}" for number in range(_MAIN_SECTIONS))]
    main = [section(start, end, _AAAC_240) for start, end in pairwise(poles)]
    lists["relays"].append(_relay(f"{name} relay", main[0]["branch"], busbar, 400))
    lists["reclosers"].append({"id": f"{name} recloser"} | main[_MAIN_SECTIONS // 2] | _STAGES | _FAST)
    for spur in range(_SPURS):
        stops = [poles[2 * spur + 2], *(f"{name}L{spur}.{number}" for number in range(_SPUR_SECTIONS))]
        first, *_ = [section(start, end, _AAAC_70) for start, end in pairwise(stops)]
        lists["fuses"].append({"id": f"{stops[1]} fuse", "curve": "link-k", "rating_a": 40} | first)
        lists["loads"].append({"id": f"{stops[1]} load", "bus": stops[-1], "mw": 0.15, "mvar": 0.05})
        if spur % 2:
            low, transformer = f"{stops[-1]} LV", f"{stops[-1]} T"
            nameplate = {"mva": 0.16, "hv_kv": 20, "lv_kv": 0.4, "uk_percent": 4, "vector_group": "Dyn5"}
            lists["buses"].append({"id": low, "kv": 0.4})
            lists["transformers"].append({"id": transformer, "hv_bus": stops[-1], "lv_bus": low} | nameplate)
            lists["fuses"].append(
                {"id": f"{transformer} fuse", "branch": transformer, "bus": stops[-1], "curve": "link-k", "rating_a": 8}
            )
    if with_generator:
        lists["generators"].append(
            {"id": f"{name} G", "bus": poles[-1], "mva": 2, "kv": 20, "x1_pu": 0.2, "earthed": False}
        )
        lists["relays"].append(_relay(f"{name} G relay", f"{name} G", poles[-1], 75))


def _command_s(*words: str | Path) -> float:
    started_s = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "faultdesk", *words], capture_output=True, text=True, check=False)
    if done.returncode > 1:
        sys.exit(done.stderr)
    return time.perf_counter() - started_s


def _check_s(study: Study) -> float:
    started_s = time.perf_counter()
    check(study)
    return time.perf_counter() - started_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("substations", type=int, nargs="*", default=[1], help="10 takes several minutes")
    parser.add_argument("--generators", action="store_true", help="put one at the end of each feeder")
    arguments = parser.parse_args()
    print("sections  devices  settings s  check s   (each a cold command)")
    with tempfile.TemporaryDirectory() as folder:
        drawn, finished = Path(folder, "drawn.fdesk"), Path(folder, "set.fdesk")
        for substations in arguments.substations:
            save(study := district(substations, arguments.generators), drawn)
            set_s, checked_s = _command_s("settings", drawn, "-o", finished), _command_s("check", finished, "--json")
            print(f"{len(study.lines):8}{len(study.devices):9}{set_s:12.2f}{checked_s:9.2f}")
    print("\nexample              check after an edit, s: of a rule, of a line")
    for path in sorted(resource_path("examples").glob("*.fdesk")):
        if (study := load(path)).devices:
            check(study)
            rules, line = study.protection, study.lines[0]
            shares = [1 - step / 100 for step in range(1, 8)]
            by_rule = [study.replace(protection=rules.changed(margin_s=share * rules.margin_s)) for share in shares]
            by_line = [put(study, line.changed(length_km=share * line.length_km)) for share in shares]
            print(f"{path.stem:21}{median(map(_check_s, by_rule)):6.2f}{median(map(_check_s, by_line)):6.2f}")


if __name__ == "__main__":
    main()
