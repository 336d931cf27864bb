"""A device's settings in words, as the table, the plot, the drawing and the report all give them."""

from collections.abc import Iterator

from faultdesk.i18n import msg, number, significant, tr
from faultdesk.model.choice_names import choice_name
from faultdesk.model.devices.bands import TripUnit
from faultdesk.model.devices.grades import with_grade
from faultdesk.model.devices.kinds import Fuse, Overcurrent, Relay, Stage
from faultdesk.model.devices.stages import SettingGroup
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import find_point_curve
from faultdesk.protection.devices.fuses import family_named, fuse_marking
from faultdesk.protection.devices.menus import Range, menu_of, multiplier_range
from faultdesk.protection.distance.lines import shown_per_primary

LIST_NAMES = {
    "phase": msg("Phase"),
    "phase_fast": msg("Phase, fast"),
    "earth": msg("Earth"),
    "earth_fast": msg("Earth, fast"),
    "negative": msg("Negative sequence"),
}
"""In the order in which they are shown."""


def listed_stages(device: Overcurrent) -> list[tuple[str, int, Stage]]:
    lists = device.stage_lists
    return [(field, index, stage) for field in LIST_NAMES for index, stage in enumerate(lists.get(field, ()))]


def stage_name(device: Overcurrent, field: str, index: int) -> str:
    """Such as "Phase 2", or with a model "Phase I>>"."""
    stages = device.stage_lists[field]
    slot = menu_of(device, stages[index], field).slot if isinstance(device, Relay) else None
    name = f"{tr(LIST_NAMES[field])} {slot.name if slot else index + 1 if stages[1:] else ''}".strip()
    return f"{name} [{stages[index].group}]" if stages[index].group else name


def short_curve_name(study: Study | None, stage: Stage) -> str:
    if not stage.is_inverse:
        return "DT" if stage.curve == "definite" else "Inst"
    if curve := find_point_curve(study, stage.curve):
        return curve.label or curve.id
    return stage.curve.upper().replace("-", " ")


def ct_text(device: Overcurrent) -> str:
    return f"{number(device.ct_primary_a)}/{number(device.ct_secondary_a)}"


def model_text(device: Overcurrent) -> str:
    return with_grade(device.model.id, device.model.grade) if device.model else ""


def brief_setting(study: Study | None, device: Overcurrent, field: str, stage: Stage, in_menu: bool = True) -> str:
    """Such as "IEC SI 480 A (1.2 In), TMS 0.2"."""
    menu, amps = menu_of(device, stage, field), f"{number(float(f'{stage.pickup_a:.5g}'))} A"
    if in_menu and device.model and menu.unit_a != 1:
        amps += f" ({menu.pickup_text(stage)})"
    time = menu.setting_text(stage) + (f" + {number(stage.adder_s)} s" if stage.adder_s else "")
    time += f", ≥ {number(stage.min_time_s)} s" if stage.min_time_s else ""
    return f"{short_curve_name(study, stage)} {amps}, {time}"


def label_lines(study: Study, device: Fuse | Overcurrent) -> list[str]:
    """What stands under its name on the drawing."""
    if isinstance(device, Fuse):
        return [fuse_marking(study, device), *(fuse_remarks(study, device) if study.settings_on_drawing else ())]
    lines = [
        f"{stage_name(device, field, index)}: "
        + ", ".join((brief_setting(study, device, field, stage, in_menu=False), *stage_conditions(device, stage)))
        for field, index, stage in listed_stages(device)
    ]
    lines += _zone_lines(study, device) if isinstance(device, Relay) else ()
    return [model_text(device), *lines] if device.model else lines


def _zone_lines(study: Study, relay: Relay) -> Iterator[str]:
    side = f" {tr('secondary')}" * (relay.ohms == "secondary")
    for index, zone in enumerate(relay.distance):
        ohms = significant(zone.reach_ohm * shown_per_primary(study, relay))
        delay = f"{number(zone.delay_s)} s" if zone.trips else tr("signal only")
        yield f"{relay.zone_tag(index)}: {ohms} Ω{side}, {delay}"


def fuse_text(study: Study, fuse: Fuse) -> str:
    """Its marking, and whether its curve is only typical."""
    if family := family_named(study, fuse.curve):
        return with_grade(fuse_marking(study, fuse), family.grade)
    return f"{fuse_marking(study, fuse)}, {fuse.curve}"


