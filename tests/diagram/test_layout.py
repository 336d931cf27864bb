import math
import random

import pytest

from faultdesk.diagram.annotations import annotation_boxes
from faultdesk.diagram.layout import complete, from_coordinates, lay_out
from faultdesk.diagram.scene import Scene
from faultdesk.files.study_file import dumps, loads
from faultdesk.graphics.geometry import overlap
from faultdesk.model.cases import Case, Fault
from faultdesk.model.drawing import Note
from faultdesk.model.editing.edits import put, rename
from faultdesk.model.equipment.branches import Coupling
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.study import Study
from faultdesk.progress import Cancelled
from tests.diagram.overlaps import overlaps, shape_overlaps
from tests.diagram.studies import REFERENCE, chain, example, reference, solved_scene, tangle
from tests.diagram.zoo import line, relay, three_winding, transformer, zoo


@pytest.mark.parametrize("name", sorted(path.parent.name for path in REFERENCE.glob("*/study.fdesk")))
def test_nothing_overlaps_in_a_reference_study(name):
    study = reference(name)
    for case in (study.cases[0], study.cases[-1]):
        assert overlaps(solved_scene(study, case.id)) == []


@pytest.mark.parametrize("case", [case.id for case in zoo().cases])
def test_nothing_overlaps_with_every_kind_of_element_and_fault(case):
    assert overlaps(solved_scene(zoo(), case)) == []


@pytest.mark.parametrize("seed", range(12))
def test_nothing_overlaps_in_a_random_network(seed):
    assert overlaps(Scene(tangle(seed))) == []


def test_sources_are_on_top_and_each_feeder_runs_down():
    study = example("substation").replace(drawing=None)
    y = {name: place.y for name, place in Scene(study).places.items()}
    assert y["Grid"] < y["150 kV bus"] < y["T1"] < y["20 kV bus"]
    for feeder in "ABC":
        assert y["20 kV bus"] < y[f"{feeder}1"] < y[f"{feeder}2"]
    assert y["A2"] == y["B2"], "the open tie must not make one feeder hang from the other"


def test_generating_units_stand_above_their_buses():
    places = Scene(reference("four-bus")).places
    for unit in "123":
        assert places[f"G{unit}"].y < places[f"G{unit} bus"].y < places[f"T{unit}"].y < places[unit].y


def test_a_feeder_deeper_than_the_recursion_limit_is_one_straight_column():
    places = lay_out(chain(1500)).drawing.place_of
    assert len({places[f"B{k}"].x for k in range(1500)}) == 1


def test_a_load_on_every_bus_does_not_widen_a_feeder():
    study = put(chain(60), *(Load(id=f"Load {k}", bus=f"B{k}", mw=1) for k in range(60)))
    left, _, right, _ = Scene(study).bounds()
    assert right - left < 600


def test_long_names_and_many_faults_on_one_bus_still_find_room():
    study = tangle(2, 10)
    for name in list(study.elements)[::2]:
        study = rename(study, name, f"{name} Gardu Induk Kentungan, penyulang 04, tiang 117")
    scene = Scene(study)
    scene.set_case(Case(id="c", faults=(Fault(type="slg", phases="a", bus="Bus 1"),) * 8))
    assert overlaps(scene) == []


def test_many_islands_wrap_into_rows():
    left, top, right, bottom = Scene(Study(buses=tuple(Bus(id=f"B{k}", kv=20) for k in range(400)))).bounds()
    assert 0.4 < (right - left) / (bottom - top) < 4


def test_a_layout_is_on_the_grid_and_survives_saving():
    study = lay_out(zoo())
    assert all(place.x % 10 == place.y % 10 == 0 for place in study.drawing.places)
    assert loads(dumps(study)) == study
    assert complete(study) is study


def test_progress_rises_and_can_cancel():
    shares = []
    lay_out(tangle(1), progress=shares.append)
    assert shares and shares == sorted(shares) and shares[-1] <= 1

    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        lay_out(tangle(1), progress=cancel)


