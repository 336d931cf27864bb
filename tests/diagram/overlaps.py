"""Finds what overlaps in a drawn scene, by brute force on the shapes themselves."""

from itertools import combinations, pairwise

import numpy as np

from faultdesk.graphics.primitives import Path, Text, box_of
from faultdesk.model.equipment.branches import Line

TOUCH = 0.05


def _crossing_pairs(first, second):
    """The names of each pair of boxes, one from each list, that share some area."""
    if not first or not second:
        return []
    a, b = (np.array([box for _, box in items]) for items in (first, second))
    a, b = a[:, None, :], b[None, :, :]
    shared = (a[..., :2] < b[..., 2:] - TOUCH).all(-1) & (b[..., :2] < a[..., 2:] - TOUCH).all(-1)
    return [(first[i][0], second[j][0]) for i, j in zip(*np.nonzero(shared), strict=True)]


def _ink(owner, shapes):
    for shape in shapes:
        if isinstance(shape, Path) and not shape.closed:
            yield from ((owner, box_of(shape._replace(points=pair))) for pair in pairwise(shape.points))
        else:
            yield owner, box_of(shape)


def label_overlaps(scene):
    """Text of a label that lies on another label, a symbol, a wire, a mark or a note."""
    ids = list(scene.study.elements)
    labels = scene.labels(ids)
    texts = [
        ((label.owner, label.key), box_of(shape))
        for label in labels
        for shape in label.shapes
        if isinstance(shape, Text)
    ]
    ink = [item for name in ids for item in _ink(name, scene.shape_of(name).shapes)]
    ink += [item for mark in scene.marks(ids) for item in _ink(("mark", mark.owner), mark.shapes)]
    return sorted({pair for pair in _crossing_pairs(texts, texts + ink) if pair[0] != pair[1]}, key=str)


def _runs(scene, name):
    wires = scene.shape_of(name).wires
    return [
        pair
        for wire in (wires[:1] if isinstance(scene.study.elements[name], Line) else wires)
        for pair in pairwise(wire)
    ]


def shape_overlaps(scene):
    """Symbols on symbols, wires through symbols or bars, slanting wires, and wires that run along each other."""
    elements = scene.study.elements
    bodies = [(name, body) for name in elements if (body := scene.shape_of(name).body)]
    found = {("symbols", *pair) for pair in _crossing_pairs(bodies, bodies) if pair[0] < pair[1]}
    runs = [(name, a, b) for name in elements for a, b in _runs(scene, name)]
    found |= {("slant", name) for name, a, b in runs if a[0] != b[0] and a[1] != b[1]}
    boxes = [(name, box_of(Path((a, b), width=1))) for name, a, b in runs]
    for wire, other in _crossing_pairs(boxes, bodies):
        carried = {value for field in ("branch", "line_a", "line_b") if (value := getattr(elements[other], field, ""))}
        if other != wire and other not in elements[wire].terminals and wire not in carried:
            found.add(("wire through", wire, other))
    for axis in (0, 1):
        lanes = {}
        for name, a, b in runs:
            if a[axis] == b[axis]:
                lanes.setdefault(a[axis], []).append((name, *sorted((a[1 - axis], b[1 - axis]))))
        for lane in lanes.values():
            for (first, a, b), (second, c, d) in combinations(lane, 2):
                if min(b, d) - max(a, c) > TOUCH:
                    found.add(("shared run", first, second))
    return sorted(found)


def overlaps(scene):
    return shape_overlaps(scene) + label_overlaps(scene)
