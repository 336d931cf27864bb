"""The working of a relay's distance zones."""

import cmath
import math
from dataclasses import replace

from faultdesk.i18n import figures, msg, tr
from faultdesk.model.devices.distance import DistanceRules
from faultdesk.model.study import Study
from faultdesk.protection.distance.lines import line_map
from faultdesk.protection.distance.reach_rules import LOAD_VOLTAGE_PU, Formula, RuledZone, Surroundings
from faultdesk.protection.distance.ruled_relay import MOST_R_OVER_REACH, RESISTANCE_STEP
from faultdesk.protection.settings.distance_reaches import FittedReach, Wait, ZoneDecision
from faultdesk.studies.maths import Expr, J, Number, Step, Symbol, function, sqrt
from faultdesk.studies.worked.blocks import Working

REACH_NAMES: dict[Formula, str] = {
    "under_line": msg("Short of the far bus"),
    "over_line": msg("Past the far bus"),
    "next_zone_1": msg("Short of the next zone 1"),
    "into_next": msg("Into the shortest next line"),
    "over_both": msg("Past the longest next line"),
    "past_next": msg("Past the longest next line, with infeed"),
    "next_zone_2": msg("Short of the next zone 2"),
    "transformer_2": msg("Not through the transformer"),
    "transformer_3": msg("Not through the transformer"),
}
FIT_NAMES = {
    "outside": msg("Short of a {name}, as the relay sees it"),
    "own_line": msg("Past a {name}, as the relay sees it"),
    "far_zone_2": msg("Past zone 2 of “{name}”"),
    "zone_2": msg("No shorter than zone 2"),
}


def zone_reason(decision: ZoneDecision, index: int) -> str:
    """What decided a zone's reach and, where its rule's time was too short, its delay."""
    relay = decision.new
    ruled = dict(zip(relay.zone_numbers(), decision.ruled.zones, strict=False))
    reasons = [_fit_words(fit) for fit in decision.fits if fit.index == index]
    if index in ruled and len(reasons) < 2:
        reasons.insert(0, tr(REACH_NAMES[ruled[index].chosen.formula]))
    elif not reasons:
        reasons = [tr("A share of the line") if index in relay.zone_numbers("reverse")[:1] else tr("Kept as it was")]
    if wait := decision.waits.get(index):
        reasons.append(_wait_words(wait))
    return ". ".join(reasons)


def _fit_words(fit: FittedReach) -> str:
    why = tr(FIT_NAMES[fit.basis], name=fit.of)
    return tr("{why} (earth loops)", why=why) if fit.earth else tr("{why} (phase loops)", why=why)


def _wait_words(wait: Wait) -> str:
    return tr("The margin over “{primary}”, for a {fault}.", primary=wait.primary, fault=wait.where).rstrip(".")


