"""The parts of a circuit diagram."""

from collections.abc import Iterable

from faultdesk.graphics.geometry import Point
from faultdesk.graphics.primitives import Circle, Path, Primitive, Text, rectangle

_WIDTH = 1.1


class CircuitSketch:
    def __init__(self, values: Iterable[tuple[str, str]] = ()) -> None:
        self.values = dict(values)
        """To write beside symbols, by name and subscript."""
        self.parts: list[Primitive] = []

    def wire(self, *points: Point) -> None:
        self.parts.append(Path(points, width=_WIDTH))

    def frame(self, left: float, top: float, width: float, height: float, dashed: bool = False) -> None:
        outline = rectangle((left, top, left + width, top + height), width=_WIDTH)
        self.parts.append(outline._replace(colour="muted", width=0.7, dash=(4, 3)) if dashed else outline)

    def circle(self, x: float, y: float, radius: float = 2.0, filled: bool = True) -> None:
        self.parts.append(Circle(x, y, radius, width=_WIDTH, fill="ink" if filled else ""))

    def arrow(self, x: float, y: float, direction: float) -> None:
        back = x - 8 * direction
        self.parts.append(Path(((x, y), (back, y - 3), (back, y + 3)), "", closed=True, fill="ink"))

    def text(self, x: float, y: float, text: str, size: float = 11) -> None:
        self.parts.append(Text(x, y, text, size=size, anchor="middle"))

    def symbol(self, x: float, y: float, name: str, sub: str) -> None:
        self.parts += [Text(x, y, name, size=13, anchor="end"), Text(x + 0.5, y + 3, sub, size=9)]

    def value(self, x: float, y: float, key: str, before: str = "") -> None:
        if key in self.values:
            self.parts.append(Text(x, y, before + self.values[key], "result", 10.5, anchor="middle"))

    def source(self, x: float, y: float, radius: float) -> None:
        self.circle(x, y, radius, filled=False)
        self.text(x, y + 0.42 * radius, "~", 1.35 * radius)

    def impedance(self, start_x: float, end_x: float, y: float, name: str, sub: str) -> None:
        """A wire between two points with an impedance midway."""
        left, right = sorted((start_x, end_x))
        middle = (left + right) / 2
        self.wire((left, y), (middle - 15, y))
        self.frame(middle - 15, y - 5, 30, 10)
        self.wire((middle + 15, y), (right, y))
        self.symbol(middle + 3, y + 20, name, sub)
        self.value(middle, y + 36, "Z" + sub, "3 × " * (name == "3Z"))
