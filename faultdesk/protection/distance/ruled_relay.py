"""A relay with the zones that the rules give. Nothing is solved here."""

import cmath
import math
from dataclasses import dataclass

from faultdesk.model.devices.distance import MOST_ZONES, DistanceZone
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study
from faultdesk.protection.distance.lines import line_map, secondary_per_primary
from faultdesk.protection.distance.reach_rules import RuledZone, Surroundings, load_ohm, ruled_zones, surroundings

RESISTANCE_STEP = 0.8
"""Each zone's resistive reach is this share of the next one's."""
MOST_R_OVER_REACH = (3.0, 4.5)
"""For the phase and earth loops of zone 1. Beyond it, a small error of angle would carry the zone past the far bus."""


@dataclass(frozen=True)
class RuledRelay:
    relay: Relay
    around: Surroundings
    zones: tuple[RuledZone, RuledZone, RuledZone]
    kv: float
    largest_a: float
    """The line's ampacity or its load, whichever is more. Without an ampacity, the CT primary stands in."""
    arc_ohm: float


def needs_reverse_zone(relay: Relay) -> bool:
    return relay.teleprotection == "blocking" or (relay.teleprotection == "pott" and relay.weak_infeed)


def settable_ohm(study: Study, relay: Relay, ohm: float) -> float:
    """To four figures, in the ohms that are typed into the relay."""
    scale = secondary_per_primary(study, relay) if relay.ohms == "secondary" else 1.0
    return max(float(f"{float(f'{ohm * scale:.4g}') / scale:.10g}"), 1e-6)


def ruled_relay(study: Study, relay: Relay, load_a: float = 0.0, arc_ohm: float = 0.0) -> RuledRelay | None:
    """None if it is on no line. Shapes are kept, and so are forward zones after the third."""
    lines, rules = line_map(study), study.protection.distance
    if (around := surroundings(lines, relay)) is None:
        return None
    ruled, kv = ruled_zones(around, rules), study.get(Bus, relay.bus).kv
    largest_a = max(lines.protected(relay)[0].ampacity_a or relay.ct_primary_a, load_a, relay.load_a or 0)
    angle_deg = min(max(round(math.degrees(cmath.phase(around.line.ohm)), 1), 5.0), 90.0)
    zones, numbers = list(relay.distance), relay.zone_numbers()
    like = zones[numbers[-1]] if numbers else DistanceZone(reach_ohm=1.0)
    while len(numbers) < len(ruled) and len(zones) < MOST_ZONES:
        numbers.append(len(zones))
        zones.append(like)
    for position, (index, rule) in enumerate(zip(numbers, ruled, strict=False)):
        # Zone 1 keeps its delay if that is only the relay's own measuring time.
        delay_s = zones[index].delay_s if not position and zones[index].delay_s <= 0.05 else rule.delay_s
        reach_ohm = settable_ohm(study, relay, abs(rule.chosen.ohm))
        values: dict[str, object] = {"reach_ohm": reach_ohm, "earth_reach_ohm": None}
        for earth, field in enumerate(("resistance_ohm", "earth_resistance_ohm")):
            ohm = resistive_reach_ohm(study, load_ohm(kv, largest_a), arc_ohm, position, reach_ohm, bool(earth))
            values[field] = settable_ohm(study, relay, ohm) if zones[index].shape_of(bool(earth)) == "quad" else None
        zones[index] = zones[index].changed(angle_deg=angle_deg, delay_s=delay_s, **values)
    if needs_reverse_zone(relay) and not relay.zone_numbers("reverse") and len(zones) < MOST_ZONES:
        zones.append(like.changed(direction="reverse", delay_s=0.0, trips=False))
    reverse_ohm = settable_ohm(study, relay, rules.reverse_percent / 100 * abs(around.line.ohm))
    for index in [index for index, zone in enumerate(zones) if zone.direction == "reverse"][:1]:
        zones[index] = zones[index].changed(reach_ohm=reverse_ohm, earth_reach_ohm=None, angle_deg=angle_deg)
    k0, given = lines.line_k0(relay), {}
    if k0 is not None:
        given = {"k0": round(abs(k0), 3), "k0_deg": round(math.degrees(cmath.phase(k0)), 1) + 0.0}
    return RuledRelay(relay.changed(distance=tuple(zones), **given), around, ruled, kv, largest_a, arc_ohm)


def with_first_zones(study: Study, relay: Relay) -> Relay:
    """By the rules. Off a line there is nothing to go by, so it gets one zone to be filled in."""
    ruled = ruled_relay(study, relay)
    return ruled.relay if ruled else relay.changed(distance=(DistanceZone(reach_ohm=1.0),))


def resistive_reach_ohm(study: Study, load: float, arc: float, position: int, reach_ohm: float, earth: bool) -> float:
    """Of the zone at this position, from 0. `load` and `arc` are in ohms. The load wins over the least value."""
    rules = study.protection.distance
    most = (rules.earth_load_share if earth else rules.phase_load_share) * load
    wanted = most * RESISTANCE_STEP ** (2 - position)
    if not position:
        wanted = min(wanted, MOST_R_OVER_REACH[earth] * reach_ohm)
    return min(max(wanted, arc, rules.least_earth_ohm * earth), most)
