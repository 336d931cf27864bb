"""The second part of the feeder hand method: line impedances, equivalents and the fault formulas at each place."""

from collections.abc import Mapping
from dataclasses import dataclass

from faultdesk.i18n import tr
from faultdesk.model.cases import FaultType
from faultdesk.studies.feeder.path import FeederPath, PathPoint
from faultdesk.studies.feeder.profile import Profile, ProfilePoint
from faultdesk.studies.feeder.supply_working import Supply, line_ohms, per_km
from faultdesk.studies.maths import Expr, J, Number, Symbol, function, sqrt, total
from faultdesk.studies.maths.notation import plain_text
from faultdesk.studies.maths.numbers import number_notation, real_text
from faultdesk.studies.worked.blocks import Listing, Working
from faultdesk.studies.worked.equivalent import not_in_series
from faultdesk.studies.worked.ports import OPERATOR
from faultdesk.studies.worked.route import is_same

MOST_WORKED_PLACES = 7
_MOST_SECTION_STEPS = 6


@dataclass(frozen=True)
class WorkedPlace:
    point: ProfilePoint
    amps: Mapping[FaultType, Symbol]


def fault_formulas(
    line_v: Expr, phase_v: Expr, z1: Expr, z2: Expr, z0: Expr | None, earth_r: Expr | None
) -> dict[FaultType, Expr]:
    """In amperes, from volts and ohms. Without `z0` the network is unearthed."""
    both = 2 * z1 if z2 is z1 else z1 + z2
    formulas: dict[FaultType, Expr] = {"3ph": phase_v / abs(z1), "ll": line_v / abs(both)}
    if z0 is None:
        return formulas | {"llg": formulas["ll"], "slg": Number(0.0)}
    to_earth = z0 if earth_r is None else z0 + 3 * earth_r
    formulas["slg"] = 3 * phase_v / abs(both + z0 if earth_r is None else both + z0 + 3 * earth_r)
    formulas["llg"] = function("max", *_double_earth_phases(line_v, z2, to_earth, abs(_determinant(z1, z2, to_earth))))
    return formulas


def _determinant(z1: Expr, z2: Expr, z0: Expr) -> Expr:
    return z1**2 + 2 * z1 * z0 if z2 is z1 else z1 * z2 + (z1 + z2) * z0


def _double_earth_phases(line_v: Expr, z2: Expr, z0: Expr, size: Expr) -> tuple[Expr, Expr]:
    return line_v * abs(z0 - OPERATOR * z2) / size, line_v * abs(z0 - OPERATOR**2 * z2) / size


def _write_double_earth(sheet: Working, line_v: Expr, z1: Expr, z2: Expr, z0: Expr, earth_r: Expr | None) -> Symbol:
    label = tr("Double line-to-earth fault, with the operator a = 1∠120°. The other places follow in the same way")
    if earth_r is not None:
        z0, label = sheet.step(label, "Z′", "0", z0 + 3 * earth_r, "Ω"), ""
    size = abs(sheet.step(label, "D", "", _determinant(z1, z2, z0), "Ω²"))
    formulas = _double_earth_phases(line_v, z2, z0, size)
    phases = [sheet.step("", "I", phase, formula, "A") for phase, formula in zip("bc", formulas, strict=True)]
    return sheet.step("", "I", "LLG", function("max", *phases), "A")


def earth_current_formula(line_v: Expr, z1: Expr, z2: Expr, z0: Expr, earth_r: Expr) -> Expr:
    """3 I0 of a double line-to-earth fault."""
    return sqrt(3) * line_v * abs(z2) / abs(_determinant(z1, z2, z0 + 3 * earth_r))


