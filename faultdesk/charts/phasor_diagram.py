"""Phasors on polar dials."""

import cmath
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from faultdesk.charts.axes import round_step
from faultdesk.charts.notes import Notes
from faultdesk.graphics.display_options import format_angle, format_size
from faultdesk.graphics.geometry import Point
from faultdesk.graphics.primitives import Circle, Path, Primitive, Text, VectorImage, moved
from faultdesk.graphics.text_metrics import shortened
from faultdesk.i18n import number, tr

_LARGEST_RADIUS = 88.0
_ROW_HEIGHT = 14.0
_MOST_RINGS = 4


@dataclass(frozen=True, eq=False)
class PhasorSet:
    title: str
    names: Sequence[str]
    values: Iterable[complex]
    unit: str
    colours: Sequence[str] = ("phase_a", "phase_b", "phase_c")


def phasor_diagram(sets: Sequence[PhasorSet], width: float = 640) -> VectorImage:
    """The dials side by side, each on its own scale, with its values below it."""
    pitch = width / max(len(sets), 1)
    radius = min(_LARGEST_RADIUS, pitch / 2 - 16)
    shapes: list[Primitive] = []
    for position, phasors in enumerate(sets):
        shapes += moved(_dial(phasors, radius, pitch), (position + 0.5) * pitch, radius + 32)
    rows = max((len(phasors.names) for phasors in sets), default=0)
    return VectorImage(width, 2 * radius + 54 + (rows + 1) * _ROW_HEIGHT, tuple(shapes))


def _point(value: complex) -> Point:
    return value.real, -value.imag


def _dial(phasors: PhasorSet, radius: float, pitch: float) -> list[Primitive]:
    """About the origin."""
    values = [complex(value) if format_size(abs(value), phasors.unit) != "0" else 0j for value in phasors.values]
    largest = max(map(abs, values), default=0.0)
    step = round_step(largest / _MOST_RINGS) if largest else 1.0
    rings = next(count for count in range(1, _MOST_RINGS + 2) if count * step >= largest * (1 - 1e-6))
    title = shortened(phasors.title, 11, pitch - 6, True)
    shapes: list[Primitive] = [Text(0, -radius - 19, title, size=11, bold=True, anchor="middle")]
    shapes += [Circle(0, 0, radius * ring / rings, "grid", 0.8) for ring in range(1, rings)]
    for spoke in range(6):
        end = cmath.rect(radius, spoke * cmath.pi / 6)
        shapes.append(Path((_point(-end), _point(end)), "grid" if spoke % 3 else "dead", 0.7))
    shapes.append(Circle(0, 0, radius, "dead", 0.8))

    tips = [value / (rings * step) * radius for value in values]
    notes = Notes((-pitch / 2, -radius - 15, pitch / 2, radius + 14), [((0, 0), _point(tip)) for tip in tips])
    top = radius + 28
    for row, (name, value, tip) in enumerate(zip(phasors.names, values, tips, strict=True)):
        colour = phasors.colours[row % len(phasors.colours)]
        y = top + row * _ROW_HEIGHT
        shapes.append(Text(-62, y, name, colour, 10, True))
        shapes.append(Text(18, y, f"{format_size(abs(value), phasors.unit)} {phasors.unit}", anchor="end"))
        if value:
            shapes += [*_arrow(tip, colour), Text(62, y, f"{format_angle(value)}°", anchor="end")]
            notes.beside(_point(tip), name, colour)
    if largest:
        scale = tr("Outer ring: {size} {unit}", size=number(rings * step), unit=phasors.unit)
        shapes.append(Text(0, top + len(values) * _ROW_HEIGHT + 1, scale, "muted", 9, anchor="middle"))
    return shapes + [shape for shape in notes.shapes if not (isinstance(shape, Path) and shape.fill)]


def _arrow(tip: complex, colour: str) -> list[Primitive]:
    back = tip / abs(tip) * min(9.0, 0.6 * abs(tip))
    corners = (tip, tip - back * (1 + 0.38j), tip - back * (1 - 0.38j))
    return [
        Path(((0, 0), _point(tip - 0.9 * back)), colour, 1.8),
        Path(tuple(map(_point, corners)), "", 0, True, colour),
    ]
