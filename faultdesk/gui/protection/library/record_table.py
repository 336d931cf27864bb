"""An editable table of the records within a library entry: a model's stages and dials, or a family's sizes."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtWidgets import QWidget

from faultdesk.gui.forms.field_text import read_value, value_text
from faultdesk.gui.panels.data_model import column_heading
from faultdesk.gui.protection.rows import row_of, stack_in
from faultdesk.gui.protection.settings_table.table import PickingDelegate
from faultdesk.gui.widgets import grid_view as grid
from faultdesk.gui.widgets.number_text import number_text, read_number
from faultdesk.gui.widgets.plain import plain_tip, tool_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.fields import FieldSpec, Record, field_specs
from faultdesk.model.problems import Problem, StudyError

_NAME_LISTS = ("curves", "codes")
_WIDEST_COLUMN = 170


def _text(spec: FieldSpec, value: Any) -> str:
    if spec.name in _NAME_LISTS:
        return "; ".join(value)
    if spec.name.endswith("points"):
        return "; ".join(" ".join(map(number_text, point)) for point in value)
    return value_text(spec, value)


def _value(spec: FieldSpec, text: str) -> Any:
    parts = [part.strip() for part in text.split(";") if part.strip()]
    if spec.name in _NAME_LISTS:
        return tuple(parts)
    if spec.name.endswith("points"):
        return tuple(tuple(map(read_number, part.split())) for part in parts)
    if spec.kind == "other":
        return tuple(map(read_number, re.findall(r"[^;\s]+", text))) or None
    return read_value(spec, text)


class _RecordGrid(QAbstractTableModel):
    def __init__(self, record_type: type[Record], enter: Callable[[int, FieldSpec, str], object]) -> None:
        super().__init__()
        first, *rest = field_specs(record_type).values()
        self.specs, self._enter = [first, *sorted(rest, key=lambda spec: spec.name != "grade")], enter
        self.records: Sequence[Record] = ()

    def rowCount(self, parent: grid.Index = grid.ROOT) -> int:
        return 0 if parent.isValid() else len(self.records)

    def columnCount(self, parent: grid.Index = grid.ROOT) -> int:
        return 0 if parent.isValid() else len(self.specs)

    def flags(self, index: grid.Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = grid.DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or role not in (grid.DISPLAY, grid.TOOLTIP):
            return None
        spec = self.specs[section]
        return column_heading(spec).replace(" ", "\n", 1) if role == grid.DISPLAY else plain_tip(tr(spec.about.help))

    def data(self, index: grid.Index, role: int = grid.DISPLAY) -> Any:
        if role not in (grid.DISPLAY, grid.EDIT, grid.TOOLTIP):
            return None
        spec = self.specs[index.column()]
        text = _text(spec, getattr(self.records[index.row()], spec.name))
        return plain_tip(text) if role == grid.TOOLTIP else text

    def setData(self, index: grid.Index, value: Any, role: int = grid.EDIT) -> bool:
        self._enter(index.row(), self.specs[index.column()], str(value))
        return True


class RecordTable(QWidget):
    def __init__(
        self,
        bench: Workbench,
        record_type: type[Record],
        commit: Callable[[tuple[Record, ...]], object],
        new_record: Callable[[], Record | None],
    ) -> None:
        super().__init__()
        self._commit, self._new_record = commit, new_record
        self.grid = _RecordGrid(record_type, lambda *entry: bench.attempt(partial(self._enter, *entry)))
        self.view = grid.GridView(self.grid)
        self.view.setSortingEnabled(False)
        self.view.setItemDelegate(PickingDelegate(self.view, self._choices))
        self.add_button = tool_button("mdi6.plus", tr("Add a row"), partial(bench.attempt, self._add), beside=True)
        self.remove_button = tool_button("mdi6.minus", tr("Delete rows"), partial(bench.attempt, self._remove), True)
        stack_in(self, self.view, row_of(self.add_button, self.remove_button, None), grows=self.view, margin=0)

    def show_records(self, records: Sequence[Record]) -> None:
        if is_other := len(records) != len(self.grid.records):
            self.grid.beginResetModel()
        self.grid.records = records
        if is_other:
            self.grid.endResetModel()
        self.view.fit_columns()
        for column in range(len(self.grid.specs)):
            self.view.setColumnWidth(column, min(self.view.columnWidth(column), _WIDEST_COLUMN))
        self.view.viewport().update()

    def _choices(self, row: int, column: int) -> list[str]:
        return [value_text(self.grid.specs[column], choice) for choice in self.grid.specs[column].choices]

    def _enter(self, row: int, spec: FieldSpec, text: str) -> None:
        records = list(self.grid.records)
        try:
            value = _value(spec, text)
        except ValueError as unreadable:
            raise StudyError(Problem("bad-field", str(unreadable))) from None
        # A changed value is no longer the one that the sources gave.
        own = {"grade": "own"} if getattr(records[row], "grade", "") in ("confirmed", "single") else {}
        records[row] = records[row].changed(**own | {spec.name: value})
        self._commit(tuple(records))

    def _add(self) -> None:
        if record := self._new_record():
            self._commit((*self.grid.records, record))

    def _remove(self) -> None:
        chosen = self.view.selected_rows()
        self._commit(tuple(record for row, record in enumerate(self.grid.records) if row not in chosen))
