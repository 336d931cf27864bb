"""The workbook's present settings, and each device's operating time as a formula over them."""

import math
from dataclasses import dataclass

from faultdesk.i18n import tr
from faultdesk.model.cases import FAULT_NAMES, FaultType
from faultdesk.model.devices.kinds import QUANTITY_NAMES, STAGE_FIELDS, Overcurrent, Stage
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import formula_of as curve_formula
from faultdesk.protection.devices.measuring import COLUMNS
from faultdesk.protection.devices.ranges import curve_name
from faultdesk.protection.devices.response import active_fields
from faultdesk.report.feeder_workbook.currents import SectionCells, StationCells
from faultdesk.report.feeder_workbook.formulas import Parts, formula_of
from faultdesk.report.feeder_workbook.live_sheet import DASH, LiveSheet
from faultdesk.studies.feeder.profile import KINDS, Profile, Timed
from faultdesk.studies.worked.stage_formulas import time_formula

_NEVER = "1E+99"


@dataclass(frozen=True)
class _StageCells:
    field: str
    stage: Stage
    pickup: str
    setting: str


def write_present(sheet: LiveSheet, profile: Profile) -> dict[str, list[_StageCells]]:
    """Of the devices whose curves are all formulas."""
    devices = {item.device.id: item.device for item in profile.timed if _has_formulas(profile.path.study, item)}
    cells: dict[str, list[_StageCells]] = {name: [] for name in devices}
    if devices:
        sheet.title(tr("Present settings"))
        sheet.headings((tr("Stage"), tr("Pickup") + " (A)", "TMS", tr("Delay") + " (s)"))
    for name, device in devices.items():
        assert isinstance(device, Overcurrent)
        for field, stages in device.stage_lists.items():
            owner = tr("{name}, fast", name=name) if field.endswith("_fast") else name
            for stage in stages:
                sheet.text(0, f"{owner}: {tr(QUANTITY_NAMES[STAGE_FIELDS[field]])}, {curve_name(stage)}")
                pickup = sheet.input(1, stage.pickup_a)
                setting = sheet.input(2, stage.tms or 1.0) if stage.is_inverse else sheet.input(3, stage.delay_s or 0.0)
                cells[name].append(_StageCells(field, stage, pickup, setting))
                sheet.row += 1
    return cells


def _has_formulas(study: Study, timed: Timed) -> bool:
    if not isinstance(timed.device, Overcurrent):
        return False
    stages = [(field, stage) for field, held in timed.device.stage_lists.items() for stage in held]
    if any(stage.blocked_above_a for _, stage in stages):
        return False
    return all(
        field != "negative" and (not stage.is_inverse or curve_formula(study, stage.curve)) for field, stage in stages
    )


def write_times(
    sheet: LiveSheet,
    profile: Profile,
    stations: list[StationCells],
    sections: SectionCells,
    stages: dict[str, list[_StageCells]],
) -> None:
    for kind in (kind for kind in KINDS if kind in stations[0].amps):
        sheet.title(tr("Operating times: {fault}", fault=tr(FAULT_NAMES[kind]).lower()))
        sheet.headings(
            (tr("Just beyond"), "km", tr("Current") + " (A)", *(f"{item.label} (s)" for item in profile.timed))
        )
        for station, times in zip(stations, profile.times(profile.stations, kind).tolist(), strict=True):
            if kind not in station.amps:
                continue
            sheet.text(0, ", ".join(station.point.place.devices))
            sheet.formula(1, station.km, station.point.place.km, 3)
            sheet.formula(2, station.amps[kind], station.point.amps[kind], 1)
            for k, (timed, time_s) in enumerate(zip(profile.timed, times, strict=True)):
                value, name = None if math.isnan(time_s) else time_s, timed.device.id
                if name in stages and (text := _time(sheet, profile, station, kind, k, sections, stages[name])):
                    sheet.formula(3 + k, text, value, 3)
                elif value is None:
                    sheet.text(3 + k, DASH)
                else:
                    sheet.fixed(3 + k, value)
            sheet.row += 1


def _time(
    sheet: LiveSheet,
    profile: Profile,
    station: StationCells,
    kind: FaultType,
    k: int,
    sections: SectionCells,
    stages: list[_StageCells],
) -> str:
    timed, place = profile.timed[k], station.point.place
    assert isinstance(timed.device, Overcurrent)
    own_place = profile.path.device_places.get(timed.device.id)
    seen, condition = station.point.seen[kind][k].tolist(), ""
    currents = _fault_cells(station, kind)
    if own_place and own_place.km and _carries_the_fault(profile, k):
        # Changing a length can move a step from one side of the device to the other.
        if math.isclose(own_place.km, place.km) and place.order < own_place.order:
            return ""
        seen, condition = (
            [amps for _, amps in currents],
            f"{station.km}>={sections.km_before(own_place.index)}-0.000000001",
        )
    tests, times = [], []
    for item in (item for item in stages if item.field in active_fields(timed.device, timed.fast)):
        column = COLUMNS[STAGE_FIELDS[item.field]]
        cell, fault_a = currents[column]
        if seen[column] < 1e-6:
            continue
        if fault_a < 1e-6:
            cell, fault_a = currents[0]
        share = seen[column] / fault_a if fault_a else 0.0
        amps = cell if math.isclose(share, 1) else f"{share:.15G}*{cell}"
        symbols = (sheet.stand_in(Parts(text)) for text in (amps, item.pickup, item.setting))
        start = f"*{item.stage.start_multiple:.15G}" if (item.stage.start_multiple or 1) != 1 else ""
        tests.append(f"{amps}>{item.pickup}{start}")
        times.append(formula_of(time_formula(profile.path.study, item.stage, *symbols), sheet.cells).real)
    if not tests:
        return ""
    test, time = tests[0], times[0]
    if len(tests) > 1:
        test = f"OR({','.join(tests)})"
        time = "MIN(" + ",".join(f"IF({when},{then},{_NEVER})" for when, then in zip(tests, times, strict=True)) + ")"
    return f'IF({f"AND({condition},{test})" if condition else test},{time},"{DASH}")'


def _fault_cells(station: StationCells, kind: FaultType) -> list[tuple[str, float]]:
    """The cell and value of the fault's largest phase current, and of its current to earth."""
    phase = station.amps[kind], station.point.amps[kind]
    earth = phase if kind == "slg" else station.llg_earth if kind == "llg" else None
    return [phase, earth or ("0", 0.0)]


def _carries_the_fault(profile: Profile, k: int) -> bool:
    """Whether it sees the whole of each fault beyond it, and nothing of those before it."""
    start = profile.path.device_places[profile.timed[k].device.id].order
    return all(
        math.isclose(point.seen[kind][k, 0], amps * (point.place.order >= start), abs_tol=1e-6)
        for point in profile.stations
        for kind, amps in point.amps.items()
    )
