"""Works out a device's pickups and multipliers, and keeps every value on the way."""

from dataclasses import dataclass
from typing import Literal

from faultdesk.i18n import tr
from faultdesk.model.cases import Fault
from faultdesk.model.devices.kinds import Overcurrent, Quantity, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.model.study import Study
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.curves import multiplier_for, stage_time, unit_times
from faultdesk.protection.devices.measuring import COLUMNS
from faultdesk.protection.devices.ranges import pickup_on_step, tms_on_step
from faultdesk.protection.devices.ratings import (
    STANDARD_CT_PRIMARIES_A,
    Rating,
    rated_current_a,
    rating_at,
    series_conductors,
    suggest_ct_primary_a,
)
from faultdesk.protection.devices.response import has_element
from faultdesk.protection.findings import figures
from faultdesk.protection.load_currents import load_currents
from faultdesk.protection.margins import Survey
from faultdesk.protection.spots import Spot

__all__ = [
    "STANDARD_CT_PRIMARIES_A", "Candidate", "ElementSetting", "FaultCurrent", "Rating", "Settings", "apply_settings",
    "calculate", "rated_current_a", "suggest_ct_primary_a",
]  # fmt: skip

USUAL_CURVE = "iec-si"


@dataclass(frozen=True)
class Candidate:
    """One way to the pickup: a factor on a current."""

    basis: Literal["transformer", "equipment", "rated", "load", "earth_fault"]
    element: str
    """Whose current it is. For the CT, the device itself."""
    factor: float
    base_a: float

    @property
    def amps(self) -> float:
        return self.factor * self.base_a


@dataclass(frozen=True)
class FaultCurrent:
    fault: Fault
    amps: float
    """As the element sees it."""
    where: str


@dataclass(frozen=True)
class ElementSetting:
    quantity: Quantity
    candidates: tuple[Candidate, ...]
    wanted_a: float
    """The smallest candidate."""
    wanted_secondary_a: float
    pickup_a: float
    """Within the device's range and on its step."""
    secondary_a: float
    smallest: FaultCurrent
    """Line to line for the phase element, line to earth for the earth element."""
    sensitive: bool
    largest: FaultCurrent
    curve: str
    time_s: float
    """Wanted at the largest fault."""
    exact_tms: float | None
    tms: float | None
    actual_s: float | None


@dataclass(frozen=True)
class Settings:
    device: str
    rating: Rating | None
    suggested_ct_primary_a: float | None
    load_a: float
    phase: ElementSetting | None
    earth: ElementSetting | None
    problems: tuple[Problem, ...]


def calculate(study: Study, device_id: str, time_s: float | None = None) -> Settings:
    """By the factors of `study.protection`. Without `time_s`, for the fastest time."""
    raise_errors(problem for problem in check_devices(study) if problem.code != "no-tms")
    return _Calculator(study, device_id, study.protection.fastest_s if time_s is None else time_s).settings()


def apply_settings(study: Study, settings: Settings) -> Study:
    """Set the first inverse stage of each element, or add one."""
    device = study.get(Overcurrent, settings.device)
    for setting in filter(None, (settings.phase, settings.earth)):
        index, stage = _inverse_stage(device, setting.quantity)
        # A recloser's fast curve shares its pickup with the delayed one, unless the user has parted them.
        fast_field = f"{setting.quantity}_fast"
        for position, fast in enumerate(device.stage_lists.get(fast_field, ())):
            if fast.pickup_a == stage.pickup_a:
                device = device.with_stage(fast_field, position, fast.changed(pickup_a=setting.pickup_a))
        stage = stage.changed(pickup_a=setting.pickup_a, tms=setting.tms or stage.tms or device.tms_min)
        device = device.with_stage(setting.quantity, index, stage)
    return put(study, device)


def _inverse_stage(device: Overcurrent, quantity: Quantity) -> tuple[int, Stage]:
    stages = device.stage_lists[quantity]
    new = (len(stages), Stage(curve=USUAL_CURVE, pickup_a=device.ct_primary_a))
    return next(((index, stage) for index, stage in enumerate(stages) if stage.is_inverse), new)


