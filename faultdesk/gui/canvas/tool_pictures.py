"""Palette pictures for the tools that place no symbol."""

from faultdesk.graphics.geometry import Point
from faultdesk.graphics.primitives import Circle, Path, Primitive, VectorImage, rectangle
from faultdesk.model.cases import FaultType

_SIZE = 28
_PHASE_YS = (5.0, 10.0, 15.0)
_JOINED: dict[FaultType, tuple[float, ...]] = {
    "slg": _PHASE_YS[2:],
    "ll": _PHASE_YS[1:],
    "llg": _PHASE_YS[1:],
    "3ph": _PHASE_YS,
    "3phg": _PHASE_YS,
}


def pointer_picture() -> VectorImage:
    arrow = ((9, 4), (9, 21), (13, 17.5), (16, 24), (18.5, 23), (15.7, 16.5), (21, 16))
    return _picture(Path(arrow, "ink", 1.3, True, "paper"))


def junction_picture() -> VectorImage:
    return _picture(_stroke((3, 12), (25, 12)), _stroke((14, 12), (14, 25)), Circle(14, 12, 3.2, "", 0, "ink"))


def note_picture() -> VectorImage:
    rows = [_stroke((8, y), (20 if y < 18 else 15, y)) for y in (10, 14, 18)]
    return _picture(rectangle((4, 5, 24, 23), "muted", 1.2), *rows)


def fault_picture(fault_type: FaultType) -> VectorImage:
    """Three conductors, and what the fault does to them."""
    whole = [_stroke((2, y), (26, y), colour="muted") for y in _PHASE_YS]
    if fault_type == "contact":
        circuits = [_stroke((2, y), (26, y), colour="muted") for y in (4, 8, 20, 24)]
        return _picture(*circuits, _red((15, 8), (11, 14), (17, 14), (13, 20)), _dot(15, 8), _dot(13, 20))
    if fault_type == "open":
        return _picture(*whole[:2], _red((2, 15), (9, 15)), _red((19, 15), (26, 15)), _dot(9, 15), _dot(19, 15))
    if fault_type == "broken":
        return _picture(*whole[:2], _red((2, 15), (9, 15), (13, 21)), _red((19, 15), (26, 15)), *_earth(13))
    joined, earthed = _JOINED[fault_type], fault_type in ("slg", "llg", "3phg")
    link = _red((14, joined[0]), (14, 21 if earthed else joined[-1]))
    return _picture(*whole, link, *(_dot(14, y) for y in joined), *(_earth(14) if earthed else ()))


def _picture(*shapes: Primitive) -> VectorImage:
    return VectorImage(_SIZE, _SIZE, shapes)


def _stroke(*points: Point, colour: str = "ink") -> Path:
    return Path(points, colour, 1.2)


def _red(*points: Point) -> Path:
    return Path(points, "fault", 1.5)


def _dot(x: float, y: float) -> Circle:
    return Circle(x, y, 2, "", 0, "fault")


def _earth(x: float) -> list[Path]:
    return [_stroke((x - half, y), (x + half, y), colour="fault") for half, y in ((5, 21.5), (3, 24), (1.2, 26.5))]
