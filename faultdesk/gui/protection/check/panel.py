"""The verdict on the present settings, listed here and coloured on the drawing."""

from collections.abc import Callable
from functools import partial

from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.diagram.overlays.protection import check_overlay
from faultdesk.gui.panels.background_panel import BackgroundPanel
from faultdesk.gui.protection.check.view import VERDICT_COLOURS, CheckView
from faultdesk.gui.protection.rows import row_of, stack_in
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.check.findings import CheckResult
from faultdesk.protection.check.run import cases_that_count, check


class CoordinationPanel(BackgroundPanel[CheckResult]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "coordination", tr("Checking the coordination"))
        self.colour_button = tool_button("mdi6.palette-outline", tr("Colour the drawing by clearing time"), self.draw)
        self.colour_button.setCheckable(True)
        self.colour_button.setChecked(True)
        set_all = tool_button("mdi6.stairs", tr("Set all…"), partial(bench.show_dock, "settings"), beside=True)
        self.view = CheckView(bench, set_all, self.colour_button)
        stack_in(self, row_of(self.status, self.run_button), self.view, grows=self.view)
        self.view.chosen_changed.connect(self.draw)
        self.start_following()

    def question(self) -> object:
        return cases_that_count(self.document.study)

    def prepare(self, study: Study) -> Callable[[Progress], CheckResult] | str:
        if not study.devices:
            return tr("There is nothing to check. Drop a relay, a recloser or a fuse on the end of a branch.")
        return partial(check, study)

    def show_result(self, result: CheckResult) -> None:
        self.view.show_check(result)
        self.status.say(result.summary, VERDICT_COLOURS[result.verdict])
        # Settings that are off their range are in the problems list already.
        self.bench.set_problems(self.key, [item.as_problem() for item in result.errors])

    def show_nothing(self) -> None:
        self.view.show_nothing()

    def show_stale(self) -> None:
        self.view.show_stale()

    def overlay(self, result: CheckResult) -> Overlay | None:
        return check_overlay(self.document.study, result, self.view.chosen) if self.colour_button.isChecked() else None