class _Calculator:
    def __init__(self, study: Study, device_id: str, time_s: float) -> None:
        self.study, self.time_s = study, time_s
        self.device = study.get(Overcurrent, device_id)
        self.survey = Survey(study)
        topology = self.survey.topology
        if self.device not in topology.devices or self.device.bus not in topology.depth:
            message = tr("It is open or not energised, so it sees no fault. Close it and give it a supply.")
            raise StudyError(Problem("not-energised", message, device_id))
        self.rating = rating_at(topology, self.device.branch, self.device.bus)
        self.load_a = load_currents(study)[device_id]
        self.problems: list[Problem] = []

    def settings(self) -> Settings:
        phase, earth = self._element("phase"), self._element("earth")
        if phase and phase.pickup_a <= self.load_a:
            self._warn(tr("The phase pickup is not above the load of {amps} A.", amps=figures(self.load_a)))
        carried_a = [
            item.ampacity_a for item in series_conductors(self.survey.topology, self.device) if item.ampacity_a
        ]
        carried_a += [self.rating.amps] if self.rating else []
        ct_a = suggest_ct_primary_a(max(min(carried_a), self.load_a)) if carried_a else None
        problems = (*self.problems, *self.survey.warnings)
        return Settings(self.device.id, self.rating, ct_a, self.load_a, phase, earth, problems)

    def _warn(self, message: str) -> None:
        self.problems.append(Problem("setting", message, self.device.id, severity="warning"))

    def _phase_candidates(self) -> tuple[Candidate, ...]:
        rules, device, rating = self.study.protection, self.device, self.rating
        if rules.pickup_rule == "rated" and rating:
            return (Candidate("rated", rating.element, rules.rated_factor, rating.amps),)
        if rules.pickup_rule == "load" and self.load_a:
            return (Candidate("load", device.id, rules.load_factor, self.load_a),)
        if rules.pickup_rule != "equipment":
            self._warn(tr("The chosen rule has no current to start from, so the equipment's ratings were used."))
        series = {device.id: device.ct_primary_a}
        series |= {
            item.id: item.ampacity_a for item in series_conductors(self.survey.topology, device) if item.ampacity_a
        }
        weakest = min(series, key=series.__getitem__)
        by_equipment = Candidate("equipment", weakest, rules.equipment_factor, series[weakest])
        if not rating:
            return (by_equipment,)
        return Candidate("transformer", rating.element, rules.transformer_factor, rating.amps), by_equipment

    def _extremes(self, quantity: Quantity) -> tuple[FaultCurrent, FaultCurrent] | None:
        zone = self.survey.topology.zone(self.device, lambda other: has_element(other, quantity))
        stretch = self.survey.stretch(zone)
        amps = stretch.readings(self.device.id)[:, COLUMNS[quantity]].tolist()
        seen = [
            (current_a, sample.spot)
            for current_a, sample in zip(amps, stretch.samples, strict=True)
            if current_a and sample.spot.kind.type == ("ll" if quantity == "phase" else "slg")
        ]
        # On a ring the current falls to nothing near the far end, until that end has opened.
        seen = [item for item in seen if item[1].kind.opened] or seen
        largest = self.survey.largest(zone, quantity)
        if not seen or not largest:
            return None
        return _fault_current(*min(seen, key=lambda item: item[0])), _fault_current(*largest)

    def _element(self, quantity: Quantity) -> ElementSetting | None:
        extremes = self._extremes(quantity)
        if extremes is None:
            self._warn(
                tr("It sees no phase fault in its zone.")
                if quantity == "phase"
                else tr("It sees no earth fault in its zone.")
            )
            return None
        device, (smallest, largest) = self.device, extremes
        share = Candidate("earth_fault", smallest.fault.places[0], self.study.protection.earth_share, smallest.amps)
        candidates = self._phase_candidates() if quantity == "phase" else (share,)
        wanted_a = min(candidate.amps for candidate in candidates)
        stage = _inverse_stage(device, quantity)[1]
        stage = stage.changed(pickup_a=pickup_on_step(device, stage, float(f"{wanted_a:.5g}")))
        sensitive = stage_time(self.study, stage, smallest.amps) is not None
        if not sensitive:
            message = tr(
                "A pickup of {pickup} A misses the {amps} A of a {fault}. Lower it, or add a device further out.",
                pickup=figures(stage.pickup_a),
                amps=figures(smallest.amps),
                fault=smallest.where,
            )
            self._warn(message)
        exact_tms = tms = actual_s = None
        if unit_times(self.study, stage, largest.amps) < float("inf"):
            exact_tms = multiplier_for(self.study, stage, largest.amps, self.time_s) if self.time_s else 0.0
            tms = tms_on_step(device, stage, exact_tms)
            actual_s = stage_time(self.study, stage.changed(tms=tms), largest.amps)
        ratio = device.ct_ratio
        return ElementSetting(
            quantity, candidates, wanted_a, wanted_a / ratio, stage.pickup_a, stage.pickup_a / ratio,
            smallest, sensitive, largest, stage.curve, self.time_s, exact_tms, tms, actual_s,
        )  # fmt: skip


def _fault_current(amps: float, spot: Spot) -> FaultCurrent:
    return FaultCurrent(spot.fault, amps, str(spot))
