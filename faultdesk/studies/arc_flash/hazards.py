"""The worst arc at each bus that has equipment data, over all the switching states and both arcing currents."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from faultdesk.i18n import figures, tr
from faultdesk.model.equipment.arc_flash import ArcFlash, typical_class
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.phasing import phasing_of
from faultdesk.model.problems import raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.data_grades import data_caveat
from faultdesk.protection.sweep.states import switching_states
from faultdesk.protection.sweep.sweep import Sweep, switched_networks
from faultdesk.studies.arc_flash.clearing import ArcingBus
from faultdesk.studies.arc_flash.equations import HIGHEST_KV, J_PER_CAL, Arc, Burning, Exposure, lee_exposure
from faultdesk.studies.worked.blocks import Working

ArcMethod = Literal["IEEE 1584-2018", "Lee", "none"]


@dataclass(frozen=True)
class Hazard:
    bus: str
    kv: float
    equipment: ArcFlash
    method: ArcMethod = "none"
    bolted_ka: float | None = None
    arcing_ka: float | None = None
    reduced: bool = False
    burnings: tuple[Burning, ...] = ()
    exposure: Exposure | None = None
    cleared_by: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """Without an exposure, the first says why."""

    @property
    def time_s(self) -> float | None:
        return sum(item.time_s for item in self.burnings) if self.burnings else None

    @property
    def cal_cm2(self) -> float | None:
        return self.exposure.energy_j_cm2 / J_PER_CAL if self.exposure else None

    def to_json(self) -> dict[str, Any]:
        energy_j_cm2, boundary_mm = self.exposure or (None, None)
        return {
            "arcing_ka": self.arcing_ka,
            "time_s": self.time_s,
            "energy_j_cm2": energy_j_cm2,
            "boundary_mm": boundary_mm,
            "method": self.method,
            "bolted_ka": self.bolted_ka,
            "reduced": self.reduced,
            "cleared_by": list(self.cleared_by),
            "notes": list(self.notes),
        }

    def working(self) -> Working:
        sheet = Working()
        sheet.heading(tr("Arc flash at “{bus}”", bus=self.bus))
        for note in self.notes:
            sheet.remark(note, "plain" if self.exposure else "caution")
        if self.exposure:
            sheet.remark(tr("V is the nominal voltage, G the gap, D the working distance, and EB is 1.2 cal/cm²."))
        if self.exposure and self.method == "Lee":
            lee_exposure(self.equipment, self.kv, self.burnings, sheet)
        elif self.exposure:
            sheet.remark(tr("The constants k and b, the polynomials p and P, and VarC are from the standard's tables."))
            Arc(self.equipment, self.kv, self.reduced, sheet).exposure(self.burnings)
        return sheet


def arc_flash_hazards(study: Study, lee: bool = False, progress: Progress = no_progress) -> list[Hazard]:
    """`lee` asks for Lee's estimate at every bus above 15 kV. Bad input raises `StudyError`."""
    raise_errors(check_devices(study))
    dead = (tr("It is dead in every switching state that was tried."),)
    blank = [Hazard(bus.id, bus.kv, bus.arc_flash, notes=dead) for bus in study.buses if bus.arc_flash]
    found: dict[str, list[Hazard]] = {item.bus: [] for item in blank}
    unsolved: list[str] = []
    states = switching_states(study)
    for done, network in enumerate(switched_networks(study, states, lambda _, why: unsolved.append(why))):
        for sweep in network.sweeps(no_progress):
            for position, item in enumerate(blank):
                progress((done + position / len(blank)) / len(states))
                if item.bus in network.sections.section:
                    found[item.bus] += _hazards(sweep, item, lee)
    worst = (max(found[item.bus], key=_badness, default=item) for item in blank)
    return [replace(item, notes=(*item.notes, *unsolved, *_doubts(study, item))) for item in worst]


