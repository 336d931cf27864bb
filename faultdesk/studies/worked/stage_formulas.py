"""A stage's curve as a formula: the time for a multiplier, and the multiplier for a time."""

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Stage
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import FormulaCurve, formula_of, unit_times
from faultdesk.protection.devices.menus import multiplier_range
from faultdesk.studies.maths import Expr, Number, Symbol, function, total
from faultdesk.studies.maths.expressions import Fraction
from faultdesk.studies.worked.blocks import Working

_MOST_FIGURES = 12


def curve_formula(curve: FormulaCurve, multiple: Expr) -> Expr:
    """The time at a multiplier of 1."""
    if curve.form == "power":
        inverse = curve.a / ((multiple if curve.p == 1 else multiple**curve.p) - 1)
        return inverse + curve.b if curve.b else inverse
    if curve.form == "iac":
        beyond = multiple - curve.c
        return total(Number(curve.a), curve.b / beyond, curve.d / beyond**2, curve.e / beyond**3)
    return 1 / (curve.a - curve.b / multiple) if curve.form == "ri" else curve.a / multiple**2


def multiple_of(stage: Stage, amps: Expr, pickup: Expr) -> Expr:
    multiple = Fraction(amps, pickup, slashed=True)
    return multiple if stage.max_multiple is None else function("min", multiple, stage.max_multiple)


def time_formula(study: Study, stage: Stage, amps: Expr, pickup: Expr, setting: Expr) -> Expr:
    """For a current at which the stage operates. `setting` is its multiplier, or its delay."""
    if not stage.is_inverse:
        return setting
    time = setting * _unit_time(study, stage, amps, pickup)
    time = time + stage.adder_s if stage.adder_s else time
    return function("max", time, stage.min_time_s) if stage.min_time_s else time


def multiplier_formula(study: Study, stage: Stage, amps: Expr, pickup: Expr, time: Expr) -> Expr:
    curve = formula_of(study, stage.curve)
    time = time - stage.adder_s if stage.adder_s else time
    if curve and curve.form == "power" and not curve.b:
        multiple = multiple_of(stage, amps, pickup)
        return time * ((multiple if curve.p == 1 else multiple**curve.p) - 1) / curve.a
    return time / _unit_time(study, stage, amps, pickup)


def _unit_time(study: Study, stage: Stage, amps: Expr, pickup: Expr) -> Expr:
    if curve := formula_of(study, stage.curve):
        return curve_formula(curve, multiple_of(stage, amps, pickup))
    return Symbol("t", tr("curve"), float(unit_times(study, stage, amps.evaluate())), "s", figures=5)


def write_on_step(sheet: Working, device: Overcurrent, exact: Expr, stage: Stage | None = None) -> Symbol:
    """The multiplier rounded up to the device's step, within its range."""
    low, high, size = multiplier_range(device, stage) if stage else (None, device.tms_max, None)
    step, least = Symbol("Δ", "", size or device.tms_step), Symbol("TMS", "min", low or device.tms_min)
    rounded = step * function("roundup", exact / step)
    if exact.evaluate() <= least.evaluate() * (1 + 1e-9) < rounded.evaluate():
        # The range starts between two steps.
        rounded = exact
    formula = function("max", rounded, least)
    if high is not None and formula.evaluate() > high:
        formula = function("min", formula, Symbol("TMS", "max", high))
    return sheet.step(tr("Multiplier to set: rounded up to the step, within the range"), "TMS", "", formula)


def deciding_figures(exact: Expr, tms_step: float) -> int:
    """Enough to show how a multiplier rounds up: 0.36004 printed as 0.36 would make 0.37 look like a slip."""

    def steps(figures: int) -> int:
        return int(function("roundup", Number(float(f"{exact.evaluate():.{figures}g}")) / tms_step).evaluate())

    return next(figures for figures in range(4, _MOST_FIGURES + 1) if steps(figures) == steps(_MOST_FIGURES))


def multiplier_working(study: Study, stage: Stage, amps: float, time_s: float) -> Working:
    """The multiplier for a wanted time. The stage must be inverse and operate at `amps`."""
    sheet = Working()
    current, pickup = Symbol("I", "", amps, "A"), Symbol("I", "s", stage.pickup_a, "A")
    formula = multiplier_formula(study, stage, current, pickup, Symbol("t", "", time_s, "s"))
    sheet.step(tr("Multiplier for the wanted time"), "TMS", "", formula, figures=4)
    return sheet
