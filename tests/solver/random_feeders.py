"""Seeded random unbalanced feeders and faults."""

import random

from faultdesk.model.cases import FAULT_PHASES, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.banks import BANK_PRESETS, Regulator, TransformerBank
from faultdesk.model.equipment.branches import Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.constructions import LineConstruction, usual_constructions
from faultdesk.model.equipment.phases import spelled
from faultdesk.model.equipment.shunts import Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Inverter
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.phasing import phasing_of, possible_phases
from faultdesk.model.study import Study
from tests.solver.random_networks import random_line

POLE = usual_constructions()[0]
CABLE = LineConstruction(
    id="Cable",
    r_ohm_km=((0.49, 0.2, 0.18), (0.2, 0.48, 0.2), (0.18, 0.2, 0.5)),
    x_ohm_km=((0.27, 0.02, -0.01), (0.02, 0.25, 0.02), (-0.01, 0.02, 0.28)),
    c_nf_km=((240, 0, 0), (0, 230, 0), (0, 0, 250)),
)


def by_phases(study):
    """The same network, made to count as unbalanced by a load that is out of service."""
    return put(study, Load(id="Spare", bus=study.buses[0].id, mw=0, phases="a", in_service=False))


def random_feeder(seed, group="Dyn11", capacitance=True, machines=True, sections=12):
    rng = random.Random(seed)
    items = [
        Bus(id="HV", kv=150),
        Bus(id="B0", kv=20),
        Grid(id="Grid", bus="HV", sc_mva=4000, r_x=0.1, x0_x1=1.5, r0_x0=0.1),
        Transformer(
            id="T", hv_bus="HV", lv_bus="B0", mva=30, hv_kv=150, lv_kv=20, uk_percent=12, ur_percent=0.4,
            vector_group=group,
        ),
    ]  # fmt: skip
    phases_of = {"B0": "abc"}
    for k in range(1, sections + 1):
        start, end = rng.choice(list(phases_of)[-4:]), f"B{k}"
        had = phases_of[start]
        phases = had if k < 4 or rng.random() < 0.6 else spelled(rng.sample(had, rng.randint(1, len(had))))
        phases_of[end] = phases
        items += [Bus(id=end, kv=20), _section(rng, f"S{k}", start, end, phases, capacitance)]
        on = spelled(rng.sample(phases, rng.randint(1, len(phases))))
        if "n" in group or len(on) > 1:
            earthed = "n" in group and rng.random() < 0.5
            items.append(
                Load(id=f"Load {k}", bus=end, mw=rng.uniform(0.05, 0.3), mvar=0.05, phases=on, earthed=earthed)
            )
            if k % 5 == 0:
                items.append(Shunt(id=f"C{k}", bus=end, mvar=0.1, phases=on, earthed=earthed))
        if k % 3 == 0 and ("n" in group or len(phases) == 3):
            items += _bank(rng, k, end, phases, "n" in group)
    items.append(random_line(rng, "Ring", "B0", "B3", capacitance))
    if machines and seed % 2:
        items.append(Generator(id="G", bus="B2", mva=3, kv=20, x1_pu=0.2, x2_pu=0.26, earthed=False, i2t_limit_s=30))
    if machines and seed % 3:
        items.append(Inverter(id="PV", bus="B3", mva=4, mw=1))
    return put(Study(line_constructions=(POLE, CABLE)), *items)


def _section(rng, name, start, end, phases, capacitance):
    ends, draw = {"id": name, "from_bus": start, "to_bus": end, "phases": phases}, rng.random()
    if draw < 0.12:
        taps = {f"tap_{phase}": rng.randint(-4, 8) * (name > "S3") for phase in phases}
        common = rng.choice(["none", phases[0]]) if len(phases) > 1 else "none"
        return Regulator(**ends, **taps, mva=2, uk_percent=0.5, ur_percent=0.1, common_phase=common)
    if draw < 0.2:
        return Switch(id=name, bus=start, to_bus=end, phases=phases)
    if draw < 0.26:
        return Reactor(**ends, x_ohm=0.5, r_ohm=0.05, x0_ohm=0.9)
    line = random_line(rng, name, start, end, capacitance).changed(phases=phases, length_km=rng.uniform(0.3, 3))
    if not capacitance or draw > 0.7:
        return line
    order = "".join(rng.sample(phases, len(phases))) * rng.randrange(2)
    return line.changed(construction=rng.choice([POLE.id, CABLE.id]), phase_order=order)


def _bank(rng, k, bus, phases, to_earth):
    turn = str.maketrans(
        "abc", (phases + spelled(set("abc") - set(phases))) if len(phases) < 3 else rng.choice(["abc", "bca"])
    )
    presets = [(high.translate(turn), low, tap) for high, low, tap in BANK_PRESETS.values()]
    high, low, tap = rng.choice(
        [p for p in presets if set(spelled(p[0])) <= set(phases) and (to_earth or len(p[0].split()[0]) == 2)]
    )
    lv_phases, between = spelled(low), [len(spelled(windings.split()[0])) == 2 for windings in (high, low)]
    bank = TransformerBank(
        id=f"T{k}", hv_bus=bus, lv_bus=f"LV{k}", mva=0.1, hv_kv=20 if between[0] else 11.547,
        lv_kv=0.462 if tap else 0.4 if between[1] else 0.231, uk_percent=3, ur_percent=1, hv_windings=high,
        lv_windings=low, centre_tap=tap, tap_position=rng.randint(-1, 1), tap_step_percent=2.5,
    )  # fmt: skip
    drop = random_line(rng, f"Drop {k}", f"LV{k}", f"House {k}").changed(
        phases=lv_phases, length_km=0.05, c1_nf_km=1900, c0_nf_km=1800
    )
    house = Load(id=f"Home {k}", bus=f"House {k}", mw=0.02, phases=lv_phases, earthed=tap or not between[1])
    return [Bus(id=f"LV{k}", kv=0.4), Bus(id=f"House {k}", kv=0.4), bank, drop, house]


def possible_faults(rng, study, count, types=tuple(FAULT_PHASES)):
    """On different lines and transformers, so that none lies in parallel with another."""
    phasing, faults = phasing_of(study), []
    for branch in rng.sample([*study.lines, *study.transformer_banks], count):
        bus = branch.terminals[1]
        present = phasing.of(branch.id, bus)
        on_line = branch in study.lines
        kind = rng.choice([kind for kind in types if possible_phases(kind, present) and (on_line or kind != "broken")])
        fields = {"type": kind, "phases": rng.choice(possible_phases(kind, present)[:6])}
        if kind == "open" or (kind not in ("broken", "contact") and rng.random() < 0.2):
            fields |= {"branch": branch.id, "bus": bus}
        elif on_line and (kind == "broken" or rng.random() < 0.6):
            fields |= {"line": branch.id, "percent": rng.uniform(1, 99)}
        else:
            fields |= {"bus": bus}
        if kind == "broken":
            fields |= {"down": rng.choice(["none", "from", "to", "both"])}
        if kind == "contact":
            fields |= {"to_line": "Ring", "to_percent": rng.uniform(1, 99), "to_phases": rng.choice("abc")}
        if kind != "open" and (count > 1 or kind == "contact" or rng.random() < 0.5):
            fields |= {"r_ohm": rng.uniform(0.1, 5)}
        faults.append(Fault(**fields))
    return tuple(faults)
