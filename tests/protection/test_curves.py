import csv
from pathlib import Path

import numpy as np
import pytest

from faultdesk.model.devices.kinds import Fuse, PointCurve, Relay, Stage
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.curves import (
    CURVE_NAMES,
    formula_curves,
    multiplier_for,
    reset_constant_s,
    stage_time,
    stage_times,
)
from faultdesk.protection.devices.fuses import clearing_times, fuse_ratings, melting_times
from faultdesk.protection.devices.point_curves import put_curve, remove_curve, rename_curve
from faultdesk.protection.devices.ranges import adjusted, pickup_on_step, tms_on_step
from tests.protection.builders import at, definite, feeder, inverse, relay

EMPTY = Study()
PRINTED = list(csv.DictReader(Path(__file__).with_name("relay_test_values.csv").read_text().splitlines()))


def test_times_printed_in_makers_manuals():
    assert len(PRINTED) == 55
    for row in PRINTED:
        stage = Stage(curve=row["curve"].lower().replace("_", "-"), pickup_a=100, tms=float(row["dial"]))
        time_s = stage_time(EMPTY, stage, 100 * float(row["multiple"]))
        assert time_s == pytest.approx(float(row["printed_time_s"]), abs=0.00051), row


@pytest.mark.parametrize(
    ("curve", "time_s"), [("us-u2", 5.95 / 24 + 0.18), ("us-u4", 5.67 / 24 + 0.0352), ("ri", 1 / (0.339 - 0.236 / 5))]
)
def test_curves_without_printed_values(curve, time_s):
    assert stage_time(EMPTY, Stage(curve=curve, pickup_a=1, tms=1), 5) == pytest.approx(time_s)


@pytest.mark.parametrize("curve", formula_curves())
def test_every_curve_falls_and_does_not_operate_up_to_its_pickup(curve):
    stage = Stage(curve=curve, pickup_a=100, tms=0.3)
    assert curve in CURVE_NAMES
    assert [stage_time(EMPTY, stage, amps) for amps in (0, 50, 100)] == [None] * 3
    times = stage_times(EMPTY, stage, np.geomspace(100.001, 1e6, 300))
    assert np.isfinite(times).all() and (times > 0).all() and (np.diff(times) < 0).all()
    assert stage_time(EMPTY, stage.changed(tms=multiplier_for(EMPTY, stage, 730, 0.7)), 730) == pytest.approx(0.7)


def test_cap_minimum_time_and_reset():
    stage = Stage(curve="iec-vi", pickup_a=100, tms=1)
    assert stage_time(EMPTY, stage, 13600) == pytest.approx(0.1)
    assert stage_time(EMPTY, stage.changed(max_multiple=10), 13600) == pytest.approx(1.5)
    assert stage_time(EMPTY, stage.changed(min_time_s=0.25), 13600) == 0.25
    assert reset_constant_s(stage.changed(curve="ieee-vi")) == 21.6


def test_changing_the_curve_brings_its_time_field():
    stage = Stage(curve="iec-si", pickup_a=100, tms=0.2, min_time_s=0.1).changed(curve="instantaneous")
    assert (stage.tms, stage.delay_s) == (None, 0.04)
    assert stage.changed(curve="iec-vi").delay_s is None


@pytest.mark.parametrize(
    ("stage", "field"),
    [
        (inverse(0), "pickup_a"),
        (inverse(100, delay_s=1), "delay_s"),
        ({"curve": "definite", "pickup_a": 100}, "delay_s"),
        (definite(100, 0.5) | {"curve": "instantaneous"}, "delay_s"),
        (inverse(100, max_multiple=1), "max_multiple"),
    ],
)
def test_bad_stages_name_the_relay_and_field(stage, field):
    with pytest.raises(StudyError) as refusal:
        feeder(relays=[relay("R", "AB", "A", stage)])
    assert (refusal.value.problems[0].element, refusal.value.problems[0].field) == ("R", f"phase #1 {field}")


