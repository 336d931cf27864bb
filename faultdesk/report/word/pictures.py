"""Figures for Word: SVG, with a PNG for the programs that cannot show it."""

import io
from typing import Any

from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.part import Part
from docx.shared import Pt

from faultdesk.files.diagram_export import picture_bytes
from faultdesk.graphics.svg import to_svg
from faultdesk.graphics.text_metrics import one_line
from faultdesk.report.blocks import Figure
from faultdesk.report.paper import placing
from faultdesk.report.word.markup import elements

_PIXELS_PER_UNIT = 2.5
_SVG_EXTENSION = (
    '<a:extLst><a:ext uri="{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}"><asvg:svgBlip r:embed="{}"'
    ' xmlns:asvg="http://schemas.microsoft.com/office/drawing/2016/SVG/main"/></a:ext></a:extLst>'
)


def add_image(document: Document, style: str, png: bytes, size: tuple[float, float], description: str) -> Any:
    """A new paragraph that holds only the image. Gives the image's element."""
    shape = document.add_paragraph(style=style).add_run().add_picture(io.BytesIO(png), Pt(size[0]), Pt(size[1]))
    shape._inline.docPr.set("descr", one_line(description))
    # Without these, LibreOffice indents the image.
    for side in "TBLR":
        shape._inline.set(f"dist{side}", "0")
    return shape._inline


def add_figure(document: Document, figure: Figure) -> None:
    place = placing(figure.picture)
    png = picture_bytes(figure.picture, "png", scale=_PIXELS_PER_UNIT * place.scale)
    image = add_image(document, "Figure", png, (place.width, place.height), figure.caption)
    package = document.part.package
    assert package is not None
    name = package.next_partname("/word/media/figure%d.svg")
    vector = Part(name, "image/svg+xml", to_svg(figure.picture).encode(), package)
    link = document.part.relate_to(vector, RELATIONSHIP_TYPE.IMAGE)
    image.xpath(".//a:blip")[0].extend(elements(_SVG_EXTENSION.format(link)))
