"""One list of the study as an editable Qt model. A cell becomes text only when it is on screen."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QFont

from faultdesk.gui.forms.field_text import field_label, value_text
from faultdesk.gui.forms.record_form import simple_specs
from faultdesk.gui.theme import colour
from faultdesk.gui.widgets.grid_view import (
    ALIGNMENT,
    CHECK,
    DISPLAY,
    EDIT,
    FONT,
    FOREGROUND,
    LEFT,
    RIGHT,
    ROOT,
    TOOLTIP,
    Index,
    sort_order,
)
from faultdesk.gui.widgets.plain import plain_tip
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Relay
from faultdesk.model.element import Element
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.fields import FieldSpec
from faultdesk.model.phase_names import PhaseStyle
from faultdesk.model.problems import Problem

_ROLES = frozenset({DISPLAY, EDIT, TOOLTIP, FONT, ALIGNMENT, FOREGROUND, CHECK})
_USABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TYPED, _TICKED = _USABLE | Qt.ItemFlag.ItemIsEditable, _USABLE | Qt.ItemFlag.ItemIsUserCheckable


def table_specs(kind: type[Element]) -> list[FieldSpec]:
    """The name and wiring first, as in a spreadsheet of the network, and the rarely used fields last."""
    specs = simple_specs(kind)
    if issubclass(kind, Overcurrent):
        # Stages have their own table in the protection panel, and the rest is in Properties.
        left_out = ("fast_shots", "delayed_shots", "dead_times_s", "reset_s") if kind is Relay else ()
        specs = [spec for spec in specs if not spec.about.advanced and spec.name not in left_out]
    return sorted(specs, key=lambda spec: (spec.about.advanced, spec.name in ("in_service", "closed")))


def column_heading(spec: FieldSpec) -> str:
    return f"{field_label(spec)} ({spec.about.unit})" if spec.about.unit else field_label(spec)


class DataModel(QAbstractTableModel):
    typed = Signal(int, int, str)
    """The row, the column and the text that the user entered."""

    def __init__(self) -> None:
        super().__init__()
        self.kind: type[Element] = Bus
        self.specs: list[FieldSpec] = []
        self.elements: Sequence[Element] = ()
        """In the order shown."""
        self.refused: dict[tuple[str, str], tuple[str, str]] = {}
        """By id and field: the text that was typed, and why it is not in force."""
        self.problems: dict[tuple[str, str], Problem] = {}
        self.phase_names: PhaseStyle = "abc"
        self._unsorted: Sequence[Element] = ()

    def fill(self, kind: type[Element], elements: Sequence[Element], afresh: bool = False) -> bool:
        """Rows stay where they are through an edit, even in a sorted table. True if the model was reset."""
        is_new = afresh or kind is not self.kind or not self.specs
        ordered = elements if is_new or self.elements is self._unsorted else self._in_present_order(elements)
        resets = is_new or len(ordered) != len(self.elements)
        if resets:
            self.beginResetModel()
        if is_new:
            self.kind, self.specs, self.refused = kind, table_specs(kind), {}
        self.elements, self._unsorted = ordered, elements
        if resets:
            self.endResetModel()
        return resets

    def _in_present_order(self, elements: Sequence[Element]) -> list[Element]:
        shown_at = {element.id: row for row, element in enumerate(self.elements)}
        if len(elements) == len(self._unsorted):
            # A renamed element keeps its place in the study's list.
            for old, new in zip(self._unsorted, elements, strict=True):
                shown_at.setdefault(new.id, shown_at[old.id])
        return sorted(elements, key=lambda element: shown_at.get(element.id, len(shown_at)))

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self.elements = self._unsorted
        if 0 <= column < len(self.specs):
            values = [getattr(element, self.specs[column].name) for element in self._unsorted]
            self.elements = [self._unsorted[k] for k in sort_order(values, order == Qt.SortOrder.DescendingOrder)]
        self.endResetModel()

    def is_refused(self, index: Index) -> bool:
        return (self.elements[index.row()].id, self.specs[index.column()].name) in self.refused

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.elements)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.specs)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _TICKED if self.specs and self.specs[index.column()].kind == "flag" else _TYPED

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role not in (DISPLAY, TOOLTIP) or orientation != Qt.Orientation.Horizontal or section >= len(self.specs):
            return None
        spec = self.specs[section]
        return column_heading(spec) if role == DISPLAY else plain_tip(tr(spec.about.help))

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role not in _ROLES:
            return None
        element, spec = self.elements[index.row()], self.specs[index.column()]
        value, cell = getattr(element, spec.name), (element.id, spec.name)
        if spec.kind == "flag":
            return (Qt.CheckState.Checked if value else Qt.CheckState.Unchecked) if role == CHECK else None
        if role in (DISPLAY, EDIT):
            return self.refused[cell][0] if cell in self.refused else value_text(spec, value, self.phase_names)
        if role == ALIGNMENT:
            return RIGHT if spec.kind in ("number", "whole") else LEFT
        if role == CHECK or not (remark := self._remark(element, cell)):
            return None
        if role == FONT:
            font = QFont()
            font.setItalic(spec.name in element.assumed)
            font.setStrikeOut(cell in self.refused)
            return font
        return colour(remark[0]) if role == FOREGROUND else plain_tip(remark[1])

    def _remark(self, element: Element, cell: tuple[str, str]) -> tuple[str, str] | None:
        """A colour role and its reason."""
        if cell in self.refused:
            return "fault", self.refused[cell][1]
        if problem := self.problems.get(cell):
            return "fault" if problem.severity == "error" else "warning", problem.message
        if cell[1] in element.assumed:
            return "warning", tr("An assumed value. Type the real one.")
        return None

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        text = str(int(Qt.CheckState(value) == Qt.CheckState.Checked)) if role == CHECK else str(value)
        self.typed.emit(index.row(), index.column(), text)
        return True
