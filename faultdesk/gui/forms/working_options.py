"""The fields for a study's base power and angle reference."""

from typing import Any

from faultdesk.gui.document import Document
from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.i18n import tr
from faultdesk.model.working_options import WorkingOptions


class WorkingOptionsForm(RecordForm):
    def __init__(self, document: Document) -> None:
        def commit(values: dict[str, Any]) -> None:
            study = document.study
            document.apply(tr("Study settings"), study.replace(working=study.working.changed(**values)))

        super().__init__(WorkingOptions, commit)
        Refresher(self, lambda: self.show_records([document.study.working]), document.changed, document.replaced)
