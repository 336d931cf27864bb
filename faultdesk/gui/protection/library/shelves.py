"""The library's entries as a list to search: the study's copies, the user's own, and the shipped ones."""

from typing import Literal, NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from faultdesk.gui.widgets.plain import plain_tip
from faultdesk.i18n import tr
from faultdesk.model.devices.grades import with_grade
from faultdesk.model.devices.models import DeviceModel
from faultdesk.model.study import Study
from faultdesk.protection.devices import library
from faultdesk.protection.devices.library import Entry
from faultdesk.protection.devices.point_curves import entries_in

Shelf = Literal["study", "own", "shipped"]


class Shelved(NamedTuple):
    shelf: Shelf
    entry: Entry


def entry_name(entry: Entry) -> str:
    return with_grade(entry.id if isinstance(entry, DeviceModel) else tr(entry.label) or entry.id, entry.grade)


class Shelves(QTreeWidget):
    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._listed: list[Shelved] = []
        self._items: list[QTreeWidgetItem] = []
        self._filter = ""
        self.setHeaderHidden(True)
        self.setIndentation(10)
        self.setUniformRowHeights(True)
        self.setAccessibleName(tr("Device library"))
        self.currentItemChanged.connect(self.chosen)

    @property
    def current(self) -> Shelved | None:
        item = self.currentItem()
        return self._listed[self._items.index(item)] if item in self._items else None

    def fill(self, study: Study, wanted: Shelved | None) -> None:
        """Stays on `wanted`, or else on its namesake."""
        shipped = library.shipped()
        models = shipped.models.values()
        groups: list[tuple[Shelf, str, list[Entry]]] = [
            ("study", tr("In this study"), entries_in(study)),
            ("own", tr("Your library"), library.own().entries),
            ("shipped", tr("Relay models"), [model for model in models if model.kind == "relay"]),
            ("shipped", tr("Recloser controls"), [model for model in models if model.kind == "recloser"]),
            ("shipped", tr("Fuses and breakers"), list(shipped.fuse_families.values())),
            ("shipped", tr("Recloser curves"), list(shipped.curves.values())),
        ]
        listed = [Shelved(shelf, entry) for shelf, _, entries in groups for entry in entries]
        self.blockSignals(True)
        if listed != self._listed:
            self._listed, self._items = listed, []
            self.clear()
            for _, title, entries in groups:
                group = QTreeWidgetItem(self, [title])
                group.setFlags(Qt.ItemFlag.ItemIsEnabled)
                font = group.font(0)
                font.setBold(True)
                group.setFont(0, font)
                for entry in entries:
                    self._items.append(QTreeWidgetItem(group, [entry_name(entry)]))
                    self._items[-1].setToolTip(0, plain_tip(entry_name(entry)))
            self.expandAll()
            self.narrow(self._filter)
        shelf, entry = wanted or listed[0]
        best = max(listed, key=lambda item: (item.entry.id == entry.id, item.shelf == shelf, item.entry == entry))
        self.setCurrentItem(self._items[listed.index(best)])
        self.blockSignals(False)
        if best is listed[0]:
            self.scrollToTop()

    def narrow(self, text: str) -> None:
        self._filter = text
        for item, (_, entry) in zip(self._items, self._listed, strict=True):
            item.setHidden(text.casefold() not in f"{item.text(0)} {entry.id}".casefold())
