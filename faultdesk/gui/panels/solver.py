"""The solver panel: the cases, their faults and their conditions."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

from PySide6.QtGui import QFocusEvent

from faultdesk.gui.forms.field_text import names_for
from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.panels import case_commands
from faultdesk.gui.panels.case_box import CaseBox
from faultdesk.gui.panels.case_lists import NameList
from faultdesk.gui.panels.fault_editor import FaultEditor
from faultdesk.gui.panels.side_panel import SidePanel, heading_row
from faultdesk.gui.widgets.layouts import row_layout
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.change import Change
from faultdesk.model.editing.edits import put_case, rename_case
from faultdesk.model.editing.switching_edits import set_closed
from faultdesk.model.fields import field_specs
from faultdesk.model.switching import is_closed


def _case_fields() -> list[str]:
    first = ["id", "method", "prefault_pu"]
    return first + [name for name in field_specs(Case) if name not in first]


def _without_effect(case: Case) -> set[str]:
    """The fields that the case's method or starting point overrules."""
    unused = set()
    if case.method == "iec60909" or case.load_flow:
        unused |= {"prefault_pu", "loads"}
    if case.method == "iec60909" and not case.load_flow:
        unused.add("load_flow")
    if not case.minimum or not case.inverters or case.method == "iec60909":
        unused.add("minimum_inverters")
    return unused | ({"inverters"} if case.minimum and case.method == "iec60909" else set())


class SolverPanel(SidePanel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        document = self.document
        self.cases = CaseBox(bench)
        self.new_button = tool_button("mdi6.plus", tr("New case"), lambda: case_commands.new_case(bench))
        copy = tool_button("mdi6.content-duplicate", tr("Duplicate case"), lambda: case_commands.duplicate_case(bench))
        delete = tool_button("mdi6.delete-outline", tr("Delete case"), lambda: case_commands.delete_case(bench))
        top = row_layout(spacing=2)
        top.addWidget(self.cases, 1)
        for button in (self.new_button, copy, delete):
            top.addWidget(button)
        self.faults = FaultEditor(bench)
        self.form = RecordForm(Case, self._change, document, _case_fields())
        self.switching = NameList(
            tr("Switching in this case"),
            tr("A switch, device or other equipment whose state this case reverses."),
            self._switchable,
            self._reverse,
            self._restore,
        )
        self.failed = NameList(
            tr("Failed breakers"),
            tr("Devices that do not open in the sequence of operation."),
            lambda: names_for(document.study, "device"),
            lambda name: self._set_failed(name, True),
            lambda name: self._set_failed(name, False),
        )
        self._case_buttons = copy, delete
        self._case_parts = heading_row(tr("Case")), self.form, self.switching, self.failed
        self.column.addLayout(top)
        for widget in (self.faults, *self._case_parts):
            self.column.addWidget(widget)
        self.column.addStretch(1)
        self._refresher = Refresher(
            self, self._refresh, document.replaced, document.active_case_changed, paced_by=document
        )
        document.changed.connect(self._follow)

    def focus_field(self, path: str) -> None:
        """`path` is a problem's field, such as "method" or "faults #2 bus"."""
        self._refresher.flush()
        name, *rest = path.split() or [""]
        case = self.document.active_case
        if name == "faults" and rest and rest[0][1:].isdigit() and case and int(rest[0][1:]) <= len(case.faults):
            self.document.select(fault=int(rest[0][1:]) - 1)
            self.faults.focus_field(rest[-1])
        elif name in ("switching", "failed_breakers"):
            (self.switching if name == "switching" else self.failed).field.setFocus()
        else:
            self.form.focus_field(name)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.faults.focus_field("r_ohm")

    def _follow(self, change: Change) -> None:
        if "cases" in change.sections or change.added or change.removed:
            self._refresher.request()

    def _refresh(self) -> None:
        case = self.document.active_case
        for button in self._case_buttons:
            button.setEnabled(case is not None)
        for part in self._case_parts:
            part.setVisible(
                case is not None
                and (part is not self.failed or bool(self.document.study.devices or case.failed_breakers))
            )
        if case:
            self.form.show_records([case], _without_effect(case))
            states = {name: tr("closed") if closed else tr("open") for name, closed in case.switching.items()}
            self.switching.show_entries(states)
            self.failed.show_entries(dict.fromkeys(case.failed_breakers, ""))

    def _change(self, values: dict[str, Any]) -> None:
        if case := self.document.active_case:
            changed = case.changed(**values)
            study = put_case(rename_case(self.document.study, case.id, changed.id), changed)
            self.document.apply(tr("Change case"), study)

    def _switchable(self) -> Iterable[str]:
        study = self.document.study
        switchgear = (item.id for item in (*study.switches, *study.devices))
        return dict.fromkeys(chain(switchgear, names_for(study, "equipment")))

    def _reverse(self, name: str) -> None:
        closed, case_id = is_closed(self.document.study.elements[name]), self.document.active_case_id
        self.bench.edit(tr("Change case"), lambda study: set_closed(study, [name], not closed, case_id))

    def _restore(self, name: str) -> None:
        if case := self.document.active_case:
            self._change({"switching": {other: state for other, state in case.switching.items() if other != name}})

    def _set_failed(self, name: str, fails: bool) -> None:
        if case := self.document.active_case:
            others = tuple(other for other in case.failed_breakers if other != name)
            self._change({"failed_breakers": (*others, name) if fails else others})
