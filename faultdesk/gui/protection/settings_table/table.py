"""The editable grid of stages and fuses."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QAbstractTableModel, QItemSelectionModel, QMimeData, Qt, Signal
from PySide6.QtGui import QFont, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from faultdesk.files.tables.csv_writer import csv_text
from faultdesk.gui.panels.data_paste import split_cells
from faultdesk.gui.protection.settings_table import cells
from faultdesk.gui.protection.settings_table.cells import COLUMNS, RARE_COLUMNS, Row
from faultdesk.gui.protection.settings_table.pasting import paste_sheet
from faultdesk.gui.protection.settings_table.reading import Declined, SettingReader
from faultdesk.gui.theme import colour
from faultdesk.gui.widgets import grid_view as grid
from faultdesk.gui.widgets.name_box import NameBox
from faultdesk.gui.widgets.plain import plain_tip
from faultdesk.gui.widgets.text_field import TextField
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import decimal_sign, tr
from faultdesk.model.devices.kinds import Fuse, Overcurrent
from faultdesk.model.editing.edits import put
from faultdesk.model.element import Device
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.checks import fuse_problems, stage_problems

_OWN_COPY = "application/x-faultdesk-decimal-sign"
_COLUMN_OF_FIELD = {"pickup_a": "pickup", "rating_a": "pickup", "tms": "time", "delay_s": "time"}
_ONCE_FOR_A_DEVICE = ("device", "ct", "model")
_LEAST_PICKER_WIDTH = 130
_WIDEST_NAME = 110
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_USABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


class StageGrid(QAbstractTableModel):
    typed = Signal(int, int, str)

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self.rows: list[Row] = []
        self.colours: Mapping[str, str] = {}
        self._problems: dict[int, list[Problem]] = {}

    def fill(self, study: Study, devices: Sequence[Device], colours: Mapping[str, str]) -> bool:
        """True if the rows are others than before."""
        rows = cells.rows_of(devices)
        if is_other := rows != self.rows:
            self.beginResetModel()
        self.study, self.rows, self.colours, self._problems = study, rows, colours, {}
        if is_other:
            self.endResetModel()
        return is_other

    def device(self, row: int) -> Device:
        return self.study.get(Device, self.rows[row].device)

    def text(self, row: int, column: int) -> str:
        return cells.cell_text(self.study, self.device(row), self.rows[row], COLUMNS[column])

    def problems(self, row: int) -> list[Problem]:
        if row not in self._problems:
            device, stage = self.device(row), cells.stage_at(self.device(row), self.rows[row])
            found = fuse_problems(self.study, device) if isinstance(device, Fuse) else []
            if stage and isinstance(device, Overcurrent):
                found = stage_problems(self.study, device, self.rows[row].field, stage)
            self._problems[row] = found
        return self._problems[row]

    def rowCount(self, parent: grid.Index = grid.ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: grid.Index = grid.ROOT) -> int:
        return 0 if parent.isValid() else len(COLUMNS)

    def flags(self, index: grid.Index) -> Qt.ItemFlag:
        row = index.row()
        is_editable = index.isValid() and cells.is_editable(self.device(row), self.rows[row], COLUMNS[index.column()])
        return _USABLE | Qt.ItemFlag.ItemIsEditable if is_editable else _USABLE

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = grid.DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return self._device_heading(section, role) if section < len(self.rows) else None
        if role not in (grid.DISPLAY, grid.TOOLTIP):
            return None
        return (
            cells.heading_of(COLUMNS[section]) if role == grid.DISPLAY else plain_tip(cells.help_of(COLUMNS[section]))
        )

    def _device_heading(self, row: int, role: int) -> Any:
        """The names stand at the side, where they stay in view as the columns scroll."""
        name = self.rows[row].device
        if role == grid.DISPLAY:
            return "" if row and self.rows[row - 1].device == name else name
        if role == grid.FONT:
            font = QFont()
            font.setBold(True)
            return font
        if role == grid.FOREGROUND:
            return colour(self.colours.get(name, "ink"))
        return plain_tip(name) if role == grid.TOOLTIP else None

    def data(self, index: grid.Index, role: int = grid.DISPLAY) -> Any:
        row, column = index.row(), COLUMNS[index.column()]
        if role in (grid.DISPLAY, grid.EDIT):
            is_repeat = column in _ONCE_FOR_A_DEVICE and row and self.rows[row - 1].device == self.rows[row].device
            return "" if is_repeat and role == grid.DISPLAY else self.text(row, index.column())
        if role == grid.ALIGNMENT:
            return grid.RIGHT if column in ("pickup", "primary", "time") else grid.LEFT
        if role not in (grid.FOREGROUND, grid.TOOLTIP):
            return None
        for problem in self.problems(row):
            if _COLUMN_OF_FIELD.get(problem.field, problem.field if problem.field in COLUMNS else "curve") == column:
                shade = "fault" if problem.severity == "error" else "warning"
                return colour(shade) if role == grid.FOREGROUND else plain_tip(problem.message)
        return None

    def setData(self, index: grid.Index, value: Any, role: int = grid.EDIT) -> bool:
        self.typed.emit(index.row(), index.column(), str(value))
        return True


class _CellPicker(NameBox):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        # While the list is down, Enter comes here without passing the delegate, and would need pressing twice.
        was_listing = QApplication.activePopupWidget() is not None
        super().keyPressEvent(event)
        if was_listing and event.key() in _ENTER and QApplication.activePopupWidget() is None:
            self.picked.emit()


class PickingDelegate(QStyledItemDelegate):
    """Edits a cell as text, with a list where it has suggestions."""

    def __init__(self, table: QWidget, suggestions: Callable[[int, int], list[str]]) -> None:
        super().__init__(table)
        self._suggestions = suggestions

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: grid.Index) -> QWidget:
        if not (names := self._suggestions(index.row(), index.column())):
            return TextField(parent=parent)
        editor = _CellPicker(lambda: names, parent)
        editor.setMinimumWidth(_LEAST_PICKER_WIDTH)
        editor.picked.connect(self._take_pick)
        return editor

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: grid.Index) -> None:
        if isinstance(editor, TextField) and editor.text() != index.data(grid.EDIT):
            model.setData(index, editor.text())

    def _take_pick(self) -> None:
        editor = self.sender()
        self.commitData.emit(editor)
        self.closeEditor.emit(editor, QAbstractItemDelegate.EndEditHint.NoHint)


class SettingsTable(grid.GridView):
    noted = Signal(str, str)
    """What became of an entry, and its colour role."""

    def __init__(self, bench: Workbench) -> None:
        stages = StageGrid(bench.document.study)
        super().__init__(stages)
        self._bench, self.stages = bench, stages
        self.shows_all_columns = False
        self.setSortingEnabled(False)
        self.hideColumn(COLUMNS.index("device"))
        self.verticalHeader().show()
        self.verticalHeader().setMaximumWidth(_WIDEST_NAME)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setAccessibleName(tr("Settings of each stage"))
        self.setItemDelegate(PickingDelegate(self, self._suggestions))
        triggers = self.EditTrigger
        self.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed)
        stages.typed.connect(self.enter)

    @property
    def current_row(self) -> Row | None:
        return self.stages.rows[self.currentIndex().row()] if self.currentIndex().isValid() else None

    def show_devices(self, devices: Sequence[Device], colours: Mapping[str, str]) -> None:
        row, column, stages = self.current_row, self.currentIndex().column(), self.stages
        with self.following():
            is_other = stages.fill(self._bench.document.study, devices, colours)
            if is_other and row in stages.rows:
                self.go_to(row, COLUMNS[column])
        if not self._bench.document.is_previewing:
            self._show_columns(is_other)
        self.viewport().update()
        self.verticalHeader().viewport().update()

    def go_to(self, row: Row, column: str = "pickup") -> None:
        if row in self.stages.rows:
            index = self.stages.index(self.stages.rows.index(row), COLUMNS.index(column))
            self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def enter(self, row: int, column: int, text: str) -> None:
        """Into that cell, and into the same column of every selected row."""
        rows = self.selected_rows() if row in self.selected_rows() else [row]
        self._put(((each, column, text) for each in rows), SettingReader(), snap=True)

    def copy(self, whole: bool = False) -> None:
        """The selected cells, or the whole table under its headings."""
        rows = range(len(self.stages.rows)) if whole else self.selected_rows()
        columns = [k for k in (range(len(COLUMNS)) if whole else self.selected_columns()) if not self.isColumnHidden(k)]
        columns = [COLUMNS.index("device"), *columns] if whole else columns
        lines = [[cells.heading_of(COLUMNS[k]) for k in columns]] * whole
        lines += [[self.stages.text(row, k) for k in columns] for row in rows]
        data = QMimeData()
        data.setText(csv_text(lines, delimiter="\t"))
        data.setData(_OWN_COPY, decimal_sign().encode())
        QGuiApplication.clipboard().setMimeData(data)

    def paste(self) -> None:
        """A sheet with headings finds its own devices. Other cells go in from the selection's top left."""
        data = QGuiApplication.clipboard().mimeData()
        if not (data and (block := split_cells(data.text()))):
            return
        sign = bytes(data.data(_OWN_COPY).data()).decode(errors="replace")
        reader, document = SettingReader(self._bench.dialogs.ask, sign * (sign in (".", ","))), self._bench.document
        try:
            if pasted := paste_sheet(document.study, block, reader):
                document.apply(tr("Paste"), pasted.study)
                self._bench.banner.dismiss("error")
                text = tr("Devices set from the sheet: {count}.", count=len(pasted.devices))
                self.noted.emit(" ".join((text, *pasted.notes)), "warning" if pasted.notes else "ok")
            else:
                self._put(self._placed(block), reader, snap=False)
        except Declined:
            return
        except StudyError as refusal:
            self._bench.show_error(tr("Nothing was changed.") + f"\n{refusal}")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = QKeySequence.StandardKey
        if event.matches(keys.Copy):
            self.copy()
        elif event.matches(keys.Paste):
            self.paste()
        elif event.matches(keys.Delete):
            columns = [k for k in self.selected_columns() if COLUMNS[k] in ("model", *RARE_COLUMNS)]
            self._put(((row, k, "") for row in self.selected_rows() for k in columns), SettingReader(), snap=True)
        elif event.key() in _ENTER and self.state() != self.State.EditingState:
            self.edit(self.currentIndex(), self.EditTrigger.EditKeyPressed, event)
        else:
            super().keyPressEvent(event)

    def _placed(self, block: list[list[str]]) -> list[tuple[int, int, str]]:
        rows, columns = self.selected_rows(), self.selected_columns()
        if rows and len(block) == len(block[0]) == 1:
            return [(row, column, block[0][0]) for row in rows for column in columns]
        shown = [k for k in range(columns[0], len(COLUMNS)) if not self.isColumnHidden(k)] if columns else []
        if not rows or rows[0] + len(block) > len(self.stages.rows) or max(map(len, block)) > len(shown):
            text = tr("Copy the sheet with its headings and device names, or choose a cell from which these cells fit.")
            raise StudyError(Problem("paste", text))
        lines = enumerate(block, rows[0])
        return [(row, k, text) for row, line in lines for k, text in zip(shown, line, strict=False) if text]

    def _put(self, entries: Iterable[tuple[int, int, str]], reader: SettingReader, snap: bool) -> None:
        document, notes = self._bench.document, []
        changed: dict[str, Device] = {}
        # A pickup in the menu's units depends on the CT and the model.
        for position, k, text in sorted(entries, key=lambda entry: COLUMNS[entry[1]] not in _ONCE_FOR_A_DEVICE):
            row = self.stages.rows[position]
            device = changed.get(row.device) or document.study.get(Device, row.device)
            try:
                if cells.is_editable(device, row, COLUMNS[k]):
                    changed[device.id], note = cells.with_text(
                        document.study, device, row, COLUMNS[k], text, reader, snap
                    )
                    notes.append(note)
            except ValueError as refusal:
                reason = refusal.problems[0].message if isinstance(refusal, StudyError) else str(refusal)
                self.noted.emit(
                    f"{tr('Nothing was changed.')} {device.id}, {cells.heading_of(COLUMNS[k])}: {reason}", "fault"
                )
                return
        if changed:
            document.apply(
                tr("Change a setting of {name}", name=next(iter(changed))), put(document.study, *changed.values())
            )
            self.stages.fill(
                document.study,
                list(map(self._device, dict.fromkeys(r.device for r in self.stages.rows))),
                self.stages.colours,
            )
            self.noted.emit(" ".join(filter(None, notes)), "warning")

    def _device(self, name: str) -> Device:
        return self._bench.document.study.get(Device, name)

    def _suggestions(self, row: int, column: int) -> list[str]:
        return cells.suggestions(self.stages.study, self.stages.device(row), COLUMNS[column])

    def _show_columns(self, afresh: bool) -> None:
        """A rare column shows once some stage uses it."""
        stages = [cells.stage_at(self.stages.device(k), row) for k, row in enumerate(self.stages.rows)]
        for column in RARE_COLUMNS:
            is_used = self.shows_all_columns or any(cells.is_set(stage, column) for stage in stages)
            self.setColumnHidden(COLUMNS.index(column), not is_used)
        self.fit_columns(only_widen=not afresh)
