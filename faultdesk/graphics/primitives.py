"""The shapes that everything is drawn from. y runs down. A colour is a role from `palette`, or `#rrggbb`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from faultdesk.graphics.geometry import Box, Point, box_round, union
from faultdesk.graphics.text_metrics import ASCENT, DESCENT, text_width

WIRE_WIDTH = 1.5
TEXT_SIZE = 10.0


class Path(NamedTuple):
    """Straight segments, with round joins and flat ends. An empty colour or fill draws none."""

    points: tuple[Point, ...]
    colour: str = "ink"
    width: float = WIRE_WIDTH
    closed: bool = False
    fill: str = ""
    dash: tuple[float, ...] = ()
    """Lengths on and off, in drawing units."""
    opacity: float = 1.0


class Circle(NamedTuple):
    x: float
    y: float
    radius: float
    colour: str = "ink"
    """Of the outline. Empty draws none."""
    width: float = WIRE_WIDTH
    fill: str = ""


class Text(NamedTuple):
    """One line of plain text. `y` is its baseline and `size` the font's pixel size."""

    x: float
    y: float
    text: str
    colour: str = "ink"
    size: float = TEXT_SIZE
    bold: bool = False
    anchor: Literal["start", "middle", "end"] = "start"
    rotation_deg: float = 0.0
    """Clockwise about (x, y). -90 reads upwards."""

    @property
    def left(self) -> float:
        """Where it starts, before any rotation."""
        if self.anchor == "start":
            return self.x
        return self.x - text_width(self.text, self.size, self.bold) / (2 if self.anchor == "middle" else 1)


Primitive = Path | Circle | Text


@dataclass(frozen=True)
class VectorImage:
    """Primitives in painting order, within (0, 0) to (width, height)."""

    width: float
    height: float
    primitives: tuple[Primitive, ...]


def rectangle(box: Box, colour: str = "ink", width: float = WIRE_WIDTH, fill: str = "") -> Path:
    left, top, right, bottom = box
    return Path(((left, top), (right, top), (right, bottom), (left, bottom)), colour, width, True, fill)


def moved(primitives: Iterable[Primitive], dx: float, dy: float, scale: float = 1.0) -> list[Primitive]:
    """Scaled about the origin, then shifted."""
    result: list[Primitive] = []
    for item in primitives:
        if isinstance(item, Path):
            points = tuple([(x * scale + dx, y * scale + dy) for x, y in item.points])
            dash = tuple([length * scale for length in item.dash])
            result.append(Path(points, item.colour, item.width * scale, item.closed, item.fill, dash, item.opacity))
            continue
        x, y = item.x * scale + dx, item.y * scale + dy
        if isinstance(item, Circle):
            result.append(Circle(x, y, item.radius * scale, item.colour, item.width * scale, item.fill))
        else:
            result.append(Text(x, y, item.text, item.colour, item.size * scale, *item[5:]))
    return result


def box_of(item: Primitive) -> Box:
    if isinstance(item, Path):
        return box_round(item.points, item.width / 2)
    if isinstance(item, Circle):
        return box_round([(item.x, item.y)], item.radius + item.width / 2)
    start = item.left - item.x
    end = start + text_width(item.text, item.size, item.bold)
    turn = 1j ** (item.rotation_deg / 90) if item.rotation_deg else 1
    corners = [complex(x, y * item.size) * turn for x in (start, end) for y in (-ASCENT, DESCENT)]
    return box_round([(item.x + corner.real, item.y + corner.imag) for corner in corners])


def extent(primitives: Iterable[Primitive]) -> Box:
    return union(map(box_of, primitives))