def fuse_remarks(study: Study, fuse: Fuse) -> Iterator[str]:
    if (family := family_named(study, fuse.curve)) and family.kind == "lsi":
        unit = fuse.trip_unit or TripUnit()
        yield f"Ir {number(unit.ir)} In, tr {number(unit.tr_s)} s"
        yield f"Isd {number(unit.isd)} Ir, tsd {number(unit.tsd_s)} s" + ", I²t" * unit.i2t
        yield f"Ii {number(unit.ii)} In" if unit.ii else tr("Ii off")
    if fuse.min_breaking_a:
        yield tr("breaks from {amps} A", amps=fuse.min_breaking_a)


def stage_conditions(device: Overcurrent, stage: Stage) -> Iterator[str]:
    """What must hold, besides its current, for it to operate."""
    if (direction := device.direction_of(stage)) != "none":
        yield choice_name("direction", direction).lower()
    if stage.blocked_by:
        yield tr("blocked by {names}", names=", ".join(stage.blocked_by))


def stage_remarks(device: Overcurrent, stage: Stage) -> Iterator[str]:
    yield from stage_conditions(device, stage)
    if stage.adder_s:
        yield tr("adder {time} s", time=stage.adder_s)
    if stage.min_time_s:
        yield tr("minimum time {time} s", time=stage.min_time_s)
    if stage.start_multiple != 1:
        yield tr("start at {multiple} × pickup", multiple=stage.start_multiple)
    if stage.max_multiple:
        yield tr("flat above {multiple} × pickup", multiple=stage.max_multiple)
    if stage.blocked_above_a:
        yield tr("blocked above {amps} A", amps=stage.blocked_above_a)
    if stage.reset == "inverse":
        yield tr("inverse reset") + (f" ({number(stage.reset_s)} s)" if stage.reset_s else "")
    elif stage.reset_s:
        yield tr("resets after {time} s", time=stage.reset_s)


def device_remarks(device: Overcurrent) -> Iterator[str]:
    if isinstance(device, Relay) and device.measures == "neutral":
        yield tr("Neutral CT")
    if any(device.direction_of(stage) != "none" for _, _, stage in listed_stages(device)):
        yield tr(
            "Phase angle {phase}°, earth angle {earth}°", phase=device.phase_angle_deg, earth=device.earth_angle_deg
        )
    if isinstance(device, Relay) and device.trips:
        yield tr("Also trips {names}", names=", ".join(device.trips))
    flags = (
        (device.sequence_coordination, tr("Sequence coordination")),
        (device.inrush_restraint, tr("Inrush restraint")),
        (device.locked, tr("Locked")),
        (not device.closed, tr("Normally open")),
    )
    yield from (text for is_set, text in flags if is_set)


def shots_text(device: Overcurrent) -> str:
    """Such as "fast – 1 s – delayed – lockout"."""
    parts = []
    for trip in range(1, device.shots + 1):
        parts.append(tr("fast") if trip <= device.fast_shots else tr("delayed") if device.fast_shots else tr("trip"))
        parts.append(f"{number(device.dead_time_s(trip))} s" if trip < device.shots else tr("lockout"))
    return " – ".join(parts)


def group_text(group: SettingGroup) -> str:
    """When it is in use."""
    states = [
        tr("{name} closed", name=name) if closed else tr("{name} open", name=name)
        for name, closed in group.when.items()
    ]
    return ", ".join(states) or tr("Never, until it has a switching state")


def range_text(device: Overcurrent, field: str, stage: Stage) -> str:
    """What its pickup and dial can be set to, in the menu's units."""
    menu = menu_of(device, stage, field)
    parts = [(f"{tr('pickup')} ({menu.unit_text})", menu.pickups_a.scaled(1 / menu.unit_a))]
    parts += [(menu.dial_name, multiplier_range(device, stage).scaled(menu.divisor))] * stage.is_inverse
    return "; ".join(f"{name} {_limits_text(limits)}" for name, limits in parts if any(limits))


def _limits_text(limits: Range) -> str:
    words = (
        limits.low and tr("from {low}", low=float(limits.low)),
        limits.high and tr("up to {high}", high=float(limits.high)),
        limits.step and tr("in steps of {step}", step=float(limits.step)),
    )
    return " ".join(word for word in words if word)
