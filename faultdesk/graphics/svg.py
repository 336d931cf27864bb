"""A picture as SVG. Text stays text."""

from functools import lru_cache
from html import escape

from faultdesk.graphics.palette import colour_of
from faultdesk.graphics.primitives import Circle, Path, Primitive, Text, VectorImage
from faultdesk.graphics.text_metrics import FONT_FAMILIES, one_line

# typst carries Libertinus, so a PDF has text even on a machine with no fonts. It is narrower, so labels still fit.
_FONTS = ", ".join(f"'{family}'" for family in (*FONT_FAMILIES, "Libertinus Serif")) + ", sans-serif"


def to_svg(picture: VectorImage, dark: bool = False, size_mm: tuple[float, float] | None = None) -> str:
    width, height = _n(picture.width), _n(picture.height)
    outer = (f"{_n(size_mm[0])}mm", f"{_n(size_mm[1])}mm") if size_mm else (width, height)
    rows = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{outer[0]}" height="{outer[1]}"'
        f' viewBox="0 0 {width} {height}" font-family="{_FONTS}" stroke-linejoin="round" xml:space="preserve">',
        f'<rect width="{width}" height="{height}" fill="{colour_of("paper", dark)}"/>',
        *(_element(item, dark) for item in picture.primitives),
        "</svg>\n",
    ]
    return "\n".join(rows)


# A drawing repeats its rows, columns and styles many times over.
@lru_cache(maxsize=1 << 15)
def _n(value: float) -> str:
    return f"{value:.{2 if abs(value) >= 5 else 4}f}".rstrip("0").rstrip(".")


def _element(item: Primitive, dark: bool) -> str:
    if isinstance(item, Text):
        return _text(item, dark)
    paint = _paint(item.fill, item.colour, item.width, dark)
    if isinstance(item, Circle):
        return f'<circle cx="{_n(item.x)}" cy="{_n(item.y)}" r="{_n(item.radius)}" {paint}/>'
    return _path(item, paint)


@lru_cache(maxsize=256)
def _paint(fill: str, colour: str, width: float, dark: bool) -> str:
    paint = f'fill="{colour_of(fill, dark) if fill else "none"}"'
    return f'{paint} stroke="{colour_of(colour, dark)}" stroke-width="{_n(width)}"' if colour and width else paint


def _path(item: Path, paint: str) -> str:
    if item.dash:
        paint += f' stroke-dasharray="{" ".join(map(_n, item.dash))}"'
    if item.opacity < 1:
        paint += f' opacity="{_n(item.opacity)}"'
    points = " ".join([f"{_n(x)},{_n(y)}" for x, y in item.points])
    return f'<{"polygon" if item.closed else "polyline"} points="{points}" {paint}/>'


def _text(item: Text, dark: bool) -> str:
    x, y = _n(item.x), _n(item.y)
    style = f'font-size="{_n(item.size)}" fill="{colour_of(item.colour, dark)}"'
    if item.bold:
        style += ' font-weight="bold"'
    if item.anchor != "start":
        style += f' text-anchor="{item.anchor}"'
    if item.rotation_deg:
        style += f' transform="rotate({_n(item.rotation_deg)} {x} {y})"'
    return f'<text x="{x}" y="{y}" {style}>{escape(one_line(item.text), quote=False)}</text>'
