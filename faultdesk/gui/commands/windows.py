"""What the menus and a window ask of the manager of all windows."""

from typing import Protocol

from faultdesk.gui.workbench import Workbench


class StudyWindow(Protocol):
    bench: Workbench


class Windows(Protocol):
    theme: str

    def new_window(self) -> StudyWindow: ...

    def forget(self, window: StudyWindow) -> None: ...

    def set_theme(self, name: str) -> None: ...

    def set_language(self, code: str) -> None: ...

    def quit(self) -> None: ...
