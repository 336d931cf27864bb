"""The settings calculator: its factors, its result beside the present settings, and its working."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QPushButton, QTabWidget, QWidget

from faultdesk.gui.panels.background_panel import BackgroundPanel
from faultdesk.gui.panels.results_table import ResultsTable
from faultdesk.gui.protection.multiplier_page import MultiplierPage
from faultdesk.gui.protection.rows import row_of, stack_in
from faultdesk.gui.protection.rule_fields import FIELD_WIDTH, rules_form, with_rules
from faultdesk.gui.studies.working_view import WorkingView
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.number_field import NumberField
from faultdesk.gui.widgets.plain import finish_typing, plain_label, plain_tip
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import number, tr
from faultdesk.model.devices.kinds import Overcurrent
from faultdesk.model.devices.rules import PICKUP_RULE_NAMES, PickupRule
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.calculator import Settings, apply_settings, calculate
from faultdesk.report.sections.protection_tables import proposal_table
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.settings import settings_working

_FACTORS: dict[PickupRule, tuple[str, ...]] = {
    "equipment": ("transformer_factor", "equipment_factor"),
    "rated": ("rated_factor",),
    "load": ("load_factor",),
}
_ALL_FACTORS = tuple(name for names in _FACTORS.values() for name in names)
_RULES = ("margin_s", "fastest_s", "method", "minimum", "fault_r_ohm", "load_flow", "fuse_share")


@dataclass(frozen=True)
class Proposal:
    settings: Settings
    working: Working


class PickupsPage(BackgroundPanel[Proposal]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "settings", tr("Calculating the settings"))
        self._device_id = ""
        self.device, self.rule = ChoiceBox(), ChoiceBox({key: tr(name) for key, name in PICKUP_RULE_NAMES.items()})
        self.device.edited.connect(lambda name: self.document.select([name]))
        self.factors = rules_form(self.document, _ALL_FACTORS)
        self.earth_share = rules_form(self.document, ("earth_share",))
        self.rule.edited.connect(self._choose_rule)
        self.time = NumberField("s", optional=True, low=0.001, high=1e4)
        self.time.setMinimumWidth(FIELD_WIDTH)
        self.time.setToolTip(plain_tip(tr("At the largest fault in its zone. Empty: the fastest time.")))
        self.time.edited.connect(lambda _: self.ask_again())
        self.table, self.working = ResultsTable(bench, name="settings"), WorkingView()
        self.table.setFixedHeight(3 * (self.fontMetrics().height() + 6) + 6)
        self.apply_button, self.ct_button = QPushButton(tr("Apply")), QPushButton()
        self.apply_button.clicked.connect(self.apply)
        self.ct_button.clicked.connect(self.use_suggested_ct)

        choices, wanted = QFormLayout(), QWidget()
        choices.addRow(tr("Device"), self.device)
        choices.addRow(tr("Phase pickup rule"), self.rule)
        stack_in(wanted, self.earth_share, row_of(plain_label(tr("Wanted time")), None, self.time), margin=0)
        numbers = QHBoxLayout()
        numbers.setSpacing(16)
        numbers.addWidget(self.factors, 1)
        numbers.addWidget(wanted, 1)
        buttons = row_of(self.status, self.run_button, self.ct_button, self.apply_button)
        stack_in(self, choices, numbers, self.table, buttons, self.working, grows=self.working)
        self.show_nothing()
        self.start_following()

    def question(self) -> object:
        return self._chosen_device(), self.time.value()

    def prepare(self, study: Study) -> Callable[[Progress], Proposal] | str:
        name, time_s = self._chosen_device(), self.time.value()
        if not name:
            return tr("There is nothing to set. Drop a relay or a recloser on the end of a branch.")

        def work(progress: Progress) -> Proposal:
            settings = calculate(study, name, time_s)
            return Proposal(settings, settings_working(study, settings))

        return work

    def show_inputs(self) -> None:
        study = self.document.study
        rules = study.protection
        self.device.set_choices({item.id: item.id for item in (*study.relays, *study.reclosers)}, self._chosen_device())
        self.rule.set_value(rules.pickup_rule)
        self.factors.show_records([rules], hidden=set(_ALL_FACTORS) - set(_FACTORS[rules.pickup_rule]))
        self.earth_share.show_records([rules])
        self.time.setPlaceholderText(number(rules.fastest_s))

    def show_result(self, result: Proposal) -> None:
        study, settings = self.document.study, result.settings
        device, table = study.get(Overcurrent, settings.device), proposal_table(study, settings)
        self.table.show_rows(table.columns, table.rows)
        self.table.set_stale(False)
        self.working.show_blocks(result.working.blocks)
        differs = apply_settings(study, settings).elements[device.id] != device
        self.apply_button.setEnabled(differs)
        primary_a = settings.suggested_ct_primary_a
        self.ct_button.setVisible(primary_a not in (None, device.ct_primary_a))
        self.ct_button.setEnabled(True)
        self.ct_button.setText(tr("Use CT {primary}/{secondary}", primary=primary_a, secondary=device.ct_secondary_a))
        if settings.problems:
            self.status.say(settings.problems[0].message, "warning")
        elif differs:
            self.status.say(tr("These multipliers suit its own zone. Grade afterwards for the margins."), "warning")
        else:
            self.status.say(tr("The device has these settings."), "ok")

    def show_nothing(self) -> None:
        self.table.show_message("")
        self.ct_button.hide()
        self.show_stale()

    def show_stale(self) -> None:
        self.table.set_stale(True)
        self.working.show_message("")
        self.apply_button.setEnabled(False)
        self.ct_button.setEnabled(False)

    def apply(self) -> None:
        finish_typing(self.window())
        if proposal := self.result:
            text = tr("Apply the calculated settings of {name}", name=proposal.settings.device)
            self.bench.edit(text, lambda study: apply_settings(study, proposal.settings))

    def use_suggested_ct(self) -> None:
        if (proposal := self.result) and (primary_a := proposal.settings.suggested_ct_primary_a):
            name = proposal.settings.device
            text = tr("Change a setting of {name}", name=name)
            self.bench.edit(text, lambda study: put(study, study.elements[name].changed(ct_primary_a=primary_a)))

    def _choose_rule(self, rule: PickupRule) -> None:
        self.bench.edit(tr("Change the protection rules"), lambda study: with_rules(study, {"pickup_rule": rule}))

    def _chosen_device(self) -> str:
        """The selected relay or recloser, or else the last one that was, or else the first."""
        study = self.document.study
        names = (*self.document.selection[:1], self._device_id, *(d.id for d in (study.relays or study.reclosers)[:1]))
        self._device_id = next((name for name in names if isinstance(study.elements.get(name), Overcurrent)), "")
        return self._device_id


class CalculatorPanel(QTabWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(documentMode=True)
        document = bench.document
        self.pickups, self.multiplier, self.rules = (
            PickupsPage(bench),
            MultiplierPage(bench),
            rules_form(document, _RULES),
        )
        page = QWidget()
        note = plain_label(
            tr("The calculator, grading and the coordination check all use these."), wrap=True, muted=True
        )
        stack_in(page, note, self.rules, grows=self.rules, margin=8)
        self.addTab(self.pickups, tr("Device settings"))
        self.addTab(self.multiplier, tr("Multiplier for a time"))
        self.addTab(page, tr("Rules"))
        Refresher(
            page, lambda: self.rules.show_records([document.study.protection]), document.changed, document.replaced
        )
