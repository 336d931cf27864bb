"""Columns of results as a Qt model. A cell becomes text only when it is on screen."""

import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QFont

from faultdesk.gui.theme import colour
from faultdesk.gui.widgets.grid_view import (
    ALIGNMENT,
    DISPLAY,
    FONT,
    FOREGROUND,
    LEFT,
    RIGHT,
    ROOT,
    TOOLTIP,
    Index,
    sort_order,
)
from faultdesk.gui.widgets.plain import plain_tip
from faultdesk.i18n import number, significant, tr
from faultdesk.report.blocks import Column, Marked, Value

_MARK_COLOURS = {"assumed": "warning", "caution": "warning", "pass": "ok", "fail": "fault"}
_ROLES = frozenset({DISPLAY, TOOLTIP, FONT, ALIGNMENT, FOREGROUND})
_SHORTEST_TEXT_WITH_TIP = 30


def plain_value(cell: Any) -> Value:
    value = cell.value if isinstance(cell, Marked) else cell
    plain: Value = cast(Value, value.item()) if isinstance(value, np.generic) else value
    return None if isinstance(plain, float) and not math.isfinite(plain) else plain


def heading_of(column: Column, between: str = " ") -> str:
    name = f"{column.heading} ({column.unit})" if column.unit else column.heading
    return f"{column.group}{between}{name}" if column.group else name


def _text(value: Value, column: Column) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return tr("Yes") if value else tr("No")
    if isinstance(value, str) or (isinstance(value, int) and column.decimals is None):
        return str(value)
    return number(value, column.decimals) if column.exact or column.decimals is not None else significant(value)


class ResultsModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.columns: Sequence[Column] = ()
        self.cells: Sequence[Any] = ()
        """One sequence for each column."""
        self.order: Sequence[int] = ()
        """The given row that each shown row holds."""
        self.stale = False
        self._sorting = (-1, False)

    def fill(self, columns: Sequence[Column], cells: Sequence[Any]) -> bool:
        """True if the table kept its shape, and with it its scroll position."""
        count = len(cells[0]) if len(cells) else 0
        same_shape = (len(columns), count) == (len(self.columns), len(self.order))
        same_columns = tuple(columns) == self.columns
        if not same_shape:
            self.beginResetModel()
        self.columns, self.cells, self.stale = tuple(columns), cells, False
        self._put_in_order()
        if not same_shape:
            self.endResetModel()
        elif columns and not same_columns:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(columns) - 1)
        return same_shape

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.layoutAboutToBeChanged.emit()
        self._sorting = (column, order == Qt.SortOrder.DescendingOrder)
        self._put_in_order()
        self.layoutChanged.emit()

    def _put_in_order(self) -> None:
        column, descending = self._sorting
        if not 0 <= column < len(self.cells):
            self.order = range(len(self.cells[0]) if len(self.cells) else 0)
        elif isinstance(values := self.cells[column], np.ndarray) and values.dtype.kind == "f":
            self.order = np.argsort(-values if descending else values, kind="stable").tolist()
        else:
            self.order = sort_order([plain_value(cell) for cell in values], descending)

    def value(self, row: int, column: int) -> Value:
        return plain_value(self.cells[column][self.order[row]])

    def text(self, row: int, column: int) -> str:
        cell = self.cells[column][self.order[row]]
        sign = f" {cell.sign}" if isinstance(cell, Marked) and cell.sign else ""
        # A row has one line, and would hide what a report puts on the second.
        return _text(self.value(row, column), self.columns[column]).replace("\n", " ") + sign

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role == DISPLAY and orientation == Qt.Orientation.Horizontal and section < len(self.columns):
            return heading_of(self.columns[section], "\n")
        return None

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role not in _ROLES:
            return None
        row, column = index.row(), index.column()
        if role == DISPLAY:
            return self.text(row, column)
        cell = self.cells[column][self.order[row]]
        mark = cell.mark if isinstance(cell, Marked) else ""
        if role == ALIGNMENT:
            return LEFT if isinstance(plain_value(cell), str | bool) and not self.columns[column].right else RIGHT
        if role == FOREGROUND:
            return colour("dead") if self.stale else colour(_MARK_COLOURS[mark]) if mark in _MARK_COLOURS else None
        if role == FONT:
            if mark not in ("strong", "fail", "assumed"):
                return None
            font = QFont()
            font.setItalic(mark == "assumed")
            font.setBold(mark != "assumed")
            return font
        text = self.text(row, column)
        return plain_tip(text) if len(text) >= _SHORTEST_TEXT_WITH_TIP else None
