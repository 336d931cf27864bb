"""The shot sequence and stages of a relay or a recloser, in the property panel."""

from functools import partial

from PySide6.QtWidgets import QVBoxLayout

from faultdesk.gui.protection.device_editor import DeviceEditor
from faultdesk.gui.protection.rows import row_of, stack_in
from faultdesk.gui.protection.stage_card import StageCard
from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Recloser
from faultdesk.model.editing.edits import put
from faultdesk.protection.devices.stage_edits import with_new_stage
from faultdesk.report.sections.protection_tables import range_text, shots_text, stage_list_name

_ORDER = ("phase_fast", "phase", "earth_fast", "earth", "negative")


class OvercurrentEditor(DeviceEditor[Overcurrent]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, Overcurrent)
        calculate = tool_button("mdi6.calculator", tr("Calculate"), partial(bench.show_dock, "settings"), beside=True)
        self.summary = plain_label(wrap=True, muted=True)
        column = stack_in(self.body, row_of(self.curves_button, calculate, None), self.summary, margin=0)
        self.cards: dict[str, list[StageCard]] = {field: [] for field in _ORDER}
        self.add_buttons = {
            field: tool_button("mdi6.plus", tr("Add a stage"), partial(self._add, field)) for field in _ORDER
        }
        self._headings = {field: plain_label(bold=True) for field in _ORDER}
        self._lists = {field: QVBoxLayout() for field in _ORDER}
        for field in _ORDER:
            column.addLayout(row_of(self._headings[field], None, self.add_buttons[field]))
            column.addLayout(self._lists[field])

    def show_device(self, device: Overcurrent) -> None:
        shots = [shots_text(device)] if isinstance(device, Recloser) else []
        self.summary.setText("\n".join((*shots, range_text(device))))
        for field, cards in self.cards.items():
            stages = device.stage_lists.get(field)
            if field.endswith("_fast") and not (stages or device.fast_shots):
                stages = None
            self._headings[field].setText(stage_list_name(field, isinstance(device, Recloser)))
            for widget in (self._headings[field], self.add_buttons[field]):
                widget.setVisible(stages is not None)
            while len(cards) < len(stages or ()):
                cards.append(StageCard(self.bench, self.device, field, len(cards)))
                self._lists[field].addWidget(cards[-1])
            for index, card in enumerate(cards):
                card.setVisible(index < len(stages or ()))
                if not card.isHidden():
                    card.show_stage()

    def _add(self, field: str) -> None:
        text = tr("Add a stage to {name}", name=self.device().id)
        self.bench.edit(text, lambda study: put(study, with_new_stage(self.device(), field)))
