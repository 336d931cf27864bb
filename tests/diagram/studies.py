"""Studies to draw, and ways to look at them."""

import random
from pathlib import Path

from faultdesk.diagram.overlays.case import case_overlay
from faultdesk.diagram.picture import scene_with
from faultdesk.files.study_file import load
from faultdesk.graphics.display_options import DisplayOptions
from faultdesk.graphics.primitives import Text
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Grid
from faultdesk.model.study import Study
from faultdesk.resource_files import resource_path
from faultdesk.studies.case_run import run
from tests.diagram.zoo import line, relay, three_winding, transformer

REFERENCE = Path(__file__).parent.parent / "reference"
PLAIN = DisplayOptions()


def reference(name):
    return load(REFERENCE / name / "study.fdesk")


def example(name):
    return load(resource_path("examples", f"{name}.fdesk"))


def solved_scene(study, case_id, options=PLAIN):
    return scene_with(study, [case_overlay(study, run(study, study.case(case_id)), options)])


def texts(scene, owner, key=None):
    labels = [label for label in scene.labels([owner]) if key in (None, label.key)]
    return [shape.text for label in labels for shape in label.shapes if isinstance(shape, Text)]


def chain(count):
    return Study(
        buses=tuple(Bus(id=f"B{k}", kv=20) for k in range(count)),
        grids=(Grid(id="Grid", bus="B0", sc_mva=500),),
        lines=tuple(line(f"L{k}", f"B{k - 1}", f"B{k}") for k in range(1, count)),
    )


def tangle(seed, count=18):
    """Trees, loops, parallels, islands and devices at random. It is for drawing: it need not solve."""
    rng = random.Random(seed)
    buses = [f"Bus {k}" for k in range(count)]
    items = [Bus(id=bus, kv=rng.choice((20, 20, 20, 150))) for bus in buses]
    items += [Grid(id=f"Grid {k}", bus=rng.choice(buses[:4]), sc_mva=500) for k in range(rng.randrange(3))]
    pairs = [(rng.choice(buses[max(0, k - 4) : k]), buses[k]) for k in range(1, count) if rng.random() < 0.92]
    pairs += [tuple(rng.sample(buses, 2)) for _ in range(rng.randrange(count // 3))] + rng.sample(pairs, 2)
    for k, pair in enumerate(pairs):
        start, end = rng.sample(pair, 2)
        kind = rng.random()
        if kind < 0.1:
            items.append(Switch(id=f"Branch {k}", bus=start, to_bus=end, closed=rng.random() < 0.5))
        elif kind < 0.17:
            third = rng.choice([bus for bus in buses if bus not in pair])
            items.append(three_winding(f"Branch {k}", start, end, third))
        else:
            items.append((transformer if kind < 0.3 else line)(f"Branch {k}", start, end))
        if rng.random() < 0.2:
            items.append(relay(f"Relay {k}", f"Branch {k}", rng.choice(pair)))
    items += [Load(id=f"Load {k}", bus=rng.choice(buses), mw=1) for k in range(count // 2)]
    items += [Generator(id=f"G{k}", bus=rng.choice(buses), mva=5, kv=20, x1_pu=0.2) for k in range(rng.randrange(3))]
    return put(Study(), *items)
