"""Notes, pinned plots, and the caption that says what the overlays show."""

from collections.abc import Iterable

from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.graphics.geometry import Box, grown, overlap, snap
from faultdesk.graphics.primitives import TEXT_SIZE, Path, Primitive, Text, VectorImage, extent, moved, rectangle
from faultdesk.graphics.text_metrics import LINE_HEIGHT, one_line, text_width, wrapped
from faultdesk.model.cases import Case
from faultdesk.model.drawing import Drawing, Note, PinnedPlot
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study

_NOTE_SIZE = 11.0
_NOTE_WIDTH = 360.0
_PADDING = 6.0
_CAPTION_WIDTH = 620.0
_LABEL_ROOM = 100.0


def note_shapes(note: Note) -> list[Primitive]:
    """Its frame, then its lines of text. Long lines wrap."""
    rows = [row for line in note.text.splitlines() or [""] for row in wrapped(one_line(line), _NOTE_SIZE, _NOTE_WIDTH)]
    pitch = _NOTE_SIZE * LINE_HEIGHT
    width = max(20.0, *(text_width(row, _NOTE_SIZE) for row in rows))
    frame = note.x, note.y, note.x + width + 2 * _PADDING, note.y + len(rows) * pitch + 2 * _PADDING
    x, baseline = note.x + _PADDING, note.y + _PADDING + 0.92 * _NOTE_SIZE
    texts = [Text(x, baseline + k * pitch, row, "ink", _NOTE_SIZE) for k, row in enumerate(rows) if row]
    return [rectangle(frame, "dead", 0.8, "paper"), *texts]


def plot_box(pinned: PinnedPlot) -> Box:
    return pinned.x, pinned.y, pinned.x + pinned.width, pinned.y + pinned.height


def plot_shapes(study: Study, pinned: PinnedPlot, case: Case | None = None) -> list[Primitive]:
    """Nothing if the plot is gone. A plot that cannot be worked out says why."""
    from faultdesk.charts.time_current import plot_picture

    if all(plot.id != pinned.plot for plot in study.plots):
        return []
    try:
        content = list(plot_picture(study, pinned.plot, pinned.width, pinned.height, case).primitives)
    except StudyError as refusal:
        rows = wrapped(one_line(f"{pinned.plot}: {refusal}"), TEXT_SIZE, pinned.width - 2 * _PADDING)
        content = [
            Text(_PADDING, 18 + 13 * k, row, "warning") for k, row in enumerate(rows[: int(pinned.height / 13) - 1])
        ]
    return [rectangle(plot_box(pinned), "dead", 0.8, "paper"), *moved(content, pinned.x, pinned.y)]


def annotation_boxes(drawing: Drawing) -> list[Box]:
    return [*(extent(note_shapes(note)) for note in drawing.notes), *map(plot_box, drawing.pinned_plots)]


def clear_of(drawing: Drawing, network: Box) -> Drawing:
    """With the notes and plots that lie on the network moved to its right."""
    network = grown(network, _LABEL_ROOM)
    items: list[Note | PinnedPlot] = [*drawing.notes, *drawing.pinned_plots]
    boxes = annotation_boxes(drawing)
    x, y = snap(network[2] + _LABEL_ROOM), snap(network[1] + _LABEL_ROOM)
    for k, (left, top, right, bottom) in enumerate(boxes):
        if overlap(boxes[k], network):
            while any(overlap((x, y, x + right - left, y + bottom - top), other) for other in boxes):
                y += 40
            items[k], boxes[k] = (
                items[k].model_copy(update={"x": x, "y": y}),
                (x, y, x + right - left, y + bottom - top + 10),
            )
    count = len(drawing.notes)
    return drawing.model_copy(update={"notes": tuple(items[:count]), "pinned_plots": tuple(items[count:])})


def caption_picture(overlays: Iterable[Overlay], width: float = _CAPTION_WIDTH) -> VectorImage:
    """Each overlay's caption, its first line in bold, and its legend."""
    shapes: list[Primitive] = []
    y = 0.0
    for overlay in overlays:
        for position, line in enumerate(overlay.caption):
            size, bold = (12.0, True) if position == 0 else (TEXT_SIZE, False)
            for row in wrapped(one_line(line), size, width, bold):
                y += size * 1.35
                shapes.append(Text(0, y - 0.3 * size, row, "ink" if bold else "muted", size, bold))
        x = width
        for colour, meaning in overlay.legend:
            room = 20 + text_width(one_line(meaning), TEXT_SIZE)
            if x + room > width:
                x, y = 0.0, y + 15
            shapes += [Path(((x, y - 7), (x + 15, y - 7)), colour, 6), Text(x + 20, y - 3.5, one_line(meaning))]
            x += room + 14
    return VectorImage(extent(shapes)[2], y, tuple(shapes))
