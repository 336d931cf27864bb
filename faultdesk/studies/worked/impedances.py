"""The sequence impedances of single pieces of equipment, from their nameplates."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, TypeAlias

from faultdesk.i18n import tr
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Generator, Grid
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.fields import field_specs
from faultdesk.model.study import Study
from faultdesk.studies.maths import Expr, J, Symbol, sqrt
from faultdesk.studies.worked.scales import ImpedanceScale

Convertible: TypeAlias = Grid | Generator | Transformer | Line | Reactor
ZeroPath = Literal["through", "to earth", "open", "unknown"]
"""Where zero-sequence current goes once it has entered a piece of equipment."""

_LETTERS = {Grid: "S", Generator: "G", Transformer: "T", Line: "L", Reactor: "R"}


class Converter:
    """Writes each element's impedances on a scale's sheet, once."""

    def __init__(
        self, study: Study, scale: ImpedanceScale, elements: Sequence[Convertible], minimum: bool = False
    ) -> None:
        self.study, self.scale, self.minimum = study, scale, minimum
        self._values: dict[tuple[str, str], Symbol] = {}
        self._positive: dict[str, Symbol] = {}
        self._tags: dict[str, str] = {}
        kinds, seen = Counter(map(type, elements)), Counter[type]()
        for element in elements:
            kind = type(element)
            seen[kind] += 1
            self._tags[element.id] = _LETTERS[kind] + (str(seen[kind]) if kinds[kind] > 1 else "")

    def value(self, element: Element, field: str, name: str, sub: str = "") -> Symbol:
        if (element.id, field) not in self._values:
            about = field_specs(type(element))[field].about
            symbol = Symbol(name, sub, getattr(element, field), about.unit)
            self._values[element.id, field] = self.scale.data(f"{element.id}: {tr(about.label)}", symbol)
        return self._values[element.id, field]

    def winding_kv(self, transformer: Transformer, bus: str) -> Symbol:
        """The rated voltage of the winding on `bus`, at the tap in use."""
        side = "hv" if bus == transformer.hv_bus else "lv"
        rated = self.value(transformer, f"{side}_kv", "V", side.upper())
        if side != transformer.tap_side or not transformer.tap_position * transformer.tap_step_percent:
            return rated
        if (transformer.id, "tapped") not in self._values:
            position = self.value(transformer, "tap_position", "n", "tap")
            step = self.value(transformer, "tap_step_percent", "u", "tap")
            label = tr("{element}: winding voltage at the tap in use", element=_title(transformer))
            tapped = self.scale.sheet.step(label, "V′", side.upper(), rated * (1 + position * step / 100), "kV")
            self._values[transformer.id, "tapped"] = tapped
        return self._values[transformer.id, "tapped"]

    def positive(self, element: Convertible, bus: str, share: float = 1.0) -> Symbol:
        """Seen from `bus`. `share` is the part of a line that is passed."""
        label = tr("{element}: positive-sequence impedance", element=_title(element))
        sub = self._sub("1", element)
        match element:
            case Grid():
                found = self._grid(element, label, sub, zero_sequence=False)
            case Generator():
                found = self._generator(element, label, sub, "x1_pu")
            case Transformer():
                own = self._percent(element, self.value(element, "uk_percent", "u", "k"), "ur_percent")
                found = self._transformer(element, label, sub, own, bus)
            case Line():
                found = self._line(element, label, "1", share)
            case Reactor():
                found = self.scale.ohms(label, sub, self._complex(element, "r_ohm", "x_ohm", ""), bus)
        self._positive[element.id] = found
        return found

    def negative(self, element: Convertible) -> Symbol:
        """Call `positive` first."""
        if not isinstance(element, Generator) or element.x2_pu in (None, element.x1_pu):
            return self._positive[element.id]
        label = tr("{element}: negative-sequence impedance", element=_title(element))
        return self._generator(element, label, self._sub("2", element), "x2_pu")

    def zero(self, element: Convertible, bus: str, share: float = 1.0) -> list[Expr]:
        """The terms that it adds to Z0, where `zero_path` leads through it or to earth. Call `positive` first."""
        label, sub = tr("{element}: zero-sequence impedance", element=_title(element)), self._sub("0", element)
        match element:
            case Grid():
                return [self._grid(element, label, sub, zero_sequence=True)]
            case Generator():
                own = self._generator(element, label, sub, "x0_pu" if element.x0_pu else "x1_pu")
                return [own, *self._neutral(element, "", element.bus)]
            case Transformer():
                return self._transformer_zero(element, label, sub, bus)
            case Line():
                return [self._line(element, label, "0", share)]
            case Reactor():
                resistance = "r_ohm" if element.r0_ohm is None else "r0_ohm"
                reactance = "x_ohm" if element.x0_ohm is None else "x0_ohm"
                return [self.scale.ohms(label, sub, self._complex(element, resistance, reactance, "0"), bus)]

    def _sub(self, sequence: str, element: Element) -> str:
        return f"{sequence},{self._tags[element.id]}"

    def _complex(self, element: Element, resistance: str, reactance: str, sub: str, names: str = "RX") -> Expr:
        return self.value(element, resistance, names[0], sub) + J * self.value(element, reactance, names[1], sub)

    def _grid(self, grid: Grid, label: str, sub: str, zero_sequence: bool) -> Symbol:
        mva = self.value(grid, "min_sc_mva" if self.minimum and grid.min_sc_mva else "sc_mva", "S", "sc")
        ratio_field = "min_r_x" if self.minimum and grid.min_r_x is not None else "r_x"
        ratio = self.value(grid, ratio_field, "ρ") if getattr(grid, ratio_field) else None
        own: Expr = J if ratio is None else ratio + J
        if zero_sequence:
            angle = self.value(grid, "r0_x0", "ρ", "0") + J if grid.r0_x0 else J
            own = angle * self.value(grid, "x0_x1", "k", "0")
        if ratio is not None:
            own /= sqrt(1 + ratio**2)
            label += " (ρ = R/X)"
        return self.scale.rated(label, sub, own, self.bus_kv(grid.bus), mva, grid.bus)

    def bus_kv(self, bus: str) -> Symbol:
        return self.value(self.study.get(Bus, bus), "kv", "V", "n")

    def _generator(self, generator: Generator, label: str, sub: str, field: str) -> Symbol:
        own = J * self.value(generator, field, "x", field[1])
        if generator.r_pu:
            own = self.value(generator, "r_pu", "r") + own
        kv, mva = self.value(generator, "kv", "V", "r"), self.value(generator, "mva", "S", "r")
        return self.scale.rated(label, sub, own, kv, mva, generator.bus)

    def _percent(self, transformer: Transformer, whole: Expr, resistive_field: str) -> Expr:
        if not getattr(transformer, resistive_field):
            return J * (whole / 100)
        resistive = self.value(transformer, resistive_field, "u", resistive_field.removesuffix("_percent")[1:])
        return (resistive + J * sqrt(whole**2 - resistive**2)) / 100

    def _transformer(self, transformer: Transformer, label: str, sub: str, own: Expr, bus: str) -> Symbol:
        kv, mva = self.winding_kv(transformer, bus), self.value(transformer, "mva", "S", "r")
        return self.scale.rated(label, sub, own, kv, mva, bus)

    def _transformer_zero(self, transformer: Transformer, label: str, sub: str, bus: str) -> list[Expr]:
        factor = self.value(transformer, "z0_z1", "k", "0")
        if transformer.ur0_percent is None:
            own = self.scale.sheet.step(label, "Z", sub, factor * self._positive[transformer.id], self.scale.unit)
        else:
            whole = factor * self.value(transformer, "uk_percent", "u", "k")
            own = self._transformer(transformer, label, sub, self._percent(transformer, whole, "ur0_percent"), bus)
        terms: list[Expr] = [own]
        for prefix, end in (("hv_", transformer.hv_bus), ("lv_", transformer.lv_bus)):
            if end == bus or zero_path(transformer, bus) == "through":
                terms += self._neutral(transformer, prefix, end)
        return terms

    def _neutral(self, element: Generator | Transformer, prefix: str, bus: str) -> list[Expr]:
        resistance, reactance = f"{prefix}neutral_r_ohm", f"{prefix}neutral_x_ohm"
        if getattr(element, reactance):
            ohms = self._complex(element, resistance, reactance, "n")
        elif getattr(element, resistance) or self.scale.unit == "Ω":
            ohms = self.value(element, resistance, "R", "n")
        else:
            return []
        label = tr("{element}: neutral impedance, which carries 3 I0", element=_title(element))
        return [3 * self.scale.ohms(label, self._sub("n", element) + (",HV" if prefix == "hv_" else ""), ohms, bus)]

    def _line(self, line: Line, label: str, sequence: str, share: float) -> Symbol:
        length: Expr = self.value(line, "length_km", "l")
        if share != 1:
            length = Symbol("p", "", 100 * share) / 100 * length
        per_km = self._complex(line, f"r{sequence}_ohm_km", f"x{sequence}_ohm_km", sequence, "rx")
        return self.scale.ohms(label, self._sub(sequence, line), length * per_km, line.from_bus)


def zero_path(element: Convertible, bus: str) -> ZeroPath:
    """For current that enters from `bus`."""
    match element:
        case Grid():
            return "open" if not element.earthed else "unknown" if element.x0_x1 is None else "to earth"
        case Generator():
            return "to earth" if element.earthed else "open"
        case Line():
            return "unknown" if element.r0_ohm_km is None or element.x0_ohm_km is None else "through"
        case Reactor():
            return "through"
    group = element.group
    near, far = group.windings if bus == element.hv_bus else group.windings[::-1]
    if not near.earthed:
        return "open"
    if element.z0_z1 is None:
        return "unknown"
    if element.zero_sequence == "shunt" or near.connection == "z" or far.connection == "d":
        return "to earth"
    if far.connection == "y" and far.earthed:
        # With a buried delta the current divides between the delta and the far side.
        return "unknown" if group.buried_delta else "through"
    return "to earth" if group.buried_delta else "open"


def _title(element: Element) -> str:
    return f"{tr(element.noun)} “{element.id}”"