def test_device_checks():
    stages = (
        inverse(100, curve="iec-sl"),
        inverse(100, tms=None),
        inverse(100, 0.174),
        inverse(1, 1, "ri", reset="inverse"),
    )
    study = feeder(relays=[relay("R", "AB", "A", *stages)], fuses=[at("F", "BC", "B", rating_a=65)])
    assert [(problem.code, problem.element, problem.severity) for problem in check_devices(study)] == [
        ("unknown-curve", "R", "error"),
        ("no-tms", "R", "error"),
        ("off-step", "R", "warning"),
        ("no-reset", "R", "error"),
        ("fuse-rating", "F", "error"),
    ]


def test_gg_band_passes_through_the_gates():
    fuse = build(Fuse, at("F", "AB", "A", rating_a=100))
    assert melting_times(EMPTY, fuse, [124, 290, 820]) == pytest.approx([np.inf, 10, 0.1])
    assert clearing_times(EMPTY, fuse, [159, 580, 1450]) == pytest.approx([np.inf, 5.01, 0.11])
    assert melting_times(EMPTY, fuse, 10_000) == pytest.approx(27_000 / 10_000**2)
    for rating_a in fuse_ratings(EMPTY, fuse):
        amps, sized = rating_a * np.geomspace(2.2, 500, 60), fuse.changed(rating_a=rating_a)
        assert (np.diff(melting_times(EMPTY, sized, amps)) < 0).all()
        assert (melting_times(EMPTY, sized, amps) < clearing_times(EMPTY, sized, amps)).all()


def test_points_join_on_log_log_axes():
    study = put_curve(EMPTY, PointCurve(id="Mine", points=((2, 10), (200, 0.1))))
    stage = Stage(curve="Mine", pickup_a=10, tms=2)
    assert stage_times(study, stage, [15, 200, 9000]) == pytest.approx([np.inf, 2, 0.2])
    study = put_curve(study, study.curves[0].changed(current="amperes"))
    assert stage_times(study, stage, [10, 20, 200]) == pytest.approx([np.inf, 2, 0.2])


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([(2, 10), (5, 1), (4, 0.5)], "Point 3 is out of order"),
        ([(2, 10), (5, 20)], "Point 2 is out of order"),
        ([(2, 10), (5, 0)], "above zero"),
        ([(2, 10)], "at least 2"),
    ],
)
def test_bad_points(points, words):
    with pytest.raises(StudyError, match=words):
        build(PointCurve, {"id": "Mine", "points": points})


def test_a_curve_in_use_is_followed_and_kept():
    study = put_curve(
        feeder(relays=[relay("R", "AB", "A", inverse(100, curve="Old"))]), PointCurve(id="Old", points=((2, 9), (5, 1)))
    )
    study = rename_curve(study, "Old", "New")
    assert study.relays[0].phase[0].curve == "New"
    with pytest.raises(StudyError, match="“R” uses"):
        remove_curve(study, "New")
    with pytest.raises(StudyError, match="built-in"):
        rename_curve(study, "New", "iec-si")


def test_ranges_and_steps():
    ranges = {"pickup_min_secondary_a": 0.5, "pickup_max_secondary_a": 12.5, "pickup_step_secondary_a": 0.25}
    device = build(Relay, relay("R", "AB", "A", inverse(100), tms_max=1, tms_step=0.025, **ranges))
    assert [pickup_on_step(device, Stage(curve="iec-si", pickup_a=1), amps) for amps in (1, 129, 131, 5000)] == [
        40,
        120,
        140,
        1000,
    ]
    assert [tms_on_step(device, Stage(curve="iec-si", pickup_a=1), tms) for tms in (0.001, 0.075, 0.0751, 7)] == [
        0.05,
        0.075,
        0.1,
        1,
    ]
    assert adjusted(device, "phase", 0, pickup_a=207, tms=0.31).phase == (Stage(**inverse(200, 0.3)),)
