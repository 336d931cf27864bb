"""The last part of the feeder hand method: pickups, graded multipliers and operating times."""

import math

from faultdesk.i18n import tr
from faultdesk.model.cases import FaultType
from faultdesk.model.devices.kinds import Overcurrent, Quantity
from faultdesk.protection.calculator import ElementSetting
from faultdesk.protection.devices.curves import stage_time
from faultdesk.protection.devices.measuring import COLUMNS
from faultdesk.protection.devices.ranges import curve_name
from faultdesk.protection.devices.response import element_stages
from faultdesk.studies.feeder.fault_working import WorkedPlace
from faultdesk.studies.feeder.profile import Profile
from faultdesk.studies.feeder.settings import FeederSettings, inverse_stage
from faultdesk.studies.maths import Expr, Symbol, function
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.settings import element_title, write_own_zone_multiplier, write_pickup, write_rating
from faultdesk.studies.worked.stage_formulas import deciding_figures, multiplier_formula, time_formula, write_on_step

MOST_WORKED_DEVICES = 6

_Worked = dict[tuple[str, Quantity], tuple[Symbol, Symbol]]
"""The pickup and multiplier of each element."""


def work_settings(sheet: Working, calculated: FeederSettings) -> _Worked:
    """From the far end back, because each multiplier waits for the device beyond it."""
    worked: _Worked = {}
    for settings in calculated.settings[-MOST_WORKED_DEVICES:]:
        device, rated = calculated.study.get(Overcurrent, settings.device), None
        for setting in filter(None, (settings.phase, settings.earth)):
            sheet.heading(element_title(device, setting.quantity))
            if any(way.basis in ("transformer", "rated") for way in setting.candidates):
                rated = write_rating(sheet, settings)
            pickup = write_pickup(sheet, device, setting, rated)
            if tms := _write_multiplier(sheet, calculated, device, setting, pickup, worked):
                worked[device.id, setting.quantity] = pickup, tms
    return worked


def _write_multiplier(
    sheet: Working,
    calculated: FeederSettings,
    device: Overcurrent,
    setting: ElementSetting,
    pickup: Symbol,
    worked: _Worked,
) -> Symbol | None:
    study, quantity = calculated.study, setting.quantity
    stage = inverse_stage(device, quantity)
    if stage is None or stage.tms is None or setting.exact_tms is None:
        return None
    largest, own = write_own_zone_multiplier(sheet, study, stage, setting, pickup, device.tms_step)
    needs: list[Expr] = [own]
    margins = [m for m in calculated.grading.margins if m.backup == device.id and m.quantity == quantity]
    closest = min(margins, key=lambda margin: margin.margin_s, default=None)
    if closest and stage_time(study, stage, closest.backup_a) is not None:
        label = tr("Fault with the least margin over “{name}”: {fault}", name=closest.primary, fault=closest.where)
        amps = sheet.given(label, Symbol("I", "F", closest.backup_a, "A", figures=5))
        label = tr("Time of “{name}” for that fault", name=closest.primary)
        ahead: Expr = Symbol("t", "P", closest.primary_s, "s", figures=4)
        if (closest.primary, quantity) in worked and math.isclose(closest.primary_a, closest.backup_a):
            primary = inverse_stage(study.get(Overcurrent, closest.primary), quantity) or stage
            formula = time_formula(study, primary, amps, *worked[closest.primary, quantity])
            ahead = formula if math.isclose(formula.evaluate(), closest.primary_s, rel_tol=1e-3) else ahead
        first = (
            sheet.given(label, ahead)
            if isinstance(ahead, Symbol)
            else sheet.step(label, "t", "P", ahead, "s", figures=4)
        )
        wanted = first + Symbol("Δt", "", study.protection.margin_s, "s")
        formula = multiplier_formula(study, stage, amps, pickup, wanted)
        figures = deciding_figures(formula, device.tms_step)
        needs.append(sheet.step(tr("Multiplier that keeps the margin"), "TMS", "2", formula, figures=figures))
    tms = write_on_step(sheet, device, own if len(needs) == 1 else function("max", *needs))
    if not math.isclose(tms.value, stage.tms, rel_tol=1e-6):
        changes = calculated.grading.changes
        reason = next((c.reason for c in changes if (c.device, c.field) == (device.id, quantity)), "")
        label = tr("Grading over every fault in the zone sets another value. {reason}", reason=reason)
        tms = sheet.given(label, Symbol("TMS", "", stage.tms))
    time = time_formula(study, stage, largest, pickup, tms)
    sheet.step(tr("Operating time at the largest fault"), "t", "", time, "s", figures=4)
    return tms


def work_times(sheet: Working, profile: Profile, places: list[WorkedPlace]) -> dict[tuple[int, FaultType, int], Symbol]:
    """With the installed settings. Returns each time by the indices of its device, its fault and its place."""
    study, times = profile.path.study, dict[tuple[int, FaultType, int], Symbol]()
    checks: tuple[tuple[Quantity, FaultType], ...] = (("phase", "3ph"), ("earth", "slg"))
    for row, timed in enumerate(profile.timed[:MOST_WORKED_DEVICES]):
        # As far as the next device: beyond it, the tables give the backup times.
        later = (
            profile.path.device_places.get(t.device.id) for t in profile.timed[row:] if t.device is not timed.device
        )
        zone_end = next((place.order for place in later if place), places[-1].point.place.order)
        for quantity, kind in checks:
            stages, last = element_stages(timed.device, quantity, timed.fast), None
            for count, place in enumerate(places):
                if last is not None and place.point.place.order > zone_end:
                    break
                seen_a = float(place.point.seen[kind][row, COLUMNS[quantity]]) if kind in place.amps else 0.0
                running = [
                    (time_s, k)
                    for k, stage in enumerate(stages)
                    if (time_s := stage_time(study, stage, seen_a)) is not None
                ]
                if not running:
                    continue
                stage = stages[min(running)[1]]
                if not times:
                    sheet.heading(tr("Operating times with the installed settings"))
                if stage is not last:
                    values = {"name": timed.label, "curve": curve_name(stage)}
                    sheet.remark(
                        tr("“{name}”, phase element ({curve}), for three-phase faults:", **values)
                        if quantity == "phase"
                        else tr("“{name}”, earth element ({curve}), for line-to-earth faults:", **values)
                    )
                last, amps = stage, place.amps[kind]
                if not math.isclose(amps.value, seen_a, rel_tol=1e-6):
                    amps = Symbol("I", "", seen_a, "A", figures=5)
                setting = Symbol("TMS", "", stage.tms or 1.0) if stage.is_inverse else Symbol("t", "d", stage.delay_s)
                formula = time_formula(study, stage, amps, Symbol("I", "s", stage.pickup_a, "A"), setting)
                sub = tr("{percent} %", percent=round(profile.path.percent(place.point.place), 1))
                times[row, kind, count] = sheet.step("", "t", sub, formula, "s", figures=4)
    return times
