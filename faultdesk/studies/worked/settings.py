"""The working of the settings flow: rated current, pickups, CT conversion, multipliers and times."""

import math
from collections.abc import Iterable

from faultdesk.i18n import msg, tr
from faultdesk.model.devices.kinds import STAGE_FIELDS, Overcurrent, Stage
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import curve_name
from faultdesk.protection.settings.demands import Demand
from faultdesk.protection.settings.flow import StageChange
from faultdesk.protection.settings.pickups import Basis, PickupDecision, Term
from faultdesk.protection.settings.stages import StageKey
from faultdesk.protection.settings.time_decision import TimeDecision
from faultdesk.studies.maths import Expr, Symbol, function, sqrt
from faultdesk.studies.maths.numbers import real_text
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.stage_formulas import deciding_figures, multiplier_formula, time_formula, write_on_step

_LOWEST_USUAL_SHARE = 0.05
TERM_NAMES: dict[Basis, tuple[str, str]] = {
    "transformer": ("tr", msg("By the rated current of “{name}”")),
    "equipment": ("eq", msg("By the weakest series equipment, “{name}”")),
    "rated": ("r", msg("By the rated current of “{name}”")),
    "load": ("L", msg("By the largest load current through “{name}”")),
    "earth_fault": ("G", msg("By a share of the smallest earth fault")),
    "export": ("X", msg("Above the export through “{name}”")),
    "start": ("M", msg("Above the starting current of “{name}”")),
    "charging": ("C", msg("Above what its healthy feeder gives to a {name}")),
    "ahead": ("A", msg("Above the least pickup of “{name}”")),
    "behind": ("up", msg("Under the pickup of “{name}”, nearer the source")),
    "ct": ("CT", msg("Within the rating of its CT")),
    "sensitivity": ("F", msg("Low enough for a {name}")),
    "reach": ("F", msg("Low enough to be the backup for a {name}")),
    "outside": ("F", msg("Above a {name}, outside its zone")),
    "inrush": ("in", msg("Above the inrush of “{name}” and the transformers beside it")),
    "utility": ("U", msg("By the utility's rule, from {name}")),
    "present": ("0", msg("Its present value, which is safe")),
}
"""Each with its subscript."""

_Worked = dict[StageKey, tuple[Symbol, Symbol]]
"""The pickup and multiplier of each stage that has been worked."""
_Rated = dict[tuple[str, float], Symbol]
"""The rated currents that have been worked, by equipment and voltage."""


def term_text(term: Term) -> str:
    return tr(TERM_NAMES[term.basis][1], name=term.of)


def work_settings(sheet: Working, study: Study, changes: Iterable[StageChange]) -> None:
    """`study` has the new settings. From the far end back, because each multiplier waits for the device beyond it."""
    worked: _Worked = {}
    rated: _Rated = {}
    for change in changes:
        if change.pickup or change.time:
            device = study.get(Overcurrent, change.key.device)
            sheet.heading(stage_title(change))
            pickup = Symbol("I", "s", change.new.pickup_a, "A")
            if change.pickup:
                pickup = write_pickup(sheet, device, change.pickup, rated)
            if change.time and (tms := write_time(sheet, study, change.time, pickup, worked)):
                worked[change.key] = pickup, tms


def stage_title(change: StageChange) -> str:
    name, quantity = change.key.device, STAGE_FIELDS[change.key.field]
    if change.key.position or change.new.group or quantity == "negative":
        decision = change.pickup or change.time
        return f"“{name}”: {decision.element.name}" if decision else f"“{name}”"
    if quantity == "phase":
        return tr("“{name}”: phase element (OCR)", name=name)
    return tr("“{name}”: earth element (GFR)", name=name)


def write_pickup(sheet: Working, device: Overcurrent, decision: PickupDecision, known: _Rated) -> Symbol:
    """Returns the pickup to set, in primary amperes."""
    rated = _write_rating(sheet, decision, known)
    smallest = Symbol("I", "min", decision.smallest.amps, "A", figures=5) if decision.smallest else None
    label = tr("Smallest fault in its zone: {fault}", fault=decision.smallest.where) if decision.smallest else ""
    if smallest and decision.quantity == "earth":
        sheet.given(label, smallest)
    deciding = decision.deciding
    is_bound = deciding not in decision.candidates
    alone = len(decision.candidates) == 1 and not is_bound
    ways = [_write_term(sheet, way, rated, smallest, "s" if alone else "") for way in decision.candidates]
    pickup = ways[0]
    if is_bound:
        sheet.remark(tr("That value cannot stand. It must be:"))
        pickup = _write_term(sheet, deciding, rated, smallest, "s")
    elif not alone:
        pickup = sheet.step(tr("Pickup: the smaller"), "I", "s", function("min", *ways), "A")
    secondary_ct, primary_ct = (
        Symbol("CT", "sec", device.ct_secondary_a, "A"),
        Symbol("CT", "pri", device.ct_primary_a, "A"),
    )
    sheet.step(tr("In secondary amperes"), "I", "s,sec", pickup * (secondary_ct / primary_ct), "A", figures=4)
    if not math.isclose(decision.pickup_a, pickup.value, rel_tol=1e-4):
        secondary = Symbol("I", "s,sec", decision.pickup_a / device.ct_ratio, "A")
        sheet.given(tr("The nearest safe value within the device's range and on its step"), secondary)
        pickup = sheet.step("", "I", "s", secondary * (primary_ct / secondary_ct), "A")
    if device.pickup_min_secondary_a is None and decision.pickup_a < _LOWEST_USUAL_SHARE * device.ct_primary_a:
        sheet.remark(tr("This is under 5 % of the CT's rating. Check that the relay can be set so low."), "caution")
    if smallest and decision.quantity == "phase":
        sheet.given(label, smallest)
    if smallest and smallest.value > pickup.value:
        times = real_text(smallest.value / pickup.value, 3)
        sheet.remark(tr("It picks up: the smallest fault is {times} times the pickup.", times=times), "pass")
    for note in decision.notes:
        sheet.remark(note, "caution")
    return pickup


