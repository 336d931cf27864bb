"""Small studies for the protection tests."""

from pathlib import Path

from faultdesk.files.study_file import load
from faultdesk.model.cases import Case
from faultdesk.model.study import Study
from faultdesk.model.validation import build

LINK = {
    "id": "K",
    "points": [[2, 300], [2.2, 10], [2.9, 2], [3.6, 1], [12, 0.1], [38, 0.01]],
    "clearing_points": [[2.4, 300], [2.7, 10], [3.6, 2], [4.5, 1], [16, 0.1], [50, 0.022], [100, 0.014]],
}
"""An illustration of a fast fuse link."""


def example():
    return load(Path(__file__).parents[1] / "files" / "samples" / "own-curve.fdesk")


def line(name, start, end, km, **more):
    ohms = {"r1_ohm_km": 0, "x1_ohm_km": 0.4, "r0_ohm_km": 0, "x0_ohm_km": 0.4}
    return {"id": name, "from_bus": start, "to_bus": end, "length_km": km} | ohms | more


def inverse(pickup_a, tms=0.1, curve="iec-si", **more):
    return {"curve": curve, "pickup_a": pickup_a, "tms": tms} | more


def definite(pickup_a, delay_s):
    return {"curve": "definite", "pickup_a": pickup_a, "delay_s": delay_s}


def at(name, branch, bus, **more):
    return {"id": name, "branch": branch, "bus": bus} | more


def relay(name, branch, bus, *phase, **more):
    return at(name, branch, bus, ct_primary_a=400, ct_secondary_a=5, phase=phase) | more


def feeder(**lists):
    """A, B, C and D at 20 kV, behind 2, 4, 6 and 8 Ω in every sequence: 5774, 2887, 1925 and 1443 A."""
    network = {
        "buses": [{"id": name, "kv": 20} for name in "ABCD"],
        "grids": [{"id": "Grid", "bus": "A", "sc_mva": 200}],
        "lines": [line("AB", "A", "B", 5), line("BC", "B", "C", 5), line("CD", "C", "D", 5)],
    }
    return build(Study, network | lists)


def ring(direction="forward", pickups_a=(200,) * 6):
    """A, B and C in a loop fed at A, with a relay at each end of each line."""
    ends = [("AB", "A"), ("BC", "B"), ("CA", "C"), ("CA", "A"), ("BC", "C"), ("AB", "B")]
    return feeder(
        lines=[line("AB", "A", "B", 5), line("BC", "B", "C", 3), line("CA", "C", "A", 7)],
        relays=[
            relay(f"{branch}@{bus}", branch, bus, inverse(pickup_a), earth=[inverse(50)], direction=direction)
            for (branch, bus), pickup_a in zip(ends, pickups_a, strict=True)
        ],
    )


def substation(transformer=(), **lists):
    """10 MVA, 150/20 kV, Dyn11, 10 %, on a very strong grid: 4 Ω at A, then 2 Ω more to B."""
    nameplate = {"mva": 10, "hv_kv": 150, "lv_kv": 20, "uk_percent": 10, "vector_group": "Dyn11"}
    network = {
        "buses": [{"id": "HV", "kv": 150}, {"id": "A", "kv": 20}, {"id": "B", "kv": 20}],
        "grids": [{"id": "Grid", "bus": "HV", "sc_mva": 1e8}],
        "transformers": [{"id": "T", "hv_bus": "HV", "lv_bus": "A"} | nameplate | dict(transformer)],
        "lines": [line("AB", "A", "B", 5)],
    }
    return build(Study, network | lists)


def fault(kind="3ph", **place):
    return {"type": kind, "phases": {"3ph": "", "slg": "a"}.get(kind, "bc")} | place


def case(*faults, **more):
    return build(Case, {"id": "Case", "faults": faults} | more)


def standard_inverse_s(tms, multiple):
    return tms * 0.14 / (multiple**0.02 - 1)
