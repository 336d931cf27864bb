"""The base of every panel whose result is worked out off the GUI thread. An outdated result never looks current."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.gui.tasks import Task
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.change import diff
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress

T = TypeVar("T")

# Work that took longer than this is not started again by every edit.
_QUICK_S = 3.0


@dataclass(frozen=True)
class _Request:
    study: Study
    question: object


class BackgroundPanel(QWidget, Generic[T]):
    """Subclasses call `start_following` once their widgets exist."""

    def __init__(self, bench: Workbench, key: str, label: str, invitation: str = "") -> None:
        """`key` names its overlay and problems. With an `invitation` it waits to be asked; else it follows edits."""
        super().__init__()
        self.bench, self.document, self.key = bench, bench.document, key
        self._label, self._invitation = label, invitation
        self.last_result: T | None = None
        """Current or not."""
        self.status = StatusLabel()
        self.run_button = tool_button("mdi6.refresh", tr("Work it out again"), self.run)
        self._asked: _Request | None = None
        self._answered: _Request | None = None
        self._task: Task | None = None
        self._is_quick = True
        self._looks_stale = False

    def question(self) -> object:
        """What the result depends on besides the network and its protection."""
        return None

    def prepare(self, study: Study) -> Callable[[Progress], T] | str:
        """The work to do on another thread, or why there is none. It may raise `StudyError`."""
        raise NotImplementedError

    def show_inputs(self) -> None:
        """Bring the panel's own fields up to date."""

    def show_result(self, result: T) -> None:
        raise NotImplementedError

    def show_nothing(self) -> None:
        raise NotImplementedError

    def show_stale(self) -> None:
        raise NotImplementedError

    def show_reason(self, text: str, error: StudyError | None = None) -> None:
        """Why there is no result."""
        self.status.say("\n".join(text.splitlines()[:3]), "fault" if error else "muted")

    def overlay(self, result: T) -> Overlay | None:
        """What the drawing shows while the panel is in view."""
        return None

    def hides_case(self) -> bool:
        """Whether its overlay takes the place of the active case's results."""
        return True

    def start_following(self) -> None:
        document = self.document
        edits = (document.changed, document.active_case_changed, document.selection_changed)
        for signal in edits:
            signal.connect(self._note_edit)
        document.replaced.connect(self.start_afresh)
        self.bench.tasks.changed.connect(self._note_cancel)
        self.refresher = Refresher(self, self._refresh, *edits, document.replaced, document.undo_stack.indexChanged)
        if self._invitation:
            self.show_reason(self._invitation)

    @property
    def result(self) -> T | None:
        """The result, if it still holds."""
        return self.last_result if self._holds(self._answered) else None

    def ask_again(self) -> None:
        """After a change of `question`."""
        self._note_edit()
        self.refresher.request()

    def run(self) -> None:
        self._drop_task()
        request = self._asked = _Request(self.document.study, self.question())
        try:
            work = self.prepare(request.study)
        except StudyError as error:
            self._refuse(request, str(error), error)
            return
        if isinstance(work, str):
            self._refuse(request, work)
            return
        if self.last_result is not None:
            self._answered = None
            self._outdate()
        started_s = time.monotonic()
        self.status.say(tr("Working…"), "muted")

        def done(result: T) -> None:
            self._task, self._is_quick = None, time.monotonic() - started_s < _QUICK_S
            if request is self._asked and self._holds(request):
                self.last_result, self._answered = result, request
                self._show(result)

        def failed(error: StudyError) -> None:
            self._task = None
            self._refuse(request, str(error), error)

        self._task = self.bench.run_task(self._label, work, done, failed)

    def refuse(self, error: StudyError) -> None:
        """For input that is found wanting before any work is asked for."""
        self._drop_task()
        self._asked = _Request(self.document.study, self.question())
        self._refuse(self._asked, str(error), error)

    def draw(self) -> None:
        result = self.result if self.isVisible() else None
        self.bench.set_overlay(self.key, None if result is None else self.overlay(result), self.hides_case())

    def start_afresh(self) -> None:
        """Nothing found in one study is left on show beside another."""
        self._drop_task()
        self._asked = None
        self._clear()
        if self._invitation:
            self.show_reason(self._invitation)

    def showEvent(self, event: QShowEvent) -> None:
        self.draw()

    def hideEvent(self, event: QHideEvent) -> None:
        self.bench.set_overlay(self.key, None)

    def _show(self, result: T) -> None:
        self._looks_stale = False
        self.status.say("")
        self.show_result(result)
        self.draw()

    def _outdate(self) -> None:
        self._looks_stale = True
        self.bench.set_problems(self.key, ())
        self.show_stale()
        if self._invitation or not self._is_quick:
            self.draw()
        else:
            # Faded until the new result comes, so that the drawing does not flicker.
            self.bench.canvas.set_stale(self.key, True)

    def _clear(self) -> None:
        self.last_result, self._answered, self._looks_stale, self._is_quick = None, None, False, True
        self.bench.set_problems(self.key, ())
        self.status.say("")
        self.show_nothing()
        self.draw()

    def _drop_task(self) -> None:
        task, self._task = self._task, None
        if task:
            task.cancel()
            self.bench.tasks.changed.emit()

    def _note_cancel(self) -> None:
        if self._task and self._task.cancelled:
            self._task, self._is_quick = None, False
            self.status.say(tr("Cancelled. Work it out again to get a result."), "warning")

    def _refuse(self, request: _Request, text: str, error: StudyError | None = None) -> None:
        if request is self._asked:
            self._clear()
            self.show_reason(text, error)

    def _holds(self, request: _Request | None) -> bool:
        study = self.document.study
        if request is None or request.question != self.question():
            return False
        return request.study is study or not diff(request.study.replace(cases=study.cases), study).affects_results

    def _say_outdated(self) -> None:
        self.status.say(tr("Out of date: the study has changed. Work it out again."), "warning")

    def _note_edit(self, *_: object) -> None:
        if self._task and not self._holds(self._asked):
            # A search whose answer is no longer wanted must not go on for minutes.
            self._drop_task()
            self._asked = None
            self._say_outdated()
        if self.last_result is not None and not self._looks_stale and self.result is None:
            self._say_outdated()
            self._outdate()

    def _refresh(self) -> None:
        self.show_inputs()
        if (result := self.result) is not None:
            self._asked = self._answered
            if self._looks_stale:
                self._show(result)
            elif self.isVisible():
                self.draw()
        elif self.document.study is not self.document.committed or self._holds(self._asked):
            return
        elif self._invitation:
            if self._asked and self.last_result is None:
                # The reason for a refusal may be what has just been mended.
                self._asked = None
                self.show_reason(self._invitation)
        elif self._is_quick or (self._asked and self._asked.question != self.question()):
            self.run()
        else:
            self._asked = None
            self._say_outdated()
