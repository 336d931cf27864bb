"""The wires of a pole, one to a row."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from faultdesk.gui.forms.element_fields import conductor_names
from faultdesk.gui.forms.field_row import FieldRow
from faultdesk.gui.forms.field_text import field_label
from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.i18n import tr
from faultdesk.model import catalogue
from faultdesk.model.equipment.constructions import PoleWire, usual_constructions
from faultdesk.model.fields import field_specs
from faultdesk.model.problems import Problem, StudyError

Wires = tuple[PoleWire, ...]

_COLUMNS = ("conductor", "x_m", "height_m", "r_ohm_km", "gmr_mm", "diameter_mm", "neutral")
_OWN_VALUES = ("r_ohm_km", "gmr_mm", "diameter_mm")
# Of a stranded wire of 19 to 37 strands: its diameter over that of solid metal, and its GMR over its radius.
_STRANDED_DIAMETER, _STRANDED_GMR = 1.15, 0.76


def conductor_values(name: str) -> dict[str, Any]:
    """A usual pole's wire of that name, or else the catalogue's resistance with sizes estimated from its area."""
    for wire in (wire for pole in usual_constructions() for wire in pole.wires):
        if catalogue.name_key(wire.conductor) == catalogue.name_key(name):
            return {field: getattr(wire, field) for field in ("conductor", *_OWN_VALUES)}
    entry = catalogue.find("conductors", name)
    listed = catalogue.values_of(entry) if entry else {}
    if not listed.get("area_mm2"):
        return {"conductor": name}
    diameter_mm = _STRANDED_DIAMETER * math.sqrt(4 * listed["area_mm2"] / math.pi)
    sizes = {"diameter_mm": round(diameter_mm, 1), "gmr_mm": round(_STRANDED_GMR * diameter_mm / 2, 2)}
    return {"conductor": listed["conductor"], "r_ohm_km": listed["r1_ohm_km"], **sizes}


class WireRows(QWidget):
    def __init__(self, commit: Callable[[Callable[[], Wires]], object]) -> None:
        """`commit` gets a function that gives the new wires, or raises `StudyError`."""
        super().__init__()
        self._commit = commit
        self._wires: Wires = ()
        self.rows: list[dict[str, FieldRow]] = []
        self._widgets: list[list[QWidget]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(2)
        for column, name in enumerate(_COLUMNS[:-1], start=1):
            self._grid.addWidget(plain_label(field_label(field_specs(PoleWire)[name]), muted=True), 0, column)
            self._grid.setColumnStretch(column, 4 if name in ("conductor", "r_ohm_km") else 3)

    def show_wires(self, wires: Wires, names: Sequence[str]) -> None:
        self._wires, live = wires, iter(names)
        while len(self.rows) < len(wires):
            self._add_row(len(self.rows))
        for index, widgets in enumerate(self._widgets):
            for widget in widgets:
                widget.setVisible(index < len(wires))
        for wire, row, widgets in zip(wires, self.rows, self._widgets, strict=False):
            widgets[0].setProperty("text", "N" if wire.neutral else next(live))
            for name, cell in row.items():
                cell.show_value(getattr(wire, name), over_typing=True)

    def focus_wire(self, index: int) -> None:
        self.rows[index]["x_m"].editor.setFocus()

    def _add_row(self, index: int) -> None:
        specs = field_specs(PoleWire)
        row = {name: FieldRow(specs[name], conductor_names if name == "conductor" else None, self) for name in _COLUMNS}
        for cell in row.values():
            cell.entered.connect(partial(self._take_in, index))
            if isinstance(cell.editor, QCheckBox):
                cell.editor.setMinimumWidth(cell.editor.sizeHint().width())
                self._grid.setColumnMinimumWidth(len(_COLUMNS), cell.editor.sizeHint().width())
        remove = partial(self._commit, lambda: (*self._wires[:index], *self._wires[index + 1 :]))
        widgets: list[QWidget] = [plain_label(bold=True), *(cell.editor for cell in row.values())]
        widgets.append(tool_button("mdi6.minus", tr("Remove this wire"), remove))
        for column, widget in enumerate(widgets):
            self._grid.addWidget(widget, index + 1, column)
        self.rows.append(row)
        self._widgets.append(widgets)

    def _take_in(self, index: int, name: str) -> None:
        def wires() -> Wires:
            try:
                value = self.rows[index][name].value()
            except ValueError as unreadable:
                raise StudyError(Problem("bad-field", str(unreadable))) from None
            wire = self._wires[index].changed(**(conductor_values(value) if name == "conductor" else {name: value}))
            return (*self._wires[:index], wire, *self._wires[index + 1 :])

        self._commit(wires)
