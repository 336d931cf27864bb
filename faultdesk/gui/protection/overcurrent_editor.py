"""A relay's or recloser's model, breakers and setting groups, with a summary of its stages, in the property panel."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QMenu

from faultdesk.gui.protection.device_editor import DeviceEditor
from faultdesk.gui.protection.group_editor import GroupEditor, offer_nearby
from faultdesk.gui.protection.rows import labelled_rows, menu_button, row_of, stack_in
from faultdesk.gui.protection.settings_table.reading import models_for
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import menu_text, plain_label
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Relay
from faultdesk.model.devices.models import DeviceModel
from faultdesk.model.editing.edits import put
from faultdesk.model.element import Element
from faultdesk.protection.devices.data_grades import data_caveat
from faultdesk.protection.devices.stage_edits import with_model
from faultdesk.protection.devices.wording import brief_setting, listed_stages, shots_text, stage_conditions, stage_name


class ModelChooser(DeviceEditor[Overcurrent]):
    """First in the panel, since the model decides what the other settings can be."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, Overcurrent)
        self.model, self.note = ChoiceBox(), StatusLabel(hides_when_empty=True)
        self.model.setAccessibleName(tr("Model"))
        self.model.edited.connect(self._choose_model)
        self._noted: tuple[Overcurrent | None, str] = (None, "")
        rows = labelled_rows((plain_label(tr("Model")), self.model))
        stack_in(self.body, rows, self.note, margin=0)

    def show_elements(self, elements: Sequence[Element]) -> None:
        super().show_elements(elements)
        self._several.hide()

    def show_device(self, device: Overcurrent) -> None:
        models: dict[DeviceModel | None, str] = {None: tr("None: use the ranges under More fields")}
        self.model.set_choices(models | {model: name for name, model in models_for(device).items()}, device.model)
        self.note.say(self._noted[1] * (self._noted[0] == device), "warning")

    def _choose_model(self, model: DeviceModel | None) -> None:
        def choose() -> None:
            device, _ = self._noted = with_model(self.device(), model)
            self.bench.document.apply(
                tr("Change a setting of {name}", name=device.id), put(self.bench.document.study, device)
            )

        self.bench.attempt(choose)


class OvercurrentEditor(DeviceEditor[Overcurrent]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, Overcurrent)
        self.note = StatusLabel(hides_when_empty=True)
        self.summary = plain_label(wrap=True)
        self.trips, self._trips_label = (
            menu_button("mdi6.electric-switch", "", self._fill_trips),
            plain_label(tr("Also trips")),
        )
        self.groups = GroupEditor(bench, self.device)
        rows = labelled_rows((self._trips_label, self.trips))
        buttons = row_of(self.curves_button, self.library_button, None)
        stack_in(self.body, rows, self.summary, self.note, buttons, self.groups, margin=0)

    def show_device(self, device: Overcurrent) -> None:
        study = self.bench.document.study
        lines = [
            "; ".join(
                (
                    f"{stage_name(device, field, k)}: {brief_setting(study, device, field, stage)}",
                    *stage_conditions(device, stage),
                )
            )
            for field, k, stage in listed_stages(device)
        ]
        self.summary.setText("\n".join(lines + [shots_text(device)] * (device.shots > 1)))
        self.note.say(data_caveat(study, device), "warning")
        for widget in (self._trips_label, self.trips):
            widget.setVisible(isinstance(device, Relay))
        self.trips.setText(menu_text(", ".join(getattr(device, "trips", ())) or tr("Only its own breaker")))
        self.groups.show_groups()

    def _fill_trips(self, menu: QMenu) -> None:
        study, device = self.bench.document.study, self.device()
        trips: tuple[str, ...] = getattr(device, "trips", ())

        def toggle(name: str) -> None:
            self.change(trips=tuple(other for other in trips if other != name) + (name,) * (name not in trips))

        breakers = [*study.relays, *study.reclosers, *(item for item in study.switches if item.kind == "breaker")]
        for name, action in offer_nearby(menu, study, device, breakers, trips).items():
            action.setCheckable(True)
            action.setChecked(name in trips)
            action.triggered.connect(partial(lambda name, *_: toggle(name), name))
