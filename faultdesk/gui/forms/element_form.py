"""The form for one or many elements of one kind."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from faultdesk.gui.forms.constructions import EDIT_CONSTRUCTIONS, construction_choices, use_construction
from faultdesk.gui.forms.element_edits import edit_elements
from faultdesk.gui.forms.element_fields import VECTOR_GROUPS, conductor_names, form_fields
from faultdesk.gui.forms.field_text import field_label
from faultdesk.gui.forms.form_field import Values
from faultdesk.gui.forms.impedance_units import ImpedanceUnit
from faultdesk.gui.forms.record_form import reference_suggestions
from faultdesk.gui.forms.spec_form import SpecForm, common_value
from faultdesk.gui.widgets.phase_buttons import PhaseButtons
from faultdesk.gui.widgets.text_field import TextField
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model import catalogue
from faultdesk.model.editing.phase_edits import phases_on_offer, put_with_downstream, set_phases
from faultdesk.model.editing.voltage_level import level_of, set_level_kv
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.phases import PHASE_SETS
from faultdesk.model.phase_names import phase_name
from faultdesk.model.plausibility import doubts_about
from faultdesk.model.study import Study

_CARRIED_ON = ("phases", "connection", "construction")
"""The fields whose edits reach beyond the element itself."""


class ElementForm(SpecForm):
    def __init__(self, bench: Workbench, kind: type[Element], unit: ImpedanceUnit, hides: Collection[str]) -> None:
        fields = {field.spec.name: field for field in form_fields(kind, unit) if field.spec.name not in hides}
        specs = [field.spec for field in fields.values()]
        suggestions = dict(reference_suggestions(specs, bench.document))
        suggestions["vector_group"] = lambda: VECTOR_GROUPS[kind]
        suggestions["conductor"] = conductor_names
        if "bus" in fields and "branch" in fields:
            suggestions["bus"] = self._ends_of_branch
        super().__init__(specs, self._apply, suggestions)
        self._bench, self._kind, self._fields = bench, kind, fields
        self._ids: list[str] = []

    def shows(self, elements: Sequence[Element]) -> bool:
        return self._ids == [element.id for element in elements]

    def show_elements(self, elements: Sequence[Element]) -> None:
        study, fields = self._bench.document.study, self._fields
        self._ids = [element.id for element in elements]
        hidden = {name for name, field in fields.items() if not all(map(field.applies, elements))}
        if len(elements) > 1:
            hidden.add("id")
        values = {name: common_value(field.read(study, item) for item in elements) for name, field in fields.items()}
        self._offer_phases(study, elements)
        self.show_values(values, self._ids, hidden, self._remarks(elements[0]) if len(elements) == 1 else {})
        for name, row in self.rows.items():
            if isinstance(row.editor, TextField):
                row.editor.confirms = name == "conductor" or (len(elements) == 1 and name in elements[0].assumed)

    def _offer_phases(self, study: Study, elements: Sequence[Element]) -> None:
        style, is_live = study.phase_names, self._bench.canvas.display.scene.is_live
        if (row := self.rows.get("phases")) and isinstance(row.editor, PhaseButtons):
            only = elements[0] if len(elements) == 1 else None
            row.editor.offer(phases_on_offer(study, only, is_live(only.id)) if only else PHASE_SETS, style)
        if "construction" in self.rows:
            self.editor("construction").set_choices(construction_choices(study))
        if "common_phase" in self.rows:
            named = {phase: phase_name(phase, style) for phase in "abc"}
            self.editor("common_phase").set_choices({"none": "–"} | named)
            for phase, name in named.items():
                self.rows[f"tap_{phase}"].label.setText(tr("Tap of phase {phase}", phase=name))

    def focus_first_number(self) -> None:
        numbers = (name for name, row in self.rows.items() if row.spec.kind == "number" and row.is_visible)
        self.focus_field(next(numbers, "id"))

    def _remarks(self, element: Element) -> dict[str, str]:
        remarks = dict.fromkeys(
            element.assumed, tr("Assumed. Type the real value, or press Enter to confirm this one.")
        )
        if isinstance(element, Line) and element.conductor and "r1_ohm_km" in element.assumed:
            remarks["conductor"] = tr("The impedances below may not be this conductor's. Type its own.")
        remarks |= doubts_about(self._bench.document.study, element)
        # The list may lag an edit behind, and its doubts were just worked out afresh.
        listed = [problem for problem in self._bench.problems.problems if problem.code != "implausible"]
        return remarks | {problem.field: problem.message for problem in listed if problem.element == element.id}

    def _ends_of_branch(self) -> Iterable[str]:
        study = self._bench.document.study
        branch = study.elements.get(str(self._values.get("branch")))
        return branch.terminals if branch else (bus.id for bus in study.buses)

    def _apply(self, entered: Values) -> None:
        document = self._bench.document
        study = document.study
        if entered.get("construction") == EDIT_CONSTRUCTIONS:
            self.show_elements([study.elements[name] for name in self._ids])
            self._bench.poles_wanted.emit()
            return
        study = self._with_phases(study, entered)
        typed = {name: value for name, value in entered.items() if name not in _CARRIED_ON}
        changes = {
            name: self._stored(study, study.elements[name], typed) for name in self._ids if name in study.elements
        }
        if self._kind is Bus and "kv" in entered:
            study = self._with_levels_at(study, entered["kv"])
        edited = edit_elements(study, changes)
        field = field_label(self._fields[list(entered)[-1]].spec)
        selection = [changes.get(name, {}).get("id", name) for name in document.selection]
        self._ids = [values.get("id", name) for name, values in changes.items()]
        document.apply(tr("Rename") if "id" in entered else tr("Change {field}", field=field), edited)
        document.select(selection, document.selected_fault)
        if (entry := catalogue.find("conductors", entered.get("conductor", ""))) and entry.note:
            self._bench.show_status(f"{entry.name}: {tr(entry.note)}")
        if self._ids:
            self.show_elements([document.study.elements[name] for name in self._ids])

    def _with_phases(self, study: Study, entered: Values) -> Study:
        names = [name for name in self._ids if name in study.elements]
        if "construction" in entered:
            study = use_construction(study, names, entered["construction"])
        for name in names:
            if "phases" in entered:
                study = set_phases(study, name, entered["phases"])
            if "connection" in entered:
                bank = study.elements[name]
                wiring = self._stored(study, bank, {"connection": entered["connection"]})
                study = put_with_downstream(study, bank.changed(**wiring))
        return study

    def _stored(self, study: Study, element: Any, entered: Values) -> Values:
        written = (self._fields[name].write(study, element, value) for name, value in entered.items())
        return {field: value for values in written for field, value in values.items()}

    def _with_levels_at(self, study: Study, kv: float) -> Study:
        """Buses that lines join share one voltage, so they change together."""
        done: set[str] = set()
        for name in self._ids:
            if name not in done and name in study.elements:
                done |= level_of(study, name)
                study = set_level_kv(study, name, kv)
        if len(done) > len(self._ids):
            self._bench.show_status(tr("All {count} buses of this voltage level have changed.", count=len(done)))
        return study
