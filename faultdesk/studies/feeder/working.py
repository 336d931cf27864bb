"""The whole working of a feeder study."""

from faultdesk.i18n import tr
from faultdesk.model.study import Study
from faultdesk.studies.feeder.fault_working import work_faults
from faultdesk.studies.feeder.run import FeederResult
from faultdesk.studies.feeder.setting_working import work_times
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.case import why_not_by_sequence
from faultdesk.studies.worked.route import is_same
from faultdesk.studies.worked.settings import work_settings


def why_no_hand_method(study: Study) -> str:
    return tr("The feeder's hand method does not apply. {reason}", reason=why_not_by_sequence(study))


def fault_working(result: FeederResult) -> Working:
    if result.supply is None:
        sheet = Working()
        sheet.remark(why_no_hand_method(result.profile.path.study), "caution")
        return sheet
    sheet = Working(list(result.supply.sheet.blocks))
    places = work_faults(sheet, result.profile, result.supply)
    pairs = [(amps.value, place.point.amps[kind]) for place in places for kind, amps in place.amps.items()]
    if all(is_same(by_hand, solved) or max(by_hand, solved) < 1e-6 for by_hand, solved in pairs):
        sheet.remark(tr("Check: the solution of the whole network gives the same currents."), "pass")
        return sheet
    sheet = Working()
    sheet.remark(tr("The hand formulas do not capture all of this case. Use the result tables."), "caution")
    return sheet


def setting_working(result: FeederResult) -> Working:
    """Empty without a relay or recloser."""
    sheet = Working()
    if result.settings:
        work_settings(sheet, result.settings.study, result.settings.worked)
    if result.supply:
        work_times(sheet, result.profile, work_faults(Working(), result.profile, result.supply))
    return sheet
