"""Every problem that the window knows of, and the background checks that find most of them."""

from collections.abc import Iterable
from itertools import chain

from PySide6.QtCore import QObject, QTimer, Signal

from faultdesk.gui.document import Document
from faultdesk.gui.tasks import Tasks
from faultdesk.model import catalogue
from faultdesk.model.change import Change
from faultdesk.model.checks import check_case, check_network
from faultdesk.model.plausibility import implausible_values
from faultdesk.model.problems import Problem
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress

_PAUSE_BEFORE_CHECKING_MS = 400


def find_problems(study: Study, progress: Progress = no_progress) -> list[Problem]:
    """All that can be found without solving."""
    from faultdesk.protection.devices.checks import check_devices

    problems: list[Problem] = []
    checks = (check_network, check_devices, _check_cases, implausible_values)
    for count, check in enumerate(checks):
        # A check that an edit has cancelled must not go on competing with the solver.
        progress(count / len(checks))
        problems += check(study)
    return [*problems, *catalogue.problems()]


def _check_cases(study: Study) -> list[Problem]:
    return [problem for case in study.cases for problem in check_case(study, case)]


class ProblemBoard(QObject):
    changed = Signal()

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.problems: list[Problem] = []
        """Errors first, each problem once."""
        self._by_source: dict[str, tuple[Problem, ...]] = {}
        self._document = document
        self._tasks = Tasks(self)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_BEFORE_CHECKING_MS)
        self._pause.timeout.connect(self.check_now)
        document.changed.connect(self._follow)
        document.replaced.connect(self._start_afresh)

    def count(self, severity: str) -> int:
        return sum(problem.severity == severity for problem in self.problems)

    def set(self, source: str, problems: Iterable[Problem]) -> None:
        problems = tuple(problems)
        if problems != self._by_source.get(source, ()):
            self._by_source[source] = problems
            merged = dict.fromkeys(chain.from_iterable(self._by_source.values()))
            self.problems = sorted(merged, key=lambda problem: problem.severity != "error")
            self.changed.emit()

    def check_now(self) -> None:
        self._pause.stop()
        study = self._document.study
        self._tasks.run(
            "check",
            lambda progress: find_problems(study, progress),
            lambda found: self.set("checks", found),
            lambda refusal: self.set("checks", refusal.problems),
        )

    def stop(self) -> None:
        self._pause.stop()
        self._tasks.cancel_all()

    def _follow(self, change: Change) -> None:
        self.set("file", ())
        if change.affects_results:
            self._tasks.cancel_all()
            self._pause.start()

    def _start_afresh(self) -> None:
        self._tasks.cancel_all()
        self.set("file", ())
        self.set("checks", ())
        self._pause.start()
