"""The load flow, live while the user edits."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QVBoxLayout

from faultdesk.diagram.overlays.load_flow import load_flow_overlay
from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.gui.studies.controls import choice_box, row_of
from faultdesk.gui.studies.table_panel import TablePanel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.report.blocks import Table
from faultdesk.report.sections.load_flow import bus_table, flow_table, load_flow_summary
from faultdesk.solver.load_flow import LoadFlowResult
from faultdesk.solver.solve import solver_for


@dataclass(frozen=True)
class _Shown:
    table: Table
    summary: str
    flow: LoadFlowResult


class LoadFlowPanel(TablePanel[_Shown]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "load-flow", tr("Load flow"))
        self.view = choice_box({bus_table: tr("Buses"), flow_table: tr("Flows")}, self.ask_again)
        controls = row_of(self.view)
        controls.addWidget(self.status, 1)
        controls.addWidget(self.run_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 0)
        layout.addLayout(controls)
        layout.addWidget(self.table, 1)
        self.start_following()

    def question(self) -> object:
        return self.view.value(), self.switching()

    def prepare(self, study: Study) -> Callable[[Progress], _Shown]:
        switching, make_table = self.switching(), self.view.value()

        def work(progress: Progress) -> _Shown:
            flow = solver_for(study).load_flow(switching)
            return _Shown(make_table(flow), load_flow_summary(flow), flow)

        return work

    def show_result(self, result: _Shown) -> None:
        self.table.set_stale(False)
        self.bench.set_problems(self.key, result.flow.state.warnings)
        self.status.say(f"{result.summary} {self.switching_note()}")
        self.table.caption = result.table.caption
        self.table.show_rows(result.table.columns, result.table.rows, [str(row[0]) for row in result.table.rows])

    def show_reason(self, text: str, error: StudyError | None = None) -> None:
        super().show_reason(text, error)
        if error:
            self.bench.set_problems(self.key, [problem for problem in error.problems if problem.code == "load-flow"])

    def overlay(self, result: _Shown) -> Overlay:
        return load_flow_overlay(result.flow)
