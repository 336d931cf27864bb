"""The settings table with its buttons, and a line about the chosen stage."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from faultdesk.charts.time_colours import device_colours
from faultdesk.gui.protection.rows import menu_button, row_of, stack_in, whole_choice_box
from faultdesk.gui.protection.settings_table.cells import Row, stage_at
from faultdesk.gui.protection.settings_table.table import SettingsTable
from faultdesk.gui.widgets.plain import menu_text, plain_tip, tool_button
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent
from faultdesk.model.editing.edits import put
from faultdesk.model.element import Device
from faultdesk.protection.devices.curves import curve_name
from faultdesk.protection.devices.data_grades import data_caveat
from faultdesk.protection.devices.stage_edits import with_new_stage, without_stage
from faultdesk.protection.devices.wording import LIST_NAMES, range_text, stage_conditions

_NOTE_LINES = 3


class SettingsPage(QWidget):
    row_chosen = Signal(object)

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self._plotted: Sequence[str] = ()
        self._noted_for: object = None
        self.table, self.note = SettingsTable(bench), StatusLabel()
        self.table.message = tr("There are no curves yet. Drop a relay, a recloser or a fuse on the end of a branch.")
        self.scope = whole_choice_box({False: tr("On the plot"), True: tr("All devices")})
        self.scope.setAccessibleName(tr("Devices"))
        self.add_button = menu_button("mdi6.plus", tr("Stage"), self._fill_add_menu)
        self.remove_button = tool_button("mdi6.minus", tr("Remove this stage"), self.remove_stage)
        paste = tool_button("mdi6.content-paste", tr("Paste a spreadsheet of settings"), self.table.paste)
        copy = tool_button("mdi6.content-copy", tr("Copy the whole table"), partial(self.table.copy, whole=True))
        self.more_button = tool_button("mdi6.table-column-plus-after", tr("All columns"), self._show_columns)
        self.more_button.setCheckable(True)
        library = tool_button("mdi6.bookshelf", tr("Device library"), partial(bench.show_dock, "library"))
        self.note.setFixedHeight(_NOTE_LINES * self.fontMetrics().lineSpacing() + 2)
        buttons = row_of(self.scope, self.add_button, self.remove_button, None, paste, copy, self.more_button, library)
        stack_in(self, buttons, self.table, self.note, grows=self.table, margin=2)
        self.scope.edited.connect(self._fill)
        self.table.noted.connect(self._note_entry)
        self.table.selectionModel().currentRowChanged.connect(self._follow_row)

    def show_devices(self, plotted: Sequence[str]) -> None:
        self._plotted = plotted
        self._fill()

    def add_stage(self, field: str, group: str = "") -> None:
        if device := self._chosen():
            text = tr("Add a stage to {name}", name=device.id)
            self._bench.edit(text, lambda study: put(study, with_new_stage(device, field, group)))
            self._fill()
            self.table.go_to(Row(device.id, field, len(device.stage_lists[field])))
            self.table.setFocus()

    def remove_stage(self) -> None:
        if (device := self._chosen()) and (row := self.table.current_row) and row.field:
            text = tr("Remove a stage of {name}", name=device.id)
            self._bench.edit(text, lambda study: put(study, without_stage(device, row.field, row.position)))
            self._fill()

    def _chosen(self) -> Overcurrent | None:
        row = self.table.current_row
        names = [row.device] if row else self._document.selection
        return next(
            (item for item in map(self._document.study.elements.get, names) if isinstance(item, Overcurrent)), None
        )

    def _fill(self) -> None:
        study = self._document.study
        # From the source outwards, as the curves lie from the top down.
        plotted = [item for item in map(study.elements.get, reversed(self._plotted)) if isinstance(item, Device)]
        selected = [item for item in map(study.elements.get, self._document.selection) if isinstance(item, Device)]
        devices = study.devices if self.scope.value() else list({item.id: item for item in plotted + selected}.values())
        self.table.show_devices(devices, device_colours(study, self._plotted))
        if self._noted_for is not study:
            self._describe()

    def _show_columns(self) -> None:
        self.table.shows_all_columns = self.more_button.isChecked()
        self._fill()

    def _fill_add_menu(self, menu: QMenu) -> None:
        device = self._chosen()
        if device is None:
            menu.addAction(tr("Choose a relay's or a recloser's row first")).setEnabled(False)
            return
        for group in ("", *(group.id for group in device.groups)):
            menu.addSection(menu_text(f"{device.id} [{group}]" if group else device.id))
            for field, name in LIST_NAMES.items():
                if field in device.stage_lists and (device.fast_shots or not field.endswith("_fast")):
                    menu.addAction(
                        menu_text(tr(name) + f" [{group}]" * bool(group)), partial(self.add_stage, field, group)
                    )

    def _follow_row(self) -> None:
        if not self.table.is_following or self._noted_for is not self._document.study:
            self._describe()
        if not self.table.is_following and (row := self.table.current_row):
            self.row_chosen.emit(row)

    def _note_entry(self, text: str, role: str) -> None:
        if text:
            self._noted_for = self._document.study
            self._say(text, role)

    def _describe(self) -> None:
        self._noted_for, row, stages = None, self.table.current_row, self.table.stages
        self.remove_button.setEnabled(bool(row and row.field))
        if row is None:
            self._say(tr("Type into a cell, or paste a utility's spreadsheet with its headings."), "muted")
            return
        position = self.table.currentIndex().row()
        device, facts = stages.device(position), []
        if (stage := stage_at(device, row)) and isinstance(device, Overcurrent):
            facts = [
                curve_name(stage, stages.study),
                *stage_conditions(device, stage),
                range_text(device, row.field, stage),
            ]
        warnings = [
            *(problem.message for problem in stages.problems(position)),
            data_caveat(stages.study, device, True),
        ]
        text = " ".join(filter(None, ("; ".join(filter(None, facts)) + "." * bool(facts), *warnings)))
        self._say(text, "warning" if any(warnings) else "muted")

    def _say(self, text: str, role: str) -> None:
        self.note.say(text, role)
        self.note.setToolTip(plain_tip(text))
