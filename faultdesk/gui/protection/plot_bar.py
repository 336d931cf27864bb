"""The controls above the time-current plot: which plot, and what is on it."""

from functools import partial

from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from faultdesk.diagram.editing.plot_pinning import pin_beside_devices
from faultdesk.gui.protection.plot_choice import PlotChoice, can_show
from faultdesk.gui.protection.rows import menu_button, row_of, stack_in
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import menu_text, plain_tip, tool_button
from faultdesk.gui.widgets.text_field import TextField
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import number, tr
from faultdesk.model.devices.kinds import QUANTITY_NAMES
from faultdesk.model.editing.edits import fresh_name
from faultdesk.model.editing.plot_edits import is_pinned, put_plot, remove_plot, rename_plot, unpin_plot
from faultdesk.model.plots import PLOT_NAMES, Plot
from faultdesk.protection.devices.zones import can_trip

_MOST_OFFERED = 25
_OTHER_CASE = 0


class PlotBar(QWidget):
    def __init__(self, bench: Workbench, choice: PlotChoice, *more_buttons: QToolButton) -> None:
        super().__init__()
        self._bench, self._choice = bench, choice
        self.plots, self.kind, self.quantity, self.reference, self.case = (ChoiceBox() for _ in range(5))
        self.name = TextField()
        for box, text in (
            (self.plots, tr("Plot")),
            (self.name, tr("Name")),
            (self.kind, tr("Kind of plot")),
            (self.quantity, tr("Phase or earth elements")),
            (self.reference, tr("The voltage to which currents are referred")),
            (self.case, tr("The case whose currents and times are marked")),
        ):
            box.setAccessibleName(text)
            box.setToolTip(plain_tip(text))
        self.plots.edited.connect(choice.open)
        self.kind.edited.connect(self._choose_kind)
        self.quantity.edited.connect(lambda value: choice.alter(quantity=value))
        self.reference.edited.connect(lambda value: choice.alter(reference_kv=value))
        self.case.edited.connect(self._choose_case)
        self.name.editingFinished.connect(self._finish_renaming)
        self.name.reverted.connect(self._finish_renaming)
        self.save_button = tool_button("mdi6.content-save-plus-outline", tr("Save as a new plot"), self._save_and_name)
        self.rename_button = tool_button("mdi6.rename-outline", tr("Rename the plot"), self.start_renaming)
        self.delete_button = tool_button("mdi6.delete-outline", tr("Delete the plot"), self.delete)
        self.pin_button = tool_button("mdi6.pin-outline", tr("Pin the plot on the drawing"), self.toggle_pin)
        self.pin_button.setCheckable(True)
        self.contents = menu_button("mdi6.format-list-checks", tr("Show"), self._fill_contents)
        buttons = (self.save_button, self.rename_button, self.delete_button, self.pin_button, *more_buttons)
        top, second = (
            row_of(self.plots, self.name, self.kind, *buttons),
            row_of(self.quantity, self.reference, self.case),
        )
        for row, stretches in ((top, (5, 5, 4)), (second, (6, 7, 9))):
            for index, stretch in enumerate(stretches):
                row.setStretch(index, stretch)
        second.addWidget(self.contents)
        stack_in(self, top, second, margin=0)
        self.name.hide()

    def show_choice(self) -> None:
        study, plot, saved = self._bench.document.study, self._choice.plot, self._choice.saved
        plots: dict[str | None, str] = {None: tr("Selection, back to the source")}
        self.plots.set_choices(plots | {item.id: item.id for item in study.plots}, saved and saved.id)
        kinds = {key: tr(name) for key, name in PLOT_NAMES.items() if key == plot.shows or can_show(key, study.devices)}
        self.kind.set_choices(kinds, plot.shows)
        self.kind.setVisible(len(kinds) > 1)
        by_current = plot.shows == "time_current"
        quantities = {key: tr(name) for key, name in QUANTITY_NAMES.items() if by_current or key != "negative"}
        if plot.shows == "bias":
            quantities = {"phase": tr("Transformer differential"), "earth": tr("Restricted earth fault")}
        self.quantity.set_choices(quantities, plot.quantity if plot.quantity in quantities else "phase")
        self.reference.setVisible(by_current)
        self.contents.setVisible(by_current)
        levels = sorted({bus.kv for bus in study.buses} | {plot.reference_kv or 0.0}, reverse=True)
        voltages: dict[float | None, str] = {None: tr("Automatic kV")}
        self.reference.set_choices(voltages | {kv: f"{number(kv)} kV" for kv in levels if kv}, plot.reference_kv)
        cases: dict[object, str] = {"": tr("Mark the active case")}
        cases |= {case.id: tr("Mark “{case}”", case=case.id) for case in study.cases}
        if self._choice.other_case:
            cases[_OTHER_CASE] = tr("Mark the deciding fault")
        self.case.set_choices(cases, _OTHER_CASE if self._choice.other_case else plot.case * (plot.case in cases))
        self.save_button.setEnabled(bool(plot.devices))
        self.pin_button.setEnabled(bool(plot.devices))
        self.pin_button.setChecked(saved is not None and is_pinned(study, saved.id))
        self.rename_button.setEnabled(saved is not None)
        self.delete_button.setEnabled(saved is not None)

    def start_renaming(self) -> None:
        if saved := self._choice.saved:
            self.name.show_text(saved.id)
            self.plots.hide()
            self.name.show()
            self.name.selectAll()
            self.name.setFocus()

    def delete(self) -> None:
        if saved := self._choice.saved:
            self._bench.edit(tr("Delete the plot {name}", name=saved.id), lambda study: remove_plot(study, saved.id))

    def toggle_pin(self) -> None:
        """A plot that has no name yet is saved in the same step."""
        bench, plot = self._bench, self._choice.saved or self._new_plot()
        if is_pinned(bench.document.study, plot.id):
            bench.edit(tr("Unpin the plot {name}", name=plot.id), lambda study: unpin_plot(study, plot.id))
        elif bench.edit(
            tr("Pin the plot {name}", name=plot.id), lambda study: pin_beside_devices(put_plot(study, plot), plot)
        ):
            self._choice.open(plot.id)
            bench.canvas.zoom_to_fit()
        self.show_choice()

    def _new_plot(self) -> Plot:
        study, plot = self._bench.document.study, self._choice.plot
        name = f"{plot.devices[0]} – {tr(QUANTITY_NAMES[plot.quantity])}"
        name += f", {tr(PLOT_NAMES[plot.shows])}" * (plot.shows != "time_current")
        case = plot.case * any(known.id == plot.case for known in study.cases)
        return plot.changed(id=fresh_name({item.id for item in study.plots}, name), case=case)

    def _save_and_name(self) -> None:
        plot = self._new_plot()
        if self._bench.edit(tr("Save the plot {name}", name=plot.id), lambda study: put_plot(study, plot)):
            self._choice.open(plot.id)
            self.start_renaming()

    def _finish_renaming(self) -> None:
        saved, name = self._choice.saved, self.name.text().strip()
        if self.name.isHidden():
            return
        self.name.setModified(False)
        self.name.hide()
        self.plots.show()
        if saved:
            text = tr("Rename the plot {name}", name=saved.id)
            self._bench.edit(text, lambda study: rename_plot(study, saved.id, name or saved.id))

    def _choose_kind(self, kind: object) -> None:
        """A saved plot stays what it is."""
        if self._choice.saved:
            self._choice.open(None)
        self._choice.alter(shows=kind)

    def _choose_case(self, case_id: object) -> None:
        if case_id != _OTHER_CASE:
            self._choice.alter(case=case_id)

    def _fill_contents(self, menu: QMenu) -> None:
        document, plot = self._bench.document, self._choice.plot
        limits = menu.addAction(
            tr("Inrush, motor starts and damage curves"), lambda: self._choice.alter(limits=not plot.limits)
        )
        limits.setCheckable(True)
        limits.setChecked(plot.limits)
        menu.addSeparator()
        # Of many devices, the selected ones are offered first.
        others = [device.id for device in document.study.devices if can_trip(device)]
        others.sort(key=lambda name: name not in document.selection)
        for name in dict.fromkeys((*plot.devices, *others[:_MOST_OFFERED])):
            devices = tuple(other for other in plot.devices if other != name) + (name,) * (name not in plot.devices)
            action = menu.addAction(menu_text(name), partial(self._choice.alter, devices=devices))
            action.setCheckable(True)
            action.setChecked(name in plot.devices)
        if len(others) > _MOST_OFFERED:
            menu.addAction(tr("Select any other device to find it here")).setEnabled(False)
