"""Warnings about values that are legal but unlikely: most are a wrong unit or a slipped decimal sign."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice
from operator import attrgetter
from typing import Any

from faultdesk.i18n import number, significant, tr
from faultdesk.model.conductors import contradiction
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Grid, Motor, ka_from_mva
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.fields import FieldSpec, Record, field_specs
from faultdesk.model.problems import Problem
from faultdesk.model.study import ELEMENT_TYPES, Study

Doubts = Iterator[tuple[str, str]]
"""Each is a field and what is odd about it."""

_MOST_WARNINGS = 200
_HIGHEST_GRID_KA = 100.0
_HIGHEST_LOAD_KA = 10.0
_RATING_TOLERANCE = 0.16
_LONGEST_KM_PER_KV = 10.0


def implausible_values(study: Study) -> list[Problem]:
    return list(islice(_warnings(study), _MOST_WARNINGS))


def doubts_about(study: Study, element: Element) -> dict[str, str]:
    """What is odd about one element, by field."""
    check = _CROSS_CHECKS.get(type(element))
    return dict(check(study, element) if check else ()) | out_of_range(element)


def out_of_range(record: Record) -> dict[str, str]:
    """The fields that lie outside their declared plausible range."""
    found = {}
    for spec, low, high in _ranges(type(record)):
        value = getattr(record, spec.name)
        if isinstance(value, int | float) and not low <= value <= high and value != spec.default:
            found[spec.name] = tr(
                "{value} is unusual: most lie between {low} and {high}. Check the unit and the decimal sign.",
                value=f"{number(value)} {spec.about.unit}".strip(),
                low=number(low),
                high=f"{number(high)} {spec.about.unit}".strip(),
            )
    return found


@cache
def _ranges(record_type: type[Record]) -> list[tuple[FieldSpec, float, float]]:
    return [(spec, *spec.about.plausible) for spec in field_specs(record_type).values() if spec.about.plausible]


def _warnings(study: Study) -> Iterator[Problem]:
    def warning(field: str, message: str, element: str = "", case: str = "") -> Problem:
        return Problem("implausible", message, element, field, case, "warning")

    for record in (study, study.duty, study.protection):
        yield from (warning(*doubt) for doubt in out_of_range(record).items())
    for case in study.cases:
        yield from (warning(*doubt, case=case.id) for doubt in out_of_range(case).items())
    for kind in ELEMENT_TYPES:
        elements, check = study.of_type(kind), _CROSS_CHECKS.get(kind)
        if _all_in_range(kind, elements):
            found = ((item, doubt) for item in elements for doubt in check(study, item)) if check else ()
        else:
            found = ((item, doubt) for item in elements for doubt in doubts_about(study, item).items())
        yield from (warning(*doubt, element.id) for element, doubt in found)


def _all_in_range(kind: type[Element], elements: Sequence[Element]) -> bool:
    """Column by column, which is many times quicker on a large study."""
    for spec, low, high in _ranges(kind):
        values = set(map(attrgetter(spec.name), elements)) - {None, spec.default}
        if any(isinstance(value, int | float) and not low <= value <= high for value in values):
            return False
    return True


def _bus_kv(study: Study, bus_id: str) -> float | None:
    bus = study.elements.get(bus_id)
    return bus.kv if isinstance(bus, Bus) else None


def _ratings(study: Study, element: Element) -> Doubts:
    for bus_field, bus_id in zip(element.bus_fields, element.terminals, strict=True):
        field = bus_field.replace("bus", "kv")
        rated_kv, kv = getattr(element, field), _bus_kv(study, bus_id)
        # Further off than 1.5 times, it is an error of the network check.
        if kv and abs(rated_kv / kv - 1) > _RATING_TOLERANCE and 1 / 1.5 <= rated_kv / kv <= 1.5:
            yield field, tr("It is rated {rated} kV on a {nominal} kV bus. Check both.", rated=rated_kv, nominal=kv)


def _line(study: Study, line: Line) -> Doubts:
    if line.construction:
        return
    if line.conductor and (message := contradiction(line, study.frequency_hz)):
        yield "conductor", message
    if line.r0_ohm_km is not None and line.x0_ohm_km is not None:
        z1, z0 = math.hypot(line.r1_ohm_km, line.x1_ohm_km), math.hypot(line.r0_ohm_km, line.x0_ohm_km)
        if z0 < 0.5 * z1:
            yield "x0_ohm_km", tr("Z0 is less than half of Z1, yet the earth return usually raises it. Check both.")
    if line.length_km and not (line.r1_ohm_km or line.x1_ohm_km):
        yield "x1_ohm_km", tr("The line has a length but no impedance, so it acts as a solid link.")
    if line.c1_nf_km and line.c0_nf_km > 1.05 * line.c1_nf_km:
        yield "c0_nf_km", tr("C0 is larger than C1, which no real line has. They may be swapped.")
    if line.length_km > 2 and (kv := _bus_kv(study, line.from_bus)) and line.length_km > _LONGEST_KM_PER_KV * kv:
        yield "length_km", tr("{km} km is very long at {kv} kV. Is it in metres?", km=line.length_km, kv=kv)


def _grid(study: Study, grid: Grid) -> Doubts:
    if (kv := _bus_kv(study, grid.bus)) and (ka := ka_from_mva(kv, grid.sc_mva)) > _HIGHEST_GRID_KA:
        yield "sc_mva", tr("This is {ka} kA at {kv} kV, beyond usual switchgear. Check it.", ka=significant(ka), kv=kv)
    if grid.min_sc_mva and grid.min_sc_mva > grid.sc_mva:
        yield "min_sc_mva", tr("The minimum is above the maximum. They may be swapped.")


def _generator(study: Study, generator: Generator) -> Doubts:
    yield from _ratings(study, generator)
    if abs(generator.mw) > generator.mva:
        yield "mw", tr("The output is above the rated power. Check both.")
    if not generator.earthed and (generator.neutral_r_ohm or generator.neutral_x_ohm):
        field = "neutral_r_ohm" if generator.neutral_r_ohm else "neutral_x_ohm"
        yield field, tr("The neutral is isolated, so its impedance has no effect.")


def _transformer(study: Study, transformer: Transformer | ThreeWindingTransformer) -> Doubts:
    yield from _ratings(study, transformer)
    if transformer.hv_kv < transformer.lv_kv:
        yield "hv_kv", tr("The HV rating is below the LV rating. The sides may be swapped.")
    for bus_field, winding in zip(transformer.bus_fields, transformer.group.windings, strict=True):
        for field in (bus_field.replace("bus", "neutral_r_ohm"), bus_field.replace("bus", "neutral_x_ohm")):
            if getattr(transformer, field) and not winding.earthed:
                yield field, tr("This winding has no earthed neutral in the vector group, so the value has no effect.")


def _load(study: Study, load: Load) -> Doubts:
    if (kv := _bus_kv(study, load.bus)) and (ka := ka_from_mva(kv, math.hypot(load.mw, load.mvar))) > _HIGHEST_LOAD_KA:
        yield "mw", tr("This is {ka} kA at {kv} kV. Is it in kW?", ka=significant(ka), kv=kv)


_CROSS_CHECKS: dict[type[Element], Callable[[Study, Any], Doubts]] = {
    Line: _line,
    Grid: _grid,
    Generator: _generator,
    Motor: _ratings,
    Transformer: _transformer,
    ThreeWindingTransformer: _transformer,
    Load: _load,
}
