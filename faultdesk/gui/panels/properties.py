"""The fields of whatever is selected."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from faultdesk.gui.forms.element_form import ElementForm
from faultdesk.gui.forms.impedance_units import NAMEPLATE_UNITS, ImpedanceUnit, Unit, base_text
from faultdesk.gui.panels.side_panel import SidePanel
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.number_field import NumberField
from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model import catalogue
from faultdesk.model.change import Change
from faultdesk.model.element import Element


class PropertiesPanel(SidePanel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.form: ElementForm | None = None
        self._forms: dict[type[Element], tuple[object, ElementForm]] = {}
        self._extras: dict[type[Element], list[Any]] = {}
        self._units: dict[type[Element], Unit] = {}
        self._kind: type[Element] | None = None
        self.title = plain_label(bold=True)
        self.kinds = ChoiceBox()
        self.kinds.edited.connect(self._choose_kind)
        self._empty = plain_label(tr("Select something on the drawing to see its data."), wrap=True, muted=True)
        self._to_settings = tool_button(
            "mdi6.cog-outline", tr("Study settings"), lambda: bench.show_dock("study"), True
        )
        self._unit_rows = self._make_unit_rows()
        for widget in (self.title, self.kinds, self._unit_rows, self._empty, self._to_settings):
            self.column.addWidget(widget)
        self.column.addStretch(1)
        self._refresher = Refresher(
            self,
            self._refresh,
            self.document.selection_changed,
            self.document.replaced,
            bench.problems.changed,
            bench.theme_changed,
        )
        self.document.changed.connect(self._follow)
        self.document.about_to_be_replaced.connect(self._forget)
        bench.field_wanted.connect(self.focus_field)

    def focus_field(self, name: str) -> None:
        """Failing that field, the first number, which is what is most often typed."""
        self._refresher.flush()
        if self.form and not self.form.focus_field(name):
            self.form.focus_first_number()

    def _make_unit_rows(self) -> QWidget:
        self.unit = ChoiceBox()
        self.unit.edited.connect(self._choose_unit)
        self.base_mva = NumberField("MVA", 100.0, low=0.001, high=1e6)
        self.base_mva.edited.connect(self._redraw)
        self._base_label = plain_label(tr("Base power"))
        self._base_text = plain_label(wrap=True, muted=True)
        rows = QWidget()
        grid = QGridLayout(rows)
        grid.setContentsMargins(0, 0, 0, 2)
        grid.setVerticalSpacing(3)
        lines = ((plain_label(tr("Impedances in")), self.unit), (self._base_label, self.base_mva))
        for row, widgets in enumerate(lines):
            for column, widget in enumerate(widgets):
                widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                grid.addWidget(widget, row, column)
        grid.addWidget(self._base_text, 2, 0, 1, 2)
        grid.setColumnStretch(0, 9)
        grid.setColumnStretch(1, 11)
        return rows

    def _forget(self) -> None:
        """Nothing typed for one study may reach a namesake in the next."""
        if self.form:
            self.form.show_elements([])

    def _follow(self, change: Change) -> None:
        if change.sections != {"drawing"}:
            self._refresher.request()

    def _choose_kind(self, kind: type[Element]) -> None:
        self._kind = kind
        self._redraw()

    def _choose_unit(self, unit: Unit) -> None:
        if self._kind:
            self._units[self._kind] = unit
            self._redraw()

    def _redraw(self) -> None:
        self._refresher.request()

    def _refresh(self) -> None:
        by_kind: dict[type[Element], list[Element]] = {}
        for element in filter(None, map(self.document.study.elements.get, self.document.selection)):
            by_kind.setdefault(type(element), []).append(element)
        kind = self._kind = self._kind if self._kind in by_kind else next(iter(by_kind), None)
        elements = by_kind[kind] if kind else []
        if self.form and not self.form.shows(elements):
            self.form.finish_typing()
        form = self._form_for(kind) if kind else None
        shown: list[Any] = [form, *self._extras[kind]] if kind else []
        for widget in [
            *(held for _, held in self._forms.values()),
            *(w for held in self._extras.values() for w in held),
        ]:
            if widget not in shown:
                widget.hide()
        self.form = form
        self._show_heading(by_kind)
        self._show_unit_rows(elements)
        for widget in shown:
            widget.show_elements(elements)
            widget.show()

    def _show_heading(self, by_kind: dict[type[Element], list[Element]]) -> None:
        names = {
            kind: f"{tr(kind.plural)} ({len(held)})" if held[1:] else tr(kind.noun) for kind, held in by_kind.items()
        }
        self.kinds.set_choices(names, self._kind)
        self.title.setText(names[self._kind] if self._kind else "")
        self.kinds.setVisible(len(names) > 1)
        self.title.setVisible(len(names) == 1)
        self._empty.setVisible(not names)
        self._to_settings.setVisible(not names)

    def _show_unit_rows(self, elements: Sequence[Element]) -> None:
        self._unit_rows.setVisible(self._kind in NAMEPLATE_UNITS)
        if self._kind not in NAMEPLATE_UNITS:
            return
        chosen, own = self._chosen_unit(self._kind), tr(NAMEPLATE_UNITS[self._kind])
        units = {"nameplate": own, **({} if own == "Ω" else {"ohm": "Ω"}), "pu": tr("pu, stated base")}
        self.unit.set_choices(units, chosen.unit)
        for widget in (self._base_label, self.base_mva, self._base_text):
            widget.setVisible(chosen.unit == "pu")
        if chosen.unit == "pu":
            bases = {base_text(self.document.study, element, chosen.base_mva) for element in elements}
            self._base_text.setText(bases.pop() if len(bases) == 1 else tr("Each is on its own bus's nominal voltage."))

    def _chosen_unit(self, kind: type[Element]) -> ImpedanceUnit:
        chosen = ImpedanceUnit(self._units.get(kind, "nameplate"))
        return replace(chosen, base_mva=self.base_mva.value() or chosen.base_mva) if chosen.unit == "pu" else chosen

    def _form_for(self, kind: type[Element]) -> ElementForm:
        editors = self.bench.editors.get(kind, [])
        made_for = self._chosen_unit(kind), catalogue.entries_for(kind)
        if kind in self._forms and self._forms[kind][0] != made_for:
            outdated = self._forms.pop(kind)[1]
            outdated.hide()
            outdated.deleteLater()
        if kind not in self._forms:
            form = ElementForm(self.bench, kind, made_for[0], {name for editor in editors for name in editor.hides})
            self._forms[kind] = made_for, form
            self.column.insertWidget(self.column.indexOf(self._unit_rows) + 1, form)
        if kind not in self._extras:
            self._extras[kind] = [editor.factory() for editor in editors]
            for editor, extra in zip(editors, self._extras[kind], strict=True):
                place = self.column.indexOf(self._unit_rows) if editor.above else self.column.count() - 1
                self.column.insertWidget(place, extra)
        return self._forms[kind][1]
