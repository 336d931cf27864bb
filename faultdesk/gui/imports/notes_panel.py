"""The list of what the last import or export guessed, assumed and left out."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QHBoxLayout, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from faultdesk.files.notes import NOTE_HEADINGS, ImportNote, notes_text
from faultdesk.gui.widgets.elided_label import ElidedLabel
from faultdesk.gui.widgets.plain import plain_tip, tool_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr

_NOTE = Qt.ItemDataRole.UserRole
_MOST_REVEALED = 500


def show_notes(bench: Workbench, heading: str, notes: Sequence[ImportNote]) -> None:
    panel = bench.show_dock("import-notes")
    assert isinstance(panel, NotesPanel)
    panel.show_notes(heading, notes)


class NotesPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.notes: Sequence[ImportNote] = ()
        self.heading = ElidedLabel()
        self.tree = QTreeWidget()
        self.tree.setHeaderHidden(True)
        # A long note scrolls into view, where it would be cut short.
        self.tree.header().setStretchLastSection(False)
        self.tree.itemClicked.connect(self._select_elements)
        self.tree.itemActivated.connect(self._select_elements)
        top = QHBoxLayout()
        top.addWidget(self.heading, 1)
        top.addWidget(tool_button("mdi6.content-copy", tr("Copy"), self.copy, beside=True))
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 2, 6, 4)
        column.setSpacing(2)
        column.addLayout(top)
        column.addWidget(self.tree)
        self._clear()
        bench.document.replaced.connect(self._clear)

    def show_notes(self, heading: str, notes: Sequence[ImportNote]) -> None:
        self.notes, self._title = notes, heading
        self.heading.show_text(heading, "ink")
        self.tree.clear()
        # What needs action comes first, since the panel shows few rows.
        for kind in ("to-mend", "assumed", "left-out", "guessed"):
            chosen = [(number, note) for number, note in enumerate(notes) if note.kind == kind]
            if chosen or kind in ("assumed", "left-out"):
                group = QTreeWidgetItem(self.tree, [f"{tr(NOTE_HEADINGS[kind])} ({len(chosen)})"])
                font = group.font(0)
                font.setBold(True)
                group.setFont(0, font)
                for number, note in chosen:
                    item = QTreeWidgetItem(group, [str(note)])
                    item.setToolTip(0, plain_tip(str(note)))
                    item.setData(0, _NOTE, number)
        self.tree.expandAll()
        self.tree.resizeColumnToContents(0)

    def copy(self) -> None:
        QApplication.clipboard().setText(f"{self._title}\n{notes_text(self.notes)}")

    def _clear(self) -> None:
        self.show_notes(tr("After an import, this lists what was assumed and what was left out."), ())
        self.tree.clear()

    def _select_elements(self, item: QTreeWidgetItem) -> None:
        if (number := item.data(0, _NOTE)) is not None:
            known = self._bench.document.study.elements
            if names := [name for name in self.notes[number].elements if name in known]:
                self._bench.document.select(names)
                self._bench.canvas.reveal(names[:_MOST_REVEALED])
