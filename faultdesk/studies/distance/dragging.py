"""What dragging the edge of a zone on an R-X plot does to its relay."""

import cmath
import math
from typing import NamedTuple

from faultdesk.i18n import significant, tr
from faultdesk.model.devices.distance import DistanceZone
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.study import Study
from faultdesk.protection.distance.lines import shown_per_primary

_SMALLEST_SHARE, _LARGEST_SHARE = 0.02, 50.0


class ZoneGrip(NamedTuple):
    relay: str
    zone: int
    earth: bool
    field: str
    """The setting that moves this edge. The earth loops follow the phase loops' until they are given their own."""


def _across(zone: DistanceZone, earth: bool, ohm: complex) -> tuple[float, float]:
    """The reach and the resistive reach that would put the zone's edge on this point."""
    along = cmath.rect(1 if zone.direction == "forward" else -1, math.radians(zone.angle_deg))
    if zone.shape_of(earth) == "mho":
        towards = (ohm / along).real
        return (abs(ohm) ** 2 / towards if towards > 0 else 0.0), 0.0
    top = cmath.rect(1, math.radians(zone.tilt_deg))
    return (ohm * top).imag / (along * top).imag, abs((ohm / along).imag / along.imag)


def grip_on(relay: Relay, index: int, earth: bool, ohm: complex) -> ZoneGrip:
    """For a point on the zone's outline."""
    zone = relay.distance[index]
    reach, resistance = _across(zone, earth, ohm)
    if resistance / zone.resistance_of(earth) > reach / zone.reach_of(earth):
        own = earth and (zone.earth_resistance_ohm or zone.shape != "quad")
        return ZoneGrip(relay.id, index, earth, "earth_resistance_ohm" if own else "resistance_ohm")
    return ZoneGrip(relay.id, index, earth, "earth_reach_ohm" if earth and zone.earth_reach_ohm else "reach_ohm")


def dragged_zone(study: Study, grip: ZoneGrip, start: complex, now: complex) -> Relay:
    """The points are in primary ohms. The setting lands on three figures of the ohms that are shown."""
    relay = study.get(Relay, grip.relay)
    zone, is_side = relay.distance[grip.zone], "resistance" in grip.field
    old = zone.resistance_of(grip.earth) if is_side else zone.reach_of(grip.earth)
    before, after = (_across(zone, grip.earth, point)[is_side] for point in (start, now))
    share = min(max(after / before if before > 0 else 1.0, _SMALLEST_SHARE), _LARGEST_SHARE)
    scale = shown_per_primary(study, relay)
    ohm = float(f"{float(f'{old * share * scale:.3g}') / scale:.10g}")
    return relay.with_zone(grip.zone, zone.changed(**{grip.field: min(max(ohm, 1e-4), 1e5)}))


def describe_zone_grip(study: Study, grip: ZoneGrip) -> str:
    relay = study.get(Relay, grip.relay)
    zone, scale = relay.distance[grip.zone], shown_per_primary(study, relay)
    values = {"relay": relay.id, "zone": relay.zone_name(grip.zone), "delay": zone.delay_s}
    if "resistance" in grip.field:
        ohms = significant(zone.resistance_of(grip.earth) * scale)
        return tr("{relay}, {zone}: resistive reach {ohms} Ω, {delay} s", ohms=ohms, **values)
    return tr(
        "{relay}, {zone}: reach {ohms} Ω, {delay} s", ohms=significant(zone.reach_of(grip.earth) * scale), **values
    )