def _badness(hazard: Hazard) -> float:
    """An arc without a figure could be worse than any with one."""
    return round(hazard.exposure.energy_j_cm2, 9) if hazard.exposure else math.inf


def _hazards(sweep: Sweep, blank: Hazard, lee: bool) -> Iterator[Hazard]:
    equipment, kv = blank.equipment, blank.kv
    if len(phasing_of(sweep.network.study).of(blank.bus)) < 3:
        yield replace(blank, notes=(tr("IEEE 1584 covers three-phase arcs only, and this bus lacks a phase."),))
        return
    bus, where = ArcingBus(sweep, blank.bus), [sweep.network.state.words, tr("minimum case") * sweep.conditions.minimum]
    state = [tr("The worst is: {state}.", state=", ".join(filter(None, where)))] * any(where)
    by_lee, blank = kv > HIGHEST_KV and (lee or equipment.lee), replace(blank, bolted_ka=bus.bolted_ka)
    if not by_lee and (why := Arc(equipment, kv).outside_the_model(bus.bolted_ka)):
        yield replace(blank, notes=(why, *(state if kv <= HIGHEST_KV else [tr("Lee's estimate can be asked for.")])))
        return
    for reduced in (False,) if by_lee else (False, True):
        arc = Arc(equipment, kv, reduced)
        least_ka = 0.0 if by_lee else arc.range_ka[0]

        def arcing_ka(bolted_ka: float, arc: Arc = arc, least_ka: float = least_ka) -> float:
            known_ka = max(bolted_ka, least_ka)
            return bolted_ka if by_lee else arc.arcing_ka(known_ka) * bolted_ka / known_ka

        burnings, devices, shots = bus.play(arcing_ka)
        method: ArcMethod = "Lee" if by_lee else "IEEE 1584-2018"
        hazard = replace(blank, method=method, arcing_ka=arcing_ka(bus.bolted_ka), reduced=reduced, cleared_by=devices)
        if not burnings:
            why = tr(
                "Nothing clears an arc of {ka} kA, so it has no energy figure.", ka=figures(arcing_ka(bus.bolted_ka))
            )
            yield replace(hazard, notes=(why, *state))
            continue
        notes = [tr("This is Lee's estimate, not IEEE 1584, which ends at 15 kV. It overstates greatly.")] * by_lee
        notes += [tr("The reduced arcing current is the worse.")] * reduced
        notes += [tr("It adds up {count} shots. Block reclosing during the work.", count=shots)] * (shots > 1)
        if any(item.bolted_ka < least_ka for item in burnings):
            notes.append(tr("A last infeed under {ka} kA is counted as that.", ka=least_ka))
            burnings = tuple(Burning(max(item.bolted_ka, least_ka), item.time_s) for item in burnings)
        if equipment.escape_s and (time_s := sum(item.time_s for item in burnings)) > equipment.escape_s:
            values = {"cap": equipment.escape_s, "time": figures(time_s)}
            notes.append(tr("The time is capped at {cap} s, as you asked. The arc lasts {time} s.", **values))
            burnings = tuple(_capped(burnings, equipment.escape_s))
        exposure = lee_exposure(equipment, kv, burnings) if by_lee else arc.exposure(burnings)
        yield replace(hazard, burnings=burnings, exposure=exposure, notes=(*notes, *state))


def _capped(burnings: Sequence[Burning], left_s: float) -> Iterator[Burning]:
    for bolted_ka, time_s in burnings:
        if left_s > 0:
            yield Burning(bolted_ka, min(time_s, left_s))
        left_s -= time_s


def _doubts(study: Study, hazard: Hazard) -> Iterator[str]:
    if hazard.exposure and (name := typical_class(study.get(Bus, hazard.bus).arc_flash or hazard.equipment)):
        yield tr("Typical sizes: {equipment}.", equipment=tr(name))
    for device in (item for item in study.devices if item.id in hazard.cleared_by):
        if caveat := data_caveat(study, device, times_only=True):
            yield f"“{device.id}”. {caveat}"