def work_zones(sheet: Working, study: Study, decision: ZoneDecision) -> None:
    relay, ruled, rules = decision.new, decision.ruled, study.protection.distance
    sheet.heading(tr("“{name}”: distance zones", name=relay.id))
    known = _write_surroundings(sheet, ruled.around)
    circuit = line_map(study).protected(relay)[0]
    if circuit.z0_ohm is not None:
        z1, z0 = Symbol("Z", "L,1", circuit.z1_ohm, "Ω", figures=5), Symbol("Z", "L,0", circuit.z0_ohm, "Ω", figures=5)
        sheet.step(tr("Earth-fault compensation"), "K", "0", (z0 - z1) / (3 * z1), "", "polar", figures=3)
    ct = Symbol("CT", "pri", relay.ct_primary_a, "A") / Symbol("CT", "sec", relay.ct_secondary_a, "A")
    vt = Symbol("VT", "sec", relay.vt_secondary_v, "V") / Symbol(
        "VT", "pri", 1000 * (relay.vt_primary_kv or ruled.kv), "V"
    )
    ratio = sheet.step(tr("Secondary ohms for each primary ohm"), "n", "Z", ct * vt)
    for number, (index, rule) in enumerate(zip(relay.zone_numbers(), ruled.zones, strict=False), start=1):
        first = len(sheet.blocks)
        _write_rule(sheet, rule, number, known, rules)
        _write_setting(sheet, decision, index, f"Z{number}", ratio)
        if number == 2 and (shortest := known.get("L2")):
            edge = abs(known["L1"] + rules.under_percent / 100 * shortest)
            sheet.step(tr("Where the next zone 1 ends. Beyond it, zone 2 takes the slow time"), "Z", "Z2,t", edge, "Ω")
        _write_delay(sheet, decision, index, f"Z{number}")
        _name_steps(sheet, first, relay.zone_name(index))
    for index in relay.zone_numbers("reverse")[:1]:
        first = len(sheet.blocks)
        sheet.step(tr("A share of the line"), "Z", "Zr", rules.reverse_percent / 100 * abs(known["L1"]), "Ω")
        _write_setting(sheet, decision, index, "Zr", ratio)
        _name_steps(sheet, first, relay.zone_name(index))
    _write_load(sheet, decision, rules)
    for note in decision.notes:
        sheet.remark(note, "caution")


def _name_steps(sheet: Working, first: int, zone: str) -> None:
    """Say in each label from there on which zone it is about."""
    for place, step in enumerate(sheet.blocks[first:], start=first):
        if isinstance(step, Step):
            sheet.blocks[place] = replace(step, label=f"{zone.capitalize()}: {step.label[0].lower()}{step.label[1:]}")


def _write_surroundings(sheet: Working, around: Surroundings) -> dict[str, Symbol]:
    listed = (
        ("L1", around.line, msg("The protected line, {name}")),
        ("L1,n", around.nearest_end if around.nearest_end != around.line else None, msg("To its nearest end, {name}")),
        ("L2", around.shortest_next, msg("The shortest next line, {name}")),
        ("L3", around.longest_next, msg("The longest next line, {name}")),
        ("L4", around.after_longest, msg("The shortest line after that, {name}")),
    )
    known = {
        sub: sheet.given(tr(label, name=item.name), Symbol("Z", sub, item.ohm, "Ω", figures=5))
        for sub, item, label in listed
        if item
    }
    if item := around.transformer:
        label = tr("The smallest transformer reactance at the far bus, {name}", name=item.name)
        known["T"] = sheet.given(label, Symbol("X", "T", item.ohm.imag, "Ω", figures=5))
    return known


def _formula(formula: Formula, z: dict[str, Symbol], rules: DistanceRules) -> Expr:
    under, over, line = rules.under_percent / 100, rules.over_percent / 100, z["L1"]
    k = Symbol("K", "inf", rules.infeed_factor)
    match formula:
        case "under_line":
            return under * z.get("L1,n", line)
        case "over_line":
            return over * line
        case "next_zone_1":
            return under * (line + under * k * z["L2"])
        case "into_next":
            return line + rules.next_line_percent / 100 * z["L2"]
        case "over_both":
            return over * (line + z["L3"])
        case "past_next":
            return under * (line + over * k * z["L3"])
        case "next_zone_2":
            return under * (line + under * k * (z["L3"] + under * z["L4"]))
    share = rules.zone2_transformer_share if formula == "transformer_2" else rules.zone3_transformer_share
    return under * (line + J * Number(share) * z["T"])


