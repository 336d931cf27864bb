"""New, open, save and close for one window. Nothing here replaces a study without asking about its changes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from faultdesk.files import study_file
from faultdesk.gui.canvas.preparing import Prepared, prepare
from faultdesk.gui.document import empty_study
from faultdesk.gui.session import recent
from faultdesk.gui.session.autosave import Autosave
from faultdesk.gui.session.example_words import translated_example
from faultdesk.gui.session.host import FileHost
from faultdesk.gui.tasks import DRAWING_MODULES
from faultdesk.gui.widgets.plain import finish_typing
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress

SUFFIX = ".fdesk"

Stamp = tuple[int, int] | None
"""A file's time and size. None if it is not there."""

_DISK_CHECK_MS = 2000


def stamp_of(path: Path) -> Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _read(path: Path, as_example: bool, progress: Progress) -> tuple[Prepared, Stamp]:
    stamp = stamp_of(path)
    study = translated_example(study_file.load(path)) if as_example else study_file.load(path)
    progress(0.3)
    return prepare(study, lambda share: progress(0.3 + 0.7 * share)), stamp


class StudyFiles(QObject):
    changed = Signal()
    """The name, or whether there are unsaved changes."""

    def __init__(self, bench: FileHost, parent: QObject) -> None:
        super().__init__(parent)
        self._bench, self._document = bench, bench.document
        self._unsaved_name = ""
        self._stamp: Stamp = None
        self._noticed_stamp: Stamp = None
        self.autosave = Autosave(bench.document, lambda: self.name, self)
        self.autosave.failed.connect(self._warn_of_autosave)
        self._document.undo_stack.cleanChanged.connect(self.changed)
        self._disk_check = QTimer(self, interval=_DISK_CHECK_MS)
        self._disk_check.timeout.connect(self.check_disk)
        self._disk_check.start()

    @property
    def name(self) -> str:
        path = self._document.path
        return path.name if path else self._unsaved_name or tr("Untitled")

    @property
    def has_changes(self) -> bool:
        return not self._document.undo_stack.isClean()

    @property
    def is_blank(self) -> bool:
        """Nothing has been opened or drawn yet."""
        document = self._document
        return (
            not (document.path or self.has_changes or document.undo_stack.count()) and document.study == empty_study()
        )

    def take_over(self, other: "StudyFiles") -> None:
        self._document.take_over(other._document)
        self._unsaved_name, self._stamp, self._noticed_stamp = other._unsaved_name, other._stamp, other._stamp
        self.autosave.stamp = self._stamp
        self.autosave.write_now()
        self.changed.emit()

    def new(self) -> None:
        if self.may_discard():
            self._replace(empty_study(), None)

    def choose_and_open(self) -> None:
        others = " ".join(f"*{suffix}" for suffix in self._bench.file_handlers)
        filters = [
            self._filter(),
            *([f"{tr('Files to import')} ({others})"] if others else []),
            f"{tr('All files')} (*)",
        ]
        if path := self._bench.dialogs.open_path(tr("Open"), ";;".join(filters)):
            self.open(path)

    def open(self, path: Path, as_copy: bool = False) -> None:
        """Read in the background. `as_copy` is for an example: it is translated, and saving cannot touch its file."""
        path = path.absolute()
        if handler := self._bench.file_handlers.get(path.suffix.lower()):
            self._bench.attempt(lambda: handler(path))
            return

        def show(found: tuple[Prepared, Stamp]) -> None:
            if self.may_discard():
                # If the changes were just saved to this very file, what was read is the older text.
                if path != self._document.path or found[1] == stamp_of(path):
                    self._replace(found[0], None if as_copy else path, path.stem, found[1])
                if not as_copy:
                    recent.add(path)

        self._load(path, show, as_copy)

    def open_unsaved(
        self, study: Study | Prepared, name: str = "", path: Path | None = None, stamp: Stamp = None
    ) -> bool:
        if not self.may_discard():
            return False
        self._replace(study, path, name, stamp)
        self._document.undo_stack.resetClean()
        self.autosave.write_soon()
        return True

    def save(self) -> bool:
        finish_typing(self._bench.window)
        path = self._document.path
        if path is None:
            return self.save_as()
        if stamp_of(path) not in (self._stamp, None):
            question = tr("“{name}” has changed on disk since you opened it.", name=path.name)
            answer = self._bench.dialogs.ask(question, {"other": tr("Save as…"), "overwrite": tr("Overwrite")})
            if answer != "overwrite":
                return answer == "other" and self.save_as()
        return self._write(path)

    def save_as(self) -> bool:
        finish_typing(self._bench.window)
        suggestion = str(
            self._document.path or (self._unsaved_name or self._document.study.title or self.name) + SUFFIX
        )
        path = self._bench.dialogs.save_path(tr("Save as"), suggestion, self._filter())
        return path is not None and self._write(path.absolute())

    def may_discard(self) -> bool:
        """True once there is nothing to lose, or the user has chosen to lose it."""
        finish_typing(self._bench.window)
        if not self.has_changes:
            return True
        question = tr("Save the changes to “{name}”?", name=self.name)
        answer = self._bench.dialogs.ask(question, {"save": tr("Save"), "discard": tr("Don't save")})
        return answer == "discard" or (answer == "save" and self.save())

    def close(self) -> None:
        self._disk_check.stop()
        self.autosave.close()

    def check_disk(self) -> None:
        path = self._document.path
        if path is None or (stamp := stamp_of(path)) == self._noticed_stamp:
            return
        self._noticed_stamp = stamp
        # The window may now hold the only copy of this version.
        self._document.undo_stack.resetClean()
        self.autosave.write_soon()
        if stamp is None:
            text = tr("“{name}” is no longer on disk. Save it to keep it.", name=path.name)
            self._bench.banner.show_notice(text, {tr("Save"): self.save, tr("Save as…"): self.save_as}, "disk")
        else:
            text = tr("“{name}” has changed on disk since you opened it.", name=path.name)
            self._bench.banner.show_notice(text, {tr("Reload"): self.reload, tr("Keep mine"): lambda: None}, "disk")

    def reload(self) -> None:
        """As an undo step, so that what the window held can be had back."""

        def show(found: tuple[Prepared, Stamp]) -> None:
            self._bench.apply_prepared(tr("Reload"), found[0])
            self._mark_saved(found[1])

        if self._document.path:
            self._load(self._document.path, show)

    def _load(self, path: Path, show: Callable[[tuple[Prepared, Stamp]], None], as_example: bool = False) -> None:
        def refuse(refusal: StudyError) -> None:
            where = tr("In “{name}”", name=path.name)
            # They name things in that file, not in the open study.
            listed = [Problem("in-file", f"{where}: {problem}") for problem in refusal.problems]
            self._bench.set_problems("file", listed)
            self._bench.show_dock("problems")
            self._bench.show_error(tr("“{name}” cannot be opened.", name=path.name) + f"\n{refusal}")

        self._bench.run_task(tr("Opening"), partial(_read, path, as_example), show, refuse, DRAWING_MODULES)

    def _replace(self, study: Study | Prepared, path: Path | None, name: str = "", stamp: Stamp = None) -> None:
        self._unsaved_name = name
        self._bench.banner.dismiss("error")
        if isinstance(study, Prepared):
            self._bench.canvas.expect(study)
            self._document.reset(study.study, path, study.graph)
        else:
            self._document.reset(study, path)
        self._mark_saved(stamp)

    def _write(self, path: Path) -> bool:
        try:
            study_file.save(self._document.committed, path)
        except StudyError as refusal:
            self._bench.banner.show_error(str(refusal), {tr("Save as…"): self.save_as}, "disk")
            return False
        self._document.path = path
        self._mark_saved(stamp_of(path))
        recent.add(path)
        self._bench.show_status(tr("Saved “{name}”.", name=path.name))
        return True

    def _mark_saved(self, stamp: Stamp) -> None:
        self._stamp = self._noticed_stamp = self.autosave.stamp = stamp
        self._document.undo_stack.setClean()
        self.autosave.discard()
        self._bench.banner.dismiss("disk")
        self.changed.emit()

    def _warn_of_autosave(self, refusal: StudyError) -> None:
        self._bench.banner.show_error(
            tr("The recovery copy failed, so save your work.") + f"\n{refusal}", key="autosave"
        )

    def _filter(self) -> str:
        return f"{tr('FaultDesk studies')} (*{SUFFIX})"
