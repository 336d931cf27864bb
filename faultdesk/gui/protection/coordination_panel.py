"""The coordination check, listed here and marked on the drawing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QStackedWidget

from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.diagram.overlays.protection import findings_overlay
from faultdesk.gui.panels.background_panel import BackgroundPanel
from faultdesk.gui.protection.check_tables import FindingsView, MarginsView
from faultdesk.gui.protection.rows import row_of, stack_in, whole_choice_box
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.coordination import Coordination, check_coordination
from faultdesk.report.sections.protection_tables import coverage_text


class CoordinationPanel(BackgroundPanel[Coordination]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "coordination", tr("Checking the coordination"))
        self.findings, self.margins = FindingsView(bench, "coordination"), MarginsView(bench, "margins")
        self.pages, self.view = QStackedWidget(), whole_choice_box({0: tr("Failed checks"), 1: tr("Margins")})
        self.pages.addWidget(self.findings)
        self.pages.addWidget(self.margins)
        self.view.edited.connect(self.pages.setCurrentIndex)
        stack_in(
            self, row_of(self.status, *self.findings.buttons, self.view, self.run_button), self.pages, grows=self.pages
        )
        self.findings.chosen_changed.connect(self.draw)
        self.start_following()

    def question(self) -> object:
        # Generators are also checked against the study's own cases.
        study = self.document.study
        return study.cases if any(generator.i2t_limit_s for generator in study.generators) else None

    def prepare(self, study: Study) -> Callable[[Progress], Coordination] | str:
        if not study.devices:
            return tr("There is nothing to check. Drop a relay, a recloser or a fuse on the end of a branch.")
        return partial(check_coordination, study)

    def show_inputs(self) -> None:
        # The canvas fades every overlay after an edit of a case, which the check does not depend on.
        self.draw()

    def show_result(self, result: Coordination) -> None:
        study, count = self.document.study, len(result.findings)
        self.findings.show_findings(result.findings, tr("Every check passes.") + " " + coverage_text(study))
        self.margins.show_margins(study, result.margins)
        self.findings.set_stale(False)
        self.margins.set_stale(False)
        text = tr("Failed checks: {count}.", count=count) if count else tr("All passed.")
        self.status.say(text, "fault" if count else "ok")
        # Settings that are off their range are in the problems list already.
        self.bench.set_problems(self.key, [item.problem() for item in result.findings if item.kind != "setting"])

    def show_nothing(self) -> None:
        self.findings.show_findings((), "")
        self.margins.show_message("")
        self.bench.set_problems(self.key, ())

    def show_stale(self) -> None:
        self.findings.set_stale(True)
        self.margins.set_stale(True)

    def overlay(self, result: Coordination) -> Overlay:
        return findings_overlay(result.findings, self.findings.chosen)

    def hides_case(self) -> bool:
        return bool(self.findings.chosen and self.findings.chosen.case)
