"""A construction's three matrices side by side: shown for a pole, and typed or pasted for a matrix."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QGridLayout, QWidget

from faultdesk.gui.widgets.number_text import number_text, read_number
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.widgets.text_field import TextField
from faultdesk.i18n import tr
from faultdesk.model.equipment.constructions import Matrix
from faultdesk.model.problems import Problem, StudyError

MATRIX_HEADINGS = {"r_ohm_km": "R (Ω/km)", "x_ohm_km": "X (Ω/km)", "c_nf_km": "C (nF/km)"}


class MatrixGrid(QWidget):
    def __init__(self, commit: Callable[[Callable[[], dict[str, Matrix]]], object]) -> None:
        """`commit` gets a function that gives the new matrices, or raises `StudyError`."""
        super().__init__()
        self._commit = commit
        self._matrices: dict[str, Matrix] = {}
        self.cells: dict[tuple[str, int, int], TextField] = {}
        self._names = [plain_label(bold=True) for _ in range(3)]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        for row, name in enumerate(self._names):
            grid.addWidget(name, row + 1, 0)
        for count, (field, heading) in enumerate(MATRIX_HEADINGS.items()):
            left = 2 + 4 * count
            grid.setColumnMinimumWidth(left - 1, 10)
            grid.addWidget(plain_label(heading, bold=True), 0, left, 1, 3)
            for row, column in ((row, column) for row in range(3) for column in range(3)):
                cell = self.cells[field, row, column] = TextField("")
                cell.setAccessibleName(f"{heading} {row + 1}, {column + 1}")
                cell.entered.connect(self._take_in)
                grid.addWidget(cell, row + 1, left + column)
                grid.setColumnStretch(left + column, 1)

    def show_matrices(self, matrices: dict[str, Matrix], names: Sequence[str], is_typed: bool) -> None:
        self._matrices = matrices
        for row, label in enumerate(self._names):
            label.setText(names[row] if row < len(names) else "")
        for (field, row, column), cell in self.cells.items():
            cell.setVisible(is_there := max(row, column) < len(names))
            cell.setReadOnly(not is_typed)
            cell.show_text(number_text(matrices[field][row][column]) if is_there else "", True)

    def _take_in(self) -> None:
        (field, row, column), cell = next(item for item in self.cells.items() if item[1] is self.sender())
        if not cell.isReadOnly():
            self._commit(lambda: self._matrices | {field: _entered(self._matrices[field], row, column, cell.text())})


def _entered(matrix: Matrix, row: int, column: int, text: str) -> Matrix:
    """One value goes to both sides of the diagonal. Several are the whole matrix by rows, or its lower triangle."""
    size = len(matrix)
    try:
        values = [read_number(word) for word in text.replace(";", " ").replace("|", " ").split() or [text]]
    except ValueError as unreadable:
        raise StudyError(Problem("bad-field", str(unreadable))) from None
    if len(values) == size * size:
        return tuple(tuple(values[k * size : (k + 1) * size]) for k in range(size))
    places = [(row, column)] if len(values) == 1 else [(i, j) for i in range(size) for j in range(i + 1)]
    if len(values) != len(places):
        message = tr("Give one value, or the whole matrix by rows, or its lower triangle.")
        raise StudyError(Problem("bad-field", message))
    rows = [list(each) for each in matrix]
    for (i, j), value in zip(places, values, strict=True):
        rows[i][j] = rows[j][i] = value
    return tuple(map(tuple, rows))
