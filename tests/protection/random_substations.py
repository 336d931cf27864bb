"""Seeded substations with couplers, rings, generators, fuses and reclosers."""

import random

from faultdesk.model.devices.kinds import Fuse, Relay
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from tests.protection.builders import LINK, at, case, definite, fault, inverse, relay
from tests.protection.distance.grids import coupled, grid, zone

CONDUCTOR = {"r1_ohm_km": 0.1344, "x1_ohm_km": 0.3158, "r0_ohm_km": 0.2824, "x0_ohm_km": 1.603, "area_mm2": 240}


def random_substation(seed):
    rng = random.Random(seed)
    names = (
        "buses",
        "transformers",
        "lines",
        "relays",
        "reclosers",
        "fuses",
        "loads",
        "generators",
        "switches",
        "cases",
    )
    lists = {name: [] for name in names}
    lists["buses"].append({"id": "HV", "kv": 150})
    curve, neutral_ohm = rng.choice(["iec-si", "iec-si", "iec-vi"]), rng.choice([0, 6, 12])
    stage = inverse(100, curve=curve, reset=rng.choice(["definite", "definite", "inverse"]))

    def breaker(name, branch, bus, ct_a=400, **more):
        lists["relays"].append(relay(name, branch, bus, stage, earth=[stage], ct_primary_a=ct_a, **more))

    def line(start, end, new_bus=True):
        if new_bus:
            lists["buses"].append({"id": end, "kv": 20})
            lists["loads"].append({"id": f"{end} load", "bus": end, "mw": rng.uniform(0.1, 0.6)})
        ends = {"id": f"{start}-{end}", "from_bus": start, "to_bus": end, "length_km": rng.uniform(1.5, 5)}
        lists["lines"].append(ends | CONDUCTOR | {"damage_k": 128, "c0_nf_km": rng.choice([0, 5]), "ampacity_a": 585})
        return ends["id"]

    bars = "AB"[: rng.choice([1, 2, 2])]
    for bar in bars:
        lists["buses"].append({"id": bar, "kv": 20})
        nameplate = {"mva": 30, "hv_kv": 150, "lv_kv": 20, "uk_percent": 12.5, "vector_group": "Dyn1"}
        lists["transformers"].append(
            {"id": f"T{bar}", "hv_bus": "HV", "lv_bus": bar, "lv_neutral_r_ohm": neutral_ohm} | nameplate
        )
        breaker(f"Inc{bar}", f"T{bar}", bar, 1000)
    if len(bars) == 2:
        lists["switches"].append({"id": "BC", "bus": "A", "to_bus": "B", "closed": rng.random() < 0.5})
        breaker("Coupler", "BC", "A", 1000)
        lists["cases"].append({"id": "One out", "switching": {"BC": True, "TB": False}})
    for number, shape in enumerate(rng.sample(["plain", "recloser", "recloser", "ring", "generator"], 2)):
        bar, near, far = bars[number % len(bars)], f"N{number}", f"F{number}"
        first, second = line(bar, near), line(near, far)
        if shape == "ring":
            back = line(far, bar, new_bus=False)
            for branch, bus in ((first, bar), (first, near), (second, near), (second, far), (back, far), (back, bar)):
                breaker(f"{branch}@{bus}", branch, bus, direction="forward")
            continue
        breaker(f"Fdr{number}", first, bar, delayed_shots=rng.choice([1, 1, 2]))
        if shape == "recloser":
            fast = {"phase_fast": [definite(50, 0.03)], "earth_fast": [definite(50, 0.03)]}
            shots = {"fast_shots": rng.choice([0, 1, 2]), "delayed_shots": rng.choice([1, 2]), "dead_times_s": [1, 3]}
            lists["reclosers"].append(at(f"Rec{number}", second, near, phase=[stage], earth=[stage], **fast, **shots))
        elif shape == "generator":
            machine = {"mva": rng.uniform(3, 6), "kv": 20, "x1_pu": 0.15, "neutral_r_ohm": 40, "i2t_limit_s": 40}
            lists["generators"].append({"id": f"G{number}", "bus": far} | machine)
            breaker(f"Gen{number}", f"G{number}", far, 200)
            lists["relays"][-2]["direction"] = "forward"
        elif rng.random() < 0.7:
            lists["relays"][-1]["phase"] += (definite(3000, 0.05),)
        for tee in rng.sample([near, far], rng.choice([1, 2])):
            lists["fuses"].append(
                at(f"{tee} fuse", line(tee, f"{tee}s"), tee, rating_a=rng.choice([20, 30, 40]), curve="K")
            )
    supply = {"id": "Grid", "bus": "HV", "sc_mva": 4000, "min_sc_mva": rng.choice([None, 1500])}
    rules = {"protected_by_others": ["HV", *(f"T{bar}" for bar in bars)]}
    return build(Study, lists | {"grids": [supply], "curves": [LINK], "protection": rules})


def random_fused_substation(seed):
    """One with a fused distribution transformer at the end of each spur, in place of the spur's fuse."""
    rng, study = random.Random(seed), random_substation(seed)
    ends, study = [f"{fuse.bus}s" for fuse in study.fuses], study.replace(fuses=())
    for bus in ends:
        nameplate = {"mva": 0.16, "hv_kv": 20, "lv_kv": 0.4, "uk_percent": 4, "ur_percent": 1.5, "z0_z1": 0.9}
        nameplate["vector_group"] = rng.choice(["Dyn5", "Dyn11", "Yzn5"])
        study = put(
            study,
            Bus(id=f"{bus} LV", kv=0.4),
            Transformer(id=f"{bus} T", hv_bus=bus, lv_bus=f"{bus} LV", **nameplate),
            Fuse(**at(f"{bus} link", f"{bus} T", bus, rating_a=rng.choice([6, 8]), curve="K")),
        )
    return study


