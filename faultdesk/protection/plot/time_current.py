"""The data of a time-current plot. Every `amps` is referred to one voltage by the buses' nominal ratio."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Fuse, Overcurrent, Quantity, Recloser
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import stage_corners, stage_times, time_or_none
from faultdesk.protection.devices.fuses import fuse_band
from faultdesk.protection.devices.limits import LimitCurve, conductor_strength, limit_curves
from faultdesk.protection.devices.ratings import rating_at
from faultdesk.protection.devices.response import column_for, element_times, has_element, readings
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.solver.phasors import Floats, Indices
from faultdesk.solver.results import CaseResult

Part = Literal["trip", "fast", "delayed", "melting", "clearing"]

# Curves are given between these times, and out to this multiple of the highest pickup on the plot.
_SHORTEST_S, _LONGEST_S = 1e-3, 1e4
_REACH = 100
_MOST_TRANSFORMERS_IN_A_ZONE = 2


@dataclass(frozen=True)
class DeviceCurve:
    device: str
    part: Part
    label: str
    field: str
    """The field that holds its stages; empty for a fuse."""
    amps: Floats
    seconds: Floats
    stages: Indices
    """The stage that rules at each point."""
    scale: float
    """Plotted amperes over the device's own."""


@dataclass(frozen=True)
class CurrentMark:
    """The current that a device really sees in a case."""

    device: str
    amps: float
    own_amps: float
    time_s: float | None
    """On a recloser's delayed curve, or a fuse's melting curve. None: it does not operate."""
    fast_s: float | None = None
    clearing_s: float | None = None


@dataclass(frozen=True)
class Margin:
    primary: str
    backup: str
    amps: float
    primary_s: float
    backup_s: float
    short: bool

    @property
    def margin_s(self) -> float:
        return self.backup_s - self.primary_s


@dataclass(frozen=True)
class TimeCurrent:
    reference_kv: float
    quantity: Quantity
    curves: tuple[DeviceCurve, ...]
    limits: tuple[LimitCurve, ...]
    marks: tuple[CurrentMark, ...]
    margins: tuple[Margin, ...]


def time_current(
    study: Study,
    device_ids: Sequence[str],
    quantity: Quantity = "phase",
    reference_kv: float | None = None,
    result: CaseResult | None = None,
    limits: bool = True,
) -> TimeCurrent:
    """Ids that name no placed device are passed over. Without `reference_kv`, the first device's voltage is used."""
    named = (study.elements.get(name) for name in dict.fromkeys(device_ids))
    devices = [item for item in named if isinstance(item, Device) and isinstance(study.elements.get(item.bus), Bus)]
    own_kv = {device.id: study.get(Bus, device.bus).kv for device in devices}
    reference_kv = reference_kv or next(iter(own_kv.values()), 1.0)
    scales = {name: kv / reference_kv for name, kv in own_kv.items()}
    shown = [device for device in devices if has_element(device, quantity)]
    topology = ZoneMap(study, result.case.switching if result else None)
    marks = tuple(_marks(study, shown, quantity, scales, result)) if result else ()
    starts_a = [scales[device.id] * _first_current(study, device, quantity) for device in shown]
    end_a = max((_REACH * max(starts_a, default=1.0), *(2 * mark.amps for mark in marks)))
    curves = [curve for device in shown for curve in _curves(study, device, quantity, scales[device.id], end_a)]
    protected = _protected(topology, devices) if limits else []
    return TimeCurrent(
        reference_kv,
        quantity,
        tuple(curve for curve in curves if len(curve.amps)),
        tuple(curve for item in protected for curve in limit_curves(study, item, quantity, reference_kv)),
        marks,
        tuple(_margins(topology, marks)),
    )


def _first_current(study: Study, device: Device, quantity: Quantity) -> float:
    if isinstance(device, Fuse):
        return fuse_band(study, device)[1][0][0]
    stages = getattr(device, quantity) or getattr(device, f"{quantity}_fast")
    return float(max(min(stage.pickup_a for stage in stages), max(stage.pickup_a for stage in stages) / 20))


def _curves(study: Study, device: Device, quantity: Quantity, scale: float, end_a: float) -> Iterator[DeviceCurve]:
    if isinstance(device, Fuse):
        melting, clearing = fuse_band(study, device)
        last_a = max(melting[-1][0], clearing[-1][0])
        edges: list[tuple[Part, str, list[float]]] = [
            ("melting", tr("{name} melting", name=device.id), [amps for amps, _ in melting]),
            ("clearing", tr("{name} clearing", name=device.id), [amps for amps, _ in clearing] + [end_a / scale]),
        ]
        for part, label, corners in edges:
            amps = np.unique([*corners, last_a])
            seconds = element_times(study, device, quantity, amps, clearing=part == "clearing")
            yield DeviceCurve(device.id, part, label, "", amps * scale, seconds, np.zeros(len(amps), np.intp), scale)
    elif isinstance(device, Recloser):
        parts: list[tuple[Part, str, str, int]] = [
            ("fast", tr("{name} fast", name=device.id), f"{quantity}_fast", device.fast_shots),
            ("delayed", tr("{name} delayed", name=device.id), quantity, device.delayed_shots),
        ]
        for part, label, field, shots in parts:
            if device.stage_lists[field] and (shots or part == "delayed"):
                yield DeviceCurve(device.id, part, label, field, *_outline(study, device, field, scale, end_a), scale)
    elif isinstance(device, Overcurrent):
        yield DeviceCurve(
            device.id, "trip", device.id, quantity, *_outline(study, device, quantity, scale, end_a), scale
        )


