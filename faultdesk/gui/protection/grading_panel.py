"""Automatic grading: old multipliers beside new, applied only when the user says so."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QPushButton, QStackedWidget

from faultdesk.gui.panels.background_panel import BackgroundPanel
from faultdesk.gui.panels.results_table import ResultsTable
from faultdesk.gui.protection.check_tables import FindingsView, MarginsView
from faultdesk.gui.protection.rows import row_of, stack_in, whole_choice_box
from faultdesk.gui.protection.rule_fields import rule_field
from faultdesk.gui.widgets.plain import finish_typing, plain_label
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.grading import Grading, grade
from faultdesk.report.sections.protection_tables import grading_table


class GradingPanel(BackgroundPanel[Grading]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "grading", tr("Grading the relays"))
        self.margin, self.fastest = rule_field(bench, "margin_s"), rule_field(bench, "fastest_s")
        self.table = ResultsTable(bench, name="grading")
        self.margins = MarginsView(bench, "graded-margins")
        self.conflicts = FindingsView(bench, "grading-conflicts")
        self.pages, self.view = QStackedWidget(), whole_choice_box({})
        for page in (self.table, self.margins, self.conflicts):
            self.pages.addWidget(page)
        self._name_pages(0)
        self.view.edited.connect(self.pages.setCurrentIndex)
        self.apply_button = QPushButton(tr("Apply"))
        self.apply_button.clicked.connect(self.apply)
        self.pages.currentChanged.connect(self._show_buttons)
        top = row_of(
            plain_label(tr("Margin")), self.margin, plain_label(tr("Fastest time")), self.fastest, None,
            self.run_button, self.apply_button,
        )  # fmt: skip
        stack_in(self, top, row_of(self.status, *self.conflicts.buttons, self.view), self.pages, grows=self.pages)
        self._show_buttons()
        self.show_nothing()
        self.start_following()

    def prepare(self, study: Study) -> Callable[[Progress], Grading] | str:
        if not study.relays and not study.reclosers:
            return tr("There is nothing to grade. Drop a relay or a recloser on the end of a branch.")
        return partial(grade, study)

    def show_inputs(self) -> None:
        rules = self.document.study.protection
        for field, value in ((self.margin, rules.margin_s), (self.fastest, rules.fastest_s)):
            if field.value() != value:
                field.set_value(value)

    def show_result(self, result: Grading) -> None:
        changes = sorted(result.changes, key=lambda change: change.new == change.old)
        table = grading_table(result.study, changes)
        self.table.show_rows(table.columns, table.rows, [change.device for change in changes])
        self.margins.show_margins(result.study, result.margins)
        self.conflicts.show_findings(result.conflicts, tr("Every pair keeps its margin."))
        self._set_stale(False)
        self._name_pages(len(result.conflicts))
        count = sum(change.new != change.old for change in result.changes)
        self.apply_button.setEnabled(count > 0)
        if count:
            parts = [tr("Multipliers to change: {count} of {all}.", count=count, all=len(result.changes))]
            parts.append(tr("Nothing changes until you apply them."))
        else:
            parts = [tr("No multiplier needs to change.")]
        study = result.study
        if locked := [device.id for device in (*study.relays, *study.reclosers) if device.locked]:
            parts.append(tr("Locked, and left alone: {names}.", names=", ".join(locked[:6]) + "…" * (len(locked) > 6)))
        parts += map(str, result.warnings[:1])
        if result.conflicts:
            pairs = "; ".join(dict.fromkeys(" – ".join(conflict.devices) for conflict in result.conflicts[:3]))
            parts.insert(0, tr("No multiplier works for {pairs}. See the conflicts.", pairs=pairs))
        self.status.say(" ".join(parts), "fault" if result.conflicts else "warning" if result.warnings else "ink")

    def show_nothing(self) -> None:
        self.table.show_message("")
        self.margins.show_message("")
        self.conflicts.show_findings((), "")
        self._name_pages(0)
        self.apply_button.setEnabled(False)

    def show_stale(self) -> None:
        self._set_stale(True)
        self.apply_button.setEnabled(False)

    def apply(self) -> None:
        finish_typing(self.window())
        if grading := self.result:
            devices = [grading.study.elements[change.device] for change in grading.changes]
            self.bench.edit(tr("Grade the relays"), lambda study: put(study, *devices))

    def _show_buttons(self) -> None:
        for button in self.conflicts.buttons:
            button.setVisible(self.pages.currentWidget() is self.conflicts)

    def _set_stale(self, stale: bool) -> None:
        for page in (self.table, self.margins, self.conflicts):
            page.set_stale(stale)

    def _name_pages(self, conflicts: int) -> None:
        names = (tr("Old and new"), tr("New margins"), tr("Conflicts ({count})", count=conflicts))
        self.view.set_choices(dict(enumerate(names)), self.pages.currentIndex())
