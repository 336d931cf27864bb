"""Checks of the devices that need their curves. Errors stop a run; warnings do not."""

import difflib
import math
from collections.abc import Iterator
from dataclasses import replace

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Recloser, Stage
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import CURVE_NAMES, formula_curves, reset_constant_s
from faultdesk.protection.devices.fuses import fuse_band
from faultdesk.protection.devices.point_curves import name_problem
from faultdesk.protection.devices.ranges import pickup_on_step, tms_on_step


def check_devices(study: Study) -> list[Problem]:
    problems = [problem for curve in study.curves if (problem := name_problem(curve.id))]
    known = [*CURVE_NAMES, *(curve.id for curve in study.curves)]
    for device in (*study.relays, *study.reclosers):
        for field, stages in device.stage_lists.items():
            for position, stage in enumerate(stages, start=1):
                found = (*_stage_errors(stage, known), *_range_warnings(device, stage))
                problems += [replace(p, element=device.id, field=f"{field} #{position} {p.field}") for p in found]
    for recloser in study.reclosers:
        problems += _recloser_warnings(recloser)
    for fuse in study.fuses:
        try:
            fuse_band(study, fuse)
        except StudyError as refusal:
            problems += [replace(problem, element=fuse.id) for problem in refusal.problems]
    return problems


def _stage_errors(stage: Stage, known: list[str]) -> Iterator[Problem]:
    if stage.curve not in known:
        if near := difflib.get_close_matches(stage.curve.lower(), known, n=1):
            message = tr("There is no curve “{name}”. Did you mean {near}?", name=stage.curve, near=near[0])
        else:
            message = tr("There is no curve “{name}”. Use one of: {names}.", name=stage.curve, names=", ".join(known))
        yield Problem("unknown-curve", message, field="curve")
    elif stage.tms is None and stage.curve in formula_curves():
        yield Problem("no-tms", tr("The time multiplier is missing. Give one, or grade the relays."), field="tms")
    if stage.reset == "inverse" and reset_constant_s(stage) is None:
        message = tr("This curve has no reset constant. Give the maker's, or use a definite reset.")
        yield Problem("no-reset", message, field="reset_s")


def _range_warnings(device: Overcurrent, stage: Stage) -> Iterator[Problem]:
    settable = {"pickup_a": pickup_on_step(device, stage, stage.pickup_a)}
    if stage.tms is not None:
        settable["tms"] = tms_on_step(device, stage, stage.tms, "nearest")
    for field, nearest in settable.items():
        if not math.isclose(getattr(stage, field), nearest, rel_tol=1e-6):
            message = tr(
                "{value} is outside the device's range or off its step. The nearest setting is {nearest}.",
                value=getattr(stage, field),
                nearest=nearest,
            )
            yield Problem("off-step", message, field=field, severity="warning")


def _recloser_warnings(recloser: Recloser) -> Iterator[Problem]:
    if recloser.fast_shots and not (recloser.phase_fast or recloser.earth_fast):
        message = tr("It has fast shots but no fast stages, so they use the delayed curves. Add a fast stage.")
        yield Problem("no-stages", message, recloser.id, "phase_fast", severity="warning")
    if recloser.delayed_shots and not (recloser.phase or recloser.earth):
        message = tr("It has delayed shots but no delayed stages, so it cannot lock out. Add a stage.")
        yield Problem("no-stages", message, recloser.id, "phase", severity="warning")
