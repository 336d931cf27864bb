"""The melting and clearing curves of a fuse. For a low-voltage breaker they are the two edges of its band."""

import math

import numpy as np
from numpy.typing import ArrayLike

from faultdesk.i18n import number, tr
from faultdesk.model.devices.bands import FuseFamily, TripUnit
from faultdesk.model.devices.grades import with_grade
from faultdesk.model.devices.kinds import Fuse
from faultdesk.model.devices.stages import Points
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.band_shapes import size_band, trip_unit_band
from faultdesk.protection.devices.curves import find_point_curve, point_curve, times_on_points
from faultdesk.protection.devices.library import offered, shipped, with_copies
from faultdesk.solver.phasors import Floats


def family_named(study: Study, name: str) -> FuseFamily | None:
    """The study's own, or else a shipped one. None where the name is that of a single curve."""
    if any(curve.id == name for curve in study.curves):
        return None
    return next((item for item in study.fuse_families if item.id == name), None) or shipped().fuse_families.get(name)


def family_name(family: FuseFamily) -> str:
    return with_grade(tr(family.label) or family.id, family.grade)


def fuse_curve_names(study: Study) -> dict[str, str]:
    """Every family and curve that a fuse can name, with the name to show."""
    library = offered()
    names = {family.id: family_name(family) for family in (*library.fuse_families.values(), *study.fuse_families)}
    curves = (curve for curve in (*library.curves.values(), *study.curves) if curve != shipped().curves.get(curve.id))
    return names | {curve.id: with_grade(curve.label or curve.id, curve.grade) for curve in curves}


def fuse_marking(study: Study, fuse: Fuse) -> str:
    """As it is written on the fuse: 20K, C16."""
    family = family_named(study, fuse.curve)
    return (family.marking if family else "# A").replace("#", number(fuse.rating_a))


def opens_three_poles(study: Study, fuse: Fuse) -> bool:
    """True of a miniature breaker or a trip unit. A fuse opens only its own phase."""
    family = family_named(study, fuse.curve)
    return family is not None and family.is_breaker


def fuse_ratings(study: Study, fuse: Fuse) -> list[float]:
    """Of its family, rising. A single curve in multiples has the links' sizes, and one in amperes has none."""
    if family := family_named(study, fuse.curve):
        return family.ratings_a
    curve = find_point_curve(study, fuse.curve)
    return (
        sorted({fuse.rating_a, *shipped().fuse_families["link-k"].ratings_a})
        if curve and curve.current == "multiple"
        else []
    )


def nearest_rating(study: Study, fuse: Fuse, wanted_a: float) -> float:
    return min(fuse_ratings(study, fuse), key=lambda rating_a: abs(math.log(rating_a / wanted_a)), default=wanted_a)


def with_curve(study: Study, fuse: Fuse, name: str) -> Fuse:
    """The fuse as one of another family, at that family's nearest rating and without the old one's nameplate."""
    if name == fuse.curve:
        return fuse
    fuse = fuse.changed(curve=name, min_breaking_a=None, trip_unit=None, voltage_kv=None)
    return fuse.changed(rating_a=nearest_rating(with_copies(study, [fuse]), fuse, fuse.rating_a))


def series_limit_a(study: Study, load_side: Fuse, source_side: Fuse) -> float:
    """The current above which a published table denies this pair, where the typical curves would allow more."""
    family = family_named(study, load_side.curve) if load_side.curve == source_side.curve else None
    limits = {(load_a, source_a): amps for load_a, source_a, amps in family.series_limits} if family else {}
    return limits.get((load_side.rating_a, source_side.rating_a), math.inf)


class Band:
    """One fuse's curves, looked up once. Currents are in amperes."""

    def __init__(self, study: Study, fuse: Fuse) -> None:
        self.melting, self.clearing = _whole_band(study, fuse)
        self._holds_last_time = opens_three_poles(study, fuse)
        least_a = fuse.min_breaking_a
        if least_a and least_a > self.clearing[0][0]:
            time_s = float(times_on_points(self.clearing, least_a))
            beyond = [point for point in self.clearing if point[0] > least_a] or [(2 * least_a, time_s)]
            self.clearing = ((least_a, time_s), *beyond)

    def melting_s(self, amps: ArrayLike) -> Floats:
        """Beyond its last point a fuse melts at constant I²t, and a breaker's time holds."""
        times = times_on_points(self.melting, amps)
        if self._holds_last_time:
            return times
        return np.asarray(times / np.maximum(np.asarray(amps, dtype=float) / self.melting[-1][0], 1) ** 2)

    def times_s(self, amps: ArrayLike) -> tuple[Floats, Floats]:
        """Melting and clearing. The latter is infinite where it cannot clear, as under its minimum breaking current."""
        melting_s = self.melting_s(amps)
        return melting_s, np.asarray(np.maximum(times_on_points(self.clearing, amps), melting_s))


def fuse_band(study: Study, fuse: Fuse) -> tuple[Points, Points]:
    """Its melting and its clearing points, in amperes."""
    band = Band(study, fuse)
    return band.melting, band.clearing


def _whole_band(study: Study, fuse: Fuse) -> tuple[Points, Points]:
    family = family_named(study, fuse.curve)
    if family is None:
        curve = point_curve(study, fuse.curve)
        scale = fuse.rating_a if curve.current == "multiple" else 1.0
        melting, clearing = (
            tuple((current * scale, time_s) for current, time_s in points)
            for points in (curve.points, curve.clearing_points or curve.points)
        )
        return melting, clearing
    if family.kind == "lsi":
        return trip_unit_band(fuse.trip_unit or TripUnit(), fuse.rating_a)
    for size in family.sizes:
        if fuse.rating_a in size.ratings_a:
            return size_band(size, fuse.rating_a, family.arc_cycles / study.frequency_hz)
    message = tr(
        "{family} has no rating of {rating} A. Use one of: {all}.",
        family=tr(family.label) or family.id,
        rating=fuse.rating_a,
        all="; ".join(map(number, family.ratings_a)),
    )
    raise StudyError(Problem("fuse-rating", message, fuse.id, "rating_a"))


def melting_times(study: Study, fuse: Fuse, amps: ArrayLike) -> Floats:
    return Band(study, fuse).melting_s(amps)


def clearing_times(study: Study, fuse: Fuse, amps: ArrayLike) -> Floats:
    return Band(study, fuse).times_s(amps)[1]
