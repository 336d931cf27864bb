"""IEC 60617 symbols, about their centres. Letters and winding signs stay upright, and earths point down."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from faultdesk.diagram.symbols.glyphs import (
    THIN,
    arc,
    coloured,
    earth,
    earthing,
    letter,
    rotated,
    sine,
    stroke,
    winding,
)
from faultdesk.diagram.symbols.switchgear import LENGTHS, gear_kind, gear_shapes
from faultdesk.graphics.geometry import DOWN, LEFT, RIGHT, UP, Box, Direction, Point, box_round, heading, turned
from faultdesk.graphics.primitives import Circle, Path, Primitive, extent, rectangle
from faultdesk.model.drawing import Rotation
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer

Pin = tuple[Point, Direction]
"""Where a wire joins, and the way that it leaves."""


class EquipmentSymbol(NamedTuple):
    shapes: tuple[Primitive, ...]
    pins: tuple[Pin, ...]
    parts: tuple[Box, ...]
    """Round the symbol itself, then round each earthing."""


class _Drawn(NamedTuple):
    shapes: list[Primitive]
    pins: tuple[Point, ...]
    """At rotation 0."""
    earthings: tuple[list[Primitive], ...] = ()


ROTATION_FACING: dict[Direction, Rotation] = {UP: 0, RIGHT: 90, DOWN: 180, LEFT: 270}
"""The rotation at which a symbol's first terminal points that way."""

INK = ("ink",) * 3
_ONE_PIN = ((0.0, -20.0),)
_TWO_PINS = ((0.0, -20.0), (0.0, 20.0))
_WINDING_RADIUS = 14.0


def _neutral(edge: float, rotation: int, kind: str) -> tuple[list[Primitive], ...]:
    """From the left of a one-terminal symbol, or from under one that lies on its side."""
    if not kind:
        return ()
    return (earthing([(-edge, 0), (-edge - 10, 0)] if rotation in (0, 180) else [(0, edge)], kind, "0"),)


def _round_body(rotation: int) -> list[Primitive]:
    return [*rotated([stroke("0", (0, -20), (0, -15))], rotation), Circle(0, 0, 15, "0")]


def _machine(rotation: int, initial: str, neutral: str) -> _Drawn:
    shapes = [*_round_body(rotation), letter(0, -3.5, initial, "0", 12), sine(0, 7, "0")]
    return _Drawn(shapes, _ONE_PIN, _neutral(15, rotation, neutral))


def _earthing_transformer(rotation: int, neutral: str) -> _Drawn:
    shapes = [*_round_body(rotation), *winding("z", (0, 0), "0", inverted=rotation in (90, 270))]
    lead: list[Point] = [(0, 0), (-25, 0)] if rotation in (0, 180) else [(0, 0), (0, 15)]
    return _Drawn(shapes, _ONE_PIN, (earthing(lead, neutral, "0"),))


def _square_body(rotation: int) -> list[Primitive]:
    return [*rotated([stroke("0", (0, -20), (0, -15))], rotation), rectangle((-15, -15, 15, 15), "0")]


def _grid(rotation: int) -> _Drawn:
    diamond = Path(((0, -15), (15, 0), (0, 15), (-15, 0)), "0", 0.9, closed=True)
    diagonals = [stroke("0", (-15, -y), (15, y), width=0.9) for y in (15, -15)]
    return _Drawn([*_square_body(rotation), diamond, *diagonals], _ONE_PIN)


def _inverter(rotation: int) -> _Drawn:
    direct = [stroke("0", (2, y), (11, y), width=THIN) for y in (6, 9.5)]
    divider = stroke("0", (-15, 15), (15, -15), width=THIN)
    return _Drawn([*_square_body(rotation), divider, sine(-6, -7, "0"), *direct], _ONE_PIN)


def _load(rotation: int, neutral: str) -> _Drawn:
    arrow = [stroke("0", (0, -10), (0, -6)), Path(((-7, -6), (7, -6), (0, 10)), "0", 1, closed=True, fill="0")]
    return _Drawn(rotated(arrow, rotation), ((0, -10),), _neutral(4, rotation, neutral))


def _impedance(kind: str, end: float) -> list[Primitive]:
    if kind == "capacitor":
        plates = [stroke("0", (-10, y), (10, y), width=2) for y in (-3, 3)]
        return [stroke("0", (0, -20), (0, -3)), *plates, stroke("0", (0, 3), (0, end))]
    return [stroke("0", (0, -20), *arc((0, 0), 11, -90, 180), (0, 0), (0, end))]


