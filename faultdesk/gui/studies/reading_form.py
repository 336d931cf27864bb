"""The form in which a relay's record is typed."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFormLayout, QListWidget, QListWidgetItem, QWidget

from faultdesk.gui.studies.controls import choice_box, row_of
from faultdesk.gui.theme import icon
from faultdesk.gui.widgets.number_field import NumberField
from faultdesk.gui.widgets.number_text import read_number
from faultdesk.gui.widgets.plain import plain_label, plain_tip
from faultdesk.i18n import tr
from faultdesk.model.cases import FAULT_PHASES
from faultdesk.model.phase_names import phase_symbols
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.studies.location.measurement import MeasuredFault
from faultdesk.studies.location.reading import SHORT_CIRCUITS, Reading, fault_name, name_fault

_KINDS = [(kind, phases) for kind in SHORT_CIRCUITS for phases in FAULT_PHASES[kind]]
_FROM_CURRENTS = -1


def _typed(field: NumberField) -> float | None:
    """What the field shows now, even before it has lost the focus."""
    try:
        value = read_number(field.text(), field.unit) if field.text().strip() else None
    except ValueError as cause:
        raise StudyError(Problem("bad-reading", str(cause))) from None
    if value and value < 0:
        raise StudyError(Problem("bad-reading", tr("Give a number that is zero or more.")))
    return value


class ReadingForm(QWidget):
    edited = Signal()
    submitted = Signal()
    """Enter was pressed in a measured value."""

    def __init__(self) -> None:
        super().__init__()
        self._devices: list[str] = []
        self._recorded: MeasuredFault | None = None
        self.relay = choice_box({}, self._recorder_chosen)
        self.kind = choice_box({_FROM_CURRENTS: tr("Name it from the currents")}, self.edited.emit)
        self.amps = [self._measured_field("A", "") for _ in range(4)]
        self._amps_label = plain_label()
        self.loop_kv = self._measured_field("kV", tr("optional"))
        self.loop_kv.setToolTip(
            plain_tip(tr("Phase to earth for a line-to-earth fault; otherwise between the faulted phases."))
        )
        self.r_ohm, self.r_spread_ohm, self.tolerance = (
            NumberField(unit, value, low=0) for unit, value in (("Ω", 0), ("Ω", 2), ("%", 5))
        )
        for field in (self.r_ohm, self.r_spread_ohm, self.tolerance):
            field.edited.connect(self.edited)
        self.flags = FlagList()
        self.flags.edited.connect(self.edited)
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(4)
        form.addRow(tr("Recorded by"), row_of(self.relay, self.kind))
        form.addRow(self._amps_label, row_of(*self.amps))
        form.addRow(tr("Loop voltage"), row_of(self.loop_kv, plain_label(tr("Measurement error ±")), self.tolerance))
        form.addRow(tr("Fault resistance"), row_of(self.r_ohm, plain_label("±"), self.r_spread_ohm))
        form.addRow(tr("Other devices"), self.flags)

    def _measured_field(self, unit: str, hint: str) -> NumberField:
        field = NumberField(unit, optional=True, low=0)
        field.setPlaceholderText(hint)
        field.textEdited.connect(self._forget_record)
        field.edited.connect(self.edited)
        field.returnPressed.connect(self.submitted)
        return field

    def _forget_record(self) -> None:
        self._recorded = None

    def show_study(self, study: Study) -> None:
        kinds = {k: fault_name(*kind, study.phase_names) for k, kind in enumerate(_KINDS)}
        self.kind.set_choices({_FROM_CURRENTS: tr("Name it from the currents")} | kinds, self.kind.value())
        symbols = (*phase_symbols("I", study.phase_names), "3I0")
        self._amps_label.setText(", ".join(symbols))
        for field, symbol in zip(self.amps, symbols, strict=True):
            field.setPlaceholderText(symbol)
        self._devices = names = [device.id for device in study.devices]
        chosen = self.relay.value()
        self.relay.set_choices({name: name for name in names}, chosen if chosen in names else next(iter(names), None))
        self._show_other_devices()

    def choose_recorder(self, name: str) -> None:
        if name in self._devices:
            self.relay.set_value(name)
            self._show_other_devices()

    def _recorder_chosen(self) -> None:
        self._show_other_devices()
        self.edited.emit()

    def _show_other_devices(self) -> None:
        self.flags.show_names([name for name in self._devices if name != self.relay.value()])

    def show_record(self, fault: MeasuredFault | None) -> None:
        """None empties the fields, so that an earlier record's values are not taken for this one's."""
        self._recorded = fault
        for field, value in zip(self.amps, (*fault.amps, fault.amps.sum()) if fault else [None] * 4, strict=True):
            field.set_value(None if value is None else round(float(abs(value)), 1))
        loop_kv = fault.loop_kv(fault.phases) if fault else None
        self.loop_kv.set_value(None if loop_kv is None else round(loop_kv, 3))

    @property
    def is_typed(self) -> bool:
        return self._recorded is None and any(field.text().strip() for field in self.amps)

    def reading(self) -> Reading:
        relay = self.relay.value()
        if not relay:
            raise StudyError(Problem("no-devices", tr("The study has no protective devices. Add some first.")))
        *phase_amps, earth_amps = map(_typed, self.amps)
        sizes = [amps or 0.0 for amps in phase_amps]
        if self.kind.value() != _FROM_CURRENTS:
            kind, phases = _KINDS[self.kind.value()]
        elif self._recorded:
            kind, phases = self._recorded.type, self._recorded.phases
        else:
            kind, phases = name_fault(sizes, earth_amps)
        loop_ohm, origin = (self._recorded.loop_ohm(phases), self._recorded.origin) if self._recorded else (None, None)
        r_ohm, spread_ohm, tolerance = (
            _typed(field) or 0.0 for field in (self.r_ohm, self.r_spread_ohm, self.tolerance)
        )
        flags = self.flags.states()
        return Reading(
            relay, kind, max(sizes), phases, r_ohm, spread_ohm, tolerance, _typed(self.loop_kv), loop_ohm, flags, origin
        )


class FlagList(QListWidget):
    """A click on a device steps through unknown, saw it and did not see it."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._names: list[str] = []
        self._states: dict[str, bool] = {}
        self.setFlow(QListWidget.Flow.LeftToRight)
        self.setWrapping(True)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setSpacing(2)
        self.setFixedHeight(3 * self.fontMetrics().height() + 10)
        self.setToolTip(plain_tip(tr("Click a device to say that it saw the fault, and again to say that it did not.")))
        self.itemPressed.connect(self._step)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentItem():
            self._step(self.currentItem())
        else:
            super().keyPressEvent(event)

    def states(self) -> dict[str, bool]:
        return {name: self._states[name] for name in self._names if name in self._states}

    def forget(self) -> None:
        self._states.clear()
        for row, name in enumerate(self._names):
            self._dress(self.item(row), name)

    def show_names(self, names: list[str]) -> None:
        if names != self._names:
            self._names = names
            self.clear()
            for name in names:
                self._dress(QListWidgetItem(self), name)

    def _step(self, item: QListWidgetItem) -> None:
        name = self._names[self.row(item)]
        if (saw := self._states.pop(name, None)) is not False:
            self._states[name] = saw is None
        self._dress(item, name)
        self.edited.emit()

    def _dress(self, item: QListWidgetItem, name: str) -> None:
        picture, words = {
            None: ("mdi6.help-circle-outline", name),
            True: ("mdi6.flag", f"{name}: {tr('saw it')}"),
            False: ("mdi6.flag-off-outline", f"{name}: {tr('did not see it')}"),
        }[self._states.get(name)]
        item.setIcon(icon(picture))
        item.setText(words)
