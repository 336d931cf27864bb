"""The form's conductor sections: a catalogue conductor or typed impedances, and a length, on each row."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.number_field import NumberField
from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.i18n import tr
from faultdesk.model import catalogue
from faultdesk.model.fields import field_specs
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.validation import build
from faultdesk.studies.feeder.design import MOST_SECTIONS, ConductorSection

_NUMBERS = [spec for spec in field_specs(ConductorSection).values() if spec.kind == "number"]


class SectionRow:
    def __init__(self, values: dict[str, object]) -> None:
        self._entries = {entry.name: entry for entry in catalogue.entries("conductors")}
        self.conductor = ChoiceBox(
            {name: entry.label for name, entry in self._entries.items()} | {"": tr("Own values")}
        )
        self.conductor.set_value(values.get("conductor") if values.get("conductor") in self._entries else "")
        self.conductor.setAccessibleName(tr("Conductor"))
        self.conductor.edited.connect(self._take_from_catalogue)
        self.fields: dict[str, NumberField] = {}
        for spec in _NUMBERS:
            value = values.get(spec.name)
            self.fields[spec.name] = field = NumberField("", value if isinstance(value, float) else None, True, low=0.0)
            field.setAccessibleName(tr(spec.about.label))
            if spec.name != "length_km":
                # Values that were typed must not go out under a catalogue's name.
                field.edited.connect(self._disown)

    def values(self) -> dict[str, object]:
        """Empty fields are left out."""
        numbers = {name: field.value() for name, field in self.fields.items() if field.value() is not None}
        return {"conductor": self.conductor.value(), **numbers}

    def _take_from_catalogue(self, name: str) -> None:
        for field_name, field in self.fields.items():
            if name and field_name != "length_km":
                value = self._entries[name].values.get(field_name)
                field.set_value(None if value is None else float(value))

    def _disown(self, value: object) -> None:
        self.conductor.set_value("")


class SectionsEditor(QWidget):
    def __init__(self, sections: Sequence[ConductorSection]) -> None:
        super().__init__()
        self.rows: list[SectionRow] = []
        self._widgets: dict[SectionRow, list[QWidget]] = {}
        self._grid = grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        headings = [tr("Conductor"), *(f"{tr(spec.about.label)} ({spec.about.unit})" for spec in _NUMBERS)]
        for column, heading in enumerate(headings):
            grid.addWidget(plain_label(heading, muted=True), 0, column)
            grid.setColumnStretch(column, 1 if column else 2)
        self._add_button = tool_button("mdi6.plus", tr("Add a section"), self.add_section, beside=True)
        grid.addWidget(self._add_button, 0, len(headings))
        for section in sections:
            self._add(section.model_dump())

    def add_section(self) -> None:
        self._add(self.rows[-1].values() | {"length_km": None}).fields["length_km"].setFocus()

    def remove_section(self, row: SectionRow) -> None:
        self.rows.remove(row)
        for widget in self._widgets.pop(row):
            widget.hide()
            widget.deleteLater()
        self._update_buttons()

    def sections(self) -> tuple[ConductorSection, ...]:
        """Bad input raises `StudyError` and takes the focus."""
        return tuple(self._section(count, row) for count, row in enumerate(self.rows, start=1))

    def _section(self, count: int, row: SectionRow) -> ConductorSection:
        unread = [name for name, field in row.fields.items() if field.mark == "fault"]
        name, message = (unread[0], tr("Type a number of zero or more.")) if unread else ("", "")
        if not unread:
            try:
                return build(ConductorSection, row.values())
            except StudyError as refusal:
                name, message = refusal.problems[0].field, refusal.problems[0].message
        row.fields[name].setFocus()
        label = tr(field_specs(ConductorSection)[name].about.label)
        raise StudyError(Problem("bad-field", f"{tr('Section {count}', count=count)}, {label}: {message}"))

    def _add(self, values: dict[str, object]) -> SectionRow:
        row, line = SectionRow(values), self._grid.rowCount()
        remove = tool_button("mdi6.close", tr("Remove this section"), partial(self.remove_section, row))
        earlier = self._widgets[self.rows[-1]][-1] if self.rows else self._add_button
        self._widgets[row] = [row.conductor, *row.fields.values(), remove]
        for column, widget in enumerate(self._widgets[row]):
            self._grid.addWidget(widget, line, column)
            QWidget.setTabOrder(earlier, widget)
            earlier = widget
        self.rows.append(row)
        self._update_buttons()
        return row

    def _update_buttons(self) -> None:
        self._add_button.setEnabled(len(self.rows) < MOST_SECTIONS)
        for widgets in self._widgets.values():
            widgets[-1].setEnabled(len(self.rows) > 1)
