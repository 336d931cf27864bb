"""The data of a time-current plot. Every `amps` is referred to one voltage by the buses' nominal ratio."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from faultdesk.model.devices.kinds import STAGE_FIELDS, Fuse, Overcurrent, Quantity
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Motor
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.study import DEVICE_TYPES, Study
from faultdesk.protection.devices.curves import time_or_none
from faultdesk.protection.devices.elements import FuseElement, StageElement, group_in_use
from faultdesk.protection.devices.fuses import clearing_times, fuse_band, opens_three_poles
from faultdesk.protection.devices.limits import LimitCurve, conductor_strength, limit_curves
from faultdesk.protection.devices.ratings import rating_at
from faultdesk.protection.devices.response import FirstResponse, column_for, first_responses, readings
from faultdesk.protection.devices.wording import stage_name
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.protection.plot.device_curves import DeviceCurve, fuse_curves, stage_curves
from faultdesk.protection.plot.largest_faults import largest_faults
from faultdesk.protection.plot.marked_margins import CurrentMark, Margin, marked_margins
from faultdesk.protection.plot.motor_starts import MotorStart, motor_start
from faultdesk.solver.phasors import Floats
from faultdesk.solver.results import CaseResult

# Where the faults are not known, a curve runs out to this multiple of its highest pickup.
_REACH = 30
_MOST_TRANSFORMERS_IN_A_ZONE = 2


@dataclass(frozen=True)
class TimeCurrent:
    reference_kv: float
    quantity: Quantity
    curves: tuple[DeviceCurve, ...]
    limits: tuple[LimitCurve, ...]
    marks: tuple[CurrentMark, ...]
    margins: tuple[Margin, ...]
    starts: tuple[MotorStart, ...]
    ends_at_faults: bool
    """False while the study cannot be solved."""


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
    switching = result.case.switching if result else {}
    shown = [device for device in devices if _has_curves(study, device, quantity, switching)]
    topology = ZoneMap(study, switching)
    marks = tuple(_marks(study, shown, quantity, scales, result)) if result else ()
    largest, marked_a = largest_faults(study, shown, switching), {mark.device: mark.own_amps for mark in marks}
    curves: list[DeviceCurve] = []
    for device in shown:
        ends_a = _ends_a(study, device, quantity, largest[device.id], marked_a.get(device.id, 0.0))
        if isinstance(device, Fuse):
            curves += fuse_curves(study, device, scales[device.id], ends_a["none"])
        elif isinstance(device, Overcurrent):
            group = group_in_use(study, device, switching)
            curves += stage_curves(study, device, quantity, group, scales[device.id], ends_a)
    protected = _protected(topology, devices) if limits else []
    motors = [item for item in protected if isinstance(item, Motor) and item.bus in study.elements]
    return TimeCurrent(
        reference_kv,
        quantity,
        tuple(curve for curve in curves if len(curve.amps)),
        tuple(curve for item in protected for curve in limit_curves(study, item, quantity, reference_kv)),
        marks,
        tuple(marked_margins(topology, marks, result.case)) if result else (),
        tuple(motor_start(study, motor, reference_kv) for motor in motors if quantity == "phase"),
        all(amps.any() for amps in largest.values()),
    )


def _has_curves(study: Study, device: Device, quantity: Quantity, switching: Mapping[str, bool]) -> bool:
    if isinstance(device, Overcurrent):
        in_use = device.stages_in_use(group_in_use(study, device, switching))
        return any(STAGE_FIELDS[field] == quantity for field, _, _ in in_use)
    return isinstance(device, Fuse) and quantity != "negative"


def _ends_a(study: Study, device: Device, quantity: Quantity, largest: Floats, marked_a: float) -> dict[str, float]:
    """For each direction. A marked case may have more current than any single fault."""
    ahead_a, behind_a = largest[:, column_for(device, quantity)].tolist()
    if not largest.any():
        stages = [stage for held in getattr(device, "stage_lists", {}).values() for stage in held]
        first_a = fuse_band(study, device)[1][0][0] if isinstance(device, Fuse) else 0.0
        ahead_a = behind_a = _REACH * max([first_a, *(s.pickup_a / (1 if s.is_inverse else 10) for s in stages)])
    ends_a = {"none": max(ahead_a, behind_a), "forward": ahead_a, "reverse": behind_a}
    return {direction: max(amps, marked_a) for direction, amps in ends_a.items()}


def _marks(
    study: Study, devices: list[Device], quantity: Quantity, scales: dict[str, float], result: CaseResult
) -> Iterator[CurrentMark]:
    # The result may be from just before an edit that added a device.
    devices = [device for device in devices if device.branch_end in result.terminal_rows]
    running: dict[str, list[FirstResponse]] = defaultdict(list)
    for response in first_responses(_with_only(study, devices, result), result):
        running[response.element.owner].append(response)
    for device, seen in zip(devices, readings(study, devices, result), strict=True):
        if (amps := float(seen[column_for(device, quantity)])) <= 0.01:
            continue
        plotted = [item for item in running[device.id] if _is_plotted(item, quantity)]
        on_last_shot = [item for item in running[device.id] if not item.element.fast]
        ruling = next((item for item in plotted if not item.element.fast), None)
        yield CurrentMark(
            device.id,
            amps * scales[device.id],
            amps,
            ruling.time_s if ruling else None,
            plotted[0].time_s if plotted and isinstance(device, Overcurrent) and device.fast_shots else None,
            time_or_none(clearing_times(study, device, amps)) if isinstance(device, Fuse) else None,
            ruling is not None and ruling.element.delay_s is not None,
            bool(on_last_shot) and on_last_shot[0].time_s < (ruling.time_s if ruling else math.inf) - 5e-4,
            isinstance(device, Fuse) and not opens_three_poles(study, device),
            _stage_name(ruling),
        )


def _stage_name(response: FirstResponse | None) -> str:
    element = response and response.element
    return stage_name(element.device, element.field, element.index) if isinstance(element, StageElement) else ""


def _is_plotted(response: FirstResponse, quantity: Quantity) -> bool:
    element = response.element
    return isinstance(element, FuseElement) or (isinstance(element, StageElement) and element.quantity == quantity)


def _with_only(study: Study, devices: list[Device], result: CaseResult) -> Study:
    """Without the devices that bear on no time of these, so that a drag stays quick in a large study."""
    lists = (getattr(device, "stage_lists", {}).values() for device in devices)
    names = {name for held in lists for stages in held for stage in stages for name in stage.blocked_by}
    names |= {device.id for device in devices}
    kept = {
        kind.list_name: tuple(d for d in study.of_type(kind) if d.id in names and d.branch_end in result.terminal_rows)
        for kind in DEVICE_TYPES
    }
    smaller = study.replace(**kept)
    # A setting group's switching state may name any element.
    smaller.__dict__["elements"] = study.elements
    return smaller


def _protected(topology: ZoneMap, devices: list[Device]) -> list[Element]:
    """Each device's branch and supply, and its zone's weakest conductor, smallest transformers and largest motor."""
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
        motors = {item.id: item.mw * item.locked_rotor_pu for item in items if isinstance(item, Motor)}
        names += sorted(motors, key=motors.__getitem__)[-1:]
        names += [item.id for item in items if getattr(item, "i2t_limit_s", None)]
        if (supply := rating_at(topology, device.branch, device.bus)) and device is devices[-1]:
            names.append(supply.element)
        if device.branch in elements and not isinstance(elements[device.branch], Line):
            names.append(device.branch)
    return [elements[name] for name in dict.fromkeys(names)]
