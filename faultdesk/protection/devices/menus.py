"""A stage as its relay's menu has it: which of the model's stages it is, its limits, and its units."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from faultdesk.i18n import number, tr
from faultdesk.model.devices.kinds import STAGE_FIELDS, Overcurrent, Recloser, Stage
from faultdesk.model.devices.models import Dial, MenuStage, PickupUnit
from faultdesk.model.devices.stages import INSTANTANEOUS_RANGE_S
from faultdesk.protection.devices.curves import curve_name

_DELAY_STEP_S = 0.01


class Range(NamedTuple):
    low: float | None
    high: float | None
    step: float | None

    def scaled(self, factor: float) -> "Range":
        return Range(*(value and value * factor for value in self))


@dataclass(frozen=True)
class Menu:
    """How one stage is set on its device."""

    slot: MenuStage | None
    dial: Dial | None
    pickups_a: Range
    unit: PickupUnit
    unit_a: float
    """The primary amperes in one unit of a typed pickup."""
    unit_text: str

    @property
    def dial_name(self) -> str:
        return self.dial.name if self.dial else "TMS"

    @property
    def divisor(self) -> float:
        return self.dial.divisor if self.dial else 1.0

    def pickup(self, stage: Stage) -> float:
        return float(f"{stage.pickup_a / self.unit_a:.5g}")

    def setting(self, stage: Stage) -> float | None:
        """The dial, or the delay."""
        return stage.tms and float(f"{stage.tms * self.divisor:.5g}") if stage.is_inverse else stage.delay_s

    def pickup_text(self, stage: Stage) -> str:
        return f"{number(self.pickup(stage))} {self.unit_text}"

    def setting_text(self, stage: Stage) -> str:
        value = self.setting(stage)
        return f"{self.dial_name} {number(value) if value else '?'}" if stage.is_inverse else f"{number(value or 0)} s"

    def curve_code(self, stage: Stage) -> str:
        return dict(zip(self.dial.curves, self.dial.codes, strict=False)).get(stage.curve, "") if self.dial else ""


def unit_amps(device: Overcurrent, unit: PickupUnit) -> float:
    return {"in": device.ct_primary_a, "secondary": device.ct_ratio, "primary": 1.0}[unit]


def menu_of(device: Overcurrent, stage: Stage, field: str = "") -> Menu:
    """`field` is the stage's list. Without it, a stage that the device lacks stands for the one most like it."""
    model = device.model
    if model is None:
        secondary = Range(device.pickup_min_secondary_a, device.pickup_max_secondary_a, device.pickup_step_secondary_a)
        unit: PickupUnit = "primary" if isinstance(device, Recloser) else "secondary"
        return Menu(None, None, secondary.scaled(device.ct_ratio), unit, unit_amps(device, unit), _unit_text(unit))
    field, stages, index = _place(device, stage, field)
    slot = _slots(device, field, stages).get(index)
    factor = model.negative_factor if field == "negative" else 1.0
    unit_a = unit_amps(device, model.pickup_unit) / factor
    low, high, step = _pickups_a(device, slot, stage) if slot else Range(None, None, None)
    pickups_a = Range(low, high, step or (model.typed_step and model.typed_step * unit_a))
    text = _unit_text(model.pickup_unit) + (f" ({number(factor)}·I2)" if factor != 1 else "")
    return Menu(slot, model.dial_for(stage.curve), pickups_a, model.pickup_unit, unit_a, text)


def multiplier_range(device: Overcurrent, stage: Stage) -> Range:
    """In plain multipliers, whatever the dial's scale."""
    if dial := device.model and device.model.dial_for(stage.curve):
        return Range(dial.low, dial.high, dial.step).scaled(1 / dial.divisor)
    return Range(device.tms_min, device.tms_max, device.tms_step)


def delay_range(device: Overcurrent, stage: Stage, field: str = "") -> Range:
    low, high = INSTANTANEOUS_RANGE_S if stage.curve == "instantaneous" else (_DELAY_STEP_S, None)
    if stage.curve == "definite" and device.model and (slot := menu_of(device, stage, field).slot):
        low, high = max(low, slot.delay_min_s), slot.delay_max_s
    return Range(low, high, _DELAY_STEP_S)


def menu_text(device: Overcurrent, stage: Stage, field: str = "") -> str:
    """What to key in, such as "I> 1.2 In, IEC standard inverse, TMS 0.2"."""
    menu = menu_of(device, stage, field)
    pickup = f"{menu.slot.name} {menu.pickup_text(stage)}" if menu.slot else menu.pickup_text(stage)
    return f"{pickup}, {menu.curve_code(stage) or curve_name(stage)}, {menu.setting_text(stage)}"


def _unit_text(unit: PickupUnit) -> str:
    return {"in": "In", "secondary": tr("A sec."), "primary": "A"}[unit]


def _place(device: Overcurrent, stage: Stage, field: str) -> tuple[str, list[Stage], int]:
    """Its list, that list with the stage in it, and its position there."""
    lists = {field: device.stage_lists[field]} if field else device.stage_lists
    unlike = [
        ((other is not stage, other.is_inverse != stage.is_inverse, other.group != stage.group), gap, order, k, name)
        for order, (name, stages) in enumerate(lists.items())
        for k, other in enumerate(stages)
        for gap in [abs(math.log(other.pickup_a / stage.pickup_a))]
    ]
    (_, *differences), _, _, index, field = min(unlike, default=((True, True), 0, 0, 0, field or "phase"))
    stages = list(lists[field])
    index = len(stages) if any(differences) else index
    stages[index : index + 1] = [stage]
    return field, stages, index


def _slots(device: Overcurrent, field: str, stages: list[Stage]) -> dict[int, MenuStage]:
    """Curves choose first, then by rising pickup. Each takes the first free stage of the menu that can hold it."""
    menu = [slot for slot in device.model.stages if slot.quantity == STAGE_FIELDS[field]] if device.model else []
    free = {stage.group: list(menu) for stage in stages}
    taken = {}
    for index, stage in sorted(enumerate(stages), key=lambda item: (not item[1].is_inverse, item[1].pickup_a)):
        if fitting := [slot for slot in free[stage.group] if slot.takes(stage)]:
            taken[index] = min(fitting, key=lambda slot: _misfit(device, slot, stage))
            free[stage.group].remove(taken[index])
    return taken


def _misfit(device: Overcurrent, slot: MenuStage, stage: Stage) -> tuple[float, bool]:
    low, high, _ = _pickups_a(device, slot, stage)
    outside = max(1.0, (low or 0) / stage.pickup_a, stage.pickup_a / (high or math.inf))
    return round(outside, 6), stage.delay_s is not None and stage.delay_s < slot.delay_min_s


def _pickups_a(device: Overcurrent, slot: MenuStage, stage: Stage) -> Range:
    model = device.model
    factor = model.negative_factor if model and slot.quantity == "negative" else 1.0
    high = slot.pickup_max if stage.is_inverse else slot.definite_max or slot.pickup_max
    unit_a = unit_amps(device, model.range_unit if model else "in") / factor
    return Range(slot.pickup_min, high, slot.pickup_step).scaled(unit_a)
