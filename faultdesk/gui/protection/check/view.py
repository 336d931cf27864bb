"""A check's findings, margins and coverage, with the buttons that act on the chosen row."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from faultdesk.gui.panels.results_table import ResultsTable
from faultdesk.gui.protection.marking import mark_protected
from faultdesk.gui.protection.rows import row_of, stack_in, whole_choice_box
from faultdesk.gui.protection.sentence_table import SentenceTable
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.editing.edits import fresh_name, put_case
from faultdesk.protection.check.evidence import named
from faultdesk.protection.check.findings import CheckResult, Finding, Unchecked, Verdict
from faultdesk.report.blocks import Cell, Column, Marked, Table
from faultdesk.report.sections.protection_tables import finding_cell, margins_table

VERDICT_COLOURS: dict[Verdict, str] = {"pass": "ok", "incomplete": "warning", "fail": "fault"}


class CheckView(QWidget):
    chosen_changed = Signal()
    curves_wanted = Signal(object, object, str)
    """The devices, the case that shows them, and the quantity."""

    def __init__(self, bench: Workbench, *more_buttons: QWidget, of_present_settings: bool = True) -> None:
        """Curves and cases would show the present settings, so a proposal's check offers neither."""
        super().__init__()
        self._bench, self._of_present_settings = bench, of_present_settings
        self._result: CheckResult | None = None
        self._rows: list[Finding | Sequence[Unchecked]] = []
        self.chosen: Finding | None = None
        self._to_mark: list[str] = []
        self.findings, self.tried = SentenceTable(bench, "findings"), SentenceTable(bench, "faults-tried")
        self.margins = ResultsTable(bench, name="margins")
        self.pages = QStackedWidget()
        for page in (self.findings, self.margins, self.tried):
            self.pages.addWidget(page)
        self.page_choice = whole_choice_box({0: tr("Findings"), 1: tr("Margins"), 2: tr("What was tried")})
        self.page_choice.edited.connect(self.pages.setCurrentIndex)
        self.curves_button = tool_button(
            "mdi6.chart-bell-curve-cumulative", tr("Show its curves at its fault"), self.show_curves
        )
        self.case_button = tool_button("mdi6.flash-outline", tr("Add its fault as a case"), self.add_case)
        self.mark_button = tool_button("mdi6.shield-account-outline", tr("Protected by others"), self.mark, beside=True)
        buttons = (self.curves_button, self.case_button) if of_present_settings else ()
        stack_in(
            self,
            row_of(self.page_choice, *buttons, self.mark_button, None, *more_buttons),
            self.pages,
            grows=self.pages,
            margin=0,
        )
        self.findings.row_chosen.connect(self._take_choice)
        self.findings.row_activated.connect(self._activate_finding)
        self.margins.row_activated.connect(self._activate_margin)
        self._take_choice(-1)

    def show_check(self, result: CheckResult) -> None:
        self._result, errors = result, result.errors
        self._rows = [*errors, *result.unchecked_by_reason().values(), *result.findings[len(errors) :]]
        if self._rows:
            columns = (Column(tr("Finding")), Column(tr("Cause and remedy")))
            self.findings.show_table(Table("", columns, [_cells(row) for row in self._rows]))
        else:
            self.findings.show_message(" ".join(result.tried))
        table = margins_table(result.margins)
        self.margins.caption = table.note
        if result.margins:
            self.margins.show_rows(table.columns, table.rows)
        else:
            self.margins.show_message(tr("No device backs up another."))
        self.tried.show_table(Table("", (Column(tr("What was tried")),), [[text] for text in result.tried]))
        self._set_stale(False)

    def show_nothing(self) -> None:
        for table in (self.findings, self.margins, self.tried):
            table.show_message("")
        self.show_stale()

    def show_stale(self) -> None:
        self._result, self._rows = None, []
        self._set_stale(True)

    def _set_stale(self, stale: bool) -> None:
        for table in (self.findings, self.margins, self.tried):
            table.set_stale(stale)
        if stale and self.findings.message:
            self.findings.show_message("")
        self.findings.choose_row(None)
        self._take_choice(-1)

    def show_curves(self) -> None:
        if self.chosen and self.chosen.devices and self._of_present_settings:
            self.curves_wanted.emit(self.chosen.devices[:2], self.chosen.case, self.chosen.quantity)

    def add_case(self) -> None:
        if (finding := self.chosen) and (shown := finding.case):
            case = shown.changed(id=fresh_name({case.id for case in self._bench.document.study.cases}, shown.id))
            if self._bench.edit(tr("Add a case"), lambda study: put_case(study, case)):
                self._bench.document.activate_case(case.id)
                if finding.devices:
                    # A new active case would take the finding's pair off the plot.
                    self.curves_wanted.emit(finding.devices[:2], None, finding.quantity)

    def mark(self) -> None:
        mark_protected(self._bench, self._to_mark, True)

    def _activate_finding(self, row: int) -> None:
        self._take_choice(row)
        self.show_curves()

    def _activate_margin(self, row: int) -> None:
        if self._result and self._of_present_settings:
            margin = self._result.margins[row]
            self.curves_wanted.emit((margin.primary, margin.backup), margin.case, margin.quantity)

    def _take_choice(self, position: int) -> None:
        row = self._rows[position] if 0 <= position < len(self._rows) else ()
        self.chosen = finding = row if isinstance(row, Finding) else None
        unchecked = () if isinstance(row, Finding) else row
        self._to_mark = [item.element for item in unchecked if item.may_be_marked]
        self.curves_button.setEnabled(bool(finding and finding.devices))
        self.case_button.setEnabled(bool(finding and finding.case))
        self.mark_button.setEnabled(bool(self._to_mark))
        names = (*finding.devices, finding.element) if finding else [item.element for item in unchecked]
        if names := [name for name in names if name in self._bench.document.study.elements]:
            self._bench.document.select(names[:1] if finding else names)
            self._bench.canvas.reveal(names)
        self.chosen_changed.emit()


def _cells(row: Finding | Sequence[Unchecked]) -> list[Cell]:
    if isinstance(row, Finding):
        return [finding_cell(row), row.message]
    names, text = [item.element for item in row if item.element], row[0].reason
    if row[0].may_be_marked:
        text += " " + tr("If others protect it, choose this row and say so.")
    return [Marked(tr("Not checked"), "caution"), f"{named(names)}: {text}" if names else text]
