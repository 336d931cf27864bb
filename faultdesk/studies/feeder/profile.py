"""The equivalents, fault currents and operating times along a feeder, from the network solution."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import Case, FaultType
from faultdesk.model.devices.kinds import Recloser, Sectionaliser
from faultdesk.model.element import Device
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.elements import elements_of
from faultdesk.protection.devices.measuring import Seen, magnitudes
from faultdesk.protection.devices.response import device_times, readings, sizes_seen
from faultdesk.protection.devices.zones import devices_to_source
from faultdesk.solver.batch.faults import Watched, fault_set
from faultdesk.solver.batch.solve import FaultBatch
from faultdesk.solver.phasors import Floats
from faultdesk.solver.solve import Solver
from faultdesk.studies.feeder.path import FeederPath, PathPoint

KINDS: tuple[FaultType, ...] = ("3ph", "ll", "llg", "slg")
_CURVE_POINTS = 48
_MOST_BACKUPS = 2


@dataclass(frozen=True)
class Timed:
    """A device, or one of the two curves of a recloser."""

    device: Device
    fast: bool = False

    @property
    def label(self) -> str:
        device = self.device
        if not (isinstance(device, Recloser) and _has_two_speeds(device)):
            return device.id
        return tr("{name}, fast", name=device.id) if self.fast else tr("{name}, delayed", name=device.id)


@dataclass(frozen=True)
class ProfileSample:
    place: PathPoint
    amps: Mapping[FaultType, float]
    """The largest phase current, on whichever phases give most.

    A type is absent where the place lacks its phases, and earth faults where zero-sequence data is missing.
    """
    seen: Mapping[FaultType, Floats]
    """Shape (timed, 3): the phase, earth and negative-sequence amperes that each sees."""


@dataclass(frozen=True)
class ProfilePoint(ProfileSample):
    """With its sequence equivalents, which only a balanced study has."""

    kv: float
    """Line to line, before the fault."""
    z_ohm: tuple[complex | None, complex, complex]
    """Sequences 0, 1 and 2. Z0 is None where it is infinite or unknown."""
    llg_earth_a: float


@dataclass(frozen=True)
class Profile:
    path: FeederPath
    timed: list[Timed]
    """From the source onwards."""
    stations: list[ProfileSample]
    curve: list[ProfileSample]
    """The stations with points between them, for plots."""
    warnings: tuple[Problem, ...]

    @property
    def points(self) -> list[ProfilePoint]:
        """The stations with their equivalents. Empty in an unbalanced study."""
        return [station for station in self.stations if isinstance(station, ProfilePoint)]

    def times(self, points: Sequence[ProfileSample], kind: FaultType, study: Study | None = None) -> Floats:
        """Shape (points, timed); NaN where it does not operate. `study` may hold other settings."""
        study, nothing = study or self.path.study, np.zeros((len(self.timed), 3))
        seen = np.array([point.seen.get(kind, nothing) for point in points])
        times = np.full(seen.shape[:2], np.nan)
        for k, timed in enumerate(self.timed):
            times[:, k] = device_times(study, study.get(Device, timed.device.id), seen[:, k], fast=timed.fast)
        return np.where(np.isfinite(times), times, np.nan)


def feeder_profile(solver: Solver, path: FeederPath, progress: Progress = no_progress) -> Profile:
    """By the classical method at nominal voltage, without loads."""
    raise_errors(check_devices(path.study))
    timed, warnings = _timed(path), dict[Problem, None]()
    devices = [item.device for item in timed]
    stations = []
    for done, place in enumerate(path.stations):
        progress(done / len(path.stations))
        stations.append(_point(solver, path, place, devices, warnings))
    kinds = [kind for kind in KINDS if (any if path.study.unbalanced else all)(kind in at.amps for at in stations)]
    samples = {sample.place.order: sample for sample in (*_between(solver, path, devices, kinds), *stations)}
    return Profile(path, timed, stations, [samples[order] for order in sorted(samples)], tuple(warnings))


def _has_two_speeds(recloser: Recloser) -> bool:
    return bool(recloser.fast_shots and recloser.delayed_shots and (recloser.phase_fast or recloser.earth_fast))


def _timed(path: FeederPath) -> list[Timed]:
    backups = [name for name in devices_to_source(path.study, path.ids[0]) if name not in path.device_places]
    timed = []
    for name in (*reversed(backups[:_MOST_BACKUPS]), *path.device_places):
        device = path.study.get(Device, name)
        if isinstance(device, Recloser) and _has_two_speeds(device):
            timed.append(Timed(device, fast=True))
        if not isinstance(device, Sectionaliser):
            timed.append(Timed(device))
    return timed


def _between(solver: Solver, path: FeederPath, devices: list[Device], kinds: list[FaultType]) -> list[ProfileSample]:
    """Enough places for a smooth plot, solved in one batch for each fault type."""
    # The current changes fastest near the source, so the places crowd there.
    places = [path.at_km(path.length_km * (count / _CURVE_POINTS) ** 1.5) for count in range(_CURVE_POINTS)]
    places += [path.at_index(section.index) for section in path.sections[:_CURVE_POINTS] if section.line.length_km]
    table = solver.table
    terminals = np.array([table.terminal_rows[device.branch_end] for device in devices], dtype=np.intp)
    batch = FaultBatch(solver, Case(id=path.feeder.id), Watched(terminals, np.zeros(len(terminals)), terminals >= 0))
    amps: list[dict[FaultType, float]] = [{} for _ in places]
    seen_at: list[dict[FaultType, Floats]] = [{} for _ in places]
    for kind in kinds:
        tried = [(k, phases) for k, place in enumerate(places) for phases in path.fault_phases(place, kind)]
        if not tried:
            continue
        faults = [places[k].fault(kind, path.feeder.earth_fault_r_ohm, phases) for k, phases in tried]
        solved, seen = batch.solve(fault_set(table, faults)), np.zeros((len(tried), len(devices), 3))
        for column, device in enumerate(devices):
            own = solved.watched == column
            currents = solved.amps[own, None]
            read = Seen(currents, magnitudes(currents), solved.kv[own, None], solved.kv_before[own, None])
            seen[solved.rows[own], column] = sizes_seen(list(elements_of(path.study, device, {})), read)
        for (k, _), size, read_by in zip(tried, magnitudes(solved.fault_amps)[:, 0].tolist(), seen, strict=True):
            if size > amps[k].get(kind, -1.0):
                amps[k][kind], seen_at[k][kind] = size, read_by
    return [ProfileSample(*parts) for parts in zip(places, amps, seen_at, strict=True)]


def _point(
    solver: Solver, path: FeederPath, place: PathPoint, devices: list[Device], warnings: dict[Problem, None]
) -> ProfileSample:
    feeder = path.feeder
    amps, seen, llg_earth_a = dict[FaultType, float](), {}, 0.0
    tried = [(kind, phases) for kind in KINDS for phases in path.fault_phases(place, kind)]
    for kind, phases in tried:
        case = Case(id=feeder.id, faults=(place.fault(kind, feeder.earth_fault_r_ohm, phases),))
        try:
            result = solver.solve(case)
        except StudyError as refusal:
            if path.study.unbalanced or any(problem.code != "no-zero-sequence" for problem in refusal.problems):
                raise
            message = tr("Its zero-sequence data is missing, so earth faults are left out. Fill in this field.")
            warnings.update(
                {Problem(p.code, message, p.element, p.field, severity="warning"): None for p in refusal.problems}
            )
            continue
        if not result.faults[0].energised:
            message = tr("This path is not energised. Give it a supply, or close the open switch.")
            raise StudyError(Problem("not-energised", message, feeder.id, "from_bus"))
        if (size := float(np.abs(result.faults[0].amps).max())) <= amps.get(kind, -1.0):
            continue
        amps[kind] = size
        if kind == "llg":
            llg_earth_a = float(abs(result.faults[0].amps.sum()))
        seen[kind] = readings(path.study, devices, result) if devices else np.zeros((0, 3))
    if path.study.unbalanced:
        return ProfileSample(place, amps, seen)
    solved = solver.thevenin(case)
    z0, z1, z2 = (complex(z) for z in solved.z_ohm[:, 0, 0])
    has_zero = solved.zero_sequence_known and not solved.floating[0, 0]
    kv = float(abs(solved.open_circuit_pu[0]) * solved.nominal_kv[0])
    return ProfilePoint(place, amps, seen, kv, (z0 if has_zero else None, z1, z2), llg_earth_a)
