"""Small parts that symbols share. They are drawn in the colours "0", "1" and "2", one for each terminal."""

import math
from collections.abc import Iterable, Sequence

from faultdesk.graphics.geometry import Point, turned
from faultdesk.graphics.primitives import Circle, Path, Primitive, Text, rectangle

THIN = 1.1


def stroke(colour: str, *points: Point, width: float = 1.5) -> Path:
    return Path(points, colour, width)


def arc(centre: Point, radius: float, from_deg: float, to_deg: float) -> list[Point]:
    """Clockwise from the right."""
    steps = max(2, round(abs(to_deg - from_deg) / 15))
    angles = [math.radians(from_deg + (to_deg - from_deg) * step / steps) for step in range(steps + 1)]
    return [(centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]


def sine(x: float, y: float, colour: str, half_width: float = 5) -> Path:
    steps = [step / 6 - 1 for step in range(13)]
    return Path(tuple((x + half_width * t, y + 0.4 * half_width * math.sin(math.pi * t)) for t in steps), colour, THIN)


def letter(x: float, y: float, text: str, colour: str, size: float) -> Text:
    """Capitals centred on the point."""
    return Text(x, y + 0.36 * size, text, colour, size, True, "middle")


def winding(connection: str, centre: Point, colour: str, inverted: bool = False) -> list[Primitive]:
    """Star, delta or zigzag. `inverted` leaves the way down free for a neutral."""

    def at(radius: float, degrees: float) -> Point:
        angle = math.radians(degrees + (180 if inverted and connection != "d" else 0))
        return centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)

    if connection == "d":
        return [Path(tuple(at(5.6, degrees) for degrees in (-90, 30, 150)), colour, THIN, closed=True)]
    if connection == "y":
        return [Path((centre, at(6, degrees)), colour, THIN) for degrees in (90, 210, 330)]
    return [Path((centre, at(3.8, degrees), at(6.6, degrees + 32)), colour, THIN) for degrees in (90, 210, 330)]


def earth(x: float, y: float, colour: str) -> list[Primitive]:
    return [Path(((x - half, y + drop), (x + half, y + drop)), colour, THIN) for half, drop in ((6, 0), (4, 3), (2, 6))]


def earthing(lead: Sequence[Point], kind: str, colour: str) -> list[Primitive]:
    """Along `lead`, then down to earth: "solid", or through a resistor ("r"), a coil ("x") or both ("rx")."""
    x, y = lead[-1]
    shapes: list[Primitive] = []
    wire = [*lead, (x, y := y + 6)]
    if "r" in kind:
        shapes += [Path(tuple(wire), colour, THIN), rectangle((x - 3, y, x + 3, y + 14), colour, THIN)]
        wire = [(x, y + 14), (x, y := y + 18)]
    if "x" in kind:
        for turn in range(3):
            wire += arc((x, y + 2.5 + 5 * turn), 2.5, -90, -270)
        wire.append((x, y := y + 19))
    return [*shapes, Path(tuple(wire), colour, THIN), *earth(x, y, colour)]


def rotated(shapes: Iterable[Primitive], rotation_deg: int) -> list[Primitive]:
    result: list[Primitive] = []
    for shape in shapes:
        if isinstance(shape, Path):
            result.append(shape._replace(points=tuple(turned(point, rotation_deg) for point in shape.points)))
        else:
            x, y = turned((shape.x, shape.y), rotation_deg)
            result.append(shape._replace(x=x, y=y))
    return result


def coloured(shapes: Iterable[Primitive], colours: Sequence[str]) -> tuple[Primitive, ...]:
    """With each terminal's real colour."""
    real = {str(terminal): colour for terminal, colour in enumerate(colours)}
    result: list[Primitive] = []
    for shape in shapes:
        shape = shape._replace(colour=real.get(shape.colour, shape.colour))
        result.append(
            shape._replace(fill=real.get(shape.fill, shape.fill)) if isinstance(shape, Path | Circle) else shape
        )
    return tuple(result)
