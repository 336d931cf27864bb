"""Fault location from a relay's typed currents or its COMTRADE record."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QPushButton, QVBoxLayout

from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.diagram.overlays.searches import location_overlay
from faultdesk.files.comtrade.reader import read_recording
from faultdesk.gui.report.supplied import supply, withdraw
from faultdesk.gui.studies.controls import row_of
from faultdesk.gui.studies.open_as_case import open_as_case
from faultdesk.gui.studies.reading_form import ReadingForm
from faultdesk.gui.studies.record_view import RecordView
from faultdesk.gui.studies.table_panel import TablePanel
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.report.sections.location import places_table
from faultdesk.studies.location.choices import RecordChoices, choose_bay
from faultdesk.studies.location.locate import Location, locate
from faultdesk.studies.location.reading import fault_name
from faultdesk.studies.location.recorder import Recorder, recorder_in
from faultdesk.studies.location.recording import Recording

RecordRead = tuple[Recording, RecordChoices]


class LocationPanel(TablePanel[Location]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(
            bench,
            "location",
            tr("Fault location"),
            tr("Type the currents that the relay recorded, or open its record."),
        )
        self._on_drawing = True
        self._in_use = False
        self.record: RecordView | None = None
        self._is_measured = self._no_fault = False
        self.form = ReadingForm()
        self.form.edited.connect(self._form_edited)
        self.form.submitted.connect(self.run)
        self.loads = QCheckBox(tr("Count loads"))
        self.loads.clicked.connect(self._form_edited)
        self.locate = QPushButton(tr("Locate"))
        self.locate.clicked.connect(self.run)
        browse = QPushButton(tr("Open COMTRADE record…"))
        browse.clicked.connect(self._browse)
        self.table.row_activated.connect(self._open_place)
        self._layout = QVBoxLayout(self)
        self._layout.addWidget(self.form)
        self._layout.addLayout(row_of(self.locate, browse, self.loads, stretch=True))
        self._layout.addWidget(self.status)
        self._layout.addWidget(self.table, 1)
        self._devices = Refresher(self, self._show_devices, self.document.changed, self.document.replaced)
        self.document.selection_changed.connect(self._follow_selection)
        self._show_devices()
        self._follow_selection()
        self.start_following()

    def _show_devices(self) -> None:
        self.form.show_study(self.document.study)

    def _follow_selection(self) -> None:
        # Once a reading is in use, a click on the drawing must not hand it to another relay.
        if not self._in_use and len(self.document.selection) == 1:
            self._show_devices()
            self.form.choose_recorder(next(iter(self.document.selection)))

    def start_afresh(self) -> None:
        super().start_afresh()
        self._in_use = False
        self.form.flags.forget()

    def _form_edited(self) -> None:
        # Also while a search is running, or its answer would stand beside a reading that it was not made from.
        if self._in_use:
            self.run()

    def _browse(self) -> None:
        if path := self.bench.dialogs.open_path(tr("Open COMTRADE record…"), "COMTRADE (*.cfg *.CFG *.cff *.CFF)"):
            self.open_record(path)

    def _recorder(self) -> Recorder:
        return recorder_in(self.document.study, self.form.relay.value() or "")

    def open_record(self, path: Path, encoding: str | None = None, kept: RecordChoices | None = None) -> None:
        """`kept` holds the user's choices while the record is read again in another code page."""
        self._show_devices()
        frequency_hz, recorder = self.document.study.frequency_hz, self._recorder()

        def read(_: Progress) -> RecordRead:
            recording = read_recording(path, frequency_hz, encoding)
            return recording, kept or choose_bay(recording, recorder)

        def failed(error: StudyError) -> None:
            if not encoding:
                self._close_record()
            self.form.show_record(None)
            self.refuse(error)

        self.bench.run_task(tr("Reading the record"), read, lambda got: self._show_record(path, encoding, got), failed)

    def _close_record(self) -> None:
        if self.record:
            self.record.hide()
            self.record.deleteLater()
            self.record = None

    def _show_record(self, path: Path, encoding: str | None, got: RecordRead) -> None:
        self._close_record()
        self.record = record = RecordView(*got, self._recorder(), encoding)

        def read_again(page: str | None) -> None:
            # Doubts name channels in the old code page, so a choice that is in doubt is made again.
            choices = record.choices
            is_settled = choices.currents[0] is not None and not (choices.bay_doubt or choices.voltage_doubt)
            self.open_record(path, page, choices if is_settled else None)

        record.changed.connect(self._measure)
        record.encoding_chosen.connect(read_again)
        self.bench.theme_changed.connect(record.redraw)
        self._layout.addWidget(record, 3)
        # The record's currents include the load.
        self.loads.setChecked(True)
        self._measure()

    def _measure(self) -> None:
        self._is_measured = False
        self.run()

    def _take_from_record(self, record: RecordView) -> None:
        """Measures again after a new choice, or for another device. Otherwise typed values stand."""
        recorder = self._recorder()
        if self._is_measured and (self.form.is_typed or (recorder == record.recorder and not self._no_fault)):
            return
        record.recorder, self._is_measured, self._no_fault = recorder, True, True
        self.form.show_record(None)
        found = record.measure()
        if not found.fault:
            raise StudyError(Problem("no-fault", " ".join(found.notes)))
        self._no_fault = False
        self.form.show_record(found.fault)

    def question(self) -> object:
        return self.switching()

    def prepare(self, study: Study) -> Callable[[Progress], Location]:
        self._in_use = True
        if self.record:
            self._take_from_record(self.record)
        reading = self.form.reading()
        conditions = Case(id=tr("Fault location"), loads=self.loads.isChecked(), switching=self.switching())
        return lambda progress: locate(study, reading, conditions, progress)

    def show_result(self, result: Location) -> None:
        self.table.set_stale(False)
        supply(self.document, result)
        self._on_drawing = True
        reading, table = result.reading, places_table(result)
        named = fault_name(reading.type, reading.faulted_phases, self.document.study.phase_names) + "."
        hint = tr("Double-click a place to open it as a case.") if result.candidates and not result.notes else ""
        lines = [" ".join(filter(None, (named, self.switching_note(), hint))), *(f"• {note}" for note in result.notes)]
        self.status.say("\n".join(lines), "warning" if result.notes else "ink")
        self.table.caption = table.caption
        self.table.show_rows(table.columns, table.rows, [str(row[1]) for row in table.rows])

    def withdraw(self) -> None:
        withdraw(self.document, Location)

    def overlay(self, result: Location) -> Overlay | None:
        return location_overlay(result) if self._on_drawing else None

    def _open_place(self, row: int) -> None:
        if self.result and row < len(self.result.candidates):
            self._on_drawing = False
            self.draw()
            fault = self.result.fault(self.result.candidates[row])
            open_as_case(self.bench, tr("Located on {line}", line=fault.line), self.result.conditions, (fault,))
