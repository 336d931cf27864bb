"""The tables of unit protection and CTs, which the window shows too."""

from collections.abc import Sequence
from typing import Literal

from faultdesk.i18n import number, tr
from faultdesk.model.choice_names import choice_name
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.study import Study
from faultdesk.protection.settings.unit_settings import UnitDecision
from faultdesk.protection.sweep.unit_duties import CtDuty, hardest_duties
from faultdesk.protection.unit.cts import class_name
from faultdesk.protection.unit.differential import DifferentialUnit
from faultdesk.protection.unit.functions import UnitFunction, breaker_failure_a, breaker_failure_targets
from faultdesk.report.blocks import Cell, Column, Marked, Table


def setting_text(unit: UnitFunction) -> str:
    """What the settings flow sets, and what goes with it."""
    if isinstance(unit, DifferentialUnit):
        own = unit.setting
        knees = " – ".join(map(number, [own.knee_pu, own.second_knee_pu][: 1 + (own.slopes == "origin")]))
        slopes = f"{number(own.slope1_percent)} % / {number(own.slope2_percent)} %"
        parts = [f"{number(own.pickup_pu)} pu", slopes, tr("knee {knee} {unit}", knee=knees, unit="pu")]
        return "; ".join(parts + ([tr("unbiased {pickup} pu", pickup=own.unbiased_pu)] if own.unbiased_pu else []))
    setting, parts = unit.setting, [f"{number(unit.pickup)} A"]
    if setting.principle == "high":
        return "; ".join(parts + ([f"{number(setting.setting_v)} V"] if setting.setting_v else []))
    knee = tr("knee {knee} {unit}", knee=number(float(f"{unit.corners[0]:.4g}")), unit="A")
    return "; ".join([*parts, f"{number(setting.slope_percent)} %", knee])


def _principle(unit: UnitFunction) -> str:
    if isinstance(unit, DifferentialUnit):
        return f"{choice_name('bias', unit.setting.bias)}; {choice_name('slopes', unit.setting.slopes)}"
    return choice_name("principle", unit.setting.principle)


def _function(unit: UnitFunction) -> str:
    return f"{unit.code} {unit.zone.transformer.id}"


def units_table(units: Sequence[UnitFunction], mark: Literal["", "strong"] = "") -> Table:
    headings = (tr("Relay"), tr("Function"), tr("Settings"), tr("Principle"))
    columns = (*map(Column, headings), Column(tr("Time"), "s", exact=True), Column(tr("Trips")))
    rows: list[list[Cell]] = [
        [
            item.relay.id,
            _function(item),
            Marked(setting_text(item), mark),
            _principle(item),
            item.setting.delay_s,
            ", ".join(dict.fromkeys((*item.zone.breakers, *item.relay.trips))),
        ]
        for item in units
    ]
    return Table(tr("Settings of the unit protection"), columns, rows, tr("Amperes are primary ones."))


def unit_changes_table(decisions: Sequence[UnitDecision]) -> Table:
    columns = tuple(map(Column, (tr("Relay"), tr("Function"), tr("Present"), tr("Calculated"))))
    rows: list[list[Cell]] = [
        [
            item.new.relay.id,
            _function(item.new),
            setting_text(item.old),
            Marked(setting_text(item.new), "strong" if item.changes_anything else ""),
        ]
        for item in decisions
    ]
    return Table(tr("Calculated settings of the unit protection"), columns, rows)


def breaker_failure_table(study: Study, relays: Sequence[Relay], mark: Literal["", "strong"] = "") -> Table:
    columns = (
        Column(tr("Relay")),
        Column(tr("Time"), "s", exact=True),
        Column(tr("Current"), "A"),
        Column(tr("Trips")),
    )
    rows: list[list[Cell]] = [
        [
            relay.id,
            Marked(relay.breaker_failure_s, mark),
            Marked(breaker_failure_a(relay), mark),
            ", ".join(breaker_failure_targets(study, relay)),
        ]
        for relay in relays
    ]
    return Table(tr("Breaker-failure protection"), columns, rows, tr("The time runs from the trip of its breaker."))


def ct_table(duties: Sequence[CtDuty]) -> Table:
    columns = (
        *map(Column, (tr("Relay"), tr("Ratio"), tr("Class"))),
        Column("ALF′", decimals=1),
        Column(tr("Accurate to"), "A", 0),
        Column(tr("Needs"), "A", 0),
        Column(tr("Needed for")),
    )
    rows: list[list[Cell]] = [
        [
            duty.relay.id,
            f"{number(duty.relay.ct_primary_a)}/{number(duty.relay.ct_secondary_a)}",
            class_name(duty.core),
            duty.limit_factor,
            duty.limit_a,
            Marked(duty.needed_a, "pass" if duty.holds else "caution"),
            duty.purpose,
        ]
        for duty in hardest_duties(duties)
    ]
    note = tr("ALF′ is the limit factor with the real burden. Each CT is shown with its hardest duty.")
    return Table(tr("Adequacy of the CTs"), columns, rows, note)
