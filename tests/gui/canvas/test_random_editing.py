"""A seeded stateful test: whatever the user does, the model, the graph and the scene agree."""

import os
import random

import pytest
from PySide6.QtWidgets import QGraphicsPathItem

from faultdesk.diagram.editing.picking import gap_to_wire
from faultdesk.diagram.editing.places import bar_ends, has_position
from faultdesk.diagram.scene import Scene
from faultdesk.files.study_file import dumps, load, save
from faultdesk.gui.canvas.items import OWNER
from faultdesk.gui.canvas.toolbox import TOOLS
from faultdesk.model.checks import check_case, check_network
from faultdesk.model.editing.edits import fresh_name, put, rename
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.study import ELEMENT_TYPES, Study
from faultdesk.resource_files import resource_path

SEEDS = range(int(os.environ.get("FAULTDESK_EDITING_SEEDS", "3")))
STEPS = 24
BROKEN_REFERENCES = {"unknown-bus", "repeated-id", "unknown-id", "same-bus"}


def example(name):
    return load(resource_path("examples", f"{name}.fdesk"))


STARTS = (Study, lambda: example("four-bus").replace(drawing=None), lambda: example("feeder-protection"))


class User:
    def __init__(self, hand, seed, path):
        self.hand, self.random, self.path = hand, random.Random(seed), path
        self.first_file = dumps(hand.study)

    def point(self):
        """On something, or near it."""
        names, choose = sorted(self.hand.study.elements), self.random.choice
        element_shape = self.hand.scene.shape_of(choose(names)) if names else None
        x, y = choose([element_shape.centre, *(wire[0] for wire in element_shape.wires)]) if element_shape else (0, 0)
        return (x, y) if self.random.random() < 0.6 else (x + choose((-130, -20, 60)), y + choose((-70, 20, 140)))

    def choose_some(self):
        names = sorted(self.hand.study.elements)
        self.hand.document.select(self.random.sample(names, min(len(names), self.random.choice((1, 1, 2, 5)))))

    def place(self):
        keys = [entry.key for name, entry in TOOLS.items() if entry.key and name != "note"]
        self.hand.place(self.random.choice([*keys, *"LLBT"]), *(self.point() for _ in range(self.random.randint(1, 3))))

    def drag(self):
        start = self.point()
        if self.random.random() < 0.5:
            self.hand.click(start)
        self.hand.drag(start, self.point())

    def abandon_a_drag(self):
        before = self.hand.study
        self.hand.hold(self.point(), end := self.point())
        self.hand.keys("Esc")
        self.hand.release(end)
        assert self.hand.study is before

    def command(self):
        self.choose_some()
        self.hand.keys(self.random.choice(["Del", "Del", "K", "Shift+K K", "Shift+R", "Left", "A T", "]", "Ctrl+D"]))

    def lay_out(self):
        self.choose_some()
        self.hand.keys(self.random.choice(["Ctrl+L", "Ctrl+Shift+L"]))

    def paste(self):
        self.choose_some()
        self.hand.keys(self.random.choice(["Ctrl+C", "Ctrl+X"]))
        self.hand.move(self.point())
        self.hand.keys("Ctrl+V")

    def edit_in_a_table(self):
        study = self.hand.study
        if study.buses and self.random.random() < 0.5:
            old = self.random.choice(sorted(study.elements))
            self.hand.document.apply("", rename(study, old, fresh_name(study.elements, "<&> 1")))
        else:
            buses = self.random.sample(
                [bus.id for bus in study.buses], min(len(study.buses), self.random.randint(0, 3))
            )
            kind = self.random.choice([kind for kind in ELEMENT_TYPES if kind.bus_fields or kind is Bus])
            self.hand.document.apply("", put(study, new_element(study, kind, *buses)))

    def undo(self):
        for _ in range(self.random.randint(1, 3)):
            self.hand.document.undo_stack.undo()

    def redo(self):
        self.hand.document.undo_stack.redo()

    def reopen(self):
        self.undo_and_redo_everything()
        study = self.hand.study
        save(study, self.path)
        self.hand.document.reset(load(self.path))
        assert self.hand.study == study
        self.first_file = self.path.read_text(encoding="utf-8")

    def undo_and_redo_everything(self):
        stack, last_file, position = self.hand.document.undo_stack, dumps(self.hand.study), self.hand.steps
        stack.setIndex(0)
        assert dumps(self.hand.study) == self.first_file
        assert_agreement(self.hand)
        stack.setIndex(position)
        assert dumps(self.hand.study) == last_file

    def act(self):
        weights = {"place": 8, "drag": 8, "command": 5, "paste": 3, "edit_in_a_table": 2, "undo": 2, "redo": 1}
        weights |= {"abandon_a_drag": 1, "lay_out": 0.6, "reopen": 0.6}
        getattr(self, self.random.choices(list(weights), list(weights.values()))[0])()


def assert_agreement(hand):
    study, document = hand.study, hand.document
    assert study is document.committed
    assert not BROKEN_REFERENCES & {problem.code for problem in check_network(study)}
    assert not [problem for case in study.cases for problem in check_case(study, case)]
    assert study.elements.keys() >= set(document.selection)
    assert study.drawing is None or study.elements.keys() >= study.drawing.place_of.keys()

    graph = NetworkGraph(study).graph
    assert set(document.graph.graph) == set(graph)
    assert set(map(frozenset, document.graph.graph.edges)) == set(map(frozenset, graph.edges))

    hand.canvas.zoom_to_fit()
    notes = {key.id for key in hand.canvas.display.annotations.boxes}
    assert {item.data(OWNER) for item in hand.items(QGraphicsPathItem, None)} - notes == set(study.elements)
    fresh = Scene(hand.scene.placed_study())
    fresh.set_case(document.active_case)
    for name, element in study.elements.items():
        element_shape = hand.scene.shape_of(name)
        assert hand.scene.is_live(name) == fresh.is_live(name), name
        assert hand.canvas.display._drawn[name].element_shape.primitives == element_shape.shapes, name
        if has_position(element):
            assert element_shape.body == fresh.shape_of(name).body, name
        for bus, wire in zip(element.terminals, element_shape.wires, strict=True):
            assert not bus or gap_to_wire(bar_ends(fresh.places[bus]), wire[0]) < 1e-6, name


@pytest.mark.parametrize("seed", SEEDS)
def test_model_graph_and_scene_agree_and_undo_restores_the_file(hand, seed, tmp_path):
    hand.document.reset(STARTS[seed % len(STARTS)]())
    user = User(hand, seed, tmp_path / "study.fdesk")
    for _ in range(STEPS):
        user.act()
        assert_agreement(hand)
    user.undo_and_redo_everything()
