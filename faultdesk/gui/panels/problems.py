"""The problems list. A click goes to the element, and Enter or a double click to its field."""

from PySide6.QtCore import Qt

from faultdesk.gui.forms.field_text import field_label
from faultdesk.gui.panels.results_table import ResultsTable
from faultdesk.gui.panels.solver import SolverPanel
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.devices.rules import ProtectionRules
from faultdesk.model.fields import Record, field_specs
from faultdesk.model.problems import Problem
from faultdesk.model.study import Duty, Study
from faultdesk.report.blocks import Cell, Column, Marked

_SETTINGS: tuple[type[Record], ...] = (Study, Duty, ProtectionRules)


def _field_text(study: Study, problem: Problem) -> str:
    """The field as the forms label it. A path such as "faults #2 bus" is labelled step by step."""
    element = study.elements.get(problem.element)
    owners = (*([type(element)] if element else []), *((Fault, Case) if problem.case else _SETTINGS))
    labels = {name: field_label(spec) for owner in reversed(owners) for name, spec in field_specs(owner).items()}
    return " ".join((labels | {"faults": tr("Fault")}).get(step, step) for step in problem.field.split())


class ProblemsPanel(ResultsTable):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "problems")
        self._problems: list[Problem] = []
        self.setWordWrap(True)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().sectionResized.connect(self._fit_rows)
        self.row_chosen.connect(self._show_place)
        self.row_activated.connect(self.jump)
        Refresher(self, self._refresh, bench.problems.changed)

    def jump(self, row: int) -> None:
        problem, bench = self._problems[row], self._bench
        if problem.element in bench.document.study.elements and not problem.field.startswith("faults"):
            self._show_place(row)
            bench.jump_to(problem.element, problem.field.split(" ")[0])
        elif self._activate_case(problem):
            if isinstance(solver := bench.show_dock("solver"), SolverPanel):
                solver.focus_field(problem.field)
        elif not problem.element and any(problem.field in field_specs(owner) for owner in _SETTINGS):
            bench.show_dock("study")

    def _refresh(self) -> None:
        study = self._bench.document.study
        self._problems = self._bench.problems.problems
        rows: list[list[Cell]] = [
            [
                Marked(tr("Error"), "fail") if problem.severity == "error" else Marked(tr("Warning"), "caution"),
                problem.element or (tr("case “{name}”", name=problem.case) if problem.case else ""),
                _field_text(study, problem),
                problem.message,
            ]
            for problem in self._problems
        ]
        self.show_rows([Column(""), Column(tr("Where")), Column(tr("Field")), Column(tr("Cause and remedy"))], rows)
        self.message = tr("No problems")
        self.horizontalHeader().setVisible(bool(rows))
        self._fit_rows()

    def _fit_rows(self) -> None:
        """Tall enough for the whole message, whose end is the remedy."""
        metrics, model, width = self.fontMetrics(), self.model(), max(80, self.columnWidth(3) - 12)
        for row in range(model.rowCount()):
            box = metrics.boundingRect(0, 0, width, 0, Qt.TextFlag.TextWordWrap, model.data(model.index(row, 3)))
            self.setRowHeight(row, box.height() + 6)

    def _activate_case(self, problem: Problem) -> bool:
        known = any(case.id == problem.case for case in self._bench.document.study.cases)
        if known:
            self._bench.document.activate_case(problem.case)
        return known

    def _show_place(self, row: int) -> None:
        self._bench.jump_to(self._problems[row].element)
