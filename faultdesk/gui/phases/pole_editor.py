"""The editor of line constructions. Each change is an edit of the study, which can be undone."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QDialog, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from faultdesk.gui.forms.constructions import (
    constructions_on_offer,
    put_construction,
    remove_construction,
    use_construction,
)
from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.phases.matrix_grid import MATRIX_HEADINGS, MatrixGrid
from faultdesk.gui.phases.pole_view import PoleView, position_names
from faultdesk.gui.phases.wire_rows import WireRows
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.layouts import column_layout, row_layout
from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import number, tr
from faultdesk.model.editing.edits import fresh_name
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.constructions import LineConstruction, Matrix
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.solver.line_constants import phase_matrices, sequence_values

_NEW_WIRE_GAP_M = 0.8


class PoleEditor(QDialog):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench, self._document, self._name = bench, bench.document, ""
        self.setWindowTitle(tr("Poles and matrices"))
        self.chooser = ChoiceBox()
        self.chooser.setAccessibleName(tr("Construction"))
        self.form = RecordForm(LineConstruction, self._change)
        self.pole = PoleView(bench.canvas.display)
        self.wires = WireRows(lambda wires: self._attempt(lambda: self._change({"wires": wires()})))
        self.matrices = MatrixGrid(lambda matrices: self._attempt(lambda: self._change(matrices())))
        self.summary, self._advice = plain_label(wrap=True), plain_label(wrap=True, muted=True)
        self.status = StatusLabel()
        self.buttons = {
            name: tool_button(f"mdi6.{picture}", text, partial(self._attempt, action), beside=True)
            for name, picture, text, action in (
                ("copy", "content-duplicate", tr("Duplicate"), self._copy),
                ("matrix", "matrix", tr("Copy as a matrix"), partial(self._copy, as_matrix=True)),
                ("delete", "delete-outline", tr("Delete"), self._delete),
                ("wire", "plus", tr("Add a wire"), self._add_wire),
            )
        }
        self.use_button = QPushButton(tr("Use for the selected lines"), autoDefault=False)
        self._lay_out()
        self.chooser.edited.connect(self._choose)
        self.use_button.clicked.connect(lambda: self._attempt(self._use))
        self.pole.wire_chosen.connect(self.wires.focus_wire)
        self.pole.wire_moved.connect(self._move_wire)
        document = self._document
        Refresher(self, self._refresh, document.changed, document.replaced, document.selection_changed)
        for keys in ("Ctrl+Z", "Ctrl+Y"):
            self.addActions([action for _, action in bench.menus.commands() if keys in action.shortcuts()])

    def _lay_out(self) -> None:
        top, middle, foot, side = QHBoxLayout(), QHBoxLayout(), row_layout(spacing=6), column_layout(spacing=6)
        top.addWidget(self.chooser, 1)
        for name in ("copy", "matrix", "delete"):
            top.addWidget(self.buttons[name])
        widget: QWidget
        for widget in (self.form, self.wires, self.buttons["wire"], self._advice):
            side.addWidget(widget)
        side.addStretch(1)
        middle.addWidget(self.pole, 1)
        middle.addLayout(side, 2)
        close = QPushButton(tr("Close"), autoDefault=False)
        close.clicked.connect(self.close)
        foot.addWidget(self.status, 1)
        foot.addWidget(self.use_button)
        foot.addWidget(close)
        column = self._column = QVBoxLayout(self)
        column.addLayout(top)
        column.addLayout(middle, 1)
        column.addWidget(self.matrices)
        column.addWidget(self.summary)
        column.addStretch(0)
        column.addLayout(foot)
        self.resize(940, 520)

    @property
    def construction(self) -> LineConstruction:
        offered = constructions_on_offer(self._document.study)
        return offered.get(self._name) or next(iter(offered.values()))

    def show_selection(self) -> None:
        self._choose(next((line.construction for line in self._lines() if line.construction), self._name))

    def _lines(self) -> list[Line]:
        selected = map(self._document.study.elements.get, self._document.selection)
        return [line for line in selected if isinstance(line, Line)]

    def _choose(self, name: str) -> None:
        self._name = name
        self.status.say("")
        self._refresh()

    def _refresh(self) -> None:
        study, shown = self._document.study, self.construction
        own, names = study.line_constructions, position_names(shown.positions, study.phase_names)
        offered = constructions_on_offer(study).items()
        labels = {name: name if each in own else tr("{name} (typical)", name=name) for name, each in offered}
        self.chooser.set_choices(labels, shown.id)
        self.form.show_records([shown], () if shown.wires else ("earth_ohm_m",))
        for widget in (self.pole, self.wires, self.buttons["wire"]):
            widget.setVisible(bool(shown.wires))
        # Spare height goes to the pole, or without one stays under the matrices.
        self._column.setStretch(1, int(bool(shown.wires)))
        self._column.setStretch(self._column.count() - 2, int(not shown.wires))
        self.pole.show_wires(shown.wires, study.phase_names)
        self.wires.show_wires(shown.wires, names)
        self.matrices.show_matrices(_matrices(shown, study.frequency_hz), names, is_typed=not shown.wires)
        self._advice.setText(
            tr("Drag a wire, or type its place. A catalogue name brings its resistance and an estimate of its size.")
            if shown.wires
            else tr("Type each value, or paste a whole matrix or its lower triangle into any of its cells.")
        )
        self.summary.setText(_summary(study, shown))
        self.buttons["delete"].setEnabled(shown in own)
        self.buttons["matrix"].setEnabled(bool(shown.wires))
        self.use_button.setEnabled(any(line.construction != shown.id for line in self._lines()))

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except StudyError as refusal:
            self.status.say(str(refusal), "fault")
        else:
            self.status.say("")
        self._refresh()

    def _change(self, values: dict[str, Any]) -> None:
        old = self.construction
        if (new := old.changed(**values)) != old:
            self._put(new, old.id if old in self._document.study.line_constructions else "")

    def _put(self, construction: LineConstruction, old_name: str = "") -> None:
        study = put_construction(self._document.study, construction, old_name)
        self._name = construction.id
        self._document.apply(tr("Change a line construction"), study)

    def _move_wire(self, index: int, x_m: float, height_m: float) -> None:
        wires = list(self.construction.wires)
        wires[index] = wires[index].changed(x_m=x_m, height_m=height_m)
        self._attempt(partial(self._change, {"wires": tuple(wires)}))

    def _add_wire(self) -> None:
        """A phase while there is room for one, and then a neutral."""
        shown = self.construction
        lowest = min(shown.wires, key=lambda wire: wire.height_m)
        outermost = max((wire for wire in shown.wires if not wire.neutral), key=lambda wire: wire.x_m)
        wire = outermost.changed(x_m=round(outermost.x_m + _NEW_WIRE_GAP_M, 3))
        if shown.positions == 3:
            wire = lowest.changed(height_m=round(lowest.height_m - _NEW_WIRE_GAP_M, 3), neutral=True)
        self._change({"wires": (*shown.wires, wire)})

    def _copy(self, as_matrix: bool = False) -> None:
        shown, study = self.construction, self._document.study
        name = fresh_name(constructions_on_offer(study), tr("Construction {number}", number=1))
        values: dict[str, Any] = {"id": name}
        if as_matrix:
            values |= {"wires": (), **_matrices(shown, study.frequency_hz)}
        self._put(shown.changed(**values))

    def _delete(self) -> None:
        study = remove_construction(self._document.study, self.construction.id)
        self._document.apply(tr("Change a line construction"), study)

    def _use(self) -> None:
        study = use_construction(self._document.study, [line.id for line in self._lines()], self.construction.id)
        self._document.apply(tr("Change a line construction"), study)


def _matrices(construction: LineConstruction, frequency_hz: float) -> dict[str, Matrix]:
    ohm, nanofarad = phase_matrices(construction, frequency_hz)
    figures = 4 if construction.wires else 15
    return {
        field: tuple(tuple(float(f"{value:.{figures}g}") for value in row) for row in matrix.tolist())
        for field, matrix in zip(MATRIX_HEADINGS, (ohm.real, ohm.imag, nanofarad), strict=True)
    }


def _summary(study: Study, construction: LineConstruction) -> str:
    values = sequence_values(construction, study.frequency_hz)
    z1, z0 = (f"{number(values[f'r{k}_ohm_km'], 4)} + j{number(values[f'x{k}_ohm_km'], 4)}" for k in "10")
    parts = [tr("At {hertz} Hz, with the neutrals reduced away.", hertz=study.frequency_hz)]
    if construction.positions == 3:
        parts.append(tr("If it were transposed: Z1 = {z1} and Z0 = {z0} Ω/km.", z1=z1, z0=z0))
    count = sum(line.construction == construction.id for line in study.lines)
    return " ".join([*parts, tr("Lines that use it: {count}.", count=count)])
