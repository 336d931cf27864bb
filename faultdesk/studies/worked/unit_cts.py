"""The working of a CT's effective accuracy limit."""

import math
from collections.abc import Sequence

from faultdesk.i18n import figures, number, tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.devices.unit import CtCore
from faultdesk.model.study import Study
from faultdesk.protection.check.units import saturation_finding
from faultdesk.protection.sweep.unit_duties import CtDuty, saturation
from faultdesk.protection.unit.cts import CLASS_C_MULTIPLE, COPPER_OHM_MM2_PER_M, class_name
from faultdesk.studies.maths import Expr, Symbol, sqrt
from faultdesk.studies.worked.blocks import Listing, Working


def ct_title(relay: Relay) -> str:
    ratio = f"{number(relay.ct_primary_a)}/{number(relay.ct_secondary_a)}"
    return tr("“{relay}”: CT {ratio}", relay=relay.id, ratio=ratio) + (f", {class_name(relay.ct)}" if relay.ct else "")


def write_lead(sheet: Working, core: CtCore) -> Symbol:
    length, area = Symbol("l", "lead", core.lead_m, "m"), Symbol("A", "lead", core.lead_mm2, "mm²")
    return sheet.step(tr("One lead, of copper at 75 °C"), "R", "lead", COPPER_OHM_MM2_PER_M * length / area, "Ω")


def work_ct(sheet: Working, study: Study, relay: Relay, duties: Sequence[CtDuty]) -> None:
    """`duties` are this relay's."""
    if (core := relay.ct) is None:
        return
    rated, winding = Symbol("I", "sn", relay.ct_secondary_a, "A"), Symbol("R", "CT", core.winding_ohm, "Ω")
    inner: Expr = Symbol("V", "knee" if core.accuracy == "PX" else "class", core.class_v, "V")
    if core.is_class_p:
        factor, burden = Symbol("ALF", "", core.limit_factor), Symbol("S", "CT", core.rated_va, "VA")
        inner = factor * rated * (winding + burden / rated**2)
        if relay.ct_secondary_a == 5:
            sheet.step(tr("The like voltage of class C"), "V", "class", burden * factor / rated, "V")
    elif core.accuracy == "C":
        inner += CLASS_C_MULTIPLE * rated * winding
    limit, lead = sheet.step(tr("Limiting voltage"), "E", "al", inner, "V"), write_lead(sheet, core)
    for earth_fault in sorted({duty.earth_fault for duty in duties} or {False, True}):
        circuit = winding + (2 * lead if earth_fault else lead) + Symbol("R", "relay", core.relay_ohm, "Ω")
        if core.relay_x_ohm:
            circuit = sqrt(circuit**2 + Symbol("X", "relay", core.relay_x_ohm, "Ω") ** 2)
        label = tr("Effective limit factor, with both leads") if earth_fault else tr("Effective limit factor")
        sheet.step(label, "ALF′", "E" * earth_fault, limit / (rated * circuit), figures=4)
    if duties:
        rows = tuple((duty.purpose, figures(duty.needed_a), figures(duty.limit_a)) for duty in duties)
        headings = (tr("Needed for"), tr("Needs (A)"), tr("Accurate to (A)"))
        sheet.blocks.append(Listing(tr("What the CT of “{relay}” must measure", relay=relay.id), headings, rows))
    if (through := next((duty for duty in duties if duty.kind == "through"), None)) and through.fault:
        _write_saturation(sheet, through.fault.where, saturation(study, through))
    for duty in (duty for duty in duties if not duty.holds):
        sheet.remark(saturation_finding(duty).message, "caution")


def _write_saturation(sheet: Working, fault: str, found: tuple[float, float, float] | None) -> None:
    if found:
        values = {"fault": fault, "reserve": figures(found[0]), "x_r": figures(found[1])}
        text = tr("For a {fault}, Ks is {reserve} and X/R is {x_r}.", **values)
        if math.isinf(found[2]):
            sheet.remark(text + " " + tr("Even a fully offset current does not saturate it."))
        else:
            time = figures(1000 * found[2])
            sheet.remark(text + " " + tr("A fully offset current saturates it after {time} ms or later.", time=time))
