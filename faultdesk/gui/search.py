"""Find an element by name, or a command by its words, from the keyboard."""

from collections.abc import Callable, Iterable
from functools import partial
from heapq import nsmallest
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QHeaderView, QLineEdit, QTreeWidgetItem, QVBoxLayout

from faultdesk.gui.menus import action_text, shortcut_text
from faultdesk.gui.widgets.plain import plain_list
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr

_MOST_MATCHES = 60
_WIDTH = 540
_MOST_ROWS_IN_VIEW = 14
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class SearchMatch(NamedTuple):
    text: str
    detail: str
    choose: Callable[[], object]


def best_matches(typed: str, names: Iterable[str]) -> list[str]:
    """The names that hold every typed word: the very name first, then those that start so, then the shortest."""
    wanted = typed.strip().casefold()
    found = list(names)
    for word in wanted.split():
        found = [name for name in found if word in name.casefold()]
    if not wanted:
        return found[:_MOST_MATCHES]
    return nsmallest(
        _MOST_MATCHES,
        found,
        key=lambda name: (not name.casefold().startswith(wanted), wanted not in name.casefold(), len(name)),
    )


class SearchPopup(QFrame):
    def __init__(self, bench: Workbench, prompt: str, search: Callable[[str], list[SearchMatch]]) -> None:
        super().__init__(bench.window, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._search = search
        self.matches: list[SearchMatch] = []
        self.field = QLineEdit(placeholderText=prompt)
        self._list = plain_list(2)
        self._list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._list.header().setStretchLastSection(False)
        self._list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._list.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 6)
        column.addWidget(self.field)
        column.addWidget(self._list)
        self.field.installEventFilter(self)
        self.field.textChanged.connect(self._fill)
        self.field.returnPressed.connect(self._choose)
        self._list.itemClicked.connect(self._choose)
        self._fill("")
        self.move(bench.window.mapToGlobal(QPoint((bench.window.width() - _WIDTH) // 2, 64)))
        self.show()
        self.field.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _LIST_KEYS:
            QApplication.sendEvent(self._list, event)
            return True
        return False

    def _fill(self, typed: str) -> None:
        self.matches = self._search(typed)
        self._list.clear()
        for match in self.matches:
            item = QTreeWidgetItem(self._list, [match.text, match.detail])
            item.setForeground(1, self.palette().placeholderText())
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if not self.matches:
            QTreeWidgetItem(self._list, [tr("Nothing matches.")]).setDisabled(True)
        self._list.setCurrentIndex(self._list.model().index(0, 0))
        rows = min(self._list.topLevelItemCount(), _MOST_ROWS_IN_VIEW)
        self._list.setFixedHeight(rows * self._list.sizeHintForRow(0) + 6)
        self.setFixedSize(_WIDTH, self._list.height() + self.field.sizeHint().height() + 22)

    def _choose(self) -> None:
        if self.matches:
            match = self.matches[max(0, self._list.currentIndex().row())]
            self.close()
            match.choose()


def find_element(bench: Workbench) -> SearchPopup:
    def go_to(name: str) -> None:
        bench.jump_to(name)
        bench.focus_canvas()

    def search(typed: str) -> list[SearchMatch]:
        study = bench.document.study
        names = best_matches(typed, study.elements)
        cases = best_matches(typed, (case.id for case in study.cases))
        return [
            *(SearchMatch(name, tr(study.elements[name].noun), partial(go_to, name)) for name in names),
            *(SearchMatch(name, tr("Case"), partial(bench.document.activate_case, name)) for name in cases),
        ]

    return SearchPopup(bench, tr("Type part of a name"), search)


def find_command(bench: Workbench) -> SearchPopup:
    # A tab parts the text from its menu, so that equal texts in two menus stay apart.
    commands = {
        f"{action_text(action)}\t{path}": action for path, action in bench.menus.commands() if action.isEnabled()
    }

    def search(typed: str) -> list[SearchMatch]:
        found = []
        for key in best_matches(typed, commands):
            text, path = key.split("\t")
            found.append(SearchMatch(text, f"{path}   {shortcut_text(commands[key])}".strip(), commands[key].trigger))
        return found

    return SearchPopup(bench, tr("Type part of a command"), search)
