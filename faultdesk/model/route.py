"""A line's route on the map: its length, and the place at a percentage along it. All on the WGS 84 ellipsoid."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Field

from faultdesk.i18n import tr

LonLat = tuple[float, float]
"""Degrees east, then degrees north: the order of KML and GeoJSON."""
Xyz = tuple[float, float, float]
"""Metres from the earth's centre."""

MOST_ROUTE_POINTS = 1_000_000
DECIMALS = 7
"""Of a degree: about a centimetre."""

_EQUATOR_RADIUS_M = 6_378_137.0
_MEAN_RADIUS_M = 6_371_008.8
_ECCENTRICITY_SQUARED = 6.69437999014e-3


def _with_both_ends(points: tuple[LonLat, ...]) -> tuple[LonLat, ...]:
    if len(points) == 1:
        raise ValueError(tr("A route needs two points or more."))
    return points


_Longitude = Annotated[float, Field(strict=True, ge=-180, le=180)]
_Latitude = Annotated[float, Field(strict=True, ge=-90, le=90)]
Route = Annotated[
    tuple[tuple[_Longitude, _Latitude], ...], Field(max_length=MOST_ROUTE_POINTS), AfterValidator(_with_both_ends)
]


class Coordinates(NamedTuple):
    latitude: float
    longitude: float

    def __str__(self) -> str:
        """As map programs take it, so with a decimal point in every language."""
        return f"{self.latitude:.5f}, {self.longitude:.5f}"


def coordinates_at(route: Sequence[LonLat], percent: float) -> Coordinates | None:
    """The place at `percent` of the route's length from its start. None for a line without a route."""
    if not route:
        return None
    along_m = distances_m(route)
    longitude, latitude = point_at(route, along_m, along_m[-1] * percent / 100)
    return Coordinates(latitude, longitude)


def split_route(route: Sequence[LonLat], percent: float) -> tuple[tuple[LonLat, ...], tuple[LonLat, ...]]:
    """The parts before and after `percent`. Both are empty for a line without a route."""
    if not route:
        return (), ()
    along_m = distances_m(route)
    at_m = along_m[-1] * percent / 100
    cut = point_at(route, along_m, at_m)
    before, after = max(bisect_left(along_m, at_m), 1), min(bisect_right(along_m, at_m), len(route) - 1)
    return (*route[:before], cut), (cut, *route[after:])


def route_km(route: Sequence[LonLat]) -> float:
    """On level ground, without sag."""
    return distances_m(route)[-1] / 1000


def to_xyz(point: LonLat) -> Xyz:
    east, north = math.radians(point[0]), math.radians(point[1])
    sine = math.sin(north)
    radius = _EQUATOR_RADIUS_M / math.sqrt(1 - _ECCENTRICITY_SQUARED * sine * sine)
    across = radius * math.cos(north)
    return across * math.cos(east), across * math.sin(east), radius * (1 - _ECCENTRICITY_SQUARED) * sine


def between(start: LonLat, end: LonLat, share: float) -> LonLat:
    """It takes the short way across the 180th meridian."""
    east = start[0] + share * math.remainder(end[0] - start[0], 360)
    return round(math.remainder(east, 360), DECIMALS), round(start[1] + share * (end[1] - start[1]), DECIMALS)


def distances_m(route: Sequence[LonLat]) -> list[float]:
    """From the start to each point. Each chord is bent to the earth's mean curvature."""
    diameter_m = 2 * _MEAN_RADIUS_M
    chords_m = (math.dist(*ends) for ends in pairwise(map(to_xyz, route)))
    return list(accumulate((diameter_m * math.asin(min(chord / diameter_m, 1)) for chord in chords_m), initial=0.0))


def point_at(route: Sequence[LonLat], along_m: Sequence[float], at_m: float) -> LonLat:
    end = min(max(bisect_left(along_m, at_m), 1), len(route) - 1)
    span_m = along_m[end] - along_m[end - 1]
    share = (at_m - along_m[end - 1]) / span_m if span_m else 0.0
    return between(route[end - 1], route[end], min(max(share, 0.0), 1.0))
