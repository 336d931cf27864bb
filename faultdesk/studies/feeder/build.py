"""Builds a graded feeder, with its devices and cases, from the form's values."""

import math
from collections.abc import Iterator

from faultdesk.i18n import tr
from faultdesk.model import catalogue
from faultdesk.model.cases import FAULT_NAMES, Case, FaultType
from faultdesk.model.devices.kinds import Overcurrent, ProtectionRules, Recloser, Relay, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Grid
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.feeder_study import FeederStudy
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.devices.ratings import rated_current_a
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.protection.settings.grading import grade
from faultdesk.studies.feeder.design import ConductorSection, FeederDesign
from faultdesk.studies.feeder.path import FeederPath, PathPoint
from faultdesk.studies.feeder.profile import KINDS

_SAME_KM = 1e-6
_MOST_CASES = 100


def section_of(entry: catalogue.CatalogueEntry, length_km: float) -> ConductorSection:
    """A catalogue conductor. Capacitance is left out, as the hand method leaves it."""
    values = {name: value for name, value in entry.values.items() if name in ConductorSection.model_fields}
    return build(ConductorSection, {**values, "conductor": entry.name, "length_km": length_km})


def usual_design() -> FeederDesign:
    """What the form starts with."""
    entry = catalogue.find("conductors", "AAAC 150") or catalogue.entries("conductors")[0]
    return FeederDesign(name=tr("Feeder 1"), sections=(section_of(entry, 10.0),))


def build_feeder(design: FeederDesign, progress: Progress = no_progress) -> Study:
    """Without a drawing. Bad input raises `StudyError`, with the form's field."""
    _check(design)
    source, busbar = (tr("{kv} kV bus", kv=kv) for kv in (design.hv_kv, design.lv_kv))
    transformer = Transformer(
        id=tr("Transformer"), hv_bus=source, lv_bus=busbar, mva=design.mva, hv_kv=design.hv_kv, lv_kv=design.lv_kv,
        uk_percent=design.uk_percent, vector_group=_vector_group(design.z0_z1), z0_z1=design.z0_z1,
        zero_sequence="shunt", lv_neutral_r_ohm=design.neutral_r_ohm,
    )  # fmt: skip
    lines = list(_lines(design, busbar))
    buses = [Bus(id=bus, kv=design.lv_kv) for bus in (busbar, *(line.to_bus for line in lines))]
    devices = list(_devices(design, transformer, lines))
    feeder = FeederStudy(
        id=design.name, from_bus=busbar, to_bus=buses[-1].id, step_percent=design.step_percent,
        earth_fault_r_ohm=design.earth_fault_r_ohm,
    )  # fmt: skip
    rules = ProtectionRules(
        margin_s=design.margin_s, fastest_s=design.fastest_s, fault_r_ohm=design.earth_fault_r_ohm,
        pickup_rule="load" if design.load_a else "equipment",
    )  # fmt: skip
    supply: list[Element] = [Bus(id=source, kv=design.hv_kv), Grid(id=tr("Grid"), bus=source, sc_mva=design.sc_mva)]
    study = Study(title=design.name, protection=rules, feeder_studies=(feeder,))
    study = put(study, *supply, *buses, transformer, *lines, *devices)
    study = propose_settings(study, progress).study
    study = _with_typed_settings(design, study)
    return study.replace(cases=tuple(_cases(design, FeederPath(NetworkGraph(study), feeder))))


def _check(design: FeederDesign) -> None:
    def refuse(field: str, message: str) -> None:
        raise StudyError(Problem("bad-field", message, field=field))

    if design.lv_kv >= design.hv_kv * (1 - 1e-4):
        refuse("lv_kv", tr("The feeder voltage must be below the source voltage. Correct one of them."))
    if design.recloser_km is not None and not _SAME_KM < design.recloser_km < design.length_km - _SAME_KM:
        refuse("recloser_km", tr("The feeder is {km} km long. Put the recloser within it.", km=design.length_km))
    if design.cases == "all" and len(KINDS) * 100 / design.step_percent > _MOST_CASES:
        refuse(
            "cases", tr("That would be over {most} cases. Use a larger step, or only the key faults.", most=_MOST_CASES)
        )


def _vector_group(z0_z1: float) -> str:
    """The windings that the X0 rule stands for."""
    return "Dyn5" if z0_z1 < 2 else "YNyn0+d" if z0_z1 < 6 else "YNyn0"


