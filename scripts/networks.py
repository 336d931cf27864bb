"""Seeded 20 kV networks of any size, for the benchmarks."""

import math
import random

from faultdesk.model.cases import Case, Fault
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Grid
from faultdesk.model.study import Study

_LINES_PER_MESHED_BUS = 1.5
_BRANCH_SHARE = 0.3


def radial(bus_count: int) -> Study:
    """A tree: each bus continues the last one's feeder or, three times in ten, starts a spur from any earlier bus."""
    rng = random.Random(bus_count)
    ends = [(rng.randrange(bus) if rng.random() < _BRANCH_SHARE else bus - 1, bus) for bus in range(1, bus_count)]
    return _study("Radial", bus_count, ends, rng)


def meshed(bus_count: int) -> Study:
    """A street plan: buses on a square lattice, joined by a random spanning tree and then more of its streets."""
    rng = random.Random(bus_count)
    side = math.isqrt(bus_count)
    tree, spare = [], []
    for bus in range(1, bus_count):
        neighbours = [other for other, exists in ((bus - 1, bus % side), (bus - side, bus >= side)) if exists]
        rng.shuffle(neighbours)
        tree.append((neighbours[0], bus))
        spare += [(other, bus) for other in neighbours[1:]]
    extra = rng.sample(spare, min(len(spare), round(_LINES_PER_MESHED_BUS * bus_count) - len(tree)))
    return _study("Meshed", bus_count, tree + extra, rng)


def _study(shape: str, bus_count: int, ends: list[tuple[int, int]], rng: random.Random) -> Study:
    lines = tuple(
        Line(
            id=f"L{number}",
            from_bus=f"B{start}",
            to_bus=f"B{end}",
            length_km=round(rng.uniform(0.05, 0.5), 3),
            r1_ohm_km=0.2162,
            x1_ohm_km=0.3305,
            r0_ohm_km=0.3642,
            x0_ohm_km=1.6177,
        )
        for number, (start, end) in enumerate(ends)
    )
    return Study(
        title=f"{shape}, {bus_count} buses",
        buses=tuple(Bus(id=f"B{number}", kv=20) for number in range(bus_count)),
        grids=(Grid(id="Grid", bus="B0", sc_mva=500, r_x=0.1, r0_x0=0.1),),
        lines=lines,
        cases=(Case(id="Earth fault", faults=(Fault(type="slg", phases="a", bus=f"B{bus_count // 2}"),)),),
    )
