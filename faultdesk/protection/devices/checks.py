"""Checks of the devices that need their curves. Errors stop a run; warnings do not."""

import difflib
import math
from collections.abc import Collection, Iterator
from dataclasses import replace

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Fuse, Overcurrent, Recloser, Relay, Stage
from faultdesk.model.element import Device
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import EarthingTransformer
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import (
    CURVE_NAMES,
    curve_name,
    find_point_curve,
    formula_of,
    reset_constant_s,
)
from faultdesk.protection.devices.fuses import family_named, fuse_band, fuse_marking
from faultdesk.protection.devices.library import shipped
from faultdesk.protection.devices.menus import menu_of
from faultdesk.protection.devices.point_curves import name_problem
from faultdesk.protection.devices.ranges import delay_on_step, pickup_on_step, tms_on_step
from faultdesk.protection.unit.functions import unit_problems


def check_devices(study: Study) -> list[Problem]:
    return device_problems(study, study.devices)


def device_problems(study: Study, devices: Collection[object]) -> list[Problem]:
    problems = [problem for curve in study.curves if (problem := name_problem(curve.id))]
    for device in (item for item in devices if isinstance(item, Overcurrent)):
        for field, stages in device.stage_lists.items():
            for position, stage in enumerate(stages, start=1):
                found = stage_problems(study, device, field, stage)
                problems += [replace(p, element=device.id, field=f"{field} #{position} {p.field}") for p in found]
        problems += _reference_problems(study, device)
    for recloser in (item for item in devices if isinstance(item, Recloser)):
        problems += _recloser_warnings(recloser)
    for fuse in (item for item in devices if isinstance(item, Fuse)):
        problems += fuse_problems(study, fuse)
    return problems


def stage_problems(study: Study, device: Overcurrent, field: str, stage: Stage) -> list[Problem]:
    return [
        *_stage_errors(study, stage),
        *_range_warnings(device, field, stage),
        *_model_warnings(device, field, stage),
    ]


def fuse_problems(study: Study, fuse: Fuse) -> list[Problem]:
    try:
        fuse_band(study, fuse)
    except StudyError as refusal:
        return [replace(problem, element=fuse.id) for problem in refusal.problems]
    problems = []
    family, bus = family_named(study, fuse.curve), study.elements.get(fuse.bus)
    if isinstance(bus, Bus):
        is_lv_part_on_hv = family is not None and (family.max_kv or math.inf) <= 1 < bus.kv
        if fuse.voltage_kv:
            suits = fuse.voltage_kv >= bus.kv >= (family.min_kv if family else 0) and not is_lv_part_on_hv
        else:
            suits = family is None or family.suits(bus.kv)
        if not suits:
            message = tr(
                "{fuse} is of the wrong voltage class for {kv} kV. Choose one that is made for this voltage.",
                fuse=fuse_marking(study, fuse),
                kv=bus.kv,
            )
            problems.append(Problem("voltage-class", message, fuse.id, "curve", severity="warning"))
    if family and family.kind == "backup" and fuse.min_breaking_a is None:
        message = tr("A back-up fuse cannot clear under its minimum breaking current. Enter it from the nameplate.")
        problems.append(Problem("no-min-breaking", message, fuse.id, "min_breaking_a", severity="warning"))
    return problems


def _reference_problems(study: Study, device: Overcurrent) -> Iterator[Problem]:
    named: list[tuple[str, str, tuple[type, ...]]] = [
        ("trips", name, (Overcurrent, Switch)) for name in getattr(device, "trips", ())
    ]
    if isinstance(device, Relay):
        named += [("breaker_failure_trips", name, (Overcurrent, Switch)) for name in device.breaker_failure_trips]
        yield from unit_problems(study, device)
    for field, stages in device.stage_lists.items():
        for position, stage in enumerate(stages, start=1):
            named += [(f"{field} #{position} blocked_by", name, (Device,)) for name in stage.blocked_by]
    for field, name, kinds in named:
        if name == device.id or not isinstance(study.elements.get(name), kinds):
            message = tr("“{name}” is not another breaker or relay of this study. Choose one that is.", name=name)
            yield Problem("unknown-id", message, device.id, field)
    for group in device.groups:
        if not group.when or group.when.keys() - study.elements.keys():
            message = tr("The setting group “{name}” needs a switching state of this study's elements.", name=group.id)
            yield Problem("unused-group", message, device.id, "groups", severity="warning")
    if isinstance(device, Relay) and device.measures == "neutral" and not _has_earthed_neutral(study, device):
        message = tr("There is no earthed neutral at this end. Put it on an earthed winding, or use line CTs.")
        yield Problem("no-neutral", message, device.id, "measures")


