"""One step of the settings flow: old values beside new, over the working of the chosen row."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from faultdesk.gui.protection.rows import stack_in
from faultdesk.gui.protection.sentence_table import SentenceTable
from faultdesk.gui.studies.working_view import WorkingView
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.workbench import Workbench
from faultdesk.model.study import Study
from faultdesk.protection.settings.flow import StageChange
from faultdesk.report.blocks import Table
from faultdesk.report.sections.distance_tables import ZoneChange
from faultdesk.studies.distance.working import work_zones
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.settings import work_settings

C = TypeVar("C")


class StepPage(QWidget, Generic[C]):
    """Subclasses say whose each change is, and write its working."""

    def __init__(
        self,
        bench: Workbench,
        name: str,
        purpose: str,
        when_empty: str,
        make_table: Callable[[Study, Sequence[C]], Table],
    ) -> None:
        super().__init__()
        self._bench, self._when_empty, self._make_table = bench, when_empty, make_table
        self._shown: tuple[Study, Sequence[C]] | None = None
        self.table, self.working = SentenceTable(bench, name), WorkingView()
        self.table.row_chosen.connect(self._choose)
        parts = QSplitter(Qt.Orientation.Vertical)
        parts.addWidget(self.table)
        parts.addWidget(self.working)
        parts.setSizes([1000, 1000])
        stack_in(self, plain_label(purpose, wrap=True, muted=True), parts, grows=parts)

    def show_changes(self, study: Study, changes: Sequence[C]) -> None:
        """`study` has the new settings."""
        self._shown = study, changes
        self.table.set_stale(False)
        if not changes:
            self.table.show_message(self._when_empty)
            self.working.show_message("")
            return
        table = self._make_table(study, changes)
        self.table.show_table(table)
        self.follow_selection(or_first=True)

    def show_stale(self) -> None:
        self._shown = None
        self.table.set_stale(True)
        self.working.set_stale(True)

    def show_nothing(self) -> None:
        self._shown = None
        self.table.show_message("")
        self.working.show_message("")

    def follow_selection(self, or_first: bool = False) -> None:
        """Show the working of the selected device."""
        if self._shown and (changes := self._shown[1]):
            selection, chosen = self._bench.document.selection, self.table.chosen_rows()
            rows = [row for row, change in enumerate(changes) if self.device_of(change) in selection]
            row = next(iter([row for row in chosen if row in rows] or rows or (chosen or [0]) * or_first), None)
            if row is not None:
                self.table.choose_row(row)
                self._show_working(row)

    def _choose(self, row: int) -> None:
        if self._shown:
            self._show_working(row)
            self._bench.document.select([self.device_of(self._shown[1][row])])

    def _show_working(self, row: int) -> None:
        if self._shown:
            sheet = Working()
            self.work(sheet, self._shown[0], self._shown[1][row])
            self.working.show_blocks(sheet.blocks)

    def device_of(self, change: C) -> str:
        raise NotImplementedError

    def work(self, sheet: Working, study: Study, change: C) -> None:
        raise NotImplementedError


class StagePage(StepPage[StageChange]):
    def device_of(self, change: StageChange) -> str:
        return change.key.device

    def work(self, sheet: Working, study: Study, change: StageChange) -> None:
        work_settings(sheet, study, [change])


class ZonePage(StepPage[ZoneChange]):
    def device_of(self, change: ZoneChange) -> str:
        return change.decision.new.id

    def work(self, sheet: Working, study: Study, change: ZoneChange) -> None:
        work_zones(sheet, study, change.decision)