def random_unit_substation(seed):
    """One whose transformers have taps, a differential, restricted earth fault and breaker failure."""
    rng, study = random.Random(seed), random_substation(seed)
    taps = {"tap_step_percent": rng.choice([1.25, 1.5]), "tap_lowest": -rng.randint(5, 10), "tap_highest": 7}
    group = rng.choice(["Dyn1", "Dyn11", "Dyn5", "YNyn0+d"])
    for transformer in study.transformers:
        bar, stage = transformer.lv_bus, inverse(100)
        functions = {"differential": {"bias": rng.choice(["mean", "sum", "largest"]), "knee_pu": rng.choice([2, 6])}}
        high = build(Relay, relay(f"HV{bar}", transformer.id, "HV", stage, ct_primary_a=150) | functions)
        failure = {"breaker_failure_s": 0.2, "breaker_failure_a": 50, "breaker_failure_trips": [high.id]}
        incomer = study.elements[f"Inc{bar}"].changed(restricted_earth={"pickup_a": 200}, **failure)
        study = put(study, transformer.changed(vector_group=group, **taps), high, incomer)
    return study.replace(protection=study.protection.changed(protected_by_others=["HV"]))


def with_spoiled_unit(device, rng, factor):
    if device.restricted_earth:
        return device.changed(restricted_earth={"pickup_a": device.restricted_earth.pickup_a * factor**2})
    old = device.differential
    changes = [
        {"pickup_pu": old.pickup_pu * factor},
        {"slope1_percent": min(old.slope1_percent * factor, old.slope2_percent)},
        {"delay_s": old.delay_s * factor**2},
    ]
    return device.changed(differential=old.changed(**rng.choice(changes)))


def random_grid(seed):
    """150 kV lines between distance relays: a chain or a ring, perhaps with a coupled double circuit and a weak end."""
    rng = random.Random(seed)
    names = ["AB", "BC", *rng.choice([[], ["CA"], ["AB2"]])]
    lengths = {name: rng.choice([6, 25, 60]) * rng.uniform(0.8, 1.2) for name in names}
    lengths |= {"AB2": lengths["AB"]} if "AB2" in names else {}
    each = {
        "distance": [zone(1, earth_shape=rng.choice(["same", "quad"]))],
        "teleprotection": rng.choice(["none", "putt", "pott", "blocking"]),
    }
    if rng.random() < 0.3:
        each |= {"earth": [inverse(150)], "direction": "forward"}
    sources = {"A": 5000, "C": rng.choice([300, 3000])}
    return grid(lengths, sources, each=each, couplings=coupled() * ("AB2" in names))


def with_spoiled_zone(device, rng, factor):
    index = rng.randrange(len(device.distance))
    old = device.distance[index]
    changes = [
        {"reach_ohm": old.reach_ohm * factor},
        {"earth_reach_ohm": old.reach_of(True) * factor},
        {"delay_s": old.delay_s * factor},
    ]
    if rng.random() < 0.2:
        return device.changed(k0=device.k0 * factor)
    return device.with_zone(index, old.changed(**rng.choice(changes)))


def spoiled(study, rng):
    """With one or two settings changed, by a little or by a lot."""
    for _ in range(rng.choice([1, 1, 2])):
        device, factor = rng.choice(study.devices), rng.choice([0.3, 0.6, 0.9, 1.05, 1.15, 1.5, 3, 8])
        if device in study.fuses:
            device = device.changed(rating_a=device.rating_a * factor)
        elif getattr(device, "distance", ()):
            device = with_spoiled_zone(device, rng, factor)
        elif getattr(device, "has_unit_protection", False):
            device = with_spoiled_unit(device, rng, factor)
        elif rng.random() < 0.15:
            device = device.changed(direction=rng.choice(["none", "forward", "reverse"]))
        else:
            name = rng.choice([name for name, stages in device.stage_lists.items() if stages])
            index = rng.randrange(len(device.stage_lists[name]))
            stage = device.stage_lists[name][index]
            setting = rng.choice(["pickup_a", "tms" if stage.is_inverse else "delay_s"])
            device = device.with_stage(name, index, stage.changed(**{setting: getattr(stage, setting) * factor}))
        study = put(study, device)
    return study


def random_case(study, rng):
    place = {"line": rng.choice(study.lines).id, "percent": rng.choice([0, 100, *[rng.uniform(0, 100)] * 4])}
    if rng.random() < 0.25:
        place = {
            "bus": rng.choice([bus for bus in study.buses if bus.id not in study.protection.protected_by_others]).id
        }
    guarded = [study.elements[item.branch] for item in study.relays if item.differential]
    if guarded and rng.random() < 0.4:
        # The first is in service in every switching state.
        transformer = guarded[0]
        place = {"branch": transformer.id, "bus": rng.choice(transformer.terminals)}
    shunt = fault(rng.choice(["3ph", "ll", "slg", "llg"]), **place)
    if shunt["phases"]:
        shunt["phases"] = rng.choice(["a", "b", "c"] if shunt["type"] == "slg" else ["ab", "bc", "ca"])
    return case(
        shunt, minimum=rng.random() < 0.5, switching=rng.choice([{}, *(item.switching for item in study.cases)])
    )
