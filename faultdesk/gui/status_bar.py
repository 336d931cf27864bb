"""The status bar: the tool's hint, running work, the state of the results and the count of problems."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from faultdesk.graphics.display_options import method_text
from faultdesk.gui.theme import icon
from faultdesk.gui.widgets.elided_label import ElidedLabel
from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr

_PROGRESS_STEPS = 1000
_PROGRESS_MS = 100


class StatusBar(QStatusBar):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(sizeGripEnabled=False)
        self._bench = bench
        self.hint = ElidedLabel()
        self.task_label = plain_label()
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(120, 12)
        self.cancel = tool_button("mdi6.close-circle-outline", tr("Cancel"), bench.tasks.cancel_all, beside=True)
        self.state = plain_label()
        self.problems = tool_button("", tr("Problems"), lambda: bench.show_dock("problems"), beside=True)
        self.addWidget(self.hint, 1)
        for widget in (self.task_label, self.progress, self.cancel, self.state, self.problems):
            self.addPermanentWidget(widget)
        self._ticker = QTimer(self, interval=_PROGRESS_MS)
        self._ticker.timeout.connect(self._show_progress)
        self._show_progress()
        bench.tasks.changed.connect(self._follow_tasks)
        bench.canvas.hint.connect(self._show_hint)
        Refresher(self, self._show_state, bench.results.changed, paced_by=bench.document)
        Refresher(self, self._show_problems, bench.problems.changed, bench.theme_changed)

    def _show_hint(self, text: str) -> None:
        if text != self.hint.text():
            self.hint.show_text(text)
            if text:
                self.clearMessage()

    def _follow_tasks(self) -> None:
        # Shown only at the first tick, so that quick work does not flicker.
        if not self._bench.tasks.running:
            self._show_progress()
        elif not self._ticker.isActive():
            self._ticker.start()

    def _show_progress(self) -> None:
        running = self._bench.tasks.running
        for widget in (self.task_label, self.progress, self.cancel):
            widget.setVisible(bool(running))
        if not running:
            self._ticker.stop()
            return
        task = running[-1]
        self.task_label.setText(task.label)
        self.progress.setMaximum(_PROGRESS_STEPS if task.share_done else 0)
        self.progress.setValue(round(task.share_done * _PROGRESS_STEPS))

    def _show_state(self) -> None:
        results = self._bench.results
        if results.current is None:
            self.state.setText("" if results.state == "no-case" else results.state_text)
            return
        name = self.fontMetrics().elidedText(
            " ".join(results.current.case.id.split()), Qt.TextElideMode.ElideRight, 160
        )
        self.state.setText(f"{name}: {method_text(results.current)}")

    def _show_problems(self) -> None:
        errors, warnings = self._bench.problems.count("error"), self._bench.problems.count("warning")
        if errors:
            self.problems.setIcon(icon("mdi6.alert-circle", "fault"))
        else:
            self.problems.setIcon(
                icon("mdi6.alert", "warning") if warnings else icon("mdi6.check-circle-outline", "ok")
            )
        counts = tr("Errors: {errors}, warnings: {warnings}", errors=errors, warnings=warnings)
        # A check's errors are listed as warnings, so "Errors: 0" would contradict its verdict.
        lesser = tr("Problems: {count}", count=warnings) if warnings else tr("No problems")
        self.problems.setText(counts if errors else lesser)
