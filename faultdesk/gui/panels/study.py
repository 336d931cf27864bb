"""The settings of the study as a whole."""

from functools import partial
from typing import Any

from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.panels.side_panel import SidePanel, heading_row
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import msg, tr
from faultdesk.model.fields import Record
from faultdesk.model.study import Study

_SECTIONS = {
    "": msg("Study"),
    "title_block": msg("Title block"),
    "working": msg("Worked calculations"),
    "duty": msg("Fault levels"),
    "protection": msg("Protection rules"),
}


class StudyPanel(SidePanel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.forms: dict[str, RecordForm] = {}
        for section, title in _SECTIONS.items():
            kind = type(self._record(section))
            self.forms[section] = RecordForm(kind, partial(self._apply, section), exclude=("logo_png_base64",))
            self.column.addWidget(heading_row(tr(title)))
            self.column.addWidget(self.forms[section])
        self.column.addStretch(1)
        Refresher(self, self._refresh, self.document.changed, self.document.replaced)

    def _record(self, section: str) -> Record:
        return getattr(self.document.study, section) if section else self.document.study

    def _refresh(self) -> None:
        for section, form in self.forms.items():
            form.show_records([self._record(section)])

    def _apply(self, section: str, values: dict[str, Any]) -> None:
        if section:
            values = {section: self._record(section).changed(**values)}
        else:
            checked = Study().changed(**values)
            values = {name: getattr(checked, name) for name in values}
        self.document.apply(tr("Study settings"), self.document.study.replace(**values))
