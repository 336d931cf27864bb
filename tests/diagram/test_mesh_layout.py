import random

import pytest

from faultdesk.diagram.layout import from_coordinates, lay_out
from faultdesk.diagram.layout.mesh import block, channels, widths
from faultdesk.diagram.scene import Scene
from faultdesk.files.diagram_export import export_picture
from faultdesk.graphics.primitives import Text
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Grid
from faultdesk.model.study import Study
from tests.diagram.overlaps import overlaps, shape_overlaps
from tests.diagram.studies import tangle
from tests.diagram.zoo import line, three_winding, transformer


def ieee_14():
    lines = "1-2 1-5 2-3 2-4 2-5 3-4 4-5 6-11 6-12 6-13 7-8 7-9 9-10 9-14 10-11 12-13 13-14"
    return put(
        Study(),
        *(Bus(id=str(k), kv=150 if k < 6 else 20) for k in range(1, 15)),
        *(line(name, *name.split("-")) for name in lines.split()),
        *(transformer(name, *name.split("-")) for name in ("4-7", "4-9", "5-6")),
        *(Generator(id=f"G {k}", bus=str(k), mva=100, kv=20, x1_pu=0.2) for k in (1, 2, 3, 6, 8)),
        *(Load(id=f"Load {k}", bus=str(k), mw=10) for k in (2, 3, 4, 5, 6, 9, 10, 11, 12, 13, 14)),
    )


def lattice(side, closed=True):
    """Feeders that run south from one row of buses, tied to their neighbours at every step."""
    cells = [(x, y) for x in range(side) for y in range(side)]
    return put(
        Study(),
        *(Bus(id=f"{x},{y}", kv=20) for x, y in cells),
        Grid(id="Grid", bus="0,0", sc_mva=400),
        *(line(f"S{x},{y}", f"{x},{y - 1}", f"{x},{y}") for x, y in cells if y),
        *(Switch(id=f"E{x},{y}", bus=f"{x - 1},{y}", to_bus=f"{x},{y}", closed=closed or not y) for x, y in cells if x),
    )


@pytest.fixture
def one_try(monkeypatch):
    monkeypatch.setattr(block, "_TRIES_PER_BUS", 0)
    monkeypatch.setattr(block, "_MOST_TIGHTENING_MOVES", 5)


def test_the_14_bus_case_can_be_read_on_a4():
    study = lay_out(ieee_14())
    sheet, places = export_picture(study, sheet="A4"), study.drawing.place_of
    name = next(shape for shape in sheet.primitives if isinstance(shape, Text) and shape.text == "Load 14")
    assert 0.75 * name.size >= 6.8
    assert overlaps(Scene(study)) == []
    assert places["1"].y < places["13"].y
    assert all(place.x % 10 == place.y % 10 == 0 for place in places.values())


def test_a_mesh_is_compact_and_always_the_same(one_try):
    study = lay_out(lattice(9))
    left, top, right, bottom = Scene(study).bounds()
    assert 1 / 2.5 < (right - left) / (bottom - top) < 2.5
    assert lay_out(study) == study


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_no_wire_meets_another_or_a_symbol(seed, is_large, monkeypatch, one_try):
    if is_large:
        monkeypatch.setattr(widths, "_MOST_COLUMNS_OPTIMISED", 0)
        monkeypatch.setattr(channels, "_DEEPEST_STACK", 0)
    chance, study = random.Random(seed), tangle(seed, 40)
    buses = [bus.id for bus in study.buses]
    extra = [line(f"Extra {k}", *chance.sample(buses, 2)) for k in range(12)]
    study = put(study, *extra, three_winding("IBT", *chance.sample(buses, 3)), line("Loose", buses[5], ""))
    assert shape_overlaps(Scene(study)) == []


def test_feeders_with_open_ties_stay_trees():
    places = lay_out(lattice(5, closed=False)).drawing.place_of
    assert all(places[f"{x},{y}"].y < places[f"{x},{y + 1}"].y for x in range(5) for y in range(4))


def test_coordinates_keep_a_mesh_the_right_way_up(one_try):
    study = lattice(6)
    places = from_coordinates(study, {f"{x},{y}": (-x, y) for x in range(6) for y in range(6)}).drawing.place_of
    assert places["5,5"].x < places["0,5"].x and places["5,5"].y < places["5,0"].y


def test_the_short_cuts_for_a_large_drawing_change_nothing(one_try):
    study = lay_out(ieee_14())
    careful, quick = Scene(study), Scene(study, rough=True)
    quick.expect_all_labels()
    assert quick.labels(study.elements) == careful.labels(study.elements)
    assert [quick.shape_of(name) for name in study.elements] == [careful.shape_of(name) for name in study.elements]
