"""The points of a band, from a family's data or a trip unit's dials."""

import math
from functools import lru_cache

import numpy as np

from faultdesk.model.devices.bands import FuseSize, TripUnit
from faultdesk.model.devices.stages import Points

# Six a decade keep a fitted curve within about 1 % in current, and pass through the gates at 0.1 and 10 s.
_FIT_TIMES_S = tuple(10 ** (k / 6) for k in range(30, -22, -1))
_LAST_MELTING_S = 0.005
_UPRIGHT = 1e-6

# The short-time dial, with the time for which it never trips and the time by which it has broken.
_TSD_S = (0.0, 0.1, 0.2, 0.3, 0.4)
_TSD_EDGES_S = ((0.02, 0.08, 0.14, 0.23, 0.35), (0.08, 0.14, 0.2, 0.32, 0.5))
# For each edge: where the long time starts in Ir, its share of the dial, and the pickups' tolerance.
_EDGES = ((1.05, 0.8, 0.9), (1.2, 1.0, 1.1))
_LONG_TIME_AT_IR, _I2T_AT_IR = 6, 10


@lru_cache(maxsize=512)
def size_band(size: FuseSize, rating_a: float, arc_s: float) -> tuple[Points, Points]:
    scale = rating_a if size.current == "multiple" else 1.0
    melting = size.points or _fitted(size.melting_fit, size.longest_s, _LAST_MELTING_S)
    clearing = size.clearing_points or _fitted(size.clearing_fit, size.longest_s, 0) or melting
    return (
        tuple((current * scale, time_s) for current, time_s in melting),
        tuple((current * scale, time_s + arc_s) for current, time_s in clearing),
    )


def _fitted(fit: tuple[float, float, float] | None, longest_s: float, shortest_s: float) -> Points:
    if fit is None:
        return ()
    least_a, i2t, n = fit
    times_s = (longest_s, *(time_s for time_s in _FIT_TIMES_S if shortest_s < time_s < longest_s))
    return tuple(((least_a**n + (i2t / time_s) ** (n / 2)) ** (1 / n), time_s) for time_s in times_s)


@lru_cache(maxsize=256)
def trip_unit_band(unit: TripUnit, rating_a: float) -> tuple[Points, Points]:
    return _trip_unit_edge(unit, rating_a, 0), _trip_unit_edge(unit, rating_a, 1)


def _trip_unit_edge(unit: TripUnit, rating_a: float, edge: int) -> Points:
    """Currents are worked in multiples of Ir."""
    start, share, tolerance = _EDGES[edge]
    short_from = tolerance * unit.isd
    instant_from = tolerance * unit.ii / unit.ir if unit.ii else math.inf
    short_s, instant_s = float(np.interp(unit.tsd_s, _TSD_S, _TSD_EDGES_S[edge])), _TSD_EDGES_S[edge][0]

    def time_s(multiple: float) -> float:
        if multiple >= instant_from:
            return instant_s
        heat = math.log1p(-((start / multiple) ** 2)) / math.log1p(-((start / _LONG_TIME_AT_IR) ** 2))
        long_s = max(share * unit.tr_s * heat, short_s)
        if multiple < short_from:
            return long_s
        return min(long_s, short_s * max(1.0, _I2T_AT_IR / multiple) ** 2 if unit.i2t and unit.tsd_s else short_s)

    steps = [step * side for step in (short_from, instant_from) if step < math.inf for side in (1 - _UPRIGHT, 1)]
    along = [start * (1 + over) for over in np.geomspace(0.002, 15, 70).tolist()]
    multiples = sorted({*steps, *along, _LONG_TIME_AT_IR, _I2T_AT_IR})
    return tuple((multiple * unit.ir * rating_a, time_s(multiple)) for multiple in multiples)
