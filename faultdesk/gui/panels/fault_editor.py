"""The faults of the active case: a list, and a form for the one that is chosen."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHeaderView, QMenu, QToolButton, QTreeWidgetItem, QWidget

from faultdesk.graphics.display_options import fault_title
from faultdesk.gui.forms.fault_fields import (
    distances,
    edited_fault,
    fault_specs,
    form_values,
    place_names,
    place_text,
    possible_types,
    unused_fields,
)
from faultdesk.gui.forms.form_field import Values
from faultdesk.gui.forms.spec_form import SpecForm
from faultdesk.gui.panels import case_commands
from faultdesk.gui.panels.side_panel import heading_row
from faultdesk.gui.widgets.layouts import column_layout
from faultdesk.gui.widgets.plain import plain_label, plain_list, tool_button
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import FAULT_NAMES, Fault
from faultdesk.model.change import Change
from faultdesk.model.phase_names import phase_name
from faultdesk.model.phasing import phasing_of, possible_phases

_MOST_ROWS_IN_VIEW = 5


class FaultEditor(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self._shown: tuple[str | None, int] = None, 0
        """The case and the position of the fault in the form."""
        self._ends_offered: tuple[str, ...] = ()
        self.add_button = tool_button("mdi6.plus", tr("Add a fault"), lambda: None, beside=True)
        self.add_button.setMenu(self._type_menu())
        self.add_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.remove_button = tool_button("mdi6.minus", tr("Remove fault"), self._remove)
        self.list = plain_list(3)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentItemChanged.connect(self._choose)
        self.list.itemClicked.connect(self._choose)
        self.list.itemActivated.connect(self._reveal)
        # PySide ignores a context that is given beside a slot, and the key would then clash with the drawing's.
        QShortcut(QKeySequence.StandardKey.Delete, self.list, self._remove).setContext(
            Qt.ShortcutContext.WidgetShortcut
        )
        self._advice = plain_label(
            tr("Right-click a bus or a line to fault it, or add a fault here."), True, muted=True
        )
        suggestions = {"place": self._places, "to_place": lambda: place_names(self._document.study, "contact")}
        self.form = SpecForm(fault_specs(), self._apply, suggestions)
        column = column_layout(self, spacing=4)
        for widget in (
            heading_row(tr("Faults"), self.add_button, self.remove_button),
            self._advice,
            self.list,
            self.form,
        ):
            column.addWidget(widget)
        document = self._document
        self.refresher = Refresher(
            self,
            self._refresh,
            document.replaced,
            document.active_case_changed,
            document.selection_changed,
            paced_by=document,
        )
        document.changed.connect(self._follow)

    def focus_field(self, name: str) -> None:
        self.refresher.flush()
        stand_ins = {"bus": "place", "line": "place", "branch": "place", "to_bus": "to_place", "to_line": "to_place"}
        if not self.form.focus_field(stand_ins.get(name, name)):
            self.form.focus_field("type")

    def _type_menu(self) -> QMenu:
        menu = QMenu(self)
        for kind, name in FAULT_NAMES.items():
            add = partial(case_commands.add_fault_of, self._bench, kind)
            menu.addAction(tr(name), partial(self._bench.attempt, add)).setData(kind)
        menu.aboutToShow.connect(self._offer_types)
        return menu

    def _offer_types(self) -> None:
        present = phasing_of(self._document.study).of("".join(self._document.selection[:1]))
        for action in self.add_button.menu().actions():
            action.setEnabled(bool(possible_phases(action.data(), present)))

    def _fault(self) -> Fault | None:
        case, (case_id, position) = self._document.active_case, self._shown
        return case.faults[position] if case and case.id == case_id and position < len(case.faults) else None

    def _places(self) -> list[str]:
        fault = self._fault()
        return place_names(self._document.study, fault.type) if fault else []

    def _follow(self, change: Change) -> None:
        fault = self._fault()
        on_changed_line = fault is not None and not change.modified.isdisjoint((fault.line, fault.to_line))
        on_changed_line = on_changed_line or (bool(change.modified) and change.after.unbalanced)
        if change.sections & {"cases", "phase_names"} or on_changed_line or self._ends() != self._ends_offered:
            self.refresher.request()

    def _ends(self) -> tuple[str, ...]:
        fault = self._fault()
        branch = self._document.study.elements.get(fault.branch) if fault else None
        return branch.terminals if branch else ()

    def _refresh(self) -> None:
        case, chosen = self._document.active_case, self._document.selected_fault
        faults = case.faults if case else ()
        if chosen is None:
            chosen = self._shown[1] if self._fault() else 0
        if (self._document.active_case_id, chosen) != self._shown:
            self.form.finish_typing()
        self._shown = self._document.active_case_id, chosen
        self._advice.setVisible(not faults)
        self.remove_button.setEnabled(bool(faults))
        self.list.setVisible(bool(faults))
        self.form.setVisible(bool(faults))
        self._fill_list(faults, chosen)
        self._ends_offered = self._ends()
        if fault := self._fault():
            study = self._document.study
            phasing = phasing_of(study)
            self.form.editor("type").set_choices({kind: tr(FAULT_NAMES[kind]) for kind in possible_types(study, fault)})
            for field, choices in (
                ("phases", possible_phases(fault.type, phasing.at_fault(fault))),
                ("to_phases", possible_phases("contact", phasing.of(fault.to_line or fault.to_bus))),
            ):
                self.form.editor(field).set_choices({each: phase_name(each, study.phase_names) for each in choices})
            self.form.editor("end").set_choices({bus: bus for bus in self._ends_offered})
            self.form.show_values(form_values(fault) | distances(study, fault), self._shown, unused_fields(fault))

    def _fill_list(self, faults: tuple[Fault, ...], chosen: int) -> None:
        self.list.blockSignals(True)
        while self.list.topLevelItemCount() > len(faults):
            self.list.takeTopLevelItem(len(faults))
        for position, fault in enumerate(faults):
            item = self.list.topLevelItem(position) or QTreeWidgetItem(self.list)
            title = fault_title(fault, self._document.study.phase_names)
            for column, text in enumerate((f"{position + 1} ", title + " ", place_text(fault))):
                item.setText(column, text)
        self.list.setCurrentIndex(self.list.model().index(chosen, 0))
        self.list.blockSignals(False)
        self.list.setFixedHeight(min(len(faults), _MOST_ROWS_IN_VIEW) * max(0, self.list.sizeHintForRow(0)) + 6)

    def _choose(self) -> None:
        if (row := self.list.currentIndex().row()) >= 0:
            self._document.select(fault=row)

    def _reveal(self) -> None:
        if fault := self._fault():
            self._bench.canvas.reveal(fault.places)

    def _apply(self, entered: Values) -> None:
        case, fault = self._document.active_case, self._fault()
        if case and fault:
            case_commands.put_fault(
                self._bench, case, self._shown[1], edited_fault(self._document.study, fault, entered)
            )

    def _remove(self) -> None:
        if (case := self._document.active_case) and self._fault():
            case_commands.put_fault(self._bench, case, self._shown[1], None)
