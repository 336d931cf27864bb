"""Tables of failed checks and of margins. Activating a row shows its curves at the fault that decides it."""

from collections.abc import Sequence

from PySide6.QtCore import Signal

from faultdesk.gui.panels.results_table import ResultsTable
from faultdesk.gui.protection.curves_panel import CurvesPanel
from faultdesk.gui.protection.sentence_table import SentenceTable
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.editing.edits import fresh_name, put_case
from faultdesk.model.study import Study
from faultdesk.protection.findings import FINDING_NAMES, Finding, PairMargin
from faultdesk.report.sections.protection_tables import findings_table, margins_table


class MarginsView(ResultsTable):
    def __init__(self, bench: Workbench, name: str) -> None:
        super().__init__(bench, name=name)
        self._margins: Sequence[PairMargin] = ()
        self.row_activated.connect(self._show_curves)

    def show_margins(self, study: Study, margins: Sequence[PairMargin]) -> None:
        self._margins, table = margins, margins_table(study, margins)
        self.caption = table.note
        if margins:
            self.show_rows(table.columns, table.rows)
        else:
            self.show_message(tr("No device backs up another."))

    def _show_curves(self, row: int) -> None:
        margin = self._margins[row]
        self._bench.show_panel("curves", CurvesPanel).show_fault(
            (margin.primary, margin.backup), margin.case, margin.quantity
        )


class FindingsView(SentenceTable):
    """Its `buttons` act on the chosen row, and are for the panel to place."""

    chosen_changed = Signal()

    def __init__(self, bench: Workbench, name: str) -> None:
        super().__init__(bench, name)
        self._findings: Sequence[Finding] = ()
        self.chosen: Finding | None = None
        self.row_chosen.connect(self._take_choice)
        self.row_activated.connect(self._show_curves_of)
        curves_text, case_text = tr("Show its curves at its fault"), tr("Add its fault as a case")
        self.curves_button = tool_button("mdi6.chart-bell-curve-cumulative", curves_text, self.show_curves)
        self.case_button = tool_button("mdi6.flash-outline", case_text, self.add_case)
        self.buttons = (self.curves_button, self.case_button)
        self._take_choice(-1)

    def show_findings(self, findings: Sequence[Finding], when_none: str) -> None:
        self._findings = findings
        if findings:
            self.show_table(findings_table(findings))
        else:
            self.show_message(when_none)
        self.choose_row(None)
        self._take_choice(-1)

    def set_stale(self, stale: bool, repaint: bool = True) -> None:
        super().set_stale(stale, repaint)
        if stale:
            self._findings = ()
            self.choose_row(None)
            self._take_choice(-1)

    def show_curves(self) -> None:
        if self.chosen and self.chosen.devices:
            self._bench.show_panel("curves", CurvesPanel).show_fault(
                self.chosen.devices, self.chosen.case, self.chosen.quantity
            )

    def add_case(self) -> None:
        if self.chosen and self.chosen.case:
            taken = {case.id for case in self._bench.document.study.cases}
            case = self.chosen.case.changed(id=fresh_name(taken, tr(FINDING_NAMES[self.chosen.kind])))
            if self._bench.edit(tr("Add a case"), lambda study: put_case(study, case)):
                self._bench.document.activate_case(case.id)

    def _show_curves_of(self, row: int) -> None:
        self._take_choice(row)
        self.show_curves()

    def _take_choice(self, row: int) -> None:
        self.chosen = finding = self._findings[row] if 0 <= row < len(self._findings) else None
        self.curves_button.setEnabled(bool(finding and finding.devices))
        self.case_button.setEnabled(bool(finding and finding.case))
        if finding:
            known = self._bench.document.study.elements
            names = [name for name in (*finding.devices, finding.element) if name in known]
            self._bench.document.select(names[:1])
            self._bench.canvas.reveal(names)
        self.chosen_changed.emit()
