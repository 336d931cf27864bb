"""A results table whose last column holds whole sentences."""

import re
from collections.abc import Sequence

from PySide6.QtCore import QLocale
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QStyledItemDelegate

from faultdesk.gui.panels.results_table import ResultsTable
from faultdesk.gui.workbench import Workbench
from faultdesk.report.blocks import Table

_LEAST_WIDTH = 170
# In a narrow table the short first column wraps too.
_NARROW_WIDTH, _NARROW_LETTERS = 520, 14
_MOST_WRAPPED_ROWS = 300
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=%|(s|A|kA|kV|Ω)\b)")


class _UnbrokenUnits(QStyledItemDelegate):
    def displayText(self, value: object, locale: QLocale | QLocale.Language) -> str:
        return _BEFORE_A_UNIT.sub("\N{NO-BREAK SPACE}", super().displayText(value, locale))


class SentenceTable(ResultsTable):
    """That column takes the room that is left, and wraps."""

    def __init__(self, bench: Workbench, name: str) -> None:
        super().__init__(bench, name=name)
        self.setWordWrap(True)
        self.setItemDelegate(_UnbrokenUnits(self))
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.model().layoutChanged.connect(self._wrap)

    def show_table(self, table: Table, ids: Sequence[str] | None = None) -> None:
        self.show_rows(table.columns, table.rows, ids)
        self._wrap()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._wrap()

    def _wrap(self) -> None:
        last = self.model().columnCount() - 1
        if last == 1 and self.width() < _NARROW_WIDTH:
            self.setColumnWidth(0, min(self.columnWidth(0), self.fontMetrics().averageCharWidth() * _NARROW_LETTERS))
        # Room is kept for the scroll bar, whose coming and going would otherwise wrap the text anew.
        room = self.width() - self.verticalScrollBar().sizeHint().width() - sum(map(self.columnWidth, range(last)))
        if last >= 0 and room >= _LEAST_WIDTH:
            self.setColumnWidth(last, room)
        if self.model().rowCount() <= _MOST_WRAPPED_ROWS:
            self.resizeRowsToContents()