def _series_impedance(rotation: int, kind: str) -> _Drawn:
    return _Drawn(rotated(_impedance(kind, 20), rotation), _TWO_PINS)


def _shunt(rotation: int, kind: str, earthed: bool) -> _Drawn:
    end = earth(0, 16, "0") if earthed else [Circle(0, 17, 1.8, "0", 1, "0")]
    return _Drawn(rotated(_impedance(kind, 16) + end, rotation), _ONE_PIN)


def _gear(rotation: int, kind: str, closed: bool, wired: bool) -> _Drawn:
    half = LENGTHS[kind] / 2
    reach = max(20.0, half + 4)
    leads = rotated([stroke("0", (0, -reach), (0, -half)), stroke("1", (0, half), (0, reach))], rotation)
    return _Drawn([*leads, *gear_shapes(kind, closed, rotation)], _TWO_PINS if wired else ())


def _coupling(rotation: int) -> _Drawn:
    lines = [stroke("0", (x, -18), (x, 18)) for x in (-14, 14)]
    links = [Path(((x * 13, 0), (x * 6, 0)), "0", THIN, dash=(2.5, 2)) for x in (-1, 1)]
    return _Drawn([*rotated(lines + links, rotation), letter(0, 0, "M", "0", 10)], ())


def _bank(rotation: int, unit_count: int, centre_tap: bool) -> _Drawn:
    leads = [stroke(str(k), (0, 30 * side), (0, 24 * side)) for k, side in enumerate((-1, 1))]
    coils = [Circle(0, 10 * side, _WINDING_RADIUS, str(k)) for k, side in enumerate((-1, 1))]
    count = letter(*turned((0, -13), rotation), f"{unit_count}×1" if unit_count > 1 else "1~", "0", 9)
    x, y = turned((0, 10), rotation)
    lead: list[Point] = [(x, _WINDING_RADIUS)] if x else [(-_WINDING_RADIUS, y), (-25, y)]
    earthings = (earthing(lead, "solid", "1"),) if centre_tap else ()
    return _Drawn([*rotated([*leads, *coils], rotation), count], ((0, -30), (0, 30)), earthings)


def _regulator(rotation: int) -> _Drawn:
    leads = [stroke(str(k), (0, 20 * side), (0, 12 * side)) for k, side in enumerate((-1, 1))]
    head = Path(((16, -16), (9, -13.5), (13.5, -9)), "0", 1, closed=True, fill="0")
    return _Drawn(
        [*rotated(leads, rotation), Circle(0, 0, 12, "0"), stroke("0", (-14, 14), (13, -13)), head], _TWO_PINS
    )


def _transformer(
    rotation: int, connections: str, neutrals: tuple[str, ...], buried_delta: bool, mirrored: bool = False
) -> _Drawn:
    if len(connections) == 2:
        pins: tuple[Point, ...] = ((0, -30), (0, 30))
        centres: tuple[Point, ...] = ((0, -10), (0, 10))
        signs: tuple[Point, ...] = ((0, -13), (0, 13))
    else:
        side = 1 if mirrored else -1
        pins = ((0, -40), (30 * side, 0), (-30 * side, 0))
        centres, signs = ((0, -19), (11 * side, 0), (-11 * side, 0)), ((0, -22), (14 * side, 2), (-14 * side, 2))
    shapes: list[Primitive] = []
    earthings = []
    for k, (pin, centre) in enumerate(zip(pins, centres, strict=True)):
        dx, dy = heading(centre, pin)
        rim = centre[0] + dx * _WINDING_RADIUS, centre[1] + dy * _WINDING_RADIUS
        shapes += rotated([stroke(str(k), pin, rim), Circle(*centre, _WINDING_RADIUS, str(k))], rotation)
        x, y = turned(signs[k], rotation)
        way = heading((0, 0), turned(pin, rotation))
        lead = _star_lead((x, y), way, len(pins), all(neutrals))
        shapes += winding(connections[k], (x, y), str(k), inverted=bool(neutrals[k]) and lead[1][1] > y)
        if neutrals[k]:
            earthings.append(earthing(lead, neutrals[k], str(k)))
    if buried_delta:
        x, y = (21, 0) if rotation in (0, 180) else (0, -20)
        shapes.append(Path(((x, y - 4), (x + 4, y + 3), (x - 4, y + 3)), "1", THIN, closed=True))
    return _Drawn(shapes, pins, tuple(earthings))


