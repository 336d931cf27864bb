"""Seeded random studies and faults."""

import random

from faultdesk.model.cases import FAULT_PHASES, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Motor
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.study import Study

SHORT_CIRCUITS = ("3ph", "3phg", "slg", "ll", "llg")
GROUPS = (
    "Dyn11", "Dyn5", "Dyn1", "Dy7", "YNd1", "YNd11", "YNd9", "Yd5", "YNyn0", "YNyn6", "YNyn4", "YNyn10", "Yyn0",
    "YNy0", "Dd0", "Dd2", "Dd6", "Yzn5", "Yzn11", "Dzn0", "Dzn6", "ZNd0", "ZNyn11",
)  # fmt: skip
THREE_WINDING_GROUPS = ("YNyn0d1", "YNyn6d5", "Yyn0d11", "YNd1d11", "YNyn0yn6", "Dyn11yn5", "YNy0d5")


def random_line(rng, name, start, end, capacitance=True):
    return Line(
        id=name, from_bus=start, to_bus=end, length_km=rng.uniform(1, 15),
        r1_ohm_km=rng.uniform(0.05, 0.4), x1_ohm_km=rng.uniform(0.2, 0.45),
        r0_ohm_km=rng.uniform(0.4, 0.7), x0_ohm_km=rng.uniform(1, 1.7),
        c1_nf_km=rng.uniform(100, 300) * capacitance, c0_nf_km=rng.uniform(50, 100) * capacitance,
    )  # fmt: skip


def random_study(seed, capacitance=True, generators=True, groups=GROUPS, extras=False):
    """A 150 kV ring that feeds two 20 kV networks. `extras` adds every other kind of passive equipment, and a motor."""
    rng = random.Random(seed)
    items = [Bus(id=f"H{k}", kv=150) for k in range(3)]
    items.append(
        Grid(id="Grid", bus="H0", sc_mva=rng.uniform(1500, 5000), r_x=0.1, x0_x1=rng.uniform(1, 3), r0_x0=0.15)
    )
    items += [random_line(rng, f"H{k}-H{(k + 1) % 3}", f"H{k}", f"H{(k + 1) % 3}", capacitance) for k in range(3)]
    for area in "AB":
        buses = [f"{area}{k}" for k in range(4)]
        items += [Bus(id=bus, kv=20) for bus in buses]
        group = rng.choice(groups)
        items.append(
            Transformer(
                id=f"T{area}", hv_bus=f"H{rng.randrange(3)}", lv_bus=buses[0], mva=rng.uniform(20, 60),
                hv_kv=rng.choice([150, 157.5]), lv_kv=rng.choice([20, 21]), uk_percent=rng.uniform(9, 14),
                ur_percent=rng.uniform(0.2, 0.7), vector_group=group,
                lv_neutral_r_ohm=rng.choice([0, 12, 40]) * ("n" in group),
                hv_neutral_x_ohm=rng.choice([0, 20]) * ("N" in group),
            )
        )  # fmt: skip
        ends = [(buses[rng.randrange(k)], buses[k]) for k in range(1, 4)] + [(buses[3], buses[0])] * rng.randrange(2)
        items += [random_line(rng, f"L{area}{k}", *pair, capacitance) for k, pair in enumerate(ends)]
        for bus in buses[1:]:
            items.append(
                Load(
                    id=f"Load {bus}",
                    bus=bus,
                    mw=rng.uniform(0.5, 3),
                    mvar=rng.uniform(0, 1),
                    earthed=rng.random() < 0.2,
                )
            )
        if generators and rng.random() < 0.6:
            items.append(
                Generator(
                    id=f"G{area}", bus=rng.choice(buses), mva=rng.uniform(5, 30), kv=rng.choice([20, 21]), r_pu=0.005,
                    x1_pu=rng.uniform(0.12, 0.25), x2_pu=rng.uniform(0.12, 0.25), x0_pu=rng.uniform(0.04, 0.1),
                    earthed=rng.random() < 0.7, neutral_r_ohm=rng.choice([0, 5, 100]), i2t_limit_s=30,
                )
            )  # fmt: skip
    return put(Study(title=f"Random {seed}"), *items, *(_extras(rng) if extras else ()))


def _extras(rng):
    return [
        *(Bus(id=bus, kv=kv) for bus, kv in (("M", 20), ("N", 20), ("P", 20), ("T", 10))),
        ThreeWindingTransformer(
            id="T3", hv_bus="H1", mv_bus="M", lv_bus="T", hv_mva=60, mv_mva=60, lv_mva=20, hv_kv=150,
            mv_kv=21, lv_kv=10.5,
            uk_hv_mv_percent=12, uk_hv_lv_percent=8, uk_mv_lv_percent=rng.uniform(3, 6),
            ur_hv_mv_percent=0.4, ur_hv_lv_percent=0.3, ur_mv_lv_percent=0.3,
            vector_group=rng.choice(THREE_WINDING_GROUPS),
            mv_neutral_r_ohm=rng.choice([0, 12]),
            tap_position=rng.randint(-3, 3), tap_step_percent=1.5,
        ),
        Reactor(id="X", from_bus="M", to_bus="N", x_ohm=1.2, r_ohm=0.03),
        Switch(id="S", bus="N", to_bus="P"),
        Shunt(id="C", bus="P", mvar=2, kv=22, earthed=rng.random() < 0.5),
        Shunt(id="Shunt reactor", bus="H2", mvar=10, kind="reactor", loss_mw=0.05, earthed=True),
        EarthingTransformer(id="ZN", bus="T", x0_ohm=15, r0_ohm=1, neutral_r_ohm=10),
        Motor(id="Motor", bus="T", mw=2, kv=10, r_x=0.1),
        Load(id="Load P", bus="P", mw=4, mvar=1),
        random_line(rng, "Twin 1", "H0", "H2").changed(length_km=12),
        random_line(rng, "Twin 2", *rng.sample(["H0", "H2"], 2)).changed(length_km=12),
        Coupling(id="Tower", line_a="Twin 1", line_b="Twin 2", r0m_ohm_km=0.15, x0m_ohm_km=0.7),
    ]  # fmt: skip


def random_faults(rng, study, count, types=(*SHORT_CIRCUITS, "open")):
    """Faults at different places, so that none lies in parallel with another."""
    buses = rng.sample(
        [bus.id for bus in study.buses if bus.id not in {s.to_bus for s in study.switches}],
        k=len(study.buses) - len(study.switches),
    )
    branches = rng.sample([*study.lines, *study.transformers], count)

    def place(prefix=""):
        if rng.random() < 0.5:
            return {prefix + "bus": buses.pop()}
        return {prefix + "line": rng.choice(study.lines).id, prefix + "percent": rng.uniform(1, 99)}

    faults = []
    for branch in branches:
        kind = rng.choice(types)
        fields = {"type": kind, "phases": rng.choice(FAULT_PHASES[kind][:6])}
        if kind == "open":
            fields |= {"branch": branch.id, "bus": rng.choice(branch.terminals)}
        elif kind == "broken":
            fields |= {
                "line": rng.choice(study.lines).id,
                "percent": rng.uniform(1, 99),
                "down": rng.choice(["none", "from", "to", "both"]),
            }
        else:
            fields |= place()
        if kind == "contact":
            fields |= place("to_") | {"to_phases": rng.choice("abc")}
        if kind != "open" and rng.random() < 0.5:
            fields |= {"r_ohm": rng.uniform(0, 10), "x_ohm": rng.uniform(0, 2)}
        faults.append(Fault(**fields))
    return tuple(faults)
