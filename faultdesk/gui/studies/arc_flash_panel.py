"""Arc flash: each bus's equipment, its energy with the working, and the labels."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout

from faultdesk.diagram.overlays.arc_flash import arc_flash_overlay
from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.files.arc_labels import write_labels
from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.studies.controls import row_of
from faultdesk.gui.studies.table_panel import TablePanel
from faultdesk.gui.studies.working_view import WorkingView
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr, tr_count
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.arc_flash import BOX_FIELDS, TYPICAL_EQUIPMENT, ArcFlash, typical_class, usual_class
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.check.evidence import named
from faultdesk.protection.check.run import cases_that_count
from faultdesk.report.sections.arc_flash import hazards_table
from faultdesk.studies.arc_flash.equations import HIGHEST_KV
from faultdesk.studies.arc_flash.hazards import Hazard, arc_flash_hazards

_OWN_SIZES = "own"
_FORM_WIDTH_PX = 330


def _of_class(bus: Bus, name: str) -> Bus:
    if not name:
        return bus.changed(arc_flash=None)
    kept = bus.arc_flash.model_dump() if bus.arc_flash else {}
    return bus.changed(arc_flash=kept | TYPICAL_EQUIPMENT[name])


class ArcFlashPanel(TablePanel[list[Hazard]]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "arc-flash", tr("Arc flash"))
        self.chosen, self.kind, self.working = plain_label(bold=True, wrap=True), ChoiceBox(), WorkingView()
        self.form = RecordForm(ArcFlash, self._change_equipment)
        self.kind.edited.connect(self._choose_class)
        self.all_button = QPushButton(tr("Add all buses up to 15 kV"))
        self.labels_button = QPushButton(tr("Labels…"))
        self.all_button.clicked.connect(self.add_all)
        self.labels_button.clicked.connect(self.export_labels)
        equipment = QVBoxLayout()
        for widget in (self.chosen, self.kind, self.form):
            widget.setFixedWidth(_FORM_WIDTH_PX)
            equipment.addWidget(widget)
        equipment.addStretch()
        lower = QHBoxLayout()
        lower.addLayout(equipment)
        lower.addWidget(self.working, 1)
        heading = row_of(self.all_button, self.labels_button)
        heading.addWidget(self.status, 1)
        heading.addWidget(self.run_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addLayout(heading)
        layout.addWidget(self.table, 2)
        layout.addLayout(lower, 3)
        self.withdraw()
        self.start_following()

    def _selected(self) -> list[Bus]:
        elements = (self.document.study.elements.get(name) for name in self.document.selection)
        return [item for item in elements if isinstance(item, Bus)]

    def question(self) -> object:
        return cases_that_count(self.document.study)

    def prepare(self, study: Study) -> Callable[[Progress], list[Hazard]] | str:
        if not any(bus.arc_flash for bus in study.buses):
            return tr("Select a bus on the drawing, and choose its equipment below.")
        return lambda progress: arc_flash_hazards(study, progress=progress)

    def show_inputs(self) -> None:
        buses = self._selected()
        held = [bus.arc_flash for bus in buses if bus.arc_flash]
        self.chosen.setText(named(bus.id for bus in buses) or tr("No bus is selected"))
        classes = {(typical_class(bus.arc_flash) or _OWN_SIZES) if bus.arc_flash else "" for bus in buses}
        choices = {"": tr("Not studied")} | {name: tr(name) for name in TYPICAL_EQUIPMENT}
        choices |= {_OWN_SIZES: tr("Its own sizes")} if _OWN_SIZES in classes else {}
        self.kind.set_choices(choices, next(iter(classes)) if len(classes) == 1 else None)
        self.kind.setEnabled(bool(buses))
        self.form.setVisible(bool(held))
        if held:
            hidden = [] if any(item.in_box for item in held) else [*BOX_FIELDS]
            hidden += ["lee"] * all(bus.kv <= HIGHEST_KV for bus in buses)
            self.form.show_records(held, hidden, subject=[bus.id for bus in buses])
        self._show_working()

    def show_result(self, result: list[Hazard]) -> None:
        table, unknown = hazards_table(result), sum(not item.exposure for item in result)
        self.table.set_stale(False)
        self.table.caption = table.note
        self.table.show_rows(table.columns, table.rows, [item.bus for item in result])
        if unknown:
            self.status.say(tr_count("{count} bus has no figure.", "{count} buses have no figure.", unknown), "warning")
        else:
            self.status.say(tr("With the present settings."), "muted")
        self.labels_button.setEnabled(unknown < len(result))
        self._show_working()

    def withdraw(self) -> None:
        self.labels_button.setEnabled(False)
        self.working.show_message("")

    def _show_working(self) -> None:
        if self.result:
            shown = next((item for item in self.result if item.bus in self.document.selection), self.result[0])
            self.working.show_blocks(shown.working().blocks)

    def overlay(self, result: list[Hazard]) -> Overlay | None:
        return arc_flash_overlay(self.document.study, result)

    def _put(self, buses: Sequence[Bus]) -> None:
        self.document.apply(tr("Change the arc-flash data"), put(self.document.study, *buses))

    def _choose_class(self, name: str) -> None:
        if name != _OWN_SIZES:
            self._put([_of_class(bus, name) for bus in self._selected()])

    def _change_equipment(self, values: dict[str, Any]) -> None:
        changed = []
        for bus in self._selected():
            if old := bus.arc_flash:
                # Electrodes in a box need its sizes, which those in open air may lack.
                usual = TYPICAL_EQUIPMENT[usual_class(bus.kv)]
                sizes = {name: usual[name] for name in BOX_FIELDS if getattr(old, name) is None}
                changed.append(bus.changed(arc_flash=old.changed(**(sizes | values))))
        self._put(changed)

    def add_all(self) -> None:
        wanted = (bus for bus in self.document.study.buses if not bus.arc_flash and bus.kv <= HIGHEST_KV)
        if buses := [_of_class(bus, usual_class(bus.kv)) for bus in wanted]:
            self._put(buses)
        else:
            self.status.say(tr("There is no other bus of 15 kV or less."), "muted")

    def export_labels(self) -> None:
        hazards, title = self.result, self.document.study.title
        if hazards and (path := self.bench.dialogs.save_path(tr("Labels"), tr("Arc flash") + ".pdf", "PDF (*.pdf)")):
            self.bench.attempt(lambda: write_labels(hazards, title, path))
