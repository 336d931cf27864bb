import random

import pytest

from faultdesk.diagram.layout import complete
from faultdesk.diagram.overlays.case import case_overlay
from faultdesk.diagram.overlays.overlay import LineHighlight, Overlay, Tag
from faultdesk.diagram.picture import scene_with
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import distance, overlap
from faultdesk.graphics.palette import level_colour
from faultdesk.model.cases import Case, Fault
from faultdesk.model.change import diff
from faultdesk.model.drawing import Drawing, End, Place
from faultdesk.model.editing.edits import put, remove, rename
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.study import Study
from faultdesk.studies.case_run import run
from tests.diagram.overlaps import label_overlaps, overlaps, shape_overlaps
from tests.diagram.studies import chain, example, solved_scene, tangle, texts
from tests.diagram.zoo import line, relay, transformer, zoo


def edit(scene, study):
    return scene.follow(diff(scene.study, study))


def placed(study, *places):
    return study.replace(drawing=(study.drawing or Drawing()).with_places(places))


def colours(scene, name):
    return {colour for shape in scene.shape_of(name).shapes if (colour := shape.colour or shape.fill)}


def random_edit(rng, scene, count):
    study = scene.placed_study()
    name, bus = rng.choice(list(study.elements)), rng.choice(study.buses).id
    element, place = study.elements[name], scene.places.get(name)
    choice = rng.randrange(9)
    if choice < 3 and place:
        return placed(study, place.changed(x=place.x + 10 * rng.randint(-15, 15), y=place.y + 10 * rng.randint(-9, 9)))
    if choice == 3 and place:
        return placed(study, place.changed(rotation_deg=rng.choice((0, 90, 180, 270))))
    if choice == 4 and len(study.buses) > 3:
        return remove(study, [name])
    if choice == 5:
        return rename(study, name, f"Renamed {count}")
    if choice == 6 and element.terminals:
        return put(study, relay(f"New {count}", name, element.terminals[0], closed=rng.random() < 0.5))
    if choice == 7 and element.terminals:
        return put(study, element.changed(**{element.bus_fields[0]: rng.choice((bus, ""))}))
    other = rng.choice(study.buses).id
    return put(study, rng.choice((Load(id=f"New {count}", bus=bus, mw=1), line(f"New {count}", bus, other))))


@pytest.mark.parametrize("seed", range(4))
def test_following_edits_and_undoing_them_equals_drawing_afresh(seed):
    rng = random.Random(seed)
    scene = Scene(complete(tangle(seed, 9)))
    history = [scene.study]
    for count in range(14):
        shown = {name: scene.shape_of(name) for name in scene.study.elements}
        scene.labels(shown)
        if count < 9:
            history.append(random_edit(rng, scene, count))
        else:
            history.pop()
        redrawn = edit(scene, history[-1])
        fresh = Scene(scene.placed_study())
        for name in scene.study.elements:
            assert scene.shape_of(name) == fresh.shape_of(name)
            assert name in redrawn or scene.shape_of(name) is shown[name]
        assert shown.keys() - scene.study.elements.keys() <= redrawn
        assert set(scene.ids_in(scene.bounds())) == scene.study.elements.keys()
        assert label_overlaps(scene) == []


def test_an_edit_redraws_only_its_neighbours():
    scene = Scene(complete(chain(300)))
    scene.labels(scene.study.elements)
    redrawn = edit(scene, placed(scene.study, scene.places["B150"].changed(x=scene.places["B150"].x + 60)))
    assert {"B150", "L150", "L151"} <= redrawn and len(redrawn) < 10


def test_only_what_is_near_the_view_is_listed():
    scene = Scene(chain(300))
    x, y = scene.shape_of("B100").centre
    in_view = scene.ids_in((x - 200, y - 200, x + 200, y + 200))
    assert {"B99", "B100", "L100", "L101"} <= set(in_view) and len(in_view) < 20


