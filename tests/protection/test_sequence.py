import math

import pytest

from faultdesk import check
from faultdesk.model.editing.edits import put
from faultdesk.protection.sequence.one_case import operate
from tests.protection.builders import (
    at,
    case,
    definite,
    example,
    fault,
    feeder,
    inverse,
    relay,
    ring,
    standard_inverse_s,
    substation,
)

VOLTS = 20_000 / 3**0.5


def times_of(operation, kind, device=None):
    return [event.time_s for event in operation.events if event.kind == kind and device in (None, event.device)]


def recloser(**more):
    curves = {"phase": [definite(200, 0.5)], "phase_fast": [definite(200, 0.05)]}
    return at("Rec", "BC", "B", breaker_s=0.05, dead_times_s=[1, 2], **curves) | more


@pytest.mark.parametrize(
    ("name", "outcome", "opened", "lost_mw"),
    [
        ("Fuse saved", "restored", (), 0),
        ("Fuse blows", "fuse_blown", ("Fuse",), 0.6),
        ("Recloser locks out", "locked_out", ("Recloser",), 2.6),
        ("Feeder breaker fails", "locked_out", ("Incomer",), 6.6),
    ],
)
def test_the_example(name, outcome, opened, lost_mw):
    study = example()
    operation = operate(study, study.case(name))
    assert (operation.outcome, operation.open_devices, operation.lost_mw) == (outcome, opened, pytest.approx(lost_mw))


def test_shots_to_lockout():
    operation = operate(feeder(reclosers=[recloser()]), case(fault(bus="C")))
    assert times_of(operation, "open") == pytest.approx([0.1, 1.2, 3.75, 6.3])
    assert times_of(operation, "lockout") == [operation.cleared_s]
    assert [operation.step_at(time_s).result.energised("C") for time_s in (0.05, 0.5, 1.15, 99)] == [1, 0, 1, 0]
    assert operation.step_at(3.45).travel_at(3.45)["Rec"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("reset", "trips_at_s"),
    [({}, []), ({"reset_s": 5}, [3.2 + 0.45]), ({"reset": "inverse", "reset_s": 200}, [3.2 + 0.65 * (1 - 0.2 / 0.65)])],
)
def test_a_backups_travel_carries_over_by_its_reset(reset, trips_at_s):
    tms = 0.65 / standard_inverse_s(1, VOLTS / 6 / 300)
    study = feeder(reclosers=[recloser()], relays=[relay("R", "AB", "A", inverse(300, tms, **reset))])
    lost_s = 0.65 * 3 / (200 * tms) if reset.get("reset") else 0
    assert times_of(operate(study, case(fault(bus="C"))), "trip", "R") == pytest.approx(
        [t + lost_s for t in trips_at_s]
    )


def test_a_fuse_keeps_part_of_its_heat():
    curve = {"id": "Flat", "points": [(2, 0.15), (100, 0.15)], "clearing_points": [(2, 0.4), (100, 0.4)]}
    fuse = at("F", "CD", "C", rating_a=50, curve="Flat", cooling_s=4)
    operation = operate(feeder(reclosers=[recloser()], fuses=[fuse], curves=[curve]), case(fault(bus="D")))
    assert times_of(operation, "melt") == pytest.approx([1.1 + 0.15 - 0.1 * math.exp(-1 / 4)])
    assert (operation.open_devices, operation.cleared_s) == (("F",), pytest.approx(1.2))


def test_a_sectionaliser_opens_in_a_dead_time():
    study = feeder(reclosers=[recloser()], sectionalisers=[at("S", "CD", "C", pickup_a=160)])
    operation = operate(study, case(fault(bus="D")))
    assert times_of(operation, "open", "S") == pytest.approx([3.75])
    assert operation.open_devices == ("S",)
    assert operation.steps[-1].result.energised("C")


def test_a_sectionaliser_does_not_count_a_fuse_beyond_it():
    study = feeder(sectionalisers=[at("S", "BC", "B", pickup_a=160, counts=1)], fuses=[at("F", "CD", "C", rating_a=50)])
    assert operate(study, case(fault(bus="D"))).open_devices == ("F",)


def test_simultaneous_faults_are_solved_again_after_each_opening():
    study = feeder(relays=[relay("1", "AB", "A", inverse(300, 0.3)), relay("2", "CD", "C", definite(200, 0.1))])
    operation = operate(study, case(fault(bus="D"), fault("slg", bus="B", r_ohm=20)))
    first_s = standard_inverse_s(0.3, max(abs(operation.steps[0].result.amps("AB", "A"))) / 300)
    second_s = standard_inverse_s(0.3, VOLTS / abs(20 + 4j) / 300)
    assert times_of(operation, "trip", "1") == pytest.approx([0.16 + (1 - 0.16 / first_s) * second_s])


