"""Lengths and places along a route. The expected lengths are GeographicLib 2.1's geodesics."""

import pytest

from faultdesk.files import study_file
from faultdesk.model.equipment.branches import Line
from faultdesk.model.problems import StudyError
from faultdesk.model.route import coordinates_at, route_km, split_route
from faultdesk.model.study import Study

# Along the equator for 0.03 degrees, then north for the same distance.
ELBOW = ((110.0, 0.0), (110.03, 0.0), (110.03, 0.0302022))
LINE = Line(id="L", from_bus="A", to_bus="B", length_km=7, r1_ohm_km=0.2, x1_ohm_km=0.3, route_lon_lat=ELBOW)


@pytest.mark.parametrize(
    ("route", "km"),
    [
        (((106.8, -6.2), (106.81, -6.23)), 3.4973375),
        (((10.7, 59.9), (11.5, 60.3)), 62.9817492),
        (((179.99, -16.8), (-179.98, -16.81)), 3.3839373),
    ],
)
def test_lengths_are_those_on_the_ellipsoid(route, km):
    assert route_km(route) == pytest.approx(km, rel=1e-6)


@pytest.mark.parametrize(
    ("percent", "place"), [(0, (0, 110)), (25, (0, 110.015)), (75, (0.0151011, 110.03)), (100, (0.0302022, 110.03))]
)
def test_a_percentage_is_of_the_length_along_the_route(percent, place):
    assert coordinates_at(ELBOW, percent) == pytest.approx(place, abs=2e-7)


def test_coordinates_print_as_map_programs_take_them_and_need_a_route():
    assert str(coordinates_at(((106.8, -6.2), (106.9, -6.2)), 50)) == "-6.20000, 106.85000"
    assert coordinates_at(((179.99, 0), (-179.97, 0)), 50) == pytest.approx((0, -179.99))
    assert coordinates_at((), 50) is None


@pytest.mark.parametrize("percent", [10, 50, 80])
def test_the_parts_of_a_split_route_hold_the_same_places(percent):
    first, rest = split_route(ELBOW, percent)
    assert coordinates_at(first, 40) == pytest.approx(coordinates_at(ELBOW, 0.4 * percent), abs=2e-7)
    assert coordinates_at(rest, 40) == pytest.approx(coordinates_at(ELBOW, 40 + 0.6 * percent), abs=2e-7)


def test_a_route_is_saved_and_a_bad_one_is_refused():
    assert study_file.loads(study_file.dumps(Study(lines=(LINE,)))).lines == (LINE,)
    for route, cause in ((ELBOW[:1], "two points"), (((-6.2, 106.8), (-6.3, 106.8)), "too large")):
        with pytest.raises(StudyError, match=cause):
            LINE.changed(route_lon_lat=route)
