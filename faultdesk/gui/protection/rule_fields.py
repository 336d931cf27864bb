"""Fields for the study's protection rules."""

from collections.abc import Sequence
from typing import Any

from faultdesk.gui.document import Document
from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import ProtectionRules
from faultdesk.model.study import Study

FIELD_WIDTH = 70


def with_rules(study: Study, values: dict[str, Any]) -> Study:
    return study.replace(protection=study.protection.changed(**values))


def rules_form(document: Document, fields: Sequence[str]) -> RecordForm:
    def commit(values: dict[str, Any]) -> None:
        document.apply(tr("Change the protection rules"), with_rules(document.study, values))

    return RecordForm(ProtectionRules, commit, document, fields)
