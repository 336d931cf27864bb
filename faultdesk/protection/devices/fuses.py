"""The melting and clearing curves of a fuse."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from faultdesk.i18n import number, tr
from faultdesk.model.devices.kinds import Fuse
from faultdesk.model.devices.stages import Points
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.curve_data import curve_table
from faultdesk.protection.devices.curves import point_curve, times_on_points
from faultdesk.solver.phasors import Floats

GG = "gg"

# The gates are pre-arcing times; the arc lasts up to half a cycle more.
_ARCING_S = 0.01
# The time at which the standard states pre-arcing I²t.
_I2T_S = 0.01


@cache
def _gg_bands() -> dict[float, tuple[Points, Points]]:
    bands: dict[float, tuple[Points, Points]] = {}
    for row in curve_table("fuse_gg_gates"):
        gate = {key: float(text) for key, text in row.items()}
        rating_a, conventional_s = gate["rating_a"], 3600 * gate["conv_time_h"]
        bands[rating_a] = (
            (
                (rating_a * gate["non_fusing_multiple"], conventional_s),
                (gate["i_min_10s_a"], 10),
                (gate["i_min_0p1s_a"], 0.1),
                (math.sqrt(gate["prearc_i2t_min_a2s"] / _I2T_S), _I2T_S),
            ),
            (
                (rating_a * gate["fusing_multiple"], conventional_s),
                (gate["i_max_5s_a"], 5 + _ARCING_S),
                (gate["i_max_0p1s_a"], 0.1 + _ARCING_S),
                (math.sqrt(gate["prearc_i2t_max_a2s"] / _I2T_S), _I2T_S + _ARCING_S),
            ),
        )
    return bands


def gg_ratings() -> tuple[float, ...]:
    return tuple(_gg_bands())


def fuse_curve_names(study: Study) -> dict[str, str]:
    return {GG: "gG (IEC 60269)"} | {curve.id: curve.id for curve in study.curves}


def fuse_band(study: Study, fuse: Fuse) -> tuple[Points, Points]:
    """Its melting and its clearing points, in amperes."""
    if fuse.curve == GG:
        if fuse.rating_a not in _gg_bands():
            ratings = "; ".join(map(number, gg_ratings()))
            message = tr("There is no gG fuse of {rating} A. Use one of: {all}.", rating=fuse.rating_a, all=ratings)
            raise StudyError(Problem("fuse-rating", message, fuse.id, "rating_a"))
        return _gg_bands()[fuse.rating_a]
    curve = point_curve(study, fuse.curve)
    scale = fuse.rating_a if curve.current == "multiple" else 1.0
    melting, clearing = (
        tuple((current * scale, time_s) for current, time_s in points)
        for points in (curve.points, curve.clearing_points or curve.points)
    )
    return melting, clearing


def melting_times(study: Study, fuse: Fuse, amps: ArrayLike) -> Floats:
    """Beyond its last point a fuse melts at constant I²t."""
    points = fuse_band(study, fuse)[0]
    beyond = np.maximum(np.asarray(amps, dtype=float) / points[-1][0], 1)
    return np.asarray(times_on_points(points, amps) / beyond**2)


def clearing_times(study: Study, fuse: Fuse, amps: ArrayLike) -> Floats:
    return np.asarray(np.maximum(times_on_points(fuse_band(study, fuse)[1], amps), melting_times(study, fuse, amps)))
