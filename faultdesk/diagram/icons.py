"""Each kind of element as a small square picture, for palettes and menus."""

from typing import Any

from faultdesk.diagram.symbols.equipment import symbol_of
from faultdesk.graphics.geometry import centre_of
from faultdesk.graphics.primitives import Circle, Path, Primitive, VectorImage, extent, moved
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Generator, Grid

_LEAST_SIDE = 40.0
# Without earthings, which would crowd an icon.
_PLAIN_VALUES: dict[str, dict[str, Any]] = {
    "transformers": {"vector_group": "Dy11"},
    "three_winding_transformers": {"vector_group": "Yy0d1"},
    "generators": {"earthed": False},
    "reactors": {"x_ohm": 1.0},
    "shunts": {"earthed": True},
    "switches": {"branch": ""},
}


def icon_picture(element_type: type[Element], **values: Any) -> VectorImage:
    """`values` choose among its looks, such as `kind="disconnector"`."""
    if element_type is Bus:
        return _framed(
            [Path(((-17, 0), (17, 0)), width=5), *(Path(((x, 0), (x, y))) for x, y in ((0, -13), (-9, 13), (9, 13)))]
        )
    if element_type is Line:
        ends = (-14.0, -12.0), (14.0, 12.0)
        return _framed(
            [Path((ends[0], (0, -12), (0, 12), ends[1])), *(Circle(*end, 3.5, "", 0, "ink") for end in ends)]
        )
    blank: dict[str, Any] = dict.fromkeys(("id", *element_type.bus_fields), "")
    element = element_type.model_construct(**(blank | _PLAIN_VALUES.get(element_type.list_name, {}) | values))
    rotation = 180 if element_type in (Grid, Generator) else 0
    # An open blade is easier to recognise than a closed one.
    return _framed(list(symbol_of(element, rotation, closed=element_type.list_name == "fuses").shapes))


def _framed(shapes: list[Primitive]) -> VectorImage:
    box = extent(shapes)
    side = max(_LEAST_SIDE, box[2] - box[0] + 2, box[3] - box[1] + 2)
    x, y = centre_of(box)
    return VectorImage(side, side, tuple(moved(shapes, side / 2 - x, side / 2 - y)))
