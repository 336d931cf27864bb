"""What the report and diagram dialogs share: options and title block beside a live preview, and buttons that write."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QKeyEvent
from PySide6.QtWidgets import QDialog, QHBoxLayout, QPushButton, QTabWidget, QVBoxLayout, QWidget

from faultdesk.gui.report.job_bar import JobBar
from faultdesk.gui.report.page_preview import PagePreview
from faultdesk.gui.report.title_editor import TitleEditor
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.progress import Progress

T = TypeVar("T")

_PAUSE_MS = 350
_OPTIONS_WIDTH = 320


class OutputDialog(QDialog):
    def __init__(self, bench: Workbench, title: str, options: QWidget) -> None:
        super().__init__(bench.window)
        self.setWindowTitle(title)
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.bench, self.preview, self.jobs = bench, PagePreview(), JobBar(bench)
        self.title_editor = TitleEditor(bench)
        self.buttons: dict[str, QPushButton] = {}
        self._is_writing = self._preview_is_owed = False
        self._written: Path | None = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._start_preview)

        tabs = QTabWidget()
        tabs.setFixedWidth(_OPTIONS_WIDTH)
        tabs.addTab(options, tr("Options"))
        tabs.addTab(self.title_editor, tr("Title block"))
        body = QHBoxLayout()
        body.addWidget(tabs)
        body.addWidget(self.preview, 1)
        self._open_button = QPushButton(tr("Open the file"), autoDefault=False)
        self._open_button.clicked.connect(self._open_written)
        close = QPushButton(tr("Close"), autoDefault=False)
        close.clicked.connect(self.reject)
        self._foot = QHBoxLayout()
        self._foot.addWidget(self._open_button)
        self._foot.addStretch()
        self._foot.addWidget(close)
        layout = QVBoxLayout(self)
        layout.addLayout(body, 1)
        layout.addWidget(self.jobs)
        layout.addLayout(self._foot)
        room = self.screen().availableGeometry()
        self.resize(min(1120, room.width() - 40), min(860, room.height() - 70))

        self.jobs.idle.connect(self._resume)
        self.finished.connect(self._put_away)
        bench.document.changed.connect(self.refresh_soon)
        bench.document.replaced.connect(self.reject)

    def present(self) -> None:
        self.load_options()
        self._open_button.hide()
        self.preview.show_pages(())
        self.open()
        self._start_preview()

    def load_options(self) -> None:
        """Bring the options up to date with the study."""
        raise NotImplementedError

    def preview_work(self) -> Callable[[Progress], tuple[Sequence[bytes], Sequence[str]]]:
        """Work for another thread, which gives PNG pages and any warnings."""
        raise NotImplementedError

    def add_button(self, key: str, text: str, handler: Callable[[], None]) -> None:
        button = self.buttons[key] = QPushButton(text, autoDefault=False)
        button.clicked.connect(self.title_editor.commit)
        button.clicked.connect(lambda: handler())
        self._foot.insertWidget(self._foot.count() - 1, button)

    def suggested_name(self, suffix: str) -> str:
        document = self.bench.document
        stem = document.path.stem if document.path else document.study.title
        return file_stem(stem) + suffix

    def refresh_soon(self) -> None:
        if self.isVisible():
            self.preview.set_stale(True)
            self._preview_is_owed = True
            self._pause.start()

    def run_alone(self, label: str, work: Callable[[Progress], T], on_done: Callable[[T], None]) -> None:
        """The preview waits, so that it cannot displace this work."""
        self._set_writing(True)
        self._open_button.hide()
        self.jobs.start(label, work, on_done)

    def write(self, path: Path, work: Callable[[Progress], Sequence[str]]) -> None:
        """`work` writes the file and gives any warnings."""

        def done(warnings: Sequence[str]) -> None:
            self._written = path
            self._open_button.show()
            self.jobs.say(
                " ".join([tr("Wrote “{name}”.", name=path.name), *warnings[:1]]), "warning" if warnings else "ok"
            )

        self.run_alone(tr("Writing “{name}”…", name=path.name), work, done)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._is_writing:
            self.jobs.cancel()
        else:
            super().keyPressEvent(event)

    def _set_writing(self, is_writing: bool) -> None:
        self._is_writing = is_writing
        for button in self.buttons.values():
            button.setEnabled(not is_writing)

    def _start_preview(self, keeps_message: bool = False) -> None:
        self._pause.stop()
        self._preview_is_owed = True
        if self._is_writing:
            return

        def done(outcome: tuple[Sequence[bytes], Sequence[str]]) -> None:
            self._preview_is_owed = self._pause.isActive()
            self.preview.show_pages(outcome[0])
            self.preview.set_stale(self._preview_is_owed)
            if outcome[1] and not keeps_message:
                self.jobs.say(outcome[1][0], "warning")

        if not keeps_message:
            self._open_button.hide()
        self.jobs.start(tr("Making the preview…"), self.preview_work(), done, keeps_message)

    def _resume(self) -> None:
        was_writing = self._is_writing
        self._set_writing(False)
        if was_writing and self._preview_is_owed and self.isVisible():
            self._start_preview(keeps_message=True)

    def _put_away(self) -> None:
        self.title_editor.commit()
        self._pause.stop()
        self.preview.show_pages(())
        if self._is_writing:
            # The file is still wanted. The window says how it went.
            self.jobs.idle.connect(self._tell_window, Qt.ConnectionType.SingleShotConnection)
        else:
            self.jobs.cancel()

    def _tell_window(self) -> None:
        if not self.isVisible():
            self.bench.notify(self.jobs.message.text(), {})

    def _open_written(self) -> None:
        if self._written and not QDesktopServices.openUrl(QUrl.fromLocalFile(self._written)):
            self.jobs.say(tr("No program on this computer opens “{name}”.", name=self._written.name), "fault")


def file_stem(title: str) -> str:
    """A name that every file system takes."""
    return " ".join(re.sub(r'[<>:"/\\|?*\x00-\x1f]', " ", title).split())[:80].strip(" .") or tr("Fault study")
