"""Unit protection as an electromechanical scheme would be wired, for two windings with a relay on each terminal."""

import math

import numpy as np


def edge_relays(study, relay):
    transformer = study.elements[relay.branch]
    return [next(r for r in study.relays if r.branch_end == (transformer.id, bus)) for bus in transformer.terminals]


def turned(abc, clock):
    """Through interposing CTs: each pass through a delta turns by 30° and traps zero sequence."""
    for _ in range(clock or 12):
        abc = (abc - np.roll(abc, -1)) / math.sqrt(3)
    return abc


def differential_trips(study, relay, result, gains=(1, 1)):
    transformer, setting = study.elements[relay.branch], relay.differential
    clock = int("".join(filter(str.isdigit, transformer.vector_group)))
    middle = 1 + (transformer.tap_lowest + transformer.tap_highest) / 200 * transformer.tap_step_percent
    high, low = (
        result.amps(transformer.id, bus) * gain * math.sqrt(3) * kv / (1000 * transformer.mva)
        for bus, kv, gain in zip(
            transformer.terminals, (transformer.hv_kv * middle, transformer.lv_kv), gains, strict=True
        )
    )
    high, low = turned(high, 0) if setting.removes_zero_sequence else high, turned(low, clock)
    for first, second in zip(high, low, strict=True):
        sizes = abs(first), abs(second)
        bias = {"mean": sum(sizes) / 2, "sum": sum(sizes), "largest": max(sizes)}[setting.bias]
        slopes = setting.slope1_percent * min(bias, setting.knee_pu) + setting.slope2_percent * max(
            bias - setting.knee_pu, 0
        )
        if abs(first + second) > max(setting.pickup_pu, slopes / 100):
            return True
    return False


def restricted_earth_trips(study, relay, result):
    """It is left with just the earth current of a fault at its own terminal."""
    setting, solved = relay.restricted_earth, result.faults[0]
    if (solved.fault.branch, solved.fault.bus) != relay.branch_end:
        return False
    lines, transformer = result.amps(*relay.branch_end), study.elements[relay.branch]
    bias = (max(abs(lines)) + abs(sum(solved.amps) - sum(lines))) / 2
    rated_a = 1000 * transformer.mva / math.sqrt(3) / study.elements[relay.bus].kv
    return abs(sum(solved.amps)) > setting.pickup_a + setting.slope_percent / 100 * max(bias - rated_a, 0)


def unit_times(study, result, tripped):
    """Each running element's time, and the breakers that it opens. `tripped` are those that have yet to open."""
    for relay in study.relays:
        for name, trips in (("differential", differential_trips), ("restricted_earth", restricted_earth_trips)):
            if setting := getattr(relay, name):
                time_s = setting.delay_s if trips(study, relay, result) else math.inf
                yield (relay.id, name, 0), time_s, [other.id for other in edge_relays(study, relay)]
        if relay.breaker_failure_s:
            abc = result.amps(*relay.branch_end)
            flows = max(*abs(abc), abs(sum(abc))) > relay.breaker_failure_a
            time_s = relay.breaker_failure_s if flows and relay.id in tripped else math.inf
            yield (relay.id, "breaker_failure", 0), time_s, relay.breaker_failure_trips
