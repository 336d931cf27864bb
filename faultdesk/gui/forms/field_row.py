"""One line of a form: its label, its editor and a place to say what is wrong."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QCheckBox, QGridLayout, QSizePolicy, QWidget

from faultdesk.gui.forms.field_text import field_label, read_value, value_text
from faultdesk.gui.theme import colour
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.name_box import NameBox
from faultdesk.gui.widgets.phase_buttons import PhaseButtons
from faultdesk.gui.widgets.plain import menu_text, plain_label, plain_tip
from faultdesk.gui.widgets.text_field import TextField
from faultdesk.i18n import tr
from faultdesk.model.choice_names import choice_name
from faultdesk.model.fields import FieldSpec

MIXED = object()
"""Stands for a value that differs among the records shown."""


class FieldRow(QObject):
    entered = Signal(str)
    """Carries the field's name."""

    def __init__(self, spec: FieldSpec, names: Callable[[], Iterable[str]] | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.spec = spec
        self.is_refused = False
        self.is_visible = True
        self.label = plain_label("" if spec.kind == "flag" else field_label(spec), wrap=True)
        self.note = plain_label(wrap=True)
        self.editor = self._make_editor(names)
        self._help = tr(spec.about.help) if spec.about.help else ""
        self.editor.setObjectName(spec.name)
        self.editor.setAccessibleName(field_label(spec))
        self.editor.setAccessibleDescription(self._help)
        for widget in (self.label, self.editor):
            widget.setToolTip(plain_tip(self._help))
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, widget.sizePolicy().verticalPolicy())
        policy = self.label.sizePolicy()
        policy.setHeightForWidth(True)
        self.label.setSizePolicy(policy)

    def _make_editor(
        self, names: Callable[[], Iterable[str]] | None
    ) -> TextField | ChoiceBox | QCheckBox | PhaseButtons:
        if self.spec.kind == "flag":
            box = QCheckBox(menu_text(field_label(self.spec)))
            box.clicked.connect(self._announce)
            return box
        if self.spec.name == "phases" and self.spec.choices:
            buttons = PhaseButtons()
            buttons.edited.connect(self._announce)
            return buttons
        if self.spec.kind == "choice":
            blank = {None: "–"} if self.spec.optional else {}
            name, unit = self.spec.name, self.spec.about.unit
            choices = ChoiceBox(
                blank | {each: f"{choice_name(name, each)} {unit}".strip() for each in self.spec.choices}
            )
            choices.edited.connect(self._announce)
            return choices
        field = NameBox(names) if names else TextField(self.spec.about.unit)
        field.entered.connect(self._announce)
        field.reverted.connect(self.clear_refusal)
        return field

    def add_to(self, grid: QGridLayout) -> None:
        row = grid.rowCount()
        grid.addWidget(self.label, row, 0)
        if isinstance(self.editor, QCheckBox):
            grid.addWidget(self.editor, row, 0, 1, 2)
        elif isinstance(self.editor, PhaseButtons):
            row += 1
            grid.addWidget(self.editor, row, 0, 1, 2)
        else:
            grid.addWidget(self.editor, row, 1)
        grid.addWidget(self.note, row + 1, 0, 1, 2)
        self._update_visibility()

    def set_visible(self, visible: bool) -> None:
        if visible != self.is_visible:
            self.is_visible = visible
            self._update_visibility()

    def value(self) -> Any:
        """What the editor holds. Text that cannot be read raises `ValueError`."""
        if isinstance(self.editor, QCheckBox):
            return self.editor.checkState() != Qt.CheckState.Unchecked
        if isinstance(self.editor, ChoiceBox | PhaseButtons):
            return self.editor.value()
        return read_value(self.spec, self.editor.text())

    def show_value(self, value: Any, over_typing: bool) -> None:
        editor, mixed = self.editor, value is MIXED
        if isinstance(editor, QCheckBox):
            states = Qt.CheckState
            editor.setTristate(mixed)
            editor.setCheckState(states.PartiallyChecked if mixed else states.Checked if value else states.Unchecked)
        elif isinstance(editor, PhaseButtons):
            editor.set_value(value)
        elif isinstance(editor, ChoiceBox):
            editor.setPlaceholderText(tr("Various") if mixed else tr("Choose…"))
            editor.set_value(value)
        else:
            editor.setPlaceholderText(tr("Various") if mixed else "")
            editor.show_text("" if mixed else value_text(self.spec, value), over_typing)
        if over_typing:
            self.is_refused = False

    def refuse(self, message: str) -> None:
        self.is_refused = True
        self._set_note(message, "fault")

    def clear_refusal(self) -> None:
        self.is_refused = False
        self._set_note("", "")

    def warn(self, message: str) -> None:
        """A remark on a value that is in force. A refusal comes first."""
        if self.is_refused:
            self.refuse(self.note.text())  # The theme may have changed.
        else:
            self._set_note(message, "warning" if message else "")

    def _set_note(self, message: str, role: str) -> None:
        if isinstance(self.editor, TextField):
            self.editor.set_mark(role)
        if message:
            palette = QPalette()
            palette.setColor(QPalette.ColorRole.WindowText, colour(role))
            self.note.setPalette(palette)
        if message != self.note.text():
            self.note.setText(message)
            self._update_visibility()

    def _update_visibility(self) -> None:
        self.label.setVisible(self.is_visible and bool(self.label.text()))
        self.editor.setVisible(self.is_visible)
        self.note.setVisible(self.is_visible and bool(self.note.text()))

    def _announce(self) -> None:
        self.entered.emit(self.spec.name)
