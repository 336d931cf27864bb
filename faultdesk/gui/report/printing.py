"""Sends a drawing sheet to a printer, as vectors."""

from PySide6.QtGui import QPageLayout, QPageSize, QPainter
from PySide6.QtPrintSupport import QPrinter

from faultdesk.graphics.primitives import VectorImage
from faultdesk.gui.canvas.painting import paint
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError


def printer_for(picture: VectorImage, sheet: str, title: str) -> QPrinter:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName(title)
    printer.setPageSize(QPageSize(getattr(QPageSize.PageSizeId, sheet)))
    is_wide = picture.width > picture.height
    printer.setPageOrientation(QPageLayout.Orientation.Landscape if is_wide else QPageLayout.Orientation.Portrait)
    # The sheet has margins of its own.
    printer.setFullPage(True)
    return printer


def print_picture(picture: VectorImage, printer: QPrinter) -> None:
    """Fitted to the paper, which the user may have changed in the print dialog."""
    painter = QPainter()
    if not painter.begin(printer):
        raise StudyError(Problem("printer", tr("The printer did not take the job. Check it, or save a PDF instead.")))
    paper = printer.paperRect(QPrinter.Unit.DevicePixel)
    scale = min(paper.width() / picture.width, paper.height() / picture.height)
    painter.translate((paper.width() - scale * picture.width) / 2, (paper.height() - scale * picture.height) / 2)
    painter.scale(scale, scale)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    paint(painter, picture.primitives, dark=False)
    painter.end()
