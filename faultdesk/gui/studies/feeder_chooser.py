"""Chooses a feeder study and edits its path. An edit saves it in the study."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.report.install import open_report
from faultdesk.gui.studies.feeder_command import open_feeder_form
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.feeder_study import FeederStudy
from faultdesk.model.problems import Problem, StudyError
from faultdesk.studies.feeder.finding import feeder_for, feeders_of
from faultdesk.studies.feeder.path import FeederPath


class FeederChooser(QWidget):
    chosen = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self._feeders: tuple[FeederStudy, ...] = ()
        self.current: FeederStudy | None = None
        self.names = ChoiceBox()
        self.names.setAccessibleName(tr("Feeder study"))
        self.names.edited.connect(self._choose)
        self.forms = [
            RecordForm(FeederStudy, self._commit, bench.document, fields)
            for fields in (("from_bus", "to_bus"), ("step_percent", "earth_fault_r_ohm"), ("id",))
        ]
        self._rename = tool_button("mdi6.pencil-outline", tr("Rename"), self._show_name)
        self._remove = tool_button("mdi6.delete-outline", tr("Remove this feeder study"), self.remove)
        add = tool_button(
            "mdi6.map-marker-path", tr("From the selection"), lambda: self.add_through(self._document.selection), True
        )
        add.setToolTip(tr("Select the far end of a feeder, or two buses, or the lines that the path must pass."))
        bar = QHBoxLayout()
        bar.addWidget(self.names, 1)
        for button in (
            self._rename,
            self._remove,
            add,
            tool_button("mdi6.form-select", tr("New feeder from a form…"), lambda: open_feeder_form(bench)),
            tool_button("mdi6.file-document-outline", tr("Report…"), lambda: open_report(bench), beside=True),
        ):
            bar.addWidget(button)
        fields = QGridLayout()
        fields.setHorizontalSpacing(14)
        for place, form in enumerate(self.forms):
            fields.addWidget(form, place // 2, place % 2)
        fields.setColumnStretch(0, 1)
        fields.setColumnStretch(1, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(bar)
        column.addLayout(fields)
        self.forms[2].hide()

    def refresh(self, name: str = "") -> None:
        """Follow the study, and stay with the same feeder if it is still there."""
        study = self._document.study
        self._feeders = feeders_of(study, self._document.graph)
        by_name = {feeder.id: feeder for feeder in self._feeders}
        self.current = by_name.get(name or self.names.value()) or next(iter(self._feeders), None)
        self.names.set_choices({name: name for name in by_name}, self.current and self.current.id)
        self._remove.setEnabled(bool(study.feeder_studies))
        self._rename.setEnabled(self.current is not None)
        for form in self.forms:
            form.setVisible(self.current is not None and form is not self.forms[2])
            if self.current:
                form.show_records([self.current])

    def add_through(self, elements: Sequence[str]) -> None:
        def add() -> None:
            feeder = feeder_for(self._document.graph, elements)
            FeederPath(self._document.graph, feeder)
            self._save(tr("Add a feeder study"), (*self._document.study.feeder_studies, feeder), feeder.id)

        self._bench.attempt(add)

    def remove(self) -> None:
        kept = tuple(feeder for feeder in self._document.study.feeder_studies if feeder != self.current)
        self._save(tr("Remove this feeder study"), kept)

    def _commit(self, values: dict[str, Any]) -> None:
        if self.current is None:
            return
        ends_moved = "from_bus" in values or "to_bus" in values
        edited = self.current.changed(**values, **({"via": ()} if ends_moved else {}))
        if any(feeder.id == edited.id and feeder is not self.current for feeder in self._feeders):
            raise StudyError(Problem("repeated-id", tr("This name is already in use. Choose another.")))
        feeders = tuple(edited if feeder is self.current else feeder for feeder in self._feeders)
        self._save(tr("Change the feeder study"), feeders, edited.id)

    def _save(self, text: str, feeders: tuple[FeederStudy, ...], name: str = "") -> None:
        self._document.apply(text, self._document.study.replace(feeder_studies=feeders))
        self._choose(name)

    def _choose(self, name: str) -> None:
        self.refresh(name)
        self.chosen.emit()

    def _show_name(self) -> None:
        self.forms[2].show()
        self.forms[2].focus_field("id")
