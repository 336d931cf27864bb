"""Chooses a utility's rules from the presets, and edits the study's copy of them."""

from typing import Any

from PySide6.QtWidgets import QPushButton, QWidget

from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.protection.rows import row_of, stack_in
from faultdesk.gui.protection.rule_fields import with_rules
from faultdesk.gui.protection.sentence_table import SentenceTable
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.stages import FIXED_TIME_CURVES
from faultdesk.model.devices.utility_rules import StageRule
from faultdesk.protection.devices.curves import stage_curve_names
from faultdesk.protection.settings.utility_presets import UTILITY_PRESETS
from faultdesk.report.blocks import Cell, Column, Table
from faultdesk.report.sections.rule_tables import utility_row

_TABLE_HEIGHT_PX = 190


def _row(rule: StageRule) -> list[Cell]:
    role, element, pickup, time = utility_row(rule)
    return [role, element, f"{pickup}; {time}"]


class UtilityRulesBox(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._document, self._chosen = bench.document, 0
        self.preset, self.table = ChoiceBox(), SentenceTable(bench, "utility-rules")
        self.table.setFixedHeight(_TABLE_HEIGHT_PX)
        self.form = RecordForm(StageRule, self._change_rule, listed=("curve",))
        self.add_button, self.remove_button = QPushButton(tr("Add a rule")), QPushButton(tr("Remove the rule"))
        self.preset.edited.connect(self._choose_preset)
        self.table.row_chosen.connect(self._choose_rule)
        self.add_button.clicked.connect(lambda: self._splice(self._rules[self._chosen], self._rules[self._chosen]))
        self.remove_button.clicked.connect(lambda: self._splice())
        caveat = tr(
            "Each preset is from one engineer's working file, not from an official guide. Compare it with your "
            "region's agreement. Relays without a rule, and pickups that a rule makes unsafe, follow the rules below."
        )
        self._details = QWidget()
        buttons = row_of(self.add_button, self.remove_button, None)
        stack_in(self._details, plain_label(caveat, wrap=True, muted=True), self.table, self.form, buttons, margin=0)
        stack_in(self, plain_label(tr("Utility's rules"), bold=True), self.preset, self._details, margin=0)

    @property
    def _rules(self) -> tuple[StageRule, ...]:
        return self._document.study.protection.utility_rules

    def refresh(self) -> None:
        rules = self._rules
        choices = {"": tr("None: grade from the far ends back")}
        choices |= {name: tr(label) for name, (label, _) in UTILITY_PRESETS.items()}
        current = next((name for name, (_, held) in UTILITY_PRESETS.items() if held == rules), "own" * bool(rules))
        self.preset.set_choices(choices | ({"own": tr("This study's own")} if current == "own" else {}), current)
        self._details.setVisible(bool(rules))
        if rules:
            columns = [Column(name) for name in (tr("Relay"), tr("Element"), tr("Pickup and time"))]
            self.table.show_table(Table("", columns, [_row(rule) for rule in rules]))
            self._choose_rule(min(self._chosen, len(rules) - 1))
            self.table.choose_row(self._chosen)

    def _choose_preset(self, name: str) -> None:
        if name != "own":
            self._apply(UTILITY_PRESETS[name][1] if name else ())

    def _choose_rule(self, row: int) -> None:
        self._chosen, rule = row, self._rules[row]
        hidden = ("time_factor", "time_at") if rule.curve in FIXED_TIME_CURVES else ()
        self.form.editor("curve").set_choices({rule.curve: rule.curve} | stage_curve_names(self._document.study))
        self.form.show_records([rule], hidden, subject=row)

    def _change_rule(self, values: dict[str, Any]) -> None:
        self._splice(self._rules[self._chosen].changed(**values))

    def _splice(self, *rules: StageRule) -> None:
        """In place of the chosen one."""
        self._apply((*self._rules[: self._chosen], *rules, *self._rules[self._chosen + 1 :]))

    def _apply(self, rules: tuple[StageRule, ...]) -> None:
        study = with_rules(self._document.study, {"utility_rules": rules})
        self._document.apply(tr("Change the protection rules"), study)
