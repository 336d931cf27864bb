"""The worked calculation of the active case, which follows each edit."""

from functools import partial

from PySide6.QtGui import QResizeEvent

from faultdesk.gui.forms.working_options import WorkingOptionsForm
from faultdesk.gui.studies.working_view import WorkingView
from faultdesk.gui.tasks import Tasks
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.solver.results import CaseResult
from faultdesk.solver.solve import solver_for
from faultdesk.studies.worked.blocks import Block, WorkingHeading
from faultdesk.studies.worked.case import work_case

_OPTIONS_WIDTH = 340


def _work(study: Study, result: CaseResult, progress: Progress) -> list[Block]:
    worked = work_case(solver_for(study), NetworkGraph(study), result)
    if any(duty.i2_pu and not duty.withstand_s for duty in result.generators.values()):
        worked.sheet.remark(tr("Give a generator its I2²t limit K to have its permitted time worked out here."))
    return [WorkingHeading(tr("Case “{name}”", name=result.case.id)), *worked.sheet.blocks]


class WorkingPanel(WorkingView):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._results, self._tasks = bench.results, Tasks(self)
        self._started: CaseResult | None = None
        bench.results.changed.connect(self._outdate)
        self._document, self._options = bench.document, bench.document.study.working
        Refresher(self, self._refresh, bench.results.changed, self._tasks.changed, bench.document.changed)
        self.options = WorkingOptionsForm(bench.document)
        self.options.setParent(self)
        self.options.setContentsMargins(12, 6, 0, 2)
        self.setViewportMargins(0, self.options.sizeHint().height(), 0, 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.options.resize(min(self.viewport().width(), _OPTIONS_WIDTH), self.viewportMargins().top())

    def _outdate(self) -> None:
        self._started = None
        self.set_stale(True)

    def _refresh(self) -> None:
        """One working is written at a time, so that dragging a fault does not pile up threads."""
        result = self._results.current
        if self._document.study.working != self._options:
            self._options = self._document.study.working
            self._outdate()
        if result is None:
            if self._results.state != "solving" or not self.blocks:
                self.show_message(self._results.state_text)
        elif result is not self._started and not self._tasks.running:
            self._started = result
            work = partial(_work, self._results.study.replace(working=self._options), result)
            self._tasks.run("working", work, self._show, lambda refusal: self.show_message(str(refusal)))

    def _show(self, blocks: list[Block]) -> None:
        if self._started is not None:
            self.show_blocks(blocks)
