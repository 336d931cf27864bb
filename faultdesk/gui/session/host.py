"""What opening and saving ask of the window's workbench."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Protocol, TypeVar

from PySide6.QtWidgets import QMainWindow, QWidget

from faultdesk.gui.canvas.canvas import Canvas
from faultdesk.gui.canvas.preparing import Prepared
from faultdesk.gui.dialogs import Dialogs
from faultdesk.gui.document import Document
from faultdesk.gui.tasks import Task
from faultdesk.gui.widgets.banner import Banner
from faultdesk.model.problems import Problem, StudyError
from faultdesk.progress import Progress

T = TypeVar("T")


class FileHost(Protocol):
    window: QMainWindow
    document: Document
    dialogs: Dialogs
    canvas: Canvas
    banner: Banner
    file_handlers: dict[str, Callable[[Path], object]]

    def attempt(self, handler: Callable[[], object]) -> bool: ...

    def apply_prepared(self, text: str, prepared: Prepared) -> None: ...

    def run_task(
        self,
        label: str,
        work: Callable[[Progress], T],
        on_done: Callable[[T], object],
        on_error: Callable[[StudyError], object] | None = ...,
        needs: Iterable[str] = ...,
    ) -> Task: ...

    def set_problems(self, key: str, problems: Iterable[Problem]) -> None: ...

    def show_dock(self, name: str) -> QWidget: ...

    def show_error(self, error: StudyError | str) -> None: ...

    def show_status(self, text: str) -> None: ...
