"""A table as it was read, with each guess in a box where the user can correct it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPalette
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QPlainTextEdit,
    QSpinBox,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from faultdesk.files.tables.decoding import CODE_PAGES
from faultdesk.files.tables.quantities import match_unit
from faultdesk.files.tables.sheets import CellGrid, cell_text, column_letters, read_sheets
from faultdesk.files.tables.table import Choices, ParsedTable
from faultdesk.gui.theme import colour
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.i18n import number, tr
from faultdesk.model.problems import StudyError

_ROWS_SHOWN = 300
_COLUMNS_SHOWN = 60
_CHOICE_ROWS = 2


class TableDialog(QDialog):
    """A subclass finds the table, tries to read it, and may add its own fields to `extras`."""

    grid_width = 840

    def __init__(self, parent: QWidget | None, title: str, sheets: Sequence[CellGrid], path: Path | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.sheets, self._path, self.choices = list(sheets), path, Choices()
        self.table = self.find_table()
        self.sheet_box = ChoiceBox({sheet.name: sheet.name for sheet in sheets})
        self.header_box = QSpinBox(minimum=0, maximum=9999)
        self.header_box.setSpecialValueText(tr("None"))
        self.header_box.setKeyboardTracking(False)
        self.decimal_box = ChoiceBox(
            {None: tr("Automatic"), ".": tr("Point: 1.250 is 1.25"), ",": tr("Comma: 1.250 is 1250")}
        )
        self.encoding_box = ChoiceBox({None: tr("Automatic")} | {page: page for page in CODE_PAGES})
        self.grid = QTableWidget()
        self.grid.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.grid.setWordWrap(False)
        self.grid.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.extras = QVBoxLayout()
        self.outcome = QPlainTextEdit(readOnly=True)
        self.outcome.setFixedHeight(7 * self.fontMetrics().lineSpacing() + 10)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton(tr("Import"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        top = [(tr("Sheet"), self.sheet_box)] * (len(sheets) > 1)
        shown: list[tuple[str, QWidget]] = [*top, (tr("Heading row"), self.header_box)]
        shown.append((tr("Decimal sign"), self.decimal_box))
        if path and self.table.sheet.note:
            shown.append((tr("Encoding"), self.encoding_box))
        column = QVBoxLayout(self)
        self.reading_row, self.views = QWidget(), QSplitter(childrenCollapsible=False)
        self.reading_row.setLayout(labelled_row(shown))
        self.views.addWidget(self.grid)
        column.addWidget(self.reading_row)
        column.addWidget(self.views, 1)
        column.addLayout(self.extras)
        column.addWidget(self.outcome)
        column.addWidget(buttons)
        self.resize(940, 620)

        self.sheet_box.edited.connect(
            lambda name: self._choose(sheet=name, header_row=None, positions={}, units={}, ignored=())
        )
        self.header_box.valueChanged.connect(lambda row: self._choose(header_row=row - 1, positions={}))
        self.decimal_box.edited.connect(lambda sign: self._choose(decimal=sign))
        self.encoding_box.edited.connect(self._decode_again)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter in a field takes in its value. It must not also end the dialog.
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def find_table(self) -> ParsedTable:
        raise NotImplementedError

    def try_reading(self) -> list[str]:
        """What the import would give, or a `StudyError`."""
        raise NotImplementedError

    def guessed_unit(self, key: str) -> str | None:
        return next(iter(self.table.columns[key].units or ()), None)

    def read_again(self) -> None:
        """For a subclass whose own fields change the cells themselves."""

    def refresh(self) -> None:
        try:
            self.read_again()
            self.table = self.find_table()
            self._show_table()
            text, is_sound = "\n".join(self.try_reading()), True
        except StudyError as refusal:
            text, is_sound = str(refusal), False
        self._say(text, is_sound)

    def _say(self, text: str, is_sound: bool) -> None:
        palette = self.palette()
        if not is_sound:
            palette.setColor(QPalette.ColorRole.Text, colour("fault"))
        self.outcome.setPalette(palette)
        self.outcome.setPlainText(text)
        self.import_button.setEnabled(is_sound)

    def _choose(self, **changes: Any) -> None:
        self.choices = replace(self.choices, **changes)
        self.refresh()

    def _decode_again(self, encoding: str | None) -> None:
        try:
            self.sheets = read_sheets(self._path, encoding) if self._path else self.sheets
        except StudyError as refusal:
            self._say(str(refusal), False)
        else:
            self.refresh()

    def _assign(self, position: int, key: str | None) -> None:
        # Every column is pinned, so that correcting one guess does not shift the others.
        pinned = {**self.choices.positions, **self.table.positions}
        positions = {name: None if held == position else held for name, held in pinned.items()}
        self._choose(
            sheet=self.table.sheet.name,
            header_row=self.table.header_row,
            positions=positions | ({key: position} if key else {}),
            ignored={*self.choices.ignored} - {position} if key else {*self.choices.ignored, position},
        )

    def _set_unit(self, key: str, unit: str) -> None:
        self._choose(units={**self.choices.units, key: unit})

    def _show_table(self) -> None:
        table, grid = self.table, self.grid
        self.sheet_box.set_value(table.sheet.name)
        self.header_box.blockSignals(True)
        self.header_box.setValue(table.header_row + 1)
        self.header_box.blockSignals(False)
        rows, data_rows = table.sheet.rows[:_ROWS_SHOWN], set(table.rows[:_ROWS_SHOWN])
        width = min(max(map(len, rows)), _COLUMNS_SHOWN)
        grid.clearContents()
        grid.setRowCount(len(rows) + _CHOICE_ROWS)
        grid.setColumnCount(width)
        grid.setHorizontalHeaderLabels([column_letters(k) for k in range(width)])
        grid.setVerticalHeaderLabels([tr("Read as"), tr("Unit"), *(str(k + 1) for k in range(len(rows)))])
        keys = {position: key for key, position in table.positions.items()}
        bold = grid.font()
        bold.setBold(True)
        for position in range(width):
            self._add_boxes(position, keys.get(position))
            for row in range(len(rows)):
                cell = table.sheet.cell(row, position)
                item = QTableWidgetItem(number(cell) if isinstance(cell, float) else cell_text(cell)[:200])
                if row == table.header_row:
                    item.setFont(bold)
                elif row not in data_rows or position not in keys:
                    item.setForeground(colour("muted"))
                grid.setItem(row + _CHOICE_ROWS, position, item)
            grid.setColumnWidth(position, max(110, min(self.grid_width // width, 200)))
        for row in range(_CHOICE_ROWS):
            grid.setRowHeight(row, self.decimal_box.sizeHint().height() + 2)

    def _add_boxes(self, position: int, key: str | None) -> None:
        columns = self.table.columns
        role = ChoiceBox({None: tr("Not used")} | {name: tr(column.label) for name, column in columns.items()})
        role.set_value(key)
        role.edited.connect(partial(self._assign, position))
        self.grid.setCellWidget(0, position, role)
        if key and (units := columns[key].units):
            box = ChoiceBox({unit: unit for unit in units})
            typed = self.table.units.get(key)
            box.setPlaceholderText(tr("By row") if f"{key}_unit" in self.table.positions else tr("Choose…"))
            box.set_value(match_unit(typed, units) if typed else self.guessed_unit(key))
            box.edited.connect(partial(self._set_unit, key))
            self.grid.setCellWidget(1, position, box)


def labelled_row(fields: Sequence[tuple[str, QWidget]]) -> QHBoxLayout:
    row = QHBoxLayout()
    row.setContentsMargins(0, 0, 0, 0)
    for label, widget in fields:
        if isinstance(widget, ChoiceBox):
            widget.setMinimumContentsLength(17)
        widget.setAccessibleName(label)
        row.addWidget(plain_label(label))
        row.addWidget(widget)
        row.addSpacing(12)
    row.addStretch(1)
    return row
