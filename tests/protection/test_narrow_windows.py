"""Trouble on a short stretch of line, far from the faults that the check starts with."""

import re

import pytest

from faultdesk import check
from faultdesk.protection.sequence.one_case import operate
from tests.protection.builders import case, definite, fault, feeder, inverse, line, relay, ring
from tests.protection.distance import grids
from tests.protection.plain_simulation import play

VOLTS = 20_000 / 3**0.5


def amps_at(share):
    """Of a three-phase fault on BC."""
    return VOLTS / (4 + 2 * share)


@pytest.mark.parametrize(("reach", "kinds"), [(0.532, []), (0.534, ["margin"])])
def test_a_backup_that_reaches_just_past_its_primarys_high_set(reach, kinds):
    relays = [
        relay("1", "AB", "A", definite(300, 1.2), definite(amps_at(reach), 0.5)),
        relay("2", "BC", "B", definite(200, 0.6), definite(amps_at(0.533), 0.05)),
    ]
    assert [item.kind for item in check(feeder(relays=relays)).errors] == kinds


@pytest.mark.parametrize(("km", "kinds"), [(71.9, []), (72.1, ["margin"])])
def test_a_zone_2_that_reaches_just_past_the_next_zone_1(km, kinds):
    relays = [
        grids.relay("AB", "A", grids.zone(32), grids.zone(km, 0.4)),
        grids.relay("BC", "B", grids.zone(32), grids.zone(60, 0.4)),
    ]
    study = grids.grid({"AB": 40, "BC": 40}, {"A": 3000}, relays, protection={"distance": {"arc_length_m": 0}})
    assert [item.kind for item in check(study).errors] == kinds


@pytest.mark.parametrize(("spare", "kinds"), [(1.002, []), (0.998, ["damage"])])
def test_a_conductor_that_overheats_just_beyond_a_high_set(spare, kinds):
    # The delayed stage and the breaker take 1 s together, and it is the line-to-line fault that lasts as long.
    lines = [line("AB", "A", "B", 5), line("BC", "B", "C", 5, area_mm2=spare * amps_at(0.533) / 100, damage_k=100)]
    relays = [relay("2", "BC", "B", definite(200, 0.94), definite(amps_at(0.533), 0.05))]
    study = feeder(lines=[*lines, line("CD", "C", "D", 5)], relays=relays)
    assert [item.kind for item in check(study).errors] == kinds


def test_a_rings_least_margin_is_found_inside_its_line():
    study = ring()
    multipliers = {"AB@A": 0.3, "BC@B": 0.2, "CA@C": 0.1, "CA@A": 0.3, "BC@C": 0.2, "AB@B": 0.1}
    study = study.replace(
        relays=tuple(item.changed(phase=[inverse(400, multipliers[item.id])], earth=[]) for item in study.relays)
    )
    pair = next(item for item in check(study).margins if (item.primary, item.backup) == ("CA@C", "BC@B"))
    (worst,) = pair.case.faults
    assert 0 < worst.percent < 100

    def trips_with(breaker_s):
        relays = (item.changed(breaker_s=breaker_s) if item.id == "CA@C" else item for item in study.relays)
        slow = study.replace(relays=tuple(relays))
        faults = (fault(worst.type, line="CA", percent=worst.percent + step / 4) for step in range(-8, 9))
        return any("BC@B" in play(slow, case(item)).opened for item in faults)

    assert (trips_with(pair.margin_s - 5e-4), trips_with(pair.margin_s + 5e-4)) == (False, True)


def test_a_wide_quadrilateral_that_starts_where_a_parallel_lines_current_reverses():
    def study_with(resistance_ohm):
        zones = grids.zone(4.8, earth_shape="quad", earth_resistance_ohm=resistance_ohm), grids.zone(12, 0.4)
        each = {"distance": zones, "k0": 2 / 3}
        return grids.grid({"AB": 6, "AB2": 6, "BC": 22}, {"A": 5000, "C": 3000}, each=each, couplings=grids.coupled())

    def found(study):
        return [item for item in check(study).errors if item.devices[0] == "AB@B" and "(zone 1)" in item.problem]

    (finding,) = found(study_with(20))
    assert "AB@B" in operate(study_with(20), finding.case).open_devices
    assert found(study_with(float(re.search(r"resistive reach .* to (\S+) Ω", finding.remedy)[1]))) == []
