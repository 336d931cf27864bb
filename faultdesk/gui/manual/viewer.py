"""The manual's window: the contents or the search results on the left, and the page on the right."""

from html import escape

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QSplitter, QTreeWidgetItem, QWidget

from faultdesk.gui.manual.finding import find_sections
from faultdesk.gui.manual.hit_delegate import HitDelegate
from faultdesk.gui.manual.page_view import PageView
from faultdesk.gui.manual.pages import anchor_in, page_names, read_page
from faultdesk.gui.widgets.layouts import column_layout, row_layout
from faultdesk.gui.widgets.plain import plain_label, plain_list, tool_button
from faultdesk.i18n import language, tr, tr_count

_TARGET = Qt.ItemDataRole.UserRole
_FIRST_SIZE, _SIDE_PX = (1000, 660), 270
_MOST_HITS = 60


class ManualViewer(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self._pages = {name: read_page(name, language()) for name in page_names()}
        self._behind: list[tuple[str, int]] = []
        self._ahead: list[tuple[str, int]] = []
        self._entries: dict[str, QTreeWidgetItem] = {}
        self.view = PageView()
        self.query = QLineEdit(placeholderText=tr("Search the manual"), clearButtonEnabled=True)
        self.contents = plain_list(1)
        self.hits = QListWidget()
        self.count = plain_label(wrap=True, muted=True)
        self.back = tool_button("mdi6.arrow-left", tr("Go back"), lambda: self._step(self._behind, self._ahead))
        self.forward = tool_button("mdi6.arrow-right", tr("Go forward"), lambda: self._step(self._ahead, self._behind))
        self._list_contents()
        self._arrange()
        self._search()

        self.query.textChanged.connect(self._search)
        self.query.returnPressed.connect(self._open_next_hit)
        self.contents.currentItemChanged.connect(lambda entry: self.go_to(entry.data(0, _TARGET)) if entry else None)
        self.contents.itemClicked.connect(lambda entry: self.go_to(entry.data(0, _TARGET)))
        self.hits.currentItemChanged.connect(lambda hit: self.go_to(hit.data(_TARGET)) if hit else None)
        self.view.anchorClicked.connect(self._follow_link)
        keys = QKeySequence.StandardKey
        QShortcut(keys.Find, self, self._start_search)
        QShortcut(keys.Back, self, self.back.click)
        QShortcut(keys.Forward, self, self.forward.click)
        QShortcut(keys.Cancel, self, lambda: self.query.clear() if self.query.text() else self.close())

    def present(self, target: str) -> None:
        self.query.clear()
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.show()
        self.raise_()
        self.activateWindow()
        self.go_to(target)
        self.query.setFocus()

    def go_to(self, target: str) -> None:
        """`target` is a page's name, and perhaps "#" and a heading."""
        name, _, anchor = target.partition("#")
        if name not in self._pages:
            self.count.setText(tr("The manual has no page “{name}”.", name=name))
            self.count.show()
            return
        before = self._place()
        self._show(name, anchor)
        if before and before != self._place():
            self._behind.append(before)
            self._ahead.clear()
        self._enable_steps()

    def _place(self) -> tuple[str, int] | None:
        return (self.view.page.name, self.view.verticalScrollBar().value()) if self.view.page else None

    def _show(self, name: str, anchor: str = "") -> None:
        page = self._pages[name]
        anchor = anchor_in(page, anchor)
        self.view.show_page(page, anchor, self.query.text().split())
        self.setWindowTitle(f"{page.title} – {tr('FaultDesk manual')}")
        self.contents.blockSignals(True)
        entry = self._entries.get(f"{name}#{anchor}", self._entries[name])
        self.contents.setCurrentItem(entry)
        self.contents.blockSignals(False)
        for other in self._pages:
            self._entries[other].setExpanded(other == name)
        self.contents.scrollToItem(entry)

    def _step(self, source: list[tuple[str, int]], other: list[tuple[str, int]]) -> None:
        if source and (here := self._place()):
            other.append(here)
            name, scrolled = source.pop()
            self._show(name)
            self.view.verticalScrollBar().setValue(scrolled)
            self._enable_steps()

    def _enable_steps(self) -> None:
        self.back.setEnabled(bool(self._behind))
        self.forward.setEnabled(bool(self._ahead))

    def _follow_link(self, link: QUrl) -> None:
        if link.isRelative():
            self.go_to(f"{link.path()}#{link.fragment()}")
        else:
            QDesktopServices.openUrl(link)

    def _start_search(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def _search(self) -> None:
        query = self.query.text().strip()
        found = find_sections(self._pages.values(), query)
        self.hits.blockSignals(True)
        self.hits.clear()
        self.hits.blockSignals(False)
        for hit in found[:_MOST_HITS]:
            place = " › ".join(dict.fromkeys((hit.page.title, hit.section.heading)))
            row = QListWidgetItem(self.hits)
            row.setText(f"<b>{escape(place)}</b><br>{escape(hit.excerpt)}")
            row.setData(_TARGET, f"{hit.page.name}#{hit.section.anchor}")
        counted = tr_count("Found in {count} section.", "Found in {count} sections.", len(found))
        self.count.setText(counted if found else tr("No section has all of these words. Try fewer."))
        self.count.setVisible(bool(query))
        self.hits.setVisible(bool(query))
        self.contents.setVisible(not query)
        if not query:
            self.view.setExtraSelections([])

    def _open_next_hit(self) -> None:
        if self.hits.count():
            self.hits.setCurrentRow((self.hits.currentRow() + 1) % self.hits.count())

    def _list_contents(self) -> None:
        for name, page in self._pages.items():
            self._entries[name] = QTreeWidgetItem(self.contents, [page.title])
            for section in page.sections:
                if section.level == 2:
                    self._entries[f"{name}#{section.anchor}"] = QTreeWidgetItem(self._entries[name], [section.heading])
        for target, entry in self._entries.items():
            entry.setData(0, _TARGET, target)

    def _arrange(self) -> None:
        self.contents.setRootIsDecorated(True)
        self.hits.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.hits.setItemDelegate(HitDelegate(self.hits))
        self.hits.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        top = row_layout(spacing=2)
        for widget in (self.back, self.forward, self.query):
            top.addWidget(widget)
        side = QWidget()
        column = column_layout(side, 6)
        column.setContentsMargins(6, 6, 2, 6)
        column.addLayout(top)
        for part in (self.count, self.hits, self.contents):
            column.addWidget(part)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(side)
        splitter.addWidget(self.view)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([_SIDE_PX, _FIRST_SIZE[0] - _SIDE_PX])
        column_layout(self).addWidget(splitter)
        room = self.screen().availableSize()
        self.resize(min(_FIRST_SIZE[0], room.width() - 40), min(_FIRST_SIZE[1], room.height() - 60))
        self._enable_steps()
