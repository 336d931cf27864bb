"""The active case's results as tables."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QWidget

from faultdesk.graphics.display_options import method_text
from faultdesk.gui.panels.result_sheets import SHEETS
from faultdesk.gui.panels.results_table import ResultsTable
from faultdesk.gui.widgets.elided_label import ElidedLabel
from faultdesk.gui.widgets.layouts import column_layout, row_layout
from faultdesk.gui.widgets.plain import toggle_button, tool_button
from faultdesk.gui.widgets.refresher import AFTER_THE_DRAWING_MS, Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr


class ResultsPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._sheet = self._filled_sheet = "faults"
        self._fault_of_row: Sequence[int] = ()
        self.table = ResultsTable(bench)
        self.table.row_chosen.connect(self._choose_fault)
        self.caption = ElidedLabel(Qt.AlignmentFlag.AlignRight)
        self._buttons = QButtonGroup(self)
        top = row_layout(spacing=1)
        top.setContentsMargins(2, 1, 2, 1)
        for position, (title, _) in enumerate(SHEETS.values()):
            button = toggle_button(tr(title))
            button.setChecked(not position)
            self._buttons.addButton(button, position)
            top.addWidget(button)
        self._buttons.idClicked.connect(self._choose_sheet)
        top.addWidget(self.caption, 1)
        top.addWidget(tool_button("mdi6.content-copy", tr("Copy the whole table"), self.table.copy_all))
        top.addWidget(tool_button("mdi6.file-delimited-outline", tr("Export as CSV…"), self.table.export_csv))
        column = column_layout(self)
        column.addLayout(top)
        column.addWidget(self.table)
        self._refresher = Refresher(
            self,
            self._refresh,
            bench.results.changed,
            bench.display_changed,
            after_ms=AFTER_THE_DRAWING_MS,
            paced_by=bench.document,
        )
        Refresher(self, self._follow_fault, bench.document.selection_changed)
        bench.results.changed.connect(self._fade)
        bench.document.replaced.connect(self._empty)

    def show_sheet(self, name: str) -> None:
        self._sheet = name
        self._buttons.button(list(SHEETS).index(name)).setChecked(True)
        self.table.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
        self._refresher.request()
        self._refresher.flush()

    def _choose_sheet(self, position: int) -> None:
        self.show_sheet(list(SHEETS)[position])

    def _fade(self) -> None:
        """The old numbers are stale from this moment, but a quick solve replaces them before they are repainted."""
        self.table.set_stale(True, repaint=False)

    def _empty(self) -> None:
        self.table.show_message(self._bench.results.state_text)

    def _refresh(self) -> None:
        results, display = self._bench.results, self._bench.display
        if results.current is None:
            has_old_rows = results.state in ("solving", "stale") and self._sheet == self._filled_sheet
            if has_old_rows and self.table.model().rowCount():
                self.table.set_stale(True)
                self.caption.show_text(results.state_text, "warning")
            else:
                self.caption.show_text("")
                self._empty()
            return
        sheet = SHEETS[self._sheet][1](results.study, results.current, display)
        self._filled_sheet, self._fault_of_row = self._sheet, sheet.faults
        method = method_text(results.current)
        if display.per_unit:
            method = tr("{method}; per unit on 100 MVA", method=method)
        self.caption.show_text(method)
        self.table.name = self._sheet
        self.table.caption = f"{results.current.case.id}: {method}"
        self.table.show_columns([column for column, _ in sheet.filled], [cells for _, cells in sheet.filled], sheet.ids)
        self.table.message = tr("This case has none.")
        self._follow_fault()

    def _choose_fault(self, row: int) -> None:
        if self._bench.results.current and row < len(self._fault_of_row):
            self._bench.document.select(fault=self._fault_of_row[row])

    def _follow_fault(self) -> None:
        chosen, positions = self._bench.document.selected_fault, self._fault_of_row
        rows = self.table.chosen_rows()
        if positions and self.table.model().rowCount() and all(positions[row] != chosen for row in rows):
            self.table.choose_row(positions.index(chosen) if chosen in positions else None)
