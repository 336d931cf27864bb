"""The rules that the settings flow and the check work by."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.protection.rule_fields import rules_form, with_rules
from faultdesk.gui.protection.settings_flow.utility_box import UtilityRulesBox
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import msg, tr
from faultdesk.model.devices.distance import DistanceRules
from faultdesk.model.devices.rules import PickupRule
from faultdesk.model.devices.unit import UnitRules

_FACTORS: dict[PickupRule, tuple[str, ...]] = {
    "equipment": ("transformer_factor",),
    "rated": ("rated_factor",),
    "load": (),
}
_UNUSED_BY_ZONE_RULE = {
    "utility": ("next_line_percent",),
    "percent": ("infeed_factor", "zone2_transformer_share", "zone3_transformer_share"),
}
_GROUPS = {
    msg("Pickups"): (
        "pickup_rule", "transformer_factor", "rated_factor", "equipment_factor", "load_factor", "earth_share",
        "sensitivity", "high_set_factor", "load_flow",
    ),
    msg("Times"): (
        "margin_s", "fastest_s", "longest_s", "definite_margin_s", "fuse_margin_s", "high_set_fuse_margin_s",
        "fuse_share",
    ),
    msg("Faults to try"): ("method", "minimum", "minimum_inverters", "fault_r_ohm", "outages"),
}  # fmt: skip


class RulesPage(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._document = document = bench.document
        self.utility = UtilityRulesBox(bench)
        self.forms = [rules_form(document, fields) for fields in _GROUPS.values()]
        self.column = QVBoxLayout(self)
        self.column.addWidget(self.utility)
        self.zones, self._zones_title = (
            RecordForm(DistanceRules, partial(self._commit_part, "distance")),
            plain_label(tr("Distance zones"), bold=True),
        )
        self.column.addWidget(self._zones_title)
        self.column.addWidget(self.zones)
        for title, form in zip(_GROUPS, self.forms, strict=True):
            self.column.addWidget(plain_label(tr(title), bold=True))
            self.column.addWidget(form)
        self.units = RecordForm(UnitRules, partial(self._commit_part, "unit"))
        self._units_title = plain_label(tr("Unit protection"), bold=True)
        self.column.addWidget(self._units_title)
        self.column.addWidget(self.units)
        self.column.addStretch(1)

    def refresh(self) -> None:
        rules = self._document.study.protection
        unused = {name for names in _FACTORS.values() for name in names} - set(_FACTORS[rules.pickup_rule])
        self.utility.refresh()
        for form in self.forms:
            form.show_records([rules], hidden=unused)
        self.zones.show_records([rules.distance], hidden=_UNUSED_BY_ZONE_RULE[rules.distance.zone_rule])
        for widget in (self._zones_title, self.zones):
            widget.setVisible(any(relay.distance for relay in self._document.study.relays))
        self.units.show_records([rules.unit])
        for widget in (self._units_title, self.units):
            widget.setVisible(any(relay.has_unit_protection for relay in self._document.study.relays))

    def _commit_part(self, part: str, values: dict[str, Any]) -> None:
        study = self._document.study
        changed = with_rules(study, {part: getattr(study.protection, part).changed(**values)})
        self._document.apply(tr("Change the protection rules"), changed)
