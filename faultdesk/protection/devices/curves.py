"""Operating and reset times of a stage. In arrays, infinity means that it does not operate."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from faultdesk.i18n import msg, tr
from faultdesk.model.devices.grades import with_grade
from faultdesk.model.devices.stages import PointCurve, Points, Stage
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.curve_data import curve_table
from faultdesk.protection.devices.library import offered, shipped
from faultdesk.solver.phasors import Floats

# A solved current that equals the pickup may come out a rounding error above it.
OVER_PICKUP = 1 + 1e-9

RESERVED_NAMES = {
    "definite": msg("Definite time"),
    "instantaneous": msg("Instantaneous"),
    "iec-si": msg("IEC standard inverse"),
    "iec-vi": msg("IEC very inverse"),
    "iec-ei": msg("IEC extremely inverse"),
    "iec-lti": msg("IEC long-time inverse"),
    "iec-sti": msg("IEC short-time inverse"),
    "ieee-mi": msg("IEEE moderately inverse"),
    "ieee-vi": msg("IEEE very inverse"),
    "ieee-ei": msg("IEEE extremely inverse"),
    "us-u1": msg("US U1 moderately inverse"),
    "us-u2": msg("US U2 inverse (CO8)"),
    "us-u3": msg("US U3 very inverse"),
    "us-u4": msg("US U4 extremely inverse"),
    "us-u4-421": msg("US U4 as in the SEL-421"),
    "us-u5": msg("US U5 short-time inverse"),
    "us-co2": msg("US CO2 short-time inverse"),
    "iac-ei": msg("IAC extremely inverse"),
    "iac-vi": msg("IAC very inverse"),
    "iac-i": msg("IAC inverse"),
    "iac-si": msg("IAC short inverse"),
    "ri": msg("RI inverse"),
    "i2t": msg("Constant I²t"),
}
"""No curve of a study may take these. Under any other name, the study's own curve wins."""
CURVE_NAMES = RESERVED_NAMES | {
    "ansi-ni": msg("ANSI normal inverse (ABB)"),
    "ansi-lti": msg("ANSI long-time inverse"),
    "ansi-ltvi": msg("ANSI long-time very inverse"),
    "ansi-ltei": msg("ANSI long-time extremely inverse"),
    "ansi-stei": msg("ANSI short-time extremely inverse"),
    "us-sti-p40": msg("US short-time inverse (MiCOM P40)"),
    "uk-rect": msg("UK rectifier"),
    "sepam-uit": msg("Sepam ultra inverse"),
    "siemens-i": msg("Siemens ANSI inverse"),
    "siemens-si": msg("Siemens ANSI short inverse"),
    "siemens-li": msg("Siemens ANSI long inverse"),
    "siemens-di": msg("Siemens ANSI definite inverse"),
    "ge-ansi-ei": msg("GE ANSI extremely inverse"),
    "ge-ansi-vi": msg("GE ANSI very inverse"),
    "ge-ansi-ni": msg("GE ANSI normally inverse"),
    "ge-ansi-mi": msg("GE ANSI moderately inverse"),
}


@dataclass(frozen=True)
class FormulaCurve:
    """With M the multiple of the pickup, the time at a multiplier of 1 is, by `form`:

    power: a / (M^p - 1) + b.  iac: a + b / (M - c) + d / (M - c)² + e / (M - c)³.  ri: 1 / (a - b / M).  i2t: a / M².
    """

    id: str
    form: str
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0
    e: float = 0.0
    p: float = 0.0
    reset_s: float | None = None
    reset_p: float = 2.0

    @property
    def name(self) -> str:
        return CURVE_NAMES.get(self.id, self.id)

    def unit_time(self, multiples: ArrayLike) -> Floats:
        """For multiples above 1."""
        m = np.asarray(multiples, dtype=float)
        if self.form == "power":
            return np.asarray(self.a / np.expm1(self.p * np.log(m)) + self.b)
        if self.form == "iac":
            beyond = m - self.c
            return np.asarray(self.a + self.b / beyond + self.d / beyond**2 + self.e / beyond**3)
        return np.asarray(1 / (self.a - self.b / m) if self.form == "ri" else self.a / m**2)


@cache
def formula_curves() -> dict[str, FormulaCurve]:
    curves = {}
    for row in curve_table("formulas"):
        name, form = row.pop("id"), row.pop("form")
        curves[name] = FormulaCurve(name, form, **{key: float(text) for key, text in row.items() if text})
    return curves


def formula_of(study: Study, name: str) -> FormulaCurve | None:
    """None where the name is that of a curve of points."""
    formula = formula_curves().get(name)
    if formula and name not in RESERVED_NAMES and any(curve.id == name for curve in study.curves):
        return None
    return formula


def stage_curve_names(study: Study) -> dict[str, str]:
    """Every curve that a stage can be given, with the name to show."""
    curves = (*offered().curves.values(), *study.curves)
    names = {name: tr(text) for name, text in CURVE_NAMES.items()}
    return names | {curve.id: with_grade(curve.label or curve.id, curve.grade) for curve in curves}