NEWCOMERS = {
    "load on a bar": [Load(id="New", bus="20 kV bus", mw=1)],
    "load on a dot": [Load(id="New", bus="C2", mw=1)],
    "generator": [Generator(id="New", bus="20 kV bus", mva=5, kv=20, x1_pu=0.2)],
    "parallel line": [line("New", "C1", "C2")],
    "second feeder to a dot": [line("New", "20 kV bus", "C1")],
    "second transformer": [transformer("New", "150 kV bus", "20 kV bus")],
    "switch": [Switch(id="New", bus="B2", to_bus="C2")],
    "island": [Bus(id="New", kv=20)],
    "spur": [Bus(id="D1", kv=20), Bus(id="D2", kv=20), line("New", "C2", "D1"), line("On", "D1", "D2")],
    "three windings": [Bus(id="D1", kv=10), three_winding("New", "150 kV bus", "20 kV bus", "D1")],
    "loose end": [line("New", "20 kV bus", "")],
    "unknown buses": [line("New", "Nowhere", "Nor here"), transformer("Other", "", "")],
    "loop on one bus": [line("New", "C2", "C2")],
    "device on no branch": [relay("New", "Nothing", "A1"), relay("Other", "Line A1", "C2")],
    "coupling of no lines": [Coupling(id="New", line_a="Line A1", line_b="", x0m_ohm_km=1)],
}


@pytest.mark.parametrize("kind", NEWCOMERS)
def test_a_newcomer_gets_a_clear_place_and_moves_nothing(kind):
    before = example("substation")
    after = complete(put(before, *NEWCOMERS[kind]))
    assert after.drawing.places[: len(before.drawing.places)] == before.drawing.places
    assert {element.id for element in NEWCOMERS[kind]} <= after.drawing.place_of.keys()
    assert overlaps(Scene(after)) == []


def test_laying_out_a_selection_moves_only_that():
    before = example("substation")
    crushed = before.replace(drawing=before.drawing.with_places([before.drawing.place_of["C2"].changed(y=300)]))
    after = lay_out(crushed, ["C1", "C2"])
    moved = {name for name, place in after.drawing.place_of.items() if place != crushed.drawing.place_of[name]}
    assert "C2" in moved and moved <= {"C1", "C2", "Line C1", "Line C2", "Load C1", "Load C2"}
    assert overlaps(Scene(after)) == []


def test_laying_out_again_moves_a_note_off_the_network():
    study = example("substation")
    study = lay_out(study.replace(drawing=study.drawing.changed(notes=(Note(id="n", text="Words", x=200, y=300),))))
    scene = Scene(study)
    (note,) = annotation_boxes(study.drawing)
    assert not any(overlap(note, scene.shape_of(name).box) for name in study.elements)


@pytest.mark.parametrize("unit", [1e-4, 1, 1e5])
def test_coordinates_in_any_unit_keep_their_shape(unit):
    corners = {"B0": (0, 1), "B1": (1, 1), "B2": (1, 0), "B3": (0, 0)}
    study = from_coordinates(chain(4), {bus: (110 + x * unit, -7 + y * unit) for bus, (x, y) in corners.items()})
    north_west, north_east, south_east, south_west = (study.drawing.place_of[bus] for bus in corners)
    assert north_west.y == north_east.y < south_east.y == south_west.y
    assert north_west.x == south_west.x < north_east.x == south_east.x < north_west.x + 500
    assert overlaps(Scene(study)) == []


@pytest.mark.parametrize("seed", range(4))
def test_coordinates_that_coincide_or_are_missing_are_spread_out(seed):
    rng, study = random.Random(seed), tangle(seed)
    points = [(rng.random(), rng.random()) for _ in range(6)] + [(math.nan, 0)]
    scene = Scene(from_coordinates(study, {bus.id: rng.choice(points) for bus in study.buses[2:]}))
    assert scene.placed_study() is scene.study
    assert [found for found in shape_overlaps(scene) if found[0] in ("symbols", "slant")] == []


def test_one_far_off_coordinate_does_not_shrink_the_rest():
    points = {f"B{k}": (110 + k / 1000, -7) for k in range(5)} | {"B5": (0, 0)}
    places = from_coordinates(chain(6), points).drawing.place_of
    assert [places[f"B{k}"].x for k in (5, 0, 1, 2, 3, 4)] == sorted({places[bus].x for bus in points})
    assert places["B4"].x - places["B5"].x < 2500


def test_coordinates_that_are_all_the_same_give_the_tree_layout():
    study = chain(5)
    assert from_coordinates(study, {bus.id: (0, 0) for bus in study.buses}) == lay_out(study)
