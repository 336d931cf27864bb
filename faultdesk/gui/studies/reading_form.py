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
from faultdesk.model.cases import FAULT_NAMES, FAULT_PHASES, FaultType
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.solver.phasors import Complexes
from faultdesk.studies.location.reading import SHORT_CIRCUITS, Reading, loop_values, name_fault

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
        self._recorded: tuple[Complexes, Complexes | None, tuple[FaultType, str]] | None = None
        self.relay = choice_box({}, self._recorder_chosen)
        kinds = {k: f"{tr(FAULT_NAMES[kind])} {phases}".strip() for k, (kind, phases) in enumerate(_KINDS)}
        self.kind = choice_box({_FROM_CURRENTS: tr("Name it from the currents")} | kinds, self.edited.emit)
        self.amps = [self._measured_field("A", name) for name in ("Ia", "Ib", "Ic", "3I0")]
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
        form.addRow("Ia, Ib, Ic, 3I0", row_of(*self.amps))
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

    def show_devices(self, study: Study) -> None:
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

    def show_record(self, amps: Complexes, kv: Complexes | None, named: tuple[FaultType, str]) -> None:
        self._recorded = (amps, kv, named)
        for field, value in zip(self.amps, (*amps, amps.sum()), strict=True):
            field.set_value(round(float(abs(value)), 1))
        self.loop_kv.set_value(None if kv is None else round(float(abs(loop_values(kv, named[1]))), 3))

    def reading(self) -> Reading:
        relay = self.relay.value()
        if not relay:
            raise StudyError(Problem("no-devices", tr("The study has no protective devices. Add some first.")))
        *phase_amps, earth_amps = map(_typed, self.amps)
        sizes = [amps or 0.0 for amps in phase_amps]
        if self.kind.value() != _FROM_CURRENTS:
            kind, phases = _KINDS[self.kind.value()]
        else:
            kind, phases = self._recorded[2] if self._recorded else name_fault(sizes, earth_amps)
        loop_ohm = None
        if self._recorded and self._recorded[1] is not None and (loop_amps := loop_values(self._recorded[0], phases)):
            loop_ohm = complex(1000 * loop_values(self._recorded[1], phases) / loop_amps)
        r_ohm, spread_ohm, tolerance = (
            _typed(field) or 0.0 for field in (self.r_ohm, self.r_spread_ohm, self.tolerance)
        )
        flags = self.flags.states()
        return Reading(
            relay, kind, max(sizes), phases, r_ohm, spread_ohm, tolerance, _typed(self.loop_kv), loop_ohm, flags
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