def work_faults(sheet: Working, profile: Profile, supply: Supply) -> list[WorkedPlace]:
    path = profile.path
    line_v, phase_v = _volts(sheet, supply.kv)
    sheet.heading(tr("Line impedances"))
    whole = _write_sections(sheet, path)
    if not all(supply.lines_add):
        sheet.remark(not_in_series(supply.why_lines_differ), "caution")
    points = _chosen(profile.points)
    if len(points) < len(profile.stations):
        sheet.remark(
            tr("The working is written out for {count} places. The rest follow the same formulas.", count=len(points))
        )
    earth_r = Symbol("R", "f", path.feeder.earth_fault_r_ohm, "Ω") if path.feeder.earth_fault_r_ohm else None
    labels: dict[FaultType, tuple[str, str]] = {
        "3ph": (tr("Three-phase fault"), "3ph"),
        "ll": (tr("Line-to-line fault"), "LL"),
        "slg": (tr("Line-to-earth fault"), "SLG"),
    }
    worked = []
    for point in points:
        place = point.place
        sheet.heading(tr("Fault at {place} ({km} km)", place=path.title(place), km=real_text(place.km, 4)))
        volts = (line_v, phase_v)
        if not is_same(point.kv, supply.kv.value):
            label = tr("Line-to-line voltage before the fault")
            volts = _volts(sheet, sheet.given(label, Symbol("V", "LL", point.kv, "kV", figures=5)))
        z0, z1, z2 = _write_equivalents(sheet, path, point, supply, whole)
        formulas = fault_formulas(*volts, z1, z2, z0, earth_r)
        amps = {
            kind: sheet.step(label, "I", sub, formulas[kind], "A")
            for kind, (label, sub) in labels.items()
            if kind in point.amps
        }
        if z0 is not None and "llg" in point.amps:
            page = sheet if point is points[-1] else Working()
            amps["llg"] = _write_double_earth(page, volts[0], z1, z2, z0, earth_r)
        worked.append(WorkedPlace(point, amps))
    return worked


def _volts(sheet: Working, kv: Symbol) -> tuple[Symbol, Symbol]:
    line_v = Symbol("V", "LL", 1000 * kv.value, "V")
    return line_v, sheet.step(tr("Phase-to-earth voltage, in volts"), "V", "ph", line_v / sqrt(3), "V")


def _chosen(points: list[ProfilePoint]) -> list[ProfilePoint]:
    if len(points) <= MOST_WORKED_PLACES:
        return points
    return [points[round(quarter * (len(points) - 1) / 4)] for quarter in range(5)]


def _write_sections(sheet: Working, path: FeederPath) -> dict[tuple[int, int], Symbol]:
    """Each whole section's impedance, by its index and the sequence. Empty where they are only tabulated."""
    if len(path.sections) > _MOST_SECTION_STEPS:
        rows = tuple(
            (
                section.line.id,
                real_text(section.line.length_km),
                *(plain_text(number_notation(section.line.length_km * per_km(section.line, s))) for s in (1, 0)),
            )
            for section in path.sections
        )
        headings = (tr("Line"), "l (km)", "Z1 (Ω)", "Z0 (Ω)")
        sheet.blocks.append(Listing(tr("Each section's length times its impedance per km"), headings, rows))
        return {}
    whole = {}
    for count, section in enumerate(path.sections, start=1):
        line, tag = section.line, f"L{count}"
        labels = {1: tr("“{name}”: positive and negative sequence", name=line.id)}
        if line.r0_ohm_km is not None and line.x0_ohm_km is not None:
            labels[0] = tr("“{name}”: zero sequence", name=line.id)
        for sequence, label in labels.items():
            z = per_km(line, sequence)
            formula = Symbol("l", "", line.length_km) * (
                Symbol("r", f"{sequence}", z.real) + J * Symbol("x", f"{sequence}", z.imag)
            )
            whole[section.index, sequence] = sheet.step(label, "Z", f"{sequence},{tag}", formula, "Ω")
    return whole


def _line_terms(
    path: FeederPath, place: PathPoint, sequence: int, whole: Mapping[tuple[int, int], Symbol]
) -> list[Expr]:
    if not whole:
        return [Symbol("Z", f"{sequence},L", line_ohms(path, place, sequence), "Ω", figures=5)] if place.km else []
    terms: list[Expr] = [whole[section.index, sequence] for section in path.sections if section.index < place.index]
    if place.section and place.share > 1e-12:
        terms.append(Number(place.share, figures=5) * whole[place.index, sequence])
    return terms


def _write_equivalents(
    sheet: Working, path: FeederPath, point: ProfilePoint, supply: Supply, whole: Mapping[tuple[int, int], Symbol]
) -> tuple[Symbol | None, Symbol, Symbol]:
    def equivalent(label: str, sequence: int) -> Symbol:
        busbar = supply.z_ohm[sequence]
        if busbar is None or not supply.lines_add[sequence == 0]:
            return sheet.given(label, Symbol("Z", f"{sequence}", point.z_ohm[sequence], "Ω", figures=5))
        lines = _line_terms(path, point.place, min(sequence, 1), whole)
        return sheet.step(label, "Z", f"{sequence}", total(busbar, *lines), "Ω")

    if is_same(point.z_ohm[1], point.z_ohm[2]):
        z1 = z2 = equivalent(tr("Equivalent impedances, with Z2 = Z1"), 1)
    else:
        z1, z2 = equivalent(tr("Equivalent impedances"), 1), equivalent("", 2)
    return (None if point.z_ohm[0] is None else equivalent("", 0)), z1, z2