def _outline(
    study: Study, device: Overcurrent, field: str, scale: float, end_a: float
) -> tuple[Floats, Floats, Indices]:
    """The fastest stage at each current, rising upright from the lowest pickup."""
    stages = device.stage_lists[field]
    corners = [stage_corners(study, stage) for stage in stages]
    start_a = min(own[0] for own in corners)
    near_pickups = [own[0] * (1 + np.geomspace(1e-6, 1, 40)) for own in corners]
    either_side = [np.array(own) * side for own in corners for side in (1 - 1e-6, 1 + 1e-6)]
    amps = np.unique(np.concatenate([np.geomspace(start_a, end_a / scale, 200), *near_pickups, *either_side]))
    times = np.array([stage_times(study, stage, amps) for stage in stages])
    operates = np.flatnonzero(np.isfinite(times.min(axis=0)))
    too_slow = int((times.min(axis=0)[operates] > _LONGEST_S).sum())
    kept = operates[max(too_slow - 1, 0) :]
    kept = kept if too_slow else np.concatenate([kept[:1], kept])
    seconds = np.clip(times.min(axis=0)[kept], _SHORTEST_S, _LONGEST_S)
    seconds[:1] = _LONGEST_S
    return amps[kept] * scale, seconds, times.argmin(axis=0)[kept]


def _marks(
    study: Study, devices: list[Device], quantity: Quantity, scales: dict[str, float], result: CaseResult
) -> Iterator[CurrentMark]:
    # The result may be from just before an edit that added a device.
    devices = [device for device in devices if (device.branch, device.bus) in result.terminal_rows]
    for device, seen in zip(devices, readings(study, devices, result), strict=True):
        if (amps := float(seen[column_for(device, quantity)])) > 0.01:
            time_s, fast_s, clearing_s = (
                time_or_none(element_times(study, device, quantity, amps, fast, clearing))
                for fast, clearing in ((False, False), (True, False), (False, True))
            )
            fast_s = fast_s if isinstance(device, Recloser) and device.fast_shots else None
            clearing_s = clearing_s if isinstance(device, Fuse) else None
            yield CurrentMark(device.id, amps * scales[device.id], amps, time_s, fast_s, clearing_s)


def _margins(topology: ZoneMap, marks: tuple[CurrentMark, ...]) -> Iterator[Margin]:
    """Between each operating device on the plot and the next one behind it."""
    study, rules = topology.study, topology.study.protection
    timed = {mark.device: (mark, mark.time_s) for mark in marks if mark.time_s is not None}
    for name, (_, backup_s) in timed.items():
        backup = study.get(Device, name)
        if backup not in topology.devices:
            continue
        for primary in topology.zone(backup, lambda device: device.id in timed).downstream:
            mark, own_s = timed[primary]
            is_fuse = isinstance(study.elements[primary], Fuse)
            if (primary_s := mark.clearing_s if is_fuse else own_s) is None:
                continue
            if is_fuse and isinstance(backup, Fuse):
                short = primary_s > rules.fuse_share * backup_s
            else:
                short = backup_s - primary_s < rules.margin_s - 1e-6
            yield Margin(primary, name, mark.amps, primary_s, backup_s, short)


def _protected(topology: ZoneMap, devices: list[Device]) -> list[Element]:
    """For each device: its branch and supply, and in its zone the weakest conductor and smallest transformers."""
    elements = topology.study.elements
    names: list[str] = []
    for device in devices:
        nodes = (
            topology.zone(device).nodes if device in topology.devices else frozenset({device.branch} & elements.keys())
        )
        items = [elements[name] for name in sorted(nodes)]
        strengths = {item.id: k_s for item in items if isinstance(item, Line) and (k_s := conductor_strength(item))}
        names += sorted(strengths, key=strengths.__getitem__)[:1]
        sizes = {
            item.id: item.mva if isinstance(item, Transformer) else item.hv_mva
            for item in items
            if isinstance(item, Transformer | ThreeWindingTransformer)
        }
        names += sorted(sizes, key=sizes.__getitem__)[:_MOST_TRANSFORMERS_IN_A_ZONE]
        names += [item.id for item in items if getattr(item, "i2t_limit_s", None)]
        if (supply := rating_at(topology, device.branch, device.bus)) and device is devices[-1]:
            names.append(supply.element)
        if device.branch in elements and not isinstance(elements[device.branch], Line):
            names.append(device.branch)
    return [elements[name] for name in dict.fromkeys(names)]
