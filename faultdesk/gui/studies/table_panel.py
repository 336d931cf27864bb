"""A background panel that shows one table, for the switching state of the active case."""

from typing import TypeVar

from PySide6.QtWidgets import QSizePolicy

from faultdesk.gui.panels.background_panel import BackgroundPanel
from faultdesk.gui.panels.results_table import ResultsTable
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.problems import StudyError

T = TypeVar("T")


class TablePanel(BackgroundPanel[T]):
    def __init__(self, bench: Workbench, key: str, label: str, invitation: str = "") -> None:
        super().__init__(bench, key, label, invitation)
        self.table = ResultsTable(bench, name=key)
        self.table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.table.setMinimumHeight(76)

    def switching(self) -> dict[str, bool]:
        """The state that the drawing shows: the active case's."""
        case = self.document.active_case
        return dict(case.switching) if case else {}

    def switching_note(self) -> str:
        return tr("Switched as in case “{name}”.", name=self.document.active_case_id) if self.switching() else ""

    def withdraw(self) -> None:
        """Take back whatever else was made from the result."""

    def show_nothing(self) -> None:
        self.withdraw()
        self.table.show_message("")

    def show_stale(self) -> None:
        self.withdraw()
        self.table.set_stale(True)

    def show_reason(self, text: str, error: StudyError | None = None) -> None:
        self.table.show_message(text)
