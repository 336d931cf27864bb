"""Writes the diagram, or any picture, as SVG, PDF, PNG or DXF. It needs no display."""

import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from faultdesk.diagram.annotations import caption_picture
from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.diagram.picture import diagram_picture
from faultdesk.diagram.sheet import CAPTION_WIDTH, UNITS_PER_MM, on_sheet
from faultdesk.files.atomic import write_atomically
from faultdesk.graphics.primitives import TEXT_SIZE, Text, VectorImage
from faultdesk.graphics.primitives import Path as Stroke
from faultdesk.graphics.svg import to_svg
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress

KINDS = ("png", "svg", "pdf", "dxf")

_POINTS_PER_UNIT = 0.75
_SMALLEST_TEXT_PIXELS = 2.5
_LONGEST_PDF_SIDE_PT = 14_400
_LONGEST_PNG_SIDE, _MOST_PNG_PIXELS = 16_000, 60e6


def kind_of(path: str | PathLike[str]) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in KINDS:
        message = tr("Cannot draw into “{path}”. End the name with .png, .svg, .pdf or .dxf.", path=path)
        raise StudyError(Problem("unknown-format", message))
    return kind


def export_picture(
    study: Study,
    overlays: Sequence[Overlay] = (),
    case: Case | None = None,
    sheet: str | None = None,
    portrait: bool | None = None,
    progress: Progress = no_progress,
) -> VectorImage:
    """What `export_diagram` writes."""
    picture = diagram_picture(study, overlays, case, caption=not sheet, progress=progress)
    if not sheet:
        return picture
    subtitle = ", ".join([tr("One-line diagram"), *(overlay.caption[0] for overlay in overlays if overlay.caption)])
    return on_sheet(picture, study, sheet, subtitle, portrait, caption_picture(overlays, CAPTION_WIDTH))


def export_diagram(
    study: Study,
    path: str | PathLike[str],
    overlays: Sequence[Overlay] = (),
    case: Case | None = None,
    sheet: str | None = None,
    dark: bool = False,
    progress: Progress = no_progress,
    portrait: bool | None = None,
) -> None:
    """The file's kind follows its name. `sheet`, from A4 to A0, adds a frame and a title block."""
    kind = kind_of(path)
    if kind == "png" and not sheet:
        picture = diagram_picture(
            study, overlays, case, progress=lambda share: progress(0.6 * share), is_legible=_is_legible_as_png
        )
    else:
        picture = export_picture(study, overlays, case, sheet, portrait, lambda share: progress(0.6 * share))
    if sheet and kind == "svg":
        data = to_svg(picture, dark, (picture.width / UNITS_PER_MM, picture.height / UNITS_PER_MM)).encode()
    else:
        data = picture_bytes(picture, kind, dark)
    progress(1.0)
    write_atomically(Path(path), data)


def picture_bytes(picture: VectorImage, kind: str, dark: bool = False, scale: float = 2.0) -> bytes:
    """`scale` is a PNG's pixels for each drawing unit. A PNG or PDF too large for viewers is scaled down."""
    if kind == "dxf":
        from faultdesk.files.dxf import dxf_bytes

        return dxf_bytes(picture)
    if kind == "svg":
        return to_svg(picture, dark).encode()
    longest = max(picture.width, picture.height)
    if kind == "pdf":
        return _typeset([to_svg(picture, dark)], picture, min(_POINTS_PER_UNIT, _LONGEST_PDF_SIDE_PT / longest), "pdf")
    scale = min(scale, _largest_png_scale(picture.width, picture.height))
    if not _is_legible_as_png(picture.width, picture.height):
        picture = _from_afar(picture, scale)
    return _typeset([to_svg(picture, dark)], picture, scale, "png")


def _largest_png_scale(width: float, height: float) -> float:
    return min(_LONGEST_PNG_SIDE / max(width, height), math.sqrt(_MOST_PNG_PIXELS / (width * height)))


def _is_legible_as_png(width: float, height: float) -> bool:
    return TEXT_SIZE * _largest_png_scale(width, height) >= _SMALLEST_TEXT_PIXELS


def _from_afar(picture: VectorImage, scale: float) -> VectorImage:
    """Without the text that would be a smudge, and with lines wide enough to show."""
    shapes = [
        shape._replace(width=max(shape.width, 0.7 / scale)) if isinstance(shape, Stroke) else shape
        for shape in picture.primitives
        if not isinstance(shape, Text) or shape.size * scale >= _SMALLEST_TEXT_PIXELS
    ]
    return VectorImage(picture.width, picture.height, tuple(shapes))


def pages_pdf(pages: Sequence[VectorImage]) -> bytes:
    """At their true size, which is the same for all."""
    return _typeset([to_svg(page) for page in pages], pages[0], _POINTS_PER_UNIT, "pdf")


def _typeset(svgs: Sequence[str], picture: VectorImage, points_per_unit: float, kind: str) -> bytes:
    import typst

    width, height = picture.width * points_per_unit, picture.height * points_per_unit
    inputs = {f"page{number}": svg for number, svg in enumerate(svgs)}
    size = f"width: {width:.4f}pt, height: {height:.4f}pt"
    source = f"#set page(width: {max(width, 3):.3f}pt, height: {max(height, 3):.3f}pt, margin: 0pt)\n"
    source += "#pagebreak()".join(f'#place(image(bytes(sys.inputs.{name}), format: "svg", {size}))' for name in inputs)
    data = typst.compile(source.encode(), format="pdf" if kind == "pdf" else "png", ppi=72, sys_inputs=inputs)
    assert isinstance(data, bytes)
    return data
