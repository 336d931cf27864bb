import numpy as np
import pytest

from faultdesk.model.checks import check_network
from faultdesk.model.editing.edits import put
from faultdesk.model.study import DEVICE_TYPES
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.limits import transformer_damage, withstand_s
from faultdesk.protection.devices.new_devices import new_device
from faultdesk.protection.devices.response import measure, picks_up, trip_times
from faultdesk.protection.devices.zones import devices_to_source, pairs, zones
from faultdesk.protection.plot.time_current import time_current
from faultdesk.solver.solve import solver_for
from tests.protection.builders import (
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


def trips(study, *faults, **more):
    return trip_times(study, solver_for(study).solve(case(*faults, **more)))


def test_the_fastest_stage_trips():
    stages = {"earth": [definite(100, 0.2)], "negative": [definite(500, 0.25)]}
    study = feeder(
        relays=[relay("R", "AB", "A", inverse(200, 0.3), definite(4000, 0.04), **stages), relay("S", "CD", "C")]
    )
    assert trips(study, fault(bus="B")) == {"R": pytest.approx(standard_inverse_s(0.3, VOLTS / 4 / 200)), "S": None}
    assert trips(study, fault(line="AB", percent=0))["R"] == 0.04
    assert trips(study, fault("slg", bus="B"))["R"] == 0.2
    assert trips(study, fault("ll", bus="B"))["R"] == 0.25
    assert trips(study, fault(bus="A"))["R"] is None


@pytest.mark.parametrize("kind", ["3ph", "ll", "slg", "llg"])
@pytest.mark.parametrize("percent", [0, 50, 100])
@pytest.mark.parametrize("method", ["classical", "iec60909"])
def test_directional_relays_see_only_faults_ahead(kind, percent, method):
    times = trips(ring(), fault(kind, line="BC", percent=percent), method=method)
    assert {name for name, time_s in times.items() if time_s} == {"AB@A", "BC@B", "BC@C", "CA@A"}
    times = trips(ring("reverse"), fault(kind, line="BC", percent=percent), method=method)
    assert {name for name, time_s in times.items() if time_s} == {"AB@B", "CA@C"}


def test_pickup_in_batches():
    study = ring()
    lagging = np.array([[0, -300j, 0], [0, 300j, 0], [0, -100j, 0], [-20j, 0, 0]])
    kv = np.array([[-1, 10, 0]] * 4, dtype=complex)
    assert picks_up(study, study.relays[0], lagging).tolist() == [True, True, False, True]
    assert picks_up(study, study.relays[0], lagging, kv).tolist() == [True, False, False, True]


def test_marks_across_a_delta_star_transformer():
    study = substation(relays=[relay("High", "T", "HV", inverse(40, 0.3)), relay("Low", "AB", "A", inverse(300))])
    result = solver_for(study).solve(case(fault("ll", bus="B")))
    plot = time_current(study, devices_to_source(study, result.case.faults[0]), result=result)
    low_a = 20_000 / 12
    assert [mark.amps for mark in plot.marks] == pytest.approx([low_a, low_a * 2 / 3**0.5], rel=1e-5)
    assert plot.marks[1].own_amps == pytest.approx(plot.marks[1].amps * 20 / 150)
    margin_s = standard_inverse_s(0.3, plot.marks[1].amps / 300) - standard_inverse_s(0.1, low_a / 300)
    assert [(m.primary, m.backup, m.margin_s) for m in plot.margins] == [("Low", "High", pytest.approx(margin_s, 1e-4))]
    assert plot.curves[1].amps[0] == pytest.approx(300, rel=1e-3)
    inrush = next(curve for curve in plot.limits if curve.kind == "inrush")
    assert (inrush.amps[0], inrush.seconds[0]) == pytest.approx((12 * 288.675, 0.1))
    assert measure(study, study.relays[0], solver_for(study).solve(case(fault("slg", bus="B"))))["earth"] == 0


@pytest.mark.parametrize("quantity", ["phase", "earth"])
def test_plotted_curves_are_finite_and_never_rise(quantity):
    study = example()
    plot = time_current(study, devices_to_source(study, "Farm"), quantity)
    assert [curve.part for curve in plot.curves] == ["melting", "clearing", "fast", "delayed", "trip", "trip"]
    for curve in (*plot.curves, *plot.limits):
        assert np.isfinite([curve.amps, curve.seconds]).all() and (curve.seconds > 0).all()
        assert (np.diff(curve.amps) >= 0).all() and (np.diff(curve.seconds) <= 1e-12).all()


def test_transformer_damage_points():
    study = substation({"mva": 2, "uk_percent": 5})
    damage = transformer_damage(study, study.transformers[0])
    times = [withstand_s(damage, multiple) for multiple in (1.5, 3, 11.3, 14.0001, 20)]
    assert times == pytest.approx([np.inf, 300, 10, 4.08, 2], rel=1e-3)


def test_zones_and_pairs():
    assert pairs(example()) == [("Feeder", "Incomer"), ("Recloser", "Feeder"), ("Fuse", "Recloser")]
    assert zones(example())["Incomer"].nodes == {"20 kV"}
    assert zones(ring())["AB@A"].nodes == {"AB", "B"}
    assert devices_to_source(ring(), "CA@C") == ["CA@C", "BC@B", "AB@A"]
    earth = {"earth": [inverse(50)]}
    relays = [relay("1", "AB", "A", **earth), relay("2", "BC", "B", inverse(99)), relay("3", "CD", "C", **earth)]
    assert pairs(feeder(relays=relays), "earth") == [("3", "1")]


@pytest.mark.parametrize("device_type", DEVICE_TYPES)
def test_new_devices_are_sound_on_any_branch_end(device_type):
    study = example()
    for item in (*study.lines, *study.transformers, *study.loads, *study.grids):
        for bus in item.terminals:
            placed = put(study, new_device(study, device_type, "New", item.id, bus))
            assert check_network(placed) + check_devices(placed) == []
    assert new_device(study.replace(buses=()), device_type, "New", "Spur", "").id == "New"


def test_zones_follow_an_edit_of_the_network():
    study = example()
    assert "Main 3" in zones(study)["Recloser"].nodes
    assert "Main 3" not in zones(put(study, study.elements["Main 3"].changed(in_service=False)))["Recloser"].nodes
    assert "Fuse" not in zones(put(study, study.fuses[0].changed(closed=False)))
