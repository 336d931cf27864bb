"""Draws a search result, whose text is HTML, wrapped to the list's width."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize
from PySide6.QtGui import QAbstractTextDocumentLayout, QPainter, QPalette, QTextDocument
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem


class HitDelegate(QStyledItemDelegate):
    def __init__(self, hits: QListWidget) -> None:
        super().__init__(hits)
        self._hits = hits

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return self._typeset(index).size().toSize()

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        context, palette = QAbstractTextDocumentLayout.PaintContext(), self._hits.palette()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, palette.highlight())
            palette.setBrush(QPalette.ColorRole.Text, palette.highlightedText())
        context.palette = palette
        text = self._typeset(index)
        painter.save()
        painter.translate(option.rect.topLeft())
        text.documentLayout().draw(painter, context)
        painter.restore()

    def _typeset(self, index: QModelIndex | QPersistentModelIndex) -> QTextDocument:
        text = QTextDocument()
        text.setDefaultFont(self._hits.font())
        text.setHtml(index.data())
        text.setTextWidth(self._hits.viewport().width())
        return text
