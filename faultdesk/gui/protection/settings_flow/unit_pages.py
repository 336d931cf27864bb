"""The settings flow's steps for unit protection and for the adequacy of the CTs."""

from faultdesk.gui.protection.settings_flow.step_page import StepPage
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.study import Study
from faultdesk.protection.settings.unit_settings import UnitDecision
from faultdesk.protection.sweep.unit_duties import CtDuty, ct_duties, hardest_duties
from faultdesk.report.sections.unit_tables import ct_table, unit_changes_table
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.unit_cts import ct_title, work_ct
from faultdesk.studies.worked.unit_protection import unit_title, work_unit_setting


class UnitPage(StepPage[UnitDecision]):
    def __init__(self, bench: Workbench) -> None:
        purpose = tr("Stable for every outside fault on the extreme taps, and sensitive to most of the winding.")
        nothing = tr("No unlocked relay has unit protection.")
        super().__init__(bench, "unit-settings", purpose, nothing, lambda _, changes: unit_changes_table(changes))

    def device_of(self, change: UnitDecision) -> str:
        return change.new.relay.id

    def work(self, sheet: Working, study: Study, change: UnitDecision) -> None:
        sheet.heading(unit_title(change.new))
        work_unit_setting(sheet, study, change)


class CtPage(StepPage[CtDuty]):
    def __init__(self, bench: Workbench) -> None:
        purpose = tr("Whether each CT stays accurate up to the new settings.")
        super().__init__(
            bench, "cts", purpose, tr("No CT with a class has anything to measure."), lambda _, duties: ct_table(duties)
        )

    def show_study(self, study: Study) -> None:
        self.show_changes(study, hardest_duties(ct_duties(study)))

    def device_of(self, change: CtDuty) -> str:
        return change.relay.id

    def work(self, sheet: Working, study: Study, change: CtDuty) -> None:
        sheet.heading(ct_title(change.relay))
        work_ct(sheet, study, change.relay, [duty for duty in ct_duties(study) if duty.relay.id == change.relay.id])
