"""The tables and chart lines of a feeder study, for the report and the window."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultdesk.charts.axes import Axis
from faultdesk.charts.line_chart import ChartMark, Rule, Series, series_colour
from faultdesk.charts.time_colours import device_colours
from faultdesk.i18n import tr
from faultdesk.model.cases import FAULT_NAMES, SHORT_NAMES, FaultType
from faultdesk.model.devices.kinds import STAGE_FIELDS, Overcurrent
from faultdesk.model.element import Device
from faultdesk.model.phase_names import phase_name
from faultdesk.model.phasing import phasing_of
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import stage_time
from faultdesk.protection.devices.measuring import COLUMNS
from faultdesk.protection.devices.response import active_fields
from faultdesk.report.blocks import Cell, Column, Marked, Table
from faultdesk.solver.phasors import Floats
from faultdesk.studies.feeder.profile import KINDS, Profile, ProfileSample, Timed
from faultdesk.studies.feeder.run import FeederResult

_DASHES: dict[FaultType, tuple[float, ...]] = {"3ph": (), "ll": (7, 3), "llg": (2, 2), "slg": ()}
_SIGNS = {"phase": "P", "earth": "E", "negative": "N"}
_FAST_DASH = (2.0, 2.0)
_CALCULATED_DASH = (6.0, 3.0)


@dataclass(frozen=True)
class FeederChart:
    caption: str
    x_axis: Axis
    y_axis: Axis
    series: list[Series]
    marks: list[ChartMark]
    rules: list[Rule]


def _place_columns() -> tuple[Column, ...]:
    return Column(tr("Position"), "%", 1), Column(tr("Distance"), "km", 2), Column(tr("Just beyond"))


def _place_cells(profile: Profile, point: ProfileSample) -> list[Cell]:
    place = point.place
    name = ", ".join(place.devices) or ("" if place.is_step else place.element)
    return [profile.path.percent(place), place.km, name]


def impedance_table(profile: Profile) -> Table:
    columns = [Column(part, "Ω", 4, group=f"Z{s}") for s in (1, 2, 0) for part in "RX"]
    rows = []
    for point in profile.points:
        impedances = [point.z_ohm[sequence] for sequence in (1, 2, 0)]
        parts = [part for z in impedances for part in ((None, None) if z is None else (z.real, z.imag))]
        rows.append([*_place_cells(profile, point), *parts])
    note = tr("A dash: there is no path to earth, or its data is missing.") if any(None in row for row in rows) else ""
    return Table(tr("Equivalent impedances along the feeder"), (*_place_columns(), *columns), rows, note)


def current_table(profile: Profile) -> Table:
    columns = [Column(SHORT_NAMES[kind], "A", 1) for kind in KINDS]
    rows = [[*_place_cells(profile, point), *map(point.amps.get, KINDS)] for point in profile.stations]
    note = tr("The largest phase current of three-phase, line-to-line, double line-to-earth and line-to-earth faults.")
    if (study := profile.path.study).unbalanced:
        columns.append(Column(tr("Phases")))
        for row, point in zip(rows, profile.stations, strict=True):
            row.append(phase_name(phasing_of(study).of(point.place.element), study.phase_names))
        note += " " + tr("Each is on the phases that give most. A dash: the place lacks the phases for that fault.")
    return Table(tr("Fault currents along the feeder"), (*_place_columns(), *columns), rows, note)


def time_table(result: FeederResult, kind: FaultType) -> Table:
    """The calculated settings' times follow the present ones, where they differ."""
    profile, rows = result.profile, list[list[Cell]]()
    present, calculated = _times(result, profile.stations, kind)
    versions = [(tr("Present"), present, profile.path.study)]
    if result.settings and not np.allclose(present, calculated, equal_nan=True):
        versions.append((tr("Calculated"), calculated, result.settings.study))
    for name, times, study in versions:
        for point, own in zip(profile.stations, times.tolist(), strict=True):
            cells = (
                None if math.isnan(time_s) else Marked(time_s, "", _sign(study, timed, point.seen[kind][k]))
                for k, (timed, time_s) in enumerate(zip(profile.timed, own, strict=True))
            )
            rows.append([*[name] * (len(versions) - 1), *_place_cells(profile, point), point.amps.get(kind), *cells])
    columns = [*[Column(tr("Settings"))] * (len(versions) - 1), *_place_columns(), Column(tr("Current"), "A", 1)]
    columns += [Column(timed.label, "s", 3) for timed in profile.timed]
    caption = tr("Operating times: {fault}", fault=tr(FAULT_NAMES[kind]).lower())
    note = tr(
        "Each time is that of the device's fastest element: P phase, E earth, N negative sequence, with the stage's "
        "number where there are several, or M for a fuse's melting. Without breaker time. A dash: it does not operate."
    )
    return Table(caption, columns, rows, note, key_columns=len(versions))


