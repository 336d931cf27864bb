"""Puts a picture on a sheet, with a frame, grid references and a title block."""

from datetime import date

from faultdesk.graphics.primitives import Path, Primitive, Text, VectorImage, moved, rectangle
from faultdesk.graphics.text_metrics import one_line, shortened, text_width
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study

SHEETS_MM = {"A4": (297, 210), "A3": (420, 297), "A2": (594, 420), "A1": (841, 594), "A0": (1189, 841)}
"""In landscape."""
UNITS_PER_MM = 96 / 25.4
CAPTION_WIDTH = 80 * UNITS_PER_MM

_BINDING_MARGIN, _MARGIN, _BAND, _PADDING = 20.0, 10.0, 5.0, 1.0
_BLOCK_WIDTH, _ROW_HEIGHT, _BLOCK_ROWS = 180.0, 7.0, 3
_FIELD, _INSET = 50.0, 3.0
_NO_CAPTION = VectorImage(0, 0, ())
_LARGEST_SCALE = 1.6


def on_sheet(
    picture: VectorImage,
    study: Study,
    size: str = "A3",
    subtitle: str = "",
    portrait: bool | None = None,
    caption: VectorImage = _NO_CAPTION,
) -> VectorImage:
    """Scaled to fit. Unless told, the sheet turns whichever way shows it larger.

    The caption, up to `CAPTION_WIDTH` wide, goes beside the title block if it fits there, and else above it.
    """
    if size not in SHEETS_MM:
        raise StudyError(Problem("sheet", tr("Choose a sheet size from {sizes}.", sizes=", ".join(SHEETS_MM))))
    long, short = SHEETS_MM[size]
    if portrait is None:
        portrait = _scale(picture, caption, short, long) > _scale(picture, caption, long, short)
    width, height = (short, long) if portrait else (long, short)
    scale, foot = _scale(picture, caption, width, height), _foot(caption, width)
    x = (_BINDING_MARGIN + width - _MARGIN) / 2 * UNITS_PER_MM - picture.width * scale / 2
    y = (height - foot) / 2 * UNITS_PER_MM - picture.height * scale / 2
    furniture = _frame(width, height) + _title_block(study, size, subtitle, width - _MARGIN, height - _MARGIN)
    words = moved(
        caption.primitives, (_BINDING_MARGIN + _INSET) * UNITS_PER_MM, (height - _MARGIN - foot) * UNITS_PER_MM
    )
    shapes = (*moved(picture.primitives, x, y, scale), *words, *moved(furniture, 0, 0, UNITS_PER_MM))
    return VectorImage(width * UNITS_PER_MM, height * UNITS_PER_MM, shapes)


def _foot(caption: VectorImage, width: float) -> float:
    """The height of the title block and the caption."""
    block, tall = _BLOCK_ROWS * _ROW_HEIGHT, caption.height / UNITS_PER_MM + _PADDING * bool(caption.primitives)
    is_beside = caption.width / UNITS_PER_MM + _INSET <= width - _BINDING_MARGIN - _MARGIN - _BLOCK_WIDTH
    return max(block, tall) if is_beside else block + tall


def _scale(picture: VectorImage, caption: VectorImage, width: float, height: float) -> float:
    across = width - _BINDING_MARGIN - _MARGIN - 2 * _PADDING
    down = height - 2 * _MARGIN - _foot(caption, width) - 2 * _PADDING
    largest = _LARGEST_SCALE * max(width, height) / SHEETS_MM["A4"][0]
    return min(across * UNITS_PER_MM / picture.width, down * UNITS_PER_MM / picture.height, largest)


def _frame(width: float, height: float) -> list[Primitive]:
    """In millimetres. Columns are numbered and rows lettered, so that a spot can be named."""
    left, top, right, bottom = _BINDING_MARGIN, _MARGIN, width - _MARGIN, height - _MARGIN
    shapes: list[Primitive] = [
        rectangle((left, top, right, bottom), width=0.6),
        rectangle((left - _BAND, top - _BAND, right + _BAND, bottom + _BAND), width=0.2),
    ]
    columns, rows = round((right - left) / _FIELD), round((bottom - top) / _FIELD)
    for column in range(columns):
        x, middle = (left + (right - left) * (column + share) / columns for share in (0, 0.5))
        for y in (top - _BAND, bottom):
            shapes += [Path(((x, y), (x, y + _BAND)), width=0.2)] if column else []
            shapes.append(Text(middle, y + 3.6, str(column + 1), "muted", 3, anchor="middle"))
    for row in range(rows):
        y, middle = (top + (bottom - top) * (row + share) / rows for share in (0, 0.5))
        for x in (left - _BAND, right):
            shapes += [Path(((x, y), (x + _BAND, y)), width=0.2)] if row else []
            shapes.append(Text(x + _BAND / 2, middle + 1, "ABCDEFGHJKLMNPQRSTUVWXYZ"[row], "muted", 3, anchor="middle"))
    return shapes


def _title_block(study: Study, size: str, subtitle: str, right: float, bottom: float) -> list[Primitive]:
    block = study.title_block
    rows = (
        ((tr("Title"), study.title, 125), (tr("Project"), block.project, 55)),
        ((tr("Drawing"), subtitle or tr("One-line diagram"), 125), (tr("Author"), block.author, 55)),
        (
            (tr("Date"), block.date or date.today().isoformat(), 45),
            (tr("Revision"), block.revision, 45),
            (tr("Sheet size"), size, 35),
            (tr("Drawn with"), "FaultDesk", 55),
        ),
    )
    top = bottom - _BLOCK_ROWS * _ROW_HEIGHT
    shapes: list[Primitive] = [rectangle((right - _BLOCK_WIDTH, top, right, bottom), width=0.6)]
    for row, cells in enumerate(rows):
        x, y = right - _BLOCK_WIDTH, top + row * _ROW_HEIGHT
        for heading, value, width in cells:
            bold = row == 0 and x == right - _BLOCK_WIDTH
            text = one_line(value)
            # Long text shrinks before any of it is cut.
            text_size = max(1.8, min(3.6 if bold else 3.2, (width - 3.1) / max(text_width(text, 1, bold), 1)))
            shapes += [
                rectangle((x, y, x + width, y + _ROW_HEIGHT), width=0.2),
                Text(x + 1.5, y + 2.4, heading, "muted", 2),
            ]
            if text:
                shapes.append(
                    Text(x + 1.5, y + 6.0, shortened(text, text_size, width - 3, bold), "ink", text_size, bold)
                )
            x += width
    return shapes
