"""A scrolling page of worked steps, with real fractions, roots and matrices."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from PySide6.QtCore import QByteArray, QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QKeySequence, QPainter, QPaintEvent, QPalette, QResizeEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QWidget

from faultdesk.graphics.palette import colour_of
from faultdesk.graphics.svg import to_svg
from faultdesk.gui.studies.typeset import typeset_equation
from faultdesk.i18n import tr
from faultdesk.report.sections.working_figure import working_picture
from faultdesk.studies.maths import Step
from faultdesk.studies.worked.blocks import (
    Block,
    Listing,
    NetworkConnection,
    Remark,
    SequenceNetworks,
    WorkingHeading,
    as_text,
)

_MARGIN, _INDENT, _CELL_GAP = 12, 18, 22
_TONES = {"caution": "warning", "pass": "ok", "fail": "fault"}


@dataclass(frozen=True)
class _Piece:
    area: QRectF
    paint: Callable[[QPainter, QRectF], object]


class WorkingView(QAbstractScrollArea):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.blocks: list[Block] = []
        self.stale = False
        self._pieces: list[_Piece] | None = None
        self._bottom = self._right = 0.0
        self.setAccessibleName(tr("Worked calculations"))
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(24)
        self.horizontalScrollBar().setSingleStep(24)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._copy = copy = self.addAction(tr("Copy the working as text"))
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(lambda: QApplication.clipboard().setText(self.text()))

    def show_blocks(self, blocks: Iterable[Block]) -> None:
        """The scroll position stays, so that one step can be watched while an input changes."""
        self.blocks, self._pieces = list(blocks), None
        self.set_stale(False)

    def set_stale(self, stale: bool) -> None:
        """Fades the page while newer steps are on their way."""
        self.stale = stale
        self._copy.setEnabled(not stale)
        self.viewport().update()

    def show_message(self, text: str) -> None:
        self.show_blocks([Remark(text)])

    def text(self) -> str:
        return "\n".join(map(as_text, self.blocks))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._pieces = None
        super().resizeEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        self._pieces = None
        super().changeEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        pieces = self._lay_out() if self._pieces is None else self._pieces
        scroll = QPointF(self.horizontalScrollBar().value(), self.verticalScrollBar().value())
        visible = QRectF(event.rect()).translated(scroll)
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(-scroll)
            painter.setOpacity(0.35 if self.stale else 1.0)
            for piece in pieces:
                if piece.area.intersects(visible):
                    painter.setPen(self._ink())
                    painter.setFont(self.font())
                    piece.paint(painter, piece.area)

    @property
    def _is_dark(self) -> bool:
        return self._ink().lightness() > 127

    def _ink(self, tone: str = "plain") -> QColor:
        if tone in _TONES:
            return QColor(colour_of(_TONES[tone], self._is_dark))
        return self.palette().color(QPalette.ColorRole.Text)

    @property
    def _room(self) -> float:
        return max(120, self.viewport().width() - 2 * _MARGIN)

    def _lay_out(self) -> list[_Piece]:
        self._pieces, self._bottom, self._right = [], 0.0, 0.0
        for block in self.blocks:
            match block:
                case WorkingHeading(text):
                    self._add_text(text, 16, bold=True)
                case Remark(text, tone):
                    self._add_text(text, 8, tone)
                case Step():
                    self._add_step(block)
                case Listing():
                    self._add_listing(block)
                case NetworkConnection() | SequenceNetworks():
                    self._add_figure(block)
        size = self.viewport().size()
        for bar, extent, shown in (
            (self.verticalScrollBar(), self._bottom, size.height()),
            (self.horizontalScrollBar(), self._right, size.width()),
        ):
            bar.setRange(0, max(0, int(extent) + _MARGIN - shown))
            bar.setPageStep(shown)
        return self._pieces or []

    def _add(self, x: float, gap: float, width: float, height: float, paint: Callable[..., object]) -> None:
        area = QRectF(_MARGIN + x, round(self._bottom + gap), width, height)
        self._bottom, self._right = area.bottom(), max(self._right, area.right())
        if self._pieces is not None:
            self._pieces.append(_Piece(area, paint))

    def _add_text(self, text: str, gap: float, tone: str = "plain", bold: bool = False) -> None:
        font = QFont(self.font())
        font.setBold(bold)
        flags = int(Qt.TextFlag.TextWordWrap)
        height = QFontMetricsF(font).boundingRect(QRectF(0, 0, self._room, 1e6), flags, text).height()

        def paint(painter: QPainter, area: QRectF) -> None:
            painter.setFont(font)
            painter.setPen(self._ink(tone))
            painter.drawText(area, flags, text)

        self._add(0, gap, self._room, height, paint)

    def _add_step(self, step: Step) -> None:
        if step.label:
            self._add_text(step.label, 10)
        size = 1.25 * self.fontInfo().pixelSize()
        box = typeset_equation(step.equation((self._room - _INDENT) / size), size)
        self._add(_INDENT, 7, box.width, box.height, lambda painter, area: box.paint(painter, area.topLeft()))

    def _add_listing(self, listing: Listing) -> None:
        self._add_text(listing.caption, 10)
        metrics, rows = QFontMetricsF(self.font()), (listing.headings, *listing.rows)
        widths = [_CELL_GAP + max(map(metrics.horizontalAdvance, column)) for column in zip(*rows, strict=True)]
        pitch = round(metrics.height()) + 5

        def paint(painter: QPainter, area: QRectF) -> None:
            for count, cells in enumerate(rows):
                x = area.left()
                for place, (cell, width) in enumerate(zip(cells, widths, strict=True)):
                    side = Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft
                    cell_area = QRectF(x, area.top() + count * pitch, width, pitch)
                    painter.drawText(cell_area, int(side | Qt.AlignmentFlag.AlignVCenter), cell)
                    x += width
            for y in (area.top() + 0.5, area.top() + pitch + 0.5, area.bottom() - 0.5):
                painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))

        self._add(_INDENT, 6, sum(widths), pitch * len(rows), paint)

    def _add_figure(self, connection: NetworkConnection | SequenceNetworks) -> None:
        self._add_text(connection.caption, 10)
        svg = to_svg(working_picture(connection), dark=self._is_dark)
        renderer = QSvgRenderer(QByteArray(svg.encode()))
        size = renderer.viewBoxF().size()
        size *= min(1.0, (self._room - _INDENT) / size.width())
        self._add(_INDENT, 6, size.width(), size.height(), renderer.render)
