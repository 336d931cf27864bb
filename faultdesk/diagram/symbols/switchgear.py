"""IEC 60617 switches and protective devices. Colour "0" is the side towards the bus, and "1" the far side."""

from functools import cache

from faultdesk.diagram.symbols.glyphs import THIN, letter, rotated, stroke
from faultdesk.graphics.geometry import Point, turned
from faultdesk.graphics.primitives import Circle, Path, Primitive, box_of, rectangle
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.element import Element
from faultdesk.model.equipment.buses import Switch

LENGTHS = {"disconnector": 26.0, "breaker": 26.0, "relay": 44.0, "recloser": 28.0, "sectionaliser": 28.0, "fuse": 28.0}
"""The length of wire that each kind takes, in the order in which they follow one another from the bus."""
LEAD = 8.0
"""From the bus to the first of them."""
GEAR_REACH = 45.0
"""The furthest that any of them stands out from its wire."""

_KINDS = {"relays": "relay", "reclosers": "recloser", "sectionalisers": "sectionaliser", "fuses": "fuse"}


def gear_kind(element: Element) -> str:
    return element.kind if isinstance(element, Switch) else _KINDS[element.list_name]


def relay_letters(element: Element) -> str:
    """What a relay's box says of its functions."""
    if not isinstance(element, Relay) or not (element.distance or element.has_unit_protection):
        return "I>"
    functions = ["Z<"] * bool(element.distance) + ["ΔI"] * element.has_unit_protection
    # The box has room for two.
    return " ".join((functions + ["I>"] * any(element.stage_lists.values()))[:2])


@cache
def gear_shapes(kind: str, closed: bool, rotation_deg: int, letters: str = "I>") -> tuple[Primitive, ...]:
    """About its centre. At rotation 0 the bus is above. Boxes stand to the left of the wire, or above it."""
    half = LENGTHS[kind] / 2
    side = -1 if rotation_deg in (0, 90) else 1
    boxed: tuple[Point, str] | None = None
    if kind == "fuse":
        shapes = _fuse(half, closed, side)
    elif kind == "relay":
        shapes = _contact("breaker", -half, -half + 26, closed, side)
        shapes += [stroke("1", (0, -half + 26), (0, half)), Circle(0, 12, 5.5, "1", THIN)]
        box_top = 12 - (8 if rotation_deg in (0, 180) else 10)
        shapes.append(stroke("1", (side * 5.5, 12), (side * 14, 12), width=THIN))
        shapes.append(
            Path(((side * 23, box_top), (side * 23, -8), (side * (3 if closed else 7), -8)), "1", 0.9, dash=(2.5, 2))
        )
        boxed = (side * 14, 12), letters
    else:
        shapes = _contact({"recloser": "breaker"}.get(kind, kind), -half, half, closed, side)
        if kind in ("recloser", "sectionaliser"):
            shapes.append(Path(((side * 14, 2), (side * (2 if closed else 5), 2)), "1", 0.9, dash=(2.5, 2)))
            boxed = (side * 14, 2), "O→I" if kind == "recloser" else "S"
    shapes = rotated(shapes, rotation_deg)
    if boxed:
        shapes += _control_box(turned(boxed[0], rotation_deg), boxed[1], upright_wire=rotation_deg in (0, 180))
    return tuple(shapes)


def _contact(kind: str, top: float, bottom: float, closed: bool, side: int) -> list[Primitive]:
    """The fixed contact says what it can break: a cross for a breaker, a bar for a disconnector, a ring for load."""
    fixed, hinge = top + 6, bottom - 4
    shapes: list[Primitive] = [stroke("0", (0, top), (0, fixed)), stroke("1", (0, hinge), (0, bottom))]
    tip = (0, fixed) if closed else (side * 10, fixed + 2)
    shapes += [stroke("1" if closed else "ink", (0, hinge), tip, width=2.2), Circle(0, hinge, 1.6, "1", 1, "1")]
    if kind == "breaker":
        shapes += [stroke("0", (-3.6, fixed - lean), (3.6, fixed + lean)) for lean in (3.6, -3.6)]
    else:
        shapes.append(stroke("0", (-4.5, fixed), (4.5, fixed)))
    if kind == "sectionaliser":
        shapes.append(Circle(0, fixed + 2.6, 2.4, "0", THIN, "paper"))
    return shapes


def _fuse(half: float, closed: bool, side: int) -> list[Primitive]:
    if closed:
        return [stroke("0", (0, -half), (0, half)), rectangle((-4, -10, 4, 10), "1", 1.3)]
    # It hangs from its hinge, as a blown cut-out does.
    swing = 1j ** (side * 35 / 90)
    hinge = complex(0, half - 3)
    tube = [hinge + complex(x, y) * swing for x, y in ((-3.5, -4), (3.5, -4), (3.5, -19), (-3.5, -19))]
    tip = hinge - 22j * swing
    return [
        stroke("0", (0, -half), (0, 4 - half)),
        stroke("0", (-3, 4 - half), (3, 4 - half)),
        stroke("1", (0, half), (0, hinge.imag)),
        stroke("ink", (0, hinge.imag), (tip.real, tip.imag)),
        Path(tuple((corner.real, corner.imag) for corner in tube), "ink", 1.3, closed=True),
    ]


def _control_box(edge: Point, text: str, upright_wire: bool) -> list[Primitive]:
    """`edge` is the middle of the side nearest the wire."""
    left, _, right, _ = box_of(letter(0, 0, text, "1", 9))
    half_width = max(10.0, (right - left) / 2 + 2)
    x, y = (edge[0] - half_width, edge[1]) if upright_wire else (edge[0], edge[1] - 8)
    return [rectangle((x - half_width, y - 8, x + half_width, y + 8), "1", THIN), letter(x, y, text, "1", 9)]