def _sign(study: Study, timed: Timed, seen: Floats) -> str:
    """Names the element that operates first."""
    device = study.get(Device, timed.device.id)
    if not isinstance(device, Overcurrent):
        return "M"
    fields = active_fields(device, timed.fast)
    running = [
        (time_s, field, index)
        for field, index, stage in device.stages_in_use()
        if field in fields and (time_s := stage_time(study, stage, seen[COLUMNS[STAGE_FIELDS[field]]])) is not None
    ]
    _, field, index = min(running, key=lambda item: item[0])
    return _SIGNS[STAGE_FIELDS[field]] + str(index + 1) * (len(device.stage_lists[field]) > 1)


def _times(result: FeederResult, points: Sequence[ProfileSample], kind: FaultType) -> tuple[np.ndarray, np.ndarray]:
    present = result.profile.times(points, kind)
    return present, result.profile.times(points, kind, result.settings.study) if result.settings else present


def _distance_axis(profile: Profile) -> Axis:
    return Axis(tr("Distance from “{bus}” (km)", bus=profile.path.ids[0]), low=0, high=profile.path.length_km)


def _rules(profile: Profile) -> list[Rule]:
    return [Rule(place.km, name) for name, place in profile.path.device_places.items() if place.km]


def current_chart(profile: Profile) -> FeederChart:
    series, marks = [], []
    for count, kind in enumerate(KINDS):
        if any(kind in point.amps for point in profile.curve):
            colour, km = series_colour(count), [point.place.km for point in profile.curve]
            amps = [point.amps.get(kind, np.nan) for point in profile.curve]
            series.append(Series(tr(FAULT_NAMES[kind]), km, amps, colour, _DASHES[kind]))
            marks += [ChartMark(p.place.km, p.amps[kind], colour=colour) for p in _dotted(profile) if kind in p.amps]
    axes = _distance_axis(profile), Axis(tr("Fault current (A)"), low=0)
    return FeederChart(tr("Fault current against distance"), *axes, series, marks, _rules(profile))


def _dotted(profile: Profile) -> list[ProfileSample]:
    """More dots than this would hide the line."""
    return profile.stations if len(profile.stations) <= 26 else []


def time_chart(result: FeederResult, kind: FaultType) -> FeederChart:
    profile, series, marks = result.profile, [], []
    km = [point.place.km for point in profile.curve]
    present, calculated = _times(result, profile.curve, kind)
    dotted = {point.place.order for point in _dotted(profile)}
    colours = device_colours(profile.path.study, (timed.device.id for timed in profile.timed))
    for k, timed in enumerate(profile.timed):
        colour = colours[timed.device.id]
        if np.isfinite(present[:, k]).any():
            series.append(Series(timed.label, km, present[:, k], colour, _FAST_DASH if timed.fast else ()))
            marks += [
                ChartMark(point.place.km, float(time_s), colour=colour)
                for point, time_s in zip(profile.curve, present[:, k], strict=True)
                if point.place.order in dotted and np.isfinite(time_s)
            ]
        if np.isfinite(calculated[:, k]).any() and not np.allclose(present[:, k], calculated[:, k], equal_nan=True):
            label = tr("{name}, calculated", name=timed.label)
            series.append(Series(label, km, calculated[:, k], colour, _CALCULATED_DASH + _FAST_DASH * timed.fast))
    positive = np.concatenate([present[present > 0], calculated[calculated > 0], []])
    # A backup near its pickup takes so long that a linear axis would flatten the rest.
    is_log = bool(len(positive)) and positive.max() > 12 * positive.min()
    y_axis = Axis(tr("Operating time (s)"), log=bool(is_log), low=None if is_log else 0)
    caption = tr("Time of each device's fastest element against distance: {fault}", fault=tr(FAULT_NAMES[kind]).lower())
    return FeederChart(caption, _distance_axis(profile), y_axis, series, marks, _rules(profile))