def _write_rating(sheet: Working, decision: PickupDecision, known: _Rated) -> Symbol | None:
    rating, rated = decision.rating, None
    if rating and any(way.basis in ("transformer", "rated") for way in decision.candidates):
        mva, kv = Symbol("S", "r", rating.mva, "MVA"), Symbol("V", "r", rating.kv, "kV")
        label = tr("Rated current of “{name}”", name=rating.element)
        rated = known.get((rating.element, rating.kv)) or sheet.step(label, "I", "r", 1000 * mva / (sqrt(3) * kv), "A")
        known[rating.element, rating.kv] = rated
    if decision.suggested_ct_primary_a not in (None, decision.element.device.ct_primary_a):
        text = tr(
            "For the circuit's weakest rating, or its load if larger, the next standard CT primary is {amps} A.",
            amps=decision.suggested_ct_primary_a,
        )
        sheet.remark(text)
    return rated


def _write_term(sheet: Working, term: Term, rated: Symbol | None, smallest: Symbol | None, result: str) -> Symbol:
    sub = TERM_NAMES[term.basis][0]
    base = Symbol("I", sub, term.base_a, "A", figures=5)
    if smallest and term.basis in ("earth_fault", "sensitivity") and term.base_a == smallest.value:
        base = smallest
    elif rated and term.basis in ("transformer", "rated"):
        base = rated
    if term.basis == "present":
        return sheet.given(term_text(term), Symbol("I", result or f"s,{sub}", term.base_a, "A"))
    divides = term.basis in ("sensitivity", "reach")
    formula = base / Symbol("k", sub, 1 / term.factor) if divides else Symbol("k", sub, term.factor) * base
    return sheet.step(term_text(term), "I", result or f"s,{sub}", formula, "A")


def write_time(sheet: Working, study: Study, decision: TimeDecision, pickup: Symbol, worked: _Worked) -> Symbol | None:
    """Returns the multiplier to set. `study` has the new settings."""
    device, stage = study.get(Overcurrent, decision.key.device), decision.key.of(study)
    if not stage.is_inverse:
        sheet.given(tr("Delay. {reason}", reason=decision.reason), Symbol("t", "d", decision.setting, "s"))
        return None
    needs: list[Expr] = []

    def need(label: str, amps: Symbol, time: Expr) -> None:
        formula = multiplier_formula(study, stage, amps, pickup, time)
        figures = deciding_figures(formula, device.tms_step)
        needs.append(sheet.step(label, "TMS", str(len(needs) + 1), formula, figures=figures))

    largest, fastest_s = None, decision.own_time_s or study.protection.fastest_s
    if decision.largest:
        label = tr("Largest fault in its zone: {fault}", fault=decision.largest.where)
        label = tr("The rule's current: {current}", current=decision.largest.where) if decision.by_rule else label
        largest = sheet.given(label, Symbol("I", "max", decision.largest.amps, "A", figures=5))
        if decision.own_zone:
            label = tr(
                "Multiplier for {time} s at that fault ({curve})", time=fastest_s, curve=curve_name(stage, study)
            )
            need(label, largest, Symbol("t", "min", fastest_s, "s"))
    if least := decision.least_time:
        amps = sheet.given(tr("Current in {cause}", cause=least.cause), Symbol("I", "M", least.amps, "A", figures=5))
        need(tr("Multiplier that rides through it"), amps, Symbol("t", "M", least.time_s, "s"))
    if demand := decision.demand:
        label = tr("Fault with the least margin over “{name}”: {fault}", name=demand.primary, fault=demand.where)
        amps = sheet.given(label, Symbol("I", "F", demand.amps, "A", figures=5))
        ahead = _write_primary_time(sheet, study, demand, amps, worked)
        need(tr("Multiplier that keeps the margin"), amps, ahead + Symbol("Δt", "", demand.wanted_s, "s"))
    tms = (
        write_on_step(sheet, device, needs[0] if len(needs) == 1 else function("max", *needs), stage) if needs else None
    )
    if tms is None or not math.isclose(tms.value, decision.setting, rel_tol=1e-6):
        tms = sheet.given(
            tr("Multiplier to set. {reason}", reason=decision.reason), Symbol("TMS", "", decision.setting)
        )
    if largest:
        time = time_formula(study, stage, largest, pickup, tms)
        label = tr("Operating time at that current") if decision.by_rule else tr("Operating time at the largest fault")
        sheet.step(label, "t", "", time, "s", figures=4)
    return tms


def _write_primary_time(sheet: Working, study: Study, demand: Demand, amps: Symbol, worked: _Worked) -> Symbol:
    """By its own formula where that gives the simulated time, which it does for one shot at one current."""
    if demand.primary_stage in worked and demand.primary_stage:
        stage: Stage = demand.primary_stage.of(study)
        if amps.value > stage.pickup_a:
            formula = time_formula(study, stage, amps, *worked[demand.primary_stage])
            if math.isclose(formula.evaluate(), demand.primary_s, rel_tol=1e-3):
                return sheet.step(
                    tr("Time of “{name}” for that fault", name=demand.primary), "t", "P", formula, "s", figures=4
                )
    label = tr("Time for which “{name}” lets that fault run this stage, as simulated", name=demand.primary)
    return sheet.given(label, Symbol("t", "P", demand.primary_s, "s", figures=4))
