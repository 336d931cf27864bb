"""A chart's legend, in as many columns as fit."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from faultdesk.graphics.primitives import Primitive, Text, moved
from faultdesk.graphics.text_metrics import shortened, text_width
from faultdesk.i18n import tr

SAMPLE_WIDTH = 24.0

_SIZE = 10.0
_ROW_HEIGHT = 15.0
_TEXT_START = SAMPLE_WIDTH + 6
_COLUMN_GAP = 16.0


class LegendEntry(NamedTuple):
    label: str
    sample: Sequence[Primitive]
    """Drawn from x = 0 to `SAMPLE_WIDTH`, about y = 0."""


def legend(entries: Sequence[LegendEntry], width: float, most_height: float) -> tuple[list[Primitive], float]:
    """Shapes from (0, 0), centred in `width`, and their height."""
    if not entries:
        return [], 0.0
    most_rows = max(1, int(most_height // _ROW_HEIGHT))
    wanted = max(text_width(entry.label, _SIZE) for entry in entries) + _TEXT_START + _COLUMN_GAP
    fitting = max(1, int((width + _COLUMN_GAP) // wanted))
    # Labels are shortened a little before any entry is left out.
    columns = min(len(entries), max(fitting, min(math.ceil(len(entries) / most_rows), int(width // 150))))
    if len(entries) > columns * most_rows:
        shown = columns * most_rows - 1
        entries = [*entries[:shown], LegendEntry(tr("… and {count} more.", count=len(entries) - shown), ())]
    rows = math.ceil(len(entries) / columns)
    columns = math.ceil(len(entries) / rows)
    pitch = min(wanted, (width + _COLUMN_GAP) / columns)
    margin = (width + _COLUMN_GAP - pitch * columns) / 2
    shapes: list[Primitive] = []
    for position, entry in enumerate(entries):
        x, y = margin + position // rows * pitch, (position % rows + 0.5) * _ROW_HEIGHT
        label = shortened(entry.label, _SIZE, pitch - _TEXT_START - _COLUMN_GAP + 1)
        shapes += [*moved(entry.sample, x, y), Text(x + _TEXT_START, y + 3.5, label, size=_SIZE)]
    return shapes, rows * _ROW_HEIGHT + 4
