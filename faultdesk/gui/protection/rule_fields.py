"""Fields for the study's protection rules."""

from collections.abc import Sequence
from typing import Any

from faultdesk.gui.document import Document
from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.widgets.number_field import NumberField
from faultdesk.gui.widgets.plain import plain_tip
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import ProtectionRules
from faultdesk.model.fields import field_specs
from faultdesk.model.study import Study

FIELD_WIDTH = 70


def with_rules(study: Study, values: dict[str, Any]) -> Study:
    return study.replace(protection=study.protection.changed(**values))


def rules_form(document: Document, fields: Sequence[str]) -> RecordForm:
    def commit(values: dict[str, Any]) -> None:
        document.apply(tr("Change the protection rules"), with_rules(document.study, values))

    return RecordForm(ProtectionRules, commit, document, fields)


def rule_field(bench: Workbench, name: str) -> NumberField:
    """One number, for a panel's top row."""
    about = field_specs(ProtectionRules)[name].about
    field = NumberField(about.unit, getattr(bench.document.study.protection, name), low=0)
    field.setFixedWidth(FIELD_WIDTH)
    field.setToolTip(plain_tip(tr(about.help)))
    field.setAccessibleName(tr(about.label))
    text = tr("Change the protection rules")
    field.edited.connect(lambda value: bench.edit(text, lambda study: with_rules(study, {name: value})))
    return field
