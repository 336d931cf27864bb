"""A relay's distance zones, teleprotection and load encroachment, in the property panel."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QMenu, QTabBar, QWidget

from faultdesk.gui.forms.record_form import reference_suggestions, simple_specs
from faultdesk.gui.forms.spec_form import SpecForm
from faultdesk.gui.protection.device_editor import DeviceEditor
from faultdesk.gui.protection.rows import menu_button, row_of, stack_in
from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import number, tr
from faultdesk.model.devices.distance import DISTANCE_FIELDS, MOST_ZONES, DistanceZone, LoadEncroachment
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.fields import Record, field_specs
from faultdesk.protection.check.reach import setting_doubts
from faultdesk.protection.distance.lines import line_map, shown_per_primary
from faultdesk.protection.distance.load import encroachment_for
from faultdesk.protection.distance.ruled_relay import with_first_zones

_FOLDED = ("vt_primary_kv", "vt_secondary_v", "polarisation", "distance_pickup_a", "parallel_line")
_ORDER = ("ohms", "k0", "k0_deg", "teleprotection", "channel_s", "blocking_wait_s", "weak_infeed", *_FOLDED)
_NEXT_ZONE_FACTOR, _NEXT_ZONE_S = 1.3, 0.4


class DistanceEditor(DeviceEditor[Relay]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, Relay)
        self.add_button = tool_button(
            "mdi6.map-marker-distance", tr("Add distance zones"), self._add_zones, beside=True
        )
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self.tabs.currentChanged.connect(
            lambda _: self._show_zone(self.device()) if self.body.isVisibleTo(self) else None
        )
        self.zone = SpecForm(simple_specs(DistanceZone), self._commit_zone)
        specs = [field_specs(Relay)[name] for name in sorted(set(_ORDER) & set(DISTANCE_FIELDS), key=_ORDER.index)]
        specs = [replace(spec, about=replace(spec.about, advanced=spec.name in _FOLDED)) for spec in specs]
        self.shared = SpecForm(specs, self.commit, reference_suggestions(specs, bench.document))
        self.has_load = QCheckBox(tr("Load encroachment"))
        self.has_load.clicked.connect(self._switch_load)
        self.load = SpecForm(simple_specs(LoadEncroachment), self._commit_load)
        self.share, self.doubts = plain_label(wrap=True, muted=True), StatusLabel(hides_when_empty=True)
        self.zones_button = menu_button("mdi6.dots-horizontal", "", self._fill_menu)
        self.zones_button.setAccessibleName(tr("Add or remove zones"))
        self.zones_button.setToolTip(tr("Add or remove zones"))
        plot = tool_button("mdi6.chart-bubble", tr("R-X plot"), self._show_plot, True)
        self._settings = QWidget()
        heading = row_of(plain_label(tr("Distance zones"), bold=True), None, plot)
        rows = (heading, row_of(self.tabs, None, self.zones_button), self.share, self.zone, self.shared)
        stack_in(self._settings, *rows, self.has_load, self.load, self.doubts, margin=0)
        stack_in(self.body, row_of(self.add_button, None), self._settings, margin=0)
        # The relay's other editor already says that only one can be shown.
        self._several.clear()

    @property
    def _scale(self) -> float:
        return shown_per_primary(self.bench.document.study, self.device())

    def show_device(self, device: Relay) -> None:
        study = self.bench.document.study
        self.add_button.setVisible(not device.distance and device.measures == "line")
        self._settings.setVisible(bool(device.distance))
        if not device.distance:
            return
        self.tabs.blockSignals(True)
        while self.tabs.count() > len(device.distance):
            self.tabs.removeTab(self.tabs.count() - 1)
        for index in range(len(device.distance)):
            if index == self.tabs.count():
                self.tabs.addTab("")
            self.tabs.setTabText(index, device.zone_tag(index))
        self.tabs.blockSignals(False)
        self._show_zone(device)
        scheme = device.teleprotection
        unused = {"k0_deg": device.k0 is None, "channel_s": scheme == "none"}
        unused |= {"blocking_wait_s": scheme != "blocking", "weak_infeed": scheme != "pott"}
        values = {name: getattr(device, name) for name in self.shared.rows}
        self.shared.show_values(values, device.id, [name for name, hidden in unused.items() if hidden])
        self.has_load.setChecked(device.load_encroachment is not None)
        self.load.setVisible(device.load_encroachment is not None)
        if device.load_encroachment:
            self.load.show_values(self._shown(device.load_encroachment), (device.id, self._scale))
        self.doubts.say("\n".join(setting_doubts(study, device)), "warning")

    def _show_zone(self, device: Relay) -> None:
        zone = device.distance[index := self.tabs.currentIndex()]
        shapes = zone.shape_of(False), zone.shape_of(True)
        unused = {"resistance_ohm": shapes[0] != "quad", "earth_resistance_ohm": shapes[1] != "quad"}
        unused |= {"earth_reach_ohm": shapes[1] is None, "tilt_deg": "quad" not in shapes}
        hidden = [name for name, is_unused in unused.items() if is_unused]
        self.zone.show_values(self._shown(zone), (device.id, index, self._scale), hidden)
        text = tr("In secondary ohms.") if device.ohms == "secondary" else tr("In primary ohms.")
        for circuit in line_map(self.bench.document.study).protected(device)[:1]:
            percent = number(100 * zone.reach_ohm / abs(circuit.z1_ohm), 0)
            text += " " + tr("The reach is {percent} % of {line}.", percent=percent, line=circuit.name)
        self.share.setText(text)

    def _show_plot(self) -> None:
        from faultdesk.gui.protection.curves_panel import CurvesPanel

        panel = self.bench.show_panel("curves", CurvesPanel)
        panel.open_plot(None)
        panel.choice.alter(shows="impedance")

    def _shown(self, record: Record) -> dict[str, Any]:
        return _scaled({name: getattr(record, name) for name in type(record).model_fields}, self._scale, 6)

    def _commit_zone(self, values: dict[str, Any]) -> None:
        device, index = self.device(), self.tabs.currentIndex()
        zone = device.distance[index].changed(**_scaled(values, 1 / self._scale, 10))
        self.commit({"distance": device.with_zone(index, zone).distance})

    def _commit_load(self, values: dict[str, Any]) -> None:
        if load := self.device().load_encroachment:
            self.commit({"load_encroachment": load.changed(**_scaled(values, 1 / self._scale, 10))})

    def _switch_load(self, wanted: bool) -> None:
        def switch() -> None:
            study, device = self.bench.document.study, self.device()
            rated_a = next((item.ampacity_a for item in line_map(study).protected(device)), None)
            amps, kv = max(rated_a or device.ct_primary_a, device.load_a or 0), study.get(Bus, device.bus).kv
            self.commit({"load_encroachment": encroachment_for(kv, amps, amps) if wanted else None})

        self.bench.attempt(switch)

    def _add_zones(self) -> None:
        def add() -> None:
            relay = with_first_zones(self.bench.document.study, self.device())
            self.commit({name: getattr(relay, name) for name in DISTANCE_FIELDS})

        self.bench.attempt(add)

    def _fill_menu(self, menu: QMenu) -> None:
        device, index = self.device(), self.tabs.currentIndex()
        zones, last = device.distance, device.distance[(device.zone_numbers() or [0])[-1]]
        further = {"reach_ohm": float(f"{_NEXT_ZONE_FACTOR * last.reach_ohm:.4g}"), "earth_reach_ohm": None}
        added = {
            tr("Add a forward zone"): last.changed(
                direction="forward", delay_s=round(last.delay_s + _NEXT_ZONE_S, 3), **further
            ),
            tr("Add a reverse zone"): zones[0].changed(direction="reverse", trips=False, delay_s=0.0),
        }
        for text, zone in added.items():
            menu.addAction(text, partial(self._append, zone)).setEnabled(len(zones) < MOST_ZONES)
        menu.addSeparator()
        kept = zones[:index] + zones[index + 1 :]
        menu.addAction(tr("Remove {zone}", zone=device.zone_name(index)), partial(self.change, distance=kept))
        menu.addAction(tr("Remove all the zones"), partial(self.change, distance=()))

    def _append(self, zone: DistanceZone) -> None:
        self.change(distance=(*self.device().distance, zone))
        self.show_device(self.device())
        self.tabs.setCurrentIndex(self.tabs.count() - 1)


def _scaled(values: Mapping[str, Any], scale: float, figures: int) -> dict[str, Any]:
    return {
        name: float(f"{value * scale:.{figures}g}") if name.endswith("_ohm") and value and scale != 1 else value
        for name, value in values.items()
    }
