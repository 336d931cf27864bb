"""An editable table for each kind of element."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu, QWidget

from faultdesk.gui.panels.data_table import DataTable
from faultdesk.gui.theme import icon
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.elided_label import ElidedLabel
from faultdesk.gui.widgets.layouts import column_layout, row_layout
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.change import Change
from faultdesk.model.devices.kinds import Overcurrent
from faultdesk.model.editing.edits import put, remove
from faultdesk.model.editing.new_equipment import new_element, next_name
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import ELEMENT_TYPES, Study


def _new_row(study: Study, kind: type[Element]) -> Element:
    if issubclass(kind, Device):
        from faultdesk.protection.devices.new_devices import new_device

        return new_device(study, kind, next_name(study, kind), "", "")
    return new_element(study, kind)


class DataTablesPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self._kind: type[Element] = Bus
        self._is_other_study = True
        self.table = table = DataTable(bench)
        table.message = tr("None yet. Add a row, or paste rows from a spreadsheet.")
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        table.customContextMenuRequested.connect(self._show_menu)
        self.kinds = ChoiceBox()
        self.kinds.setMinimumWidth(200)
        self.kinds.edited.connect(self.show_kind)
        self._help = ElidedLabel()
        table.selectionModel().currentColumnChanged.connect(self._show_help)
        self._commands: list[tuple[str, str, Callable[[], object]]] = [
            ("mdi6.table-row-plus-after", tr("Add a row"), self.add_row),
            ("mdi6.table-row-remove", tr("Delete rows"), self.delete_rows),
            ("mdi6.content-paste", tr("Paste as new rows"), self.paste_rows),
            ("mdi6.content-copy", tr("Copy the whole table"), partial(table.copy, whole=True)),
        ]
        top = row_layout(spacing=2)
        top.setContentsMargins(2, 2, 2, 2)
        top.addWidget(self.kinds)
        for position, (icon_name, text, handler) in enumerate(self._commands):
            top.addWidget(tool_button(icon_name, text, partial(bench.attempt, handler), beside=not position))
        self._to_stages = tool_button(
            "mdi6.chart-bell-curve-cumulative",
            tr("Pickups and curves"),
            partial(bench.show_dock, "curves"),
            beside=True,
        )
        top.addWidget(self._to_stages)
        top.addWidget(self._help, 1)
        column = column_layout(self)
        column.addLayout(top)
        column.addWidget(table)
        self._refresher = Refresher(self, self._refresh, self._document.replaced)
        Refresher(self, self._follow_selection, self._document.selection_changed)
        Refresher(self, self._mark_problems, bench.problems.changed)
        self._document.changed.connect(self._follow)
        self._document.replaced.connect(self._start_afresh)

    def show_kind(self, kind: type[Element]) -> None:
        self._kind = kind
        self._refresh()

    def add_row(self) -> None:
        element = _new_row(self._document.study, self._kind)
        self._document.apply(tr("Add a row"), put(self._document.study, element))
        self._document.select([element.id])
        self._refresher.flush()
        self.table.setCurrentIndex(self.table.grid.index(self.table.selected_rows()[0], 0))
        self.table.setFocus()

    def delete_rows(self) -> None:
        before = self._document.study
        if ids := self.table.chosen_ids():
            self._document.apply(tr("Delete rows"), remove(before, ids))
            self._bench.canvas.editor.deleted.emit(before, ids)

    def paste_rows(self) -> None:
        self.table.clearSelection()
        self.table.paste()

    def _follow(self, change: Change) -> None:
        if change.added or change.removed or change.modified or "phase_names" in change.sections:
            refused = self.table.grid.refused
            for cell in [cell for cell in refused if cell[0] in change.removed]:
                del refused[cell]
            self._refresher.request()

    def _start_afresh(self) -> None:
        self._is_other_study = True

    def _refresh(self) -> None:
        study = self._document.study
        self.kinds.set_choices(
            {kind: f"{tr(kind.plural)} ({len(study.of_type(kind))})" for kind in ELEMENT_TYPES}, self._kind
        )
        self.table.show_kind(self._kind, self._is_other_study)
        self._is_other_study = False
        self._to_stages.setVisible(issubclass(self._kind, Overcurrent))
        self._show_help()

    def _follow_selection(self) -> None:
        self._refresher.flush()
        kinds = {
            type(element) for element in map(self._document.study.elements.get, self._document.selection) if element
        }
        if len(kinds) == 1 and self._kind not in kinds:
            self.show_kind(kinds.pop())
        else:
            self.table.follow_selection()

    def _mark_problems(self) -> None:
        self.table.grid.problems = {
            (found.element, found.field): found for found in self._bench.problems.problems[::-1]
        }
        self.table.viewport().update()

    def _show_help(self) -> None:
        column = self.table.currentIndex().column()
        self._help.show_text(tr(self.table.grid.specs[column].about.help) if column >= 0 else "")

    def _show_menu(self, point: QPoint) -> None:
        menu = QMenu(self)
        menu.addAction(tr("Copy"), lambda: self.table.copy())
        menu.addAction(tr("Paste"), partial(self._bench.attempt, self.table.paste))
        menu.addAction(tr("Show on the drawing"), lambda: self._bench.canvas.reveal(self.table.chosen_ids()))
        menu.addSeparator()
        for icon_name, text, handler in self._commands:
            menu.addAction(icon(icon_name), text, partial(self._bench.attempt, handler))
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.table.viewport().mapToGlobal(point))
