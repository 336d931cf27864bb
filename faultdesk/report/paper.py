"""The pages that the PDF and the Word file share. Lengths are in points."""

from typing import NamedTuple

from faultdesk.graphics.primitives import VectorImage
from faultdesk.report.logo import png_size

POINTS_PER_MM = 72 / 25.4
POINTS_PER_UNIT = 0.75
PAGE_WIDTH, PAGE_HEIGHT = 210 * POINTS_PER_MM, 297 * POINTS_PER_MM
SIDE_MARGIN, END_MARGIN = 20 * POINTS_PER_MM, 22 * POINTS_PER_MM
TEXT_WIDTH = PAGE_WIDTH - 2 * SIDE_MARGIN

COLOURS = {
    "ink": "1B1F24",
    "muted": "5A626C",
    "rule": "C9CED4",
    "accent": "17365D",
    "shade": "EAEFF5",
    "fail": "B3101B",
    "fail-shade": "FCECEC",
    "caution": "9A5200",
    "caution-shade": "FFF4DF",
    "pass": "1A6F33",
    "pass-shade": "E9F5EC",
}

_LOGO_ROOM = (130.0, 62.0)
COMFORTABLE_SCALE = 0.66
"""A diagram's labels are then 5 points high."""
_WORTH_ANOTHER_SHEET = 1.2


class PaperSheet(NamedTuple):
    width: float
    height: float


UPRIGHT = PaperSheet(PAGE_WIDTH, PAGE_HEIGHT)
# A4 landscape, then A3 landscape and portrait, which fold into an A4 binder.
_OTHER_SHEETS = (
    PaperSheet(PAGE_HEIGHT, PAGE_WIDTH),
    PaperSheet(2 * PAGE_WIDTH, PAGE_HEIGHT),
    PaperSheet(PAGE_HEIGHT, 2 * PAGE_WIDTH),
)
# For the caption, and for a heading with a few lines under it. On its own sheet, they must all fit.
_SPARE_HEIGHT, _SPARE_HEIGHT_ON_ITS_OWN_SHEET = 110.0, 145.0


class Placing(NamedTuple):
    width: float
    height: float
    scale: float
    sheet: PaperSheet
    """It has any sheet but the upright one to itself."""


def placing(picture: VectorImage) -> Placing:
    """On the first sheet where it can be read, or failing that where it is largest."""
    best = _fitted(picture, UPRIGHT, _SPARE_HEIGHT)
    for sheet in _OTHER_SHEETS:
        other = _fitted(picture, sheet, _SPARE_HEIGHT_ON_ITS_OWN_SHEET)
        if best.scale < COMFORTABLE_SCALE and other.scale > _WORTH_ANOTHER_SHEET * best.scale:
            best = other
    return best


def has_own_sheet(picture: VectorImage) -> bool:
    return placing(picture).sheet != UPRIGHT


def _fitted(picture: VectorImage, sheet: PaperSheet, spare_height: float) -> Placing:
    width, height = max(picture.width, 1) * POINTS_PER_UNIT, max(picture.height, 1) * POINTS_PER_UNIT
    scale = min(1.0, (sheet.width - 2 * SIDE_MARGIN) / width, (sheet.height - 2 * END_MARGIN - spare_height) / height)
    return Placing(width * scale, height * scale, scale, sheet)


def logo_size(png: bytes) -> tuple[float, float]:
    width, height = png_size(png)
    scale = min(_LOGO_ROOM[0] / width, _LOGO_ROOM[1] / height)
    return width * scale, height * scale
