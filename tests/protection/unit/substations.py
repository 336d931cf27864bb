"""A 60 MVA, 150/20 kV transformer with a relay on each side, and one feeder."""

from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from tests.protection.builders import definite, inverse, line, relay

NAMEPLATE = {"mva": 60, "hv_kv": 150, "lv_kv": 20, "uk_percent": 12, "vector_group": "YNyn0+d", "z0_z1": 3}
TAPS = {"tap_step_percent": 1.25, "tap_lowest": -8, "tap_highest": 8}
CORE = {"rated_va": 30, "winding_ohm": 2, "lead_m": 100}


def station(transformer=(), hv=(), lv=(), **lists):
    network = {
        "buses": [{"id": "HV", "kv": 150}, {"id": "A", "kv": 20}, {"id": "B", "kv": 20}],
        "grids": [{"id": "Grid", "bus": "HV", "sc_mva": 6000, "r_x": 0.1, "x0_x1": 1.5}],
        "transformers": [
            {"id": "T", "hv_bus": "HV", "lv_bus": "A", "lv_neutral_r_ohm": 12} | NAMEPLATE | dict(transformer)
        ],
        "lines": [line("AB", "A", "B", 5, area_mm2=300, damage_k=128)],
        "relays": [
            relay("H", "T", "HV", inverse(280, 0.4), ct_primary_a=300, ct_secondary_a=1, differential={}) | dict(hv),
            relay("L", "T", "A", inverse(2000, 0.25), earth=[definite(120, 1)], ct_primary_a=2000) | dict(lv),
            relay("F", "AB", "A", definite(480, 0.2), earth=[definite(60, 0.2)]),
        ],
        "protection": {"protected_by_others": ["HV"]},
    }
    return build(Study, network | lists)


def with_relay(study, name, **values):
    return put(study, study.elements[name].changed(**values))


def zigzag_station(**lv):
    """YNd1, with an earthing transformer and a cable between the delta winding and the incomer."""
    study = station({"vector_group": "YNd1", "z0_z1": 1, "lv_neutral_r_ohm": 0, "lv_bus": "D"}).model_dump()
    study["buses"] += ({"id": "D", "kv": 20},)
    study["lines"] += (line("Cable", "D", "A", 0.1, area_mm2=1200, damage_k=143),)
    study["earthing_transformers"] = [{"id": "Z", "bus": "D", "x0_ohm": 3, "neutral_r_ohm": 12}]
    study["relays"][1].update(branch="Cable", **lv)
    return build(Study, study)


def three_winding_station(vector_group="YNyn0d11", **differential):
    """The 100 MVA, 230/138/13.8 kV unit of a maker's manual, with its CTs."""
    kvs, ratios = {"H": 230, "M": 138, "L": 13.8}, {"H": 120, "M": 240, "L": 400}
    nameplate = {"id": "T", "vector_group": vector_group, "hv_mva": 100, "mv_mva": 100, "lv_mva": 30}
    nameplate |= {"uk_hv_mv_percent": 10, "uk_hv_lv_percent": 9, "uk_mv_lv_percent": 6}
    for side, name in zip(("hv", "mv", "lv"), kvs, strict=True):
        nameplate |= {f"{side}_bus": f"Bus {name}", f"{side}_kv": kvs[name]}
    relays = [relay(name, "T", f"Bus {name}", ct_primary_a=5 * ratio) for name, ratio in ratios.items()]
    relays[0]["differential"] = differential
    return build(
        Study,
        {
            "buses": [{"id": f"Bus {name}", "kv": kv} for name, kv in kvs.items()],
            "grids": [{"id": f"Grid {name}", "bus": f"Bus {name}", "sc_mva": 3000} for name in "HM"],
            "three_winding_transformers": [nameplate],
            "relays": relays,
        },
    )
