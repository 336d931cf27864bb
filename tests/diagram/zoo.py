"""A study with every kind of element and every kind of fault."""

from faultdesk.model.cases import Case, Fault
from faultdesk.model.devices.kinds import Fuse, Recloser, Relay, Sectionaliser, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.study import Study


def line(name, start, end, **values):
    impedances = {"r1_ohm_km": 0.2, "x1_ohm_km": 0.33, "r0_ohm_km": 0.36, "x0_ohm_km": 1.6}
    return Line(id=name, from_bus=start, to_bus=end, **({"length_km": 4.0} | impedances | values))


def relay(name, branch, bus, **values):
    stage = Stage(curve="iec-si", pickup_a=200, tms=0.1)
    return Relay(id=name, branch=branch, bus=bus, ct_primary_a=400, ct_secondary_a=5, phase=(stage,), **values)


def transformer(name, hv_bus, lv_bus, group="Dyn11", hv_kv=150, lv_kv=20, **values):
    rating = {"mva": 30, "hv_kv": hv_kv, "lv_kv": lv_kv, "uk_percent": 12}
    return Transformer(id=name, hv_bus=hv_bus, lv_bus=lv_bus, vector_group=group, **rating, **values)


def three_winding(name, hv_bus, mv_bus, lv_bus, group="YNyn0d1", **values):
    return ThreeWindingTransformer(
        id=name, hv_bus=hv_bus, mv_bus=mv_bus, lv_bus=lv_bus, vector_group=group,
        hv_mva=60, mv_mva=60, lv_mva=20, hv_kv=150, mv_kv=20, lv_kv=10,
        uk_hv_mv_percent=12, uk_hv_lv_percent=10, uk_mv_lv_percent=8, **values,
    )  # fmt: skip


def zoo():
    levels = {"HV": 150, "MV 1": 20, "MV 2": 20, "Tertiary": 10, "Gen": 11}
    levels |= dict.fromkeys(("A", "B", "C", "D", "E", "Dead"), 20)
    study = put(
        Study(title="Everything"),
        *(Bus(id=name, kv=kv) for name, kv in levels.items()),
        Grid(id="Grid", bus="HV", sc_mva=4000),
        Generator(id="G", bus="Gen", mva=20, kv=11, x1_pu=0.15, neutral_x_ohm=5, i2t_limit_s=30, i2_continuous_pu=0.08),
        transformer("GT", "HV", "Gen", "YNd1", lv_kv=11),
        transformer("T1", "HV", "MV 1", "YNyn0+d", lv_neutral_r_ohm=12),
        three_winding("T2", "HV", "MV 2", "Tertiary", mv_neutral_r_ohm=40),
        Switch(id="Coupler", bus="MV 1", to_bus="MV 2", closed=False),
        Switch(id="Isolator", bus="HV", branch="T1", kind="disconnector"),
        relay("R T1", "T1", "HV"),
        line("L1", "MV 1", "A"),
        line("L2", "MV 1", "A"),
        Coupling(id="Mutual", line_a="L1", line_b="L2", x0m_ohm_km=0.8),
        relay("R1", "L1", "MV 1"),
        line("L3", "A", "B", conductor="AAAC 150"),
        Recloser(id="Recloser", branch="L3", bus="A", phase=(Stage(curve="iec-vi", pickup_a=150, tms=0.05),)),
        line("L4", "B", "C"),
        Sectionaliser(id="SSO", branch="L4", bus="B", pickup_a=100),
        line("L5", "B", "Dead"),
        Fuse(id="Blown", branch="L5", bus="B", rating_a=40, closed=False),
        Reactor(id="Reactor", from_bus="MV 2", to_bus="D", x_ohm=1.5),
        line("L6", "D", "E"),
        Fuse(id="Fuse", branch="L6", bus="D", rating_a=63),
        line("Spare", "D", "E", in_service=False),
        Load(id="Load C", bus="C", mw=2, mvar=0.5),
        Load(id="Load E", bus="E", mw=1, earthed=True),
        Load(id="Load dead", bus="Dead", mw=0.2),
        Inverter(id="PV", bus="C", mva=1),
        Motor(id="Motor", bus="Tertiary", mw=2, kv=10),
        EarthingTransformer(id="ET", bus="Tertiary", x0_ohm=10, neutral_r_ohm=20),
        Shunt(id="Capacitor", bus="MV 2", mvar=5, earthed=True),
        Shunt(id="Shunt reactor", bus="A", mvar=1, kind="reactor"),
    )
    faults = {
        "Shunt": (Fault(type="slg", phases="a", line="L3", percent=40), Fault(type="ll", phases="bc", bus="D")),
        "Twice": (
            Fault(type="slg", phases="a", bus="A"),
            Fault(type="slg", phases="b", bus="A", r_ohm=5),
            Fault(type="3ph", bus="C"),
        ),
        "Series": (
            Fault(type="open", phases="a", branch="T1", bus="MV 1"),
            Fault(type="broken", phases="b", line="L6", percent=60, down="both", r_ohm=20),
        ),
        "Contact": (Fault(type="contact", phases="a", line="L2", percent=20, to_phases="b", to_bus="D"),),
    }
    return study.replace(cases=tuple(Case(id=name, faults=group, loads=True) for name, group in faults.items()))
