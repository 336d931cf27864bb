"""The rules from which settings are calculated."""

from collections.abc import Iterator

from faultdesk.i18n import number, tr
from faultdesk.model.choice_names import choice_name
from faultdesk.model.devices.rules import ProtectionRules
from faultdesk.model.devices.stages import FIXED_TIME_CURVES
from faultdesk.model.devices.utility_rules import StageRule
from faultdesk.model.fields import field_specs
from faultdesk.report.blocks import Cell, Column, Table

_FACTORS = {
    "equipment": ("transformer_factor", "equipment_factor"),
    "rated": ("rated_factor",),
    "load": ("load_factor",),
}
_TIMES = ("margin_s", "definite_margin_s", "fuse_margin_s", "fastest_s", "longest_s")
_CURRENTS = ("earth_share", "sensitivity", "high_set_factor")


def rule_tables(rules: ProtectionRules) -> Iterator[Table]:
    specs = field_specs(ProtectionRules)
    rows: list[list[Cell]] = [
        [tr(specs["pickup_rule"].about.label), None, "", choice_name("pickup_rule", rules.pickup_rule)]
    ]
    for name in (*_FACTORS[rules.pickup_rule], *_CURRENTS, *_TIMES):
        about, value = specs[name].about, getattr(rules, name)
        if value is not None:
            rows.append([tr(about.label), value, about.unit, tr(about.help)])
    columns = (Column(tr("Rule")), Column(tr("Value"), exact=True), Column(tr("Unit")), Column(tr("Meaning")))
    yield Table(tr("The study's setting rules"), columns, rows)
    if rules.utility_rules:
        note = tr(
            "These come first. The presets that they start from are each from one engineer's working file, and not "
            "from an official guide."
        )
        yield Table(tr("Utility's rules"), utility_columns(), [*map(utility_row, rules.utility_rules)], note)


def utility_columns() -> list[Column]:
    return [Column(name) for name in (tr("Relay"), tr("Element"), tr("Pickup"), tr("Time"))]


def utility_row(rule: StageRule) -> list[str]:
    time = f"{number(rule.time_s)} s"
    if rule.of_resistor_time:
        time = tr("{share} × the resistor's time", share=rule.time_s)
    if rule.curve not in FIXED_TIME_CURVES:
        factor = f"{number(rule.time_factor)} × " * (rule.time_factor != 1)
        time = tr("{time} at {current}", time=time, current=factor + choice_name("time_at", rule.time_at))
    if rule.blocked_by_feeders:
        time = tr("{time}, unless a feeder starts", time=time)
    pickup = f"{number(rule.pickup_factor)} × {choice_name('pickup_of', rule.pickup_of)}"
    return [choice_name("role", rule.role), choice_name("quantity", rule.quantity), pickup, time]