def test_a_rename_in_a_large_undrawn_study_moves_nothing():
    scene = Scene(chain(300))
    was = scene.shape_of("B7").centre, scene.shape_of("L7").wires
    edit(scene, rename(scene.study, "B7", "Seven"))
    assert (scene.shape_of("Seven").centre, scene.shape_of("L7").wires) == was


def test_opening_a_device_greys_what_lies_beyond():
    scene = Scene(example("substation"))
    assert colours(scene, "A2") == {level_colour(20)} != colours(scene, "150 kV bus")
    closed = scene.shape_of("Feeder A")
    assert {"A2", "Feeder A"} <= scene.set_case(Case(id="c", switching={"Feeder A": False}))
    assert colours(scene, "A2") == colours(scene, "Load A1") == {"dead"}
    assert colours(scene, "Line A1") == {level_colour(20), "dead"}, "live from the bus to the open breaker"
    assert scene.shape_of("Feeder A").shapes != closed.shapes and "open" in texts(scene, "Feeder A")
    scene.set_case(Case(id="c", switching={"Feeder A": False, "Tie": True}))
    assert colours(scene, "A2") == {level_colour(20)} and "open" not in texts(scene, "Tie")


def test_a_transformer_shows_each_winding_in_its_own_level_colour():
    assert colours(Scene(example("substation")), "T1") == {level_colour(150), level_colour(20)}


def two_bars(*extra):
    study = put(Study(), Bus(id="A", kv=20), Bus(id="B", kv=20), line("L", "A", "B"), *extra)
    return placed(study, Place(id="A", length=100), Place(id="B", y=300, length=100), Place(id="L"))


def test_a_wire_goes_round_a_symbol_that_is_moved_onto_it():
    scene = Scene(placed(two_bars(transformer("T", "", "")), Place(id="T", x=400, y=150)))
    assert scene.shape_of("L").wires[0] == ((0, 0), (0, 300))
    assert "L" in edit(scene, placed(scene.study, Place(id="T", y=150)))
    assert len(scene.shape_of("L").wires[0]) > 2 and shape_overlaps(scene) == []


def test_taps_and_waypoints_are_obeyed():
    ends = (End(tap=-30, via=((-30, 80), (200, 200))), End(tap=500))
    route = Scene(placed(two_bars(), Place(id="L", ends=ends))).shape_of("L").wires[0]
    assert route[0] == (-30, 0) and route[-1] == (50, 300), "a tap past the end stays on the bar"
    assert max(x for x, _ in route) == 200


def test_several_devices_on_one_end_follow_each_other_from_the_bus():
    scene = Scene(zoo())
    start = scene.shape_of("T1").wires[0][0]
    assert 0 < distance(start, scene.shape_of("Isolator").centre) < distance(start, scene.shape_of("R T1").centre)


def test_a_fault_at_zero_percent_is_drawn_beyond_the_relay_that_sees_it():
    scene = Scene(example("substation"))
    assert scene.point_at("Line A1", 0)[0] > scene.shape_of("Feeder A").body[2]
    for percent in (0, 12.5, 50, 100):
        assert scene.percent_at("Line A1", scene.point_at("Line A1", percent)) == pytest.approx(percent)


def test_each_fault_gets_a_sign_of_its_own_without_results():
    study = zoo()
    scene = Scene(study)
    for case in study.cases:
        scene.set_case(case)
        signs = [mark for mark in scene.marks(study.elements) if mark.fault is not None]
        assert [mark.fault for mark in signs] == list(range(len(case.faults)))
        assert len({mark.centre for mark in signs}) == len(signs)
    scene.set_case(Case(id="c", faults=(Fault(type="3ph", bus="Gone"), Fault(type="3ph", line="A", percent=5))))
    assert scene.marks(study.elements) == []


