"""The preview of a list of sections."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFormLayout, QScrollArea, QWidget

from faultdesk.files.convert import ImportOptions
from faultdesk.files.notes import contents
from faultdesk.files.tables.section_list import (
    FeederOptions,
    find_section_table,
    guessed_length_unit,
    read_sections,
    unknown_conductors,
)
from faultdesk.files.tables.sheets import CellGrid
from faultdesk.files.tables.table import ParsedTable
from faultdesk.gui.imports.table_dialog import TableDialog, labelled_row
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.number_field import NumberField
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.i18n import number, tr, tr_count
from faultdesk.model import catalogue
from faultdesk.model.study import Study

# Each correction reads the table again, so a long one is tried in part. The import checks all of it.
_ROWS_TRIED = 3000
_MOST_CONDUCTOR_BOXES = 40


class SectionDialog(TableDialog):
    def __init__(self, parent: QWidget | None, name: str, sheets: Sequence[CellGrid], path: Path | None, study: Study):
        super().__init__(parent, tr("Import sections: {name}", name=name), sheets, path)
        self._study = study
        self._chosen: dict[str, str] = {}
        self.conductor_boxes: dict[str, ChoiceBox] = {}
        self.kv_field = NumberField("kV", optional=True, low=0.01, high=2000)
        self.mva_field = NumberField("MVA", optional=True, low=0.001, high=1e7)
        self.target_box = ChoiceBox({True: tr("Add to this study"), False: tr("Replace its data")})
        fields: list[tuple[str, QWidget]] = [
            (tr("Feeder voltage"), self.kv_field),
            (tr("Short-circuit power at its head"), self.mva_field),
        ]
        self.extras.addLayout(labelled_row(fields + [(tr("The open study"), self.target_box)] * bool(study.elements)))
        self._conductors = QScrollArea(widgetResizable=True)
        self._conductors.setFrameShape(QScrollArea.Shape.NoFrame)
        self.extras.addWidget(self._conductors)
        self._conductors.hide()
        for field in (self.kv_field, self.mva_field):
            field.setFixedWidth(130)
            field.setPlaceholderText(tr("assumed"))
        for editor in (self.kv_field, self.mva_field, self.target_box):
            editor.edited.connect(self.refresh)
        self.refresh()

    def options(self) -> ImportOptions:
        onto = self._study if self.target_box.value() else None
        feeder = FeederOptions(self.kv_field.value(), self.mva_field.value(), dict(self._chosen), onto)
        return ImportOptions(choices=replace(self.choices, sheet=self.table.sheet.name), feeder=feeder)

    def find_table(self) -> ParsedTable:
        return find_section_table(self.sheets, self.choices)

    def guessed_unit(self, key: str) -> str | None:
        return guessed_length_unit(self.table) if key == "length" else super().guessed_unit(key)

    def try_reading(self) -> list[str]:
        self._offer_conductors(unknown_conductors(self.table)[:_MOST_CONDUCTOR_BOXES])
        feeder = self.options().feeder
        imported = read_sections(replace(self.table, rows=self.table.rows[:_ROWS_TRIED]), feeder)
        new_lines = imported.study.lines[len(feeder.onto.lines) if feeder.onto else 0 :]
        summary = tr_count(
            "{count} section, {length} km in all. The study will have: {contents}.",
            "{count} sections, {length} km in all. The study will have: {contents}.",
            count=len(new_lines),
            length=number(sum(line.length_km for line in new_lines), 2),
            contents=contents(imported.study),
        )
        in_part = [tr("This preview covers the first {count} rows.", count=_ROWS_TRIED)]
        # The boxes above already show which column is which.
        shown_above = set(self.table.guesses({"length": guessed_length_unit(self.table) or ""}))
        shown_above.discard(self.table.sheet.note)
        notes = sorted(imported.notes, key=lambda note: note.kind != "to-mend")
        return [
            summary,
            *in_part[: len(self.table.rows) > _ROWS_TRIED],
            *(str(note) for note in notes if note.text not in shown_above),
        ]

    def _offer_conductors(self, names: list[str]) -> None:
        if names == list(self.conductor_boxes):
            return
        page = QWidget()
        form = QFormLayout(page)
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
        entries = {entry.name: entry.label for entry in catalogue.entries("conductors")}
        self.conductor_boxes = {name: ChoiceBox({"": tr("Choose…")} | entries) for name in names}
        for name, box in self.conductor_boxes.items():
            box.setMinimumContentsLength(24)
            box.set_value(self._chosen.get(name, ""))
            box.edited.connect(partial(self._choose_conductor, name))
            label = tr("Read conductor “{text}” as", text=name[:60]) if name else tr("Where none is named, use")
            form.addRow(plain_label(label), box)
        self._conductors.setWidget(page)
        self._conductors.setFixedHeight(min(page.sizeHint().height() + 2, 100))
        self._conductors.setVisible(bool(names))

    def _choose_conductor(self, typed: str, name: str) -> None:
        self._chosen[typed] = name or typed
        self.refresh()