def test_a_ring_trips_in_sequence_and_loses_nothing():
    study = ring()
    study = put(
        study, *(item.changed(phase=[inverse(200, 0.4)]) for item in study.relays if item.id in ("CA@A", "BC@C"))
    )
    operation = operate(study, case(fault(line="AB", percent=1)))
    assert operation.open_devices == ("AB@A", "AB@B")
    assert all(operation.steps[-1].result.energised(bus) for bus in "ABC")


def test_not_cleared():
    study = feeder(relays=[relay("R", "AB", "A", inverse(300))])
    for uncleared in (case(fault(bus="B"), failed_breakers=["R"]), case(fault(bus="A"), temporary=True)):
        operation = operate(study, uncleared)
        assert (operation.outcome, operation.cleared_s) == ("not_cleared", None)


def test_an_open_conductor_trips_on_negative_sequence():
    study = feeder(relays=[relay("R", "AB", "A", negative=[definite(20, 2)])], loads=[{"id": "L", "bus": "D", "mw": 5}])
    operation = operate(study, case({"type": "open", "phases": "a", "branch": "BC", "bus": "B"}, loads=True))
    assert (operation.outcome, operation.cleared_s, operation.lost_loads) == ("locked_out", 2.06, ("L",))


def test_travel_in_a_dead_time_follows_each_devices_reset():
    study = example()
    dead = operate(study, study.case("Fuse saved")).step_at(0.55)
    assert dead.travel_start["Feeder"] > 0
    assert dead.travel_at(0.55)["Feeder"] == 0
    assert dead.travel_at(0.55)["Fuse"] == pytest.approx(dead.travel_start["Fuse"] * math.exp(-0.5 / 10))


def test_the_summary_speaks_of_load_only_where_the_study_has_some():
    relays, faulted = [relay("R", "BC", "B", inverse(300))], case(fault(bus="C"))
    assert "load" not in operate(feeder(relays=relays), faulted).summary.lower()
    upstream = [{"id": "L", "bus": "A", "mw": 1}]
    assert operate(feeder(relays=relays, loads=upstream), faulted).summary.endswith("No load is lost.")


def test_a_relay_recloses():
    study = feeder(relays=[relay("R", "AB", "A", definite(200, 0.2), delayed_shots=3, dead_times_s=[5, 15])])
    assert times_of(operate(study, case(fault(bus="C"))), "open") == pytest.approx([0.26, 5.52, 20.78])
    assert operate(study, case(fault(bus="C"), temporary=True)).outcome == "restored"


@pytest.mark.parametrize(("follows", "trips"), [(False, 2), (True, 0)])
def test_sequence_coordination_spares_the_recloser_behind(follows, trips):
    slower = {"phase": [definite(200, 1.5)], "phase_fast": [definite(200, 0.2)], "sequence_coordination": follows}
    study = feeder(reclosers=[recloser(), recloser(id="Up", branch="AB", bus="A", **slower)])
    operation = operate(study, case(fault(bus="C")))
    assert (len(times_of(operation, "trip", "Up")), operation.open_devices) == (trips, ("Rec",))


def test_a_stage_that_the_relays_below_block():
    stages = definite(400, 1), definite(1000, 0.1) | {"blocked_by": ["Down"]}
    study = feeder(relays=[relay("Up", "AB", "A", *stages), relay("Down", "BC", "B", definite(300, 0.4))])
    assert operate(study, case(fault(bus="B"))).cleared_s == pytest.approx(0.16)
    assert operate(study, case(fault(bus="C"))).open_devices == ("Down",)
    assert check(study).errors == []


def test_a_setting_group_follows_the_switching_state():
    stages = definite(400, 1), definite(400, 0.3) | {"group": "Short"}
    groups = [{"id": "Short", "when": {"CD": False}}]
    study = feeder(relays=[relay("R", "AB", "A", *stages, groups=groups)])
    assert operate(study, case(fault(bus="B"))).cleared_s == pytest.approx(1.06)
    assert operate(study, case(fault(bus="B"), switching={"CD": False})).cleared_s == pytest.approx(0.36)
    assert any("“Short”" in item.reason for item in check(study).unchecked)


@pytest.mark.parametrize("field", ["phase", "earth", "negative"])
@pytest.mark.parametrize(("direction", "opened"), [("forward", ("R",)), ("reverse", ())])
def test_each_kind_of_stage_has_its_own_direction(field, direction, opened):
    study = feeder(relays=[relay("R", "AB", "A") | {field: [definite(100, 0.3) | {"direction": direction}]}])
    assert operate(study, case(fault("slg", bus="C"))).open_devices == opened


def test_a_neutral_relay_sees_a_fault_at_its_own_terminal_and_trips_the_other_side():
    neutral = relay("N", "T", "A", earth=[definite(50, 0.5)], measures="neutral", trips=["High"])
    study = substation({"lv_neutral_r_ohm": 40}, relays=[neutral, relay("High", "T", "HV", definite(500, 2))])
    inside = operate(study, case(fault("slg", branch="T", bus="A")))
    assert (set(inside.open_devices), inside.cleared_s) == ({"N", "High"}, pytest.approx(0.56))
