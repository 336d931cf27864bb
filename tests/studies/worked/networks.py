"""Studies for the tests of the working."""

import random
from pathlib import Path

import faultdesk
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.branches import Reactor
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Generator, Grid
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.study import Study
from faultdesk.solver.solve import solver_for
from faultdesk.studies.worked.blocks import as_text
from faultdesk.studies.worked.case import work_case
from tests.solver.random_networks import GROUPS, random_line


def reference(name):
    return faultdesk.load(Path(__file__).parents[2] / "reference" / name / "study.fdesk")


def worked(study, case):
    solver = solver_for(study)
    result = solver.solve(case)
    return work_case(solver, NetworkGraph(study), result), result


def text_of(sheet):
    return "\n".join(map(as_text, sheet.blocks))


def value_of(sheet, name, sub):
    return next(step.result.value for step in sheet.steps if (step.result.name, step.result.sub) == (name, sub))


def random_radial(seed):
    """One source, a line, a transformer with taps and an off-nominal ratio, a reactor and a branching feeder."""
    rng = random.Random(seed)
    source = rng.choice(
        [
            Grid(id="S", bus="H0", sc_mva=rng.uniform(1500, 5000), r_x=rng.choice([0, 0.1]), x0_x1=2.5, r0_x0=0.2),
            Generator(
                id="S",
                bus="H0",
                mva=80,
                kv=145,
                x1_pu=0.2,
                x2_pu=0.24,
                x0_pu=0.07,
                r_pu=0.004,
                neutral_x_ohm=9,
                i2t_limit_s=30,
            ),
        ]
    )
    group = rng.choice([name for name in GROUPS if not name.startswith("Z")] + ["YNyn0"] * 4)
    transformer = Transformer(
        id="T", hv_bus="H1", lv_bus="B", mva=rng.uniform(20, 60), hv_kv=rng.choice([150, 157.5]),
        lv_kv=rng.choice([20, 21]), uk_percent=rng.uniform(9, 14), ur_percent=rng.choice([0, 0.5]), vector_group=group,
        z0_z1=rng.choice([1, 3]), zero_sequence=rng.choice(["windings", "shunt"]), lv_neutral_r_ohm=rng.choice([0, 40]),
        hv_neutral_x_ohm=rng.choice([0, 20]), tap_side=rng.choice(["hv", "lv"]), tap_position=rng.randint(-2, 2),
        tap_step_percent=1.5, ur0_percent=rng.choice([None, 0.9]),
    )  # fmt: skip
    ends = [("H0", "H1"), ("F0", "F1"), ("F1", "F2"), ("F1", "Spur"), ("F2", "F3")]
    lines = [random_line(rng, "-".join(pair), *rng.sample(pair, 2), capacitance=False) for pair in ends]
    buses = [
        Bus(id=name, kv=150 if name[0] == "H" else 20) for name in ("H0", "H1", "B", "F0", "F1", "F2", "F3", "Spur")
    ]
    return put(
        Study(), *buses, source, transformer, Reactor(id="X", from_bus="B", to_bus="F0", x_ohm=0.8, r_ohm=0.02), *lines
    )
