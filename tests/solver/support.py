"""Small studies for tests."""

from pathlib import Path

from faultdesk.files.study_file import load
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Grid
from faultdesk.model.study import Study
from faultdesk.solver.solve import Solver

REFERENCE = Path(__file__).parents[1] / "reference"
FIELD_FILES = Path(__file__).parents[1] / "files" / "data" / "networks"
PHASE_VOLTS = 20_000 / 3**0.5


def reference_study(name):
    return load(REFERENCE / name / "study.fdesk")


def line(name, start, end, length_km=2.0, **values):
    """0.5j ohm/km, and three times that in the zero sequence."""
    constants = {"r1_ohm_km": 0, "x1_ohm_km": 0.5, "r0_ohm_km": 0, "x0_ohm_km": 1.5} | values
    return Line(id=name, from_bus=start, to_bus=end, length_km=length_km, **constants)


def network(buses, *elements):
    """20 kV buses, the first of them behind a grid of 1j ohm in every sequence."""
    return put(Study(), *(Bus(id=bus, kv=20) for bus in buses), Grid(id="Grid", bus=buses[0], sc_mva=400), *elements)


def solve(study, *faults, **conditions):
    return Solver(study).solve(Case(id="case", faults=tuple(Fault(**fault) for fault in faults), **conditions))
