"""The one-page form that builds a graded feeder with its drawing and cases."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPalette
from PySide6.QtWidgets import (
    QDialog,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from faultdesk.gui.forms.spec_form import SpecForm
from faultdesk.gui.report.install import open_report
from faultdesk.gui.studies.feeder_drawing import drawn
from faultdesk.gui.studies.section_rows import SectionsEditor
from faultdesk.gui.tasks import Tasks
from faultdesk.gui.theme import colour
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import msg, tr
from faultdesk.model.equipment.sources import ka_from_mva, mva_from_ka
from faultdesk.model.equipment.transformers import X0_PRESETS
from faultdesk.model.fields import About, FieldSpec, field_specs
from faultdesk.model.plausibility import out_of_range
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.devices.curves import formula_curves
from faultdesk.studies.feeder.build import build_feeder, usual_design
from faultdesk.studies.feeder.design import FeederDesign

_SETTINGS_KEY = "feeder_form"
_GROUPS = (
    (msg("Source"), ("name", "hv_kv", "sc_mva", "sc_ka")),
    (msg("Transformer"), ("mva", "lv_kv", "uk_percent", "x0_rule", "z0_z1", "neutral_r_ohm")),
    (msg("Relays and recloser"), ("incomer_ct_a", "feeder_ct_a", "ct_secondary_a", "recloser_km", "recloser_ct_a")),
    (msg("Setting rules"), ("load_a", "curve", "fastest_s", "margin_s", "tms_step")),
    (msg("Feeder relay as installed (optional)"), ("phase_pickup_a", "phase_tms", "earth_pickup_a", "earth_tms")),
    (msg("Faults"), ("step_percent", "earth_fault_r_ohm", "cases")),
)
_PLACEHOLDERS = {
    "incomer_ct_a": msg("no incomer relay"),
    "recloser_km": msg("no recloser"),
    "load_a": msg("by CT and conductor"),
    **dict.fromkeys(_GROUPS[4][1], msg("as calculated")),
}


def _specs() -> dict[str, FieldSpec]:
    """The design's fields, with two more ways to fill them in."""
    specs = dict(field_specs(FeederDesign))
    current = About("Short-circuit current", "kA", "Three-phase, at the source voltage. Give this or the power.")
    specs["sc_ka"] = replace(specs["sc_mva"], name="sc_ka", about=current)
    specs["x0_rule"] = replace(specs["cases"], name="x0_rule", about=About("X0 rule", "", "It sets X0/X1."))
    specs["curve"] = replace(specs["curve"], kind="choice")
    return specs


def _build(design: FeederDesign, progress: Progress) -> Study:
    return drawn(build_feeder(design, progress))