def _has_earthed_neutral(study: Study, relay: Relay) -> bool:
    item = study.elements.get(relay.branch)
    if isinstance(item, Transformer | ThreeWindingTransformer):
        return any(bus == relay.bus and w.earthed for bus, w in zip(item.terminals, item.group.windings, strict=False))
    return item is None or isinstance(item, EarthingTransformer) or bool(getattr(item, "earthed", False))


def _stage_errors(study: Study, stage: Stage) -> Iterator[Problem]:
    if stage.curve not in CURVE_NAMES and not find_point_curve(study, stage.curve):
        known = [*CURVE_NAMES, *(curve.id for curve in study.curves), *shipped().curves]
        if near := difflib.get_close_matches(stage.curve.lower(), known, n=1):
            message = tr("There is no curve “{name}”. Did you mean {near}?", name=stage.curve, near=near[0])
        else:
            message = tr("There is no curve “{name}”. Use one of: {names}.", name=stage.curve, names=", ".join(known))
        yield Problem("unknown-curve", message, field="curve")
    elif stage.tms is None and formula_of(study, stage.curve):
        yield Problem("no-tms", tr("The time multiplier is missing. Give one, or grade the relays."), field="tms")
    if stage.reset == "inverse" and reset_constant_s(stage) is None:
        message = tr("This curve has no reset constant. Give the maker's, or use a definite reset.")
        yield Problem("no-reset", message, field="reset_s")


def _range_warnings(device: Overcurrent, field: str, stage: Stage) -> Iterator[Problem]:
    settable = {"pickup_a": pickup_on_step(device, stage, stage.pickup_a, field=field)}
    if stage.tms is not None:
        settable["tms"] = tms_on_step(device, stage, stage.tms, "nearest")
    if device.model and stage.delay_s:
        settable["delay_s"] = delay_on_step(device, stage, stage.delay_s, "nearest", field)
    for name, nearest in settable.items():
        if not math.isclose(getattr(stage, name), nearest, rel_tol=1e-6):
            scale = menu_of(device, stage, field).divisor if name == "tms" else 1.0
            message = tr(
                "{value} is outside the device's range or off its step. The nearest setting is {nearest}.",
                value=getattr(stage, name) * scale,
                nearest=nearest * scale,
            )
            yield Problem("off-step", message, field=name, severity="warning")


def _model_warnings(device: Overcurrent, field: str, stage: Stage) -> Iterator[Problem]:
    if model := device.model:
        menu = menu_of(device, stage, field)
        if model.dials and stage.is_inverse and not menu.dial:
            message = tr("{model} does not offer “{curve}”. Choose another.", model=model.id, curve=curve_name(stage))
            yield Problem("not-on-model", message, field="curve", severity="warning")
        if model.stages and not menu.slot:
            message = tr("{model} has no stage left for this one. Remove it, or edit the model.", model=model.id)
            yield Problem("not-on-model", message, field="curve", severity="warning")


def _recloser_warnings(recloser: Recloser) -> Iterator[Problem]:
    if recloser.fast_shots and not (recloser.phase_fast or recloser.earth_fast):
        message = tr("It has fast shots but no fast stages, so they use the delayed curves. Add a fast stage.")
        yield Problem("no-stages", message, recloser.id, "phase_fast", severity="warning")
    if recloser.delayed_shots and not (recloser.phase or recloser.earth):
        message = tr("It has delayed shots but no delayed stages, so it cannot lock out. Add a stage.")
        yield Problem("no-stages", message, recloser.id, "phase", severity="warning")
