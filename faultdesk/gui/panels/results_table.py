"""A table of results that sorts, copies to a spreadsheet, exports CSV and follows the one selection."""

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QMenu, QWidget

from faultdesk.files.tables.csv_writer import csv_text, write_csv
from faultdesk.gui.theme import icon
from faultdesk.gui.widgets.grid_view import GridView
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.widgets.results_model import ResultsModel, heading_of
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.report.blocks import Cell, Column, Value


class ResultsTable(GridView):
    row_chosen = Signal(int)
    row_activated = Signal(int)
    """Both carry the row's position as it was given, whatever the sorting."""

    def __init__(self, bench: Workbench, name: str = "results", parent: QWidget | None = None) -> None:
        model = ResultsModel()
        super().__init__(model, parent)
        self.name = name
        self.caption = ""
        """Says how the results were found. It goes under a whole table that is copied or exported."""
        self._bench, self._model = bench, model
        self._ids: Sequence[str] | None = None
        self._chosen_before_sorting: list[int] = []
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.selectionModel().selectionChanged.connect(self._announce_selection)
        self.activated.connect(self._activate)
        model.layoutAboutToBeChanged.connect(self._note_choice)
        model.layoutChanged.connect(self._restore_choice)
        Refresher(self, self._follow_selection, bench.document.selection_changed)

    def show_rows(
        self, columns: Sequence[Column], rows: Iterable[Sequence[Cell]], ids: Sequence[str] | None = None
    ) -> None:
        self.show_columns(columns, list(zip(*rows, strict=True)) or [() for _ in columns], ids)

    def show_columns(self, columns: Sequence[Column], data: Sequence[Any], ids: Sequence[str] | None = None) -> None:
        """`data` holds a list or array for each column. With `ids`, each row stands for that element."""
        same_columns = tuple(columns) == self._model.columns
        self._note_choice()
        self._ids, self.message = ids, ""
        with self.following():
            same_shape = self._model.fill(columns, data)
        if same_shape:
            self._restore_choice()
        self._follow_selection()
        self.fit_columns(only_widen=same_columns)
        self.viewport().update()

    def show_message(self, text: str) -> None:
        self.show_columns((), ())
        self.message = text

    def set_stale(self, stale: bool, repaint: bool = True) -> None:
        self._model.stale = stale
        if repaint:
            self.viewport().update()

    def texts(self) -> list[list[str]]:
        model = self._model
        return [[model.text(row, k) for k in range(len(model.columns))] for row in range(len(model.order))]

    def headings(self) -> list[str]:
        return [heading_of(column) for column in self._model.columns]

    def chosen_rows(self) -> list[int]:
        return [self._model.order[row] for row in self.selected_rows()]

    def choose_row(self, row: int | None) -> None:
        """Highlight a row without announcing it."""
        self._choose(set() if row is None else {row})

    def copy_selection(self) -> None:
        rows = self.selected_rows()
        self._copy(rows if 0 < len(rows) < len(self._model.order) else None)

    def copy_all(self) -> None:
        self._copy(None)

    def export_csv(self) -> None:
        if self._can_give_out():
            rows = self._values(None)
            if path := self._bench.dialogs.save_path(tr("Export table"), f"{self.name}.csv", "CSV (*.csv)"):
                self._bench.attempt(lambda: write_csv(path, rows))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_selection()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.addAction(icon("mdi6.content-copy"), tr("Copy"), self.copy_selection)
        menu.addAction(tr("Copy the whole table"), self.copy_all)
        menu.addAction(icon("mdi6.file-delimited-outline"), tr("Export as CSV…"), self.export_csv)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(event.globalPos())

    def _can_give_out(self) -> bool:
        """Once in a spreadsheet, nothing would show that a number was out of date."""
        if self._model.stale:
            self._bench.show_error(tr("These results are out of date. Calculate them again first."))
        return bool(self._model.columns) and not self._model.stale

    def _copy(self, rows: Sequence[int] | None) -> None:
        if self._can_give_out():
            QGuiApplication.clipboard().setText(csv_text(self._values(rows), delimiter="\t"))
            self._bench.show_status(tr("Copied. Paste it into a spreadsheet."))

    def _values(self, rows: Sequence[int] | None) -> list[Sequence[Value]]:
        model = self._model
        wanted = range(len(model.order)) if rows is None else rows
        body = [[model.value(row, k) for k in range(len(model.columns))] for row in wanted]
        return [self.headings(), *body, *([[], [self.caption]] if self.caption and rows is None else [])]

    def _choose(self, given_rows: set[int]) -> None:
        if given_rows != set(self.chosen_rows()):
            with self.following():
                self.select_rows(shown for shown, given in enumerate(self._model.order) if given in given_rows)

    def _note_choice(self) -> None:
        self._chosen_before_sorting = self.chosen_rows()

    def _restore_choice(self) -> None:
        self._choose(set(self._chosen_before_sorting))

    def _follow_selection(self) -> None:
        if self._ids is not None:
            selected = set(self._bench.document.selection)
            if selected != {self._ids[row] for row in self.chosen_rows()} & self._bench.document.study.elements.keys():
                self._choose({row for row, name in enumerate(self._ids) if name in selected})

    def _announce_selection(self) -> None:
        if self.is_following or not (rows := self.chosen_rows()):
            return
        current = self.currentIndex().row()
        chosen = self._model.order[current] if current in self.selected_rows() else rows[0]
        if self._ids is not None:
            known = self._bench.document.study.elements
            self._bench.document.select(name for row in rows if (name := self._ids[row]) in known)
        self.row_chosen.emit(chosen)

    def _activate(self, index: QModelIndex) -> None:
        row = self._model.order[index.row()]
        if self._ids is not None:
            self._bench.jump_to(self._ids[row])
        self.row_activated.emit(row)
