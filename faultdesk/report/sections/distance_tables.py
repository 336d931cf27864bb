"""The tables of distance zones that the window, the command line and the report share."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from faultdesk.i18n import number, significant, tr
from faultdesk.model.choice_names import choice_name
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study
from faultdesk.protection.distance.lines import line_map, secondary_per_primary, shown_per_primary
from faultdesk.protection.distance.units import Terminal
from faultdesk.protection.settings.distance_reaches import ZoneDecision
from faultdesk.report.blocks import Cell, Column, Marked, Table
from faultdesk.studies.distance.working import zone_reason


class ZoneChange(NamedTuple):
    decision: ZoneDecision
    zone: int


def zone_changes(decisions: Sequence[ZoneDecision]) -> list[ZoneChange]:
    return [ZoneChange(item, index) for item in decisions for index in range(len(item.new.distance))]


def zone_changes_table(study: Study, changes: Sequence[ZoneChange]) -> Table:
    reach, delay = tr("Reach"), tr("Delay")
    columns = [
        Column(tr("Device")), Column(tr("Zone")),
        Column(tr("Old reach"), "Ω"), Column(reach, "Ω"), Column(tr("Earth reach"), "Ω"),
        Column(tr("Old delay"), "s", 2), Column(delay, "s", 2), Column(tr("Ohms")), Column(tr("Decided by")),
    ]  # fmt: skip
    rows: list[list[Cell]] = []
    for decision, index in changes:
        relay, scale = decision.new, shown_per_primary(study, decision.new)
        new, old = relay.distance[index], next(iter(decision.old.distance[index : index + 1]), None)
        values = new.reach_ohm * scale, new.reach_of(True) * scale, new.delay_s
        before = (old.reach_ohm * scale, old.reach_of(True) * scale, old.delay_s) if old else (None, None, None)
        now = [value if value == was else Marked(value, "strong") for value, was in zip(values, before, strict=True)]
        side = tr("secondary") if relay.ohms == "secondary" else tr("primary")
        why = zone_reason(decision, index)
        rows.append([relay.id, relay.zone_tag(index), before[0], now[0], now[1], before[2], now[2], side, why])
    return Table(tr("Calculated distance zones"), columns, rows, key_columns=2)


def zones_table(study: Study, relay: Relay) -> Table:
    """Every value of its zones: a row for each setting and a column for each zone."""
    zones, scale = relay.distance, secondary_per_primary(study, relay)
    line_ohm = next((abs(item.z1_ohm) for item in line_map(study).protected(relay)), None)
    rows: list[list[Cell]] = []

    def add(label: str, unit: str, values: Sequence[Cell]) -> None:
        if any(value is not None for value in values):
            rows.append([label, unit, *values])

    def add_ohms(label: str, ohms: Sequence[float | None]) -> None:
        add(label, tr("Ω secondary"), [ohm and Marked(significant(ohm * scale), "strong") for ohm in ohms])
        add("", tr("Ω primary"), [ohm and significant(ohm) for ohm in ohms])

    add(tr("Direction"), "", [choice_name("direction", zone.direction) for zone in zones])
    add(tr("Shape"), "", [choice_name("shape", zone.shape) for zone in zones])
    if any(zone.earth_shape != "same" for zone in zones):
        add(tr("Earth shape"), "", [choice_name("earth_shape", zone.shape_of(True) or "off") for zone in zones])
    add_ohms(tr("Reach"), [zone.reach_ohm for zone in zones])
    add("", tr("% of the line"), [line_ohm and number(100 * zone.reach_ohm / line_ohm, 0) for zone in zones])
    if any(zone.earth_reach_ohm for zone in zones):
        add_ohms(tr("Earth reach"), [zone.reach_of(True) if zone.shape_of(True) else None for zone in zones])
    for earth, label in ((False, tr("Resistive reach")), (True, tr("Earth resistive reach"))):
        add_ohms(label, [zone.resistance_of(earth) if zone.shape_of(earth) == "quad" else None for zone in zones])
    add(tr("Angle"), "°", [number(round(zone.angle_deg, 2)) for zone in zones])
    add(tr("Tilt"), "°", [number(zone.tilt_deg) if zone.tilt_deg else None for zone in zones])
    delays = [Marked(number(zone.delay_s), "strong") if zone.trips else tr("signal only") for zone in zones]
    add(tr("Delay"), "s", delays)
    columns = [Column(tr("Setting")), Column(tr("Unit"))]
    columns += [Column(relay.zone_name(index).capitalize(), right=True) for index in range(len(zones))]
    return Table(tr("Zones of “{name}”", name=relay.id), columns, rows, key_columns=2)


def shared_settings(study: Study, relay: Relay) -> list[tuple[str, str]]:
    """What all its zones have in common, in words."""
    measuring, scale = Terminal(study, relay).measuring, secondary_per_primary(study, relay)
    vt_v = 1000 * (relay.vt_primary_kv or study.get(Bus, relay.bus).kv)
    ct, vt = (relay.ct_primary_a, relay.ct_secondary_a), (vt_v, relay.vt_secondary_v)
    ratios = f"{'/'.join(map(number, ct))} A; {'/'.join(map(number, vt))} V"
    least = tr("{amps} A secondary", amps=significant(measuring.least_a / relay.ct_ratio, 3))
    pairs = [
        (tr("Place"), tr("“{branch}” at “{bus}”", branch=relay.branch, bus=relay.bus)),
        (tr("CT and VT"), ratios),
        ("k0", _polar(measuring.k0)),
        (tr("Polarisation"), choice_name("polarisation", relay.polarisation)),
        (tr("Least current"), least),
    ]
    if measuring.mutual:
        pairs.append((tr("Mutual compensation from"), f"{relay.parallel_line}: {_polar(measuring.mutual)}"))
    if relay.teleprotection != "none":
        words = [
            choice_name("teleprotection", relay.teleprotection),
            f"{tr('Channel time')} {number(relay.channel_s)} s",
        ]
        words += [f"{tr('Wait for a block')} {number(relay.blocking_wait_s)} s"] * (relay.teleprotection == "blocking")
        words += [tr("Weak-infeed echo and trip")] * (relay.teleprotection == "pott" and relay.weak_infeed)
        pairs.append((tr("Teleprotection"), "; ".join(words)))
    if relay.load_encroachment:
        wedges = (
            tr("over {ohms} Ω secondary, from {start}° to {end}°", ohms=significant(ohm * scale), start=start, end=end)
            for ohm, start, end in relay.load_encroachment.wedges
        )
        pairs.append((tr("Load encroachment"), "; ".join(wedges)))
    return pairs


def _polar(factor: complex) -> str:
    return f"{number(abs(factor), 3)} ∠{number(round(math.degrees(cmath.phase(factor)), 1) + 0.0, 1)}°"
