"""The last part of the feeder hand method: the operating times."""

import math

from faultdesk.i18n import tr
from faultdesk.model.cases import FaultType
from faultdesk.model.devices.kinds import Quantity
from faultdesk.protection.devices.curves import stage_time
from faultdesk.protection.devices.measuring import COLUMNS
from faultdesk.protection.devices.ranges import curve_name
from faultdesk.protection.devices.response import element_stages
from faultdesk.studies.feeder.fault_working import WorkedPlace
from faultdesk.studies.feeder.profile import Profile
from faultdesk.studies.feeder.settings import MOST_WORKED_DEVICES
from faultdesk.studies.maths import Symbol
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.stage_formulas import time_formula


def work_times(sheet: Working, profile: Profile, places: list[WorkedPlace]) -> dict[tuple[int, FaultType, int], Symbol]:
    """With the present settings. Returns each time by the indices of its device, its fault and its place."""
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
                    sheet.heading(tr("Operating times with the present settings"))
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
                setting = (
                    Symbol("TMS", "", stage.tms or 1.0) if stage.is_inverse else Symbol("t", "d", stage.delay_s, "s")
                )
                formula = time_formula(study, stage, amps, Symbol("I", "s", stage.pickup_a, "A"), setting)
                sub = tr("{percent} %", percent=round(profile.path.percent(place.point.place), 1))
                times[row, kind, count] = sheet.step("", "t", sub, formula, "s", figures=4)
    return times
