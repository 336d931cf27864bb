"""The editable grid of one kind of element: typing into many rows at once, copy and paste."""

from PySide6.QtCore import QAbstractItemModel, QItemSelectionModel, QMimeData, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from faultdesk.files.tables.csv_writer import Value, csv_text
from faultdesk.gui.forms.element_edits import edit_elements
from faultdesk.gui.forms.element_fields import VECTOR_GROUPS, conductor_names
from faultdesk.gui.forms.field_text import field_label, names_for, read_value, some_names, value_text
from faultdesk.gui.panels.data_model import DataModel, column_heading
from faultdesk.gui.panels.data_paste import Block, first_ambiguous, pasted, place_block, split_cells
from faultdesk.gui.widgets.grid_view import GridView, Index
from faultdesk.gui.widgets.name_box import NameBox
from faultdesk.gui.widgets.number_text import number_text
from faultdesk.gui.widgets.text_field import TextField
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import decimal_sign, tr
from faultdesk.model.element import Element
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.fields import FieldSpec
from faultdesk.model.problems import StudyError

_DECIMAL_SIGN_FORMAT = "application/x-faultdesk-decimal-sign"
_LEAST_PICKER_WIDTH = 130


class _Delegate(QStyledItemDelegate):
    def __init__(self, table: "DataTable") -> None:
        super().__init__(table)
        self._table = table
        self._was_typed_in = False

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = self._editor_for(parent, index)
        self._was_typed_in = False
        editor.textEdited.connect(self._note_typing)
        if isinstance(editor, NameBox):
            editor.setMinimumWidth(_LEAST_PICKER_WIDTH)
            editor.picked.connect(self._take_pick)
        return editor

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        # Merely opening a cell must neither copy it into the other selected rows nor confirm an assumed value.
        if isinstance(editor, TextField) and (self._was_typed_in or editor.text() != index.data()):
            self._was_typed_in = False
            super().setModelData(editor, model, index)

    def _take_pick(self) -> None:
        editor, self._was_typed_in = self.sender(), True
        self.commitData.emit(editor)
        self.closeEditor.emit(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def _note_typing(self) -> None:
        self._was_typed_in = True

    def _editor_for(self, parent: QWidget, index: Index) -> TextField:
        spec, kind, document = self._table.grid.specs[index.column()], self._table.grid.kind, self._table.bench.document
        if reference := spec.about.ref:
            return NameBox(lambda: names_for(document.study, reference), parent)
        if spec.name == "vector_group":
            return NameBox(lambda: VECTOR_GROUPS[kind], parent)
        if spec.name == "conductor":
            return NameBox(conductor_names, parent)
        if spec.choices:
            return NameBox(
                lambda: [value_text(spec, choice, document.study.phase_names) for choice in spec.choices], parent
            )
        return TextField(parent=parent)


class DataTable(GridView):
    def __init__(self, bench: Workbench) -> None:
        grid = DataModel()
        super().__init__(grid)
        self.bench, self.grid = bench, grid
        self.setItemDelegate(_Delegate(self))
        triggers = QAbstractItemView.EditTrigger
        self.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed)
        grid.typed.connect(self.enter)
        self.selectionModel().selectionChanged.connect(self._announce)

    def show_kind(self, kind: type[Element], afresh: bool = False) -> None:
        self.grid.phase_names = self.bench.document.study.phase_names
        is_other = afresh or kind is not self.grid.kind or not self.grid.specs
        current, scrolled = self.currentIndex(), self.verticalScrollBar().value()
        row, column = current.row(), current.column()
        with self.following():
            if is_other:
                self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
            was_reset = self.grid.fill(kind, self.bench.document.study.of_type(kind), afresh)
            if was_reset:
                self.fit_columns(only_widen=not is_other)
            if was_reset and not is_other:
                self.verticalScrollBar().setValue(scrolled)
                self.selectionModel().setCurrentIndex(
                    self.grid.index(row, column), QItemSelectionModel.SelectionFlag.NoUpdate
                )
        self.follow_selection()
        self.viewport().update()

    def chosen_ids(self) -> list[str]:
        return [self.grid.elements[row].id for row in self.selected_rows()]

    def follow_selection(self) -> None:
        document = self.bench.document
        wanted = {name for name in document.selection if type(document.study.elements.get(name)) is self.grid.kind}
        if wanted != set(self.chosen_ids()):
            with self.following():
                self.select_rows(row for row, element in enumerate(self.grid.elements) if element.id in wanted)

    def enter(self, row: int, column: int, text: str) -> None:
        """Into that cell, and into the same column of every selected row."""
        spec, element, rows = self.grid.specs[column], self.grid.elements[row], self.selected_rows()
        rows = rows if row in rows and spec.name != "id" else [row]
        ids = [self.grid.elements[each].id for each in rows]
        for name in ids:
            self.grid.refused.pop((name, spec.name), None)
        confirms = spec.name in element.assumed or spec.name == "conductor"
        if (
            len(ids) == 1
            and text == value_text(spec, getattr(element, spec.name), self.grid.phase_names)
            and not confirms
        ):
            return
        try:
            self._set(spec, ids, read_value(spec, text))
        except ValueError as refusal:
            self.grid.refused[element.id, spec.name] = text, str(refusal)
            self.bench.show_error(str(refusal))
        else:
            self.bench.banner.dismiss("error")

    def copy(self, whole: bool = False) -> None:
        """The selected cells, or the whole table under its headings."""
        grid = self.grid
        specs = grid.specs if whole else [grid.specs[column] for column in self.selected_columns()]
        elements = grid.elements if whole else [grid.elements[row] for row in self.selected_rows()]
        rows: list[list[Value]] = [[column_heading(spec) for spec in specs]] if whole else []
        rows += [[_copied(spec, getattr(element, spec.name)) for spec in specs] for element in elements]
        data = QMimeData()
        data.setText(csv_text(rows, delimiter="\t"))
        data.setData(_DECIMAL_SIGN_FORMAT, decimal_sign().encode())
        QGuiApplication.clipboard().setMimeData(data)

    def paste(self) -> None:
        """At the selection's top left cell. With nothing selected, as new rows."""
        data = QGuiApplication.clipboard().mimeData()
        if data and (cells := split_cells(data.text())):
            own_sign = bytes(data.data(_DECIMAL_SIGN_FORMAT).data()).decode(errors="replace")
            self._paste_cells(cells, own_sign if own_sign in (".", ",") else None, tr("Paste"))

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter goes down a row, as in a spreadsheet."""
        super().closeEditor(editor, hint)
        current = self.currentIndex()
        below = current.siblingAtRow(current.row() + 1)
        is_enter = hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache
        if is_enter and below.isValid() and len(self.selected_rows()) == 1 and not self.grid.is_refused(current):
            self.setCurrentIndex(below)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = QKeySequence.StandardKey
        if event.matches(keys.Copy):
            self.copy()
        elif event.matches(keys.Paste):
            self.bench.attempt(self.paste)
        elif event.matches(keys.Delete) and self.selected_rows():
            self._paste_cells([[""]], None, tr("Clear cells"))
        elif event.key() == Qt.Key.Key_Escape:
            self.clearSelection()
            self.bench.put_down_tool()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.state() != self.State.EditingState:
            self.edit(self.currentIndex(), self.EditTrigger.EditKeyPressed, event)
        else:
            super().keyPressEvent(event)

    def _paste_cells(self, cells: list[list[str]], sign: str | None, step: str) -> None:
        grid, rows, columns = self.grid, self.selected_rows(), self.selected_columns()
        try:
            if rows and len(cells) == 1 and len(cells[0]) == 1:
                specs = [grid.specs[column] for column in columns]
                block = Block(specs, [cells[0] * len(specs)] * len(rows), [grid.elements[row].id for row in rows])
            else:
                below = grid.elements[rows[0] :] if rows else ()
                block = place_block(cells, grid.specs, columns[0] if rows else 0, below, grid.elements)
            if sign := sign or self._decimal_sign_for(block):
                before = self.bench.document.study
                after = pasted(before, grid.kind, block, sign)
                self.bench.document.apply(step, after)
                grid.refused.clear()
                self.bench.banner.dismiss("error")
                added = block.targets.count(None)
                text = tr("Rows changed: {changed}, added: {added}", changed=len(block.rows) - added, added=added)
                if grid.kind is not Bus and (buses := after.buses[len(before.buses) :]):
                    text += ". " + tr("New buses: {names}", names=some_names([bus.id for bus in buses]))
                self.bench.show_status(text)
        except StudyError as refusal:
            self.bench.show_error(tr("Nothing was changed.") + f"\n{refusal}")

    def _decimal_sign_for(self, block: Block) -> str | None:
        if (found := first_ambiguous(block)) is None:
            return decimal_sign()
        text, quantity = found
        question = tr(
            "“{text}” can be read in two ways. Which is meant? Others like it will be read the same way.", text=text
        )
        readings = {
            ".": tr("{value} (decimal point)", value=number_text(quantity.readings["."])),
            ",": tr("{value} (decimal comma)", value=number_text(quantity.readings[","])),
        }
        return self.bench.dialogs.ask(question, readings)

    def _set(self, spec: FieldSpec, ids: list[str], value: object) -> None:
        document = self.bench.document
        study = edit_elements(document.study, {name: {spec.name: value} for name in ids})
        document.apply(tr("Change {field}", field=field_label(spec)), study)
        if spec.name == "id":
            document.select([str(value)])
        # Now and not at the next refresh: Tab may already be opening the next cell of a renamed row.
        self.grid.fill(self.grid.kind, study.of_type(self.grid.kind))

    def _announce(self) -> None:
        if not self.is_following:
            document = self.bench.document
            document.select(name for name in self.chosen_ids() if name in document.study.elements)


def _copied(spec: FieldSpec, value: object) -> Value:
    if spec.kind != "choice" and (value is None or isinstance(value, int | float)):
        return value
    return value_text(spec, value)
