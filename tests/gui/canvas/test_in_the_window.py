"""Whole studies drawn in the main window, and faults that other editors have shipped."""

import re

import pytest

from faultdesk import check, sequence
from faultdesk.files.study_file import load
from faultdesk.model.editing.edits import put
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.study import ELEMENT_TYPES
from faultdesk.resource_files import resource_path
from scripts.tutorial_pictures import draw_feeder, draw_four_bus, protect_feeder
from tests.gui.canvas.hand import ReadingHand
from tests.gui.harness import settle, show, trigger, window  # noqa: F401


@pytest.fixture
def user(window):  # noqa: F811
    return ReadingHand(window.bench.canvas)


def fault_amps(user):
    """What is written beside each bolt."""
    settle(user.canvas.window())
    labels = [label for label in user.canvas.display.labels() if label.key.startswith("fault")]
    texts = [(label.owner, shape.text) for label in labels for shape in label.shapes if hasattr(shape, "text")]
    assert all(text in user.texts(owner) for owner, text in texts)
    return {owner: float(match[1]) for owner, text in texts if (match := re.search(r"([\d.]+) A$", text))}


def test_two_simultaneous_faults_drawn_from_nothing_give_the_published_currents(user):
    draw_four_bus(user, lambda name: None)
    assert fault_amps(user) == pytest.approx({"Bus 1": 2278, "Bus 2": 2120}, abs=1)


def test_a_ten_section_feeder_drawn_from_nothing_gives_the_published_currents(user):
    seen = {}
    draw_feeder(user, lambda name: seen.update({name: fault_amps(user)}))
    assert len(user.study.lines) == 10
    assert seen["feeder"] == pytest.approx({"Bus 7": 3935.3}, abs=1)
    assert seen["dragged"] == pytest.approx({"L3": 4763.3}, abs=1)
    assert not any(seen["switched"].values())


def test_the_tutorial_takes_that_feeder_from_fail_to_pass(user):
    verdicts = {}

    def judge(name):
        settle(user.canvas.window())
        verdicts[name] = check(user.study).verdict

    draw_feeder(user, lambda name: None)
    protect_feeder(user, judge)
    assert [verdicts[name] for name in ("fail", "incomplete", "pass")] == ["fail", "incomplete", "pass"]
    played = sequence(user.study, "Case 1").to_json()
    assert (played["outcome"], played["open"], played["load_lost_mw"]) == ("locked_out", ["REC1"], 1)


def test_a_wired_bus_is_deleted_while_results_show_and_comes_back(user):
    main = user.canvas.window()
    show(main, load(resource_path("examples", "four-bus.fdesk")))
    user.document.activate_case("SLG + SLG")
    before = fault_amps(user)
    user.document.select(["2"])
    user.keys("Del")
    assert not [text for text in user.texts() if text.endswith(" A")]
    assert not user.colours("TL12") | user.colours("T2")
    assert fault_amps(user).keys() == {"1"}
    user.keys("Ctrl+Z")
    assert fault_amps(user) == before


def test_what_a_table_adds_is_shown_and_the_drawing_survives_reopening(user, tmp_path):
    main, path = user.canvas.window(), tmp_path / "half.fdesk"
    user.place("L", (0, 0), (0, 100))
    study = user.study
    for kind in ELEMENT_TYPES:
        study = put(study, new_element(study, kind))
    user.document.apply("", study)
    user.drag((20, 100), (20, 200))
    main.bench.dialogs.answers.append(path)
    trigger(main, "Save")
    element_shapes = {name: user.scene.shape_of(name).body for name in user.study.elements}
    trigger(main, "New")
    main.bench.files.open(path)
    settle(main)
    user.canvas.zoom_to_fit()
    assert {name: user.scene.shape_of(name).body for name in user.study.elements} == element_shapes
    assert all(user.colours(name) for name in element_shapes)
