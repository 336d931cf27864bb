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
from faultdesk.model.cases import FAULT_NAMES, Case
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.report.sections.location import places_table
from faultdesk.studies.location.locate import Location, locate
from faultdesk.studies.location.waveform import Recording, fault_in, phasors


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
        self.form.show_devices(self.document.study)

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

    def open_record(self, path: Path) -> None:
        frequency_hz = self.document.study.frequency_hz
        self.bench.run_task(tr("Reading the record"), lambda _: read_recording(path, frequency_hz), self._show_record)

    def _show_record(self, recording: Recording) -> None:
        if self.record:
            self.record.deleteLater()
        self.record = RecordView(recording)
        self.record.changed.connect(self._measure)
        self.bench.theme_changed.connect(self.record.redraw)
        self._layout.addWidget(self.record, 3)
        # The record's currents include the load.
        self.loads.setChecked(True)
        self._measure()

    def _measure(self) -> None:
        assert self.record
        settings = (self.record.recording.frequency_hz, self.record.window_s)
        try:
            currents, voltages = self.record.currents(), self.record.channels("kV")
            kv = phasors(voltages, *settings) if voltages else None
            self.form.show_record(phasors(currents, *settings), kv, fault_in(currents, *settings))
        except StudyError as error:
            self.refuse(error)
        else:
            self.run()

    def question(self) -> object:
        return self.switching()

    def prepare(self, study: Study) -> Callable[[Progress], Location]:
        self._in_use = True
        reading = self.form.reading()
        conditions = Case(id=tr("Fault location"), loads=self.loads.isChecked(), switching=self.switching())
        return lambda progress: locate(study, reading, conditions, progress)

    def show_result(self, result: Location) -> None:
        self.table.set_stale(False)
        supply(self.document, result)
        self._on_drawing = True
        reading, table = result.reading, places_table(result)
        named = f"{tr(FAULT_NAMES[reading.type])} {reading.faulted_phases}".strip() + "."
        hint = tr("Double-click a place to open it as a case.") if result.candidates and not result.notes else ""
        self.status.say(" ".join(filter(None, (named, *result.notes, self.switching_note(), hint))))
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
