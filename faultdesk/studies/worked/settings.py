"""The working of the settings calculator: rated current, pickups, CT conversion, multipliers and times."""

import math

from faultdesk.i18n import msg, tr
from faultdesk.model.devices.kinds import Overcurrent, Quantity, Stage
from faultdesk.model.study import Study
from faultdesk.protection.calculator import Candidate, ElementSetting, Settings
from faultdesk.protection.devices.ranges import curve_name
from faultdesk.studies.maths import Symbol, function, sqrt
from faultdesk.studies.maths.numbers import real_text
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.stage_formulas import deciding_figures, multiplier_formula, time_formula, write_on_step

_LOWEST_USUAL_SHARE = 0.05
_BASES = {
    "transformer": ("T", msg("By the rated current of “{name}”")),
    "equipment": ("E", msg("By the weakest series equipment, “{name}”")),
    "rated": ("r", msg("By the rated current of “{name}”")),
    "load": ("L", msg("By the largest load current through “{name}”")),
    "earth_fault": ("E", msg("By a share of the smallest earth fault")),
}


def settings_working(study: Study, settings: Settings) -> Working:
    """`settings` is what `protection.calculator.calculate` gave for this study."""
    sheet, device = Working(), study.get(Overcurrent, settings.device)
    rated = write_rating(sheet, settings)
    for setting in filter(None, (settings.phase, settings.earth)):
        sheet.heading(element_title(device, setting.quantity))
        pickup = write_pickup(sheet, device, setting, rated)
        if setting.exact_tms is not None:
            stage = stage_for(device, setting)
            largest, exact = write_own_zone_multiplier(sheet, study, stage, setting, pickup, device.tms_step)
            tms = write_on_step(sheet, device, exact, stage)
            time = time_formula(study, stage, largest, pickup, tms)
            sheet.step(tr("Operating time at that fault"), "t", "", time, "s", figures=4)
    for problem in settings.problems:
        sheet.remark(problem.message, "caution")
    return sheet


def element_title(device: Overcurrent, quantity: Quantity) -> str:
    if quantity == "phase":
        return tr("“{name}”: phase element (OCR)", name=device.id)
    return tr("“{name}”: earth element (GFR)", name=device.id)


def stage_for(device: Overcurrent, setting: ElementSetting) -> Stage:
    """The stage that the calculator sets, at its new pickup."""
    inverse = (stage for stage in device.stage_lists[setting.quantity] if stage.is_inverse)
    return next(inverse, Stage(curve=setting.curve, pickup_a=setting.pickup_a)).changed(pickup_a=setting.pickup_a)


def write_rating(sheet: Working, settings: Settings) -> Symbol | None:
    rating, rated = settings.rating, None
    if rating:
        mva, kv = Symbol("S", "r", rating.mva, "MVA"), Symbol("V", "r", rating.kv, "kV")
        label = tr("Rated current of “{name}”", name=rating.element)
        rated = sheet.step(label, "I", "r", 1000 * mva / (sqrt(3) * kv), "A")
    if settings.suggested_ct_primary_a:
        text = tr(
            "For the circuit's weakest rating, or its load if larger, the next standard CT primary is {amps} A.",
            amps=float(settings.suggested_ct_primary_a),
        )
        sheet.remark(text)
    return rated


def write_pickup(sheet: Working, device: Overcurrent, setting: ElementSetting, rated: Symbol | None) -> Symbol:
    """Returns the pickup to set, in primary amperes."""
    smallest = Symbol("I", "min", setting.smallest.amps, "A", figures=5)
    label = tr("Smallest fault in its zone: {fault}", fault=setting.smallest.where)
    if setting.quantity == "earth":
        sheet.given(label, smallest)
    alone = len(setting.candidates) == 1
    ways = [_write_candidate(sheet, way, rated, smallest, alone) for way in setting.candidates]
    pickup = ways[0] if alone else sheet.step(tr("Pickup: the smaller"), "I", "s", function("min", *ways), "A")
    ratio = Symbol("CT", "sec", device.ct_secondary_a, "A") / Symbol("CT", "pri", device.ct_primary_a, "A")
    sheet.step(tr("In secondary amperes"), "I", "s,sec", pickup * ratio, "A", figures=4)
    if not math.isclose(setting.pickup_a, pickup.value, rel_tol=1e-4):
        secondary = Symbol("I", "s,sec", setting.secondary_a, "A")
        sheet.given(tr("The nearest value within the device's range and on its step"), secondary)
        back = Symbol("CT", "pri", device.ct_primary_a, "A") / Symbol("CT", "sec", device.ct_secondary_a, "A")
        pickup = sheet.step("", "I", "s", secondary * back, "A")
    if device.pickup_min_secondary_a is None and setting.pickup_a < _LOWEST_USUAL_SHARE * device.ct_primary_a:
        sheet.remark(tr("This is under 5 % of the CT's rating. Check that the relay can be set so low."), "caution")
    if setting.quantity == "phase":
        sheet.given(label, smallest)
    if setting.sensitive:
        times = real_text(smallest.value / pickup.value, 3)
        sheet.remark(tr("It picks up: the smallest fault is {times} times the pickup.", times=times), "pass")
    else:
        sheet.remark(tr("It does not pick up for the smallest fault in its zone."), "fail")
    return pickup


def _write_candidate(sheet: Working, way: Candidate, rated: Symbol | None, smallest: Symbol, alone: bool) -> Symbol:
    sub, label = _BASES[way.basis]
    base = Symbol("I", sub, way.base_a, "A")
    if way.basis == "earth_fault":
        base, sub = smallest, "G"
    elif rated and way.basis in ("transformer", "rated"):
        base = rated
    formula = Symbol("k", sub, way.factor) * base
    return sheet.step(tr(label, name=way.element), "I", "s" if alone else f"s,{sub}", formula, "A")


def write_own_zone_multiplier(
    sheet: Working, study: Study, stage: Stage, setting: ElementSetting, pickup: Symbol, tms_step: float
) -> tuple[Symbol, Symbol]:
    """Returns the largest fault current, and the exact multiplier for the wanted time there."""
    label = tr("Largest fault in its zone: {fault}", fault=setting.largest.where)
    largest = sheet.given(label, Symbol("I", "max", setting.largest.amps, "A", figures=5))
    formula = multiplier_formula(study, stage, largest, pickup, Symbol("t", "min", setting.time_s, "s"))
    label = tr("Multiplier for {time} s at that fault ({curve})", time=setting.time_s, curve=curve_name(stage))
    return largest, sheet.step(label, "TMS", "1", formula, figures=deciding_figures(formula, tms_step))
