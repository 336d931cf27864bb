"""A COMTRADE record: its channels, its waveform and the window that phasors are taken from."""

from contextlib import suppress

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from faultdesk.gui.plots.waveform_plot import WaveformPlot
from faultdesk.gui.studies.controls import choice_box
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.studies.location.waveform import Channel, Recording, fault_window_s


class RecordView(QWidget):
    changed = Signal()
    """The channels or the window."""

    def __init__(self, recording: Recording) -> None:
        super().__init__()
        self.recording = recording
        self._plot = WaveformPlot(recording.frequency_hz)
        self._plot.window_dragged.connect(self.changed)
        self.region = self._plot.region
        self.pickers: dict[str, list[ChoiceBox]] = {}
        grid = QGridLayout()
        for row, (unit, letter) in enumerate((("A", "I"), ("kV", "V"))):
            names = {-1: "–"} | {k: c.name for k, c in enumerate(recording.channels) if c.unit == unit}
            self.pickers[unit] = [choice_box(names, self._channels_chosen) for _ in "abc"]
            for column, (picker, guess) in enumerate(
                zip(self.pickers[unit], recording.phase_channels(unit), strict=True)
            ):
                picker.set_value(-1 if guess is None else guess)
                grid.addWidget(plain_label(letter + "abc"[column]), row, 2 * column)
                grid.addWidget(picker, row, 2 * column + 1)
                grid.setColumnStretch(2 * column + 1, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(plain_label(" ".join((recording.name, *recording.notes)), wrap=True, muted=True))
        layout.addLayout(grid)
        layout.addWidget(self._plot, 1)
        self._channels_chosen()

    def channels(self, unit: str) -> list[Channel]:
        """For phases a, b and c, or none unless all three are chosen."""
        chosen = [picker.value() for picker in self.pickers[unit]]
        return [] if -1 in chosen or len(set(chosen)) < 3 else [self.recording.channels[k] for k in chosen]

    def currents(self) -> list[Channel]:
        if not (chosen := self.channels("A")):
            raise StudyError(Problem("no-channels", tr("Choose the record's three phase currents.")))
        return chosen

    @property
    def window_s(self) -> tuple[float, float]:
        start_ms, end_ms = self.region.getRegion()
        return start_ms / 1000, end_ms / 1000

    def _channels_chosen(self) -> None:
        self.redraw()
        self.region.blockSignals(True)
        # Where no window can be chosen, measuring says why.
        with suppress(StudyError):
            self.region.setRegion(1000 * np.array(fault_window_s(self.currents(), self.recording.frequency_hz)))
        self.region.blockSignals(False)
        self.changed.emit()

    def redraw(self) -> None:
        self._plot.show_channels({unit: self.channels(unit) for unit in self.pickers})
