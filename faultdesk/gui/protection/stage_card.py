"""The fields of one stage, in primary and secondary amperes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QFrame

from faultdesk.gui.forms.spec_form import SpecForm
from faultdesk.gui.protection.rows import row_of, stack_in
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.fields import About, field_specs
from faultdesk.protection.devices.curves import stage_curve_names
from faultdesk.protection.devices.stage_edits import with_typed, without_stage

_SPECS = field_specs(Stage)
_PRIMARY = replace(_SPECS["pickup_a"], about=About("Pickup, primary", "A", "In primary amperes."))
_SECONDARY = replace(_PRIMARY, name="secondary_a", about=About("Pickup, secondary", "A", "As set on the relay."))
_TIMES = [replace(_SPECS[name], optional=False) for name in ("tms", "delay_s")]
_RARE = [_SPECS[name] for name in ("min_time_s", "max_multiple", "reset", "reset_s")]
_INVERSE_ONLY = ("tms", "min_time_s", "max_multiple", "reset")


class StageCard(QFrame):
    def __init__(self, bench: Workbench, device: Callable[[], Overcurrent], field: str, index: int) -> None:
        super().__init__()
        self._bench, self._device, self._field, self._index = bench, device, field, index
        self._noted_for: Stage | None = None
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.curve = ChoiceBox()
        self.curve.setAccessibleName(tr("Curve"))
        self.curve.edited.connect(lambda name: bench.attempt(lambda: self._commit({"curve": name})))
        self.remove_button = tool_button("mdi6.close", tr("Remove this stage"), self._remove)
        self.form = SpecForm([_PRIMARY, _SECONDARY, *_TIMES, *_RARE], self._commit)
        self.note = StatusLabel(hides_when_empty=True)
        top = row_of(plain_label(str(index + 1), bold=True), self.curve, self.remove_button)
        top.setStretch(1, 1)
        stack_in(self, top, self.form, self.note).setSpacing(2)

    def show_stage(self) -> None:
        device = self._device()
        stage = device.stage_lists[self._field][self._index]
        names = stage_curve_names(self._bench.document.study)
        self.curve.set_choices(names | {stage.curve: names.get(stage.curve, stage.curve)}, stage.curve)
        values = dict(stage) | {"secondary_a": float(f"{stage.pickup_a / device.ct_ratio:.6g}")}
        self.form.show_values(values, device.id, ("delay_s",) if stage.is_inverse else _INVERSE_ONLY)
        if stage != self._noted_for:
            self.note.say("")

    def _commit(self, values: dict[str, Any]) -> None:
        document, device = self._bench.document, self._device()
        values = {"menu_pickup" if name == "secondary_a" else name: value for name, value in values.items()}
        changed, note = with_typed(device, self._field, self._index, values)
        self._noted_for = changed.stage_lists[self._field][self._index]
        document.apply(tr("Change a setting of {name}", name=device.id), put(document.study, changed))
        self.show_stage()
        self.note.say(note, "warning")

    def _remove(self) -> None:
        device = without_stage(self._device(), self._field, self._index)
        self._bench.edit(tr("Remove a stage of {name}", name=device.id), lambda study: put(study, device))
