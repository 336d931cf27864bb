"""The reaches and times that the setting rules give. Impedances are complex, and are compared by their size."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from faultdesk.model.devices.distance import DistanceRules
from faultdesk.model.devices.kinds import Relay
from faultdesk.protection.distance.lines import LineMap

LOAD_VOLTAGE_PU = 0.9
LOAD_ANGLE_DEG = 30.0
"""Load is taken to come at this voltage, and within this angle of the R axis."""
WARRINGTON = 28710.0

_ARC_M_PER_KV = 4.3 / 150
_SHORTEST_ARC_M = 0.5

Formula = Literal[
    "under_line", "over_line", "next_zone_1", "into_next", "over_both", "past_next", "next_zone_2", "transformer_2",
    "transformer_3",
]  # fmt: skip


class Named(NamedTuple):
    name: str
    ohm: complex


@dataclass(frozen=True)
class Surroundings:
    line: Named
    """ZL1. Of a teed line, the way to its furthest end."""
    nearest_end: Named
    shortest_next: Named | None = None
    """ZL2."""
    longest_next: Named | None = None
    """ZL3."""
    after_longest: Named | None = None
    """ZL4, the shortest after ZL3."""
    transformer: Named | None = None
    """j·XT, the smallest at the far bus."""


class Reach(NamedTuple):
    formula: Formula
    ohm: complex


@dataclass(frozen=True)
class RuledZone:
    candidates: tuple[Reach, ...]
    """The largest counts. The first is the least that the zone needs."""
    delay_s: float
    limit: Reach | None = None

    @property
    def chosen(self) -> Reach:
        largest = max(self.candidates, key=lambda reach: abs(reach.ohm))
        return self.limit if self.limit and abs(self.limit.ohm) < abs(largest.ohm) else largest

    @property
    def is_cut_short(self) -> bool:
        return abs(self.chosen.ohm) < abs(self.candidates[0].ohm)


def surroundings(lines: LineMap, relay: Relay) -> Surroundings | None:
    """None if the relay is on no line."""
    own = lines.protected(relay)
    if not own:
        return None
    following = sorted(((item, end) for end in own for item in lines.beyond(end)), key=lambda pair: abs(pair[0].z1_ohm))
    after = lines.beyond(*reversed(following[-1])) if following else []
    reactances = {name: ohm for end in own for name, ohm in lines.transformers_at(end.end).items()}
    smallest = min(reactances, key=reactances.__getitem__, default="")
    shortest, longest, last = (
        Named(items[place].name, items[place].z1_ohm) if items else None
        for items, place in (([item for item, _ in following], 0), ([item for item, _ in following], -1), (after, 0))
    )
    furthest, nearest = (Named(item.name, item.z1_ohm) for item in (own[-1], own[0]))
    transformer = Named(smallest, 1j * reactances[smallest]) if smallest else None
    return Surroundings(furthest, nearest, shortest, longest, last, transformer)


def ruled_zones(around: Surroundings, rules: DistanceRules) -> tuple[RuledZone, RuledZone, RuledZone]:
    """Zones 1, 2 and 3."""
    under, over, k = rules.under_percent / 100, rules.over_percent / 100, rules.infeed_factor
    line, shortest, longest = around.line.ohm, around.shortest_next, around.longest_next
    second, third = [Reach("over_line", over * line)], []
    limits: list[Reach | None] = [None, None]
    if longest:
        third.append(Reach("over_both", over * (line + longest.ohm)))
    if rules.zone_rule == "percent":
        second += [Reach("into_next", line + rules.next_line_percent / 100 * shortest.ohm)] if shortest else []
    else:
        second += [Reach("next_zone_1", under * (line + under * k * shortest.ohm))] if shortest else []
        if longest:
            third.append(Reach("past_next", under * (line + over * k * longest.ohm)))
        if longest and around.after_longest:
            both = longest.ohm + under * around.after_longest.ohm
            third.append(Reach("next_zone_2", under * (line + under * k * both)))
        if around.transformer:
            limits = [
                Reach("transformer_2", under * (line + rules.zone2_transformer_share * around.transformer.ohm)),
                Reach("transformer_3", under * (line + rules.zone3_transformer_share * around.transformer.ohm)),
            ]
    # With no line beyond, zone 3 backs up the transformer as far as its limit lets it.
    third = third or [second[0], *filter(None, limits[1:])]
    zone2 = RuledZone(tuple(second), rules.zone2_s, limits[0])
    if shortest and abs(zone2.chosen.ohm) >= abs(line + under * shortest.ohm):
        zone2 = RuledZone(zone2.candidates, rules.slow_zone2_s, zone2.limit)
    zone1 = RuledZone((Reach("under_line", under * around.nearest_end.ohm),), 0.0)
    return zone1, zone2, RuledZone(tuple(third), rules.zone3_s, limits[1])


def load_ohm(kv: float, amps: float) -> float:
    """Per phase, at nominal voltage."""
    return 1000 * kv / (math.sqrt(3) * amps)


def arc_length_m(rules: DistanceRules, kv: float) -> float:
    return max(_ARC_M_PER_KV * kv, _SHORTEST_ARC_M) if rules.arc_length_m is None else rules.arc_length_m


def arc_ohm(length_m: float, amps: float) -> float:
    """Warrington's formula."""
    return float(WARRINGTON * length_m / amps**1.4)
