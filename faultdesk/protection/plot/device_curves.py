"""The curves of one device, each with the words of its tag."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.devices.grades import with_grade
from faultdesk.model.devices.kinds import Fuse, Overcurrent, Quantity, Stage
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import find_point_curve, stage_corners, stage_times
from faultdesk.protection.devices.fuses import clearing_times, fuse_band, melting_times
from faultdesk.protection.devices.wording import (
    brief_setting,
    ct_text,
    fuse_remarks,
    fuse_text,
    model_text,
    stage_conditions,
)
from faultdesk.solver.phasors import Floats, Indices

Part = Literal["trip", "fast", "delayed", "conditional", "melting", "clearing"]

# Curves are given between these times.
_SHORTEST_S, _LONGEST_S = 1e-3, 1e4
# A device that no fault reaches still shows the start of its curve.
_LEAST_REACH = 1.3


@dataclass(frozen=True)
class DeviceCurve:
    device: str
    part: Part
    """A conditional curve is of stages that look the other way, or that other devices can block."""
    label: str
    field: str
    """The field that holds its stages; empty for a fuse."""
    amps: Floats
    seconds: Floats
    stages: Indices
    """The stage that rules at each point."""
    scale: float
    """Plotted amperes over the device's own."""
    tag: tuple[str, ...] = ()
    """Its CT and model, then a line for each stage."""
    short_tag: tuple[str, ...] = ()
    """Without the model and its units, for a small plot."""


def fuse_curves(study: Study, fuse: Fuse, scale: float, end_a: float) -> Iterator[DeviceCurve]:
    melting, clearing = fuse_band(study, fuse)
    end_a = max(end_a, _LEAST_REACH * clearing[0][0])
    tag = (fuse_text(study, fuse), *fuse_remarks(study, fuse))
    edges: list[tuple[Part, str, list[float]]] = [
        ("melting", tr("{name} melting", name=fuse.id), [amps for amps, _ in melting]),
        ("clearing", tr("{name} clearing", name=fuse.id), [amps for amps, _ in clearing]),
    ]
    for part, label, corners in edges:
        amps = np.unique(np.minimum([*corners, end_a], end_a))
        seconds = (clearing_times if part == "clearing" else melting_times)(study, fuse, amps)
        stages = np.zeros(len(amps), np.intp)
        yield DeviceCurve(fuse.id, part, label, "", amps * scale, seconds, stages, scale, tag * (part == "clearing"))


def stage_curves(
    study: Study, device: Overcurrent, quantity: Quantity, group: str, scale: float, ends_a: dict[str, float]
) -> Iterator[DeviceCurve]:
    """`ends_a` gives the largest current for each direction."""
    sets: dict[tuple[str, tuple[str, ...]], dict[int, Stage]] = defaultdict(dict)
    in_use = [item for item in device.stages_in_use(group) if item[0].removesuffix("_fast") == quantity]
    looks_both_ways = len({device.direction_of(stage) == "reverse" for _, _, stage in in_use}) > 1
    for field, index, stage in sorted(in_use, key=lambda item: item[0] == quantity):
        is_apart = stage.blocked_by or (looks_both_ways and device.direction_of(stage) == "reverse")
        if device.fast_shots or field == quantity:
            sets[field, tuple(stage_conditions(device, stage)) if is_apart else ()][index] = stage
    for (field, conditions), stages in sets.items():
        part: Part = "fast" if field != quantity else "delayed" if device.fast_shots else "trip"
        labels = {"fast": tr("{name} fast", name=device.id), "delayed": tr("{name} delayed", name=device.id)}
        label = labels.get(part, device.id) + (f" [{group}]" if any(stage.group for stage in stages.values()) else "")
        end_a = max(ends_a[device.direction_of(stage)] for stage in stages.values())
        amps, seconds, ruling = _outline(study, list(stages.values()), end_a)
        yield DeviceCurve(
            device.id,
            "conditional" if conditions else part,
            ", ".join((label, *conditions)),
            field,
            amps * scale,
            seconds,
            np.array(list(stages))[ruling],
            scale,
            *(tuple(_tag(study, device, field, stages.values(), conditions, whole)) for whole in (True, False)),
        )


def _tag(
    study: Study, device: Overcurrent, field: str, stages: Iterable[Stage], said: tuple[str, ...], whole: bool
) -> Iterator[str]:
    ct = tr("Neutral CT") if getattr(device, "measures", "") == "neutral" else tr("CT")
    yield f"{ct} {ct_text(device)}" + f", {model_text(device)}" * bool(whole and device.model)
    for stage in stages:
        conditions = (text for text in stage_conditions(device, stage) if text not in said)
        text, curve = (
            ", ".join((brief_setting(study, device, field, stage, whole), *conditions)),
            find_point_curve(study, stage.curve),
        )
        yield with_grade(text, curve.grade) if curve else text


def _outline(study: Study, stages: list[Stage], end_a: float) -> tuple[Floats, Floats, Indices]:
    """The fastest stage at each current, rising upright from the lowest pickup."""
    corners = [stage_corners(study, stage) for stage in stages]
    start_a = min(own[0] for own in corners)
    end_a = max(end_a, _LEAST_REACH * start_a)
    near_pickups = [own[0] * (1 + np.geomspace(1e-6, 1, 40)) for own in corners]
    either_side = [np.array(own) * side for own in corners for side in (1 - 1e-6, 1 + 1e-6)]
    amps = np.unique(
        np.minimum(np.concatenate([np.geomspace(start_a, end_a, 200), *near_pickups, *either_side]), end_a)
    )
    times = np.array([stage_times(study, stage, amps) for stage in stages])
    operates = np.flatnonzero(np.isfinite(times.min(axis=0)))
    too_slow = int((times.min(axis=0)[operates] > _LONGEST_S).sum())
    kept = operates[max(too_slow - 1, 0) :]
    kept = kept if too_slow else np.concatenate([kept[:1], kept])
    seconds = np.clip(times.min(axis=0)[kept], _SHORTEST_S, _LONGEST_S)
    seconds[:1] = _LONGEST_S
    return amps[kept], seconds, times.argmin(axis=0)[kept]
