"""A picture as a DXF drawing in millimetres, with a layer for each colour."""

import io
from typing import Any

import ezdxf
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from faultdesk.diagram.sheet import UNITS_PER_MM
from faultdesk.graphics.palette import colour_of
from faultdesk.graphics.primitives import Circle, Path, Text, VectorImage
from faultdesk.graphics.text_metrics import one_line

_CAPITAL_HEIGHT = 0.716
"""Of Arial. DXF measures text by its capitals."""
_ALIGNMENTS = {
    "start": TextEntityAlignment.LEFT,
    "middle": TextEntityAlignment.CENTER,
    "end": TextEntityAlignment.RIGHT,
}
_INK = 7
"""The colour that CAD programs show black on white and white on black."""
_MILLIMETRES = 4


def dxf_bytes(picture: VectorImage) -> bytes:
    writer = _Writer(picture.height)
    for item in picture.primitives:
        if isinstance(item, Text):
            writer.text(item)
        elif isinstance(item, Circle):
            writer.circle(item)
        else:
            writer.path(item)
    width, height = picture.width / UNITS_PER_MM, picture.height / UNITS_PER_MM
    writer.document.set_modelspace_vport(max(height, width / 1.6), (width / 2, height / 2))
    stream = io.StringIO()
    writer.document.write(stream)
    return stream.getvalue().encode()


def _literal(text: str) -> str:
    """Keeps CAD programs from reading `%%d`, `^J` or `\\U+0041` in a name as codes."""
    text = one_line(text).replace("^", "^ ").replace("\\", "\\U+005C")
    return text.replace("%", "%%%") if "%%" in text else text


class _Writer:
    def __init__(self, height: float) -> None:
        self.document: Any = new("R2010", units=_MILLIMETRES)
        self.document.header["$LWDISPLAY"] = 1
        self.document.styles.add("Regular", font="arial.ttf")
        self.document.styles.add("Bold", font="arialbd.ttf")
        self.document.linetypes.add("DASHED", pattern=[2.0, 1.1, -0.9])
        self._space, self._height = self.document.modelspace(), height

    def _at(self, x: float, y: float) -> tuple[float, float]:
        return round(x / UNITS_PER_MM, 4), round((self._height - y) / UNITS_PER_MM, 4)

    def _on_layer(self, colour: str) -> dict[str, Any]:
        name = colour.replace("#", "colour_")
        if name not in self.document.layers:
            true_colour = None if colour == "ink" else int(colour_of(colour)[1:], 16)
            self.document.layers.add(name, color=_INK, true_color=true_colour)
        return {"layer": name}

    def _fill(self, colour: str) -> Any:
        return self._space.add_hatch(color=ezdxf.const.BYLAYER, dxfattribs=self._on_layer(colour)).paths

    def text(self, item: Text) -> None:
        entity = self._space.add_text(
            _literal(item.text),
            height=item.size * _CAPITAL_HEIGHT / UNITS_PER_MM,
            rotation=-item.rotation_deg,
            dxfattribs=self._on_layer(item.colour) | {"style": "Bold" if item.bold else "Regular"},
        )
        entity.set_placement(self._at(item.x, item.y), align=_ALIGNMENTS[item.anchor])

    def circle(self, item: Circle) -> None:
        centre, radius = self._at(item.x, item.y), item.radius / UNITS_PER_MM
        if item.fill not in ("", "paper"):
            self._fill(item.fill).add_edge_path().add_arc(centre, radius)
        if item.colour not in ("", "paper"):
            self._space.add_circle(centre, radius, dxfattribs=self._on_layer(item.colour) | {"lineweight": 35})

    def path(self, item: Path) -> None:
        points = [self._at(x, y) for x, y in item.points]
        if item.fill not in ("", "paper") and item.opacity == 1:
            self._fill(item.fill).add_polyline_path(points)
        if item.colour not in ("", "paper") and item.width:
            style = self._on_layer(item.colour) | {"const_width": round(item.width / UNITS_PER_MM, 3)}
            entity = self._space.add_lwpolyline(points, close=item.closed, dxfattribs=style)
            if item.dash:
                entity.dxf.linetype = "DASHED"
            if item.opacity < 1:
                entity.transparency = 1 - item.opacity
