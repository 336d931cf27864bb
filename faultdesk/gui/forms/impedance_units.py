"""Impedances typed in ohms or in per unit on a stated base. The study always keeps the nameplate form."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from faultdesk.gui.forms.form_field import FormField, Values, new_spec
from faultdesk.i18n import msg, number, significant, tr
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import EarthingTransformer
from faultdesk.model.equipment.sources import Generator, Grid
from faultdesk.model.equipment.transformers import WINDING_PAIRS, ThreeWindingTransformer, Transformer
from faultdesk.model.fields import About, FieldSpec
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study

Unit = Literal["nameplate", "ohm", "pu"]

NAMEPLATE_UNITS: dict[type[Element], str] = {
    Line: "Ω/km",
    Reactor: "Ω",
    EarthingTransformer: "Ω",
    Grid: "MVA, kA",
    Generator: msg("pu, own rating"),
    Transformer: msg("%, own rating"),
    ThreeWindingTransformer: msg("%, own rating"),
}
_IMPEDANCES: dict[type[Element], tuple[str, ...]] = {
    Line: ("r1_ohm_km", "x1_ohm_km", "r0_ohm_km", "x0_ohm_km"),
    Reactor: ("r_ohm", "x_ohm", "r0_ohm", "x0_ohm"),
    EarthingTransformer: ("r0_ohm", "x0_ohm"),
    Generator: ("x1_pu", "x2_pu", "x0_pu", "r_pu"),
    Transformer: ("uk_percent", "ur_percent", "ur0_percent"),
    ThreeWindingTransformer: tuple(
        f"{part}_{pair}_percent" for part in ("uk", "ur", "uk0", "ur0") for pair in WINDING_PAIRS
    ),
}
_OHM_HELP = msg("For the whole element, in each phase. A transformer's is seen from its HV side.")
_PU_HELP = msg("On the base stated above.")


@dataclass(frozen=True)
class ImpedanceUnit:
    unit: Unit = "nameplate"
    base_mva: float = 100.0


def bus_kv(study: Study, element: Element) -> float | None:
    """The nominal voltage at its first end, which for a transformer is the HV side."""
    bus = study.elements.get(element.terminals[0])
    return bus.kv if isinstance(bus, Bus) else None


def base_text(study: Study, element: Element, base_mva: float) -> str:
    kv = bus_kv(study, element)
    if kv is None:
        return tr("Connect it to a bus first: that gives the voltage.")
    return tr("Base: {mva} MVA, {kv} kV, {ohm} Ω", mva=number(base_mva), kv=kv, ohm=significant(kv**2 / base_mva))


def in_unit(kind: type[Element], field: FormField, chosen: ImpedanceUnit) -> FormField:
    """The field as it is typed in the chosen unit. One that is no impedance passes through."""
    name = field.spec.name
    if chosen.unit == "nameplate" or name not in _IMPEDANCES.get(kind, ()):
        return field

    def scale(study: Study, element: Any) -> float | None:
        ohms = _ohms_per_stored_unit(element, name)
        divisor = _ohms_per_typed_unit(study, element, chosen)
        return ohms / divisor if divisor else None

    def read(study: Study, element: Any) -> float | None:
        stored, factor = getattr(element, name), scale(study, element)
        return None if stored is None or factor is None else rounded(stored * factor, 6)

    def write(study: Study, element: Any, value: float | None) -> Values:
        if value is None:
            return {name: None}
        factor = scale(study, element)
        if factor is None:
            raise needs_bus(element, name)
        if not factor:
            raise StudyError(Problem("bad-field", tr("Give the line a length first."), element.id, name))
        return {name: rounded(value / factor, 12)}

    return FormField(_retitled(field.spec, chosen), read, write)


def grid_impedance(chosen: ImpedanceUnit) -> FormField:
    """A grid's strength as the size of its Z1, without IEC 60909's voltage factor."""

    def product(study: Study, grid: Grid) -> float | None:
        kv, divisor = bus_kv(study, grid), _ohms_per_typed_unit(study, grid, chosen)
        return kv**2 / divisor if kv and divisor else None

    def write(study: Study, grid: Grid, value: float) -> Values:
        if (mva_times_z := product(study, grid)) is None:
            raise needs_bus(grid, "z1")
        if value <= 0:
            raise StudyError(Problem("bad-field", tr("{value} is too small. Use a value above zero.", value=value)))
        return {"sc_mva": rounded(mva_times_z / value, 12)}

    about = About("Impedance Z1", "Ω" if chosen.unit == "ohm" else "pu", "Its size: kV² over the short-circuit power.")
    return FormField(
        new_spec("z1", about), lambda study, grid: (p := product(study, grid)) and rounded(p / grid.sc_mva, 6), write
    )


def needs_bus(element: Element, field: str) -> StudyError:
    return StudyError(Problem("loose-end", tr("Connect it to a bus first: that gives the voltage."), element.id, field))


def rounded(value: float, figures: int) -> float:
    return float(f"{value:.{figures}g}")


def _retitled(spec: FieldSpec, chosen: ImpedanceUnit) -> FieldSpec:
    unit, help_text = ("Ω", _OHM_HELP) if chosen.unit == "ohm" else ("pu", _PU_HELP)
    return replace(spec, about=replace(spec.about, unit=unit, help=help_text))


def _ohms_per_typed_unit(study: Study, element: Element, chosen: ImpedanceUnit) -> float | None:
    if chosen.unit == "ohm":
        return 1.0
    kv = bus_kv(study, element)
    return kv**2 / chosen.base_mva if kv else None


def _ohms_per_stored_unit(element: Element, field: str) -> float:
    if isinstance(element, Line):
        return element.length_km
    if isinstance(element, Generator):
        return element.kv**2 / element.mva
    if isinstance(element, Transformer):
        return element.hv_kv**2 / element.mva / 100
    if isinstance(element, ThreeWindingTransformer):
        pair_mva: float = min(getattr(element, f"{side}_mva") for side in field.split("_")[1:3])
        return element.hv_kv**2 / pair_mva / 100
    return 1.0