def _star_lead(star: Point, way: Direction, winding_count: int, all_earthed: bool) -> list[Point]:
    """From a star point to where its earthing can hang clear of the windings and the wires."""
    x, y = star
    if winding_count == 2:
        return [star, (-40 if way == UP and all_earthed else -25, y)] if way in (UP, DOWN) else [star, (x, 14)]
    if abs(x) > 20:
        return [star, (x, 16)]
    if way == UP:
        side = 1 if x > 0 else -1
        return [star, (side * 20, y), (side * 20, y - 30), (side * 34, y - 30)]
    if way == DOWN:
        return [star, (25 if x > 0 else -25, y)]
    return [star, (x, 16)] if y > 0 else [star, (x, -52), (x * 2.4, -52)]


def _neutral_kind(earthed: bool, r_ohm: float = 0, x_ohm: float = 0) -> str:
    return ("r" * (r_ohm > 0) + "x" * (x_ohm > 0) or "solid") if earthed else ""


def _recipe(element: Element, closed: bool) -> tuple[Callable[..., _Drawn], tuple[Any, ...]]:
    """What draws the element, and all of the element that matters to its looks."""
    match element:
        case Load():
            return _load, (_neutral_kind(element.earthed),)
        case Transformer() | ThreeWindingTransformer():
            windings = element.group.windings
            neutrals = tuple(
                _neutral_kind(coil.earthed, *(getattr(element, f"{field[:2]}_neutral_{part}_ohm") for part in "rx"))
                for coil, field in zip(windings, element.bus_fields, strict=True)
            )
            return _transformer, ("".join(coil.connection for coil in windings), neutrals, element.group.buried_delta)
        case TransformerBank():
            return _bank, (len(element.hv_windings.split()), element.centre_tap)
        case Regulator():
            return _regulator, ()
        case Switch() | Device():
            return _gear, (gear_kind(element), closed, bool(element.terminals))
        case Grid():
            return _grid, ()
        case Generator():
            return _machine, ("G", _neutral_kind(element.earthed, element.neutral_r_ohm, element.neutral_x_ohm))
        case Motor():
            return _machine, ("M", "")
        case Inverter():
            return _inverter, ()
        case Shunt():
            return _shunt, (element.kind, element.earthed)
        case EarthingTransformer():
            return _earthing_transformer, (_neutral_kind(True, element.neutral_r_ohm, element.neutral_x_ohm),)
        case Reactor():
            return _series_impedance, ("capacitor" if element.x_ohm < 0 else "reactor",)
        case Coupling():
            return _coupling, ()
    raise TypeError(f"{type(element).__name__} has no symbol")


def _hanging_box(shapes: list[Primitive]) -> Box:
    """Round an earthing, less the start of its lead, which lies within the symbol."""
    lead = shapes[0]
    return extent([lead._replace(points=lead.points[1:]) if isinstance(lead, Path) else lead, *shapes[1:]])


@lru_cache(maxsize=4096)
def _symbol(
    draw: Callable[..., _Drawn], looks: tuple[Any, ...], rotation: int, colours: tuple[str, ...]
) -> EquipmentSymbol:
    drawn = draw(rotation, *looks)
    points = [turned(pin, rotation) for pin in drawn.pins]
    body = extent(drawn.shapes)
    shapes = coloured([*drawn.shapes, *(shape for part in drawn.earthings for shape in part)], colours)
    parts = (box_round([body[:2], body[2:], *points]), *map(_hanging_box, drawn.earthings))
    return EquipmentSymbol(shapes, tuple((point, heading((0, 0), point)) for point in points), parts)


def symbol_of(
    element: Element, rotation_deg: int = 0, colours: tuple[str, ...] = INK, closed: bool = True, mirrored: bool = False
) -> EquipmentSymbol:
    """For anything but a bus or a line. `colours` holds one for each terminal.

    `mirrored` swaps the sides of a three-winding transformer's second and third windings.
    """
    draw, looks = _recipe(element, closed)
    return _symbol(draw, (*looks, True) if mirrored else looks, rotation_deg, colours)


def pins(element: Element) -> tuple[Pin, ...]:
    """At rotation 0, about its centre."""
    return () if isinstance(element, Bus | Line) else symbol_of(element).pins