def test_a_dragged_label_stays_where_it_was_put_and_others_make_way():
    scene = solved_scene(example("substation"), "Earth fault on feeder A")
    labels = {(label.owner, label.key): label for label in scene.labels(scene.study.elements)}
    anchor, target = labels["T1", "name"].anchor, labels["Load C1", "name"].box
    offset = target[0] - anchor[0], target[1] - anchor[1]
    edit(scene, placed(scene.study, scene.places["T1"].changed(labels={"name": offset})))
    assert "T1" in scene.ids_in(target)
    (moved,) = (label for label in scene.labels(["T1"]) if label.key == "name")
    assert moved.box[:2] == pytest.approx(target[:2])
    assert not any(overlap(moved.box, label.box) for label in scene.labels(scene.study.elements) if label != moved)


def test_overlays_stack_and_leave_without_trace():
    scene = solved_scene(example("substation"), "Earth fault on feeder A")
    plain = {name: scene.shape_of(name) for name in scene.study.elements}
    extra = Overlay(
        elements={"A1": Tag(("Over",), "warning", mark="warning"), "Gone": Tag(("x",))},
        colours={"A1": "#123456"},
        stretches=[LineHighlight("Line B2", 20, 60, tag=Tag(("3.2 km",)), at_percent=40)],
        switching={"Feeder C": False},
    )
    assert {"A1", "C2"} <= scene.set_overlay("extra", extra)
    assert colours(scene, "A1") == {"#123456"} and colours(scene, "C2") == {"dead"}
    assert "Over" in texts(scene, "A1") and "3.2 km" in texts(scene, "Line B2") and overlaps(scene) == []
    scene.set_overlay("extra", None)
    assert {name: scene.shape_of(name) for name in plain} == plain and "Over" not in texts(scene, "A1")


def test_new_numbers_are_written_where_the_old_ones_stood():
    study = example("substation")
    scene = solved_scene(study, "Earth fault on feeder A")
    before = {label[:2]: label for label in scene.labels(study.elements)}
    longer = put(study, study.elements["Line A1"].changed(length_km=5))
    assert edit(scene, longer) == {"Line A1"}
    scene.set_overlay("case", case_overlay(longer, run(longer, longer.cases[0])))
    after = {label[:2]: label for label in scene.labels(study.elements)}
    assert {key: label.box for key, label in after.items()} == {key: label.box for key, label in before.items()}
    fresh = solved_scene(longer, "Earth fault on feeder A")
    assert after["Line A2", "fault:0"] != before["Line A2", "fault:0"]
    assert all(texts(scene, name) == texts(fresh, name) for name in study.elements)


@pytest.mark.parametrize("seed", range(2))
def test_labels_stay_clear_and_current_while_a_fault_is_moved_and_changed(seed):
    rng, study = random.Random(seed), example("substation")
    scene = Scene(study)
    for _ in range(8):
        kind, phases = rng.choice((("slg", "a"), ("slg", "a"), ("llg", "bc")))
        fault = Fault(type=kind, phases=phases, line="Line A2", percent=rng.choice((10, 90)), r_ohm=rng.choice((0, 90)))
        case = Case(id="c", faults=(fault,), loads=rng.random() < 0.5)
        overlay = case_overlay(study, run(study, case))
        scene.set_case(case)
        scene.labels(rng.sample(list(study.elements), 9))
        scene.set_overlay("case", overlay)
        assert label_overlaps(scene) == []
        fresh = scene_with(study, [overlay])
        assert all(texts(scene, name) == texts(fresh, name) for name in study.elements)


def test_the_skeleton_follows_moves_and_switching():
    scene = Scene(example("substation"))
    assert scene.skeleton()[level_colour(20)][:, 1::2].max() < 2000
    edit(scene, placed(scene.study, scene.places["C2"].changed(y=2000)))
    scene.set_case(Case(id="c", switching={"Feeder C": False}))
    assert scene.skeleton()["dead"][:, 1::2].max() == 2000
