"""The case result whose currents a time-current plot marks."""

from PySide6.QtCore import QObject, Signal

from faultdesk.gui.tasks import Task
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.same_currents import same_currents
from faultdesk.solver.results import CaseResult
from faultdesk.solver.solve import solver_for


class MarkedResult(QObject):
    """A change of settings leaves the currents alone, so the marks follow a dragged curve without a new solve."""

    arrived = Signal()

    def __init__(self, bench: Workbench, parent: QObject) -> None:
        super().__init__(parent)
        self._bench = bench
        self._held: tuple[Study, Case, CaseResult | None] | None = None
        self._asked: tuple[Study, Case, Task] | None = None
        self._waits = False
        bench.results.changed.connect(self._note_live_result)
        bench.document.replaced.connect(self._forget)

    def result_for(self, case: Case | None) -> tuple[CaseResult | None, bool]:
        """The result, and whether it is out of date. Where a newer one is needed, `arrived` follows."""
        self._waits = False
        if case is None or not case.faults:
            return None, False
        study, live = self._bench.document.study, self._bench.results
        is_live = case == self._bench.document.active_case
        if is_live and live.current:
            self._held = study, case, live.current
        if self._held and self._held[1] == case and same_currents(self._held[0], study):
            return self._held[2], False
        self._waits = is_live
        if is_live and live.state == "failed":
            return None, False
        if not is_live:
            self._solve(study, case)
        earlier = self._held[2] if self._held and self._held[1].id == case.id else None
        return earlier, True

    def _note_live_result(self) -> None:
        if self._waits:
            self.arrived.emit()

    def _forget(self) -> None:
        self._held = self._asked = None

    def _solve(self, study: Study, case: Case) -> None:
        if self._asked:
            earlier, asked_case, task = self._asked
            if not task.cancelled and asked_case == case and same_currents(earlier, study):
                return

        def hold(outcome: CaseResult | StudyError) -> None:
            self._held, self._asked = (study, case, outcome if isinstance(outcome, CaseResult) else None), None
            self.arrived.emit()

        task = self._bench.run_task(tr("Solving the marked case"), lambda _: solver_for(study).solve(case), hold, hold)
        self._asked = study, case, task
