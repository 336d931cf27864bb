"""Keeps a recovery copy of unsaved work: an ordinary study file, with a note of where it came from."""

import json
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from faultdesk.app_data import data_folder
from faultdesk.files.atomic import write_atomically
from faultdesk.files.study_file import dumps
from faultdesk.gui.document import Document
from faultdesk.gui.tasks import Tasks
from faultdesk.model.problems import StudyError

_PAUSE_MS = 1500
# A large study is copied less often, so that copying takes at most this share of the time.
_MOST_SHARE_OF_TIME = 0.1
_LONGEST_PAUSE_MS = 15_000
# Copying halves the frame rate of a drag, so it waits a little for one to end.
_WAIT_FOR_DRAG_MS, _MOST_WAITS_FOR_DRAG = 250, 8


def recovery_folder() -> Path:
    return data_folder() / "recovery"


def lock_for(copy: Path) -> QLockFile:
    """Held while the copy's window lives. Qt frees it once that process is gone."""
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


def is_abandoned(copy: Path) -> bool:
    """Its window is gone."""
    lock = lock_for(copy)
    with suppress(OSError):
        # A power cut can leave the lock empty, and Qt never frees one that names no process. A live one is not removed.
        if not Path(lock.fileName()).read_bytes()[:1].isdigit():
            lock.removeStaleLockFile()
    is_free = lock.tryLock(0)
    lock.unlock()
    return is_free


def delete_copy(copy: Path) -> None:
    with suppress(OSError):
        for path in (copy, *copy.parent.glob(f"{copy.stem}.json"), *copy.parent.glob(f".{copy.stem}.*.tmp")):
            path.unlink(missing_ok=True)


class Autosave(QObject):
    failed = Signal(object)
    """Carries a `StudyError`, once for each run of failures."""

    def __init__(self, document: Document, name: Callable[[], str], parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.copy = recovery_folder() / f"{secrets.token_hex(8)}.fdesk"
        self.stamp: tuple[int, int] | None = None
        """Of the study's own file, when it was last read or written."""
        self._document, self._name = document, name
        self._lock = lock_for(self.copy)
        self._writing = threading.Lock()
        self._edition = 0
        self._is_failing = self._is_closed = False
        self._tasks = Tasks(self)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._write_in_background)
        document.undo_stack.indexChanged.connect(self.write_soon)

    def write_soon(self) -> None:
        # Not restarted by further edits: steady work must be copied too.
        if not (self._pause.isActive() or self._is_closed):
            self._pause.start()

    def write_now(self) -> bool:
        """False if there is unsaved work and it could not be copied."""
        self._pause.stop()
        try:
            if write := self._prepare():
                write()
        except StudyError as refusal:
            self._report(refusal)
            return False
        return True

    def discard(self) -> None:
        self._edition += 1
        with self._writing:
            delete_copy(self.copy)

    def close(self) -> None:
        self._is_closed = True
        self._pause.stop()
        self._tasks.cancel_all()
        self.discard()
        self._lock.unlock()

    def _write_in_background(self, waits: int = 0) -> None:
        if self._document.is_previewing and waits < _MOST_WAITS_FOR_DRAG:
            QTimer.singleShot(_WAIT_FOR_DRAG_MS, self, lambda: self._write_in_background(waits + 1))
        elif self._tasks.running:
            self._pause.start()
        elif write := self._prepare():
            self._tasks.run("autosave", lambda _: write(), self._pace, self._report, needs=())

    def _prepare(self) -> Callable[[], float] | None:
        """The writing of the study as it is now, for any thread. It returns the processor time that it took."""
        if self._is_closed or self._document.undo_stack.isClean():
            self.discard()
            return None
        with suppress(OSError):
            self.copy.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        self._edition += 1
        study, edition = self._document.committed, self._edition
        origin = {"name": self._name(), "path": str(self._document.path or ""), "stamp": self.stamp}

        def write() -> float:
            started = time.thread_time()
            data = dumps(study).encode()
            with self._writing:
                if edition == self._edition:
                    write_atomically(self.copy.with_suffix(".json"), json.dumps(origin).encode())
                    write_atomically(self.copy, data)
            return time.thread_time() - started

        return write

    def _pace(self, seconds: float) -> None:
        self._is_failing = False
        if not self._pause.isActive():
            self._pause.setInterval(min(_LONGEST_PAUSE_MS, max(_PAUSE_MS, round(1000 * seconds / _MOST_SHARE_OF_TIME))))

    def _report(self, refusal: StudyError) -> None:
        if not self._is_failing:
            self._is_failing = True
            self.failed.emit(refusal)
