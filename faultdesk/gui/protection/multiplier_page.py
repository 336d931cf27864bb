"""The multiplier that gives a wanted time at a given current, for any curve."""

from typing import Any

from PySide6.QtWidgets import QFormLayout, QWidget

from faultdesk.gui.protection.rows import row_of, stack_in
from faultdesk.gui.studies.working_view import WorkingView
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.number_field import NumberField
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Stage
from faultdesk.model.devices.stages import FIXED_TIME_CURVES
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.validation import LARGEST, build
from faultdesk.protection.devices.curves import multiplier_for, stage_curve_names
from faultdesk.protection.devices.response import measure
from faultdesk.studies.worked.blocks import Remark
from faultdesk.studies.worked.stage_formulas import multiplier_working

_USUAL_CURVE = "iec-si"


class MultiplierPage(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.curve, self.working = ChoiceBox(), WorkingView()
        self.pickup, self.amps, self.time = (
            NumberField(unit, value, low=0, high=LARGEST) for unit, value in (("A", 100.0), ("A", 2000.0), ("s", 0.3))
        )
        form = QFormLayout()
        refresher = Refresher(self, self._refresh, bench.document.changed, bench.document.replaced)
        fields: dict[str, Any] = {
            tr("Curve"): self.curve,
            tr("Pickup"): self.pickup,
            tr("Fault current"): self.amps,
            tr("Wanted time"): self.time,
        }
        for label, field in fields.items():
            form.addRow(label, field)
            field.edited.connect(refresher.request)
        text = tr("Take the selected device's phase stage and its current in the active case")
        self.take_button = tool_button("mdi6.eyedropper", text, lambda: bench.attempt(self._take), beside=True)
        stack_in(self, form, row_of(self.take_button, None), self.working, grows=self.working)

    def _take(self) -> None:
        document, result = self._bench.document, self._bench.results.current
        device = document.study.elements.get(next(iter(document.selection), ""))
        stage = (
            next((item for item in device.phase if item.is_inverse), None) if isinstance(device, Overcurrent) else None
        )
        if stage is None or not isinstance(device, Overcurrent):
            raise StudyError(Problem("no-selection", tr("Select a relay or a recloser with an inverse phase stage.")))
        self.curve.set_value(stage.curve)
        self.pickup.set_value(stage.pickup_a)
        if result:
            self.amps.set_value(round(measure(document.study, device, result)["phase"], 1))
        self._refresh()

    def _refresh(self) -> None:
        study = self._bench.document.study
        names = {key: name for key, name in stage_curve_names(study).items() if key not in FIXED_TIME_CURVES}
        self.curve.set_choices(names, self.curve.value() if self.curve.value() in names else _USUAL_CURVE)
        amps, time_s = self.amps.value() or 0.0, self.time.value() or 0.0
        try:
            stage = build(Stage, {"curve": self.curve.value(), "pickup_a": self.pickup.value()})
            multiplier_for(study, stage, amps, time_s)
            self.working.show_blocks(multiplier_working(study, stage, amps, time_s).blocks)
        except StudyError as refusal:
            self.working.show_blocks([Remark(refusal.problems[0].message, "fail")])
