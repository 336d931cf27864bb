"""The fields for a study's base power and angle reference."""

from typing import Any

from PySide6.QtWidgets import QLineEdit

from faultdesk.gui.document import Document
from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.i18n import number, tr
from faultdesk.model.working_options import WorkingOptions
from faultdesk.studies.worked.reference_frame import base_mva


class WorkingOptionsForm(RecordForm):
    def __init__(self, document: Document) -> None:
        def commit(values: dict[str, Any]) -> None:
            study = document.study
            document.apply(tr("Study settings"), study.replace(working=study.working.changed(**values)))

        super().__init__(WorkingOptions, commit)
        self._document = document
        Refresher(self, self._refresh, document.changed, document.replaced)

    def _refresh(self) -> None:
        study = self._document.study
        self.show_records([study.working])
        if isinstance(field := self.rows["base_mva"].editor, QLineEdit):
            field.setPlaceholderText(number(base_mva(study)))
