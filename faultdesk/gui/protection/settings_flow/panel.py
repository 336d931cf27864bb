"""The guided flow that sets everything: rules, pickups, high-sets, multipliers, the check, and one Apply."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QPushButton, QScrollArea, QTabWidget, QWidget

from faultdesk.gui.panels.background_panel import BackgroundPanel
from faultdesk.gui.protection.check.view import VERDICT_COLOURS, CheckView
from faultdesk.gui.protection.multiplier_page import MultiplierPage
from faultdesk.gui.protection.rows import row_of, stack_in
from faultdesk.gui.protection.settings_flow.rules_page import RulesPage
from faultdesk.gui.protection.settings_flow.step_page import StagePage, StepPage, ZonePage
from faultdesk.gui.protection.settings_flow.unit_pages import CtPage, UnitPage
from faultdesk.gui.widgets.plain import finish_typing, plain_label
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr, tr_count
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.check.run import cases_that_count
from faultdesk.protection.settings.flow import Proposal, propose_settings
from faultdesk.report.sections.distance_tables import zone_changes, zone_changes_table
from faultdesk.report.sections.protection_tables import pickups_table, times_table

_MOST_NOTES = 3


class SettingsPanel(BackgroundPanel[Proposal]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "settings", tr("Calculating the settings"))
        self.rules, self.multiplier = RulesPage(bench), MultiplierPage(bench)
        nothing = tr("No unlocked relay or recloser sees a fault.")
        purpose = tr("Above the load, under the smallest fault, and falling away from the source.")
        self.pickups = StagePage(bench, "pickups", purpose, nothing, pickups_table)
        purpose = tr("Above every fault beyond the next breaker, and above inrush and motor starting.")
        no_high_sets = tr("No unlocked device has a high-set, and none is needed to prevent damage.")
        self.high_sets = StagePage(bench, "high-sets", purpose, no_high_sets, pickups_table)
        purpose = tr("The smallest that keep every margin, in all the switching states at once.")
        self.times = StagePage(bench, "multipliers", purpose, nothing, times_table)
        purpose = tr("By the zone rule, then fitted to the faults as each relay sees them, and graded.")
        self.zones = ZonePage(
            bench, "zones", purpose, tr("No unlocked distance relay is on a line."), zone_changes_table
        )
        self.units, self.cts = UnitPage(bench), CtPage(bench)
        self.check, self.notes = CheckView(bench, of_present_settings=False), plain_label(wrap=True)
        check_page = QWidget()
        heading = plain_label(tr("The check of the new settings, before they are applied."), wrap=True, muted=True)
        stack_in(check_page, heading, self.notes, self.check, grows=self.check)
        scrolled = QScrollArea(widgetResizable=True)
        scrolled.setFrameShape(QScrollArea.Shape.NoFrame)
        scrolled.setWidget(self.rules)

        self.tabs = QTabWidget(documentMode=True)
        self._titles = {
            tr("Rules"): scrolled, "87T, REF": self.units, tr("Zones"): self.zones, tr("Pickups"): self.pickups,
            tr("High-sets"): self.high_sets, tr("Multipliers"): self.times, tr("CT"): self.cts, tr("Check"): check_page,
        }  # fmt: skip
        for page in self._titles.values():
            self.tabs.addTab(page, "")
        self.tabs.setTabToolTip(self.tabs.addTab(self.multiplier, tr("Calculator")), tr("Multiplier for a time"))
        self.tabs.setCurrentWidget(self.zones if self._has_zones else self.pickups)
        self._number_the_steps()
        self.next_button, self.apply_button = QPushButton(tr("Next")), QPushButton(tr("Apply"))
        self.next_button.clicked.connect(
            lambda: self.tabs.setCurrentIndex(self._steps_after(self.tabs.currentIndex())[0])
        )
        self.tabs.currentChanged.connect(lambda tab: self.next_button.setEnabled(bool(self._steps_after(tab))))
        self.apply_button.clicked.connect(self.apply)
        self.document.selection_changed.connect(self._follow_selection)
        buttons = row_of(self.status, self.run_button, self.next_button, self.apply_button)
        stack_in(self, self.tabs, buttons, grows=self.tabs)
        self.show_nothing()
        self.start_following()

    @property
    def _steps(self) -> tuple[StepPage[Any], ...]:
        return self.units, self.zones, self.pickups, self.high_sets, self.times, self.cts

    @property
    def _has_zones(self) -> bool:
        return any(relay.distance for relay in self.document.study.relays)

    def _steps_after(self, tab: int) -> list[int]:
        return [later for later in range(tab + 1, len(self._titles)) if self.tabs.isTabVisible(later)]

    def _number_the_steps(self) -> None:
        self.tabs.setTabVisible(self.tabs.indexOf(self.zones), self._has_zones)
        relays = self.document.study.relays
        self.tabs.setTabVisible(self.tabs.indexOf(self.units), any(relay.has_unit_protection for relay in relays))
        self.tabs.setTabVisible(self.tabs.indexOf(self.cts), any(relay.ct for relay in relays))
        for number, tab in enumerate(self._steps_after(-1), start=1):
            self.tabs.setTabText(tab, f"{number} {list(self._titles)[tab]}")

    def question(self) -> object:
        return cases_that_count(self.document.study)

    def prepare(self, study: Study) -> Callable[[Progress], Proposal] | str:
        if not (study.relays or study.reclosers):
            return tr("There is nothing to set. Drop a relay or a recloser on the end of a branch.")
        return partial(propose_settings, study)

    def show_inputs(self) -> None:
        self.rules.refresh()
        self._number_the_steps()

    def show_result(self, result: Proposal) -> None:
        by_current = [replace(item, time=None) for item in result.changes if item.pickup or not item.time]
        high_sets = [item for item in by_current if item.pickup and item.pickup.element.is_high_set]
        self.pickups.show_changes(
            result.study, [item for item in by_current if not any(item is other for other in high_sets)]
        )
        self.high_sets.show_changes(result.study, high_sets)
        self.times.show_changes(result.study, [replace(item, pickup=None) for item in result.changes if item.time])
        self.zones.show_changes(result.study, zone_changes(result.zones))
        self.units.show_changes(result.study, result.units)
        self.cts.show_study(result.study)
        self.check.show_check(result.check)
        self.notes.setText("\n".join(result.notes[:_MOST_NOTES]))
        self.notes.setVisible(bool(result.notes))
        count = sum(change.old != change.new for change in result.changes)
        count += sum(decision.changed_zones for decision in result.zones)
        count += sum(decision.changes_anything for decision in result.units)
        self.apply_button.setEnabled(bool(count))
        if count:
            text = tr_count(
                "{count} stage would change, with this result. {verdict}",
                "{count} stages would change, with this result. {verdict}",
                count,
                verdict=result.check.summary,
            )
            # Green is kept for settings that the study really has.
            self.status.say(text, "ink" if result.check.verdict == "pass" else VERDICT_COLOURS[result.check.verdict])
        else:
            text = tr("The study has these settings. {verdict}", verdict=result.check.summary)
            self.status.say(text, VERDICT_COLOURS[result.check.verdict])

    def show_nothing(self) -> None:
        for page in self._steps:
            page.show_nothing()
        self.check.show_nothing()
        self.notes.hide()
        self.apply_button.setEnabled(False)

    def show_stale(self) -> None:
        for page in self._steps:
            page.show_stale()
        self.check.show_stale()
        self.notes.hide()
        self.apply_button.setEnabled(False)

    def apply(self) -> None:
        finish_typing(self.window())
        if proposal := self.result:
            self.bench.edit(tr("Apply the calculated settings"), proposal.applied_to)

    def _follow_selection(self) -> None:
        if self.isVisible():
            for page in self._steps:
                page.follow_selection()