def _write_rule(sheet: Working, rule: RuledZone, number: int, known: dict[str, Symbol], rules: DistanceRules) -> None:
    def write(formula: Formula, sub: str) -> Symbol:
        return sheet.step(tr(REACH_NAMES[formula]), "Z", sub, abs(_formula(formula, known, rules)), "Ω")

    if len(rule.candidates) == 1 and not rule.limit:
        write(rule.chosen.formula, f"Z{number}")
        return
    ways = [write(reach.formula, f"Z{number}{letter}") for reach, letter in zip(rule.candidates, "abc", strict=False)]
    chosen = function("max", *ways) if ways[1:] else ways[0]
    if rule.limit in rule.candidates and rule.limit:
        chosen = ways[rule.candidates.index(rule.limit)]
    elif rule.limit:
        chosen = function("min", chosen, write(rule.limit.formula, f"Z{number},max"))
    sheet.step(tr("By the rule"), "Z", f"Z{number}", chosen, "Ω")


def _write_setting(sheet: Working, decision: ZoneDecision, index: int, sub: str, ratio: Symbol) -> None:
    zone = decision.new.distance[index]
    for fit in (fit for fit in decision.fits if fit.index == index):
        seen = Symbol("Z", "seen" if fit.basis in ("outside", "own_line") else "Z2", fit.base_ohm, "Ω", figures=5)
        sheet.step(_fit_words(fit), "Z", sub + "E" * fit.earth, fit.factor * seen, "Ω")
    reaches = [(tr("To set, in secondary ohms"), sub, zone.reach_ohm)]
    reaches += [(tr("The same for the earth loops"), f"{sub}E", zone.earth_reach_ohm)] if zone.earth_reach_ohm else []
    for label, name, ohm in reaches:
        primary = Symbol("Z", name, cmath.rect(ohm, math.radians(zone.angle_deg)), "Ω", "polar", 4)
        sheet.step(label, "Z", f"{name},sec", ratio * primary, "Ω", "polar", figures=4)


def _write_delay(sheet: Working, decision: ZoneDecision, index: int, sub: str) -> None:
    delay = Symbol("t", sub, decision.new.distance[index].delay_s, "s")
    if wait := decision.waits.get(index):
        wanted = Symbol("t", "P", round(wait.primary_s, 4), "s") + Symbol("Δt", "", wait.margin_s, "s")
        sheet.step(_wait_words(wait), "t", f"{sub},min", wanted, "s", figures=3)
    sheet.given(tr("Delay"), delay)


def _write_load(sheet: Working, decision: ZoneDecision, rules: DistanceRules) -> None:
    relay, ruled = decision.new, decision.ruled
    volts, amps = Symbol("V", "n", 1000 * ruled.kv, "V"), Symbol("I", "load", ruled.largest_a, "A")
    load = sheet.step(
        tr("The load: at the line's rating or its current, whichever is more"),
        "Z",
        "load",
        volts / (sqrt(3) * amps),
        "Ω",
    )
    if relay.load_encroachment != decision.old.load_encroachment:
        label = tr("A zone would see this load, so load encroachment starts at")
        sheet.step(label, "Z", "load,LE", LOAD_VOLTAGE_PU * load, "Ω", figures=4)
    zones = [relay.distance[index] for index in relay.zone_numbers()[:3]]
    for earth, share in ((False, rules.phase_load_share), (True, rules.earth_load_share)):
        quads = [(k, zone) for k, zone in enumerate(zones, start=1) if zone.shape_of(earth) == "quad"]
        if not quads:
            continue
        label = tr("Earth resistive limit") if earth else tr("Phase resistive limit")
        sheet.step(label, "R", "ZE,max" if earth else "Z,max", share * load, "Ω")
        text = tr(
            "Zone 3 takes this limit, and each zone inside it {step} % of the next. Zone 1 is held to {times} times "
            "its reach. None is under {least} Ω, for the arc and on earth loops the tower's footing.",
            step=100 * RESISTANCE_STEP,
            times=MOST_R_OVER_REACH[earth],
            least=figures(max(ruled.arc_ohm, rules.least_earth_ohm * earth)),
        )
        sheet.remark(text)
        for number, zone in quads:
            sheet.given("", Symbol("R", f"Z{number}{'E' * earth}", zone.resistance_of(earth), "Ω", figures=4))
