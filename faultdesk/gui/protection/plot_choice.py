"""Which plot the curves panel shows: a saved one, or one that follows the selection."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QObject, Signal

from faultdesk.charts.bias_plot import unit_relay_for
from faultdesk.gui.document import Document
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.change import Change
from faultdesk.model.devices.kinds import Quantity, Relay
from faultdesk.model.editing.plot_edits import find_plot, put_plot
from faultdesk.model.element import Device
from faultdesk.model.plots import PLOT_NAMES, Plot, PlotKind
from faultdesk.protection.devices.same_currents import same_currents
from faultdesk.protection.devices.zones import can_trip
from faultdesk.protection.plot.devices import devices_for, quantity_for
from faultdesk.report.sections.case_words import fault_description
from faultdesk.studies.distance.paths import distance_relay_for


def can_show(kind: PlotKind, devices: Sequence[Device]) -> bool:
    """Whether any of the devices has the function that this kind of plot is for."""
    relays = (device for device in devices if isinstance(device, Relay))
    return kind == "time_current" or any(
        item.has_unit_protection if kind == "bias" else item.distance for item in relays
    )


class PlotChoice(QObject):
    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.ignores_selection = False
        """Set while the plot itself selects a device, which must not cost it its other curves."""
        self.other_case: Case | None = None
        """Marked in place of the study's own cases."""
        self._saved_id: str | None = None
        self._draft = Plot(id=tr("Time-current plot"))
        self._fault_quantity: Quantity | None = None
        self._follow_selection()
        document.replaced.connect(self._reset)
        document.changed.connect(self._follow_edit)
        document.selection_changed.connect(self._follow_selection)
        document.active_case_changed.connect(self._follow_selection)

    @property
    def saved(self) -> Plot | None:
        return find_plot(self._document.study, self._saved_id) if self._saved_id else None

    @property
    def plot(self) -> Plot:
        if saved := self.saved:
            return saved
        if self._devices_are_due:
            self._find_devices()
        return self._draft

    @property
    def case(self) -> Case | None:
        """The one to mark."""
        named = next((case for case in self._document.study.cases if case.id == self.plot.case), None)
        return self.other_case or named or self._document.active_case

    def open(self, plot_id: str | None) -> None:
        """A saved plot, or with None the selection's."""
        self._saved_id, self.other_case = plot_id, None
        self._follow_selection()

    def show_fault(self, devices: tuple[str, ...], case: Case | None, quantity: Quantity) -> None:
        """These devices and their backups, at a fault that need not be one of the study's cases."""
        if case and case.faults:
            case = case.changed(id=fault_description(case.faults[0]))
        study, shows = self._document.study, self._kind_for(devices[:1], "time_current")
        if shows == "time_current":
            devices = tuple(dict.fromkeys((*devices_for(study, devices, case.switching if case else None), *devices)))
        elif case and case.faults:
            quantity = "earth" if case.faults[0].type == "slg" else "phase"
        self._saved_id, self.other_case = None, case
        self._draft = self._draft.changed(devices=devices, quantity=quantity, shows=shows)
        self._devices_are_due, self._is_picked = False, True
        self.changed.emit()

    def alter(self, **values: Any) -> None:
        """A change to a saved plot is an undo step."""
        if "case" in values:
            self.other_case = None
        if saved := self.saved:
            study = put_plot(self._document.study, saved.changed(**values))
            self._document.apply(tr("Change the plot {name}", name=saved.id), study)
        else:
            self._draft = self.plot.changed(**values)
            self._is_picked |= "devices" in values
            if "shows" in values:
                self._devices_are_due, self._is_picked, self._kind_is_chosen = True, False, True
        self.changed.emit()

    def _reset(self) -> None:
        self._saved_id = self._fault_quantity = None
        self._draft = Plot(id=self._draft.id)
        self._follow_selection()

    def _follow_selection(self) -> None:
        if not self.ignores_selection:
            self._starts, self._kind_is_chosen = self._document.selection, False
            self._devices_are_due, self._is_picked, self.other_case = True, False, None
            self.changed.emit()

    def _follow_edit(self, change: Change) -> None:
        if self._saved_id and not self.saved:
            # Renamed, perhaps by undo.
            known = {plot.id for plot in change.before.plots}
            self._saved_id = next((plot.id for plot in change.after.plots if plot.id not in known), None)
        if change.added or change.removed:
            self._follow_selection()
        elif change.affects_results and not self._is_picked and not self._is_dragging(change):
            self._devices_are_due = True
        self.changed.emit()

    def _is_dragging(self, change: Change) -> bool:
        is_preview = self._document.study is not self._document.committed
        return is_preview and "cases" not in change.sections and same_currents(change.before, change.after)

    def _kind_for(self, names: Sequence[str], present: PlotKind) -> PlotKind:
        """The present kind, unless it could show nothing of these devices, or of the study's."""
        study = self._document.study
        devices = [item for item in map(study.elements.get, names) if isinstance(item, Device)] or study.devices
        if present == "time_current" and not any(map(can_trip, devices)):
            return next((kind for kind in PLOT_NAMES if kind != present and can_show(kind, devices)), present)
        return present if can_show(present, devices) else "time_current"

    def _find_devices(self) -> None:
        document, case = self._document, self._document.active_case
        study, faults = document.study, case.faults if case else ()
        if document.selected_fault is not None:
            faults = (faults[document.selected_fault],)
        switching = case.switching if case else None
        devices = devices_for(study, self._starts, switching) or devices_for(study, faults, switching)
        shows = self._draft.shows if self._kind_is_chosen else self._kind_for(self._starts, self._draft.shows)
        values: dict[str, Any] = {"devices": devices or devices_for(study, None, switching), "shows": shows}
        quantity = quantity_for(study, faults[0], devices) if faults else None
        if shows == "bias":
            values["devices"] = unit_relay_for(study, self._starts, *(fault.places for fault in faults[:1]))
            quantity = ("earth" if faults[0].type == "slg" else "phase") if faults else None
        elif shows != "time_current":
            values["devices"] = distance_relay_for(study, self._starts, self._draft.devices, faults)
            quantity = ("earth" if faults[0].type == "slg" else "phase") if faults else None
        # The user's own choice of phase or earth holds until the kind of fault changes.
        if quantity and quantity != self._fault_quantity:
            values["quantity"] = self._fault_quantity = quantity
        self._draft, self._devices_are_due = self._draft.changed(**values), False
