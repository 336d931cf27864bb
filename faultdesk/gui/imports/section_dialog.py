"""The preview of a list of sections."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from faultdesk.files.convert import ImportOptions, import_sheets
from faultdesk.files.notes import Imported, contents
from faultdesk.files.tables.column_questions import doubtful_positions
from faultdesk.files.tables.quantities import match_unit
from faultdesk.files.tables.section_columns import IMPEDANCE_KEYS, PER_UNIT
from faultdesk.files.tables.section_list import read_sections
from faultdesk.files.tables.section_rows import FeederOptions, unknown_conductors, unknown_states
from faultdesk.files.tables.section_table import find_section_table, guessed_units
from faultdesk.files.tables.sheets import CellGrid
from faultdesk.files.tables.table import ParsedTable
from faultdesk.gui.imports.questions import Question, QuestionList
from faultdesk.gui.imports.table_dialog import TableDialog, labelled_row
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.number_field import NumberField
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.i18n import number, tr, tr_count
from faultdesk.model import catalogue
from faultdesk.model.study import Study
from faultdesk.progress import Progress

ImportWork = Callable[[ImportOptions, Progress], Imported]

# Each correction reads the table again, so a long one is tried in part. The import checks all of it.
_ROWS_TRIED = 3000
_MOST_QUESTIONS = 40


class SectionDialog(TableDialog):
    def __init__(self, parent: QWidget | None, name: str, sheets: Sequence[CellGrid], path: Path | None, study: Study):
        super().__init__(parent, tr("Import sections: {name}", name=name), sheets, path)
        self._study = study
        self._conductors: dict[str, str] = {}
        self._closed: dict[str, bool] = {}
        self.kv_field = NumberField("kV", optional=True, low=0.01, high=2000)
        self.mva_field = NumberField("MVA", optional=True, low=0.001, high=1e7)
        self.base_field = NumberField("MVA", optional=True, low=0.001, high=1e7)
        self.source_box = ChoiceBox({"": tr("Automatic")})
        self.target_box = ChoiceBox({True: tr("Add to this study"), False: tr("Replace its data")})
        self.questions = QuestionList()
        self.leave_out_button = QPushButton(tr("None of these columns matters"), autoDefault=False)
        self._base_label = plain_label(tr("Base of per unit"))

        supply: list[tuple[str, QWidget]] = [
            (tr("Feeder voltage"), self.kv_field),
            (tr("Source at"), self.source_box),
            (tr("Short-circuit power there"), self.mva_field),
        ]
        second_row = labelled_row([(tr("The open study"), self.target_box)] * bool(study.elements))
        for widget in (self._base_label, self.base_field):
            second_row.insertWidget(second_row.count() - 1, widget)
        asking = QHBoxLayout()
        asking.addWidget(self.questions, 1)
        asking.addWidget(self.leave_out_button)
        for row in (labelled_row(supply), second_row, asking):
            self.extras.addLayout(row)
        for field in (self.kv_field, self.mva_field, self.base_field):
            field.setFixedWidth(130)
            field.setPlaceholderText("" if field is self.base_field else tr("assumed"))
        for editor in (self.kv_field, self.mva_field, self.base_field, self.source_box, self.target_box):
            editor.edited.connect(self.refresh)
        self.leave_out_button.clicked.connect(
            lambda: self._choose(ignored={*self.choices.ignored, *doubtful_positions(self.table)})
        )
        self.refresh()

    def feeder_options(self) -> FeederOptions:
        return FeederOptions(
            self.kv_field.value(), self.mva_field.value(), dict(self._conductors),
            self._study if self.target_box.value() else None, self.base_field.value(), dict(self._closed),
            self.source_box.value() or "",
        )  # fmt: skip

    def options(self) -> ImportOptions:
        return ImportOptions(choices=replace(self.choices, sheet=self.table.sheet.name), feeder=self.feeder_options())

    def work(self) -> ImportWork:
        """The import itself, which outlives the dialog."""
        return partial(import_sheets, self.sheets)

    def find_table(self) -> ParsedTable:
        return find_section_table(self.sheets, self.choices)

    def guessed_unit(self, key: str) -> str | None:
        if key == "length" and "length_unit" in self.table.positions:
            return None
        return guessed_units(self.table)[key] if key in ("length", "kv", *IMPEDANCE_KEYS) else super().guessed_unit(key)

    def read_part(self, part: ParsedTable, feeder: FeederOptions) -> Imported:
        is_whole = len(part.rows) == len(self.table.rows)
        return read_sections(part, feeder if is_whole else replace(feeder, source_bus=""))

    def try_reading(self) -> list[str]:
        table = self.table
        part = replace(table, rows=table.rows[:_ROWS_TRIED])
        self._show_questions(part)
        feeder = self.feeder_options()
        imported = self.read_part(part, feeder)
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
        shown_above = set(part.guesses({key: unit for key, unit in guessed_units(part).items() if unit}))
        shown_above.discard(table.sheet.note)
        notes = sorted(imported.notes, key=lambda note: note.kind != "to-mend")
        return [
            summary,
            *in_part[: len(table.rows) > _ROWS_TRIED],
            *(str(note) for note in notes if note.text not in shown_above),
        ]

    def _show_questions(self, part: ParsedTable) -> None:
        table = self.table
        doubtful = doubtful_positions(table)
        self.questions.ask([*self._about_columns(doubtful), *self._about_words()][:_MOST_QUESTIONS])
        self.leave_out_button.setVisible(len(doubtful) > 1)
        in_per_unit = any(match_unit(table.units.get(key, ""), PER_UNIT) for key in IMPEDANCE_KEYS)
        for widget in (self._base_label, self.base_field):
            widget.setVisible(in_per_unit)
        buses = {name: name for row in part.rows for key in ("from", "to") if (name := part.text(row, key))}
        chosen = self.source_box.value() or ""
        self.source_box.set_choices({"": tr("Automatic")} | buses | ({chosen: chosen} if chosen else {}), chosen)

    def _about_columns(self, positions: Sequence[int]) -> Iterator[Question]:
        roles = {"": tr("Nothing that matters")} | {key: tr(column.label) for key, column in self.table.columns.items()}
        for position in positions:
            label = tr("What is in column {column}?", column=self.table.heading(position)[:60])
            yield Question(("column", position), label, roles, None, partial(self._take_column, position))

    def _about_words(self) -> Iterator[Question]:
        states = {True: tr("In service"), False: tr("Out of service")}
        for word in unknown_states(self.table):
            label, take = tr("Read state “{text}” as", text=word[:60]), partial(self._take_word, self._closed, word)
            yield Question(("state", word), label, states, self._closed.get(word), take)
        entries = {entry.name: entry.label for entry in catalogue.entries("conductors")}
        for name in unknown_conductors(self.table):
            label = tr("Read conductor “{text}” as", text=name[:60]) if name else tr("Where none is named, use")
            take = partial(self._take_word, self._conductors, name)
            yield Question(("conductor", name), label, entries, self._conductors.get(name), take)

    def _take_column(self, position: int, key: str | None) -> None:
        if key is not None:
            self._assign(position, key or None)

    def _take_word(self, answers: dict[str, Any], word: str, answer: Any) -> None:
        answers[word] = answer
        if answer is None:
            del answers[word]
        self.refresh()
