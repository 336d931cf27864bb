"""The first part of the feeder hand method: the source and transformer in ohms at the feeder's busbar."""

from dataclasses import dataclass

from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.sources import Grid
from faultdesk.model.graph import NetworkGraph
from faultdesk.solver.solve import Solver
from faultdesk.studies.feeder.path import FeederPath, PathPoint
from faultdesk.studies.feeder.profile import Profile
from faultdesk.studies.maths import Expr, Symbol, sqrt, total
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.equivalent import not_in_series
from faultdesk.studies.worked.impedances import Converter
from faultdesk.studies.worked.route import (
    RouteLink,
    is_same,
    route_to,
    series_terms,
    transformer_ends,
    why_not_in_series,
)
from faultdesk.studies.worked.scales import OhmScale


@dataclass(frozen=True)
class Supply:
    sheet: Working
    kv: Symbol
    """Line to line, before the fault."""
    z_ohm: tuple[Symbol | None, Symbol, Symbol]
    """At the busbar, for sequences 0, 1 and 2. Z0 is None where it is infinite or unknown."""
    by_hand: tuple[bool, bool]
    """Whether Z1 and Z2, and whether Z0, at the busbar are sums of nameplate impedances."""
    lines_add: tuple[bool, bool]
    """Whether Z1 and Z2, and whether Z0, along the path are the busbar's plus the line's."""
    why_lines_differ: str


def line_ohms(path: FeederPath, place: PathPoint, sequence: int) -> complex:
    """Of all the line before `place`."""
    passed_km = [min(max(place.km - section.start_km, 0), section.line.length_km) for section in path.sections]
    return sum((km * per_km(section.line, sequence) for km, section in zip(passed_km, path.sections, strict=True)), 0j)


def per_km(line: Line, sequence: int) -> complex:
    if sequence:
        return complex(line.r1_ohm_km, line.x1_ohm_km)
    return complex(line.r0_ohm_km or 0, line.x0_ohm_km or 0)


def work_supply(solver: Solver, graph: NetworkGraph, profile: Profile) -> Supply:
    study, bus, sheet = graph.study, profile.path.ids[0], Working()
    case = Case(id=profile.path.feeder.id, faults=(Fault(type="3ph", bus=bus),))
    solved, route = solver.thevenin(case), route_to(graph, case, case.faults[0])
    solved_ohm = [complex(z) for z in solved.z_ohm[:, 0, 0]]
    solved_kv = float(abs(solved.open_circuit_pu[0]) * solved.nominal_kv[0])
    has_zero = solved.zero_sequence_known and not solved.floating[0, 0]

    ratios: dict[str, Expr] = {}
    converter = Converter(study, OhmScale(sheet, ratios, study.get(Bus, bus).kv), [link.element for link in route])
    if route:
        sheet.heading(tr("Base quantities"))
        _write_bases(sheet, converter, route, ratios)
        sheet.heading(tr("Source and transformer impedances"))
    terms = series_terms(converter, route, has_zero).by_sequence
    adds = [bool(parts) and is_same(total(*parts).evaluate(), z) for parts, z in zip(terms, solved_ohm, strict=True)]
    by_hand = (adds[1] and adds[2], adds[0])

    sheet.heading(tr("Equivalent at the busbar “{name}”", name=bus))
    if not by_hand[0] or (has_zero and not by_hand[1]):
        sheet.remark(not_in_series(why_not_in_series(graph, case, bus, only_zero=by_hand[0])), "caution")

    def impedance(label: str, sequence: int) -> Symbol:
        if by_hand[sequence == 0]:
            return sheet.step(label, "Z", f"{sequence},bus", total(*terms[sequence]), "Ω")
        return sheet.given(label, Symbol("Z", f"{sequence},bus", solved_ohm[sequence], "Ω", figures=5))

    if is_same(solved_ohm[1], solved_ohm[2]):
        z1 = z2 = impedance(tr("Positive and negative sequence"), 1)
    else:
        z1, z2 = impedance(tr("Positive sequence"), 1), impedance(tr("Negative sequence"), 2)
    z0 = impedance(tr("Zero sequence"), 0) if has_zero else None
    if solved.zero_sequence_known and not has_zero:
        sheet.remark(tr("Zero sequence: no current can return through earth, so Z0 is infinite."))
    kv = _write_voltage(sheet, converter, route, ratios, solved_kv)

    def lines_add(sequence: int, busbar: Symbol | None) -> bool:
        pairs = [(point.z_ohm[sequence], line_ohms(profile.path, point.place, sequence)) for point in profile.points]
        return all(
            z is None if busbar is None else z is not None and is_same(busbar.value + line, z) for z, line in pairs
        )

    positive = lines_add(1, z1) and lines_add(2, z2) and all(is_same(point.kv, solved_kv) for point in profile.points)
    reason = why_not_in_series(graph, case, bus, only_zero=positive)
    if any(not isinstance(study.elements[name], Line | Switch) for name in profile.path.ids[1::2]):
        reason = tr("the path passes through a transformer or reactor")
    elif not positive and profile.path.ids[1] in graph.path_from_source(bus):
        reason = tr("the path runs towards the source")
    return Supply(sheet, kv, (z0, z1, z2), by_hand, (positive, lines_add(0, z0)), reason)


def _write_bases(sheet: Working, converter: Converter, route: list[RouteLink], ratios: dict[str, Expr]) -> None:
    """Also fills `ratios`, from the busbar back to the source."""
    source = route[0].element
    if isinstance(source, Grid):
        mva, kv = converter.value(source, "sc_mva", "S", "sc"), converter.bus_kv(source.bus)
        label = tr("Short-circuit current of “{name}”, from its short-circuit power", name=source.id)
        sheet.step(label, "I", "sc", mva / (sqrt(3) * kv), "kA")
    ratio: Expr | None = None
    for link in reversed(route):
        if ratio is not None:
            ratios.update(dict.fromkeys(link.element.terminals, ratio))
        if ends := transformer_ends(link):
            transformer, near, far = ends
            near_kv, mva = converter.winding_kv(transformer, near), converter.value(transformer, "mva", "S", "r")
            own = near_kv / converter.winding_kv(transformer, far)
            if ratio is None:
                label = tr("Base impedance (100 %) of “{name}” on the feeder's side", name=transformer.id)
                sheet.step(label, "Z", "B", near_kv**2 / mva, "Ω")
                sheet.step(tr("Rated current"), "I", "r", 1000 * mva / (sqrt(3) * near_kv), "A")
            ratios[far] = ratio = own if ratio is None else ratio * own


def _write_voltage(
    sheet: Working, converter: Converter, route: list[RouteLink], ratios: dict[str, Expr], solved_kv: float
) -> Symbol:
    label = tr("Line-to-line voltage before the fault")
    if route:
        nominal = converter.bus_kv(route[0].bus)
        formula = nominal * ratios[route[0].bus] if route[0].bus in ratios else nominal
        if is_same(formula.evaluate(), solved_kv):
            return sheet.step(label, "V", "LL", formula, "kV")
    return sheet.given(label, Symbol("V", "LL", solved_kv, "kV", figures=5))
