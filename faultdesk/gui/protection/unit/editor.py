"""A relay's differential, restricted earth fault, breaker failure and CT core, in the property panel."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from faultdesk.diagram.overlays.trips import trips_overlay
from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.forms.spec_form import SpecForm
from faultdesk.gui.protection.curves_panel import CurvesPanel
from faultdesk.gui.protection.device_editor import DeviceEditor
from faultdesk.gui.protection.group_editor import offer_nearby
from faultdesk.gui.protection.rows import menu_button, row_of, stack_in
from faultdesk.gui.widgets.plain import menu_text, plain_label, tool_button
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import figures, tr
from faultdesk.model.devices.kinds import Quantity, Relay
from faultdesk.model.devices.unit import CtCore, Differential, RestrictedEarthFault
from faultdesk.model.element import Element
from faultdesk.model.fields import Record, field_specs
from faultdesk.protection.unit.cts import effective_limit_factor
from faultdesk.protection.unit.functions import (
    breaker_failure_targets,
    first_setting,
    sharing_its_breaker,
    unit_functions,
    unit_problems,
)
from faultdesk.protection.unit.zone import nearest_transformer

_RECORDS: dict[str, type[Record]] = {
    "differential": Differential,
    "restricted_earth": RestrictedEarthFault,
    "ct": CtCore,
}
_PLOTS: dict[str, Quantity] = {"differential": "phase", "restricted_earth": "earth"}
_FAILURE = "breaker_failure_s"
_OVERLAY = "trips"


def _unused(record: Record) -> tuple[str, ...]:
    if isinstance(record, Differential):
        return ("second_knee_pu",) * (record.slopes == "joined")
    if isinstance(record, RestrictedEarthFault):
        return ("setting_v", "magnetising_ma", "varistor") if record.principle == "low" else ("knee_a", "slope_percent")
    return ("class_v",) if isinstance(record, CtCore) and record.is_class_p else ("limit_factor", "rated_va")


class UnitEditor(DeviceEditor[Relay]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, Relay)
        specs, fields = field_specs(Relay), ("differential", "restricted_earth", _FAILURE, "ct")
        titles = {name: tr(specs[name].about.label) for name in fields} | {_FAILURE: tr("Breaker-failure protection")}
        self.boxes = {name: QCheckBox(title) for name, title in titles.items()}
        self.forms = {name: RecordForm(kind, partial(self._commit_part, name)) for name, kind in _RECORDS.items()}
        timing = (specs[name] for name in (_FAILURE, "breaker_failure_a"))
        self.failure = SpecForm(
            [replace(spec, about=replace(spec.about, advanced=False)) for spec in timing], self.commit
        )
        self.targets = menu_button("mdi6.electric-switch", tr("Breakers to trip"), self._fill_targets)
        self.notes = {name: plain_label(wrap=True, muted=True) for name in fields}
        self.plots = {
            name: tool_button("mdi6.chart-line-variant", tr("Bias plot"), partial(self._show_plot, quantity), True)
            for name, quantity in _PLOTS.items()
        }
        self.cts = {
            name: menu_button("mdi6.current-ac", tr("CTs of"), partial(self._fill_cts, name)) for name in _PLOTS
        }
        self.problems, self._parts = StatusLabel(hides_when_empty=True), {name: QWidget() for name in fields}
        for name in fields:
            self.boxes[name].clicked.connect(partial(lambda name, *_: self._switch(name), name))
            buttons = [self.plots[name], self.cts[name]] if name in _PLOTS else [self.targets] * (name == _FAILURE)
            rows = self.forms.get(name, self.failure), self.notes[name], row_of(*buttons, None)
            stack_in(self._parts[name], *rows, margin=0)
        rows_of_parts = (widget for name in fields for widget in (self.boxes[name], self._parts[name]))
        stack_in(self.body, self.problems, *rows_of_parts, margin=0)
        # The relay's other editor already says that only one can be shown.
        self._several.clear()
        self._shown: Relay | None = None

    def show_elements(self, elements: Sequence[Element]) -> None:
        super().show_elements(elements)
        self._shown = self.device() if len(elements) == 1 else None
        self._draw()

    def show_device(self, device: Relay) -> None:
        study, on_line = self.bench.document.study, device.measures == "line"
        at_transformer = on_line and nearest_transformer(study, device) is not None
        for name, box in self.boxes.items():
            value = getattr(device, name)
            box.setChecked(value is not None)
            box.setVisible(value is not None or (at_transformer if name in _PLOTS else on_line or name == "ct"))
            self._parts[name].setVisible(value is not None)
            self.notes[name].clear()
            if isinstance(value, Record):
                self.forms[name].show_records([value], _unused(value), subject=device.id)
        for unit in unit_functions(study, device):
            self.notes[unit.part].setText(tr("It trips {names}.", names=", ".join(unit.zone.breakers)))
            self.cts[unit.part].setVisible(bool(self._spare_cts(unit.part)))
        self.failure.show_values({name: getattr(device, name) for name in self.failure.rows}, device.id)
        if device.breaker_failure_s:
            names = ", ".join(breaker_failure_targets(study, device))
            self.notes[_FAILURE].setText(tr("It trips {names}.", names=names) if names else tr("It trips nothing."))
        if device.ct:
            phase, earth = (effective_limit_factor(device.ct, device.ct_secondary_a, both) for both in (False, True))
            values = {"phase": figures(phase), "earth": figures(earth), "amps": figures(phase * device.ct_primary_a)}
            self.notes["ct"].setText(
                tr("Effective limit factor {phase}, or {amps} A; {earth} for earth faults.", **values)
            )
        self.problems.say(" ".join(problem.message for problem in unit_problems(study, device)), "fault")

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def hideEvent(self, event: QHideEvent) -> None:
        self.bench.set_overlay(_OVERLAY, None)

    def _draw(self) -> None:
        study = self.bench.document.study
        relay = study.elements.get(self._shown.id) if self._shown and self.isVisible() else None
        self.bench.set_overlay(_OVERLAY, trips_overlay(study, relay) if isinstance(relay, Relay) else None)

    def _switch(self, name: str) -> None:
        wanted = self.boxes[name].isChecked()
        self.change(**{name: first_setting(self.bench.document.study, self.device(), name) if wanted else None})

    def _commit_part(self, name: str, values: dict[str, Any]) -> None:
        record = getattr(self.device(), name)
        if values.get("accuracy") in ("PX", "C") and record.class_v is None:
            # Its voltage has no row to be typed in until the class is chosen.
            values = values | {"class_v": record.rated_va * record.limit_factor / self.device().ct_secondary_a}
        self.commit({name: record.changed(**values)})

    def _show_plot(self, quantity: Quantity) -> None:
        panel = self.bench.show_panel("curves", CurvesPanel)
        panel.open_plot(None)
        panel.choice.alter(shows="bias")
        panel.choice.alter(devices=(self.device().id,), quantity=quantity)

    def _fill_targets(self, menu: QMenu) -> None:
        study, device = self.bench.document.study, self.device()
        targets = breaker_failure_targets(study, device)
        usual = menu.addAction(tr("The breakers next to it"), lambda: self.change(breaker_failure_trips=()))
        usual.setCheckable(True)
        usual.setChecked(not device.breaker_failure_trips)
        breakers = [*study.relays, *study.reclosers, *(item for item in study.switches if item.kind == "breaker")]
        for name, action in offer_nearby(menu, study, device, breakers, targets).items():
            action.setCheckable(True)
            action.setChecked(name in targets)
            toggled = tuple(other for other in targets if other != name) + (name,) * (name not in targets)
            action.triggered.connect(partial(lambda names, *_: self.change(breaker_failure_trips=names), toggled))

    def _spare_cts(self, part: str) -> list[tuple[str, tuple[str, ...]]]:
        """The relays that share a breaker with another at the zone's edge, each with the choice that takes it."""
        study, device = self.bench.document.study, self.device()
        used = next((unit.zone.breakers for unit in unit_functions(study, device) if unit.part == part), ())
        return [
            (item.id, tuple(item.id if other == name else other for other in used if other != device.id))
            for name in used
            if name != device.id and isinstance(relay := study.elements[name], Relay)
            for item in sharing_its_breaker(study, relay)
            if item.id != name and getattr(item, "measures", "line") == "line"
        ]

    def _fill_cts(self, part: str, menu: QMenu) -> None:
        for name, choice in self._spare_cts(part):
            menu.addAction(menu_text(name), partial(self._use_cts, part, choice))

    def _use_cts(self, part: str, names: tuple[str, ...]) -> None:
        self.bench.attempt(lambda: self._commit_part(part, {"cts_of": names}))
