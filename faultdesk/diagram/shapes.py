"""The shapes, labels and markers that the scene gives a view to paint."""

from typing import NamedTuple

from faultdesk.graphics.geometry import Box, Point
from faultdesk.graphics.primitives import Primitive


class ElementShape(NamedTuple):
    """An element's symbol and wires, with the geometry that hit tests need."""

    shapes: tuple[Primitive, ...]
    box: Box
    centre: Point
    body: Box | None = None
    """Round the symbol, bar or dot. A line has none."""
    wires: tuple[tuple[Point, ...], ...] = ()
    """One for each terminal, starting at its bus or loose end. A line's second is its first, reversed."""
    solids: tuple[Box, ...] = ()
    """All that a label must keep off."""


class Label(NamedTuple):
    owner: str
    key: str
    """Stable among the owner's labels. `Place.labels[key]` holds a dragged label's corner, measured from `anchor`."""
    layer: str
    """The overlay's key, or "" for names and data."""
    anchor: Point
    box: Box
    shapes: tuple[Primitive, ...]


class Marker(NamedTuple):
    """An arrow, a highlight or a fault's sign."""

    owner: str
    layer: str
    shapes: tuple[Primitive, ...]
    box: Box
    centre: Point
    fault: int | None = None
    """Its position among the faults shown."""
