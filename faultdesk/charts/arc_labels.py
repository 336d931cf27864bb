"""Arc-flash warning labels, and sheets of them to print."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

from faultdesk.graphics.primitives import Path, Primitive, Text, VectorImage, moved, rectangle
from faultdesk.graphics.text_metrics import one_line, shortened
from faultdesk.i18n import number, tr
from faultdesk.studies.arc_flash.hazards import Hazard

# At 96 units an inch: a label is 90 by 64 mm, and eight fit on A4.
LABEL_WIDTH, LABEL_HEIGHT = 340.0, 242.0
_PAGE_WIDTH, _PAGE_HEIGHT, _SPACING = 793.7, 1122.5, 18.0
_COLUMNS, _ROWS = 2, 4
_DANGER_ABOVE_CAL_CM2 = 40.0
_BLACK, _WHITE = "#000000", "#ffffff"


def rounded_up(value: float, decimals: int) -> str:
    """A hazard is never shown smaller than it is."""
    return number(math.ceil(value * 10**decimals - 1e-9) / 10**decimals, decimals)


def _rows(hazard: Hazard, cal_cm2: float, boundary_mm: float) -> list[tuple[str, str]]:
    return [
        (
            tr("Nominal voltage"),
            f"{number(hazard.kv)} kV" if hazard.kv >= 1 else f"{number(round(1000 * hazard.kv))} V",
        ),
        (tr("Arc-flash boundary"), f"{rounded_up(boundary_mm / 1000, 2)} m"),
        (tr("Incident energy"), f"{rounded_up(cal_cm2, 1)} cal/cm²"),
        (tr("Working distance"), f"{number(hazard.equipment.distance_mm, 0)} mm"),
        (tr("Least arc rating of clothing"), f"{rounded_up(cal_cm2, 0)} cal/cm²"),
    ]


def arc_label(hazard: Hazard, study_title: str) -> VectorImage:
    """For a hazard with an exposure. It shows no PPE category, which NFPA 70E does not allow beside an energy."""
    assert hazard.exposure and hazard.cal_cm2 is not None
    is_danger, middle, room = hazard.cal_cm2 > _DANGER_ABOVE_CAL_CM2, LABEL_WIDTH / 2, LABEL_WIDTH - 24
    band, ink, word = ("#c8102e", _WHITE, tr("DANGER")) if is_danger else ("#ff8200", _BLACK, tr("WARNING"))
    shapes: list[Primitive] = [
        rectangle((1, 1, LABEL_WIDTH - 1, LABEL_HEIGHT - 1), "", 0, _WHITE),
        rectangle((1, 1, LABEL_WIDTH - 1, 46), "", 0, band),
        Path(((18, 38), (35, 9), (52, 38)), "", 0, True, ink),
        Text(35, 35, "!", band, 20, True, "middle"),
        Text(middle + 14, 34, word, ink, 27, True, "middle"),
        Text(middle, 65, tr("Arc flash and shock hazard"), _BLACK, 14, True, "middle"),
        Text(middle, 83, shortened(one_line(hazard.bus), 13, room, True), _BLACK, 13, True, "middle"),
    ]
    for row, (name, value) in enumerate(_rows(hazard, hazard.cal_cm2, hazard.exposure.boundary_mm)):
        y = 107 + 21 * row
        shapes.append(Path(((12, y - 15), (LABEL_WIDTH - 12, y - 15)), "#999999", 0.5))
        shapes += [Text(12, y, name, _BLACK, 12), Text(LABEL_WIDTH - 12, y, value, _BLACK, 13, True, "end")]
    method = tr("Lee's estimate, not IEEE 1584") if hazard.method == "Lee" else hazard.method
    is_capped = hazard.equipment.escape_s and (hazard.time_s or 0) >= hazard.equipment.escape_s - 1e-9
    time = (
        tr("Time capped at {time} s", time=hazard.equipment.escape_s)
        if is_capped
        else tr("{time} s by {devices}", time=number(hazard.time_s or 0, 3), devices=", ".join(hazard.cleared_by))
    )
    for y, text in ((215, f"{method}. {time}"), (230, f"{date.today().isoformat()}  {study_title}")):
        shapes.append(Text(12, y, shortened(one_line(text), 9.5, room), _BLACK, 9.5))
    shapes.append(rectangle((1, 1, LABEL_WIDTH - 1, LABEL_HEIGHT - 1), _BLACK, 2))
    return VectorImage(LABEL_WIDTH, LABEL_HEIGHT, tuple(shapes))


def label_pages(hazards: Sequence[Hazard], study_title: str) -> Iterator[VectorImage]:
    """A4 pages, with a label for each bus that has an energy."""
    labels = [arc_label(hazard, study_title) for hazard in hazards if hazard.exposure]
    pitch_x, pitch_y = LABEL_WIDTH + _SPACING, LABEL_HEIGHT + _SPACING
    left, top = (_PAGE_WIDTH - _COLUMNS * pitch_x + _SPACING) / 2, (_PAGE_HEIGHT - _ROWS * pitch_y + _SPACING) / 2
    for first in range(0, len(labels), _COLUMNS * _ROWS):
        shapes = [
            shape
            for k, label in enumerate(labels[first : first + _COLUMNS * _ROWS])
            for shape in moved(label.primitives, left + k % _COLUMNS * pitch_x, top + k // _COLUMNS * pitch_y)
        ]
        yield VectorImage(_PAGE_WIDTH, _PAGE_HEIGHT, tuple(shapes))
