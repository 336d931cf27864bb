"""What the zones and the teleprotection do with one fault."""

import cmath
import math

import pytest

from faultdesk.model.problems import StudyError
from faultdesk.protection.devices.response import trip_times
from faultdesk.protection.devices.wording import label_lines
from faultdesk.protection.sequence.one_case import operate
from faultdesk.solver.solve import solver_for
from tests.protection.builders import case, fault
from tests.protection.distance.grids import Z1, coupled, grid, relay, zone

FAULTS = [("3ph", ""), *((kind, phases) for kind in ("ll", "llg") for phases in ("ab", "bc", "ca"))]
FAULTS += [("slg", phase) for phase in "abc"]
SOURCE_OHM = 150**2 / 3000 * cmath.rect(1, math.atan(10))


def times(study, kind="3ph", **place):
    return trip_times(study, solver_for(study).solve(case(fault(kind, **place))))


def stepped(**more):
    return zone(40, **more), zone(60, 0.4, **more), zone(100, 1.6, **more)


def radial(*zones, **more):
    return grid({"AB": 50, "BC": 60}, {"A": 3000}, [relay("AB", "A", *zones, **more)])


@pytest.mark.parametrize("shape", ["mho", "quad"])
@pytest.mark.parametrize("polarisation", ["memory", "positive", "self"])
def test_every_loop_reaches_exactly_as_far_as_it_is_set(shape, polarisation):
    study = radial(*stepped(shape=shape), polarisation=polarisation)
    places = [("AB", 1, 0), ("AB", 79.9, 0), ("AB", 80.1, 0.4), ("BC", 16.5, 0.4), ("BC", 16.8, 1.6), ("BC", 84, None)]
    for kind, phases in FAULTS:
        for line, percent, expected in places:
            assert times(study, kind, phases=phases, line=line, percent=percent)["AB@A"] == expected, (kind, percent)


@pytest.mark.parametrize("shape", ["mho", "quad"])
def test_only_a_reverse_zone_sees_faults_behind(shape):
    relays = [relay("BC", "B", *stepped(shape=shape), zone(10, 2.0, direction="reverse", shape=shape))]
    study = grid({"AB": 50, "BC": 60}, {"A": 3000, "C": 3000}, relays)
    for kind, phases in FAULTS:
        for place, expected in (({"bus": "B"}, 2), ({"line": "AB", "percent": 81}, 2), ({"bus": "A"}, None)):
            assert times(study, kind, phases=phases, **place)["BC@B"] == expected, (kind, place)
        assert times(study, kind, phases=phases, line="BC", percent=0)["BC@B"] == 0


def test_without_memory_a_bolted_fault_at_the_relay_has_no_direction():
    for polarisation, expected in (("memory", 0), ("positive", None), ("self", None)):
        assert times(radial(zone(40), polarisation=polarisation), line="AB", percent=0)["AB@A"] == expected


def test_a_wrong_k0_moves_the_earth_reach():
    # Without compensation an earth fault looks 1 + 2/3 times as far away.
    study = radial(zone(40), k0=0.0)
    assert [times(study, "slg", line="AB", percent=percent)["AB@A"] for percent in (47.9, 48.1)] == [0, None]


@pytest.mark.parametrize(("polarisation", "behind"), [("memory", 1), ("positive", 0.5), ("self", 0)])
def test_the_mho_grows_back_to_the_source(polarisation, behind):
    """Its diameter runs from -Zs, -Zs / 2 or the origin to the reach, and Rf between phases shows as Rf / 2."""
    start, end, at = -behind * SOURCE_OHM, 40 * Z1, 10 * Z1
    centre, radius = (start + end) / 2, abs(end - start) / 2
    edge_ohm = 2 * (centre.real + math.sqrt(radius**2 - (at.imag - centre.imag) ** 2) - at.real)
    study = radial(zone(40), polarisation=polarisation)
    seen = [times(study, "ll", line="AB", percent=20, r_ohm=share * edge_ohm)["AB@A"] for share in (0.995, 1.005)]
    assert seen == [0, None]
    # The memory has faded by the time that a delayed zone decides, though the quick zone beside it has used it.
    delayed = radial(zone(1), zone(40, 0.4), polarisation=polarisation)
    expected = None if polarisation == "memory" else 0.4
    assert times(delayed, "ll", line="AB", percent=20, r_ohm=0.995 * edge_ohm)["AB@A"] == expected
    assert operate(delayed, case(fault("ll", line="AB", percent=20, r_ohm=0.995 * edge_ohm))).cleared_s == (
        expected and pytest.approx(0.46)
    )


