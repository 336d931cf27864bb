"""150 kV networks with distance relays."""

import cmath
import math

from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.protection.distance.ruled_relay import with_first_zones

Z1, Z0 = 0.1 + 0.4j, 0.3 + 1.2j
"""Per km, so that k0 is 2/3."""
ANGLE_DEG = math.degrees(cmath.phase(Z1))


def line(name, km):
    """“AB” and “AB2” run from A to B."""
    ohms = {"r1_ohm_km": Z1.real, "x1_ohm_km": Z1.imag, "r0_ohm_km": Z0.real, "x0_ohm_km": Z0.imag}
    conductor = {"ampacity_a": 600, "area_mm2": 480, "damage_k": 90}
    return {"id": name, "from_bus": name[0], "to_bus": name[1], "length_km": km} | ohms | conductor


def zone(km, delay_s=0.0, **more):
    return {"shape": "mho", "reach_ohm": km * abs(Z1), "angle_deg": ANGLE_DEG, "delay_s": delay_s} | more


def relay(branch, bus, *zones, **more):
    place = {"id": f"{branch}@{bus}", "branch": branch, "bus": bus}
    return place | {"ct_primary_a": 800, "ct_secondary_a": 1, "distance": zones or [zone(1)]} | more


def grid(lengths, sources, relays=None, each=(), **lists):
    """`sources` gives each bus's short-circuit MVA. Without `relays`, every line end has one with the fields `each`."""
    buses = sorted({bus for name in lengths for bus in name[:2]})
    if relays is None:
        relays = [relay(name, bus, **dict(each)) for name in lengths for bus in name[:2]]
    network = {
        "buses": [{"id": name, "kv": 150} for name in buses],
        "grids": [{"id": f"Grid {bus}", "bus": bus, "sc_mva": mva, "r_x": 0.1} for bus, mva in sources.items()],
        "lines": [line(name, km) for name, km in lengths.items()],
        "relays": relays,
        "protection": {"protected_by_others": list(sources)} | lists.pop("protection", {}),
    }
    return build(Study, network | lists)


def coupled(first="AB", second="AB2"):
    return [{"id": "M", "line_a": first, "line_b": second, "r0m_ohm_km": 0.2, "x0m_ohm_km": 0.75}]


def meshed(**each):
    """A ring with a coupled double circuit, a short line after a long one, infeed at C and a weak end at E."""
    lengths = {"AB": 60, "AB2": 60, "BC": 8, "CD": 35, "DA": 45, "DE": 25}
    return grid(lengths, {"A": 6000, "C": 2500, "E": 150}, each=each, couplings=coupled())


def by_rule(study):
    """With the zones that the rules give, before any fault is tried."""
    return put(study, *(with_first_zones(study, item) for item in study.relays))