def curve_name(stage: Stage, study: Study | None = None) -> str:
    if curve := find_point_curve(study, stage.curve):
        return curve.label or curve.id
    return tr(CURVE_NAMES[stage.curve]) if stage.curve in CURVE_NAMES else stage.curve


def find_point_curve(study: Study | None, name: str) -> PointCurve | None:
    """The study's own, or else a shipped one."""
    for curve in study.curves if study else ():
        if curve.id == name:
            return curve
    return None if name in CURVE_NAMES else shipped().curves.get(name)


def point_curve(study: Study, name: str) -> PointCurve:
    if curve := find_point_curve(study, name):
        return curve
    message = tr("There is no curve “{name}”. Add its points to the study, or choose another.", name=name)
    raise StudyError(Problem("unknown-curve", message, field="curve"))


@lru_cache(maxsize=512)
def _logarithms(points: Points) -> tuple[Floats, Floats]:
    currents, times = np.log(np.array(points)).T
    return currents.copy(), times.copy()


def times_on_points(points: Points, currents: ArrayLike) -> Floats:
    """Straight lines on log-log axes. No operation before the first point; the last time holds after the last."""
    given = np.asarray(currents, dtype=float)
    times = np.exp(np.interp(np.log(np.maximum(given, points[0][0])), *_logarithms(points)))
    return np.where(given >= points[0][0], times, np.inf)


def stage_corners(study: Study, stage: Stage) -> list[float]:
    """The currents at which its curve starts or bends. The first is where it starts."""
    start_a = stage.pickup_a * stage.start_multiple
    corners = [start_a]
    if stage.is_inverse and not formula_of(study, stage.curve):
        curve = point_curve(study, stage.curve)
        scale = stage.pickup_a if curve.current == "multiple" else 1.0
        given = [current * scale for current, _ in curve.points]
        corners = [max(start_a, given[0]), *(amps for amps in given[1:] if amps > start_a)]
    ends = (stage.max_multiple and stage.max_multiple * stage.pickup_a, stage.blocked_above_a)
    return corners + [amps for amps in ends if amps]


def unit_times(study: Study, stage: Stage, amps: ArrayLike) -> Floats:
    """An inverse stage's times at a multiplier of 1, without its adder and minimum time."""
    multiples = np.asarray(amps, dtype=float) / stage.pickup_a
    capped = np.minimum(np.maximum(multiples, OVER_PICKUP), max(stage.max_multiple or np.inf, OVER_PICKUP))
    if formula := formula_of(study, stage.curve):
        times = formula.unit_time(capped)
    else:
        curve = point_curve(study, stage.curve)
        times = times_on_points(curve.points, capped if curve.current == "multiple" else capped * stage.pickup_a)
    operates = multiples > OVER_PICKUP * stage.start_multiple
    if stage.blocked_above_a:
        operates = operates & (np.asarray(amps, dtype=float) / stage.blocked_above_a <= OVER_PICKUP)
    return np.where(operates, times, np.inf)


def stage_times(study: Study, stage: Stage, amps: ArrayLike) -> Floats:
    if stage.delay_s is not None:
        return np.where(np.asarray(amps, dtype=float) / stage.pickup_a > OVER_PICKUP, stage.delay_s, np.inf)
    times = (stage.tms or 1.0) * unit_times(study, stage, amps) + stage.adder_s
    return np.asarray(np.maximum(times, stage.min_time_s))


def stage_time(study: Study, stage: Stage, amps: float) -> float | None:
    return time_or_none(stage_times(study, stage, amps))


def time_or_none(time_s: Floats | float) -> float | None:
    return float(time_s) if math.isfinite(time_s) else None


def multiplier_for(study: Study, stage: Stage, amps: float, time_s: float) -> float:
    """The exact multiplier that gives `time_s` at `amps`."""
    if not stage.is_inverse:
        raise StudyError(Problem("no-multiplier", tr("This stage has a delay, not a multiplier."), field="curve"))
    if not time_s > stage.adder_s or time_s < stage.min_time_s:
        least_s = max(stage.min_time_s, stage.adder_s)
        message = tr("The stage cannot be that fast. Ask for more than {least} s.", least=least_s)
        raise StudyError(Problem("no-multiplier", message, field="tms"))
    unit_s = time_or_none(unit_times(study, stage, amps))
    if unit_s is None:
        message = tr("The stage does not operate at {amps} A. Lower its pickup.", amps=float(amps))
        raise StudyError(Problem("no-multiplier", message, field="pickup_a"))
    return (time_s - stage.adder_s) / unit_s


def reset_constant_s(stage: Stage) -> float | None:
    """Of the inverse reset formula: the stage's own, or else its curve's."""
    formula = formula_curves().get(stage.curve)
    return stage.reset_s or (formula.reset_s if formula else None)