def test_a_quadrilateral_covers_its_resistive_reach():
    """Fed from one end, Rf shows as Rf / 2 between phases and as Rf / (1 + k0) to earth."""
    study = radial(zone(40, shape="quad", resistance_ohm=10, earth_resistance_ohm=30))
    for kind, edge_ohm in (("ll", 20), ("slg", 50)):
        seen = [times(study, kind, line="AB", percent=50, r_ohm=k * edge_ohm)["AB@A"] for k in (0.995, 1.005)]
        assert seen == [0, None]


def test_the_earth_loops_have_their_own_reach_and_can_be_off():
    assert times(radial(zone(40, earth_shape="off")), "slg", line="AB", percent=10)["AB@A"] is None
    shorter = radial(zone(40, earth_reach_ohm=20 * abs(Z1)))
    assert [times(shorter, kind, line="AB", percent=50)["AB@A"] for kind in ("slg", "llg")] == [None, 0]


def test_infeed_makes_a_fault_look_further_away():
    # Each side brings half of the current, so 10 km beyond B look like 20.
    relays = [relay("AB", "A", zone(69.9, 0.4), zone(70.1, 1.6))]
    study = grid({"AB": 50, "DB": 50, "BC": 20}, {"A": 3000, "D": 3000}, relays)
    assert times(study, line="BC", percent=50)["AB@A"] == 1.6


def test_mutual_coupling_shortens_the_earth_reach_unless_compensated():
    # With equal currents in both circuits, the far bus looks 1 + (Z0m / 3 Z1) / (1 + k0) = 1.377 lines away.
    zones = zone(50.1, 0.4), zone(68, 0.8), zone(70, 1.6)
    for parallel_line, expected in (("", 1.6), ("AB2", 0.4)):
        relays = [relay("AB", "A", *zones, parallel_line=parallel_line)]
        study = grid({"AB": 50, "AB2": 50}, {"A": 3000}, relays, couplings=coupled())
        assert times(study, "slg", bus="B")["AB@A"] == expected


def test_load_encroachment_cuts_out_balanced_load_only():
    wide, load = zone(100, 1.6, shape="quad", resistance_ohm=100), {"forward_ohm": 50}
    assert times(radial(wide), line="AB", percent=50, r_ohm=60)["AB@A"] == 1.6
    study = radial(wide, load_encroachment=load)
    assert times(study, line="AB", percent=50, r_ohm=60)["AB@A"] is None
    assert times(study, line="AB", percent=50, r_ohm=40)["AB@A"] == 1.6
    assert times(study, "ll", line="AB", percent=50, r_ohm=120)["AB@A"] == 1.6


def signalled(scheme, far_mva=3000, reverse_km=30, **more):
    zones = (*stepped(), zone(reverse_km, direction="reverse", trips=False))
    relays = [relay("AB", bus, *zones, teleprotection=scheme, **more) for bus in "AB"]
    return grid({"AB": 50, "BC": 60}, {"A": 3000, "C": far_mva}, relays)


@pytest.mark.parametrize(("scheme", "aided_s"), [("none", 0.4), ("putt", 0.02), ("pott", 0.02), ("blocking", 0.04)])
def test_teleprotection_speeds_up_the_end_of_the_line_and_nothing_beyond(scheme, aided_s):
    study = signalled(scheme)
    for kind in ("3ph", "slg"):
        assert times(study, kind, line="AB", percent=95) == {"AB@A": aided_s, "AB@B": 0}
        assert times(study, kind, line="BC", percent=5) == {"AB@A": 0.4, "AB@B": None}
    assert operate(study, case(fault(line="AB", percent=95))).cleared_s == pytest.approx(aided_s + 0.06)


def test_blocking_fails_where_the_block_is_late_or_never_sent():
    for study in (signalled("blocking", blocking_wait_s=0.015), signalled("blocking", reverse_km=2)):
        assert times(study, line="BC", percent=10)["AB@A"] < 0.1


def test_a_weak_end_needs_the_echo():
    assert times(signalled("pott", far_mva=5), line="AB", percent=95) == {"AB@A": 0.4, "AB@B": None}
    study = signalled("pott", far_mva=5, weak_infeed=True)
    assert times(study, line="AB", percent=95) == {"AB@A": 0.04, "AB@B": 0.02}
    assert times(study, line="BC", percent=5) == {"AB@A": 0.4, "AB@B": None}


def test_a_neutral_relay_takes_no_zones():
    with pytest.raises(StudyError, match="cannot measure distance"):
        radial(zone(40), measures="neutral")


def test_the_drawing_lists_the_zones_in_the_ohms_shown():
    study = radial(zone(40), zone(60, 0.4), ohms="secondary")
    assert label_lines(study, study.relays[0]) == ["Z1: 8.796 Ω secondary, 0 s", "Z2: 13.19 Ω secondary, 0.4 s"]
