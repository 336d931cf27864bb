"""A titled list of things to tick."""

from collections.abc import Iterable, Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.i18n import tr

_KEY = Qt.ItemDataRole.UserRole


class CheckList(QWidget):
    """It remembers what was unticked, so that whatever the study gains later is ticked."""

    edited = Signal()

    def __init__(self, title: str) -> None:
        super().__init__()
        self._keys: list[str] = []
        self._unticked: set[str] = set()
        self._list = QListWidget()
        self._list.setAccessibleName(title)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.itemChanged.connect(self._note)
        head = QHBoxLayout()
        head.addWidget(plain_label(title), 1)
        head.addWidget(
            tool_button("mdi6.checkbox-multiple-marked-outline", tr("Tick all"), lambda: self.tick(self._keys))
        )
        head.addWidget(tool_button("mdi6.checkbox-multiple-blank-outline", tr("Untick all"), lambda: self.tick([])))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(head)
        layout.addWidget(self._list)

    def set_items(self, labels: Mapping[str, str]) -> None:
        self._keys = list(labels)
        self._list.clear()
        for key, label in labels.items():
            item = QListWidgetItem(label)
            item.setData(_KEY, key)
            item.setCheckState(Qt.CheckState.Unchecked if key in self._unticked else Qt.CheckState.Checked)
            self._list.addItem(item)

    def forget(self, unticked: Iterable[str] = ()) -> None:
        """From the next `set_items` on, all but these are ticked."""
        self._unticked = set(unticked)

    def ticked(self) -> tuple[str, ...] | None:
        """None when all are."""
        keys = tuple(key for key in self._keys if key not in self._unticked)
        return None if len(keys) == len(self._keys) else keys

    def tick(self, keys: list[str]) -> None:
        """These, and no others."""
        wanted = set(keys)
        for row, key in enumerate(self._keys):
            self._list.item(row).setCheckState(Qt.CheckState.Checked if key in wanted else Qt.CheckState.Unchecked)

    def _note(self, item: QListWidgetItem) -> None:
        if item.checkState() == Qt.CheckState.Checked:
            self._unticked.discard(item.data(_KEY))
        else:
            self._unticked.add(item.data(_KEY))
        self.edited.emit()