class FeederForm(QDialog):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench, self._tasks = bench, Tasks(self)
        self.design = usual_design()
        with suppress(ValueError):
            self.design = FeederDesign.model_validate_json(str(bench.settings.value(_SETTINGS_KEY, "")))
        specs = _specs()
        self.forms = [SpecForm([specs[name] for name in names], self._commit) for _, names in _GROUPS]
        self.sections = SectionsEditor(self.design.sections)
        self.message = plain_label(wrap=True)
        self.build_button, self.report_button = QPushButton(tr("Build")), QPushButton(tr("Build and open the report"))
        self.build_button.clicked.connect(partial(self.build, with_report=False))
        self.report_button.clicked.connect(partial(self.build, with_report=True))
        self._tasks.changed.connect(self._update_buttons)
        self.rejected.connect(self._tasks.cancel_all)
        self.setWindowTitle(tr("New feeder"))
        self._offer_choices()
        self._lay_out()
        self._show_design()
        self.resize(1200, 600)

    def editor(self, name: str) -> Any:
        return self._form_of(name).editor(name)

    def build(self, checked: bool = False, *, with_report: bool = False) -> None:
        focused = self.focusWidget()
        if focused:
            focused.clearFocus()
        for form in self.forms:
            form.finish_typing()
        if refused := [name for form in self.forms for name, row in form.rows.items() if row.is_refused]:
            self._form_of(refused[0]).focus_field(refused[0])
            self._say(tr("Correct the marked field first."), "fault")
            return
        try:
            self.design = self.design.changed(sections=self.sections.sections())
        except StudyError as refusal:
            self._refuse(refusal)
            return
        self._bench.settings.setValue(_SETTINGS_KEY, self.design.model_dump_json())
        self._say(tr("Building and grading…"))
        self._tasks.run("build", partial(_build, self.design), partial(self._open, with_report), self._refuse)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter moves on, as in a spreadsheet. It must not build a half-filled form."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif isinstance(button := self.focusWidget(), QPushButton):
            button.click()
        else:
            self.focusNextChild()

    def _offer_choices(self) -> None:
        rules: dict[float | None, str] = {float(ratio): tr(name) for name, ratio in X0_PRESETS.items()}
        choices: dict[str, dict[Any, str]] = {
            "x0_rule": rules | {None: tr("Own value")},
            "curve": {name: tr(curve.name) for name, curve in formula_curves().items()},
            "cases": {"key": tr("Key faults"), "all": tr("Every type at every step")},
        }
        for name, offered in choices.items():
            box: ChoiceBox = self.editor(name)
            box.set_choices(offered)

    def _lay_out(self) -> None:
        page = QWidget()
        grid = QGridLayout(page)
        grid.setContentsMargins(0, 0, 0, 0)
        for place, ((title, _), form) in enumerate(zip(_GROUPS, self.forms, strict=True)):
            grid.addWidget(_group(tr(title), form), *((0, place) if place < 3 else (2, place - 3)))
            if place == 2:
                grid.addWidget(_group(tr("Conductor sections, from the busbar"), self.sections), 1, 0, 1, 3)
            grid.setColumnStretch(place % 3, 1)
        grid.setRowStretch(3, 1)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(page)
        cancel = QPushButton(tr("Cancel"))
        cancel.clicked.connect(self.reject)
        column, bar = QVBoxLayout(self), QHBoxLayout()
        column.addWidget(scroll, 1)
        column.addLayout(bar)
        bar.addWidget(self.message, 1)
        for button in (self.report_button, self.build_button, cancel):
            button.setAutoDefault(False)
            bar.addWidget(button)

    def _form_of(self, name: str) -> SpecForm:
        return next(form for form in self.forms if name in form.rows)

    def _commit(self, values: dict[str, Any]) -> None:
        values = dict(values)
        if "sc_ka" in values:
            ka = values.pop("sc_ka")
            values["sc_mva"] = ka and float(f"{mva_from_ka(self.design.hv_kv, ka):.7g}")
        if ratio := values.pop("x0_rule", None):
            values["z0_z1"] = ratio
        self.design = self.design.changed(**values)
        self._say("")
        self._show_design()

    def _show_design(self) -> None:
        design = self.design
        values = dict(design) | {"sc_ka": float(f"{ka_from_mva(design.hv_kv, design.sc_mva):.6g}")}
        values["x0_rule"] = design.z0_z1 if design.z0_z1 in X0_PRESETS.values() else None
        for form in self.forms:
            form.show_values(values, warnings=out_of_range(design))
        for name, text in _PLACEHOLDERS.items():
            self.editor(name).setPlaceholderText(tr(text))

    def _say(self, text: str, role: str = "muted") -> None:
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.WindowText, colour(role))
        self.message.setPalette(palette)
        self.message.setText(text)

    def _refuse(self, refusal: StudyError) -> None:
        problem = refusal.problems[0]
        is_a_field = not problem.element and any(problem.field in form.rows for form in self.forms)
        if is_a_field:
            self._form_of(problem.field).focus_field(problem.field)
        self._say(problem.message if is_a_field else str(problem), "fault")

    def _update_buttons(self) -> None:
        for button in (self.build_button, self.report_button):
            button.setEnabled(not self._tasks.running)

    def _open(self, with_report: bool, study: Study) -> None:
        self._say("")
        if self._bench.open_study(study, study.title):
            self.accept()
            self._bench.show_dock("feeder")
            if with_report:
                open_report(self._bench)


def _group(title: str, content: QWidget) -> QGroupBox:
    box = QGroupBox(title)
    QVBoxLayout(box).addWidget(content)
    return box