def _lines(design: FeederDesign, busbar: str) -> Iterator[Line]:
    """One for each section, and two for a section with the recloser inside it."""
    pieces, start_km, cut_km = [], 0.0, design.recloser_km or math.inf
    for section in design.sections:
        end_km = start_km + section.length_km
        if start_km + _SAME_KM < cut_km < end_km - _SAME_KM:
            pieces += [(section, cut_km - start_km), (section, end_km - cut_km)]
        else:
            pieces.append((section, section.length_km))
        start_km = end_km
    start = busbar
    for count, (section, length_km) in enumerate(pieces, start=1):
        end = tr("Feeder end") if count == len(pieces) else tr("Pole {count}", count=count)
        entry = catalogue.find("conductors", section.conductor) if section.conductor else None
        damage = {name: entry.values[name] for name in ("area_mm2", "damage_k") if entry and name in entry.values}
        name = tr("Section {count}", count=count)
        ends = {"id": name, "from_bus": start, "to_bus": end, "length_km": round(length_km, 9)}
        yield build(Line, section.model_dump() | damage | ends)
        start = end


def _devices(design: FeederDesign, transformer: Transformer, lines: list[Line]) -> Iterator[Overcurrent]:
    """From the source onwards, with stages that the calculation then sets."""

    def device(kind: type[Overcurrent], name: str, branch: str, bus: str, ct_a: float, **more: object) -> Overcurrent:
        stages = (Stage(curve=design.curve, pickup_a=ct_a, tms=0.1),)
        common = {"id": name, "branch": branch, "bus": bus, "phase": stages, "earth": stages}
        ranges = {"ct_primary_a": ct_a, "ct_secondary_a": design.ct_secondary_a, "tms_step": design.tms_step}
        return build(kind, common | ranges | more)

    busbar = transformer.lv_bus
    if design.incomer_ct_a:
        # Other feeders load the incomer too, so it is set for the whole transformer.
        full_a = round(rated_current_a(design.mva, design.lv_kv), 2) if design.load_a else None
        yield device(Relay, tr("Incomer relay"), transformer.id, busbar, design.incomer_ct_a, load_a=full_a)
    yield device(Relay, tr("Feeder relay"), lines[0].id, busbar, design.feeder_ct_a, load_a=design.load_a)
    km = 0.0
    for line in lines:
        if design.recloser_km and abs(km - design.recloser_km) <= 2 * _SAME_KM:
            # The load is taken as spread evenly along the feeder.
            load_a = float(f"{design.load_a * (1 - km / design.length_km):.4g}") if design.load_a else None
            shots = {"fast_shots": 0, "delayed_shots": 3, "load_a": load_a}
            yield device(Recloser, tr("Recloser"), line.id, line.from_bus, design.recloser_ct_a, **shots)
            return
        km += line.length_km


def _with_typed_settings(design: FeederDesign, study: Study) -> Study:
    """A pickup that is given without its multiplier is graded anew."""
    given = {"phase": (design.phase_pickup_a, design.phase_tms), "earth": (design.earth_pickup_a, design.earth_tms)}

    def with_given(study: Study) -> Study:
        relay = study.relays[-1]
        for field, (pickup_a, tms) in given.items():
            stage = relay.stage_lists[field][0]
            relay = relay.with_stage(field, 0, stage.changed(pickup_a=pickup_a or stage.pickup_a, tms=tms or stage.tms))
        return put(study, relay)

    if any(pickup_a and not tms for pickup_a, tms in given.values()):
        study = grade(with_given(study)).study
    return with_given(study)


def _cases(design: FeederDesign, path: FeederPath) -> Iterator[Case]:
    first, *between, last = path.stations
    chosen: list[tuple[PathPoint, FaultType]] = [(first, "3ph"), (first, "slg")]
    chosen += [(place, "3ph") for place in between if place.devices]
    chosen += [(last, "ll"), (last, "slg")]
    if design.cases == "all":
        chosen = [(place, kind) for place in path.stations for kind in KINDS]
    for place, kind in chosen:
        name = tr("{fault} at {place}", fault=tr(FAULT_NAMES[kind]), place=path.title(place))
        yield Case(id=name, faults=(place.fault(kind, design.earth_fault_r_ohm),))
