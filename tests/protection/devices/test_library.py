"""The library's times against printed values and published tables."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from faultdesk.files.study_file import dumps, loads
from faultdesk.model.devices.kinds import Fuse, PointCurve, Stage
from faultdesk.model.study import Study
from faultdesk.protection.devices import library
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.curves import multiplier_for, stage_corners, stage_time
from faultdesk.protection.devices.data_grades import data_caveat
from faultdesk.protection.devices.fuses import (
    clearing_times,
    fuse_band,
    fuse_ratings,
    melting_times,
    opens_three_poles,
    series_limit_a,
)
from tests.protection.builders import at, feeder, inverse, relay

EMPTY, SIXTY_HZ = Study(), Study(frequency_hz=60)


def table(name):
    return list(csv.DictReader(Path(__file__).with_name(f"{name}.csv").read_text().splitlines()))


def fuse(curve, rating_a, **more):
    return Fuse(id="F", branch="AB", bus="A", curve=curve, rating_a=float(rating_a), **more)


def test_every_shipped_entry_is_read():
    shipped = library.shipped()
    assert (shipped.problems, len(shipped.curves)) == ([], 38)
    for model in shipped.models.values():
        for name in (name for dial in model.dials for name in dial.curves if name != "recloser-*"):
            assert stage_time(EMPTY, Stage(curve=name, pickup_a=1, tms=1), 5) > 0


def test_times_printed_in_makers_manuals():
    for row in table("printed_relay_times"):
        stage = Stage(curve=row["curve"], pickup_a=100, tms=float(row["dial"]))
        half_a_digit = 0.51 * 10 ** -len(row["printed_time_s"].split(".")[1])
        time_s = stage_time(EMPTY, stage, 100 * float(row["multiple"]))
        assert time_s == pytest.approx(float(row["printed_time_s"]), abs=half_a_digit), row


def test_recloser_curves_and_their_modifiers():
    for row in table("recloser_times"):
        stage = Stage(curve=f"recloser-{row['curve']}", pickup_a=100, tms=1)
        expected = [float(row[f"time_{multiple}x_s"]) for multiple in (2, 5, 10)]
        assert [stage_time(EMPTY, stage, amps) for amps in (200, 500, 1000)] == pytest.approx(expected)
        assert library.shipped().curves[stage.curve].label == f"{row['curve']} ({row['old_name']})"
    stage = Stage(curve="recloser-133", pickup_a=100, tms=0.5, adder_s=0.1, min_time_s=0.2)
    assert [stage_time(EMPTY, stage, amps) for amps in (100, 500, 1000)] == [None, pytest.approx(0.357), 0.2]
    assert multiplier_for(EMPTY, stage, 500, 0.357) == pytest.approx(0.5)


def test_a_start_threshold_delays_only_the_start():
    stage = Stage(curve="iec-vi", pickup_a=100, tms=1, start_multiple=1.1)
    assert (stage_time(EMPTY, stage, 109), stage_corners(EMPTY, stage)) == (None, [pytest.approx(110)])
    assert stage_time(EMPTY, stage, 200) == pytest.approx(13.5)


def test_links_melt_at_their_gates():
    for row in table("link_gates"):
        link = fuse(f"link-{row['type'].lower()}", row["rating_a"])
        amps = np.array([float(row[gate]) for gate in ("min_long_a", "min_10s_a", "min_0p1s_a")])
        times_s = [float(row["long_time_s"]), 10, 0.1]
        assert (melting_times(EMPTY, link, 0.999 * amps) > times_s).all(), row
        assert (melting_times(EMPTY, link, 1.001 * amps) < times_s).all(), row


def test_k_links_in_series_against_the_published_table():
    amps, ratios, optimistic = np.geomspace(100, 20_000, 1500), [], set()
    for row in table("k_link_table"):
        load, source = (fuse("link-k", row[side][:-1]) for side in ("load_side_link", "source_side_link"))
        selective = clearing_times(SIXTY_HZ, load, amps) <= 0.75 * melting_times(SIXTY_HZ, source, amps)
        limit_a, table_a = amps[selective].max(), float(row["table_max_a"])
        ratios.append(limit_a / table_a)
        if ratios[-1] > 1.05:
            optimistic.add((load.rating_a, source.rating_a))
        assert min(limit_a, series_limit_a(SIXTY_HZ, load, source)) <= 1.005 * table_a, row
    assert np.median(ratios) == pytest.approx(0.94, abs=0.01)
    assert sum(0.8 <= ratio <= 1.2 for ratio in ratios) >= 86
    assert optimistic == {(8, 12), (12, 20), (20, 30), (100, 140), (140, 200)}


@pytest.mark.parametrize("family", library.shipped().fuse_families.values(), ids=lambda family: family.id)
def test_every_band_falls_and_clears_after_it_melts(family):
    for rating_a in family.ratings_a:
        device, amps = fuse(family.id, rating_a), rating_a * np.geomspace(1, 300, 200)
        melting, clearing = melting_times(EMPTY, device, amps), clearing_times(EMPTY, device, amps)
        assert melting[0] == np.inf and clearing[-1] < 0.11
        assert (melting[1:] <= melting[:-1] * (1 + 1e-9)).all() and (clearing[1:] <= clearing[:-1] * (1 + 1e-9)).all()
        assert (melting[np.isfinite(clearing)] < clearing[np.isfinite(clearing)]).all()


def test_a_back_up_fuse_cannot_clear_under_its_minimum_breaking_current():
    device = fuse("hv-hrc", 100, min_breaking_a=800.0)
    assert melting_times(EMPTY, device, [300, 700]) == pytest.approx([10, 0.1])
    assert clearing_times(EMPTY, device, [799, 1665]) == pytest.approx([np.inf, 0.11])
    assert fuse_band(EMPTY, device)[1][0][0] == 800


@pytest.mark.parametrize(("letter", "holds", "trips"), [("b", 3, 5), ("c", 5, 10), ("d", 10, 20)])
def test_miniature_breakers_keep_their_gates(letter, holds, trips):
    device = fuse(f"mcb-{letter}", 16)
    assert melting_times(EMPTY, device, [16 * 1.12, 16 * 2.55]) == pytest.approx([np.inf, 1], rel=0.001)
    assert melting_times(EMPTY, device, 16 * holds) >= 0.0999
    assert clearing_times(EMPTY, device, 16 * np.array([1.45, 2.55, trips])) == pytest.approx(
        [3600, 60, 0.1], rel=0.001
    )
    assert opens_three_poles(EMPTY, device) and not opens_three_poles(EMPTY, fuse("link-k", 20))


def test_a_trip_unit_gives_its_printed_times():
    device = fuse("lsi", 1000, trip_unit={"ir": 0.5, "tr_s": 24.0, "isd": 10.0, "tsd_s": 0.2, "ii": 8.0})
    for row in table("printed_trip_unit_times"):
        amps = 500 * float(row["multiple"])
        edges = melting_times(EMPTY, device, amps), clearing_times(EMPTY, device, amps)
        assert edges == pytest.approx((float(row["min_s"]), float(row["max_s"])), rel=0.002)
    assert melting_times(EMPTY, device, [6000, 9000, 90_000]) == pytest.approx([0.14, 0.02, 0.02])
    assert clearing_times(EMPTY, device, [6000, 9000]) == pytest.approx([0.2, 0.08])


def test_the_ratings_of_a_family_and_of_a_single_curve():
    curves = [PointCurve(id=kind, current=kind, points=((2, 10), (200, 0.1))) for kind in ("multiple", "amperes")]
    found = [fuse_ratings(Study(curves=curves), fuse(name, 7))[:3] for name in ("link-k", "multiple", "amperes")]
    assert found == [[6, 8, 10], [6, 7, 8], []]


@pytest.mark.parametrize("name", ["link-k", "recloser-101", "ansi-ni"])
def test_the_studys_own_curve_wins(name):
    curves = [PointCurve(id=name, points=((2, 10), (200, 0.1)))]
    study = feeder(relays=[relay("R", "AB", "A", inverse(10, 1, name))], fuses=[fuse(name, 10)], curves=curves)
    assert check_devices(study) == []
    assert stage_time(study, study.relays[0].phase[0], 200) == pytest.approx(1)
    assert melting_times(study, study.fuses[0], 200) == pytest.approx(1)
    assert data_caveat(study, study.fuses[0]) == ""


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ({"curve": "gg"}, ["voltage-class"]),
        ({"curve": "mcb-c", "voltage_kv": 24}, ["voltage-class"]),
        ({"curve": "link-k"}, []),
        ({"curve": "link-k", "voltage_kv": 15}, ["voltage-class"]),
        ({"curve": "hv-hrc"}, ["no-min-breaking"]),
    ],
)
def test_a_fuse_of_the_wrong_class_is_a_problem(values, codes):
    study = feeder(fuses=[at("F", "AB", "A", rating_a=40, **values)])
    assert [problem.code for problem in check_devices(study)] == codes


def test_doubtful_data_is_named():
    study = feeder(relays=[relay("R", "AB", "A", inverse(100, 1, "recloser-121"))], fuses=[fuse("link-k", 20)])
    assert data_caveat(study, study.fuses[0]).startswith("Typical: K link.")
    assert data_caveat(study, study.relays[0]).startswith("Approximate: 121 (G).")


def test_a_copy_in_the_study_outlives_a_change_of_the_library():
    def save_own(time_s):
        library.user_folder().mkdir(parents=True, exist_ok=True)
        sizes = [{"ratings_a": [20], "points": [[40, 100], [400, time_s]]}]
        entries = [{"id": "link-k", "sizes": sizes}, {"id": "Broken"}]
        (library.user_folder() / "mine.json").write_text(json.dumps({"fuse_families": entries}))
        library.reload()

    save_own(0.5)
    assert "“Broken”, sizes" in library.offered().problems[0].message
    study = feeder(fuses=[fuse("link-k", 20)])
    assert melting_times(study, study.fuses[0], 273) == pytest.approx(0.1, rel=0.002)
    saved = dumps(library.with_copies(study, study.fuses))
    save_own(2)
    study = loads(saved)
    assert melting_times(study, study.fuses[0], 400) == pytest.approx(0.5)
