"""A COMTRADE record: its bay and channels, its waveform and the window that phasors are taken from."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from faultdesk.files.tables.decoding import CODE_PAGES
from faultdesk.gui.plots.waveform_plot import WaveformPlot
from faultdesk.gui.studies.controls import row_of
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.number_field import NumberField
from faultdesk.gui.widgets.plain import plain_label, plain_tip, toggle_button
from faultdesk.i18n import tr
from faultdesk.model.phase_names import phase_symbols
from faultdesk.model.problems import StudyError
from faultdesk.studies.location.choices import RecordChoices, choices_for, chosen_currents, chosen_voltages
from faultdesk.studies.location.measurement import Measurement, describe_stage, measure
from faultdesk.studies.location.phase_sets import phase_sets
from faultdesk.studies.location.recorder import Recorder
from faultdesk.studies.location.recording import Recording

_NO_CHANNEL = -1


class RecordView(QWidget):
    changed = Signal()
    """The channels, the ratios or the window."""
    encoding_chosen = Signal(object)

    def __init__(self, recording: Recording, choices: RecordChoices, recorder: Recorder, encoding: str | None) -> None:
        super().__init__()
        self.recording, self.choices, self.recorder = recording, choices, recorder
        self._plot = WaveformPlot(recording.frequency_hz)
        self._plot.window_dragged.connect(self._window_dragged)
        self.region = self._plot.region
        self.bay, self.stage = ChoiceBox(), ChoiceBox()
        self.bay.set_choices({bay.channels: bay.name for bay in phase_sets(recording, "A")})
        self.bay.setPlaceholderText(tr("Channels picked by hand"))
        self.bay.setToolTip(plain_tip(tr("The bay whose currents are measured.")))
        self.bay.edited.connect(self._bay_chosen)
        self.stage.setToolTip(plain_tip(tr("The stage of the fault that is measured.")))
        self.stage.edited.connect(lambda stage: self._choose(stage=stage, window_s=None))
        self.encoding = ChoiceBox({None: tr("Automatic")} | {page: page for page in CODE_PAGES})
        self.encoding.set_value(encoding)
        self.encoding.setToolTip(plain_tip(tr("The code page of the channels' names.")))
        self.encoding.edited.connect(self.encoding_chosen)
        self.pickers = {unit: [self._picker(unit) for _ in "abc"] for unit in ("A", "kV")}
        self.ct_ratio, self.vt_ratio = (self._ratio_field(ratio) for ratio in (choices.ct_ratio, choices.vt_ratio))
        self.by_hand = toggle_button(tr("Channels"), flat=False)
        self._details = self._details_box()
        self.by_hand.toggled.connect(self._details.setVisible)
        heading = row_of(self.bay, self.stage, self.by_hand)
        heading.setStretch(0, 2)
        heading.setStretch(1, 3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addLayout(heading)
        layout.addWidget(self._details)
        layout.addWidget(self._plot, 1)
        self._details.hide()
        self.by_hand.setChecked(choices.currents[0] is None or encoding is not None)
        self.redraw()

    def _picker(self, unit: str) -> ChoiceBox:
        """Any channel may be picked, since its unit may be wrong. Those in the right unit come first."""
        ordered = sorted(enumerate(self.recording.channels), key=lambda pair: pair[1].unit != unit)
        picker = ChoiceBox({_NO_CHANNEL: "–"} | {k: f"{k + 1}  {channel.name}" for k, channel in ordered})
        picker.edited.connect(self._currents_picked if unit == "A" else self._voltages_picked)
        return picker

    def _ratio_field(self, ratio: float | None) -> NumberField:
        field = NumberField("", ratio, optional=True, low=0)
        field.setPlaceholderText(tr("as recorded"))
        field.setToolTip(plain_tip(tr("Primary over secondary, such as 80 for 400/5. It replaces the record's ratio.")))
        field.edited.connect(lambda *_: self._choose(ct_ratio=self.ct_ratio.value(), vt_ratio=self.vt_ratio.value()))
        return field

    def _details_box(self) -> QWidget:
        box = QWidget()
        grid = QGridLayout(box)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        style = self.recorder.phase_names
        rows: list[list[tuple[str, QWidget]]] = [
            list(zip(phase_symbols("I", style), self.pickers["A"], strict=True)),
            list(zip(phase_symbols("V", style), self.pickers["kV"], strict=True)),
            [(tr("CT ratio"), self.ct_ratio), (tr("VT ratio"), self.vt_ratio), (tr("Encoding"), self.encoding)],
        ]
        for row, cells in enumerate(rows):
            for column, (label, widget) in enumerate(cells):
                grid.addWidget(plain_label(label), row, 2 * column)
                grid.addWidget(widget, row, 2 * column + 1)
                grid.setColumnStretch(2 * column + 1, 1)
        return box

    def _picked(self, unit: str) -> tuple[int | None, ...]:
        return tuple(None if picker.value() == _NO_CHANNEL else picker.value() for picker in self.pickers[unit])

    def _bay_chosen(self, currents: tuple[int, ...]) -> None:
        ratios = self.choices.ct_ratio, self.choices.vt_ratio
        self.choices = choices_for(self.recording, self.recorder, currents)
        self._choose(ct_ratio=ratios[0], vt_ratio=ratios[1])

    def _currents_picked(self) -> None:
        self._choose(currents=self._picked("A"), stage=None, window_s=None, bay_doubt="")

    def _voltages_picked(self) -> None:
        self._choose(voltages=self._picked("kV"), voltage_doubt="")

    def _window_dragged(self) -> None:
        start_ms, end_ms = self.region.getRegion()
        self.choices = replace(self.choices, stage=None, window_s=(start_ms / 1000, end_ms / 1000))
        self.changed.emit()

    def _choose(self, **changes: object) -> None:
        self.choices = replace(self.choices, **changes)  # type: ignore[arg-type]
        self.redraw()
        self.changed.emit()

    def measure(self) -> Measurement:
        """Also shows the stages that were found, and moves the window to where it measured."""
        self.stage.setPlaceholderText(tr("No fault measured"))
        self.stage.set_value(None)
        found = measure(self.recording, self.choices, self.recorder)
        stages = {k: f"({k + 1}) {describe_stage(stage, self.recorder)}" for k, stage in enumerate(found.stages)}
        self.stage.set_choices(stages, found.stage)
        if found.fault:
            self.stage.setPlaceholderText(tr("Window moved by hand"))
            if not self.choices.window_s:
                self._plot.show_window(found.fault.origin.window_s, found.stages[found.stage or 0].span_s)
        return found

    def redraw(self) -> None:
        self.bay.set_value(self.choices.currents)
        for unit, chosen in (("A", self.choices.currents), ("kV", self.choices.voltages)):
            for picker, k in zip(self.pickers[unit], chosen, strict=True):
                picker.set_value(_NO_CHANNEL if k is None else k)
        channels = {}
        for unit, channels_of in (("A", chosen_currents), ("kV", chosen_voltages)):
            # Where there is nothing to plot, measuring says why.
            with suppress(StudyError):
                channels[unit] = channels_of(self.recording, self.choices)
        self._plot.show_channels(channels, self.recording.name)
