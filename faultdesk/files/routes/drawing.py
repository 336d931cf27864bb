"""Places a feeder's buses as they lie on the map, to one scale."""

import math
import statistics
from collections import Counter
from collections.abc import Mapping
from itertools import product

from faultdesk.graphics.geometry import Point
from faultdesk.model.drawing import NO_DRAWING, Place
from faultdesk.model.study import Study

_PITCH = 40
"""Buses stand on a grid of this size."""
_USUAL_LINE = 5 * _PITCH
_WIDEST = 2_000_000
_CLEARANCE = 4 * _PITCH
"""From what the drawing already holds."""
_MOST_WIRES_AT_A_DOT = 4
_NUDGES = sorted(product(range(-6, 7), repeat=2), key=lambda step: math.hypot(*step))


def placed_as_on_map(study: Study, coordinates: Mapping[str, Point]) -> Study:
    """With places for the buses that lack one, to the right of any drawing. Unchanged if they crowd too closely."""
    drawing = study.drawing or NO_DRAWING
    new = {bus: point for bus, point in coordinates.items() if bus not in drawing.place_of and bus in study.elements}
    spans = [
        math.dist(*map(new.__getitem__, line.terminals)) for line in study.lines if new.keys() >= {*line.terminals}
    ]
    if not any(spans):
        return study
    (west, east), (south, north) = ((min(axis), max(axis)) for axis in zip(*new.values(), strict=True))
    scale = min(_USUAL_LINE / statistics.median(filter(None, spans)), _WIDEST / max(east - west, north - south))
    left = max((place.x + place.length / 2 + _CLEARANCE for place in drawing.places), default=0)
    wires = Counter(bus for element in study.all_elements() for bus in element.terminals)
    taken: set[tuple[int, int]] = set()
    places = []
    for bus in sorted(new, key=lambda bus: -wires[bus]):
        wish = round((left + (new[bus][0] - west) * scale) / _PITCH), round((north - new[bus][1]) * scale / _PITCH)
        half = math.ceil(wires[bus] / 2) * (wires[bus] > _MOST_WIRES_AT_A_DOT)
        cells = ((wish[0] + across, wish[1] + down) for across, down in _NUDGES)
        cell = next((c for c in cells if taken.isdisjoint((c[0] + k, c[1]) for k in range(-half, half + 1))), None)
        if cell is None:
            return study
        taken.update(product(range(cell[0] - half - 1, cell[0] + half + 2), range(cell[1] - 1, cell[1] + 2)))
        places.append(Place(id=bus, x=cell[0] * _PITCH, y=cell[1] * _PITCH, length=2 * half * _PITCH))
    return study.replace(drawing=drawing.with_places(places))
