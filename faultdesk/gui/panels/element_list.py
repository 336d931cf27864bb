"""Every element, under folding headings. It is a flat model underneath, because a tree view visits every row."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex
from PySide6.QtGui import QFont, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QWidget

from faultdesk.gui.theme import icon
from faultdesk.gui.widgets.grid_view import DECORATION, DISPLAY, FONT, ROOT, GridView, Index
from faultdesk.gui.widgets.layouts import column_layout
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.change import Change
from faultdesk.model.editing.edits import remove
from faultdesk.model.element import Element
from faultdesk.model.study import ELEMENT_TYPES, Study

_INDENT = " " * 7


class _Outline(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.folded: set[type[Element]] = set()
        self._groups: list[tuple[type[Element], list[str]]] = []
        self._starts = [0]

    def fill(self, study: Study, wanted: str) -> None:
        self.beginResetModel()
        groups = (
            (kind, [item.id for item in study.of_type(kind) if wanted in item.id.casefold()]) for kind in ELEMENT_TYPES
        )
        self._groups = [(kind, names) for kind, names in groups if names]
        heights = (1 if kind in self.folded else 1 + len(names) for kind, names in self._groups)
        self._starts = [0, *accumulate(heights)]
        self.endResetModel()

    def at(self, row: int) -> tuple[type[Element], list[str], str | None]:
        """The row's kind, that kind's names, and its own name unless it is a heading."""
        group = bisect_right(self._starts, row) - 1
        kind, names = self._groups[group]
        offset = row - self._starts[group]
        return kind, names, names[offset - 1] if offset else None

    def rows_of(self, wanted: Sequence[str]) -> list[int]:
        chosen = set(wanted)
        return [
            row
            for start, (kind, names) in zip(self._starts, self._groups, strict=False)
            if chosen and kind not in self.folded
            for row, name in enumerate(names, start + 1)
            if name in chosen
        ]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self._starts[-1]

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else 1

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role not in (DISPLAY, DECORATION, FONT):
            return None
        kind, names, name = self.at(index.row())
        if name is not None:
            return _INDENT + name if role == DISPLAY else None
        if role == FONT:
            font = QFont()
            font.setBold(True)
            return font
        if role == DECORATION:
            return icon("mdi6.chevron-right" if kind in self.folded else "mdi6.chevron-down")
        return f"{tr(kind.plural)} ({len(names)})"


class ElementList(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self.outline = _Outline()
        self.filter = QLineEdit(placeholderText=tr("Filter"), clearButtonEnabled=True)
        self.view = view = GridView(self.outline)
        view.setShowGrid(False)
        view.setAlternatingRowColors(False)
        view.setTabKeyNavigation(False)
        view.horizontalHeader().hide()
        view.horizontalHeader().setStretchLastSection(True)
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        view.selectionModel().selectionChanged.connect(self._announce)
        view.clicked.connect(self._fold)
        view.activated.connect(self._edit)
        column = column_layout(self, spacing=2)
        column.setContentsMargins(2, 3, 0, 0)
        column.addWidget(self.filter)
        column.addWidget(view)
        self._refresher = Refresher(self, self._refresh, self._document.replaced, self.filter.textChanged)
        Refresher(self, self._follow_selection, self._document.selection_changed)
        self._document.changed.connect(self._follow)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Delete) and self._document.selection:
            self._bench.edit(tr("Delete"), lambda study: remove(study, self._document.selection))
        else:
            super().keyPressEvent(event)

    def _follow(self, change: Change) -> None:
        if change.added or change.removed:
            self._refresher.request()

    def _refresh(self) -> None:
        position = self.view.verticalScrollBar().value()
        self.outline.fill(self._document.study, self.filter.text().strip().casefold())
        self.view.message = tr("Nothing matches.") if self.filter.text() else tr("Nothing is drawn yet.")
        self.view.verticalScrollBar().setValue(position)
        self._follow_selection()

    def _chosen_names(self) -> list[str]:
        return [name for row in self.view.selected_rows() if (name := self.outline.at(row)[2]) is not None]

    def _follow_selection(self) -> None:
        if set(self._chosen_names()) != set(self._document.selection):
            with self.view.following():
                self.view.select_rows(self.outline.rows_of(self._document.selection))

    def _announce(self) -> None:
        if not self.view.is_following:
            self._document.select(name for name in self._chosen_names() if name in self._document.study.elements)
            if len(self._document.selection) == 1:
                self._bench.canvas.reveal(self._document.selection)

    def _fold(self, index: QModelIndex) -> None:
        kind, _, name = self.outline.at(index.row())
        if name is None:
            self.outline.folded ^= {kind}
            self._refresher.request()

    def _edit(self, index: QModelIndex) -> None:
        if name := self.outline.at(index.row())[2]:
            self._bench.canvas.edit_requested.emit(name)
