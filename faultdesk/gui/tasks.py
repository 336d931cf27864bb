"""Work off the GUI thread, with progress and cancel."""

import gc
import threading
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib import import_module
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from faultdesk.model.problems import StudyError
from faultdesk.progress import Cancelled, Progress

T = TypeVar("T")

_TICKS_BETWEEN_FULL_PASSES = 300


class _Courier(QObject):
    """Runs callables on the GUI thread. It outlives every window, so a late worker always has somewhere to post."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._run, Qt.ConnectionType.QueuedConnection)

    def _run(self, call: Callable[[], None]) -> None:
        call()


_courier = cache(_Courier)


_loading = threading.Lock()
_loaded: set[str] = set()

DRAWING_MODULES = ("numpy", "networkx", "faultdesk.report.blocks")
SOLVER_MODULES = (*DRAWING_MODULES, "scipy.sparse", "faultdesk.studies.case_run", "faultdesk.diagram.overlays.case")


def load(modules: Iterable[str]) -> None:
    """The window opens without these. One thread loads at a time, because two at once can deadlock inside scipy."""
    for module in modules:
        if module not in _loaded:
            with _loading:
                _loaded.add(import_module(module).__name__)


class Task:
    def __init__(self, label: str) -> None:
        self.label = label
        self.share_done = 0.0
        self.cancelled = False
        self.ended = threading.Event()
        self.outcome: tuple[Any, Exception | None] = None, None

    def cancel(self) -> None:
        """Stop at the next report of progress. Whatever the work still returns is dropped."""
        self.cancelled = True

    def progress(self, share_done: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.share_done = share_done


class Tasks(QObject):
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._courier = _courier()
        self._callbacks: dict[Task, tuple[Callable[[Any], object], Callable[[StudyError], object]]] = {}

    @property
    def running(self) -> list[Task]:
        return [task for task in self._callbacks if not task.cancelled]

    def run(
        self,
        label: str,
        work: Callable[[Progress], T],
        on_done: Callable[[T], object],
        on_error: Callable[[StudyError], object],
        needs: Iterable[str] = SOLVER_MODULES,
    ) -> Task:
        """Replaces a running task of the same label. Any other exception is raised again on the GUI thread."""
        for earlier in self.running:
            if earlier.label == label:
                earlier.cancel()
        task = Task(label)
        self._callbacks[task] = on_done, on_error
        threading.Thread(target=self._work, args=(task, work, needs), name=label, daemon=True).start()
        self.changed.emit()
        return task

    def run_before_painting(
        self, work: Callable[[], T], on_done: Callable[[T], object], on_error: Callable[[StudyError], object]
    ) -> None:
        """On the GUI thread, for work so short that starting a thread would be much of it."""
        task = Task("")
        self._callbacks[task] = on_done, on_error
        self._courier.posted.emit(partial(self._work, task, lambda _: work(), ()))

    def await_briefly(self, task: Task, seconds: float) -> None:
        """Before anything is painted, give the task this long to end."""

        def wait() -> None:
            if not task.cancelled and task.ended.wait(seconds):
                self._finish(task)

        self._courier.posted.emit(wait)

    def cancel_all(self) -> None:
        for task in self.running:
            task.cancel()
        self.changed.emit()

    def _work(self, task: Task, work: Callable[[Progress], Any], needs: Iterable[str]) -> None:
        try:
            load(needs)
            task.outcome = work(task.progress), None
        except Exception as raised:
            task.outcome = None, raised
        task.ended.set()
        if threading.current_thread() is threading.main_thread():
            self._finish(task)
        else:
            self._courier.posted.emit(partial(self._finish, task))

    def _finish(self, task: Task) -> None:
        (value, error), task.outcome = task.outcome, (None, None)
        callbacks = self._callbacks.pop(task, None)
        if task.cancelled or callbacks is None:
            return
        on_done, on_error = callbacks
        try:
            if isinstance(error, StudyError):
                on_error(error)
            elif error is None:
                on_done(value)
            elif not isinstance(error, Cancelled):
                raise error
        finally:
            self.changed.emit()


class GuiThreadCollector(QTimer):
    """Collects garbage on the GUI thread only. A widget that a worker's collection frees crashes the process."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.timeout.connect(self._collect)
        self._ticks = 0
        gc.disable()
        self.start(1000)

    def _collect(self) -> None:
        self._ticks += 1
        # A full pass takes a noticeable time on a large study, so it is rare, and never interrupts a drag.
        is_due = self._ticks >= _TICKS_BETWEEN_FULL_PASSES and QGuiApplication.mouseButtons() == Qt.MouseButton.NoButton
        gc.collect(2 if is_due else 1)
        if is_due:
            self._ticks = 0

    def release(self) -> None:
        self.stop()
        gc.enable()
