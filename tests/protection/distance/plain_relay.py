"""A distance relay by the textbook's comparators, on phase quantities. It is told the kind of fault."""

import cmath
import math

TURN = cmath.exp(2j * math.pi / 3)


def loop_values(relay, result, before, remembers):
    """The faulted loop's volts, amperes and polarising volts, and 3·I0 if it is an earth loop. None if too weak."""
    fault = result.case.faults[0]
    amps, volts = result.amps(relay.branch, relay.bus), 1000 * result.bus_kv(relay.bus)
    now, was = ((a + TURN * b + TURN**2 * c) / 3 for a, b, c in (volts, 1000 * before.bus_kv(relay.bus)))
    positive = [(was if remembers or abs(now) < 0.05 * abs(was) else now) / TURN**k for k in range(3)]
    first, *others = ("abc".index(phase) for phase in fault.phases or "ab")
    needs = [amps[first], amps[others[0]] if others else sum(amps)]
    if min(map(abs, needs)) < 0.05 * relay.ct_primary_a:
        return None
    if others:
        return *(values[first] - values[others[0]] for values in (volts, amps, positive)), None
    k0 = cmath.rect(relay.k0, math.radians(relay.k0_deg))
    return volts[first], amps[first] + k0 * sum(amps), positive[first], sum(amps)


def starts(relay, zone, result, before, remembers=True):
    if not (values := loop_values(relay, result, before, remembers)):
        return False
    volts, amps, polarising, earth_amps = values
    earth, sign = earth_amps is not None, 1 if zone.direction == "forward" else -1
    amps, angle = sign * amps, math.radians(zone.angle_deg)
    reach = cmath.rect(zone.reach_of(earth), angle)
    if zone.shape_of(earth) == "mho":
        ahead = (amps * reach * polarising.conjugate()).real > 0
        return ahead and ((amps * reach - volts) * polarising.conjugate()).real >= 0
    ohm, swing = volts / amps, cmath.phase(sign * earth_amps / amps) if earth else 0
    top = cmath.rect(1, min(max(swing, -math.radians(15)), math.radians(15)))
    between_sides = abs(ohm.real - ohm.imag / math.tan(angle)) <= zone.resistance_of(earth)
    return (
        between_sides and ((reach - ohm) / top).imag >= 0 and -25 <= math.degrees(cmath.phase(polarising / amps)) <= 115
    )


def distance_times(study, result, before):
    times = {}
    for relay in (relay for relay in study.relays if relay.distance):
        for index, zone in enumerate(relay.distance):
            operates = zone.trips and starts(relay, zone, result, before, zone.delay_s <= 0.1)
            times[relay.id, "zone", index] = zone.delay_s if operates else math.inf
        if relay.teleprotection != "none":
            (far,) = (other for other in study.relays if other.branch == relay.branch and other is not relay)
            sends = starts(
                far, far.distance[{"putt": 0, "pott": 1, "blocking": -1}[relay.teleprotection]], result, before
            )
            blocks = relay.teleprotection == "blocking"
            operates = starts(relay, relay.distance[1], result, before) and sends != blocks
            aided_s = relay.blocking_wait_s if blocks else relay.channel_s
            times[relay.id, "aided", 0] = aided_s if operates else math.inf
    return times
